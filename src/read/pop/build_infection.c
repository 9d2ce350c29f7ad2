/* The `infected` and `infection` lines of a model. */
#include "read/pop/build.h"

static PopState *state_of(PopReader *reader, const PopStatement *line)
{
    size_t index =
        pop_symbol_of_kind(reader, reader->model, line->subject, POP_SYMBOL_STATE)->index;
    return &reader->study.model.states[index];
}

static void define_infection(PopReader *reader, const PopStatement *line, bool has_list)
{
    PopState *state = state_of(reader, line);
    const char *name = line->subject->text;
    if (state->infection)
        pop_read_fail(&reader->reading, line->subject->span, "write their sum on one line",
                      "'%s' already has its new infections", name);
    if (has_list && !state->infected_place)
        pop_read_fail(&reader->reading, line->subject->span, "add it to the 'infected' line",
                      "'%s' gets new infections, but is not among the infected states", name);
    state->infection = pop_lower(reader, reader->model, line->values[0]).expr;
    state->infection_place = pop_read_place(&reader->reading, line->span);
    if (state->infection->uses & (POP_USES_LAPLACE | POP_USES_REDUCTION))
        pop_read_fail(&reader->reading, line->values[0]->span, "leave out the terms over space",
                      "new infections must be local");
}

void pop_define_infections(PopReader *reader, const PopBlock *block)
{
    bool has_list = false;
    for (size_t i = 0; i < block->count; i++) {
        const PopStatement *line = &block->statements[i];
        if (line->kind != POP_LINE_INFECTED)
            continue;
        state_of(reader, line)->infected_place = pop_read_place(&reader->reading, line->span);
        has_list = true;
    }
    for (size_t i = 0; i < block->count; i++)
        if (block->statements[i].kind == POP_LINE_INFECTION)
            define_infection(reader, &block->statements[i], has_list);
}
