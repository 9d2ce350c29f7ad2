/* Stability over all the modes that the boundary admits. */
#ifndef POP_ANALYSIS_SPECTRUM_MODES_H
#define POP_ANALYSIS_SPECTRUM_MODES_H

#include "analysis/spectrum/dispersion.h"
#include "analysis/spectrum/spectrum.h"

typedef struct {
    /* One wave alone, or NULL. */
    arb_srcptr wavenumber;
    /* Of a scheme's mesh. */
    size_t cells;
    /* How many neutral roots of the flat mode belong to conserved totals. */
    size_t set_aside;
    bool skips_flat;
    /* Roots that LAPACK cannot place, and the leading ones, are enclosed in balls. */
    bool is_careful;
    /* For the model: make sure that no mode leads the one that is given. */
    bool needs_leader;
} PopModeRequest;

typedef struct {
    double wavenumber, excess;
} PopModeGrowth;

typedef struct {
    /* A clause that says why the rest is not known, or NULL. */
    const char *trouble;
    /* Summed over the modes that were examined, which stand for all. */
    PopInertia inertia;
    PopModeGrowth *examined;
    size_t examined_count;
    /* For the model: no mode beyond this wavenumber differs from the last one examined. */
    double cutoff;
    /* For a scheme: the mesh has too many modes, and only some were examined. */
    bool is_thinned;
    /* The mode that grows fastest. */
    double wavenumber;
    arb_mat_struct *matrix;
    PopSpectrum spectrum;
    bool leader_is_sure;
    /* A mode of another wavenumber grows as fast, to twelve digits. */
    bool has_rival;
} PopModes;

PopModes pop_survey_modes(PopArena *arena, const PopDispersion *dispersion, PopModeRequest request);

/* Whether the boundary, and for a scheme the mesh, admits a mode of the request's wavenumber, to
 * six digits. `nearest` receives the admitted wavenumber that is closest. */
bool pop_is_admitted(const PopDispersion *dispersion, PopModeRequest request, double *nearest);

#endif
