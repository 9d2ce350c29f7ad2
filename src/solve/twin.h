/* The twin of a run in steps: it is disturbed after every step, and its distance from the run shows
 * how far round-off has been amplified. The values lie state after state, each with its lanes. */
#ifndef POP_SOLVE_TWIN_H
#define POP_SOLVE_TWIN_H

#include "eval/ball.h"
#include "study/model.h"

#define POP_ROUGH_PASS "it passes in doubles, but their round-off has grown too large to tell"

typedef struct PopTwin PopTwin;

/* All lanes of a value are disturbed alike, so that a lane's bits do not depend on its place. */
PopTwin *pop_twin_new(PopArena *arena, const double *start, size_t count, size_t lanes);

/* Moves the twin's new values by a few units in the last place. One that sinks towards underflow is
 * held up, so that the effect of that shows too. */
void pop_twin_disturb(PopTwin *twin, double *y);

/* Moves each initial value, `stride` apart, that doubles have rounded to a whole number, as they do
 * 1 - 1e-20. It would pass for exact. `slots` holds the inputs as balls. */
void pop_twin_doubt_start(double *y, size_t stride, const PopModel *model, arb_srcptr slots);

typedef struct PopDrift PopDrift;

/* Each state has `nodes` values, which share a scale. */
PopDrift *pop_drift_new(PopArena *arena, size_t states, size_t nodes, size_t lanes);

/* Call it at the start and after every step. */
void pop_drift_measure(PopDrift *drift, const double *y, const double *twin);

/* How far the twin of one lane has been from the run. */
typedef struct {
    /* The widest gap; and the largest share that a gap has been of the peak of its state. */
    double widest, spread;
    size_t worst_state;
    /* A state that had been near underflow has come back with other digits in the twin. */
    bool has_resurfaced;
    /* A state that had been moving has come to rest within round-off. */
    bool has_stalled;
} PopGaps;

PopGaps pop_drift_gaps(const PopDrift *drift, size_t lane);

/* Whether round-off has grown so far that the run may have missed what the true one does, given the
 * least margin by which it has kept to a condition. `allowance` is the spread that needs no
 * amplifying to come about. */
bool pop_gaps_blur(PopGaps gaps, double margin, double allowance);

/* Whether the twins have gone different ways after a state has stuck or sunk. That is not chaos, in
 * which one run is as good as another: the true run stays for a time that neither tells. */
bool pop_gaps_hide_delay(PopGaps gaps);

/* Whether a pass stands though the runs have drifted apart, as in chaos: the twin has passed too,
 * and both have kept about as far from failing. */
bool pop_margins_agree(double margin, double twin_margin);

#endif
