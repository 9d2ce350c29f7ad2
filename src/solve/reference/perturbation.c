#include "solve/reference/perturbation.h"

#include "base/number.h"
#include "base/work.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { GROWTH_REVIEWS = 200, MOST_EIGENVALUES = 32 };

/* A state that moves by fewer disturbances than this in a step may have its motion rounded away,
 * step after step. That is a bias, so its disturbances all go one way. */
static const double STAGNANT = 32;
static const double MOST_LEAST_STEPS = 1e5;

struct PopPerturbation {
    PopIntegration *run;
    /* The state before the last step, and the sign of the last real motion of each. */
    double *before, *headings;
    /* At its last disturbance, which may itself have put it exactly at rest. */
    bool *was_moving;
    double least_steps, next_review;
    size_t *rows;
    double *matrix;
};

PopPerturbation *pop_perturbation_new(PopArena *arena, PopIntegration *run)
{
    size_t n = run->field->size;
    size_t order = n < MOST_EIGENVALUES ? n : MOST_EIGENVALUES;
    PopPerturbation *perturbation = POP_NEW(arena, PopPerturbation, 1);
    *perturbation = (PopPerturbation){.run = run,
                                      .before = POP_COPY(arena, double, run->y, n),
                                      .headings = POP_NEW(arena, double, n),
                                      .was_moving = POP_NEW(arena, bool, n),
                                      .least_steps = run->settings.least_steps,
                                      .rows = POP_NEW(arena, size_t, n),
                                      .matrix = POP_NEW(arena, double, order *(order + 2))};
    return perturbation;
}

/* A state whose rate is exactly 0 is at rest in truth. */
static bool is_live(const PopPerturbation *perturbation, size_t state)
{
    const PopField *field = perturbation->run->field;
    double y = perturbation->run->y[state];
    if (y == 0 ||
        (field->sliding && (field->sliding->state == state || field->sliding->state == SIZE_MAX)))
        return false;
    return y != perturbation->before[state] || field->slope[state] != 0 ||
           (field->noise[state] > 0 && field->flow->triggers.count == 0);
}

/* The largest modulus of an eigenvalue that grows, among the states that are not at 0. */
static double fastest_growth(PopPerturbation *perturbation)
{
    const PopIntegration *run = perturbation->run;
    PopField *field = run->field;
    const PopSparse *pattern = &field->flow->jacobian;
    size_t order = 0;
    for (size_t i = 0; i < field->size; i++)
        perturbation->rows[i] = run->y[i] != 0 ? order++ : SIZE_MAX;
    bool is_small = order <= MOST_EIGENVALUES;
    memset(perturbation->matrix, 0, (is_small ? order * order : 0) * sizeof(double));
    pop_field_jacobian(field, run->time, run->y);
    double diagonal = 0;
    double largest = 0;
    for (size_t k = 0; k < pattern->count; k++) {
        size_t row = perturbation->rows[pattern->rows[k]];
        size_t column = perturbation->rows[pattern->columns[k]];
        if (row == SIZE_MAX || column == SIZE_MAX)
            continue;
        diagonal = row == column ? fmax(diagonal, field->entries[k]) : diagonal;
        largest = fmax(largest, fabs(field->entries[k]));
        if (is_small)
            perturbation->matrix[column * order + row] = field->entries[k];
    }
    if (!is_small || order < 2)
        return diagonal;
    double *real = perturbation->matrix + order * order;
    pop_work_spend(2000 + 8 * order * order * order);
    if (LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', 'N', (int)order, perturbation->matrix, (int)order,
                      real, real + order, NULL, 1, NULL, 1) != 0)
        return diagonal;
    double fastest = 0;
    for (size_t k = 0; k < order; k++)
        if (real[k] > 1 / run->settings.horizon + 1e-13 * largest)
            fastest = fmax(fastest, hypot(real[k], real[order + k]));
    return fastest;
}

/* Long implicit steps damp a disturbance even where the flow makes it grow. */
static void resolve_growth(PopPerturbation *perturbation, bool is_stiff)
{
    PopIntegrationSettings *settings = &perturbation->run->settings;
    if (!is_stiff)
        settings->least_steps = perturbation->least_steps;
    if (!is_stiff || perturbation->run->time < perturbation->next_review)
        return;
    perturbation->next_review = perturbation->run->time + settings->horizon / GROWTH_REVIEWS;
    settings->least_steps =
        fmax(perturbation->least_steps,
             fmin(2 * settings->horizon * fastest_growth(perturbation), MOST_LEAST_STEPS));
}

static void disturb(PopPerturbation *perturbation, bool is_stiff)
{
    PopIntegration *run = perturbation->run;
    PopField *field = run->field;
    double length = run->time - run->from;
    for (size_t i = 0; i < field->size; i++) {
        bool was_moving = perturbation->was_moving[i];
        perturbation->was_moving[i] = is_live(perturbation, i);
        if (!perturbation->was_moving[i] && (!was_moving || field->sliding))
            continue;
        double y = run->y[i];
        /* An implicit step damps the round-off in its rates, which an explicit one adds up. */
        double size = 2 * DBL_EPSILON * fabs(y) + (is_stiff ? 0 : length * field->noise[i] / 2);
        double motion = y - perturbation->before[i];
        uint64_t bits = pop_mix(run->steps * field->size + i);
        double share = (1 + (double)(bits >> 54U) / 1024) * ((bits & 1U) != 0 ? 1 : -1);
        if (fabs(motion) > STAGNANT * size)
            perturbation->headings[i] = motion;
        else
            share =
                copysign(share, perturbation->headings[i] != 0 ? -perturbation->headings[i] : -y);
        /* The stiff integrator keeps its own states, so it is pushed through the rates. */
        if (is_stiff)
            field->bias[i] =
                share * (size / fmax(length, 1e-6 * run->settings.horizon) + field->noise[i] / 4);
        else
            run->y[i] += share * fmin(size, fabs(y) / 4);
    }
}

bool pop_perturbation_advance(PopPerturbation *perturbation)
{
    PopIntegration *run = perturbation->run;
    PopField *field = run->field;
    bool is_stiff = pop_smooth_is_stiff(run->smooth);
    memset(field->bias, 0, field->size * sizeof(double));
    resolve_growth(perturbation, is_stiff);
    /* A state that has just come to a threshold must stay on its side of it. */
    if (!run->is_jump && (!run->is_pending || field->flow->triggers.count == 0))
        disturb(perturbation, is_stiff);
    else
        memset(perturbation->was_moving, 0, field->size * sizeof(bool));
    memcpy(perturbation->before, run->y, field->size * sizeof(double));
    return pop_integration_advance(run, run->settings.horizon);
}
