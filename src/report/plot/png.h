/* Small pictures of few colours as PNG, at six bits a pixel whatever they show. */
#ifndef POP_REPORT_PLOT_PNG_H
#define POP_REPORT_PLOT_PNG_H

#include "base/text.h"

#include <stdint.h>

enum { POP_PNG_COLOURS = 62 };

/* The file, in base 64. `colours` holds POP_PNG_COLOURS values 0xRRGGBB. Pixels go row by row from
 * the top: 0 is transparent, and 1 is the first colour. */
const char *pop_png_base64(PopArena *arena, const uint32_t *colours, const uint8_t *pixels,
                           size_t columns, size_t rows);

#endif
