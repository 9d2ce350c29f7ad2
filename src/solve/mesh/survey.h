/* Looks at what a model gives as functions of the place, on a mesh far finer than any that is
 * solved on, so that a narrow seed or a short wave is not missed between the nodes. */
#ifndef POP_SOLVE_MESH_SURVEY_H
#define POP_SOLVE_MESH_SURVEY_H

#include "solve/mesh/data.h"

typedef struct PopSurvey PopSurvey;

const PopSurvey *pop_survey_new(PopGraph *graph, const PopMeshData *data);

/* The fine mesh, with the initial values at level 0. */
PopFields *pop_survey_start(PopArena *arena, const PopSurvey *survey, const double *inputs);

/* `cells`, doubled until the mesh sees every feature of the data. 0 if no such mesh is found. */
size_t pop_survey_cells(const PopSurvey *survey, const double *inputs, size_t cells);

#endif
