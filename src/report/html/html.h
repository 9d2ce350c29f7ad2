/* The pieces that all pages share. Every `const char *` argument is plain text. */
#ifndef POP_REPORT_HTML_HTML_H
#define POP_REPORT_HTML_HTML_H

#include "base/number.h"
#include "report/text/summary.h"

void pop_html_begin(PopText *out, const char *title);
void pop_html_end(PopText *out);

/* An empty line separates paragraphs. Adds nothing for NULL. */
void pop_html_paragraphs(PopText *out, const char *css_class, const char *text);

/* With a true minus sign and a raised power of ten. */
void pop_html_number(PopText *out, PopNumberText number);

/* A sign and a word, so that colour is never the only cue. */
void pop_html_verdict(PopText *out, PopVerdict verdict);

/* The count of each verdict, and whether all were expected. Adds nothing without claims. */
void pop_html_tally(PopText *out, PopTally tally);

#endif
