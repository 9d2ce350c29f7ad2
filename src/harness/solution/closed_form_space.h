/* Whether a closed form satisfies a model with space. */
#ifndef POP_HARNESS_SOLUTION_CLOSED_FORM_SPACE_H
#define POP_HARNESS_SOLUTION_CLOSED_FORM_SPACE_H

#include "claim/case.h"

typedef struct {
    const PopSolution *solution;
    const PopProgram *values, *defects;
    /* For each direction: what must vanish on its boundary, at the low end and then at the high
     * one. */
    const PopProgram *boundary_defects[2];
} PopMeshClosedForm;

/* With `own_walls`, given boundary values are taken from the closed form itself. */
const PopMeshClosedForm *pop_mesh_closed_form_new(PopSetup *setup, const PopSolution *solution,
                                                  bool own_walls);

/* The equations at scattered times and places, or the boundary conditions. Unless it is yes, `note`
 * receives a clause that says why. */
PopTruth pop_mesh_closed_form_solves(const PopMeshClosedForm *form, const PopCase *one,
                                     const char **note);
PopTruth pop_mesh_closed_form_fits(const PopMeshClosedForm *form, const PopCase *one,
                                   const char **note);

#endif
