/* Values at earlier times: P(t - tau), y'(t - xi), P[n - tau/dt] and integral(...). */
#include "read/pop/lower.h"

#include "eval/interval.h"
#include "expr/algebra.h"
#include "expr/walk.h"
#include "study/delay.h"

#include <math.h>

enum { MOST_TIMES = 200, MOST_INTEGRALS = 20 };

static PopDelay *delay_of(PopReader *reader, PopSpan span)
{
    PopModel *model = &reader->study.model;
    if (model->space || reader->is_map)
        pop_read_fail(
            &reader->reading, span,
            reader->is_map ? "write an earlier level, as in x[n-1]" : "drop the delay or the space",
            "delay is not supported in %s", reader->is_map ? "a map" : "a model with space");
    if (!model->delay)
        model->delay = POP_NEW(reader->reading.arena, PopDelay, 1);
    return model->delay;
}

static PopExpr noted(PopReader *reader, PopExpr expr, PopSpan span)
{
    PopModel *model = &reader->study.model;
    size_t count = 0;
    const PopExpr *times = pop_times_looked_at(model->graph, model, &expr, 1, &count);
    for (size_t k = 0; k < count; k++) {
        PopDelay *delay = delay_of(reader, span);
        bool is_new = !pop_uses(times[k], POP_EXTRA);
        for (size_t known = 0; known < delay->reach_count; known++)
            is_new &= delay->reaches[known] != times[k];
        if (is_new && delay->reach_count == MOST_TIMES)
            pop_read_fail(&reader->reading, span, "write a spread of delays as an integral",
                          "there are more delays than the limit of %d", MOST_TIMES);
        if (is_new)
            *POP_APPEND(reader->reading.arena, delay->reaches, delay->reach_count) = times[k];
    }
    return expr;
}

typedef struct {
    PopExpr now, time;
    PopTrackAccess access;
} Moving;

static PopExpr move(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    const Moving *moving = context;
    PopExpr now = moving->now;
    if (node == now)
        return moving->time;
    if (node->op == POP_PAST)
        return pop_apply(graph, POP_PAST, x[0], x[1], now);
    if (node->op != POP_VARIABLE || node->variable.kind != POP_STATE)
        return NULL;
    return pop_past(graph, (PopTrack){.access = moving->access, .index = node->variable.index},
                    node->name, moving->time, now);
}

static PopExpr moved(PopReader *reader, PopExpr expr, PopExpr time, PopTrackAccess access,
                     PopSpan span)
{
    size_t count = 0;
    const PopExpr *pasts = pop_pasts_of(reader->reading.arena, &expr, 1, &count);
    for (size_t k = 0; k < count; k++)
        if (pop_track_is_integral(pop_track_of(pasts[k])))
            pop_read_fail(&reader->reading, span,
                          "write one integral, with the whole delay inside it",
                          "an integral cannot be delayed, or stand inside another");
    expr = pop_as_running(reader, expr, span);
    pop_rewrite(reader->study.model.graph, &expr, 1, move,
                &(Moving){reader->study.model.time, time, access});
    return expr;
}

static bool mentions_time(const PopSyntax *syntax)
{
    for (size_t i = 0; i < syntax->count; i++)
        if (mentions_time(syntax->children[i]))
            return true;
    return syntax->kind == POP_SYNTAX_NAME && pop_same(syntax->text, "t");
}

/* y(y(t)) is a delay, but S(1 - S) is a product with its sign left out. */
bool pop_is_moving_time(PopExpr time, const PopSyntax *written)
{
    return pop_uses(time, POP_TIME) || pop_uses(time, POP_EXTRA) || mentions_time(written);
}

PopValue pop_lower_earlier(PopReader *reader, PopExpr subject, PopExpr time, PopSpan span)
{
    return (PopValue){.expr =
                          noted(reader, moved(reader, subject, time, POP_AT_ANY_TIME, span), span)};
}

PopValue pop_lower_earlier_rate(PopReader *reader, PopScope *scope, const PopSyntax *syntax,
                                PopExpr state)
{
    PopExpr time = pop_lower(reader, scope, syntax->children[0]).expr;
    if (syntax->count > 1 || !pop_is_moving_time(time, syntax->children[0]) ||
        pop_unnamed(time) == reader->study.model.time)
        pop_read_fail(
            &reader->reading, syntax->span,
            pop_format(reader->reading.arena,
                       "write %s'(t - delay); for its value at a time, name it with 'let'",
                       syntax->text),
            "%s'(...) takes one earlier time", syntax->text);
    return (PopValue){
        .expr = pop_past_slope(reader->study.model.graph,
                               pop_lower_earlier(reader, state, time, syntax->span).expr)};
}

PopValue pop_lower_earlier_level(PopReader *reader, PopExpr subject, PopExpr offset, PopSpan span)
{
    PopModel *model = &reader->study.model;
    PopExpr time = pop_add(model->graph, model->time,
                           pop_mul(model->graph, offset, pop_model_step(model, model->graph)));
    return (PopValue){
        .expr = pop_named(model->graph, pop_span_text(reader->reading.arena, span),
                          noted(reader, moved(reader, subject, time, POP_AT_LEVEL, span), span),
                          NULL, 0)};
}

static void require_smooth_kernel(PopReader *reader, PopExpr body, PopSpan span)
{
    PopWalk walk = pop_walk(reader->reading.arena, &body, 1);
    for (size_t at = 0; at < walk.count; at++)
        if (pop_op_switches(walk.nodes[at]->op) && pop_uses(walk.nodes[at], POP_EXTRA) &&
            !pop_uses(walk.nodes[at], POP_STATE))
            pop_read_fail(&reader->reading, span, "write one integral for each smooth part",
                          "the kernel of this integral has a jump or a kink");
}

static PopExpr lower_end(PopReader *reader, PopScope *scope, const PopSyntax *syntax)
{
    PopExpr end = pop_lower(reader, scope, syntax).expr;
    if (pop_contains(end, pop_unary(reader->study.model.graph, POP_INFINITY, NULL)))
        pop_read_fail(&reader->reading, syntax->span,
                      "cut the kernel off, or write a gamma kernel as a chain of states",
                      "the ends of an integral must be finite");
    return moved(reader, end, reader->study.model.time, POP_AT_ANY_TIME, syntax->span);
}

static size_t index_of(PopReader *reader, PopIntegral integral, PopSpan span)
{
    PopDelay *delay = delay_of(reader, span);
    for (size_t k = 0; k < delay->integral_count; k++)
        if (delay->integrals[k].body == integral.body &&
            delay->integrals[k].lower == integral.lower &&
            delay->integrals[k].upper == integral.upper)
            return k;
    if (delay->integral_count == MOST_INTEGRALS)
        pop_read_fail(&reader->reading, span, "join integrals over the same range",
                      "there are more integrals than the limit of %d", MOST_INTEGRALS);
    *POP_APPEND(reader->reading.arena, delay->integrals, delay->integral_count) = integral;
    return delay->integral_count - 1;
}

/* With parameters that are not negative, as those of a kernel are. */
static bool looks_positive(const PopModel *model, PopExpr body)
{
    PopInterval *ranges = POP_NEW(pop_graph_arena(model->graph), PopInterval, model->input_count);
    for (size_t i = 0; i < model->input_count; i++)
        ranges[i] = (PopInterval){0, HUGE_VAL};
    return pop_interval_of(body, ranges).low >= 0;
}

PopValue pop_lower_integral(PopReader *reader, PopScope *scope, const PopSyntax *syntax)
{
    PopModel *model = &reader->study.model;
    PopGraph *graph = model->graph;
    if (syntax->count != 4 || syntax->children[0]->kind != POP_SYNTAX_NAME)
        pop_read_fail(&reader->reading, syntax->span, "write integral(s, 0, tau, exp(-s)*P(t - s))",
                      "'integral' takes a name, two ends and an expression");
    if (reader->rates_are_known && !model->delay)
        pop_read_fail(&reader->reading, syntax->span, "add a state whose rate is the integrand",
                      "'integral' needs a model with delay");
    PopIntegral integral = {pop_variable(graph, (PopVariable){.kind = POP_EXTRA}, "extra"),
                            lower_end(reader, scope, syntax->children[1]),
                            lower_end(reader, scope, syntax->children[2]), NULL};
    PopExpr shown = pop_named(graph, syntax->children[0]->text, integral.variable, NULL, 0);
    PopScope *inner = pop_scope_new(reader->reading.arena, scope);
    pop_declare(reader, inner, POP_SYMBOL_VALUE, syntax->children[0]->text,
                syntax->children[0]->span)
        ->value.expr = shown;
    PopExpr written = pop_lower(reader, inner, syntax->children[3]).expr;
    require_smooth_kernel(reader, written, syntax->children[3]->span);
    integral.body = moved(reader, written, model->time, POP_AT_ANY_TIME, syntax->span);
    pop_drop_names(graph, &integral.body, 1);
    PopTrack track = {.role = looks_positive(model, integral.body) ? POP_OF_POSITIVE_INTEGRAL
                                                                   : POP_OF_INTEGRAL,
                      .index = index_of(reader, integral, syntax->span)};
    PopExpr value =
        noted(reader, pop_past(graph, track, "integral", model->time, model->time), syntax->span);
    return (PopValue){.expr = pop_named(graph, "integral", value,
                                        (PopExpr[]){shown, integral.lower, integral.upper, written},
                                        4)};
}
