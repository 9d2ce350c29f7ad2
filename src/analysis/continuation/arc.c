#include "analysis/continuation/arc.h"

#include "base/work.h"

#include <math.h>

enum { MOST_WORK = 60000 };

/* Widths by the scales: of a bracket that is handed on to be located; of one that is not divided;
 * and of one in which the equations may be too singular to solve. */
static const double BRACKET = 1e-3, ATOM = 1e-10, SINGULAR = 2e-3;

bool pop_continues(const PopBranchPoint *known, const PopBranchPoint *next, const double *guess,
                   double reach)
{
    double noise = sqrt(pop_branch_point_product(known, next->errors, next->errors));
    double lengths = pop_branch_point_product(known, next->tangent, next->tangent) *
                     pop_branch_point_product(known, known->tangent, known->tangent);
    return pop_branch_point_distance(next, guess) <= 0.1 * reach + 10 * noise &&
           pop_branch_point_product(known, known->tangent, next->tangent) > 0.97 * sqrt(lengths);
}

static bool has_merged(const PopBranchPoint *point)
{
    size_t half = (point->size - 1) / 2;
    for (size_t i = 0; i < half; i++)
        if (fabs(point->z[i] - point->z[half + i]) > 4 * SINGULAR * point->scales[i])
            return false;
    return point->period % 2 == 0;
}

void pop_survey_add(PopSurvey *survey, PopSpecial special)
{
    PopLeg *leg = &survey->leg;
    const PopFamily *family = survey->family;
    double room = fmin(pop_special_parameter(&special) - family->low,
                       family->high - pop_special_parameter(&special));
    if (leg->end != POP_LEG_GOES_ON)
        return;
    if (room < -pop_special_error(&special)) {
        leg->end = POP_LEG_AT_END;
        return;
    }
    if (special.turns && !special.is_simple && has_merged(special.before)) {
        leg->end = POP_LEG_MERGED;
        return;
    }
    if (!special.doubt && room <= pop_special_error(&special))
        special.doubt = "it lies too close to an end of the range to tell on which side";
    const PopSpecial *last = leg->special_count > 0 ? &leg->specials[leg->special_count - 1] : NULL;
    if (last && last->doubt && last->doubt == special.doubt && last->after == special.before &&
        last->kinds == special.kinds)
        leg->specials[leg->special_count - 1].after = special.after;
    else
        *POP_APPEND(family->arena, leg->specials, leg->special_count) = special;
    if (special.kinds & survey->course.wanted)
        leg->end = POP_LEG_FOUND;
    else if (special.turns && survey->course.stops_at_turn)
        leg->end = POP_LEG_TURNED;
}

static void add_branch_point(PopSurvey *survey, const PopBranchPoint *point)
{
    PopLeg *leg = &survey->leg;
    if (leg->end == POP_LEG_GOES_ON && survey->course.admits &&
        !survey->course.admits(survey->course.context, point))
        leg->end = POP_LEG_REFUSED;
    if (leg->end == POP_LEG_GOES_ON)
        *POP_APPEND(survey->family->arena, leg->points, leg->point_count) = point;
}

static void add_doubt(PopSurvey *survey, const PopBranchPoint *a, const PopBranchPoint *b,
                      unsigned kinds, const char *doubt)
{
    PopSpecial special = pop_special_between(survey->family->arena, a, b);
    special.kinds = kinds;
    special.doubt = doubt;
    pop_survey_add(survey, special);
}

static bool crosses(const PopBranchPoint *a, const PopBranchPoint *b, size_t k)
{
    return pop_root_side(&a->roots[k]) * pop_root_side(&b->roots[k]) < 0;
}

static size_t crossing_count(const PopBranchPoint *a, const PopBranchPoint *b)
{
    size_t count = 0;
    for (size_t k = 0; k < a->order; k++)
        count += crosses(a, b, k);
    return count;
}

static size_t roots_of_kind(unsigned kinds)
{
    return kinds & (POP_HOPF | POP_NEIMARK_SACKER) ? 2 : 1;
}

/* Whether the roots that cross are one real root or one pair, at both ends. */
static bool is_simple(const PopFamily *family, const PopBranchPoint *a, const PopBranchPoint *b,
                      size_t k)
{
    unsigned kinds = pop_kinds_of_root(family, &a->roots[k]);
    return kinds == pop_kinds_of_root(family, &b->roots[k]) &&
           crossing_count(a, b) == roots_of_kind(kinds);
}

static void add_crossing(PopSurvey *survey, const PopBranchPoint *a, const PopBranchPoint *b,
                         size_t k)
{
    PopFamily *family = survey->family;
    PopSpecial special = pop_special_between(family->arena, a, b);
    special.kinds = pop_kinds_of_root(family, &a->roots[k]);
    special.is_simple = is_simple(family, a, b, k);
    special.root = CMPLX(creal(a->roots[k].value), fabs(cimag(a->roots[k].value)));
    special.root_error = cabs(a->roots[k].value - b->roots[k].value) + a->roots[k].blur;
    /* A double real root is split into a narrow pair by round-off. */
    if (!special.is_simple && roots_of_kind(special.kinds) == 2 &&
        cimag(special.root) < 1e-5 * survey->root_size) {
        add_doubt(survey, a, b, POP_ANY_KIND, "a double root crosses the boundary");
        return;
    }
    if (special.is_simple)
        pop_locate_special(family, &special, k);
    if (special.kinds & POP_FOLD)
        special.kinds = special.turns ? POP_FOLD : POP_BRANCH_POINT;
    if (special.kinds == POP_BRANCH_POINT && !pop_special_is_at_rest(family, &special)) {
        special.kinds = POP_ANY_KIND;
        special.doubt = "two branches come very close without meeting";
    }
    pop_survey_add(survey, special);
}

static size_t nearest_root(const PopBranchPoint *point)
{
    size_t nearest = 0;
    for (size_t k = 1; k < point->order; k++)
        if (fabs(point->roots[k].excess) < fabs(point->roots[nearest].excess))
            nearest = k;
    return nearest;
}

/* No root changes sides. If the branch turns all the same, it is the bent one of a pitchfork. */
static void conclude_touch(PopSurvey *survey, const PopBranchPoint *a, const PopBranchPoint *b)
{
    const PopBranchPointRoot *root = &a->roots[nearest_root(a)];
    PopSpecial special = pop_special_between(survey->family->arena, a, b);
    bool is_near = fabs(root->excess) <= 1e-4 * survey->root_size + 1e3 * root->blur;
    for (size_t k = 0; k < a->order; k++)
        if (fabs(a->roots[k].excess) <= 1e3 * (fabs(root->excess) + root->blur))
            special.kinds |= pop_kinds_of_root(survey->family, &a->roots[k]);
    special.root = root->value;
    if (special.turns && is_near && special.kinds == (POP_FOLD | POP_BRANCH_POINT))
        special.kinds = POP_BRANCH_POINT;
    else
        special.doubt = is_near ? "a root touches the boundary, and may or may not cross it"
                                : "the branch turns at a corner";
    if (is_near || special.turns)
        pop_survey_add(survey, special);
}

/* Between points that cannot be brought closer. */
static void conclude(PopSurvey *survey, const PopBranchPoint *a, const PopBranchPoint *b)
{
    unsigned done = 0;
    for (size_t k = 0; k < a->order; k++) {
        unsigned kinds = pop_kinds_of_root(survey->family, &a->roots[k]);
        if (!crosses(a, b, k) || (done & kinds))
            continue;
        done |= kinds;
        if (fabs(a->roots[k].excess - b->roots[k].excess) >
                1e-4 * survey->root_size + 1e3 * a->roots[k].blur ||
            kinds != pop_kinds_of_root(survey->family, &b->roots[k])) {
            add_doubt(survey, a, b, POP_ANY_KIND, "the roots change in no simple crossing");
            return;
        }
        add_crossing(survey, a, b, k);
    }
    if (!done)
        conclude_touch(survey, a, b);
}

typedef struct {
    const PopBranchPoint *point;
    double share;
    /* Some trial converged, if only to where a root is unclear. */
    bool is_on_arc;
} Middle;

/* From Hermite's cubic through the two. NULL unless it lies on their arc. */
static const PopBranchPoint *branch_point_between(PopSurvey *survey, const PopBranchPoint *a,
                                                  const PopBranchPoint *b, double width, double s)
{
    PopArena *arena = survey->family->arena;
    double *guess = POP_NEW(arena, double, a->size);
    double lengths[] = {sqrt(pop_branch_point_product(a, a->tangent, a->tangent)),
                        sqrt(pop_branch_point_product(a, b->tangent, b->tangent))};
    for (size_t i = 0; i < a->size; i++) {
        double chord = b->z[i] - a->z[i];
        double bends[] = {width * a->tangent[i] / lengths[0] - chord,
                          chord - width * b->tangent[i] / lengths[1]};
        guess[i] = a->z[i] + s * (chord + (1 - s) * ((1 - s) * bends[0] + s * bends[1]));
    }
    survey->work++;
    const PopBranchPoint *found =
        pop_branch_point_near(arena, survey->family, a->period, guess, a->tangent);
    return found && pop_continues(a, found, guess, width / 2) ? found : NULL;
}

/* Off centre, so that a symmetric wiggle shows; and elsewhere if it falls on a special point. A
 * landmark is taken instead if the roots are on other sides there. */
static Middle find_middle(PopSurvey *survey, const PopBranchPoint *a, const PopBranchPoint *b,
                          double width)
{
    double from = pop_branch_point_parameter(a);
    double to = pop_branch_point_parameter(b);
    double shares[] = {(pop_family_landmark(survey->family, from, to) - from) / (to - from), 0.45,
                       0.3, 0.7};
    Middle middle = {0};
    for (size_t trial = a->growing != b->growing || isnan(shares[0]);
         trial < POP_COUNT(shares) && !middle.point; trial++) {
        middle.share = shares[trial];
        const PopBranchPoint *found = branch_point_between(survey, a, b, width, middle.share);
        middle.is_on_arc |= found != NULL;
        if (found && found->unclear <= (a->unclear > b->unclear ? a->unclear : b->unclear) &&
            (trial > 0 || found->growing != a->growing))
            middle.point = found;
    }
    return middle;
}

typedef enum { QUIET, CROSSES_STRAIGHT, UNSURE, TOUCHES } Course;

static Course course_of(const PopBranchPointRoot *a, const PopBranchPointRoot *middle,
                        const PopBranchPointRoot *b, double share)
{
    int sides[] = {pop_root_side(a), pop_root_side(middle), pop_root_side(b)};
    double bend = fabs(middle->excess - (1 - share) * a->excess - share * b->excess);
    double blur = fmax(a->blur, fmax(middle->blur, b->blur));
    if (sides[0] == 0 || sides[1] == 0 || sides[2] == 0)
        return QUIET;
    if (sides[0] != sides[2])
        return bend <= 2e-3 * fabs(a->excess - b->excess) ? CROSSES_STRAIGHT : UNSURE;
    double clearance = fmin(fabs(a->excess), fmin(fabs(middle->excess), fabs(b->excess)));
    if (sides[0] == sides[1] && bend <= 0.2 * clearance)
        return QUIET;
    double farthest = fmax(fabs(a->excess), fmax(fabs(middle->excess), fabs(b->excess)));
    return sides[0] == sides[1] && farthest <= 16 * blur ? TOUCHES : UNSURE;
}

static bool examine(PopSurvey *survey, const PopBranchPoint *a, const PopBranchPoint *b)
{
    double width = pop_branch_point_distance(a, b->z);
    if (survey->work > MOST_WORK || pop_work_is_spent())
        survey->leg.end = POP_LEG_LOST;
    if (survey->leg.end != POP_LEG_GOES_ON)
        return true;
    Middle middle = width > ATOM ? find_middle(survey, a, b, width) : (Middle){0};
    if (!middle.point) {
        if (width > SINGULAR && !middle.is_on_arc)
            return false;
        conclude(survey, a, b);
        return true;
    }
    size_t counts[TOUCHES + 1] = {0};
    size_t crossing = 0;
    for (size_t k = a->order; k-- > 0;) {
        Course course =
            course_of(&a->roots[k], &middle.point->roots[k], &b->roots[k], middle.share);
        counts[course]++;
        crossing = course == CROSSES_STRAIGHT ? k : crossing;
    }
    bool turns = pop_branch_point_rises(a) != pop_branch_point_rises(b) ||
                 pop_branch_point_rises(a) != pop_branch_point_rises(middle.point);
    if (a->unclear + b->unclear > 0) {
        add_doubt(survey, a, b, POP_ANY_KIND, "a root stays on the boundary");
    } else if (counts[QUIET] == a->order && !turns) {
        add_branch_point(survey, middle.point);
    } else if (counts[QUIET] + counts[TOUCHES] == a->order && counts[TOUCHES] > 0) {
        conclude_touch(survey, a, b);
    } else if (counts[UNSURE] + counts[TOUCHES] == 0 && width <= BRACKET &&
               is_simple(survey->family, a, b, crossing)) {
        add_crossing(survey, a, b, crossing);
    } else {
        if (!examine(survey, a, middle.point))
            return false;
        add_branch_point(survey, middle.point);
        return examine(survey, middle.point, b);
    }
    return true;
}

bool pop_survey_step(PopSurvey *survey, const PopBranchPoint *from, const PopBranchPoint *to)
{
    for (size_t k = 0; k < to->order; k++)
        survey->root_size = survey->family->plan->is_step
                                ? 1
                                : fmax(survey->root_size,
                                       fmax(cabs(from->roots[k].value), cabs(to->roots[k].value)));
    PopLeg before = survey->leg;
    if (!examine(survey, from, to)) {
        survey->leg.point_count = before.point_count;
        survey->leg.special_count = before.special_count;
        return false;
    }
    add_branch_point(survey, to);
    return true;
}
