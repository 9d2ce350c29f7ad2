/* An audit as notes and tables. */
#include "audit/audit.h"

#include "analysis/equilibrium/invariants.h"
#include "base/number.h"

#include <math.h>

enum { MOST_ROWS = 32 };

#define FORMAT(...) pop_format(evidence->arena, __VA_ARGS__)

double pop_safe_step_of(const PopInquiry *inquiry)
{
    for (size_t k = 0; inquiry && k < inquiry->finding->value_count; k++)
        if (pop_same(inquiry->finding->values[k].name, "largest safe dt"))
            return inquiry->finding->values[k].value;
    return (double)NAN;
}

static const char *answer_of(const PopInquiry *inquiry)
{
    static const char *const answers[POP_VERDICT_COUNT] = {"yes (proved)", "yes", "no",
                                                           "undecided"};
    return inquiry ? answers[inquiry->finding->verdict] : NULL;
}

static void show_answer(PopEvidence *evidence, const char *question, const PopInquiry *inquiry)
{
    if (inquiry)
        pop_evidence_note(evidence,
                          FORMAT("%s: %s.%s%s", question, answer_of(inquiry),
                                 pop_inquiry_holds(inquiry) ? "" : " ",
                                 pop_inquiry_holds(inquiry) ? "" : inquiry->finding->reason));
}

/* Whether there is any to speak of. */
static bool show_totals(const PopAudit *audit, PopEvidence *evidence)
{
    bool has_any = false;
    for (const PopAuditedTotal *total = audit->totals; total < audit->totals + audit->total_count;
         total++) {
        if (pop_is_wrong_guess(total))
            continue;
        show_answer(evidence,
                    FORMAT("%s is conserved%s", total->expression,
                           total->is_guess ? ", from these initial values" : ""),
                    total->inquiry);
        has_any = true;
    }
    if (!has_any && audit->study->model.state_count <= POP_MOST_STATES_FOR_TOTALS)
        pop_evidence_note(evidence, "No weighted sum of the states is found to be conserved.");
    return has_any;
}

static const char *remark_on(const PopAuditedPoint *point, PopEvidence *evidence)
{
    PopText text = {.arena = evidence->arena};
    if (point->wavenumber == 0)
        pop_text_add(&text, "the flat mode grows fastest");
    else if (!isnan(point->wavenumber))
        pop_text_format(&text, "%sthe wavenumber %s grows fastest",
                        point->is_turing ? "diffusion makes it unstable; " : "",
                        pop_number_rounded(point->wavenumber, 6).text);
    for (const PopCriticalDelay *delay = point->delays; delay < point->delays + point->delay_count;
         delay++) {
        pop_text_separate(&text, "; ");
        if (!isnan(delay->inquiry->number.value))
            pop_text_format(&text, "the first Hopf point is at %s = %s", delay->parameter,
                            pop_number_rounded(delay->inquiry->number.value, 8).text);
        else if (delay->inquiry->finding->verdict == POP_REFUTED)
            pop_text_format(&text, "no Hopf point for %s up to %s", delay->parameter,
                            pop_number_text(delay->furthest).text);
        else
            pop_text_format(&text, "a critical %s is undecided", delay->parameter);
    }
    return text.bytes;
}

static void show_points(const PopAudit *audit, PopEvidence *evidence)
{
    const PopModel *model = &audit->study->model;
    size_t n = model->state_count;
    PopColumn *columns = POP_NEW(evidence->arena, PopColumn, n + 3);
    PopCell *cells = POP_NEW(evidence->arena, PopCell, n + 3);
    columns[0] = (PopColumn){"Point", POP_COLUMN_TEXT};
    for (size_t i = 0; i < n; i++)
        columns[i + 1] = (PopColumn){pop_state_name(model, i), POP_COLUMN_VALUE};
    columns[n + 1] = (PopColumn){"Class", POP_COLUMN_TEXT};
    columns[n + 2] = (PopColumn){model->map     ? "Leading multiplier"
                                 : model->delay ? "Leading root"
                                                : "Leading eigenvalue",
                                 POP_COLUMN_TEXT};
    PopTable *table =
        audit->point_count > 0
            ? pop_evidence_table(evidence, model->space ? "Flat equilibria" : "Equilibria", columns,
                                 n + 3)
            : NULL;
    bool is_cut = audit->point_count > MOST_ROWS;
    for (const PopAuditedPoint *point = audit->points; point < audit->points + audit->point_count;
         point++) {
        if (is_cut && !point->declaration && point->is_stable != POP_YES)
            continue;
        cells[0].text = point->name;
        for (size_t i = 0; i < n; i++)
            cells[i + 1].number = point->state[i];
        cells[n + 1].text = point->class;
        cells[n + 2].text = point->leading_root;
        pop_table_add_row(evidence, table, cells);
    }
    pop_evidence_note(evidence, pop_as_sentence(evidence->arena, audit->count_text));
    if (is_cut)
        pop_evidence_note(
            evidence,
            "The table has the stable ones and a few others; --json and 'equilibria' give all.");
    for (const PopAuditedPoint *point = audit->points; point < audit->points + audit->point_count;
         point++) {
        const char *remark = remark_on(point, evidence);
        if (remark)
            pop_evidence_note(evidence, FORMAT("%s: %s.", point->name, remark));
    }
}

static const char *number_of(const PopInquiry *inquiry, PopEvidence *evidence)
{
    if (!inquiry || isnan(inquiry->number.value))
        return !inquiry ? NULL : inquiry->finding->verdict == POP_REFUTED ? "none" : "undecided";
    return inquiry->kind == POP_ASKS_ORDER ? FORMAT("%.2f", inquiry->number.value)
                                           : FORMAT("%g", inquiry->number.value);
}

static PopNumberText witness_step_of(const PopInquiry *inquiry)
{
    const PopFinding *finding = inquiry->finding;
    return pop_number_rounded(finding->witness_count > 0
                                  ? finding->witness[finding->witness_count - 1].value
                                  : (double)NAN,
                              4);
}

static const char *safe_step_of(const PopAudit *audit, const PopAuditedScheme *scheme,
                                PopEvidence *evidence)
{
    const PopInquiry *inquiry = scheme->positive;
    /* No scheme is to blame for following a model below 0. */
    if (!inquiry || audit->positive->finding->verdict == POP_REFUTED)
        return NULL;
    if (pop_inquiry_holds(scheme->positive_at_dt) && inquiry->finding->verdict == POP_UNDECIDED)
        return FORMAT("%s; others undecided", pop_number_text(audit->dt).text);
    if (inquiry->finding->verdict != POP_REFUTED)
        return !pop_inquiry_holds(inquiry)               ? answer_of(inquiry)
               : inquiry->finding->verdict == POP_PROVED ? "any (proved)"
                                                         : "any tried";
    return isnan(pop_safe_step_of(inquiry))
               ? FORMAT("fails at %s", witness_step_of(inquiry).text)
               : FORMAT("%s", pop_number_rounded(pop_safe_step_of(inquiry), 6).text);
}

static const char *changes_of(const PopAuditedScheme *scheme, PopEvidence *evidence)
{
    PopText text = {.arena = evidence->arena};
    for (const PopKeptStability *kept = scheme->stabilities;
         kept < scheme->stabilities + scheme->stability_count; kept++) {
        const PopFinding *finding = kept->inquiry->finding;
        if (pop_inquiry_holds(kept->inquiry))
            continue;
        pop_text_separate(&text, "; ");
        pop_text_add(&text, kept->point->name);
        if (finding->verdict == POP_UNDECIDED)
            pop_text_add(&text, " undecided");
        else if (!isnan(pop_safe_step_of(kept->inquiry)))
            pop_text_format(&text, " past %s",
                            pop_number_rounded(pop_safe_step_of(kept->inquiry), 6).text);
        else
            pop_text_format(&text, " at %s", witness_step_of(kept->inquiry).text);
    }
    return text.length > 0                ? text.bytes
           : scheme->stability_count == 0 ? NULL
           : scheme->has_tried_many_steps ? "none"
                                          : "none at dt";
}

static void show_schemes(const PopAudit *audit, bool has_totals, PopEvidence *evidence)
{
    static const char *const headings[] = {
        "Scheme",    "Order",     "Truncation", "Consistent",
        "Safe step", "Conserves", "Spurious",   "Stability changes"};
    enum { SAFE_STEP = 4, STABILITY = 7, WIDTH = POP_COUNT(headings) };
    PopCell *all = POP_NEW(evidence->arena, PopCell, WIDTH * audit->scheme_count);
    bool is_used[WIDTH] = {false};
    for (size_t k = 0; k < audit->scheme_count; k++) {
        const PopAuditedScheme *scheme = &audit->schemes[k];
        const char *texts[WIDTH] = {
            scheme->name,
            number_of(scheme->order, evidence),
            number_of(scheme->truncation_order, evidence),
            answer_of(scheme->consistent),
            safe_step_of(audit, scheme, evidence),
            has_totals ? answer_of(scheme->conserves) : NULL,
            scheme->has_looked_for_spurious ? FORMAT("%zu", scheme->spurious_count) : NULL,
            changes_of(scheme, evidence)};
        for (size_t j = 0; j < WIDTH; j++) {
            all[k * WIDTH + j].text = texts[j];
            is_used[j] |= texts[j] != NULL;
        }
    }
    PopColumn columns[WIDTH];
    size_t count = 0;
    for (size_t j = 0; j < WIDTH; j++) {
        columns[count] = (PopColumn){headings[j], POP_COLUMN_TEXT};
        for (size_t k = 0; k < audit->scheme_count; k++)
            all[k * WIDTH + count] = all[k * WIDTH + j];
        count += is_used[j];
    }
    PopTable *table = pop_evidence_table(evidence, "Schemes", columns, count);
    for (size_t k = 0; k < audit->scheme_count; k++)
        pop_table_add_row(evidence, table, all + k * WIDTH);
    PopText legend = {.arena = evidence->arena};
    if (is_used[SAFE_STEP])
        pop_text_format(
            &legend,
            "Each step tried up to the safe step keeps the states non-negative until t = %s. ",
            pop_number_text(audit->until).text);
    if (is_used[STABILITY])
        pop_text_add(&legend, "A change of stability names the point, and the step past which it "
                              "begins or one at which it shows. ");
    pop_text_format(&legend, "The rest is for dt = %s. Reasons are in the report and the JSON.",
                    pop_number_text(audit->dt).text);
    pop_evidence_note(evidence, legend.bytes);
}

static void show_spurious(const PopAudit *audit, const PopAuditedScheme *scheme,
                          PopEvidence *evidence)
{
    PopText text = {.arena = evidence->arena};
    size_t n = audit->study->model.state_count;
    for (size_t k = 0; k < scheme->spurious_count; k++)
        for (size_t i = 0; i < n; i++)
            pop_text_format(&text, "%s%s%s",
                            i > 0   ? ", "
                            : k > 0 ? ", ("
                                    : "(",
                            pop_number_rounded(scheme->spurious[k][i], 6).text,
                            i + 1 == n ? ")" : "");
    if (text.length > 0)
        pop_evidence_note(evidence, FORMAT("%s stands still where the model does not, at %s.",
                                           scheme->name, text.bytes));
}

void pop_summarise_audit(const PopAudit *audit, PopEvidence *evidence)
{
    bool has_totals = show_totals(audit, evidence);
    show_answer(evidence,
                FORMAT("The states stay finite and non-negative up to t = %s",
                       pop_number_text(audit->until).text),
                audit->positive);
    show_answer(evidence, "They do so from other positive starts too",
                pop_inquiry_holds(audit->positive) ? audit->positive_from_any_start : NULL);
    if (audit->equilibria)
        show_points(audit, evidence);
    if (audit->scheme_count > 0)
        show_schemes(audit, has_totals, evidence);
    for (size_t k = 0; k < audit->scheme_count; k++)
        show_spurious(audit, &audit->schemes[k], evidence);
    PopText skipped = {.arena = evidence->arena};
    for (size_t k = 0; k < audit->skipped_count; k++)
        pop_text_format(&skipped, "%s %s", k == 0 ? "What is skipped:" : "", audit->skipped[k]);
    if (skipped.length > 0)
        pop_evidence_note(evidence, skipped.bytes);
}
