/* A plot as a gnuplot script and its data. */
#ifndef POP_REPORT_PLOT_PLOT_H
#define POP_REPORT_PLOT_PLOT_H

#include "claim/evidence.h"

/* The script reads the data from `data_file` and writes SVG to standard output.
 * Adds nothing, and returns false, if the plot has no point to show. */
bool pop_plot_script(PopText *script, PopText *data, const PopPlot *plot, const char *data_file);

/* A gnuplot string that stands for exactly these bytes: nothing in it is run or expanded. */
const char *pop_gnuplot_string(PopArena *arena, const char *bytes);

#endif
