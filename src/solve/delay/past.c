#include "solve/delay/past.h"

#include "expr/walk.h"
#include "solve/delay/quadrature.h"

#include <math.h>
#include <string.h>

enum { HISTORY_SAMPLES = 2000, BISECTIONS = 1100 };

static const double SAME_TIME = 1e-13;

static PopLags lags_at(PopGraph *graph, const PopModel *model, const PopExpr *times, size_t count)
{
    PopArena *arena = pop_graph_arena(graph);
    PopLayout layout = pop_model_layout(model);
    /* A scheme's lag may read any level, and then is not constant, so its value is not needed. */
    PopExpr *plain = POP_COPY(arena, PopExpr, times, count);
    PopLags lags = {NULL, POP_NEW(arena, bool, count), true};
    for (size_t k = 0; k < count; k++) {
        lags.all_are_constant &= lags.is_constant[k] = pop_lags_by_constant(graph, model, times[k]);
        PopWalk walk = pop_walk(arena, &times[k], 1);
        for (size_t at = 0; at < walk.count; at++)
            if (walk.nodes[at]->variable.kind == POP_STATE && walk.nodes[at]->variable.level != 0)
                plain[k] = model->time;
    }
    lags.times = pop_program_new(arena, &layout, plain, count);
    return lags;
}

PopLags pop_lags_of(PopGraph *graph, const PopModel *model, const PopExpr *roots, size_t count)
{
    const PopExpr *times = pop_times_looked_at(graph, model, roots, count, &count);
    return lags_at(graph, model, times, count);
}

static const PopProgram *switches_of(PopGraph *graph, const PopLayout *layout,
                                     const PopExpr *history)
{
    PopArena *arena = pop_graph_arena(graph);
    PopWalk walk = pop_walk(arena, history, layout->states);
    PopExpr *sides = NULL;
    size_t count = 0;
    for (size_t at = 0; at < walk.count; at++) {
        PopExpr node = walk.nodes[at];
        if (!pop_uses(node, POP_TIME) || !pop_op_switches(node->op) || node->op == POP_IF)
            continue;
        bool is_kink = node->op >= POP_ABS && node->op < POP_FLOOR;
        *POP_APPEND(arena, sides, count) =
            is_kink ? pop_binary(graph, POP_LESS, node->operands[0],
                                 node->op == POP_ABS ? pop_integer(graph, 0) : node->operands[1])
                    : node;
    }
    return pop_program_new(arena, layout, sides, count);
}

static void plan_integrals(PopGraph *graph, PopPastPlan *plan)
{
    PopArena *arena = pop_graph_arena(graph);
    const PopDelay *delay = plan->model->delay;
    plan->bodies = POP_NEW(arena, const PopProgram *, delay->integral_count);
    plan->outlines = POP_NEW(arena, const PopProgram *, delay->integral_count);
    for (size_t k = 0; k < delay->integral_count; k++) {
        const PopIntegral *integral = &delay->integrals[k];
        size_t count = 0;
        const PopExpr *times = pop_times_looked_at(graph, plan->model, &integral->body, 1, &count);
        PopExpr *outline = POP_NEW(arena, PopExpr, 2 + count);
        for (size_t at = 0; at < 2 + count; at++)
            outline[at] = at == 0 ? integral->lower : at == 1 ? integral->upper : times[at - 2];
        plan->bodies[k] = pop_program_new(arena, &plan->layout, &integral->body, 1);
        plan->outlines[k] = pop_program_new(arena, &plan->layout, outline, 2 + count);
    }
}

const PopPastPlan *pop_past_plan(PopGraph *graph, const PopModel *model, const PopExpr *history)
{
    if (!model->delay)
        return NULL;
    PopArena *arena = pop_graph_arena(graph);
    size_t n = model->state_count;
    PopPastPlan *plan = POP_NEW(arena, PopPastPlan, 1);
    *plan = (PopPastPlan){
        .model = model,
        .layout = pop_model_layout(model),
        .lags = pop_lags_of(graph, model, model->rates, n),
        .reaches = lags_at(graph, model, model->delay->reaches, model->delay->reach_count)};
    plan->layout.extras = 1;
    PopExpr *values = POP_NEW(arena, PopExpr, n);
    for (size_t i = 0; i < n; i++)
        values[i] = history ? history[i] : model->states[i].history;
    plan->history_switches = switches_of(graph, &plan->layout, values);
    for (size_t order = 0; order <= POP_HIGHEST_PAST_ORDER; order++) {
        plan->history[order] = pop_program_new(arena, &plan->layout, values, n);
        for (size_t i = 0; i < n; i++)
            values[i] = pop_derivative(graph, values[i], model->time);
    }
    plan_integrals(graph, plan);
    for (size_t i = 0; i < n; i++)
        values[i] = history ? pop_derivative(graph, history[i], model->time) : model->rates[i];
    plan->rates = pop_program_new(arena, &plan->layout, values, n);
    PopExpr *rates = POP_COPY(arena, PopExpr, model->rates, n);
    pop_expand_integrals(graph, model, rates, n, 1);
    size_t count = 0;
    const PopExpr *pasts = pop_pasts_of(arena, rates, n, &count);
    for (size_t k = 0; k < count; k++)
        plan->is_neutral |= pop_track_of(pasts[k]).order > 0;
    return plan;
}

static PopFrame *first_frame(PopArena *arena, const PopModel *model, const PopLayout *layout,
                             const double *inputs)
{
    PopFrame *frame = pop_frame_new(arena, layout, 1);
    memcpy(frame->values + pop_input_slot(0), inputs, layout->inputs * sizeof(double));
    for (size_t i = 0; i < layout->states; i++)
        frame->values[pop_state_slot(layout, 0, i)] = inputs[model->states[i].initial];
    return frame;
}

static double *times_in(PopArena *arena, const PopLags *lags, PopFrame *frame)
{
    double *times = POP_NEW(arena, double, lags->times->output_count);
    PopMachine *machine = pop_machine_new(arena, lags->times, frame);
    pop_machine_prepare(machine);
    pop_machine_evaluate(machine, 0, times);
    return times;
}

double *pop_constant_delays(PopArena *arena, const PopModel *model, const PopLags *lags,
                            const double *inputs)
{
    PopLayout layout = pop_model_layout(model);
    double *delays = times_in(arena, lags, first_frame(arena, model, &layout, inputs));
    for (size_t k = 0; k < lags->times->output_count; k++)
        delays[k] = lags->is_constant[k] ? 0 - delays[k] : (double)NAN;
    return delays;
}

double pop_past_history(PopPast *past, PopTrack track, double time)
{
    past->frame->values[POP_TIME_SLOT] = time;
    pop_machine_run(past->history[track.order]);
    return *pop_machine_output(past->history[track.order], track.index);
}

static double read_before_run(PopPast *past, PopTrack track, double time, double hint)
{
    (void)hint;
    if (time < 0)
        return pop_past_history(past, track, time);
    return time == 0 && track.order == 0
               ? past->inputs[past->plan->model->states[track.index].initial]
               : (double)NAN;
}

static bool differs_at(PopPast *past, PopMachine *machine, const double *sides, double time)
{
    past->frame->values[POP_TIME_SLOT] = time;
    pop_machine_run(machine);
    for (size_t k = 0; k < past->plan->history_switches->output_count; k++)
        if (fabs(*pop_machine_output(machine, k) - sides[k]) > 0)
            return true;
    return false;
}

static void find_history_breaks(PopPast *past, double reach)
{
    const PopProgram *switches = past->plan->history_switches;
    PopMachine *machine = pop_machine_new(past->arena, switches, past->frame);
    double *sides = POP_NEW(past->arena, double, switches->output_count);
    pop_machine_prepare(machine);
    double before = -reach;
    for (int sample = HISTORY_SAMPLES; sample-- > 0;) {
        past->frame->values[POP_TIME_SLOT] = before;
        pop_machine_evaluate(machine, 0, sides);
        double after = -reach * fmax((double)sample / HISTORY_SAMPLES, 1e-12);
        bool has_break = differs_at(past, machine, sides, after);
        for (int i = 0; has_break && i < BISECTIONS && nextafter(before, 0) < after; i++) {
            double middle = before + (after - before) / 2;
            *(differs_at(past, machine, sides, middle) ? &after : &before) = middle;
        }
        if (has_break)
            pop_past_add_break(past, (PopBreak){after, 0});
        before = after;
    }
}

void pop_past_init(PopArena *arena, PopPast *past, const PopPastPlan *plan, const double *inputs)
{
    *past = (PopPast){.arena = arena,
                      .plan = plan,
                      .read_state = read_before_run,
                      .inputs = inputs,
                      .tolerance = 1e-13,
                      .frame = first_frame(arena, plan->model, &plan->layout, inputs)};
    for (size_t order = 0; order <= POP_HIGHEST_PAST_ORDER; order++) {
        past->history[order] = pop_machine_new(arena, plan->history[order], past->frame);
        pop_machine_prepare(past->history[order]);
    }
    if (plan->model->delay->integral_count > 0)
        past->quadrature = pop_quadrature_new(arena, past);
    const double *times = times_in(arena, &plan->reaches, past->frame);
    for (size_t k = 0; k < plan->reaches.times->output_count; k++)
        past->longest = isfinite(times[k]) ? fmax(past->longest, -times[k]) : past->longest;
    if (plan->history_switches->output_count > 0)
        find_history_breaks(past, plan->reaches.all_are_constant ? 1.001 * past->longest
                                                                 : 4 * past->longest + 1);
    pop_past_add_break(past, (PopBreak){0, 0});
    past->longest = plan->reaches.all_are_constant ? past->longest : HUGE_VAL;
}

size_t pop_past_segment(const PopPast *past, double time)
{
    size_t low = 0;
    for (size_t high = past->break_count; low < high;) {
        size_t middle = (low + high) / 2;
        if (past->breaks[middle].time <= time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

bool pop_past_add_break(PopPast *past, PopBreak point)
{
    PopBreak *last = past->break_count > 0 ? &past->breaks[past->break_count - 1] : NULL;
    bool is_new = !last || point.time - last->time >
                               SAME_TIME * (fabs(point.time) + fmin(past->inputs[POP_UNTIL], 1));
    if (is_new)
        *POP_APPEND(past->arena, past->breaks, past->break_count) = point;
    else if (point.order < last->order)
        last->order = point.order;
    return is_new;
}

/* The number of the segment, plus a share of the way through it. */
static double read_segment(const PopPast *past, int order, double time)
{
    size_t segment = pop_past_segment(past, time);
    double share = 0;
    double slope = 0;
    if (segment == 0) {
        share = 1 / (1 + past->breaks[0].time - time);
        slope = share * share;
    } else if (segment == past->break_count) {
        double rest = 1 / (1 + time - past->breaks[segment - 1].time);
        share = 1 - rest;
        slope = rest * rest;
    } else {
        slope = 1 / (past->breaks[segment].time - past->breaks[segment - 1].time);
        share = slope * (time - past->breaks[segment - 1].time);
    }
    return order > 0 ? slope * (order == 1)
                     : fmin((double)segment + share, nextafter((double)segment + 1, 0));
}

static double read_track(PopPast *past, PopTrack track, double time, double hint)
{
    past->reads++;
    if (track.role == POP_OF_SEGMENT)
        return read_segment(past, track.order, time);
    if (track.order > POP_HIGHEST_PAST_ORDER)
        return (double)NAN;
    if (track.role == POP_OF_STATE)
        return past->read_state(past, track, time, hint);
    if (track.order == 0)
        return pop_integrate(past->quadrature, track.index, time);
    /* Only the search for changes of sign asks for a slope, and a rough one serves it. */
    double lapse = 1e-7 * (fabs(time) + 1e-2);
    track.order--;
    return (read_track(past, track, time, hint) - read_track(past, track, time - lapse, hint)) /
           lapse;
}

PopLookback pop_past_lookback(PopPast *past)
{
    return (PopLookback){.read = past ? read_track : NULL, .past = past};
}

bool pop_looks_ahead(const PopPastPlan *plan, const PopMachine *lags, double now)
{
    for (size_t k = 0; k < plan->lags.times->output_count; k++)
        if (*pop_machine_output(lags, k) > now * (1 + 1e-10) + 1e-14)
            return true;
    return false;
}
