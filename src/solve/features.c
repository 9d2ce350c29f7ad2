#include "solve/features.h"

#include "base/vector.h"
#include "eval/formulas.h"
#include "expr/algebra.h"
#include "expr/walk.h"

#include <math.h>
#include <string.h>

/* A power up to this one has no narrower peak than its base has. */
static const double LOW_POWER = 12;
/* How far the logarithm of a divisor may bend between samples, as a factor. A dip between them
 * bends it by 2.2 at least, and one with a kink by the root of that. */
static const double MOST_BEND = 1.6;
static const double CALM = 0.1;
/* An argument that moves by less than so many of its errors is noise. */
static const double NOISE = 3;

typedef struct {
    PopGraph *graph;
    PopFeatures features;
    PopMap known;
} Finder;

static void append(Finder *finder, PopFeatureKind kind, PopExpr argument)
{
    PopFeatures *features = &finder->features;
    size_t count = features->count;
    *POP_APPEND(finder->known.arena, features->kinds, count) = kind;
    *POP_APPEND(finder->known.arena, features->arguments, features->count) = argument;
}

static void add(Finder *finder, PopFeatureKind kind, PopExpr argument)
{
    uint32_t key[] = {pop_unnamed(argument)->id, kind};
    if (!pop_moves(argument) || pop_map_get(&finder->known, key, sizeof key))
        return;
    pop_map_put(&finder->known, key, sizeof key, finder);
    append(finder, kind, argument);
}

/* Of a constant power or a square; else NULL. */
static PopExpr exponent_of(PopGraph *graph, PopExpr node)
{
    if (node->op == POP_MUL && node->operands[0] == node->operands[1])
        return pop_integer(graph, 2);
    return node->op == POP_POW && !pop_moves(node->operands[1]) ? pop_unnamed(node->operands[1])
                                                                : NULL;
}

static void add_power(Finder *finder, PopExpr node)
{
    PopGraph *graph = finder->graph;
    PopExpr base = pop_unnamed(node->operands[0]);
    PopExpr exponent = exponent_of(graph, node);
    if (!exponent || exponent->op != POP_NUMBER || exponent->value < 0 ||
        exponent->value != round(exponent->value))
        add(finder, POP_DIVISOR, base);
    if (!exponent) {
        add(finder, POP_GROWTH, pop_mul(graph, node->operands[1], pop_unary(graph, POP_LOG, base)));
        return;
    }
    for (; exponent_of(graph, base); base = pop_unnamed(base->operands[0]))
        exponent = pop_mul(graph, exponent, exponent_of(graph, base));
    if (pop_moves(base) && (exponent->op != POP_NUMBER || fabs(exponent->value) > LOW_POWER)) {
        append(finder, POP_BASE, base);
        append(finder, POP_EXPONENT, exponent);
    }
}

static void add_function(Finder *finder, PopExpr node)
{
    PopGraph *graph = finder->graph;
    PopExpr x = node->operands[0];
    PopExpr one = pop_integer(graph, 1);
    switch (node->op) {
    case POP_DIV:
    case POP_RATIO: add(finder, POP_DIVISOR, node->operands[1]); break;
    case POP_SQRT:
    case POP_LOG: add(finder, POP_DIVISOR, x); break;
    case POP_LOG1P: add(finder, POP_DIVISOR, pop_add(graph, one, x)); break;
    case POP_ASIN:
    case POP_ACOS:
    case POP_ACOSH:
    case POP_ATANH: add(finder, POP_DIVISOR, pop_sub(graph, one, pop_mul(graph, x, x))); break;
    case POP_EXP:
    case POP_EXPM1:
    case POP_SINH:
    case POP_COSH: add(finder, POP_GROWTH, x); break;
    case POP_TANH: add(finder, POP_SIGMOID, x); break;
    case POP_ERF: add(finder, POP_STEEP_SIGMOID, x); break;
    case POP_ATAN:
    case POP_ASINH: add(finder, POP_SLOW_SIGMOID, x); break;
    case POP_TAN: add(finder, POP_DIVISOR, pop_unary(graph, POP_COS, x)); /* fall through */
    case POP_SIN:
    case POP_COS: add(finder, POP_PHASE, x); break;
    default: break;
    }
}

PopFeatures pop_features_of(PopGraph *graph, const PopExpr *roots, size_t count, size_t unguarded)
{
    Finder finder = {.graph = graph, .known = {.arena = pop_graph_arena(graph)}};
    PopArena *scratch = pop_arena_new();
    PopWalk walk = pop_walk(scratch, roots, count);
    PopWalk switching = pop_walk(scratch, roots, unguarded);
    for (size_t at = 0; at < walk.count; at++) {
        PopExpr node = walk.nodes[at];
        bool has_gap = pop_op_compares(node->op) || (node->op >= POP_ABS && node->op <= POP_MAX);
        if (node->op == POP_VARIABLE || !pop_moves(node))
            continue;
        if (node->op == POP_POW || exponent_of(graph, node))
            add_power(&finder, node);
        else if (has_gap && pop_walk_contains(&switching, node))
            add(&finder, POP_THRESHOLD, pop_gap_of(graph, node));
        else
            add_function(&finder, node);
    }
    pop_arena_free(scratch);
    return finder.features;
}

typedef struct {
    /* The least and the greatest distance from 0. */
    double width, nearest, furthest;
} Sweep;

/* The cubic through the samples lies within its coefficients in Bernstein's basis. */
static Sweep sweep_of(const double v[POP_FEATURE_SAMPLES])
{
    double rises[] = {v[1] - v[0], v[2] - v[0], v[3] - v[0]};
    double second = 3 * rises[0] - 1.5 * rises[1] + rises[2] / 3;
    double third = -1.5 * rises[0] + 3 * rises[1] - rises[2] * 5 / 6;
    double low = pop_lesser(pop_lesser(0, rises[2]), pop_lesser(second, third));
    double high = pop_greater(pop_greater(0, rises[2]), pop_greater(second, third));
    return (Sweep){high - low, pop_greater(0, pop_greater(v[0] + low, -v[0] - high)),
                   pop_greater(v[0] + high, -v[0] - low)};
}

static double spread_of(const double v[POP_FEATURE_SAMPLES])
{
    return pop_greater(pop_greater(v[0], v[1]), pop_greater(v[2], v[3])) -
           pop_lesser(pop_lesser(v[0], v[1]), pop_lesser(v[2], v[3]));
}

/* How far an argument may move in a step: by the function's scale near 0, a little more in its
 * tails, and freely once it is `flat` to the last digit. */
static double room(double distance, double scale, double flat)
{
    return scale + distance / 8 + 2 * pop_greater(distance - flat, 0);
}

static double exponential_room(double distance)
{
    return room(distance, 4, 750);
}

static double power_stride(Sweep base, double exponent)
{
    if (!(exponent > LOW_POWER))
        return 0;
    double distance =
        exponent * pop_greater(0, pop_greater(-log(base.furthest), log(base.nearest)));
    return exponent * base.width / base.furthest / exponential_room(distance);
}

static bool have_one_sign(double a, double b)
{
    return (a > 0 && b > 0) || (a < 0 && b < 0);
}

/* A divisor that changes its sign has a pole, which the rates show from afar, or else a removable
 * one. One that dips towards 0 and rises again has a peak. */
static double divisor_stride(const double v[POP_FEATURE_SAMPLES], bool has_kinks)
{
    if (!have_one_sign(v[0], v[3]))
        return 0;
    if (!have_one_sign(v[0], v[1]) || !have_one_sign(v[0], v[2]))
        return 2;
    double curve = fabs(v[0] - 2 * v[1] + v[2]) + fabs(v[1] - 2 * v[2] + v[3]);
    if (!has_kinks && curve < 0.1 * fabs(v[3] - v[0]))
        return 0;
    double bend = 1;
    for (size_t j = 0; j < 2; j++) {
        double ratio = v[j] / v[j + 1] * (v[j + 2] / v[j + 1]);
        bend = pop_greater(bend, pop_greater(ratio, 1 / ratio));
    }
    return sqrt((has_kinks ? 2 : 1) * log(bend) / log(MOST_BEND));
}

/* A window between two thresholds lies within the step, if the step passes both. */
static bool passes_another(const PopFeatures *features, size_t k, const PopFeatureSamples *samples,
                           size_t lane)
{
    const double *first = samples->values[0] + lane;
    const double *last = samples->values[POP_FEATURE_SAMPLES - 1] + lane;
    size_t own = k * samples->lanes;
    for (size_t at = 0; at < own && have_one_sign(first[own], -last[own]); at += samples->lanes)
        if (features->kinds[at / samples->lanes] == POP_THRESHOLD &&
            have_one_sign(first[at], -last[at]) &&
            fabs(first[at] / (first[at] - last[at]) - first[own] / (first[own] - last[own])) >
                1e-13)
            return true;
    return false;
}

double pop_feature_stride(const PopFeatures *features, size_t k, const PopFeatureSamples *samples,
                          size_t lane)
{
    size_t at = k * samples->lanes + lane;
    double v[POP_FEATURE_SAMPLES];
    for (size_t j = 0; j < POP_FEATURE_SAMPLES; j++)
        v[j] = samples->values[j][at];
    PopFeatureKind kind = features->kinds[k];
    /* What overflows does so by a function that is monitored itself. */
    if (!isfinite(v[0] + v[1] + v[2] + v[3]))
        return 0;
    if (kind >= POP_DIVISOR && samples->errors && spread_of(v) < NOISE * samples->errors[at])
        return 0;
    if (kind == POP_THRESHOLD && passes_another(features, k, samples, lane))
        return 2;
    if (kind >= POP_DIVISOR)
        return divisor_stride(v, features->arguments[k]->uses & POP_USES_SWITCH);
    Sweep sweep = sweep_of(v);
    switch (sweep.width > 0 ? kind : POP_EXPONENT) {
    case POP_GROWTH: return sweep.width / exponential_room(sweep.nearest);
    case POP_SIGMOID: return sweep.width / room(sweep.nearest, 2, 20);
    case POP_STEEP_SIGMOID: return sweep.width / room(sweep.nearest, 1.5, 6);
    case POP_SLOW_SIGMOID: return sweep.width / room(sweep.nearest, 2, 0);
    case POP_PHASE: return sweep.width / 2;
    case POP_BASE: return power_stride(sweep, fabs(samples->values[0][at + samples->lanes]));
    default: return 0;
    }
}

/* Nearly always an argument is calm: it hardly moves, or as a divisor hardly bends. */
static inline bool is_calm(PopFeatureKind kind, const double *const v[POP_FEATURE_SAMPLES],
                           size_t at)
{
    double first = v[0][at];
    double last = v[3][at];
    double curve = fabs(first - 2 * v[1][at] + v[2][at]) + fabs(v[1][at] - 2 * v[2][at] + last);
    double size = pop_lesser(fabs(first), fabs(last));
    bool keeps_sign = first * last > 0;
    return kind >= POP_DIVISOR ? keeps_sign & (curve < CALM * size)
           : kind == POP_BASE  ? false
                               : fabs(last - first) + 3 * curve < 5 * CALM;
}

static bool is_low(const PopFeatureSamples *samples, size_t exponent)
{
    bool is_low = true;
    for (size_t lane = 0; lane < samples->lanes; lane++)
        is_low &= fabs(samples->values[0][exponent * samples->lanes + lane]) <= LOW_POWER;
    return is_low;
}

POP_FOR_EACH_PROCESSOR
static bool are_calm(PopFeatureKind kind, const PopFeatureSamples *samples, size_t k)
{
    size_t restless = 0;
    size_t end = (k + 1) * samples->lanes;
    if (kind >= POP_DIVISOR) {
#pragma omp simd reduction(+ : restless)
        for (size_t at = k * samples->lanes; at < end; at++)
            restless += !is_calm(POP_DIVISOR, samples->values, at);
    } else {
#pragma omp simd reduction(+ : restless)
        for (size_t at = k * samples->lanes; at < end; at++)
            restless += !is_calm(POP_GROWTH, samples->values, at);
    }
    return restless == 0;
}

double pop_features_stride(const PopFeatures *features, const PopFeatureSamples *samples,
                           double *strides)
{
    double worst = 0;
    if (strides)
        memset(strides, 0, samples->lanes * sizeof(double));
    for (size_t k = 0; k < features->count; k++) {
        PopFeatureKind kind = features->kinds[k];
        if (kind == POP_EXPONENT ||
            (kind == POP_BASE ? is_low(samples, k + 1)
                              : samples->lanes > 1 && are_calm(kind, samples, k)))
            continue;
        for (size_t lane = 0; lane < samples->lanes; lane++) {
            if (is_calm(kind, samples->values, k * samples->lanes + lane))
                continue;
            double stride = pop_feature_stride(features, k, samples, lane);
            worst = pop_greater(stride, worst);
            if (strides)
                strides[lane] = pop_greater(stride, strides[lane]);
        }
    }
    return worst;
}
