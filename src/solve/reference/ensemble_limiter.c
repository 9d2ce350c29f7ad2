#include "solve/reference/ensemble_limiter.h"

#include "eval/formulas.h"
#include "solve/reference/tableau.h"

#include <float.h>
#include <string.h>

enum { LAST = POP_FEATURE_SAMPLES - 1 };

struct PopEnsembleLimiter {
    const PopFlow *flow;
    PopFrame *frame;
    PopMachine *machine;
    /* The states that the features read, and their values at the end of the step. */
    size_t *states, state_count;
    double *ends, *strides, *values[POP_FEATURE_SAMPLES];
    PopFeatureSamples samples;
};

PopEnsembleLimiter *pop_ensemble_limiter_new(PopArena *arena, const PopFlow *flow, PopFrame *frame)
{
    const PopProgram *program = flow->feature_program;
    if (flow->features.count == 0)
        return NULL;
    PopEnsembleLimiter *limiter = POP_NEW(arena, PopEnsembleLimiter, 1);
    *limiter = (PopEnsembleLimiter){.flow = flow,
                                    .frame = frame,
                                    .machine = pop_machine_new(arena, program, frame),
                                    .strides = pop_aligned_doubles(arena, frame->lanes),
                                    .samples = {.lanes = frame->lanes}};
    for (size_t at = 0; at < program->count; at++) {
        PopExpr node = program->instructions[at].node;
        if (node->op == POP_VARIABLE && node->variable.kind == POP_STATE)
            *POP_APPEND(arena, limiter->states, limiter->state_count) = node->variable.index;
    }
    limiter->ends = pop_aligned_doubles(arena, limiter->state_count * frame->lanes);
    for (size_t j = 0; j < POP_FEATURE_SAMPLES; j++)
        limiter->samples.values[j] = limiter->values[j] =
            pop_aligned_doubles(arena, flow->features.count * frame->lanes);
    return limiter;
}

void pop_ensemble_limiter_prepare(PopEnsembleLimiter *limiter)
{
    if (limiter)
        pop_machine_prepare(limiter->machine);
}

static double *lanes_of(const PopEnsembleLimiter *limiter, size_t state)
{
    return pop_frame_slot(limiter->frame, pop_state_slot(&limiter->flow->layout, 0, state));
}

/* The last stage stands at the end of the step, so its slope serves for the one there. */
POP_FOR_EACH_PROCESSOR
static void place(const PopEnsembleLimiter *limiter, const PopEnsembleStep *step, size_t sample)
{
    size_t lanes = limiter->frame->lanes;
    double *times = pop_frame_slot(limiter->frame, POP_TIME_SLOT);
    double share = (double)sample / LAST;
#pragma omp simd
    for (size_t lane = 0; lane < lanes; lane++)
        times[lane] = step->time[lane] + share * step->length[lane];
    for (size_t k = 0; k < limiter->state_count; k++) {
        size_t state = limiter->states[k];
        const double *ends[] = {step->start + state * lanes, limiter->ends + k * lanes};
        const double *slopes[] = {step->slopes + state * POP_PAIR_STAGES * lanes,
                                  step->slopes + ((state + 1) * POP_PAIR_STAGES - 1) * lanes};
        size_t near = 2 * sample > LAST;
        double sign = near ? -1 : 1;
        double *y = lanes_of(limiter, state);
        if (sample == 0 || sample == LAST) {
            memcpy(y, ends[near], lanes * sizeof(double));
            continue;
        }
#pragma omp simd
        for (size_t lane = 0; lane < lanes; lane++)
            y[lane] = pop_third_of_step(ends[near][lane], ends[1 - near][lane], slopes[near][lane],
                                        slopes[1 - near][lane], sign * step->length[lane]);
    }
}

void pop_ensemble_limiter_judge(PopEnsembleLimiter *limiter, PopEnsembleStep step, double *errors)
{
    size_t lanes = limiter->frame->lanes;
    const PopFeatures *features = &limiter->flow->features;
    for (size_t k = 0; k < limiter->state_count; k++)
        memcpy(limiter->ends + k * lanes, lanes_of(limiter, limiter->states[k]),
               lanes * sizeof(double));
    for (size_t j = 0; j < POP_FEATURE_SAMPLES; j++) {
        place(limiter, &step, j);
        pop_machine_run(limiter->machine);
        for (size_t k = 0; k < features->count; k++)
            memcpy(limiter->values[j] + k * lanes, pop_machine_output(limiter->machine, k),
                   lanes * sizeof(double));
    }
    if (pop_features_stride(features, &limiter->samples, limiter->strides) <= 1)
        return;
    for (size_t lane = 0; lane < lanes; lane++)
        errors[lane] = limiter->strides[lane] > 1 ? DBL_MAX : errors[lane];
}
