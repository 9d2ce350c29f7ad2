/* How an evaluator reads the past of a run. */
#ifndef POP_EVAL_LOOKBACK_H
#define POP_EVAL_LOOKBACK_H

#include "expr/track.h"

typedef struct PopPast PopPast;

typedef struct {
    /* NULL where there is no run: the past is then undefined in doubles, and unknown in balls. */
    double (*read)(PopPast *past, PopTrack track, double time, double hint);
    PopPast *past;
    /* For the error of a value: a second run, or NULL; and the least relative error. */
    PopPast *twin;
    double accuracy;
} PopLookback;

double pop_look_back(const PopLookback *lookback, PopExpr node, double time, double hint);

/* The error of such a value, when the time is off by `blur`. */
double pop_lookback_error(const PopLookback *lookback, PopExpr node, double time, double hint,
                          double value, double blur);

#endif
