/* The theorem of Bony and Brezis needs rates that are Lipschitz in the states near the face, with a
 * constant that is locally bounded in time. */
#include "harness/positivity/proof_face.h"

#include "claim/proof/regular.h"
#include "expr/algebra.h"
#include "solve/scheme/linearity.h"

/* A root of a bare state is not Lipschitz at 0, but is undefined below it. A solution may reach
 * such a face, and cannot pass it. */
static bool is_undefined_beyond(PopExpr root, PopBound bound)
{
    return (root->op == POP_SQRT || (root->op == POP_POW && !pop_varies(root->operands[1]))) &&
           pop_unnamed(root->operands[0])->op == POP_VARIABLE && pop_bound_is_sign(bound) &&
           bound.signs == POP_NOT_NEGATIVE;
}

/* A jump in the other states acts like one in time: a step across the face does not meet it. */
static bool reads_state_of(PopExpr node, const PopWalk *gap)
{
    for (size_t at = 0; at < gap->count; at++)
        if (gap->nodes[at]->op == POP_VARIABLE && pop_uses(gap->nodes[at], POP_STATE) &&
            pop_contains(node, gap->nodes[at]))
            return true;
    return false;
}

bool pop_face_is_regular(const PopHypotheses *known, const PopWalk *rates, PopBound bound,
                         const PopAssumption *face)
{
    PopGraph *graph = known->prover->graph;
    PopWalk gap = pop_walk(known->prover->arena, &bound.gap, 1);
    bool has_jumps = pop_jumps_with_states(rates);
    bool is_regular = pop_ring_spend(known->prover->ring, rates->count);
    for (size_t at = 0; at < rates->count && is_regular; at++) {
        PopExpr node = rates->nodes[at];
        switch (pop_uses(node, POP_STATE) ? pop_regularity(node) : POP_SMOOTH) {
        case POP_SMOOTH:
        case POP_KINK:
        case POP_CHOICE: break;
        case POP_ROOT:
            is_regular = !pop_uses(node->operands[0], POP_STATE) ||
                         (!has_jumps && is_undefined_beyond(node, bound)) ||
                         pop_is_gentle_power(known, node) ||
                         pop_prove_with_limits(known, face, pop_edge_of(graph, node), POP_POSITIVE);
            break;
        case POP_JUMP:
            is_regular = !reads_state_of(node, &gap) ||
                         pop_prove_with_limits(known, face, pop_edge_of(graph, node), POP_NOT_ZERO);
            break;
        case POP_STAIRS: is_regular = !reads_state_of(node, &gap); break;
        case POP_UNLISTED: is_regular = false;
        }
    }
    return is_regular;
}

bool pop_goal_holds_in_slides(const PopBounds *bounds)
{
    const PopSetting *setting = bounds->setting;
    size_t n = setting->model->state_count;
    PopArena *arena = setting->prover->arena;
    PopExpr *rates = pop_all_exactly(setting, setting->model->rates, n);
    size_t jumping = 0;
    for (size_t i = 0; i < n; i++) {
        PopWalk walk = pop_walk(arena, &rates[i], 1);
        if (pop_jumps_with_states(&walk))
            rates[jumping++] = rates[i];
    }
    size_t count = 0;
    const PopExpr *parts = pop_conjuncts(arena, bounds->goal, &count);
    for (size_t k = 0; k < count && jumping > 0; k++) {
        bool is_closed =
            pop_op_compares(parts[k]->op) && (pop_signs_where(parts[k]->op) & POP_ZERO);
        PopExpr part = is_closed ? pop_gap_of(setting->graph, parts[k]) : parts[k];
        PopDegree degree = pop_degree_in(&part, 1, rates, jumping);
        PopExpr rest =
            pop_substituted(setting->graph, part, rates,
                            pop_model_states(setting->model, setting->graph, 0), jumping);
        PopWalk walk = pop_walk(arena, &rest, 1);
        if (degree != POP_CONSTANT && (degree != POP_LINEAR || pop_jumps_with_states(&walk)))
            return false;
    }
    return true;
}
