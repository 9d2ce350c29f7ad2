#include "report/plot/plot.h"

#include "report/plot/heat_map.h"
#include "report/plot/thin.h"
#include "report/text/escape.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <unistr.h>

/* In pixels. */
enum {
    WIDTH = 480,
    FRAME_HEIGHT = 270,
    TOP_MARGIN = 10,
    RIGHT_MARGIN = 24,
    LEFT_MARGIN = 40,
    BOTTOM_MARGIN = 58,
    CHARACTER_WIDTH = 8,
    KEY_ROW_HEIGHT = 20,
    KEY_SAMPLE_WIDTH = 60,
    BAR_GAP = 14,
    BAR_WIDTH = 14,
    BAR_LABEL_WIDTH = 32,
    CHART_ROW_HEIGHT = 26
};

enum { LONGEST_LABEL = 52, LONGEST_ROW_LABEL = 24, MOST_KEY_ENTRIES = 24, MANY_POINTS = 60 };

/* Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
 * Their yellow is too faint on white. */
static const char *const PALETTE[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                      "#e69f00", "#56b4e9", "#000000"};

/* Filled circle, square, triangle, diamond, inverted triangle. One less is the same shape, open. */
static const int POINT_TYPES[] = {7, 5, 9, 13, 11};

/* Guides are all grey, so those in the key differ by their dashes. */
static const char *const GUIDE_DASHES[] = {"solid", "(12,8)", "(2,6)", "(14,6,2,6)"};

const char *pop_gnuplot_string(PopArena *arena, const char *bytes)
{
    /* Single quotes will not do: gnuplot ends such a string early at two apostrophes in a row. */
    PopText text = {.arena = arena};
    pop_text_add(&text, "\"");
    bool escaped = false;
    for (const char *at = bytes; *at; at++) {
        unsigned char byte = (unsigned char)*at;
        /* A digit after an octal escape could be read as part of it. */
        escaped = iscntrl(byte) || strchr("\"\\`@#", byte) || (escaped && isdigit(byte));
        pop_text_format(&text, escaped ? "\\%03o" : "%c", byte);
    }
    pop_text_add(&text, "\"");
    return pop_text_string(&text);
}

static const char *quoted_start(PopArena *arena, const char *label, size_t longest)
{
    PopText text = {.arena = arena};
    const char *at = pop_clean_line(arena, label);
    for (size_t count = 0; *at && count < longest; count++) {
        size_t length = (size_t)u8_strmblen((const uint8_t *)at);
        pop_text_add_bytes(&text, at, length);
        /* gnuplot copies "&#" and "]>" into its XML as they are; a word joiner parts them. */
        if (strncmp(at, "&#", 2) == 0 || strncmp(at, "]>", 2) == 0)
            pop_text_add(&text, "\u2060");
        at += length;
    }
    pop_text_add(&text, *at ? "…" : "");
    return pop_gnuplot_string(arena, pop_text_string(&text));
}

static const char *quoted_label(PopArena *arena, const char *label)
{
    return quoted_start(arena, label, LONGEST_LABEL);
}

/* Adds one data block, and returns how many points it holds. */
static size_t add_block(PopText *data, const PopSeries *series, const PopAxes *axes)
{
    const bool *keep = pop_series_thin(data->arena, series, axes);
    size_t count = 0;
    bool is_broken = false;
    for (size_t i = 0; i < series->point_count; i++) {
        PopPlotPoint point = series->points[i];
        is_broken |= !pop_axes_show(axes, point);
        if (!keep[i])
            continue;
        /* An empty line lifts the pen. */
        pop_text_format(data, "%s%s %s\n", is_broken && count > 0 ? "\n" : "",
                        pop_number_text(point.x).text, pop_number_text(point.y).text);
        is_broken = false;
        count++;
    }
    pop_text_add(data, count > 0 ? "\n\n" : "");
    return count;
}

static void add_style(PopText *out, const PopSeries *series, size_t count, size_t guides)
{
    const char *colour = PALETTE[series->colour % POP_COUNT(PALETTE)];
    int point = POINT_TYPES[series->colour % POP_COUNT(POINT_TYPES)];
    /* A line through one point would be invisible. */
    switch (count == 1 && series->style != POP_STYLE_MARK ? POP_STYLE_POINTS : series->style) {
    case POP_STYLE_LINE: pop_text_add(out, "lines lw 1.7"); break;
    case POP_STYLE_DASHED: pop_text_add(out, "lines lw 1.4 dt (5,4)"); break;
    case POP_STYLE_GUIDE:
        pop_text_format(out, "lines lw 1 dt %s", GUIDE_DASHES[guides % POP_COUNT(GUIDE_DASHES)]);
        break;
    case POP_STYLE_MARK: pop_text_format(out, "points pt %d ps 1.5 lw 2", point - 1); break;
    case POP_STYLE_POINTS:
        pop_text_format(out, "points pt %d ps %s", point, count > MANY_POINTS ? "0.3" : "0.8");
        break;
    case POP_STYLE_DOTS: pop_text_add(out, "vectors nohead lw 0.9"); break;
    case POP_STYLE_LINE_POINTS:
        pop_text_format(out, "linespoints lw 1.5 pt %d ps 0.7 pi %zu", point,
                        count / MANY_POINTS + 1);
        break;
    }
    pop_text_format(out, " lc rgb '%s'", series->style == POP_STYLE_GUIDE ? "#808890" : colour);
}

/* No one colour stands out all over a heat map, so a series there has a white rim. */
static const char *rim_style(PopArena *arena, const PopSeries *series, size_t count)
{
    int point = POINT_TYPES[series->colour % POP_COUNT(POINT_TYPES)];
    if (series->style == POP_STYLE_MARK)
        return pop_format(arena, "points pt %d ps 1.9", point);
    if (series->style == POP_STYLE_POINTS || count == 1)
        return pop_format(arena, "points pt %d ps %s", point, count > MANY_POINTS ? "0.5" : "1.1");
    return "lines lw 3.6";
}

static const char *column_formula(PopArena *arena, const PopAxis *axis, int column)
{
    if (axis->log)
        return pop_format(arena, "(log10($%d))", column);
    return axis->exponent == 0 ? pop_format(arena, "%d", column)
                               : pop_format(arena, "($%d/1e%d)", column, axis->exponent);
}

/* Specks are tiny strokes, which SVG holds in a tenth of the room that points take. */
static const char *speck_columns(PopArena *arena, const PopSeries *series, size_t count,
                                 const PopAxes *axes)
{
    return series->style == POP_STYLE_DOTS && count > 1
               ? pop_format(arena, ":(%.6e):(0)", (axes->x.high - axes->x.low) / 2000)
               : "";
}

typedef struct {
    size_t entries;
    size_t widest;
} Key;

static Key add_series(PopText *command, PopText *data, const PopPlot *plot, const PopAxes *axes)
{
    PopArena *arena = command->arena;
    Key key = {0};
    size_t blocks = axes->has_map ? 1 : 0;
    size_t guides = 0;
    for (size_t i = 0; i < plot->series_count; i++) {
        const PopSeries *series = plot->series[i];
        size_t count = add_block(data, series, axes);
        if (count == 0)
            continue;
        pop_text_separate(command, ", \\\n     ");
        const char *source =
            pop_format(arena, "data index %zu using %s:%s%s with", blocks++,
                       column_formula(arena, &axes->x, 1), column_formula(arena, &axes->y, 2),
                       speck_columns(arena, series, count, axes));
        if (axes->has_map)
            pop_text_format(command, "%s %s lc rgb '#ffffff' notitle, \\\n     ", source,
                            rim_style(arena, series, count));
        pop_text_format(command, "%s ", source);
        add_style(command, series, count, series->label ? guides : 0);
        guides += series->label && series->style == POP_STYLE_GUIDE;
        if (!series->label || !series->label[0] || key.entries == MOST_KEY_ENTRIES) {
            pop_text_add(command, " notitle");
            continue;
        }
        pop_text_format(command, " title %s noenhanced", quoted_label(arena, series->label));
        size_t width = pop_display_width(pop_clean_line(arena, series->label));
        key = (Key){key.entries + 1, width > key.widest ? width : key.widest};
    }
    return key;
}

/* A row of the data holds a bar's value, its place and its interval. */
static void add_bars(PopText *command, PopText *data, const PopPlot *plot, const PopAxes *axes)
{
    bool has_intervals = false;
    for (size_t k = 0; k < plot->bar_count; k++) {
        PopBar bar = plot->bars[k];
        has_intervals |= !isnan(bar.low);
        pop_text_format(data, "%s -%zu %s %s\n", pop_number_text(bar.value).text, k,
                        pop_number_text(bar.low).text, pop_number_text(bar.high).text);
    }
    const char *value = column_formula(command->arena, &axes->x, 1);
    pop_text_format(command,
                    "data using %s:2:(0):%s:($2-0.34):($2+0.34):($1 < 0 ? 0x%s : 0x%s) with "
                    "boxxyerror fs solid 0.85 noborder lc rgb variable notitle",
                    value, value, PALETTE[1] + 1, PALETTE[0] + 1);
    if (has_intervals)
        pop_text_format(command,
                        ", \\\n     data using %s:2:%s:%s with xerrorbars pt 0 lw 1.4 lc rgb "
                        "'#000000' notitle",
                        value, column_formula(command->arena, &axes->x, 3),
                        column_formula(command->arena, &axes->x, 4));
}

static void add_row_labels(PopText *script, const PopPlot *plot)
{
    pop_text_add(script, "set yzeroaxis lt 1 lc rgb '#59616b'\nset ytics scale 0 noenhanced (");
    for (size_t k = 0; k < plot->bar_count; k++)
        pop_text_format(script, "%s%s -%zu", k > 0 ? ", " : "",
                        quoted_start(script->arena, plot->bars[k].label, LONGEST_ROW_LABEL), k);
    pop_text_add(script, ")\n");
}

static size_t widest_row_label(PopArena *arena, const PopPlot *plot)
{
    size_t widest = 0;
    for (size_t k = 0; k < plot->bar_count; k++) {
        size_t width = pop_display_width(pop_clean_line(arena, plot->bars[k].label));
        widest = width > widest ? width : widest;
    }
    return widest < LONGEST_ROW_LABEL ? widest : LONGEST_ROW_LABEL;
}

static void add_axis(PopText *script, const char *name, const char *offset, const PopAxis *axis)
{
    pop_text_format(script, "set %srange [%.15e:%.15e]\n", name, axis->low, axis->high);
    pop_text_format(script, "set %stics nomirror out scale 0.5 offset %s (", name, offset);
    for (size_t i = 0; i < axis->tick_count; i++)
        pop_text_format(script, "%s'%s' %.15e", i > 0 ? ", " : "", axis->ticks[i].label.text,
                        axis->ticks[i].coordinate);
    pop_text_add(script, ")\n");
}

/* In pixels. */
typedef struct {
    double left, right, height;
    /* The room for the y axis's labels, and for the colour bar with its own. */
    double label_margin, bar_margin;
} Frame;

/* Margins are fixed, so that the frames of neighbouring plots line up whatever their keys hold. */
static Frame frame_of(const PopAxes *axes)
{
    Frame frame = {.height = FRAME_HEIGHT};
    frame.label_margin = LEFT_MARGIN + CHARACTER_WIDTH * (double)axes->y.label_characters;
    if (axes->has_map)
        frame.bar_margin = BAR_GAP + BAR_WIDTH + BAR_LABEL_WIDTH +
                           CHARACTER_WIDTH * (double)axes->colour.label_characters;
    frame.left = frame.label_margin;
    frame.right = WIDTH - fmax(RIGHT_MARGIN, frame.bar_margin);
    if (axes->aspect > 0) {
        double width = fmin(frame.right - frame.left, FRAME_HEIGHT * axes->aspect);
        frame.left = fmax(frame.left, fmin((WIDTH - width) / 2, frame.right - width));
        frame.right = frame.left + width;
        frame.height = width / axes->aspect;
    }
    return frame;
}

static void add_sides(PopText *script, double left, double right)
{
    pop_text_format(script, "set lmargin at screen %.4f\nset rmargin at screen %.4f\n",
                    left / WIDTH, right / WIDTH);
}

/* gnuplot would push a ylabel off the picture when the ticks have exponents. */
static void add_upright_label(PopText *script, const char *label, double place)
{
    pop_text_format(script, "set label %s noenhanced at screen %.4f, graph 0.5 center rotate\n",
                    quoted_label(script->arena, label), place / WIDTH);
}

static void add_layout(PopText *script, const PopPlot *plot, Frame frame, Key key)
{
    double entry_width = KEY_SAMPLE_WIDTH + CHARACTER_WIDTH * (double)key.widest;
    double columns = fmax(floor((WIDTH - RIGHT_MARGIN) / entry_width), 1);
    double rows = ceil((double)key.entries / columns);
    double key_height = rows * KEY_ROW_HEIGHT;
    double height = TOP_MARGIN + ceil(frame.height) + BOTTOM_MARGIN + key_height;

    pop_text_format(script, "set terminal svg size %d,%.0f dynamic enhanced rounded", WIDTH,
                    height);
    pop_text_add(script, " font 'sans-serif,13' background '#ffffff'\n");
    add_sides(script, frame.left, frame.right);
    pop_text_format(script, "set bmargin at screen %.4f\nset tmargin at screen %.4f\n",
                    (BOTTOM_MARGIN + key_height) / height, 1 - TOP_MARGIN / height);
    pop_text_format(script, "set xlabel %s noenhanced offset 0,0.7\n",
                    quoted_label(script->arena, plot->x_label));
    add_upright_label(script, plot->y_label, frame.left - frame.label_margin + CHARACTER_WIDTH);
    if (key.entries > 0)
        pop_text_format(script,
                        "set key at screen 0.52,%.4f center top vertical maxrows %.0f"
                        " Left reverse samplen 2\n",
                        (key_height + 2) / height, rows);
}

/* A plot of its own, since gnuplot's colour box takes 13 kB of polygons. */
static void add_colour_bar(PopText *script, const char *label, const PopAxis *axis, Frame frame)
{
    pop_text_add(script, "unset label\nunset xlabel\nunset xtics\nunset ytics\nset border 0\n");
    add_sides(script, frame.right + BAR_GAP, frame.right + BAR_GAP + BAR_WIDTH);
    add_upright_label(script, label, frame.right + frame.bar_margin - 1.5 * CHARACTER_WIDTH);
    add_axis(script, "y2", "-0.5,0", axis);
    pop_heat_map_add_scale(script);
}

bool pop_plot_script(PopText *script, PopText *data, const PopPlot *plot, const char *data_file)
{
    PopAxes axes;
    if (!pop_axes_fit(plot, &axes))
        return false;
    PopText command = {.arena = script->arena};
    if (axes.has_map)
        pop_heat_map_add(&command, data, plot->heat_map);
    Key key = add_series(&command, data, plot, &axes);
    if (plot->bar_count > 0) {
        add_bars(&command, data, plot, &axes);
        axes.y.label_characters = widest_row_label(script->arena, plot);
    }

    pop_text_add(script, "# Run gnuplot on this file, in its folder. SVG goes to standard output.\n"
                         "reset\nset encoding utf8\n");
    Frame frame = frame_of(&axes);
    if (plot->bar_count > 0)
        frame.height = CHART_ROW_HEIGHT * (double)(plot->bar_count + 1);
    add_layout(script, plot, frame, key);
    pop_text_add(script, "set border 3 lc rgb '#59616b'\nset tics textcolor rgb '#3a4149'\n");
    add_axis(script, "x", "0,0.2", &axes.x);
    add_axis(script, "y", "0.3,0", &axes.y);
    if (plot->bar_count > 0)
        add_row_labels(script, plot);
    if (axes.has_map) {
        pop_heat_map_add_settings(script, plot->heat_map, &axes);
        pop_text_add(script, "set multiplot\n");
    } else {
        pop_text_add(script, "set grid lt 1 lw 0.6 lc rgb '#e3e6ea'\n");
    }
    pop_text_format(script, "data = %s\nplot %s\n", pop_gnuplot_string(script->arena, data_file),
                    pop_text_string(&command));
    if (axes.has_map) {
        add_colour_bar(script, plot->heat_map->label, &axes.colour, frame);
        pop_text_add(script, "unset multiplot\n");
    }
    return true;
}
