#include "claim/case.h"

#include "analysis/equilibrium/follow.h"
#include "base/number.h"
#include "base/work.h"
#include "claim/matches.h"
#include "eval/ball_machine.h"
#include "expr/print.h"
#include "solve/delay/quadrature.h"

#include <math.h>

const char POP_ROUGH_KERNEL[] = "the kernel of an integral is too narrow or too rough for its "
                                "range; shorten the range to where the kernel matters";

arb_ptr pop_case_values(const PopCase *one, const PopExpr *exprs, size_t count)
{
    arb_ptr values = pop_balls_new(one->arena, count);
    PopArithmetic arithmetic = {.precision = one->precision, .trust_ties = true, .past = one->past};
    for (size_t i = 0; i < count; i++)
        pop_ball_of(values + i, exprs[i], &one->setup->layout, one->slots, &arithmetic);
    return values;
}

void pop_case_publish(PopCase *one, PopExpr input)
{
    one->inputs[input->variable.index] = pop_ball_value(pop_case_slot(one, input));
}

static void define(PopCase *one, size_t input, PopExpr definition)
{
    arb_ptr slot = one->slots + pop_input_slot(input);
    PopArithmetic arithmetic = {.precision = one->precision, .trust_ties = true};
    pop_ball_of(slot, definition, &one->setup->layout, one->slots, &arithmetic);
    if (arithmetic.tied && arithmetic.extreme)
        arb_zero_pm_inf(slot);
    one->has_tie |= arithmetic.tied;
}

static void bind_axis(PopCase *one, size_t input)
{
    const PopScenario *scenario = one->setup->scenario;
    const PopAxis *axis = scenario->axes[input];
    size_t index = (size_t)(axis - scenario->claim->axes);
    PopCoordinate *coordinate = &one->coordinates[index];
    PopFrame frame = {.values = one->inputs - pop_input_slot(0), .lanes = 1};
    double *values = POP_NEW(one->arena, double, axis->value_count);
    for (size_t i = 0; i < axis->value_count; i++)
        values[i] = pop_value_of(axis->values[i], &one->setup->layout, &frame);
    PopExpr usual = scenario->definitions[input];
    PopExpr pin = scenario->pins[index];
    if (pin)
        *coordinate = (PopCoordinate){.is_value = true,
                                      .unit = pin == axis->values[axis->value_count - 1],
                                      .value = pop_value_of(pin, &one->setup->layout, &frame)};
    one->is_on_axes &= pop_axis_resolve(
        axis, values, usual && usual->op == POP_NUMBER ? usual->value : 1, coordinate);
    coordinate->exact = coordinate->exact ? coordinate->exact : pin;
    arb_ptr slot = one->slots + pop_input_slot(input);
    if (coordinate->exact) {
        coordinate->denominator = 0;
        define(one, input, coordinate->exact);
    } else if (coordinate->denominator > 0) {
        pop_ball_set_decimal(slot, coordinate->numerator, one->precision);
        arb_div_si(slot, slot, (slong)coordinate->denominator, one->precision);
    } else {
        pop_ball_set_decimal(slot, coordinate->value, one->precision);
    }
}

static void bind_point(PopCase *one, const PopPoint *point)
{
    const PopSetup *setup = one->setup;
    size_t first = point->coordinates[0]->variable.index;
    size_t n = setup->layout.states;
    for (size_t i = 0; i < n; i++)
        define(one, first + i, setup->scenario->definitions[first + i]);
    arb_ptr root = pop_balls_new(one->arena, n);
    const char *trouble =
        pop_follow_point(setup->rest, point, setup->home, one->slots, one->precision, root);
    if (!trouble && !pop_rest_is_resolved(setup->rest, one->slots, root, one->precision))
        trouble = POP_ROUGH_KERNEL;
    for (size_t i = 0; i < n; i++) {
        if (trouble)
            arb_zero_pm_inf(root + i);
        arb_swap(one->slots + pop_input_slot(first + i), root + i);
    }
    if (trouble)
        one->missing_point =
            pop_format(one->arena, "the point %s is not found: %s", point->name, trouble);
}

/* A mesh has a whole number of cells, so a sampled cells or dx moves to the nearest that does. */
static void fit_to_mesh(PopCase *one, size_t input)
{
    const PopScenario *scenario = one->setup->scenario;
    const PopSpace *space = scenario->model->space;
    PopExpr variable = scenario->model->inputs[input].variable;
    arb_ptr slot = one->slots + pop_input_slot(input);
    const PopAxis *axis = scenario->axes[input];
    PopCoordinate *coordinate = axis ? &one->coordinates[axis - scenario->claim->axes] : NULL;
    double value = pop_ball_value(slot);
    if (variable == space->cells && (coordinate || fabs(value - round(value)) < 1e-9 * value))
        arb_set_d(slot, fmax(round(value), 2));
    if (variable == space->spacings[0] && coordinate) {
        arb_srcptr ends = pop_case_values(one, (PopExpr[]){space->lows[0], space->highs[0]}, 2);
        arb_sub(slot, ends + 1, ends, one->precision);
        arb_div_si(slot, slot, lround(fmin(fmax(pop_ball_value(slot) / value, 2), 1e15)),
                   one->precision);
    }
    if (!coordinate || pop_ball_value(slot) == value ||
        fabs(pop_ball_value(slot) - value) < 1e-15 * value)
        return;
    coordinate->value = pop_ball_value(slot);
    coordinate->exact = NULL;
    coordinate->denominator = 0;
    one->is_on_axes &= axis->is_interval && coordinate->value >= coordinate->span.low &&
                       coordinate->value <= coordinate->span.high;
}

static const char *find_defect(const PopCase *one)
{
    const PopModel *model = one->setup->model;
    const PopSpace *space = model->space;
    const char *refusal =
        space ? pop_space_refusal(one->arena, model, one->inputs[space->cells->variable.index])
              : NULL;
    if (refusal)
        return refusal;
    for (size_t i = 0; i < model->input_count; i++) {
        double value = one->inputs[i];
        PopInputKind kind = model->inputs[i].kind;
        const char *name = model->inputs[i].variable->name;
        if (space && (kind == POP_INITIAL_VALUE || model->inputs[i].variable == space->wavenumber))
            continue;
        if (kind == POP_SETTING &&
            !(isfinite(value) && (value > 0 || (value == 0 && i == POP_UNTIL))))
            return pop_format(one->arena, "%s must be positive and finite, but is %s", name,
                              pop_number_text(value).text);
        bool is_bad =
            kind == POP_INITIAL_VALUE ? !isfinite(value) : kind == POP_PARAMETER && isnan(value);
        if (is_bad && one->setup->scenario->needed[i])
            return one->missing_point ? one->missing_point
                                      : pop_format(one->arena, "%s has no finite value", name);
    }
    const PopPastPlan *past = one->setup->past;
    const double *delays =
        past ? pop_constant_delays(one->arena, model, &past->lags, one->inputs) : NULL;
    for (size_t k = 0; delays && k < past->lags.times->output_count; k++)
        if (delays[k] < 0)
            return pop_format(one->arena, "a delay must not be negative, but one is %s",
                              pop_number_text(delays[k]).text);
    return NULL;
}

PopCase *pop_case_new(PopArena *arena, const PopSetup *setup, PopCaseKey key, PopEffort effort)
{
    const PopScenario *scenario = setup->scenario;
    size_t slot_count = pop_slot_count(&setup->layout);
    PopCase *one = POP_NEW(arena, PopCase, 1);
    *one = (PopCase){
        .arena = arena,
        .setup = setup,
        .effort = effort,
        .precision = pop_precision(effort),
        .step_budget = key.step_budget,
        .coordinates = POP_COPY(arena, PopCoordinate, key.coordinates, scenario->claim->axis_count),
        .is_on_axes = true,
        .overridden = key.input,
        .slots = pop_balls_new(arena, slot_count),
        .inputs = POP_NEW(arena, double, slot_count) + pop_input_slot(0),
        .answers = POP_NEW(arena, PopAnswer, scenario->claim->call_count)};
    pop_work_spend(2000 + 100 * setup->layout.inputs + 1500 * scenario->claim->axis_count);
    /* The place stays unknown, and with it an initial value that depends on it. */
    for (size_t slot = POP_PLACE_SLOT; slot < pop_input_slot(setup->layout.inputs); slot++)
        arb_zero_pm_inf(one->slots + slot);
    for (size_t k = 0; k < setup->layout.inputs && one->is_on_axes; k++) {
        size_t input = scenario->order[k];
        const PopPoint *point = setup->model->inputs[input].point;
        arb_ptr slot = one->slots + pop_input_slot(input);
        if (setup->model->inputs[input].variable == key.input)
            pop_ball_set_decimal(slot, key.value, one->precision);
        else if (scenario->axes[input])
            bind_axis(one, input);
        else if (point && scenario->needed[input] && point->coordinates[0]->variable.index == input)
            (point->condition ? pop_bind_matches : bind_point)(one, point);
        else if (!point && scenario->definitions[input])
            define(one, input, scenario->definitions[input]);
        if (setup->model->space)
            fit_to_mesh(one, input);
        one->inputs[input] = mag_is_inf(arb_radref(slot)) ? (double)NAN : pop_ball_value(slot);
    }
    one->defect = one->is_on_axes ? find_defect(one) : NULL;
    if (setup->past && one->is_on_axes && !one->defect) {
        PopPast *past = POP_NEW(arena, PopPast, 1);
        pop_past_init(arena, past, setup->past, one->inputs);
        one->past = pop_past_lookback(past);
        one->has_rough_kernel = !pop_kernels_are_smooth(past->quadrature);
        if (one->has_rough_kernel && (setup->home || one->matches))
            one->defect = POP_ROUGH_KERNEL;
    }
    return one;
}

PopCase *pop_case_with(PopArena *arena, const PopCase *one, PopExpr input, double value)
{
    PopCase *other =
        pop_case_new(arena, one->setup,
                     (PopCaseKey){one->coordinates, one->step_budget, input, value}, POP_ESTIMATED);
    pop_note_ambiguity(one, other, input, value);
    return other;
}

const char *pop_coordinate_text(PopArena *arena, const PopCoordinate *coordinate)
{
    if (coordinate->denominator > 0)
        return pop_format(arena, "%s/%s", pop_number_text(coordinate->numerator).text,
                          pop_number_text(coordinate->denominator).text);
    /* The two ends of an interval may be one double. */
    if (coordinate->exact && coordinate->exact->op == POP_NUMBER && coordinate->value != 0 &&
        coordinate->span.low == coordinate->value && coordinate->span.high == coordinate->value)
        return pop_rational_text(arena, coordinate->exact->exact);
    return pop_format(arena, "%s", pop_number_text(coordinate->value).text);
}

const char *pop_coordinates_text(PopArena *arena, const PopClaim *claim,
                                 const PopCoordinate *coordinates, int digits)
{
    PopText text = {.arena = arena};
    for (size_t a = 0; a < claim->axis_count; a++) {
        const PopCoordinate *coordinate = &coordinates[a];
        pop_text_separate(&text, ", ");
        pop_text_format(&text, "%s = %s", claim->axes[a].target.name,
                        coordinate->exact ? pop_expr_text(arena, coordinate->exact, false)
                        : coordinate->denominator > 0
                            ? pop_coordinate_text(arena, coordinate)
                            : pop_number_rounded(coordinate->value, digits).text);
    }
    return pop_text_string(&text);
}

const char *pop_case_text(const PopCase *one)
{
    const PopScenario *scenario = one->setup->scenario;
    PopClaim shown = *scenario->claim;
    if (shown.axis_count <= POP_MOST_SHOWN_AXES)
        return pop_coordinates_text(one->arena, &shown, one->coordinates, 14);
    PopCoordinate *coordinates = POP_NEW(one->arena, PopCoordinate, shown.axis_count);
    shown.axes = POP_NEW(one->arena, PopAxis, shown.axis_count);
    shown.axis_count = 0;
    for (size_t a = 0; a < scenario->claim->axis_count; a++) {
        const PopAxis *axis = &scenario->claim->axes[a];
        const PopInput *input = &scenario->model->inputs[axis->target.inputs[0]];
        if ((input->kind == POP_PARAMETER || input->kind == POP_INITIAL_VALUE) &&
            input->definition->op == POP_NUMBER &&
            input->definition->value == one->coordinates[a].value)
            continue;
        coordinates[shown.axis_count] = one->coordinates[a];
        shown.axes[shown.axis_count++] = *axis;
    }
    const char *changed = pop_coordinates_text(one->arena, &shown, coordinates, 14);
    if (shown.axis_count == scenario->claim->axis_count)
        return changed;
    return changed[0] ? pop_format(one->arena, "%s and the model's other values", changed)
                      : "the model's own values";
}
