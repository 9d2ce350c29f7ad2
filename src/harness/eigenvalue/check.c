/* The check functions that ask about a point. */
#include "harness/eigenvalue/checks.h"

#include "analysis/spectrum/damping.h"
#include "base/number.h"
#include "claim/matches.h"
#include "harness/eigenvalue/stability_chart.h"
#include "harness/eigenvalue/stability_delay.h"

#include <math.h>

/* For a scheme, the model is linearised too, to tell whether the scheme keeps its stability. */
typedef struct {
    const PopStabilityPlan *own, *model;
} Plan;

static PopStatus prepare(PopSetup *setup, PopProbe *probe, PopError *error)
{
    Plan *plan = POP_NEW(setup->arena, Plan, 1);
    POP_TRY(pop_stability_plan(setup, probe->call->scheme, &plan->own, error));
    if (probe->call->scheme)
        POP_TRY(pop_stability_plan(setup, NULL, &plan->model, error));
    probe->plan = plan;
    return POP_OK;
}

const PopStabilityPlan *pop_point_plan(const PopProbe *probe)
{
    return ((const Plan *)probe->plan)->own;
}

/* NULL, with a note, if the point has no value. */
static arb_srcptr locate(const PopProbe *probe, PopCase *one)
{
    const PopPoint *point = probe->call->point;
    arb_srcptr at = pop_case_values(one, point->coordinates, one->setup->layout.states);
    for (size_t i = 0; i < one->setup->layout.states; i++) {
        if (!arb_is_finite(at + i)) {
            pop_answer_give_up(probe, one,
                               one->missing_point
                                   ? one->missing_point
                                   : pop_format(one->arena, "%s is undefined", point->name));
            return NULL;
        }
    }
    return at;
}

static void note_residual(const PopProbe *probe, PopCase *one, PopTruth is_at_rest, double residual)
{
    const char *name = probe->call->point->name;
    if (is_at_rest == POP_NO)
        pop_answer_give_up(
            probe, one,
            pop_format(one->arena, "%s is no equilibrium of %s, which it misses by %s", name,
                       pop_probe_runner(probe), pop_number_rounded(residual, 3).text));
    if (is_at_rest == POP_UNSURE)
        pop_answer_note(probe, one,
                        pop_format(one->arena,
                                   "at %s the equations are undefined, jump, or change with time",
                                   name));
}

static void answer_equilibrium(const PopProbe *probe, PopCase *one)
{
    arb_srcptr point = locate(probe, one);
    if (!point)
        return;
    PopStability stability = pop_stability(pop_point_plan(probe), one, point, POP_NEED_REST);
    note_residual(probe, one, stability.is_at_rest, stability.residual);
    pop_answer_truth(probe, one, stability.is_at_rest, (double)NAN);
}

static void note_spectrum(const PopProbe *probe, PopCase *one, const PopStability *stability,
                          arb_srcptr point)
{
    const Plan *plan = probe->plan;
    const PopSpectrum *spectrum = &stability->spectrum;
    PopText text = {.arena = one->arena};
    pop_text_format(&text, "%s is classed as %s", probe->call->point->name,
                    pop_stability_text(stability));
    if (spectrum->count > 0)
        pop_text_format(&text, ", with the leading %s %s",
                        spectrum->is_map   ? "multiplier"
                        : stability->delay ? "root"
                                           : "eigenvalue",
                        pop_root_text(one->arena, &spectrum->roots[0]));
    if (stability->has_many_modes)
        pop_text_format(&text, " at the wavenumber %s",
                        pop_number_rounded(stability->modes.wavenumber, 6).text);
    if (plan->model) {
        PopStability model = pop_stability(plan->model, one, point, POP_NEED_INERTIA);
        pop_text_format(&text, " (in the model: %s)", pop_stability_text(&model));
    }
    if (spectrum->set_aside > 0)
        pop_text_format(&text, "; the neutral root%s of %zu conserved total%s %s set aside",
                        pop_plural(spectrum->set_aside), spectrum->set_aside,
                        pop_plural(spectrum->set_aside), spectrum->set_aside == 1 ? "is" : "are");
    if (stability->jacobian.is_limit)
        pop_text_add(&text, "; the Jacobian is the limit of those nearby");
    pop_answer_note(probe, one, pop_text_string(&text));
}

/* Its spectrum is usable if it has a matrix; otherwise the note says why not. */
static PopStability examine(const PopProbe *probe, PopCase *one, PopStabilityNeed need)
{
    arb_srcptr point = locate(probe, one);
    if (!point)
        return (PopStability){.is_at_rest = POP_UNSURE};
    PopStability stability =
        pop_stability(pop_point_plan(probe), one, point,
                      one->is_shown && need < POP_NEED_LEADER ? POP_NEED_LEADER : need);
    if (!stability.jacobian.trouble)
        note_residual(probe, one, stability.is_at_rest, stability.residual);
    else
        pop_answer_note(probe, one,
                        pop_format(one->arena, "linearisation cannot decide %s: %s",
                                   probe->call->point->name, stability.jacobian.trouble));
    if (stability.jacobian.matrix && one->is_shown)
        note_spectrum(probe, one, &stability, point);
    if (stability.dispersion && one->is_shown)
        pop_answer_note(probe, one,
                        pop_foreign_wave_text(pop_point_plan(probe), one, stability.dispersion));
    pop_answer_of(probe, one)->is_sharp =
        stability.jacobian.is_sharp && stability.spectrum.is_precise;
    return stability;
}

/* What a kind of point asks of the roots: how many must grow and decay, at least and at most. */
typedef struct {
    size_t least_growing, most_growing, least_decaying, most_decaying;
    bool needs_all_clear;
} Kind;

static double margin_of(const PopSpectrum *spectrum, Kind kind)
{
    if (spectrum->count == 0)
        return (double)NAN;
    double top = pop_ball_value(spectrum->roots[0].excess);
    double bottom = pop_ball_value(spectrum->roots[spectrum->count - 1].excess);
    double margin =
        fmin(kind.least_growing > 0 ? top : HUGE_VAL, kind.least_decaying > 0 ? -bottom : HUGE_VAL);
    margin = fmin(margin, fmin(kind.most_growing == 0 ? -top : HUGE_VAL,
                               kind.most_decaying == 0 ? bottom : HUGE_VAL));
    for (size_t i = 0; kind.needs_all_clear && i < spectrum->count; i++)
        margin = fmin(margin, fabs(pop_ball_value(spectrum->roots[i].excess)));
    return margin;
}

static void answer_kind(const PopProbe *probe, PopCase *one, Kind kind)
{
    PopStability stability = examine(probe, one, POP_NEED_INERTIA);
    if (stability.is_at_rest == POP_NO)
        pop_answer_truth(probe, one, POP_NO, (double)NAN);
    if (!stability.jacobian.matrix)
        return;
    PopInertia roots = stability.inertia;
    PopTruth truth = POP_UNSURE;
    if (roots.growing > kind.most_growing || roots.decaying > kind.most_decaying ||
        roots.growing + roots.unclear < kind.least_growing ||
        roots.decaying + roots.unclear < kind.least_decaying)
        truth = POP_NO;
    else if (roots.growing >= kind.least_growing && (roots.unclear == 0 || !kind.needs_all_clear))
        truth = POP_YES;
    bool is_hyperbolic = kind.least_growing == 0 && kind.most_growing > 0;
    /* A root that is on the boundary to hundreds of digits is on it. */
    if (truth == POP_UNSURE && is_hyperbolic && one->effort == POP_UTMOST &&
        pop_answer_of(probe, one)->is_sharp)
        truth = POP_NO;
    if (truth == POP_UNSURE)
        pop_answer_note(probe, one, "a root lies on the boundary, where linearisation cannot tell");
    bool asks_for_side = kind.least_decaying == 0 && kind.most_decaying > 0 && !is_hyperbolic;
    double margin =
        truth != POP_UNSURE && asks_for_side
            ? (truth == POP_YES ? 1 : -1) *
                  pop_margin_over_delays(pop_point_plan(probe)->delayed, probe, one, &stability)
            : (double)NAN;
    bool has_margin = asks_for_side || (!stability.has_many_modes && !stability.delay);
    if (isnan(margin) && has_margin)
        margin = margin_of(&stability.spectrum, kind);
    pop_answer_truth(probe, one, truth, margin);
    if (asks_for_side && stability.spectrum.count > 0)
        pop_answer_of(probe, one)->relative_margin =
            (kind.most_growing == 0 ? 1 : -1) * pop_least_damping(&stability.spectrum);
}

static void answer_stable(const PopProbe *probe, PopCase *one)
{
    answer_kind(probe, one, (Kind){0, 0, 0, SIZE_MAX, true});
}

static void answer_unstable(const PopProbe *probe, PopCase *one)
{
    answer_kind(probe, one, (Kind){1, SIZE_MAX, 0, SIZE_MAX, false});
}

static void answer_saddle(const PopProbe *probe, PopCase *one)
{
    answer_kind(probe, one, (Kind){1, SIZE_MAX, 1, SIZE_MAX, true});
}

static void answer_source(const PopProbe *probe, PopCase *one)
{
    answer_kind(probe, one, (Kind){1, SIZE_MAX, 0, 0, true});
}

static void answer_hyperbolic(const PopProbe *probe, PopCase *one)
{
    answer_kind(probe, one, (Kind){0, SIZE_MAX, 0, SIZE_MAX, true});
}

/* Over many modes only the leading roots are known. False, with a note, if more is asked. */
static bool is_among_leaders(const PopProbe *probe, PopCase *one, const PopStability *stability,
                             bool asks_for_leader)
{
    if (stability->delay && stability->jacobian.matrix &&
        (!asks_for_leader || stability->spectrum.count == 0)) {
        pop_answer_give_up(probe, one,
                           asks_for_leader
                               ? "the leading characteristic root cannot be confirmed"
                               : "with delay there are endlessly many roots, so this has no value");
        return false;
    }
    if (!stability->has_many_modes || !stability->jacobian.matrix ||
        (asks_for_leader && stability->modes.leader_is_sure))
        return true;
    pop_answer_give_up(probe, one,
                       "this is known for one mode only: pick it with 'with wavenumber = k'");
    return false;
}

static void answer_largest(const PopProbe *probe, PopCase *one, bool of_moduli)
{
    PopStability stability = examine(probe, one, POP_NEED_LEADER);
    PopSpectrum spectrum = stability.spectrum;
    if (!is_among_leaders(probe, one, &stability, of_moduli == spectrum.is_map))
        return;
    arb_ptr largest = pop_balls_new(one->arena, 2);
    arb_ptr value = largest + 1;
    for (size_t i = 0; i < spectrum.count; i++) {
        if (of_moduli)
            arb_hypot(value, spectrum.roots[i].real, spectrum.roots[i].imaginary, one->precision);
        else
            arb_set(value, spectrum.roots[i].real);
        if (!arb_is_finite(value))
            return;
        arb_max(largest, i == 0 ? value : largest, value, one->precision);
    }
    /* Another mode may lead by less than doubles can tell. */
    if (stability.has_many_modes && stability.modes.has_rival)
        arb_add_error_2exp_si(largest, -40);
    if (spectrum.count > 0)
        pop_answer_number(probe, one, largest);
}

static void answer_abscissa(const PopProbe *probe, PopCase *one)
{
    answer_largest(probe, one, false);
}

static void answer_radius(const PopProbe *probe, PopCase *one)
{
    answer_largest(probe, one, true);
}

/* False, with a note, unless the call's number is a whole one in the range. */
static bool index_of(const PopProbe *probe, PopCase *one, size_t first, size_t last, size_t *index)
{
    arb_srcptr number = pop_case_values(one, probe->call->numbers, 1);
    double value = pop_ball_value(number);
    bool fits = arb_is_int(number) && value >= (double)first && value <= (double)last;
    if (fits)
        *index = (size_t)value;
    else
        pop_answer_give_up(
            probe, one,
            pop_format(one->arena, "k must be a whole number from %zu to %zu", first, last));
    return fits;
}

static void answer_part(const PopProbe *probe, PopCase *one, bool is_real)
{
    PopStability stability = examine(probe, one, POP_NEED_MANY);
    const PopSpectrum *spectrum = &stability.spectrum;
    size_t k = 0;
    if (!stability.jacobian.matrix || !index_of(probe, one, 1, spectrum->count, &k))
        return;
    const PopRoot *root = &spectrum->roots[k - 1];
    if (!stability.delay &&
        !is_among_leaders(probe, one, &stability,
                          !stability.modes.has_rival &&
                              arb_overlaps(root->growth, spectrum->roots[0].growth)))
        return;
    arb_ptr value = pop_balls_new(one->arena, 1);
    arb_set(value, is_real ? root->real : root->imaginary);
    /* Until the growths are known to be equal, any root that may tie with this one may be the kth.
     */
    bool ties_are_true = spectrum->is_precise && one->effort == POP_UTMOST;
    size_t ties = 0;
    for (size_t i = 0; i < spectrum->count; i++)
        ties += arb_overlaps(spectrum->roots[i].growth, root->growth) != 0;
    bool is_pair = ties == 2 && !arb_contains_zero(root->imaginary);
    for (size_t i = 0; i < spectrum->count && !ties_are_true && !is_pair; i++)
        if (arb_overlaps(spectrum->roots[i].growth, root->growth) && arb_is_finite(value))
            arb_union(value, value,
                      is_real ? spectrum->roots[i].real : spectrum->roots[i].imaginary,
                      one->precision);
    pop_answer_number(probe, one, value);
}

static void answer_re(const PopProbe *probe, PopCase *one)
{
    answer_part(probe, one, true);
}

static void answer_im(const PopProbe *probe, PopCase *one)
{
    answer_part(probe, one, false);
}

static void answer_coefficient(const PopProbe *probe, PopCase *one)
{
    PopStability stability = examine(probe, one, POP_NEED_LEADER);
    const PopSpectrum *spectrum = &stability.spectrum;
    size_t k = 0;
    if (!stability.jacobian.matrix || !is_among_leaders(probe, one, &stability, false) ||
        !index_of(probe, one, 0, spectrum->count, &k))
        return;
    if (spectrum->count > 4 * (size_t)POP_LARGEST_BALL_SPECTRUM) {
        pop_answer_give_up(probe, one, "the polynomial is computed up to degree 160");
        return;
    }
    PopPolynomial polynomial =
        pop_characteristic(one->arena, stability.jacobian.matrix, spectrum->is_map,
                           spectrum->set_aside, one->precision);
    pop_answer_number(probe, one, polynomial.coefficients + k);
}

static void show_point(const PopProbe *probe, PopCase *one, const char *name, PopEvidence *evidence)
{
    arb_srcptr point =
        pop_case_values(one, probe->call->point->coordinates, one->setup->layout.states);
    PopStability stability = pop_stability(pop_point_plan(probe), one, point, POP_NEED_MANY);
    pop_show_stability(&stability,
                       pop_format(one->arena, "%s under %s", name, pop_probe_runner(probe)), one,
                       evidence);
}

static void explain(const PopProbe *probe, PopCase *one, PopEvidence *evidence)
{
    enum { MOST_SHOWN = 4 };
    const PopPoint *point = probe->call->point;
    const PopMatches *matches = pop_matches_of(one, point);
    /* A chart would look for all equilibria in each of its cells. */
    if (!matches) {
        pop_show_stability_chart(pop_point_plan(probe), point, one, pop_probe_runner(probe),
                                 evidence);
        show_point(probe, one, point->name, evidence);
    }
    for (size_t k = 0; matches && k < matches->count && k < MOST_SHOWN; k++)
        show_point(probe, pop_case_at_match(one, matches, k),
                   matches->count == 1 ? point->name
                                       : pop_format(one->arena, "%s (%zu of %zu)", point->name,
                                                    k + 1, matches->count),
                   evidence);
}

#define POINT_CHECK(...)                                                                           \
    {                                                                                              \
        .prepare = prepare, .explain = explain, .samples_with_steps = 512, .samples_without = 512, \
        .gives_enclosure = true, __VA_ARGS__                                                       \
    }

const PopCheckMethod POP_CHECK_EQUILIBRIUM = {.prepare = prepare,
                                              .answer = answer_equilibrium,
                                              .prove = pop_equilibrium_rule,
                                              .samples_with_steps = 512,
                                              .samples_without = 512,
                                              .gives_enclosure = true};
const PopCheckMethod POP_CHECK_STABLE =
    POINT_CHECK(.answer = answer_stable, .prove = pop_stability_rule, .has_safe_step = true);
const PopCheckMethod POP_CHECK_UNSTABLE =
    POINT_CHECK(.answer = answer_unstable, .prove = pop_stability_rule);
const PopCheckMethod POP_CHECK_SADDLE =
    POINT_CHECK(.answer = answer_saddle, .prove = pop_stability_rule);
const PopCheckMethod POP_CHECK_SOURCE =
    POINT_CHECK(.answer = answer_source, .prove = pop_stability_rule);
const PopCheckMethod POP_CHECK_HYPERBOLIC =
    POINT_CHECK(.answer = answer_hyperbolic, .prove = pop_stability_rule);
const PopCheckMethod POP_CHECK_ABSCISSA =
    POINT_CHECK(.answer = answer_abscissa, .prove = pop_root_rule,
                .prove_comparison = pop_root_comparison_rule);
const PopCheckMethod POP_CHECK_RADIUS = POINT_CHECK(.answer = answer_radius, .prove = pop_root_rule,
                                                    .prove_comparison = pop_root_comparison_rule);
const PopCheckMethod POP_CHECK_RE = POINT_CHECK(.answer = answer_re, .prove = pop_root_rule);
const PopCheckMethod POP_CHECK_IM = POINT_CHECK(.answer = answer_im, .prove = pop_root_rule);
const PopCheckMethod POP_CHECK_COEFFICIENT =
    POINT_CHECK(.answer = answer_coefficient, .prove = pop_root_rule);
