/* The SIR sweep, as its C peers share it. They run every STRIDE-th of COUNT values of beta. */
#ifndef SIR_H
#define SIR_H

#include "peer.h"

static const double MU = 0.04, GAMMA = 24, FIRST_S = 0.2, FIRST_I = 0.001, UNTIL = 20;

typedef struct {
    long count, stride;
    double relative, absolute;
} Sweep;

static inline Sweep read_sweep(int argc, char **argv)
{
    require(argc == 5, "arguments: COUNT STRIDE RELATIVE ABSOLUTE");
    return (Sweep){atol(argv[1]), atol(argv[2]), atof(argv[3]), atof(argv[4])};
}

static inline double beta_at(Sweep sweep, long k)
{
    return 30 + 120 * (double)k / (double)(sweep.count - 1);
}

static inline void sir_rates(double beta, const double *y, double *rate)
{
    double infection = beta * y[0] * y[1];
    rate[0] = MU - MU * y[0] - infection;
    rate[1] = infection - (MU + GAMMA) * y[1];
}

#endif
