/* Evidence as HTML. */
#ifndef POP_REPORT_HTML_EXHIBITS_H
#define POP_REPORT_HTML_EXHIBITS_H

#include "report/html/assets.h"

/* The state of one page. Evidence must be shown in the order in which its assets were numbered. */
typedef struct {
    PopText *out;
    const PopAssets *assets;
    /* The assets' folder as a relative address that needs no escaping. */
    const char *folder;
    size_t tables_shown, plots_shown;
} PopGallery;

void pop_gallery_show(PopGallery *gallery, const PopEvidence *evidence);

#endif
