#include "report/plot/heat_map.h"

#include "report/plot/png.h"

#include <math.h>
#include <string.h>

enum { SHADES = POP_PNG_COLOURS };

/* Each way. Without PNG, every cell is an element of the page. */
enum { MOST_RECTANGLES = 40 };

/* Nine even samples of van der Walt and Smith's viridis (CC0). Its lightness rises evenly, so it
 * reads the same in grey and with any common colour blindness. */
static const uint32_t PALETTE[] = {0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c,
                                   0x28ae80, 0x5ec962, 0xaddc30, 0xfde725};

/* gnuplot finds the size of a cell from its neighbour, so a lone row or column is doubled. */
static size_t written(size_t count)
{
    return count > 1 ? count : 2;
}

/* Defines a stride through the cells, and where the centre of each that is drawn lies. */
static void add_direction(PopText *script, char name, PopEdges edges, size_t count)
{
    size_t stride = (count + MOST_RECTANGLES - 1) / MOST_RECTANGLES;
    size_t sampled = (count + stride - 1) / stride;
    pop_text_format(script, "%c_stride = has_png ? 1 : %zu\n%c_cells = has_png ? %zu : %zu\n", name,
                    stride, name, count, sampled);
    pop_text_format(script, "%c_at(i) = %.15e + %.15e*(i/%c_stride + 0.5)/%c_cells\n", name,
                    edges.first, edges.last - edges.first, name, name);
}

void pop_heat_map_add_settings(PopText *script, const PopHeatMap *map, const PopAxes *axes)
{
    pop_text_add(script, "set palette defined (");
    for (size_t i = 0; i < POP_COUNT(PALETTE); i++)
        pop_text_format(script, "%s%zu '#%06x'", i > 0 ? ", " : "", i, (unsigned)PALETTE[i]);
    pop_text_format(script, ")\nset palette maxcolors %d\n", SHADES);
    pop_text_format(script,
                    "set cbrange [0:1]\nunset colorbox\n"
                    "shade(v) = (v/1e%d - %.15e)/%.15e\n",
                    axes->colour.exponent, axes->colour.low, axes->colour.high - axes->colour.low);
    pop_text_add(script, "# Without PNG, gnuplot draws each cell as a rectangle: give it fewer.\n"
                         "has_png = strstrt(GPVAL_TERMINALS, 'png') > 0\n");
    add_direction(script, 'x', axes->map_x, written(map->columns));
    add_direction(script, 'y', axes->map_y, written(map->rows));
}

void pop_heat_map_add(PopText *command, PopText *data, const PopHeatMap *map)
{
    pop_text_format(data, "# %zu columns from x = %s to %s, and %zu rows from y = %s to %s\n",
                    map->columns, pop_number_text(map->first.x).text,
                    pop_number_text(map->last.x).text, map->rows,
                    pop_number_text(map->first.y).text, pop_number_text(map->last.y).text);
    /* Not a matrix, which gnuplot would read in single precision. */
    pop_text_add(data, "# column, row, value\n");
    for (size_t row = 0; row < written(map->rows); row++) {
        for (size_t column = 0; column < written(map->columns); column++) {
            double value = map->values[row % map->rows * map->columns + column % map->columns];
            pop_text_format(data, "%zu %zu %s\n", column, row,
                            isfinite(value) ? pop_number_text(value).text : "NaN");
        }
        pop_text_add(data, "\n");
    }
    pop_text_add(data, "\n");
    pop_text_add(command, "data index 0 every x_stride:y_stride"
                          " using (x_at($1)):(y_at($2)):(shade($3)) with image notitle");
}

void pop_heat_map_add_scale(PopText *script)
{
    pop_text_format(script,
                    "set xrange [0:2]\nset yrange [0:%d]\n"
                    "set urange [0.5:1.5]\nset vrange [0.5:%d.5]\nset samples 2\n"
                    "set isosamples 2,%d\nplot '++' using 1:2:($2/%d) with image notitle\n",
                    SHADES, SHADES - 1, SHADES, SHADES);
}

static uint32_t colour_of(size_t shade)
{
    size_t spans = POP_COUNT(PALETTE) - 1;
    double place = (double)(shade * spans) / (SHADES - 1);
    size_t below = shade == SHADES - 1 ? spans - 1 : (size_t)place;
    uint32_t colour = 0;
    for (unsigned shift = 0; shift < 24; shift += 8) {
        double from = PALETTE[below] >> shift & 0xff;
        double to = PALETTE[below + 1] >> shift & 0xff;
        colour |= (uint32_t)lround(from + (to - from) * (place - (double)below)) << shift;
    }
    return colour;
}

static uint8_t pixel_of(const PopAxis *axis, double value)
{
    if (!isfinite(value))
        return 0;
    double part = (pop_axis_coordinate(axis, value) - axis->low) / (axis->high - axis->low);
    return (uint8_t)(1 + fmin(fmax(part * SHADES, 0), SHADES - 1));
}

static const char *indexed_image(PopArena *arena, const PopHeatMap *map, const PopAxes *axes)
{
    uint32_t colours[SHADES];
    for (size_t i = 0; i < SHADES; i++)
        colours[i] = colour_of(i);
    uint8_t *pixels = POP_NEW(arena, uint8_t, map->columns * map->rows);
    for (size_t down = 0; down < map->rows; down++) {
        size_t row = axes->map_y.first < axes->map_y.last ? map->rows - 1 - down : down;
        for (size_t i = 0; i < map->columns; i++) {
            size_t column = axes->map_x.first < axes->map_x.last ? i : map->columns - 1 - i;
            pixels[down * map->columns + i] =
                pixel_of(&axes->colour, map->values[row * map->columns + column]);
        }
    }
    return pop_png_base64(arena, colours, pixels, map->columns, map->rows);
}

const char *pop_heat_map_shrink(PopArena *arena, const PopPlot *plot, const char *document)
{
    static const char lead[] = "data:image/png;base64,";
    /* A label could hold the lead, but not a tag. */
    const char *tag = plot->heat_map ? strstr(document, "<image ") : NULL;
    const char *start = tag ? strstr(tag, lead) : NULL;
    PopAxes axes;
    if (!start || !pop_axes_fit(plot, &axes) || !axes.has_map)
        return document;
    start += strlen(lead);
    size_t length = strcspn(start, "'\"");
    const char *image = indexed_image(arena, plot->heat_map, &axes);
    if (strlen(image) >= length)
        return document;
    return pop_format(arena, "%.*s%s%s", (int)(start - document), document, image, start + length);
}
