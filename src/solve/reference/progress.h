/* Whether a run of the reference solver goes on, or why it has ended. */
#ifndef POP_SOLVE_REFERENCE_PROGRESS_H
#define POP_SOLVE_REFERENCE_PROGRESS_H

typedef enum {
    POP_RUNNING,
    /* The solution ends here: it grows without bound, or its equations stop making sense. */
    POP_BLOWS_UP,
    POP_UNDEFINED,
    /* The solver ends here. */
    POP_OVERFLOWS,
    POP_STALLS,
    POP_CHATTERS,
    POP_LOOKS_AHEAD,
    POP_TOO_NARROW,
    POP_GRAZES,
    POP_OUT_OF_STEPS
} PopProgress;

/* A clause such as "the solution grows without bound". */
const char *pop_progress_text(PopProgress progress);

#endif
