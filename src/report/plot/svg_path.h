/* Shorter spellings of the lines in gnuplot's SVG. */
#ifndef POP_REPORT_PLOT_SVG_PATH_H
#define POP_REPORT_PLOT_SVG_PATH_H

#include "base/text.h"

/* Adds path data that stays within 0.2 of a pixel of `path`.
 * Adds nothing, and returns false, unless `path` is a series of "Mx,y" and "Lx,y" that ends in a
 * space, as gnuplot writes what it plots. Its point symbols, which get scaled up, do not. */
bool pop_svg_path_shorten(PopText *out, const char *path);

#endif
