/* The histories and profiles that `for all starts` tries. Each runs from a state's start to a
 * second value in the same range, so it meets any convex hypothesis that both values meet. */
#include "read/pop/build_for_all.h"

#include "expr/algebra.h"
#include "expr/walk.h"
#include "study/space.h"

typedef struct {
    PopReader *reader;
    PopArena *arena;
    PopModel *model;
    PopClaim *claim;
    const char *place;
    /* For each state: its start, and its second value or else the start again. */
    PopExpr *starts, *seconds;
} Shaping;

/* How an expression depends on the starts. A convex one is a condition. */
typedef enum { NOT_AT_ALL, AFFINE, CONVEX, OTHERWISE } Dependence;

static Dependence combined(PopOp op, Dependence a, Dependence b, Dependence c)
{
    Dependence most = a > b ? a : b;
    if (most == NOT_AT_ALL && c == NOT_AT_ALL)
        return NOT_AT_ALL;
    if (op == POP_NAMED || op == POP_AND)
        return most;
    bool is_affine = op == POP_ADD || op == POP_SUB || op == POP_NEG || (op == POP_MUL && a != b) ||
                     (op == POP_DIV && b == NOT_AT_ALL);
    if (most != AFFINE)
        return OTHERWISE;
    return is_affine ? AFFINE : pop_op_compares(op) && op != POP_NOT_EQUAL ? CONVEX : OTHERWISE;
}

static Dependence dependence_of(const Shaping *shaping, PopExpr expr)
{
    PopArena *scratch = pop_arena_new();
    PopWalk walk = pop_walk(scratch, &expr, 1);
    Dependence *of = POP_NEW(scratch, Dependence, walk.count);
    bool has_results = false;
    for (size_t at = 0; at < walk.count; at++) {
        PopExpr node = walk.nodes[at];
        Dependence x[3] = {NOT_AT_ALL, NOT_AT_ALL, NOT_AT_ALL};
        for (size_t i = 0; i < pop_arity(node); i++)
            x[i] = of[pop_walk_position(&walk, node->operands[i])];
        of[at] = combined(node->op, x[0], x[1], x[2]);
        if (node->op != POP_VARIABLE || node->variable.kind != POP_INPUT)
            continue;
        PopInputKind kind = shaping->model->inputs[node->variable.index].kind;
        of[at] = kind == POP_INITIAL_VALUE ? AFFINE : NOT_AT_ALL;
        has_results |= kind == POP_RESULT;
    }
    Dependence whole = of[walk.count - 1];
    pop_arena_free(scratch);
    return has_results && whole != NOT_AT_ALL ? OTHERWISE : whole;
}

static bool are_convex(const Shaping *shaping, const PopCheck *hypotheses, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (dependence_of(shaping, hypotheses[i].phrase.expr) >
            (hypotheses[i].is_side_of_iff ? NOT_AT_ALL : CONVEX))
            return false;
    return true;
}

/* With space, a start that is read as one number has to be flat. */
static bool needs_flat_starts(const Shaping *shaping)
{
    const PopClaim *claim = shaping->claim;
    const PopModel *model = shaping->model;
    bool needs = false;
    for (size_t i = 0; i < model->input_count; i++)
        needs |= model->inputs[i].kind == POP_PARAMETER &&
                 dependence_of(shaping, model->inputs[i].definition) != NOT_AT_ALL;
    for (size_t i = 0; i < model->state_count; i++)
        needs |=
            model->space->walls[i] && dependence_of(shaping, model->space->walls[i]) != NOT_AT_ALL;
    for (const PopCheck *check = claim->checks; check < claim->checks + claim->check_count; check++)
        needs |=
            dependence_of(shaping, (check->conclusion ? check->conclusion : check)->phrase.expr) !=
            NOT_AT_ALL;
    for (size_t k = 0; k < claim->call_count; k++)
        needs |= claim->calls[k].point != NULL;
    return needs;
}

static bool may_vary(const Shaping *shaping)
{
    const PopClaim *claim = shaping->claim;
    bool may = false;
    for (size_t k = 0; k < claim->call_count; k++) {
        const char *harness = claim->calls[k].function->harness;
        may |= pop_same(harness, "positivity") || pop_same(harness, "conservation") ||
               pop_same(harness, "solution");
    }
    may &= are_convex(shaping, claim->givens, claim->given_count);
    for (size_t i = 0; i < claim->check_count; i++)
        may &= are_convex(shaping, claim->checks[i].premises, claim->checks[i].premise_count);
    for (size_t i = 0; i < claim->assignment_count; i++)
        may &= dependence_of(shaping, claim->assignments[i].value) == NOT_AT_ALL;
    for (const PopAxis *axis = claim->axes; axis < claim->axes + claim->axis_count; axis++) {
        bool is_start = shaping->model->inputs[axis->target.inputs[0]].kind == POP_INITIAL_VALUE;
        for (size_t k = 0; k < axis->value_count; k++)
            may &= dependence_of(shaping, axis->values[k]) <=
                   (is_start && axis->is_interval ? AFFINE : NOT_AT_ALL);
    }
    return may && !(shaping->model->space && needs_flat_starts(shaping));
}

static const PopAxis *axis_named(const PopClaim *claim, const char *name)
{
    for (size_t a = 0; a < claim->axis_count; a++)
        if (pop_same(claim->axes[a].target.name, name))
            return &claim->axes[a];
    return NULL;
}

/* A name that `--set` can replay, and that the study does not use. */
static PopExpr new_value(const Shaping *shaping, const char *name, PopExpr usual)
{
    PopReader *reader = shaping->reader;
    while (pop_look_up(reader->model, name) || pop_find_target(reader, name).input_count > 0 ||
           axis_named(shaping->claim, name))
        name = pop_format(shaping->arena, "%s_", name);
    size_t input = pop_free_value(reader, name, (PopSpan){0});
    shaping->model->inputs[input].definition = usual->op == POP_NUMBER ? usual : NULL;
    return shaping->model->inputs[input].variable;
}

static void add_axis(const Shaping *shaping, PopExpr variable, PopRange range)
{
    range.place = shaping->place;
    PopAxis axis = pop_implied_axis(shaping->reader, variable->variable.index, range);
    *POP_APPEND(shaping->arena, shaping->claim->axes, shaping->claim->axis_count) = axis;
}

static PopExpr at_seconds(const Shaping *shaping, PopExpr expr)
{
    return pop_substituted(shaping->model->graph, expr, shaping->starts, shaping->seconds,
                           shaping->model->state_count);
}

static PopCheck *with_twins(const Shaping *shaping, const PopCheck *hypotheses, size_t *count)
{
    PopCheck *all = NULL;
    size_t total = 0;
    for (size_t i = 0; i < *count; i++) {
        PopCheck twin = {
            .phrase = {hypotheses[i].phrase.text, at_seconds(shaping, hypotheses[i].phrase.expr)},
            .is_condition = true};
        *POP_APPEND(shaping->arena, all, total) = hypotheses[i];
        if (twin.phrase.expr != hypotheses[i].phrase.expr)
            *POP_APPEND(shaping->arena, all, total) = twin;
    }
    *count = total;
    return all;
}

/* The share of the second value: it rises from 0 into the past, or is 1 amid the domain. */
static PopExpr add_weight(const Shaping *shaping)
{
    PopGraph *graph = shaping->model->graph;
    const PopSpace *space = shaping->model->space;
    PopExpr one = pop_integer(graph, 1);
    PopExpr rate = new_value(shaping, space ? "profile_sharpness" : "history_rate", one);
    add_axis(shaping, rate,
             (PopRange){.low = space ? one : pop_fraction(graph, 1, 100),
                        .high = pop_integer(graph, 100)});
    if (!space)
        return pop_sub(graph, one,
                       pop_unary(graph, POP_EXP, pop_mul(graph, rate, shaping->model->time)));
    PopExpr distance = pop_integer(graph, 0);
    for (size_t axis = 0; axis < space->dimensions; axis++) {
        PopExpr angle = pop_div(graph,
                                pop_mul(graph, pop_unary(graph, POP_PI, NULL),
                                        pop_sub(graph, space->places[axis], space->lows[axis])),
                                pop_space_length(space, graph, axis));
        distance = pop_add(
            graph, distance,
            pop_binary(graph, POP_POW, pop_unary(graph, POP_COS, angle), pop_integer(graph, 2)));
    }
    return pop_unary(graph, POP_EXP, pop_mul(graph, pop_neg(graph, rate), distance));
}

static void vary(const Shaping *shaping, PopExpr *shapes)
{
    const PopModel *model = shaping->model;
    PopClaim *claim = shaping->claim;
    PopGraph *graph = model->graph;
    for (size_t i = 0; i < model->state_count; i++)
        if (shapes[i])
            shaping->seconds[i] =
                new_value(shaping,
                          pop_format(shaping->arena, model->space ? "%s_centre" : "%s_past",
                                     pop_state_name(model, i)),
                          model->inputs[model->states[i].initial].definition);
    for (size_t i = 0; i < model->state_count; i++) {
        const PopAxis *own = shapes[i] ? axis_named(claim, pop_state_name(model, i)) : NULL;
        if (own)
            add_axis(shaping, shaping->seconds[i],
                     (PopRange){.low = at_seconds(shaping, own->values[0]),
                                .high = at_seconds(shaping, own->values[1]),
                                .open_low = own->open_low,
                                .open_high = own->open_high});
    }
    claim->start_weight = pop_named(graph, "blend", add_weight(shaping), NULL, 0);
    PopExpr rest = pop_sub(graph, pop_integer(graph, 1), claim->start_weight);
    for (size_t i = 0; i < model->state_count; i++)
        if (shapes[i])
            shapes[i] = pop_add(graph, pop_mul(graph, shaping->starts[i], rest),
                                pop_mul(graph, shaping->seconds[i], claim->start_weight));
    claim->givens = with_twins(shaping, claim->givens, &claim->given_count);
    for (PopCheck *check = claim->checks; check < claim->checks + claim->check_count; check++)
        check->premises = with_twins(shaping, check->premises, &check->premise_count);
}

void pop_shape_starts(PopReader *reader, PopClaim *claim, const char *place)
{
    PopModel *model = &reader->study.model;
    if (claim->call_count == 0 ||
        !(model->space || model->delay || (model->map && model->map->depth > 1)))
        return;
    Shaping shaping = {.reader = reader,
                       .arena = reader->reading.arena,
                       .model = model,
                       .claim = claim,
                       .place = place,
                       .starts = pop_model_initial_values(model, model->graph),
                       .seconds = pop_model_initial_values(model, model->graph)};
    PopExpr *shapes = POP_NEW(shaping.arena, PopExpr, model->state_count);
    bool has_any = false;
    for (size_t i = 0; i < model->state_count; i++) {
        const PopAxis *axis = axis_named(claim, pop_state_name(model, i));
        bool is_free = axis && axis->is_interval;
        for (size_t k = 0; k < claim->assignment_count; k++)
            is_free |= claim->assignments[k].target.inputs[0] == model->states[i].initial &&
                       pop_follows_other_starts(model, claim->assignments[k].value,
                                                model->states[i].initial);
        shapes[i] = is_free ? shaping.starts[i] : NULL;
        has_any |= is_free;
    }
    claim->shapes = has_any ? shapes : NULL;
    if (has_any && may_vary(&shaping))
        vary(&shaping, shapes);
}
