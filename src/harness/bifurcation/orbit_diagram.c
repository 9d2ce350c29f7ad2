/* The orbit diagram and the curve of the largest exponent. */
#include "harness/bifurcation/attractor.h"

#include "base/number.h"
#include "base/threads.h"

#include <math.h>
#include <string.h>

enum {
    MAP_COLUMNS = 400,
    FLOW_COLUMNS = 120,
    MOST_HEIGHTS = 160,
    MOST_DRAWN_STATES = 2,
    SHORT_CYCLE = 6,
    FEW_DOTS = 1500
};

/* A picture needs no longer runs than this many steps, whatever `until` says. */
enum { MOST_MAP_STEPS = 20000 };

typedef struct {
    PopDiagram diagram;
    const PopCase *one;
    PopExpr input;
} Work;

const char *pop_orbit_kind_name(PopOrbitKind kind)
{
    static const char *const names[] = {
        [POP_ORBIT_UNKNOWN] = "unknown",    [POP_ORBIT_ENDS] = "escapes",
        [POP_ORBIT_RESTS] = "rests",        [POP_ORBIT_CYCLES] = "cycles",
        [POP_ORBIT_IS_CHAOTIC] = "chaotic", [POP_ORBIT_WANDERS] = "unsettled"};
    return names[kind];
}

/* The top of the parabola through three steps, or NaN if the middle one is no turn. */
static double turn_at(const PopTail *tail, size_t back, size_t state)
{
    const double *rows[] = {pop_tail_row(tail, back + 1), pop_tail_row(tail, back),
                            pop_tail_row(tail, back - 1)};
    double rises[] = {rows[1][1 + state] - rows[0][1 + state],
                      rows[2][1 + state] - rows[1][1 + state]};
    double lengths[] = {rows[1][0] - rows[0][0], rows[2][0] - rows[1][0]};
    if (rises[0] * rises[1] > 0 || rises[0] == 0)
        return (double)NAN;
    double bend = (rises[1] / lengths[1] - rises[0] / lengths[0]) / (lengths[0] + lengths[1]);
    double slope = rises[0] / lengths[0] + bend * lengths[0];
    double lift = -slope * slope / (4 * bend);
    /* At a jump or a corner there is no parabola. */
    return rows[1][1 + state] + (fabs(lift) < fmax(fabs(rises[0]), fabs(rises[1])) / 4 ? lift : 0);
}

static size_t collect(const PopOrbit *orbit, bool has_steps, size_t state, double *heights)
{
    const PopTail *tail = &orbit->tail;
    size_t most = has_steps && orbit->kind == POP_ORBIT_CYCLES && orbit->period < MOST_HEIGHTS
                      ? (size_t)orbit->period
                      : MOST_HEIGHTS;
    double since = pop_tail_row(tail, 0)[0] - 1.2 * orbit->period;
    size_t count = 0;
    for (size_t back = 1; back + 1 < tail->count && count < most && orbit->kind != POP_ORBIT_RESTS;
         back++) {
        if (!has_steps && orbit->kind == POP_ORBIT_CYCLES && pop_tail_row(tail, back)[0] < since)
            break;
        heights[count] =
            has_steps ? pop_tail_row(tail, back)[1 + state] : turn_at(tail, back, state);
        count += isnan(heights[count]) ? 0 : 1;
    }
    heights[count] = pop_tail_row(tail, 0)[1 + state];
    return count > 0 ? count : 1;
}

static void fill_column(void *context, size_t item)
{
    const Work *work = context;
    const PopAttractorPlan *plan = work->diagram.plan;
    PopDiagramColumn *column = &work->diagram.columns[item];
    PopArena *scratch = pop_arena_new();
    PopCase *one = pop_case_with(scratch, work->one, work->input, column->value);
    bool has_steps = plan->motion->recipe.method != NULL;
    one->effort = POP_QUICK;
    if (has_steps)
        one->inputs[POP_UNTIL] =
            pop_stride(one->setup->model, one->inputs) *
            fmin(fmax(one->inputs[POP_UNTIL] / pop_stride(one->setup->model, one->inputs), 4096),
                 MOST_MAP_STEPS);
    PopOrbit orbit = one->defect ? (PopOrbit){0} : pop_find_attractor(plan, one, 1);
    column->kind = orbit.kind;
    column->period = orbit.kind == POP_ORBIT_CYCLES ? orbit.period : (double)NAN;
    column->exponent =
        orbit.exponent_count > 0 ? orbit.exponents[0] : (PopExponent){(double)NAN, 0, false};
    for (size_t i = 0; i < work->diagram.state_count && orbit.kind >= POP_ORBIT_RESTS; i++)
        column->height_counts[i] = collect(&orbit, has_steps, i, column->heights[i]);
    size_t n = one->setup->layout.states;
    if (orbit.kind == POP_ORBIT_RESTS || (has_steps && column->period <= SHORT_CYCLE))
        column->cycle_length = has_steps ? (size_t)column->period : 1;
    for (size_t phase = 0; phase < column->cycle_length; phase++)
        memcpy(column->cycle + phase * n,
               pop_tail_row(&orbit.tail, column->cycle_length - 1 - phase) + 1, n * sizeof(double));
    pop_arena_free(scratch);
}

PopDiagram pop_orbit_diagram(const PopAttractorPlan *plan, const PopCase *one, PopExpr input,
                             const double ends[2], size_t count)
{
    size_t n = one->setup->layout.states;
    count = count > 0 ? count : plan->motion->recipe.method ? MAP_COLUMNS + 1 : FLOW_COLUMNS + 1;
    Work work = {{plan, input->name, POP_NEW(one->arena, PopDiagramColumn, count), count,
                  n < MOST_DRAWN_STATES ? n : MOST_DRAWN_STATES},
                 one,
                 input};
    for (size_t k = 0; k < count; k++) {
        PopDiagramColumn *column = &work.diagram.columns[k];
        double share = count > 1 ? (double)k / (double)(count - 1) : 0;
        column->value = pop_round_to_digits((1 - share) * ends[0] + share * ends[1], 14);
        column->heights = POP_NEW(one->arena, double *, MOST_DRAWN_STATES);
        column->cycle = POP_NEW(one->arena, double, SHORT_CYCLE *n);
        column->height_counts = POP_NEW(one->arena, size_t, MOST_DRAWN_STATES);
        for (size_t i = 0; i < MOST_DRAWN_STATES; i++)
            column->heights[i] = POP_NEW(one->arena, double, MOST_HEIGHTS + 1);
    }
    pop_parallel_for(count, fill_column, &work);
    return work.diagram;
}

static void draw_exponents(const PopDiagram *diagram, const char *runner, PopEvidence *evidence)
{
    bool has_steps = diagram->plan->motion->recipe.method != NULL;
    PopPlot *plot = pop_evidence_plot(
        evidence, pop_format(evidence->arena, "The largest Lyapunov exponent under %s", runner),
        diagram->name, has_steps ? "exponent per step" : "exponent");
    PopSeries *axis = pop_plot_add_series(evidence, plot, NULL, POP_STYLE_GUIDE, 0);
    PopSeries *curve = pop_plot_add_series(evidence, plot, NULL, POP_STYLE_LINE, 0);
    PopSeries *escapes = pop_plot_add_series(evidence, plot, "escapes", POP_STYLE_POINTS, 1);
    for (const PopDiagramColumn *column = diagram->columns;
         column < diagram->columns + diagram->count; column++) {
        pop_series_add(evidence, axis, column->value, 0);
        pop_series_add(evidence, curve, column->value,
                       column->exponent.is_upper_bound ? (double)NAN : column->exponent.value);
        if (column->kind == POP_ORBIT_ENDS)
            pop_series_add(evidence, escapes, column->value, 0);
    }
}

void pop_draw_diagram(const PopDiagram *diagram, const char *runner, PopEvidence *evidence)
{
    const PopMotionPlan *motion = diagram->plan->motion;
    for (size_t i = 0; i < diagram->state_count; i++) {
        const char *name = pop_state_name(motion->model, i);
        PopPlot *plot = pop_evidence_plot(
            evidence,
            pop_format(evidence->arena, "Orbit diagram under %s: the %s of %s in the long run",
                       runner, motion->recipe.method ? "values" : "peaks and troughs", name),
            diagram->name, name);
        PopSeries *dots = pop_plot_add_series(evidence, plot, NULL, POP_STYLE_DOTS, 0);
        for (const PopDiagramColumn *column = diagram->columns;
             column < diagram->columns + diagram->count; column++)
            for (size_t k = 0; k < column->height_counts[i]; k++)
                pop_series_add(evidence, dots, column->value, column->heights[i][k]);
        dots->style = dots->point_count < FEW_DOTS ? POP_STYLE_POINTS : POP_STYLE_DOTS;
    }
    if (motion->most_tangents > 0)
        draw_exponents(diagram, runner, evidence);
}

void pop_tabulate_diagram(const PopDiagram *diagram, PopEvidence *evidence)
{
    bool has_steps = diagram->plan->motion->recipe.method != NULL;
    const PopColumn columns[] = {
        {pop_format(evidence->arena, "From %s", diagram->name), POP_COLUMN_VALUE},
        {"To", POP_COLUMN_VALUE},
        {"The run", POP_COLUMN_TEXT},
        {"Period", has_steps ? POP_COLUMN_COUNT : POP_COLUMN_VALUE},
        {"Largest exponent", POP_COLUMN_ERROR}};
    PopTable *table = pop_evidence_table(
        evidence,
        pop_format(evidence->arena,
                   "Attractors from the initial values, at %zu values; the figures are for the "
                   "middle of each stretch",
                   diagram->count),
        columns, POP_COUNT(columns));
    const PopDiagramColumn *end = diagram->columns + diagram->count;
    for (const PopDiagramColumn *first = diagram->columns, *last = first; first < end;
         first = ++last) {
        /* A flow's period drifts along a stretch, and jumps where it doubles. */
        while (last + 1 < end && last[1].kind == first->kind &&
               !(fabs(log(last[1].period / last->period)) > (has_steps ? 0 : 0.3)))
            last++;
        const PopDiagramColumn *middle = first + (last - first) / 2;
        PopExponent exponent = middle->exponent;
        pop_table_add_row(
            evidence, table,
            (PopCell[]){{.number = first->value},
                        {.number = last->value},
                        {.text = pop_orbit_kind_name(first->kind)},
                        {.number = pop_round_to_digits(middle->period, 7)},
                        {.number = exponent.is_upper_bound                  ? (double)NAN
                                   : fabs(exponent.value) <= exponent.error ? 0
                                                                            : exponent.value}});
    }
}
