/* Each stated limit: a study within it is read, and one past it is refused with the number. */
#include "model_fixture.h"

#include "expr/exact.h"
#include "read/text/source.h"

#include <string.h>

#define MODEL "model\nstate x = 1\nx' = -x\n"

static const char *repeated(const char *piece, int count)
{
    PopText text = {.arena = test_arena};
    for (int i = 0; i < count; i++)
        pop_text_add(&text, piece);
    return pop_text_string(&text);
}

static const char *with_bytes(int count)
{
    return pop_format(test_arena, MODEL "%*s", count - (int)strlen(MODEL), "");
}

static const char *with_brackets(int count)
{
    return pop_format(test_arena, MODEL "let a = %sx%s", repeated("(", count),
                      repeated(")", count));
}

static const char *with_signs(int count)
{
    return pop_format(test_arena, MODEL "let a = %sx", repeated("-", count));
}

static const char *with_imports(int count)
{
    const char *text = MODEL;
    for (int i = 0; i < count; i++) {
        const char *name = pop_format(test_arena, "%d.pop", i);
        scratch_file(name, text, strlen(text));
        text = pop_format(test_arena, "import \"%s\"", name);
    }
    return text;
}

static const char *with_depth(int count)
{
    return pop_format(test_arena, MODEL "let a = x%s", repeated(" + x", count - 1));
}

/* Each function calls the one before it twice, with arguments that never repeat. */
static const char *with_doublings(int count)
{
    PopText text = {.arena = test_arena};
    pop_text_add(&text, MODEL "let f0(u) = u\n");
    for (int i = 1; i <= count; i++)
        pop_text_format(&text, "let f%d(u) = f%d(sin(u)) + f%d(cos(u))\n", i, i - 1, i - 1);
    pop_text_format(&text, "let a = f%d(x)\n", count);
    return text.bytes;
}

static const char *with_states(int count)
{
    PopText text = {.arena = test_arena};
    pop_text_add(&text, "model\n");
    for (int i = 0; i < count; i++)
        pop_text_format(&text, "state x%d = 1\nx%d' = 0\n", i, i);
    return text.bytes;
}

static const char *with_level(int count)
{
    return pop_format(test_arena, MODEL "scheme s\nx[n+1] = x[n-%d]", count);
}

static const char *with_axes(int count)
{
    PopText text = {.arena = test_arena};
    pop_text_add(&text, MODEL "claim \"c\"\n");
    for (int i = 0; i < count; i++)
        pop_text_format(&text, "for p%d in [0, 1]\ncheck p%d < 2\n", i, i);
    return text.bytes;
}

static const char *with_word(int count)
{
    return pop_format(test_arena, MODEL "param %s = 1", repeated("a", count));
}

static const char *with_exponent(int count)
{
    return pop_format(test_arena, MODEL "let a = 1e-%d", count);
}

#define AT(limit) limit, limit, (limit) + 1

static const struct {
    const char *(*study)(int count);
    int limit, within, past;
    const char *message;
} LIMITS[] = {{with_bytes, AT(POP_LARGEST_FILE), "limit"},
              {with_brackets, AT(POP_DEEPEST_NESTING), "brackets are nested deeper"},
              {with_signs, AT(POP_DEEPEST_NESTING), "the expression is nested deeper"},
              {with_imports, AT(POP_DEEPEST_IMPORT), "imports are nested deeper"},
              {with_depth, POP_DEEPEST_EXPRESSION, POP_DEEPEST_EXPRESSION,
               POP_DEEPEST_EXPRESSION + 2, "the expression is deeper"},
              {with_doublings, POP_LARGEST_EXPANSION, 10, 40, "with its functions expanded"},
              {with_states, AT(POP_MOST_STATES), "more states"},
              {with_level, AT(POP_FURTHEST_LEVEL), "the level is further from n"},
              {with_axes, AT(POP_MOST_AXES), "may range over at most"},
              {with_word, AT(POP_LONGEST_WORD), "this is longer"},
              {with_exponent, AT(POP_LARGEST_EXPONENT), "the exponent is past"}};

static PopStatus read_file(const char *text, PopError *error)
{
    PopSubject subject;
    return pop_subject_read(test_arena, scratch_file("study.pop", text, strlen(text)), NULL,
                            &subject, error);
}

START_TEST(a_study_within_the_limit_is_read)
{
    PopError error;
    ASSERT_OK(read_file(LIMITS[_i].study(LIMITS[_i].within), &error), error);
}
END_TEST

START_TEST(a_study_past_the_limit_is_refused)
{
    PopError error;
    ck_assert_int_eq(read_file(LIMITS[_i].study(LIMITS[_i].past), &error), POP_BAD_INPUT);
    assert_contains(error.message, LIMITS[_i].message);
    assert_contains(error.message, pop_format(test_arena, " %d", LIMITS[_i].limit));
}
END_TEST

START_TEST(imports_share_one_limit_on_size)
{
    const char *half = pop_format(test_arena, "%*s", POP_LARGEST_FILE / 2 + 1, "");
    scratch_file("a.pop", half, strlen(half));
    scratch_file("b.pop", half, strlen(half));
    PopError error;
    ck_assert_int_eq(read_file("import \"a.pop\"\nimport \"b.pop\"\n" MODEL, &error),
                     POP_BAD_INPUT);
    assert_contains(error.message, ":2:1: error: together the imported files pass the limit");
}
END_TEST

START_TEST(a_long_chain_of_definitions_is_refused_before_the_stack_ends)
{
    PopText text = {.arena = test_arena};
    pop_text_add(&text, MODEL);
    for (int i = 0; i < 20000; i++)
        pop_text_format(&text, "let a%d = a%d\n", i, i + 1);
    PopError error;
    ck_assert_int_eq(read_file(text.bytes, &error), POP_BAD_INPUT);
    assert_contains(error.message, "definitions are nested deeper than the limit");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_study_within_the_limit_is_read, 0, POP_COUNT(LIMITS));
    tcase_add_loop_test(tests, a_study_past_the_limit_is_refused, 0, POP_COUNT(LIMITS));
    tcase_add_test(tests, imports_share_one_limit_on_size);
    tcase_add_test(tests, a_long_chain_of_definitions_is_refused_before_the_stack_ends);
}
