/* Which inputs the truth of a claim can depend on. */
#include "expr/walk.h"
#include "study/scenario.h"

/* False if a `near` point is among them, since that brings in the whole model. */
static bool mark(PopArena *arena, const PopModel *model, const PopExpr *roots, size_t count,
                 bool *is_read)
{
    PopWalk walk = pop_walk(arena, roots, count);
    for (size_t at = 0; at < walk.count; at++) {
        PopVariable variable = walk.nodes[at]->variable;
        if (walk.nodes[at]->op != POP_VARIABLE || variable.kind != POP_INPUT)
            continue;
        if (model->inputs[variable.index].point)
            return false;
        is_read[variable.index] = true;
    }
    return true;
}

const bool *pop_inputs_read(PopArena *arena, const PopScenario *scenario)
{
    const PopModel *model = scenario->model;
    const PopClaim *claim = scenario->claim;
    bool *is_read = POP_NEW(arena, bool, model->input_count);
    bool is_formula = claim->call_count == 0 && !model->space;
    for (size_t i = 0; is_formula && i < claim->given_count; i++)
        is_formula = mark(arena, model, &claim->givens[i].phrase.expr, 1, is_read);
    for (size_t i = 0; is_formula && i < claim->check_count; i++)
        is_formula = mark(arena, model, &claim->checks[i].phrase.expr, 1, is_read);
    for (size_t k = model->input_count; is_formula && k-- > 0;) {
        size_t input = scenario->order[k];
        const PopAxis *axis = scenario->axes[input];
        is_read[input] |= axis != NULL;
        /* A slope is 0 once the input that it is of goes free. */
        if (is_read[input] && model->inputs[input].slope_of)
            is_read[model->inputs[input].slope_of->variable.index] = true;
        if (axis)
            is_formula = mark(arena, model, axis->values, axis->value_count, is_read);
        else if (is_read[input] && scenario->definitions[input])
            is_formula = mark(arena, model, &scenario->definitions[input], 1, is_read);
    }
    return is_formula ? is_read : scenario->needed;
}
