#include "solve/scan.h"

#include <math.h>

enum { DEEPEST = 40, MOST_SPLITS = 2000 };

/* Off centre, so that a period which divides the step is not sampled in phase. */
static const double SPLIT = 0.4472135954999579;
static const double CUBIC_FIT = 0.02;

struct PopScanner {
    PopScanned scanned;
    /* The two ends, then one for each depth. */
    PopSample samples[DEEPEST + 3];
    size_t splits;
};

PopSample pop_sample_new(PopArena *arena, size_t count)
{
    double *numbers = POP_NEW(arena, double, 3 * count);
    return (PopSample){0, numbers, numbers + count, numbers + 2 * count};
}

PopScanner *pop_scanner_new(PopArena *arena, PopScanned scanned)
{
    PopScanner *scanner = POP_NEW(arena, PopScanner, 1);
    scanner->scanned = scanned;
    for (size_t i = 0; i < DEEPEST + 3; i++)
        scanner->samples[i] = pop_sample_new(arena, scanned.count);
    return scanner;
}

static const PopSample *measure(PopScanner *scanner, size_t place, double time)
{
    PopSample *sample = &scanner->samples[place];
    sample->time = time;
    scanner->scanned.measure(scanner->scanned.context, sample);
    return sample;
}

/* The cubic a + s*(b + s*(c + s*d)) on [0, 1] that has a function's values and slopes. */
typedef struct {
    double a, b, c, d;
} Cubic;

static Cubic cubic_through(const PopSample *left, const PopSample *right, size_t k)
{
    double width = right->time - left->time;
    double rise = right->values[k] - left->values[k];
    double first = width * left->slopes[k];
    double last = width * right->slopes[k];
    return (Cubic){left->values[k], first, 3 * rise - 2 * first - last, first + last - 2 * rise};
}

static bool fits_cubics(const PopScanner *scanner, const PopSample *left, const PopSample *middle,
                        const PopSample *right)
{
    double width = right->time - left->time;
    double s = (middle->time - left->time) / width;
    for (size_t k = 0; k < scanner->scanned.count; k++) {
        Cubic p = cubic_through(left, right, k);
        double miss = fabs(p.a + s * (p.b + s * (p.c + s * p.d)) - middle->values[k]) +
                      fabs(p.b + s * (2 * p.c + 3 * s * p.d) - width * middle->slopes[k]) / 4;
        double variation = fabs(p.b) + fabs(p.c) + fabs(p.d);
        double noise = left->errors[k] + middle->errors[k] + right->errors[k];
        /* A slope that is only noise must not pass for variation. */
        double moved = fabs(middle->values[k] - p.a) + fabs(right->values[k] - p.a);
        if (miss > CUBIC_FIT * variation + 8 * noise && moved > noise)
            return false;
    }
    return true;
}

static double clearance(const PopScanner *scanner, const PopSample *sample, size_t k)
{
    bool is_stepped = scanner->scanned.is_stepped && scanner->scanned.is_stepped[k];
    return fabs(sample->values[k] - (is_stepped ? round(sample->values[k]) : 0));
}

/* Where in (0, 1) to look next for a turn that could hide a change of sign, or NaN. */
static double next_turn(const PopScanner *scanner, const PopSample *left, const PopSample *right)
{
    for (size_t k = 0; k < scanner->scanned.count; k++) {
        Cubic p = cubic_through(left, right, k);
        double reach = fabs(p.b) + fabs(p.c) + fabs(p.d);
        double nearest = fmin(clearance(scanner, left, k), clearance(scanner, right, k));
        double discriminant = p.c * p.c - 3 * p.b * p.d;
        if (!(nearest < reach) || !(discriminant > 0))
            continue;
        double q = -(p.c + copysign(sqrt(discriminant), p.c));
        double turns[] = {p.b / q, q / (3 * p.d)};
        for (size_t i = 0; i < 2; i++) {
            double s = turns[i];
            double value = p.a + s * (p.b + s * (p.c + s * p.d));
            double beyond = fmin(fabs(value - left->values[k]), fabs(value - right->values[k]));
            if (s > 0 && s < 1 && beyond > fmin(left->errors[k], right->errors[k]) &&
                beyond > nearest / 100)
                return s;
        }
    }
    return (double)NAN;
}

static bool scan_between(PopScanner *scanner, const PopSample *left, const PopSample *right,
                         size_t depth, bool fits)
{
    double s = fits ? next_turn(scanner, left, right) : SPLIT;
    double time = left->time + s * (right->time - left->time);
    if (depth == DEEPEST || scanner->splits == MOST_SPLITS ||
        !(time > left->time && time < right->time))
        return scanner->scanned.visit(scanner->scanned.context, right);
    scanner->splits++;
    const PopSample *middle = measure(scanner, depth + 2, time);
    fits = fits || fits_cubics(scanner, left, middle, right);
    return scan_between(scanner, left, middle, depth + 1, fits) &&
           scan_between(scanner, middle, right, depth + 1, fits);
}

bool pop_scan(PopScanner *scanner, double from, double to)
{
    scanner->splits = 0;
    const PopSample *left = measure(scanner, 0, from);
    return scan_between(scanner, left, measure(scanner, 1, to), 0, false);
}
