/* MathML is compared as an outline: its text, with braces for groups and a word for each layout. */
#include "report_fixture.h"

#include "expr/print.h"
#include "report/html/mathml.h"

#include <stdlib.h>

static const char *outline(const char *mathml)
{
    static const char *const layouts[][2] = {
        {"<mfrac>", "frac{"},   {"</mfrac>", "}"}, {"<msup>", "sup{"},   {"</msup>", "}"},
        {"<msub>", "sub{"},     {"</msub>", "}"},  {"<msqrt>", "sqrt{"}, {"</msqrt>", "}"},
        {"</mrow><mrow>", ";"}, {"</mtr>", ";"},   {"<mspace", " "}};
    PopText text = {.arena = test_arena};
    for (const char *at = mathml; *at; at++) {
        if (*at != '<') {
            pop_text_add_bytes(&text, at, 1);
            continue;
        }
        for (size_t i = 0; i < POP_COUNT(layouts); i++) {
            if (strncmp(at, layouts[i][0], strlen(layouts[i][0])) == 0)
                pop_text_add(&text, layouts[i][1]);
        }
        at += strcspn(at, ">");
    }
    return pop_text_string(&text);
}

/* Reads prefix notation: operations as a study spells them, "neg", numbers and names. */
static PopExpr read_prefix(PopGraph *graph, const char **at)
{
    const char *word = pop_substring(test_arena, *at, strcspn(*at, " "));
    *at += strlen(word);
    *at += strspn(*at, " ");
    for (PopOp op = POP_ADD; op < POP_OP_COUNT; op++) {
        if (!pop_same(word, op == POP_NEG ? "neg" : pop_op_info(op)->name))
            continue;
        PopExpr operands[3] = {NULL};
        for (size_t i = 0; i < pop_op_info(op)->arity; i++)
            operands[i] = read_prefix(graph, at);
        return pop_apply(graph, op, operands[0], operands[1], operands[2]);
    }
    char *end = NULL;
    double value = strtod(word, &end);
    if (*end == '\0')
        return pop_decimal(graph, value);
    return pop_variable(graph, (PopVariable){POP_INPUT, 0, pop_graph_size(graph), {0}}, word);
}

static const char *typeset(PopExpr expr, bool levels)
{
    PopText out = {.arena = test_arena};
    pop_mathml_expr(&out, expr, levels);
    return pop_text_string(&out);
}

static void check_outlines(const char *const cases[][2], size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const char *at = cases[i][0];
        PopExpr expr = read_prefix(pop_graph_new(test_arena, NULL), &at);
        ck_assert_str_eq(outline(typeset(expr, false)), cases[i][1]);
    }
}

START_TEST(brackets_stand_only_where_the_meaning_needs_them)
{
    static const char *const cases[][2] = {
        {"- a - b c", "a−(b−c)"},
        {"- - a b c", "a−b−c"},
        {"+ a - b c", "a+b−c"},
        {"* + a b c", "(a+b)c"},
        {"* a * b c", "abc"},
        {"* a neg b", "a(−b)"},
        {"* a -2", "a(−2)"},
        {"+ a * neg b c", "a+(−bc)"},
        {"neg * a b", "−ab"},
        {"neg + a b", "−(a+b)"},
        {"neg ^ a 2", "−sup{a;2}"},
        {"^ neg a 2", "sup{(−a);2}"},
        {"^ -2 a", "sup{(−2);a}"},
        {"^ ^ a b c", "sup{(sup{a;b});c}"},
        {"^ a + b c", "sup{a;b+c}"},
        {"^ * a b c", "sup{(ab);c}"},
        {"^ / a b c", "sup{(frac{a;b});c}"},
        {"^ exp a b", "sup{(sup{e;a});b}"},
        {"^ 3e-28 a", "sup{(3×sup{10−28});a}"},
        {"/ + a b * c d", "frac{a+b;cd}"},
        {"sqrt + a b", "sqrt{a+b}"},
        {"exp / a b", "exp(frac{a;b})"},
        {"and or a b not < c d", "(a∨b)∧¬(c&lt;d)"},
        {"if a b if c d e", "{bif&#160;a;dif&#160;c;eotherwise;"},
        {"+ if a b c d", "({bif&#160;a;cotherwise;)+d"},
    };
    check_outlines(cases, POP_COUNT(cases));
}
END_TEST

START_TEST(factors_do_not_run_together)
{
    static const char *const cases[][2] = {
        {"* 2 a", "2a"},
        {"* a 2", "a⋅2"},
        {"* 2 ^ 3 a", "2⋅sup{3;a}"},
        {"* 2 / a b", "2⋅frac{a;b}"},
        {"* rate prey", "rate prey"},
        {"* a sin b", "a sin(b)"},
    };
    check_outlines(cases, POP_COUNT(cases));
}
END_TEST

START_TEST(names_are_set_as_a_paper_would)
{
    static const char *const cases[][2] = {{"beta", "β"},      {"R0", "sub{R0}"},
                                           {"d_s", "sub{ds}"}, {"Lambda_mu", "sub{Λμ}"},
                                           {"dt", "Δt"},       {"<b>_&", "sub{&lt;b&gt;&amp;}"}};
    check_outlines(cases, POP_COUNT(cases));

    PopGraph *graph = pop_graph_new(test_arena, NULL);
    PopExpr now = pop_variable(graph, (PopVariable){POP_STATE, 0, 0, {0}}, "S");
    PopExpr next = pop_variable(graph, (PopVariable){POP_STATE, 1, 1, {0}}, "x1");
    ck_assert_str_eq(outline(typeset(now, false)), "S");
    ck_assert_str_eq(outline(typeset(pop_binary(graph, POP_RATIO, next, now), true)),
                     "frac{sub{x1,n+1};sub{Sn}}");
    ck_assert_str_eq(outline(typeset(pop_named(graph, "phi", next, &now, 1), false)), "φ(S)");
}
END_TEST

START_TEST(lines_break_between_outer_terms_and_giants_are_elided)
{
    PopGraph *graph = pop_graph_new(test_arena, NULL);
    const char *at = "- + a b + c d";
    PopExpr expr = read_prefix(graph, &at);
    PopText out = {.arena = test_arena};
    pop_mathml_terms(&out, expr, false, "|");
    ck_assert_str_eq(outline(pop_text_string(&out)), "a|+b|−(c+d)");

    while (expr->printed_size <= POP_LARGEST_PRINTED)
        expr = pop_binary(graph, POP_ADD, expr, expr);
    ck_assert_str_eq(outline(typeset(expr, false)), "…");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, brackets_stand_only_where_the_meaning_needs_them);
    tcase_add_test(tests, factors_do_not_run_together);
    tcase_add_test(tests, names_are_set_as_a_paper_would);
    tcase_add_test(tests, lines_break_between_outer_terms_and_giants_are_elided);
}
