#include "eval/lookback.h"

#include <math.h>

static const double SAFETY = 4;

double pop_look_back(const PopLookback *lookback, PopExpr node, double time, double hint)
{
    return lookback->read && !isnan(time)
               ? lookback->read(lookback->past, pop_track_of(node), time, hint)
               : (double)NAN;
}

double pop_lookback_error(const PopLookback *lookback, PopExpr node, double time, double hint,
                          double value, double blur)
{
    if (isnan(value))
        return value;
    PopTrack track = pop_track_of(node);
    double error = lookback->accuracy * fabs(value);
    if (lookback->twin)
        error += SAFETY * fabs(lookback->read(lookback->twin, track, time, hint) - value);
    track.order++;
    double slope = blur > 0 && !pop_track_is_integral(track)
                       ? lookback->read(lookback->past, track, time, hint)
                       : 0;
    return error + (isfinite(slope) ? blur * fabs(slope) : 0);
}
