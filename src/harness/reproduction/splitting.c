#include "harness/reproduction/splitting.h"

#include "analysis/spectrum/perron.h"
#include "expr/algebra.h"
#include "expr/factor.h"
#include "study/delay.h"
#include "study/space.h"

enum { MOST_STATES = 300 };

bool pop_has_formula(const PopModel *model, const PopPoint *point)
{
    PopExpr first = point->coordinates[0];
    return first->op != POP_VARIABLE || first->variable.kind != POP_INPUT ||
           model->inputs[first->variable.index].kind != POP_COORDINATE;
}

/* A state that is declared infected must be 0 in each case, whatever its formula. */
static void find_vanishing(PopGraph *graph, const bool *is_zero, PopSplitting *splitting)
{
    const PopModel *model = splitting->model;
    splitting->is_zero = POP_NEW(pop_graph_arena(graph), bool, model->state_count);
    splitting->vanishes = POP_NEW(pop_graph_arena(graph), bool, model->state_count);
    for (size_t i = 0; i < model->state_count; i++) {
        PopExpr factored = is_zero ? NULL : pop_factored(graph, splitting->point->coordinates[i]);
        splitting->is_zero[i] = is_zero ? is_zero[i] : factored && pop_is_zero(factored);
        splitting->vanishes[i] = splitting->is_zero[i] || model->states[i].infected_place;
    }
}

/* Entry (i, j) says whether state j acts on state i, through those `among`. */
static bool *closure(PopArena *arena, const PopSplitting *splitting, const bool *among)
{
    size_t n = splitting->model->state_count;
    const PopInfections *found = &splitting->infections;
    bool *acts = POP_NEW(arena, bool, n *n);
    for (size_t at = 0; at < n * n; at++)
        acts[at] = (!among || (among[at / n] && among[at % n])) &&
                   (at / n == at % n || !pop_is_zero(found->jacobian[at]) ||
                    (found->new_infections[at] && !pop_is_zero(found->new_infections[at])));
    pop_close_transitively(acts, n);
    return acts;
}

/* A count of cases gets new infections too, but nobody leaves it. */
static void choose_infected(PopArena *arena, PopSplitting *splitting)
{
    const PopModel *model = splitting->model;
    const PopInfections *found = &splitting->infections;
    size_t n = model->state_count;
    bool is_declared = false;
    for (size_t i = 0; i < n; i++)
        is_declared |= splitting->is_infected[i] = model->states[i].infected_place != NULL;
    const bool *acts = closure(arena, splitting, splitting->vanishes);
    for (size_t at = 0; at < n * n && !is_declared; at++) {
        size_t i = at / n;
        if (!found->new_infections[at] || pop_is_zero(found->new_infections[at]) ||
            (pop_is_zero(found->transitions[i * n + i]) && !acts[at % n * n + i]))
            continue;
        for (size_t j = 0; j < n; j++)
            splitting->is_infected[j] |= acts[i * n + j] && acts[j * n + i];
    }
    for (size_t i = 0; i < n; i++)
        if (splitting->is_infected[i])
            *POP_APPEND(arena, splitting->infected, splitting->size) = i;
}

static void find_strains(PopArena *arena, PopSplitting *splitting)
{
    size_t n = splitting->model->state_count;
    size_t m = splitting->size;
    const size_t *states = splitting->infected;
    const bool *acts = closure(arena, splitting, splitting->is_infected);
    bool *is_taken = POP_NEW(arena, bool, m);
    for (size_t i = 0; i < m; i++) {
        if (is_taken[i])
            continue;
        PopStrain *strain = POP_APPEND(arena, splitting->strains, splitting->strain_count);
        for (size_t j = i; j < m; j++) {
            if (acts[states[i] * n + states[j]] && acts[states[j] * n + states[i]]) {
                *POP_APPEND(arena, strain->members, strain->size) = j;
                is_taken[j] = true;
            }
        }
        for (size_t a = 0; a < strain->size; a++) {
            bool receives = false;
            for (size_t b = 0; b < strain->size; b++)
                receives |= !pop_is_zero(splitting->f[strain->members[a] * m + strain->members[b]]);
            if (receives)
                *POP_APPEND(arena, strain->recipients, strain->recipient_count) =
                    strain->members[a];
        }
    }
}

static void find_returns(PopArena *arena, PopSplitting *splitting)
{
    size_t n = splitting->model->state_count;
    const bool *acts = closure(arena, splitting, NULL);
    for (size_t at = 0; at < n * n; at++)
        if (splitting->is_infected[at / n] && !splitting->is_infected[at % n] &&
            !pop_is_zero(splitting->infections.jacobian[at]) && acts[at % n * n + at / n])
            *POP_APPEND(arena, splitting->returns, splitting->return_count) = at;
}

static void compile(PopArena *arena, const PopSetup *setup, PopSplitting *splitting)
{
    const PopInfections *found = &splitting->infections;
    size_t entries = splitting->size * splitting->size;
    PopExpr *outputs = NULL;
    size_t count = 0;
    for (size_t at = 0; at < 2 * entries; at++)
        *POP_APPEND(arena, outputs, count) =
            at < entries ? splitting->f[at] : splitting->v[at - entries];
    for (size_t k = 0; k < splitting->return_count; k++)
        *POP_APPEND(arena, outputs, count) = found->jacobian[splitting->returns[k]];
    for (size_t i = 0; i < splitting->model->state_count; i++)
        *POP_APPEND(arena, outputs, count) = found->changes[i];
    for (size_t k = 0; k < found->derivative_count; k++)
        *POP_APPEND(arena, outputs, count) = found->derivatives[k];
    splitting->program = pop_program_new(arena, &setup->layout, outputs, count);
}

static const char *refusal_of(const PopModel *model)
{
    if (model->state_count > MOST_STATES)
        return "a reproduction number is computed for at most 300 states";
    for (size_t i = 0; model->space && i < model->state_count; i++)
        if (model->space->walls[i])
            return "with a value held on the walls, the number of the flat state is no threshold";
    for (size_t e = 0; e < model->event_count; e++)
        if (pop_event_is_timed(&model->events[e]))
            return "an event depends on the time, so no matrix gives the next generation";
    return NULL;
}

static const char *why_none(PopGraph *graph, const PopSplitting *splitting)
{
    PopArena *arena = pop_graph_arena(graph);
    const PopModel *model = splitting->model;
    const char *point = splitting->point->name;
    size_t n = model->state_count;
    bool has_zero = false;
    for (size_t i = 0; i < n; i++) {
        has_zero |= splitting->vanishes[i];
        if (model->states[i].infected_place && !splitting->is_zero[i])
            return pop_format(arena, "the infected state %s (%s) is not 0 at %s",
                              pop_state_name(model, i), model->states[i].infected_place, point);
    }
    if (!has_zero)
        return pop_format(arena, "no state is 0 at %s, so none can be infected", point);
    for (size_t at = 0; at < n * n && splitting->size > 0; at++) {
        PopExpr gain = splitting->infections.new_infections[at];
        if (gain && !pop_is_zero(gain) && !splitting->is_infected[at / n])
            return pop_format(arena, "%s gets new infections, but is not among the infected states",
                              pop_state_name(model, at / n));
    }
    for (size_t i = 0; i < n; i++)
        if (model->states[i].infection && !splitting->vanishes[i])
            return pop_format(arena, "%s gets new infections (%s), but is not 0 at %s",
                              pop_state_name(model, i), model->states[i].infection_place, point);
    return pop_format(arena,
                      "no state that is 0 at %s is seen to get new infections of first order; "
                      "name them with a line such as: infection I = beta*S*I",
                      point);
}

static const char *fill(PopGraph *graph, const PopSetup *setup, size_t nodes,
                        PopSplitting *splitting)
{
    PopArena *arena = pop_graph_arena(graph);
    size_t n = setup->model->state_count;
    const char *trouble =
        pop_find_infections(graph, setup, splitting->vanishes, nodes, &splitting->infections);
    if (trouble)
        return trouble;
    splitting->is_infected = POP_NEW(arena, bool, n);
    choose_infected(arena, splitting);
    size_t m = splitting->size;
    splitting->f = POP_NEW(arena, PopExpr, m * m);
    splitting->v = POP_NEW(arena, PopExpr, m * m);
    bool has_infections = false;
    for (size_t at = 0; at < m * m; at++) {
        size_t entry = splitting->infected[at / m] * n + splitting->infected[at % m];
        splitting->f[at] = splitting->infections.new_infections[entry];
        splitting->v[at] = splitting->infections.transitions[entry];
        has_infections |= !pop_is_zero(splitting->f[at]);
    }
    if (!has_infections)
        return why_none(graph, splitting);
    find_strains(arena, splitting);
    find_returns(arena, splitting);
    compile(arena, setup, splitting);
    return NULL;
}

const PopSplitting *pop_splitting_new(PopGraph *graph, const PopSetup *setup, const PopPoint *point,
                                      const bool *is_zero)
{
    const PopModel *model = setup->model;
    PopSplitting *both = POP_NEW(pop_graph_arena(graph), PopSplitting, 2);
    both[0] = (PopSplitting){
        .trouble = refusal_of(model), .graph = graph, .model = model, .point = point};
    if (both->trouble)
        return both;
    find_vanishing(graph, is_zero, both);
    both[1] = both[0];
    both->trouble = fill(graph, setup, POP_GAUSS_NODES, both);
    if (!both->trouble && model->delay && model->delay->integral_count > 0) {
        both->trouble = fill(graph, setup, POP_CHECKING_GAUSS_NODES, both + 1);
        both->checking = both + 1;
    }
    return both;
}

const char *pop_infected_text(PopArena *arena, const PopSplitting *splitting)
{
    PopText text = {.arena = arena};
    for (size_t i = 0; i < splitting->size; i++) {
        pop_text_separate(&text, ", ");
        pop_text_add(&text, pop_infected_name(splitting, i));
    }
    return pop_text_string(&text);
}
