/* The files beside a study's page: table-N.csv and .tex, and plot-N.gp, .dat and .svg.
 * Tables and plots are numbered from 1 as they occur: the overview's, then each claim's. */
#ifndef POP_REPORT_HTML_ASSETS_H
#define POP_REPORT_HTML_ASSETS_H

#include "claim/finding.h"

typedef struct {
    /* False if the plot has no point to show; it then has no files. */
    bool has_script;
    /* NULL if it was not drawn. */
    const char *svg;
} PopDrawing;

typedef struct {
    PopDrawing *drawings;
    size_t plot_count, table_count;
    /* Static; NULL unless gnuplot is missing or failed. */
    const char *warning;
} PopAssets;

/* Creates the folder if there is anything to put in it. The result lives in the arena. */
POP_NODISCARD PopStatus pop_assets_write(PopArena *arena, const char *folder,
                                         const PopStudyFindings *study, PopAssets *assets,
                                         PopError *error);

#endif
