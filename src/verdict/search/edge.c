/* The edge of what is given, or of a premise: a hypothesis that is slightly too weak fails just
 * inside it, and one that should be strict fails on it. */
#include "verdict/search/stage.h"

#include "base/number.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_roots.h>
#include <math.h>

enum {
    MOST_PAIRS = 768,
    MOST_ROOTS = 96,
    MOST_ITERATIONS = 80,
    MOST_DENOMINATOR = 99,
    MOST_AXES_IN_TURN = 32
};

/* How far beside a root a case is tried, in units, and the digits of a value that counts as round.
 */
static const double BESIDE = 1e-7;
enum { ROUND_DIGITS = 9 };

typedef struct {
    const PopRecord **records;
    size_t count;
} Pool;

/* The givens of a claim, or the premises of one check. */
typedef struct {
    const PopTest *tests;
    size_t count;
    /* NULL for the givens. */
    const PopTest *check;
} Region;

static Pool pool_of(PopSearch *search, Region region, PopTruth side, bool is_extreme)
{
    Pool pool = {0};
    for (size_t i = 0; i < search->record_count; i++) {
        const PopRecord *record = search->records[i];
        bool is_spared = region.check && !record->is_asked[region.check - search->trial->checks];
        if (record->is_on_axes && (is_spared ? POP_NO : record->admitted) == side &&
            record->has_extreme_size == is_extreme)
            *POP_APPEND(search->arena, pool.records, pool.count) = record;
    }
    return pool;
}

/* Three of four picks are of ordinary size, if there are any. NULL if there is none at all. */
static const PopRecord *pick(const Pool pools[2], uint64_t bits)
{
    bool is_extreme = pools[0].count == 0 || (bits % 4 == 0 && pools[1].count > 0);
    const Pool *pool = &pools[is_extreme];
    return pool->count > 0 ? pool->records[bits / 4 % pool->count] : NULL;
}

static size_t nth_free_axis(const PopTrial *trial, uint64_t n)
{
    size_t count = pop_free_axis_count(trial);
    /* Of more axes than a stage can take in turn, the last must have their chance too. */
    n = (count > MOST_AXES_IN_TURN ? pop_mix(n) : n) % count;
    size_t axis = 0;
    while (!pop_axis_is_free(trial, axis) || n-- > 0)
        axis++;
    return axis;
}

/* From admitted cases towards refused ones; or along one axis to its end, which finds the edge with
 * all else as it was. */
static void try_inside_edge(PopSearch *search, PopStage stage, Region region, const Pool *inside,
                            const Pool *outside)
{
    const PopTrial *trial = search->trial;
    PopCandidate cases[POP_ROUND];
    for (size_t done = 0, size; (size = pop_stage_room(&stage, done)) > 0;) {
        for (size_t i = 0; i < size; i++, done++) {
            const PopRecord *anchor = done == 0 && search->first_true && !region.check
                                          ? search->first_true
                                          : pick(inside, pop_mix(done));
            const PopRecord *refused = pick(outside, pop_mix(~done));
            PopCoordinate *target = pop_movable_coordinates(search->arena, trial, anchor);
            for (size_t a = 0; a < trial->claim->axis_count; a++)
                if (refused && done % 2 == 0 && pop_axis_is_free(trial, a))
                    target[a].unit = refused->coordinates[a].unit;
            if (!refused || done % 2 == 1)
                target[nth_free_axis(trial, done / 4)].unit = (double)(done / 2 % 2);
            cases[i] =
                (PopCandidate){.coordinates = target, .anchor = anchor, .check = region.check};
        }
        pop_search_round(search, cases, size);
    }
}

/* One comparison of one `given`, as a function of one axis. */
typedef struct {
    const PopSearch *search;
    const PopTest *given;
    size_t gap, axis;
    PopCoordinate *coordinates;
    /* The axis's value where the gap was last computed. */
    double value;
} Line;

static double gap_at(double unit, void *context)
{
    Line *line = context;
    line->coordinates[line->axis] = (PopCoordinate){.unit = unit};
    PopAttempt attempt = pop_attempt(pop_arena_new(), line->search->trial, line->coordinates,
                                     line->search->step_budget);
    double gap = pop_attempt_gap(&attempt, line->given, line->gap);
    line->value = pop_attempt_case(&attempt, POP_ESTIMATED)->coordinates[line->axis].value;
    pop_arena_free(attempt.arena);
    /* Over many decades this is nearer to a line than the gap is. */
    return asinh(gap);
}

/* Brent's method between a unit and an end at which the gap has the other sign. NaN if it fails. */
static double find_root(Line *line, double unit)
{
    double here = gap_at(unit, line);
    if (here == 0)
        return unit;
    double end = here * gap_at(0, line) < 0 ? 0 : 1;
    if (end == 1 && !(here * gap_at(1, line) < 0))
        return (double)NAN;
    gsl_function function = {gap_at, line};
    gsl_root_fsolver *solver = gsl_root_fsolver_alloc(gsl_root_fsolver_brent);
    int status = gsl_root_fsolver_set(solver, &function, fmin(unit, end), fmax(unit, end));
    for (int i = 0; i < MOST_ITERATIONS && status == GSL_SUCCESS &&
                    gsl_root_fsolver_x_upper(solver) - gsl_root_fsolver_x_lower(solver) > 1e-15;
         i++)
        status = gsl_root_fsolver_iterate(solver);
    double root = status == GSL_SUCCESS ? gsl_root_fsolver_root(solver) : (double)NAN;
    gsl_root_fsolver_free(solver);
    return root;
}

/* A short decimal, or one over a small whole number, that agrees with the value to round-off. */
static bool find_fraction(double value, PopCoordinate *coordinate)
{
    for (int denominator = 1; denominator <= MOST_DENOMINATOR; denominator++) {
        double numerator = pop_round_to_digits(value * denominator, ROUND_DIGITS);
        if (fabs(numerator - value * denominator) <= 3e-13 * fabs(numerator)) {
            *coordinate = (PopCoordinate){.is_value = true,
                                          .value = numerator / denominator,
                                          .numerator = numerator,
                                          .denominator = denominator > 1 ? denominator : 0};
            return true;
        }
    }
    return false;
}

/* With the other axes at round values, a root is likely to be a fraction, so that a case can lie
 * exactly on the edge. Those beside it find a band that is too thin for samples. */
static void try_on_edge(PopSearch *search, Line line, const PopRecord *base, int digits)
{
    size_t axes = search->trial->claim->axis_count;
    line.coordinates = pop_movable_coordinates(search->arena, search->trial, base);
    for (size_t a = 0; a < axes; a++) {
        const PopCoordinate *own = &base->coordinates[a];
        double value = pop_round_to_digits(own->value, digits);
        if (pop_axis_is_free(search->trial, a) && value > own->span.low && value < own->span.high)
            line.coordinates[a] = (PopCoordinate){.is_value = true, .value = value};
    }
    double root = find_root(&line, base->coordinates[line.axis].unit);
    if (isnan(root))
        return;
    /* A gap also changes sign at a pole, where there is no case. */
    double beside = gap_at(root + copysign(BESIDE, 0.5 - root), &line);
    bool is_zero = fabs(gap_at(root, &line)) <= fabs(beside);
    PopCandidate cases[3];
    size_t count = 0;
    for (int side = -1; side <= 1; side++) {
        PopCoordinate *coordinates = POP_COPY(search->arena, PopCoordinate, line.coordinates, axes);
        coordinates[line.axis].unit = fmin(fmax(root + side * BESIDE, 0), 1);
        if (side != 0 || (is_zero && find_fraction(line.value, &coordinates[line.axis])))
            cases[count++] = (PopCandidate){.coordinates = coordinates};
    }
    pop_search_round(search, cases, count);
}

static void try_roots(PopSearch *search, PopStage stage, Region region, const Pool *bases)
{
    const PopTrial *trial = search->trial;
    for (size_t done = 0; pop_stage_room(&stage, done) > 0; done++) {
        const PopTest *given = &region.tests[done % region.count];
        size_t turn = done / region.count;
        if (given->gaps->output_count == 0)
            continue;
        Line line = {.search = search,
                     .given = given,
                     .gap = turn % given->gaps->output_count,
                     .axis = nth_free_axis(trial, turn / given->gaps->output_count)};
        try_on_edge(search, line, pick(bases, pop_mix(done)), pop_mix(~done) % 3 == 0 ? 2 : 1);
    }
}

static size_t at_most(size_t count, size_t most)
{
    return count < most ? count : most;
}

static void search_edge(PopSearch *search, Region region, double share, size_t samples)
{
    size_t dimensions = pop_free_axis_count(search->trial);
    size_t givens = region.count;
    /* A single axis has only a few edges to find. */
    bool is_line = search->trial->claim->axis_count == 1;
    Pool inside[] = {pool_of(search, region, POP_YES, false),
                     pool_of(search, region, POP_YES, true)};
    Pool outside[] = {pool_of(search, region, POP_NO, false),
                      pool_of(search, region, POP_NO, true)};
    const Pool *bases = pick(inside, 1) ? inside : outside;
    if (!pick(bases, 1))
        return;
    size_t least = at_most(givens * (dimensions + 1) + samples / 16, MOST_ROOTS);
    try_roots(search, pop_stage(search, share / 3, least, is_line ? 4 * givens : MOST_ROOTS),
              region, bases);
    if (bases == outside) {
        inside[0] = pool_of(search, region, POP_YES, false);
        inside[1] = pool_of(search, region, POP_YES, true);
    }
    size_t most = is_line ? 16 : MOST_PAIRS;
    if (pick(inside, 1))
        try_inside_edge(search,
                        pop_stage(search, 2 * share / 3, at_most(8 + samples / 4, most), most),
                        region, inside, outside);
}

/* The checks that come from one line follow each other, and share their premises. */
static bool has_new_premises(const PopTest *checks, size_t index)
{
    const PopCheck *own = checks[index].check;
    const PopCheck *before = index > 0 ? checks[index - 1].check : NULL;
    bool is_new = !before || before->premise_count != own->premise_count;
    for (size_t i = 0; !is_new && i < own->premise_count; i++)
        is_new = before->premises[i].phrase.expr != own->premises[i].phrase.expr;
    return is_new && own->premise_count > 0;
}

/* Where a premise and its conclusion share a threshold, an implication may fail on it alone. Only
 * formulas are cheap enough to be asked where the premise is false. */
static void search_conclusion(PopSearch *search, const PopTest *check, double share)
{
    const PopTest *conclusion = check->conclusion;
    for (size_t k = 0; k < conclusion->call_count; k++)
        if (!search->trial->setup->probes[conclusion->calls[k]].method->prove)
            return;
    Region all = {.tests = conclusion, .count = 1};
    Pool bases[] = {pool_of(search, all, POP_YES, false), pool_of(search, all, POP_YES, true)};
    if (pick(bases, 1) && conclusion->gaps->output_count > 0)
        try_roots(search, pop_stage(search, share, 4, MOST_ROOTS / 4), all, bases);
}

void pop_search_edges(PopSearch *search, double share, size_t samples)
{
    const PopTrial *trial = search->trial;
    Region *regions = NULL;
    size_t count = 0;
    if (trial->claim->given_count > 0)
        *POP_APPEND(search->arena, regions, count) =
            (Region){.tests = trial->givens, .count = trial->claim->given_count};
    for (size_t i = 0; i < trial->claim->check_count; i++)
        if (has_new_premises(trial->checks, i))
            *POP_APPEND(search->arena, regions, count) =
                (Region){.tests = trial->checks[i].premises,
                         .count = trial->checks[i].check->premise_count,
                         .check = &trial->checks[i]};
    for (size_t k = 0; k < count && pop_free_axis_count(trial) > 0; k++)
        search_edge(search, regions[k], share / (double)count, samples);
    for (size_t i = 0; i < trial->claim->check_count && pop_free_axis_count(trial) > 0; i++)
        if (trial->checks[i].conclusion)
            search_conclusion(search, &trial->checks[i], share / 4 / (double)count);
}
