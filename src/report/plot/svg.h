/* gnuplot's SVG, made fit to stand in a page beside others. */
#ifndef POP_REPORT_PLOT_SVG_H
#define POP_REPORT_PLOT_SVG_H

#include "base/text.h"

/* Adds the document's svg element, shortened where no reader could tell. Its ids get `prefix`,
 * which must be unique in the page. `description` is plain text for screen readers. */
void pop_svg_inline(PopText *out, const char *document, const char *prefix,
                    const char *description);

#endif
