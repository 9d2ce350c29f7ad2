/* What the parts of an audit share. */
#ifndef POP_AUDIT_AUDITOR_H
#define POP_AUDIT_AUDITOR_H

#include "audit/audit.h"
#include "harness/eigenvalue/stability.h"

typedef struct {
    PopArena *arena;
    const PopSubject *subject;
    PopAuditOptions options;
    PopAudit *audit;
    const PopModel *model;
    PopSetup *setup;
    PopCase *one;
    PopInquiry **inquiries;
    size_t inquiry_count;
} PopAuditor;

#define FORMAT(...) pop_format(auditor->arena, __VA_ARGS__)

/* NULL, with a note, if the study hides `function`. */
PopInquiry *pop_inquire(PopAuditor *auditor, const char *function, PopInquiry inquiry);

void pop_skip(PopAuditor *auditor, const char *sentence);

/* "S = 1, I = 0" or "(1, 0)", to all digits. */
const char *pop_state_text(const PopAuditor *auditor, const double *state, bool with_names);

/* model.c and schemes.c add their inquiries. */
void pop_audit_model(PopAuditor *auditor);
void pop_audit_scheme(PopAuditor *auditor, const PopScheme *written);

/* claims.c: answers the inquiries, and then writes them as claims that pass if that is asked for.
 */
POP_NODISCARD PopStatus pop_settle_inquiries(PopAuditor *auditor, PopError *error);

#endif
