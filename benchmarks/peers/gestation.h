/* The gestation model, as deSolve and the reference share it. */
#ifndef GESTATION_H
#define GESTATION_H

static const double TAU = 15, HISTORY[] = {0.7, 0.3, 0.2};

/* `past` is P(t - tau). */
static inline void gestation_rates(const double *y, double past, double *rate)
{
    const double beta = 0.5, a = 2, k = 0.6, mu = 0.1, alpha = 3, d = 0.5;
    double response = y[1] / (k + y[1]);
    rate[0] = y[0] * (1 - y[0] - (1 + beta) * y[1]);
    rate[1] = y[1] * (beta * y[0] - mu) - a * y[2] * response;
    rate[2] = alpha * past * response - d * y[2];
}

#endif
