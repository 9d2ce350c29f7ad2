#include "proof/sign/last_resort.h"

static _Thread_local PopLastResort current;

PopLastResort pop_set_last_resort(PopLastResort resort)
{
    PopLastResort before = current;
    current = resort;
    return before;
}

bool pop_last_resort_shows(const PopHypotheses *known, PopFraction value, unsigned allowed)
{
    return current.prover == known->prover && value.top && value.bottom &&
           current.shows(current.context, known, value, allowed);
}
