#include "proof_fixture.h"

#include "verdict/proof/prove.h"

#include <string.h>

static const char *replaced(const char *text, const char *from, const char *to)
{
    const char *at = strstr(text, from);
    return at ? FORMAT("%.*s%s%s", (int)(at - text), text, to,
                       replaced(at + strlen(from), from, to))
              : text;
}

bool is_proved(const char *model, const char *claim)
{
    PopSubject subject = read_subject(
        replaced(FORMAT("model \"m\"; %s; claim \"c\"; %s; ", model, claim), "; ", "\n"));
    PopSetup *setup = NULL;
    PopError error;
    ASSERT_OK(pop_subject_setup(test_arena, &subject, subject.study->claims, &setup, &error),
              error);
    return pop_prove_claim(test_arena, pop_trial_new(setup), NULL).is_proved;
}

void assert_near_misses(const NearMisses *row)
{
    ck_assert_ptr_nonnull(row->fillings[1]);
    for (size_t k = 0; k < POP_COUNT(row->fillings) && row->fillings[k]; k++) {
        const char *model = replaced(row->model, "@", row->fillings[k]);
        const char *claim = replaced(row->claim, "@", row->fillings[k]);
        ck_assert_msg(is_proved(model, claim) == (k == 0), "%s: %s; %s",
                      k == 0 ? "not proved" : "proved", model, claim);
    }
}
