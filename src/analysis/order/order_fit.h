/* The order of convergence that a refinement of errors shows. */
#ifndef POP_ANALYSIS_ORDER_ORDER_FIT_H
#define POP_ANALYSIS_ORDER_ORDER_FIT_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    double step;
    /* NaN or infinite where the run broke down. */
    double error;
    /* What round-off and the reference's own error may have added. */
    double noise;
} PopLevel;

typedef struct {
    /* If not, the rest means nothing. */
    bool settled;
    /* Where the pairwise orders tend, and how far off that may be. */
    double order, uncertainty;
    /* The asymptotic range, and the least-squares slope over it with twice its standard error. */
    size_t first, last;
    double fitted, fitted_uncertainty;
} PopOrderFit;

/* The levels go from the longest step to the shortest. */
PopOrderFit pop_order_fit(const PopLevel *levels, size_t count);

/* For errors that fall unevenly, as they do across a discontinuity: a line through the last levels,
 * with an uncertainty to match their scatter. */
PopOrderFit pop_order_trend(const PopLevel *levels, size_t count);

bool pop_level_is_usable(const PopLevel *level);

/* Between a level and the one before it; NaN unless both are usable. */
double pop_pairwise_order(const PopLevel *level);

#endif
