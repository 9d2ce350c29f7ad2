/* The truncation error of a scheme on a mesh, away from the boundary: as a series in dt and dx,
 * and along a path on which dt is a function of dx. It is scaled as in truncation.h. */
#ifndef POP_ANALYSIS_TRUNCATION_MESH_TRUNCATION_H
#define POP_ANALYSIS_TRUNCATION_MESH_TRUNCATION_H

#include "analysis/truncation/jets.h"
#include "analysis/truncation/truncation.h"
#include "eval/interval.h"
#include "solve/mesh/scheme.h"

/* No term is looked for beyond these powers. */
enum { POP_HIGHEST_DT_POWER = 4, POP_HIGHEST_DX_POWER = 6, POP_MOST_ERROR_TERMS = 12 };

/* A built-in scheme of several stages integrates the semi-discrete equations, so its error is that
 * of the Laplacian, which Euler's method shows as well, and one in time of its tableau's order. */
typedef struct {
    const PopModel *model;
    const char *name;
    const PopExpr *residuals;
    PopSparse response;
    /* Of such a scheme, and otherwise 0. */
    int tableau_order;
} PopMeshTruncationPlan;

const PopMeshTruncationPlan *pop_mesh_truncation_plan(PopGraph *graph, const PopMeshScheme *scheme);

typedef struct {
    int dt_power, dx_power;
    /* For each equation, in the jets; NULL if they are not worked out. */
    PopExpr *coefficients;
} PopErrorTerm;

/* The terms that lead on some path. */
typedef struct {
    bool is_known;
    PopErrorTerm terms[POP_MOST_ERROR_TERMS];
    size_t count;
} PopErrorSeries;

PopErrorSeries pop_error_series(PopGraph *graph, const PopMeshTruncationPlan *plan, PopJets *jets);

/* The order in dx along dt = dx^power; infinite for no terms. */
double pop_order_on_power(const PopErrorSeries *series, double power);

/* The scheme is consistent along dt = dx^p exactly for p strictly between these. */
PopInterval pop_consistent_powers(const PopErrorSeries *series);

/* Along dt = path. An order of POP_HIGHEST_DX_POWER means at least that. */
PopTruncation pop_error_along(PopGraph *graph, const PopMeshTruncationPlan *plan, PopJets *jets,
                              PopExpr path);

#endif
