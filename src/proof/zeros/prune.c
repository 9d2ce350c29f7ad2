/* In intervals of doubles, by propagating each equation through its own terms, and by Krawczyk's
 * operator. Neither loses a zero. */
#include "proof/zeros/prune.h"

#include "base/work.h"
#include "eval/range_machine.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { OPERATIONS_PER_BALL = 30, MOST_TINY_BOXES = 400, MOST_ROUNDS = 60 };

static const double TINY = 1e-10, TINIEST = 1e-40, WIDE = 1e3, FARTHEST = 1e100;

typedef struct {
    PopIsolation *search;
    size_t size;
    /* The equations and the gaps of the conditions; the equations and their derivatives. */
    PopRangeMachine *values, *slopes;
    PopInterval *slots, *targets, *matrix, *at_centre, *image;
    double *centre, *middle, *inverse;
    lapack_int *pivots;
    size_t work;
} Pruner;

static Pruner new_pruner(const PopProver *prover, PopIsolation *search)
{
    PopArena *arena = prover->arena;
    const PopEnclosure *f = search->equations;
    size_t n = f->size;
    size_t count = f->count + search->gaps->count;
    size_t slot_count = pop_slot_count(prover->layout);
    Pruner pruner = {.search = search,
                     .size = n,
                     .slots = POP_NEW(arena, PopInterval, slot_count),
                     .targets = POP_NEW(arena, PopInterval, count),
                     .matrix = POP_NEW(arena, PopInterval, n * n),
                     .at_centre = POP_NEW(arena, PopInterval, n),
                     .image = POP_NEW(arena, PopInterval, n),
                     .centre = POP_NEW(arena, double, n),
                     .middle = POP_NEW(arena, double, n *n),
                     .inverse = POP_NEW(arena, double, n *n),
                     .pivots = POP_NEW(arena, lapack_int, n)};
    PopExpr *roots = POP_NEW(arena, PopExpr, count);
    for (size_t slot = 0; slot < slot_count; slot++)
        pruner.slots[slot] = pop_ball_interval(prover->slots + slot);
    for (size_t k = 0; k < count; k++) {
        PopSignCondition condition = k < f->count ? (PopSignCondition){f->functions[k], POP_ZERO}
                                                  : search->conditions[k - f->count];
        roots[k] = condition.gap;
        pruner.targets[k] = (PopInterval){condition.signs & POP_NEGATIVE ? -HUGE_VAL : 0,
                                          condition.signs & POP_POSITIVE ? HUGE_VAL : 0};
    }
    pruner.values = pop_range_machine_new(
        arena, pop_program_new(arena, prover->layout, roots, count), pruner.slots);
    pruner.slopes = pop_range_machine_new(
        arena, pop_program_with_entries(arena, prover->layout, roots, f->count, &f->jacobian),
        pruner.slots);
    return pruner;
}

static void run(Pruner *pruner, PopRangeMachine *machine, const PopInterval *box)
{
    for (size_t i = 0; i < pruner->size; i++)
        pruner->slots[pruner->search->equations->places[i]] = box[i];
    pop_range_machine_run(machine);
    pruner->work += 2 * machine->cost;
}

static PopInterval point(double value)
{
    return (PopInterval){value, value};
}

/* The derivatives over the box, and an approximate inverse of their middle. */
static bool linearise(Pruner *pruner, const PopInterval *box)
{
    const PopEnclosure *f = pruner->search->equations;
    run(pruner, pruner->slopes, box);
    size_t n = pruner->size;
    bool is_usable = pruner->slopes->is_smooth && f->count == n;
    for (size_t k = 0; k < f->jacobian.count && is_usable; k++)
        pruner->matrix[f->jacobian.rows[k] * n + f->jacobian.columns[k]] =
            pop_range_output(pruner->slopes, n + k);
    for (size_t i = 0; i < n && is_usable; i++) {
        pruner->centre[i] = box[i].low / 2 + box[i].high / 2;
        is_usable = isfinite(pruner->centre[i]);
        for (size_t j = 0; j < n && is_usable; j++) {
            size_t at = i * n + j;
            pruner->middle[at] = pruner->matrix[at].low / 2 + pruner->matrix[at].high / 2;
            pruner->inverse[at] = i == j;
            is_usable = isfinite(pruner->middle[at]);
        }
    }
    /* The inverse of the transpose is the transpose of the inverse, so the order in memory is no
     * matter. */
    lapack_int size = (lapack_int)n;
    is_usable = is_usable && LAPACKE_dgesv_work(LAPACK_COL_MAJOR, size, size, pruner->middle, size,
                                                pruner->pivots, pruner->inverse, size) == 0;
    for (size_t at = 0; at < n * n; at++)
        is_usable = is_usable && isfinite(pruner->inverse[at]);
    return is_usable;
}

/* False if the box holds no zero. */
static bool apply_krawczyk(Pruner *pruner, PopInterval *box)
{
    size_t n = pruner->size;
    if (!linearise(pruner, box))
        return true;
    for (size_t i = 0; i < n; i++)
        pruner->image[i] = point(fmin(fmax(pruner->centre[i], box[i].low), box[i].high));
    run(pruner, pruner->values, pruner->image);
    for (size_t i = 0; i < n; i++) {
        pruner->centre[i] = pruner->image[i].low;
        pruner->at_centre[i] = pop_range_output(pruner->values, i);
    }
    pruner->work += 2 * n * n * n + 100;
    for (size_t i = 0; i < n; i++) {
        PopInterval image = point(pruner->centre[i]);
        for (size_t j = 0; j < n; j++) {
            PopInterval entry = point(i == j);
            for (size_t k = 0; k < n; k++)
                entry = pop_range_sub(entry, pop_range_mul(point(pruner->inverse[i * n + k]),
                                                           pruner->matrix[k * n + j]));
            image = pop_range_sub(
                pop_range_add(
                    image, pop_range_mul(entry, pop_range_sub(box[j], point(pruner->centre[j])))),
                pop_range_mul(point(pruner->inverse[i * n + j]), pruner->at_centre[j]));
        }
        pruner->image[i] = pop_range_meet(box[i], image);
        if (pruner->image[i].low > pruner->image[i].high)
            return false;
    }
    memcpy(box, pruner->image, n * sizeof *box);
    return true;
}

/* By the mean value theorem from the corner nearest to 0. It serves where a box is unbounded, and
 * terms such as exp(x) and 3 x, each unbounded, leave a sum that only grows. */
static bool is_monotone_and_clear(Pruner *pruner, const PopInterval *box)
{
    const PopEnclosure *f = pruner->search->equations;
    bool is_unbounded = false;
    for (size_t i = 0; i < pruner->size; i++) {
        is_unbounded |= !(box[i].high - box[i].low < WIDE);
        pruner->image[i] = point(fmin(fmax(0, box[i].low), box[i].high));
    }
    if (!is_unbounded)
        return false;
    run(pruner, pruner->slopes, box);
    run(pruner, pruner->values, pruner->image);
    for (size_t row = 0; row < f->count && pruner->slopes->is_smooth; row++) {
        PopInterval range = pop_range_output(pruner->values, row);
        for (size_t k = 0; k < f->jacobian.count; k++) {
            size_t j = f->jacobian.columns[k];
            PopInterval offset = pop_range_sub(box[j], pruner->image[j]);
            offset = pop_range_meet(offset, (PopInterval){box[j].low >= 0 ? 0 : -HUGE_VAL,
                                                          box[j].high <= 0 ? 0 : HUGE_VAL});
            if (f->jacobian.rows[k] == row)
                range = pop_range_add(
                    range, pop_range_mul(pop_range_output(pruner->slopes, f->count + k), offset));
        }
        if (range.low <= range.high && !pop_range_has_zero(range))
            return true;
    }
    return false;
}

/* How long a side is beside its distance from 0. */
static double length_of(PopInterval side, double least)
{
    return isfinite(side.high - side.low)
               ? (side.high - side.low) / (fmin(fabs(side.low), fabs(side.high)) + least)
               : DBL_MAX / 64;
}

static bool contract(Pruner *pruner, PopInterval *box)
{
    bool gains = true;
    PopInterval before[64];
    for (int round = 0; round < MOST_ROUNDS && gains; round++) {
        memcpy(before, box, pruner->size * sizeof *box);
        run(pruner, pruner->values, box);
        if (!pop_range_machine_narrow(pruner->values, pruner->targets))
            return false;
        for (size_t i = 0; i < pruner->size; i++)
            box[i] = pruner->slots[pruner->search->equations->places[i]];
        if (!apply_krawczyk(pruner, box))
            return false;
        gains = false;
        for (size_t i = 0; i < pruner->size; i++)
            gains |= box[i].high - box[i].low < 0.8 * (before[i].high - before[i].low);
    }
    return true;
}

/* SIZE_MAX if every side is tiny. */
static size_t side_to_divide(const PopInterval *box, size_t size)
{
    size_t side = SIZE_MAX;
    for (size_t i = 0; i < size; i++)
        if (length_of(box[i], TINIEST) > TINY &&
            !(pop_range_has_zero(box[i]) && box[i].high - box[i].low < 1e-14) &&
            (side == SIZE_MAX || length_of(box[i], 1) > length_of(box[side], 1)))
            side = i;
    return side;
}

static double dividing_point(PopInterval side)
{
    if (isfinite(side.low) && isfinite(side.high))
        return pop_dividing_point(side);
    double end = isfinite(side.low) ? side.low : isfinite(side.high) ? -side.high : -1;
    return (isfinite(side.high) ? -1 : 1) * (end < 0 ? 0 : 4 * (1 + end * end));
}

static void isolate(PopArena *arena, Pruner *pruner, PopInterval *box)
{
    for (size_t i = 0; i < pruner->size; i++) {
        double spare = (box[i].high - box[i].low) + 1e-12 * fabs(box[i].low) +
                       (pop_range_has_zero(box[i]) ? 1e-13 : 0);
        box[i] = (PopInterval){box[i].low - spare, box[i].high + spare};
    }
    pop_isolate_zeros(arena, pruner->search, box);
}

void pop_prune_and_isolate(const PopProver *prover, PopIsolation *search, const PopInterval *box)
{
    PopArena *arena = prover->arena;
    Pruner pruner = new_pruner(prover, search);
    PopInterval **parts = NULL;
    size_t count = 0;
    size_t tiny_boxes = 0;
    *POP_APPEND(arena, parts, count) = POP_COPY(arena, PopInterval, box, pruner.size);
    for (size_t next = 0; next < count; next++) {
        PopInterval *part = parts[next];
        search->equations->work += pruner.work / OPERATIONS_PER_BALL;
        pruner.work %= OPERATIONS_PER_BALL;
        bool goes_on = search->equations->work + search->gaps->work < search->budget &&
                       tiny_boxes < MOST_TINY_BOXES && !pop_work_is_spent();
        if (goes_on && (!contract(&pruner, part) || is_monotone_and_clear(&pruner, part)))
            continue;
        size_t side = side_to_divide(part, pruner.size);
        for (size_t i = 0; i < pruner.size; i++)
            goes_on &= part[i].low < FARTHEST && part[i].high > -FARTHEST;
        if (!goes_on) {
            pop_leave_unresolved(arena, search, part);
        } else if (side == SIZE_MAX) {
            tiny_boxes++;
            isolate(arena, &pruner, part);
        } else {
            PopInterval *upper = POP_COPY(arena, PopInterval, part, pruner.size);
            part[side].high = upper[side].low = dividing_point(part[side]);
            *POP_APPEND(arena, parts, count) = part;
            *POP_APPEND(arena, parts, count) = upper;
        }
    }
}
