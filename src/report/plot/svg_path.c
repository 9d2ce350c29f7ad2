#include "report/plot/svg_path.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Lengths are in tenths of a pixel. */
static const double TOLERANCE = 1, FARTHEST = 1e7;

typedef struct {
    double x, y;
    bool is_move, is_kept;
} Vertex;

/* Returns how many vertices there are, or 0 if the path has another form. */
static size_t parse(PopArena *arena, const char *at, Vertex **vertices)
{
    size_t count = 0;
    while (*at) {
        if (*at != 'M' && (*at != 'L' || count == 0))
            return 0;
        char *end = NULL;
        double x = 10 * strtod(at + 1, &end);
        if (*end != ',')
            return 0;
        double y = 10 * strtod(end + 1, &end);
        size_t blanks = strspn(end, " \t\n");
        if (blanks == 0 || !(fabs(x) + fabs(y) < FARTHEST))
            return 0;
        *POP_APPEND(arena, *vertices, count) = (Vertex){x, y, *at == 'M', false};
        at = end + blanks;
    }
    return count;
}

/* From the segment and not its line, so that a curve that doubles back keeps its tip. */
static double distance(const Vertex *point, const Vertex *from, const Vertex *to)
{
    double dx = to->x - from->x;
    double dy = to->y - from->y;
    double x = point->x - from->x;
    double y = point->y - from->y;
    double square = dx * dx + dy * dy;
    double along = square > 0 ? fmin(fmax((x * dx + y * dy) / square, 0), 1) : 0;
    return hypot(x - along * dx, y - along * dy);
}

/* Douglas and Peucker's method. */
static void keep_corners(Vertex *first, Vertex *last)
{
    first->is_kept = last->is_kept = true;
    Vertex *corner = NULL;
    double largest = TOLERANCE;
    for (Vertex *vertex = first + 1; vertex < last; vertex++) {
        double gap = distance(vertex, first, last);
        if (gap > largest) {
            largest = gap;
            corner = vertex;
        }
    }
    if (corner) {
        keep_corners(first, corner);
        keep_corners(corner, last);
    }
}

static void add_length(PopText *out, const char *separator, long tenths)
{
    pop_text_add(out, tenths < 0 ? "-" : separator);
    long size = labs(tenths);
    if (size >= 10 || size == 0)
        pop_text_format(out, "%ld", size / 10);
    if (size % 10 != 0)
        pop_text_format(out, ".%ld", size % 10);
}

bool pop_svg_path_shorten(PopText *out, const char *path)
{
    Vertex *vertices = NULL;
    size_t count = parse(out->arena, path, &vertices);
    for (size_t first = 0, i = 0; i < count; i++) {
        if (i + 1 == count || vertices[i + 1].is_move) {
            keep_corners(&vertices[first], &vertices[i]);
            first = i + 1;
        }
    }
    /* Steps are between rounded places, so their errors do not add up. Those that follow a
     * relative move are lines without saying so. */
    long x = 0;
    long y = 0;
    for (size_t i = 0; i < count; i++) {
        const Vertex *vertex = &vertices[i];
        if (!vertex->is_kept)
            continue;
        pop_text_add(out, vertex->is_move ? "m" : "");
        add_length(out, vertex->is_move ? "" : " ", lround(vertex->x) - x);
        add_length(out, " ", lround(vertex->y) - y);
        x = lround(vertex->x);
        y = lround(vertex->y);
    }
    return count > 0;
}
