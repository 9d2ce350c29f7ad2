#include "solve/equalities.h"

#include "expr/algebra.h"
#include "expr/fraction.h"
#include "expr/walk.h"

#include <float.h>

enum { MOST_NODES = 200, MOST_TERMS = 200, BUDGET = 100000 };

/* The round-off of a formula in the time, and the most that is forgiven a clock, which gathers it.
 */
static const double TIME_ROUNDING = 8 * DBL_EPSILON, MOST_ROUNDING = 1e-10;

/* A gap as a ratio of polynomials. Each node that is no arithmetic is a variable. */
typedef struct {
    PopGraph *graph;
    PopRing *ring;
    PopWalk walk;
    PopFraction *values;
} Algebra;

/* The gap, with `value` for the node at `place`. */
static PopFraction expand(const Algebra *algebra, size_t place, PopFraction value)
{
    PopRing *ring = algebra->ring;
    PopFraction *values = algebra->values;
    for (size_t at = 0; at < algebra->walk.count; at++) {
        PopExpr node = algebra->walk.nodes[at];
        PopFraction x[3] = {{0}};
        for (size_t i = 0; i < pop_arity(node); i++)
            x[i] = values[pop_walk_position(&algebra->walk, node->operands[i])];
        if (at == place)
            values[at] = value;
        else if (node->op == POP_NUMBER)
            values[at] = pop_fraction_number(ring, node->exact);
        else if (node->op == POP_NAMED)
            values[at] = x[0];
        else if (node->op == POP_NEG)
            values[at] = pop_fraction_negated(ring, x[0]);
        else if (node->op >= POP_ADD && node->op <= POP_DIV)
            values[at] = pop_fraction_apply(ring, node->op, x[0], x[1]);
        else
            values[at] = pop_over_one(ring, pop_poly_variable(ring, at));
    }
    return values[algebra->walk.count - 1];
}

/* NULL if it changes along a run. */
static PopExpr as_constant(const Algebra *algebra, PopFraction value)
{
    for (size_t at = 0; value.top && at < algebra->walk.count; at++)
        if (pop_moves(algebra->walk.nodes[at]) &&
            (pop_poly_degree(algebra->ring, value.top, at) > 0 ||
             pop_poly_degree(algebra->ring, value.bottom, at) > 0))
            return NULL;
    return value.top ? pop_fraction_expr(algebra->graph, algebra->ring, value, algebra->walk.nodes)
                     : NULL;
}

/* The gap as factor*(node - root), with a constant factor. */
typedef struct {
    PopExpr node, factor;
    PopFraction root;
} Linear;

static bool is_linear_in(const Algebra *algebra, size_t place, Linear *linear)
{
    PopRing *ring = algebra->ring;
    PopFraction variable = pop_over_one(ring, pop_poly_variable(ring, place));
    PopFraction gap = expand(algebra, place, variable);
    if (!gap.top || pop_poly_degree(ring, gap.top, place) != 1 ||
        pop_poly_degree(ring, gap.bottom, place) != 0)
        return false;
    PopFraction factor = pop_fraction_of(ring, pop_poly_part(ring, gap.top, place, 1), gap.bottom);
    *linear = (Linear){algebra->walk.nodes[place], as_constant(algebra, factor),
                       pop_fraction_apply(ring, POP_SUB, variable,
                                          pop_fraction_apply(ring, POP_DIV, gap, factor))};
    return linear->factor != NULL;
}

static PopExpr is_zero(PopGraph *graph, PopExpr value)
{
    return pop_binary(graph, POP_EQUAL, value, pop_integer(graph, 0));
}

static PopExpr is_whole(PopGraph *graph, PopExpr phase, PopWholeness wholeness)
{
    if (wholeness == POP_BY_SINE)
        return is_zero(graph, pop_unary(graph, POP_SIN,
                                        pop_mul(graph, pop_unary(graph, POP_PI, NULL), phase)));
    return is_zero(graph, pop_binary(graph, POP_SUB, phase, pop_unary(graph, POP_FLOOR, phase)));
}

/* When the gap is 0, and a constant that has its sign at all other times; for an equality, any
 * that is not 0. */
typedef struct {
    PopExpr when, otherwise;
} Zeros;

/* factor*(floor(v) - root) is 0 where the fractional part of v is v - root. */
static Zeros zeros_of_floor(const Algebra *algebra, const Linear *linear, bool is_equality,
                            PopWholeness wholeness)
{
    PopGraph *graph = algebra->graph;
    PopExpr v = linear->node->operands[0];
    PopExpr part = as_constant(
        algebra,
        pop_fraction_apply(algebra->ring, POP_SUB,
                           algebra->values[pop_walk_position(&algebra->walk, v)], linear->root));
    if (!part || (!is_equality && !pop_is_zero(part)))
        return (Zeros){0};
    PopExpr is_reached =
        pop_and(graph, pop_binary(graph, POP_GREATER_EQUAL, part, pop_integer(graph, 0)),
                pop_binary(graph, POP_LESS, part, pop_integer(graph, 1)));
    return (Zeros){pop_and(graph, is_reached, is_whole(graph, pop_sub(graph, v, part), wholeness)),
                   pop_neg(graph, linear->factor)};
}

static Zeros zeros_of_wave(PopGraph *graph, const Linear *linear, PopExpr root, bool is_equality,
                           PopWholeness wholeness)
{
    PopOp op = linear->node->op;
    long level = pop_is_integer(root, 1) - pop_is_integer(root, -1);
    if (level == 0 ? !pop_is_zero(root) || !is_equality : op == POP_TAN)
        return (Zeros){0};
    long quarter_turns = op == POP_COS ? 1 - level : level;
    PopExpr half_turns = pop_div(graph, linear->node->operands[0], pop_unary(graph, POP_PI, NULL));
    PopExpr phase = pop_sub(graph, half_turns, pop_fraction(graph, quarter_turns, 2));
    if (level != 0)
        phase = pop_div(graph, phase, pop_integer(graph, 2));
    return (Zeros){is_whole(graph, phase, wholeness),
                   level > 0 ? pop_neg(graph, linear->factor) : linear->factor};
}

static PopExpr plain_comparison(PopGraph *graph, PopExpr node, PopWholeness wholeness);

static Zeros zeros_of(const Algebra *algebra, const Linear *linear, bool is_equality,
                      PopWholeness wholeness)
{
    PopGraph *graph = algebra->graph;
    PopExpr node = linear->node;
    if (node->op == POP_FLOOR)
        return zeros_of_floor(algebra, linear, is_equality, wholeness);
    PopExpr root = as_constant(algebra, linear->root);
    if (root && node->op >= POP_SIN && node->op <= POP_TAN)
        return zeros_of_wave(graph, linear, root, is_equality, wholeness);
    PopExpr power = node->op == POP_POW ? node->operands[1] : NULL;
    bool is_even = power && power->op == POP_NUMBER && power->value > 0 &&
                   fmpz_is_one(fmpq_denref(power->exact)) &&
                   fmpz_is_even(fmpq_numref(power->exact));
    if (!root || !pop_is_zero(root) || !(node->op == POP_ABS || is_even))
        return (Zeros){0};
    return (Zeros){plain_comparison(graph, is_zero(graph, node->operands[0]), wholeness),
                   linear->factor};
}

static bool may_hide_zeros(PopExpr node)
{
    return pop_moves(node) && (node->op == POP_FLOOR || node->op == POP_ABS ||
                               node->op == POP_POW || (node->op >= POP_SIN && node->op <= POP_TAN));
}

/* A product is 0 where a factor is. The node itself if that makes nothing plainer. */
static PopExpr by_factors(PopGraph *graph, PopExpr node, PopWholeness wholeness)
{
    PopExpr gap = pop_unnamed(pop_gap_of(graph, node));
    if (node->op < POP_EQUAL || gap->op != POP_MUL || gap->printed_size > MOST_NODES)
        return node;
    bool is_square = gap->operands[0] == gap->operands[1];
    PopExpr written[] = {is_zero(graph, gap->operands[0]), is_zero(graph, gap->operands[1])};
    PopExpr plain[] = {plain_comparison(graph, written[0], wholeness),
                       plain_comparison(graph, written[1], wholeness)};
    if (!is_square && plain[0] == written[0] && plain[1] == written[1])
        return node;
    PopExpr vanishes = pop_or(graph, plain[0], plain[1]);
    return node->op == POP_EQUAL ? vanishes : pop_unary(graph, POP_NOT, vanishes);
}

static PopExpr plain_comparison(PopGraph *graph, PopExpr node, PopWholeness wholeness)
{
    PopArena *scratch = pop_arena_new();
    PopExpr gap = pop_gap_of(graph, node);
    Algebra algebra = {.graph = graph, .walk = pop_walk(scratch, &gap, 1)};
    size_t count = algebra.walk.count <= MOST_NODES ? algebra.walk.count : 0;
    Zeros zeros = {0};
    for (size_t at = count; !zeros.when && at-- > 0;) {
        if (!may_hide_zeros(algebra.walk.nodes[at]))
            continue;
        algebra.ring = pop_ring_new(scratch, count, MOST_TERMS, BUDGET);
        algebra.values = POP_NEW(scratch, PopFraction, count);
        Linear linear;
        if (is_linear_in(&algebra, at, &linear))
            zeros = zeros_of(&algebra, &linear, node->op >= POP_EQUAL, wholeness);
    }
    pop_arena_free(scratch);
    if (!zeros.when)
        return by_factors(graph, node, wholeness);
    PopExpr zero = pop_integer(graph, 0);
    PopExpr otherwise = pop_binary(graph, node->op, zeros.otherwise, zero);
    return pop_op_apply(node->op, 0, 0, 0) == 1
               ? pop_or(graph, zeros.when, otherwise)
               : pop_and(graph, pop_unary(graph, POP_NOT, zeros.when), otherwise);
}

static PopExpr make_plain(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    if (!pop_op_compares(node->op) || !pop_moves(node))
        return NULL;
    return plain_comparison(graph, pop_binary(graph, node->op, x[0], x[1]),
                            *(PopWholeness *)context);
}

PopExpr pop_with_plain_equalities(PopGraph *graph, PopExpr condition, PopWholeness wholeness)
{
    pop_rewrite(graph, &condition, 1, make_plain, &wholeness);
    return condition;
}

PopExpr pop_whole_phase(PopExpr node)
{
    if (node->op != POP_EQUAL || !pop_is_zero(node->operands[1]) ||
        node->operands[0]->op != POP_SUB)
        return NULL;
    const PopExpr *sides = node->operands[0]->operands;
    return sides[1]->op == POP_FLOOR && sides[1]->operands[0] == sides[0] ? sides[0] : NULL;
}

static bool is_clock(const PopModel *model, size_t state)
{
    if (!model->map)
        return model->rates && !pop_varies(model->rates[state]);
    PopExpr next = pop_unnamed(model->map->right[state]);
    for (size_t side = 0; side < 2 && (next->op == POP_ADD || (next->op == POP_SUB && side == 0));
         side++)
        if (next->operands[side] == model->states[state].variable &&
            !pop_varies(next->operands[1 - side]))
            return true;
    return false;
}

static bool is_assigned_in(const PopModel *model, PopExpr expr)
{
    for (size_t e = 0; e < model->event_count; e++)
        for (size_t k = 0; k < model->events[e].count; k++)
            if (pop_contains(expr, model->events[e].targets[k]))
                return true;
    return false;
}

PopExpr pop_with_clocks_in_time(PopGraph *graph, const PopModel *model, PopExpr condition)
{
    for (size_t i = 0; i < model->state_count && pop_uses(condition, POP_TIME); i++) {
        const PopState *state = &model->states[i];
        if (!is_clock(model, i) || pop_uses(condition, POP_TRACK) ||
            !pop_contains(condition, state->variable) || is_assigned_in(model, state->variable) ||
            is_assigned_in(model, model->rates[i]))
            continue;
        PopExpr reading = pop_add(graph, model->inputs[state->initial].variable,
                                  pop_mul(graph, model->rates[i], model->time));
        condition = pop_substituted(graph, condition, &state->variable, &reading, 1);
    }
    return condition;
}

static bool reads_only_clocks(const PopModel *model, PopExpr expr)
{
    if (!pop_moves(expr) || pop_uses(expr, POP_TRACK) || expr->printed_size > MOST_NODES)
        return false;
    PopArena *scratch = pop_arena_new();
    PopWalk walk = pop_walk(scratch, &expr, 1);
    bool only_clocks = true;
    for (size_t at = 0; only_clocks && at < walk.count; at++)
        if (walk.nodes[at]->op == POP_VARIABLE && walk.nodes[at]->variable.kind == POP_STATE)
            only_clocks = is_clock(model, walk.nodes[at]->variable.index);
    pop_arena_free(scratch);
    return only_clocks;
}

/* How far a node moves, to first order, for a relative error of 1 in each value below it. */
static PopExpr sensitivity(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    (void)context;
    PopExpr size = pop_unary(graph, POP_ABS, node);
    const PopExpr *operands = node->operands;
    switch (node->op) {
    case POP_INFINITY: return pop_integer(graph, 0);
    case POP_NAMED:
    case POP_NEG:
    case POP_ABS: return x[0];
    case POP_ADD:
    case POP_SUB: return pop_add(graph, x[0], x[1]);
    case POP_MUL: return pop_mul(graph, x[0], x[1]);
    case POP_DIV: return pop_div(graph, x[0], pop_unary(graph, POP_ABS, operands[1]));
    case POP_SIN:
    case POP_COS: return pop_add(graph, size, x[0]);
    default: return size;
    }
}

static PopExpr round_off_in(PopGraph *graph, const PopModel *model, PopExpr value)
{
    PopExpr share = pop_decimal(graph, TIME_ROUNDING);
    if (pop_uses(value, POP_STATE)) {
        PopExpr steps = pop_div(graph, model->time, pop_model_step(model, graph));
        share = pop_binary(
            graph, POP_MIN, pop_decimal(graph, MOST_ROUNDING),
            pop_add(graph, share, pop_mul(graph, pop_decimal(graph, DBL_EPSILON), steps)));
    }
    pop_rewrite(graph, &value, 1, sensitivity, NULL);
    return pop_mul(graph, share, value);
}

static PopExpr forgive(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    const PopModel *model = *(const PopModel **)context;
    if ((node->op != POP_FLOOR && !pop_op_compares(node->op)) || !reads_only_clocks(model, node))
        return NULL;
    if (node->op == POP_FLOOR)
        return pop_unary(graph, POP_FLOOR, pop_add(graph, x[0], round_off_in(graph, model, x[0])));
    PopExpr gap = pop_sub(graph, x[0], x[1]);
    PopExpr zero = pop_integer(graph, 0);
    PopExpr is_tie = pop_binary(graph, POP_LESS, pop_unary(graph, POP_ABS, gap),
                                round_off_in(graph, model, gap));
    return pop_binary(graph, node->op, pop_if(graph, is_tie, zero, gap), zero);
}

void pop_all_on_exact_clocks(PopGraph *graph, const PopModel *model, PopExpr *roots, size_t count)
{
    pop_rewrite(graph, roots, count, forgive, (void *)&model);
}

PopExpr pop_on_exact_clocks(PopGraph *graph, const PopModel *model, PopExpr expr)
{
    pop_all_on_exact_clocks(graph, model, &expr, 1);
    return expr;
}

PopExpr pop_as_monitored(PopGraph *graph, const PopModel *model, PopExpr condition, bool on_levels)
{
    return on_levels ? pop_on_exact_clocks(graph, model, condition)
                     : pop_with_plain_equalities(graph, condition, POP_BY_SINE);
}
