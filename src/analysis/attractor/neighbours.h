/* Tangents of a flow as the distances of neighbouring runs. It is less exact than the variational
 * equations, but needs nothing more where there are thresholds, events, stiffness or delay. */
#ifndef POP_ANALYSIS_ATTRACTOR_NEIGHBOURS_H
#define POP_ANALYSIS_ATTRACTOR_NEIGHBOURS_H

#include "analysis/attractor/motion.h"

typedef struct PopNeighbours PopNeighbours;

/* They keep about `distance` from the motion's run, as a share of the states' sizes. With delay
 * there is one, and the motion must be at its start. `inputs` are those at time 0. */
PopNeighbours *pop_neighbours_new(PopMotion *motion, const double *inputs, double distance);

/* After a step of the motion. With `must_measure`, the growths are brought up to date. False if a
 * neighbour has been lost. */
bool pop_neighbours_follow(PopNeighbours *neighbours, bool must_measure);

#endif
