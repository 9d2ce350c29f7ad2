/* One study as a self-contained page. */
#ifndef POP_REPORT_HTML_STUDY_PAGE_H
#define POP_REPORT_HTML_STUDY_PAGE_H

#include "report/html/assets.h"

/* `assets_folder` is a relative address that needs no escaping. */
void pop_study_page(PopText *out, const PopStudyFindings *study, const PopAssets *assets,
                    const char *assets_folder);

#endif
