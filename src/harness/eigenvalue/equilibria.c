#include "harness/eigenvalue/equilibria.h"

#include "base/number.h"
#include "eval/ball_machine.h"
#include "harness/eigenvalue/checks.h"
#include "harness/eigenvalue/proof_equilibria.h"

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
    *plan = made;
    if (!scheme)
        return POP_OK;
    POP_TRY(pop_stability_plan(setup, scheme, &made->scheme, error));
    made->scheme_name = scheme->name;
    return POP_OK;
}

const char *pop_equilibria_obstacle(const PopCase *one)
{
    const PopRestPlan *plan = one->setup->rest;
    const PopModel *model = one->setup->model;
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
        pop_find_equilibria(one->arena, one->setup->rest, one->slots, one->precision, starts);
    /* With space, a flat state must also meet the boundary values. */
    size_t kept = 0;
    for (size_t k = 0; k < found.count; k++)
        if (!one->setup->model->space ||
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

/* The certified search has left nothing open. A continuum without an edge is looked for only to
 * tell of it. */
static PopEquilibria from_zeros(const PopEquilibriaPlan *plan, const PopCase *one,
                                const PopZeros *zeros)
{
    PopEquilibria found = {.on_continuum = zeros->on_continuum,
                           .is_saturated = true,
                           .is_complete =
                               zeros->sheet_count == 0 && !one->setup->rest->depends_on_time,
                           .least = zeros->count,
                           .is_counted = true};
    if (zeros->sheet_count > 0 && !found.on_continuum &&
        (one->is_shown || one->step_budget >= POP_LISTED_STEPS))
        found.on_continuum = search_from_starts(plan, one, STARTS_FOR_A_CONTINUUM).on_continuum;
    for (size_t k = 0; k < zeros->count; k++)
        *POP_APPEND(one->arena, found.items, found.count) =
            (PopEquilibrium){zeros->items[k].ball, POP_SIMPLE_ROOT, true};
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
            *POP_APPEND(one->arena, found.items, found.count) = (PopEquilibrium){
                zero->ball, zero->may_have_neighbours ? POP_DEGENERATE_ROOT : POP_SIMPLE_ROOT,
                true};
    const PopEquilibria certified = found;
    found.is_counted = !zeros && started.is_saturated;
    for (size_t k = 0; k < started.count; k++) {
        if (started.items[k].kind != POP_SIMPLE_ROOT && found.on_continuum)
            found.is_counted = false;
        else if (!is_listed(&certified, started.items[k].x, one->setup->layout.states))
            *POP_APPEND(one->arena, found.items, found.count) = started.items[k];
    }
    for (size_t k = 0; k < found.count; k++)
        found.least += found.is_counted || found.items[k].kind == POP_SIMPLE_ROOT;
    return found;
}

const PopEquilibria *pop_find_all_equilibria(const PopEquilibriaPlan *plan, const PopCase *one)
{
    const PopZeros *zeros = pop_certify_equilibria(one);
    PopEquilibria found =
        (zeros && zeros->unresolved_count == 0 ? from_zeros : from_starts)(plan, one, zeros);
    found.total_count =
        pop_find_totals(one->arena, one->setup->rest->invariants, one->slots, one->precision).count;
    pop_sort_equilibria(&found, one->setup->layout.states);
    return POP_COPY(one->arena, PopEquilibria, &found, 1);
}

const char *pop_equilibria_text(const PopCase *one, const PopEquilibria *found)
{
    PopText text = {.arena = one->arena};
    const char *ending = found->count == 1 ? "um" : "a";
    if (found->is_complete)
        pop_text_format(
            &text, "elimination and interval Newton certify exactly %zu equilibri%s in the ranges",
            found->count, ending);
    else if (found->count == 0 && found->on_continuum)
        pop_text_add(&text, "the equilibria form a continuum, and no isolated one is found");
    else if (found->starts == 0)
        pop_text_format(
            &text, "elimination and interval Newton find %zu isolated equilibri%s in the ranges",
            found->count, ending);
    else
        pop_text_format(&text, "Newton's method finds %zu %sequilibri%s from %zu starts",
                        found->count, found->least == found->count ? "isolated " : "", ending,
                        found->starts);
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

static PopStatus prepare(PopSetup *setup, PopProbe *probe, PopError *error)
{
    const PopEquilibriaPlan *plan = NULL;
    POP_TRY(pop_equilibria_plan(setup, NULL, &plan, error));
    probe->plan = plan;
    return POP_OK;
}

static void answer(const PopProbe *probe, PopCase *one)
{
    const char *obstacle = pop_equilibria_obstacle(one);
    if (obstacle) {
        pop_answer_give_up(probe, one, obstacle);
        return;
    }
    const PopEquilibria *found = pop_find_all_equilibria(probe->plan, one);
    PopAnswer *given = pop_answer_of(probe, one);
    given->detail = found;
    given->is_final = found->count == POP_MOST_EQUILIBRIA || found->starts == 0 ||
                      one->effort >= POP_CAREFUL ||
                      (found->unresolved_count > 0 && one->step_budget >= POP_LISTED_STEPS);
    pop_answer_note(probe, one, pop_equilibria_text(one, found));
    arb_ptr count = pop_balls_new(one->arena, 1);
    if (found->is_counted)
        arb_set_ui(count, found->least);
    else
        pop_ball_set_at_least(count, found->least);
    pop_answer_number(probe, one, count);
}

static void explain(const PopProbe *probe, PopCase *one, PopEvidence *evidence)
{
    const PopEquilibria *found = pop_answer_of(probe, one)->detail;
    if (found)
        pop_show_equilibria(probe->plan, found, one, evidence);
}

const PopCheckMethod POP_CHECK_EQUILIBRIA = {.prepare = prepare,
                                             .answer = answer,
                                             .explain = explain,
                                             .prove = pop_equilibria_rule,
                                             .samples_with_steps = 24,
                                             .samples_without = 24,
                                             .gives_enclosure = true};
