/* The solutions are counted face by face: on each, every unknown is either 0 or positive. */
#include "proof/zeros/count.h"

#include "expr/algebra.h"
#include "expr/walk.h"
#include "proof/sign/assume.h"

enum { MOST_DIVISORS = 2 };

PopHypotheses *pop_system_hypotheses(const PopHypotheses *known, const PopSignedSystem *system)
{
    PopHypotheses *inner = pop_hypotheses_within(known);
    for (size_t i = 0; i < system->size; i++)
        pop_hypotheses_declare(inner, system->unknowns[i],
                               (PopDeclaration){.signs = system->signs[i]});
    return inner;
}

/* Whether it is nowhere both defined and of one of these signs. */
static bool cannot_have(const PopHypotheses *known, PopExpr value, unsigned signs)
{
    PopHypotheses *where_defined = pop_hypotheses_within(known);
    where_defined->takes_as_defined = true;
    PopFraction fraction = pop_convert(where_defined, value);
    return where_defined->is_empty ||
           (fraction.top && !(pop_fraction_signs(where_defined, fraction, true) & signs));
}

void pop_rule_out_faces(const PopHypotheses *known, PopSignedSystem *system)
{
    PopProver *prover = known->prover;
    size_t lines = prover->line_count;
    PopExpr zero = pop_integer(prover->graph, 0);
    PopHypotheses *inner = pop_system_hypotheses(known, system);
    for (bool has_news = true; has_news;) {
        has_news = false;
        for (size_t i = 0; i < system->size; i++) {
            const PopExpr *unknown = &system->unknowns[i];
            for (size_t k = 0; k < system->condition_count + system->equation_count &&
                               system->signs[i] == POP_NOT_NEGATIVE;
                 k++) {
                PopSignCondition demand =
                    k < system->condition_count
                        ? system->conditions[k]
                        : (PopSignCondition){system->equations[k - system->condition_count],
                                             POP_ZERO};
                if (demand.signs == POP_NOT_NEGATIVE || !pop_contains(demand.gap, *unknown) ||
                    !cannot_have(inner,
                                 pop_substituted(prover->graph, demand.gap, unknown, &zero, 1),
                                 demand.signs))
                    continue;
                system->signs[i] = POP_POSITIVE;
                pop_hypotheses_declare(inner, *unknown, (PopDeclaration){.signs = POP_POSITIVE});
                has_news = true;
            }
        }
    }
    prover->line_count = lines;
    prover->split = NULL;
}

static PopSignedSystem with_replaced(PopProver *prover, PopSignedSystem system, PopExpr node,
                                     PopExpr by)
{
    PopExpr *equations = POP_NEW(prover->arena, PopExpr, system.equation_count + 1);
    PopSignCondition *conditions =
        POP_COPY(prover->arena, PopSignCondition, system.conditions, system.condition_count);
    for (size_t k = 0; k < system.equation_count; k++)
        equations[k] = pop_substituted(prover->graph, system.equations[k], &node, &by, 1);
    for (size_t k = 0; k < system.condition_count; k++)
        conditions[k].gap = pop_substituted(prover->graph, conditions[k].gap, &node, &by, 1);
    system.equations = equations;
    system.conditions = conditions;
    return system;
}

static PopSignedSystem on_face(PopProver *prover, PopSignedSystem system, size_t index)
{
    PopExpr *unknowns = POP_COPY(prover->arena, PopExpr, system.unknowns, system.size);
    system = with_replaced(prover, system, unknowns[index], pop_integer(prover->graph, 0));
    system.signs = POP_COPY(prover->arena, unsigned, system.signs, system.size);
    unknowns[index] = unknowns[--system.size];
    system.signs[index] = system.signs[system.size];
    system.unknowns = unknowns;
    return system;
}

/* With the share x/N as one more unknown, and x over it for N, standard incidence is linear in the
 * others: the share stands for the force of infection. */
static PopSignedSystem with_share(PopProver *prover, PopSignedSystem system, PopExpr part,
                                  PopExpr whole)
{
    PopGraph *graph = prover->graph;
    PopExpr share = pop_fresh_variable(prover, "share");
    PopSignedSystem wider = with_replaced(prover, system, whole, pop_div(graph, part, share));
    PopExpr *unknowns = POP_NEW(prover->arena, PopExpr, system.size + 1);
    PopExpr *equations =
        POP_COPY(prover->arena, PopExpr, wider.equations, system.equation_count + 1);
    wider.signs = POP_NEW(prover->arena, unsigned, system.size + 1);
    for (size_t i = 0; i <= system.size; i++) {
        unknowns[i] = i < system.size ? system.unknowns[i] : share;
        wider.signs[i] = i < system.size ? system.signs[i] : POP_POSITIVE;
    }
    equations[wider.equation_count++] = pop_sub(graph, pop_mul(graph, share, whole), part);
    wider.unknowns = unknowns;
    wider.equations = equations;
    wider.size++;
    pop_write_equation(prover, share, pop_div(graph, part, whole));
    return wider;
}

/* One way may not spend all that the others need. */
static PopExpr try_elimination(const PopHypotheses *known, const PopSignedSystem *system,
                               PopExpr kept, PopExpr surplus, size_t lines)
{
    PopRing *ring = known->prover->ring;
    size_t whole = ring->budget;
    ring->budget = ring->work < whole ? ring->work + (whole - ring->work) / 3 : whole;
    PopExpr count = pop_count_by_elimination(known, system, kept, surplus);
    count = ring->work <= ring->budget ? count : NULL;
    ring->budget = whole;
    known->prover->line_count = count ? known->prover->line_count : lines;
    return count;
}

/* A positive unknown that a quotient has above, or NULL. */
static PopExpr part_of(const PopSignedSystem *system, PopExpr quotient, size_t skipped)
{
    for (size_t i = system->size; i-- > 0;)
        if (system->signs[i] == POP_POSITIVE &&
            pop_contains(quotient->operands[0], system->unknowns[i]) && skipped-- == 0)
            return system->unknowns[i];
    return NULL;
}

static PopExpr count_by_shares(const PopHypotheses *known, const PopSignedSystem *system,
                               PopExpr surplus)
{
    PopProver *prover = known->prover;
    size_t lines = prover->line_count;
    PopWalk walk = pop_walk(prover->arena, system->equations, system->equation_count);
    PopExpr count = NULL;
    for (size_t at = 0, tried = 0; at < walk.count && tried < MOST_DIVISORS && !count; at++) {
        PopExpr node = walk.nodes[at];
        if (node->op != POP_DIV || !pop_uses(node->operands[1], POP_STATE) ||
            pop_unnamed(node->operands[1])->op == POP_VARIABLE ||
            !pop_prove_signs(pop_system_hypotheses(known, system), NULL, node->operands[1],
                             POP_POSITIVE))
            continue;
        prover->line_count = lines;
        tried++;
        for (size_t k = 0; k < 2 && !count && part_of(system, node, k); k++) {
            PopSignedSystem wider =
                with_share(prover, *system, part_of(system, node, k), node->operands[1]);
            count = try_elimination(known, &wider, wider.unknowns[system->size], surplus, lines);
        }
    }
    return count;
}

static PopExpr count_inside(PopHypotheses *known, const PopSignedSystem *system)
{
    PopProver *prover = known->prover;
    size_t lines = prover->line_count;
    PopExpr surplus = pop_fresh_variable(prover, "others");
    pop_hypotheses_declare(known, surplus, (PopDeclaration){.signs = POP_NOT_NEGATIVE});
    PopExpr count = try_elimination(known, system, NULL, surplus, lines);
    count = count ? count : count_by_shares(known, system, surplus);
    for (size_t i = 0; i < system->size && !count; i++)
        count = try_elimination(known, system, system->unknowns[i], surplus, lines);
    return count;
}

static bool has_no_solution(const PopHypotheses *known, const PopSignedSystem *system)
{
    size_t lines = known->prover->line_count;
    const PopHypotheses *inner = pop_system_hypotheses(known, system);
    bool has_none = false;
    for (size_t k = 0; k < system->equation_count && !has_none; k++)
        has_none = cannot_have(inner, system->equations[k], POP_ZERO);
    known->prover->line_count = lines;
    return has_none;
}

PopExpr pop_count_solutions(PopHypotheses *known, PopSignedSystem system)
{
    PopProver *prover = known->prover;
    if (!pop_ring_spend(prover->ring, 1000))
        return NULL;
    system.signs = POP_COPY(prover->arena, unsigned, system.signs, system.size);
    pop_rule_out_faces(known, &system);
    if (has_no_solution(known, &system))
        return pop_integer(prover->graph, 0);
    for (size_t i = 0; i < system.size; i++) {
        if (system.signs[i] != POP_NOT_NEGATIVE)
            continue;
        PopExpr at_zero = pop_count_solutions(known, on_face(prover, system, i));
        system.signs[i] = POP_POSITIVE;
        PopExpr above = at_zero ? pop_count_solutions(known, system) : NULL;
        return above ? pop_add(prover->graph, at_zero, above) : NULL;
    }
    PopExpr count = count_inside(known, &system);
    prover->split = NULL;
    return count;
}
