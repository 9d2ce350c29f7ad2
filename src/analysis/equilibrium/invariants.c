#include "analysis/equilibrium/invariants.h"

#include "base/map.h"
#include "eval/ball_machine.h"
#include "solve/scheme/terms.h"

static const unsigned VARYING = POP_USES(POP_TIME) | POP_USES(POP_STATE) | POP_USES(POP_PLACE);

const PopInvariantPlan *pop_invariant_plan(PopGraph *graph, const PopLayout *layout,
                                           const PopExpr *changes)
{
    PopArena *arena = pop_graph_arena(graph);
    PopInvariantPlan *plan = POP_NEW(arena, PopInvariantPlan, 1);
    if (!changes || layout->states > POP_MOST_STATES_FOR_TOTALS)
        return plan;
    plan->states = layout->states;
    PopMap products = {.arena = arena};
    PopExpr *entries = NULL;
    for (size_t state = 0; state < plan->states; state++) {
        PopTerms terms = pop_terms(graph, changes[state], NULL);
        for (size_t k = 0; k < terms.count; k++) {
            PopExpr product =
                pop_term_product(graph, pop_term_part(graph, terms.items[k], VARYING, true));
            size_t *row = pop_map_get(&products, &product->id, sizeof product->id);
            if (!row) {
                row = POP_COPY(arena, size_t, &plan->product_count, 1);
                pop_map_put(&products, &product->id, sizeof product->id, row);
                plan->product_count++;
            }
            plan->rows = pop_arena_grow(arena, plan->rows, plan->entry_count, sizeof(size_t));
            plan->columns = pop_arena_grow(arena, plan->columns, plan->entry_count, sizeof(size_t));
            plan->rows[plan->entry_count] = *row;
            plan->columns[plan->entry_count] = state;
            *POP_APPEND(arena, entries, plan->entry_count) =
                pop_term_value(graph, pop_term_part(graph, terms.items[k], VARYING, false));
        }
    }
    plan->entries = pop_program_new(arena, layout, entries, plan->entry_count);
    return plan;
}

/* Adds a row to an echelon form in which basis[j], if set, has a 1 in column j and the others a 0.
 */
static void absorb(arb_ptr *basis, arb_ptr row, size_t n, slong precision)
{
    arb_t factor;
    arb_init(factor);
    for (size_t j = 0; j < n; j++) {
        arb_neg(factor, row + j);
        if (basis[j] && !arb_is_zero(factor))
            _arb_vec_scalar_addmul(row, basis[j], (slong)n, factor, precision);
    }
    size_t pivot = n;
    for (size_t j = 0; j < n; j++) {
        if (basis[j] || pop_ball_vanishes(row + j))
            arb_zero(row + j);
        else
            pivot = j;
    }
    if (pivot < n) {
        arb_set(factor, row + pivot);
        _arb_vec_scalar_div(row, row, (slong)n, factor, precision);
        for (size_t j = 0; j < n; j++) {
            if (!basis[j] || arb_is_zero(basis[j] + pivot))
                continue;
            arb_neg(factor, basis[j] + pivot);
            _arb_vec_scalar_addmul(basis[j], row, (slong)n, factor, precision);
            arb_zero(basis[j] + pivot);
        }
        basis[pivot] = row;
    }
    arb_clear(factor);
}

static arb_ptr *echelon_form(PopArena *scratch, const PopInvariantPlan *plan, arb_srcptr slots,
                             slong precision)
{
    size_t n = plan->states;
    arb_ptr entries = pop_balls_new(scratch, plan->entry_count);
    arb_ptr matrix = pop_balls_new(scratch, plan->product_count * n);
    pop_balls_evaluate(entries, plan->entries, slots, &(PopArithmetic){.precision = precision});
    for (size_t k = 0; k < plan->entry_count; k++) {
        if (!arb_is_finite(entries + k))
            return NULL;
        arb_ptr entry = matrix + plan->rows[k] * n + plan->columns[k];
        arb_add(entry, entry, entries + k, precision);
    }
    arb_ptr *basis = POP_NEW(scratch, arb_ptr, n);
    for (size_t row = 0; row < plan->product_count; row++)
        absorb(basis, matrix + row * n, n, precision);
    return basis;
}

PopTotals pop_find_totals(PopArena *arena, const PopInvariantPlan *plan, arb_srcptr slots,
                          slong precision)
{
    size_t n = plan->states;
    PopArena *scratch = pop_arena_new();
    arb_ptr *basis = n > 0 ? echelon_form(scratch, plan, slots, precision) : NULL;
    PopTotals totals = {0};
    for (size_t j = 0; basis && j < n; j++)
        if (!basis[j])
            *POP_APPEND(arena, totals.own_states, totals.count) = j;
    totals.weights = pop_balls_new(arena, totals.count * n);
    for (size_t k = 0; k < totals.count; k++) {
        size_t own = totals.own_states[k];
        arb_one(totals.weights + k * n + own);
        for (size_t j = 0; j < n; j++)
            if (basis[j] && !pop_ball_vanishes(basis[j] + own))
                arb_neg(totals.weights + k * n + j, basis[j] + own);
        size_t members = 0;
        for (size_t j = 0; j < n; j++)
            members += !arb_is_zero(totals.weights + k * n + j);
        bool has_terms = false;
        for (size_t entry = 0; entry < plan->entry_count; entry++)
            has_terms |= plan->columns[entry] == own;
        totals.stalled += members == 1 && has_terms;
    }
    pop_arena_free(scratch);
    return totals;
}

PopExpr pop_simplest_fraction(PopGraph *graph, const arb_t ball)
{
    fmpq_t guess;
    fmpq_t ends[2];
    arf_t end[2];
    fmpq_init(guess);
    for (int side = 0; side < 2; side++) {
        fmpq_init(ends[side]);
        arf_init(end[side]);
    }
    arb_get_interval_arf(end[0], end[1], ball, 200);
    arf_get_fmpq(ends[0], end[0]);
    arf_get_fmpq(ends[1], end[1]);
    fmpq_simplest_between(guess, ends[0], ends[1]);
    PopExpr number = pop_rational(graph, guess);
    for (int side = 0; side < 2; side++) {
        fmpq_clear(ends[side]);
        arf_clear(end[side]);
    }
    fmpq_clear(guess);
    return number;
}
