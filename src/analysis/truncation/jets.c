#include "analysis/truncation/jets.h"

#include "base/number.h"
#include "base/text.h"
#include "expr/algebra.h"
#include "expr/walk.h"

/* A jet is the extra whose index has its three orders as digits in this base, then its state.
 * Its level sets it apart from the extras of solvers. */
enum { BASE = 64, JET_LEVEL = 1, CONSTANT_INDEX = BASE * BASE * BASE - 1 };

typedef struct {
    PopJets *jets;
    size_t axis;
} Direction;

struct PopJets {
    PopGraph *graph;
    const PopModel *model;
    PopLayout layout;
    arb_srcptr slots;
    slong precision;
    uint64_t seed;
    /* Series in t, in x and in y. */
    Direction directions[3];
    PopSeriesEngine *engines[3];
    PopExpr *rates;
    PopMap values;
    bool is_too_deep;
};

static void orders_of(PopExpr jet, int orders[3])
{
    for (size_t axis = 0, rest = jet->variable.index; axis < 3; axis++, rest /= BASE)
        orders[axis] = (int)(rest % BASE);
}

static size_t state_of(PopExpr jet)
{
    return jet->variable.index / ((size_t)BASE * BASE * BASE);
}

PopExpr pop_jet(PopJets *jets, size_t state, const int orders[3])
{
    const PopSpace *space = jets->model->space;
    PopText name = {.arena = pop_graph_arena(jets->graph)};
    pop_text_format(&name, "%s%s", pop_state_name(jets->model, state),
                    orders[0] + orders[1] + orders[2] > 0 ? "_" : "");
    size_t index = state;
    for (size_t axis = 3; axis-- > 0;) {
        jets->is_too_deep |= orders[axis] >= BASE - 1;
        index = index * BASE + (size_t)orders[axis] % BASE;
    }
    for (size_t axis = 0; axis < 3; axis++)
        for (int k = 0; k < orders[axis]; k++)
            pop_text_add(&name, axis == 0 ? "t" : space->places[axis - 1]->name);
    return pop_variable(jets->graph,
                        (PopVariable){.kind = POP_EXTRA, .level = JET_LEVEL, .index = index},
                        name.bytes);
}

PopExpr pop_jets_constant(PopJets *jets, const char *name)
{
    return pop_variable(jets->graph, (PopVariable){.kind = POP_EXTRA, .index = CONSTANT_INDEX},
                        name);
}

static PopExpr factorial(PopGraph *graph, int count)
{
    PopExpr product = pop_integer(graph, 1);
    for (int k = 2; k <= count; k++)
        product = pop_mul(graph, product, pop_integer(graph, k));
    return product;
}

static PopExpr along(PopSeriesEngine *engine, PopExpr variable, int power, void *context)
{
    (void)engine;
    const Direction *direction = context;
    PopJets *jets = direction->jets;
    if (variable == (direction->axis == 0 ? jets->model->time
                                          : jets->model->space->places[direction->axis - 1]))
        return power == 0 ? variable : pop_integer(jets->graph, power == 1);
    if (variable->variable.kind != POP_EXTRA)
        return NULL;
    int orders[3];
    orders_of(variable, orders);
    orders[direction->axis] += power;
    return pop_div(jets->graph, pop_jet(jets, state_of(variable), orders),
                   factorial(jets->graph, power));
}

static PopExpr derivative(PopJets *jets, PopExpr expr, size_t axis, int order)
{
    if (order == 0)
        return expr;
    return pop_mul(jets->graph, factorial(jets->graph, order),
                   pop_series_coefficient(jets->engines[axis], expr, order));
}

static arb_srcptr value_of(PopExpr jet, void *context)
{
    PopJets *jets = context;
    arb_ptr value = pop_map_get(&jets->values, &jet->id, sizeof jet->id);
    if (value)
        return value;
    value = pop_balls_new(jets->values.arena, 1);
    pop_map_put(&jets->values, &jet->id, sizeof jet->id, value);
    int orders[3];
    orders_of(jet, orders);
    double scatter = pop_scatter(jets->seed, jet->variable.index);
    if (jet->variable.index == CONSTANT_INDEX || jets->is_too_deep) {
        arb_set_d(value, 0.2 + scatter / 4);
    } else if (orders[0] == 0) {
        arb_set(value, jets->slots + pop_state_slot(&jets->layout, 0, state_of(jet)));
        if (orders[1] + orders[2] > 0)
            arb_set_d(value, pop_ball_value(value) * (2 * scatter - 1));
    } else {
        PopExpr expr = jets->rates[state_of(jet)];
        for (size_t axis = 0; axis < 3; axis++)
            expr = derivative(jets, expr, axis, orders[axis] - (axis == 0));
        arb_set(value, pop_series_value(jets->engines[0], expr));
    }
    return value;
}

PopSeriesEngine *pop_jets_engine(PopJets *jets, PopSeriesSeed *seed, void *context)
{
    PopSeriesEngine *engine =
        pop_series_new(jets->graph, &jets->layout, jets->slots, jets->precision, seed, context);
    pop_series_look_up_extras(engine, value_of, jets);
    return engine;
}

static PopExpr into_jets(PopGraph *graph, PopExpr node, const PopExpr x[3], void *context)
{
    PopJets *jets = context;
    if (node->op == POP_VARIABLE && node->variable.kind == POP_STATE)
        return pop_jet(jets, node->variable.index, (int[]){0, 0, 0});
    if (node->op != POP_LAPLACE)
        return NULL;
    PopExpr sum = pop_integer(graph, 0);
    for (size_t axis = 1; axis <= jets->model->space->dimensions; axis++)
        sum = pop_add(graph, sum, derivative(jets, x[0], axis, 2));
    return sum;
}

PopJets *pop_jets_new(PopGraph *graph, const PopModel *model, arb_srcptr slots, slong precision,
                      uint64_t seed)
{
    PopArena *arena = pop_graph_arena(graph);
    PopJets *jets = POP_NEW(arena, PopJets, 1);
    *jets = (PopJets){.graph = graph,
                      .model = model,
                      .layout = pop_model_layout(model),
                      .slots = slots,
                      .precision = precision,
                      .seed = seed,
                      .rates = POP_COPY(arena, PopExpr, model->space->rates, model->state_count),
                      .values = {.arena = arena}};
    for (size_t axis = 0; axis < 3; axis++) {
        jets->directions[axis] = (Direction){jets, axis};
        jets->engines[axis] = pop_jets_engine(jets, along, &jets->directions[axis]);
    }
    pop_rewrite(graph, jets->rates, model->state_count, into_jets, jets);
    return jets;
}

bool pop_jets_failed(const PopJets *jets)
{
    return jets->is_too_deep || pop_series_failed(jets->engines[0]) ||
           pop_series_failed(jets->engines[1]) || pop_series_failed(jets->engines[2]);
}
