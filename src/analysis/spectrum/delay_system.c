#include "analysis/spectrum/delay_system.h"

#include "analysis/spectrum/nearby.h"
#include "analysis/spectrum/spectrum.h"
#include "base/number.h"
#include "eval/ball_machine.h"
#include "expr/algebra.h"
#include "expr/walk.h"

#include <float.h>
#include <math.h>

enum { TIMES_TRIED = 4, LARGEST_STEP = 600 };

/* Gauss's rule follows exp(-root*s) while the modulus times the longest delay is below this. */
static const double GAUSS_REACH = 200;

static void plan_steady(PopGraph *graph, const PopModel *model, PopDelayPlan *plan)
{
    PopArena *arena = pop_graph_arena(graph);
    PopExpr *equations = POP_COPY(arena, PopExpr, plan->equations, model->state_count);
    pop_hold_steady(graph, model, equations, model->state_count, POP_GAUSS_NODES);
    if (plan->method) {
        PopMethod step = *plan->method;
        step.residuals = equations;
        step.solved = NULL;
        plan->steady = pop_linear_plan(graph, model, &step);
    } else {
        PopModel steady = *model;
        steady.rates = equations;
        plan->steady = pop_linear_plan(graph, &steady, NULL);
    }
    plan->steady_totals = pop_invariant_plan(graph, &plan->steady->layout,
                                             plan->method || !model->delay ? NULL : equations);
}

static PopLayout unsteady_layout(const PopDelayPlan *plan)
{
    PopLayout layout = plan->steady->layout;
    layout.extras = plan->variable_count - plan->present_count;
    return layout;
}

static const PopProgram *unsteady_program(PopGraph *graph, const PopDelayPlan *plan)
{
    PopArena *arena = pop_graph_arena(graph);
    PopLayout layout = unsteady_layout(plan);
    size_t count = layout.states + plan->jacobian.count;
    PopExpr *outputs = POP_NEW(arena, PopExpr, count + layout.extras);
    PopExpr *extras = outputs + count;
    for (size_t k = 0; k < count; k++)
        outputs[k] =
            k < layout.states ? plan->equations[k] : plan->jacobian.entries[k - layout.states];
    for (size_t k = 0; k < layout.extras; k++)
        extras[k] = pop_variable(graph, (PopVariable){.kind = POP_EXTRA, .index = k}, "extra");
    pop_substitute(graph, outputs, count, plan->variables + plan->present_count, extras,
                   layout.extras);
    size_t left = 0;
    pop_pasts_of(arena, outputs, count, &left);
    return left == 0 ? pop_program_new(arena, &layout, outputs, count) : NULL;
}

const PopDelayPlan *pop_delay_plan(PopGraph *graph, const PopModel *model, const PopMethod *method)
{
    PopArena *arena = pop_graph_arena(graph);
    size_t n = model->state_count;
    PopDelayPlan *plan = POP_NEW(arena, PopDelayPlan, 1);
    *plan = (PopDelayPlan){
        .method = method,

        .equations = POP_COPY(arena, PopExpr, method ? method->residuals : model->rates, n),
        .present_count = method ? (method->layout.depth + 1) * n : n};
    plan_steady(graph, model, plan);
    size_t count = 0;
    const PopExpr *pasts = pop_pasts_of(arena, plan->equations, n, &count);
    for (size_t k = 0; k < count; k++)
        plan->has_integrals |= pop_track_is_integral(pop_track_of(pasts[k]));
    pop_expand_integrals(graph, model, plan->equations, n, POP_GAUSS_NODES);
    pasts = pop_pasts_of(arena, plan->equations, n, &count);
    const PopExpr *present = method ? pop_model_levels(model, graph, method->layout.depth)
                                    : pop_model_states(model, graph, 0);
    plan->variable_count = plan->present_count + count;
    plan->variables = POP_NEW(arena, PopExpr, plan->variable_count);
    for (size_t k = 0; k < plan->variable_count; k++)
        plan->variables[k] = k < plan->present_count ? present[k] : pasts[k - plan->present_count];
    plan->jacobian = pop_jacobian(graph, plan->equations, n, plan->variables, plan->variable_count);
    size_t entries = plan->jacobian.count;
    PopExpr *outputs = POP_NEW(arena, PopExpr, entries + count);
    for (size_t k = 0; k < entries + count; k++)
        outputs[k] = k < entries ? plan->jacobian.entries[k]
                                 : pop_sub(graph, model->time, pasts[k - entries]->operands[1]);
    pop_hold_steady(graph, model, outputs, entries + count, POP_GAUSS_NODES);
    plan->program = pop_program_new(arena, &plan->steady->layout, outputs, entries + count);
    plan->unsteady = plan->has_integrals ? NULL : unsteady_program(graph, plan);
    return plan;
}

/* `steady` holds the inputs and the states. */
static const char *unsteady_trouble(PopArena *arena, const PopDelayPlan *plan, arb_srcptr steady,
                                    arb_srcptr point, slong precision)
{
    PopLayout layout = unsteady_layout(plan);
    size_t count = pop_slot_count(&layout);
    arb_ptr slots = pop_balls_new(arena, count + plan->unsteady->output_count);
    _arb_vec_set(slots, steady, (slong)pop_extra_slot(&layout, 0));
    for (size_t k = 0; k < layout.extras; k++) {
        PopTrack track = pop_track_of(plan->variables[plan->present_count + k]);
        if (track.order == 0)
            arb_set(slots + pop_extra_slot(&layout, k), point + track.index);
    }
    PopArithmetic arithmetic = {.precision = precision, .trust_ties = true};
    pop_evaluate_at_point(slots + count, plan->unsteady, slots, &arithmetic);
    if (arithmetic.on_switch)
        return "there is no Jacobian at it";
    bool depends_on_time = false;
    for (size_t at = 0; at < plan->unsteady->count; at++)
        depends_on_time |= pop_uses(plan->unsteady->instructions[at].node, POP_TIME);
    size_t first = pop_state_slot(&layout, 1, 0);
    return !depends_on_time ||
                   pop_is_uniform_in_time(&(PopNeighbourhood){.program = plan->unsteady,
                                                              .slots = slots,
                                                              .slot_count = count,
                                                              .first_variable = first,
                                                              .variable_count = count - first,
                                                              .precision = precision})
               ? NULL
               : POP_NOT_UNIFORM;
}

static const char *evaluate(PopArena *arena, const PopDelayPlan *plan, arb_srcptr slots,
                            arb_srcptr point, slong precision, arb_ptr outputs)
{
    const PopLayout *layout = &plan->steady->layout;
    size_t count = plan->program->output_count;
    arb_ptr own = pop_balls_new(arena, pop_slot_count(layout) + count);
    arb_ptr later = own + pop_slot_count(layout);
    _arb_vec_set(own + pop_input_slot(0), slots + pop_input_slot(0), (slong)layout->inputs);
    for (size_t at = 0; at < (layout->depth + 1) * layout->states; at++)
        arb_set(own + pop_state_slot(layout, 1, at), point + at % layout->states);
    PopArithmetic arithmetic = {.precision = precision, .trust_ties = true};
    pop_balls_evaluate(outputs, plan->program, own, &arithmetic);
    for (size_t k = 0; k < count; k++)
        if (!arb_is_finite(outputs + k))
            return "there is no Jacobian at it";
    for (size_t trial = 0; trial < TIMES_TRIED; trial++) {
        arb_set_d(own, pow(30, (double)trial - 1) * pop_scatter(7, trial) *
                           (1 + pop_ball_value(own + pop_input_slot(POP_UNTIL))));
        pop_balls_evaluate(later, plan->program, own, &arithmetic);
        for (size_t k = 0; k < count; k++)
            if (!arb_overlaps(later + k, outputs + k))
                return "the Jacobian or a delay changes with time, so characteristic roots decide "
                       "nothing";
    }
    return plan->unsteady ? unsteady_trouble(arena, plan, own, point, precision) : NULL;
}

/* The spectral radius of the terms' moduli, which bounds the roots that grow. */
static double scale_of(const PopDelaySystem *system)
{
    PopArena *scratch = pop_arena_new();
    double *moduli = POP_NEW(scratch, double, system->n * system->n);
    for (const PopDelayTerm *term = system->terms; term < system->terms + system->count; term++)
        moduli[term->row + system->n * term->column] += term->is_rate ? 0 : fabs(term->value);
    double scale = pop_spectral_radius(scratch, moduli, system->n);
    pop_arena_free(scratch);
    return isnormal(scale) ? scale : 1;
}

PopDelaySystem pop_delay_system(PopArena *arena, const PopDelayPlan *plan, arb_srcptr slots,
                                arb_srcptr point, slong precision)
{
    PopJacobian steady = pop_linearise(arena, plan->steady, slots, point, precision);
    PopDelaySystem system = {.n = plan->steady->layout.states,
                             .delays = POP_NEW(arena, double, plan->variable_count),
                             .trouble =
                                 steady.is_limit ? "there is no Jacobian at it" : steady.trouble};
    arb_ptr outputs = pop_balls_new(arena, plan->program->output_count + 1);
    arb_srcptr delays = outputs + plan->jacobian.count;
    if (!system.trouble)
        system.trouble = evaluate(arena, plan, slots, point, precision, outputs);
    for (size_t k = plan->present_count; k < plan->variable_count; k++)
        system.delays[k] = pop_ball_shown(delays + k - plan->present_count);
    for (size_t k = 0; k < plan->jacobian.count && !system.trouble; k++) {
        size_t column = plan->jacobian.columns[k];
        PopExpr variable = plan->variables[column];
        bool is_delayed = column >= plan->present_count;
        if (pop_ball_vanishes(outputs + k))
            continue;
        PopDelayTerm term = {plan->jacobian.rows[k],
                             is_delayed ? pop_track_of(variable).index : variable->variable.index,
                             is_delayed,
                             is_delayed && pop_track_of(variable).order > 0,
                             is_delayed ? 0 : variable->variable.level,
                             pop_ball_value(outputs + k),
                             system.delays[column],
                             outputs + k,
                             is_delayed ? delays + column - plan->present_count
                                        : outputs + plan->program->output_count};
        if (!plan->method && (term.delay < 0 || (term.is_rate && term.delay == 0)))
            system.trouble =
                term.delay < 0 ? "a delay is negative there" : "a neutral delay is 0 there";
        system.longest = fmax(system.longest, term.delay);
        *POP_APPEND(arena, system.terms, system.count) = term;
    }
    system.scale = plan->method ? 1 : scale_of(&system);
    system.widest = plan->has_integrals ? GAUSS_REACH / system.longest : HUGE_VAL;
    return system;
}

static PopLevelWeights weights_of(const PopDelayPlan *plan, const PopDelayTerm *term, double stride)
{
    double position = term->is_delayed ? -term->delay / stride : term->level;
    if (pop_is_whole_count(position) && (position < 0.5 || !term->is_delayed))
        return (PopLevelWeights){round(position), 1, {1}};
    return pop_level_weights(position, -HUGE_VAL, 0, plan->method->interpolation.degree, false);
}

PopJacobian pop_delayed_step(PopArena *arena, const PopDelayPlan *plan,
                             const PopDelaySystem *system, double stride, slong precision)
{
    size_t n = system->n;
    double *depths = POP_NEW(arena, double, n);
    for (const PopDelayTerm *term = system->terms; term < system->terms + system->count; term++) {
        if (term->is_rate)
            return (PopJacobian){.trouble = "a step that reads a delayed rate is not linearised"};
        depths[term->column] = fmax(depths[term->column], -weights_of(plan, term, stride).first);
    }
    /* Each state has its levels side by side, from n down. */
    size_t *starts = POP_NEW(arena, size_t, n + 1);
    for (size_t i = 0; i < n; i++)
        starts[i + 1] = starts[i] + 1 + (size_t)fmin(depths[i], LARGEST_STEP);
    size_t size = starts[n];
    if (size > LARGEST_STEP)
        return (PopJacobian){
            .trouble = "the step reads more than 600 earlier values; a longer dt has fewer"};
    arb_mat_struct *newest = pop_ball_matrix_new(arena, n, n);
    arb_mat_struct *top = pop_ball_matrix_new(arena, n, size);
    arb_ptr weight = pop_balls_new(arena, 1);
    for (const PopDelayTerm *term = system->terms; term < system->terms + system->count; term++) {
        PopLevelWeights rule = weights_of(plan, term, stride);
        for (size_t k = 0; k < rule.count; k++) {
            double level = rule.first + (double)k;
            pop_ball_set(weight, rule.weights[k],
                         rule.count > 1 ? 16 * DBL_EPSILON * (1 - rule.first) : 0);
            if (level > 0)
                arb_addmul(arb_mat_entry(newest, term->row, term->column), weight,
                           term->exact_value, precision);
            else
                arb_submul(arb_mat_entry(top, term->row, starts[term->column] + (size_t)-level),
                           weight, term->exact_value, precision);
        }
    }
    if (!arb_mat_solve(top, newest, top, precision))
        return (PopJacobian){.trouble = "there is no Jacobian at it"};
    arb_mat_struct *matrix = pop_ball_matrix_new(arena, size, size);
    for (size_t i = 0; i < n; i++) {
        _arb_vec_set(arb_mat_entry(matrix, starts[i], 0), arb_mat_entry(top, i, 0), (slong)size);
        for (size_t row = starts[i] + 1; row < starts[i + 1]; row++)
            arb_one(arb_mat_entry(matrix, row, row - 1));
    }
    return (PopJacobian){.matrix = matrix};
}
