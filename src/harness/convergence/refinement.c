#include "harness/convergence/refinement.h"

#include "base/number.h"

#include <math.h>

/* The uncertainty that is good enough, at each effort. */
static const double GOOD_ENOUGH[] = {0.01, 0.01, 0.003, 0.0005};

const char *pop_refinement_target(PopArena *arena, const PopSolution *solution,
                                  bool is_manufactured)
{
    if (!solution)
        return "the reference solution";
    return is_manufactured ? pop_format(arena, "the manufactured solution %s", solution->name)
                           : solution->name;
}

void pop_refinement_take_level(PopRefinement *refinement)
{
    const PopLevel *level = &refinement->levels[refinement->count++];
    refinement->reached_floor = isfinite(level->error) && !pop_level_is_usable(level);
    refinement->fit = pop_order_fit(refinement->levels, refinement->count);
}

/* The solutions agree more and more with each other, and no more with the truth. */
static bool has_other_limit(const PopRefinement *refinement)
{
    for (size_t k = refinement->count - 3;
         refinement->count >= POP_LEAST_LEVELS && k < refinement->count; k++) {
        const PopLevel *level = &refinement->levels[k];
        double change = refinement->runs[k].change;
        if (!pop_level_is_usable(level) || !(change < 0.05 * level->error) ||
            !(change < 0.8 * refinement->runs[k - 1].change || change < 10 * level->noise))
            return false;
    }
    return refinement->count >= POP_LEAST_LEVELS;
}

static bool fails_to_shrink(const PopRefinement *refinement)
{
    if (refinement->count < POP_LEAST_LEVELS + 3)
        return false;
    const PopLevel *last = &refinement->levels[refinement->count - 1];
    return !(last->error < 0.9 * last[-2].error) && !(last[-1].error < 0.9 * last[-3].error);
}

static void conclude(PopRefinement *refinement, PopConvergence outcome, const char *summary)
{
    refinement->outcome = outcome;
    refinement->summary = summary;
}

bool pop_refinement_is_done(PopRefinement *refinement, const PopCase *one, const char *cause,
                            double expected_order)
{
    PopArena *arena = one->arena;
    if (cause && has_other_limit(refinement))
        conclude(
            refinement, POP_CONVERGES_ELSEWHERE,
            pop_format(arena, "it converges to something else, %s away, since %s",
                       pop_number_rounded(refinement->levels[refinement->count - 1].error, 3).text,
                       cause));
    else if (cause && fails_to_shrink(refinement))
        conclude(refinement, POP_DOES_NOT_CONVERGE,
                 pop_format(arena, "it does not converge, since %s", cause));
    if (refinement->summary)
        return true;
    /* An order above the truncation order may hide a small term that takes over later. */
    bool is_too_good = cause || refinement->fit.order > expected_order + 0.3;
    return refinement->reached_floor || refinement->count == POP_MOST_LEVELS ||
           (refinement->fit.settled && !is_too_good && refinement->count >= POP_LEAST_LEVELS &&
            refinement->fit.uncertainty <= GOOD_ENOUGH[one->effort]);
}

void pop_refinement_summarise(PopRefinement *refinement, const PopCase *one, const char *cause)
{
    PopArena *arena = one->arena;
    if (!refinement->fit.settled && !cause)
        refinement->fit = pop_order_trend(refinement->levels, refinement->count);
    const PopOrderFit *fit = &refinement->fit;
    size_t usable = 0;
    for (size_t k = 0; k < refinement->count; k++)
        usable +=
            !isfinite(refinement->levels[k].error) || pop_level_is_usable(&refinement->levels[k]);
    if (fit->settled && (!cause || refinement->reached_floor))
        conclude(refinement, POP_CONVERGES,
                 pop_format(arena, "the order settles at %.3f +- %.3f, for %s from %s down to %s",
                            fit->order, fmax(fit->uncertainty, 0.001), refinement->variable,
                            pop_number_rounded(refinement->levels[fit->first].step, 3).text,
                            pop_number_rounded(refinement->levels[fit->last].step, 3).text));
    else if (usable == 0)
        conclude(
            refinement, POP_IS_EXACT,
            "the error is at the level of round-off even for long steps, so no order can be seen");
    else
        conclude(refinement, POP_UNSETTLED,
                 pop_format(
                     arena, "the order has not settled by %s = %s, where %s", refinement->variable,
                     pop_number_rounded(refinement->levels[refinement->count - 1].step, 3).text,
                     refinement->reached_floor ? "round-off or the reference's own error takes over"
                                               : "the budget of work runs out"));
    if (refinement->outcome == POP_UNSETTLED && cause)
        refinement->summary = pop_format(arena, "%s, and %s", refinement->summary, cause);
}
