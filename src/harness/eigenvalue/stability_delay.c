#include "harness/eigenvalue/stability_delay.h"

#include "base/number.h"

#include <math.h>

enum { LEADING_ROOTS = 1, MANY_ROOTS = 32, PROBES = 3, MOST_WINDOWS = 10000 };

/* Once a crossing exists, the margin is below any that the clearance gives. */
static const double CROSSING_MARGIN = 1e-6;

PopStability pop_delay_rest(const PopDelayPlan *plan, const PopCase *one, arb_srcptr point)
{
    if (plan->has_integrals && one->has_rough_kernel)
        return (PopStability){.is_at_rest = POP_UNSURE, .jacobian.trouble = POP_ROUGH_KERNEL};
    PopStability stability = {0};
    stability.is_at_rest =
        pop_is_at_rest(plan->steady, one->slots, point, one->precision, &stability.residual);
    if (plan->has_integrals && stability.is_at_rest == POP_NO &&
        stability.residual < 1e4 * POP_QUADRATURE_NOISE)
        stability.is_at_rest = POP_YES;
    if (plan->has_integrals &&
        !pop_rest_is_resolved(one->setup->rest, one->slots, point, one->precision))
        stability.is_at_rest = POP_UNSURE;
    if (stability.is_at_rest != POP_YES)
        return stability;
    stability.delay = POP_NEW(one->arena, PopDelayStability, 1);
    stability.delay->system = pop_delay_system(one->arena, plan, one->slots, point, one->precision);
    for (size_t e = 0; e < one->setup->model->event_count; e++)
        if (pop_event_is_timed(&one->setup->model->events[e]))
            stability.delay->system.trouble = "an event can fire arbitrarily near it";
    stability.jacobian.trouble = stability.delay->system.trouble;
    return stability;
}

size_t pop_delay_neutral_roots(const PopDelayPlan *plan, const PopCase *one, arb_srcptr point)
{
    size_t plain = pop_neutral_roots(plan->steady, one, point);
    PopTotals whole =
        pop_find_totals(one->arena, one->setup->rest->invariants, one->slots, one->precision);
    size_t steady =
        pop_find_totals(one->arena, plan->steady_totals, one->slots, one->precision).count;
    return steady > whole.count ? plain + steady - whole.count : plain;
}

static void judge_step(const PopDelayPlan *plan, const PopCase *one, arb_srcptr point,
                       PopStability *stability)
{
    stability->jacobian = pop_delayed_step(one->arena, plan, &stability->delay->system,
                                           one->inputs[POP_DT], one->precision);
    stability->delay = NULL;
    if (!stability->jacobian.matrix)
        return;
    stability->spectrum = pop_spectrum(one->arena, stability->jacobian.matrix, true,
                                       pop_neutral_roots(plan->steady, one, point),
                                       one->effort >= POP_CAREFUL, one->precision);
    stability->inertia = pop_inertia(&stability->spectrum);
}

PopStability pop_delay_stability(const PopDelayPlan *plan, const PopCase *one, arb_srcptr point,
                                 PopStabilityNeed need)
{
    PopStability stability = pop_delay_rest(plan, one, point);
    PopDelayStability *own = stability.delay;
    if (!own || own->system.trouble || need == POP_NEED_REST)
        return stability;
    if (plan->method) {
        judge_step(plan, one, point, &stability);
        return stability;
    }
    own->crossings = pop_delay_crossings(one->arena, &own->system);
    PopInertia counted = own->crossings.is_known
                             ? pop_inertia_at_delay(&own->crossings, own->crossings.delay)
                             : (PopInertia){.unclear = 1};
    /* Roots that cross come from an endless supply of decaying ones. */
    counted.decaying =
        own->crossings.delay > 0 && own->crossings.count > 0 ? 1 : own->system.n - counted.growing;
    bool is_counted = counted.unclear == 0 && counted.decaying > 0;
    /* The roots give a margin to search by, while they are cheap. */
    if (!is_counted || need != POP_NEED_INERTIA || own->system.longest * own->system.scale < 100)
        own->roots = pop_delay_roots(
            one->arena, &own->system,
            (PopRootRequest){need == POP_NEED_MANY ? MANY_ROOTS
                             : need == POP_NEED_LEADER ||
                                     own->system.longest * own->system.scale < 30
                                 ? LEADING_ROOTS
                                 : 0,
                             pop_delay_neutral_roots(plan, one, point), one->precision});
    stability.spectrum = own->roots.spectrum;
    stability.inertia = is_counted ? counted : own->roots.inertia;
    stability.jacobian.trouble = is_counted ? NULL : own->roots.trouble;
    if (is_counted && own->roots.spectrum.count > 0 && own->roots.inertia.unclear == 0 &&
        own->roots.inertia.growing != counted.growing)
        stability.jacobian.trouble = "two ways of counting the growing roots disagree";
    /* There is no one Jacobian, so an empty matrix tells that the point is linearised. */
    stability.jacobian.matrix =
        stability.jacobian.trouble ? NULL : pop_ball_matrix_new(one->arena, 0, 0);
    return stability;
}

static bool has_same_terms(const PopDelaySystem *a, const PopDelaySystem *b)
{
    bool is_same = a->count == b->count;
    for (size_t k = 0; is_same && k < a->count; k++)
        is_same = arb_overlaps(a->terms[k].exact_value, b->terms[k].exact_value);
    return is_same;
}

const PopDelayCrossings *pop_crossings_in(const PopDelayPlan *plan, const PopPoint *point,
                                          const PopCase *one, PopExpr input, PopInterval range)
{
    /* Samples could miss a switch that depends on the input. */
    const PopProgram *steady = plan->steady->program;
    for (size_t at = 0; at < steady->count; at++)
        if (steady->instructions[at].node == input)
            return NULL;
    const PopDelaySystem *first = NULL;
    for (size_t trial = 0; trial < PROBES; trial++) {
        double value = range.low + (range.high - range.low) *
                                       pow(pop_scatter(11, trial), (double)(1 + 4 * trial));
        const PopCase *other = pop_case_with(one->arena, one, input, value);
        PopStability rest = other->defect
                                ? (PopStability){0}
                                : pop_delay_rest(plan, other,
                                                 pop_case_values(other, point->coordinates,
                                                                 one->setup->layout.states));
        if (!rest.delay || rest.jacobian.trouble || !(range.low >= 0) ||
            fabs(rest.delay->system.longest - value) > 1e-15 * value ||
            (first && !has_same_terms(first, &rest.delay->system)))
            return NULL;
        first = &rest.delay->system;
    }
    PopDelayCrossings crossings = pop_delay_crossings(one->arena, first);
    return crossings.is_known ? POP_COPY(one->arena, PopDelayCrossings, &crossings, 1) : NULL;
}

/* The middle of the first stretch of stable, or unstable, delays in a range. NaN if there is none,
 * and infinite if none is found among the first crossings. */
static double first_window(const PopDelayCrossings *crossings, PopInterval range, bool is_stable)
{
    double from = range.low;
    for (int k = 0; k < MOST_WINDOWS && from < range.high; k++) {
        double to =
            fmin(pop_next_critical_delay(crossings, from * (1 + 1e-13), 1).delay, range.high);
        size_t growing = pop_inertia_at_delay(crossings, (from + to) / 2).growing;
        if ((growing == 0) == is_stable)
            return (from + to) / 2;
        /* Pairs cross to the right more often than back, and each frequency is at most one behind.
         */
        if (growing > 4 * crossings->count)
            return (double)NAN;
        from = to;
    }
    return from < range.high ? HUGE_VAL : (double)NAN;
}

double pop_margin_over_delays(const PopDelayPlan *plan, const PopProbe *probe, PopCase *one,
                              const PopStability *stability)
{
    const PopClaim *claim = one->setup->scenario->claim;
    const PopDelayCrossings *own = stability->delay ? &stability->delay->crossings : NULL;
    bool is_stable = stability->inertia.growing == 0;
    for (size_t a = 0; own && own->is_known && a < claim->axis_count; a++) {
        const PopCoordinate *coordinate = &one->coordinates[a];
        PopExpr input = one->setup->model->inputs[claim->axes[a].target.inputs[0]].variable;
        if (!claim->axes[a].is_interval ||
            fabs(coordinate->value - own->delay) > 1e-15 * own->delay)
            continue;
        if (!pop_crossings_in(plan, probe->call->point, one, input, coordinate->span))
            break;
        double window = first_window(own, coordinate->span, !is_stable);
        if (isfinite(window)) {
            one->lead = POP_COPY(one->arena, PopCoordinate, one->coordinates, claim->axis_count);
            one->lead[a] = (PopCoordinate){.is_value = true, .value = window};
        }
        if (!isnan(window))
            break;
        pop_answer_of(probe, one)->reach =
            own->count == 0 ? "No root can cross the imaginary axis at any frequency, so every "
                              "delay is covered."
                            : "The crossing frequencies cover every delay in that span.";
        if (!is_stable || claim->axis_count == 1)
            break;
        /* It falls as the other inputs bring a crossing into being, and then into the span. */
        double beyond = 1 - coordinate->span.high /
                                pop_next_critical_delay(own, coordinate->span.high, 1).delay;
        return CROSSING_MARGIN * beyond + (own->count == 0 ? own->clearance : 0);
    }
    return (double)NAN;
}
