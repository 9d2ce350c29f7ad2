#include "report/html/study_page.h"

#include "report/html/exhibits.h"
#include "report/html/html.h"
#include "report/html/symbol.h"
#include "report/text/escape.h"

#include <float.h>
#include <math.h>

static void add_expectation(PopText *out, const PopFinding *finding)
{
    if (!pop_finding_as_expected(finding))
        pop_text_format(out, " <span class=\"alarm\">expected: %s</span>",
                        pop_verdict_name(finding->expected));
    else if (pop_finding_is_newly_decided(finding))
        pop_text_add(out, " <span class=\"aside\">newly decided; expected: undecided</span>");
    else if (finding->verdict >= POP_REFUTED)
        pop_text_add(out, " <span class=\"aside\">as&#160;expected</span>");
}

static void add_contents(PopText *out, const PopStudyFindings *study)
{
    pop_text_add(out, "<ol class=\"contents\">\n");
    for (size_t i = 0; i < study->finding_count; i++) {
        const PopFinding *finding = &study->findings[i];
        pop_text_add(out, "<li>");
        pop_html_verdict(out, finding->verdict);
        pop_text_format(out, "<span><a href=\"#claim-%zu\">%s</a>", i + 1,
                        pop_markup(out->arena, finding->name));
        add_expectation(out, finding);
        pop_text_add(out, "</span></li>\n");
    }
    pop_text_add(out, "</ol>\n");
}

static void add_witness(PopText *out, const PopFinding *finding)
{
    pop_text_add(out, "<p class=\"label\">Witness</p>\n<p class=\"witness\">");
    for (size_t i = 0; i < finding->witness_count; i++) {
        pop_text_add(out, "<span><math>");
        pop_symbol_add(out, finding->witness[i].name, NULL, NULL);
        pop_text_add(out, "</math> = ");
        pop_html_number(out, pop_number_text(finding->witness[i].value));
        pop_text_add(out, "</span>\n");
    }
    pop_text_add(out, "</p>\n");
}

/* The digits that the error leaves meaningful. */
static PopNumberText meaningful_digits(const PopQuantity *quantity)
{
    double digits = floor(log10(fabs(quantity->value))) - floor(log10(quantity->error)) + 1;
    return pop_number_rounded(quantity->value, (int)fmax(fmin(digits, DBL_DIG), 2));
}

static void add_values(PopText *out, const PopFinding *finding)
{
    pop_text_add(out, "<figure class=\"scroll\"><table>\n<thead><tr><th>Quantity</th>"
                      "<th class=\"number\">Value</th><th class=\"number\">Error estimate</th>"
                      "</tr></thead>\n<tbody>\n");
    for (size_t i = 0; i < finding->value_count; i++) {
        const PopQuantity *quantity = &finding->values[i];
        pop_text_format(out, "<tr><td><code>%s</code></td><td class=\"number\">",
                        pop_markup(out->arena, quantity->name));
        if (isnan(quantity->value))
            pop_text_add(out, "undefined");
        else
            pop_html_number(out, meaningful_digits(quantity));
        pop_text_add(out, "</td><td class=\"number\">");
        if (isnan(quantity->error))
            pop_text_add(out, "unknown");
        else
            pop_html_number(out, pop_number_rounded(quantity->error, 1));
        pop_text_add(out, "</td></tr>\n");
    }
    pop_text_add(out, "</tbody></table></figure>\n");
}

static void add_claim_heading(PopText *out, const PopFinding *finding, size_t number)
{
    pop_text_add(out, "<header>");
    pop_html_verdict(out, finding->verdict);
    add_expectation(out, finding);
    pop_text_format(out, " <span class=\"aside\">· claim %zu, line %zu", number, finding->line);
    if (finding->cases_tried > 1)
        pop_text_format(out, " · %zu cases", finding->cases_tried);
    if (finding->verdict == POP_HOLDS && isfinite(finding->margin)) {
        pop_text_add(out, " · smallest margin ");
        pop_html_number(out, pop_number_rounded(finding->margin, 2));
    }
    pop_text_format(out, "</span>\n<h3>%s</h3></header>\n", pop_markup(out->arena, finding->name));
}

static void add_claim(PopGallery *gallery, const PopFinding *finding, size_t number)
{
    PopText *out = gallery->out;
    pop_text_format(out, "<section class=\"claim %s\" id=\"claim-%zu\">\n",
                    pop_verdict_name(finding->verdict), number);
    add_claim_heading(out, finding, number);
    pop_html_paragraphs(out, "remark", finding->remark);
    if (finding->source && finding->source[0])
        pop_text_format(out, "<pre>%s</pre>\n", pop_markup(out->arena, finding->source));
    pop_html_paragraphs(out, "reason", finding->reason);
    if (finding->witness_count > 0)
        add_witness(out, finding);
    if (finding->value_count > 0)
        add_values(out, finding);
    pop_gallery_show(gallery, &finding->evidence);
    if (finding->replay && finding->replay[0])
        pop_text_format(out, "<p class=\"label\">Replay</p><pre>%s</pre>\n",
                        pop_markup(out->arena, finding->replay));
    pop_text_add(out, "</section>\n");
}

void pop_study_page(PopText *out, const PopStudyFindings *study, const PopAssets *assets,
                    const char *assets_folder)
{
    pop_html_begin(out, pop_study_heading(study));
    pop_text_format(out, "<nav><a href=\"index.html\">All studies</a> / %s</nav>\n<h1>%s</h1>\n",
                    pop_markup(out->arena, study->file),
                    pop_markup(out->arena, pop_study_heading(study)));
    pop_html_paragraphs(out, "remark", study->remark);
    if (assets->warning)
        pop_text_format(out, "<p class=\"notice\">%s.</p>\n", assets->warning);

    PopGallery gallery = {.out = out, .assets = assets, .folder = assets_folder};
    pop_gallery_show(&gallery, &study->lead);
    bool has_claims = study->finding_count > 0;
    if (has_claims) {
        pop_text_add(out, study->lead.count > 0 ? "<h2>The findings as claims</h2>\n" : "");
        pop_html_tally(out, pop_tally(study, 1));
        add_contents(out, study);
    }
    if ((has_claims || study->lead.count > 0) && study->overview.count > 0)
        pop_text_add(out, "<h2>Model and schemes</h2>\n");
    pop_gallery_show(&gallery, &study->overview);
    pop_text_add(out, has_claims ? "<h2>Claims</h2>\n" : "");
    for (size_t i = 0; i < study->finding_count; i++)
        add_claim(&gallery, &study->findings[i], i + 1);
    pop_html_end(out);
}
