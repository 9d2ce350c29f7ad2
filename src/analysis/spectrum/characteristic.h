/* The characteristic matrix of a linear delay system: root*I less each term, times the root if it
 * reads a rate, times exp(-root*delay). */
#ifndef POP_ANALYSIS_SPECTRUM_CHARACTERISTIC_H
#define POP_ANALYSIS_SPECTRUM_CHARACTERISTIC_H

#include "analysis/spectrum/delay_system.h"
#include "base/complex.h"

/* It would take the place of any name I. */
#undef I

typedef struct PopCharacteristic PopCharacteristic;

PopCharacteristic *pop_characteristic_new(PopArena *arena, const PopDelaySystem *system);

/* The matrix and its derivative, column by column. */
void pop_characteristic_at(const PopDelaySystem *system, double complex root,
                           double complex *matrix, double complex *slope);

/* Newton's method on the determinant. False if it does not settle. */
bool pop_approach_root(PopCharacteristic *function, double complex *root);

/* It holds so many roots, which doubles cannot tell apart. */
typedef struct {
    double complex centre;
    double radius;
    size_t multiplicity;
} PopRootDisc;

/* The smallest disc, of at least this radius, round which the determinant winds as a power of the
 * distance does, and clear of its round-off. Its multiplicity is 0 if there is none. */
PopRootDisc pop_disc_about(PopCharacteristic *function, double complex centre, double radius);

/* Newton's method in balls. The balls are left as they were unless smaller ones hold all the roots
 * of the disc. */
void pop_polish_root(const PopDelaySystem *system, PopRootDisc disc, slong precision, arb_t real,
                     arb_t imaginary);

/* Whether it has done all the work that one system may take. */
bool pop_characteristic_is_spent(const PopCharacteristic *function);

/* How many roots lie to the right of a vertical line, by the argument principle. -1 if the line
 * passes too near a root, if they have no bound, or if the count is past its budget. */
long pop_count_roots(PopCharacteristic *function, double line);

/* The spectral radius of the terms that read a rate, by their moduli or, if they have one delay, as
 * they are. `is_exact` tells which. */
double pop_neutral_radius(const PopDelaySystem *system, bool *is_exact);

#endif
