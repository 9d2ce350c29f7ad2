/* Looks at smooth functions of time closely enough that none changes sign unseen. */
#ifndef POP_SOLVE_SCAN_H
#define POP_SOLVE_SCAN_H

#include "base/arena.h"

#include <stdbool.h>

typedef struct {
    double time;
    /* For each function: its value, its slope, and the error of its value. */
    double *values, *slopes, *errors;
} PopSample;

typedef struct {
    size_t count;
    /* Fills in a sample at its time. */
    void (*measure)(void *context, PopSample *sample);
    /* Receives samples in order of time, and returns false to end the scan. */
    bool (*visit)(void *context, const PopSample *sample);
    void *context;
    /* For each function, or NULL: it matters at every whole number, and not just at 0. */
    const bool *is_stepped;
} PopScanned;

typedef struct PopScanner PopScanner;

PopScanner *pop_scanner_new(PopArena *arena, PopScanned scanned);
PopSample pop_sample_new(PopArena *arena, size_t count);

/* Visits times in (from, to], ending with `to`, between which each function is monotone or keeps
 * well away from 0. False if the visitor ended the scan. */
bool pop_scan(PopScanner *scanner, double from, double to);

#endif
