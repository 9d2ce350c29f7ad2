/* The cells and colours of a heat map. The parts of a script need axes with `has_map`. */
#ifndef POP_REPORT_PLOT_HEAT_MAP_H
#define POP_REPORT_PLOT_HEAT_MAP_H

#include "report/plot/axis.h"

/* The palette, and the definitions that the other parts use. */
void pop_heat_map_add_settings(PopText *script, const PopHeatMap *map, const PopAxes *axes);

/* The first clause of a plot command, and the first block of its data. */
void pop_heat_map_add(PopText *command, PopText *data, const PopHeatMap *map);

/* Commands that fill the frame with the palette, rising. */
void pop_heat_map_add_scale(PopText *script);

/* gnuplot's SVG of any plot, with a heat map's cells in a smaller PNG if there is one. gnuplot's
 * own is in full colour, and takes up to 100 kB for a fine pattern. */
const char *pop_heat_map_shrink(PopArena *arena, const PopPlot *plot, const char *document);

#endif
