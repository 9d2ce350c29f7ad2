/* The stages of a search that go where a counterexample is likeliest. */
#include "harness/search.h"

#include "base/number.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_multimin.h>
#include <math.h>

enum { EDGE_PAIRS = 8, EDGE_BISECTIONS = 24, STARTS = 3, ROUNDINGS = 6 };

/* What the minimiser is told of a case that is not admitted or has no margin. */
static const double NO_MARGIN = 1e300;

static bool is_placed(const PopSearch *search, const PopRecord *record)
{
    for (size_t a = 0; a < search->trial->claim->axis_count; a++)
        if (record->coordinates[a].is_value && pop_axis_is_free(search->trial, a))
            return false;
    return true;
}

static PopCoordinate *between(PopSearch *search, const PopRecord *from, const PopRecord *to,
                              double share)
{
    size_t axes = search->trial->claim->axis_count;
    PopCoordinate *coordinates = POP_COPY(search->arena, PopCoordinate, from->coordinates, axes);
    for (size_t a = 0; a < axes; a++)
        if (pop_axis_is_free(search->trial, a))
            coordinates[a].unit += share * (to->coordinates[a].unit - from->coordinates[a].unit);
    return coordinates;
}

static void try_edge_between(PopSearch *search, const PopRecord *inside, const PopRecord *outside)
{
    double admitted = 0;
    double refused = 1;
    for (int i = 1; i <= EDGE_BISECTIONS && !search->witness; i++) {
        double middle = (admitted + refused) / 2;
        PopAttempt attempt =
            pop_attempt(pop_arena_new(), search->trial, between(search, inside, outside, middle),
                        search->step_budget);
        *(pop_attempt_admitted(&attempt) == POP_YES ? &admitted : &refused) = middle;
        pop_arena_free(attempt.arena);
        if (i % (EDGE_BISECTIONS / 2) == 0 && admitted > 0)
            pop_search_try(search, between(search, inside, outside, admitted));
    }
}

/* A hypothesis that is slightly too weak fails just inside its edge. */
void pop_search_given_edge(PopSearch *search)
{
    size_t count = search->record_count;
    size_t inside = 0;
    size_t outside = 0;
    for (size_t pair = 0; pair < EDGE_PAIRS && search->trial->claim->given_count > 0; pair++) {
        while (inside < count && (search->records[count - 1 - inside]->admitted != POP_YES ||
                                  !is_placed(search, search->records[count - 1 - inside])))
            inside++;
        while (outside < count && (search->records[count - 1 - outside]->admitted != POP_NO ||
                                   !is_placed(search, search->records[count - 1 - outside])))
            outside++;
        if (inside == count || outside == count)
            return;
        try_edge_between(search, search->records[count - 1 - inside++],
                         search->records[count - 1 - outside++]);
    }
}

typedef struct {
    PopSearch *search;
    size_t check;
    const PopRecord *best;
    size_t evaluations;
} Descent;

static double margin_at(const gsl_vector *place, void *context)
{
    Descent *descent = context;
    PopSearch *search = descent->search;
    if (search->witness)
        return NO_MARGIN;
    PopCoordinate *coordinates = between(search, descent->best, descent->best, 0);
    for (size_t a = 0, k = 0; a < search->trial->claim->axis_count; a++) {
        /* Beyond an end the axis is mirrored, so that the simplex finds no flat ground there. */
        if (pop_axis_is_free(search->trial, a))
            coordinates[a].unit = fabs(remainder(gsl_vector_get(place, k++), 2));
    }
    descent->evaluations++;
    const PopRecord *record = pop_search_try(search, coordinates);
    double margin = record->margins[descent->check];
    if (record->admitted != POP_YES || !(fabs(margin) < NO_MARGIN))
        return NO_MARGIN;
    if (margin < descent->best->margins[descent->check])
        descent->best = record;
    return margin;
}

static void descend_from(Descent *descent, size_t dimensions, size_t evaluations)
{
    PopSearch *search = descent->search;
    gsl_vector_view start =
        gsl_vector_view_array(POP_NEW(search->arena, double, dimensions), dimensions);
    gsl_vector_view sizes =
        gsl_vector_view_array(POP_NEW(search->arena, double, dimensions), dimensions);
    for (size_t a = 0, k = 0; a < search->trial->claim->axis_count; a++)
        if (pop_axis_is_free(search->trial, a))
            gsl_vector_set(&start.vector, k++, descent->best->coordinates[a].unit);
    gsl_vector_set_all(&sizes.vector, pow((double)search->tried, -1 / (double)dimensions) / 2);
    gsl_multimin_function function = {margin_at, dimensions, descent};
    gsl_multimin_fminimizer *minimiser =
        gsl_multimin_fminimizer_alloc(gsl_multimin_fminimizer_nmsimplex2, dimensions);
    int status = gsl_multimin_fminimizer_set(minimiser, &function, &start.vector, &sizes.vector);
    while (status == GSL_SUCCESS && !search->witness &&
           descent->evaluations < evaluations * dimensions && search->unsure == 0 &&
           gsl_multimin_fminimizer_size(minimiser) > 1e-13)
        status = gsl_multimin_fminimizer_iterate(minimiser);
    gsl_multimin_fminimizer_free(minimiser);
}

/* A margin that only touches 0 usually does so at a round number. */
static void try_roundings(PopSearch *search, const PopRecord *best)
{
    for (int digits = 1; digits <= ROUNDINGS && !search->witness; digits += digits < 3 ? 1 : 3) {
        PopCoordinate *coordinates = between(search, best, best, 0);
        for (size_t a = 0; a < search->trial->claim->axis_count; a++)
            if (pop_axis_is_free(search->trial, a))
                coordinates[a] = (PopCoordinate){
                    .is_value = true, .value = pop_round_to_digits(coordinates[a].value, digits)};
        pop_search_try(search, coordinates);
    }
}

static bool is_near(const PopSearch *search, const PopRecord *a, const PopRecord *b)
{
    for (size_t axis = 0; axis < search->trial->claim->axis_count; axis++)
        if (fabs(a->coordinates[axis].unit - b->coordinates[axis].unit) > 0.15)
            return false;
    return true;
}

/* The sample with the least margin that is not near an earlier start. */
static const PopRecord *next_start(const PopSearch *search, size_t samples, size_t check,
                                   const PopRecord *const *starts, size_t start_count)
{
    const PopRecord *best = NULL;
    for (size_t i = 0; i < samples; i++) {
        const PopRecord *record = search->records[i];
        bool is_new = record->admitted == POP_YES && fabs(record->margins[check]) < NO_MARGIN &&
                      is_placed(search, record);
        for (size_t s = 0; s < start_count && is_new; s++)
            is_new = !is_near(search, record, starts[s]);
        if (is_new && (!best || record->margins[check] < best->margins[check]))
            best = record;
    }
    return best;
}

void pop_search_descend(PopSearch *search, size_t evaluations)
{
    const PopTrial *trial = search->trial;
    size_t samples = search->record_count;
    size_t dimensions = 0;
    for (size_t a = 0; a < trial->claim->axis_count; a++)
        dimensions += pop_axis_is_free(trial, a);
    size_t start_count = evaluations >= 64 ? STARTS : 1;
    for (size_t check = 0; check < trial->claim->check_count && dimensions > 0; check++) {
        const PopRecord *starts[STARTS];
        for (size_t s = 0; s < start_count && !search->witness && search->unsure == 0; s++) {
            starts[s] = next_start(search, samples, check, starts, s);
            if (!starts[s])
                break;
            Descent descent = {search, check, starts[s], 0};
            descend_from(&descent, dimensions, evaluations);
            try_roundings(search, descent.best);
        }
    }
}
