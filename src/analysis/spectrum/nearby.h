/* What linearisation needs of the equations near a point, beyond a formula that has a value there.
 */
#ifndef POP_ANALYSIS_SPECTRUM_NEARBY_H
#define POP_ANALYSIS_SPECTRUM_NEARBY_H

#include "eval/ball.h"
#include "eval/program.h"

/* Like pop_balls_evaluate, but a tie among the inputs alone is no switch at the point. */
void pop_evaluate_at_point(arb_ptr outputs, const PopProgram *program, arb_srcptr slots,
                           PopArithmetic *arithmetic);

typedef struct {
    /* Its outputs are some residuals, which vanish at the point, and then their derivatives. */
    const PopProgram *program;
    size_t residual_count;
    /* The point, and the slots that are moved away from it, each on its own. */
    arb_srcptr slots;
    size_t slot_count, first_variable, variable_count;
    slong precision;
} PopNeighbourhood;

/* Whether the outputs come close to their values at the point equally fast at all times, so that
 * the terms beyond the linear ones stay small. Growth like a low power of the time passes, since
 * the linear terms act exponentially. */
bool pop_is_uniform_in_time(const PopNeighbourhood *around);

/* The clause for a point where they do not. */
extern const char POP_NOT_UNIFORM[];

/* Makes a matrix of the derivatives; false if there is none. */
typedef bool PopAssembler(void *context, arb_srcptr entries, arb_mat_t matrix);

/* The limit of the Jacobians, if the residuals are continuous and the Jacobians close in on one
 * matrix from all sides, as fast as a power of the distance. Sides on which the equations are
 * undefined do not count. */
bool pop_limit_of_jacobians(const PopNeighbourhood *around, PopAssembler *assemble, void *context,
                            arb_mat_t limit);

#endif
