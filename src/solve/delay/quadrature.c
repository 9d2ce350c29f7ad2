#include "solve/delay/quadrature.h"

#include "base/number.h"

#include <gsl/gsl_integration.h>
#include <math.h>
#include <string.h>

enum {
    MOST_INTERVALS = 200,
    MOST_CUTS = 64,
    SURVEY_PANELS = 256,
    MOST_PANELS = 128,
    SMOOTH_PANELS = 2
};

/* A rule follows a kernel if it is this near to the survey, and at least sees it if this near. */
static const double FOLLOWS = 1e-10, SEES = 1e-3;

/* Into how many equal panels an integral is cut, so that no peak of its kernel is missed. */
typedef struct {
    bool is_known, is_smooth;
    /* 0 if none are enough. */
    size_t count;
} Panels;

struct PopQuadrature {
    PopPast *past;
    PopFrame *frame;
    PopMachine **bodies, **outlines, *body;
    double *variable;
    gsl_integration_workspace *workspace;
    Panels *panels;
};

static void release(void *workspace)
{
    gsl_integration_workspace_free(workspace);
}

PopQuadrature *pop_quadrature_new(PopArena *arena, PopPast *past)
{
    const PopPastPlan *plan = past->plan;
    size_t count = plan->model->delay->integral_count;
    PopFrame *frame = pop_frame_new(arena, &plan->layout, 1);
    frame->past = pop_past_lookback(past);
    PopQuadrature *quadrature = POP_NEW(arena, PopQuadrature, 1);
    *quadrature = (PopQuadrature){past,
                                  frame,
                                  POP_NEW(arena, PopMachine *, count),
                                  POP_NEW(arena, PopMachine *, count),
                                  NULL,
                                  frame->values + pop_extra_slot(&plan->layout, 0),
                                  gsl_integration_workspace_alloc(MOST_INTERVALS),
                                  POP_NEW(arena, Panels, count)};
    pop_arena_defer(arena, release, quadrature->workspace);
    for (size_t k = 0; k < count; k++) {
        quadrature->bodies[k] = pop_machine_new(arena, plan->bodies[k], frame);
        quadrature->outlines[k] = pop_machine_new(arena, plan->outlines[k], frame);
    }
    return quadrature;
}

static double run_at(const PopQuadrature *quadrature, PopMachine *machine, size_t output,
                     double place)
{
    *quadrature->variable = place;
    pop_machine_run(machine);
    return *pop_machine_output(machine, output);
}

static double integrand(double place, void *context)
{
    const PopQuadrature *quadrature = context;
    return run_at(quadrature, quadrature->body, 0, place);
}

/* Where a time that is looked at passes a breaking point, if it moves evenly between the ends. */
static size_t add_cuts(const PopQuadrature *quadrature, size_t index, double *cuts)
{
    const PopPast *past = quadrature->past;
    size_t count = 2;
    for (size_t k = 2; k < past->plan->outlines[index]->output_count; k++) {
        double first = run_at(quadrature, quadrature->outlines[index], k, cuts[0]);
        double last = run_at(quadrature, quadrature->outlines[index], k, cuts[1]);
        for (size_t at = pop_past_segment(past, fmin(first, last));
             count < MOST_CUTS && at < past->break_count &&
             past->breaks[at].time < fmax(first, last);
             at++)
            cuts[count++] =
                cuts[0] + (cuts[1] - cuts[0]) * (past->breaks[at].time - first) / (last - first);
    }
    return count;
}

static double over_piece(PopQuadrature *quadrature, double from, double to)
{
    gsl_function function = {integrand, quadrature};
    double tolerance = quadrature->past->tolerance;
    double value = 0;
    double error = 0;
    double size = 0;
    double spread = 0;
    (tolerance > 0 ? gsl_integration_qk21 : gsl_integration_qk61)(&function, from, to, &value,
                                                                  &error, &size, &spread);
    /* Where the tolerance cannot be met, the twin run shows what is left of the error. */
    if (tolerance > 0 && error > tolerance * size)
        gsl_integration_qag(&function, from, to, tolerance * size, 0, MOST_INTERVALS,
                            GSL_INTEG_GAUSS31, quadrature->workspace, &value, &error);
    return value;
}

static double read_gentle_past(PopPast *past, PopTrack track, double time, double hint)
{
    (void)past, (void)hint;
    return 0.7 + 0.2 * pop_scatter(track.index, (uint64_t)track.order) + 0.1 * tanh(time / 1000);
}

static double over_panels(PopQuadrature *quadrature, const double ends[2], size_t count,
                          double *size)
{
    gsl_function function = {integrand, quadrature};
    double width = (ends[1] - ends[0]) / (double)count;
    double sum = 0;
    *size = 0;
    for (size_t k = 0; k < count; k++) {
        double parts[4];
        gsl_integration_qk61(&function, ends[0] + (double)k * width,
                             ends[0] + (double)(k + 1) * width, parts, parts + 1, parts + 2,
                             parts + 3);
        sum += parts[0];
        *size += parts[2];
    }
    return sum;
}

static Panels survey(PopQuadrature *quadrature, const double ends[2])
{
    PopLookback own = quadrature->frame->past;
    quadrature->frame->past.read = read_gentle_past;
    double size = 0;
    double unused = 0;
    double truth = over_panels(quadrature, ends, SURVEY_PANELS, &size);
    Panels panels = {true, false, isfinite(size) ? 0U : 1U};
    for (size_t count = 1; count <= MOST_PANELS && isfinite(size); count *= 2) {
        double miss = fabs(over_panels(quadrature, ends, count, &unused) - truth);
        panels.count = miss <= FOLLOWS * size || (miss <= SEES * size && panels.count == 0)
                           ? count
                           : panels.count;
        panels.is_smooth = miss <= FOLLOWS * size && count <= SMOOTH_PANELS;
        if (miss <= FOLLOWS * size)
            break;
    }
    quadrature->frame->past = own;
    return panels;
}

/* Finds the ends. The kernel is surveyed the first time that they lie apart. */
static Panels begin(PopQuadrature *quadrature, size_t index, double time, double ends[2])
{
    const PopPast *past = quadrature->past;
    PopMachine *outline = quadrature->outlines[index];
    memcpy(quadrature->frame->values + pop_input_slot(0), past->inputs,
           past->plan->layout.inputs * sizeof(double));
    quadrature->frame->values[POP_TIME_SLOT] = time;
    quadrature->body = quadrature->bodies[index];
    pop_machine_prepare(quadrature->body);
    pop_machine_prepare(outline);
    ends[0] = run_at(quadrature, outline, 0, 0);
    ends[1] = *pop_machine_output(outline, 1);
    if (ends[0] == ends[1] || !isfinite(ends[1] - ends[0]))
        return (Panels){true, true, ends[0] == ends[1] ? 1U : 0U};
    if (!quadrature->panels[index].is_known)
        quadrature->panels[index] = survey(quadrature, ends);
    return quadrature->panels[index];
}

bool pop_kernels_are_smooth(PopQuadrature *quadrature)
{
    bool are_smooth = true;
    double ends[2];
    for (size_t k = 0; quadrature && k < quadrature->past->plan->model->delay->integral_count; k++)
        are_smooth &= begin(quadrature, k, 0, ends).is_smooth;
    return are_smooth;
}

double pop_integrate(PopQuadrature *quadrature, size_t index, double time)
{
    double cuts[MOST_CUTS + MOST_PANELS];
    size_t panels = begin(quadrature, index, time, cuts).count;
    if (panels == 0)
        return (double)NAN;
    double sign = cuts[0] <= cuts[1] ? 1 : -1;
    size_t count = add_cuts(quadrature, index, cuts);
    for (size_t k = 1; k < panels; k++)
        cuts[count++] = cuts[0] + (cuts[1] - cuts[0]) * (double)k / (double)panels;
    pop_sort_numbers(cuts, count);
    double sum = 0;
    for (size_t k = 1; k < count; k++)
        sum += cuts[k] > cuts[k - 1] ? over_piece(quadrature, cuts[k - 1], cuts[k]) : 0;
    return sign * sum;
}
