/* Reads the signs of a monitored condition's gaps off the reference solution, errors included. */
#ifndef POP_HARNESS_POSITIVITY_GAP_SAMPLER_H
#define POP_HARNESS_POSITIVITY_GAP_SAMPLER_H

#include "eval/ball_machine.h"
#include "harness/positivity/monitor.h"
#include "solve/scan.h"

typedef struct {
    const PopMonitor *monitor;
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
    struct PopGapSamplerMemory *memories;
} PopGapSampler;

PopGapSampler *pop_gap_sampler_new(PopArena *arena, const PopMonitor *monitor, const PopCase *one,
                                   PopReference *reference);

/* Call it after an event, which may have changed inputs. */
void pop_gap_sampler_refresh(PopGapSampler *sampler);

/* Fills in a sample within the last piece of the run. The states are left in the frame. */
void pop_gap_sampler_measure(PopGapSampler *sampler, PopSample *sample);

/* The margin and the states of the sample that was measured last. */
double pop_gap_sampler_margin(const PopGapSampler *sampler);
const double *pop_gap_sampler_states(const PopGapSampler *sampler);

/* Whether the solution slides on the surface where this gap is 0. */
bool pop_gap_sampler_slides_along(const PopGapSampler *sampler, size_t gap);

/* The exact signs at time 0. */
void pop_gap_sampler_first_signs(PopGapSampler *sampler, unsigned *signs);

/* The signs that the sample measured last may have, given those just before it. */
void pop_gap_sampler_signs(PopGapSampler *sampler, const PopSample *sample, const unsigned *before,
                           unsigned *signs);

#endif
