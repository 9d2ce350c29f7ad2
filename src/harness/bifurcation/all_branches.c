#include "harness/bifurcation/all_branches.h"

#include "analysis/equilibrium/equilibria.h"
#include "harness/bifurcation/parameter_scan.h"

#include <math.h>
#include <stdlib.h>

enum { SEED_VALUES = 7, STARTS_PER_STATE = 60, MOST_BRANCHES = 60, LONGEST_PERIOD = 64 };

typedef struct {
    PopBranches branches;
    const PopCase *one;
    PopCourse course;
    double *lows, *highs, *states;
    /* The special points before this one have been branched off from. */
    size_t explored;
} BranchSearch;

/* A little beyond a bound, so that the branch point on it is passed. */
static bool is_in_range(const BranchSearch *search, const PopBranchPoint *point, double slack)
{
    PopFamily *family = search->branches.family;
    double largest = 0;
    for (size_t i = 0; i < family->count; i++)
        largest = fmax(largest, family->floors[i]);
    for (size_t phase = 0; phase < point->period; phase++) {
        pop_family_states(family, point->z + phase * family->count,
                          pop_branch_point_parameter(point), search->states);
        for (size_t i = 0; i < family->plan->layout.states; i++)
            if (fmin(search->states[i] - search->lows[i], search->highs[i] - search->states[i]) <
                -slack * largest)
                return false;
    }
    return true;
}

static bool admits(void *context, const PopBranchPoint *point)
{
    return is_in_range(context, point, 1e-2) && pop_is_worth_drawing(NULL, point);
}

/* The least distance over the phases at which a cycle may start. */
static double distance_to(const PopBranchPoint *point, const double *z)
{
    size_t last = point->size - 1;
    double least = HUGE_VAL;
    for (size_t shift = 0; shift < last; shift += last / point->period) {
        double sum = pow((z[last] - point->z[last]) / point->scales[last], 2);
        for (size_t i = 0; i < last; i++)
            sum += pow((z[(i + shift) % last] - point->z[i]) / point->scales[i], 2);
        least = fmin(least, sum);
    }
    return sqrt(least);
}

static bool lies_on(PopFamily *family, const PopLeg *leg, const PopBranchPoint *point)
{
    double value = pop_branch_point_parameter(point);
    double *guess = POP_NEW(family->arena, double, point->size);
    for (size_t k = 1; k < leg->point_count && leg->points[0]->period == point->period; k++) {
        const PopBranchPoint *a = leg->points[k - 1];
        const PopBranchPoint *b = leg->points[k];
        double share = (value - pop_branch_point_parameter(a)) /
                       (pop_branch_point_parameter(b) - pop_branch_point_parameter(a));
        if (!(share >= -0.1 && share <= 1.1))
            continue;
        for (size_t i = 0; i < point->size; i++)
            guess[i] = a->z[i] + share * (b->z[i] - a->z[i]);
        const PopBranchPoint *there = distance_to(point, guess) < 0.05
                                          ? pop_branch_point_at(family, point->period, guess, value)
                                          : NULL;
        if (there && distance_to(point, there->z) < 1e-5)
            return true;
    }
    return false;
}

static void take_special(PopBranches *branches, const PopSpecial *special)
{
    for (PopSpecial *known = branches->specials;
         known < branches->specials + branches->special_count; known++) {
        PopBranchPoint there = *known->before;
        there.z = known->z;
        if (there.period != special->before->period ||
            distance_to(&there, special->z) >
                (known->is_simple && special->is_simple ? 1e-7 : 5e-3))
            continue;
        if (special->is_simple && !known->is_simple)
            *known = *special;
        if (known->kinds & special->kinds)
            return;
    }
    *POP_APPEND(branches->family->arena, branches->specials, branches->special_count) = *special;
}

/* Drops all but one of the points that lie beyond a bound. */
static void trim(const BranchSearch *search, PopLeg *leg)
{
    while (leg->point_count > 2 && !is_in_range(search, leg->points[leg->point_count - 2], 1e-9))
        leg->point_count--;
}

/* A cycle that leaves a flip has that flip as its `origin`, and is followed one way only. */
static void follow(BranchSearch *search, const PopBranchPoint *start, const PopSpecial *origin)
{
    PopBranches *branches = &search->branches;
    PopFamily *family = branches->family;
    if (!start || !is_in_range(search, start, 1e-9) ||
        pop_branch_point_parameter(start) < family->low ||
        pop_branch_point_parameter(start) > family->high)
        return;
    for (size_t k = 0; k < branches->leg_count; k++)
        if (lies_on(family, &branches->legs[k], start))
            return;
    if (branches->leg_count == MOST_BRANCHES) {
        branches->trouble = "there are more branches than the 60 that are followed";
        return;
    }
    PopLeg halves[] = {{0}, pop_follow_branch(family, start, search->course)};
    if (!origin && halves[1].end != POP_LEG_CLOSED)
        halves[0] = pop_follow_branch(family, pop_branch_point_turned(family->arena, start),
                                      search->course);
    PopLeg whole = {.end = halves[0].end == POP_LEG_LOST ? POP_LEG_LOST : halves[1].end};
    trim(search, &halves[0]);
    trim(search, &halves[1]);
    if (origin) {
        PopBranchPoint *first = pop_branch_point_turned(family->arena, start);
        for (size_t i = 0; i < first->size; i++)
            first->z[i] = i + 1 < first->size ? origin->z[i % (origin->before->size - 1)]
                                              : pop_special_parameter(origin);
        *POP_APPEND(family->arena, whole.points, whole.point_count) = first;
    }
    for (size_t k = halves[0].point_count; k-- > 1;)
        *POP_APPEND(family->arena, whole.points, whole.point_count) = halves[0].points[k];
    for (size_t k = 0; k < halves[1].point_count; k++)
        *POP_APPEND(family->arena, whole.points, whole.point_count) = halves[1].points[k];
    for (size_t half = 0; half < 2; half++) {
        for (size_t k = 0; k < halves[half].special_count; k++) {
            *POP_APPEND(family->arena, whole.specials, whole.special_count) =
                halves[half].specials[k];
            take_special(branches, &halves[half].specials[k]);
        }
        if (halves[half].end == POP_LEG_LOST && !branches->trouble)
            branches->trouble = pop_near_value(
                branches,
                pop_branch_point_parameter(halves[half].points[halves[half].point_count - 1]),
                "a branch cannot be followed");
    }
    *POP_APPEND(family->arena, branches->legs, branches->leg_count) = whole;
}

static void branch_off(BranchSearch *search)
{
    PopBranches *branches = &search->branches;
    for (; search->explored < branches->special_count; search->explored++) {
        PopSpecial special = branches->specials[search->explored];
        if (special.doubt || !special.is_simple)
            continue;
        /* The flips of cycles that are unstable anyway have no end. */
        size_t period = special.before->period;
        bool matters = period == 1 || special.before->growing * special.after->growing == 0;
        if (special.kinds == POP_FLIP && matters && 2 * period <= LONGEST_PERIOD)
            follow(search, pop_branch_off(branches->family, &special, 1), &special);
        for (int side = -1; side <= 1 && special.kinds == POP_BRANCH_POINT; side += 2)
            follow(search, pop_branch_off(branches->family, &special, side), NULL);
    }
}

static void start_from(BranchSearch *search, size_t period, const double *states, double value)
{
    PopFamily *family = search->branches.family;
    double *unknowns = POP_NEW(family->arena, double, period * family->count);
    for (size_t phase = 0; phase < period; phase++)
        pop_family_unknowns(family, states + phase * family->plan->layout.states,
                            unknowns + phase * family->count);
    pop_family_see(family, period, unknowns);
    follow(search, pop_branch_point_at(family, period, unknowns, value), NULL);
}

static void start_from_equilibria(BranchSearch *search, double value)
{
    const PopCase *one = search->one;
    size_t n = one->setup->layout.states;
    PopArena *scratch = pop_arena_new();
    const PopCase *other =
        pop_case_with(scratch, one, search->branches.family->plan->parameter, value);
    double *states = POP_NEW(scratch, double, n);
    PopEquilibria found = n > POP_MOST_STATES_FOR_EQUILIBRIA
                              ? (PopEquilibria){0}
                              : pop_find_equilibria(scratch, one->setup->rest, other->slots,
                                                    other->precision, STARTS_PER_STATE * (n + 1));
    for (size_t k = 0; k < found.count; k++) {
        for (size_t i = 0; i < n; i++)
            states[i] = pop_ball_shown(found.items[k].x + i);
        start_from(search, 1, states, value);
    }
    pop_arena_free(scratch);
}

static int by_parameter(const void *left, const void *right)
{
    double a = pop_special_parameter(left);
    double b = pop_special_parameter(right);
    const PopSpecial *first = left;
    const PopSpecial *second = right;
    if (fabs(a - b) <= pop_special_error(first) + pop_special_error(second))
        return (first->z[0] > second->z[0]) - (first->z[0] < second->z[0]);
    return (a > b) - (a < b);
}

PopBranches pop_find_all_branches(const PopBranchPlan *plan, const PopCase *one,
                                  const double ends[2], const PopDiagram *diagram)
{
    const PopModel *model = one->setup->model;
    size_t n = model->state_count;
    double *room = POP_NEW(one->arena, double, 3 * n);
    BranchSearch search = {.branches = pop_branches_new(plan, one, ends),
                           .one = one,
                           .course = {.longest_step = 0.03, .admits = admits, .context = &search},
                           .lows = room,
                           .highs = room + n,
                           .states = room + 2 * n};
    if (search.branches.trouble)
        return search.branches;
    for (size_t i = 0; i < n; i++) {
        search.lows[i] = pop_ball_value(pop_case_values(one, &model->states[i].low, 1));
        search.highs[i] = pop_ball_value(pop_case_values(one, &model->states[i].high, 1));
    }
    for (size_t k = 0; k < SEED_VALUES; k++)
        start_from_equilibria(&search, pop_scanned_value(ends, 3 + k * 166, 1003));
    branch_off(&search);
    for (const PopDiagramColumn *column = diagram->columns;
         column < diagram->columns + diagram->count; column++) {
        if (column->cycle_length > 0 &&
            column->cycle_length * search.branches.family->count <= POP_MOST_UNKNOWNS)
            start_from(&search, column->cycle_length, column->cycle, column->value);
        branch_off(&search);
    }
    if (search.branches.special_count > 0)
        qsort(search.branches.specials, search.branches.special_count, sizeof(PopSpecial),
              by_parameter);
    return search.branches;
}

/* The value of a special point between two points, or else NaN. */
static double cut_between(const PopLeg *leg, const PopBranchPoint *a, const PopBranchPoint *b)
{
    for (const PopSpecial *special = leg->specials; special < leg->specials + leg->special_count;
         special++)
        if (!special->doubt && ((special->before == a && special->after == b) ||
                                (special->before == b && special->after == a)))
            return pop_special_parameter(special);
    return (double)NAN;
}

static const PopBranchPoint *nearest_to(const PopLeg *leg, size_t first, size_t end, double value)
{
    const PopBranchPoint *nearest = leg->points[first];
    for (size_t k = first; k < end; k++)
        if (fabs(pop_branch_point_parameter(leg->points[k]) - value) <
            fabs(pop_branch_point_parameter(nearest) - value))
            nearest = leg->points[k];
    return nearest;
}

void pop_tabulate_branches(const PopBranches *branches, PopEvidence *evidence)
{
    PopFamily *family = branches->family;
    const PopColumn columns[] = {
        {"Branch", POP_COLUMN_COUNT},
        {pop_format(family->arena, "From %s", family->plan->parameter->name), POP_COLUMN_VALUE},
        {"To", POP_COLUMN_VALUE},
        {"Stability", POP_COLUMN_TEXT},
        {"Midway", POP_COLUMN_TEXT},
        {"Period", POP_COLUMN_COUNT}};
    PopTable *table = pop_evidence_table(evidence, "Branches, from one special point to the next",
                                         columns, POP_COUNT(columns) - !family->plan->is_step);
    for (const PopLeg *leg = branches->legs; leg < branches->legs + branches->leg_count; leg++) {
        double from = pop_branch_point_parameter(leg->points[0]);
        for (size_t first = 0, k = 1; k <= leg->point_count; k++) {
            double to = k == leg->point_count
                            ? pop_branch_point_parameter(leg->points[k - 1])
                            : cut_between(leg, leg->points[k - 1], leg->points[k]);
            if (isnan(to))
                continue;
            const PopBranchPoint *middle = nearest_to(leg, first, k, (from + to) / 2);
            /* The stub beyond a bound is left out. */
            if (k > first + 1 || (first > 0 && k < leg->point_count))
                pop_table_add_row(evidence, table,
                                  (PopCell[]){{.number = (double)(leg - branches->legs + 1)},
                                              {.number = from},
                                              {.number = to},
                                              {.text = middle->growing > 0   ? "unstable"
                                                       : middle->unclear > 0 ? "neutral"
                                                                             : "stable"},
                                              {.text = pop_branch_point_text(family, middle)},
                                              {.number = (double)middle->period}});
            first = k;
            from = to;
        }
    }
}
