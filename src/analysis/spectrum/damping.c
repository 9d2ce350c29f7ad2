#include "analysis/spectrum/damping.h"

#include <math.h>

/* The distance from the neutral value. For a multiplier near 1, doubles lose it unless it is taken
 * from the excess. */
static double rate_of(const PopRoot *root, bool is_map)
{
    double real = pop_ball_value(root->real);
    double imaginary = pop_ball_value(root->imaginary);
    if (!is_map)
        return hypot(real, imaginary);
    return hypot(pop_ball_value(root->excess),
                 2 * sqrt(hypot(real, imaginary)) * sin(atan2(imaginary, real) / 2));
}

double pop_least_damping(const PopSpectrum *spectrum)
{
    double least = (double)NAN;
    double last_rate = (double)NAN;
    for (size_t i = 0; i < spectrum->count; i++) {
        double rate = rate_of(&spectrum->roots[i], spectrum->is_map);
        double ratio = -pop_ball_value(spectrum->roots[i].excess) / rate;
        if (ratio >= 1) {
            /* Two real roots are an overdamped oscillator, of ratio (a + b)/(2 sqrt(a b)). */
            ratio = 2 - fmax(2 * sqrt(rate) * sqrt(last_rate) / (rate + last_rate), 0);
            last_rate = rate;
        }
        least = fmin(least, ratio);
    }
    return least;
}
