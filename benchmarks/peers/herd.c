/* The UPP scheme of the herd model, as its paper's (16.4) has it. Prints S at x = 20. */
#include "peer.h"

#include <math.h>

static const double R = 1, SIGMA = 0.3, BETA = 0.5, MU = 0.3, D = 0.5;
static const double D_S = 0.1, D_I = 0.52, D_P = 0.6;

/* Nodes are 0 to `cells`, with a ghost on each side. `ratio` is the diffusion's dt/dx^2. */
static void step(long cells, double dt, double ratio, const double *restrict s,
                 const double *restrict i, const double *restrict p, double *restrict new_s,
                 double *restrict new_i, double *restrict new_p)
{
    const double g_s = D_S * ratio, g_i = D_I * ratio, g_p = D_P * ratio;
    const double growth = 1 + dt * R, contact = dt * BETA;
    const double loss_s = 1 + 2 * g_s + dt * SIGMA, loss_i = 1 + 2 * g_i + dt * MU;
    const double keep_p = 1 / (1 + 2 * g_p + dt * D);
    for (long k = 0; k <= cells; k++) {
        double root = sqrt(s[k]), infection = contact * i[k], hunt = dt * p[k];
        new_s[k] =
            (growth * s[k] + g_s * (s[k + 1] + s[k - 1])) / (loss_s + infection + hunt / root);
        new_i[k] = (i[k] + g_i * (i[k + 1] + i[k - 1]) + infection * s[k]) / (loss_i + hunt);
        new_p[k] = (p[k] + g_p * (p[k + 1] + p[k - 1]) + hunt * (root + i[k])) * keep_p;
    }
}

/* Node 0 starts a cache line, and every page has been touched. */
static double *new_field(long cells, double mean, double swing)
{
    enum { LINE = 8 };
    double *block = aligned_alloc(LINE * sizeof *block, (cells / LINE + 3) * LINE * sizeof *block);
    require(block != NULL, "out of memory");
    for (long k = 0; k <= cells; k++)
        block[LINE + k] = mean + swing * cos(2 * M_PI * (double)k / (double)cells);
    return block + LINE;
}

int main(int argc, char **argv)
{
    require(argc == 5, "usage: herd CELLS STEPS DT RATIO");
    long cells = atol(argv[1]), steps = atol(argv[2]);
    double dt = atof(argv[3]), ratio = atof(argv[4]);
    double *levels[2][3];
    for (int level = 0; level < 2; level++) {
        levels[level][0] = new_field(cells, 5, 0);
        levels[level][1] = new_field(cells, 0.6, 0.3);
        levels[level][2] = new_field(cells, 0.9, 0.4);
    }
    double start = now();
    for (long n = 0; n < steps; n++) {
        double **old = levels[n % 2], **next = levels[1 - n % 2];
        for (int state = 0; state < 3; state++) {
            old[state][-1] = old[state][1];
            old[state][cells + 1] = old[state][cells - 1];
        }
        step(cells, dt, ratio, old[0], old[1], old[2], next[0], next[1], next[2]);
    }
    double seconds = now() - start;
    printf("%.17g\n", levels[steps % 2][0][cells / 5]);
    print_seconds(seconds);
    return 0;
}
