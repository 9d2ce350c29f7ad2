/* The chain rule through the definitions of inputs, which each claim may change. */
#ifndef POP_STUDY_SLOPES_H
#define POP_STUDY_SLOPES_H

#include "study/scenario.h"

/* The definition of an input of the kind POP_SLOPE. The first `ordered` of the scenario's order
 * must hold the input that it is the slope of. Undefined if that rests on a point's coordinate. */
PopExpr pop_slope_definition(const PopScenario *scenario, size_t ordered, const PopInput *slope);

#endif
