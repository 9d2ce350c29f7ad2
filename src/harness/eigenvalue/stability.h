/* The linear stability of a point, under the model or under a scheme's step. */
#ifndef POP_HARNESS_EIGENVALUE_STABILITY_H
#define POP_HARNESS_EIGENVALUE_STABILITY_H

#include "analysis/spectrum/criteria.h"
#include "analysis/spectrum/delay_system.h"
#include "analysis/spectrum/linearise.h"
#include "analysis/spectrum/modes.h"
#include "claim/case.h"

typedef struct PopDelayStability PopDelayStability;

/* One is set: plain, with space, or with delay. */
typedef struct {
    const PopLinearPlan *linear;
    const PopDispersionPlan *waves;
    const PopDelayPlan *delayed;
} PopStabilityPlan;

/* For a scheme, or for the model if that is NULL. */
POP_NODISCARD PopStatus pop_stability_plan(PopSetup *setup, const PopScheme *scheme,
                                           const PopStabilityPlan **plan, PopError *error);

/* That of a call which asks about a point. */
const PopStabilityPlan *pop_point_plan(const PopProbe *probe);

typedef struct {
    PopTruth is_at_rest;
    /* The largest residual, if it is not. */
    double residual;
    /* The rest is set only where the point is at rest and has a Jacobian. With space, the Jacobian
     * and the spectrum are those of the mode that grows fastest, and the inertia is over all modes.
     */
    PopJacobian jacobian;
    PopSpectrum spectrum;
    PopInertia inertia;
    /* With space. */
    const PopDispersion *dispersion;
    PopModes modes;
    bool has_many_modes;
    /* For a model with delay. The spectrum then has the leading roots only. */
    PopDelayStability *delay;
} PopStability;

typedef enum { POP_NEED_REST, POP_NEED_INERTIA, POP_NEED_LEADER, POP_NEED_MANY } PopStabilityNeed;

PopStability pop_stability(const PopStabilityPlan *plan, const PopCase *one, arb_srcptr point,
                           PopStabilityNeed need);

/* How many neutral roots belong to conserved totals. */
size_t pop_neutral_roots(const PopLinearPlan *plan, const PopCase *one, arb_srcptr point);

/* The modes that a case asks about. */
PopModeRequest pop_mode_request(const PopStabilityPlan *plan, const PopCase *one,
                                const PopDispersion *dispersion);

/* A clause if the case picks a wavenumber that is no mode of the domain; otherwise NULL. */
const char *pop_foreign_wave_text(const PopStabilityPlan *plan, const PopCase *one,
                                  const PopDispersion *dispersion);

PopTruth pop_is_stable(const PopStability *stability);

/* "stable focus", "no equilibrium", "no Jacobian" and so on. */
const char *pop_stability_text(const PopStability *stability);

/* "-0.055 + 0.1094i" */
const char *pop_root_text(PopArena *arena, const PopRoot *root);

void pop_tabulate_roots(const PopSpectrum *spectrum, const char *caption, PopEvidence *evidence);

/* The roots as a table and a plot, then the Routh-Hurwitz or Jury conditions. */
void pop_show_stability(const PopStability *stability, const char *subject, const PopCase *one,
                        PopEvidence *evidence);

#endif
