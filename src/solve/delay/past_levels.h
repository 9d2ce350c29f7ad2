/* A scheme's past: its own levels, and polynomials through them for the times in between. */
#ifndef POP_SOLVE_DELAY_PAST_LEVELS_H
#define POP_SOLVE_DELAY_PAST_LEVELS_H

#include "solve/delay/past.h"

enum { POP_WIDEST_INTERPOLATION = 6, POP_FORESEEN_LEVELS = 3 };

typedef struct {
    size_t degree;
    /* A value between levels that are not negative is not negative either. */
    bool keeps_sign;
} PopInterpolation;

/* The weights of some levels in a row, from `first` on. */
typedef struct {
    double first;
    size_t count;
    double weights[POP_WIDEST_INTERPOLATION];
} PopLevelWeights;

/* For a position counted in steps: the polynomial through the nearest levels from `oldest` to
 * `newest`, or its slope per step. */
PopLevelWeights pop_level_weights(double position, double oldest, double newest, size_t degree,
                                  bool of_slope);

/* Whether a count of steps is a whole number, but for round-off. */
bool pop_is_whole_count(double steps);

typedef struct PopLevelPast PopLevelPast;

/* Makes the frame read from it. Call it once the frame has its inputs. */
PopLevelPast *pop_level_past_new(PopArena *arena, const PopPastPlan *plan,
                                 PopInterpolation interpolation, PopFrame *frame);

/* Gives the first levels after time 0 beforehand. Until the run has made them itself, they stand in
 * where a delay that vanishes would have too few levels to read from. */
void pop_level_past_foresee(PopLevelPast *past, const double *levels);

/* Adds the level that the frame holds at n. */
void pop_level_past_add(PopLevelPast *past, const double *y);

/* A clause that says why the run cannot go on, or NULL. */
const char *pop_level_past_trouble(const PopLevelPast *past);

#endif
