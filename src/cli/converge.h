/* The part of converge that takes a table of errors in place of a study. */
#ifndef POP_CLI_CONVERGE_H
#define POP_CLI_CONVERGE_H

#include "cli/cli.h"

enum {
    STUDY_OPTIONS =
        1U << OPTION_SCHEME | 1U << OPTION_SOLUTION | 1U << OPTION_ALONG | 1U << OPTION_SET,
    TABLE_OPTIONS = 1U << OPTION_ORDER | 1U << OPTION_ORDER_TOLERANCE | 1U << OPTION_STEPS |
                    1U << OPTION_CELLS | 1U << OPTION_ERRORS | 1U << OPTION_VALUES |
                    1U << OPTION_DIMENSIONS | 1U << OPTION_DECIMAL | 1U << OPTION_LINES
};

bool names_table(Invocation *call);
POP_NODISCARD PopStatus converge_table(Invocation *call);

#endif
