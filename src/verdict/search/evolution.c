/* Minimises each margin by differential evolution (Storn and Price 1997), in the form
 * current-to-pbest of Zhang and Sanderson (2009). It goes by rank alone, and its steps follow the
 * shape of the population, so it can slide along an edge. */
#include "verdict/search/stage.h"

#include "base/number.h"

#include <math.h>
#include <stdlib.h>

enum {
    LEAST_MEMBERS = 12,
    MOST_MEMBERS = 48,
    MEMBERS_PER_AXIS = 4,
    MOST_GENERATIONS = 48,
    MOST_ISLANDS = 16
};

static const double CROSSOVER = 0.9, LEAST_STRIDE = 0.4;
/* In units: three more decades. */
static const double OVERSHOOT = 0.25;

typedef struct {
    const PopRecord *record;
    double value;
    /* Breaks ties, in no order that the search has. */
    uint64_t lot;
} Member;

typedef struct {
    PopSearch *search;
    PopObjective objective;
    /* It lives where this axis has such units. */
    size_t axis;
    PopInterval units;
    Member *members;
    size_t size;
    uint64_t draws;
} Population;

static int by_value(const void *first, const void *second)
{
    const Member *a = first;
    const Member *b = second;
    if (a->value != b->value)
        return a->value < b->value ? -1 : 1;
    return (a->lot > b->lot) - (a->lot < b->lot);
}

static double draw(Population *population)
{
    return pop_scatter(population->objective.kind, population->draws++);
}

static const PopCoordinate *one_of_best(Population *population, size_t count)
{
    return population->members[(size_t)(draw(population) * (double)count)].record->coordinates;
}

static double value_of(const Population *population, const PopRecord *record)
{
    double unit = record ? record->coordinates[population->axis].unit : 0;
    return unit < population->units.low || unit > population->units.high
               ? HUGE_VAL
               : pop_objective_at(population->objective, record);
}

/* The best records so far. It is empty if the objective tells none from another. */
static Population first_population(PopSearch *search, PopObjective objective, size_t axis,
                                   PopInterval units)
{
    Population population = {.search = search,
                             .objective = objective,
                             .axis = axis,
                             .units = units,
                             .members = POP_NEW(search->arena, Member, search->record_count)};
    for (size_t i = 0; i < search->record_count; i++) {
        double value = value_of(&population, search->records[i]);
        if (isfinite(value))
            population.members[population.size++] = (Member){search->records[i], value, pop_mix(i)};
    }
    qsort(population.members, population.size, sizeof(Member), by_value);
    if (population.size < 4 ||
        population.members[0].value == population.members[population.size - 1].value)
        population.size = 0;
    size_t wanted = LEAST_MEMBERS + MEMBERS_PER_AXIS * pop_free_axis_count(search->trial);
    wanted = wanted < MOST_MEMBERS ? wanted : MOST_MEMBERS;
    population.size = population.size < wanted ? population.size : wanted;
    return population;
}

/* Formulas and eigenvalues are confirmed in balls at any scale, so they can be followed past what
 * stands for 0 and infinity. */
static double overshoot_of(const Population *population)
{
    const PopTrial *trial = population->search->trial;
    bool is_safe = population->objective.kind == POP_RELATIVE_MARGIN && !trial->setup->past &&
                   !trial->setup->model->space;
    for (size_t k = 0; k < trial->claim->call_count; k++)
        is_safe &= trial->claim->calls[k].point && !trial->claim->calls[k].parameter;
    return is_safe ? OVERSHOOT : 0;
}

static PopCandidate offspring_of(Population *population, const PopRecord *parent)
{
    const PopTrial *trial = population->search->trial;
    PopCoordinate *child = pop_movable_coordinates(population->search->arena, trial, parent);
    const PopCoordinate *best = one_of_best(population, population->size / 4);
    const PopCoordinate *plus = one_of_best(population, population->size);
    const PopCoordinate *minus = one_of_best(population, population->size);
    double overshoot = overshoot_of(population);
    double stride = LEAST_STRIDE + (1 - LEAST_STRIDE) * draw(population);
    /* Members that all share a coordinate, as on a face, could otherwise never leave it. */
    double shake = pow(10, -1 - 4 * draw(population));
    for (size_t a = 0; a < trial->claim->axis_count; a++) {
        if (!pop_axis_is_free(trial, a) || draw(population) > CROSSOVER)
            continue;
        double step = stride * (best[a].unit - child[a].unit + plus[a].unit - minus[a].unit) +
                      shake * (draw(population) - 0.5);
        child[a].unit = fmin(fmax(child[a].unit + step, -overshoot), 1 + overshoot);
    }
    return (PopCandidate){.coordinates = child,
                          .anchor = parent,
                          .check = &trial->checks[population->objective.check]};
}

static void evolve(Population *population, PopStage stage)
{
    PopCandidate children[MOST_MEMBERS];
    for (size_t done = 0, size; (size = pop_stage_room(&stage, done)) > 0; done += size) {
        size = size < population->size ? size : population->size;
        for (size_t i = 0; i < size; i++)
            children[i] = offspring_of(population, population->members[i].record);
        pop_search_round(population->search, children, size);
        for (size_t i = 0; i < size; i++) {
            double value = value_of(population, children[i].record);
            if (value <= population->members[i].value)
                population->members[i] = (Member){children[i].record, value, pop_mix(done + i)};
        }
        qsort(population->members, population->size, sizeof(Member), by_value);
    }
}

typedef struct {
    Population *populations;
    size_t count;
} Islands;

static void add_island(Islands *islands, Population population)
{
    if (population.size > 0)
        *POP_APPEND(population.search->arena, islands->populations, islands->count) = population;
}

static void evolve_all(const Islands *islands, double share, size_t least)
{
    for (size_t k = 0; k < islands->count; k++) {
        Population *population = &islands->populations[k];
        evolve(population, pop_stage(population->search, share / (double)islands->count,
                                     least / islands->count, MOST_GENERATIONS * population->size));
    }
}

void pop_search_evolve(PopSearch *search, double share, size_t samples)
{
    const PopClaim *claim = search->trial->claim;
    if (pop_free_axis_count(search->trial) < 2 || search->witness)
        return;
    Islands whole = {0};
    for (size_t k = 0; k < 2 * claim->check_count; k++) {
        PopObjective objective = {k / 2, k % 2 == 0 ? POP_RELATIVE_MARGIN : POP_ORDINARY_MARGIN};
        add_island(&whole, first_population(search, objective, 0, (PopInterval){-1, 2}));
    }
    evolve_all(&whole, share / 3, samples);
    /* One wide basin draws a whole population, so others are kept to the outer thirds of an axis.
     */
    Islands outer = {0};
    size_t sides = 2 * claim->axis_count;
    for (size_t k = 0; k < sides * claim->check_count && k < MOST_ISLANDS && !search->witness;
         k++) {
        size_t axis = k % sides / 2;
        PopInterval third = k % 2 == 0 ? (PopInterval){-1, 1.0 / 3} : (PopInterval){2.0 / 3, 2};
        if (pop_axis_is_free(search->trial, axis))
            add_island(&outer,
                       first_population(search, (PopObjective){k / sides, POP_RELATIVE_MARGIN},
                                        axis, third));
    }
    evolve_all(&outer, 2 * share / 3, 0);
}
