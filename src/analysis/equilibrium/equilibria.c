#include "analysis/equilibrium/equilibria.h"

#include "base/number.h"
#include "base/vector.h"
#include "base/work.h"
#include "eval/ball_machine.h"

#include <gsl/gsl_qrng.h>
#include <math.h>

enum { ITERATIONS = 150, NEIGHBOURS = 12, LEAST_STARTS = 500 };

static const double WORK_FOR_A_START = 2e6, MOST_WORK = 1.5e9;

typedef struct {
    PopArena *arena;
    PopRest *rest;
    size_t n;
    arb_ptr lows, highs, root;
    PopEquilibria found;
    /* Roots that are not counted: outside the ranges, or not isolated. */
    PopEquilibrium *others;
    size_t other_count, start, last_news;
    double *x, *scratch;
} Search;

/* Doubles place a degenerate root far less well than a simple one. */
static bool is_near(const Search *search, const double *x, const PopEquilibrium *known)
{
    double closeness = known->kind == POP_SIMPLE_ROOT ? 1e-11 : 1e-6;
    double size = pop_max_norm(x, search->n);
    for (size_t i = 0; i < search->n; i++)
        if (fabs(x[i] - pop_ball_value(known->x + i)) >
            closeness * fabs(x[i]) + 1e-15 * size + 1e-19)
            return false;
    return true;
}

static bool overlaps(const Search *search, const PopEquilibrium *known)
{
    for (size_t i = 0; i < search->n; i++)
        if (!arb_overlaps(search->root + i, known->x + i))
            return false;
    return true;
}

/* Compares x, or the polished root if x is NULL, with what is known. */
static bool recognise(Search *search, const double *x)
{
    for (size_t k = 0; k < search->found.count + search->other_count; k++) {
        PopEquilibrium *known = k < search->found.count ? &search->found.items[k]
                                                        : &search->others[k - search->found.count];
        if (x ? is_near(search, x, known) : overlaps(search, known))
            return true;
    }
    return false;
}

static bool is_in_range(const Search *search)
{
    for (size_t i = 0; i < search->n; i++) {
        const PopState *state = &search->rest->plan->model->states[i];
        arb_srcptr x = search->root + i;
        if (state->open_low ? !arb_gt(x, search->lows + i) : arb_lt(x, search->lows + i))
            return false;
        if (state->open_high ? !arb_lt(x, search->highs + i) : arb_gt(x, search->highs + i))
            return false;
    }
    return true;
}

/* From a little way off, Newton's method comes back to an isolated root, and not to one that has
 * neighbours on all scales. */
static bool is_isolated(Search *search, const double *x)
{
    PopArena *scratch = pop_arena_new();
    arb_ptr other = pop_balls_new(scratch, search->n);
    double reach = 1e-4 * fmax(pop_max_norm(x, search->n), 1e-3);
    bool isolated = true;
    for (size_t trial = 0; trial < NEIGHBOURS && isolated; trial++) {
        double *near = search->scratch;
        /* Some trials keep the zeros, since a line of equilibria often lies on a face. */
        for (size_t i = 0; i < search->n; i++) {
            double offset = pop_scatter(trial, i) - (x[i] == 0 ? 0 : 0.5);
            near[i] = x[i] == 0 && pop_scatter(i, trial) < 0.5 ? 0 : x[i] + reach * offset;
        }
        if (!pop_rest_approach(search->rest, near, ITERATIONS, true))
            continue;
        /* Beside a continuum, a neighbour that cannot be confirmed may well lie on it. */
        PopRootKind kind = pop_rest_polish(search->rest, near, other);
        if (kind == POP_SIMPLE_ROOT || (kind == POP_NO_ROOT && !search->found.on_continuum))
            continue;
        double distance = 0;
        for (size_t i = 0; i < search->n; i++)
            distance = fmax(
                distance, fabs((kind == POP_NO_ROOT ? near[i] : pop_ball_value(other + i)) - x[i]));
        isolated = distance < 1e-3 * reach || distance > 1e2 * reach;
    }
    pop_arena_free(scratch);
    return isolated;
}

static double size_of_start(const Search *search)
{
    const PopModel *model = search->rest->plan->model;
    double size = 0;
    for (size_t i = 0; i < search->n; i++)
        size = fmax(size, fabs(pop_ball_value(search->rest->slots +
                                              pop_input_slot(model->states[i].initial))));
    return size;
}

static void try_start(Search *search, bool cautious)
{
    double *x = search->x;
    if (!pop_rest_approach(search->rest, x, ITERATIONS, cautious) || recognise(search, x))
        return;
    PopRootKind kind = pop_rest_polish(search->rest, x, search->root);
    if (kind == POP_NO_ROOT || recognise(search, NULL))
        return;
    bool in_range = is_in_range(search);
    /* Far out on a continuum, doubles cannot take the steps that would show it. */
    bool isolated = kind == POP_SIMPLE_ROOT || !in_range ||
                    (is_isolated(search, x) &&
                     !(search->found.on_continuum &&
                       pop_max_norm(x, search->n) > 1e6 * (1 + size_of_start(search))));
    if (!isolated && search->found.on_continuum)
        return;
    PopEquilibrium root = {pop_balls_new(search->arena, search->n), kind, false};
    _arb_vec_set(root.x, search->root, (slong)search->n);
    if (!isolated) {
        search->found.on_continuum = root.x;
    } else if (in_range) {
        *POP_APPEND(search->arena, search->found.items, search->found.count) = root;
        search->last_news = search->start;
    } else if (search->other_count < POP_MOST_EQUILIBRIA) {
        *POP_APPEND(search->arena, search->others, search->other_count) = root;
    }
}

/* Equilibria lie at sizes such as K or birth/death: a product of a few of the equations' constants
 * and their reciprocals. */
static double scale_of_parameters(const Search *search, size_t start, size_t variant)
{
    const PopProgram *program = search->rest->plan->program;
    double scale = 1;
    for (size_t k = 0; k <= start / 11 % 3 && program->first_varying > 0; k++) {
        uint64_t choice = pop_mix(pop_mix(start) + 64 * variant + k);
        const PopInstruction *constant =
            &program->instructions[choice / 2 % program->first_varying];
        double value = constant->op == POP_VARIABLE ? search->rest->frame->values[constant->slot]
                                                    : constant->node->value;
        if (isnormal(value))
            scale *= pow(fabs(value), choice % 2 == 0 ? 1 : -1);
    }
    return scale;
}

/* Starts take turns at being spread evenly, over a few decades and over many. */
static double coordinate(const Search *search, size_t i, double unit, size_t start)
{
    const PopModel *model = search->rest->plan->model;
    double low = pop_ball_value(search->lows + i);
    double high = pop_ball_value(search->highs + i);
    double scale = 0;
    for (size_t j = 0; j < search->n; j++)
        if (j == i || start % 2 == 0)
            scale += fabs(search->rest->frame->values[pop_input_slot(model->states[j].initial)]);
    static const double decades[] = {0, 3, 0, 6, 18, 2, 2, 60, 0, 3, 2};
    double spread = decades[start % POP_COUNT(decades)];
    if (spread == 2)
        scale = scale_of_parameters(search, start, start % 3 == 0 ? i : 0);
    double distance = (scale > 0 && spread < 18 ? scale : 1) *
                      (spread > 0 ? pow(10, spread * (unit - 0.5)) : 3 * unit);
    if (isfinite(low) && isfinite(high))
        return low + (high - low) * (spread > 0 ? pow(10, -spread * unit / 2) : unit);
    double anchor = fmin(fmax(0, low), high);
    bool goes_down = high == anchor || (low < anchor && pop_scatter(start, 2 * i) < 0.5);
    return fmin(fmax(goes_down ? anchor - distance : anchor + distance, low), high);
}

static void place_start(Search *search, gsl_qrng *sequence, size_t start)
{
    gsl_qrng_get(sequence, search->x);
    /* Many equilibria lie on faces, where some populations are absent. */
    double share_absent = start == 0 ? 1 : (double)(start % 3) * 0.3;
    for (size_t i = 0; i < search->n; i++) {
        search->x[i] = coordinate(search, i, search->x[i], start);
        if (pop_scatter(start, 2 * i + 1) < share_absent)
            search->x[i] =
                fmin(fmax(0, pop_ball_value(search->lows + i)), pop_ball_value(search->highs + i));
    }
}

/* Two equilibria that lie close together share the starts that come from afar. */
static void look_around(Search *search, size_t index)
{
    for (size_t trial = 0; trial < NEIGHBOURS; trial++) {
        double reach = pow(10, -floor((double)trial / 2)) * (trial % 2 == 0 ? 1 : -1);
        for (size_t i = 0; i < search->n; i++) {
            double x = pop_ball_value(search->found.items[index].x + i);
            search->x[i] = x + reach * pop_scatter(trial / 2, i) * (x != 0 ? x : 1);
        }
        try_start(search, true);
    }
}

void pop_sort_equilibria(PopEquilibria *found, size_t n)
{
    for (size_t k = 1; k < found->count; k++) {
        for (PopEquilibrium *item = &found->items[k]; item > found->items; item--) {
            size_t i = 0;
            while (i + 1 < n && arb_overlaps(item->x + i, item[-1].x + i))
                i++;
            if (!arb_lt(item->x + i, item[-1].x + i))
                break;
            PopEquilibrium moved = *item;
            *item = item[-1];
            item[-1] = moved;
        }
    }
}

PopEquilibria pop_find_equilibria(PopArena *arena, const PopRestPlan *plan, arb_srcptr slots,
                                  slong precision, size_t starts)
{
    size_t n = plan->layout.states;
    Search search = {.arena = arena,
                     .rest = pop_rest_new(arena, plan, slots, precision, NULL),
                     .n = n,
                     .lows = pop_balls_new(arena, n),
                     .highs = pop_balls_new(arena, n),
                     .root = pop_balls_new(arena, n),
                     .x = POP_NEW(arena, double, n),
                     .scratch = POP_NEW(arena, double, n)};
    for (size_t i = 0; i < n; i++) {
        const PopState *state = &plan->model->states[i];
        pop_ball_of(search.lows + i, state->low, &plan->layout, slots, &search.rest->arithmetic);
        pop_ball_of(search.highs + i, state->high, &plan->layout, slots, &search.rest->arithmetic);
    }
    gsl_qrng *sequence = gsl_qrng_alloc(gsl_qrng_sobol, (unsigned)n);
    size_t explored = 0;
    uint64_t outer = pop_work_limit((uint64_t)fmin((double)starts * WORK_FOR_A_START, MOST_WORK));
    for (;
         search.start < starts && search.found.count < POP_MOST_EQUILIBRIA && !pop_work_is_spent();
         search.start++) {
        place_start(&search, sequence, search.start);
        try_start(&search, search.start % 7 < 3);
        while (explored < search.found.count && search.found.count < POP_MOST_EQUILIBRIA &&
               !pop_work_is_spent())
            look_around(&search, explored++);
    }
    pop_work_unlimit(outer);
    gsl_qrng_free(sequence);
    search.found.starts = search.start;
    search.found.total_count = search.rest->totals.count;
    search.found.is_saturated = search.found.count < POP_MOST_EQUILIBRIA &&
                                search.start >= (starts < LEAST_STARTS ? starts : LEAST_STARTS) &&
                                2 * search.last_news < search.start;
    pop_sort_equilibria(&search.found, n);
    return search.found;
}
