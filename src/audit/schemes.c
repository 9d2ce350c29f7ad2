/* The audit of one scheme. */
#include "audit/auditor.h"

#include "base/number.h"
#include "claim/setup_space.h"

#include <math.h>

enum {
    MOST_STATES = 100,
    MOST_FOR_A_SEARCH = 4,
    MOST_FOR_MANY_STEPS = 20,
    MOST_FOR_SPURIOUS = 12,
    MOST_SPURIOUS = 12,
    MOST_TRUE_POINTS = 32,
    STARTS = 240,
    STEPS_FOR_ORDER = 50,
    MOST_STABILITIES = 4
};

static const char EVERY_STEP[] = "  for dt in (0, inf)\n";

static void ask_accuracy(PopAuditor *auditor, PopAuditedScheme *scheme)
{
    const PopAudit *audit = auditor->audit;
    const char *name = scheme->name;
    /* A short run shows the order as well as a long one, before errors have had time to grow. */
    double until = pop_round_to_digits(STEPS_FOR_ORDER * audit->dt, 12);
    scheme->consistent = pop_inquire(auditor, "consistent",
                                     (PopInquiry){.name = FORMAT("%s is consistent", name),
                                                  .subject = FORMAT("consistent(%s)", name)});
    scheme->truncation_order =
        pop_inquire(auditor, "truncation_order",
                    (PopInquiry){.name = FORMAT("The truncation order of %s", name),
                                 .subject = FORMAT("truncation_order(%s)", name),
                                 .kind = POP_ASKS_WHOLE_NUMBER});
    if (auditor->model->space)
        pop_skip(auditor, "With space the observed order takes minutes, so only that of the "
                          "truncation error is given; 'converge' gives the other.");
    else
        scheme->order = pop_inquire(
            auditor, "order",
            (PopInquiry){.name = FORMAT("The observed order of %s", name),
                         .lines = until < audit->until && !auditor->model->delay
                                      ? FORMAT("  with until = %s\n", pop_number_text(until).text)
                                      : NULL,
                         .subject = FORMAT("order(%s)", name),
                         .kind = POP_ASKS_ORDER});
}

static void ask_invariants(PopAuditor *auditor, PopAuditedScheme *scheme)
{
    const PopAudit *audit = auditor->audit;
    PopText all = {.arena = auditor->arena};
    for (size_t k = 0; k < audit->total_count; k++) {
        pop_text_separate(&all, " and ");
        pop_text_format(&all, "conserved(%s, %s)", audit->totals[k].expression, scheme->name);
    }
    if (all.length > 0)
        scheme->conserves =
            pop_inquire(auditor, "conserved",
                        (PopInquiry){.name = FORMAT("%s conserves the totals", scheme->name),
                                     .subject = all.bytes});
    if (audit->positive)
        scheme->positive =
            pop_inquire(auditor, "positive",
                        (PopInquiry){.name = FORMAT("%s is positive for every step", scheme->name),
                                     .lines = EVERY_STEP,
                                     .subject = FORMAT("positive(%s)", scheme->name)});
    if (scheme->positive && auditor->model->delay)
        scheme->positive_at_dt =
            pop_inquire(auditor, "positive",
                        (PopInquiry){.name = FORMAT("%s is positive at this step", scheme->name),
                                     .subject = scheme->positive->subject});
}

/* A search of the interval takes a thousand Jacobians, which only a small model can afford. */
static const char *many_steps(const PopAuditor *auditor)
{
    double dt = auditor->audit->dt;
    if (auditor->model->state_count <= MOST_FOR_A_SEARCH && !auditor->model->space)
        return FORMAT("  for dt in [%s, %s]\n", pop_number_rounded(dt / 1000, 3).text,
                      pop_number_rounded(dt * 1e4, 3).text);
    PopText list = {.arena = auditor->arena};
    for (int power = -6; power <= 12; power += 2) {
        pop_text_separate(&list, ", ");
        pop_text_add(&list, pop_number_rounded(ldexp(dt, power), 3).text);
    }
    return FORMAT("  for dt in {%s}\n", list.bytes);
}

static void ask_stabilities(PopAuditor *auditor, PopAuditedScheme *scheme)
{
    const PopAudit *audit = auditor->audit;
    const PopModel *model = auditor->model;
    bool has_many_steps = !model->delay && model->state_count <= MOST_FOR_MANY_STEPS;
    scheme->has_tried_many_steps = has_many_steps;
    for (int is_stable = 1; is_stable >= 0; is_stable--) {
        for (const PopAuditedPoint *point = audit->points;
             point < audit->points + audit->point_count; point++) {
            if (!point->declaration || point->is_stable != pop_truth(is_stable) ||
                scheme->stability_count == MOST_STABILITIES)
                continue;
            const char *word = is_stable ? "stable" : "unstable";
            const PopInquiry *inquiry = pop_inquire(
                auditor, word,
                (PopInquiry){.name = FORMAT("Under %s, %s is %s%s", scheme->name, point->name, word,
                                            has_many_steps ? " at short and long steps" : ""),
                             .lines = has_many_steps ? many_steps(auditor) : NULL,
                             .subject = FORMAT("%s(%s, %s)", word, point->name, scheme->name)});
            if (inquiry)
                *POP_APPEND(auditor->arena, scheme->stabilities, scheme->stability_count) =
                    (PopKeptStability){point, inquiry};
        }
    }
}

static void claim_spurious(PopAuditor *auditor, const PopAuditedScheme *scheme, const double *state)
{
    PopText returns = {.arena = auditor->arena};
    for (size_t i = 0; i < auditor->model->state_count; i++) {
        const char *name = pop_state_name(auditor->model, i);
        pop_text_separate(&returns, " and ");
        pop_text_format(&returns, "%s(dt, %s) ~ %s +- %s", name, scheme->name, name,
                        pop_number_rounded(1e-7 * (fabs(state[i]) + 1e-2), 1).text);
    }
    pop_inquire(auditor, "",
                (PopInquiry){.name = FORMAT("%s has spurious fixed point %zu", scheme->name,
                                            scheme->spurious_count),
                             .lines = FORMAT("  with %s\n", pop_state_text(auditor, state, true)),
                             .subject = returns.bytes});
}

/* The fixed points of its step at which the model is not at rest. */
static void find_spurious(PopAuditor *auditor, PopAuditedScheme *scheme, const PopMethod *method)
{
    const PopCase *one = auditor->one;
    size_t n = auditor->model->state_count;
    const PopStabilityPlan *of_model = NULL;
    PopError error;
    if (!method || method->past || !auditor->audit->equilibria || method->layout.depth > 1 ||
        n > MOST_FOR_SPURIOUS ||
        pop_stability_plan(auditor->setup, NULL, &of_model, &error) != POP_OK) {
        pop_skip(auditor, FORMAT("Spurious fixed points are looked for in one-step schemes for "
                                 "autonomous ODEs of up to %d states.",
                                 MOST_FOR_SPURIOUS));
        return;
    }
    /* Each is a fixed point too, and would be found and certified again. */
    if (auditor->audit->equilibria->count > MOST_TRUE_POINTS) {
        pop_skip(auditor,
                 FORMAT("Spurious fixed points are looked for beside at most %d equilibria.",
                        MOST_TRUE_POINTS));
        return;
    }
    PopRestPlan *plan = POP_COPY(auditor->arena, PopRestPlan,
                                 pop_rest_plan(auditor->setup->graph, auditor->model, method), 1);
    plan->invariants = auditor->setup->rest->invariants;
    /* A start costs far more in a large model. */
    PopEquilibria found = pop_find_equilibria(auditor->arena, plan, one->slots, one->precision,
                                              STARTS / (n > 3 ? n * n / 9 : 1));
    scheme->has_looked_for_spurious = true;
    for (size_t k = 0; k < found.count && scheme->spurious_count < MOST_SPURIOUS; k++) {
        PopStability in_model = pop_stability(of_model, one, found.items[k].x, POP_NEED_REST);
        double *state = POP_NEW(auditor->arena, double, n);
        for (size_t i = 0; i < n; i++)
            state[i] = pop_ball_shown(found.items[k].x + i);
        if (in_model.is_at_rest != POP_NO || found.items[k].kind != POP_SIMPLE_ROOT)
            continue;
        *POP_APPEND(auditor->arena, scheme->spurious, scheme->spurious_count) = state;
        claim_spurious(auditor, scheme, state);
    }
}

void pop_audit_scheme(PopAuditor *auditor, const PopScheme *written)
{
    PopAudit *audit = auditor->audit;
    PopRecipe recipe = {0};
    PopMeshRecipe on_mesh;
    PopError error;
    if (auditor->model->state_count > MOST_STATES) {
        pop_skip(auditor, FORMAT("Schemes are audited on models of up to %d states.", MOST_STATES));
        return;
    }
    if ((auditor->model->space
             ? pop_setup_mesh_recipe(auditor->setup, written, &on_mesh, &error)
             : pop_setup_recipe(auditor->setup, written, &recipe, &error)) != POP_OK) {
        pop_skip(auditor, FORMAT("%s.", error.message));
        return;
    }
    PopAuditedScheme scheme = {.name = written->name};
    if (!auditor->model->map)
        ask_accuracy(auditor, &scheme);
    ask_invariants(auditor, &scheme);
    ask_stabilities(auditor, &scheme);
    find_spurious(auditor, &scheme, recipe.method);
    *POP_APPEND(auditor->arena, audit->schemes, audit->scheme_count) = scheme;
}
