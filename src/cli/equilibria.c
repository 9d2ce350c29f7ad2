#include "cli/cli.h"

#include "harness/eigenvalue/equilibria.h"
#include "report/json.h"
#include "report/terminal.h"

static json_t *stability_json(const PopStabilityPlan *plan, const PopCase *one, arb_srcptr point)
{
    PopStability stability = pop_stability(plan, one, point, POP_NEED_LEADER);
    const PopSpectrum *spectrum = &stability.spectrum;
    json_t *roots = json_array();
    for (size_t i = 0; i < spectrum->count; i++) {
        const PopRoot *root = &spectrum->roots[i];
        json_array_append_new(
            roots, json_pack("{s:o, s:o, s:o}", "re", pop_json_number(pop_ball_shown(root->real)),
                             "im", pop_json_number(pop_ball_shown(root->imaginary)), "error",
                             pop_json_number(pop_ball_error(root->real))));
    }
    return json_pack("{s:s, s:o, s:o, s:I}", "class", pop_stability_text(&stability), "stable",
                     pop_json_truth(pop_is_stable(&stability)), "eigenvalues", roots, "set_aside",
                     (json_int_t)spectrum->set_aside);
}

static void add_json(PopText *out, const char *file, const PopEquilibriaPlan *plan,
                     const PopEquilibria *found, const PopCase *one)
{
    const PopModel *model = one->setup->model;
    json_t *items = json_array();
    for (size_t k = 0; k < found->count; k++) {
        arb_srcptr point = found->items[k].x;
        json_t *state = json_object();
        for (size_t i = 0; i < model->state_count; i++)
            json_object_set_new(state, pop_state_name(model, i),
                                pop_json_number(pop_ball_shown(point + i)));
        json_t *item =
            json_pack("{s:o, s:b}", "state", state, "certified", found->items[k].is_certified);
        json_object_update_new(item, stability_json(plan->model, one, point));
        if (plan->scheme)
            json_object_set_new(item, "scheme", stability_json(plan->scheme, one, point));
        json_array_append_new(items, item);
    }
    json_t *regions = json_array();
    for (size_t k = 0; k < found->unresolved_count; k++)
        json_array_append_new(regions, pop_json_string(found->unresolved[k]));
    pop_json_dump(out, json_pack("{s:i, s:o, s:o, s:b, s:b, s:I, s:b, s:o, s:I, s:b}", "format", 1,
                                 "file", pop_json_string(file), "equilibria", items, "continuum",
                                 found->on_continuum != NULL, "saturated", found->is_saturated,
                                 "starts", (json_int_t)found->starts, "complete",
                                 found->is_complete, "unresolved", regions, "isolated",
                                 (json_int_t)found->least, "counted", found->is_counted));
}

static PopStatus run(Invocation *call)
{
    PopSubject subject;
    PopClaim query = {0};
    const PopScheme *scheme = NULL;
    PopSetup *setup = NULL;
    const PopEquilibriaPlan *plan = NULL;
    PopCase *one = NULL;
    POP_TRY(open_study(call, &subject));
    POP_TRY(find_scheme(call, &subject, option_value(call, OPTION_SCHEME), &query, &scheme));
    POP_TRY(pop_subject_setup(call->arena, &subject, &query, &setup, &call->error));
    POP_TRY(pop_equilibria_plan(setup, scheme, &plan, &call->error));
    POP_TRY(open_case(call, setup, POP_CAREFUL, &one));
    const char *obstacle = pop_equilibria_obstacle(one);
    if (obstacle)
        return POP_FAIL(&call->error, POP_BAD_INPUT, "%s", obstacle);
    const PopEquilibria *found = pop_find_all_equilibria(plan, one);
    PopText out = {.arena = call->arena};
    if (option_value(call, OPTION_JSON)) {
        add_json(&out, subject.study->file, plan, found, one);
    } else {
        PopEvidence evidence = {.arena = call->arena};
        pop_show_equilibria(plan, found, one, &evidence);
        pop_terminal_evidence(&out, &evidence);
    }
    return flush_output(call, &out);
}

const Command EQUILIBRIA_COMMAND = {
    "equilibria",
    1U << OPTION_JSON | 1U << OPTION_SCHEME,
    1,
    1,
    "FILE [--scheme s] [--json]",
    "Lists the isolated equilibria in the states' ranges, with their stability.",
    "  --scheme s        also tell whether this scheme keeps each one, and its stability, at dt\n"
    "  --json            print them as JSON, with every eigenvalue\n"
    "\nExample:\n"
    "  popcheck equilibria sir.pop --set beta=15 --scheme euler\n",
    run};
