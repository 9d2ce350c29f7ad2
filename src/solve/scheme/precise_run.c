#include "solve/scheme/precise_run.h"

#include "base/work.h"
#include "eval/ball_machine.h"
#include "eval/taylor.h"

#include <math.h>

enum {
    /* A state is given this many bits of slack, so that values which are truly equal overlap. */
    TIE_BITS = 24,
    BLUR_BITS = 30,
    MOST_ITERATIONS = 60,
    /* Over more steps, a run may come exponentially close to a value without reaching it. */
    MOST_SHARP_STEPS = 100
};

/* Work of a few seconds. */
static const double BUDGET = 2e9;

struct PopPreciseTrack {
    const PopMethod *method;
    arb_ptr slots, stride, results;
    PopArithmetic arithmetic;
    PopBallMachine **machines, *events;
    arb_mat_struct **matrices, **vectors;
    bool has_cancelled, fired;
};

static arb_ptr level_of(const PopPreciseTrack *track, int level)
{
    return track->slots + pop_state_slot(&track->method->layout, level, 0);
}

static void tidy(PopPreciseTrack *track, arb_t value)
{
    if (arb_is_exact(value) || !arb_is_finite(value))
        return;
    if (arb_contains_zero(value)) {
        track->has_cancelled = true;
        arb_zero(value);
        return;
    }
    arf_get_mag(arb_radref(value), arb_midref(value));
    mag_mul_2exp_si(arb_radref(value), arb_radref(value), TIE_BITS - track->arithmetic.precision);
}

static void prepare(PopPreciseTrack *track)
{
    for (size_t p = 0; p < track->method->phase_count; p++)
        pop_ball_machine_prepare(track->machines[p]);
    if (track->events)
        pop_ball_machine_prepare(track->events);
}

static bool apply_events(PopPreciseTrack *track)
{
    const PopEvents *events = track->method->events;
    track->fired = false;
    for (int round = 0; events && round < POP_MOST_EVENT_ROUNDS; round++) {
        pop_ball_machine_run(track->events);
        for (size_t k = 0; k <= events->slot_count; k++)
            arb_set(track->results + k, pop_ball_machine_output(track->events, k));
        for (size_t k = 0; k < events->slot_count; k++)
            arb_set(track->slots + events->slots[k], track->results + k);
        if (!arb_is_one(track->results + events->slot_count))
            return true;
        track->fired = true;
        prepare(track);
    }
    return !events;
}

static void start_track(PopPreciseTrack *track)
{
    const PopModel *model = track->method->model;
    const PopEvents *events = track->method->events;
    for (int level = 1 - (int)track->method->layout.depth; level <= 0; level++) {
        arb_mul_si(track->slots, track->stride, level, track->arithmetic.precision);
        for (size_t i = 0; i < model->state_count; i++)
            pop_ball_of(level_of(track, level) + i,
                        level < 0 ? model->states[i].history
                                  : model->inputs[model->states[i].initial].variable,
                        &track->method->layout, track->slots, &track->arithmetic);
    }
    for (size_t e = 0; events && e < events->flag_count; e++)
        arb_one(track->slots + events->first_flag_slot + e);
    apply_events(track);
}

static PopPreciseTrack *new_track(PopArena *arena, const PopMethod *method, arb_srcptr slots,
                                  slong precision)
{
    PopPreciseTrack *track = POP_NEW(arena, PopPreciseTrack, 1);
    *track = (PopPreciseTrack){.method = method,
                               .slots = pop_balls_new(arena, pop_slot_count(&method->layout)),
                               .stride = pop_balls_new(arena, 1),
                               .arithmetic = {.precision = precision, .trust_ties = true},
                               .machines = POP_NEW(arena, PopBallMachine *, method->phase_count),
                               .matrices = POP_NEW(arena, arb_mat_struct *, method->phase_count),
                               .vectors = POP_NEW(arena, arb_mat_struct *, method->phase_count)};
    for (size_t i = 0; i < method->layout.inputs; i++)
        arb_set_round(track->slots + pop_input_slot(i), slots + pop_input_slot(i), precision);
    if (method->model->map)
        arb_one(track->stride);
    else
        arb_set(track->stride, track->slots + pop_input_slot(POP_DT));
    for (size_t p = 0; p < method->phase_count; p++) {
        const PopPhase *phase = &method->phases[p];
        track->machines[p] =
            pop_ball_machine_new(arena, phase->program, track->slots, &track->arithmetic);
        if (phase->kind != POP_PHASE_EXPLICIT) {
            track->matrices[p] = pop_ball_matrix_new(arena, phase->size, phase->size);
            track->vectors[p] = pop_ball_matrix_new(arena, phase->size, 1);
        }
    }
    if (method->events) {
        track->events =
            pop_ball_machine_new(arena, method->events->round, track->slots, &track->arithmetic);
        track->results = pop_balls_new(arena, method->events->slot_count + 1);
    }
    start_track(track);
    return track;
}

/* Leaves in vectors[p] what to subtract from the unknowns. */
static bool solve_linearised(PopPreciseTrack *track, size_t p)
{
    const PopPhase *phase = &track->method->phases[p];
    const PopSparse *pattern = &phase->jacobian;
    for (size_t k = 0; k < phase->size; k++)
        arb_set(arb_mat_entry(track->vectors[p], k, 0),
                pop_ball_machine_output(track->machines[p], k));
    for (size_t k = 0; k < pattern->count; k++)
        arb_set(arb_mat_entry(track->matrices[p], pattern->rows[k], pattern->columns[k]),
                pop_ball_machine_output(track->machines[p], phase->size + k));
    pop_work_spend(phase->size * phase->size * (phase->size + 6) *
                   pop_taylor_term_work(track->arithmetic.precision));
    return arb_mat_solve(track->vectors[p], track->matrices[p], track->vectors[p],
                         track->arithmetic.precision) != 0;
}

static bool residuals_vanish(const PopPreciseTrack *track, size_t p)
{
    for (size_t k = 0; k < track->method->phases[p].size; k++)
        if (!pop_ball_vanishes(pop_ball_machine_output(track->machines[p], k)))
            return false;
    return true;
}

/* `guess` is the solution in doubles, which has chosen the branch. */
static bool solve_phase(PopPreciseTrack *track, size_t p, const double *guess)
{
    const PopPhase *phase = &track->method->phases[p];
    arb_ptr unknowns = level_of(track, 1);
    for (size_t k = 0; k < phase->size; k++) {
        size_t state = phase->states[k];
        if (phase->kind == POP_PHASE_NEWTON && fabs(guess[state]) < 1e-290)
            arb_set(unknowns + state, level_of(track, 0) + state);
        else
            arb_set_d(unknowns + state, phase->kind == POP_PHASE_NEWTON ? guess[state] : 0);
    }
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        pop_ball_machine_run(track->machines[p]);
        if (phase->kind == POP_PHASE_NEWTON && residuals_vanish(track, p))
            return true;
        if (phase->kind != POP_PHASE_EXPLICIT && !solve_linearised(track, p))
            return false;
        for (size_t k = 0; k < phase->size; k++) {
            arb_ptr unknown = unknowns + phase->states[k];
            if (phase->kind == POP_PHASE_EXPLICIT) {
                arb_set(unknown, pop_ball_machine_output(track->machines[p], k));
            } else {
                mag_zero(arb_radref(unknown));
                arb_sub(unknown, unknown, arb_mat_entry(track->vectors[p], k, 0),
                        track->arithmetic.precision);
            }
            tidy(track, unknown);
        }
        if (phase->kind != POP_PHASE_NEWTON)
            return true;
    }
    return false;
}

static void move_on(PopPreciseTrack *track, const arb_t time)
{
    const PopLayout *layout = &track->method->layout;
    arb_ptr states = level_of(track, 1);
    for (size_t at = layout->depth * layout->states; at-- > 0;)
        arb_swap(states + at + layout->states, states + at);
    arb_set_round(track->slots, time, track->arithmetic.precision);
}

/* Lets the run in doubles solve the step that the precise run is about to take. */
static const double *guess_from_doubles(PopPreciseRun *run)
{
    const PopMethod *method = run->guide->method;
    bool iterates = false;
    for (size_t p = 0; p < method->phase_count; p++)
        iterates |= method->phases[p].kind == POP_PHASE_NEWTON;
    double *values = pop_stepper_frame(run->guide->stepper)->values;
    for (size_t slot = 0; iterates && slot < pop_slot_count(&method->layout); slot++)
        values[slot] = pop_ball_value(run->fine->slots + slot);
    if (iterates && !pop_stepper_try(run->guide->stepper, values[pop_input_slot(POP_DT)]))
        return NULL;
    return values + pop_state_slot(&method->layout, 1, 0);
}

static void merge(PopPreciseRun *run)
{
    const PopLayout *layout = &run->guide->method->layout;
    run->fired = run->fine->fired || run->step == 0;
    for (size_t i = 0; run->fired && i < layout->inputs; i++)
        arb_set(run->slots + pop_input_slot(i), run->fine->slots + pop_input_slot(i));
    arb_set(run->slots, run->fine->slots);
    /* Both as powers of two. */
    double size = -HUGE_VAL;
    double blur = -HUGE_VAL;
    for (size_t i = 0; i < layout->states; i++) {
        arb_ptr state = run->y + i;
        arb_srcptr fine = level_of(run->fine, 0) + i;
        arb_srcptr coarse = level_of(run->coarse, 0) + i;
        if (!arb_is_finite(fine) || !arb_is_finite(coarse)) {
            arb_set(state, fine);
            if (!arb_equal(fine, coarse))
                arb_zero_pm_inf(state);
            continue;
        }
        arb_sub(state, fine, coarse, run->precision);
        arb_get_mag(arb_radref(state), state);
        mag_mul_2exp_si(arb_radref(state), arb_radref(state), 1);
        arf_set(arb_midref(state), arb_midref(fine));
        size = arb_is_zero(fine) ? size
                                 : fmax(size, (double)arf_abs_bound_lt_2exp_si(arb_midref(fine)));
        blur = arb_is_exact(state) ? blur : fmax(blur, mag_get_d_log2_approx(arb_radref(state)));
    }
    run->is_blurred |= isfinite(size) && (blur > size - BLUR_BITS || fabs(size) > 0x1p50);
    run->has_cancelled = run->fine->has_cancelled;
    run->is_sharp = run->step <= MOST_SHARP_STEPS && !run->fine->arithmetic.extreme &&
                    !run->is_blurred && run->guide->given_count == 0;
}

PopPreciseRun *pop_precise_run_new(PopArena *arena, const PopRecipe *recipe, arb_srcptr slots,
                                   const double *inputs, slong precision)
{
    const PopLayout *layout = &recipe->method->layout;
    PopPreciseRun *run = POP_NEW(arena, PopPreciseRun, 1);
    *run = (PopPreciseRun){.slots = pop_balls_new(arena, pop_slot_count(layout)),
                           .fine = new_track(arena, recipe->method, slots, precision),
                           .coarse = new_track(arena, recipe->method, slots, precision / 2),
                           .guide = pop_run_new(arena, recipe, inputs, false),
                           .precision = precision,
                           .first_work = pop_work_done()};
    run->y = run->slots + pop_state_slot(layout, 0, 0);
    run->has_failed = run->guide->has_failed;
    merge(run);
    return run;
}

static bool step_track(PopPreciseRun *run, PopPreciseTrack *track, const double *guess)
{
    const PopRun *guide = run->guide;
    size_t n = guide->method->layout.states;
    bool solved = true;
    if (run->step >= guide->given_count) {
        for (size_t p = 0; solved && p < guide->method->phase_count; p++)
            solved = solve_phase(track, p, guess);
        return solved;
    }
    /* Given levels are good only to their errors, and the twin carries those forward. */
    for (size_t i = 0, at = run->step * n; i < n; i++, at++)
        arb_set_d(level_of(track, 1) + i,
                  guide->given[at] + (track == run->coarse ? guide->given_errors[at] : 0));
    return true;
}

/* Both twins would stick at a value that they have come too close to, and agree. So the coarse one
 * is moved at each step, and always towards 0, which no rounding can undo. */
static void disturb(PopPreciseRun *run)
{
    PopPreciseTrack *track = run->coarse;
    arb_t shift;
    arb_init(shift);
    for (size_t i = 0; i < track->method->layout.states; i++) {
        arb_ptr state = level_of(track, 0) + i;
        if (arb_is_exact(state) || !arb_is_finite(state))
            continue;
        arb_mul_ui(shift, state, 2 + (i * 5 + run->step) % 7, MAG_BITS);
        arb_mul_2exp_si(shift, shift, -track->arithmetic.precision);
        arf_sub(arb_midref(state), arb_midref(state), arb_midref(shift),
                track->arithmetic.precision, ARF_RND_NEAR);
    }
    arb_clear(shift);
}

static bool step_to(PopPreciseRun *run, const arb_t time, bool with_events)
{
    const double *guess =
        run->step < run->guide->given_count ? run->guide->y : guess_from_doubles(run);
    PopPreciseTrack *tracks[] = {run->fine, run->coarse};
    run->has_failed |= !guess;
    for (size_t k = 0; k < 2 && guess && !run->has_failed; k++) {
        run->has_failed = !step_track(run, tracks[k], guess);
        move_on(tracks[k], time);
        run->has_failed |= with_events && !apply_events(tracks[k]);
    }
    disturb(run);
    run->step++;
    merge(run);
    return !run->has_failed;
}

size_t pop_precise_budget(const PopMethod *method, PopEffort effort)
{
    /* The past is kept in doubles only. */
    if (method->past)
        return 0;
    return (size_t)(BUDGET / (effort == POP_UTMOST ? 400 : 120)) / pop_method_cost(method) + 1;
}

bool pop_precise_run_is_spent(const PopPreciseRun *run)
{
    return (double)(pop_work_done() - run->first_work) > BUDGET || pop_work_is_spent();
}

bool pop_precise_run_step(PopPreciseRun *run)
{
    arb_mul_ui(run->slots, run->fine->stride, run->step + 1, run->precision);
    return step_to(run, run->slots, true);
}

bool pop_precise_run_finish(PopPreciseRun *run, const arb_t time)
{
    PopPreciseTrack *tracks[] = {run->fine, run->coarse};
    for (size_t k = 0; k < 2; k++) {
        arb_sub(tracks[k]->slots + pop_input_slot(POP_DT), time, tracks[k]->slots,
                tracks[k]->arithmetic.precision);
        prepare(tracks[k]);
    }
    return step_to(run, time, false);
}
