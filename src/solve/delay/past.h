/* What every run with delay keeps: the history before time 0, the breaking points, and the means to
 * integrate over them. The solution since time 0 is kept by past_levels.h or by
 * solve/reference/dense_output.h. */
#ifndef POP_SOLVE_DELAY_PAST_H
#define POP_SOLVE_DELAY_PAST_H

#include "eval/machine.h"
#include "study/delay.h"

/* Derivatives of the past are known up to this order. */
enum { POP_HIGHEST_PAST_ORDER = 2 };

/* Some times that are looked back to. */
typedef struct {
    const PopProgram *times;
    /* For each: whether it lags by a constant. */
    bool *is_constant;
    bool all_are_constant;
} PopLags;

/* Immutable, so threads can share it. */
typedef struct {
    const PopModel *model;
    PopLayout layout;
    /* The history and its derivatives; and what changes sign where it has a jump or a kink. */
    const PopProgram *history[POP_HIGHEST_PAST_ORDER + 1], *history_switches;
    /* Those of the equations, and those of the whole study. */
    PopLags lags, reaches;
    /* For each integral: its body; its two ends, and then the times that the body looks at. */
    const PopProgram **bodies, **outlines;
    /* The slopes of the solution. */
    const PopProgram *rates;
    bool is_neutral;
} PopPastPlan;

/* `history` is a manufactured solution that stands in for the model's own, or NULL. NULL for a
 * model without delay. */
const PopPastPlan *pop_past_plan(PopGraph *graph, const PopModel *model, const PopExpr *history);

PopLags pop_lags_of(PopGraph *graph, const PopModel *model, const PopExpr *roots, size_t count);

/* The delays at time 0, with NaN for those that are not constant. */
double *pop_constant_delays(PopArena *arena, const PopModel *model, const PopLags *lags,
                            const double *inputs);

/* A time at which the derivative of this order, or none below it, may jump. */
typedef struct {
    double time;
    int order;
} PopBreak;

typedef struct PopQuadrature PopQuadrature;

struct PopPast {
    PopArena *arena;
    const PopPastPlan *plan;
    /* A state or a derivative of it, at any time. */
    double (*read_state)(PopPast *past, PopTrack track, double time, double hint);
    /* The run's own, which events may change. */
    const double *inputs;
    /* In order of time. */
    PopBreak *breaks;
    size_t break_count;
    /* How far back anything will look; infinite if that cannot be told. */
    double longest;
    /* The relative error allowed in an integral, or 0 for a fixed rule. */
    double tolerance;
    size_t reads;
    PopFrame *frame;
    PopMachine *history[POP_HIGHEST_PAST_ORDER + 1];
    PopQuadrature *quadrature;
};

/* Fills in the common part. At first the states read as they are up to time 0, and no later. */
void pop_past_init(PopArena *arena, PopPast *past, const PopPastPlan *plan, const double *inputs);

PopLookback pop_past_lookback(PopPast *past);
double pop_past_history(PopPast *past, PopTrack track, double time);

/* How many breaking points lie at or before a time. */
size_t pop_past_segment(const PopPast *past, double time);

/* No earlier than the last. One within round-off of the last is merged with it, and gives false. */
bool pop_past_add_break(PopPast *past, PopBreak point);

/* Whether a delay is negative, in a machine for the plan's `lags` that has just run. */
bool pop_looks_ahead(const PopPastPlan *plan, const PopMachine *lags, double now);

#endif
