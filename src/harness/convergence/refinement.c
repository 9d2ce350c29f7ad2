#include "harness/convergence/refinement.h"

#include "base/number.h"

#include <math.h>

/* The uncertainty that is good enough, at each effort. */
static const double GOOD_ENOUGH[] = {0.01, 0.01, 0.003, 0.0005};

const char *pop_ladder_target(PopArena *arena, const PopSolution *solution, bool is_manufactured)
{
    if (!solution)
        return "the reference solution";
    return is_manufactured ? pop_format(arena, "the manufactured solution %s", solution->name)
                           : solution->name;
}

void pop_ladder_take_level(PopLadder *ladder)
{
    const PopLevel *level = &ladder->levels[ladder->count++];
    ladder->reached_floor = isfinite(level->error) && !pop_level_is_usable(level);
    ladder->fit = pop_order_fit(ladder->levels, ladder->count);
}

/* The solutions agree more and more with each other, and no more with the truth. */
static bool has_other_limit(const PopLadder *ladder)
{
    for (size_t k = ladder->count - 3; ladder->count >= POP_LEAST_LEVELS && k < ladder->count;
         k++) {
        const PopLevel *level = &ladder->levels[k];
        double change = ladder->rungs[k].change;
        if (!pop_level_is_usable(level) || !(change < 0.05 * level->error) ||
            !(change < 0.8 * ladder->rungs[k - 1].change || change < 10 * level->noise))
            return false;
    }
    return ladder->count >= POP_LEAST_LEVELS;
}

static bool fails_to_shrink(const PopLadder *ladder)
{
    if (ladder->count < POP_LEAST_LEVELS + 3)
        return false;
    const PopLevel *last = &ladder->levels[ladder->count - 1];
    return !(last->error < 0.9 * last[-2].error) && !(last[-1].error < 0.9 * last[-3].error);
}

static void conclude(PopLadder *ladder, PopConvergence outcome, const char *summary)
{
    ladder->outcome = outcome;
    ladder->summary = summary;
}

bool pop_ladder_is_done(PopLadder *ladder, const PopCase *one, const char *cause,
                        double expected_order)
{
    PopArena *arena = one->arena;
    if (cause && has_other_limit(ladder))
        conclude(ladder, POP_CONVERGES_ELSEWHERE,
                 pop_format(arena, "it converges to something else, %s away, since %s",
                            pop_number_rounded(ladder->levels[ladder->count - 1].error, 3).text,
                            cause));
    else if (cause && fails_to_shrink(ladder))
        conclude(ladder, POP_DOES_NOT_CONVERGE,
                 pop_format(arena, "it does not converge, since %s", cause));
    if (ladder->summary)
        return true;
    /* An order above the truncation order may hide a small term that takes over later. */
    bool is_too_good = cause || ladder->fit.order > expected_order + 0.3;
    return ladder->reached_floor || ladder->count == POP_MOST_LEVELS ||
           (ladder->fit.settled && !is_too_good && ladder->count >= POP_LEAST_LEVELS &&
            ladder->fit.uncertainty <= GOOD_ENOUGH[one->effort]);
}

void pop_ladder_summarise(PopLadder *ladder, const PopCase *one, const char *cause)
{
    PopArena *arena = one->arena;
    if (!ladder->fit.settled && !cause)
        ladder->fit = pop_order_trend(ladder->levels, ladder->count);
    const PopOrderFit *fit = &ladder->fit;
    size_t usable = 0;
    for (size_t k = 0; k < ladder->count; k++)
        usable += !isfinite(ladder->levels[k].error) || pop_level_is_usable(&ladder->levels[k]);
    if (fit->settled && (!cause || ladder->reached_floor))
        conclude(ladder, POP_CONVERGES,
                 pop_format(arena, "the order settles at %.3f +- %.3f, for %s from %s down to %s",
                            fit->order, fmax(fit->uncertainty, 0.001), ladder->variable,
                            pop_number_rounded(ladder->levels[fit->first].step, 3).text,
                            pop_number_rounded(ladder->levels[fit->last].step, 3).text));
    else if (usable == 0)
        conclude(
            ladder, POP_IS_EXACT,
            "the error is at the level of round-off even for long steps, so no order can be seen");
    else
        conclude(
            ladder, POP_UNSETTLED,
            pop_format(arena, "the order has not settled by %s = %s, where %s", ladder->variable,
                       pop_number_rounded(ladder->levels[ladder->count - 1].step, 3).text,
                       ladder->reached_floor ? "round-off or the reference's own error takes over"
                                             : "the budget of work runs out"));
    if (ladder->outcome == POP_UNSETTLED && cause)
        ladder->summary = pop_format(arena, "%s, and %s", ladder->summary, cause);
}
