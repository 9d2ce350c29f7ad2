/* One run of a scheme on a mesh, in doubles. */
#ifndef POP_SOLVE_MESH_RUN_H
#define POP_SOLVE_MESH_RUN_H

#include "solve/mesh/lines.h"
#include "solve/mesh/phase.h"
#include "solve/twin.h"

/* A scheme, or NULL for the model; and where a multistep scheme's first levels come from: a closed
 * form if there is one, and otherwise the method of lines on the same mesh. */
typedef struct {
    const PopMeshScheme *scheme;
    const PopLinesPlan *lines;
    const PopProgram *closed_form;
} PopMeshRecipe;

typedef struct {
    PopMeshRecipe recipe;
    /* Level 0 is the present state. */
    PopFields *fields;
    size_t step;
    /* A clause that says why the run cannot go on, or NULL. */
    const char *trouble;
    /* What solves and given levels may have added to the error, as a share of the largest value. */
    double solver_error;

    double *inputs;
    long double stride;
    PopPinner *pinner;
    PopPhaseSolver **solvers;
    PopLines *starter;
    /* NULL unless its levels are disturbed. */
    PopTwin *twin;
} PopMeshRun;

/* With `jitter`, every rounding is disturbed: see PopFrame. */
PopMeshRun *pop_mesh_run_new(PopArena *arena, const PopMeshRecipe *recipe, const double *inputs,
                             bool jitter);

/* Has every new level of a run disturbed, as `jitter` does too: see PopTwin. */
void pop_mesh_run_disturb(PopArena *arena, PopMeshRun *run);

/* False in trouble. */
bool pop_mesh_run_step(PopMeshRun *run);

/* Runs on to a time, and makes `view` read the states there. Between levels a one-step scheme takes
 * a shorter last step, which the run itself does not keep. False in trouble. */
bool pop_mesh_run_view(PopMeshRun *run, double time, PopFields *view);

#endif
