/* Turns syntax into expressions: resolves names, expands functions, checks what stands where. */
#ifndef POP_READ_POP_LOWER_H
#define POP_READ_POP_LOWER_H

#include "read/pop/scope.h"

PopValue pop_lower(PopReader *reader, PopScope *scope, const PopSyntax *syntax);
PopValue pop_lower_condition(PopReader *reader, PopScope *scope, const PopSyntax *syntax);

/* The value of a `let` without arguments. */
PopValue pop_lower_let(PopReader *reader, PopSymbol *symbol, PopSpan use);

/* A function applied to values. */
PopValue pop_expand_function(PopReader *reader, PopScope *scope, PopSymbol *function,
                             const PopValue *arguments, PopSpan use);

const PopPoint *pop_lower_point(PopReader *reader, PopSymbol *symbol, PopSpan use);

/* An expression in the states at one moment, and the time. */
PopExpr pop_as_running(PopReader *reader, PopExpr expr, PopSpan span);

/* An expression that is fixed before a run: states stand for their initial values. `allowed` has
 * the bits of the time and the place if it may use them. */
PopExpr pop_as_fixed(PopReader *reader, PopExpr expr, PopSpan span, unsigned allowed);
PopExpr pop_lower_fixed(PopReader *reader, PopScope *scope, const PopSyntax *syntax);

/* Fails if an equation reads the whole domain at once. */
void pop_require_local(PopReader *reader, PopExpr expr, PopSpan span);

/* One value for each state. */
PopExpr *pop_lower_tuple(PopReader *reader, const PopStatement *line, unsigned allowed);

/* Both conditions of existence, either of which may be NULL. */
PopExpr pop_both_exist(PopGraph *graph, PopExpr a, PopExpr b);

PopExpr pop_implication(PopGraph *graph, PopExpr premise, PopExpr conclusion);

/* The parts, in files of their own, that pop_lower hands some kinds of syntax to. */
PopValue pop_lower_name(PopReader *reader, PopScope *scope, const PopSyntax *syntax);
PopValue pop_lower_index(PopReader *reader, PopScope *scope, const PopSyntax *syntax);
PopValue pop_lower_member(PopReader *reader, PopScope *scope, const PopSyntax *syntax);
PopValue pop_lower_rate(PopReader *reader, PopScope *scope, const PopSyntax *syntax);
PopValue pop_lower_call(PopReader *reader, PopScope *scope, const PopSyntax *syntax);
PopValue pop_lower_integral(PopReader *reader, PopScope *scope, const PopSyntax *syntax);

/* NULL if there is none of this name. */
const PopCheckFunction *pop_find_check_function(const PopReader *reader, const char *name);

/* Adds a call to the claim, unless it has the same one. */
const PopCall *pop_record_call(PopReader *reader, PopClaim *claim, PopCall call, PopSpan span);

/* Whether an argument moves with the time, so that it makes a delay. */
bool pop_is_moving_time(PopExpr time, const PopSyntax *written);

/* An expression in the states at such a time, or a number of steps from n; and a state's rate. */
PopValue pop_lower_earlier(PopReader *reader, PopExpr subject, PopExpr time, PopSpan span);
PopValue pop_lower_earlier_level(PopReader *reader, PopExpr subject, PopExpr offset, PopSpan span);
PopValue pop_lower_earlier_rate(PopReader *reader, PopScope *scope, const PopSyntax *syntax,
                                PopExpr state);

#endif
