#include "analysis/order_fit.h"

#include <gsl/gsl_fit.h>
#include <math.h>

enum { MOST_FITTED = 64, TREND_LEVELS = 10, LEAST_TREND_LEVELS = 6 };

static const double NOISE_MARGIN = 10;
/* Below this, errors are not falling; above that, pairwise orders have not settled. */
static const double LEAST_ORDER = 0.1, MOST_UNCERTAINTY = 0.3;
static const double ASYMPTOTIC = 0.1;

bool pop_level_is_usable(const PopLevel *level)
{
    return isfinite(level->error) && level->error > NOISE_MARGIN * level->noise;
}

double pop_pairwise_order(const PopLevel *level)
{
    if (!pop_level_is_usable(level) || !pop_level_is_usable(level - 1))
        return (double)NAN;
    return log(level[-1].error / level->error) / log(level[-1].step / level->step);
}

static double pairwise_noise(const PopLevel *level)
{
    return (level->noise / level->error + level[-1].noise / level[-1].error) /
           log(level[-1].step / level->step);
}

static void fit_line(const PopLevel *levels, PopOrderFit *fit)
{
    double x[MOST_FITTED];
    double y[MOST_FITTED];
    if (fit->last - fit->first >= MOST_FITTED)
        fit->first = fit->last + 1 - MOST_FITTED;
    size_t count = fit->last - fit->first + 1;
    for (size_t i = 0; i < count; i++) {
        x[i] = log(levels[fit->first + i].step);
        y[i] = log(levels[fit->first + i].error);
    }
    double unused[4];
    double variance = 0;
    gsl_fit_linear(x, 1, y, 1, count, &unused[0], &fit->fitted, &unused[1], &unused[2], &variance,
                   &unused[3]);
    fit->fitted_uncertainty = 2 * sqrt(variance);
}

/* Pairwise orders near their limit geometrically, so the last change bounds what is left of it.
 * Where the changes shrink slowly, more is left. */
static double uncertainty_at(const PopLevel *levels, size_t last, size_t count)
{
    double order = pop_pairwise_order(&levels[last]);
    double change = fabs(order - pop_pairwise_order(&levels[last - 1]));
    double earlier =
        fabs(pop_pairwise_order(&levels[last - 1]) - pop_pairwise_order(&levels[last - 2]));
    if (isnan(change + earlier))
        return HUGE_VAL;
    double ratio = fmin(change / earlier, 0.85);
    double uncertainty = fmax(2 * change / (1 - fmax(ratio, 0.5)) * fmax(ratio, 0.5), earlier) +
                         pairwise_noise(&levels[last]);
    /* Finer levels that disagree by more than their noise have the last word. */
    for (size_t later = last + 1; later < count; later++) {
        if (!isfinite(levels[later].error))
            return HUGE_VAL;
        double gap =
            fabs(pop_pairwise_order(&levels[later]) - order) - pairwise_noise(&levels[later]);
        uncertainty = fmax(uncertainty, 3 * gap);
    }
    return uncertainty;
}

PopOrderFit pop_order_fit(const PopLevel *levels, size_t count)
{
    PopOrderFit fit = {.uncertainty = HUGE_VAL};
    for (size_t last = 3; last < count; last++) {
        double uncertainty = uncertainty_at(levels, last, count);
        if (uncertainty < fit.uncertainty)
            fit = (PopOrderFit){.order = pop_pairwise_order(&levels[last]),
                                .uncertainty = uncertainty,
                                .last = last};
    }
    fit.settled = fit.uncertainty < MOST_UNCERTAINTY && fit.order - fit.uncertainty > LEAST_ORDER;
    if (!fit.settled)
        return fit;
    fit.first = fit.last - 2;
    while (fit.first > 0 && fabs(pop_pairwise_order(&levels[fit.first]) - fit.order) < ASYMPTOTIC)
        fit.first--;
    fit_line(levels, &fit);
    return fit;
}

PopOrderFit pop_order_trend(const PopLevel *levels, size_t count)
{
    PopOrderFit fit = {.last = count - 1, .first = count};
    while (fit.first > 0 && count - fit.first < TREND_LEVELS &&
           pop_level_is_usable(&levels[fit.first - 1]))
        fit.first--;
    if (count - fit.first < LEAST_TREND_LEVELS)
        return fit;
    fit_line(levels, &fit);
    fit.order = fit.fitted;
    fit.uncertainty = 2 * fit.fitted_uncertainty + 0.05;
    /* Errors that bend one way all along are on their way to some other order, or to none. */
    size_t turns = 0;
    for (size_t i = fit.first + 3; i <= fit.last; i++) {
        double change = pop_pairwise_order(&levels[i]) - pop_pairwise_order(&levels[i - 1]);
        double earlier = pop_pairwise_order(&levels[i - 1]) - pop_pairwise_order(&levels[i - 2]);
        turns += change * earlier < 0;
    }
    fit.settled = turns >= 3 && fit.order - fit.uncertainty > LEAST_ORDER;
    return fit;
}
