#include "harness/solution/exhibits.h"

#include "base/number.h"

#include <math.h>
#include <string.h>

enum {
    MOST_ROWS = 250000,
    SMOOTH_ROWS = 800,
    MOST_DRAWN_STATES = 8,
    FEW_STEPS = 60,
    MOST_POINTS = 1200
};

/* A run that has turned negative is drawn until it is this many times its size at the start. */
static const double RUNAWAY = 30;

static bool add_row(PopArena *arena, PopTrace *trace, double time, const double *y)
{
    double size = 0;
    double first_size = 1e-3;
    bool is_negative = false;
    for (size_t i = 0; i + 1 < trace->width; i++) {
        size = isfinite(y[i]) ? fmax(size, fabs(y[i])) : HUGE_VAL;
        is_negative |= y[i] < 0;
        first_size = fmax(first_size, trace->count > 0 ? fabs(trace->rows[1 + i]) : HUGE_VAL);
    }
    if (size > 1e100 || (is_negative && trace->count > 2 && size > RUNAWAY * first_size))
        return false;
    trace->rows = pop_arena_grow(arena, trace->rows, trace->count, trace->width * sizeof(double));
    double *row = trace->rows + trace->count++ * trace->width;
    row[0] = time;
    memcpy(row + 1, y, (trace->width - 1) * sizeof(double));
    return trace->count * trace->width < 8 * (size_t)MOST_ROWS && trace->count < MOST_ROWS;
}

PopTrace pop_trace(PopArena *arena, const PopRecipe *recipe, const PopCase *one, double until)
{
    PopTrace trace = {.width = 1 + one->setup->layout.states};
    if (recipe->method) {
        PopRun *run = pop_run_new(arena, recipe, one->inputs, false);
        double steps = fmax(1, pop_whole_steps(until, run->stride, NULL));
        while (add_row(arena, &trace, pop_run_time(run), run->y) && (double)run->step < steps &&
               pop_run_step(run))
            ;
        return trace;
    }
    PopIntegration *run =
        pop_reference_new(arena, recipe->flow, one->inputs, until, POP_QUICK)->fine;
    while (add_row(arena, &trace, run->time, run->y) &&
           pop_integration_advance(run, fmin(run->time + until / SMOOTH_ROWS, until)))
        ;
    return trace;
}

static double cell(const PopTrace *trace, size_t row, size_t column)
{
    return trace->rows[row * trace->width + column];
}

/* Whether nearly all the movement is in the first fiftieth of the time, so that it needs a log
 * axis. */
static bool is_front_loaded(const PopTrace *trace)
{
    double early = 0;
    double all = 0;
    for (size_t row = 1; row < trace->count; row++) {
        for (size_t column = 1; column < trace->width; column++)
            all += fabs(cell(trace, row, column) - cell(trace, row - 1, column));
        early = cell(trace, row, 0) <= cell(trace, trace->count - 1, 0) / 50 ? all : early;
    }
    return early > 0.9 * all && trace->count > FEW_STEPS;
}

static bool spans_decades(const PopTrace *trace)
{
    bool dips = false;
    for (size_t column = 1; column < trace->width; column++) {
        double highest = 0;
        double lowest = HUGE_VAL;
        for (size_t row = 0; row < trace->count; row++) {
            double value = cell(trace, row, column);
            if (value < 0)
                return false;
            highest = fmax(highest, value);
            lowest = value > 0 && value < 1e-8 * highest ? fmin(lowest, value) : lowest;
            dips |= value > 1e4 * lowest;
        }
    }
    return dips;
}

static double scaled(double value, bool is_log)
{
    return is_log ? log10(fmax(value, 1e-300)) : value;
}

/* Keeps a point once the curve has moved a visible distance from the last one kept. */
static void draw(PopEvidence *evidence, const PopPlot *plot, PopSeries *series,
                 const PopTrace *trace, const size_t columns[2])
{
    bool is_log[] = {plot->log_x, plot->log_y};
    double extent[2];
    for (size_t axis = 0; axis < 2; axis++) {
        PopInterval range = {HUGE_VAL, -HUGE_VAL};
        for (size_t row = is_log[axis]; row < trace->count; row++) {
            double value = scaled(cell(trace, row, columns[axis]), is_log[axis]);
            range = pop_interval_hull(range, (PopInterval){value, value});
        }
        extent[axis] = fmax(range.high - range.low, 1e-300);
    }
    for (size_t row = 0, kept = 0; row < trace->count; row++) {
        size_t next = row + (row + 1 < trace->count);
        double moved = 0;
        for (size_t axis = 0; axis < 2; axis++)
            moved += fabs(scaled(cell(trace, next, columns[axis]), is_log[axis]) -
                          scaled(cell(trace, kept, columns[axis]), is_log[axis])) /
                     extent[axis];
        if (row > 0 && next > row && moved < 8.0 / MOST_POINTS && trace->count > FEW_STEPS)
            continue;
        pop_series_add(evidence, series, cell(trace, row, columns[0]),
                       cell(trace, row, columns[1]));
        kept = row;
    }
}

typedef struct {
    const PopProbe *probe;
    PopCase *one;
    PopEvidence *evidence;
    PopTrace run, reference;
    const char *runner;
    PopSeriesStyle style;
} Painter;

static void draw_against_time(const Painter *painter, bool log_y)
{
    const PopModel *model = painter->one->setup->model;
    const char *caption = pop_format(
        painter->one->arena, "%s%s%s", painter->runner, log_y ? ", on a logarithmic scale" : "",
        painter->reference.count > 0 ? "; the reference solution is dashed" : "");
    PopPlot *plot =
        pop_evidence_plot(painter->evidence, pop_caption(painter->one, caption), "t",
                          model->state_count == 1 ? pop_state_name(model, 0) : "states");
    plot->log_x = is_front_loaded(&painter->run);
    plot->log_y = log_y;
    for (size_t i = 0; i < model->state_count && i < MOST_DRAWN_STATES; i++) {
        size_t columns[] = {0, 1 + i};
        draw(painter->evidence, plot,
             pop_plot_add_series(painter->evidence, plot, pop_state_name(model, i), painter->style,
                                 i),
             &painter->run, columns);
        if (painter->reference.count > 0)
            draw(painter->evidence, plot,
                 pop_plot_add_series(painter->evidence, plot, NULL, POP_STYLE_DASHED, i),
                 &painter->reference, columns);
    }
}

static void draw_phase_plane(const Painter *painter)
{
    const PopModel *model = painter->one->setup->model;
    const PopPoint *point = painter->probe->call->point;
    PopEvidence *evidence = painter->evidence;
    PopPlot *plot = pop_evidence_plot(
        evidence,
        pop_caption(painter->one,
                    pop_format(painter->one->arena, "%s, in the phase plane", painter->runner)),
        pop_state_name(model, 0), pop_state_name(model, 1));
    size_t columns[] = {1, 2};
    draw(evidence, plot, pop_plot_add_series(evidence, plot, NULL, painter->style, 0),
         &painter->run, columns);
    if (painter->reference.count > 0)
        draw(evidence, plot, pop_plot_add_series(evidence, plot, "reference", POP_STYLE_DASHED, 0),
             &painter->reference, columns);
    if (point) {
        arb_srcptr at = pop_case_values(painter->one, point->coordinates, 2);
        pop_series_add(evidence,
                       pop_plot_add_series(evidence, plot, point->name, POP_STYLE_MARK, 1),
                       pop_ball_value(at), pop_ball_value(at + 1));
    }
}

void pop_explain_run(const PopProbe *probe, PopCase *one, PopEvidence *evidence)
{
    const PopModel *model = one->setup->model;
    const PopCall *call = probe->call;
    PopArena *scratch = pop_arena_new();
    double until = pop_last_time_asked(one, one->inputs[POP_UNTIL]);
    Painter painter = {probe,         one,
                       evidence,      pop_trace(scratch, &probe->recipe, one, until),
                       {0},           model->map ? "The map" : "The reference solution",
                       POP_STYLE_LINE};
    if (call->scheme)
        painter.runner = model->map ? call->scheme->name
                                    : pop_format(one->arena, "%s with dt = %s", call->scheme->name,
                                                 pop_number_rounded(one->inputs[POP_DT], 6).text);
    if (probe->recipe.method && painter.run.count <= FEW_STEPS)
        painter.style = POP_STYLE_LINE_POINTS;
    if (painter.run.count > 1) {
        if (call->scheme && one->setup->flow)
            painter.reference = pop_trace(scratch, &(PopRecipe){.flow = one->setup->flow}, one,
                                          cell(&painter.run, painter.run.count - 1, 0));
        draw_against_time(&painter, false);
        if (spans_decades(&painter.run))
            draw_against_time(&painter, true);
        if (model->state_count > 1)
            draw_phase_plane(&painter);
    }
    pop_arena_free(scratch);
}
