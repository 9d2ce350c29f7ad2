#include "harness/reproduction/infections.h"

#include "base/number.h"
#include "base/text.h"
#include "eval/machine.h"
#include "expr/algebra.h"
#include "expr/factor.h"
#include "expr/walk.h"
#include "harness/reproduction/products.h"
#include "solve/scheme/linearity.h"
#include "study/delay.h"

#include <math.h>

enum { LARGEST_OPENED = 4000 };

typedef struct {
    PopGraph *graph;
    PopArena *arena;
    const PopSetup *setup;
    const PopModel *model;
    size_t n, nodes;
    const bool *vanishes;
    const PopExpr *states;
    /* The rates or the next values, and the declared infections. */
    PopExpr *sides, *declared;
    /* The model's own parameters, and values in general position. */
    PopFrame *home, *general;
} Job;

static void make_frames(Job *job)
{
    const PopLayout *layout = &job->setup->layout;
    job->home = pop_frame_new(job->arena, layout, 1);
    job->general = pop_frame_new(job->arena, layout, 1);
    for (size_t slot = 0; slot < pop_slot_count(layout); slot++) {
        job->general->values[slot] = 0.2 + 0.6 * pop_scatter(11, slot);
        job->home->values[slot] = slot < pop_input_slot(layout->inputs) ? (double)NAN : 1;
    }
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        for (size_t k = 0; k < layout->inputs; k++) {
            size_t input = job->setup->scenario->order[k];
            double *value = &job->home->values[pop_input_slot(input)];
            if (!isnan(*value) || !job->model->inputs[input].definition)
                continue;
            *value = pop_value_of(job->model->inputs[input].definition, layout, job->home);
            has_grown |= !isnan(*value);
        }
    }
}

static PopExpr at_present(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    (void)graph, (void)x;
    return node->op == POP_VARIABLE && node->variable.kind == POP_STATE
               ? ((const Job *)context)->states[node->variable.index]
               : NULL;
}

/* The state whose new value is the only one on the left of an equation; or n. */
static size_t owner_of(const Job *job, PopExpr left, const PopExpr *news)
{
    size_t owner = job->n;
    size_t count = 0;
    for (size_t i = 0; i < job->n; i++) {
        bool is_read = pop_contains(left, news[i]);
        owner = is_read ? i : owner;
        count += is_read;
    }
    return count == 1 ? owner : job->n;
}

/* One equation solved for its own new value, with the other new values left in it; or NULL. */
static PopExpr next_value(const Job *job, size_t equation, PopExpr own)
{
    PopGraph *graph = job->graph;
    PopExpr left = job->model->map->left[equation];
    PopExpr right = job->model->map->right[equation];
    if (left == own && !pop_contains(right, own))
        return right;
    PopExpr residual = pop_cleared(graph, left, right);
    if (pop_degree_in(&residual, 1, &own, 1) != POP_LINEAR)
        return NULL;
    PopExpr slope = pop_derivative(graph, residual, own);
    pop_drop_unknowns(graph, &residual, 1, &own, 1);
    return pop_div(graph, pop_neg(graph, residual), slope);
}

/* The new value of a susceptible stays a factor, which it would not if it were solved for. */
static const char *take_map(Job *job, bool *has_no_memory)
{
    const PopMethod *method = job->setup->schemes[0].method;
    const PopExpr *news = pop_model_states(job->model, job->graph, 1);
    if (!method->solved)
        return "the map is implicit; write each equation as x[n+1] = ...";
    job->sides = POP_COPY(job->arena, PopExpr, method->solved, job->n);
    for (size_t k = 0; k < job->n; k++) {
        size_t own = owner_of(job, job->model->map->left[k], news);
        PopExpr next = own < job->n && job->vanishes[own] ? next_value(job, k, news[own]) : NULL;
        if (next)
            job->sides[own] = next;
    }
    for (size_t i = 0; i < job->n; i++) {
        PopExpr next = job->sides[i];
        if (job->vanishes[i] && pop_contains(next, news[i]))
            next = job->sides[i] = method->solved[i];
        if (job->vanishes[i])
            pop_substitute(job->graph, job->sides, job->n, &news[i], &next, 1);
    }
    *has_no_memory &= job->model->map->depth == 1;
    return NULL;
}

/* The time stands in the kernel of a distributed delay, where it cancels. */
static bool drop_time(const Job *job, PopExpr *expr)
{
    if (!pop_uses(*expr, POP_TIME))
        return !pop_uses(*expr, POP_PLACE);
    if (!job->model->delay || job->model->delay->integral_count == 0)
        return false;
    PopExpr times[] = {pop_integer(job->graph, 0), pop_fraction(job->graph, 7001, 7)};
    double values[2];
    for (size_t k = 0; k < 2; k++)
        values[k] =
            pop_value_of(pop_substituted(job->graph, *expr, &job->model->time, times + k, 1),
                         &job->setup->layout, job->general);
    *expr = pop_substituted(job->graph, *expr, &job->model->time, times, 1);
    return fabs(values[0] - values[1]) <= 1e-9 * fabs(values[0]);
}

static const char *hold_steady(Job *job, PopExpr *exprs)
{
    pop_hold_steady(job->graph, job->model, exprs, job->n, job->nodes);
    pop_rewrite(job->graph, exprs, job->n, at_present, job);
    for (size_t i = 0; i < job->n; i++)
        if (!drop_time(job, &exprs[i]))
            return pop_format(job->arena,
                              "the equation of %s depends on the time or the place, so no matrix "
                              "gives the next generation",
                              pop_state_name(job->model, i));
    return NULL;
}

/* Products are compared by value, so that the order within a denominator does not matter. */
static bool is_part_of(const Job *job, PopExpr part, PopExpr whole)
{
    PopGraph *graph = job->graph;
    PopTerms wanted = pop_terms_collected(graph, pop_terms(graph, part, NULL));
    PopTerms present = pop_terms(graph, whole, NULL);
    double *values = POP_NEW(job->arena, double, present.count);
    for (size_t k = 0; k < present.count; k++)
        values[k] = pop_value_of(pop_term_product(graph, present.items[k]), &job->setup->layout,
                                 job->general);
    for (size_t i = 0; i < wanted.count; i++) {
        PopExpr product = pop_term_product(graph, wanted.items[i]);
        double value = pop_value_of(product, &job->setup->layout, job->general);
        double share = 0;
        for (size_t k = 0; k < present.count; k++)
            if (product == pop_term_product(graph, present.items[k]) ||
                fabs(values[k] - value) <= 1e-12 * fabs(value))
                share += fmax(
                    present.items[k].coefficient->value / wanted.items[i].coefficient->value, 0);
        if (share < 1 - 1e-12)
            return false;
    }
    return true;
}

static const char *take_declared(Job *job)
{
    for (size_t i = 0; i < job->n; i++)
        if (job->model->states[i].infection)
            job->declared = job->declared ? job->declared : POP_NEW(job->arena, PopExpr, job->n);
    for (size_t i = 0; job->declared && i < job->n; i++)
        job->declared[i] = job->model->states[i].infection ? job->model->states[i].infection
                                                           : pop_integer(job->graph, 0);
    const char *trouble = job->declared ? hold_steady(job, job->declared) : NULL;
    for (size_t i = 0; job->declared && i < job->n && !trouble; i++)
        if (job->model->states[i].infection && !is_part_of(job, job->declared[i], job->sides[i]))
            trouble =
                pop_format(job->arena,
                           "the infection of %s (%s) is no part of its %s; write it with "
                           "terms that stand in the equation",
                           pop_state_name(job->model, i), job->model->states[i].infection_place,
                           job->model->map ? "next value" : "rate");
    return trouble;
}

static PopExpr *linearised(const Job *job, const PopExpr *functions, PopInfections *found)
{
    PopSparse sparse = pop_jacobian(job->graph, functions, job->n, job->states, job->n);
    for (size_t k = 0; found && k < sparse.count; k++)
        *POP_APPEND(job->arena, found->derivatives, found->derivative_count) = sparse.entries[k];
    pop_clear_states(job->graph, sparse.entries, sparse.count, job->vanishes);
    PopExpr *matrix = POP_NEW(job->arena, PopExpr, job->n * job->n);
    for (size_t at = 0; at < job->n * job->n; at++)
        matrix[at] = pop_integer(job->graph, 0);
    for (size_t k = 0; k < sparse.count; k++)
        matrix[sparse.rows[k] * job->n + sparse.columns[k]] = sparse.entries[k];
    return matrix;
}

/* The choice must not change from case to case, so it goes by the model's own parameters. */
static bool is_gain(const Job *job, PopTerm term)
{
    double value = pop_value_of(pop_term_value(job->graph, term), &job->setup->layout, job->home);
    return value > 0 || (!(value < 0) && term.coefficient->value > 0);
}

/* The nonlinear summands. With a `sign`, only those that are written with it. */
static PopExpr nonlinear_part(const Job *job, PopExpr side, int sign)
{
    PopGraph *graph = job->graph;
    PopExpr node = pop_unnamed(side);
    const PopExpr *x = node->operands;
    if (node->printed_size > LARGEST_OPENED ||
        pop_degree_in(&node, 1, job->states, job->n) != POP_NONLINEAR)
        return pop_integer(graph, 0);
    PopExpr parts[3] = {NULL, NULL, NULL};
    if (node->op == POP_ADD || node->op == POP_SUB) {
        parts[0] = nonlinear_part(job, x[0], sign);
        parts[1] = nonlinear_part(job, x[1], node->op == POP_SUB ? -sign : sign);
    } else if (node->op == POP_NEG) {
        parts[0] = nonlinear_part(job, x[0], -sign);
    } else if ((node->op == POP_MUL || node->op == POP_DIV) && !pop_uses(x[1], POP_STATE)) {
        parts[0] = nonlinear_part(job, x[0], sign);
        parts[1] = x[1];
    } else if (node->op == POP_MUL && !pop_uses(x[0], POP_STATE)) {
        parts[0] = x[0];
        parts[1] = nonlinear_part(job, x[1], sign);
    } else {
        PopExpr first = node;
        while (first->op == POP_MUL || first->op == POP_DIV)
            first = first->operands[0];
        bool is_negated = first->op == POP_NEG || (first->op == POP_NUMBER && first->value < 0);
        return sign == (is_negated ? 1 : -1) ? pop_integer(graph, 0) : node;
    }
    return pop_simplified(graph, node->op, parts);
}

typedef enum { ALL_SUMMANDS, GAINS, GAINS_BY_CONTACT } Choice;

/* Takes F from the summands of `source`, and V from the rest. False if F is 0. */
static bool split(const Job *job, const PopExpr *source, Choice choice, const PopExpr *whole,
                  PopInfections *found)
{
    PopGraph *graph = job->graph;
    bool has_any = false;
    for (size_t at = 0; at < job->n * job->n; at++) {
        if (!job->vanishes[at / job->n] || !job->vanishes[at % job->n])
            continue;
        PopTerms offered = {0};
        PopTerms gains = {0};
        PopTerms rest = {0};
        pop_add_summands(graph, source[at], &offered);
        pop_add_summands(graph, pop_integer(graph, job->model->map && at / job->n == at % job->n),
                         &rest);
        pop_add_summands(graph, pop_neg(graph, whole[at]), &rest);
        for (size_t k = 0; k < offered.count; k++) {
            PopTerm term = offered.items[k];
            if (choice == ALL_SUMMANDS ||
                ((choice == GAINS || pop_has_state_factor(graph, term)) && is_gain(job, term))) {
                *POP_APPEND(job->arena, gains.items, gains.count) = term;
                *POP_APPEND(job->arena, rest.items, rest.count) = term;
            }
        }
        found->new_infections[at] = pop_sum_of(graph, gains);
        PopExpr transition = pop_sum_of(graph, rest);
        PopExpr factored =
            job->declared && gains.count > 0 ? pop_factored(graph, transition) : NULL;
        found->transitions[at] =
            factored && factored->printed_size < transition->printed_size ? factored : transition;
        has_any |= gains.count > 0;
    }
    return has_any;
}

/* beta*I*(1 - I - R) is taken whole. If that leaves a state no loss, as r*y*(1 - y - a*x) does, its
 * bracket holds the losses too, and is opened. */
static void split_by_nonlinearity(const Job *job, const PopExpr *whole, PopInfections *found)
{
    PopExpr *parts = POP_NEW(job->arena, PopExpr, job->n);
    bool is_done = false;
    found->rule = POP_BY_NONLINEARITY;
    for (int sign = 1; sign >= 0 && !is_done; sign--) {
        for (size_t i = 0; i < job->n; i++)
            parts[i] = nonlinear_part(job, job->sides[i], sign);
        is_done =
            split(job, linearised(job, parts, NULL), sign ? ALL_SUMMANDS : GAINS, whole, found);
        for (size_t i = 0; i < job->n; i++)
            is_done &= !job->vanishes[i] || pop_is_zero(found->new_infections[i * (job->n + 1)]) ||
                       !pop_is_zero(found->transitions[i * (job->n + 1)]);
    }
}

const char *pop_find_infections(PopGraph *graph, const PopSetup *setup, const bool *vanishes,
                                size_t nodes, PopInfections *found)
{
    const PopModel *model = setup->model;
    size_t n = model->state_count;
    Job job = {.graph = graph,
               .arena = pop_graph_arena(graph),
               .setup = setup,
               .model = model,
               .n = n,
               .nodes = nodes,
               .vanishes = vanishes,
               .states = pop_model_states(model, graph, 0)};
    *found = (PopInfections){.changes = POP_NEW(job.arena, PopExpr, n),
                             .has_no_memory = !model->delay,
                             .new_infections = POP_NEW(job.arena, PopExpr, n * n),
                             .transitions = POP_NEW(job.arena, PopExpr, n * n)};
    make_frames(&job);
    job.sides = model->map ? NULL : POP_COPY(job.arena, PopExpr, model->rates, n);
    const char *trouble = model->map ? take_map(&job, &found->has_no_memory) : NULL;
    trouble = trouble ? trouble : hold_steady(&job, job.sides);
    trouble = trouble ? trouble : take_declared(&job);
    if (trouble)
        return trouble;
    const PopExpr *whole = linearised(&job, job.sides, found);
    found->jacobian = POP_COPY(job.arena, PopExpr, whole, n * n);
    for (size_t i = 0; i < n; i++) {
        found->changes[i] =
            model->map ? pop_binary(graph, POP_SUB, job.sides[i], job.states[i]) : job.sides[i];
        found->jacobian[i * n + i] =
            pop_sub(graph, whole[i * n + i], pop_integer(graph, model->map != NULL));
    }
    found->rule = job.declared ? POP_AS_DECLARED : POP_BY_CONTACT;
    if (job.declared)
        split(&job, linearised(&job, job.declared, found), ALL_SUMMANDS, whole, found);
    else if (!split(&job, whole, GAINS_BY_CONTACT, whole, found))
        split_by_nonlinearity(&job, whole, found);
    return NULL;
}
