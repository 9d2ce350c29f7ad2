/* Gaussian elimination in the manner of Grassmann, Taksar and Heyman: each pivot is rebuilt from
 * its column's sum, so nothing is ever subtracted. The result is then positive, and conserves the
 * total to round-off, however large the step. */
#include "solve/scheme/patankar.h"

#include "expr/algebra.h"

enum { MOST_NEW_NODES = 1000000 };

typedef struct {
    PopGraph *graph;
    size_t n;
    /* inflow[i*n + j] is the share of v_j that reaches i; NULL for none. */
    PopExpr *inflow;
    /* What is left of each column's sum, and the right side. */
    PopExpr *slack, *supply;
} System;

static void add_to(PopGraph *graph, PopExpr *sum, PopExpr term)
{
    *sum = *sum ? pop_add(graph, *sum, term) : term;
}

static PopExpr eliminate(System *system, size_t k)
{
    PopGraph *graph = system->graph;
    size_t n = system->n;
    PopExpr pivot = system->slack[k];
    for (size_t i = k + 1; i < n; i++)
        if (system->inflow[i * n + k])
            pivot = pop_add(graph, pivot, system->inflow[i * n + k]);
    for (size_t i = k + 1; i < n; i++) {
        if (system->inflow[k * n + i])
            add_to(
                graph, &system->slack[i],
                pop_mul(graph, pop_div(graph, system->slack[k], pivot), system->inflow[k * n + i]));
        if (!system->inflow[i * n + k])
            continue;
        PopExpr share = pop_div(graph, system->inflow[i * n + k], pivot);
        add_to(graph, &system->supply[i], pop_mul(graph, share, system->supply[k]));
        for (size_t j = k + 1; j < n; j++)
            if (j != i && system->inflow[k * n + j])
                add_to(graph, &system->inflow[i * n + j],
                       pop_mul(graph, share, system->inflow[k * n + j]));
    }
    return pivot;
}

PopExpr *pop_patankar_solve(PopGraph *graph, size_t states, const PopExpr *u,
                            PopTransfers transfers, const PopExpr *amounts)
{
    PopArena *scratch = pop_arena_new();
    System system = {graph, states, POP_NEW(scratch, PopExpr, states * states),
                     POP_NEW(scratch, PopExpr, states), POP_COPY(scratch, PopExpr, u, states)};
    for (size_t i = 0; i < states; i++)
        system.slack[i] = pop_integer(graph, 1);
    for (size_t k = 0; k < transfers.count; k++) {
        PopTransfer transfer = transfers.items[k];
        if (transfer.from == POP_OUTSIDE)
            add_to(graph, &system.supply[transfer.to], amounts[k]);
        else if (transfer.to == POP_OUTSIDE)
            add_to(graph, &system.slack[transfer.from], amounts[k]);
        else
            add_to(graph, &system.inflow[transfer.to * states + transfer.from], amounts[k]);
    }
    size_t limit = pop_graph_size(graph) + MOST_NEW_NODES;
    PopExpr *v = POP_NEW(pop_graph_arena(graph), PopExpr, states);
    for (size_t k = 0; k < states && v; k++) {
        v[k] = eliminate(&system, k);
        v = pop_graph_size(graph) > limit ? NULL : v;
    }
    for (size_t k = states; v && k-- > 0;) {
        PopExpr total = system.supply[k];
        for (size_t j = k + 1; j < states; j++)
            if (system.inflow[k * states + j])
                total = pop_add(graph, total, pop_mul(graph, system.inflow[k * states + j], v[j]));
        v[k] = pop_div(graph, total, v[k]);
    }
    pop_arena_free(scratch);
    return v;
}
