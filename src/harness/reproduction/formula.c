#include "harness/reproduction/formula.h"

#include "claim/proof/setting.h"
#include "expr/algebra.h"
#include "expr/factor.h"
#include "expr/walk.h"
#include "harness/reproduction/products.h"
#include "proof/sign/determinant.h"

enum { LONGEST_COORDINATE = 5, MOST_MINORS = 400, MOST_DIFFERENCES = 2 };

static size_t least_filling(const PopExpr *matrix, size_t size, const bool *is_done)
{
    size_t best = SIZE_MAX;
    size_t least = SIZE_MAX;
    for (size_t k = 0; k < size; k++) {
        size_t counts[2] = {0, 0};
        for (size_t j = 0; j < size; j++) {
            counts[0] += j != k && !is_done[j] && !pop_is_zero(matrix[k * size + j]);
            counts[1] += j != k && !is_done[j] && !pop_is_zero(matrix[j * size + k]);
        }
        if (!is_done[k] && !pop_is_zero(matrix[k * size + k]) && counts[0] * counts[1] < least) {
            best = k;
            least = counts[0] * counts[1];
        }
    }
    return best;
}

static PopExpr pivot_from_sums(PopGraph *graph, const PopElimination *made, size_t k,
                               const bool *is_done, PopExpr *sums)
{
    const PopExpr *a = made->factors;
    PopExpr pivot = sums[k];
    for (size_t i = 0; i < made->size; i++)
        pivot = is_done[i] ? pivot : pop_sub(graph, pivot, a[i * made->size + k]);
    for (size_t j = 0; j < made->size; j++)
        if (!is_done[j])
            sums[j] =
                pop_sub(graph, sums[j],
                        pop_mul(graph, pop_div(graph, sums[k], pivot), a[k * made->size + j]));
    return pivot;
}

PopElimination pop_eliminate(PopGraph *graph, const PopExpr *matrix, size_t size, PopExpr *sums)
{
    PopArena *arena = pop_graph_arena(graph);
    PopElimination made = {size, POP_NEW(arena, size_t, size),
                           POP_COPY(arena, PopExpr, matrix, size * size),
                           POP_NEW(arena, PopExpr, size)};
    PopExpr *a = made.factors;
    bool *is_done = POP_NEW(arena, bool, size);
    for (size_t step = 0; step < size; step++) {
        size_t k = made.order[step] = least_filling(a, size, is_done);
        if (k == SIZE_MAX)
            return (PopElimination){0};
        is_done[k] = true;
        made.pivots[k] = sums ? pivot_from_sums(graph, &made, k, is_done, sums) : a[k * size + k];
        for (size_t i = 0; i < size; i++) {
            if (is_done[i])
                continue;
            a[i * size + k] = pop_div(graph, a[i * size + k], made.pivots[k]);
            for (size_t j = 0; j < size; j++)
                if (!is_done[j])
                    a[i * size + j] = pop_sub(graph, a[i * size + j],
                                              pop_mul(graph, a[i * size + k], a[k * size + j]));
        }
    }
    return made;
}

void pop_back_substitute(PopGraph *graph, const PopElimination *elimination, PopExpr *side)
{
    size_t size = elimination->size;
    const size_t *order = elimination->order;
    const PopExpr *a = elimination->factors;
    for (size_t step = 0; step < size; step++)
        for (size_t i = order[step], k = 0; k < step; k++)
            side[i] =
                pop_sub(graph, side[i], pop_mul(graph, a[i * size + order[k]], side[order[k]]));
    for (size_t step = size; step-- > 0;) {
        size_t i = order[step];
        for (size_t k = step + 1; k < size; k++)
            side[i] =
                pop_sub(graph, side[i], pop_mul(graph, a[i * size + order[k]], side[order[k]]));
        side[i] = pop_div(graph, side[i], elimination->pivots[i]);
    }
}

/* Whether the minor is the zero polynomial. */
static PopTruth vanishes(PopGraph *graph, const PopSplitting *splitting, const size_t *rows,
                         const size_t *columns, size_t size)
{
    PopExpr entries[9];
    for (size_t at = 0; at < size * size; at++)
        entries[at] = splitting->f[rows[at / size] * splitting->size + columns[at % size]];
    PopExpr minor = pop_determinant_expr(graph, entries, size);
    minor = pop_is_zero(minor) ? minor : pop_factored(graph, minor);
    return minor ? pop_truth(pop_is_zero(minor)) : POP_UNSURE;
}

/* A bound on the rank of F, or 3 for more than 2. It is that of a minor other than 0 whose
 * bordering minors all vanish (Kronecker). */
static size_t rank_of(PopGraph *graph, const PopSplitting *splitting, const PopStrain *strain)
{
    size_t rows[3];
    size_t columns[3];
    size_t count = strain->recipient_count;
    for (size_t rank = 0; rank < 3; rank++) {
        PopTruth all_vanish = POP_YES;
        for (size_t at = 0; rank < count && at < count * strain->size && all_vanish != POP_NO;
             at++) {
            rows[rank] = strain->recipients[at / strain->size];
            columns[rank] = strain->members[at % strain->size];
            all_vanish = pop_truth_and(
                all_vanish, at < MOST_MINORS ? vanishes(graph, splitting, rows, columns, rank + 1)
                                             : POP_UNSURE);
        }
        if (all_vanish != POP_NO)
            return all_vanish == POP_YES ? rank : count;
    }
    return 3;
}

/* The product round the matrix, if it is one cycle; or NULL. */
static PopExpr cycle_of(PopGraph *graph, const PopExpr *next, size_t size)
{
    PopExpr product = pop_integer(graph, 1);
    for (size_t step = 0, i = 0; step < size; step++) {
        size_t count = 0;
        size_t target = 0;
        for (size_t j = 0; j < size; j++) {
            count += !pop_is_zero(next[i * size + j]);
            target = pop_is_zero(next[i * size + j]) ? target : j;
        }
        if (count != 1 || (target == 0) != (step + 1 == size))
            return NULL;
        product = pop_mul(graph, product, next[i * size + target]);
        i = target;
    }
    return product;
}

static void find_radius(PopGraph *graph, size_t rank, PopStrainFormula *strain)
{
    const PopExpr *k = strain->next;
    size_t size = strain->size;
    PopExpr trace = pop_integer(graph, 0);
    PopExpr straight = trace;
    PopExpr crossed = trace;
    for (size_t i = 0; i < size; i++) {
        straight = pop_add(graph, straight, pop_mul(graph, trace, k[i * size + i]));
        trace = pop_add(graph, trace, k[i * size + i]);
        for (size_t j = 0; j < i; j++)
            crossed = pop_add(graph, crossed, pop_mul(graph, k[j * size + i], k[i * size + j]));
    }
    strain->degree = rank <= 1 ? 1 : rank == 2 ? 2 : (long)size;
    strain->power = rank <= 1            ? trace
                    : rank > 2           ? cycle_of(graph, k, size)
                    : pop_is_zero(trace) ? crossed
                                         : NULL;
    if (strain->power) {
        strain->power = pop_tidied(graph, strain->power);
        strain->radius = pop_pow(graph, strain->power, pop_fraction(graph, 1, strain->degree));
    } else if (rank == 2) {
        PopExpr two = pop_integer(graph, 2);
        PopExpr four = pop_integer(graph, 4);
        strain->trace = trace;
        strain->product = pop_sub(graph, straight, crossed);
        PopExpr discriminant =
            size == 2
                ? pop_add(graph, pop_pow(graph, pop_sub(graph, k[0], k[3]), two),
                          pop_mul(graph, four, crossed))
                : pop_sub(graph, pop_pow(graph, trace, two), pop_mul(graph, four, strain->product));
        strain->radius =
            pop_div(graph, pop_add(graph, trace, pop_unary(graph, POP_SQRT, discriminant)), two);
    }
}

/* With many ways back, the differences in the pivots would have to be multiplied out. */
static PopElimination eliminate_transitions(PopGraph *graph, const PopExpr *v, size_t size)
{
    PopElimination plain = pop_eliminate(graph, v, size, NULL);
    size_t changed = 0;
    for (size_t k = 0; plain.pivots && k < size; k++)
        changed += plain.pivots[k] != v[k * size + k];
    if (changed <= MOST_DIFFERENCES)
        return plain;
    PopExpr *sums = POP_NEW(pop_graph_arena(graph), PopExpr, size);
    for (size_t j = 0; j < size; j++) {
        PopExpr sum = pop_integer(graph, 0);
        for (size_t i = 0; i < size; i++)
            sum = pop_add(graph, sum, v[i * size + j]);
        sums[j] = pop_factored(graph, sum);
        if (!sums[j])
            return plain;
    }
    return pop_eliminate(graph, v, size, sums);
}

static bool add_strain(PopGraph *graph, const PopSplitting *splitting, const PopStrain *strain,
                       PopThresholdFormula *formula)
{
    PopArena *arena = pop_graph_arena(graph);
    size_t m = splitting->size;
    size_t size = strain->size;
    size_t count = strain->recipient_count;
    PopExpr *v = POP_NEW(arena, PopExpr, size * size);
    for (size_t at = 0; at < size * size; at++)
        v[at] = formula->v[strain->members[at / size] * m + strain->members[at % size]];
    PopElimination elimination = eliminate_transitions(graph, v, size);
    if (!elimination.pivots)
        return false;
    for (size_t k = 0; k < size; k++)
        *POP_APPEND(arena, formula->pivots, formula->pivot_count) =
            elimination.pivots[elimination.order[k]];
    if (count == 0)
        return true;
    PopStrainFormula *own = POP_APPEND(arena, formula->strains, formula->strain_count);
    *own = (PopStrainFormula){.next = POP_NEW(arena, PopExpr, count * count), .size = count};
    PopExpr *stays = POP_NEW(arena, PopExpr, size);
    for (size_t b = 0; b < count; b++) {
        for (size_t j = 0; j < size; j++)
            stays[j] = pop_integer(graph, strain->members[j] == strain->recipients[b]);
        pop_back_substitute(graph, &elimination, stays);
        for (size_t a = 0; a < count; a++) {
            const PopExpr *row = formula->f + strain->recipients[a] * m;
            PopExpr sum = pop_integer(graph, 0);
            for (size_t j = 0; j < size; j++)
                sum = pop_add(graph, sum, pop_mul(graph, row[strain->members[j]], stays[j]));
            own->next[a * count + b] = pop_tidied(graph, sum);
        }
    }
    find_radius(graph, count == 1 ? 1 : rank_of(graph, splitting, strain), own);
    formula->number = !formula->number || !own->radius ? NULL
                      : formula->strain_count == 1
                          ? own->radius
                          : pop_binary(graph, POP_MAX, formula->number, own->radius);
    return true;
}

const PopThresholdFormula *pop_threshold_formula(PopGraph *graph, const PopSplitting *splitting)
{
    if (splitting->trouble || splitting->checking || splitting->size > POP_MOST_PROVED_STATES)
        return NULL;
    PopArena *arena = pop_graph_arena(graph);
    const PopModel *model = splitting->model;
    size_t entries = splitting->size * splitting->size;
    PopThresholdFormula *formula = POP_NEW(arena, PopThresholdFormula, 1);
    *formula = (PopThresholdFormula){
        .f = POP_NEW(arena, PopExpr, 2 * entries),
        .number = pop_integer(graph, 0),
        .coordinates = POP_COPY(arena, PopExpr, splitting->point->coordinates, model->state_count)};
    formula->v = formula->f + entries;
    for (size_t i = 0; i < model->state_count; i++)
        if (formula->coordinates[i]->printed_size > LONGEST_COORDINATE)
            formula->coordinates[i] = pop_named(
                graph, pop_format(arena, "%s.%s", splitting->point->name, pop_state_name(model, i)),
                formula->coordinates[i], NULL, 0);
    for (size_t at = 0; at < entries; at++) {
        formula->f[at] = splitting->f[at];
        formula->v[at] = splitting->v[at];
    }
    pop_substitute(graph, formula->f, 2 * entries, pop_model_states(model, graph, 0),
                   formula->coordinates, model->state_count);
    for (size_t at = 0; at < 2 * entries; at++)
        formula->f[at] = pop_tidied(graph, formula->f[at]);
    for (size_t s = 0; s < splitting->strain_count; s++)
        if (!add_strain(graph, splitting, &splitting->strains[s], formula))
            return NULL;
    return formula;
}
