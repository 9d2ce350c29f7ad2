#include "harness/bifurcation/branches.h"

#include "base/number.h"
#include "harness/bifurcation/parameter_scan.h"

#include <math.h>

PopStatus pop_branch_plan(PopSetup *setup, const PopScheme *scheme, PopExpr parameter,
                          const PopBranchPlan **plan, PopError *error)
{
    PopRecipe recipe;
    PopBranchPlan made = {0};
    POP_TRY(pop_setup_recipe(setup, scheme, &recipe, error));
    POP_TRY(pop_family_plan(setup->graph, setup->scenario, recipe.method, parameter, &made.family,
                            error));
    pop_setup_rest_points(setup);
    if (scheme || (made.family->switches->output_count > 0 && !setup->model->delay))
        made.linear = pop_linear_plan(setup->graph, setup->model, recipe.method);
    made.step = scheme ? made.linear : NULL;
    *plan = POP_COPY(setup->arena, PopBranchPlan, &made, 1);
    return POP_OK;
}

static PopTotals totals_at(const PopBranchPlan *plan, const PopCase *one, double value)
{
    const PopCase *other = pop_case_with(one->arena, one, plan->family->parameter, value);
    PopTotals totals =
        pop_find_totals(one->arena, one->setup->rest->invariants, other->slots, other->precision);
    arb_srcptr point = pop_balls_new(one->arena, one->setup->layout.states);
    if (plan->step && totals.count > 0 &&
        pop_totals_kept(plan->step, other->slots, point, &totals, other->precision) < totals.count)
        totals.count = 0;
    return totals;
}

PopBranches pop_branches_new(const PopBranchPlan *plan, const PopCase *one, const double ends[2])
{
    if (!isfinite(ends[1] - ends[0]) || ends[0] == ends[1])
        return (PopBranches){.trouble = "the range must have two finite ends"};
    size_t n = one->setup->layout.states;
    PopTotals totals = totals_at(plan, one, pop_scanned_value(ends, 37, 101));
    PopTotals others = totals_at(plan, one, pop_scanned_value(ends, 71, 101));
    bool are_fixed = totals.count == others.count;
    for (size_t at = 0; are_fixed && at < totals.count * n; at++)
        are_fixed = arb_overlaps(totals.weights + at, others.weights + at) != 0;
    if (!are_fixed)
        return (PopBranches){.trouble = "the weights of a conserved total move with the parameter"};
    if (totals.count == n)
        return (PopBranches){.trouble = "no state ever changes"};
    PopInterval range = {fmin(ends[0], ends[1]), fmax(ends[0], ends[1])};
    PopFamily *family = pop_family_new(one->arena, plan->family, one->inputs, &totals, range);
    family->exact_slots = one->slots;
    return (PopBranches){.family = family};
}

double pop_branch_stride(const PopCase *one)
{
    return one->effort <= POP_ESTIMATED ? 0.05 : 0.015;
}

bool pop_is_worth_drawing(void *context, const PopBranchPoint *point)
{
    (void)context;
    return point->period == 1 || cabs(point->roots[0].value) < 1e3;
}

const char *pop_near_value(const PopBranches *branches, double value, const char *clause)
{
    return pop_format(branches->family->arena, "near %s = %s, %s",
                      branches->family->plan->parameter->name, pop_number_rounded(value, 9).text,
                      clause);
}
