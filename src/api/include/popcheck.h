/* libpopcheck: verifies claims about population models, and tests your own stepper against a model.
 *
 * The library never prints or exits; like GMP, it aborts if the system runs out of memory. Studies
 * are independent of each other, and one thread may use each at a time. */
#ifndef POPCHECK_H
#define POPCHECK_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#define POP_API __attribute__((visibility("default")))

/* The exit statuses of the command line. */
typedef enum { POP_STATUS_OK = 0, POP_STATUS_BAD_INPUT = 2, POP_STATUS_FAILED = 3 } pop_status;

typedef enum {
    POP_VERDICT_PROVED,
    POP_VERDICT_HOLDS,
    POP_VERDICT_REFUTED,
    POP_VERDICT_UNDECIDED
} pop_verdict;

typedef struct {
    const char *name;
    /* `error` is an estimate of the absolute error. */
    double value, error;
} pop_quantity;

/* Later versions may add members at the end. */
typedef struct {
    const char *name;
    pop_verdict verdict, expected;
    /* Whether the verdict is the expected one. A proof also meets POP_VERDICT_HOLDS. Unless
     * the study is strict, every verdict meets POP_VERDICT_UNDECIDED. */
    int as_expected;
    const char *reason;
    /* The case that refutes the claim, and what was measured. */
    const pop_quantity *witness, *values;
    size_t witness_count, value_count;
    /* Whether the claim expects POP_VERDICT_UNDECIDED and has another verdict. */
    int newly_decided;
} pop_finding;

typedef struct pop_study pop_study;

POP_API const char *pop_version(void);
POP_API const char *pop_verdict_text(pop_verdict verdict);

/* From a .pop, .ode or SBML file, or from the text of a study. Never NULL: if the study cannot be
 * read, pop_study_error says why, and every call that needs it fails. */
POP_API pop_study *pop_study_load(const char *path);
POP_API pop_study *pop_study_parse(const char *text);

/* Also frees every finding and string that came from it. Accepts NULL. */
POP_API void pop_study_free(pop_study *study);

/* The message of the last call if that failed, and otherwise NULL. */
POP_API const char *pop_study_error(const pop_study *study);

/* Changes a parameter, an initial value or a setting, as --set does. */
POP_API pop_status pop_study_set(pop_study *study, const char *name, double value);

/* As --strict: in later verifications, a claim that is newly decided is not as expected. */
POP_API void pop_study_set_strict(pop_study *study, int is_strict);

/* The states, in the order in which a stepper gets them. The name is NULL past the last. */
POP_API size_t pop_study_state_count(const pop_study *study);
POP_API const char *pop_study_state_name(const pop_study *study, size_t index);

/* A number or a condition, as in `popcheck eval`. `error` may be NULL. */
POP_API pop_status pop_study_eval(pop_study *study, const char *expression, double *value,
                                  double *error);

/* Answers every claim, or the one of this name. The findings replace those of an earlier call. */
POP_API pop_status pop_study_verify(pop_study *study, const char *only);
POP_API size_t pop_study_finding_count(const pop_study *study);
POP_API const pop_finding *pop_study_finding(const pop_study *study, size_t index);

/* One step of your scheme: writes the states at t + dt into `next`, and returns 0 unless it fails.
 * It must depend on its arguments alone. It is called from the calling thread only. */
typedef int pop_step_function(double t, double dt, const double *y, double *next, void *data);

/* These test a stepper against the study's model, which must be an ODE without space, delay or
 * events, from its initial values with its `dt` and `until`. The result is never NULL: if the test
 * cannot be made it is undecided, and pop_study_error says why. */

/* That the observed order is within `tolerance` of `order`. The first value is the observed order.
 */
POP_API const pop_finding *pop_stepper_order(pop_study *study, pop_step_function *step, void *data,
                                             double order, double tolerance);

/* That no state turns negative or undefined. If one does, the values have the largest safe step. */
POP_API const pop_finding *pop_stepper_positive(pop_study *study, pop_step_function *step,
                                                void *data);

/* That an expression in the states keeps its first value, up to round-off. */
POP_API const pop_finding *pop_stepper_conserves(pop_study *study, pop_step_function *step,
                                                 void *data, const char *expression);

/* That the step has the study's point of this name as a stable fixed point. The first value is the
 * spectral radius. */
POP_API const pop_finding *pop_stepper_stable(pop_study *study, pop_step_function *step, void *data,
                                              const char *point);

#ifdef __cplusplus
}
#endif

#endif
