/* A user's stepper, of which nothing is known but what it returns. */
#ifndef POP_API_BLACK_BOX_H
#define POP_API_BLACK_BOX_H

#include "api/handle.h"
#include "claim/case.h"

typedef struct PopBlackBox PopBlackBox;

struct PopBlackBox {
    pop_step_function *step;
    void *data;
    /* What the test is about: an expression or a point's name, or an order and its tolerance. */
    const char *subject;
    double order, tolerance;
    /* Reads the subject into the query; it may be NULL. */
    PopStatus (*read)(const pop_study *study, PopBlackBox *box, PopError *error);
    void (*test)(PopBlackBox *box);
    bool needs_no_run;
    /* The rest is set for those two. */
    PopArena *arena;
    locale_t host_locale;
    PopClaim query;
    PopSetup *setup;
    PopCase *one;
    size_t n;
    PopFinding finding;
};

const pop_finding *pop_test_black_box(pop_study *study, const char *name, PopBlackBox box);

/* False if the stepper fails or a state is not finite. */
bool pop_black_box_step(const PopBlackBox *box, double time, double dt, const double *y,
                        double *next);

double *pop_black_box_start(const PopBlackBox *box);

/* The whole steps up to `until`, and at least one. */
double pop_black_box_steps(const PopBlackBox *box, double dt);

/* Evaluates expressions in the time and the states. */
typedef struct {
    PopFrame *frame;
    PopMachine *machine;
    double *values;
} PopMeter;

PopMeter pop_black_box_meter(const PopBlackBox *box, const PopExpr *roots, size_t count);
const double *pop_read_meter(const PopBlackBox *box, const PopMeter *meter, double time,
                             const double *y);

/* A clause on where the stepper's rates are not the model's, or NULL. The states are those of the
 * solution at each multiple of `spacing`. */
const char *pop_black_box_mismatch(const PopBlackBox *box, const double *states, size_t count,
                                   double spacing);

void pop_black_box_conclude(PopBlackBox *box, PopVerdict verdict, const char *reason);
void pop_black_box_measure(PopBlackBox *box, const char *name, double value, double error);

#endif
