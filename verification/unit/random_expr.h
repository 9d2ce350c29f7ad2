/* Random expressions, and a second evaluator that shares no code with those under test. */
#ifndef POP_TEST_RANDOM_EXPR_H
#define POP_TEST_RANDOM_EXPR_H

#include "eval/machine.h"
#include "model_fixture.h"

enum { VARIABLE_COUNT = 4 };

typedef struct {
    PopSubject subject;
    PopGraph *graph;
    PopLayout layout;
    /* x, y, a and t: two states, a parameter and the time. */
    PopExpr variables[VARIABLE_COUNT];
} Playground;

typedef struct {
    long double values[VARIABLE_COUNT];
} Place;

typedef enum {
    /* Defined everywhere, and of modest size. */
    TAME,
    /* The same, with + - * / and whole powers alone. */
    RATIONAL,
    /* Any operation on any operands, so often undefined or infinite. */
    WILD
} Temper;

Playground new_playground(void);
PopExpr random_expr(const Playground *ground, Temper temper, int depth);

/* Its values are doubles. */
Place random_place(void);
void load_place(const Playground *ground, const Place *place, PopFrame *frame, size_t lane);
arb_ptr place_in_balls(const Playground *ground, const Place *place, double radius);

/* For tame and rational expressions, and those derived from them. */
long double plain_value(const Playground *ground, PopExpr expr, const Place *place);

const char *text_of(PopExpr expr);

#endif
