/* An expression as a sum of products. */
#ifndef POP_SOLVE_SCHEME_TERMS_H
#define POP_SOLVE_SCHEME_TERMS_H

#include "eval/interval.h"

typedef struct {
    PopExpr base;
    /* A number other than 0. */
    PopExpr exponent;
} PopFactor;

typedef struct {
    /* A number other than 0. */
    PopExpr coefficient;
    /* In the order of their ids, so that equal products are written alike. */
    PopFactor *factors;
    size_t count;
} PopTerm;

typedef struct {
    PopTerm *items;
    size_t count;
} PopTerms;

/* Multiplies out, as far as a budget allows. Given the ranges of the inputs, a bracket of mixed
 * signs stays whole if it is constant, as 1 - p is, or has one sign, as 1 - exp(-x) has. */
PopTerms pop_terms(PopGraph *graph, PopExpr expr, const PopInterval *ranges);

/* Adds up like terms. */
PopTerms pop_terms_collected(PopGraph *graph, PopTerms terms);

PopTerm pop_term_times(PopGraph *graph, PopTerm term, PopExpr base, PopExpr exponent);

/* With `varying`, the factors that have any of the bits of `uses`, and a coefficient of 1;
 * otherwise the coefficient and the rest. */
PopTerm pop_term_part(PopGraph *graph, PopTerm term, unsigned uses, bool varying);

/* The product of the factors alone, and the whole term. */
PopExpr pop_term_product(PopGraph *graph, PopTerm term);
PopExpr pop_term_value(PopGraph *graph, PopTerm term);

/* The power to which a base appears; 0 if it does not. */
double pop_term_power(PopTerm term, PopExpr base);

/* 1 if the expression is never negative, -1 if never positive, and otherwise 0. */
int pop_sign_of(PopExpr expr, const PopInterval *ranges);

#endif
