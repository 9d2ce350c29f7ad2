/* The domain of a model with space, and the rewriting of expressions over it. */
#ifndef POP_STUDY_SPACE_H
#define POP_STUDY_SPACE_H

#include "study/model.h"

/* A mesh with more nodes, or with more values over all states, is refused. */
enum { POP_MOST_NODES = 4200000, POP_MOST_MESH_VALUES = 20000000, POP_WIDEST_STENCIL = 4 };

struct PopSpace {
    size_t dimensions;
    /* For each direction: the coordinate, its ends, and the input that holds dx or dy. */
    PopExpr places[2], lows[2], highs[2], spacings[2];
    PopExpr cells, wavenumber;
    bool is_periodic;
    /* For each state: its value on the boundary, or NULL for no flux. */
    PopExpr *walls;
    /* The whole right sides. The model's own rates are these without diffusion. */
    PopExpr *rates;
};

/* The right sides as written, with or without space. */
const PopExpr *pop_model_rates(const PopModel *model);

PopExpr pop_space_length(const PopSpace *space, PopGraph *graph, size_t axis);

/* NULL if a mesh of so many cells is within the limits, and otherwise a clause that says why not.
 */
const char *pop_space_refusal(PopArena *arena, const PopModel *model, double cells);

/* The same expression some nodes further along. */
PopExpr pop_space_shift(const PopSpace *space, PopGraph *graph, PopExpr expr, size_t axis,
                        int nodes);

/* Reads every state at the node itself, and not at a neighbour. */
void pop_centre_taps(PopGraph *graph, PopExpr *roots, size_t count);

/* Replace each Laplacian: by 0, by central differences, or by derivatives of a closed form. */
void pop_drop_laplacians(PopGraph *graph, PopExpr *roots, size_t count);
void pop_discretise(const PopSpace *space, PopGraph *graph, PopExpr *roots, size_t count);
void pop_differentiate_laplacians(const PopSpace *space, PopGraph *graph, PopExpr *roots,
                                  size_t count);

/* Whether it has a value at each place, and not one for the whole domain. */
bool pop_is_pointwise(PopGraph *graph, PopExpr expr);

#endif
