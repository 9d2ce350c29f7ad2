/* The parts of the command `audit`. */
#ifndef POP_CLI_AUDIT_H
#define POP_CLI_AUDIT_H

#include "audit/audit.h"
#include "cli/cli.h"

void add_audit_json(PopText *out, const PopAudit *audit);

#endif
