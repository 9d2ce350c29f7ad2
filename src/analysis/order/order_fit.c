#include "analysis/order/order_fit.h"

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

/* Pairwise orders near their limit geometrically. Where the last three do so at the rate that one
 * more power of the step gives, the limit is extrapolated; otherwise the last changes bound it. */
static PopOrderFit estimate_at(const PopLevel *levels, size_t last, size_t count)
{
    double order = pop_pairwise_order(&levels[last]);
    double change = order - pop_pairwise_order(&levels[last - 1]);
    double earlier = pop_pairwise_order(&levels[last - 1]) - pop_pairwise_order(&levels[last - 2]);
    double noise = pairwise_noise(&levels[last]);
    double ratio = change / earlier;
    double slowness = fmin(fmax(fabs(ratio), 0.5), 0.85);
    PopOrderFit fit = {
        .order = order,
        .uncertainty = fmax(2 * fabs(change) * slowness / (1 - slowness), fabs(earlier)) + noise,
        .last = last};
    if (ratio > 0.2 && ratio < 0.6 && fabs(change) < 0.1 && fabs(change) > 2 * noise) {
        fit.order += change * ratio / (1 - ratio);
        fit.uncertainty = fabs(change) / 2 + 3 * noise;
    }
    bool is_usable = !isnan(change + earlier);
    /* Finer levels that disagree by more than their noise have the last word. */
    for (size_t later = last + 1; later < count; later++) {
        double gap = fabs(pop_pairwise_order(&levels[later]) - fit.order) - fabs(order - fit.order);
        fit.uncertainty = fmax(fit.uncertainty, 3 * (gap - pairwise_noise(&levels[later])));
        is_usable &= isfinite(levels[later].error) != 0;
    }
    fit.uncertainty = is_usable ? fit.uncertainty : HUGE_VAL;
    return fit;
}

PopOrderFit pop_order_fit(const PopLevel *levels, size_t count)
{
    PopOrderFit fit = {.uncertainty = HUGE_VAL};
    for (size_t last = 3; last < count; last++) {
        PopOrderFit candidate = estimate_at(levels, last, count);
        fit = candidate.uncertainty < fit.uncertainty ? candidate : fit;
    }
    /* With only two pairwise orders above the floor, their difference is all there is to go by. */
    for (size_t last = 2; last + 1 < count && isinf(fit.uncertainty); last++) {
        double order = pop_pairwise_order(&levels[last]);
        double change = fabs(order - pop_pairwise_order(&levels[last - 1]));
        if (change < ASYMPTOTIC && isfinite(levels[last + 1].error) &&
            !pop_level_is_usable(&levels[last + 1]))
            fit = (PopOrderFit){.order = order,
                                .uncertainty = 2 * change + pairwise_noise(&levels[last]) + 0.02,
                                .last = last};
    }
    fit.settled = fit.uncertainty < MOST_UNCERTAINTY && fit.order - fit.uncertainty > LEAST_ORDER;
    if (!fit.settled)
        return fit;
    fit.first = fit.last - 2;
    while (fit.first > 0 && fabs(pop_pairwise_order(&levels[fit.first]) - fit.order) < ASYMPTOTIC)
        fit.first--;
    while (fit.last + 1 < count &&
           fabs(pop_pairwise_order(&levels[fit.last + 1]) - fit.order) < ASYMPTOTIC / 2)
        fit.last++;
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
