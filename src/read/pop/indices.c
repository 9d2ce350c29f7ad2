#include "read/pop/indices.h"

#include "read/pop/lower_derivative.h"

static void add_check(PopReader *reader, PopClaim *query, const char *function, PopExpr input,
                      PopExpr value)
{
    PopArena *arena = reader->reading.arena;
    PopCheck check = {.phrase = {pop_format(arena, "%s(%s, %s)", function,
                                            query->checks[0].phrase.text, input->name),
                                 value},
                      .exists = query->checks[0].exists};
    *POP_APPEND(arena, query->checks, query->check_count) = check;
}

static void add_index(PopReader *reader, PopExpr input, PopClaim *query)
{
    PopPhrase number = query->checks[0].phrase;
    PopText bytes = {.arena = reader->reading.arena};
    pop_text_add(&bytes, number.text);
    const PopSource *source = pop_source_new(&reader->reading, "expression", &bytes);
    PopScope scope = {.parent = reader->model, .is_claim = true, .claim = query};
    PopExpr slope = pop_lower_slope(reader, &scope, number.expr, input, true,
                                    pop_tokenize(&reader->reading, source)->span);
    add_check(reader, query, "diff", input, slope);
    add_check(reader, query, "sensitivity", input,
              pop_sensitivity_index(reader->study.model.graph, number.expr, input, slope));
}

PopStatus pop_read_index(PopReader *reader, PopExpr input, PopClaim *query, PopError *error)
{
    reader->reading.error = error;
    if (setjmp(reader->reading.escape))
        return POP_BAD_INPUT;
    add_index(reader, input, query);
    return POP_OK;
}
