/* The style sheet of the pages. */
#ifndef POP_REPORT_HTML_STYLE_H
#define POP_REPORT_HTML_STYLE_H

#include "base/text.h"

void pop_style_add(PopText *out);

#endif
