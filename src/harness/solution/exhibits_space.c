#include "harness/solution/exhibits_space.h"

#include "base/number.h"
#include "expr/print.h"

#include <math.h>

enum {
    MOST_DRAWN_STATES = 4,
    PROFILES = 5,
    FRAMES = 100,
    PROFILE_POINTS = 400,
    FINEST_CELLS = 800,
    FINEST_CELLS_IN_2D = 64
};

static const double MOST_WORK = 2e9, TOLERANCE = 1e-6;
/* A run that has turned negative is drawn until it is this many times its size at the start. */
static const double RUNAWAY = 30;

/* Plays a run frame by frame, at evenly spaced times. */
typedef struct {
    PopMeshRun *run;
    PopLines *lines;
    PopFields *fields;
    size_t frame_count, steps_per_frame, frame, values;
    double until, first_size;
} Player;

static Player new_player(PopArena *arena, const PopProbe *probe, const PopCase *one)
{
    const PopModel *model = one->setup->model;
    Player player = {.frame_count = FRAMES, .until = one->inputs[POP_UNTIL]};
    if (probe->call->subject && probe->call->number_count > 0)
        player.until = pop_last_time_asked(one, 0);
    if (probe->on_mesh.scheme) {
        double steps = fmax(1, pop_whole_steps(player.until, one->inputs[POP_DT], NULL));
        player.steps_per_frame = (size_t)fmin(ceil(steps / FRAMES), POP_LISTED_STEPS);
        player.frame_count = (size_t)fmin(floor(steps / (double)player.steps_per_frame), FRAMES);
        player.run = pop_mesh_run_new(arena, &probe->on_mesh, one->inputs, false);
        player.fields = player.run->fields;
    } else {
        double cells = fmin(2 * one->inputs[model->space->cells->variable.index],
                            model->space->dimensions == 1 ? FINEST_CELLS : FINEST_CELLS_IN_2D);
        player.lines = pop_lines_new(arena, probe->on_mesh.lines,
                                     pop_inputs_for_cells(arena, model, one->inputs, (size_t)cells),
                                     player.until, TOLERANCE, MOST_WORK);
        player.fields = pop_lines_fields(player.lines);
    }
    player.values = model->state_count * player.fields->mesh.size;
    return player;
}

/* Moves to the next frame, or to frame 0 at first. False at the end, or when the run breaks down.
 */
static bool play(Player *player)
{
    size_t frame = player->frame++;
    if (frame > player->frame_count || player->fields->work > MOST_WORK)
        return false;
    while (player->run && player->run->step < frame * player->steps_per_frame &&
           player->fields->work <= MOST_WORK && pop_mesh_run_step(player->run))
        ;
    if (player->run
            ? player->run->step < frame * player->steps_per_frame || player->run->trouble != NULL
            : !pop_lines_reach(player->lines, player->until * (double)frame / FRAMES))
        return false;
    const double *y = *pop_level(player->fields, 0);
    PopInterval range = {0, 0};
    for (size_t at = 0; at < player->values; at++)
        range = isfinite(y[at]) ? pop_interval_hull(range, (PopInterval){y[at], y[at]})
                                : (PopInterval){-HUGE_VAL, 0};
    player->first_size = frame == 0 ? fmax(range.high - range.low, 1e-3) : player->first_size;
    return range.low > -RUNAWAY * player->first_size && range.high < 1e100;
}

static double along(const PopMesh *mesh, size_t axis, size_t index, size_t count)
{
    double last = mesh->lows[axis] + mesh->spacings[axis] * (double)(mesh->counts[axis] - 1);
    return mesh->lows[axis] + (last - mesh->lows[axis]) * (double)index / (double)(count - 1);
}

static size_t at_most(size_t count, size_t most)
{
    return count < most ? count : most;
}

static const char *caption_for(const PopProbe *probe, const PopCase *one, const char *what)
{
    const char *runner =
        !probe->call->scheme
            ? "the method of lines"
            : pop_format(one->arena, "%s with dt = %s and %s cells", probe->call->scheme->name,
                         pop_number_rounded(one->inputs[POP_DT], 6).text,
                         pop_number_rounded(
                             one->inputs[one->setup->model->space->cells->variable.index], 9)
                             .text);
    return pop_caption(one, pop_format(one->arena, "%s, by %s", what, runner));
}

/* `frames` holds each frame's time, and then each drawn state at `points` places. */
static void draw_line_state(const PopProbe *probe, const PopCase *one, const PopMesh *mesh,
                            const double *frames, size_t frame_count, size_t state,
                            PopEvidence *evidence)
{
    const PopModel *model = one->setup->model;
    const char *name = pop_state_name(model, state);
    const char *place = model->space->places[0]->name;
    size_t points = at_most(mesh->size, PROFILE_POINTS);
    size_t stride = 1 + at_most(model->state_count, MOST_DRAWN_STATES) * points;
    PopPlot *plot = pop_evidence_plot(
        evidence, caption_for(probe, one, pop_format(one->arena, "Profiles of %s", name)), place,
        name);
    size_t profiles = at_most(frame_count, PROFILES);
    for (size_t k = 0; k < profiles; k++) {
        const double *frame = frames + stride * (k * (frame_count - 1) / (profiles - 1));
        PopSeries *series = pop_plot_add_series(
            evidence, plot, pop_format(one->arena, "t = %s", pop_number_rounded(frame[0], 4).text),
            POP_STYLE_LINE, k);
        for (size_t i = 0; i < points; i++)
            pop_series_add(evidence, series, along(mesh, 0, i, points),
                           frame[1 + state * points + i]);
    }
    plot = pop_evidence_plot(
        evidence, caption_for(probe, one, pop_format(one->arena, "%s in space and time", name)),
        place, "t");
    PopHeatMap *map = pop_plot_add_heat_map(evidence, plot, name,
                                            at_most(points, POP_HEAT_MAP_SIDE), frame_count);
    map->first = (PopPlotPoint){mesh->lows[0], 0};
    map->last = (PopPlotPoint){along(mesh, 0, 1, 2), frames[stride * (frame_count - 1)]};
    for (size_t row = 0; row < map->rows; row++)
        for (size_t column = 0; column < map->columns; column++)
            map->values[row * map->columns + column] =
                frames[row * stride + 1 + state * points +
                       column * (points - 1) / (map->columns - 1)];
}

static void draw_line(PopArena *scratch, const PopProbe *probe, const PopCase *one, Player *player,
                      PopEvidence *evidence)
{
    const PopMesh *mesh = &player->fields->mesh;
    size_t states = at_most(one->setup->layout.states, MOST_DRAWN_STATES);
    size_t points = at_most(mesh->size, PROFILE_POINTS);
    double *frames = POP_NEW(scratch, double, (FRAMES + 1) * (1 + states * points));
    size_t count = 0;
    for (double *at = frames; play(player); count++) {
        *at++ = player->fields->time;
        for (size_t k = 0; k < states * points; k++)
            *at++ = pop_mesh_interpolate(mesh, pop_field_of(player->fields, 0, k / points),
                                         (double[]){along(mesh, 0, k % points, points), 0}, 2);
    }
    for (size_t state = 0; state < states && count > 1; state++)
        draw_line_state(probe, one, mesh, frames, count, state, evidence);
}

static void draw_plane(const PopProbe *probe, const PopCase *one, PopFields *fields,
                       PopEvidence *evidence)
{
    const PopModel *model = one->setup->model;
    const PopMesh *mesh = &fields->mesh;
    size_t side = at_most(mesh->counts[0], POP_HEAT_MAP_SIDE);
    for (size_t state = 0; state < at_most(model->state_count, MOST_DRAWN_STATES); state++) {
        const char *name = pop_state_name(model, state);
        PopPlot *plot =
            pop_evidence_plot(evidence,
                              caption_for(probe, one,
                                          pop_format(one->arena, "%s at t = %s", name,
                                                     pop_number_rounded(fields->time, 6).text)),
                              model->space->places[0]->name, model->space->places[1]->name);
        plot->square = fabs(log(mesh->spacings[0] / mesh->spacings[1])) < 1.2;
        PopHeatMap *map = pop_plot_add_heat_map(evidence, plot, name, side, side);
        map->first = (PopPlotPoint){mesh->lows[0], mesh->lows[1]};
        map->last = (PopPlotPoint){along(mesh, 0, 1, 2), along(mesh, 1, 1, 2)};
        for (size_t at = 0; at < side * side; at++)
            map->values[at] = pop_mesh_interpolate(
                mesh, pop_field_of(fields, 0, state),
                (double[]){along(mesh, 0, at % side, side), along(mesh, 1, at / side, side)}, 2);
    }
}

void pop_explain_mesh_run(const PopProbe *probe, PopCase *one, PopEvidence *evidence)
{
    PopArena *scratch = pop_arena_new();
    Player player = new_player(scratch, probe, one);
    if (player.fields->mesh.dimensions == 1)
        draw_line(scratch, probe, one, &player, evidence);
    for (bool is_first = true;
         player.fields->mesh.dimensions == 2 && player.frame <= player.frame_count;
         is_first = false) {
        bool goes_on = play(&player);
        if (is_first || !goes_on || player.frame > player.frame_count)
            draw_plane(probe, one, player.fields, evidence);
        if (!goes_on)
            break;
    }
    pop_arena_free(scratch);
}

void pop_draw_mesh_history(const PopProbe *probe, PopCase *one, const PopKernel *kernel,
                           PopEvidence *evidence)
{
    PopArena *scratch = pop_arena_new();
    Player player = new_player(scratch, probe, one);
    size_t nodes = player.fields->mesh.size;
    PopSweeper *sweeper = pop_sweeper_new(scratch, kernel, player.fields);
    double *values = POP_NEW(scratch, double, 2 * nodes);
    pop_sweep(sweeper, values + nodes);
    PopPlot *plot = pop_evidence_plot(
        evidence,
        caption_for(probe, one,
                    pop_format(one->arena, "Drift of %s",
                               pop_expr_text(one->arena, probe->call->subject, false))),
        "t", "drift");
    PopSeries *series = pop_plot_add_series(evidence, plot, NULL, POP_STYLE_LINE, 0);
    while (play(&player)) {
        pop_sweep(sweeper, values);
        double drift = 0;
        for (size_t node = 0; node < nodes; node++)
            drift = fmax(drift, fabs(values[node] - values[nodes + node]));
        pop_series_add(evidence, series, player.fields->time, drift);
    }
    pop_arena_free(scratch);
}
