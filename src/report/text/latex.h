/* Tables for a paper. The output is ASCII and needs no package but booktabs. */
#ifndef POP_REPORT_TEXT_LATEX_H
#define POP_REPORT_TEXT_LATEX_H

#include "claim/evidence.h"

/* A `table` environment to \input. A character that plain pdflatex lacks is spelled [U+4E2D]. */
void pop_latex_table(PopText *out, const PopTable *table);

#endif
