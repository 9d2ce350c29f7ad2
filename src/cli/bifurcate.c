#include "cli/bifurcate.h"

#include "base/number.h"
#include "report/terminal.h"
#include "verdict/judge/overview.h"

#include <math.h>

enum { MOST_COLUMNS = 20000, TABULATED_COLUMNS = 20 };

typedef struct {
    Invocation *call;
    PopSubject subject;
    PopClaim query;
    const PopScheme *scheme;
    const char *runner;
    Grid grids[2];
    PopSetup *setup;
    PopEvidence evidence;
    PopText out;
} Job;

static PopStatus present(Job *job)
{
    Invocation *call = job->call;
    const PopStudy *study = job->subject.study;
    if (!option_value(call, OPTION_JSON))
        pop_terminal_evidence(&job->out, &job->evidence);
    POP_TRY(flush_output(call, &job->out));
    if (!option_value(call, OPTION_REPORT))
        return POP_OK;
    PopStudyFindings page = {.file = study->file,
                             .title = study->model.title,
                             .overview = {.arena = call->arena},
                             .lead = job->evidence};
    PopClaim no_claim = {0};
    PopSetup *plain = NULL;
    POP_TRY(pop_subject_setup(call->arena, &job->subject, &no_claim, &plain, &call->error));
    pop_describe_study(study, plain, pop_scheme_needs_split(job->scheme), &page.overview);
    return write_report(call, &page, 1);
}

static PopBranches find_branches(Job *job, const PopBranchPlan *plan, const char *obstacle,
                                 const PopCase *one, const PopDiagram *diagram)
{
    double ends[] = {job->grids[0].from, job->grids[0].to};
    PopBranches branches =
        plan ? pop_find_all_branches(plan, one, ends, diagram) : (PopBranches){.trouble = obstacle};
    if (branches.leg_count > 0) {
        pop_show_specials(&branches, pop_format(one->arena, "Special points under %s", job->runner),
                          &job->evidence);
        pop_draw_branches(&branches, pop_format(one->arena, "Branches under %s", job->runner),
                          &job->evidence);
        pop_tabulate_branches(&branches, &job->evidence);
    } else if (!branches.trouble) {
        branches.trouble = "no isolated equilibrium is found in the states' ranges";
    }
    if (branches.trouble)
        pop_evidence_note(&job->evidence,
                          pop_format(one->arena, "%s: %s.",
                                     branches.leg_count > 0 ? "Not complete" : "No branches",
                                     branches.trouble));
    return branches;
}

static PopStatus along_one(Job *job)
{
    Invocation *call = job->call;
    const PopModel *model = &job->subject.study->model;
    if (model->space)
        return POP_FAIL(&call->error, POP_BAD_INPUT,
                        "with space, bifurcate takes two --vary; for one, see turing(...)");
    if (option_value(call, OPTION_POINT))
        return POP_FAIL(&call->error, POP_BAD_INPUT, "--point is for a chart, with two --vary");
    PopExpr parameter = model->inputs[job->query.axes[0].target.inputs[0]].variable;
    const PopAttractorPlan *attractors = NULL;
    POP_TRY(pop_attractor_plan(job->setup, job->scheme, &attractors, &call->error));
    const PopBranchPlan *plan = NULL;
    PopError obstacle = {"with delay they are not followed; hopf(...) and fold(...) give the "
                         "special points",
                         false};
    if (model->delay ||
        pop_branch_plan(job->setup, job->scheme, parameter, &plan, &obstacle) != POP_OK)
        plan = NULL;
    Grid grid = job->grids[0];
    PopCoordinate middle = {.is_value = true, .value = grid.from + 0.47 * (grid.to - grid.from)};
    PopCase *one = pop_case_new(call->arena, job->setup,
                                (PopCaseKey){&middle, POP_LISTED_STEPS, NULL, 0}, POP_ESTIMATED);
    if (one->defect)
        return POP_FAIL(&call->error, POP_BAD_INPUT, "%s: %s", call->operands.items[0],
                        one->defect);
    PopDiagram diagram =
        pop_orbit_diagram(attractors, one, parameter, (double[]){grid.from, grid.to}, grid.count);
    PopBranches branches = find_branches(job, plan, obstacle.message, one, &diagram);
    pop_draw_diagram(&diagram, job->runner, &job->evidence);
    pop_tabulate_diagram(&diagram, &job->evidence);
    if (option_value(call, OPTION_JSON))
        add_branches_json(&job->out, job->subject.study->file, &branches, &diagram);
    return present(job);
}

static void show_chart(Job *job, const PopChart *chart)
{
    PopArena *arena = job->call->arena;
    const PopAxis *axes = job->query.axes;
    PopPlot *plot = pop_draw_chart(chart, job->runner, &job->evidence);
    PopSeries *edges[] = {pop_plot_add_series(&job->evidence, plot, NULL, POP_STYLE_LINE, 6),
                          pop_plot_add_series(&job->evidence, plot, NULL, POP_STYLE_LINE, 6)};
    const PopColumn columns[] = {
        {axes[0].target.name, POP_COLUMN_VALUE},
        {pop_format(arena, "From %s", axes[1].target.name), POP_COLUMN_VALUE},
        {"To", POP_COLUMN_VALUE}};
    PopTable *table = NULL;
    size_t stride = (chart->sides[0] + TABULATED_COLUMNS - 1) / TABULATED_COLUMNS;
    for (size_t column = 0, since = 0; column < chart->sides[0]; column++) {
        size_t count = 0;
        const PopInterval *stretches = pop_stable_stretches(arena, chart, column, &count);
        double value = pop_chart_value(chart, 0, column);
        pop_series_add(&job->evidence, edges[0], value, count == 1 ? stretches->low : (double)NAN);
        pop_series_add(&job->evidence, edges[1], value, count == 1 ? stretches->high : (double)NAN);
        if (count > 0 && !table)
            table = pop_evidence_table(
                &job->evidence,
                pop_format(arena, "Where %s is stable under %s", chart->point->name, job->runner),
                columns, POP_COUNT(columns));
        for (size_t k = 0; k < count && since % stride == 0; k++)
            pop_table_add_row(&job->evidence, table,
                              (PopCell[]){{.number = value},
                                          {.number = pop_round_to_digits(stretches[k].low, 8)},
                                          {.number = pop_round_to_digits(stretches[k].high, 8)}});
        since = count > 0 ? since + 1 : 0;
    }
    if (!table)
        pop_evidence_note(
            &job->evidence,
            pop_format(arena, "Under %s, %s is stable in none of the %zu by %zu cells.",
                       job->runner, chart->point->name, chart->sides[0], chart->sides[1]));
}

/* That of --point, or else all that the model names. */
static PopStatus choose_points(Job *job)
{
    Invocation *call = job->call;
    const PopModel *model = &job->subject.study->model;
    const char *name = option_value(call, OPTION_POINT);
    size_t before = job->query.call_count;
    for (size_t k = 0; k < model->point_count; k++)
        if (!name || pop_same(name, model->points[k]->name))
            *POP_APPEND(call->arena, job->query.calls, job->query.call_count) =
                (PopCall){.point = model->points[k]};
    if (job->query.call_count > before)
        return POP_OK;
    if (name)
        return POP_FAIL(&call->error, POP_BAD_INPUT, "%s has no point named '%s'",
                        call->operands.items[0], name);
    return POP_FAIL(&call->error, POP_BAD_INPUT,
                    "a chart is of a point, and %s names none; add a line such as: point inner "
                    "near (1, 1)",
                    call->operands.items[0]);
}

static PopStatus over_two(Job *job)
{
    Invocation *call = job->call;
    const PopStabilityPlan *plan = NULL;
    POP_TRY(pop_stability_plan(job->setup, job->scheme, &plan, &call->error));
    PopCase one = {.arena = call->arena, .setup = job->setup, .step_budget = POP_LISTED_STEPS};
    PopInterval spans[2];
    for (size_t a = 0; a < 2; a++)
        spans[a] = (PopInterval){fmin(job->grids[a].from, job->grids[a].to),
                                 fmax(job->grids[a].from, job->grids[a].to)};
    PopChart *charts = NULL;
    size_t count = 0;
    for (size_t k = 0; k < job->query.call_count; k++) {
        if (!job->query.calls[k].point)
            continue;
        *POP_APPEND(call->arena, charts, count) =
            pop_stability_chart(plan, job->query.calls[k].point, &one, spans,
                                (size_t[]){job->grids[0].count, job->grids[1].count});
    }
    for (size_t k = 0; k < count; k++)
        show_chart(job, &charts[k]);
    if (option_value(call, OPTION_JSON))
        add_charts_json(&job->out, job->subject.study->file, charts, count);
    return present(job);
}

static PopStatus run(Invocation *call)
{
    const Words *varied = &call->options[OPTION_VARY];
    if (varied->count == 0 || varied->count > 2)
        return POP_FAIL(&call->error, POP_BAD_INPUT,
                        "bifurcate needs --vary NAME=FROM:TO, once or twice");
    Job job = {.call = call, .evidence = {.arena = call->arena}, .out = {.arena = call->arena}};
    POP_TRY(open_study(call, &job.subject));
    for (size_t a = 0; a < varied->count; a++) {
        POP_TRY(add_varied(call, &job.subject, varied->items[a], false,
                           varied->count == 1 ? MOST_COLUMNS : POP_HEAT_MAP_SIDE, &job.query,
                           &job.grids[a]));
        if (job.grids[a].from == job.grids[a].to)
            return POP_FAIL(&call->error, POP_BAD_INPUT, "the ends of --vary %s are the same",
                            varied->items[a]);
    }
    POP_TRY(find_scheme(call, &job.subject, option_value(call, OPTION_SCHEME), &job.query,
                        &job.scheme));
    job.runner = job.scheme ? job.scheme->name : "the model";
    for (size_t a = 0; a < varied->count; a++)
        if (!job.scheme && job.query.axes[a].target.inputs[0] == POP_DT)
            return POP_FAIL(&call->error, POP_BAD_INPUT,
                            "the model itself does not depend on dt; add --scheme NAME");
    for (size_t a = 0; a < varied->count; a++)
        if (job.query.axes[a].target.inputs[0] == POP_UNTIL ||
            job.query.axes[a].target.inputs[0] == POP_TOLERANCE)
            return POP_FAIL(&call->error, POP_BAD_INPUT, "nothing bifurcates as %s changes",
                            job.query.axes[a].target.name);
    if (varied->count == 2)
        POP_TRY(choose_points(&job));
    POP_TRY(pop_subject_setup(call->arena, &job.subject, &job.query, &job.setup, &call->error));
    return varied->count == 1 ? along_one(&job) : over_two(&job);
}

const Command BIFURCATE_COMMAND = {
    "bifurcate",
    1U << OPTION_VARY | 1U << OPTION_SCHEME | 1U << OPTION_POINT | 1U << OPTION_REPORT |
        1U << OPTION_JSON,
    1,
    1,
    "FILE --vary p=FROM:TO [--vary q=FROM:TO] [--scheme s] [--json] [--report DIR]",
    "Prints special points, branches and attractors; with two --vary, where a point is stable.",
    "  --vary p=FROM:TO[:COUNT]\n"
    "                    the range; COUNT values for the orbit diagram, or cells for a chart\n"
    "  --scheme s        take this scheme as a map; dt may be varied\n"
    "  --point E         the point of a chart (default: each one that the model names)\n"
    "  --json            print everything as JSON, with each point of each branch\n"
    "  --report DIR      draw the branches, the orbit diagram and the exponent curve, or the "
    "chart\n"
    "\nExamples:\n"
    "  popcheck bifurcate sir.pop --vary beta=10:40 --report branches\n"
    "  popcheck bifurcate sir.pop --scheme euler --vary beta=30:150 --vary dt=0.01:0.1\n",
    run};
