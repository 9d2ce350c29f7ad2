#include "verdict/judge/overview.h"

#include "base/number.h"
#include "expr/algebra.h"
#include "expr/print.h"

#include <math.h>

enum { MOST_EQUATIONS = 60 };

bool pop_scheme_needs_split(const PopScheme *scheme)
{
    return scheme && !scheme->left && pop_builtin_named(scheme->name)->family != POP_RUNGE_KUTTA;
}

static void add_lets(PopEvidence *evidence, PopFormulas *formulas, PopLets lets)
{
    for (size_t i = 0; i < lets.count && i < MOST_EQUATIONS; i++)
        pop_formulas_add(
            evidence, formulas,
            (PopEquation){POP_EQUATION_PLAIN, lets.items[i], lets.items[i]->operands[0], 0});
}

static void show_equations(const PopModel *model, const PopScheme *scheme, const char *caption,
                           PopLets lets, PopEvidence *evidence)
{
    PopFormulas *formulas = pop_evidence_formulas(evidence, caption, scheme != NULL);
    formulas->dimensions = model->space ? model->space->dimensions : 0;
    for (size_t i = 0; i < model->state_count && i < MOST_EQUATIONS; i++)
        pop_formulas_add(
            evidence, formulas,
            scheme ? (PopEquation){POP_EQUATION_PLAIN, scheme->left[i], scheme->right[i], 0}
                   : (PopEquation){POP_EQUATION_RATE, model->states[i].variable,
                                   pop_model_rates(model)[i], 0});
    add_lets(evidence, formulas, lets);
    if (model->state_count > MOST_EQUATIONS)
        pop_evidence_note(evidence,
                          pop_format(evidence->arena, "These are the first %d of %zu equations.",
                                     MOST_EQUATIONS, model->state_count));
}

static const char *event_caption(PopArena *arena, const PopEvent *event)
{
    PopText text = {.arena = arena};
    pop_text_format(&text, "When %s turns true", pop_expr_text(arena, event->condition, false));
    if (event->starts_false)
        pop_text_add(&text, " or is true at the start");
    if (event->delay)
        pop_text_format(&text, ", after a delay of %s", pop_expr_text(arena, event->delay, false));
    if (event->priority)
        pop_text_format(&text, ", with priority %s", pop_expr_text(arena, event->priority, false));
    if (event->is_cancellable)
        pop_text_add(&text, ", unless it turns false first");
    pop_text_add(&text, event->takes_trigger_values
                            ? ", the new values, computed at the trigger, are"
                            : ", the new values are");
    return text.bytes;
}

static void show_events(const PopModel *model, PopEvidence *evidence)
{
    for (size_t e = 0; e < model->event_count; e++) {
        const PopEvent *event = &model->events[e];
        PopFormulas *formulas =
            pop_evidence_formulas(evidence, event_caption(evidence->arena, event), false);
        for (size_t k = 0; k < event->count; k++)
            pop_formulas_add(
                evidence, formulas,
                (PopEquation){POP_EQUATION_PLAIN, event->targets[k], event->values[k], 0});
    }
}

static void show_tuple(const PopModel *model, const char *caption, const PopExpr *values,
                       PopEvidence *evidence)
{
    PopFormulas *formulas = pop_evidence_formulas(evidence, caption, false);
    for (size_t i = 0; i < model->state_count && i < MOST_EQUATIONS; i++)
        pop_formulas_add(
            evidence, formulas,
            (PopEquation){POP_EQUATION_PLAIN, model->states[i].variable, values[i], 0});
}

static void show_history(const PopSetup *setup, PopEvidence *evidence)
{
    const PopModel *model = setup->model;
    PopExpr *values = POP_NEW(evidence->arena, PopExpr, model->state_count);
    for (size_t i = 0; i < model->state_count; i++) {
        size_t initial = model->states[i].initial;
        bool is_own = model->states[i].history != model->inputs[initial].variable;
        values[i] = is_own ? model->states[i].history : setup->scenario->definitions[initial];
    }
    show_tuple(model, "Before time 0", values, evidence);
}

static void show_space(const PopSetup *setup, PopEvidence *evidence)
{
    const PopModel *model = setup->model;
    const PopSpace *space = model->space;
    PopText text = {.arena = evidence->arena};
    for (size_t axis = 0; axis < space->dimensions; axis++)
        pop_text_format(&text, "%s%s from %s to %s", axis == 0 ? "The domain is " : " and ",
                        space->places[axis]->name,
                        pop_expr_text(text.arena, space->lows[axis], false),
                        pop_expr_text(text.arena, space->highs[axis], false));
    pop_text_add(
        &text,
        space->is_periodic
            ? ". It is periodic."
            : ". No state flows through the boundary, unless its values there are given below.");
    pop_evidence_note(evidence, text.bytes);
    PopFormulas *walls = NULL;
    PopExpr *initial = POP_NEW(text.arena, PopExpr, model->state_count);
    for (size_t i = 0; i < model->state_count; i++) {
        initial[i] = setup->scenario->definitions[model->states[i].initial];
        if (space->walls[i] && !walls)
            walls = pop_evidence_formulas(evidence, "On the boundary", false);
        if (space->walls[i])
            pop_formulas_add(
                evidence, walls,
                (PopEquation){POP_EQUATION_PLAIN, model->states[i].variable, space->walls[i], 0});
    }
    show_tuple(model, "At the start", initial, evidence);
}

static void show_inputs(const PopCase *one, PopEvidence *evidence)
{
    static const PopColumn columns[] = {
        {"Name", POP_COLUMN_TEXT}, {"Value", POP_COLUMN_VALUE}, {"Role", POP_COLUMN_TEXT}};
    static const PopInputKind kinds[] = {POP_PARAMETER, POP_INITIAL_VALUE, POP_SETTING};
    static const char *const roles[] = {"parameter", "initial value", "setting"};
    const PopModel *model = one->setup->model;
    PopTable *table = pop_evidence_table(evidence, "Values, unless a claim sets others", columns,
                                         POP_COUNT(columns));
    for (size_t k = 0; k < POP_COUNT(kinds); k++) {
        for (size_t i = 0; i < model->input_count; i++) {
            const PopInput *input = &model->inputs[i];
            if (input->kind == kinds[k] && !isnan(one->inputs[i]) &&
                !(model->map && (i == POP_DT || i == POP_TOLERANCE)))
                pop_table_add_row(
                    evidence, table,
                    (PopCell[]){{.text = input->variable->name},
                                {.number = one->inputs[i]},
                                {.text = input->owner ? pop_format(one->arena, "parameter of %s",
                                                                   input->owner)
                                                      : roles[k]}});
        }
    }
}

static void show_ranges(const PopStudy *study, PopGraph *graph, PopEvidence *evidence)
{
    static const PopColumn columns[] = {{"Parameter", POP_COLUMN_TEXT}, {"Range", POP_COLUMN_TEXT}};
    PopArena *arena = evidence->arena;
    bool are_used = false;
    for (size_t i = 0; i < study->claim_count; i++)
        are_used |= study->claims[i].has_all_parameters;
    PopTable *table = NULL;
    for (const PopInput *input = study->model.inputs;
         input < study->model.inputs + study->model.input_count; input++) {
        if (!input->range && !(are_used && pop_is_plain_parameter(input)))
            continue;
        if (!table)
            table = pop_evidence_table(evidence, "The ranges of 'for all parameters'", columns,
                                       POP_COUNT(columns));
        PopRange range = pop_parameter_range(graph, input);
        pop_table_add_row(
            evidence, table,
            (PopCell[]){{.text = input->variable->name},
                        {.text = pop_format(arena, "%c%s, %s%c", range.open_low ? '(' : '[',
                                            pop_expr_text(arena, range.low, false),
                                            pop_expr_text(arena, range.high, false),
                                            range.open_high ? ')' : ']')}});
    }
    for (size_t i = 0; i < study->assumption_count; i++)
        pop_evidence_note(evidence, pop_format(arena, "Every claim assumes %s.",
                                               study->assumptions[i].phrase.text));
}

static void show_totals(PopSetup *setup, const PopCase *one, PopEvidence *evidence)
{
    PopGraph *graph = setup->graph;
    size_t n = setup->layout.states;
    if (n > POP_MOST_STATES_FOR_TOTALS)
        return;
    PopTotals totals = pop_find_totals(one->arena, pop_setup_rest_points(setup)->invariants,
                                       one->slots, one->precision);
    PopFormulas *formulas =
        totals.count > 0
            ? pop_evidence_formulas(evidence, "Linear totals that the equations conserve", false)
            : NULL;
    for (size_t k = 0; k < totals.count && k < MOST_EQUATIONS; k++) {
        PopExpr total = pop_integer(graph, 0);
        double amount = 0;
        for (size_t i = 0; i < n; i++) {
            double weight = pop_round_to_digits(pop_ball_value(totals.weights + k * n + i), 10);
            PopExpr term =
                pop_mul(graph, pop_decimal(graph, fabs(weight)), setup->model->states[i].variable);
            total = (weight < 0 ? pop_sub : pop_add)(graph, total, term);
            amount += weight * one->inputs[setup->model->states[i].initial];
        }
        if (isfinite(amount))
            pop_formulas_add(evidence, formulas,
                             (PopEquation){POP_EQUATION_PLAIN, total,
                                           pop_decimal(graph, pop_round_to_digits(amount, 10)), 0});
    }
}

static void show_split(PopSetup *setup, PopEvidence *evidence)
{
    static const PopColumn columns[] = {
        {"From", POP_COLUMN_TEXT}, {"To", POP_COLUMN_TEXT}, {"Rate", POP_COLUMN_TEXT}};
    const PopModel *model = setup->model;
    PopTransfers transfers;
    PopError error;
    if (pop_split(setup->graph, model, NULL, setup->scenario->ranges, &transfers, &error) != POP_OK)
        return;
    PopTable *table = pop_evidence_table(
        evidence,
        "The gains, losses and flows from which nsfd and the Patankar schemes are derived", columns,
        POP_COUNT(columns));
    for (size_t k = 0; k < transfers.count; k++) {
        PopTransfer transfer = transfers.items[k];
        pop_table_add_row(
            evidence, table,
            (PopCell[]){
                {.text = transfer.from == POP_OUTSIDE ? "(outside)"
                                                      : pop_state_name(model, transfer.from)},
                {.text =
                     transfer.to == POP_OUTSIDE ? "(outside)" : pop_state_name(model, transfer.to)},
                {.text = pop_expr_text(setup->arena, pop_term_value(setup->graph, transfer.rate),
                                       false)}});
    }
}

void pop_describe_study(const PopStudy *study, PopSetup *setup, bool shows_split,
                        PopEvidence *evidence)
{
    const PopModel *model = &study->model;
    PopArena *arena = setup->arena;
    const PopCase *one = pop_case_new(arena, setup, (PopCaseKey){0}, POP_ESTIMATED);
    show_equations(model, model->map, "The model", model->lets, evidence);
    show_events(model, evidence);
    if (model->delay)
        show_history(setup, evidence);
    if (model->space)
        show_space(setup, evidence);
    else
        show_totals(setup, one, evidence);
    for (size_t i = 0; i < model->point_count; i++) {
        const PopPoint *point = model->points[i];
        if (point->condition) {
            pop_evidence_note(
                evidence, pop_format(arena, "The point %s stands for the equilibria with %s.",
                                     point->name, pop_expr_text(arena, point->condition, false)));
            continue;
        }
        show_tuple(model,
                   pop_format(arena,
                              point->is_near ? "The point %s is the equilibrium found from"
                                             : "The point %s",
                              point->name),
                   point->is_near
                       ? &setup->scenario->definitions[point->coordinates[0]->variable.index]
                       : point->coordinates,
                   evidence);
    }
    for (size_t i = 0; i < study->solution_count; i++)
        show_tuple(model, pop_format(arena, "The closed form %s", study->solutions[i]->name),
                   study->solutions[i]->values, evidence);
    for (size_t i = 0; i < study->scheme_count; i++) {
        const PopScheme *scheme = study->schemes[i];
        if (scheme->left)
            show_equations(model, scheme, pop_format(arena, "The scheme %s", scheme->name),
                           scheme->lets, evidence);
    }
    show_inputs(one, evidence);
    show_ranges(study, setup->graph, evidence);
    if (shows_split && !model->map)
        show_split(setup, evidence);
}
