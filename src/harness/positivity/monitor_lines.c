/* Monitors the model by the method of lines on several meshes. Their differences give the error of
 * the least margin, and of the time at which it first falls below 0. */
#include "harness/positivity/monitor_space.h"

#include "harness/positivity/invariant_box.h"
#include "solve/mesh/plateau.h"
#include "solve/mesh/reference.h"

#include <math.h>

enum { MOST_LEVELS = 7, LOOKS_PER_STEP = 3, BISECTIONS = 40 };

typedef struct {
    /* The least margin; what the spacing of nodes and of times may hide; the solver's own floor. */
    double margin, slack, noise;
    double first_margin;
    /* When the margin first fell clearly below 0, or infinity. */
    double crossing;
    bool is_steady;
    /* From when on the solution is lost, or infinity. */
    double lost_at;
    const char *trouble;
    double work;
} Pass;

typedef struct {
    PopLines *lines;
    PopFields *fields;
    PopSweeper *least, *steadiness;
    double *values;
    PopInterval *seen;
    size_t n;
    /* The last two margins. */
    double margins[2];
    /* When the margin last turned negative. */
    double sign_change;
    Pass pass;
} Follower;

static double margin_at(const Follower *follower, double time)
{
    pop_lines_look(follower->lines, time);
    pop_sweep(follower->least, follower->values);
    return follower->values[0];
}

static void locate_crossing(Follower *follower, double before, double after)
{
    for (int i = 0; i < BISECTIONS; i++) {
        double middle = (before + after) / 2;
        *(margin_at(follower, middle) < 0 ? &after : &before) = middle;
    }
    follower->sign_change = after;
}

static void look(Follower *follower, double before, double time)
{
    Pass *pass = &follower->pass;
    double margin = margin_at(follower, time);
    if (isnan(margin))
        pass->trouble = "the condition is undefined";
    if (margin < pass->margin) {
        pass->margin = margin;
        pass->slack = pop_sweeper_slack(follower->least);
    } else if (follower->margins[1] == pass->margin && isfinite(follower->margins[0])) {
        pass->slack += fabs(follower->margins[0] - 2 * follower->margins[1] + margin) / 4;
    }
    if (margin < 0 && follower->margins[1] >= 0 && isinf(pass->crossing))
        locate_crossing(follower, before, time);
    if (margin < -pass->noise && isinf(pass->crossing))
        pass->crossing = follower->sign_change;
    follower->margins[0] = follower->margins[1];
    follower->margins[1] = margin;
}

static PopInterval widened(PopInterval range, const double *values, size_t count)
{
    for (const double *y = values; y < values + count; y++)
        range = (PopInterval){*y < range.low ? *y : range.low, *y > range.high ? *y : range.high};
    return range;
}

static void take_stock(Follower *follower, double tolerance)
{
    for (size_t i = 0; i < follower->n; i++) {
        PopInterval *range = &follower->seen[i];
        *range = widened(*range, pop_field_of(follower->fields, 0, i), follower->fields->mesh.size);
        follower->pass.noise =
            fmax(follower->pass.noise, 30 * tolerance * fmax(-range->low, range->high));
    }
    if (follower->steadiness) {
        pop_sweep(follower->steadiness, follower->values);
        follower->pass.is_steady &= follower->values[0] == 1;
        follower->pass.noise =
            fmax(follower->pass.noise,
                 30 * tolerance * fabs(**pop_level(follower->fields, POP_MEMO_LEVEL)));
    }
}

/* Whether the initial values lie exactly on a bound that they must not touch. */
static bool fails_on_tie(PopArena *scratch, const PopMeshMonitor *monitor, PopFields *fields)
{
    if (monitor->subject || monitor->recipe.lines->data->has_tails)
        return false;
    double *truths = POP_NEW(scratch, double, 2 * fields->mesh.size);
    pop_sweep(pop_sweeper_new(scratch, monitor->pointwise, fields), truths);
    for (size_t node = 0; node < fields->mesh.size; node++)
        if (truths[node] == 0)
            return true;
    return false;
}

static Pass follow(const PopMeshMonitor *monitor, const PopCase *one, size_t cells,
                   PopInterval *seen, bool is_first)
{
    PopArena *scratch = pop_arena_new();
    double until = one->inputs[POP_UNTIL];
    double tolerance = pop_lines_tolerance(one->effort);
    PopLines *lines =
        pop_lines_new(scratch, monitor->recipe.lines,
                      pop_inputs_for_cells(scratch, one->setup->model, one->inputs, cells), until,
                      tolerance, pop_lines_budget(one->effort));
    PopFields *fields = pop_lines_fields(lines);
    pop_mesh_monitor_begin(scratch, monitor, fields);
    Follower follower = {.lines = lines,
                         .fields = fields,
                         .least = pop_sweeper_new(scratch, monitor->least, fields),
                         .steadiness = monitor->is_steady
                                           ? pop_sweeper_new(scratch, monitor->is_steady, fields)
                                           : NULL,
                         .values = POP_NEW(scratch, double, fields->mesh.size),
                         .seen = seen,
                         .n = one->setup->layout.states,
                         .margins = {HUGE_VAL, HUGE_VAL},
                         .pass = {.margin = HUGE_VAL, .crossing = HUGE_VAL, .is_steady = true}};
    Pass *pass = &follower.pass;
    PopPlateau *plateau =
        is_first ? pop_plateau_new(scratch, monitor->recipe.lines, lines, until, tolerance) : NULL;
    take_stock(&follower, tolerance);
    look(&follower, 0, 0);
    pass->first_margin =
        pass->margin == 0 && fails_on_tie(scratch, monitor, fields) ? -HUGE_VAL : pass->margin;
    /* Far past a failure nothing more is learnt, and the solution may well be about to blow up. */
    for (double before = 0; !pass->trouble && before <= 1.2 * pass->crossing + until / 10 &&
                            pop_lines_step(lines, until);) {
        double after = fields->time;
        if (plateau)
            pop_plateau_look(plateau);
        if (plateau && isfinite(pop_plateau_lost_at(plateau)) && !monitor->box && !monitor->subject)
            break;
        take_stock(&follower, tolerance);
        for (int k = 1; k <= LOOKS_PER_STEP; k++)
            look(&follower, before + (after - before) * (k - 1) / LOOKS_PER_STEP,
                 k < LOOKS_PER_STEP ? before + (after - before) * k / LOOKS_PER_STEP : after);
        before = after;
    }
    pass->trouble =
        pass->trouble || isfinite(pass->crossing) ? pass->trouble : pop_lines_trouble(lines);
    pass->lost_at = plateau ? pop_plateau_lost_at(plateau) : HUGE_VAL;
    pass->work = fields->work;
    pop_arena_free(scratch);
    return *pass;
}

/* From the last three meshes. Returns whether it is settled. */
static bool judge(const PopMeshMonitor *monitor, const Pass *passes, PopEffort effort,
                  PopMeshMonitorResult *result)
{
    const Pass *last = &passes[2];
    double margins[] = {passes[0].margin, passes[1].margin, last->margin};
    double crossings[] = {passes[0].crossing, passes[1].crossing, last->crossing};
    PopEstimate margin = pop_extrapolate(margins, 3);
    PopEstimate time = pop_extrapolate(crossings, 3);
    result->margin = last->margin;
    if (isfinite(time.error) && margins[1] < 0 && margins[2] < -last->noise &&
        margins[2] < 0.6 * margins[1] && margins[1] < 0.6 * margins[0]) {
        result->held = POP_NO;
        result->time = time.value;
        result->time_error = time.error + 100 * pop_lines_tolerance(effort) * time.value;
        return monitor->purpose != POP_MONITOR_TIME ||
               result->time_error <= (effort <= POP_ESTIMATED ? 1e-3 : 1e-5) * time.value;
    }
    bool holds =
        monitor->subject
            ? passes[1].is_steady && last->is_steady && last->margin > -last->noise
            : last->margin == HUGE_VAL || margin.value > margin.error + last->slack + last->noise;
    result->held = holds ? POP_YES : POP_UNSURE;
    return holds;
}

/* The least margin at time 0, between the nodes too. It is 0 if it may be. `first` receives the
 * range of each state. */
static double surveyed_margin(const PopMeshMonitor *monitor, const PopCase *one, PopInterval *first)
{
    if (monitor->subject)
        return 0;
    PopArena *scratch = pop_arena_new();
    PopFields *fields = pop_survey_start(scratch, monitor->recipe.lines->survey, one->inputs);
    PopSweeper *sweeper = pop_sweeper_new(scratch, monitor->least, fields);
    double *margins = POP_NEW(scratch, double, fields->mesh.size);
    pop_sweep(sweeper, margins);
    for (size_t i = 0; i < one->setup->layout.states; i++)
        first[i] = widened((PopInterval){HUGE_VAL, -HUGE_VAL}, pop_field_of(fields, 0, i),
                           fields->mesh.size);
    /* An exact 0 may be a tail that doubles have lost, which the run's own nodes tell better. */
    double margin = margins[0] == 0                                                    ? HUGE_VAL
                    : fabs(margins[0]) <= pop_sweeper_slack(sweeper) && margins[0] > 0 ? 0
                                                                                       : margins[0];
    pop_arena_free(scratch);
    return margin;
}

PopMeshMonitorResult pop_monitor_lines(const PopMeshMonitor *monitor, const PopCase *one)
{
    const PopModel *model = one->setup->model;
    PopMeshMonitorResult result = {.held = POP_UNSURE, .margin = (double)NAN};
    PopInterval *seen = POP_NEW(one->arena, PopInterval, model->state_count);
    for (size_t i = 0; i < model->state_count; i++)
        seen[i] = (PopInterval){HUGE_VAL, -HUGE_VAL};
    Pass passes[MOST_LEVELS];
    size_t cells = pop_coarsest_cells(monitor->recipe.lines, one->inputs);
    PopInterval *first = POP_NEW(one->arena, PopInterval, model->state_count);
    double surveyed = surveyed_margin(monitor, one, first);
    const char *trouble = cells == 0 ? POP_UNRESOLVED_DATA : NULL;
    for (size_t k = 0; k < MOST_LEVELS && !trouble; k++, cells *= 2) {
        const Pass *pass = &passes[k];
        passes[k] = follow(monitor, one, cells, seen, k == 0);
        trouble = pass->trouble;
        /* Sums and differences on the fine mesh have errors of their own. */
        double first_margin =
            fmin(pass->first_margin, surveyed < -pass->noise || surveyed >= 0 ? surveyed : 0);
        if (first_margin < -pass->noise)
            return (PopMeshMonitorResult){.held = POP_NO,
                                          .margin = isinf(first_margin) ? 0 : first_margin};
        bool is_resolved = (double)cells >= one->inputs[model->space->cells->variable.index];
        if (!trouble && is_resolved && monitor->box && pass->margin > -pass->noise &&
            pop_box_is_invariant(monitor->box, one, first, seen, first_margin))
            return (PopMeshMonitorResult){.held = POP_YES,
                                          .margin = fmax(pass->margin, 0),
                                          .argument = "on the bounds the reactions do not point "
                                                      "outwards, so the maximum principle applies"};
        /* A total whose rate vanishes does so on any solution. */
        if (passes[0].lost_at < passes[0].crossing && !monitor->subject &&
            (is_resolved || !monitor->box))
            trouble = POP_LOST_IN_PLATEAU;
        if (!trouble && k >= 2 && is_resolved && judge(monitor, pass - 2, one->effort, &result))
            return result;
        if (!trouble &&
            (pass->work * 2 * (double)model->space->dimensions > pop_lines_budget(one->effort) ||
             pop_space_refusal(one->arena, model, 2 * (double)cells)))
            break;
    }
    if (result.held == POP_UNSURE)
        result.doubt = trouble ? trouble
                               : "on the meshes that can be afforded, the error of the solution "
                                 "exceeds the margin";
    return result;
}
