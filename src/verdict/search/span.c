/* The part of its axes that a search speaks for. */
#include "verdict/search/stage.h"

#include "base/number.h"

#include <math.h>

/* A cut keeps about a factor of 2 away from the case that caused it. */
static const double CLEARANCE = 0.025;

static bool is_within(const PopSearch *search, const PopInterval *units, const PopRecord *record)
{
    for (size_t a = 0; a < search->trial->claim->axis_count; a++) {
        const PopCoordinate *coordinate = &record->coordinates[a];
        if (pop_axis_is_free(search->trial, a) &&
            (coordinate->unit < units[a].low || coordinate->unit > units[a].high))
            return false;
    }
    return true;
}

/* Along the axis on which the record is most extreme. */
static void cut_off(const PopSearch *search, PopInterval *units, const PopRecord *record)
{
    size_t axis = 0;
    double extremity = 0;
    for (size_t a = 0; a < search->trial->claim->axis_count; a++) {
        double own = pop_axis_is_free(search->trial, a)
                         ? pop_coordinate_extremity(&record->coordinates[a])
                         : 0;
        if (fabs(own) > fabs(extremity)) {
            axis = a;
            extremity = own;
        }
    }
    double cut =
        record->coordinates[axis].unit - copysign(fmin(fabs(extremity), CLEARANCE), extremity);
    *(extremity > 0 ? &units[axis].high : &units[axis].low) = cut;
}

void pop_search_narrow(PopSearch *search)
{
    size_t axes = search->trial->claim->axis_count;
    if (search->witness || search->unsure > 0 || search->unsure_extremes == 0)
        return;
    PopInterval *units = POP_NEW(search->arena, PopInterval, axes);
    for (size_t a = 0; a < axes; a++)
        units[a] = (PopInterval){0, 1};
    for (size_t i = 0; i < search->record_count; i++) {
        const PopRecord *record = search->records[i];
        if (record->truth != POP_UNSURE || record->is_past_span)
            continue;
        if (record->is_beside_edge)
            search->unsure_beside_edge++;
        else if (is_within(search, units, record))
            cut_off(search, units, record);
    }
    size_t kept = 0;
    for (size_t i = 0; i < search->record_count; i++)
        kept += search->records[i]->admitted == POP_YES && search->records[i]->truth == POP_YES &&
                is_within(search, units, search->records[i]);
    /* If little is left, what is given puts the whole claim among the extremes. */
    if (8 * kept < search->tried || kept == 0)
        return;
    search->narrowed = units;
    search->first_unsure = NULL;
}

/* Moved inwards to a round number, if there is one near. */
static double value_at(const PopSearch *search, const PopRecord *record, size_t axis, double unit,
                       double inwards)
{
    PopArena *scratch = pop_arena_new();
    PopCoordinate *coordinates = pop_movable_coordinates(scratch, search->trial, record);
    double values[2];
    for (size_t k = 0; k < 2; k++) {
        coordinates[axis].unit = unit + (double)k * inwards * CLEARANCE;
        PopAttempt attempt = pop_attempt(scratch, search->trial, coordinates, search->step_budget);
        values[k] = pop_attempt_case(&attempt, POP_ESTIMATED)->coordinates[axis].value;
    }
    pop_arena_free(scratch);
    for (int digits = 1; digits < 9; digits++) {
        double value = pop_round_to_digits((values[0] + values[1]) / 2, digits);
        if (value >= fmin(values[0], values[1]) && value <= fmax(values[0], values[1]))
            return value;
    }
    return values[0];
}

PopInterval pop_search_span(const PopSearch *search, const PopRecord *record, size_t axis)
{
    PopInterval span = record->coordinates[axis].span;
    PopInterval units = search->narrowed ? search->narrowed[axis] : (PopInterval){0, 1};
    return (PopInterval){units.low > 0 ? value_at(search, record, axis, units.low, 1) : span.low,
                         units.high < 1 ? value_at(search, record, axis, units.high, -1)
                                        : span.high};
}
