/* Each mistake in a study is reported with its place, its source line and a way to mend it. */
#include "model_fixture.h"

#include <string.h>

/* These take three lines and four. */
#define MODEL "model\nstate x = 1\nx' = -x\n"
#define CLAIM MODEL "claim \"c\"\n"

static const struct {
    const char *study;
    int line, column;
    const char *message, *hint;
} MISTAKES[] = {
    {"", 1, 1, "the study has no model", "start with: model"},
    {"state x = 1", 1, 1, "this line is in no block", "start a block first"},
    {"model", 1, 1, "the model has no states", "state S = 1"},
    {MODEL "model", 4, 1, "a study holds one model", "a file of its own"},
    {"model \"open", 1, 7, "this text has no closing quote", "on the same line"},
    {MODEL "parm a = 1", 4, 1, "unknown keyword 'parm'", "did you mean 'param'?"},
    {MODEL "param a = 1;", 4, 12, "unexpected character ';' (U+003B)", "a line of its own"},
    {MODEL "let a = x\u00b2^3", 4, 10, "a superscript must be", "write the power with ^"},
    {MODEL "let a = (1 + x\nlet b = 2", 4, 9, "this bracket is never closed", "add the bracket"},
    {MODEL "let a = 2 x", 4, 11, "expected the end of the line, but found 'x'", "needs its *"},
    {MODEL "let a = 2 * / x", 4, 13, "but found '/'", "an operand is missing"},
    {MODEL "param in = 1", 4, 7, "expected a name, but found 'in'", "this is a keyword"},
    {MODEL "param a = 0,5", 4, 13, "expected a name, but found '5'", "a decimal is written"},
    {MODEL "param a", 4, 8, "expected '=', but found the end of the line", "give it a value"},
    {MODEL "param gamma = 1\nlet a = gama", 5, 9, "unknown name 'gama'", "did you mean 'gamma'?"},
    {MODEL "let \u03b2 = 1, a = \u03b2*sqr(x)", 4, 18, "unknown function 'sqr'", "'sqrt'?"},
    {MODEL "let a = exp(1, 2)", 4, 9, "'exp' cannot take 2 arguments", "write exp("},
    {MODEL "param a = 1\nlet b = a(1 - x)", 5, 9, "not a function", "for a product, write a*("},
    {MODEL "param dt = 1", 4, 7, "'dt'", "with dt = "},
    {MODEL "param x = 1", 4, 7, "'x'", "choose another name"},
    {MODEL "let a = a + 1", 4, 9, "'a' is defined in terms of itself", "break the circle"},
    {MODEL "let f(u, u) = u", 4, 10, "two arguments are called 'u'", "choose another name"},
    {MODEL "param a = sin(t)", 4, 11, "this depends on t", "with 'let'"},
    {MODEL "x' = 1", 4, 1, "'x' already has an equation", "keep one of the two"},
    {MODEL "state y = 1", 4, 7, "the state 'y' has no equation", "add a line y' = "},
    {MODEL "x'' = 1", 4, 3, "expected a first derivative", "add a state v"},
    {MODEL "point E = (1, 2)", 4, 7, "'E' has 2 values, but the model has 1 state", "each state"},
    {MODEL "when x: x = 1", 4, 6, "expected a condition", "as in x > 0"},
    {MODEL "when x < 1: x = 1, x = 2", 4, 20, "the event sets 'x' twice", "keep one of the two"},
    {MODEL "when x < 1: dt = 1", 4, 13, "an event cannot change 'dt'", "'param' or 'state'"},
    {MODEL "check x > 0", 4, 1, "'check' cannot stand in a model", "move it to a claim"},
    {MODEL "let a = positive()", 4, 9, "'positive' is a check function", "'check' or 'given'"},
    {MODEL "with dt = 0", 4, 11, "'dt' must be positive", "use a positive number"},
    {MODEL "scheme s\nx[n+1] = x", 5, 10, "'x' needs its time level", "write x[n] or x[n+1]"},
    {MODEL "scheme s\nx[n+1] = x[2*n]", 5, 12, "this is not a time level", "a whole number"},
    {MODEL "scheme s\nx[n] = 1", 5, 1, "only one time level", "the new value as x[n+1]"},
    {MODEL "scheme s\nx[n+1] = x[n]\nx[n+1] = 1", 6, 1, "more equations than", "with 'let'"},
    {MODEL "claim c", 4, 7, "expected text in quotes", "write claim \"...\""},
    {CLAIM, 4, 1, "the claim checks nothing", "check positive()"},
    {CLAIM "check x > 0\nclaim \"c\"", 6, 1, "the claim on line 4 has the same name", "own name"},
    {CLAIM "check x = 1", 5, 9, "but found '='", "write == to compare"},
    {CLAIM "check x > 0 & x < 2", 5, 13, "unexpected character '&'", "write 'and'"},
    {CLAIM "check x ~ 1/3", 5, 11, "'~' needs printed digits", "state a tolerance"},
    {CLAIM "check x ~ 1 +- -1", 5, 16, "a tolerance cannot be negative", "drop the minus"},
    {CLAIM "check positive(eulr)", 5, 16, "unknown scheme 'eulr'", "did you mean 'euler'?"},
    {CLAIM "check exists(x)", 5, 14, "this always exists", "takes first(...)"},
    {CLAIM "for p in [2, 1]\ncheck p > 0", 5, 5, "the interval is empty", "the lower end first"},
    {CLAIM "check x > 0\nexpect false", 6, 8, "unknown verdict 'false'", "write refuted"},
    {CLAIM "state y = 1", 5, 1, "'state' cannot stand in a claim", "move it to the model"}};

static const char *refusal_of(const char *study)
{
    PopSubject subject;
    PopError *error = POP_NEW(test_arena, PopError, 1);
    ck_assert_int_eq(pop_subject_read(test_arena, "bad.pop", study, &subject, error),
                     POP_BAD_INPUT);
    ck_assert(error->located);
    return error->message;
}

static const char *line_of(const char *text, int number)
{
    for (int line = 1; line < number; line++) {
        text += strcspn(text, "\n");
        text += *text != '\0';
    }
    return pop_substring(test_arena, text, strcspn(text, "\n"));
}

START_TEST(a_mistake_is_placed_named_and_mended)
{
    const char *refusal = refusal_of(MISTAKES[_i].study);
    int line = MISTAKES[_i].line;
    int column = MISTAKES[_i].column;
    assert_contains(refusal, pop_format(test_arena, "bad.pop:%d:%d: error: ", line, column));
    assert_contains(line_of(refusal, 1), MISTAKES[_i].message);
    ck_assert_str_eq(line_of(refusal, 2), line_of(MISTAKES[_i].study, line));
    ck_assert_int_eq(strcspn(line_of(refusal, 3), "^"), column - 1);
    assert_contains(line_of(refusal, 3), MISTAKES[_i].hint);
}
END_TEST

START_TEST(the_mark_lines_up_under_tabs_and_wide_characters)
{
    ck_assert_str_eq(refusal_of(MODEL "param gamma = 1\n\tlet \u4eba = gama"),
                     "bad.pop:5:10: error: unknown name 'gama'\n"
                     " let \u4eba = gama\n"
                     "          ^~~~ did you mean 'gamma'?");
}
END_TEST

START_TEST(parameters_that_define_each_other_are_refused)
{
    PopSubject subject;
    PopError error;
    ck_assert_int_eq(
        pop_subject_read(test_arena, "bad.pop", MODEL "param a = b, b = a", &subject, &error),
        POP_BAD_INPUT);
    assert_contains(error.message, "bad.pop:4:");
}
END_TEST

START_TEST(a_damaged_study_is_read_or_refused_with_a_place)
{
    static const char study[] =
        "model \"m\"\nparam r = 1.5e0\nstate x = 0.1\nlet f(u) = u*(1 - u)\nx' = r*f(x)\n"
        "when x > 2: x = 1\npoint E near (1)\nsolution u = (exp(-t))\nrange x in [0, inf)\n"
        "scheme s\n(x[n+1] - x[n-1])/dt = f(x[n])\nclaim \"c\"\nfor r in {1, 2}, dt in (0, 1]\n"
        "given r > 0\ncheck x(1, s) ~ E.x +- 1% and not stable(E, s)\nexpect refuted\n";
    static const char marks[] = "()[]{},=+-*^~.'\"\n #x1\xce";
    read_subject(study);
    for (int trial = 0; trial < 1000; trial++) {
        PopArena *arena = pop_arena_new();
        char *damaged = POP_COPY(arena, char, study, sizeof study);
        size_t at = random_below(sizeof study - 1);
        damaged[at] = marks[random_below(sizeof marks)];
        PopSubject subject;
        PopError error;
        PopStatus status = pop_subject_read(arena, "bad.pop", damaged, &subject, &error);
        ck_assert_msg(status == POP_OK || (status == POP_BAD_INPUT && error.located), "%s",
                      damaged);
        pop_arena_free(arena);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_mistake_is_placed_named_and_mended, 0, POP_COUNT(MISTAKES));
    tcase_add_test(tests, the_mark_lines_up_under_tabs_and_wide_characters);
    tcase_add_test(tests, parameters_that_define_each_other_are_refused);
    tcase_add_test(tests, a_damaged_study_is_read_or_refused_with_a_place);
}
