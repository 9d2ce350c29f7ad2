/* All the branches that can be found in a range: from the equilibria at several values, from the
 * cycles that runs settle on, and from each branch point and flip of those. */
#ifndef POP_HARNESS_BIFURCATION_ALL_BRANCHES_H
#define POP_HARNESS_BIFURCATION_ALL_BRANCHES_H

#include "harness/bifurcation/attractor.h"
#include "harness/bifurcation/branches.h"

/* Branches end where they leave the states' ranges. The special points rise in the parameter. */
PopBranches pop_find_all_branches(const PopBranchPlan *plan, const PopCase *one,
                                  const double ends[2], const PopDiagram *diagram);

/* Each branch, cut where it turns or changes its stability. */
void pop_tabulate_branches(const PopBranches *branches, PopEvidence *evidence);

#endif
