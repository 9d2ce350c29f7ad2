/* Reads the signs of a watched condition's gaps off the reference solution, errors included. */
#ifndef POP_HARNESS_POSITIVITY_GAP_SAMPLER_H
#define POP_HARNESS_POSITIVITY_GAP_SAMPLER_H

#include "eval/ball_machine.h"
#include "harness/positivity/monitor.h"
#include "solve/scan.h"

typedef struct {
    const PopWatch *watch;
    const PopCase *one;
    PopReference *reference;
    PopFrame *frame;
    PopMachine *machine;
    arb_ptr slots;
    /* In multiple precision: the same functions in balls, at the time and states in `slots`. */
    PopBallMachine *precise;
    PopArithmetic arithmetic;
    double *slot_errors, *bounds, *work;
    /* For each gap: the last crossing that was looked at, and how many samples it still serves. */
    struct PopGaugeMemory *memories;
} PopGauge;

PopGauge *pop_gauge_new(PopArena *arena, const PopWatch *watch, const PopCase *one,
                        PopReference *reference);

/* Call it after an event, which may have changed inputs. */
void pop_gauge_refresh(PopGauge *gauge);

/* Fills in a sample within the last piece of the run. The states are left in the frame. */
void pop_gauge_measure(PopGauge *gauge, PopSample *sample);

/* The margin and the states of the sample that was measured last. */
double pop_gauge_margin(const PopGauge *gauge);
const double *pop_gauge_states(const PopGauge *gauge);

/* Whether the solution slides on the surface where this gap is 0. */
bool pop_gauge_slides_along(const PopGauge *gauge, size_t gap);

/* The exact signs at time 0. */
void pop_gauge_first_signs(PopGauge *gauge, unsigned *signs);

/* The signs that the sample measured last may have, given those just before it. */
void pop_gauge_signs(PopGauge *gauge, const PopSample *sample, const unsigned *before,
                     unsigned *signs);

#endif
