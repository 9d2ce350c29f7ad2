/* Running gnuplot: found on the PATH, without a shell, and without the user's start-up files. */
#ifndef POP_REPORT_PLOT_GNUPLOT_H
#define POP_REPORT_PLOT_GNUPLOT_H

#include "base/arena.h"

/* Runs scripts that lie in `folder`, each of which prints one SVG document, many to a process.
 * pictures[i] becomes the document of scripts[i], or NULL.
 * Returns NULL if all were drawn, and otherwise a static warning. */
const char *pop_gnuplot_draw(PopArena *arena, const char *folder, const char *const *scripts,
                             size_t count, const char **pictures);

#endif
