/* The formats that are plain text: terminal, JSON, JUnit, CSV and LaTeX. */
#include "report_fixture.h"

#include "report/json.h"
#include "report/junit.h"
#include "report/terminal.h"
#include "report/text/csv.h"
#include "report/text/latex.h"

#include <float.h>
#include <unistr.h>

static void assert_no_controls(const PopText *text)
{
    ck_assert_ptr_null(u8_check((const uint8_t *)text->bytes, text->length));
    ck_assert_ptr_null(strpbrk(text->bytes, "\033\r\a\b\t"));
    ASSERT_LACKS(text->bytes, "\xc2\x9b");
}

START_TEST(terminal_marks_the_unexpected_and_gives_the_witness)
{
    PopStudyFindings study = sample_study("a.pop", "x");
    PopText out = {.arena = test_arena};
    pop_terminal_study(&out, &study, false);
    pop_terminal_totals(&out, &study, 1, false);
    ck_assert_str_eq(out.bytes, "a.pop: x\n"
                                "  holds      x\n"
                                "             x\n"
                                "! refuted    x\n"
                                "             NOT AS EXPECTED: the study expects 'holds'\n"
                                "             x\n"
                                "             witness: x = 0.1\n"
                                "             replay:  x\n\n"
                                "2 claims: 1 holds, 1 refuted. 1 NOT AS EXPECTED.\n");
}
END_TEST

START_TEST(terminal_wraps_reasons_by_display_width_but_not_commands)
{
    PopText words = {.arena = test_arena};
    for (int i = 0; i < 22; i++)
        pop_text_add(&words, "βββ ");
    PopStudyFindings study = sample_study("a.pop", "x");
    study.findings[1].reason = study.findings[1].replay = words.bytes;
    PopText out = {.arena = test_arena};
    pop_terminal_study(&out, &study, false);
    ASSERT_HAS(out.bytes, "βββ\n             βββ\n             witness");
    ASSERT_HAS(out.bytes, words.bytes);
}
END_TEST

START_TEST(terminal_lets_no_control_character_through)
{
    PopStudyFindings studies[] = {sample_study(HOSTILE, HOSTILE), sample_study("b.pop", "b")};
    PopText out = {.arena = test_arena};
    pop_terminal_study(&out, studies, false);
    pop_terminal_totals(&out, studies, 2, false);
    pop_terminal_evidence(&out, &studies[0].overview);
    assert_no_controls(&out);
    ASSERT_HAS(out.bytes, "! b.pop:8: refuted: b\n");

    pop_terminal_study(&out, studies, true);
    ASSERT_HAS(out.bytes, "\033[32mholds\033[0m");
    ASSERT_LACKS(out.bytes, "\033[2J");
}
END_TEST

START_TEST(terminal_aligns_tables_and_spells_formulas)
{
    PopGraph *graph = pop_graph_new(test_arena, NULL);
    PopExpr x = pop_variable(graph, (PopVariable){.kind = POP_STATE}, "x");
    PopEvidence evidence = {.arena = test_arena};
    sample_plot(&evidence, "unseen", (PopPlotPoint){0, 0}, (PopPlotPoint){1, 1});
    sample_table(&evidence, "βγ");
    PopFormulas *formulas = pop_evidence_formulas(&evidence, NULL, false);
    pop_formulas_add(&evidence, formulas, (PopEquation){POP_EQUATION_RATE, x, x, 0});
    pop_formulas_add(&evidence, formulas, (PopEquation){POP_EQUATION_EXPANSION, x, x, 2});
    PopText out = {.arena = test_arena};
    pop_terminal_evidence(&out, &evidence);
    ck_assert_str_eq(out.bytes, "βγ\n"
                                "  βγ    steps      error  order\n"
                                "  βγ       10    3.00e-1\n"
                                "      2000000  -4.37e-28  2.000\n\n"
                                "  x' = x\n"
                                "  x = x + O(dt^2)\n");
}
END_TEST

START_TEST(json_keeps_the_contract_with_any_bytes)
{
    PopStudyFindings study = sample_study("a\xff.pop", HOSTILE);
    PopText out = {.arena = test_arena};
    pop_json_findings(&out, &study, 1);
    json_t *root = json_loads(out.bytes, 0, NULL);
    int format = 0;
    int as_expected = 1;
    const char *file = NULL;
    const char *expected = NULL;
    const char *name = NULL;
    double margin = 0;
    json_t *witness = NULL;
    ck_assert_int_eq(json_unpack(root,
                                 "{s:i, s:[{s:s, s:[{s:s, s:f, s:{!}},"
                                 " {s:s, s:b, s:n, s:o, s:[{s:n}]}]}]}",
                                 "format", &format, "studies", "file", &file, "claims", "name",
                                 &name, "margin", &margin, "witness", "expected", &expected,
                                 "as_expected", &as_expected, "margin", "witness", &witness,
                                 "values", "error"),
                     0);
    ck_assert_int_eq(format, 1);
    ck_assert_str_eq(file, "a\ufffd.pop");
    ck_assert_str_eq(expected, "holds");
    ck_assert(!as_expected);
    ck_assert_double_eq(margin, 0.1 + 0.2);
    ck_assert_double_eq(json_real_value(json_object_get(witness, name)), 0.1);
    json_decref(root);
}
END_TEST

START_TEST(json_numbers_are_short_and_strings_untouched)
{
    PopText out = {.arena = test_arena};
    pop_json_dump(
        &out, json_pack("[f, f, f, f, i, s]", -0.1, 2.0, DBL_TRUE_MIN, DBL_MAX, 3, "\\\" 0.10"));
    ck_assert_str_eq(out.bytes, "[\n  -0.1,\n  2.0,\n  5e-324,\n  1.7976931348623157e+308,\n  3,\n"
                                "  \"\\\\\\\" 0.10\"\n]\n");
}
END_TEST

START_TEST(junit_fails_only_the_unexpected_and_escapes_text)
{
    PopStudyFindings studies[] = {sample_study(HOSTILE, HOSTILE), sample_study("b.pop", "b")};
    studies[1].findings[1].expected = POP_REFUTED;
    PopText out = {.arena = test_arena};
    pop_junit_findings(&out, studies, 2);
    assert_no_controls(&out);
    ASSERT_HAS(out.bytes, "<testsuites name=\"popcheck\" tests=\"4\" failures=\"1\"");
    ck_assert_uint_eq(occurrences(out.bytes, "<failure "), 1);
    ASSERT_HAS(out.bytes, "name=\"=&lt;script&gt;&amp;#x; ]]&gt; &quot;q&quot;");
    ASSERT_LACKS(out.bytes, "<script");
}
END_TEST

START_TEST(csv_quotes_only_where_it_must)
{
    static const char *const cases[][2] = {
        {"-x", "-x"}, {"f(a, b)", "\"f(a, b)\""}, {"a\"b", "\"a\"\"b\""}, {"a\nb", "\"a\nb\""}};
    for (size_t i = 0; i < POP_COUNT(cases); i++) {
        PopText out = {.arena = test_arena};
        pop_csv_add_field(&out, cases[i][0]);
        ck_assert_str_eq(out.bytes, cases[i][1]);
    }
}
END_TEST

START_TEST(csv_tables_keep_every_digit_and_run_no_formula)
{
    static const char *const formulas[] = {"=1+1", "+A1", "-A1", "@SUM(A1)", " =1"};
    for (size_t i = 0; i < POP_COUNT(formulas); i++) {
        PopText out = {.arena = test_arena};
        pop_csv_table(&out, sample_table(&(PopEvidence){.arena = test_arena}, formulas[i]));
        ck_assert_str_eq(out.bytes, pop_format(test_arena,
                                               "'%s,steps,error,order\n"
                                               "'%s,10,0.30000000000000004,\n"
                                               ",2000000,-4.37e-28,1.9996\n",
                                               formulas[i], formulas[i]));
    }
}
END_TEST

START_TEST(latex_spells_every_character_in_ascii)
{
    PopText out = {.arena = test_arena};
    pop_latex_table(&out, sample_table(&(PopEvidence){.arena = test_arena}, "[Δéµ₀中]" HOSTILE));
    for (size_t i = 0; i < out.length; i++)
        ck_assert(out.bytes[i] == '\n' || (out.bytes[i] >= ' ' && out.bytes[i] <= '~'));
    ASSERT_HAS(out.bytes, "{[}$\\Delta$\\'{e}$\\mu$$_0${[}U+4E2D{]}{]}");
    ASSERT_HAS(out.bytes, "$\\backslash$input$\\{$x$\\}$ \\$\\%\\_\\^{}");
    ASSERT_HAS(out.bytes, "& $2000000$ & $-4.37 \\times 10^{-28}$ & $2.000$ \\\\\n");
    ASSERT_LACKS(out.bytes, "\\input");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, terminal_marks_the_unexpected_and_gives_the_witness);
    tcase_add_test(tests, terminal_wraps_reasons_by_display_width_but_not_commands);
    tcase_add_test(tests, terminal_lets_no_control_character_through);
    tcase_add_test(tests, terminal_aligns_tables_and_spells_formulas);
    tcase_add_test(tests, json_keeps_the_contract_with_any_bytes);
    tcase_add_test(tests, json_numbers_are_short_and_strings_untouched);
    tcase_add_test(tests, junit_fails_only_the_unexpected_and_escapes_text);
    tcase_add_test(tests, csv_quotes_only_where_it_must);
    tcase_add_test(tests, csv_tables_keep_every_digit_and_run_no_formula);
    tcase_add_test(tests, latex_spells_every_character_in_ascii);
}
