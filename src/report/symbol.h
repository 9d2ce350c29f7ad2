/* Names and numbers as MathML. */
#ifndef POP_REPORT_SYMBOL_H
#define POP_REPORT_SYMBOL_H

#include "base/text.h"
#include "expr/expr.h"

/* One element: `beta` is the Greek letter, `R0` and `d_s` have subscripts, and `dt` is Δt.
 * `level` is MathML that joins the subscript, or NULL. */
void pop_symbol_add(PopText *out, const char *name, const char *level);

/* Whether the name is set as a word, which needs space between it and another factor. */
bool pop_symbol_is_word(PopArena *arena, const char *name);

/* A POP_NUMBER, exactly: a decimal, a multiple of a power of ten, or a fraction. */
void pop_symbol_add_number(PopText *out, PopExpr number);

#endif
