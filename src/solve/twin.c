#include "solve/twin.h"

#include "base/number.h"
#include "base/vector.h"
#include "base/work.h"
#include "eval/formulas.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* The twin is held at FLOOR, and is clear of it above AFLOAT. */
static const double FLOOR = 1e-250, AFLOAT = 1e-235, NEAR_FLOOR = 1e-100;
/* A value that moves by a smaller share of itself may have its motion rounded away step after step.
 * That is a bias, so its disturbances all go one way. */
static const double STAGNANT = 32 * DBL_EPSILON;
static const double BLURRED = 1e-6, PARTED = 0.02, SAFETY = 4, NOISE = 1e-9;

struct PopTwin {
    size_t count, lanes, step;
    double *before;
};

PopTwin *pop_twin_new(PopArena *arena, const double *start, size_t count, size_t lanes)
{
    PopTwin *twin = POP_NEW(arena, PopTwin, 1);
    *twin = (PopTwin){count, lanes, 0, POP_COPY(arena, double, start, count *lanes)};
    return twin;
}

/* A number with so few bits set is exact, as the sums of a counter are; unless it has just come of
 * one that was not. */
static inline bool are_short(double a, double b)
{
    uint64_t bits[2];
    memcpy(bits, &a, sizeof a);
    memcpy(bits + 1, &b, sizeof b);
    return (bits[0] | bits[1]) << 32U == 0;
}

static inline double disturbed(double y, double before, double share)
{
    double factor = fabs(y - before) < STAGNANT * fabs(y) ? 1 - fabs(share) : 1 + share;
    double moved = are_short(y, before) ? y : y * factor;
    /* The disturbance itself must not make it pass for exact. */
    moved = are_short(moved, moved) & (moved != y) ? moved * factor : moved;
    bool sinks = (fabs(y) < FLOOR) & (before != 0) & ((y != 0) | (fabs(before) < NEAR_FLOOR));
    return sinks ? copysign(FLOOR, y != 0 ? y : before) : moved;
}

POP_FOR_EACH_PROCESSOR
static void disturb(const PopTwin *twin, double *restrict y, double *restrict before)
{
    static const double shares[] = {-2 * DBL_EPSILON, -DBL_EPSILON, DBL_EPSILON, 2 * DBL_EPSILON};
    for (size_t i = 0; i < twin->count; i++, y += twin->lanes, before += twin->lanes) {
        double share = shares[pop_mix(twin->step * twin->count + i) % 4];
#pragma omp simd
        for (size_t lane = 0; lane < twin->lanes; lane++)
            before[lane] = y[lane] = disturbed(y[lane], before[lane], share);
    }
}

void pop_twin_disturb(PopTwin *twin, double *y)
{
    twin->step++;
    pop_work_spend(twin->count * (4 + twin->lanes / 2));
    disturb(twin, y, twin->before);
}

void pop_twin_doubt_start(double *y, size_t stride, const PopModel *model, arb_srcptr slots)
{
    arb_t rounded;
    arb_init(rounded);
    for (size_t i = 0; i < model->state_count; i++, y += stride) {
        arb_srcptr start = slots + pop_input_slot(model->states[i].initial);
        arb_set_d(rounded, *y);
        if (*y == round(*y) && *y == pop_ball_value(start) && !arb_contains(start, rounded))
            *y += (arb_gt(start, rounded) ? 1 : -1) * fmax(2 * DBL_EPSILON * fabs(*y), FLOOR);
    }
    arb_clear(rounded);
}

/* For each value. Doubles stand for flags, which lets the loop run on vectors. */
struct PopDrift {
    size_t states, nodes, lanes;
    double *before, *peaks, *widest;
    /* 1 once it has been near underflow, and 2 once it has come back with other digits. */
    double *sinking;
    /* 1 once it has moved, and 2 once it has come to rest. */
    double *resting;
    bool has_begun;
};

PopDrift *pop_drift_new(PopArena *arena, size_t states, size_t nodes, size_t lanes)
{
    size_t size = states * nodes * lanes;
    PopDrift *drift = POP_NEW(arena, PopDrift, 1);
    *drift = (PopDrift){.states = states,
                        .nodes = nodes,
                        .lanes = lanes,
                        .before = POP_NEW(arena, double, size),
                        .peaks = POP_NEW(arena, double, size),
                        .widest = POP_NEW(arena, double, size),
                        .sinking = POP_NEW(arena, double, size),
                        .resting = POP_NEW(arena, double, size)};
    return drift;
}

POP_FOR_EACH_PROCESSOR
static void measure(const PopDrift *drift, const double *restrict y, const double *restrict twin,
                    size_t count)
{
    double *restrict before = drift->before;
    double *restrict peaks = drift->peaks;
    double *restrict widest = drift->widest;
    double *restrict sinking = drift->sinking;
    double *restrict resting = drift->resting;
#pragma omp simd
    for (size_t at = 0; at < count; at++) {
        double size = fabs(y[at]);
        double other = fabs(twin[at]);
        double gap = fabs(y[at] - twin[at]);
        double is_off = ((other > AFLOAT) & (gap > BLURRED * other)) ? 2 * sinking[at] : 0;
        double is_low = ((other > 0) & (other < AFLOAT)) ? 1 : 0;
        double rests = fabs(y[at] - before[at]) < STAGNANT * size ? 2 * resting[at] : 0;
        double moves = fabs(y[at] - before[at]) > STAGNANT * size ? 1 : 0;
        peaks[at] = pop_greater(size, peaks[at]);
        widest[at] = pop_greater(gap <= DBL_MAX ? gap : DBL_MAX, widest[at]);
        sinking[at] = pop_greater(pop_greater(is_off > 2 ? 2 : is_off, is_low), sinking[at]);
        resting[at] = pop_greater(pop_greater(rests > 2 ? 2 : rests, moves), resting[at]);
        before[at] = y[at];
    }
}

void pop_drift_measure(PopDrift *drift, const double *y, const double *twin)
{
    size_t count = drift->states * drift->nodes * drift->lanes;
    if (!drift->has_begun)
        memcpy(drift->before, y, count * sizeof(double));
    drift->has_begun = true;
    pop_work_spend(10 + count);
    measure(drift, y, twin, count);
}

PopGaps pop_drift_gaps(const PopDrift *drift, size_t lane)
{
    size_t stride = drift->nodes * drift->lanes;
    PopGaps gaps = {0};
    double largest = 0;
    for (size_t at = lane; at < drift->states * stride; at += drift->lanes)
        largest = fmax(largest, drift->peaks[at]);
    for (size_t i = 0; i < drift->states; i++) {
        /* A state that is only the round-off of others has no digits to lose. */
        double peak = fmax(NOISE * largest, AFLOAT);
        double widest = 0;
        for (size_t at = i * stride + lane; at < (i + 1) * stride; at += drift->lanes) {
            peak = fmax(peak, drift->peaks[at]);
            widest = fmax(widest, drift->widest[at]);
            gaps.has_resurfaced |= drift->sinking[at] > 1;
            gaps.has_stalled |= drift->resting[at] > 1;
        }
        gaps.widest = fmax(gaps.widest, widest);
        gaps.worst_state = widest / peak > gaps.spread ? i : gaps.worst_state;
        gaps.spread = fmax(gaps.spread, widest / peak);
    }
    return gaps;
}

bool pop_gaps_blur(PopGaps gaps, double margin, double allowance)
{
    return gaps.has_resurfaced || gaps.spread > BLURRED ||
           (gaps.spread > SAFETY * allowance && margin < SAFETY * gaps.widest);
}

bool pop_gaps_hide_delay(PopGaps gaps)
{
    return (gaps.has_stalled || gaps.has_resurfaced) && gaps.spread > PARTED;
}

bool pop_margins_agree(double margin, double twin_margin)
{
    return margin == twin_margin || SAFETY * fabs(margin - twin_margin) <= margin;
}
