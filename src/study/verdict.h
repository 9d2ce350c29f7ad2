/* The four answers to a claim. */
#ifndef POP_STUDY_VERDICT_H
#define POP_STUDY_VERDICT_H

#include <stdbool.h>

typedef enum { POP_PROVED, POP_HOLDS, POP_REFUTED, POP_UNDECIDED, POP_VERDICT_COUNT } PopVerdict;

const char *pop_verdict_name(PopVerdict verdict);

/* A proof also meets an expectation of POP_HOLDS, which is what a claim expects by default. */
bool pop_verdict_meets(PopVerdict verdict, PopVerdict expected);

#endif
