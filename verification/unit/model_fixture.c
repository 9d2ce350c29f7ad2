#include "model_fixture.h"

PopSubject read_subject(const char *text)
{
    PopSubject subject;
    PopError error;
    ASSERT_OK(pop_subject_read(test_arena, "test.pop", text, &subject, &error), error);
    return subject;
}

PopExpr read_expression(const PopSubject *subject, const char *text)
{
    PopClaim query = {0};
    PopError error;
    ASSERT_OK(pop_read_query(subject->reader, "test", text, true, &query, &error), error);
    return query.checks[0].phrase.expr;
}

Fixture open_model(const char *text)
{
    static const PopClaim no_claim = {0};
    Fixture fixture = {.subject = read_subject(text)};
    PopError error;
    fixture.model = &fixture.subject.study->model;
    ASSERT_OK(pop_subject_setup(test_arena, &fixture.subject, &no_claim, &fixture.setup, &error),
              error);
    fixture.one = pop_case_new(test_arena, fixture.setup,
                               (PopCaseKey){.step_budget = POP_LISTED_STEPS}, POP_CAREFUL);
    ck_assert_msg(!fixture.one->defect, "%s", fixture.one->defect);
    return fixture;
}

PopRecipe recipe_of(const Fixture *fixture, const char *scheme)
{
    const PopScheme *found = NULL;
    PopRecipe recipe;
    PopError error;
    if (scheme)
        ASSERT_OK(pop_reader_find_scheme(fixture->subject.reader, scheme, &found, &error), error);
    ASSERT_OK(pop_setup_recipe(fixture->setup, found, &recipe, &error), error);
    return recipe;
}

PopRun *start_run(const Fixture *fixture, const char *scheme)
{
    PopRecipe recipe = recipe_of(fixture, scheme);
    return pop_run_new(test_arena, POP_COPY(test_arena, PopRecipe, &recipe, 1),
                       fixture->one->inputs, false);
}

PopQuantity measure(const char *model, const char *expression)
{
    PopSubject subject = read_subject(
        pop_format(test_arena, "%s\nclaim \"c\"\ncheck %s > -1000\n", model, expression));
    PopStudyFindings *study = NULL;
    PopError error;
    ASSERT_OK(pop_verify(test_arena, &subject, 1, (PopVerifyOptions){0}, &study, &error), error);
    const PopFinding *finding = study->findings;
    for (size_t i = 0; i < finding->value_count; i++)
        if (pop_same(finding->values[i].name, expression))
            return finding->values[i];
    ck_abort_msg("%s has no value: %s", expression, finding->reason);
    return (PopQuantity){0};
}
