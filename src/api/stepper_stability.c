/* The stability of a point under a user's stepper, from a Jacobian by differences. */
#include "api/black_box.h"

#include "base/number.h"
#include "harness/eigenvalue/stability.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_STATES = 600 };

static PopStatus read_point(const pop_study *study, PopBlackBox *box, PopError *error)
{
    const PopModel *model = &study->subject.study->model;
    for (size_t k = 0; k < model->point_count; k++)
        if (pop_same(model->points[k]->name, box->subject))
            *POP_APPEND(box->arena, box->query.calls, box->query.call_count) =
                (PopCall){.point = model->points[k]};
    if (box->query.call_count == 0)
        return POP_FAIL(error, POP_BAD_INPUT, "the study has no point '%.1000s'", box->subject);
    return box->n <= MOST_STATES
               ? POP_OK
               : POP_FAIL(error, POP_BAD_INPUT, "eigenvalues are computed for at most %d states",
                          MOST_STATES);
}

typedef struct {
    const PopBlackBox *box;
    double *point, *image, *moved, *near, *far;
    double size;
} Probe;

/* A one-sided difference of second order, since a stepper need not take negative states. */
static bool difference(const Probe *probe, size_t column, double reach, double *slopes)
{
    const PopBlackBox *box = probe->box;
    memcpy(probe->moved, probe->point, box->n * sizeof(double));
    for (int far = 0; far < 2; far++) {
        probe->moved[column] = probe->point[column] + (1 + far) * reach;
        if (!pop_black_box_step(box, 0, box->one->inputs[POP_DT], probe->moved,
                                far ? probe->far : probe->near))
            return false;
    }
    for (size_t i = 0; i < box->n; i++)
        slopes[i] = (4 * (probe->near[i] - probe->image[i]) - (probe->far[i] - probe->image[i])) /
                    (2 * reach);
    return true;
}

/* Each entry's error is taken from a second difference of four times the reach. */
static arb_mat_struct *jacobian_of(const Probe *probe)
{
    const PopBlackBox *box = probe->box;
    arb_mat_struct *matrix = pop_ball_matrix_new(box->arena, box->n, box->n);
    double *fine = POP_NEW(box->arena, double, 2 * box->n);
    double *coarse = fine + box->n;
    for (size_t j = 0; j < box->n; j++) {
        double reach = exp2(round(log2(1e-6 * fmax(fabs(probe->point[j]), 1e-2 * probe->size))));
        if (!difference(probe, j, reach, fine) || !difference(probe, j, 4 * reach, coarse))
            return NULL;
        for (size_t i = 0; i < box->n; i++)
            pop_ball_set(arb_mat_entry(matrix, i, j), fine[i],
                         2 * fabs(fine[i] - coarse[i]) +
                             16 * DBL_EPSILON * fmax(fabs(probe->image[i]), fabs(probe->far[i])) /
                                 reach);
    }
    return matrix;
}

static void judge_spectrum(PopBlackBox *box, const arb_mat_struct *matrix)
{
    const PopCase *one = box->one;
    PopTotals totals = pop_find_totals(box->arena, pop_setup_rest_points(box->setup)->invariants,
                                       one->slots, one->precision);
    size_t kept = pop_totals_kept_by(matrix, &totals, box->n, one->precision);
    PopSpectrum spectrum = pop_spectrum(
        box->arena, matrix, true,
        kept > totals.stalled && kept < box->n ? kept - totals.stalled : 0, false, one->precision);
    PopInertia inertia = pop_inertia(&spectrum);
    double radius = spectrum.count > 0 ? pop_ball_value(spectrum.roots[0].growth) : (double)NAN;
    double error = spectrum.count > 0 ? pop_ball_error(spectrum.roots[0].growth) : 0;
    pop_black_box_measure(box, "radius", radius, error);
    pop_black_box_conclude(
        box,
        inertia.growing > 0                          ? POP_REFUTED
        : inertia.unclear > 0 || spectrum.count == 0 ? POP_UNDECIDED
                                                     : POP_HOLDS,
        pop_format(box->arena, "At %s the spectral radius of the step is %s%s.", box->subject,
                   pop_number_with_error(radius, error).text,
                   spectrum.set_aside > 0 ? ", with the conserved totals set aside" : ""));
}

static void test_stable(PopBlackBox *box)
{
    size_t n = box->n;
    double *room = POP_NEW(box->arena, double, 5 * n);
    Probe probe = {box, room, room + n, room + 2 * n, room + 3 * n, room + 4 * n, 0};
    arb_srcptr at = pop_case_values(box->one, box->query.calls[0].point->coordinates, n);
    bool is_known = true;
    for (size_t i = 0; i < n; i++) {
        probe.point[i] = pop_ball_shown(at + i);
        probe.size = fmax(probe.size, fabs(probe.point[i]));
        is_known &= arb_is_finite(at + i) != 0;
    }
    probe.size = probe.size > 0 ? probe.size : 1e-2;
    const char *obstacle = !is_known ? "The point has no value."
                           : pop_setup_rest_points(box->setup)->depends_on_time
                               ? "The model changes with time."
                               : NULL;
    const arb_mat_struct *matrix =
        !obstacle && pop_black_box_step(box, 0, box->one->inputs[POP_DT], probe.point, probe.image)
            ? jacobian_of(&probe)
            : NULL;
    if (!matrix) {
        pop_black_box_conclude(box, POP_UNDECIDED,
                               obstacle ? obstacle : "The stepper fails at or beside the point.");
        return;
    }
    /* The point is rounded, and the step magnifies that. */
    double worst = 0;
    for (size_t i = 0; i < n; i++) {
        double scale = probe.size;
        for (size_t j = 0; j < n; j++)
            scale += fabs(pop_ball_value(arb_mat_entry(matrix, i, j)) * probe.point[j]);
        worst = fmax(worst, fabs(probe.image[i] - probe.point[i]) / scale);
    }
    if (worst > 1e-13)
        pop_black_box_conclude(box, worst > 1e-8 ? POP_REFUTED : POP_UNDECIDED,
                               pop_format(box->arena, "A step moves %s by %s of its size.",
                                          box->subject, pop_number_rounded(worst, 3).text));
    else
        judge_spectrum(box, matrix);
}

const pop_finding *pop_stepper_stable(pop_study *study, pop_step_function *step, void *data,
                                      const char *point)
{
    return pop_test_black_box(study, "the stepper's stability",
                              (PopBlackBox){.step = step,
                                            .data = data,
                                            .subject = point,
                                            .read = read_point,
                                            .needs_no_run = true,
                                            .test = test_stable});
}
