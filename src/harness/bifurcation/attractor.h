/* The attractor that the run of a case reaches, as two independent runs find it. */
#ifndef POP_HARNESS_BIFURCATION_ATTRACTOR_H
#define POP_HARNESS_BIFURCATION_ATTRACTOR_H

#include "analysis/attractor/orbit.h"
#include "harness/eigenvalue/stability.h"

typedef struct {
    const PopMotionPlan *motion;
    /* For a flow that comes to rest. */
    const PopStabilityPlan *stability;
} PopAttractorPlan;

POP_NODISCARD PopStatus pop_attractor_plan(PopSetup *setup, const PopScheme *scheme,
                                           const PopAttractorPlan **plan, PopError *error);

/* At POP_QUICK there is one run, and it lasts little longer than `until`. Times and exponents count
 * steps for a map or a scheme. */
PopOrbit pop_find_attractor(const PopAttractorPlan *plan, const PopCase *one, size_t exponents);

/* "the run settles on a cycle of period 4 within 2048 steps" and so on. */
const char *pop_attractor_text(PopArena *arena, const PopAttractorPlan *plan,
                               const PopOrbit *orbit);

/* orbit_diagram.c: the attractors as one input moves. */
typedef struct {
    double value;
    PopOrbitKind kind;
    double period;
    /* The value is NaN if there is none. */
    PopExponent exponent;
    /* For each state that is drawn: the values that it keeps taking; for a flow, at its turns. */
    double **heights;
    size_t *height_counts;
    /* The states at each phase of a short cycle, or at rest. The length is 0 otherwise. */
    double *cycle;
    size_t cycle_length;
} PopDiagramColumn;

typedef struct {
    const PopAttractorPlan *plan;
    const char *name;
    PopDiagramColumn *columns;
    size_t count, state_count;
} PopDiagram;

/* With `count` 0, as many columns as a picture needs. */
PopDiagram pop_orbit_diagram(const PopAttractorPlan *plan, const PopCase *one, PopExpr input,
                             const double ends[2], size_t count);

const char *pop_orbit_kind_name(PopOrbitKind kind);

void pop_draw_diagram(const PopDiagram *diagram, const char *runner, PopEvidence *evidence);

/* The stretches of each kind of attractor. */
void pop_tabulate_diagram(const PopDiagram *diagram, PopEvidence *evidence);

#endif
