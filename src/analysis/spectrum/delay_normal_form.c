#include "analysis/spectrum/delay_normal_form.h"

#include "analysis/spectrum/characteristic.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

struct PopNormalFormPlan {
    const PopDelayPlan *linear;
    /* The extras are three directions, each with a part for every variable. */
    PopLayout layout;
    /* The second and the third derivatives along them. */
    const PopProgram *forms[2];
};

const PopNormalFormPlan *pop_normal_form_plan(PopGraph *graph, const PopModel *model,
                                              const PopDelayPlan *linear)
{
    PopArena *arena = pop_graph_arena(graph);
    size_t n = model->state_count;
    size_t count = linear->variable_count;
    for (size_t k = n; k < count; k++)
        if (pop_uses(linear->variables[k]->operands[1], POP_STATE))
            return NULL;
    PopNormalFormPlan *plan = POP_NEW(arena, PopNormalFormPlan, 1);
    *plan = (PopNormalFormPlan){.linear = linear, .layout = pop_model_layout(model)};
    plan->layout.extras = 3 * count;
    PopExpr *forms = POP_COPY(arena, PopExpr, linear->equations, n);
    PopExpr *direction = POP_NEW(arena, PopExpr, count);
    for (size_t order = 0; order < 3; order++) {
        for (size_t k = 0; k < count; k++)
            direction[k] = pop_variable(
                graph, (PopVariable){.kind = POP_EXTRA, .index = order * count + k}, "extra");
        pop_differentiate_along(graph, forms, n, linear->variables, direction, count);
        PopExpr *steady = POP_COPY(arena, PopExpr, forms, n);
        pop_hold_steady(graph, model, steady, n, POP_GAUSS_NODES);
        if (order > 0)
            plan->forms[order - 1] = pop_program_new(arena, &plan->layout, steady, n);
    }
    return plan;
}

typedef struct {
    PopArena *arena;
    const PopNormalFormPlan *plan;
    const PopDelaySystem *system;
    PopFrame *frame;
    double complex *matrix, *slope;
} Work;

/* What each variable reads of the motion vector*exp(root*t). */
static const double complex *motion(const Work *work, const double complex *vector,
                                    double complex root, bool is_conjugate)
{
    const PopDelayPlan *linear = work->plan->linear;
    double complex *parts = POP_NEW(work->arena, double complex, linear->variable_count);
    for (size_t k = 0; k < linear->variable_count; k++) {
        PopTrack track =
            k < linear->present_count ? (PopTrack){.index = k} : pop_track_of(linear->variables[k]);
        parts[k] = vector[track.index] * cexp(-root * work->system->delays[k]) *
                   (track.order > 0 ? root : 1);
        parts[k] = is_conjugate ? conj(parts[k]) : parts[k];
    }
    return parts;
}

/* A real form of two or three directions, on complex ones. */
static double complex *apply(const Work *work, size_t count,
                             const double complex *const *directions)
{
    size_t n = work->system->n;
    size_t width = work->plan->linear->variable_count;
    double complex *sum = POP_NEW(work->arena, double complex, n);
    PopMachine *machine = pop_machine_new(work->arena, work->plan->forms[count - 2], work->frame);
    double *extras = work->frame->values + pop_extra_slot(&work->plan->layout, 0);
    pop_machine_prepare(machine);
    for (size_t choice = 0; choice < (size_t)1 << count; choice++) {
        double complex unit = 1;
        for (size_t d = 0; d < count; d++) {
            bool is_imaginary = (choice >> d & 1U) != 0;
            unit *= is_imaginary ? CMPLX(0, 1) : 1;
            for (size_t k = 0; k < width; k++)
                extras[d * width + k] =
                    is_imaginary ? cimag(directions[d][k]) : creal(directions[d][k]);
        }
        pop_machine_run(machine);
        for (size_t i = 0; i < n; i++)
            sum[i] += unit * *pop_machine_output(machine, i);
    }
    return sum;
}

/* The motion at `root` that the second derivative drives. */
static const double complex *driven(const Work *work, double complex root, const double complex *a,
                                    const double complex *b)
{
    lapack_int n = (lapack_int)work->system->n;
    double complex *vector = apply(work, 2, (const double complex *[]){a, b});
    pop_characteristic_at(work->system, root, work->matrix, work->slope);
    if (LAPACKE_zgesv_work(LAPACK_COL_MAJOR, n, 1, work->matrix, n,
                           POP_NEW(work->arena, lapack_int, work->system->n), vector, n) != 0)
        vector[0] = (double)NAN;
    return motion(work, vector, root, false);
}

/* The right one has unit length, and the left one times the slope times the right one is 1. */
static bool null_vectors(const Work *work, double complex root, double complex *left,
                         double complex *right)
{
    size_t n = work->system->n;
    lapack_int order = (lapack_int)n;
    double complex *u = POP_NEW(work->arena, double complex, 2 * n * n);
    double *values = POP_NEW(work->arena, double, 2 * n);
    pop_characteristic_at(work->system, root, work->matrix, work->slope);
    if (LAPACKE_zgesvd(LAPACK_COL_MAJOR, 'A', 'A', order, order, work->matrix, order, values, u,
                       order, u + n * n, order, values + n) != 0 ||
        (n > 1 && values[n - 2] < 1e-9 * values[0]))
        return false;
    for (size_t i = 0; i < n; i++) {
        left[i] = conj(u[i + n * (n - 1)]);
        right[i] = conj(u[n * n + n - 1 + n * i]);
    }
    double complex product = 0;
    for (size_t at = 0; at < n * n; at++)
        product += left[at % n] * work->slope[at] * right[at / n];
    for (size_t i = 0; i < n; i++)
        left[i] /= product;
    return true;
}

double pop_first_lyapunov(const PopNormalFormPlan *plan, const PopDelaySystem *system,
                          const double *inputs, arb_srcptr point, double frequency, double *size)
{
    size_t n = system->n;
    PopArena *scratch = pop_arena_new();
    Work work = {scratch,
                 plan,
                 system,
                 pop_frame_new(scratch, &plan->layout, 1),
                 POP_NEW(scratch, double complex, n *n),
                 POP_NEW(scratch, double complex, n *n)};
    memcpy(work.frame->values + pop_input_slot(0), inputs, plan->layout.inputs * sizeof(double));
    for (size_t i = 0; i < n; i++)
        work.frame->values[pop_state_slot(&plan->layout, 0, i)] = pop_ball_value(point + i);
    double complex root = CMPLX(0, frequency);
    double complex *left = POP_NEW(scratch, double complex, 2 * n);
    double sum = null_vectors(&work, root, left, left + n) ? 0 : (double)NAN;
    const double complex *wave = motion(&work, left + n, root, false);
    const double complex *mirror = motion(&work, left + n, root, true);
    const double complex *terms[] = {
        apply(&work, 3, (const double complex *[]){wave, wave, mirror}),
        apply(&work, 2, (const double complex *[]){wave, driven(&work, 0, wave, mirror)}),
        apply(&work, 2, (const double complex *[]){mirror, driven(&work, 2 * root, wave, wave)})};
    *size = 0;
    for (size_t at = 0; at < 3 * n; at++) {
        double complex term =
            (at / n == 1 ? 2 : 1) * left[at % n] * terms[at / n][at % n] / (2 * frequency);
        sum += creal(term);
        *size += cabs(term);
    }
    pop_arena_free(scratch);
    return sum;
}
