/* The reference solver's past: a polynomial for each step, and the breaking points that each delay
 * hands on. A step that is longer than a delay reads its own polynomial, and is repeated until the
 * two agree. */
#ifndef POP_SOLVE_REFERENCE_DENSE_OUTPUT_H
#define POP_SOLVE_REFERENCE_DENSE_OUTPUT_H

#include "solve/reference/smooth.h"

typedef struct PopDensePast PopDensePast;

/* Makes the field's frame read from it. Call it once the frame has its inputs. */
PopDensePast *pop_dense_past_new(PopArena *arena, PopField *field, PopSmooth *smooth,
                                 const double *y);

PopPast *pop_dense_past_base(PopDensePast *past);

/* As pop_smooth_step. The step stays open until it is closed, at its end or sooner. */
PopProgress pop_dense_past_step(PopDensePast *past, double *time, double *y, double limit);
void pop_dense_past_close(PopDensePast *past, double time);

/* After a switch has been made: notes the breaking point that it causes, if it causes one. */
void pop_dense_past_take_switch(PopDensePast *past, double time, const double *y, bool has_jumped);

/* Call it whenever the modes have been settled. */
void pop_dense_past_note_modes(PopDensePast *past);

/* The longest delay that has been met so far. */
double pop_dense_past_longest_lag(const PopDensePast *past);

double pop_dense_past_value(PopDensePast *past, size_t state, double time);

/* From a time on, scales its distance from another run's past. Neither may be neutral or jump. */
void pop_dense_past_blend(PopDensePast *past, PopDensePast *other, double factor, double since);

/* How many steps are held. */
size_t pop_dense_past_size(const PopDensePast *past);

#endif
