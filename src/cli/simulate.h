/* What the two halves of simulate share. */
#ifndef POP_CLI_SIMULATE_H
#define POP_CLI_SIMULATE_H

#include "cli/cli.h"

enum { BUFFER_BYTES = 1 << 16 };

/* The times are listed, or else evenly spaced up to `last`; `stride` is set if they are steps. */
typedef struct {
    double *listed;
    size_t count;
    double last, stride;
    bool is_map;
} Timetable;

/* From --at and --rows. */
POP_NODISCARD PopStatus choose_times(Invocation *call, const PopCase *one, bool takes_steps,
                                     Timetable *table);
double time_of(const Timetable *table, size_t row);

/* Adds the first line: t, the places, and the columns. Returns the columns' expressions. */
const PopExpr *add_heading(PopText *out, const PopModel *model, const PopClaim *columns);

/* A row for each time and node. */
POP_NODISCARD PopStatus simulate_on_mesh(Invocation *call, PopSetup *setup, const PopScheme *scheme,
                                         const PopClaim *columns);

#endif
