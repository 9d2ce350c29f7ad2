#include "verdict/judge/verify.h"

#include "base/threads.h"
#include "verdict/checks.h"
#include "verdict/judge/judge.h"
#include "verdict/judge/overview.h"

#include <omp.h>

static const PopClaim NO_CLAIM = {0};

PopStatus pop_subject_read(PopArena *arena, const char *path, const char *text, PopSubject *subject,
                           PopError *error)
{
    PopReader *reader = pop_reader_new(arena, pop_vocabulary());
    *subject = (PopSubject){
        .reader = reader, .study = pop_reader_study(reader), .setting_words = {.arena = arena}};
    return pop_read_study(reader, path, text, error);
}

PopStatus pop_subject_set(PopSubject *subject, const char *setting, PopError *error)
{
    PopAssignment assignment;
    POP_TRY(pop_read_assignment(subject->reader, "--set", setting, &assignment, error));
    *POP_APPEND(subject->setting_words.arena, subject->settings, subject->setting_count) =
        assignment;
    pop_text_add(&subject->setting_words, " --set ");
    pop_text_add_shell_word(&subject->setting_words, setting);
    return POP_OK;
}

static PopStatus scenario_for(PopArena *arena, const PopSubject *subject, const PopClaim *claim,
                              PopScenario *scenario, PopError *error)
{
    return pop_scenario_new(arena, &subject->study->model, claim ? claim : &NO_CLAIM,
                            subject->settings, claim ? subject->setting_count : 0, scenario, error);
}

PopStatus pop_subject_setup(PopArena *arena, const PopSubject *subject, const PopClaim *query,
                            PopSetup **setup, PopError *error)
{
    PopScenario *scenarios = POP_NEW(arena, PopScenario, 2);
    POP_TRY(scenario_for(arena, subject, query, &scenarios[0], error));
    POP_TRY(scenario_for(arena, subject, NULL, &scenarios[1], error));
    return pop_setup_new(arena, &scenarios[0], &scenarios[1], setup, error);
}

typedef struct {
    PopArena *arena;
    PopScenario scenario;
    const PopScenario *home;
    const char *command;
    PopStudyFindings *study;
    PopFinding *finding;
    PopStatus status;
    PopError error;
} Job;

typedef struct {
    PopArena *arena;
    PopVerifyOptions options;
    Job **jobs;
    size_t count, done, dealt;
} Work;

static const char *command_for(PopArena *arena, const PopSubject *subject, const PopClaim *claim)
{
    const char *file = subject->study->file;
    PopText command = {.arena = arena};
    pop_text_add(&command, "popcheck verify ");
    pop_text_add_shell_word(&command, file[0] == '-' ? pop_format(arena, "./%s", file) : file);
    pop_text_add(&command, " --only ");
    pop_text_add_shell_word(&command, claim->name);
    pop_text_add(&command, pop_text_string(&subject->setting_words));
    return pop_text_string(&command);
}

/* Making a scenario adds to the study's graph, so all are made before any setup builds on it. */
static PopStatus plan_study(Work *work, const PopSubject *subject, PopStudyFindings *findings,
                            PopError *error)
{
    const PopStudy *study = subject->study;
    PopArena *arena = work->arena;
    *findings = (PopStudyFindings){.file = study->file,
                                   .title = study->model.title,
                                   .remark = study->remark,
                                   .overview = {.arena = arena},
                                   .findings = POP_NEW(arena, PopFinding, study->claim_count)};
    PopScenario *home = POP_NEW(arena, PopScenario, 1);
    POP_TRY(scenario_for(arena, subject, NULL, home, error));
    bool shows_split = false;
    for (const PopClaim *claim = study->claims; claim < study->claims + study->claim_count;
         claim++) {
        if (work->options.only && !pop_same(claim->name, work->options.only))
            continue;
        if (work->options.shard_count > 0 &&
            work->dealt++ % work->options.shard_count + 1 != work->options.shard)
            continue;
        Job *job = POP_NEW(arena, Job, 1);
        *job = (Job){.arena = pop_arena_child(arena),
                     .home = home,
                     .command = command_for(arena, subject, claim),
                     .study = findings,
                     .finding = &findings->findings[findings->finding_count++]};
        POP_TRY(scenario_for(arena, subject, claim, &job->scenario, error));
        *POP_APPEND(arena, work->jobs, work->count) = job;
        for (size_t k = 0; k < claim->call_count; k++)
            shows_split |= pop_scheme_needs_split(claim->calls[k].scheme);
    }
    PopSetup *setup = NULL;
    POP_TRY(pop_subject_setup(arena, subject, &NO_CLAIM, &setup, error));
    if (work->options.with_evidence)
        pop_describe_study(study, setup, shows_split, &findings->overview);
    return POP_OK;
}

static void run_job(void *context, size_t item)
{
    Work *work = context;
    Job *job = work->jobs[item];
    bool with_evidence = work->options.with_evidence;
    double start = omp_get_wtime();
    PopArena *scratch = with_evidence ? NULL : pop_arena_new();
    PopSetup *setup = NULL;
    job->status = pop_setup_new(scratch ? scratch : job->arena, &job->scenario, job->home, &setup,
                                &job->error);
    if (job->status == POP_OK)
        *job->finding = pop_judge(job->arena, setup, job->command, with_evidence);
    pop_arena_free(scratch);
    job->finding->seconds = omp_get_wtime() - start;
#pragma omp critical(pop_progress)
    if (work->options.progress)
        work->options.progress(++work->done, work->count);
}

/* The status with which to go on after that of a step in this study. */
static PopStatus excuse(const Work *work, PopStudyFindings *study, PopStatus status,
                        const PopError *error)
{
    if (status == POP_OK || !work->options.keeps_going)
        return status;
    study->finding_count = 0;
    if (!study->error)
        study->error = POP_COPY(work->arena, PopError, error, 1);
    return POP_OK;
}

PopStatus pop_verify(PopArena *arena, const PopSubject *subjects, size_t count,
                     PopVerifyOptions options, PopStudyFindings **findings, PopError *error)
{
    Work work = {.arena = arena, .options = options};
    *findings = POP_NEW(arena, PopStudyFindings, count);
    for (size_t i = 0; i < count; i++) {
        PopStudyFindings *study = &(*findings)[i];
        size_t planned = work.count;
        PopStatus status = plan_study(&work, &subjects[i], study, error);
        POP_TRY(excuse(&work, study, status, error));
        work.count = status == POP_OK ? work.count : planned;
    }
    pop_parallel_for(work.count, run_job, &work);
    for (size_t i = 0; i < work.count; i++) {
        *error = work.jobs[i]->error;
        POP_TRY(excuse(&work, work.jobs[i]->study, work.jobs[i]->status, error));
    }
    return POP_OK;
}
