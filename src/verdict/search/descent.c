/* Minimises each margin from its closest cases, by the method of Nelder and Mead (1965). */
#include "verdict/search/stage.h"

#include "base/number.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_multimin.h>
#include <math.h>

enum { STARTS = 3, ROUNDINGS = 6, MOST_PER_AXIS = 128 };

/* What the minimiser is told of a case that has no margin. */
static const double NO_MARGIN = 1e300;

typedef struct {
    PopSearch *search;
    PopObjective objective;
    const PopRecord *best;
    size_t evaluations;
} Descent;

static double margin_at(const gsl_vector *place, void *context)
{
    Descent *descent = context;
    PopSearch *search = descent->search;
    if (pop_search_is_over(search))
        return NO_MARGIN;
    PopCoordinate *coordinates =
        pop_movable_coordinates(search->arena, search->trial, descent->best);
    for (size_t a = 0, k = 0; a < search->trial->claim->axis_count; a++) {
        /* Beyond an end the axis is mirrored, so that the simplex finds no flat ground there. */
        if (pop_axis_is_free(search->trial, a))
            coordinates[a].unit = fabs(remainder(gsl_vector_get(place, k++), 2));
    }
    descent->evaluations++;
    const PopRecord *record = pop_search_try(search, coordinates);
    double margin = pop_objective_at(descent->objective, record);
    if (margin < pop_objective_at(descent->objective, descent->best))
        descent->best = record;
    return fmin(margin, NO_MARGIN);
}

static void descend_from(Descent *descent, PopStage stage)
{
    PopSearch *search = descent->search;
    size_t dimensions = pop_free_axis_count(search->trial);
    gsl_vector_view start =
        gsl_vector_view_array(POP_NEW(search->arena, double, dimensions), dimensions);
    gsl_vector_view sizes =
        gsl_vector_view_array(POP_NEW(search->arena, double, dimensions), dimensions);
    for (size_t a = 0, k = 0; a < search->trial->claim->axis_count; a++)
        if (pop_axis_is_free(search->trial, a))
            gsl_vector_set(&start.vector, k++, descent->best->coordinates[a].unit);
    gsl_vector_set_all(&sizes.vector, pow((double)search->tried, -1 / (double)dimensions) / 4);
    gsl_multimin_function function = {margin_at, dimensions, descent};
    gsl_multimin_fminimizer *minimiser =
        gsl_multimin_fminimizer_alloc(gsl_multimin_fminimizer_nmsimplex2, dimensions);
    int status = gsl_multimin_fminimizer_set(minimiser, &function, &start.vector, &sizes.vector);
    while (status == GSL_SUCCESS && pop_stage_room(&stage, descent->evaluations) > 0 &&
           gsl_multimin_fminimizer_size(minimiser) > 1e-13)
        status = gsl_multimin_fminimizer_iterate(minimiser);
    gsl_multimin_fminimizer_free(minimiser);
}

/* A margin that only touches 0 usually does so at a round number. */
static void try_roundings(PopSearch *search, const PopRecord *best)
{
    for (int digits = 1; digits <= ROUNDINGS && !pop_search_is_over(search);
         digits += digits < 3 ? 1 : 3) {
        PopCoordinate *coordinates = pop_movable_coordinates(search->arena, search->trial, best);
        for (size_t a = 0; a < search->trial->claim->axis_count; a++)
            if (pop_axis_is_free(search->trial, a))
                coordinates[a] = (PopCoordinate){
                    .is_value = true,
                    .value = pop_round_to_digits(best->coordinates[a].value, digits)};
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
static const PopRecord *next_start(const PopSearch *search, size_t samples, PopObjective objective,
                                   const PopRecord *const *starts, size_t start_count)
{
    const PopRecord *best = NULL;
    for (size_t i = 0; i < samples; i++) {
        const PopRecord *record = search->records[i];
        bool is_new = pop_objective_at(objective, record) < pop_objective_at(objective, best);
        for (size_t s = 0; s < start_count && is_new; s++)
            is_new = !is_near(search, record, starts[s]);
        best = is_new ? record : best;
    }
    return best;
}

/* Whether the relative margin tells any two cases apart, and is not the absolute one again. */
static bool has_relative_margin(const PopSearch *search, size_t check)
{
    bool differs = false;
    PopInterval values = {HUGE_VAL, -HUGE_VAL};
    for (size_t i = 0; i < search->record_count; i++) {
        double value =
            pop_objective_at((PopObjective){check, POP_RELATIVE_MARGIN}, search->records[i]);
        if (isfinite(value)) {
            values = pop_interval_hull(values, (PopInterval){value, value});
            differs |= value != pop_objective_at((PopObjective){check, POP_ABSOLUTE_MARGIN},
                                                 search->records[i]);
        }
    }
    return differs && values.high - values.low > 1e-9;
}

void pop_search_descend(PopSearch *search, double share, size_t samples)
{
    size_t dimensions = pop_free_axis_count(search->trial);
    size_t checks = search->trial->claim->check_count;
    size_t records = search->record_count;
    size_t start_count = samples >= 448 ? STARTS : 1;
    size_t least = samples / 8 + 8 < MOST_PER_AXIS ? samples / 8 + 8 : MOST_PER_AXIS;
    share /= (double)(2 * checks * start_count);
    for (size_t k = 0; k < 2 * checks && dimensions > 0; k++) {
        PopObjective objective = {k / 2, k % 2 == 0 ? POP_RELATIVE_MARGIN : POP_ABSOLUTE_MARGIN};
        if (k % 2 == 0 && !has_relative_margin(search, k / 2))
            continue;
        const PopRecord *starts[STARTS];
        for (size_t s = 0; s < start_count && !pop_search_is_over(search); s++) {
            starts[s] = next_start(search, records, objective, starts, s);
            if (!starts[s])
                break;
            Descent descent = {search, objective, starts[s], 0};
            /* With more axes, evolution has done most of the work. */
            descend_from(&descent, pop_stage(search, share, least, MOST_PER_AXIS * dimensions));
            try_roundings(search, descent.best);
        }
    }
}
