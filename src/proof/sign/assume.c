#include "proof/sign/assume.h"

#include "base/text.h"
#include "expr/algebra.h"
#include "expr/print.h"
#include "proof/sign/terms.h"

enum { MOST_SPLITS = 8 };

/* An equation that is linear in a letter gives that letter its value: a state if it can. */
static void assume_zero(PopWorld *world, PopPoly poly)
{
    PopRing *ring = world->prover->ring;
    for (size_t at = 2 * world->letter_count; at-- > 0;) {
        size_t x = at >= world->letter_count ? at - world->letter_count : at;
        PopLetter *letter = &world->letters[x];
        if (pop_varies(letter->shown) != (at >= world->letter_count) || letter->is_constant ||
            letter->op != POP_VARIABLE || pop_poly_degree(ring, poly, x) != 1)
            continue;
        PopPoly slope = pop_poly_part(ring, poly, x, 1);
        unsigned signs = pop_poly_signs(world, slope, true);
        long sign = signs == POP_POSITIVE ? 1 : -1;
        PopFraction value = {pop_poly_times(ring, pop_poly_part(ring, poly, x, 0), -sign),
                             pop_poly_times(ring, slope, sign)};
        /* A root of x must not come to stand in its own square. */
        uint64_t used = pop_poly_variables(ring, poly);
        for (size_t k = 0; k < world->letter_count; k++)
            if ((used >> k & 1U) && world->letters[k].square.top && !world->letters[k].is_constant)
                signs = POP_ANY_SIGN;
        if ((signs != POP_POSITIVE && signs != POP_NEGATIVE) || !value.top || !value.bottom)
            continue;
        pop_world_substitute(world, x, value);
        letter->value = value;
        world->is_empty |= (pop_poly_signs(world, value.top, true) & letter->signs) == 0;
        if (letter->signs != POP_ANY_SIGN)
            pop_world_add_fact(world, value.top, letter->signs, POP_GIVEN);
        for (const PopFact *fact = world->facts; fact < world->facts + world->fact_count; fact++)
            world->is_empty |= (pop_signs_by_terms(world, fact->poly) & fact->signs) == 0;
        return;
    }
    pop_world_add_fact(world, poly, POP_ZERO, POP_GIVEN);
}

static void assume_factor(PopWorld *world, PopPoly base, unsigned signs)
{
    if (signs == 0)
        world->is_empty = true;
    else if (signs == POP_ZERO)
        assume_zero(world, base);
    else
        pop_world_add_fact(world, base, signs, POP_GIVEN);
}

bool pop_assume_poly(PopWorld *world, PopPoly poly, unsigned signs)
{
    PopProver *prover = world->prover;
    size_t lines = prover->line_count;
    poly = pop_world_reduce(world, poly);
    prover->split = NULL;
    if (!poly)
        return false;
    PopFactors factors = pop_poly_factors(prover->ring, poly);
    unsigned settled = pop_signs_by_terms(world, factors.constant);
    PopPoly open = NULL;
    unsigned open_signs = 0;
    size_t open_count = 0;
    size_t open_power = 1;
    for (size_t k = 0; k < factors.count; k++) {
        unsigned own = pop_poly_signs(world, factors.bases[k], true);
        if (!(signs & POP_ZERO) && (own & POP_ZERO)) {
            own &= POP_NOT_ZERO;
            assume_factor(world, factors.bases[k], own);
        }
        unsigned raised = pop_signs_of_power(own, factors.powers[k]);
        if ((raised & (raised - 1)) == 0) {
            settled = pop_signs_of_product(settled, raised);
        } else if (open_count++ == 0) {
            open = factors.bases[k];
            open_signs = own;
            open_power = factors.powers[k];
        }
    }
    prover->line_count = lines;
    if (open_count == 0 || settled == POP_ZERO || settled == 0) {
        world->is_empty |= (settled & signs) == 0;
    } else if (open_count == 1) {
        unsigned left = 0;
        for (unsigned sign = 1; sign < POP_ANY_SIGN; sign *= 2)
            left |= pop_signs_of_product(settled, pop_signs_of_power(sign, open_power)) & signs
                        ? sign
                        : 0;
        if (!pop_signs_within(open_signs, left))
            assume_factor(world, open, open_signs & left);
    } else if (signs != POP_NOT_ZERO) {
        prover->split = open;
        prover->split_signs = open_signs & POP_ZERO ? POP_ZERO : POP_POSITIVE;
        return false;
    }
    return true;
}

typedef struct {
    PopJob *job;
    void *context;
    size_t splits;
} Task;

/* Conditions on polynomials, which come before the hypotheses. */
typedef struct Side Side;
struct Side {
    PopPoly poly;
    unsigned signs;
    const Side *next;
};

static bool go_on(PopWorld *world, const Side *sides, const PopHypothesis *list, Task task);

static bool split(PopWorld *world, const Side *sides, const PopHypothesis *list, Task task)
{
    PopProver *prover = world->prover;
    Side side = {prover->split, prover->split_signs, sides};
    prover->split = NULL;
    task.splits++;
    for (int half = 0; half < 2; half++) {
        PopExpr shown =
            prover->writes ? pop_world_shown(world, pop_over_one(prover->ring, side.poly)) : NULL;
        if (shown)
            pop_write_remark(prover, pop_format(prover->arena, "The case %s %s 0:",
                                                pop_expr_text(prover->arena, shown, false),
                                                pop_op_info(pop_comparison_for(side.signs))->name));
        if (!go_on(pop_world_within(world), &side, list, task))
            return false;
        side.signs = POP_ANY_SIGN & ~side.signs;
    }
    return true;
}

/* A letter that only a world within this one has would mean something else on each side. */
static bool may_split(const PopWorld *world, Task task)
{
    const PopProver *prover = world->prover;
    return prover->split && task.splits < MOST_SPLITS &&
           pop_poly_variables(prover->ring, prover->split) >> world->letter_count == 0;
}

/* False if it is not taken in. */
static bool assume_comparison(PopWorld *world, const PopHypothesis *first, PopExpr node)
{
    PopProver *prover = world->prover;
    bool compares = pop_op_compares(node->op);
    unsigned signs = compares ? pop_signs_where(node->op) : POP_NOT_ZERO;
    signs = first->is_negated ? POP_ANY_SIGN & ~signs : signs;
    PopExpr gap = compares ? pop_gap_of(prover->graph, node) : node;
    size_t lines = prover->line_count;
    prover->split = NULL;
    world->takes_as_defined = first->is_given;
    PopFraction fraction = pop_convert(world, gap);
    world->takes_as_defined = false;
    prover->line_count = lines;
    return world->is_empty || (fraction.top && pop_assume_fraction(world, fraction, signs));
}

static bool go_on_with(PopWorld *world, const PopHypothesis *list, Task task)
{
    PopExpr node = pop_unnamed(list->condition);
    if (node->op == POP_NOT)
        return go_on(
            world, NULL,
            &(PopHypothesis){node->operands[0], !list->is_negated, list->is_given, list->next},
            task);
    if (node->op == POP_AND || node->op == POP_OR) {
        PopHypothesis second = {node->operands[1], list->is_negated, list->is_given, list->next};
        PopHypothesis first = {node->operands[0], list->is_negated, list->is_given, &second};
        if ((node->op == POP_AND) != list->is_negated)
            return go_on(world, NULL, &first, task);
        first.next = list->next;
        return go_on(pop_world_within(world), NULL, &first, task) &&
               go_on(pop_world_within(world), NULL, &second, task);
    }
    if (!assume_comparison(world, list, node) && may_split(world, task))
        return split(world, NULL, list, task);
    return go_on(world, NULL, list->next, task);
}

static bool go_on(PopWorld *world, const Side *sides, const PopHypothesis *list, Task task)
{
    PopProver *prover = world->prover;
    for (; sides && !world->is_empty; sides = sides->next)
        if (!pop_assume_poly(world, sides->poly, sides->signs))
            return may_split(world, task) && split(world, sides, list, task);
    if (world->is_empty)
        return true;
    if (!pop_ring_spend(prover->ring, 10))
        return false;
    if (list)
        return go_on_with(world, list, task);
    size_t lines = prover->line_count;
    prover->split = NULL;
    if (task.job(world, task.context))
        return true;
    prover->line_count = lines;
    return may_split(world, task) && split(world, NULL, NULL, task);
}

bool pop_in_every_case(const PopWorld *world, const PopHypothesis *hypotheses, PopJob *job,
                       void *context)
{
    size_t lines = world->prover->line_count;
    bool succeeds = go_on(pop_world_within(world), NULL, hypotheses, (Task){job, context, 0});
    world->prover->line_count = succeeds ? world->prover->line_count : lines;
    world->prover->split = NULL;
    return succeeds;
}
