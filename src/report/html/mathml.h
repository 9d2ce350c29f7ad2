/* Expressions as MathML Core, with the brackets that a typesetter would keep. */
#ifndef POP_REPORT_HTML_MATHML_H
#define POP_REPORT_HTML_MATHML_H

#include "base/text.h"
#include "expr/expr.h"

/* The bits of a notation. */
enum {
    /* States at level 0 carry an n. */
    POP_NOTATION_LEVELS = 1,
    /* Space has this direction. A state's level then stands above it, and its node below. */
    POP_NOTATION_X = 2,
    POP_NOTATION_Y = 4
};

unsigned pop_mathml_notation(bool levels, size_t dimensions);

/* The content of a math element; an ellipsis if the expression is too large to print. */
void pop_mathml_expr(PopText *out, PopExpr expr, unsigned notation);

/* The same, in brackets unless it binds at least as tightly as `least`. */
void pop_mathml_operand(PopText *out, PopExpr expr, unsigned notation, PopBinding least);

/* The same, with `between` added before each + or - of the outermost sum. */
void pop_mathml_terms(PopText *out, PopExpr expr, unsigned notation, const char *between);

#endif
