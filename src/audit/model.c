/* The audit of the model itself. */
#include "audit/auditor.h"

#include "analysis/equilibrium/invariants.h"
#include "base/number.h"
#include "expr/print.h"
#include "expr/walk.h"
#include "harness/eigenvalue/equilibria.h"
#include "study/delay.h"

#include <math.h>
#include <string.h>

enum {
    MOST_TOTALS = 12,
    MOST_FREE_STARTS = 12,
    MOST_CLAIMED_POINTS = 8,
    MOST_CLASSED_POINTS = 2000,
    MOST_DELAYS = 3
};

static void add_total(PopAuditor *auditor, const char *sum, bool is_guess)
{
    PopAudit *audit = auditor->audit;
    for (size_t k = 0; k < audit->total_count; k++)
        if (pop_same(audit->totals[k].expression, sum))
            return;
    const PopInquiry *inquiry =
        pop_inquire(auditor, "conserved",
                    (PopInquiry){.name = strlen(sum) < 60 ? FORMAT("The model conserves %s", sum)
                                                          : FORMAT("The model conserves total %zu",
                                                                   audit->total_count + 1),
                                 .subject = FORMAT("conserved(%s)", sum)});
    if (inquiry)
        *POP_APPEND(auditor->arena, audit->totals, audit->total_count) =
            (PopAuditedTotal){sum, inquiry, is_guess};
}

static const char *weighted_sum(const PopAuditor *auditor, arb_srcptr weights)
{
    PopText text = {.arena = auditor->arena};
    for (size_t i = 0; i < auditor->model->state_count; i++) {
        if (weights && arb_is_zero(weights + i))
            continue;
        const char *weight =
            weights
                ? pop_expr_text(auditor->arena,
                                pop_simplest_fraction(auditor->setup->graph, weights + i), false)
                : "1";
        bool is_negative = weight[0] == '-';
        weight += is_negative;
        pop_text_add(&text, text.length == 0 ? (is_negative ? "-" : "")
                            : is_negative    ? " - "
                                             : " + ");
        pop_text_format(&text, "%s%s", pop_same(weight, "1") ? "" : FORMAT("%s*", weight),
                        pop_state_name(auditor->model, i));
    }
    return auditor->model->space ? FORMAT("total(%s)", text.bytes) : text.bytes;
}

/* Each total has weight 1 on a state of its own, so the plain sum can only be the sum of all. */
static bool spans_plain_sum(const PopAuditor *auditor, const PopTotals *totals)
{
    size_t n = auditor->model->state_count;
    arb_ptr sum = pop_balls_new(auditor->arena, n);
    for (size_t k = 0; k < totals->count; k++)
        _arb_vec_add(sum, sum, totals->weights + k * n, (slong)n, auditor->one->precision);
    bool spans = true;
    for (size_t i = 0; i < n; i++)
        spans &= arb_contains_si(sum + i, 1) != 0;
    return spans;
}

static void find_totals(PopAuditor *auditor)
{
    size_t n = auditor->model->state_count;
    if (n > POP_MOST_STATES_FOR_TOTALS) {
        pop_skip(auditor, FORMAT("Conserved totals are looked for among at most %d states.",
                                 POP_MOST_STATES_FOR_TOTALS));
        return;
    }
    PopTotals totals =
        pop_find_totals(auditor->arena, pop_setup_rest_points(auditor->setup)->invariants,
                        auditor->one->slots, auditor->one->precision);
    if (auditor->model->space && pop_reader_declares(auditor->subject->reader, "total"))
        return;
    for (size_t k = 0; k < totals.count && k < MOST_TOTALS; k++)
        add_total(auditor,
                  weighted_sum(auditor, k == 0 && spans_plain_sum(auditor, &totals)
                                            ? NULL
                                            : totals.weights + k * n),
                  false);
    if (totals.count > MOST_TOTALS)
        pop_skip(auditor, FORMAT("Of %zu conserved totals, the first %d are checked.", totals.count,
                                 MOST_TOTALS));
    /* Births that balance deaths keep the whole population only from its resting size. */
    if (totals.count == 0 && n > 1 && !auditor->model->space)
        add_total(auditor, weighted_sum(auditor, NULL), true);
}

static double initial_value(const PopAuditor *auditor, size_t state)
{
    return auditor->one->inputs[auditor->model->states[state].initial];
}

static void ask_positivity(PopAuditor *auditor)
{
    const PopModel *model = auditor->model;
    PopText starts = {.arena = auditor->arena};
    for (size_t i = 0; i < model->state_count; i++) {
        if (initial_value(auditor, i) < 0) {
            pop_skip(auditor, FORMAT("Positivity is not asked for, since %s starts below 0. "
                                     "Equilibria are looked for in the states' ranges, which start "
                                     "at 0 unless a `range` line says otherwise.",
                                     pop_state_name(model, i)));
            return;
        }
        double high =
            fmin(pop_round_to_digits(2 * fmax(initial_value(auditor, i), 0.5), 1),
                 pop_ball_value(pop_case_values(auditor->one, &model->states[i].high, 1)));
        pop_text_format(&starts, "  for %s in (0, %s]\n", pop_state_name(model, i),
                        pop_number_text(high).text);
    }
    auditor->audit->positive =
        pop_inquire(auditor, "positive",
                    (PopInquiry){.name = "The model is positive", .subject = "positive()"});
    if (model->state_count > MOST_FREE_STARTS || model->space)
        pop_skip(auditor,
                 FORMAT("Positivity from other starts is tried without space, for up to %d states.",
                        MOST_FREE_STARTS));
    else
        auditor->audit->positive_from_any_start =
            pop_inquire(auditor, "positive",
                        (PopInquiry){.name = "The model is positive from other starts",
                                     .lines = starts.bytes,
                                     .subject = "positive()"});
}

static void ask_critical_delays(PopAuditor *auditor, PopAuditedPoint *point)
{
    const PopModel *model = auditor->model;
    size_t count = 0;
    const PopExpr *times =
        pop_times_looked_at(auditor->setup->graph, model, model->rates, model->state_count, &count);
    PopWalk walk = pop_walk(auditor->arena, times, count);
    for (size_t i = 0; i < model->input_count && point->delay_count < MOST_DELAYS; i++) {
        PopExpr parameter = model->inputs[i].variable;
        if (model->inputs[i].kind != POP_PARAMETER || !pop_walk_contains(&walk, parameter))
            continue;
        double furthest = pop_round_to_digits(
            fmax(10 * fabs(auditor->one->inputs[i]), fmin(auditor->audit->until, 100)), 2);
        const PopRange *range = model->inputs[i].range;
        double highest = range ? pop_ball_value(pop_case_values(auditor->one, &range->high, 1)) : 0;
        furthest = highest > 0 ? fmin(furthest, highest) : furthest;
        const PopInquiry *inquiry = pop_inquire(
            auditor, "hopf",
            (PopInquiry){.name =
                             FORMAT("The first critical %s of %s", parameter->name, point->name),
                         .subject = FORMAT("hopf(%s, %s, 0, %s)", point->name, parameter->name,
                                           pop_number_text(furthest).text),
                         .kind = POP_ASKS_PLACE});
        if (inquiry)
            *POP_APPEND(auditor->arena, point->delays, point->delay_count) =
                (PopCriticalDelay){parameter->name, furthest, inquiry};
    }
}

/* By formula if its coordinates are simple fractions, since Newton's method fails at a multiple
 * root. */
static const char *declaration_of(const PopAuditor *auditor, const PopAuditedPoint *point,
                                  const PopEquilibrium *found)
{
    PopText text = {.arena = auditor->arena};
    bool is_exact = found->is_certified;
    for (size_t i = 0; i < auditor->model->state_count && is_exact; i++) {
        PopExpr value = pop_simplest_fraction(auditor->setup->graph, found->x + i);
        is_exact =
            fmpz_bits(fmpq_denref(value->exact)) + fmpz_bits(fmpq_numref(value->exact)) <= 24;
        pop_text_separate(&text, ", ");
        pop_text_add(&text, pop_expr_text(auditor->arena, value, false));
    }
    return is_exact ? FORMAT("  point %s = (%s)\n", point->name, text.bytes)
                    : FORMAT("  point %s near %s\n", point->name,
                             pop_state_text(auditor, point->state, false));
}

static void claim_point(PopAuditor *auditor, PopAuditedPoint *point, const PopEquilibrium *found)
{
    const char *word = point->is_stable == POP_YES ? "stable" : "unstable";
    point->declaration = declaration_of(auditor, point, found);
    if (point->is_stable == POP_UNSURE)
        pop_inquire(auditor, "equilibrium",
                    (PopInquiry){.name = FORMAT("%s is an equilibrium", point->name),
                                 .subject = FORMAT("equilibrium(%s)", point->name)});
    else
        pop_inquire(auditor, word,
                    (PopInquiry){.name = FORMAT("%s is %s", point->name, word),
                                 .subject = FORMAT("%s(%s)", word, point->name)});
    if (point->is_stable == POP_UNSURE && !auditor->model->map)
        pop_skip(auditor,
                 FORMAT("Schemes are not compared at %s, whose own stability is undecided.",
                        point->name));
    if (point->is_turing)
        pop_inquire(auditor, "stable",
                    (PopInquiry){.name = FORMAT("Without diffusion %s is stable", point->name),
                                 .lines = "  with wavenumber = 0\n",
                                 .subject = FORMAT("stable(%s)", point->name)});
    if (auditor->model->delay && !auditor->model->map)
        ask_critical_delays(auditor, point);
}

static bool flat_mode_is_stable(const PopAuditor *auditor, const PopEquilibriaPlan *plan,
                                arb_srcptr at)
{
    PopCase *flat =
        pop_case_with(auditor->arena, auditor->one, auditor->model->space->wavenumber, 0);
    PopStability stability = pop_stability(plan->model, flat, at, POP_NEED_INERTIA);
    return pop_is_stable(&stability) == POP_YES;
}

/* The names must not be taken for those of the study's own points. */
static const char *free_prefix(const PopAuditor *auditor, size_t count)
{
    const char *prefix = "E";
    for (size_t k = 0; k <= count;) {
        bool is_taken = pop_reader_declares(auditor->subject->reader, FORMAT("%s%zu", prefix, k));
        prefix = is_taken ? FORMAT("%sq", prefix) : prefix;
        k = is_taken ? 0 : k + 1;
    }
    return prefix;
}

/* Whether each root is known to the digits that are shown. */
static bool is_plain(const PopSpectrum *spectrum)
{
    for (const PopRoot *root = spectrum->roots; root < spectrum->roots + spectrum->count; root++)
        if (!(pop_ball_error(root->real) <=
              1e-10 * hypot(pop_ball_value(root->real), pop_ball_value(root->imaginary))))
            return false;
    return true;
}

static PopAuditedPoint describe_point(const PopAuditor *auditor, const PopEquilibriaPlan *plan,
                                      arb_srcptr at, const char *name)
{
    size_t n = auditor->model->state_count;
    PopStability stability = pop_stability(plan->model, auditor->one, at, POP_NEED_LEADER);
    /* The bounds of doubles can be too wide to tell, as at a multiple root. */
    if (stability.jacobian.matrix && !stability.delay &&
        (stability.inertia.unclear > 0 || !is_plain(&stability.spectrum))) {
        PopCase careful = *auditor->one;
        careful.effort = POP_CAREFUL;
        stability = pop_stability(plan->model, &careful, at, POP_NEED_LEADER);
    }
    PopAuditedPoint point = {.name = name,
                             .class = pop_stability_text(&stability),
                             .state = POP_NEW(auditor->arena, double, n),
                             .is_stable = pop_is_stable(&stability),
                             .wavenumber = (double)NAN};
    for (size_t i = 0; i < n; i++)
        point.state[i] = pop_ball_shown(at + i);
    if (stability.spectrum.count > 0)
        point.leading_root = pop_root_text(auditor->arena, stability.spectrum.roots);
    if (stability.has_many_modes && point.is_stable == POP_NO && stability.is_at_rest == POP_YES) {
        point.wavenumber = stability.modes.wavenumber;
        point.is_turing = point.wavenumber > 0 && flat_mode_is_stable(auditor, plan, at);
    }
    return point;
}

static void find_equilibria(PopAuditor *auditor)
{
    PopAudit *audit = auditor->audit;
    const PopEquilibriaPlan *plan = NULL;
    PopError error;
    const char *obstacle = pop_equilibria_plan(auditor->setup, NULL, &plan, &error) == POP_OK
                               ? pop_equilibria_obstacle(auditor->one)
                               : error.message;
    if (obstacle) {
        pop_skip(auditor, pop_as_sentence(auditor->arena, obstacle));
        return;
    }
    const PopEquilibria *found = audit->equilibria = pop_find_all_equilibria(plan, auditor->one);
    audit->count_text = pop_equilibria_text(auditor->one, found);
    audit->point_count = found->count < MOST_CLASSED_POINTS ? found->count : MOST_CLASSED_POINTS;
    audit->points = POP_NEW(auditor->arena, PopAuditedPoint, audit->point_count);
    const char *prefix = free_prefix(auditor, audit->point_count);
    for (size_t k = 0; k < audit->point_count; k++)
        audit->points[k] =
            describe_point(auditor, plan, found->items[k].x, FORMAT("%s%zu", prefix, k + 1));
    if (found->is_counted && found->starts == 0 && found->count <= 64)
        pop_inquire(auditor, "equilibria",
                    (PopInquiry){.name = "The number of equilibria",
                                 .subject = FORMAT("equilibria() == %zu", found->count)});
    /* Where there are many, the stable ones matter most. */
    size_t claimed = 0;
    for (size_t at = 0; at < 2 * audit->point_count && claimed < MOST_CLAIMED_POINTS; at++) {
        size_t k = at < audit->point_count ? at : at - audit->point_count;
        if ((audit->points[k].is_stable == POP_YES) == (at == k)) {
            claim_point(auditor, &audit->points[k], &found->items[k]);
            claimed++;
        }
    }
    if (found->count > audit->point_count)
        pop_skip(auditor, FORMAT("Of %zu equilibria, the first %zu are listed.", found->count,
                                 audit->point_count));
    if (found->count > claimed)
        pop_skip(
            auditor,
            FORMAT("Delays and schemes are tried on %zu of the equilibria, the stable ones first.",
                   claimed));
}

void pop_audit_model(PopAuditor *auditor)
{
    find_totals(auditor);
    ask_positivity(auditor);
    find_equilibria(auditor);
}
