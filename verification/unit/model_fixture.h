/* Models from strings, made ready to run. Any failure on the way fails the test. */
#ifndef POP_TEST_MODEL_FIXTURE_H
#define POP_TEST_MODEL_FIXTURE_H

#include "claim/case.h"
#include "support.h"
#include "verdict/judge/verify.h"

#include <math.h>

#define ASSERT_OK(call, error) ck_assert_msg((call) == POP_OK, "%s", (error).message)

PopSubject read_subject(const char *text);

/* An expression in the time, the states and the parameters. */
PopExpr read_expression(const PopSubject *subject, const char *text);

typedef struct {
    PopSubject subject;
    const PopModel *model;
    PopSetup *setup;
    /* The model's own values. */
    PopCase *one;
} Fixture;

Fixture open_model(const char *text);

/* NULL stands for the model itself. */
PopRecipe recipe_of(const Fixture *fixture, const char *scheme);
PopRun *start_run(const Fixture *fixture, const char *scheme);

/* The value of a number that a claim could hold, such as order(euler), from the whole harness. */
PopQuantity measure(const char *model, const char *expression);

#endif
