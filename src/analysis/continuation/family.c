#include "analysis/continuation/family.h"

#include "base/number.h"
#include "base/vector.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { SIDES_TRIED = 4 };

/* A state counts as small below this share of the largest that it has been. */
static const double SMALL = 1e-3;

static size_t step_columns(const PopFamilyPlan *plan)
{
    return plan->layout.depth * plan->layout.states + 3;
}

PopFamily *pop_family_new(PopArena *arena, const PopFamilyPlan *plan, const double *inputs,
                          const PopTotals *totals, PopInterval range)
{
    size_t n = plan->layout.states;
    PopFrame *frame = pop_frame_new(arena, &plan->layout, 1);
    memcpy(frame->values + pop_input_slot(0), inputs, plan->layout.inputs * sizeof(double));
    PopFamily family = {
        .arena = arena,
        .plan = plan,
        .frame = frame,
        .machine = pop_machine_new(arena, plan->program, frame),
        .switches = pop_machine_new(arena, plan->switches, frame),
        .landmarks = pop_machine_new(arena, plan->landmarks, frame),
        .highest_floor = 100 * SMALL,
        .free = POP_NEW(arena, size_t, n),
        .fixed = totals->own_states,
        .total_count = totals->count,
        .weights = POP_NEW(arena, double, totals->count *n),
        .floors = POP_NEW(arena, double, n),
        .low = range.low,
        .high = range.high,
        .step = POP_NEW(arena, double, n *step_columns(plan)),
        .outputs =
            POP_NEW(arena, double, 2 * plan->program->output_count + (plan->layout.depth + 1) * n),
        .bounds = POP_NEW(arena, double, plan->program->output_count),
        .newest = POP_NEW(arena, double, n *n),
        .pivots = POP_NEW(arena, int, n)};
    for (size_t at = 0; at < totals->count * n; at++)
        family.weights[at] = pop_ball_value(totals->weights + at);
    for (size_t i = 0, k = 0; i < n; i++) {
        if (k < totals->count && totals->own_states[k] == i) {
            k++;
            continue;
        }
        family.floors[family.count] = SMALL * fabs(inputs[plan->model->states[i].initial]);
        family.highest_floor = fmax(family.highest_floor, 100 * family.floors[family.count]);
        family.free[family.count++] = i;
    }
    return POP_COPY(arena, PopFamily, &family, 1);
}

static void set_parameter(PopFamily *family, double parameter)
{
    family->frame->values[pop_input_slot(family->plan->parameter->variable.index)] = parameter;
    pop_machine_prepare(family->machine);
}

/* A total of the initial values, or of their slopes. */
static double amount(const PopFamily *family, size_t total, size_t first_output)
{
    size_t n = family->plan->layout.states;
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        if (family->weights[total * n + i] != 0)
            sum += family->weights[total * n + i] *
                   *pop_machine_output(family->machine, first_output + i);
    return sum;
}

void pop_family_lift_change(const PopFamily *family, const double *change, double *states)
{
    size_t n = family->plan->layout.states;
    for (size_t i = 0; i < family->count; i++)
        states[family->free[i]] = change[i];
    for (size_t k = 0; k < family->total_count; k++) {
        states[family->fixed[k]] = 0;
        for (size_t i = 0; i < family->count; i++)
            states[family->fixed[k]] -= family->weights[k * n + family->free[i]] * change[i];
    }
}

static void lift(const PopFamily *family, const double *unknowns, double *states)
{
    pop_family_lift_change(family, unknowns, states);
    for (size_t k = 0; k < family->total_count; k++)
        states[family->fixed[k]] += amount(family, k, family->plan->layout.states);
}

void pop_family_states(PopFamily *family, const double *unknowns, double parameter, double *states)
{
    set_parameter(family, parameter);
    lift(family, unknowns, states);
}

void pop_family_unknowns(const PopFamily *family, const double *states, double *unknowns)
{
    for (size_t i = 0; i < family->count; i++)
        unknowns[i] = states[family->free[i]];
}

void pop_family_see(PopFamily *family, size_t period, const double *z)
{
    for (size_t at = 0; at < period * family->count; at++)
        family->floors[at % family->count] = fmax(family->floors[at % family->count],
                                                  fmin(SMALL * fabs(z[at]), family->highest_floor));
}

void pop_family_scales(const PopFamily *family, size_t period, const double *z, double *scales)
{
    double largest = 0;
    for (size_t i = 0; i < family->count; i++)
        largest = fmax(largest, family->floors[i]);
    largest = largest > 0 ? largest : SMALL;
    size_t last = period * family->count;
    for (size_t at = 0; at < last; at++) {
        double least = family->floors[at % family->count];
        scales[at] = fabs(z[at]) + (least > 1e-12 * largest ? least : largest);
    }
    double span = family->high - family->low;
    /* A range that keeps clear of 0 is walked by logarithm all the way down. */
    double least = family->low * family->high > 0 ? 0 : SMALL * span;
    scales[last] = fmin(span, fabs(z[last]) + least);
}

void pop_family_solve_newest(const PopFamily *family, double *right)
{
    int n = (int)family->plan->layout.states;
    if (family->plan->is_implicit)
        LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', n, 1, family->newest, n, family->pivots, right,
                            n);
}

static size_t phase_at(size_t period, size_t phase, size_t levels_back)
{
    return (phase + 1 + levels_back * (period - 1)) % period;
}

static double landmark_at(PopFamily *family, size_t k, double value)
{
    family->frame->values[pop_input_slot(family->plan->parameter->variable.index)] = value;
    pop_machine_prepare(family->landmarks);
    return *pop_machine_output(family->landmarks, k);
}

double pop_family_landmark(PopFamily *family, double from, double to)
{
    for (size_t k = 0; k < family->plan->landmarks->output_count; k++) {
        double first = landmark_at(family, k, from);
        if (!(first * landmark_at(family, k, to) < 0))
            continue;
        for (int i = 0; i < DBL_MANT_DIG; i++)
            *(first * landmark_at(family, k, (from + to) / 2) > 0 ? &from : &to) = (from + to) / 2;
        return from;
    }
    return (double)NAN;
}

static bool is_on_switch(PopFamily *family)
{
    pop_machine_prepare(family->switches);
    pop_machine_run(family->switches);
    for (size_t k = 0; k < family->plan->switches->output_count; k++)
        if (*pop_machine_output(family->switches, k) == 0)
            return true;
    return false;
}

/* On a switch the formula for a derivative may be that of neither side, as with the weight 0/0 of
 * a Patankar scheme. The sides on which the equations are defined must agree. */
static bool take_limits(PopFamily *family, double *levels)
{
    const PopFamilyPlan *plan = family->plan;
    size_t n = plan->layout.states;
    size_t width = (plan->layout.depth + 1) * n;
    size_t count = plan->program->output_count;
    double *other = family->outputs + count;
    const double *exact = memcpy(other + count, levels, width * sizeof(double));
    bool has_limit = false;
    for (size_t trial = 0; trial < SIDES_TRIED; trial++) {
        for (size_t at = 0; at < width; at++)
            levels[at] = exact[at] + (1e-13 * fabs(exact[at]) + 1e-60) *
                                         (pop_scatter(trial, at % n) + 0.1) *
                                         (trial % 2 == 0 ? 1 : -1);
        pop_machine_evaluate(family->machine, 0, other);
        if (trial > 0 && !isfinite(other[0]))
            continue;
        for (size_t k = 4 * n; k < count; k++) {
            if (has_limit && fabs(other[k] - family->outputs[k]) > 1e-9 * (1 + fabs(other[k])))
                return false;
            family->outputs[k] = has_limit ? family->outputs[k] : other[k];
        }
        has_limit = true;
    }
    return true;
}

bool pop_family_place(PopFamily *family, size_t period, const double *z, size_t phase)
{
    const PopFamilyPlan *plan = family->plan;
    size_t n = plan->layout.states;
    size_t columns = step_columns(plan);
    double *levels = family->frame->values + pop_state_slot(&plan->layout, 1, 0);
    set_parameter(family, z[period * family->count]);
    for (size_t back = !plan->is_step; back <= plan->layout.depth; back++)
        lift(family, z + phase_at(period, phase, back) * family->count, levels + back * n);
    pop_machine_evaluate(family->machine, 0, family->outputs);
    pop_machine_bound(family->machine, 0, NULL, family->bounds);

    family->is_on_switch = is_on_switch(family);
    if (family->is_on_switch && !take_limits(family, levels))
        return false;
    double *step = family->step;
    memset(step, 0, n * columns * sizeof(double));
    memset(family->newest, 0, n * n * sizeof(double));
    for (size_t k = 0; k < plan->jacobian.count; k++) {
        size_t at = plan->jacobian.columns[k] * n + plan->jacobian.rows[k];
        double entry = family->outputs[4 * n + k];
        if (at < n * n)
            family->newest[at] = entry;
        else
            step[at - n * n] = -entry;
    }
    for (size_t i = 0; i < n; i++) {
        step[(columns - 3) * n + i] = -family->outputs[2 * n + i];
        step[(columns - 2) * n + i] = family->outputs[i];
        step[(columns - 1) * n + i] = isfinite(family->bounds[i]) ? family->bounds[i] : 0;
    }
    if (plan->is_implicit &&
        LAPACKE_dgesv_work(LAPACK_COL_MAJOR, (int)n, (int)columns, family->newest, (int)n,
                           family->pivots, step, (int)n) != 0)
        return false;
    return pop_all_finite(step, n * columns);
}

PopEquations pop_equations_new(PopArena *arena, const PopFamily *family, size_t period)
{
    size_t size = pop_family_size(family, period);
    size_t order = family->count * family->plan->layout.depth;
    return (PopEquations){size,
                          order,
                          POP_NEW(arena, double, size *size),
                          POP_NEW(arena, double, size),
                          POP_NEW(arena, double, size),
                          POP_NEW(arena, double, order *order),
                          POP_NEW(arena, double, 2 * order * order)};
}

/* The derivative of one unknown by another, some levels back, with the totals kept. */
static double reduced_entry(const PopFamily *family, size_t row, size_t level, size_t column)
{
    size_t n = family->plan->layout.states;
    const double *block = family->step + level * n * n + family->free[row];
    double entry = block[family->free[column] * n];
    for (size_t k = 0; k < family->total_count; k++)
        entry -= block[family->fixed[k] * n] * family->weights[k * n + family->free[column]];
    return entry;
}

static double parameter_entry(const PopFamily *family, size_t row)
{
    size_t n = family->plan->layout.states;
    size_t depth = family->plan->layout.depth;
    const double *entries = family->step + family->free[row];
    double entry = entries[depth * n * n];
    for (size_t k = 0; k < family->total_count; k++)
        for (size_t level = 0; level < depth; level++)
            entry += entries[(level * n + family->fixed[k]) * n] * amount(family, k, 3 * n);
    return entry;
}

/* `work` holds the top rows of one step; the other rows move each level down. */
static void compose(PopEquations *equations, size_t count)
{
    size_t order = equations->order;
    double *product = equations->work + order * order;
    for (size_t column = 0; column < order; column++) {
        const double *before = equations->monodromy + column * order;
        for (size_t row = 0; row < order; row++) {
            double sum = row < count ? 0 : before[row - count];
            for (size_t k = 0; row < count && k < order; k++)
                sum += equations->work[k * count + row] * before[k];
            product[column * order + row] = sum;
        }
    }
    memcpy(equations->monodromy, product, order * order * sizeof(double));
}

bool pop_family_evaluate(PopFamily *family, size_t period, const double *z, PopEquations *equations)
{
    size_t n = family->plan->layout.states;
    size_t count = family->count;
    size_t size = equations->size;
    size_t order = equations->order;
    const double *ends = family->step + n * (step_columns(family->plan) - 2);
    memset(equations->matrix, 0, size * size * sizeof(double));
    for (size_t at = 0; at < order * order; at++)
        equations->monodromy[at] = at % order == at / order;
    for (size_t phase = 0; phase < period; phase++) {
        if (!pop_family_place(family, period, z, phase))
            return false;
        for (size_t i = 0; i < count; i++) {
            size_t row = phase * count + i;
            equations->residual[row] = ends[family->free[i]];
            equations->noise[row] = fabs(ends[n + family->free[i]]);
            equations->matrix[(size - 1) * size + row] = -parameter_entry(family, i);
            equations->matrix[(phase_at(period, phase, 0) * count + i) * size + row] +=
                family->plan->is_step;
            for (size_t k = 0; k < order; k++) {
                size_t column = phase_at(period, phase, 1 + k / count) * count + k % count;
                equations->work[k * count + i] = reduced_entry(family, i, k / count, k % count);
                equations->matrix[column * size + row] -= equations->work[k * count + i];
            }
        }
        compose(equations, count);
    }
    return true;
}
