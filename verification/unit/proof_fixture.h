/* The prover, asked alone, so that no sample can cover for it. */
#ifndef POP_TEST_PROOF_FIXTURE_H
#define POP_TEST_PROOF_FIXTURE_H

#include "model_fixture.h"

#define FORMAT(...) pop_format(test_arena, __VA_ARGS__)

/* The lines of a model and of a claim, without their headings. "; " may stand for a new line. */
bool is_proved(const char *model, const char *claim);

/* With the first filling in the place of each @, the claim is true and must be proved. With each of
 * the others it is false or undefined, or the theorem does not apply. */
typedef struct {
    const char *model, *claim;
    const char *fillings[9];
} NearMisses;

void assert_near_misses(const NearMisses *row);

#endif
