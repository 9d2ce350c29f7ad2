#include "eval/taylor.h"

#include "base/work.h"
#include "expr/algebra.h"
#include "expr/walk.h"

enum { LARGEST_EXPANDED_POWER = 16, LARGEST_WHOLE_POWER = 1000 };

typedef struct {
    PopExpr node;
    size_t operands[3];
    /* Of a smooth function f(a): where f'(a) is. */
    size_t derivative;
    size_t slot;
    bool moves;
} Term;

struct PopTaylorPlan {
    Term *terms;
    size_t count;
    size_t *roots;
};

struct PopTaylor {
    const PopTaylorPlan *plan;
    arb_srcptr slots;
    slong precision;
    /* For each term: its coefficients, and room for them unless it is a state. */
    arb_srcptr *series;
    arb_ptr *room;
    /* For each function: the coefficients of its argument, each times its power. */
    arb_ptr *weighted;
    arb_ptr work;
};

static bool moves(PopExpr node)
{
    return pop_uses(node, POP_TIME) || pop_uses(node, POP_STATE);
}

static bool is_function(PopOp op)
{
    return op >= POP_SQRT && op <= POP_ERF;
}

static PopExpr multiplied_out(PopGraph *graph, PopExpr base, long power)
{
    if (power == 1)
        return base;
    return pop_binary(graph, POP_MUL, multiplied_out(graph, base, power / 2),
                      multiplied_out(graph, base, power - power / 2));
}

/* Leaves only powers with a constant exponent. Their recurrence divides by the base. */
static PopExpr plain_powers(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    (void)context;
    if (node->op == POP_SQRT)
        return pop_binary(graph, POP_POW, x[0], pop_fraction(graph, 1, 2));
    if (node->op != POP_POW)
        return NULL;
    if (moves(x[1]))
        return pop_unary(graph, POP_EXP, pop_mul(graph, x[1], pop_unary(graph, POP_LOG, x[0])));
    for (long power = 1; power <= LARGEST_EXPANDED_POWER; power++)
        if (pop_is_integer(x[1], power))
            return multiplied_out(graph, x[0], power);
    return NULL;
}

static bool has_series(PopExpr node)
{
    if (node->op == POP_IF)
        return !moves(node->operands[0]);
    return node->op < POP_PAST && !(pop_op_switches(node->op) && moves(node));
}

const PopTaylorPlan *pop_taylor_plan(PopGraph *graph, const PopLayout *layout, const PopExpr *roots,
                                     size_t count)
{
    PopArena *arena = pop_graph_arena(graph);
    PopExpr *all = NULL;
    size_t all_count = 0;
    for (size_t k = 0; k < count; k++)
        *POP_APPEND(arena, all, all_count) = roots[k];
    pop_drop_names(graph, all, count);
    pop_rewrite(graph, all, count, plain_powers, NULL);
    PopWalk walk = {0};
    for (size_t known = 0; known < all_count;) {
        known = all_count;
        walk = pop_walk(arena, all, all_count);
        for (size_t at = 0; at < walk.count; at++) {
            PopExpr node = walk.nodes[at];
            PopExpr slope =
                is_function(node->op) && moves(node) ? pop_outer_derivative(graph, node) : node;
            if (!pop_walk_contains(&walk, slope))
                *POP_APPEND(arena, all, all_count) = slope;
        }
    }
    PopTaylorPlan *plan = POP_NEW(arena, PopTaylorPlan, 1);
    *plan = (PopTaylorPlan){POP_NEW(arena, Term, walk.count), walk.count,
                            POP_NEW(arena, size_t, count)};
    for (size_t at = 0; at < walk.count; at++) {
        PopExpr node = walk.nodes[at];
        Term *term = &plan->terms[at];
        if (!has_series(node))
            return NULL;
        *term = (Term){.node = node, .moves = moves(node)};
        for (size_t i = 0; i < 3 && pop_arity(node) > 0; i++)
            term->operands[i] =
                pop_walk_position(&walk, node->operands[i < pop_arity(node) ? i : 0]);
        if (node->op == POP_VARIABLE)
            term->slot = pop_slot(layout, node->variable);
        if (is_function(node->op) && term->moves)
            term->derivative = pop_walk_position(&walk, pop_outer_derivative(graph, node));
    }
    for (size_t k = 0; k < count; k++)
        plan->roots[k] = pop_walk_position(&walk, all[k]);
    return plan;
}

PopTaylor *pop_taylor_new(PopArena *arena, const PopTaylorPlan *plan, arb_srcptr slots,
                          arb_srcptr states, slong length, slong precision)
{
    PopTaylor *taylor = POP_NEW(arena, PopTaylor, 1);
    *taylor = (PopTaylor){.plan = plan,
                          .slots = slots,
                          .precision = precision,
                          .series = POP_NEW(arena, arb_srcptr, plan->count),
                          .room = POP_NEW(arena, arb_ptr, plan->count),
                          .weighted = POP_NEW(arena, arb_ptr, plan->count),
                          .work = pop_balls_new(arena, 3)};
    for (size_t at = 0; at < plan->count; at++) {
        PopExpr node = plan->terms[at].node;
        if (node->op == POP_VARIABLE && pop_uses(node, POP_STATE)) {
            taylor->series[at] = states + (slong)node->variable.index * length;
            continue;
        }
        taylor->series[at] = taylor->room[at] = pop_balls_new(arena, (size_t)length);
        if (is_function(node->op) || node->op == POP_POW)
            taylor->weighted[at] = pop_balls_new(arena, (size_t)length);
    }
    return taylor;
}

uint64_t pop_taylor_term_work(slong precision)
{
    uint64_t limbs = (uint64_t)precision / 64;
    return 16 + 2 * limbs + limbs * limbs / 5;
}

/* The sum of a[j]*b[last - j] over j from `first` to `last`. */
static void convolve(const PopTaylor *taylor, arb_t sum, arb_srcptr a, arb_srcptr b, slong first,
                     slong last)
{
    slong count = last - first + 1;
    pop_work_spend((uint64_t)count * pop_taylor_term_work(taylor->precision));
    arb_approx_dot(sum, NULL, 0, a + first, 1, b + last - first, -1, count, taylor->precision);
}

/* From y = a^p follows a y' = p a' y. A base that starts at a power of t has that taken out. */
static void extend_power(PopTaylor *taylor, size_t at, arb_srcptr a, const arb_t exponent,
                         slong power)
{
    arb_ptr y = taylor->room[at];
    slong precision = taylor->precision;
    slong shift = 0;
    while (shift <= power && arb_is_zero(a + shift))
        shift++;
    bool is_whole = arb_is_int(exponent) && arb_is_positive(exponent) &&
                    pop_ball_value(exponent) <= LARGEST_WHOLE_POWER;
    slong lowest = is_whole ? shift * (slong)pop_ball_value(exponent) : 0;
    slong k = power - lowest;
    if (shift > power || k < 0) {
        arb_zero(y + power);
    } else if (shift > 0 && !is_whole) {
        arb_indeterminate(y + power);
    } else if (k == 0) {
        arb_pow(y + power, a + shift, exponent, precision);
    } else {
        arb_ptr weighted = taylor->weighted[at];
        arb_ptr sums = taylor->work;
        arb_mul_si(weighted + k, a + shift + k, k, precision);
        convolve(taylor, sums, weighted, y + lowest, 1, k);
        convolve(taylor, sums + 1, a + shift, y + lowest, 1, k);
        arb_add_ui(sums + 2, exponent, 1, precision);
        arb_mul(y + power, sums, sums + 2, precision);
        arb_div_si(y + power, y + power, k, precision);
        arb_sub(y + power, y + power, sums + 1, precision);
        arb_div(y + power, y + power, a + shift, precision);
    }
}

static void extend_term(PopTaylor *taylor, size_t at, const arb_srcptr x[3], slong k)
{
    const Term *terms = taylor->plan->terms;
    const Term *term = &terms[at];
    arb_ptr y = taylor->room[at];
    slong precision = taylor->precision;
    switch (term->node->op) {
    case POP_VARIABLE: arb_set_si(y + k, k == 1); break;
    case POP_ADD: arb_add(y + k, x[0] + k, x[1] + k, precision); break;
    case POP_SUB: arb_sub(y + k, x[0] + k, x[1] + k, precision); break;
    case POP_NEG: arb_neg(y + k, x[0] + k); break;
    case POP_IF: arb_set(y + k, x[arb_is_zero(x[0]) ? 2 : 1] + k); break;
    case POP_POW: extend_power(taylor, at, x[0], x[1], k); break;
    case POP_MUL:
        if (!terms[term->operands[0]].moves)
            arb_mul(y + k, x[0], x[1] + k, precision);
        else if (!terms[term->operands[1]].moves)
            arb_mul(y + k, x[0] + k, x[1], precision);
        else
            convolve(taylor, y + k, x[0], x[1], 0, k);
        break;
    case POP_DIV:
    case POP_RATIO:
        arb_zero(taylor->work);
        if (terms[term->operands[1]].moves)
            convolve(taylor, taylor->work, x[1], y, 1, k);
        arb_sub(y + k, x[0] + k, taylor->work, precision);
        if (!arb_is_zero(y + k))
            arb_div(y + k, y + k, x[1], precision);
        break;
    default:
        /* From y = f(a) follows y' = f'(a) a'. */
        arb_mul_si(taylor->weighted[at] + k, x[0] + k, k, precision);
        convolve(taylor, y + k, taylor->weighted[at], taylor->series[term->derivative], 1, k);
        arb_div_si(y + k, y + k, k, precision);
    }
}

void pop_taylor_extend(PopTaylor *taylor, slong power)
{
    PopArithmetic arithmetic = {.precision = taylor->precision, .trust_ties = true};
    for (size_t at = 0; at < taylor->plan->count; at++) {
        const Term *term = &taylor->plan->terms[at];
        arb_ptr y = taylor->room[at];
        if (!y || (power > 0 && !term->moves))
            continue;
        arb_srcptr x[3];
        for (size_t i = 0; i < 3; i++)
            x[i] = taylor->series[term->operands[i]];
        if (power > 0)
            extend_term(taylor, at, x, power);
        else if (term->node->op == POP_VARIABLE)
            arb_set(y, taylor->slots + term->slot);
        else
            pop_ball_apply(&arithmetic, y, term->node->op, term->node, x);
        if (!arb_is_finite(y + power))
            arf_nan(arb_midref(y + power));
        mag_zero(arb_radref(y + power));
        pop_work_spend(30 + pop_taylor_term_work(taylor->precision));
    }
}

arb_srcptr pop_taylor_output(const PopTaylor *taylor, size_t root)
{
    return taylor->series[taylor->plan->roots[root]];
}
