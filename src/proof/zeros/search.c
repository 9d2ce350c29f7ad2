/* Finds finite boxes that hold every solution of a branch, and searches them in balls. */
#include "proof/zeros/zeros.h"

#include "expr/algebra.h"
#include "expr/walk.h"
#include "proof/sign/assume.h"
#include "proof/zeros/prune.h"

#include <flint/fmpz_poly.h>
#include <math.h>
#include <stdlib.h>

enum {
    MOST_BOXES = 4096,
    MOST_RESULTANT_UNKNOWNS = 4,
    HIGHEST_DEGREE = 150,
    FIRST_SHARE = 24,
    BOUNDS_SHARE = 12,
    HIGHEST_MULTIPLICITY = 5
};

static const double BLUR = 1e-14;

/* Where one open unknown may lie. */
typedef struct {
    size_t unknown;
    PopInterval range;
    /* By a resultant: its rational values, and a small interval about each other one. */
    bool is_listed;
    PopExpr *rationals;
    PopInterval *places;
    size_t rational_count, place_count;
} Axis;

typedef struct {
    PopBranch branch;
    PopHypotheses *known;
    PopExpr *unknowns;
    Axis *axes;
    size_t size;
} Search;

/* The subresultants multiply polynomials with about as many terms as the result, for each pair of
 * powers of the variable. That number is bounded by the total degree, and by the degree in each. */
static size_t resultant_work(const PopRing *ring, PopPoly a, PopPoly b, size_t variable)
{
    double own[] = {(double)pop_poly_degree(ring, a, variable),
                    (double)pop_poly_degree(ring, b, variable)};
    double total = (double)(fmpz_mpoly_total_degree_si(a, ring->context) *
                            fmpz_mpoly_total_degree_si(b, ring->context));
    uint64_t used = pop_poly_variables(ring, a) | pop_poly_variables(ring, b);
    double by_total = 1;
    double by_each = 1;
    for (size_t k = 0, count = 0; k < ring->variables; k++) {
        if (k == variable || !(used >> k & 1U))
            continue;
        by_total *= 1 + total / (double)++count;
        by_each *= 1 + own[1] * (double)pop_poly_degree(ring, a, k) +
                   own[0] * (double)pop_poly_degree(ring, b, k);
    }
    double bits = own[1] * (double)labs(fmpz_mpoly_max_bits(a)) +
                  own[0] * (double)labs(fmpz_mpoly_max_bits(b));
    return (size_t)fmin(pow(fmin(by_total, by_each), 2) * own[0] * own[1] * (1 + bits / 512) / 32,
                        1e15);
}

static PopPoly resultant_of(PopRing *ring, PopPoly a, PopPoly b, size_t variable)
{
    return pop_ring_spend(ring, resultant_work(ring, a, b, variable))
               ? pop_poly_resultant(ring, a, b, variable)
               : NULL;
}

/* Eliminates a letter between the polynomial of least degree in it and each of the others. */
static size_t eliminate(PopRing *ring, PopPoly *polys, size_t count, size_t letter)
{
    size_t least = SIZE_MAX;
    PopPoly pivot = NULL;
    for (size_t k = 0; k < count; k++) {
        size_t degree = pop_poly_degree(ring, polys[k], letter);
        pivot = degree > 0 && degree < least ? polys[k] : pivot;
        least = degree > 0 && degree < least ? degree : least;
    }
    size_t kept = 0;
    for (size_t k = 0; k < count; k++) {
        PopPoly poly = polys[k] == pivot ? NULL
                       : pop_poly_degree(ring, polys[k], letter) > 0
                           ? resultant_of(ring, pivot, polys[k], letter)
                           : polys[k];
        if (poly && !pop_poly_is_zero(poly))
            polys[kept++] = poly;
    }
    return kept;
}

static void add_roots(PopProver *prover, Axis *axis, PopPoly factor, size_t letter)
{
    fmpz_poly_t line;
    fmpz_poly_init(line);
    fmpz_mpoly_get_fmpz_poly(line, factor, (slong)letter, prover->ring->context);
    slong degree = fmpz_poly_degree(line);
    axis->is_listed &= degree <= HIGHEST_DEGREE &&
                       pop_ring_spend(prover->ring, 100 * (size_t)(degree * degree)) &&
                       fmpz_poly_is_squarefree(line);
    if (degree == 1) {
        fmpq_t root;
        fmpq_init(root);
        fmpq_set_fmpz_frac(root, line->coeffs, line->coeffs + 1);
        fmpq_neg(root, root);
        *POP_APPEND(prover->arena, axis->rationals, axis->rational_count) =
            pop_rational(prover->graph, root);
        fmpq_clear(root);
    } else if (axis->is_listed && degree > 1) {
        acb_ptr roots = _acb_vec_init(degree);
        arb_fmpz_poly_complex_roots(roots, line, 0, 64);
        for (acb_srcptr root = roots; root < roots + degree; root++) {
            PopInterval place = pop_ball_interval(acb_realref(root));
            place = (PopInterval){place.low - BLUR * fabs(place.low),
                                  place.high + BLUR * fabs(place.high)};
            bool counts =
                acb_is_real(root) && place.high >= axis->range.low && place.low <= axis->range.high;
            axis->is_listed &= !counts || isfinite(place.high - place.low);
            if (counts)
                *POP_APPEND(prover->arena, axis->places, axis->place_count) = place;
        }
        _acb_vec_clear(roots, degree);
    }
    fmpz_poly_clear(line);
}

/* Every solution is a root of whatever elimination leaves in this unknown alone. */
static void list_values(const Search *search, Axis *axis)
{
    PopProver *prover = search->known->prover;
    PopRing *ring = prover->ring;
    PopHypotheses *known = pop_hypotheses_within(search->branch.known);
    PopPoly own = pop_convert(known, search->branch.zeros->unknowns[axis->unknown]).top;
    PopPoly *polys = POP_NEW(prover->arena, PopPoly, search->branch.equation_count);
    size_t count = 0;
    uint64_t used = 0;
    for (size_t k = 0; k < search->branch.equation_count && own; k++) {
        polys[count] = pop_convert(known, search->branch.equations[k]).top;
        used |= polys[count] ? pop_poly_variables(ring, polys[count]) : 0;
        count += polys[count] && !pop_poly_is_zero(polys[count]);
    }
    if (!own || __builtin_popcountll(used) > MOST_RESULTANT_UNKNOWNS)
        return;
    size_t letter = (size_t)__builtin_ctzll(pop_poly_variables(ring, own));
    for (size_t k = 0; k < known->letter_count; k++) {
        PopFraction square = known->letters[k].square;
        if (!(used >> k & 1U) || k == letter)
            continue;
        /* The root of a constant is tied by its square. Other functions count as free. */
        if (square.top && known->letters[k].is_constant) {
            PopPoly root = pop_poly_variable(ring, k);
            PopPoly tie = pop_poly_sub(
                ring, pop_poly_mul(ring, pop_poly_mul(ring, root, root), square.bottom),
                square.top);
            for (size_t j = 0; j < count && tie; j++) {
                PopPoly untied = pop_poly_degree(ring, polys[j], k) > 0
                                     ? resultant_of(ring, tie, polys[j], k)
                                     : NULL;
                polys[j] = untied && !pop_poly_is_zero(untied) ? untied : polys[j];
            }
        }
        count = eliminate(ring, polys, count, k);
    }
    if (count == 0 || (pop_poly_variables(ring, polys[0]) & ~((uint64_t)1 << letter)))
        return;
    PopFactors factors = pop_poly_factors(ring, polys[0]);
    axis->is_listed = true;
    for (size_t k = 0; k < factors.count; k++)
        add_roots(prover, axis, factors.bases[k], letter);
}

/* Whether no solution lies beyond a bound, by the sign of an equation or of their sum. */
static bool is_bound(const Search *search, PopExpr gap)
{
    PopProver *prover = search->known->prover;
    PopGraph *graph = prover->graph;
    const PopAssumption *beyond =
        pop_supposing(prover, pop_has_signs(graph, gap, POP_POSITIVE), NULL);
    for (size_t k = 0; k < search->branch.equation_count; k++) {
        PopExpr equation = search->branch.equations[k];
        if (pop_prove_signs(search->known, beyond, equation, POP_NOT_ZERO))
            return true;
        for (size_t j = 0; j < k && search->size <= 3; j++)
            for (int side = 0; side < 2; side++)
                if (pop_prove_signs(
                        search->known, beyond,
                        (side ? pop_add : pop_sub)(graph, equation, search->branch.equations[j]),
                        POP_NOT_ZERO))
                    return true;
    }
    for (size_t k = 0; k < search->branch.condition_count; k++) {
        PopSignCondition condition = search->branch.conditions[k];
        if (condition.signs != POP_NOT_ZERO &&
            pop_prove_signs(search->known, beyond, condition.gap, POP_ANY_SIGN & ~condition.signs))
            return true;
    }
    return false;
}

static void find_bound(const Search *search, Axis *axis, int side)
{
    static const double bounds[] = {0x1p2, 0x1p6, 0x1p12, 0x1p24, 0x1p40};
    PopHypotheses *known = search->known;
    PopGraph *graph = known->prover->graph;
    PopExpr x = search->branch.zeros->unknowns[axis->unknown];
    double *end = side > 0 ? &axis->range.high : &axis->range.low;
    PopExpr gaps[POP_COUNT(bounds)];
    for (size_t k = 0; k < POP_COUNT(bounds); k++)
        gaps[k] = pop_sub(graph, side > 0 ? x : pop_neg(graph, x), pop_decimal(graph, bounds[k]));
    if (isfinite(*end) || !is_bound(search, gaps[POP_COUNT(bounds) - 1]))
        return;
    size_t k = 0;
    while (k + 1 < POP_COUNT(bounds) && !is_bound(search, gaps[k]))
        k++;
    *end = side * bounds[k];
    pop_hypotheses_add_fact(known, pop_convert(known, gaps[k]).top, POP_NOT_POSITIVE, POP_OF_RANGE);
}

/* Whether a rational value has branched off, which leaves a point at which balls would fail. */
static bool divide_at_rationals(const Search *search)
{
    PopBranch rest = search->branch;
    for (const Axis *axis = search->axes; axis < search->axes + search->size && !rest.is_irrational;
         axis++) {
        for (size_t k = 0; k < axis->rational_count && axis->is_listed; k++) {
            PopExpr x = rest.zeros->unknowns[axis->unknown];
            pop_solve_branch(pop_branch_with_value(rest, axis->unknown, axis->rationals[k]));
            rest = pop_branch_with_condition(
                rest, pop_sub(rest.known->prover->graph, x, axis->rationals[k]), POP_NOT_ZERO,
                false);
        }
    }
    if (rest.condition_count == search->branch.condition_count)
        return false;
    rest.is_irrational = true;
    pop_search_branch(rest);
    return true;
}

static void search_boxes(const Search *search, PopIsolation *isolation)
{
    PopArena *arena = search->known->prover->arena;
    PopInterval *box = POP_NEW(arena, PopInterval, search->size);
    double count = 1;
    bool all_are_listed = true;
    for (size_t i = 0; i < search->size; i++) {
        const Axis *axis = &search->axes[i];
        count *= axis->is_listed ? (double)axis->place_count : 1;
        box[i] = axis->range;
        all_are_listed &= axis->is_listed;
    }
    if (count > MOST_BOXES)
        pop_leave_unresolved(arena, isolation, box);
    for (size_t index = 0; count <= MOST_BOXES && index < (size_t)count; index++) {
        for (size_t i = 0, rest = index; i < search->size; i++) {
            const Axis *axis = &search->axes[i];
            box[i] = axis->is_listed ? axis->places[rest % axis->place_count] : axis->range;
            rest /= axis->is_listed ? axis->place_count : 1;
        }
        if (all_are_listed)
            pop_isolate_zeros(arena, isolation, box);
        else
            pop_prune_and_isolate(search->known->prover, isolation, box);
    }
}

static Search new_search(PopBranch branch, PopHypotheses *known)
{
    PopArena *arena = branch.known->prover->arena;
    Search search = {branch, known, POP_NEW(arena, PopExpr, branch.zeros->size),
                     POP_NEW(arena, Axis, branch.zeros->size), 0};
    for (size_t i = 0; i < branch.zeros->size; i++) {
        PopExpr x = branch.zeros->unknowns[i];
        if (!(branch.open >> i & 1U))
            continue;
        PopDeclaration declared = pop_hypotheses_declaration(branch.known, x);
        search.unknowns[search.size] = x;
        search.axes[search.size++] = (Axis){
            .unknown = i, .range = {declared.signs & POP_NEGATIVE ? -HUGE_VAL : 0, HUGE_VAL}};
    }
    return search;
}

/* Its equations are NULL if balls cannot settle the branch. */
static PopIsolation new_isolation(const Search *search, size_t budget)
{
    const PopBranch *branch = &search->branch;
    PopExpr *gaps = POP_NEW(branch->known->prover->arena, PopExpr, branch->condition_count);
    for (size_t k = 0; k < branch->condition_count; k++)
        gaps[k] = branch->conditions[k].gap;
    PopIsolation isolation = {.gaps =
                                  pop_enclosure_new(branch->known, gaps, branch->condition_count,
                                                    search->unknowns, search->size),
                              .conditions = branch->conditions,
                              .budget = budget,
                              .precision = branch->zeros->precision};
    if (isolation.gaps && branch->equation_count >= search->size && search->size > 0)
        isolation.equations =
            pop_enclosure_new(branch->known, branch->equations, branch->equation_count,
                              search->unknowns, search->size);
    return isolation;
}

/* A ball cannot show that a zero is on a face, but the equations on that face can. */
static arb_srcptr moved_to_faces(const Search *search, arb_srcptr zero, arb_srcptr territory)
{
    const PopBranch *branch = &search->branch;
    arb_ptr moved = pop_balls_new(branch->known->prover->arena, search->size);
    bool touches = false;
    bool stays_inside = true;
    for (size_t i = 0; i < search->size; i++) {
        touches |= arb_contains_zero(zero + i) != 0;
        if (!arb_contains_zero(zero + i)) {
            arb_set(moved + i, zero + i);
            arb_add_error_2exp_si(moved + i, arf_abs_bound_lt_2exp_si(arb_midref(zero + i)) -
                                                 branch->zeros->precision);
        }
        stays_inside &= arb_contains(territory + i, moved + i) != 0;
    }
    return touches && stays_inside &&
                   pop_box_holds_zero(branch->known, branch->equations, search->unknowns,
                                      search->size, moved, 2 * branch->zeros->precision)
               ? moved
               : zero;
}

/* Whether one equation in one unknown has a multiple zero at 0 and no other in an interval about
 * it. By Taylor's theorem it has, if its first derivative that is not 0 there vanishes nowhere
 * within. */
static bool has_only_zero_at_origin(const Search *search, PopInterval interval)
{
    const PopBranch *branch = &search->branch;
    PopGraph *graph = branch->known->prover->graph;
    if (search->size != 1 || branch->equation_count != 1 || !pop_range_has_zero(interval) ||
        !isfinite(interval.high - interval.low))
        return false;
    PopExpr derivative = branch->equations[0];
    for (int order = 1; order <= HIGHEST_MULTIPLICITY; order++) {
        PopExpr at_origin = pop_substituted(graph, derivative, search->unknowns,
                                            (PopExpr[]){pop_integer(graph, 0)}, 1);
        if (!pop_poly_is_zero(pop_convert(pop_hypotheses_within(branch->known), at_origin).top))
            return false;
        derivative = pop_derivative(graph, derivative, search->unknowns[0]);
        PopEnclosure *f = pop_enclosure_new(
            branch->known, (PopExpr[]){derivative, branch->equations[0]}, 2, search->unknowns, 1);
        pop_ball_set_interval(f->box, interval);
        pop_enclose(f, branch->zeros->precision);
        if (!f->is_smooth || !arb_contains_zero(f->ranges))
            return f->is_smooth;
    }
    return false;
}

static void run_search(const Search *search, PopIsolation *isolation)
{
    PopZeros *zeros = search->branch.zeros;
    search_boxes(search, isolation);
    size_t work = isolation->equations->work + isolation->gaps->work;
    zeros->budget -= work < zeros->budget ? work : zeros->budget;
    for (size_t k = 0; k < isolation->zero_count; k++)
        pop_add_enclosed_zero(&search->branch, moved_to_faces(search, isolation->zeros[k],
                                                              isolation->territories[k]));
    bool is_origin_open = isolation->unresolved != NULL;
    for (size_t k = 0; k < isolation->zero_count; k++)
        is_origin_open &= !arb_contains_zero(isolation->zeros[k]);
    if (is_origin_open && has_only_zero_at_origin(search, *isolation->unresolved))
        pop_solve_branch(pop_branch_with_value(pop_branch_with_equation(search->branch, 0, NULL),
                                               search->axes[0].unknown,
                                               pop_integer(search->known->prover->graph, 0)));
    else if (isolation->unresolved)
        pop_give_up_branch(&search->branch, isolation->unresolved);
}

bool pop_intervals_settle_branch(PopBranch branch)
{
    PopZeros *zeros = branch.zeros;
    Search search = new_search(branch, pop_hypotheses_within(branch.known));
    PopIsolation isolation = new_isolation(&search, zeros->budget / FIRST_SHARE);
    if (!isolation.equations)
        return false;
    PopZeros trial = pop_zeros_afresh(zeros);
    search.branch.zeros = &trial;
    run_search(&search, &isolation);
    zeros->budget = trial.budget;
    for (size_t k = 0; k < trial.count && trial.unresolved_count == 0; k++)
        *POP_APPEND(branch.known->prover->arena, zeros->items, zeros->count) = trial.items[k];
    return trial.unresolved_count == 0;
}

void pop_search_branch(PopBranch branch)
{
    Search search = new_search(branch, pop_branch_hypotheses(&branch));
    PopIsolation isolation = new_isolation(&search, branch.zeros->budget / 4);
    bool is_sheet = branch.equation_count < search.size && isolation.gaps &&
                    pop_enclosure_new(branch.known, branch.equations, branch.equation_count,
                                      search.unknowns, search.size) &&
                    pop_enclosure_new(branch.known, branch.values, branch.zeros->size,
                                      search.unknowns, search.size);
    if (is_sheet && !search.known->is_empty)
        pop_solve_sheet(branch);
    else if (!isolation.equations && !search.known->is_empty)
        pop_give_up_branch(&branch, NULL);
    if (!isolation.equations || search.known->is_empty)
        return;
    for (size_t i = 0; i < search.size; i++)
        list_values(&search, &search.axes[i]);
    if (divide_at_rationals(&search))
        return;
    /* A search for a sign that fails takes all that it is given. */
    PopRing *ring = branch.known->prover->ring;
    size_t whole = ring->budget;
    ring->budget = ring->work < whole ? ring->work + (whole - ring->work) / BOUNDS_SHARE : whole;
    for (size_t at = 0; at < 4 * search.size; at++)
        if (!search.axes[at / 2 % search.size].is_listed)
            find_bound(&search, &search.axes[at / 2 % search.size], at % 2 ? 1 : -1);
    ring->budget = whole;
    run_search(&search, &isolation);
}
