#include "solve/reference/precise_reference.h"

#include "solve/reference/series_run.h"

#include <float.h>
#include <math.h>

/* Bits alone serve where the solution comes close to a point or a plane, which steps of any order
 * keep to. Near a curved surface, and in chaos, the order must rise with them. */
enum { FIRST_BITS = 256, MOST_BITS = 16384, FIRST_ACCURACY = 100, MOST_ACCURACY = 800 };
/* More bits have helped if the runs keep together for so much longer. */
static const double FURTHER = 1.02;
static const double CAREFUL_WORK = 8e8, UTMOST_WORK = 3e9, SHARE_IN_A_SEARCH = 0.1;
enum { GOOD_BITS = 26, SAFETY = 3 };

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
                           .bits = FIRST_BITS,
                           .accuracy = FIRST_ACCURACY,
                           .work = is_alone ? work : SHARE_IN_A_SEARCH * work};
}

PopReference *pop_precise_reference_new(PopArena *arena, PopPrecisions *precisions)
{
    const PopFlow *flow = precisions->flow;
    size_t n = flow->layout.states;
    if (!pop_has_precise_reference(flow) || precisions->bits > MOST_BITS ||
        precisions->accuracy > MOST_ACCURACY || precisions->work <= 0)
        return NULL;
    precisions->tries++;
    PopSeriesSettings fine = {precisions->bits, precisions->accuracy, false};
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
    bool bits_have_helped = precisions->tries == 1
                                ? tried->has_stalled || !tried->has_parted
                                : precisions->accuracy == FIRST_ACCURACY &&
                                      tried->fine->time > FURTHER * precisions->reached;
    precisions->reached = tried->fine->time;
    if (bits_have_helped) {
        precisions->bits *= 4;
    } else {
        /* The bits of a try that gained nothing are given back. */
        precisions->bits /= precisions->tries > 1 && precisions->accuracy == FIRST_ACCURACY ? 4 : 1;
        precisions->accuracy *= 2;
        precisions->bits = FLINT_MAX(precisions->bits, precisions->accuracy * 32 / 25);
    }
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

void pop_precise_reference_round(PopReference *reference, double *y, double *errors)
{
    PopPrecision *precise = reference->precise;
    arb_set_d(precise->time, reference->fine->time);
    pop_precise_reference_within(reference, precise->time, precise->y);
    for (size_t i = 0; i < reference->fine->field->size; i++) {
        y[i] = pop_ball_value(precise->y + i);
        errors[i] = pop_ball_error(precise->y + i) + DBL_EPSILON * fabs(y[i]);
    }
}
