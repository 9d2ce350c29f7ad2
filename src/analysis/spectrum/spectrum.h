/* Eigenvalues with error bounds, and what they say of stability. */
#ifndef POP_ANALYSIS_SPECTRUM_SPECTRUM_H
#define POP_ANALYSIS_SPECTRUM_SPECTRUM_H

#include "eval/ball.h"

/* Larger matrices are left to LAPACK at every precision. */
enum { POP_LARGEST_BALL_SPECTRUM = 40 };

typedef struct {
    arb_ptr real, imaginary;
    /* What decides stability: the real part, or for a map the modulus. */
    arb_ptr growth;
    /* The same less its neutral value: negative for a root that decays. */
    arb_ptr excess;
} PopRoot;

typedef struct {
    bool is_map;
    /* By falling growth, then by falling imaginary part. */
    PopRoot *roots;
    size_t count;
    size_t set_aside;
    /* Whether the bounds are near the working precision, and not LAPACK's. */
    bool is_precise;
    slong precision;
} PopSpectrum;

/* `set_aside` roots at 0 (for a map, at 1) belong to conserved totals and are left out. With
 * `precise`, the roots are enclosed in balls by way of the characteristic polynomial. */
PopSpectrum pop_spectrum(PopArena *arena, const arb_mat_t matrix, bool is_map, size_t set_aside,
                         bool precise, slong precision);

/* In doubles, and infinite on failure. It destroys the matrix. */
double pop_spectral_radius(PopArena *arena, double *matrix, size_t n);

typedef struct {
    size_t decaying, growing, unclear;
} PopInertia;

PopInertia pop_inertia(const PopSpectrum *spectrum);

/* "stable node", "saddle", "unstable focus", "not hyperbolic" and so on. */
const char *pop_classify(const PopSpectrum *spectrum);

#endif
