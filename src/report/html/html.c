#include "report/html/html.h"

#include "report/html/style.h"
#include "report/text/cell.h"
#include "report/text/escape.h"

#include <stdlib.h>
#include <string.h>

void pop_html_begin(PopText *out, const char *title)
{
    pop_text_format(out,
                    "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\"/>\n"
                    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n"
                    "<meta http-equiv=\"Content-Security-Policy\""
                    " content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\"/>\n"
                    "<title>%s</title>\n<style>\n",
                    pop_markup(out->arena, title));
    pop_style_add(out);
    pop_text_add(out, "</style>\n</head>\n<body>\n<main>\n");
}

void pop_html_end(PopText *out)
{
    pop_text_add(out, "</main>\n<footer>Written by popcheck " POP_VERSION ".</footer>\n"
                      "</body>\n</html>\n");
}

void pop_html_paragraphs(PopText *out, const char *css_class, const char *text)
{
    const char *at = pop_markup(out->arena, text);
    for (at += strspn(at, " \n"); *at; at += strspn(at, " \n")) {
        const char *gap = strstr(at, "\n\n");
        size_t length = gap ? (size_t)(gap - at) : strlen(at);
        pop_text_format(out, "<p class=\"%s\">%.*s</p>\n", css_class, (int)length, at);
        at += length;
    }
}

void pop_html_number(PopText *out, PopNumberText number)
{
    PopNumberParts parts = pop_number_parts(number);
    pop_text_format(out, "%s%s", parts.negative ? "−" : "",
                    parts.infinite ? "∞" : parts.digits.text);
    if (parts.exponent != 0)
        pop_text_format(out, "\u202f×\u202f10<sup>%s%ld</sup>", parts.exponent < 0 ? "−" : "",
                        labs(parts.exponent));
}

void pop_html_verdict(PopText *out, PopVerdict verdict)
{
    static const char *const signs[POP_VERDICT_COUNT] = {
        [POP_PROVED] = "■", [POP_HOLDS] = "✓", [POP_REFUTED] = "✗", [POP_UNDECIDED] = "?"};
    const char *name = pop_verdict_name(verdict);
    pop_text_format(out,
                    "<span class=\"verdict %s\"><span aria-hidden=\"true\">%s</span> %s</span>",
                    name, signs[verdict], name);
}

void pop_html_tally(PopText *out, PopTally tally)
{
    if (tally.claims == 0)
        return;
    pop_text_format(out, "<p class=\"tally\"><span><b>%zu</b> claim%s</span>\n", tally.claims,
                    pop_plural(tally.claims));
    for (PopVerdict verdict = POP_PROVED; verdict < POP_VERDICT_COUNT; verdict++) {
        if (tally.verdicts[verdict] == 0)
            continue;
        pop_text_format(out, "<span><b>%zu</b> ", tally.verdicts[verdict]);
        pop_html_verdict(out, verdict);
        pop_text_add(out, "</span>\n");
    }
    if (tally.noted > 0)
        pop_text_format(out, "<span class=\"aside\">%zu newly decided</span>\n", tally.noted);
    if (tally.unexpected > 0)
        pop_text_format(out, "<span class=\"alarm\">%zu not as expected</span>", tally.unexpected);
    else if (tally.noted == 0)
        pop_text_add(out, "<span class=\"aside\">all as expected</span>");
    pop_text_add(out, "</p>\n");
}
