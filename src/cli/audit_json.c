#include "cli/audit.h"

#include "report/json.h"

#include <math.h>

static json_t *answer_json(const PopInquiry *inquiry)
{
    if (!inquiry)
        return json_null();
    return json_pack("{s:s, s:o}", "verdict", pop_verdict_name(inquiry->finding->verdict), "reason",
                     pop_json_string(inquiry->finding->reason));
}

static json_t *number_json(const PopInquiry *inquiry)
{
    return pop_json_number(inquiry ? inquiry->number.value : (double)NAN);
}

static json_t *state_json(const PopAudit *audit, const double *state)
{
    json_t *object = json_object();
    for (size_t i = 0; i < audit->study->model.state_count; i++)
        json_object_set_new(object, pop_state_name(&audit->study->model, i),
                            pop_json_number(state[i]));
    return object;
}

static json_t *point_json(const PopAudit *audit, const PopAuditedPoint *point)
{
    json_t *delays = json_array();
    for (const PopCriticalDelay *delay = point->delays; delay < point->delays + point->delay_count;
         delay++)
        json_array_append_new(
            delays, json_pack("{s:s, s:o, s:f, s:b}", "parameter", delay->parameter, "value",
                              number_json(delay->inquiry), "searched_to", delay->furthest,
                              "decided", delay->inquiry->finding->verdict != POP_UNDECIDED));
    return json_pack("{s:s, s:o, s:s, s:o, s:o, s:o, s:b}", "name", point->name, "state",
                     state_json(audit, point->state), "class", point->class, "stable",
                     pop_json_truth(point->is_stable), "critical_delays", delays,
                     "fastest_wavenumber", pop_json_number(point->wavenumber), "turing",
                     point->is_turing);
}

static json_t *scheme_json(const PopAudit *audit, const PopAuditedScheme *scheme, bool has_totals)
{
    json_t *spurious = scheme->has_looked_for_spurious ? json_array() : json_null();
    for (size_t k = 0; k < scheme->spurious_count; k++)
        json_array_append_new(spurious, state_json(audit, scheme->spurious[k]));
    json_t *stabilities = json_array();
    for (const PopKeptStability *kept = scheme->stabilities;
         kept < scheme->stabilities + scheme->stability_count; kept++)
        json_array_append_new(stabilities,
                              json_pack("{s:s, s:o, s:o}", "point", kept->point->name, "kept",
                                        answer_json(kept->inquiry), "largest_step",
                                        pop_json_number(pop_safe_step_of(kept->inquiry))));
    return json_pack("{s:s, s:o, s:o, s:o, s:o, s:o, s:o, s:o, s:o}", "name", scheme->name, "order",
                     number_json(scheme->order), "truncation_order",
                     number_json(scheme->truncation_order), "consistent",
                     answer_json(scheme->consistent), "positive", answer_json(scheme->positive),
                     "largest_safe_step", pop_json_number(pop_safe_step_of(scheme->positive)),
                     "conserves", answer_json(has_totals ? scheme->conserves : NULL),
                     "spurious_fixed_points", spurious, "stability", stabilities);
}

void add_audit_json(PopText *out, const PopAudit *audit)
{
    json_t *totals = json_array();
    json_t *points = audit->equilibria ? json_array() : json_null();
    json_t *schemes = json_array();
    json_t *skipped = json_array();
    for (const PopAuditedTotal *total = audit->totals; total < audit->totals + audit->total_count;
         total++)
        if (!pop_is_wrong_guess(total))
            json_array_append_new(totals, json_pack("{s:s, s:o}", "expression", total->expression,
                                                    "conserved", answer_json(total->inquiry)));
    for (size_t k = 0; k < audit->point_count; k++)
        json_array_append_new(points, point_json(audit, &audit->points[k]));
    for (size_t k = 0; k < audit->scheme_count; k++)
        json_array_append_new(schemes,
                              scheme_json(audit, &audit->schemes[k], json_array_size(totals) > 0));
    for (size_t k = 0; k < audit->skipped_count; k++)
        json_array_append_new(skipped, pop_json_string(audit->skipped[k]));
    pop_json_dump(out,
                  json_pack("{s:i, s:o, s:o, s:o, s:o, s:o, s:o, s:b, s:b, s:o, s:o}", "format", 1,
                            "file", pop_json_string(audit->study->file), "title",
                            pop_json_string(audit->study->model.title), "totals", totals,
                            "positive", answer_json(audit->positive), "positive_from_other_starts",
                            answer_json(audit->positive_from_any_start), "equilibria", points,
                            "complete", audit->equilibria && audit->equilibria->is_complete,
                            "counted", audit->equilibria && audit->equilibria->is_counted,
                            "schemes", schemes, "skipped", skipped));
}
