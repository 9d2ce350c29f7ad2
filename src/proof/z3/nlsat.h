/* One run of Z3's nlsat (Jovanovic and de Moura, "Solving non-linear arithmetic", 2012). */
#ifndef POP_PROOF_Z3_NLSAT_H
#define POP_PROOF_Z3_NLSAT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { POP_NLSAT_UNKNOWNS = 64 };

typedef enum { POP_NO_ANSWER, POP_SOLVABLE, POP_UNSOLVABLE } PopSolvability;

typedef struct {
    /* SMT-LIB's assertions about the reals x0, x1, ..., with their declarations. */
    const char *script;
    /* 0 leaves the order of the unknowns to Z3; any other number seeds a shuffle. */
    unsigned order;
    /* In the units of Z3's `rlimit`. */
    unsigned most_steps;
} PopNlsatRequest;

typedef struct {
    double value;
    /* The denominator is 0 unless the value is a ratio of numbers of 64 bits. */
    int64_t numerator, denominator;
} PopAlgebraic;

typedef struct {
    PopSolvability answer;
    unsigned steps;
    /* Of processor time. */
    double seconds;
    /* An unknown that the script lacks is 0. */
    PopAlgebraic solution[POP_NLSAT_UNKNOWNS];
} PopNlsatReply;

/* Loads Z3. NULL if it can be run, and otherwise why not. */
const char *pop_z3_trouble(void);

/* Without an answer, all the steps and seconds that were allowed count as used. */
PopNlsatReply pop_nlsat(PopNlsatRequest request);

#endif
