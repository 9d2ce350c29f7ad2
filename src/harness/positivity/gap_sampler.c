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

/* The share of the time within which a turning point is located. */
static const double TIME_RESOLUTION = 1e-13;

struct PopGapSamplerMemory {
    PopCrossing crossing;
    size_t sightings;
};

void pop_gap_sampler_refresh(PopGapSampler *sampler)
{
    size_t count = sampler->one->setup->layout.inputs;
    const double *inputs = sampler->reference->fine->field->frame->values + pop_input_slot(0);
    memcpy(sampler->frame->values + pop_input_slot(0), inputs, count * sizeof(double));
    for (size_t i = 0; i < count; i++) {
        size_t slot = pop_input_slot(i);
        if (inputs[i] == sampler->one->inputs[i])
            arb_set(sampler->slots + slot, sampler->one->slots + slot);
        else
            pop_ball_set_decimal(sampler->slots + slot, inputs[i], sampler->one->precision);
        sampler->slot_errors[slot] = pop_ball_error(sampler->slots + slot);
    }
    memset(sampler->memories, 0, sampler->monitor->condition.gap_count * sizeof *sampler->memories);
    pop_machine_prepare(sampler->machine);
    if (sampler->precise)
        pop_ball_machine_prepare(sampler->precise);
}

PopGapSampler *pop_gap_sampler_new(PopArena *arena, const PopMonitor *monitor, const PopCase *one,
                                   PopReference *reference)
{
    const PopLayout *layout = &one->setup->layout;
    PopFrame *frame = pop_frame_new(arena, layout, 1);
    frame->past = pop_reference_lookback(reference);
    PopGapSampler *sampler = POP_NEW(arena, PopGapSampler, 1);
    *sampler = (PopGapSampler){
        .monitor = monitor,
        .one = one,
        .reference = reference,
        .frame = frame,
        .machine = pop_machine_new(arena, monitor->sampled, frame),
        .slots = pop_balls_new(arena, pop_slot_count(layout)),
        .slot_errors = POP_NEW(arena, double, pop_slot_count(layout)),
        .bounds = POP_NEW(arena, double, monitor->sampled->output_count),
        .work = POP_NEW(arena, double, 2 * layout->states),
        .memories = POP_NEW(arena, struct PopGapSamplerMemory, monitor->condition.gap_count)};
    if (reference->precise) {
        sampler->arithmetic.precision = pop_precise_reference_bits(reference);
        sampler->precise =
            pop_ball_machine_new(arena, monitor->sampled, sampler->slots, &sampler->arithmetic);
    }
    pop_gap_sampler_refresh(sampler);
    return sampler;
}

static size_t first_state(const PopGapSampler *sampler)
{
    return pop_state_slot(&sampler->one->setup->layout, 0, 0);
}

const double *pop_gap_sampler_states(const PopGapSampler *sampler)
{
    return sampler->frame->values + first_state(sampler);
}

double pop_gap_sampler_margin(const PopGapSampler *sampler)
{
    size_t output = 2 * sampler->monitor->sampled_count;
    return sampler->precise ? pop_ball_value(pop_ball_machine_output(sampler->precise, output))
                            : *pop_machine_output(sampler->machine, output);
}

/* The formulas do not give the slopes in a slide. This puts the values a moment later in their
 * place, and returns how much later. */
static double look_ahead(PopGapSampler *sampler, PopSample *sample)
{
    const PopIntegration *run = sampler->reference->fine;
    size_t n = run->field->size;
    double lapse = 1e-5 * (run->time - run->from) + 1e-11 * run->time + 1e-300;
    double *states = sampler->frame->values + first_state(sampler);
    double *kept = memcpy(sampler->work, states, n * sizeof(double));
    pop_field_rates(run->field, sample->time, kept, sampler->work + n);
    for (size_t i = 0; i < n; i++)
        states[i] += lapse * sampler->work[n + i];
    sampler->frame->values[POP_TIME_SLOT] += lapse;
    pop_machine_run(sampler->machine);
    for (size_t k = 0; k < sampler->monitor->sampled_count; k++)
        sample->slopes[k] = *pop_machine_output(sampler->machine, k);
    sampler->frame->values[POP_TIME_SLOT] = sample->time;
    memcpy(states, kept, n * sizeof(double));
    return lapse;
}

static void measure_precisely(PopGapSampler *sampler, PopSample *sample)
{
    size_t count = sampler->monitor->sampled_count;
    arb_ptr states = sampler->slots + first_state(sampler);
    arb_set_d(sampler->slots, sample->time);
    pop_precise_reference_within(sampler->reference, sampler->slots, states);
    pop_ball_machine_run(sampler->precise);
    for (size_t k = 0; k < count; k++) {
        arb_srcptr ball = pop_ball_machine_output(sampler->precise, k);
        double value = pop_ball_value(ball);
        double error = arb_is_exact(ball) ? 0 : fmax(pop_ball_error(ball), TINY);
        if (arb_is_finite(ball) && !arb_contains_zero(ball)) {
            value = arf_sgn(arb_midref(ball)) * fmin(fmax(fabs(value), TINY), 1 / TINY);
            error = fmin(error, fabs(value) / 2);
        }
        sample->values[k] = value;
        double slope = pop_ball_value(pop_ball_machine_output(sampler->precise, count + k));
        sample->slopes[k] = slope;
        /* Times are doubles, so a gap may dip through 0 and back between two of them. */
        double unseen = isfinite(slope) ? fabs(slope) * TIME_RESOLUTION * sample->time : 0;
        sample->errors[k] = error + 4 * DBL_EPSILON * fabs(value) + unseen;
    }
    sampler->frame->values[POP_TIME_SLOT] = sample->time;
    for (size_t i = 0; i < sampler->one->setup->layout.states; i++)
        sampler->frame->values[first_state(sampler) + i] = pop_ball_value(states + i);
}

/* An infinite value has no error in doubles, though 1/(1 - p) may be so only by the round-off of p.
 */
static void doubt_poles(PopGapSampler *sampler, PopSample *sample)
{
    PopArena *scratch = pop_arena_new();
    arb_ptr values = pop_balls_new(scratch, sampler->monitor->sampled->output_count);
    arb_set_d(sampler->slots, sample->time);
    for (size_t slot = first_state(sampler);
         slot < first_state(sampler) + sampler->one->setup->layout.states; slot++)
        pop_ball_set(sampler->slots + slot, sampler->frame->values[slot],
                     sampler->slot_errors[slot]);
    pop_balls_evaluate(values, sampler->monitor->sampled, sampler->slots,
                       &(PopArithmetic){.precision = 64, .past = sampler->frame->past});
    for (size_t k = 0; k < sampler->monitor->condition.gap_count; k++)
        if (isinf(sample->values[k]) && arb_contains_zero(values + k))
            sample->values[k] = (double)NAN;
    pop_arena_free(scratch);
}

void pop_gap_sampler_measure(PopGapSampler *sampler, PopSample *sample)
{
    if (sampler->precise) {
        measure_precisely(sampler, sample);
        return;
    }
    const PopReference *reference = sampler->reference;
    size_t count = sampler->monitor->sampled_count;
    bool at_end = sample->time >= reference->fine->time;
    sampler->frame->values[POP_TIME_SLOT] = sample->time;
    pop_integration_within(reference->fine, sample->time,
                           sampler->frame->values + first_state(sampler));
    for (size_t i = 0; i < sampler->one->setup->layout.states; i++)
        sampler->slot_errors[first_state(sampler) + i] =
            fmax(reference->errors[i], at_end ? 0 : reference->earlier_errors[i]);
    bool has_pole = false;
    double lapse = reference->fine->field->sliding ? look_ahead(sampler, sample) : 0;
    pop_machine_run(sampler->machine);
    pop_machine_bound(sampler->machine, 0, sampler->slot_errors, sampler->bounds);
    for (size_t k = 0; k < count; k++) {
        sample->values[k] = *pop_machine_output(sampler->machine, k);
        sample->slopes[k] = lapse > 0 ? (sample->slopes[k] - sample->values[k]) / lapse
                                      : *pop_machine_output(sampler->machine, count + k);
        sample->errors[k] = sampler->bounds[k];
        has_pole |= isinf(sample->values[k]) != 0;
    }
    if (has_pole && reference->has_stalled)
        doubt_poles(sampler, sample);
}

void pop_gap_sampler_first_signs(PopGapSampler *sampler, unsigned *signs)
{
    const PopModel *model = sampler->one->setup->model;
    PopArena *scratch = pop_arena_new();
    arb_ptr values = pop_balls_new(scratch, sampler->monitor->sampled->output_count);
    arb_zero(sampler->slots);
    for (size_t i = 0; i < model->state_count; i++)
        arb_set(sampler->slots + first_state(sampler) + i,
                sampler->slots + pop_input_slot(model->states[i].initial));
    PopArithmetic arithmetic = {
        .precision = sampler->one->precision, .trust_ties = true, .past = sampler->one->past};
    pop_balls_evaluate(values, sampler->monitor->sampled, sampler->slots, &arithmetic);
    for (size_t k = 0; k < sampler->monitor->sampled_count; k++) {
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

static PopCrossing crossing_at(PopGapSampler *sampler, size_t gap, double time, const double *y)
{
    arb_set_d(sampler->slots, time);
    for (size_t i = 0; i < sampler->one->setup->layout.states; i++)
        arb_set_d(sampler->slots + first_state(sampler) + i, y[i]);
    /* Once the runs have parted, the past is as arbitrary as the states. */
    PopLookback past = sampler->frame->past;
    past.twin = sampler->reference->has_parted ? NULL : past.twin;
    return pop_barrier_crossing(sampler->monitor->barriers, gap, sampler->slots, past);
}

static PopCrossing crossing_of(PopGapSampler *sampler, size_t gap)
{
    /* The past is known only in doubles, so a drift is judged by its size alone. */
    if (sampler->monitor->purpose == POP_MONITOR_CONSERVATION &&
        pop_uses(sampler->monitor->condition.gaps[gap], POP_TRACK))
        return (PopCrossing){POP_ZERO, POP_ZERO, true, false};
    struct PopGapSamplerMemory *memory = &sampler->memories[gap];
    const PopFlow *flow = sampler->monitor->recipe.flow;
    bool is_trusted =
        memory->sightings > SIGHTINGS_TO_TRUST && flow->clock.count + flow->triggers.count == 0;
    if (!is_trusted || memory->sightings % SAMPLES_BETWEEN_CHECKS == 0)
        memory->crossing = crossing_at(sampler, gap, sampler->frame->values[POP_TIME_SLOT],
                                       pop_gap_sampler_states(sampler));
    memory->sightings = memory->crossing.direction == POP_ZERO ? memory->sightings + 1 : 0;
    return memory->crossing;
}

bool pop_gap_sampler_slides_along(const PopGapSampler *sampler, size_t gap)
{
    const PopGuard *guard = sampler->reference->fine->field->sliding;
    PopExpr own = pop_unnamed(sampler->monitor->condition.gaps[gap]);
    if (!guard || sampler->reference->has_parted)
        return false;
    PopExpr other = guard->gap;
    /* A state that slides is exactly at its threshold, however that is written. */
    for (size_t side = 0; side < 2 && own->op == POP_SUB && guard->state != SIZE_MAX; side++)
        if (own->operands[side] == sampler->one->setup->model->states[guard->state].variable &&
            !pop_varies(own->operands[1 - side]))
            return *pop_machine_output(sampler->machine, gap) == 0;
    if (own->op != POP_SUB || other->op != POP_SUB)
        return own == other;
    PopExpr left = pop_unnamed(own->operands[0]);
    PopExpr right = pop_unnamed(own->operands[1]);
    return (left == other->operands[0] && right == other->operands[1]) ||
           (left == other->operands[1] && right == other->operands[0]);
}

static bool meets_pole(const PopGapSampler *sampler, size_t gap)
{
    const PopReference *reference = sampler->reference;
    return pop_barrier_meets_pole(sampler->monitor->barriers, gap, sampler->frame->values,
                                  reference->fine, reference->before);
}

/* The gap is within its error of 0, and had the signs `before` a moment ago. */
static unsigned signs_near_zero(PopGapSampler *sampler, size_t gap, unsigned before)
{
    unsigned side = before & ~(unsigned)POP_ZERO;
    const PopReference *reference = sampler->reference;
    if (pop_gap_sampler_slides_along(sampler, gap))
        return POP_ZERO;
    if (before == 0 || side == (POP_NEGATIVE | POP_POSITIVE))
        return POP_ANY_SIGN;
    if (side != 0 && side == sampler->monitor->event_sides[gap])
        return side | POP_ZERO;
    PopCrossing crossing = crossing_of(sampler, gap);
    if (crossing.direction == POP_ZERO && (crossing.later & ~(unsigned)POP_ZERO))
        return before | POP_ZERO | crossing.later;
    if (crossing.direction == POP_ZERO)
        return crossing.is_smooth && (side == 0 || !meets_pole(sampler, gap)) ? before
                                                                              : before | POP_ZERO;
    /* The formulas do not give the flow of a slide. */
    if (reference->fine->field->sliding)
        return POP_ANY_SIGN;
    /* Once the runs have parted, the place where the flow was looked at is arbitrary. */
    if (crossing.direction == 0 || (reference->has_parted && !crossing.is_state))
        return POP_ANY_SIGN;
    if (side != 0 && side != crossing.direction)
        return POP_ANY_SIGN;
    /* The flow may have turned back only just now. */
    unsigned earlier =
        crossing_at(sampler, gap, reference->fine->from, reference->before).direction;
    return before | crossing.direction |
           (earlier == POP_ZERO || earlier == crossing.direction ? 0 : POP_ANY_SIGN);
}

/* On the threshold itself, a formula that switches there has the value of one side at best. */
static bool reads_slide(const PopGapSampler *sampler, size_t gap)
{
    return sampler->reference->fine->field->sliding && sampler->monitor->has_jumps[gap];
}

void pop_gap_sampler_signs(PopGapSampler *sampler, const PopSample *sample, const unsigned *before,
                           unsigned *signs)
{
    for (size_t k = 0; k < sampler->monitor->sampled_count; k++) {
        double value = sample->values[k];
        if (isnan(value))
            signs[k] = 0;
        else if (fabs(value) > sample->errors[k])
            signs[k] = value > 0 ? POP_POSITIVE : POP_NEGATIVE;
        else if (sample->errors[k] == 0 ||
                 (value == 0 && k < sampler->monitor->condition.gap_count &&
                  !pop_varies(sampler->monitor->condition.gaps[k])))
            signs[k] = POP_ZERO;
        else if (k < sampler->monitor->condition.gap_count)
            signs[k] = signs_near_zero(sampler, k, before[k]);
        else
            signs[k] = POP_ANY_SIGN;
        if (!isnan(value) && k < sampler->monitor->condition.gap_count && reads_slide(sampler, k))
            signs[k] = POP_ANY_SIGN;
    }
}
