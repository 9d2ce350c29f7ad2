#include "cli/bifurcate.h"

#include "analysis/continuation/normal_form.h"
#include "report/json.h"

#include <math.h>

static json_t *state_json(const PopModel *model, const double *states)
{
    json_t *state = json_object();
    for (size_t i = 0; i < model->state_count; i++)
        json_object_set_new(state, pop_state_name(model, i), pop_json_number(states[i]));
    return state;
}

/* As the check functions are named. */
static const char *kind_key(const PopSpecial *special)
{
    switch (special->doubt ? 0 : special->kinds) {
    case POP_FOLD: return "fold";
    case POP_BRANCH_POINT: return "transcritical";
    case POP_HOPF: return "hopf";
    case POP_FLIP: return "flip";
    case POP_NEIMARK_SACKER: return "neimark_sacker";
    default: return "undecided";
    }
}

static json_t *special_json(PopFamily *family, const PopSpecial *special)
{
    double *states = POP_NEW(family->arena, double, family->plan->layout.states);
    PopCoefficient coefficient = special->doubt ? (PopCoefficient){(double)NAN, 0, special->doubt}
                                                : pop_normal_form(family, special);
    pop_special_states(family, special, states);
    return json_pack(
        "{s:s, s:o, s:o, s:o, s:I, s:o, s:o, s:o, s:o, s:o}", "kind", kind_key(special), "type",
        pop_json_string(special->doubt ? NULL : pop_criticality(special, coefficient)), "value",
        pop_json_number(pop_special_parameter(special)), "error",
        pop_json_number(pop_special_error(special)), "period", (json_int_t)special->before->period,
        "state", state_json(family->plan->model, states), "frequency",
        pop_json_number(special->doubt ? (double)NAN : pop_special_frequency(family, special)),
        "normal_form", pop_json_number(coefficient.value), "normal_form_error",
        pop_json_number(coefficient.trouble ? (double)NAN : coefficient.error), "note",
        pop_json_string(coefficient.trouble));
}

static json_t *branch_json(PopFamily *family, const PopLeg *leg)
{
    double *states = POP_NEW(family->arena, double, family->plan->layout.states);
    json_t *points = json_array();
    for (size_t k = 0; k < leg->point_count; k++) {
        const PopBranchPoint *point = leg->points[k];
        double value = pop_branch_point_parameter(point);
        pop_family_states(family, point->z, value, states);
        json_array_append_new(points,
                              json_pack("{s:o, s:o, s:o}", "value", pop_json_number(value), "state",
                                        state_json(family->plan->model, states), "stable",
                                        point->growing == 0 && point->unclear > 0
                                            ? json_null()
                                            : json_boolean(point->growing == 0)));
    }
    return json_pack("{s:I, s:o}", "period", (json_int_t)leg->points[0]->period, "points", points);
}

static json_t *column_json(const PopDiagram *diagram, const PopDiagramColumn *column)
{
    json_t *values = json_object();
    for (size_t i = 0; i < diagram->state_count; i++) {
        json_t *heights = json_array();
        for (size_t k = 0; k < column->height_counts[i]; k++)
            json_array_append_new(heights, pop_json_number(column->heights[i][k]));
        json_object_set_new(values, pop_state_name(diagram->plan->motion->model, i), heights);
    }
    double exponent = column->exponent.is_upper_bound ? (double)NAN : column->exponent.value;
    return json_pack(
        "{s:o, s:s, s:o, s:o, s:o, s:o}", "value", pop_json_number(column->value), "kind",
        pop_orbit_kind_name(column->kind), "period", pop_json_number(column->period), "lyapunov",
        pop_json_number(exponent), "lyapunov_error",
        pop_json_number(isnan(exponent) ? exponent : column->exponent.error), "values", values);
}

void add_branches_json(PopText *out, const char *file, const PopBranches *branches,
                       const PopDiagram *diagram)
{
    json_t *lists[] = {json_array(), json_array(), json_array()};
    for (size_t k = 0; k < branches->special_count; k++)
        json_array_append_new(lists[0], special_json(branches->family, &branches->specials[k]));
    for (size_t k = 0; k < branches->leg_count; k++)
        json_array_append_new(lists[1], branch_json(branches->family, &branches->legs[k]));
    for (size_t k = 0; k < diagram->count; k++)
        json_array_append_new(lists[2], column_json(diagram, &diagram->columns[k]));
    pop_json_dump(out, json_pack("{s:i, s:o, s:o, s:o, s:o, s:o, s:o}", "format", 1, "file",
                                 pop_json_string(file), "parameter", pop_json_string(diagram->name),
                                 "note", pop_json_string(branches->trouble), "special_points",
                                 lists[0], "branches", lists[1], "attractors", lists[2]));
}

static json_t *chart_json(PopArena *arena, const PopChart *chart)
{
    json_t *columns = json_array();
    for (size_t column = 0; column < chart->sides[0]; column++) {
        size_t count = 0;
        const PopInterval *stretches = pop_stable_stretches(arena, chart, column, &count);
        json_t *stable = json_array();
        for (size_t k = 0; k < count; k++)
            json_array_append_new(stable, json_pack("[o, o]", pop_json_number(stretches[k].low),
                                                    pop_json_number(stretches[k].high)));
        json_array_append_new(columns, json_pack("{s:o, s:o}", "value",
                                                 pop_json_number(pop_chart_value(chart, 0, column)),
                                                 "stable", stable));
    }
    return json_pack("{s:o, s:o}", "point", pop_json_string(chart->point->name), "columns",
                     columns);
}

void add_charts_json(PopText *out, const char *file, const PopChart *charts, size_t count)
{
    json_t *list = json_array();
    for (size_t k = 0; k < count; k++)
        json_array_append_new(list, chart_json(out->arena, &charts[k]));
    const PopAxis *axes = charts->one->setup->scenario->claim->axes;
    pop_json_dump(out,
                  json_pack("{s:i, s:o, s:[o, o], s:o}", "format", 1, "file", pop_json_string(file),
                            "parameters", pop_json_string(axes[0].target.name),
                            pop_json_string(axes[1].target.name), "charts", list));
}
