/* The values that a parameter may take. */
#include "eval/interval.h"
#include "study/model.h"

bool pop_is_plain_parameter(const PopInput *input)
{
    return input->kind == POP_PARAMETER && !input->owner && !pop_uses(input->definition, POP_INPUT);
}

PopRange pop_parameter_range(PopGraph *graph, const PopInput *input)
{
    if (input->range)
        return *input->range;
    PopInterval value = pop_interval_of(input->definition, NULL);
    PopExpr infinity = pop_unary(graph, POP_INFINITY, NULL);
    bool is_negative = value.high < 0;
    return (PopRange){.low =
                          is_negative ? pop_unary(graph, POP_NEG, infinity) : pop_integer(graph, 0),
                      .high = infinity,
                      .open_low = is_negative || value.low > 0,
                      .open_high = true};
}
