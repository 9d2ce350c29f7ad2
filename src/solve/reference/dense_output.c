#include "solve/reference/dense_output.h"

#include "solve/reference/integrator.h"

#include <float.h>
#include <limits.h>
#include <math.h>
#include <string.h>

enum {
    /* Degree 9, above the order of the steps. */
    NODES = 10,
    /* A jump in a higher derivative than this does not disturb a step. */
    HIGHEST_BREAK = 8,
    /* With so many breaking points, only those of the lowest orders are still handed on. */
    MANY_BREAKS = 3000,
    SPARE_PIECES = 64,
    /* A step reads no more pieces than this, lest it pass over a pulse that they have resolved. */
    MOST_RECALLED = 8,
    MOST_REPEATS = 14,
    MOST_NUMBERS = 50000000,
    MOST_READS = 100000000
};

/* A polynomial is not trusted further than this many of its own lengths beyond its ends. */
static const double FURTHEST = 4;

/* In Newton's form, in the time since `from`. */
typedef struct {
    double from, end, nodes[NODES];
    size_t count;
    double coefficients[];
} Piece;

struct PopDensePast {
    PopPast base;
    PopField *field;
    PopSmooth *smooth;
    /* Each piece has a polynomial for each state and, in a neutral model, for each rate. */
    size_t width, piece_bytes;
    /* Those from `first` on are in use. The others wait to be used again. */
    Piece **pieces;
    size_t first, count, allocated, found;
    /* What stands for the times after `closed`, and what is to take its place. */
    Piece *open, *next;
    double closed, longest_lag;
    /* For the states, and for the rates. */
    bool has_read_open[2];
    double *start, *values, *modes;
    PopMachine *lags;
};

static double evaluate(const Piece *piece, size_t column, int order, double time)
{
    const double *coefficients = piece->coefficients + column * NODES;
    double reach = FURTHEST * piece->nodes[piece->count - 1];
    double since = time - piece->from;
    since = since < -reach                     ? -reach
            : since > reach + reach / FURTHEST ? reach + reach / FURTHEST
                                               : since;
    double sums[] = {0, 0, 0};
    for (size_t k = piece->count; k-- > 0;) {
        double factor = since - piece->nodes[k];
        if (order > 0) {
            sums[2] = sums[2] * factor + 2 * sums[1];
            sums[1] = sums[1] * factor + sums[0];
        }
        sums[0] = sums[0] * factor + coefficients[k];
    }
    return sums[order];
}

/* The first piece that ends after a time, or else the open one. NULL if it has been forgotten. */
static const Piece *piece_after(PopDensePast *past, double time)
{
    if (time >= past->closed)
        return past->open;
    if (past->found >= past->first && past->found < past->count &&
        past->pieces[past->found]->from <= time && time < past->pieces[past->found]->end)
        return past->pieces[past->found];
    past->found = past->first;
    for (size_t high = past->count - 1; past->found < high;) {
        size_t middle = (past->found + high) / 2;
        if (past->pieces[middle]->end <= time)
            past->found = middle + 1;
        else
            high = middle;
    }
    return past->pieces[past->found]->from <= time ? past->pieces[past->found] : NULL;
}

static double read_state(PopPast *base, PopTrack track, double time, double hint)
{
    PopDensePast *past = (PopDensePast *)base;
    double inside = time;
    if (track.access == POP_IN_SEGMENT && hint >= 0 && hint <= (double)base->break_count) {
        size_t segment = (size_t)hint;
        if (segment < base->break_count && inside >= base->breaks[segment].time)
            inside = nextafter(base->breaks[segment].time, -HUGE_VAL);
        if (segment > 0 && inside < base->breaks[segment - 1].time)
            inside = base->breaks[segment - 1].time;
    }
    if (inside < 0)
        return pop_past_history(base, track,
                                base->plan->history_switches->output_count > 0 ? inside : time);
    const Piece *piece = piece_after(past, inside);
    bool reads_rate = track.order > 0 && base->plan->is_neutral;
    past->has_read_open[reads_rate] |=
        (track.order == 0 || reads_rate) && inside > past->closed * (1 + 64 * DBL_EPSILON);
    return piece ? evaluate(piece, track.index + (reads_rate ? past->field->size : 0),
                            track.order - reads_rate, time)
                 : (double)NAN;
}

static void hold_open(PopDensePast *past, double time, const double *y)
{
    past->open->from = past->open->end = time;
    past->open->count = 1;
    for (size_t i = 0; i < past->field->size; i++)
        past->open->coefficients[i * NODES] = y[i];
}

static Piece *new_piece(const PopDensePast *past)
{
    return pop_arena_alloc(past->base.arena, 1, past->piece_bytes);
}

PopDensePast *pop_dense_past_new(PopArena *arena, PopField *field, PopSmooth *smooth,
                                 const double *y)
{
    const PopFlow *flow = field->flow;
    PopDensePast *past = POP_NEW(arena, PopDensePast, 1);
    size_t width = field->size * (flow->past->is_neutral ? 2 : 1);
    *past =
        (PopDensePast){.field = field,
                       .smooth = smooth,
                       .width = width,
                       .piece_bytes = sizeof(Piece) + width * NODES * sizeof(double),
                       .start = POP_NEW(arena, double, field->size),
                       .values = POP_NEW(arena, double, 2 * field->size),
                       .modes = POP_NEW(arena, double, flow->clock.count + flow->triggers.count),
                       .lags = pop_machine_new(arena, flow->past->lags.times, field->frame)};
    pop_past_init(arena, &past->base, flow->past, field->frame->values + pop_input_slot(0));
    past->base.read_state = read_state;
    past->base.tolerance = fmax(field->tolerance, 100 * DBL_EPSILON);
    past->open = new_piece(past);
    past->next = new_piece(past);
    hold_open(past, 0, y);
    field->frame->past = pop_past_lookback(&past->base);
    return past;
}

PopPast *pop_dense_past_base(PopDensePast *past)
{
    return &past->base;
}

size_t pop_dense_past_size(const PopDensePast *past)
{
    return past->count - past->first;
}

static void divide_differences(const Piece *piece, double *values)
{
    for (size_t order = 1; order < piece->count; order++)
        for (size_t k = piece->count - 1; k >= order; k--)
            values[k] = (values[k] - values[k - 1]) / (piece->nodes[k] - piece->nodes[k - order]);
}

/* Fits the step that has just been taken, and opens that polynomial. Returns how far it lies from
 * the one that the step read, over what is allowed. */
static double fit(PopDensePast *past, double from, double to)
{
    PopField *field = past->field;
    Piece *piece = past->next;
    piece->from = from;
    piece->count = to - from > 1e4 * pop_shortest_step(to) ? NODES : to > from ? 2 : 1;
    double change = 0;
    for (size_t k = 0; k < piece->count; k++) {
        double time = k + 1 == piece->count
                          ? to
                          : from + (to - from) * (1 - cos(M_PI * (double)k / (NODES - 1))) / 2;
        piece->nodes[k] = time - from;
        pop_smooth_within(past->smooth, time, past->values);
        if (past->width > field->size)
            pop_field_rates(field, time, past->values, past->values + field->size);
        for (size_t i = 0; i < past->width; i++)
            piece->coefficients[i * NODES + k] = past->values[i];
    }
    for (size_t i = 0; i < past->width; i++) {
        double *values = piece->coefficients + i * NODES;
        double size = 0;
        double moved = 0;
        for (size_t k = 0; k < piece->count && past->has_read_open[i >= field->size]; k++) {
            size = fmax(size, fabs(values[k]));
            moved =
                fmax(moved, fabs(values[k] - evaluate(past->open, i, 0, from + piece->nodes[k])));
        }
        change =
            fmax(change, moved / (pop_field_allowance(field, i < field->size ? i : i - field->size,
                                                      size, i < field->size ? to - from : 4) +
                                  16 * DBL_EPSILON * size));
        divide_differences(piece, values);
    }
    past->next = past->open;
    past->open = piece;
    return change;
}

/* The shortest delay, or NaN if one is negative. */
static double shortest_delay(PopDensePast *past, double time, const double *y)
{
    pop_field_place(past->field, time, y);
    pop_machine_prepare(past->lags);
    pop_machine_run(past->lags);
    double shortest = HUGE_VAL;
    for (size_t k = 0; k < past->base.plan->lags.times->output_count; k++) {
        double lag = time - *pop_machine_output(past->lags, k);
        shortest = fmin(shortest, lag);
        past->longest_lag = fmax(past->longest_lag, lag);
    }
    return pop_looks_ahead(past->base.plan, past->lags, time) ? (double)NAN : shortest;
}

/* Call it just after the delays have been computed for the step's start. */
static double longest_recall(PopDensePast *past)
{
    double longest = HUGE_VAL;
    for (size_t k = 0; k < past->base.plan->lags.times->output_count; k++) {
        double time = *pop_machine_output(past->lags, k);
        if (time >= 0 && time < past->closed && piece_after(past, time) &&
            past->found + MOST_RECALLED < past->count)
            longest = fmin(longest, past->pieces[past->found + MOST_RECALLED]->end - time);
    }
    return longest;
}

PopProgress pop_dense_past_step(PopDensePast *past, double *time, double *y, double limit)
{
    double from = *time;
    size_t bytes = past->field->size * sizeof(double);
    double shortest = shortest_delay(past, from, y);
    if (isnan(shortest))
        return POP_LOOKS_AHEAD;
    if (pop_dense_past_size(past) * (past->width + 1) * NODES > MOST_NUMBERS ||
        past->base.reads > MOST_READS)
        return POP_OUT_OF_STEPS;
    /* A repeat would cost the stiff integrator its order. */
    if (pop_smooth_is_stiff(past->smooth) && shortest > 1e-6 * (limit - from))
        limit = fmin(limit, from + shortest);
    limit = fmin(limit, from + fmax(longest_recall(past), 1e4 * pop_shortest_step(from)));
    memcpy(past->start, y, bytes);
    for (int repeats = 1;; repeats++) {
        past->has_read_open[0] = past->has_read_open[1] = false;
        PopProgress progress = pop_smooth_step(past->smooth, time, y, limit);
        if (progress != POP_RUNNING)
            return progress;
        double end = *time;
        bool agrees = fit(past, from, end) <= 1;
        if (agrees && !isnan(shortest_delay(past, end, y)))
            return POP_RUNNING;
        /* A delay that turns negative is closed in on. */
        limit = agrees || repeats % MOST_REPEATS == 0 ? from + (end - from) / 4 : end;
        *time = from;
        memcpy(y, past->start, bytes);
        if (limit - from <= 1e4 * pop_shortest_step(fmax(from, 1e-100)))
            return agrees ? POP_LOOKS_AHEAD : POP_STALLS;
        pop_smooth_retry(past->smooth, limit - from);
    }
}

static void forget(PopDensePast *past)
{
    double needed = past->pieces[past->count - 1]->from - past->base.longest;
    while (past->first + SPARE_PIECES < past->count &&
           past->pieces[past->first + SPARE_PIECES]->end < needed)
        past->first++;
    if (2 * past->first < past->count)
        return;
    for (size_t k = past->first; k < past->count; k++) {
        Piece *spare = past->pieces[k - past->first];
        past->pieces[k - past->first] = past->pieces[k];
        past->pieces[k] = spare;
    }
    past->count -= past->first;
    past->first = 0;
}

void pop_dense_past_close(PopDensePast *past, double time)
{
    if (time <= past->closed)
        return;
    if (past->count == past->allocated)
        *POP_APPEND(past->base.arena, past->pieces, past->allocated) = new_piece(past);
    past->closed = past->open->end = time;
    memcpy(past->pieces[past->count++], past->open, past->piece_bytes);
    forget(past);
}

double pop_dense_past_longest_lag(const PopDensePast *past)
{
    return past->longest_lag;
}

double pop_dense_past_value(PopDensePast *past, size_t state, double time)
{
    return read_state(&past->base, (PopTrack){.index = state}, time, time);
}

void pop_dense_past_blend(PopDensePast *past, PopDensePast *other, double factor, double since)
{
    for (size_t at = past->first; at <= past->count; at++) {
        Piece *piece = at < past->count ? past->pieces[at] : past->open;
        for (size_t i = 0; i < past->width && piece->end >= since; i++) {
            double values[NODES];
            for (size_t k = 0; k < piece->count; k++) {
                double time = piece->from + piece->nodes[k];
                double anchor = pop_dense_past_value(other, i, time);
                double own = evaluate(piece, i, 0, time);
                values[k] = isnan(anchor) ? own : anchor + factor * (own - anchor);
            }
            divide_differences(piece, values);
            memcpy(piece->coefficients + i * NODES, values, piece->count * sizeof(double));
        }
    }
}

static const PopGuard *guard_at(const PopFlow *flow, size_t k)
{
    return k < flow->clock.count ? &flow->clock.guards[k]
                                 : &flow->triggers.guards[k - flow->clock.count];
}

void pop_dense_past_note_modes(PopDensePast *past)
{
    const PopFlow *flow = past->field->flow;
    for (size_t k = 0; k < flow->clock.count + flow->triggers.count; k++)
        past->modes[k] = past->field->frame->values[guard_at(flow, k)->mode_slot];
}

void pop_dense_past_take_switch(PopDensePast *past, double time, const double *y, bool has_jumped)
{
    const PopFlow *flow = past->field->flow;
    PopPast *base = &past->base;
    int order = has_jumped ? 0 : INT_MAX;
    for (size_t k = 0; k < flow->clock.count + flow->triggers.count; k++) {
        const PopGuard *guard = guard_at(flow, k);
        double mode = past->field->frame->values[guard->mode_slot];
        if (guard->is_landmark || !(fabs(mode - past->modes[k]) > 0))
            continue;
        if (!guard->is_lag)
            order = order < 1 ? order : 1;
        for (size_t at = guard->is_lag ? (size_t)fmin(mode, past->modes[k]) : SIZE_MAX;
             (double)at < fmax(mode, past->modes[k]); at++) {
            int handed =
                base->breaks[at].order + (!base->plan->is_neutral || base->breaks[at].order == 0);
            order = handed < order ? handed : order;
        }
    }
    if (order <= (base->break_count < MANY_BREAKS ? HIGHEST_BREAK : 3) &&
        (pop_past_add_break(base, (PopBreak){time, order}) || has_jumped) &&
        (order <= 2 || past->open->count < NODES))
        hold_open(past, time, y);
}
