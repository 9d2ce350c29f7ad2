/* How hard to work for an answer. A claim is tried at one effort after another until it is settled.
 */
#ifndef POP_SOLVE_EFFORT_H
#define POP_SOLVE_EFFORT_H

typedef enum {
    /* Values with no estimate of their errors. */
    POP_QUICK,
    POP_ESTIMATED,
    /* Enough to confirm a witness. */
    POP_CAREFUL,
    POP_UTMOST
} PopEffort;

/* The bits of a ball. */
static inline long pop_precision(PopEffort effort)
{
    return effort == POP_UTMOST ? 2048 : 256;
}

#endif
