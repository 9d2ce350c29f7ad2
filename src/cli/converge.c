#include "cli/converge.h"

#include "base/threads.h"
#include "harness/convergence/check.h"
#include "harness/convergence/check_space.h"
#include "report/terminal.h"
#include "verdict/judge/overview.h"

typedef struct {
    const PopScheme **schemes;
    /* Without space, and with it. */
    const PopRefinementPlan **plans;
    const PopMeshRefinementPlan **mesh_plans;
    PopCase **cases;
    const PopRefinement **refinements;
    size_t count;
} Comparison;

/* Without --scheme: the study's own, or a few of different orders if it has none. */
static Words scheme_names(Invocation *call, const PopStudy *study)
{
    if (option_value(call, OPTION_SCHEME))
        return split_list(call->arena, option_value(call, OPTION_SCHEME), ',');
    Words names = {0};
    for (size_t i = 0; i < study->scheme_count; i++)
        if (study->schemes[i]->left)
            *POP_APPEND(call->arena, names.items, names.count) = study->schemes[i]->name;
    return names.count > 0 ? names : split_list(call->arena, "euler,heun,rk4", ',');
}

static PopStatus find_solution(Invocation *call, const PopStudy *study, PopClaim *query,
                               const PopSolution **solution)
{
    const char *name = option_value(call, OPTION_SOLUTION);
    for (size_t i = 0; name && i < study->solution_count; i++)
        if (pop_same(study->solutions[i]->name, name))
            *solution = study->solutions[i];
    if (name && !*solution)
        return POP_FAIL(&call->error, POP_BAD_INPUT, "%s has no solution named '%s'", study->file,
                        name);
    *POP_APPEND(call->arena, query->calls, query->call_count) = (PopCall){.solution = *solution};
    return POP_OK;
}

static PopStatus find_path(Invocation *call, const PopSubject *subject, PopClaim *query)
{
    const char *path = option_value(call, OPTION_ALONG);
    if (!path)
        return POP_OK;
    PopAssignment *assignment =
        POP_APPEND(call->arena, query->assignments, query->assignment_count);
    POP_TRY(pop_read_assignment(subject->reader, "--along", path, assignment, &call->error));
    if (!subject->study->model.space || !pop_same(assignment->target.name, "dt"))
        return POP_FAIL(&call->error, POP_BAD_INPUT,
                        "--along is for a model with space, and gives dt, as in dt=0.25*dx^2");
    query->has_path = true;
    return POP_OK;
}

static void refine_scheme(void *context, size_t item)
{
    Comparison *comparison = context;
    const PopCase *one = comparison->cases[item];
    comparison->refinements[item] = comparison->plans[item]
                                        ? pop_refine_step(comparison->plans[item], one)
                                        : pop_refine_mesh(comparison->mesh_plans[item], one);
}

static PopStatus present(Invocation *call, const PopStudy *study, PopSetup *setup,
                         const Comparison *comparison)
{
    PopEvidence evidence = {.arena = call->arena};
    PopText out = {.arena = call->arena};
    pop_show_refinements(comparison->refinements, comparison->count, comparison->cases[0],
                         &evidence);
    pop_terminal_evidence(&out, &evidence);
    POP_TRY(flush_output(call, &out));
    if (option_value(call, OPTION_REPORT)) {
        PopStudyFindings page = {.file = study->file,
                                 .title = study->model.title,
                                 .remark = study->remark,
                                 .overview = {.arena = call->arena}};
        bool shows_split = false;
        for (size_t i = 0; i < comparison->count; i++)
            shows_split |= pop_scheme_needs_split(comparison->schemes[i]);
        pop_describe_study(study, setup, shows_split, &page.overview);
        pop_show_refinements(comparison->refinements, comparison->count, comparison->cases[0],
                             &page.overview);
        for (size_t i = 0; i < comparison->count; i++) {
            if (comparison->plans[i])
                pop_show_consistency(comparison->plans[i]->truncation, comparison->cases[i],
                                     &page.overview);
            else
                pop_show_mesh_consistency(comparison->mesh_plans[i]->truncation,
                                          comparison->cases[i], &page.overview);
        }
        POP_TRY(write_report(call, &page, 1));
    }
    if (comparison->refinements[0]->count == 0 &&
        comparison->refinements[0]->outcome == POP_UNSETTLED)
        return POP_FAIL(&call->error, POP_FAILED, "%s", comparison->refinements[0]->summary);
    return POP_OK;
}

static PopStatus run(Invocation *call)
{
    if (names_table(call))
        return converge_table(call);
    if (given_option(call, TABLE_OPTIONS))
        return POP_FAIL(&call->error, POP_BAD_INPUT,
                        "%s is for a table of errors; in a study, write a claim such as: check "
                        "order(s) ~ 2 +- 0.1",
                        given_option(call, TABLE_OPTIONS));
    PopArena *arena = call->arena;
    PopSubject subject;
    PopClaim query = {0};
    const PopSolution *solution = NULL;
    POP_TRY(open_study(call, &subject));
    POP_TRY(find_solution(call, subject.study, &query, &solution));
    if (solution && subject.study->model.space && !option_value(call, OPTION_ALONG))
        print_warning(call, "without --along the mesh stays as it is, so each level is compared "
                            "with the one before and not with the closed form");
    POP_TRY(find_path(call, &subject, &query));
    Words names = scheme_names(call, subject.study);
    size_t count = names.count;
    Comparison comparison = {POP_NEW(arena, const PopScheme *, count),
                             POP_NEW(arena, const PopRefinementPlan *, count),
                             POP_NEW(arena, const PopMeshRefinementPlan *, count),
                             POP_NEW(arena, PopCase *, count),
                             POP_NEW(arena, const PopRefinement *, count),
                             count};
    for (size_t i = 0; i < count; i++)
        POP_TRY(find_scheme(call, &subject, names.items[i], &query, &comparison.schemes[i]));
    PopSetup *setup = NULL;
    POP_TRY(pop_subject_setup(arena, &subject, &query, &setup, &call->error));
    for (size_t i = 0; i < count; i++) {
        POP_TRY(setup->model->space
                    ? pop_mesh_refinement_plan(setup, comparison.schemes[i], solution, false,
                                               &comparison.mesh_plans[i], &call->error)
                    : pop_refinement_plan(setup, comparison.schemes[i], solution, false,
                                          &comparison.plans[i], &call->error));
        POP_TRY(open_case(call, setup, POP_CAREFUL, &comparison.cases[i]));
    }
    pop_parallel_for(count, refine_scheme, &comparison);
    return present(call, subject.study, setup, &comparison);
}

const Command CONVERGE_COMMAND = {
    "converge",
    STUDY_OPTIONS | TABLE_OPTIONS | 1U << OPTION_REPORT,
    1,
    1,
    "FILE [--scheme a,b] [--solution u] [--along dt=PATH] [--order P] [--report DIR]",
    "Halves dt until each scheme's order settles, and prints the errors; or reads them from a "
    "table.",
    "  --scheme a,b      these schemes (default: the study's own, or euler, heun and rk4)\n"
    "  --solution u      compare with this closed form, and not with the reference solution\n"
    "  --along dt=PATH   with space: halve dx, with dt on this path, as in dt=0.25*dx^2\n"
    "  --report DIR      write tables as CSV and LaTeX, and plots of error against step and work\n"
    "\nFor a table (.csv, .tsv, .txt, .dat) of step sizes or cell counts, with errors or values:\n"
    "  --order P[,P...]  exit with 1 unless each column shows this order\n"
    "  --order-tolerance T   how far off an order may be (default: 0.1)\n"
    "  --steps COLUMN    the step sizes, by heading or number; or --cells COLUMN for counts\n"
    "  --errors a,b      the columns of errors; --values a,b for values to extrapolate\n"
    "  --dimensions D    the counts are of all the cells of a mesh in D dimensions\n"
    "  --decimal MARK    point or comma\n"
    "  --lines FROM:TO   take the rows from these lines of the file\n"
    "\nExamples:\n"
    "  popcheck converge errors.csv --order 2\n"
    "  popcheck converge sir.pop --scheme nsfd,mprk22,rk4 --set until=1 --report orders\n",
    run};
