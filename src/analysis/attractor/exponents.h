/* Lyapunov exponents: as averages along an orbit, or from the multipliers of a cycle. */
#ifndef POP_ANALYSIS_ATTRACTOR_EXPONENTS_H
#define POP_ANALYSIS_ATTRACTOR_EXPONENTS_H

#include "analysis/attractor/motion.h"

typedef struct {
    double value, error;
    /* The tangent vanished to round-off, so the exponent is at most the value. */
    bool is_upper_bound;
} PopExponent;

enum { POP_CHECKPOINTS = 32 };

/* The growths of the tangents at evenly spaced times from the start. */
typedef struct {
    size_t count;
    double times[POP_CHECKPOINTS + 1];
    double *logs;
} PopGrowth;

PopGrowth pop_growth_new(PopArena *arena, size_t count);
void pop_growth_record(PopGrowth *growth, size_t checkpoint, const PopMotion *motion);

/* Keeps every second checkpoint, to make room for a run of twice the length. */
void pop_growth_thin(PopGrowth *growth);

/* Leaves out the first eighth of the run. The error is four standard errors by batch means, plus
 * what a transient or a bounded swing could add. */
PopExponent pop_growth_exponent(const PopGrowth *growth, size_t k);

/* All the exponents of the cycle that the motion is on, per unit of its time, falling. NULL if the
 * tangents cannot be carried round it within `budget` steps. */
PopExponent *pop_cycle_exponents(PopMotion *motion, double period, size_t budget);

/* What two runs say together. Averages are pooled; otherwise the first is the better. */
PopExponent pop_exponent_of_both(PopExponent first, PopExponent second, bool are_averages);

#endif
