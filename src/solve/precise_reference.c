#include "solve/precise_reference.h"

#include "base/status.h"
#include "solve/series_run.h"

#include <math.h>

/* Bits alone serve where the solution comes close to a point or a plane, which steps of any order
 * keep to. Near a curved surface, and in chaos, the order must rise with them. */
static const PopSeriesSettings TRIES[] = {{.precision = 256, .accuracy = 100},
                                          {.precision = 1024, .accuracy = 100},
                                          {.precision = 512, .accuracy = 300},
                                          {.precision = 4096, .accuracy = 100},
                                          {.precision = 1024, .accuracy = 800}};
static const double CAREFUL_WORK = 8e8, UTMOST_WORK = 3e9, SHARE_IN_A_SEARCH = 0.1;
enum { GOOD_BITS = 32, SAFETY = 3 };

struct PopPrecision {
    PopSeriesRun *fine, *check;
    slong precision;
    arb_ptr time, y, other;
    /* In their radii: the errors at the end of the last piece, and at its start. */
    arb_ptr errors, earlier_errors;
    /* The largest that each state has been. */
    arb_ptr peaks;
};

PopPrecisions pop_precisions(const PopGraph *graph, const PopFlow *flow, arb_srcptr slots,
                             const double *inputs, double horizon, PopEffort effort, bool is_alone)
{
    double work = effort == POP_UTMOST ? UTMOST_WORK : CAREFUL_WORK;
    return (PopPrecisions){.graph = graph,
                           .flow = flow,
                           .slots = slots,
                           .inputs = inputs,
                           .horizon = horizon,
                           .work = is_alone ? work : SHARE_IN_A_SEARCH * work};
}

PopReference *pop_precise_reference_new(PopArena *arena, PopPrecisions *precisions)
{
    const PopFlow *flow = precisions->flow;
    size_t n = flow->layout.states;
    if (!pop_has_precise_reference(flow) || precisions->tries >= POP_COUNT(TRIES) ||
        precisions->work <= 0)
        return NULL;
    PopSeriesSettings fine = TRIES[precisions->tries++];
    PopSeriesSettings check = {fine.precision * 7 / 8, fine.accuracy * 4 / 5, true};
    const PopTaylorPlan *rates =
        pop_taylor_plan(pop_graph_new(arena, precisions->graph), &flow->layout,
                        pop_program_roots(arena, flow->rates), n);
    if (!rates)
        return NULL;
    PopReference *reference =
        pop_reference_new(arena, flow, precisions->inputs, precisions->horizon, POP_ESTIMATED);
    reference->most_work = precisions->work;
    reference->precise = POP_NEW(arena, PopPrecision, 1);
    *reference->precise = (PopPrecision){
        .fine = pop_series_run_new(arena, rates, reference->fine, precisions->slots, fine),
        .check = pop_series_run_new(arena, rates, reference->check, precisions->slots, check),
        .precision = fine.precision,
        .time = pop_balls_new(arena, 1),
        .y = pop_balls_new(arena, n),
        .other = pop_balls_new(arena, n),
        .errors = pop_balls_new(arena, n),
        .earlier_errors = pop_balls_new(arena, n),
        .peaks = pop_balls_new(arena, n)};
    pop_precise_reference_estimate(reference, true);
    return reference;
}

bool pop_precisions_go_on(PopPrecisions *precisions, const PopReference *tried)
{
    precisions->work -= tried->work;
    return tried->has_parted;
}

slong pop_precise_reference_bits(const PopReference *reference)
{
    return reference->precise->precision;
}

bool pop_precise_reference_has_failed(const PopReference *reference)
{
    return pop_series_run_has_failed(reference->precise->fine) ||
           pop_series_run_has_failed(reference->precise->check);
}

void pop_precise_reference_estimate(PopReference *reference, bool can_compare)
{
    PopPrecision *precise = reference->precise;
    size_t n = reference->fine->field->size;
    _arb_vec_set(precise->earlier_errors, precise->errors, (slong)n);
    if (!can_compare)
        return;
    arb_set_d(precise->time, reference->fine->time);
    pop_series_run_at(precise->fine, precise->time, precise->y);
    pop_series_run_at(precise->check, precise->time, precise->other);
    mag_t size;
    mag_init(size);
    for (size_t i = 0; i < n; i++) {
        mag_ptr error = arb_radref(precise->errors + i);
        mag_ptr peak = arb_radref(precise->peaks + i);
        arb_sub(precise->other + i, precise->other + i, precise->y + i, MAG_BITS);
        arb_get_mag(error, precise->other + i);
        mag_mul_ui(error, error, SAFETY);
        arb_get_mag(size, precise->y + i);
        mag_max(peak, peak, size);
        mag_mul_2exp_si(size, size, 8 - precise->precision);
        if (!mag_is_zero(error))
            mag_add(error, error, size);
        /* A state that has only just left 0 is known to few digits, and needs no more. */
        mag_mul_2exp_si(size, peak, -GOOD_BITS);
        reference->errors[i] = mag_get_d(error);
        reference->has_parted |=
            mag_cmp(error, size) > 0 && pop_reference_is_established(reference, i);
    }
    mag_clear(size);
}

void pop_precise_reference_within(PopReference *reference, const arb_t time, arb_ptr y)
{
    PopPrecision *precise = reference->precise;
    bool at_end = pop_ball_value(time) >= reference->fine->time;
    pop_series_run_at(precise->fine, time, y);
    for (size_t i = 0; i < reference->fine->field->size; i++) {
        mag_set(arb_radref(y + i), arb_radref(precise->errors + i));
        if (!at_end)
            mag_max(arb_radref(y + i), arb_radref(y + i), arb_radref(precise->earlier_errors + i));
    }
}
