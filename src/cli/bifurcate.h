/* The JSON of bifurcate. docs/commands.md lists the keys. */
#ifndef POP_CLI_BIFURCATE_H
#define POP_CLI_BIFURCATE_H

#include "cli/cli.h"
#include "harness/bifurcation/all_branches.h"
#include "harness/eigenvalue/stability_chart.h"

void add_branches_json(PopText *out, const char *file, const PopBranches *branches,
                       const PopDiagram *diagram);
void add_charts_json(PopText *out, const char *file, const PopChart *charts, size_t count);

#endif
