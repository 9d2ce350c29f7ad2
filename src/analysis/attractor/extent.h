/* How far each state of an orbit ranges, stage by stage. Each stage is as long as all before it. */
#ifndef POP_ANALYSIS_ATTRACTOR_EXTENT_H
#define POP_ANALYSIS_ATTRACTOR_EXTENT_H

#include "base/arena.h"
#include "eval/interval.h"

#include <stdbool.h>

typedef struct {
    /* In this stage, and the one before. */
    PopInterval range, earlier_range;
    /* The largest size in the first and the second half of this stage, and in all earlier ones. */
    double halves[2], earlier_size;
    bool has_sunk, has_been_other_than_zero;
} PopStateExtent;

typedef struct {
    size_t count;
    PopStateExtent *states;
    /* A state has come back from below what doubles hold; one has become exactly 0. */
    bool has_revived, has_vanished;
} PopExtent;

PopExtent pop_extent_new(PopArena *arena, size_t count, const double *x);
void pop_extent_next_stage(PopExtent *extent, const double *x);
void pop_extent_see(PopExtent *extent, const double *x, bool is_second_half);

/* The largest size in this stage; infinite for a state that is dying out, which no longer counts.
 */
double pop_extent_scale(const PopStateExtent *state);

/* Whether some state is larger in this stage than it ever was. */
bool pop_extent_grows(const PopExtent *extent);

/* Whether the states range as they did in the stage before. */
bool pop_extent_is_steady(const PopExtent *extent);

/* The state that moves most for its size, and by how much. */
size_t pop_extent_liveliest(const PopExtent *extent, double *share);

#endif
