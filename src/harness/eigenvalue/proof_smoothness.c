/* Each root, kink and jump is made undefined on its edge. What is then still defined at the point
 * is analytic near it, and a branch of an `if` that is not taken there plays no part. With the
 * forcing in a compact set, the terms beyond the linear ones are small uniformly in time. */
#include "harness/eigenvalue/proof_smoothness.h"

#include "claim/proof/regular.h"
#include "expr/algebra.h"
#include "expr/walk.h"
#include "harness/eigenvalue/proof_jacobian.h"
#include "solve/scheme/linearity.h"

typedef struct {
    const PopQuestion *question;
    bool is_refused;
} Sharpening;

/* A power such as that of a Hill function has a derivative on its edge too, but may be undefined
 * beyond it. That must leave a half-space, or all the states' ranges. */
static bool is_smooth_from_inside(const PopQuestion *question, PopExpr power)
{
    const PopSetting *setting = question->setting;
    const PopModel *model = setting->model;
    if (!pop_is_gentle_power(question->known, power))
        return false;
    PopExpr base = power->operands[0];
    PopWalk walk = pop_walk(setting->prover->arena, &base, 1);
    PopHypotheses *ranges = pop_hypotheses_within(question->known);
    size_t count = 0;
    for (size_t at = 0; at < walk.count; at++) {
        PopExpr node = walk.nodes[at];
        if (node->op != POP_VARIABLE || node->variable.kind != POP_STATE)
            continue;
        walk.nodes[count++] = node;
        pop_hypotheses_declare(
            ranges, node,
            (PopDeclaration){
                .signs = pop_signs_in_range(setting, &model->states[node->variable.index])});
    }
    return pop_degree_in(&base, 1, walk.nodes, count) == POP_LINEAR ||
           pop_prove_signs(ranges, NULL, base, POP_NOT_NEGATIVE);
}

static PopExpr undefined_on(PopGraph *graph, PopExpr value, PopExpr edge)
{
    return pop_binary(graph, POP_ADD, value,
                      pop_binary(graph, POP_DIV, pop_integer(graph, 0), edge));
}

static PopExpr sharpen(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    Sharpening *job = context;
    if (!pop_uses(node, POP_STATE))
        return NULL;
    /* It is 0 at a flat state, but moves with the state. */
    if (node->op == POP_LAPLACE)
        return pop_binary(graph, POP_SUB, x[0], x[0]);
    if (node->op == POP_RATIO)
        return pop_binary(graph, POP_DIV, x[0], x[1]);
    switch (pop_regularity(node)) {
    case POP_SMOOTH:
    case POP_CHOICE: return NULL;
    case POP_ROOT:
        if (!pop_uses(x[0], POP_STATE) || is_smooth_from_inside(job->question, node))
            return NULL;
        break;
    case POP_KINK:
    case POP_JUMP: break;
    case POP_STAIRS:
    case POP_UNLISTED: job->is_refused = true; return NULL;
    }
    PopExpr whole = pop_apply(graph, node->op, x[0], x[1], x[2]);
    return pop_apply(graph, node->op, undefined_on(graph, x[0], pop_edge_of(graph, whole)), x[1],
                     x[2]);
}

bool pop_is_smooth_at_point(const PopQuestion *question, const PopExpr *equations, size_t count)
{
    const PopSetting *setting = question->setting;
    const PopExpr *plain = pop_all_exactly(setting, equations, count);
    PopExpr *sharp = POP_COPY(setting->prover->arena, PopExpr, plain, count);
    Sharpening job = {.question = question};
    for (size_t k = 0; k < count; k++) {
        sharp[k] = pop_with_free_forcing(question->known, plain[k]);
        if (!sharp[k])
            return false;
    }
    pop_rewrite(setting->graph, sharp, count, sharpen, &job);
    size_t changed = 0;
    for (size_t k = 0; k < count; k++)
        if (sharp[k] != plain[k])
            sharp[changed++] = sharp[k];
    return !job.is_refused &&
           pop_prove_each(question->known, NULL, pop_at_point(question, sharp, changed), changed,
                          POP_ANY_SIGN);
}
