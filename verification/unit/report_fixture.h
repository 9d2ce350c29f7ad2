/* Made-up findings for the tests of the report formats. */
#ifndef POP_TEST_REPORT_FIXTURE_H
#define POP_TEST_REPORT_FIXTURE_H

#include "claim/finding.h"
#include "support.h"

#include <math.h>
#include <string.h>

/* Something that each format would take for its own syntax, and bytes that are not UTF-8. */
#define HOSTILE                                                                                    \
    "=<script>&#x; ]]> \"q\" '''' `touch ran` @m \\input{x} $%_^~ β\033[2J\xc2\x9b\xff\r\n,\\"

#define ASSERT_HAS(text, part) ck_assert_msg(strstr(text, part) != NULL, "missing: %s", part)
#define ASSERT_LACKS(text, part) ck_assert_msg(strstr(text, part) == NULL, "present: %s", part)

static inline size_t occurrences(const char *text, const char *part)
{
    size_t count = 0;
    for (const char *at = text; (at = strstr(at, part)); at++)
        count++;
    return count;
}

static inline PopTable *sample_table(PopEvidence *evidence, const char *text)
{
    const PopColumn columns[] = {{text, POP_COLUMN_TEXT},
                                 {"steps", POP_COLUMN_COUNT},
                                 {"error", POP_COLUMN_ERROR},
                                 {"order", POP_COLUMN_ORDER}};
    const PopCell first[] = {{text, 0}, {NULL, 10}, {NULL, 0.1 + 0.2}, {NULL, (double)NAN}};
    const PopCell second[] = {{NULL, 0}, {NULL, 2000000}, {NULL, -4.37e-28}, {NULL, 1.9996}};
    PopTable *table = pop_evidence_table(evidence, text, columns, POP_COUNT(columns));
    pop_table_add_row(evidence, table, first);
    pop_table_add_row(evidence, table, second);
    return table;
}

static inline PopPlot *sample_plot(PopEvidence *evidence, const char *text, PopPlotPoint from,
                                   PopPlotPoint to)
{
    PopPlot *plot = pop_evidence_plot(evidence, text, text, text);
    PopSeries *series = pop_plot_add_series(evidence, plot, text, POP_STYLE_LINE_POINTS, 0);
    pop_series_add(evidence, series, from.x, from.y);
    pop_series_add(evidence, series, to.x, to.y);
    return plot;
}

/* One claim that holds and one that is refuted against expectation, with `text` for every string.
 * The overview has a note and a table, and each claim a plot. */
static inline PopStudyFindings sample_study(const char *file, const char *text)
{
    PopQuantity *quantity = POP_NEW(test_arena, PopQuantity, 1);
    *quantity = (PopQuantity){text, 0.1, HUGE_VAL};
    PopFinding *findings = POP_NEW(test_arena, PopFinding, 2);
    for (size_t i = 0; i < 2; i++) {
        findings[i] = (PopFinding){.name = text,
                                   .remark = text,
                                   .source = text,
                                   .line = 7 + i,
                                   .verdict = i == 0 ? POP_HOLDS : POP_REFUTED,
                                   .expected = POP_HOLDS,
                                   .reason = text,
                                   .replay = text,
                                   .witness = quantity,
                                   .witness_count = i,
                                   .values = quantity,
                                   .value_count = 1,
                                   .cases_tried = 12,
                                   .margin = i == 0 ? 0.1 + 0.2 : (double)NAN,
                                   .evidence.arena = test_arena};
        sample_plot(&findings[i].evidence, text, (PopPlotPoint){0, 1}, (PopPlotPoint){1, 3});
    }
    PopStudyFindings study = {.file = file,
                              .title = text,
                              .remark = text,
                              .overview.arena = test_arena,
                              .findings = findings,
                              .finding_count = 2};
    pop_evidence_note(&study.overview, text);
    sample_table(&study.overview, text);
    return study;
}

#endif
