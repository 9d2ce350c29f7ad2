#include "analysis/continuation/special_point.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { NODES = 4, ROUNDS = 9, OFFSETS = 9 };

const char *pop_kind_name(unsigned kind)
{
    switch (kind) {
    case POP_FOLD: return "fold";
    case POP_BRANCH_POINT: return "branch point";
    case POP_HOPF: return "Hopf point";
    case POP_FLIP: return "flip";
    case POP_NEIMARK_SACKER: return "Neimark-Sacker point";
    default: return "special point";
    }
}

void pop_special_states(PopFamily *family, const PopSpecial *special, double *states)
{
    pop_family_states(family, special->z, pop_special_parameter(special), states);
    double error = 0;
    for (size_t i = 0; i < family->count; i++) {
        error += special->errors[i];
        if (fabs(special->z[i]) <= special->errors[i])
            states[family->free[i]] = 0;
    }
    for (size_t k = 0; k < family->total_count; k++)
        if (fabs(states[family->fixed[k]]) <= error)
            states[family->fixed[k]] = 0;
}

unsigned pop_kinds_of_root(const PopFamily *family, const PopBranchPointRoot *root)
{
    bool is_step = family->plan->is_step;
    if (cimag(root->value) != 0)
        return is_step ? POP_NEIMARK_SACKER : POP_HOPF;
    return is_step && creal(root->value) < 0 ? POP_FLIP : POP_FOLD | POP_BRANCH_POINT;
}

PopSpecial pop_special_between(PopArena *arena, const PopBranchPoint *before,
                               const PopBranchPoint *after)
{
    size_t size = before->size;
    PopSpecial special = {.turns = pop_branch_point_rises(before) != pop_branch_point_rises(after),
                          .z = POP_NEW(arena, double, size),
                          .errors = POP_NEW(arena, double, size),
                          .before = before,
                          .after = after};
    double width = pop_branch_point_distance(before, after->z);
    for (size_t i = 0; i < size; i++) {
        special.z[i] = (before->z[i] + after->z[i]) / 2;
        special.errors[i] = width * fmax(fabs(before->tangent[i]), fabs(after->tangent[i])) +
                            before->errors[i] + after->errors[i];
    }
    return special;
}

/* The unknowns, then the two parts of the root; and the round-off in each. */
typedef struct {
    double *values, *noise;
} Estimate;

static double part_of(const PopBranchPoint *point, size_t k, size_t i)
{
    double complex root = point->roots[k].value;
    return i < point->size ? point->z[i] : i == point->size ? creal(root) : fabs(cimag(root));
}

/* Lagrange's cubic in the root's excess, taken at 0. */
static bool interpolate(PopArena *scratch, PopFamily *family, const PopSpecial *special, size_t k,
                        const double *centre, double reach, Estimate estimate)
{
    static const double offsets[NODES] = {-2, -1, 1, 2};
    const PopBranchPoint *before = special->before;
    size_t size = before->size;
    double *guess = POP_NEW(scratch, double, size);
    const PopBranchPoint *nodes[NODES];
    double excess[NODES];
    double way = pop_root_side(&special->after->roots[k]);
    for (size_t j = 0; j < NODES; j++) {
        for (size_t i = 0; i < size; i++)
            guess[i] = centre[i] +
                       offsets[j] * reach * (before->tangent[i] + special->after->tangent[i]) / 2;
        nodes[j] = pop_branch_point_near(scratch, family, before->period, guess, before->tangent);
        if (!nodes[j] || pop_branch_point_distance(nodes[j], guess) > 0.2 * reach)
            return false;
        excess[j] = way * nodes[j]->roots[k].excess;
        if (way * pop_root_side(&nodes[j]->roots[k]) * offsets[j] <= 0 ||
            (j > 0 && !(excess[j] > excess[j - 1])))
            return false;
    }
    memset(estimate.values, 0, 2 * (size + 2) * sizeof(double));
    for (size_t j = 0; j < NODES; j++) {
        double weight = 1;
        for (size_t other = 0; other < NODES; other++)
            weight *= other == j ? 1 : excess[other] / (excess[other] - excess[j]);
        double blur = nodes[j]->roots[k].blur;
        for (size_t i = 0; i < size + 2; i++) {
            double slope =
                (part_of(nodes[2], k, i) - part_of(nodes[1], k, i)) / (excess[2] - excess[1]);
            estimate.values[i] += weight * (part_of(nodes[j], k, i) - part_of(nodes[1], k, i));
            estimate.noise[i] +=
                fabs(weight) * (blur * fabs(slope) + (i < size ? nodes[j]->errors[i] : 2 * blur));
        }
    }
    for (size_t i = 0; i < size + 2; i++)
        estimate.values[i] += part_of(nodes[1], k, i);
    return true;
}

static Estimate new_estimate(PopArena *arena, size_t size)
{
    double *values = POP_NEW(arena, double, 2 * (size + 2));
    return (Estimate){values, values + size + 2};
}

void pop_locate_special(PopFamily *family, PopSpecial *special, size_t k)
{
    PopArena *scratch = pop_arena_new();
    const PopBranchPoint *before = special->before;
    const PopBranchPoint *after = special->after;
    size_t size = before->size;
    double width = pop_branch_point_distance(before, after->z);
    double share = before->roots[k].excess / (before->roots[k].excess - after->roots[k].excess);
    double *centre = POP_NEW(scratch, double, size);
    for (size_t i = 0; i < size; i++)
        centre[i] = before->z[i] + share * (after->z[i] - before->z[i]);
    double *errors = POP_NEW(scratch, double, size + 2);
    double best = sqrt(pop_branch_point_product(before, special->errors, special->errors));
    Estimate last = {NULL, NULL};
    for (int round = 0; round < ROUNDS && best > 1e-14; round++) {
        Estimate next = new_estimate(scratch, size);
        if (!interpolate(scratch, family, special, k, centre, ldexp(width, 3 - 2 * round), next) ||
            fmax(pop_branch_point_distance(before, next.values),
                 pop_branch_point_distance(after, next.values)) > 1.01 * width) {
            last.values = NULL;
            continue;
        }
        for (size_t i = 0; last.values && i < size + 2; i++)
            errors[i] = 2 * fabs(next.values[i] - last.values[i]) + next.noise[i];
        double error =
            last.values ? sqrt(pop_branch_point_product(before, errors, errors)) : HUGE_VAL;
        if (error < best) {
            best = error;
            memcpy(special->z, next.values, size * sizeof(double));
            memcpy(special->errors, errors, size * sizeof(double));
            special->root = CMPLX(next.values[size], next.values[size + 1]);
            special->root_error = errors[size] + errors[size + 1];
        }
        last = next;
        memcpy(centre, next.values, size * sizeof(double));
    }
    pop_arena_free(scratch);
}

bool pop_special_is_at_rest(PopFamily *family, const PopSpecial *special)
{
    PopArena *scratch = pop_arena_new();
    const PopBranchPoint *before = special->before;
    size_t size = before->size;
    PopEquations there = pop_equations_new(scratch, family, before->period);
    PopEquations beside = pop_equations_new(scratch, family, before->period);
    bool rests = pop_family_evaluate(family, before->period, special->z, &there) &&
                 pop_family_evaluate(family, before->period, before->z, &beside);
    for (size_t row = 0; rests && row + 1 < size; row++) {
        double allowed = there.noise[row] + beside.noise[row];
        for (size_t j = 0; j < size; j++)
            allowed += fabs(beside.matrix[j * size + row]) * special->errors[j];
        rests = fabs(there.residual[row]) <= 30 * allowed;
    }
    pop_arena_free(scratch);
    return rests;
}

/* At a branch point two directions solve the linearised equations. This is the one at right angles
 * to the known branch, of length 1 by the scales. */
static bool find_other_direction(PopArena *scratch, PopFamily *family, size_t period,
                                 const double *z, const double *known, double *direction)
{
    PopEquations equations = pop_equations_new(scratch, family, period);
    size_t size = equations.size;
    double *scales = POP_NEW(scratch, double, size *(size + 3));
    double *values = scales + size;
    double *vectors = values + 2 * size;
    if (!pop_family_evaluate(family, period, z, &equations))
        return false;
    pop_family_scales(family, period, z, scales);
    double largest = 0;
    for (size_t at = 0; at < size * size; at++) {
        equations.matrix[at] *= scales[at / size] / scales[at % size];
        largest = fmax(largest, fabs(equations.matrix[at]));
    }
    for (size_t j = 0; j < size; j++)
        equations.matrix[j * size + size - 1] = fmax(largest, 1) * known[j] / scales[j];
    if (LAPACKE_dgesvd(LAPACK_COL_MAJOR, 'N', 'A', (int)size, (int)size, equations.matrix,
                       (int)size, values, NULL, 1, vectors, (int)size, values + size) != 0)
        return false;
    for (size_t j = 0; j < size; j++) {
        double part = vectors[j * size + size - 1];
        direction[j] = fabs(part) < 1e-9 && z[j] == 0 ? 0 : part * scales[j];
    }
    return true;
}

/* A start is near enough only if the root that made the branch has not yet gone far. */
static bool is_young(const PopFamily *family, const PopBranchPoint *point)
{
    for (size_t k = 0; k < point->order; k++)
        if (!family->plan->is_step || cabs(point->roots[k].value - 1) < 0.05)
            return true;
    return false;
}

PopBranchPoint *pop_branch_off(PopFamily *family, const PopSpecial *special, int side)
{
    PopArena *scratch = pop_arena_new();
    const PopBranchPoint *old = special->before;
    size_t period = special->kinds == POP_FLIP ? 2 * old->period : old->period;
    size_t size = pop_family_size(family, period);
    double *z = POP_NEW(scratch, double, 4 * size);
    double *known = z + size;
    double *direction = known + size;
    double *guess = direction + size;
    for (size_t i = 0; i < size; i++) {
        size_t from = i + 1 < size ? i % (old->size - 1) : old->size - 1;
        z[i] = special->z[from];
        known[i] = old->tangent[from] + special->after->tangent[from];
    }
    PopBranchPoint *found = NULL;
    bool has_direction = size <= POP_MOST_UNKNOWNS + 1 &&
                         find_other_direction(scratch, family, period, z, known, direction);
    for (size_t i = 0; i < size; i++)
        direction[i] *= side;
    for (int k = 0; has_direction && !found && k < OFFSETS; k++) {
        double offset = ldexp(0.01, -2 * k);
        for (size_t i = 0; i < size; i++)
            guess[i] = z[i] + offset * direction[i];
        found = pop_branch_point_near(family->arena, family, period, guess, direction);
        if (found && (!is_young(family, found) || pop_branch_point_distance(found, z) > 0.05))
            found = NULL;
    }
    pop_arena_free(scratch);
    return found;
}
