/* The cases made of the values of a claim's lists and the ends of its intervals. */
#ifndef POP_VERDICT_CORNERS_H
#define POP_VERDICT_CORNERS_H

#include "verdict/trial.h"

/* The values of a list, or the two ends of an interval. */
size_t pop_choices_on(const PopTrial *trial, size_t axis);
PopCoordinate pop_choose(const PopTrial *trial, size_t axis, size_t choice);
double pop_corner_count(const PopTrial *trial);

/* How many cases there are if every axis is a list or pinned to one value, and otherwise 0. */
double pop_listed_case_count(const PopTrial *trial);

/* The coordinates of one of those. */
PopCoordinate *pop_listed_case(PopArena *arena, const PopTrial *trial, size_t index);

/* Whether an axis is an interval that the search is free to move along. */
bool pop_axis_is_free(const PopTrial *trial, size_t axis);

#endif
