#include "harness/eigenvalue/equilibria.h"

#include "base/number.h"
#include "claim/matches.h"
#include "eval/ball_machine.h"

#include <math.h>

enum { STARTS_FOR_A_CONTINUUM = 40 };

PopStatus pop_equilibria_plan(PopSetup *setup, const PopScheme *scheme,
                              const PopEquilibriaPlan **plan, PopError *error)
{
    if (setup->layout.states > POP_MOST_STATES_FOR_EQUILIBRIA)
        return POP_FAIL(error, POP_BAD_INPUT, "equilibria are looked for among at most %d states",
                        POP_MOST_STATES_FOR_EQUILIBRIA);

    PopEquilibriaPlan *made = POP_NEW(setup->arena, PopEquilibriaPlan, 1);
    POP_TRY(pop_stability_plan(setup, NULL, &made->model, error));
    made->query.plan = pop_setup_rest_points(setup);
    *plan = made;
    if (!scheme)
        return POP_OK;
    POP_TRY(pop_stability_plan(setup, scheme, &made->scheme, error));
    made->scheme_name = scheme->name;
    return POP_OK;
}

const char *pop_equilibria_obstacle(const PopCase *one)
{
    return pop_rest_obstacle(one->setup->rest, one);
}

const char *pop_rest_obstacle(const PopRestPlan *plan, const PopCase *one)
{
    const PopModel *model = one->setup->model;
    for (size_t i = 0; i < model->state_count; i++)
        if (!arb_is_finite(one->slots + pop_input_slot(model->states[i].initial)) &&
            pop_find_totals(one->arena, plan->invariants, one->slots, one->precision).count > 0)
            return model->space ? "the reactions conserve a total, and the initial values are not "
                                  "flat, so they do not fix it"
                                : "the model conserves a total, which the initial values cannot "
                                  "fix while they wait for an equilibrium";
    if (one->has_rough_kernel)
        return POP_ROUGH_KERNEL;
    if (!plan->depends_on_time)
        return NULL;
    /* With all times in one ball, an effect of the time shows as a wide result. */
    size_t slot_count = pop_slot_count(&plan->layout);
    arb_ptr slots = pop_balls_new(one->arena, slot_count + plan->program->output_count);
    _arb_vec_set(slots, one->slots, (slong)slot_count);
    pop_ball_set(slots, 0x1p60, 0x1p60);
    for (size_t i = 0; i < plan->layout.states; i++)
        arb_set_d(slots + pop_state_slot(&plan->layout, 0, i), pop_scatter(4, i));
    pop_balls_evaluate(slots + slot_count, plan->program, slots,
                       &(PopArithmetic){.precision = one->precision});
    for (size_t i = 0; i < plan->layout.states; i++)
        if (!(pop_ball_error(slots + slot_count + i) < 1e-40))
            return "the equations change with time or place, so equilibria are not looked "
                   "for";
    return NULL;
}

static size_t starts_for(const PopCase *one)
{
    static const size_t starts_per_state[] = {100, 100, 500, 2000};
    size_t n = one->setup->layout.states;
    bool is_listed = one->step_budget >= POP_LISTED_STEPS && one->effort == POP_ESTIMATED;
    return starts_per_state[one->effort + is_listed] * (n < 10 ? 1 + n : 10) *
           (n > 3 && n < 12 ? n / 2 : 1);
}

static PopEquilibria search_from_starts(const PopEquilibriaPlan *plan, const PopCase *one,
                                        size_t starts)
{
    PopEquilibria found =
        pop_find_equilibria(one->arena, plan->query.plan, one->slots, one->precision, starts);
    /* With space, a flat state must also meet the boundary values. */
    size_t kept = 0;
    for (size_t k = 0; k < found.count; k++)
        if (!one->setup->model->space ||
            pop_stability(plan->model, one, found.items[k].x, POP_NEED_REST).is_at_rest != POP_NO)
            found.items[kept++] = found.items[k];
    found.count = kept;
    if (found.on_continuum &&
        pop_meets_condition(one, plan->query.condition, found.on_continuum) == POP_NO) {
        /* The search keeps one point of a continuum, and another may meet the condition. */
        found.on_continuum = NULL;
        found.may_have_continuum = true;
    }
    return found;
}

/* Adds one that meets the condition. One that may is left out, and the count is then in doubt. */
static void add_if_met(const PopEquilibriaPlan *plan, const PopCase *one, PopEquilibrium item,
                       bool is_tested, PopEquilibria *found)
{
    PopTruth meets = is_tested ? POP_YES : pop_meets_condition(one, plan->query.condition, item.x);
    if (meets == POP_YES)
        *POP_APPEND(one->arena, found->items, found->count) = item;
    found->on_edge += meets == POP_UNSURE;
}

static bool is_listed(const PopEquilibria *found, arb_srcptr point, size_t n)
{
    for (size_t k = 0; k < found->count; k++) {
        bool is_same = true;
        for (size_t i = 0; i < n; i++)
            is_same &= fabs(pop_ball_value(found->items[k].x + i) - pop_ball_value(point + i)) <=
                       1e-6 * (1e-3 + fabs(pop_ball_value(point + i)));
        if (is_same)
            return true;
    }
    return false;
}

/* The certified search has left nothing open. A continuum without an edge is looked for only to
 * tell of it. */
static PopEquilibria from_zeros(const PopEquilibriaPlan *plan, const PopCase *one,
                                const PopZeros *zeros)
{
    PopEquilibria found = {.on_continuum = zeros->on_continuum,
                           .is_saturated = true,
                           .is_complete =
                               zeros->sheet_count == 0 && !plan->query.plan->depends_on_time,
                           .may_have_continuum = zeros->sheet_count > 0,
                           .is_counted = true};
    if (zeros->sheet_count > 0 && !found.on_continuum &&
        (one->is_shown || one->step_budget >= POP_LISTED_STEPS))
        found.on_continuum = search_from_starts(plan, one, STARTS_FOR_A_CONTINUUM).on_continuum;
    for (size_t k = 0; k < zeros->count; k++)
        add_if_met(plan, one, (PopEquilibrium){zeros->items[k].ball, POP_SIMPLE_ROOT, true},
                   !zeros->items[k].may_be_outside, &found);
    found.least = found.count;
    return found;
}

/* Only a regular Jacobian shows that a point is isolated. The others are listed while no continuum
 * is met, and counted if nothing else is in doubt either. `zeros` may be NULL. */
static PopEquilibria from_starts(const PopEquilibriaPlan *plan, const PopCase *one,
                                 const PopZeros *zeros)
{
    const PopEquilibria started = search_from_starts(plan, one, starts_for(one));
    PopEquilibria found = started;
    found.items = NULL;
    found.count = 0;
    if (zeros) {
        found.on_continuum = found.on_continuum ? found.on_continuum : zeros->on_continuum;
        found.unresolved = zeros->unresolved;
        found.unresolved_count = zeros->unresolved_count;
    }
    for (const PopZero *zero = zeros ? zeros->items : NULL;
         zero && zero < zeros->items + zeros->count; zero++)
        if (zero->ball && !(zero->may_have_neighbours && found.on_continuum))
            add_if_met(plan, one,
                       (PopEquilibrium){
                           zero->ball,
                           zero->may_have_neighbours ? POP_DEGENERATE_ROOT : POP_SIMPLE_ROOT, true},
                       !zero->may_be_outside, &found);
    const PopEquilibria certified = found;
    found.is_counted = !zeros && started.is_saturated;
    for (size_t k = 0; k < started.count; k++) {
        if (started.items[k].kind != POP_SIMPLE_ROOT &&
            (found.on_continuum || found.may_have_continuum))
            found.is_counted = false;
        else if (!is_listed(&certified, started.items[k].x, one->setup->layout.states))
            add_if_met(plan, one, started.items[k], false, &found);
    }
    for (size_t k = 0; k < found.count; k++)
        found.least += found.is_counted || found.items[k].kind == POP_SIMPLE_ROOT;
    return found;
}

const PopEquilibria *pop_find_all_equilibria(const PopEquilibriaPlan *plan, const PopCase *one)
{
    const PopZeros *zeros = pop_certify_equilibria(one, plan->query);
    bool is_resolved = zeros && zeros->unresolved_count == 0;
    for (size_t k = 0; is_resolved && k < zeros->count; k++)
        is_resolved = zeros->items[k].ball != NULL;
    if (!zeros && plan->query.residuals)
        return NULL;
    /* Equations that read a point found by search are known only as balls. */
    zeros = zeros && zeros->unresolved_count == 0 && !is_resolved ? NULL : zeros;
    PopEquilibria found = (is_resolved ? from_zeros : from_starts)(plan, one, zeros);
    found.is_counted &= found.on_edge == 0;
    found.is_complete &= found.on_edge == 0;
    found.condition = plan->query.condition;
    found.are_fixed_points = plan->query.residuals != NULL;
    found.total_count =
        pop_find_totals(one->arena, one->setup->rest->invariants, one->slots, one->precision).count;
    pop_sort_equilibria(&found, one->setup->layout.states);
    return POP_COPY(one->arena, PopEquilibria, &found, 1);
}

const char *pop_equilibria_text(const PopCase *one, const PopEquilibria *found)
{
    PopText text = {.arena = one->arena};
    const char *noun = found->are_fixed_points
                           ? (found->count == 1 ? "fixed point" : "fixed points")
                       : found->count == 1 ? "equilibrium"
                                           : "equilibria";
    if (found->condition)
        noun = pop_format(one->arena, "%s with %s", noun,
                          pop_condition_text(one->arena, found->condition));
    if (found->is_complete)
        pop_text_format(&text,
                        "elimination and interval Newton certify exactly %zu %s in the ranges",
                        found->count, noun);
    else if (found->count == 0 && found->on_continuum)
        pop_text_add(&text, "the equilibria form a continuum, and no isolated one is found");
    else if (found->starts == 0)
        pop_text_format(&text, "elimination and interval Newton find %zu isolated %s in the ranges",
                        found->count, noun);
    else
        pop_text_format(&text, "Newton's method finds %zu %s%s from %zu starts", found->count,
                        found->least == found->count ? "isolated " : "", noun, found->starts);
    pop_text_format(
        &text, "%s%s%s",
        found->total_count > 0 ? ", with the conserved totals at their initial values" : "",
        found->on_continuum && found->count > 0 ? "; others form a continuum and are not counted"
                                                : "",
        found->is_saturated ? "" : "; new ones were still turning up");
    for (size_t k = 0; k < found->unresolved_count; k++)
        pop_text_format(&text, "%s(%s)",
                        k == 0 ? "; the certified search leaves unresolved " : " and ",
                        found->unresolved[k]);
    if (found->on_edge > 0)
        pop_text_add(&text, "; another lies too near the edge of the condition to tell");
    if (!found->is_counted)
        pop_text_format(&text, "; so all that is known is that at least %zu %s isolated",
                        found->least, found->least == 1 ? "is" : "are");
    if (one->setup->model->event_count > 0)
        pop_text_add(&text, "; events are left out, though they may change totals and parameters "
                            "and so lead a run elsewhere");
    return text.bytes;
}

void pop_show_equilibria(const PopEquilibriaPlan *plan, const PopEquilibria *found,
                         const PopCase *one, PopEvidence *evidence)
{
    const PopModel *model = one->setup->model;
    size_t n = model->state_count;
    PopColumn *columns = POP_NEW(one->arena, PopColumn, n + 3);
    PopCell *cells = POP_NEW(one->arena, PopCell, n + 3);
    for (size_t i = 0; i < n; i++)
        columns[i] = (PopColumn){pop_state_name(model, i), POP_COLUMN_VALUE};
    columns[n] = (PopColumn){"Class", POP_COLUMN_TEXT};
    columns[n + 1] =
        (PopColumn){model->map ? "Leading multiplier" : "Leading eigenvalue", POP_COLUMN_TEXT};
    columns[n + 2] = (PopColumn){
        plan->scheme ? pop_format(one->arena, "Under %s", plan->scheme_name) : "", POP_COLUMN_TEXT};
    PopTable *table = found->count > 0
                          ? pop_evidence_table(evidence, pop_caption(one, "Equilibria"), columns,
                                               n + 2 + (plan->scheme != NULL))
                          : NULL;
    for (size_t k = 0; k < found->count; k++) {
        arb_srcptr point = found->items[k].x;
        PopStability stability = pop_stability(plan->model, one, point, POP_NEED_LEADER);
        for (size_t i = 0; i < n; i++)
            cells[i].number = pop_ball_value(point + i);
        cells[n].text = pop_stability_text(&stability);
        cells[n + 1].text = stability.spectrum.count > 0
                                ? pop_root_text(one->arena, &stability.spectrum.roots[0])
                                : NULL;
        if (plan->scheme) {
            stability = pop_stability(plan->scheme, one, point, POP_NEED_LEADER);
            cells[n + 2].text = pop_stability_text(&stability);
        }
        pop_table_add_row(evidence, table, cells);
    }
    pop_evidence_note(evidence, pop_as_sentence(one->arena, pop_equilibria_text(one, found)));
}
