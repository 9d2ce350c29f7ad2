#include "harness/bifurcation/hopf_search.h"

#include "base/number.h"
#include "base/work.h"
#include "harness/bifurcation/parameter_scan.h"

#include <float.h>
#include <math.h>

enum {
    SCAN = 48,
    CAREFUL_SCAN = 160,
    SUSPICIOUS_DEPTH = 7,
    KEPT_ROOTS = 12,
    MOST_READINGS = 4000,
    MOST_GAPS = 2
};

static const uint64_t MOST_WORK = 6000000000;

typedef struct {
    double value;
    bool is_known;
    size_t growing;
    /* Those that lie nearest to the axis. */
    double complex roots[KEPT_ROOTS];
    size_t count;
    double scale;
} Reading;

typedef struct {
    const PopDelayPlan *plan;
    const PopCall *call;
    const PopCase *one;
    size_t most, readings;
    double span;
    PopHopfPoints found;
} Scan;

static void keep(Reading *reading, double complex root)
{
    size_t at = reading->count < KEPT_ROOTS ? reading->count++ : KEPT_ROOTS;
    for (; at > 0 && fabs(creal(root)) < fabs(creal(reading->roots[at - 1])); at--)
        if (at < KEPT_ROOTS)
            reading->roots[at] = reading->roots[at - 1];
    if (at < KEPT_ROOTS)
        reading->roots[at] = root;
}

static Reading read_at(Scan *scan, double value)
{
    Reading reading = {.value = value};
    if (++scan->readings > MOST_READINGS || pop_work_is_spent()) {
        scan->found.trouble = "the search has spent its budget";
        return reading;
    }
    PopArena *scratch = pop_arena_new();
    const PopCase *other = pop_case_with(scratch, scan->one, scan->call->parameter, value);
    arb_srcptr point =
        pop_case_values(other, scan->call->point->coordinates, other->setup->layout.states);
    PopStability rest =
        other->defect ? (PopStability){0} : pop_delay_rest(scan->plan, other, point);
    if (rest.delay && !rest.jacobian.trouble) {
        size_t neutral = pop_delay_neutral_roots(scan->plan, other, point);
        PopDelayRoots roots = pop_delay_roots(scratch, &rest.delay->system,
                                              (PopRootRequest){0, neutral, other->precision});
        reading.is_known = !roots.trouble && roots.inertia.unclear == 0;
        reading.growing = roots.inertia.growing;
        reading.scale = rest.delay->system.scale;
        for (size_t k = 0; k < roots.met_count; k++)
            if (neutral == 0 || cabs(roots.met[k]) > 1e-9 * reading.scale)
                keep(&reading, roots.met[k]);
    }
    pop_arena_free(scratch);
    return reading;
}

/* Whether some wave moves far enough between two readings to have reached the axis on the way. */
static bool may_have_crossed(const Reading *a, const Reading *b)
{
    for (size_t k = 0; k < a->count; k++) {
        double complex partner = HUGE_VAL;
        for (size_t j = 0; j < b->count; j++)
            partner = cabs(b->roots[j] - a->roots[k]) < cabs(partner - a->roots[k]) ? b->roots[j]
                                                                                    : partner;
        if (k < KEPT_ROOTS / 3 && cimag(a->roots[k]) > 0 &&
            (fabs(creal(a->roots[k])) + fabs(creal(partner)) < cabs(partner - a->roots[k]) ||
             creal(partner) * creal(a->roots[k]) < 0))
            return true;
    }
    return false;
}

/* Between two readings that can be brought no closer. */
static void conclude(Scan *scan, const Reading *a, const Reading *b)
{
    double complex root = a->count > 0 ? a->roots[0] : HUGE_VAL;
    double complex other = b->count > 0 ? b->roots[0] : HUGE_VAL;
    size_t change = a->growing > b->growing ? a->growing - b->growing : b->growing - a->growing;
    if (change == 1 && (cimag(root) == 0 || fabs(creal(root)) > 1e-6 * a->scale))
        return;
    if (change != 2 || !(cimag(root) > 1e-6 * a->scale) ||
        !(fabs(creal(root)) + cabs(root - other) < 1e-6 * cimag(root))) {
        scan->found.trouble = pop_format(
            scan->one->arena, "near %s = %s the roots change in a way that is no simple crossing",
            scan->call->parameter->name, pop_number_rounded(a->value, 9).text);
        return;
    }
    bool rises = a->value < b->value;
    *POP_APPEND(scan->one->arena, scan->found.items, scan->found.count) = (PopHopfPoint){
        (a->value + b->value) / 2, fabs(a->value - b->value) / 2 + 2 * DBL_EPSILON * fabs(a->value),
        cimag(root + other) / 2,   cabs(root - other) + 1e-12 * a->scale,
        (rises ? a : b)->growing,  (rises ? b : a)->growing};
}

static void search_between(Scan *scan, const Reading *a, const Reading *b, int depth)
{
    bool differs = a->growing != b->growing;
    if (scan->found.trouble || scan->found.count >= scan->most ||
        (!differs &&
         (depth >= SUSPICIOUS_DEPTH || !(may_have_crossed(a, b) || may_have_crossed(b, a)))))
        return;
    /* The middle may be the crossing itself. */
    static const double shares[] = {0.5, 0.3, 0.9};
    Reading middle = {0};
    bool is_narrow = fabs(b->value - a->value) <= 1e-13 * fabs(a->value) + 1e-18 * scan->span;
    for (size_t k = 0; k < POP_COUNT(shares) && !middle.is_known && !is_narrow; k++)
        middle = read_at(scan, a->value + shares[k] * (b->value - a->value));
    if (middle.is_known) {
        search_between(scan, a, &middle, depth + 1);
        search_between(scan, &middle, b, depth + 1);
    } else if (differs && !scan->found.trouble) {
        conclude(scan, a, b);
    }
}

/* How near to the axis the nearest wave lies. */
static double clearance_of(const Reading *reading)
{
    for (size_t k = 0; k < reading->count; k++)
        if (cimag(reading->roots[k]) > 0)
            return fabs(creal(reading->roots[k]));
    return HUGE_VAL;
}

typedef struct {
    Scan *scan;
    size_t growing;
    Reading last;
} Dip;

static double depth_at(void *context, double value)
{
    Dip *dip = context;
    dip->last = read_at(dip->scan, value);
    if (!dip->last.is_known)
        return (double)NAN;
    return dip->last.growing != dip->growing ? -1 : clearance_of(&dip->last);
}

/* Where a wave turns back short of the axis, looks for a window beyond it. True if there is one. */
static bool search_turn(Scan *scan, const Reading *first, Reading middle, const Reading *last)
{
    double ends[] = {first->value, last->value};
    if (!first->is_known || first->growing != middle.growing || last->growing != middle.growing ||
        !(clearance_of(&middle) < fmin(clearance_of(first), clearance_of(last))) ||
        (scan->found.count > 0 &&
         (scan->found.items[scan->found.count - 1].value - ends[0]) * (ends[1] - ends[0]) > 0))
        return false;
    Dip dip = {scan, middle.growing, middle};
    if (isnan(pop_find_dip(depth_at, &dip, ends, middle.value, clearance_of(&middle))))
        return false;
    search_between(scan, first, &dip.last, 0);
    search_between(scan, &dip.last, last, 0);
    return true;
}

static void scan_range(Scan *scan, const double ends[2])
{
    size_t count = scan->one->effort <= POP_ESTIMATED ? SCAN : CAREFUL_SCAN;
    Reading earlier = {0};
    Reading last = {0};
    for (size_t k = 0, gaps = 0;
         k <= count && !scan->found.trouble && scan->found.count < scan->most; k++) {
        double value = pop_scanned_value(ends, k, count);
        Reading next = read_at(scan, value);
        /* An end may be degenerate, as a rate of 0 is, and yet have a crossing close by. */
        for (int digits = 9; (k == 0 || k == count) && !next.is_known && digits > 0; digits -= 3)
            next =
                read_at(scan, value + (k == 0 ? 1 : -1) * (ends[1] - ends[0]) * pow(10, -digits));
        gaps = next.is_known ? 0 : k % count == 0 ? MOST_GAPS : gaps + 1;
        if (gaps >= MOST_GAPS && !scan->found.trouble)
            scan->found.trouble =
                pop_format(scan->one->arena,
                           "at %s = %s the point is no equilibrium, or linearisation cannot tell",
                           scan->call->parameter->name, pop_number_rounded(value, 6).text);
        if (next.is_known && last.is_known && !search_turn(scan, &earlier, last, &next))
            search_between(scan, &last, &next, 0);
        earlier = next.is_known ? last : earlier;
        last = next.is_known ? next : last;
    }
}

static void list_critical_delays(Scan *scan, const PopDelayCrossings *crossings,
                                 const double ends[2])
{
    int way = ends[1] > ends[0] ? 1 : -1;
    scan->found.is_exact = true;
    for (double from = ends[0] * (1 - way * 1e-11); scan->found.count < scan->most;) {
        PopCriticalDelay next = pop_next_critical_delay(crossings, from, way);
        if (!next.crossing || way * (next.delay - ends[1]) > next.error)
            return;
        if (fmin(way * (next.delay - ends[0]), way * (ends[1] - next.delay)) <= next.error) {
            scan->found.trouble =
                "a crossing lies too close to an end of the range to tell on which side";
            return;
        }
        *POP_APPEND(scan->one->arena, scan->found.items, scan->found.count) =
            (PopHopfPoint){next.delay,
                           next.error,
                           next.crossing->frequency,
                           next.crossing->frequency_error,
                           pop_inertia_at_delay(crossings, next.delay - 4 * next.error).growing,
                           pop_inertia_at_delay(crossings, next.delay + 4 * next.error).growing};
        from = next.delay + way * next.error;
    }
}

PopHopfPoints pop_find_hopf_points(const PopDelayPlan *plan, const PopCall *call,
                                   const PopCase *one, const double ends[2], size_t most)
{
    Scan scan = {
        .plan = plan, .call = call, .one = one, .most = most, .span = fabs(ends[1] - ends[0])};
    PopInterval range = {fmin(ends[0], ends[1]),
                         fmin(fmax(ends[0], ends[1]), fmin(ends[0], ends[1]) + 1e3)};
    const PopDelayCrossings *crossings =
        isfinite(ends[0]) && !isnan(ends[1])
            ? pop_crossings_in(plan, call->point, one, call->parameter, range)
            : NULL;
    uint64_t outer = pop_work_limit(MOST_WORK);
    if (crossings)
        list_critical_delays(&scan, crossings, ends);
    else if (isfinite(scan.span) && scan.span > 0)
        scan_range(&scan, ends);
    else
        scan.found.trouble = "the range must have two finite ends";
    scan.found.is_spent = pop_work_is_spent();
    pop_work_unlimit(outer);
    return scan.found;
}
