#include "proof/zeros/krawczyk.h"

#include "base/work.h"
#include "eval/clauses.h"
#include "expr/walk.h"
#include "proof/sign/convert.h"

#include <math.h>

enum { SEARCH_PRECISION = 128, MOST_REFINEMENTS = 200 };

/* A zero on the line between two parts is inside neither, so each is tested a little wider. */
static const double WIDENING = 0.05, NARROWEST = 1e-13;

/* From the last enclosure. False if the matrix at the centre is singular. */
static bool krawczyk_image(const PopEnclosure *f, arb_ptr image, slong precision)
{
    slong n = (slong)f->size;
    if (f->count != f->size || !f->is_smooth)
        return false;
    pop_work_spend(f->size * f->size * (f->size + 2) * (size_t)precision);
    PopArena *scratch = pop_arena_new();
    arb_mat_struct *inverse = pop_ball_matrix_new(scratch, f->size, f->size);
    arb_mat_struct *product = pop_ball_matrix_new(scratch, f->size, f->size);
    arb_ptr offsets = pop_balls_new(scratch, f->size);
    arb_mat_get_mid(product, f->slopes);
    bool is_regular = arb_mat_approx_inv(inverse, product, precision) != 0;
    arb_mat_get_mid(inverse, inverse);
    arb_mat_mul(product, inverse, f->slopes, precision);
    for (slong i = 0; i < n; i++) {
        mag_set(arb_radref(offsets + i), arb_radref(f->box + i));
        arb_sub_ui(arb_mat_entry(product, i, i), arb_mat_entry(product, i, i), 1, precision);
    }
    for (slong i = 0; i < n && is_regular; i++) {
        arb_get_mid_arb(image + i, f->box + i);
        arb_dot(image + i, image + i, 1, arb_mat_entry(inverse, i, 0), 1, f->at_centre, 1, n,
                precision);
        arb_dot(image + i, image + i, 1, arb_mat_entry(product, i, 0), 1, offsets, 1, n, precision);
        is_regular = arb_is_finite(image + i);
    }
    pop_arena_free(scratch);
    return is_regular;
}

static bool all_inside(arb_srcptr outer, arb_srcptr inner, size_t size)
{
    for (size_t i = 0; i < size; i++)
        if (!arb_contains_interior(outer + i, inner + i))
            return false;
    return true;
}

bool pop_box_holds_zero(const PopHypotheses *known, const PopExpr *equations,
                        const PopExpr *unknowns, size_t size, arb_srcptr box, slong precision)
{
    PopProver *prover = known->prover;
    PopExpr *left = POP_COPY(prover->arena, PopExpr, equations, size);
    PopExpr *values = POP_COPY(prover->arena, PopExpr, unknowns, size);
    PopExpr *open = POP_NEW(prover->arena, PopExpr, size);
    size_t open_count = 0;
    for (size_t i = 0; i < size; i++) {
        if (arb_is_zero(box + i))
            values[i] = pop_integer(prover->graph, 0);
        else
            open[open_count++] = unknowns[i];
    }
    pop_substitute(prover->graph, left, size, unknowns, values, size);
    PopHypotheses *where_defined = pop_hypotheses_within(known);
    where_defined->takes_as_defined = true;
    size_t count = 0;
    for (size_t i = 0; i < size; i++)
        if (open_count == size || !pop_poly_is_zero(pop_convert(where_defined, left[i]).top))
            left[count++] = left[i];
    PopEnclosure *f =
        count == open_count ? pop_enclosure_new(known, left, count, open, count) : NULL;
    if (!f || count == 0)
        return f != NULL;
    for (size_t i = 0, side = 0; i < size; i++)
        if (!arb_is_zero(box + i))
            arb_set(f->box + side++, box + i);
    arb_ptr image = pop_balls_new(prover->arena, count);
    pop_enclose(f, precision);
    return krawczyk_image(f, image, precision) && all_inside(f->box, image, count);
}

static void refine(PopEnclosure *f, arb_ptr zero, arb_ptr image, slong precision)
{
    bool shrinks = true;
    for (int round = 0; round < MOST_REFINEMENTS && shrinks; round++) {
        _arb_vec_set(f->box, zero, (slong)f->size);
        pop_enclose(f, precision);
        shrinks = false;
        if (!krawczyk_image(f, image, precision))
            return;
        for (size_t i = 0; i < f->size; i++) {
            arb_intersection(zero + i, zero + i, image + i, precision);
            mag_mul_2exp_si(arb_radref(image + i), arb_radref(zero + i), -5);
            mag_add(arb_radref(image + i), arb_radref(image + i), arb_radref(zero + i));
            shrinks |= mag_cmp(arb_radref(image + i), arb_radref(f->box + i)) < 0;
        }
    }
}

/* False if it cannot be told from a zero that is known. */
static bool add_zero(PopArena *arena, PopIsolation *search, arb_ptr image)
{
    PopEnclosure *f = search->equations;
    arb_ptr zero = pop_balls_new(arena, 2 * f->size);
    arb_ptr territory = zero + f->size;
    _arb_vec_set(territory, f->box, (slong)f->size);
    _arb_vec_set(zero, image, (slong)f->size);
    refine(f, zero, image, search->precision + 64);
    for (size_t k = 0; k < search->zero_count; k++) {
        bool may_be_same = true;
        for (size_t i = 0; i < f->size; i++)
            may_be_same &= arb_overlaps(zero + i, search->zeros[k] + i) != 0;
        if (may_be_same)
            return all_inside(search->territories[k], zero, f->size) ||
                   all_inside(territory, search->zeros[k], f->size);
    }
    search->territories =
        pop_arena_grow(arena, search->territories, search->zero_count, sizeof(arb_ptr));
    search->territories[search->zero_count] = territory;
    *POP_APPEND(arena, search->zeros, search->zero_count) = zero;
    return true;
}

static bool is_ruled_out(PopIsolation *search, const PopInterval *box)
{
    PopEnclosure *f = search->equations;
    for (size_t i = 0; i < f->size; i++) {
        double spare = WIDENING * (box[i].high - box[i].low);
        /* Widening must not carry a side over 0, where there may be a pole. */
        spare = box[i].low > 0 ? fmin(spare, box[i].low / 2) : spare;
        pop_ball_set_interval(f->box + i, (PopInterval){box[i].low - spare, box[i].high + spare});
        pop_ball_set_interval(search->gaps->box + i, box[i]);
    }
    pop_enclose(f, SEARCH_PRECISION);
    for (size_t k = 0; k < f->count; k++)
        if (pop_signs_within(pop_ball_signs(f->ranges + k), POP_NOT_ZERO))
            return true;
    pop_enclose(search->gaps, SEARCH_PRECISION);
    for (size_t k = 0; k < search->gaps->count; k++)
        if (pop_signs_within(pop_ball_signs(search->gaps->ranges + k),
                             POP_ANY_SIGN & ~search->conditions[k].signs))
            return true;
    return false;
}

/* Whether the box is done with. Otherwise it may have been narrowed. */
static bool settle(PopArena *arena, PopIsolation *search, PopInterval *box, arb_ptr image)
{
    PopEnclosure *f = search->equations;
    if (is_ruled_out(search, box))
        return true;
    f->work += 10 * f->size * f->size * f->size;
    if (!krawczyk_image(f, image, SEARCH_PRECISION))
        return false;
    for (size_t i = 0; i < f->size; i++) {
        PopInterval side = pop_ball_interval(image + i);
        if (side.low > box[i].high || side.high < box[i].low)
            return true;
    }
    if (all_inside(f->box, image, f->size))
        return add_zero(arena, search, image);
    /* A side that collapsed before the others could never be shown to hold the image. */
    for (size_t i = 0; i < f->size; i++) {
        PopInterval side = pop_ball_interval(image + i);
        double spare = (box[i].high - box[i].low) / 8;
        box[i] =
            (PopInterval){fmax(box[i].low, side.low - spare), fmin(box[i].high, side.high + spare)};
    }
    return false;
}

void pop_leave_unresolved(PopArena *arena, PopIsolation *search, const PopInterval *box)
{
    size_t size = search->equations->size;
    search->unresolved =
        search->unresolved ? search->unresolved : POP_COPY(arena, PopInterval, box, size);
    for (size_t i = 0; i < size; i++)
        search->unresolved[i] = pop_interval_hull(search->unresolved[i], box[i]);
}

/* The side that is longest beside its distance from 0; or SIZE_MAX if all are as short as can be.
 */
static size_t side_to_divide(const PopInterval *box, size_t size)
{
    size_t side = SIZE_MAX;
    double longest = NARROWEST;
    for (size_t i = 0; i < size; i++) {
        double length =
            (box[i].high - box[i].low) / (fmin(fabs(box[i].low), fabs(box[i].high)) + 1e-2);
        side = length > longest ? i : side;
        longest = fmax(longest, length);
    }
    return side;
}

void pop_isolate_zeros(PopArena *arena, PopIsolation *search, const PopInterval *box)
{
    size_t size = search->equations->size;
    arb_ptr image = pop_balls_new(arena, size);
    PopInterval **parts = NULL;
    size_t count = 0;
    *POP_APPEND(arena, parts, count) = POP_COPY(arena, PopInterval, box, size);
    for (size_t next = 0; next < count; next++) {
        bool has_budget =
            search->equations->work + search->gaps->work < search->budget && !pop_work_is_spent();
        if (has_budget && settle(arena, search, parts[next], image))
            continue;
        size_t side = has_budget ? side_to_divide(parts[next], size) : SIZE_MAX;
        if (side == SIZE_MAX) {
            pop_leave_unresolved(arena, search, parts[next]);
            continue;
        }
        PopInterval *lower = parts[next];
        PopInterval *upper = POP_COPY(arena, PopInterval, lower, size);
        lower[side].high = upper[side].low = pop_dividing_point(lower[side]);
        *POP_APPEND(arena, parts, count) = lower;
        *POP_APPEND(arena, parts, count) = upper;
    }
}
