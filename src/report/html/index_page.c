#include "report/html/index_page.h"

#include "report/html/html.h"
#include "report/text/escape.h"

static const char *const MEANINGS[POP_VERDICT_COUNT] = {
    [POP_PROVED] = "Exact algebra or ball arithmetic covers every case.",
    [POP_HOLDS] = "Every case tried agrees with the claim. This is numerical evidence, not proof.",
    [POP_REFUTED] = "There is a witness, confirmed at higher accuracy, and a command to replay it.",
    [POP_UNDECIDED] = "Numerical error exceeds the margin, a budget ran out, or no case applies.",
};

static void add_study(PopText *out, const PopStudyFindings *study, const char *name)
{
    PopTally tally = pop_tally(study, 1);
    pop_text_format(
        out, "<li><span><a href=\"%s.html\">%s</a><br/><span class=\"aside\">%s</span></span>\n",
        name, pop_markup(out->arena, pop_study_heading(study)),
        pop_markup(out->arena, study->file));
    pop_html_tally(out, tally);
    pop_text_add(out, "</li>\n");
}

/* The claims without the verdict that their study names: those that pass, or those that fail. */
static void add_departures(PopText *out, const PopStudyFindings *study, const char *name, bool pass)
{
    for (size_t i = 0; i < study->finding_count; i++) {
        const PopFinding *finding = &study->findings[i];
        if (pop_verdict_meets(finding->verdict, finding->expected) ||
            pop_finding_as_expected(finding) != pass)
            continue;
        pop_text_add(out, "<li>");
        pop_html_verdict(out, finding->verdict);
        pop_text_format(out,
                        "<span><a href=\"%s.html#claim-%zu\">%s</a>"
                        " <span class=\"aside\">%s:%zu, expected: %s</span></span></li>\n",
                        name, i + 1, pop_markup(out->arena, finding->name),
                        pop_markup(out->arena, study->file), finding->line,
                        pop_verdict_name(finding->expected));
    }
}

static void add_meanings(PopText *out)
{
    pop_text_add(out, "<h2>What the verdicts mean</h2>\n<ul class=\"contents\">\n");
    for (PopVerdict verdict = POP_PROVED; verdict < POP_VERDICT_COUNT; verdict++) {
        pop_text_add(out, "<li>");
        pop_html_verdict(out, verdict);
        pop_text_format(out, "<span>%s</span></li>\n", MEANINGS[verdict]);
    }
    pop_text_add(out,
                 "</ul>\n<p>A claim is expected to hold or to be proved, unless its study says "
                 "otherwise. A study records a statement known to be false by expecting it "
                 "to be refuted.</p>\n");
}

void pop_index_page(PopText *out, const PopStudyFindings *studies, const char *const *names,
                    size_t count, const char *warning, bool has_benchmarks)
{
    PopTally tally = pop_tally(studies, count);
    pop_html_begin(out, "Verification report");
    pop_text_add(out, "<h1>Verification report</h1>\n");
    pop_html_tally(out, tally);
    if (warning)
        pop_text_format(out, "<p class=\"notice\">%s.</p>\n", warning);
    for (int pass = 0; pass < 2; pass++) {
        if ((pass ? tally.noted : tally.unexpected) == 0)
            continue;
        pop_text_format(out, "<h2>%s</h2>\n<ul class=\"contents\">\n",
                        pass ? "Newly decided" : "Not as expected");
        for (size_t i = 0; i < count; i++)
            add_departures(out, &studies[i], names[i], pass);
        pop_text_add(out, "</ul>\n");
    }
    pop_text_format(out, "<h2>%zu %s</h2>\n<ul class=\"studies\">\n", count,
                    count == 1 ? "study" : "studies");
    for (size_t i = 0; i < count; i++)
        add_study(out, &studies[i], names[i]);
    pop_text_add(out, "</ul>\n");
    if (has_benchmarks)
        pop_text_add(out, "<h2>Speed</h2>\n<p><a href=\"benchmarks.html\">Benchmarks beside other "
                          "tools</a></p>\n");
    if (tally.claims > 0)
        add_meanings(out);
    pop_html_end(out);
}
