/* One run of a scheme or a map, in doubles. */
#ifndef POP_SOLVE_SCHEME_RUN_H
#define POP_SOLVE_SCHEME_RUN_H

#include "solve/reference/reference.h"
#include "solve/scheme/stepper.h"
#include "solve/twin.h"

/* A method, and where its first levels come from if it needs more than one. */
typedef struct {
    const PopMethod *method;
    /* A closed form in time, or else the reference solver, or else (for a map) the history. */
    const PopProgram *closed_form;
    const PopFlow *flow;
} PopRecipe;

typedef struct {
    const PopMethod *method;
    PopStepper *stepper;
    const double *y;
    double stride;
    size_t step;
    /* An implicit equation had no solution, or the first levels could not be found. */
    bool has_failed;
    /* The levels after the initial one that are given and not computed, then their errors. */
    double *given, *given_errors;
    size_t given_count;
    /* NULL unless it is disturbed. */
    PopTwin *twin;
} PopRun;

/* With `jitter`, every rounding, every given value and every new level is disturbed: see PopFrame
 * and PopTwin. */
PopRun *pop_run_new(PopArena *arena, const PopRecipe *recipe, const double *inputs, bool jitter);

/* False if the run has failed. */
bool pop_run_step(PopRun *run);

/* Runs on to a time and gives the states there. Between levels, a one-step scheme takes a shorter
 * last step, which the run itself does not keep, and a multistep scheme interpolates. */
bool pop_run_at(PopRun *run, double time, double *y);

double pop_run_time(const PopRun *run);

/* How many whole steps fit into a time, which may be more than a size_t holds; and what is left. */
double pop_whole_steps(double time, double stride, double *rest);

/* So many steps of a decimal length: 3 steps of 0.1 end at the double for 0.3. */
double pop_time_of_step(double stride, size_t step);

/* The time that one step takes. */
double pop_stride(const PopModel *model, const double *inputs);

/* The values of a program in the time and the inputs. */
void pop_closed_form_at(const PopProgram *program, const PopLayout *layout, const double *inputs,
                        double time, double *values, double *errors);

#endif
