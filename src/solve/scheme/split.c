#include "solve/scheme/split.h"

#include "base/map.h"
#include "expr/algebra.h"
#include "expr/print.h"

/* A factor that depends on the place alone counts as a constant, which may have either sign. */
static const unsigned MOVING = POP_USES(POP_TIME) | POP_USES(POP_STATE);

/* The gains and losses that share their varying factors, and so may be two ends of one flow. */
typedef struct {
    PopTerm varying;
    PopTransfers ends;
} Group;

typedef struct {
    PopGraph *graph;
    PopArena *arena;
    const PopModel *model;
    const PopInterval *ranges;
    PopMap by_varying;
    Group **groups;
    size_t group_count;
    PopTransfers *result;
} Splitter;

static void append(const Splitter *splitter, PopTransfers *transfers, PopTransfer transfer)
{
    *POP_APPEND(splitter->arena, transfers->items, transfers->count) = transfer;
}

static PopTransfer gain_or_loss(const Splitter *splitter, size_t state, PopTerm term, int sign)
{
    if (sign > 0)
        return (PopTransfer){POP_OUTSIDE, state, term};
    term.coefficient = pop_neg(splitter->graph, term.coefficient);
    return (PopTransfer){state, POP_OUTSIDE, term};
}

static int sign_of_term(const Splitter *splitter, PopTerm term)
{
    return fmpq_sgn(term.coefficient->exact) *
           pop_sign_of(pop_term_product(splitter->graph, term), splitter->ranges);
}

static Group *group_of(Splitter *splitter, PopTerm varying)
{
    PopExpr key = pop_term_product(splitter->graph, varying);
    Group *group = pop_map_get(&splitter->by_varying, &key->id, sizeof key->id);
    if (!group) {
        group = POP_COPY(splitter->arena, Group, &(Group){.varying = varying}, 1);
        pop_map_put(&splitter->by_varying, &key->id, sizeof key->id, group);
        *POP_APPEND(splitter->arena, splitter->groups, splitter->group_count) = group;
    }
    return group;
}

/* A factor c of either sign is max(c, 0) - max(-c, 0). */
static void add_both_signs(Splitter *splitter, size_t state, PopTerm rest, PopExpr factor,
                           PopTransfers *transfers)
{
    PopGraph *graph = splitter->graph;
    for (int side = 0; side < 2; side++) {
        PopTerm term =
            pop_term_times(graph, rest, pop_binary(graph, POP_MAX, factor, pop_integer(graph, 0)),
                           pop_integer(graph, 1));
        append(splitter, transfers,
               gain_or_loss(splitter, state, term, sign_of_term(splitter, term)));
        rest.coefficient = pop_neg(graph, rest.coefficient);
        factor = pop_neg(graph, factor);
    }
}

static PopStatus add_term(Splitter *splitter, size_t state, PopTerm term, PopError *error)
{
    PopGraph *graph = splitter->graph;
    PopTerm varying = pop_term_part(graph, term, MOVING, true);
    if (sign_of_term(splitter, varying) == 0)
        return POP_FAIL(error, POP_BAD_INPUT,
                        "the term %.600s of %.100s' has no fixed sign, so it is neither a gain nor "
                        "a loss",
                        pop_expr_text(splitter->arena, pop_term_value(graph, term), false),
                        pop_state_name(splitter->model, state));
    PopTransfers *ends = &group_of(splitter, varying)->ends;
    int sign = sign_of_term(splitter, term);
    varying.coefficient = term.coefficient;
    if (sign != 0)
        append(splitter, ends, gain_or_loss(splitter, state, term, sign));
    else
        add_both_signs(splitter, state, varying,
                       pop_term_product(graph, pop_term_part(graph, term, MOVING, false)), ends);
    return POP_OK;
}

static bool is_loss(const PopTransfer *end)
{
    return end->to == POP_OUTSIDE && !pop_is_zero(end->rate.coefficient);
}

static bool is_gain(const PopTransfer *end)
{
    return end->from == POP_OUTSIDE && !pop_is_zero(end->rate.coefficient);
}

static void join(Splitter *splitter, PopTransfer *loss, PopTransfer *gain, bool equal_only)
{
    PopGraph *graph = splitter->graph;
    PopExpr lost = loss->rate.coefficient;
    PopExpr gained = gain->rate.coefficient;
    if (!is_gain(gain) || gain->to == loss->from || (equal_only && lost != gained) ||
        pop_term_product(graph, loss->rate) != pop_term_product(graph, gain->rate))
        return;
    PopTransfer flow = {loss->from, gain->to, loss->rate};
    flow.rate.coefficient = pop_binary(graph, lost->value > 0 ? POP_MIN : POP_MAX, lost, gained);
    loss->rate.coefficient = pop_sub(graph, lost, flow.rate.coefficient);
    gain->rate.coefficient = pop_sub(graph, gained, flow.rate.coefficient);
    append(splitter, splitter->result, flow);
}

/* Joins terms that differ at most by a number: equal ones first, and first those whose donor is
 * among the factors. */
static void join_like_terms(Splitter *splitter, Group *group)
{
    for (int pass = 0; pass < 4; pass++) {
        for (size_t i = 0; i < group->ends.count; i++) {
            PopTransfer *loss = &group->ends.items[i];
            if (!is_loss(loss) ||
                (pass < 2 &&
                 pop_term_power(loss->rate, splitter->model->states[loss->from].variable) <= 0))
                continue;
            for (size_t j = 0; j < group->ends.count && is_loss(loss); j++)
                join(splitter, loss, &group->ends.items[j], pass % 2 == 0);
        }
    }
}

static bool is_shared_out(const PopTransfer *end, size_t donor)
{
    return (is_loss(end) && end->from == donor) || (is_gain(end) && end->to != donor);
}

/* Joins a loss to gains that add up to it, as p*E and (1 - p)*E do to E. */
static void join_shares(Splitter *splitter, Group *group, size_t donor)
{
    PopGraph *graph = splitter->graph;
    PopExpr left_over = pop_integer(graph, 0);
    bool has_receiver = false;
    for (size_t i = 0; i < group->ends.count; i++) {
        const PopTransfer *end = &group->ends.items[i];
        if (!is_shared_out(end, donor))
            continue;
        has_receiver |= is_gain(end);
        left_over =
            (is_gain(end) ? pop_sub : pop_add)(graph, left_over, pop_term_value(graph, end->rate));
    }
    if (!has_receiver)
        return;
    PopTerms losses = pop_terms_collected(graph, pop_terms(graph, left_over, NULL));
    for (size_t i = 0; i < losses.count; i++)
        if (sign_of_term(splitter, losses.items[i]) <= 0)
            return;
    for (size_t i = 0; i < losses.count; i++)
        append(splitter, splitter->result, (PopTransfer){donor, POP_OUTSIDE, losses.items[i]});
    for (size_t i = 0; i < group->ends.count; i++) {
        PopTransfer *end = &group->ends.items[i];
        if (is_gain(end) && end->to != donor)
            append(splitter, splitter->result, (PopTransfer){donor, end->to, end->rate});
        if (is_shared_out(end, donor))
            end->rate.coefficient = pop_integer(graph, 0);
    }
}

/* A net rate of growth, as in (r - sigma)*S, is taken apart into births and deaths. */
static void add_unjoined(Splitter *splitter, const Group *group, PopTransfer end)
{
    PopGraph *graph = splitter->graph;
    size_t state = is_gain(&end) ? end.to : end.from;
    PopExpr value = pop_term_value(graph, end.rate);
    PopTerms parts = {0};
    if (pop_term_product(graph, group->varying) == splitter->model->states[state].variable)
        parts = pop_terms(graph, is_gain(&end) ? value : pop_neg(graph, value), NULL);
    for (size_t i = 0; i < parts.count; i++)
        if (sign_of_term(splitter, parts.items[i]) == 0)
            parts.count = 0;
    for (size_t i = 0; i < parts.count; i++)
        append(
            splitter, splitter->result,
            gain_or_loss(splitter, state, parts.items[i], sign_of_term(splitter, parts.items[i])));
    if (parts.count == 0)
        append(splitter, splitter->result, end);
}

PopStatus pop_split(PopGraph *graph, const PopModel *model, const PopExpr *sources,
                    const PopInterval *ranges, PopTransfers *transfers, PopError *error)
{
    PopArena *arena = pop_graph_arena(graph);
    Splitter splitter = {graph, arena, model, ranges, {.arena = arena}, NULL, 0, transfers};
    *transfers = (PopTransfers){0};
    for (size_t state = 0; state < model->state_count; state++) {
        PopTerms terms = pop_terms(graph, model->rates[state], ranges);
        for (size_t i = 0; i < terms.count; i++)
            POP_TRY(add_term(&splitter, state, terms.items[i], error));
        if (sources)
            add_both_signs(&splitter, state, (PopTerm){.coefficient = pop_integer(graph, 1)},
                           sources[state], transfers);
    }
    for (size_t g = 0; g < splitter.group_count; g++) {
        Group *group = splitter.groups[g];
        join_like_terms(&splitter, group);
        for (size_t i = 0; i < group->ends.count; i++)
            if (is_loss(&group->ends.items[i]))
                join_shares(&splitter, group, group->ends.items[i].from);
        for (size_t i = 0; i < group->ends.count; i++)
            if (!pop_is_zero(group->ends.items[i].rate.coefficient))
                add_unjoined(&splitter, group, group->ends.items[i]);
    }
    return POP_OK;
}
