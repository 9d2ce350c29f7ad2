/* Follows one named point through a range. */
#include "harness/bifurcation/branches.h"

#include "base/number.h"
#include "base/work.h"
#include "harness/bifurcation/parameter_scan.h"

#include <math.h>

/* Where a point does not exist at the start of the range, it is looked for at so many values. */
enum { SAMPLES = 48 };

typedef struct {
    PopBranches branches;
    const PopLinearPlan *linear;
    const PopPoint *point;
    const PopCase *one;
    const double *ends;
    PopCourse course;
    /* The point has had a value that is no equilibrium. */
    bool has_strayed;
} Passage;

/* The unknowns at the point, or false if it has no value there. */
static bool read_point(const Passage *passage, double value, double *unknowns)
{
    PopArena *scratch = pop_arena_new();
    const PopFamily *family = passage->branches.family;
    size_t n = family->plan->layout.states;
    const PopCase *other = pop_case_with(scratch, passage->one, family->plan->parameter, value);
    arb_srcptr at = pop_case_values(other, passage->point->coordinates, n);
    double *states = POP_NEW(scratch, double, n);
    bool exists = true;
    for (size_t i = 0; i < n; i++) {
        states[i] = pop_ball_shown(at + i);
        exists &= arb_is_finite(at + i) && isfinite(states[i]);
    }
    pop_family_unknowns(family, states, unknowns);
    /* The totals keep their initial values, and a point elsewhere is on another level. */
    double *lifted = POP_NEW(scratch, double, n);
    pop_family_states(passage->branches.family, unknowns, value, lifted);
    double size = 0;
    for (size_t i = 0; i < n; i++)
        size = fmax(size, fabs(states[i]));
    for (size_t i = 0; exists && i < n; i++)
        if (fabs(lifted[i] - states[i]) > 1e-9 * size)
            unknowns[0] = (double)NAN;
    pop_arena_free(scratch);
    return exists;
}

static bool agrees(const PopStation *station, const double *unknowns, double tolerance)
{
    for (size_t i = 0; i + 1 < station->size; i++)
        if (!(fabs(unknowns[i] - station->z[i]) <=
              tolerance * station->scales[i] + 100 * station->errors[i]))
            return false;
    return true;
}

/* A formula may leave its branch, as one with abs or if can. */
static bool is_the_point(void *context, const PopStation *station)
{
    const Passage *passage = context;
    double *unknowns = POP_NEW(passage->one->arena, double, station->size);
    return read_point(passage, pop_station_parameter(station), unknowns) &&
           agrees(station, unknowns, 1e-6);
}

/* On a switch the family takes a limit in doubles, which a slow drift would pass. */
static bool has_jacobian(const Passage *passage, double value)
{
    const PopFamily *family = passage->branches.family;
    if (!family->is_on_switch || !passage->linear)
        return true;
    PopArena *scratch = pop_arena_new();
    const PopCase *other = pop_case_with(scratch, passage->one, family->plan->parameter, value);
    arb_srcptr at =
        pop_case_values(other, passage->point->coordinates, family->plan->layout.states);
    bool has =
        pop_linearise(scratch, passage->linear, other->slots, at, other->precision).matrix != NULL;
    pop_arena_free(scratch);
    return has;
}

/* It faces along the range. */
static const PopStation *station_for(Passage *passage, double value)
{
    PopFamily *family = passage->branches.family;
    double *unknowns = POP_NEW(family->arena, double, family->count);
    if (!read_point(passage, value, unknowns))
        return NULL;
    pop_family_see(family, 1, unknowns);
    const PopStation *station = pop_station_at(family, 1, unknowns, value);
    if (!station || !agrees(station, unknowns, 1e-11) || !has_jacobian(passage, value)) {
        passage->has_strayed = true;
        return NULL;
    }
    return passage->ends[1] > passage->ends[0] ? station
                                               : pop_station_turned(family->arena, station);
}

static void add_special(PopBranches *branches, PopSpecial special)
{
    *POP_APPEND(branches->family->arena, branches->specials, branches->special_count) = special;
}

/* The start may be degenerate, as a step of 0 is, and yet have a special point close by. */
static const PopStation *first_station(Passage *passage)
{
    static const double shares[] = {0, 1e-12, 1e-9, 1e-6};
    const double *ends = passage->ends;
    double span = ends[1] - ends[0];
    span = ends[0] == 0 ? span : copysign(fmin(fabs(span), 1e3 * fabs(ends[0])), span);
    const PopStation *unclear = NULL;
    for (size_t k = 0; k < POP_COUNT(shares); k++) {
        const PopStation *station = station_for(passage, ends[0] + shares[k] * span);
        if (station && station->unclear == 0) {
            PopSpecial doubt = pop_doubt_at_end(passage->branches.family, station);
            if (k > 0 && doubt.kinds)
                add_special(&passage->branches, doubt);
            passage->has_strayed = false;
            return station;
        }
        unclear = unclear ? unclear : station;
    }
    return unclear;
}

static const PopStation *last_of(const PopLeg *leg)
{
    return leg->stations[leg->station_count - 1];
}

static PopLeg follow(PopBranches *branches, const PopStation *start, PopCourse course)
{
    PopLeg leg = pop_follow_branch(branches->family, start, course);
    *POP_APPEND(branches->family->arena, branches->legs, branches->leg_count) = leg;
    double value = pop_station_parameter(last_of(&leg));
    if (leg.end == POP_LEG_LOST || (leg.end == POP_LEG_REFUSED && pop_work_is_spent()))
        branches->trouble =
            pop_near_value(branches, value,
                           pop_work_is_spent() ? "following the branch has spent its budget"
                                               : "the branch cannot be followed");
    else if (leg.end == POP_LEG_REFUSED)
        branches->trouble =
            pop_near_value(branches, value, "the point's formula leaves its branch");
    return leg;
}

static void go_back(Passage *passage, const PopStation *start)
{
    PopBranches *branches = &passage->branches;
    PopCourse course = passage->course;
    course.wanted = 0;
    PopLeg leg = follow(branches, pop_station_turned(branches->family->arena, start), course);
    for (size_t k = leg.special_count; !branches->trouble && k-- > 0;)
        add_special(branches, leg.specials[k]);
}

/* The first value beyond `covered` at which the point exists. */
static const PopStation *find_further(Passage *passage, double covered)
{
    const double *ends = passage->ends;
    const PopStation *station = NULL;
    for (size_t k = 0; k < SAMPLES && (!station || station->unclear > 0); k++) {
        double value = pop_scanned_value(ends, 100 * k + 87, (size_t)100 * SAMPLES);
        station = (value - covered) * (ends[1] - ends[0]) > 0 ? station_for(passage, value) : NULL;
    }
    return station;
}

/* A near point is surest close to the case's own value, and is followed both ways from there. */
static const PopStation *find_anchor(Passage *passage)
{
    const PopFamily *family = passage->branches.family;
    double own = passage->one->inputs[family->plan->parameter->variable.index];
    for (int digits = 6; digits > 0; digits -= 2) {
        double inset = pow(10, -digits) * (family->high - family->low);
        const PopStation *station = station_for(
            passage, fmin(fmax(own + inset / 3, family->low + inset), family->high - inset));
        if (station && station->unclear == 0) {
            passage->has_strayed = false;
            return station;
        }
    }
    return NULL;
}

/* Returns how far the range has been covered, or NaN if there is no need to go on. */
static double go_on(Passage *passage, const PopStation *start)
{
    PopBranches *branches = &passage->branches;
    PopLeg leg = follow(branches, start, passage->course);
    for (size_t k = 0; k < leg.special_count; k++)
        add_special(branches, leg.specials[k]);
    if (leg.end != POP_LEG_TURNED && leg.end != POP_LEG_RUNS_OFF)
        return (double)NAN;
    bool turns = leg.end == POP_LEG_TURNED;
    double covered = turns ? pop_special_parameter(&leg.specials[leg.special_count - 1])
                           : pop_station_parameter(last_of(&leg));
    branches->ending = pop_near_value(
        branches, covered,
        pop_format(passage->one->arena, "%s %s", passage->point->name,
                   turns ? "ends, since its branch turns back" : "runs off to infinity"));
    return passage->point->is_near ? (double)NAN : covered;
}

PopBranches pop_pass_along(const PopBranchPlan *plan, const PopPoint *point, const PopCase *one,
                           const double ends[2], unsigned wanted)
{
    Passage passage = {.branches = pop_branches_new(plan, one, ends),
                       .linear = plan->linear,
                       .point = point,
                       .one = one,
                       .ends = ends};
    PopBranches *branches = &passage.branches;
    if (branches->trouble)
        return *branches;
    passage.course = (PopCourse){pop_branch_stride(one), wanted, true,
                                 point->is_near ? NULL : is_the_point, &passage};
    const PopStation *start = point->is_near ? find_anchor(&passage) : NULL;
    if (start)
        go_back(&passage, start);
    else
        start = first_station(&passage);
    double covered = start && !branches->trouble ? go_on(&passage, start) : ends[0];
    while (!isnan(covered) && !branches->trouble) {
        start = find_further(&passage, covered);
        if (passage.has_strayed || (!start && branches->leg_count == 0))
            branches->trouble = pop_format(
                one->arena, "in that range %s %s", point->name,
                passage.has_strayed ? "is somewhere no equilibrium, or has no regular Jacobian"
                                    : "is nowhere found");
        if (!start && pop_work_is_spent())
            branches->trouble = "looking for the point has spent the budget";
        if (!start || branches->trouble)
            break;
        go_back(&passage, start);
        covered = branches->trouble ? (double)NAN : go_on(&passage, start);
    }
    return *branches;
}

const PopSpecial *pop_first_special(const PopBranches *branches, size_t first, unsigned kinds)
{
    for (size_t k = first; k < branches->special_count; k++)
        if (branches->specials[k].kinds & kinds)
            return &branches->specials[k];
    return NULL;
}

const PopSpecial *pop_double_period(PopBranches *branches, const PopCase *one, PopSpecial flip,
                                    bool goes_on)
{
    size_t period = 2 * flip.before->period;
    const PopStation *start = flip.is_simple ? pop_branch_off(branches->family, &flip, 1) : NULL;
    branches->trouble = branches->ending = NULL;
    if (!start) {
        branches->trouble = pop_near_value(
            branches, pop_special_parameter(&flip),
            period * branches->family->count > POP_MOST_UNKNOWNS
                ? "the doubled cycle has more than 256 unknowns"
                : pop_format(one->arena, "no cycle of period %zu is found to start", period));
        return NULL;
    }
    size_t first = branches->special_count;
    PopLeg leg = follow(branches, start,
                        (PopCourse){.longest_step = pop_branch_stride(one),
                                    .wanted = goes_on ? 0 : POP_FLIP,
                                    .admits = goes_on ? pop_is_worth_drawing : NULL});
    for (size_t k = 0; k < leg.special_count; k++)
        add_special(branches, leg.specials[k]);
    return pop_first_special(branches, first, POP_FLIP);
}
