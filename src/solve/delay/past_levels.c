#include "solve/delay/past_levels.h"

#include "base/number.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* After so many delays the solution is smoother than any built-in scheme can tell. */
enum { GENERATIONS = 4, BLOCK_LEVELS = 256, MOST_NUMBERS = 50000000, MOST_READS = 200000000 };

struct PopLevelPast {
    PopPast base;
    PopInterpolation interpolation;
    PopFrame *frame;
    PopMachine *lags;
    double stride;
    /* The model's rates at time 0, for a first step that is longer than a delay. */
    double *first_rates;
    bool has_foreseen;
    /* Blocks of levels. One that is no longer needed moves to the end of the list. */
    double **blocks;
    size_t block_count, first_block, count;
    /* Breaking points lie on the multiples of this many steps, up to a level. 0 for none. */
    double period, last_break;
    const char *trouble;
};

bool pop_is_whole_count(double steps)
{
    return fabs(steps - round(steps)) <= 1e-10 + 64 * DBL_EPSILON * fabs(steps);
}

PopLevelWeights pop_level_weights(double position, double oldest, double newest, size_t degree,
                                  bool of_slope)
{
    /* Beyond the newest level, a higher degree would make the scheme unstable. */
    double span = fmin(fmin((double)degree, position > newest ? 3 : HUGE_VAL), newest - oldest);
    /* Half-way between two choices, round-off must not decide. */
    PopLevelWeights rule = {
        fmax(fmin(floor(position - (span - 1) / 2 + 1e-6), newest - span), oldest),
        (size_t)span + 1,
        {0}};
    for (size_t k = 0; k < rule.count; k++) {
        double value = 1;
        double slope = 0;
        for (size_t j = 0; j < rule.count; j++) {
            double gap = (double)k - (double)j;
            double factor = j == k ? 1 : (position - rule.first - (double)j) / gap;
            slope = j == k ? slope : slope * factor + value / gap;
            value *= factor;
        }
        rule.weights[k] = of_slope ? slope : value;
    }
    return rule;
}

static double level_at(const PopLevelPast *past, double level, size_t state)
{
    size_t block = (size_t)level / BLOCK_LEVELS;
    if (block < past->first_block)
        return (double)NAN;
    return past->blocks[block - past->first_block]
                       [(size_t)level % BLOCK_LEVELS * past->base.plan->layout.states + state];
}

static double interpolate(const PopLevelPast *past, PopTrack track, double position, double cell)
{
    double oldest = 0;
    double newest = fmax((double)past->count - 1, past->has_foreseen ? POP_FORESEEN_LEVELS : 0);
    cell = fmax(fmin(cell, newest - 1), 0);
    /* Just after a breaking point, too few levels would do more harm than its slight kink. */
    if (past->period > 0 && position <= newest) {
        oldest = fmin(floor(cell / past->period) * past->period, past->last_break);
        newest = oldest < past->last_break ? fmin(newest, oldest + past->period) : newest;
    }
    PopLevelWeights rule =
        pop_level_weights(position, oldest, newest, past->interpolation.degree, track.order > 0);
    /* In differences, so that a constant is met exactly. */
    double nearest = level_at(past, cell, track.index);
    double sum = 0;
    for (size_t k = 0; k < rule.count; k++)
        sum += rule.weights[k] * (level_at(past, rule.first + (double)k, track.index) - nearest);
    if (newest == 0 && isfinite(past->first_rates[track.index]))
        sum = past->stride * past->first_rates[track.index] * (track.order > 0 ? 1 : position);
    if (track.order > 0)
        return track.order == 1 ? sum / past->stride : 0;
    bool is_held = past->interpolation.keeps_sign && nearest + sum < 0 && nearest >= 0 &&
                   level_at(past, fmin(cell + 1, newest), track.index) >= 0;
    return is_held ? 0 : nearest + sum;
}

static double read_state(PopPast *base, PopTrack track, double time, double hint)
{
    PopLevelPast *past = (PopLevelPast *)base;
    double newest = (double)past->count - 1;
    double position = time / past->stride;
    bool is_on_level =
        fabs(position - round(position)) <= 1e-10 + 64 * DBL_EPSILON * (newest + fabs(position));
    position = is_on_level ? round(position) : position;
    if (track.access == POP_AT_LEVEL && (!is_on_level || position > newest))
        past->trouble =
            is_on_level
                ? "the scheme reads a delayed level that is not yet computed"
                : "the scheme reads a delayed level, but the delay is no whole number of steps";
    if (past->trouble || !isfinite(position))
        return (double)NAN;
    /* A stage at the end of a step belongs to what lies before a jump. */
    bool from_left =
        is_on_level && track.access != POP_AT_LEVEL && hint > (newest + 0.75) * past->stride;
    if (position < 0 || (position == 0 && from_left)) {
        bool is_nudged = is_on_level && base->plan->history_switches->output_count > 0;
        double nudge = track.access == POP_AT_LEVEL || !is_nudged ? 0 : from_left ? -1e-9 : 1e-9;
        return pop_past_history(
            base, track,
            is_nudged ? pop_round_to_digits((position + nudge) * past->stride, 15) : time);
    }
    if (is_on_level && track.order == 0 && position <= newest)
        return level_at(past, position, track.index);
    return interpolate(past, track, from_left ? position - 1e-9 * (track.order > 0) : position,
                       floor(position) - from_left);
}

static double common_divisor(double a, double b)
{
    return b == 0 ? a : common_divisor(b, fmod(a, b));
}

static void find_breaks(PopLevelPast *past)
{
    PopPast *base = &past->base;
    const PopPastPlan *plan = base->plan;
    size_t count = plan->lags.times->output_count;
    const double *delays = pop_constant_delays(base->arena, plan->model, &plan->lags, base->inputs);
    double *times = POP_NEW(base->arena, double, GENERATIONS *count);
    size_t time_count = 0;
    for (size_t k = 0; k < count + base->break_count; k++) {
        double steps = (k < count ? delays[k] : -base->breaks[k - count].time) / past->stride;
        if (steps > 0 && pop_is_whole_count(steps)) {
            past->period = common_divisor(round(steps), past->period);
            past->last_break = fmax(past->last_break, GENERATIONS * round(steps));
        }
        for (int generation = 1; k < count && steps > 0 && generation <= GENERATIONS; generation++)
            times[time_count++] = generation * delays[k];
    }
    past->period = past->period >= fmin((double)past->interpolation.degree, 3) ? past->period : 0;
    past->last_break = plan->is_neutral ? HUGE_VAL : past->last_break;
    pop_sort_numbers(times, time_count);
    for (size_t k = 0; k < time_count; k++)
        pop_past_add_break(base, (PopBreak){times[k], 1});
}

PopLevelPast *pop_level_past_new(PopArena *arena, const PopPastPlan *plan,
                                 PopInterpolation interpolation, PopFrame *frame)
{
    const double *inputs = frame->values + pop_input_slot(0);
    PopLevelPast *past = POP_NEW(arena, PopLevelPast, 1);
    *past = (PopLevelPast){.interpolation = interpolation,
                           .frame = frame,
                           .lags = pop_machine_new(arena, plan->lags.times, frame),
                           .stride = inputs[POP_DT],
                           .first_rates = POP_NEW(arena, double, plan->layout.states)};
    pop_past_init(arena, &past->base, plan, inputs);
    past->base.read_state = read_state;
    past->base.tolerance = 0;
    find_breaks(past);
    frame->past = pop_past_lookback(&past->base);
    return past;
}

static void make_room(PopLevelPast *past)
{
    size_t n = past->base.plan->layout.states;
    double needed =
        (double)past->count - past->base.longest / past->stride - 2 * POP_WIDEST_INTERPOLATION;
    if ((double)((past->first_block + 1) * BLOCK_LEVELS) < needed) {
        double *oldest = past->blocks[0];
        memmove(past->blocks, past->blocks + 1, (past->block_count - 1) * sizeof(double *));
        past->blocks[past->block_count - 1] = oldest;
        past->first_block++;
        return;
    }
    *POP_APPEND(past->base.arena, past->blocks, past->block_count) =
        POP_NEW(past->base.arena, double, BLOCK_LEVELS *n);
    if (past->block_count * BLOCK_LEVELS * n > MOST_NUMBERS)
        past->trouble = "the past that must be kept is beyond the limit of 5e7 numbers";
}

void pop_level_past_add(PopLevelPast *past, const double *y)
{
    size_t n = past->base.plan->layout.states;
    if (past->count % BLOCK_LEVELS == 0)
        make_room(past);
    memcpy(past->blocks[past->block_count - 1] + past->count++ % BLOCK_LEVELS * n, y,
           n * sizeof(double));
    if (past->count == 1) {
        PopMachine *rates = pop_machine_new(past->base.arena, past->base.plan->rates, past->frame);
        pop_machine_prepare(rates);
        pop_machine_evaluate(rates, 0, past->first_rates);
    }
    if (past->base.reads > MOST_READS)
        past->trouble = "the run has spent its budget of values read from the past";
    if (past->count > 1 && past->base.plan->lags.all_are_constant)
        return;
    pop_machine_prepare(past->lags);
    pop_machine_run(past->lags);
    if (pop_looks_ahead(past->base.plan, past->lags, past->frame->values[POP_TIME_SLOT]))
        past->trouble = "a delay turns negative";
}

void pop_level_past_foresee(PopLevelPast *past, const double *levels)
{
    size_t n = past->base.plan->layout.states;
    memcpy(past->blocks[0] + n, levels, POP_FORESEEN_LEVELS * n * sizeof(double));
    past->has_foreseen = true;
}

const char *pop_level_past_trouble(const PopLevelPast *past)
{
    return past->trouble;
}
