#include "harness/positivity/gap_sampler.h"

#include "harness/positivity/barrier.h"
#include "solve/reference/precise_reference.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A flow that has been seen to run along a surface this often is checked only now and then. */
enum { SIGHTINGS_TO_TRUST = 12, SAMPLES_BETWEEN_CHECKS = 16 };

/* A value in balls that is smaller than this, and not 0, is given this size in doubles. */
static const double TINY = 1e-290;

struct PopGaugeMemory {
    PopCrossing crossing;
    size_t sightings;
};

void pop_gauge_refresh(PopGauge *gauge)
{
    size_t count = gauge->one->bench->layout.inputs;
    const double *inputs = gauge->reference->fine->field->frame->values + pop_input_slot(0);
    memcpy(gauge->frame->values + pop_input_slot(0), inputs, count * sizeof(double));
    for (size_t i = 0; i < count; i++) {
        size_t slot = pop_input_slot(i);
        if (inputs[i] == gauge->one->inputs[i])
            arb_set(gauge->slots + slot, gauge->one->slots + slot);
        else
            pop_ball_set_decimal(gauge->slots + slot, inputs[i], gauge->one->precision);
        gauge->slot_errors[slot] = pop_ball_error(gauge->slots + slot);
    }
    memset(gauge->memories, 0, gauge->watch->condition.gap_count * sizeof *gauge->memories);
    pop_machine_prepare(gauge->machine);
    if (gauge->precise)
        pop_ball_machine_prepare(gauge->precise);
}

PopGauge *pop_gauge_new(PopArena *arena, const PopWatch *watch, const PopCase *one,
                        PopReference *reference)
{
    const PopLayout *layout = &one->bench->layout;
    PopFrame *frame = pop_frame_new(arena, layout, 1);
    frame->past = pop_reference_lookback(reference);
    PopGauge *gauge = POP_NEW(arena, PopGauge, 1);
    *gauge =
        (PopGauge){.watch = watch,
                   .one = one,
                   .reference = reference,
                   .frame = frame,
                   .machine = pop_machine_new(arena, watch->sampled, frame),
                   .slots = pop_balls_new(arena, pop_slot_count(layout)),
                   .slot_errors = POP_NEW(arena, double, pop_slot_count(layout)),
                   .bounds = POP_NEW(arena, double, watch->sampled->output_count),
                   .work = POP_NEW(arena, double, 2 * layout->states),
                   .memories = POP_NEW(arena, struct PopGaugeMemory, watch->condition.gap_count)};
    if (reference->precise) {
        gauge->arithmetic.precision = pop_precise_reference_bits(reference);
        gauge->precise =
            pop_ball_machine_new(arena, watch->sampled, gauge->slots, &gauge->arithmetic);
    }
    pop_gauge_refresh(gauge);
    return gauge;
}

static size_t first_state(const PopGauge *gauge)
{
    return pop_state_slot(&gauge->one->bench->layout, 0, 0);
}

const double *pop_gauge_states(const PopGauge *gauge)
{
    return gauge->frame->values + first_state(gauge);
}

double pop_gauge_margin(const PopGauge *gauge)
{
    size_t output = 2 * gauge->watch->sampled_count;
    return gauge->precise ? pop_ball_value(pop_ball_machine_output(gauge->precise, output))
                          : *pop_machine_output(gauge->machine, output);
}

/* The formulas do not give the slopes in a slide. This puts the values a moment later in their
 * place, and returns how much later. */
static double look_ahead(PopGauge *gauge, PopSample *sample)
{
    const PopIntegration *run = gauge->reference->fine;
    size_t n = run->field->size;
    double lapse = 1e-5 * (run->time - run->from) + 1e-11 * run->time + 1e-300;
    double *states = gauge->frame->values + first_state(gauge);
    double *kept = memcpy(gauge->work, states, n * sizeof(double));
    pop_field_rates(run->field, sample->time, kept, gauge->work + n);
    for (size_t i = 0; i < n; i++)
        states[i] += lapse * gauge->work[n + i];
    gauge->frame->values[POP_TIME_SLOT] += lapse;
    pop_machine_run(gauge->machine);
    for (size_t k = 0; k < gauge->watch->sampled_count; k++)
        sample->slopes[k] = *pop_machine_output(gauge->machine, k);
    gauge->frame->values[POP_TIME_SLOT] = sample->time;
    memcpy(states, kept, n * sizeof(double));
    return lapse;
}

static void measure_precisely(PopGauge *gauge, PopSample *sample)
{
    size_t count = gauge->watch->sampled_count;
    arb_ptr states = gauge->slots + first_state(gauge);
    arb_set_d(gauge->slots, sample->time);
    pop_precise_reference_within(gauge->reference, gauge->slots, states);
    pop_ball_machine_run(gauge->precise);
    for (size_t k = 0; k < count; k++) {
        arb_srcptr ball = pop_ball_machine_output(gauge->precise, k);
        double value = pop_ball_value(ball);
        double error = arb_is_exact(ball) ? 0 : fmax(pop_ball_error(ball), TINY);
        if (arb_is_finite(ball) && !arb_contains_zero(ball)) {
            value = arf_sgn(arb_midref(ball)) * fmin(fmax(fabs(value), TINY), 1 / TINY);
            error = fmin(error, fabs(value) / 2);
        }
        sample->values[k] = value;
        sample->errors[k] = error + 4 * DBL_EPSILON * fabs(value);
        sample->slopes[k] = pop_ball_value(pop_ball_machine_output(gauge->precise, count + k));
    }
    gauge->frame->values[POP_TIME_SLOT] = sample->time;
    for (size_t i = 0; i < gauge->one->bench->layout.states; i++)
        gauge->frame->values[first_state(gauge) + i] = pop_ball_value(states + i);
}

/* An infinite value has no error in doubles, though 1/(1 - p) may be so only by the round-off of p.
 */
static void doubt_poles(PopGauge *gauge, PopSample *sample)
{
    PopArena *scratch = pop_arena_new();
    arb_ptr values = pop_balls_new(scratch, gauge->watch->sampled->output_count);
    arb_set_d(gauge->slots, sample->time);
    for (size_t slot = first_state(gauge);
         slot < first_state(gauge) + gauge->one->bench->layout.states; slot++)
        pop_ball_set(gauge->slots + slot, gauge->frame->values[slot], gauge->slot_errors[slot]);
    pop_balls_evaluate(values, gauge->watch->sampled, gauge->slots,
                       &(PopArithmetic){.precision = 64, .past = gauge->frame->past});
    for (size_t k = 0; k < gauge->watch->condition.gap_count; k++)
        if (isinf(sample->values[k]) && arb_contains_zero(values + k))
            sample->values[k] = (double)NAN;
    pop_arena_free(scratch);
}

void pop_gauge_measure(PopGauge *gauge, PopSample *sample)
{
    if (gauge->precise) {
        measure_precisely(gauge, sample);
        return;
    }
    const PopReference *reference = gauge->reference;
    size_t count = gauge->watch->sampled_count;
    bool at_end = sample->time >= reference->fine->time;
    gauge->frame->values[POP_TIME_SLOT] = sample->time;
    pop_integration_within(reference->fine, sample->time,
                           gauge->frame->values + first_state(gauge));
    for (size_t i = 0; i < gauge->one->bench->layout.states; i++)
        gauge->slot_errors[first_state(gauge) + i] =
            fmax(reference->errors[i], at_end ? 0 : reference->earlier_errors[i]);
    bool has_pole = false;
    double lapse = reference->fine->field->sliding ? look_ahead(gauge, sample) : 0;
    pop_machine_run(gauge->machine);
    pop_machine_bound(gauge->machine, 0, gauge->slot_errors, gauge->bounds);
    for (size_t k = 0; k < count; k++) {
        sample->values[k] = *pop_machine_output(gauge->machine, k);
        sample->slopes[k] = lapse > 0 ? (sample->slopes[k] - sample->values[k]) / lapse
                                      : *pop_machine_output(gauge->machine, count + k);
        sample->errors[k] = gauge->bounds[k];
        has_pole |= isinf(sample->values[k]) != 0;
    }
    if (has_pole && reference->has_stalled)
        doubt_poles(gauge, sample);
}

void pop_gauge_first_signs(PopGauge *gauge, unsigned *signs)
{
    const PopModel *model = gauge->one->bench->model;
    PopArena *scratch = pop_arena_new();
    arb_ptr values = pop_balls_new(scratch, gauge->watch->sampled->output_count);
    arb_zero(gauge->slots);
    for (size_t i = 0; i < model->state_count; i++)
        arb_set(gauge->slots + first_state(gauge) + i,
                gauge->slots + pop_input_slot(model->states[i].initial));
    PopArithmetic arithmetic = {
        .precision = gauge->one->precision, .trust_ties = true, .past = gauge->one->past};
    pop_balls_evaluate(values, gauge->watch->sampled, gauge->slots, &arithmetic);
    for (size_t k = 0; k < gauge->watch->sampled_count; k++) {
        arb_srcptr value = values + k;
        bool is_tight = pop_ball_error(value) < 1e-30;
        if (pop_ball_is_undefined(value))
            signs[k] = 0;
        else if (arb_contains_zero(value))
            signs[k] = is_tight ? POP_ZERO : POP_ANY_SIGN;
        else
            signs[k] = arb_is_positive(value) ? POP_POSITIVE : POP_NEGATIVE;
    }
    pop_arena_free(scratch);
}

static PopCrossing crossing_at(PopGauge *gauge, size_t gap, double time, const double *y)
{
    arb_set_d(gauge->slots, time);
    for (size_t i = 0; i < gauge->one->bench->layout.states; i++)
        arb_set_d(gauge->slots + first_state(gauge) + i, y[i]);
    /* Once the runs have parted, the past is as arbitrary as the states. */
    PopLookback past = gauge->frame->past;
    past.twin = gauge->reference->has_parted ? NULL : past.twin;
    return pop_barrier_crossing(gauge->watch->barriers, gap, gauge->slots, past);
}

static PopCrossing crossing_of(PopGauge *gauge, size_t gap)
{
    /* The past is known only in doubles, so a drift is judged by its size alone. */
    if (gauge->watch->purpose == POP_WATCH_CONSERVATION &&
        pop_uses(gauge->watch->condition.gaps[gap], POP_TRACK))
        return (PopCrossing){POP_ZERO, POP_ZERO, true, false};
    struct PopGaugeMemory *memory = &gauge->memories[gap];
    const PopFlow *flow = gauge->watch->recipe.flow;
    bool is_trusted =
        memory->sightings > SIGHTINGS_TO_TRUST && flow->clock.count + flow->triggers.count == 0;
    if (!is_trusted || memory->sightings % SAMPLES_BETWEEN_CHECKS == 0)
        memory->crossing =
            crossing_at(gauge, gap, gauge->frame->values[POP_TIME_SLOT], pop_gauge_states(gauge));
    memory->sightings = memory->crossing.direction == POP_ZERO ? memory->sightings + 1 : 0;
    return memory->crossing;
}

bool pop_gauge_slides_along(const PopGauge *gauge, size_t gap)
{
    const PopGuard *guard = gauge->reference->fine->field->sliding;
    PopExpr own = pop_unnamed(gauge->watch->condition.gaps[gap]);
    if (!guard || gauge->reference->has_parted)
        return false;
    PopExpr other = guard->gap;
    /* A state that slides is exactly at its threshold, however that is written. */
    for (size_t side = 0; side < 2 && own->op == POP_SUB && guard->state != SIZE_MAX; side++)
        if (own->operands[side] == gauge->one->bench->model->states[guard->state].variable &&
            !pop_varies(own->operands[1 - side]))
            return *pop_machine_output(gauge->machine, gap) == 0;
    if (own->op != POP_SUB || other->op != POP_SUB)
        return own == other;
    PopExpr left = pop_unnamed(own->operands[0]);
    PopExpr right = pop_unnamed(own->operands[1]);
    return (left == other->operands[0] && right == other->operands[1]) ||
           (left == other->operands[1] && right == other->operands[0]);
}

/* The gap is within its error of 0, and had the signs `before` a moment ago. */
static unsigned signs_near_zero(PopGauge *gauge, size_t gap, unsigned before)
{
    unsigned side = before & ~(unsigned)POP_ZERO;
    const PopReference *reference = gauge->reference;
    if (pop_gauge_slides_along(gauge, gap))
        return POP_ZERO;
    if (before == 0 || side == (POP_NEGATIVE | POP_POSITIVE))
        return POP_ANY_SIGN;
    if (side != 0 && side == gauge->watch->event_sides[gap])
        return side | POP_ZERO;
    PopCrossing crossing = crossing_of(gauge, gap);
    if (crossing.direction == POP_ZERO && (crossing.later & ~(unsigned)POP_ZERO))
        return before | POP_ZERO | crossing.later;
    if (crossing.direction == POP_ZERO)
        return crossing.is_smooth ? before : before | POP_ZERO;
    /* The formulas do not give the flow of a slide. */
    if (reference->fine->field->sliding)
        return POP_ANY_SIGN;
    /* Once the runs have parted, the place where the flow was looked at is arbitrary. */
    if (crossing.direction == 0 || (reference->has_parted && !crossing.is_state))
        return POP_ANY_SIGN;
    if (side != 0 && side != crossing.direction)
        return POP_ANY_SIGN;
    /* The flow may have turned back only just now. */
    unsigned earlier = crossing_at(gauge, gap, reference->fine->from, reference->before).direction;
    return before | crossing.direction |
           (earlier == POP_ZERO || earlier == crossing.direction ? 0 : POP_ANY_SIGN);
}

/* On the threshold itself, a formula that switches there has the value of one side at best. */
static bool reads_slide(const PopGauge *gauge, size_t gap)
{
    return gauge->reference->fine->field->sliding && gauge->watch->has_jumps[gap];
}

void pop_gauge_signs(PopGauge *gauge, const PopSample *sample, const unsigned *before,
                     unsigned *signs)
{
    for (size_t k = 0; k < gauge->watch->sampled_count; k++) {
        double value = sample->values[k];
        if (isnan(value))
            signs[k] = 0;
        else if (fabs(value) > sample->errors[k])
            signs[k] = value > 0 ? POP_POSITIVE : POP_NEGATIVE;
        else if (sample->errors[k] == 0 || (value == 0 && k < gauge->watch->condition.gap_count &&
                                            !pop_varies(gauge->watch->condition.gaps[k])))
            signs[k] = POP_ZERO;
        else if (k < gauge->watch->condition.gap_count)
            signs[k] = signs_near_zero(gauge, k, before[k]);
        else
            signs[k] = POP_ANY_SIGN;
        if (!isnan(value) && k < gauge->watch->condition.gap_count && reads_slide(gauge, k))
            signs[k] = POP_ANY_SIGN;
    }
}
