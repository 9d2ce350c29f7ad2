#include "solve/reference/series_run.h"

#include "base/work.h"
#include "eval/ball_machine.h"
#include "expr/walk.h"
#include "solve/reference/integrator.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* What the run in doubles is shown lies between these, so that its rates stay finite. */
static const double SMALLEST_SHOWN = 1e-300, LARGEST_SHOWN = 1e100;
static const double MOST_GROWTH = 16;
/* The share of its bits that a step keeps of a state's motion, however small beside the state. */
static const double MOTION_SHARE = 0.6;

struct PopSeriesRun {
    PopIntegrator interface;
    PopIntegration *run;
    PopSeriesSettings settings;
    PopTaylor *taylor;
    size_t n;
    slong length;
    /* The time at which the series start, the inputs and the extras; and the same in doubles. */
    arb_ptr slots;
    double *seen;
    arb_ptr coefficients, states, work;
    /* The states at the end of the last step, as the run was given them. */
    double *shown;
    bool *is_moving;
    size_t jumps;
    double stride;
    bool has_failed;
};

/* Rounds to odd, so that a state is shown equal to a round number only if it is. */
static double shown_as(const arb_t state)
{
    double value = arf_get_d(arb_midref(state), ARF_RND_DOWN);
    if (arf_is_special(arb_midref(state)))
        return value;
    if (fabs(value) < SMALLEST_SHOWN || fabs(value) > LARGEST_SHOWN)
        return arf_sgn(arb_midref(state)) * (fabs(value) < 1 ? SMALLEST_SHOWN : LARGEST_SHOWN);
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    bits |= arf_bits(arb_midref(state)) > DBL_MANT_DIG;
    memcpy(&value, &bits, sizeof bits);
    return value;
}

static arb_ptr series_of(const PopSeriesRun *series, size_t state)
{
    return series->coefficients + (slong)state * series->length;
}

static void sum_series(PopSeriesRun *series, const arb_t time, arb_ptr y)
{
    slong precision = series->settings.precision;
    arb_ptr lapse = series->work;
    arb_sub(lapse, time, series->slots, precision);
    pop_work_spend(series->n * (size_t)series->length * (50 + pop_taylor_term_work(precision / 2)));
    for (size_t i = 0; i < series->n; i++) {
        arf_ptr sum = arb_midref(y + i);
        arb_zero(y + i);
        for (slong k = series->length - 1; k >= 0; k--) {
            arf_mul(sum, sum, arb_midref(lapse), precision, ARF_RND_DOWN);
            arf_add(sum, sum, arb_midref(series_of(series, i) + k), precision, ARF_RND_NEAR);
        }
    }
}

static void sum_at(PopSeriesRun *series, double time, arb_ptr y)
{
    arb_set_d(series->work + 1, time);
    sum_series(series, series->work + 1, y);
}

static void within(PopIntegrator *self, double time, double *y)
{
    PopSeriesRun *series = (PopSeriesRun *)self;
    sum_at(series, time, series->states);
    for (size_t i = 0; i < series->n; i++)
        y[i] = shown_as(series->states + i);
}

/* Looks for an assignment that, in doubles, gives a state the value that the run has given it, and
 * makes it in full precision. `before` holds the states as the run was shown them. */
static bool assign_precisely(PopSeriesRun *series, size_t state, const double *before, arb_t value)
{
    const PopFlow *flow = series->run->field->flow;
    const PopModel *model = flow->model;
    PopFrame frame = {.values = series->seen, .lanes = 1};
    PopArithmetic arithmetic = {.precision = series->settings.precision, .trust_ties = true};
    memcpy(frame.values + pop_state_slot(&flow->layout, 0, 0), before, series->n * sizeof(double));
    frame.values[POP_TIME_SLOT] = series->run->time;
    bool is_found = false;
    for (const PopEvent *event = model->events; event < model->events + model->event_count;
         event++) {
        for (size_t k = 0; k < event->count; k++) {
            /* Where several fit, the twin takes another one. */
            if (event->targets[k] != model->states[state].variable ||
                (is_found && !series->settings.is_twin) ||
                pop_value_of(event->values[k], &flow->layout, &frame) != series->run->y[state])
                continue;
            arb_swap(series->slots, series->work + 2);
            pop_ball_of(value, event->values[k], &flow->layout, series->slots, &arithmetic);
            arb_swap(series->slots, series->work + 2);
            mag_zero(arb_radref(value));
            is_found = true;
        }
    }
    return is_found;
}

/* The states at a time next to the run's own, with what its switches and events have done. */
static void catch_up(PopSeriesRun *series, const arb_t time, arb_ptr y)
{
    const PopIntegration *run = series->run;
    arb_ptr before = series->slots + pop_state_slot(&run->field->flow->layout, 0, 0);
    bool has_jumped = run->jumps != series->jumps;
    double *shown = series->shown + series->n;
    arb_set(series->work + 2, time);
    sum_series(series, series->work + 2, before);
    _arb_vec_set(y, before, (slong)series->n);
    if (!has_jumped && memcmp(run->y, series->shown, series->n * sizeof(double)) == 0)
        return;
    PopArena *scratch = pop_arena_new();
    arb_ptr now = pop_balls_new(scratch, series->n);
    sum_at(series, run->time, now);
    for (size_t i = 0; i < series->n; i++)
        shown[i] = shown_as(now + i);
    for (size_t i = 0; i < series->n; i++) {
        double value = run->y[i];
        bool is_kept = value == shown[i] || (value == series->shown[i] && !has_jumped);
        if ((has_jumped && (!is_kept || series->settings.is_twin) &&
             assign_precisely(series, i, shown, y + i)) ||
            is_kept)
            continue;
        /* Only the double is known. */
        bool is_exact = !series->settings.is_twin || (!has_jumped && value == round(value));
        arb_set_d(y + i,
                  value + (is_exact ? 0 : 2 * DBL_EPSILON * fmax(fabs(value), fabs(shown[i]))));
        series->has_failed |= fabs(shown[i]) == LARGEST_SHOWN ||
                              (fabs(shown[i]) == SMALLEST_SHOWN && value != 0 && has_jumped);
    }
    pop_arena_free(scratch);
}

void pop_series_run_at(PopSeriesRun *series, const arb_t time, arb_ptr y)
{
    if (series->run->is_jump)
        catch_up(series, time, y);
    else
        sum_series(series, time, y);
}

static void take_in_frame(PopSeriesRun *series)
{
    const PopField *field = series->run->field;
    const PopLayout *layout = &field->flow->layout;
    for (size_t slot = pop_input_slot(0); slot < pop_slot_count(layout); slot++) {
        double value = field->frame->values[slot];
        bool is_input = slot < pop_input_slot(layout->inputs);
        if ((!is_input && slot < pop_extra_slot(layout, 0)) || value == series->seen[slot] ||
            (is_input && isnan(value)))
            continue;
        series->seen[slot] = value;
        bool is_rounded = series->settings.is_twin && value != round(value);
        arb_set_d(series->slots + slot, value * (is_rounded ? 1 + 2 * DBL_EPSILON : 1));
    }
}

/* A switch can be told from a state that is out of range only if it compares that with a constant.
 */
static bool misleads_switches(const PopSeriesRun *series)
{
    const PopFlow *flow = series->run->field->flow;
    for (size_t i = 0; i < series->n; i++) {
        double size = fabs(series->run->y[i]);
        for (size_t k = 0;
             (size == SMALLEST_SHOWN || size == LARGEST_SHOWN) && k < flow->triggers.count; k++) {
            const PopGuard *guard = &flow->triggers.guards[k];
            if ((guard->state == SIZE_MAX || size > 1) && !guard->is_landmark &&
                pop_contains(guard->gap, flow->model->states[i].variable))
                return true;
        }
    }
    return false;
}

/* Towards 0 and always the same way, so that no later rounding can undo it. */
static void disturb(PopSeriesRun *series, size_t state)
{
    arb_ptr value = series->states + state;
    /* The last disturbance may itself have put it exactly at rest. */
    bool was_moving = series->is_moving[state];
    series->is_moving[state] = !_arb_vec_is_zero(series_of(series, state) + 1, series->length - 1);
    if (!series->is_moving[state] && !was_moving)
        return;
    arb_mul_ui(series->work, value, 4 + (state * 5 + series->run->steps) % 7, MAG_BITS);
    arb_mul_2exp_si(series->work, series->work, -series->settings.precision);
    arb_sub(value, value, series->work, series->settings.precision);
    mag_zero(arb_radref(value));
}

static bool expand(PopSeriesRun *series, double time)
{
    slong precision = series->settings.precision;
    arb_ptr start = series->work + 3;
    arb_set_d(start, series->settings.is_twin ? time * (1 + 4 * DBL_EPSILON) : time);
    catch_up(series, start, series->states);
    arb_set(series->slots, start);
    series->jumps = series->run->jumps;
    take_in_frame(series);
    for (size_t i = 0; i < series->n; i++) {
        if (series->settings.is_twin)
            disturb(series, i);
        arb_set(series_of(series, i), series->states + i);
    }
    bool is_finite = true;
    for (slong k = 0; k + 1 < series->length && is_finite; k++) {
        pop_taylor_extend(series->taylor, k);
        for (size_t i = 0; i < series->n; i++) {
            arb_ptr next = series_of(series, i) + k + 1;
            arb_div_si(next, pop_taylor_output(series->taylor, i) + k, k + 1, precision);
            mag_zero(arb_radref(next));
            is_finite &= arb_is_finite(next) != 0;
        }
    }
    return is_finite;
}

/* As a power of two; -infinity for 0. */
static double size_of(const arb_t number)
{
    if (arb_is_zero(number))
        return -HUGE_VAL;
    return fmpz_get_d(ARF_EXPREF(arb_midref(number)));
}

/* The longest step, as a power of two, at which the last terms are small beside some early one. */
static double longest_step(const PopSeriesRun *series, arb_srcptr terms)
{
    const PopSeriesSettings *settings = &series->settings;
    double accuracy = (double)settings->accuracy;
    double longest = HUGE_VAL;
    for (slong k = series->length - 1; 4 * k > 3 * series->length; k--) {
        double last = size_of(terms + k);
        /* A high power has the same bound as the last, so the bits asked of it fall with it. */
        double share = (double)k / (double)(series->length - 1);
        if (isinf(last))
            continue;
        double by_value = (size_of(terms) - share * accuracy - last) / (double)k;
        double by_motion = (size_of(terms) - (double)settings->precision - last) / (double)k;
        for (slong j = 1; 2 * j < series->length; j++) {
            double gap = size_of(terms + j) - last;
            by_value = fmax(by_value, (gap - share * accuracy) / (double)(k - j));
            by_motion = fmax(by_motion, (gap - MOTION_SHARE * share * accuracy) / (double)(k - j));
        }
        if (!isinf(by_value))
            longest = fmin(longest, fmin(by_value, by_motion));
    }
    return longest;
}

static bool step(PopIntegrator *self, double *time, double *y, double limit)
{
    PopSeriesRun *series = (PopSeriesRun *)self;
    series->has_failed |= series->run->field->sliding || misleads_switches(series);
    series->has_failed |= series->has_failed || !expand(series, *time);
    double stride = MOST_GROWTH * series->stride;
    for (size_t i = 0; i < series->n; i++)
        stride = fmin(stride, exp2(longest_step(series, series_of(series, i))));
    series->has_failed |= !(stride > 8 * pop_shortest_step(*time));
    if (series->has_failed)
        return false;
    series->stride = fmin(stride, series->run->settings.horizon);
    *time = fmin(*time + stride, limit);
    within(self, *time, y);
    memcpy(series->shown, y, series->n * sizeof(double));
    return true;
}

static void restart(PopIntegrator *self, double length)
{
    (void)self, (void)length;
}

PopSeriesRun *pop_series_run_new(PopArena *arena, const PopTaylorPlan *rates, PopIntegration *run,
                                 arb_srcptr slots, PopSeriesSettings settings)
{
    const PopFlow *flow = run->field->flow;
    size_t n = flow->layout.states;
    size_t slot_count = pop_slot_count(&flow->layout);
    /* About Jorba and Zou's order, at which the work for a stretch of time is least. */
    slong length = settings.accuracy / 3 + 2;
    PopSeriesRun *series = POP_NEW(arena, PopSeriesRun, 1);
    *series = (PopSeriesRun){.interface = {restart, step, within},
                             .run = run,
                             .settings = settings,
                             .n = n,
                             .length = length,
                             .slots = pop_balls_new(arena, slot_count),
                             .seen = POP_NEW(arena, double, slot_count),
                             .coefficients = pop_balls_new(arena, n * (size_t)length),
                             .states = pop_balls_new(arena, n),
                             .work = pop_balls_new(arena, 4),
                             .shown = POP_NEW(arena, double, 2 * n),
                             .is_moving = POP_NEW(arena, bool, n),
                             .stride = 1e-4 * run->settings.horizon};
    for (size_t slot = pop_input_slot(0); slot < pop_input_slot(flow->layout.inputs); slot++) {
        arb_ptr input = series->slots + slot;
        arb_get_rad_arb(series->work, slots + slot);
        arb_mul_si(series->work, series->work, settings.is_twin ? 1 + (slong)slot % 3 : 0,
                   MAG_BITS);
        arb_add(input, slots + slot, series->work, settings.precision);
        mag_zero(arb_radref(input));
        series->seen[slot] = run->field->frame->values[slot];
    }
    for (size_t i = 0; i < n; i++) {
        arb_set(series_of(series, i),
                series->slots + pop_input_slot(flow->model->states[i].initial));
        series->shown[i] = run->y[i] = shown_as(series_of(series, i));
    }
    series->taylor = pop_taylor_new(arena, rates, series->slots, series->coefficients, length,
                                    settings.precision);
    run->field->integrator = &series->interface;
    return series;
}

bool pop_series_run_has_failed(const PopSeriesRun *series)
{
    return series->has_failed;
}
