/* The range and ticks of a plot's axes. They are chosen here because gnuplot refuses an empty
 * range and loses its way near the limits of a double. It sees only coordinates of modest size. */
#ifndef POP_REPORT_PLOT_AXIS_H
#define POP_REPORT_PLOT_AXIS_H

#include "base/number.h"
#include "claim/evidence.h"

enum { POP_MOST_TICKS = 16 };

typedef struct {
    double coordinate;
    /* In gnuplot's enhanced text. */
    PopNumberText label;
} PopTick;

/* A value's coordinate is its logarithm, or else the value divided by 10^exponent. */
typedef struct {
    bool log;
    int exponent;
    double low, high;
    PopTick ticks[POP_MOST_TICKS];
    size_t tick_count;
    /* Roughly, of the widest label. */
    size_t label_characters;
} PopAxis;

/* The outer edges of a heat map's first and last cell, as coordinates. */
typedef struct {
    double first, last;
} PopEdges;

typedef struct {
    PopAxis x, y;
    /* The frame's width over its height, or 0 if any will do. */
    double aspect;
    /* Whether there is a heat map to show. The members below are set only if so. */
    bool has_map;
    PopAxis colour;
    PopEdges map_x, map_y;
} PopAxes;

/* Not finite if the axis cannot show the value. */
double pop_axis_coordinate(const PopAxis *axis, double value);

bool pop_axes_show(const PopAxes *axes, PopPlotPoint point);

/* False if the plot has no point to show. A heat map fills its frame. */
bool pop_axes_fit(const PopPlot *plot, PopAxes *axes);

#endif
