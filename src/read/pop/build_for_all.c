/* The ranges of parameters, and the axes that `for all parameters` and `for all starts` stand for.
 */
#include "read/pop/build_for_all.h"

#include "expr/print.h"
#include "expr/walk.h"
#include "study/scenario.h"

#include <math.h>

void pop_define_range(PopReader *reader, const PopStatement *line)
{
    PopModel *model = &reader->study.model;
    const PopSyntax *name = line->subject;
    const PopSymbol *symbol = pop_look_up(reader->model, name->text);
    if (!symbol && pop_find_target(reader, name->text).input_count == 0)
        pop_fail_unknown(reader, reader->model, name, "state or parameter");
    bool is_state = symbol && symbol->kind == POP_SYMBOL_STATE;
    if (!is_state && (!symbol || symbol->kind != POP_SYMBOL_INPUT ||
                      model->inputs[symbol->index].kind != POP_PARAMETER))
        pop_read_fail(&reader->reading, name->span,
                      !symbol || symbol->kind == POP_SYMBOL_INPUT
                          ? "give it an interval with 'for', in a claim"
                          : "to bound a formula, write a line such as: assume a + b < 1",
                      "'%s' is no state or parameter of the model, so it has no range", name->text);
    PopExpr *ends = pop_lower_values(reader, reader->model, line);
    if (is_state) {
        PopState *state = &model->states[symbol->index];
        state->low = ends[0];
        state->high = ends[1];
        state->open_low = line->open_low;
        state->open_high = line->open_high;
        return;
    }
    PopRange range = {.low = ends[0],
                      .high = ends[1],
                      .open_low = line->open_low,
                      .open_high = line->open_high,
                      .place = pop_span_place(reader->reading.arena, line->span)};
    model->inputs[symbol->index].range = POP_COPY(reader->reading.arena, PopRange, &range, 1);
}

PopAxis pop_implied_axis(PopReader *reader, size_t input, PopRange range)
{
    PopArena *arena = reader->reading.arena;
    PopExpr ends[] = {range.low, range.high};
    PopExpr variable = reader->study.model.inputs[input].variable;
    POP_INVARIANT(variable);
    return (PopAxis){.target = {.name = variable->name,
                                .inputs = POP_COPY(arena, size_t, &input, 1),
                                .input_count = 1},
                     .is_interval = true,
                     .open_low = range.open_low,
                     .open_high = range.open_high,
                     .values = POP_COPY(arena, PopExpr, ends, 2),
                     .value_count = 2,
                     .place = range.place,
                     .is_implied = true};
}

size_t pop_free_value(PopReader *reader, const char *name, PopSpan span)
{
    PopSymbol *shared = pop_look_up(reader->free_values, name);
    if (!shared) {
        shared = pop_declare(reader, reader->free_values, POP_SYMBOL_INPUT, name, span);
        shared->index = pop_add_input(reader, POP_FREE_VALUE, name);
    }
    return shared->index;
}

/* One end of a range, as a hypothesis about a value that follows from others. */
static void give_end(PopReader *reader, PopClaim *claim, PopExpr input, PopOp op, PopExpr end)
{
    PopArena *arena = reader->reading.arena;
    if (!pop_uses(end, POP_INPUT) && isinf(pop_interval_of(end, NULL).high) &&
        isinf(pop_interval_of(end, NULL).low))
        return;
    PopExpr condition = pop_binary(reader->study.model.graph, op, input, end);
    *POP_APPEND(arena, claim->givens, claim->given_count) = (PopCheck){
        .phrase = {pop_expr_text(arena, condition, false), condition}, .is_condition = true};
}

static void give_range(PopReader *reader, PopClaim *claim, size_t input, PopRange range)
{
    PopExpr variable = reader->study.model.inputs[input].variable;
    give_end(reader, claim, variable, range.open_low ? POP_GREATER : POP_GREATER_EQUAL, range.low);
    give_end(reader, claim, variable, range.open_high ? POP_LESS : POP_LESS_EQUAL, range.high);
}

static bool targets(const PopTarget *target, size_t input)
{
    for (size_t k = 0; k < target->input_count; k++)
        if (target->inputs[k] == input)
            return true;
    return false;
}

/* What the claim's `with` gives an input, or the input itself for a `for`; NULL for neither. */
static PopExpr own_value(const PopModel *model, const PopClaim *claim, size_t input)
{
    for (size_t i = 0; i < claim->assignment_count; i++)
        if (targets(&claim->assignments[i].target, input))
            return claim->assignments[i].value;
    for (size_t a = 0; a < claim->axis_count && !claim->axes[a].is_implied; a++)
        if (targets(&claim->axes[a].target, input))
            return model->inputs[input].variable;
    return NULL;
}

static void free_parameters(PopReader *reader, PopClaim *claim, const char *place)
{
    const PopModel *model = &reader->study.model;
    for (size_t i = 0; i < model->input_count; i++) {
        const PopInput *input = &model->inputs[i];
        if (input->kind != POP_PARAMETER || input->owner || own_value(model, claim, i))
            continue;
        if (pop_is_plain_parameter(input)) {
            PopRange range = pop_parameter_range(model->graph, input);
            range.place = range.place ? range.place : place;
            PopAxis axis = pop_implied_axis(reader, i, range);
            *POP_APPEND(reader->reading.arena, claim->axes, claim->axis_count) = axis;
        } else if (input->range) {
            give_range(reader, claim, i, *input->range);
        }
    }
}

bool pop_follows_other_starts(const PopModel *model, PopExpr value, size_t own)
{
    for (size_t i = 0; pop_uses(value, POP_INPUT) && i < model->state_count; i++)
        if (model->states[i].initial != own &&
            pop_contains(value, model->inputs[model->states[i].initial].variable))
            return true;
    return false;
}

static void free_starts(PopReader *reader, PopClaim *claim, const char *place)
{
    const PopModel *model = &reader->study.model;
    for (const PopState *state = model->states; state < model->states + model->state_count;
         state++) {
        PopRange interior = {.low = state->low,
                             .high = state->high,
                             .open_low = true,
                             .open_high = true,
                             .place = place};
        PopExpr own = own_value(model, claim, state->initial);
        if (!own) {
            PopAxis axis = pop_implied_axis(reader, state->initial, interior);
            *POP_APPEND(reader->reading.arena, claim->axes, claim->axis_count) = axis;
        } else if (pop_follows_other_starts(model, own, state->initial) && !pop_varies(own)) {
            give_range(reader, claim, state->initial, interior);
        }
    }
}

static bool has_moving_ends(const PopAxis *axis)
{
    return pop_uses(axis->values[0], POP_INPUT) || pop_uses(axis->values[1], POP_INPUT);
}

/* An axis whose ends move may be empty in some cases, so it always counts. */
static void drop_idle_axes(PopReader *reader, PopClaim *claim)
{
    PopArena *scratch = pop_arena_new();
    PopClaim bare = *claim;
    bare.axes = POP_NEW(scratch, PopAxis, claim->axis_count);
    bare.axis_count = 0;
    for (size_t a = 0; a < claim->axis_count; a++)
        if (!claim->axes[a].is_implied || has_moving_ends(&claim->axes[a]))
            bare.axes[bare.axis_count++] = claim->axes[a];
    PopScenario scenario;
    PopError error;
    if (pop_scenario_new(scratch, &reader->study.model, &bare, NULL, 0, &scenario, &error) ==
        POP_OK) {
        const bool *is_read = pop_inputs_read(scratch, &scenario);
        size_t kept = 0;
        for (size_t a = 0; a < claim->axis_count; a++)
            if (!claim->axes[a].is_implied || is_read[claim->axes[a].target.inputs[0]])
                claim->axes[kept++] = claim->axes[a];
        claim->axis_count = kept;
    }
    pop_arena_free(scratch);
}

static const PopStatement *line_of_kind(PopReader *reader, const PopBlock *block,
                                        PopStatementKind kind)
{
    const PopStatement *found = NULL;
    for (const PopStatement *line = block->statements; line < block->statements + block->count;
         line++) {
        if (line->kind == kind && found)
            pop_read_fail(&reader->reading, line->span, "keep one of the two",
                          "the claim already says this, on line %zu", found->span.line);
        found = line->kind == kind ? line : found;
    }
    return found;
}

void pop_define_for_all(PopReader *reader, const PopBlock *block, PopClaim *claim)
{
    const PopStatement *parameters = line_of_kind(reader, block, POP_LINE_ALL_PARAMETERS);
    const PopStatement *starts = line_of_kind(reader, block, POP_LINE_ALL_STARTS);
    claim->has_all_parameters = parameters != NULL;
    claim->has_all_starts = starts != NULL;
    if (!parameters && !starts)
        return;
    const char *place = pop_span_place(reader->reading.arena, (starts ? starts : parameters)->span);
    if (parameters)
        free_parameters(reader, claim, place);
    if (starts)
        free_starts(reader, claim, place);
    drop_idle_axes(reader, claim);
    if (starts && claim->axis_count <= POP_MOST_AXES)
        pop_shape_starts(reader, claim, place);
    if (claim->axis_count > POP_MOST_AXES)
        pop_read_fail(&reader->reading, (starts ? starts : parameters)->span,
                      "name those that matter, as in: for a, b in (0, inf)",
                      "this makes %zu names, and a claim may range over at most %d",
                      claim->axis_count, POP_MOST_AXES);
}
