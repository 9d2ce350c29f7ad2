/* Assertions for the Check framework. Each fails with popcheck's reason, also if undecided. */
#ifndef POPCHECK_CHECK_H
#define POPCHECK_CHECK_H

#include <check.h>
#include <popcheck.h>

#define pop_assert_finding(finding)                                                                \
    do {                                                                                           \
        const pop_finding *pop_found = (finding);                                                  \
        ck_assert_msg(pop_found->as_expected, "%s is %s: %.1500s", pop_found->name,                \
                      pop_verdict_text(pop_found->verdict), pop_found->reason);                    \
    } while (0)

/* Every claim of the study has its expected verdict, and there is at least one. */
#define pop_assert_claims(study)                                                                   \
    do {                                                                                           \
        pop_study *pop_tested = (study);                                                           \
        if (pop_study_verify(pop_tested, NULL) != POP_STATUS_OK)                                   \
            ck_abort_msg("%.1500s", pop_study_error(pop_tested));                                  \
        ck_assert_msg(pop_study_finding_count(pop_tested) > 0, "the study has no claims");         \
        for (size_t pop_index = 0; pop_index < pop_study_finding_count(pop_tested); pop_index++)   \
            pop_assert_finding(pop_study_finding(pop_tested, pop_index));                          \
    } while (0)

#define pop_assert_order(study, step, data, order, tolerance)                                      \
    pop_assert_finding(pop_stepper_order(study, step, data, order, tolerance))
#define pop_assert_positive(study, step, data)                                                     \
    pop_assert_finding(pop_stepper_positive(study, step, data))
#define pop_assert_conserves(study, step, data, expression)                                        \
    pop_assert_finding(pop_stepper_conserves(study, step, data, expression))
#define pop_assert_stable(study, step, data, point)                                                \
    pop_assert_finding(pop_stepper_stable(study, step, data, point))

#endif
