/* Keeps pages small by dropping points that a reader could not tell apart. */
#ifndef POP_REPORT_PLOT_THIN_H
#define POP_REPORT_PLOT_THIN_H

#include "report/plot/axis.h"

enum { POP_MOST_DRAWN = 2000 };

/* Which points to draw: at most POP_MOST_DRAWN, or a speck to a pixel, and none that the axes
 * cannot show. A line keeps its extremes, so a brief dip below zero stays in sight. */
const bool *pop_series_thin(PopArena *arena, const PopSeries *series, const PopAxes *axes);

#endif
