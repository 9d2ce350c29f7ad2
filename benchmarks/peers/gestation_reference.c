/* S(UNTIL) of the gestation model by RK4, with STEPS steps to a delay. Each stage takes its delayed
 * value from the same stage one delay before, so nothing is interpolated and the order stays 4. */
#include "gestation.h"
#include "peer.h"

#include <math.h>

int main(int argc, char **argv)
{
    static const double NODES[] = {0, 0.5, 0.5, 1}, WEIGHTS[] = {1, 2, 2, 1};
    require(argc == 3, "arguments: UNTIL STEPS");
    long lag = atol(argv[2]);
    double dt = TAU / (double)lag, start = now();
    long steps = lround(atof(argv[1]) / dt);
    double(*past)[4] = malloc(lag * sizeof *past);
    require(past != NULL, "out of memory");
    double y[] = {HISTORY[0], HISTORY[1], HISTORY[2]};
    for (long n = 0; n < steps; n++) {
        double rate[3] = {0}, sum[3] = {0}, at[3];
        for (int stage = 0; stage < 4; stage++) {
            for (int k = 0; k < 3; k++)
                at[k] = y[k] + NODES[stage] * dt * rate[k];
            gestation_rates(at, n < lag ? HISTORY[2] : past[n % lag][stage], rate);
            past[n % lag][stage] = at[2];
            for (int k = 0; k < 3; k++)
                sum[k] += WEIGHTS[stage] * rate[k];
        }
        for (int k = 0; k < 3; k++)
            y[k] += dt / 6 * sum[k];
    }
    free(past);
    printf("%.17g\n", y[0]);
    print_seconds(now() - start);
    return 0;
}
