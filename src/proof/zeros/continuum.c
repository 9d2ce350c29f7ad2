/* Branches with fewer equations than unknowns, here called sheets.
 *
 * By the implicit function theorem, a solution on a sheet has neighbours unless a condition holds
 * with equality or the equations' Jacobian loses rank. Those places become branches of their own,
 * down to single points. A point that lies on some sheet is then isolated just if no solution lies
 * on the faces of a tiny box about it. */
#include "proof/zeros/zeros.h"

#include "eval/clauses.h"
#include "expr/algebra.h"
#include "expr/walk.h"
#include "proof/sign/assume.h"

#include <math.h>

enum { MOST_EQUATIONS = 3, MOST_MINORS = 40, MOST_RANK_LOSSES = 3 };

/* The half-width of the box beside a coordinate, and beside the whole point where that is 0. A face
 * is searched as far as the square root of it. */
static const double STEP = 0x1p-42, STEP_FROM_ZERO = 0x1p-100;

/* Makes conditions of the edges of the rates' domain. False if they cannot be written so. */
static bool add_edges(PopBranch *branch)
{
    const PopZeros *zeros = branch->zeros;
    PopProver *prover = branch->known->prover;
    PopWalk walk = pop_walk(prover->arena, zeros->rates, zeros->size);
    bool has_choice = false;
    bool has_edge = false;
    for (size_t at = 0; at < walk.count; at++) {
        PopExpr node = walk.nodes[at];
        if (!pop_uses(node, POP_STATE))
            continue;
        if (node->op == POP_FLOOR || node->op == POP_ASIN || node->op == POP_ACOS ||
            node->op == POP_ACOSH)
            return false;
        has_choice |= node->op == POP_IF;
        if (node->op != POP_SQRT && !(node->op == POP_POW && pop_is_function(node)))
            continue;
        has_edge = true;
        PopExpr base = pop_substituted(prover->graph, node->operands[0], zeros->unknowns,
                                       branch->values, zeros->size);
        /* A base below 0 may have a whole exponent, so only its zeros are singled out. */
        if (pop_uses(base, POP_STATE))
            *branch = pop_branch_with_condition(*branch, base, POP_ANY_SIGN, false);
    }
    return !(has_choice && has_edge);
}

/* Laplace's expansion, from a row on, in the columns that have a bit. */
static PopExpr minor_of(PopGraph *graph, PopExpr *const *rows, size_t count, uint64_t columns)
{
    PopExpr sum = pop_integer(graph, count == 0);
    bool is_odd = false;
    for (size_t j = 0; j < 64 && count > 0; j++) {
        if (!(columns >> j & 1U))
            continue;
        PopExpr rest = minor_of(graph, rows + 1, count - 1, columns & ~((uint64_t)1 << j));
        sum = (is_odd ? pop_sub : pop_add)(graph, sum, pop_mul(graph, rows[0][j], rest));
        is_odd = !is_odd;
    }
    return sum;
}

/* Adds an equation for each way to choose the missing columns from `left`. */
static void add_minors(PopBranch *branch, PopExpr *const *rows, size_t count, uint64_t chosen,
                       uint64_t left)
{
    if ((size_t)__builtin_popcountll(chosen) == count) {
        *branch =
            pop_branch_with_equation(*branch, branch->equation_count,
                                     minor_of(branch->known->prover->graph, rows, count, chosen));
        return;
    }
    for (; left != 0 && branch->equation_count <= MOST_MINORS; left &= left - 1)
        add_minors(branch, rows, count, chosen | (left & -left), left & (left - 1));
}

static void solve_loss_of_rank(PopBranch branch)
{
    PopProver *prover = branch.known->prover;
    const PopBranch sheet = branch;
    PopExpr *rows[MOST_EQUATIONS];
    uint64_t used = 0;
    if (sheet.equation_count > MOST_EQUATIONS || ++branch.rank_losses > MOST_RANK_LOSSES) {
        pop_give_up_branch(&sheet, NULL);
        return;
    }
    for (size_t k = 0; k < sheet.equation_count; k++) {
        rows[k] = POP_NEW(prover->arena, PopExpr, sheet.zeros->size);
        for (size_t i = 0; i < sheet.zeros->size; i++) {
            rows[k][i] =
                pop_derivative(prover->graph, sheet.equations[k], sheet.zeros->unknowns[i]);
            used |= (uint64_t)!pop_is_zero(rows[k][i]) << i;
        }
    }
    add_minors(&branch, rows, sheet.equation_count, 0, used);
    if (branch.equation_count > MOST_MINORS)
        pop_give_up_branch(&sheet, NULL);
    else
        pop_solve_branch(branch);
}

/* The condition at an index is no longer an edge, and has these signs. */
static PopBranch with_signs(PopBranch branch, size_t index, unsigned signs)
{
    branch.conditions = POP_COPY(branch.known->prover->arena, PopSignCondition, branch.conditions,
                                 branch.condition_count);
    branch.conditions[index].signs = signs;
    return branch;
}

static bool has_edge_at(const PopBranch *branch, PopSignCondition condition)
{
    for (size_t k = 0; k < branch->condition_count; k++)
        if (branch->conditions[k].gap == condition.gap && !(branch->conditions[k].signs & POP_ZERO))
            return false;
    return condition.signs != POP_ZERO && pop_uses(condition.gap, POP_STATE);
}

void pop_solve_sheet(PopBranch branch)
{
    PopZeros *zeros = branch.zeros;
    PopProver *prover = branch.known->prover;
    if (zeros->inner_values) {
        size_t first = (size_t)__builtin_ctzll(branch.open);
        zeros->sheet_count++;
        pop_solve_branch(pop_branch_with_value(branch, first, zeros->inner_values[first]));
        return;
    }
    const PopBranch sheet = branch;
    if (!branch.is_on_sheet && !add_edges(&branch)) {
        pop_give_up_branch(&sheet, NULL);
        return;
    }
    *POP_APPEND(prover->arena, zeros->sheets, zeros->sheet_count) = sheet;
    branch.is_on_sheet = true;
    for (size_t k = 0; k < branch.condition_count; k++) {
        PopSignCondition condition = branch.conditions[k];
        if (!has_edge_at(&branch, condition))
            continue;
        PopBranch edge = with_signs(branch, k, POP_ZERO);
        edge.conditions[k].gap = pop_integer(prover->graph, 0);
        pop_solve_branch(pop_branch_with_equation(edge, edge.equation_count, condition.gap));
        branch = with_signs(branch, k, condition.signs & POP_NOT_ZERO);
    }
    if (branch.equation_count > 0)
        solve_loss_of_rank(branch);
}

/* The open unknowns at a point: its coordinates, or their square roots where those took over. */
static arb_ptr open_values(const PopBranch *sheet, arb_srcptr point)
{
    const PopZeros *zeros = sheet->zeros;
    arb_ptr values = pop_balls_new(sheet->known->prover->arena, zeros->size);
    for (size_t i = 0, side = 0; i < zeros->size; i++) {
        if (!(sheet->open >> i & 1U))
            continue;
        if (sheet->values[i] == zeros->unknowns[i])
            arb_set(values + side++, point + i);
        else
            arb_sqrtpos(values + side++, point + i, zeros->precision);
    }
    return values;
}

/* Whether the point is in the sheet's closure; unsure where the sheet's formulas fail there. */
static PopTruth touches(const PopBranch *sheet, arb_srcptr point, arb_srcptr open)
{
    size_t size = sheet->zeros->size;
    PopTruth truth = POP_YES;
    arb_srcptr values = pop_branch_balls(sheet, sheet->values, size, open);
    for (size_t i = 0; i < size; i++) {
        if (!arb_is_finite(values + i))
            truth = POP_UNSURE;
        else if (!arb_overlaps(values + i, point + i))
            return POP_NO;
    }
    for (size_t k = 0; k < sheet->equation_count + sheet->condition_count; k++) {
        PopSignCondition condition = k < sheet->equation_count
                                         ? (PopSignCondition){sheet->equations[k], POP_ZERO}
                                         : sheet->conditions[k - sheet->equation_count];
        arb_srcptr gap = pop_branch_balls(sheet, &condition.gap, 1, open);
        if (gap && arb_is_finite(gap) && !(pop_ball_signs(gap) & (condition.signs | POP_ZERO)))
            return POP_NO;
    }
    return truth;
}

static double size_of(arb_srcptr point, size_t size)
{
    double largest = 0;
    for (size_t i = 0; i < size; i++)
        largest = fmax(largest, fabs(pop_ball_shown(point + i)));
    return largest > 0 ? largest : 1;
}

/* For a power of 1, the half-width of the box; for 1/2, how far its faces are searched. */
static double width_at(double coordinate, double size, double power)
{
    return coordinate != 0 ? fabs(coordinate) * pow(STEP, power)
                           : size * pow(STEP_FROM_ZERO, power);
}

static bool is_close(arb_srcptr other, arb_srcptr point, size_t size)
{
    for (size_t i = 0; i < size; i++)
        if (!(fabs(pop_ball_value(other + i) - pop_ball_shown(point + i)) <=
              width_at(pop_ball_shown(point + i), size_of(point, size), 0.5)))
            return false;
    return true;
}

/* A face that is a sheet itself is only sampled, which can show a neighbour but not rule one out.
 */
static PopTruth has_neighbour_on(const PopBranch *sheet, arb_srcptr point)
{
    PopZeros *zeros = sheet->zeros;
    PopProver *prover = sheet->known->prover;
    PopGraph *graph = prover->graph;
    arb_srcptr open = open_values(sheet, point);
    PopTruth touch = touches(sheet, point, open);
    if (touch == POP_NO)
        return POP_NO;
    double size = size_of(point, zeros->size);
    double *centre = POP_NEW(prover->arena, double, zeros->size);
    PopExpr *inner = POP_NEW(prover->arena, PopExpr, zeros->size);
    PopBranch near = *sheet;
    for (size_t i = 0; i < zeros->size; i++) {
        if (!(sheet->open >> i & 1U))
            continue;
        centre[i] = pop_ball_shown(open++);
        inner[i] = pop_decimal(graph, centre[i] + width_at(centre[i], size, 1) / (double)(64 + i));
        for (int side = -1; side <= 1; side += 2) {
            PopExpr end = pop_decimal(graph, centre[i] + side * width_at(centre[i], size, 0.5));
            near = pop_branch_with_condition(near, pop_sub(graph, zeros->unknowns[i], end),
                                             side < 0 ? POP_POSITIVE : POP_NEGATIVE, false);
        }
    }
    PopTruth truth = POP_NO;
    for (size_t face = 0; face < 2 * zeros->size && truth != POP_YES; face++) {
        size_t i = face / 2;
        if (!(sheet->open >> i & 1U))
            continue;
        PopZeros trial = pop_zeros_afresh(zeros);
        trial.inner_values = inner;
        near.zeros = &trial;
        double value = centre[i] + (face % 2 == 0 ? 1 : -1) * width_at(centre[i], size, 1);
        pop_solve_branch(pop_branch_with_value(near, i, pop_decimal(graph, value)));
        zeros->budget = trial.budget;
        zeros->branches = trial.branches;
        truth = trial.count + trial.unresolved_count + trial.sheet_count > 0 ? POP_UNSURE : truth;
        for (size_t k = 0; k < trial.count; k++)
            if (touch == POP_YES || is_close(trial.items[k].ball, point, zeros->size))
                truth = POP_YES;
    }
    return truth;
}

static bool is_regular(PopEnclosure *equations, arb_srcptr point, slong precision)
{
    _arb_vec_set(equations->box, point, (slong)equations->size);
    pop_enclose(equations, precision);
    arb_t determinant;
    arb_init(determinant);
    arb_mat_det(determinant, equations->slopes, precision);
    bool is = equations->is_smooth && !arb_contains_zero(determinant);
    arb_clear(determinant);
    return is;
}

void pop_keep_isolated_zeros(PopBranch whole)
{
    PopZeros *zeros = whole.zeros;
    bool is_covered = zeros->unresolved_count == 0;
    if (is_covered && zeros->sheet_count == 0)
        return;
    PopEnclosure *equations =
        pop_enclosure_new(whole.known, zeros->equations, zeros->size, zeros->unknowns, zeros->size);
    size_t kept = 0;
    for (size_t k = 0; k < zeros->count; k++) {
        PopZero zero = zeros->items[k];
        PopTruth has_neighbour = POP_NO;
        if (!equations || !zero.ball || !is_regular(equations, zero.ball, zeros->precision)) {
            has_neighbour = is_covered && zero.ball ? POP_NO : POP_UNSURE;
            for (size_t j = 0; zero.ball && j < zeros->sheet_count && has_neighbour != POP_YES; j++)
                has_neighbour =
                    pop_truth_or(has_neighbour, has_neighbour_on(&zeros->sheets[j], zero.ball));
        }
        zero.may_have_neighbours = has_neighbour == POP_UNSURE;
        if (has_neighbour != POP_YES &&
            (zero.may_be_outside || (is_covered && zero.may_have_neighbours)))
            pop_give_up_point(&whole, zero.ball);
        if (has_neighbour == POP_YES)
            zeros->on_continuum = zero.ball;
        else if (!zero.may_be_outside)
            zeros->items[kept++] = zero;
    }
    zeros->count = kept;
}
