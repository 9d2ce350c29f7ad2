#include "solve/mesh/step_limiter.h"

#include <math.h>
#include <string.h>

enum { LAST = POP_FEATURE_SAMPLES - 1 };

/* The error of a state, in what one step is allowed. */
static const double GATHERED = 10;

struct PopMeshStepLimiter {
    const PopMeshFeatures *plan;
    PopFields *fields;
    PopSweeper *sweeper;
    double tolerance, floor;
    double *values[POP_FEATURE_SAMPLES], *errors;
    PopFeatureSamples samples;
};

PopMeshFeatures pop_mesh_features(PopGraph *graph, const PopModel *model, PopExpr condition)
{
    size_t n = model->state_count;
    PopExpr *roots = POP_NEW(pop_graph_arena(graph), PopExpr, n + 1);
    memcpy(roots, model->space->rates, n * sizeof(PopExpr));
    roots[n] = condition;
    PopFeatures features = pop_features_of(graph, roots, n + (condition != NULL), n);
    return (PopMeshFeatures){features,
                             features.count > 0
                                 ? pop_kernel_new(graph, model, features.arguments, features.count)
                                 : NULL,
                             n};
}

PopMeshStepLimiter *pop_mesh_step_limiter_new(PopArena *arena, const PopMeshFeatures *features,
                                              PopFields *fields, double tolerance, double floor)
{
    if (!features->kernel)
        return NULL;
    size_t size = features->features.count * fields->mesh.size;
    PopMeshStepLimiter *limiter = POP_NEW(arena, PopMeshStepLimiter, 1);
    *limiter = (PopMeshStepLimiter){.plan = features,
                                    .fields = fields,
                                    .sweeper = pop_sweeper_new(arena, features->kernel, fields),
                                    .tolerance = tolerance,
                                    .floor = floor,
                                    .errors = POP_NEW(arena, double, size),
                                    .samples = {.lanes = fields->mesh.size}};
    for (size_t j = 0; j < POP_FEATURE_SAMPLES; j++)
        limiter->samples.values[j] = limiter->values[j] = POP_NEW(arena, double, size);
    return limiter;
}

void pop_mesh_step_limiter_sample(PopMeshStepLimiter *limiter, size_t sample)
{
    pop_sweep(limiter->sweeper, limiter->values[sample]);
}

/* Ahead of a front a state is below the floor, and its values are noise. The states are moved by
 * unequal shares, which no difference of them cancels. */
static void find_noise(PopMeshStepLimiter *limiter)
{
    size_t nodes = limiter->samples.lanes;
    const PopFeatures *features = &limiter->plan->features;
    for (size_t i = 0; i < limiter->plan->states; i++) {
        double *values = pop_field_of(limiter->fields, 0, i);
        double share = GATHERED * (1 + 1 / (double)(i + 1));
        for (size_t node = 0; node < nodes; node++)
            values[node] += share * (limiter->tolerance * fabs(values[node]) + limiter->floor);
    }
    pop_sweep(limiter->sweeper, limiter->errors);
    for (size_t at = 0; at < features->count * nodes; at++)
        limiter->errors[at] = fabs(limiter->errors[at] - limiter->values[LAST][at]);
    limiter->samples.errors = limiter->errors;
}

double pop_mesh_step_limiter_stride(PopMeshStepLimiter *limiter)
{
    limiter->samples.errors = NULL;
    double stride = pop_features_stride(&limiter->plan->features, &limiter->samples, NULL);
    if (stride <= 0.5)
        return stride;
    find_noise(limiter);
    return pop_features_stride(&limiter->plan->features, &limiter->samples, NULL);
}

bool pop_mesh_step_limiter_only_switches(const PopMeshStepLimiter *limiter)
{
    const PopFeatures *features = &limiter->plan->features;
    for (size_t k = 0; k < features->count; k++) {
        bool may_jump =
            features->kinds[k] == POP_THRESHOLD || (features->arguments[k]->uses & POP_USES_SWITCH);
        for (size_t node = 0; !may_jump && node < limiter->samples.lanes; node++)
            if (pop_feature_stride(features, k, &limiter->samples, node) > 1)
                return false;
    }
    return true;
}
