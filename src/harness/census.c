#include "harness/census.h"

#include "base/number.h"
#include "eval/ball_machine.h"
#include "harness/checks.h"
#include "harness/proof/count.h"

#include <math.h>

PopStatus pop_census_plan(PopBench *bench, const PopScheme *scheme, const PopCensusPlan **plan,
                          PopError *error)
{
    if (bench->layout.states > POP_MOST_STATES_FOR_EQUILIBRIA)
        return POP_FAIL(error, POP_BAD_INPUT, "equilibria are looked for among at most %d states",
                        POP_MOST_STATES_FOR_EQUILIBRIA);

    PopCensusPlan *made = POP_NEW(bench->arena, PopCensusPlan, 1);
    POP_TRY(pop_stability_plan(bench, NULL, &made->model, error));
    *plan = made;
    if (!scheme)
        return POP_OK;
    POP_TRY(pop_stability_plan(bench, scheme, &made->scheme, error));
    made->scheme_name = scheme->name;
    return POP_OK;
}

const char *pop_census_obstacle(const PopCase *one)
{
    const PopRestPlan *plan = one->bench->rest;
    const PopModel *model = one->bench->model;
    for (size_t i = 0; i < model->state_count; i++)
        if (isnan(one->inputs[model->states[i].initial]) &&
            pop_find_totals(one->arena, plan->invariants, one->slots, one->precision).count > 0)
            return "the reactions conserve a total, and the initial values are not flat, so they "
                   "do not fix it";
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

static PopEquilibria search_from_starts(const PopCensusPlan *plan, const PopCase *one)
{
    static const size_t starts_per_state[] = {100, 100, 500, 2000};
    size_t n = one->bench->layout.states;
    bool is_listed = one->step_budget >= POP_LISTED_STEPS && one->effort == POP_ESTIMATED;
    size_t starts = starts_per_state[one->effort + is_listed] * (n < 10 ? 1 + n : 10) *
                    (n > 3 && n < 12 ? n / 2 : 1);
    PopEquilibria found =
        pop_find_equilibria(one->arena, one->bench->rest, one->slots, one->precision, starts);
    /* With space, a flat state must also meet the boundary values. */
    size_t kept = 0;
    for (size_t k = 0; k < found.count; k++)
        if (!one->bench->model->space ||
            pop_stability(plan->model, one, found.items[k].x, POP_NEED_REST).is_at_rest != POP_NO)
            found.items[kept++] = found.items[k];
    found.count = kept;
    return found;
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

const PopEquilibria *pop_take_census(const PopCensusPlan *plan, const PopCase *one)
{
    size_t n = one->bench->layout.states;
    const PopZeros *zeros = pop_certify_equilibria(one);
    bool is_complete = zeros && zeros->unresolved_count == 0;
    PopEquilibria started =
        is_complete ? (PopEquilibria){.is_saturated = true} : search_from_starts(plan, one);
    PopEquilibria *found = POP_COPY(one->arena, PopEquilibria, &started, 1);
    found->total_count =
        pop_find_totals(one->arena, one->bench->rest->invariants, one->slots, one->precision).count;
    found->is_complete = is_complete;
    found->items = NULL;
    found->count = 0;
    for (size_t k = 0; zeros && k < zeros->count; k++)
        if (is_complete || (zeros->items[k].ball && !started.on_continuum))
            *POP_APPEND(one->arena, found->items, found->count) =
                (PopEquilibrium){zeros->items[k].ball, POP_SIMPLE_ROOT, true};
    const PopEquilibria certified = *found;
    for (size_t k = 0; k < started.count; k++)
        if (!is_listed(&certified, started.items[k].x, n))
            *POP_APPEND(one->arena, found->items, found->count) = started.items[k];
    if (zeros) {
        found->unresolved = zeros->unresolved;
        found->unresolved_count = zeros->unresolved_count;
    }
    pop_sort_equilibria(found, n);
    return found;
}

const char *pop_census_text(const PopCase *one, const PopEquilibria *found)
{
    PopText text = {.arena = one->arena};
    const char *ending = found->count == 1 ? "um" : "a";
    if (found->is_complete)
        pop_text_format(
            &text, "elimination and interval Newton certify exactly %zu equilibri%s in the ranges",
            found->count, ending);
    else if (found->count == 0 && found->on_continuum)
        pop_text_add(&text, "the equilibria form a continuum, and no isolated one is found");
    else
        pop_text_format(&text, "Newton's method finds %zu isolated equilibri%s from %zu starts",
                        found->count, ending, found->starts);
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
    if (one->bench->model->event_count > 0)
        pop_text_add(&text, "; events are left out, though they may change totals and parameters "
                            "and so lead a run elsewhere");
    return text.bytes;
}

void pop_show_census(const PopCensusPlan *plan, const PopEquilibria *found, const PopCase *one,
                     PopEvidence *evidence)
{
    const PopModel *model = one->bench->model;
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
    pop_evidence_note(evidence, pop_as_sentence(one->arena, pop_census_text(one, found)));
}

static PopStatus prepare(PopBench *bench, PopProbe *probe, PopError *error)
{
    const PopCensusPlan *plan = NULL;
    POP_TRY(pop_census_plan(bench, NULL, &plan, error));
    probe->plan = plan;
    return POP_OK;
}

static void answer(const PopProbe *probe, PopCase *one)
{
    const char *obstacle = pop_census_obstacle(one);
    if (obstacle) {
        pop_answer_give_up(probe, one, obstacle);
        return;
    }
    const PopEquilibria *found = pop_take_census(probe->plan, one);
    PopAnswer *given = pop_answer_of(probe, one);
    given->detail = found;
    given->is_final = found->count == POP_MOST_EQUILIBRIA || found->is_complete;
    pop_answer_note(probe, one, pop_census_text(one, found));
    /* If the search may not be complete, all that is known is a least number. */
    arb_ptr count = pop_balls_new(one->arena, 1);
    /* More effort is asked for when the count fails a claim, which an unresolved region may excuse.
     */
    bool may_miss =
        found->unresolved_count > 0 && !found->on_continuum && one->effort > POP_ESTIMATED;
    if (found->is_saturated && !may_miss)
        arb_set_ui(count, found->count);
    else
        pop_ball_set_at_least(count, found->count);
    pop_answer_number(probe, one, count);
}

static void explain(const PopProbe *probe, PopCase *one, PopEvidence *evidence)
{
    const PopEquilibria *found = pop_answer_of(probe, one)->detail;
    if (found)
        pop_show_census(probe->plan, found, one, evidence);
}

const PopCheckMethod POP_CHECK_EQUILIBRIA = {prepare, answer, NULL, explain, 24, 24, false};
