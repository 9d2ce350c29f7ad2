/* One run of a scheme or a map at high precision, for what doubles cannot settle.
 *
 * Balls would widen at every step until they said nothing. So each step starts from midpoints, and
 * a twin at half the precision measures the error that has built up. Exponents are unbounded:
 * nothing underflows or overflows. */
#ifndef POP_SOLVE_SCHEME_PRECISE_RUN_H
#define POP_SOLVE_SCHEME_PRECISE_RUN_H

#include "eval/ball.h"
#include "solve/scheme/run.h"

typedef struct PopPreciseTrack PopPreciseTrack;

typedef struct {
    /* The time, the inputs and the states, with their errors as radii. */
    arb_ptr slots;
    arb_ptr y;
    size_t step;
    /* An implicit equation had no solution, or the first levels could not be found. */
    bool has_failed;
    /* The twins have drifted so far apart that overlapping balls are no longer ties. */
    bool is_blurred;
    /* A value that had cancelled to nothing was taken to be exactly 0. */
    bool has_cancelled;
    /* Whether ties may be trusted as far as those of a formula. */
    bool is_sharp;
    bool fired;

    PopPreciseTrack *fine, *coarse;
    PopRun *guide;
    slong precision;
    uint64_t first_work;
} PopPreciseRun;

/* `slots` holds the inputs as balls of the given precision, and `inputs` holds them as doubles. */
PopPreciseRun *pop_precise_run_new(PopArena *arena, const PopRecipe *recipe, arb_srcptr slots,
                                   const double *inputs, slong precision);

/* How many steps can be afforded at most. */
size_t pop_precise_budget(const PopMethod *method, PopEffort effort);

/* Whether the work since it began, that of reading it included, has come to a few seconds'. */
bool pop_precise_run_is_spent(const PopPreciseRun *run);

/* False if the run has failed. */
bool pop_precise_run_step(PopPreciseRun *run);

/* A last, shorter step of a one-step scheme, to the given time. */
bool pop_precise_run_finish(PopPreciseRun *run, const arb_t time);

#endif
