/* A point that is given by a condition stands for all the equilibria that meet it. */
#ifndef POP_CLAIM_MATCHES_H
#define POP_CLAIM_MATCHES_H

#include "claim/probe.h"

/* Those of one case. */
struct PopMatches {
    const PopPoint *point;
    /* The isolated ones that are known. */
    arb_srcptr *items;
    size_t count;
    /* There are taken to be no others; that is proved too; more effort would not tell more. */
    bool are_all, are_certified, is_final;
    bool meets_continuum;
    /* A clause on how they were found, or on what stood in the way. */
    const char *text;
    /* For the harness's own explanation. */
    const void *detail;
    /* Why the point cannot be followed through the cases that were made from this one, or NULL. */
    const char *ambiguity;
    PopMatches *next;
};

/* Finds them. The point's coordinates get values if there is exactly one. */
void pop_bind_matches(PopCase *one, const PopPoint *point);

PopMatches *pop_matches_of(const PopCase *one, const PopPoint *point);

/* The same case, with nothing answered and the point at one of its matches. */
PopCase *pop_case_at_match(const PopCase *one, const PopMatches *matches, size_t index);

/* Tells a case of each point that is not single in another, which has this value of an input. */
void pop_note_ambiguity(const PopCase *one, const PopCase *other, PopExpr input, double value);

/* A truth must hold at each match, and is false if there is none. A number needs exactly one. */
void pop_answer_at_matches(const PopProbe *probe, PopCase *one);

/* A NULL condition is met everywhere, and one that is undefined is not met. */
PopTruth pop_meets_condition(const PopCase *one, PopExpr condition, arb_srcptr state);

/* Whether it can be asked of a state of rest. */
bool pop_is_about_rest(PopExpr condition);

const char *pop_condition_text(PopArena *arena, PopExpr condition);

#endif
