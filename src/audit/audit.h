/* Everything that the harnesses can say of a model, with no claims given. The audit writes claims
 * of its own, so each of its findings is a verdict that can be kept as a test. */
#ifndef POP_AUDIT_AUDIT_H
#define POP_AUDIT_AUDIT_H

#include "analysis/equilibrium/equilibria.h"
#include "verdict/judge/verify.h"

/* The first line of the claims. */
#define POP_AUDIT_HEADING "# Written by popcheck audit."

typedef struct {
    const char *name;
    /* Its `with` and `for` lines, and what it checks: a condition, or a number that is to be found.
     */
    const char *lines, *subject;
    enum { POP_ASKS_TRUTH, POP_ASKS_ORDER, POP_ASKS_WHOLE_NUMBER, POP_ASKS_PLACE } kind;
    const PopFinding *finding;
    /* NaN if there is none. */
    PopQuantity number;
} PopInquiry;

static inline bool pop_inquiry_holds(const PopInquiry *inquiry)
{
    return inquiry && pop_verdict_meets(inquiry->finding->verdict, POP_HOLDS);
}

/* In what follows, an inquiry that does not apply is NULL. */
typedef struct {
    const char *expression;
    const PopInquiry *inquiry;
    /* It is no law of the equations, but may hold from the initial values. */
    bool is_guess;
} PopAuditedTotal;

/* A guess that is wrong is no fault of the model's or of a scheme's. */
static inline bool pop_is_wrong_guess(const PopAuditedTotal *total)
{
    return total->is_guess && !pop_inquiry_holds(total->inquiry);
}

typedef struct {
    const char *parameter;
    double furthest;
    const PopInquiry *inquiry;
} PopCriticalDelay;

typedef struct {
    const char *name, *class, *leading_root;
    double *state;
    PopTruth is_stable;
    /* With space: that of the mode that grows fastest, or NaN; and whether the flat mode is stable.
     */
    double wavenumber;
    bool is_turing;
    PopCriticalDelay *delays;
    size_t delay_count;
    /* Its `point` line, if claims are made of it. */
    const char *declaration;
} PopAuditedPoint;

typedef struct {
    const PopAuditedPoint *point;
    /* That the scheme has its stability, over a range of steps or else at the model's. */
    const PopInquiry *inquiry;
} PopKeptStability;

typedef struct {
    const char *name;
    const PopInquiry *order, *consistent, *truncation_order, *positive, *conserves;
    /* With delay, since a scheme may need a step that divides it: at the model's dt alone. */
    const PopInquiry *positive_at_dt;
    PopKeptStability *stabilities;
    size_t stability_count;
    bool has_tried_many_steps;
    /* At the model's dt. */
    bool has_looked_for_spurious;
    double **spurious;
    size_t spurious_count;
} PopAuditedScheme;

typedef struct {
    const PopStudy *study;
    double dt, until;
    PopAuditedTotal *totals;
    size_t total_count;
    const PopInquiry *positive, *positive_from_any_start;
    /* NULL if they are not looked for. */
    const PopEquilibria *equilibria;
    const char *count_text;
    PopAuditedPoint *points;
    size_t point_count;
    PopAuditedScheme *schemes;
    size_t scheme_count;
    /* Sentences on what is left out, and why. */
    const char **skipped;
    size_t skipped_count;
    /* If asked for: the findings as a study that passes, and what it gives. */
    const char *claims;
    PopStudyFindings *findings;
} PopAudit;

typedef struct {
    /* Where the claims are to be kept, or NULL. Its folder must exist. */
    const char *claims_path;
    /* The names of the schemes to audit; with none, the study's own or a few built-in ones. */
    const char **schemes;
    size_t scheme_count;
    /* As "name=value"; the subject has them already. */
    const char **settings;
    size_t setting_count;
    bool with_evidence;
    void (*progress)(size_t done, size_t total);
} PopAuditOptions;

POP_NODISCARD PopStatus pop_audit(PopArena *arena, const PopSubject *subject,
                                  PopAuditOptions options, PopAudit *audit, PopError *error);

/* summary.c: the audit as notes and tables. */
void pop_summarise_audit(const PopAudit *audit, PopEvidence *evidence);

/* NaN unless the inquiry was refuted, and a step was found below which it is not. */
double pop_safe_step_of(const PopInquiry *inquiry);

#endif
