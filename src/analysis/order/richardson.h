/* Richardson extrapolation and Roache's grid convergence index, for any ratios of steps, after
 * Celik, Ghia, Roache, Freitas, Coleman and Raad, J. Fluids Eng. 130 (2008) 078001. */
#ifndef POP_ANALYSIS_ORDER_RICHARDSON_H
#define POP_ANALYSIS_ORDER_RICHARDSON_H

typedef enum {
    POP_COURSE_MONOTONE,
    POP_COURSE_OSCILLATING,
    /* The changes do not shrink. */
    POP_COURSE_DIVERGING,
    /* The last change is round-off. */
    POP_COURSE_UNCHANGED,
    POP_COURSE_UNDEFINED
} PopValueCourse;

typedef struct {
    PopValueCourse course;
    /* NaN unless the values converge. The band is the index of the finest level, not yet divided
     * by its value. */
    double order, limit, band;
} PopExtrapolation;

/* Of three levels, from coarse to fine; the factor of safety is 1.25. */
PopExtrapolation pop_richardson(const double steps[3], const double values[3]);

/* Of two, with an order that is taken on trust; the factor is 3. */
PopExtrapolation pop_richardson_at_order(const double steps[2], const double values[2],
                                         double order);

#endif
