#include "api/handle.h"

#include "base/number.h"
#include "base/plain_locale.h"
#include "base/threads.h"
#include "report/text/summary.h"
#include "verdict/reasons.h"
#include "verdict/trial.h"

#include <gsl/gsl_errno.h>
#include <math.h>
#include <pthread.h>

_Static_assert((int)POP_VERDICT_PROVED == POP_PROVED && (int)POP_VERDICT_HOLDS == POP_HOLDS &&
                   (int)POP_VERDICT_REFUTED == POP_REFUTED &&
                   (int)POP_VERDICT_UNDECIDED == POP_UNDECIDED &&
                   (int)POP_STATUS_BAD_INPUT == POP_BAD_INPUT &&
                   (int)POP_STATUS_FAILED == POP_FAILED,
               "the public numbers are cast from the inner ones");

/* GSL's handler of errors belongs to the whole process, and aborts by default. It is off while any
 * call runs, and the program's own is put back after the last. */
static void borrow_handler(bool is_borrowing)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static gsl_error_handler_t *own;
    static size_t borrowers;
    pthread_mutex_lock(&lock);
    if (is_borrowing && borrowers++ == 0)
        own = gsl_set_error_handler_off();
    if (!is_borrowing && --borrowers == 0)
        gsl_set_error_handler(own);
    pthread_mutex_unlock(&lock);
}

pop_status pop_api_call(pop_study *study, PopApiJob *job, void *context)
{
    if (!study->is_read)
        return (pop_status)study->status;
    pop_free_caches_with_thread();
    PopArena *scratch = pop_arena_new();
    borrow_handler(true);
    locale_t host_locale = study->host_locale = pop_use_plain_locale();
    study->status = job(study, scratch, context);
    (void)uselocale(host_locale);
    borrow_handler(false);
    pop_arena_free(scratch);
    return (pop_status)study->status;
}

const char *pop_version(void)
{
    return POP_VERSION;
}

const char *pop_verdict_text(pop_verdict verdict)
{
    return (unsigned)verdict < POP_VERDICT_COUNT ? pop_verdict_name((PopVerdict)verdict)
                                                 : "unknown";
}

static pop_study *read_study(const char *path, const char *text)
{
    pop_free_caches_with_thread();
    PopArena *arena = pop_arena_new();
    pop_study *study = POP_NEW(arena, pop_study, 1);
    study->arena = arena;
    locale_t host_locale = pop_use_plain_locale();
    study->status = path ? pop_subject_read(arena, path, text, &study->subject, &study->error)
                         : (PopStatus)POP_FAIL(&study->error, POP_BAD_INPUT, "no study is given");
    (void)uselocale(host_locale);
    study->is_read = study->status == POP_OK;
    return study;
}

pop_study *pop_study_load(const char *path)
{
    return read_study(path, NULL);
}

pop_study *pop_study_parse(const char *text)
{
    return read_study(text ? "study" : NULL, text);
}

void pop_study_free(pop_study *study)
{
    if (!study)
        return;
    pop_arena_free(study->results);
    pop_arena_free(study->arena);
}

const char *pop_study_error(const pop_study *study)
{
    return study->status == POP_OK ? NULL : study->error.message;
}

static PopStatus set(pop_study *study, PopArena *scratch, void *context)
{
    const pop_quantity *setting = context;
    if (!setting->name || isnan(setting->value))
        return POP_FAIL(&study->error, POP_BAD_INPUT, "a setting needs a name and a number");
    return pop_subject_set(
        &study->subject,
        pop_format(scratch, "%s=%s", setting->name, pop_number_text(setting->value).text),
        &study->error);
}

pop_status pop_study_set(pop_study *study, const char *name, double value)
{
    return pop_api_call(study, set, &(pop_quantity){name, value, 0});
}

void pop_study_set_strict(pop_study *study, int is_strict)
{
    study->is_strict = is_strict != 0;
}

size_t pop_study_state_count(const pop_study *study)
{
    return study->is_read ? study->subject.study->model.state_count : 0;
}

const char *pop_study_state_name(const pop_study *study, size_t index)
{
    return index < pop_study_state_count(study)
               ? pop_state_name(&study->subject.study->model, index)
               : NULL;
}

static PopStatus evaluate(pop_study *study, PopArena *scratch, void *context)
{
    pop_quantity *asked = context;
    PopClaim query = {0};
    PopSetup *setup = NULL;
    POP_TRY(pop_read_query(study->subject.reader, "expression", asked->name ? asked->name : "",
                           false, &query, &study->error));
    POP_TRY(pop_subject_setup(scratch, &study->subject, &query, &setup, &study->error));
    const PopTrial *trial = pop_trial_new(setup);
    PopAttempt attempt = pop_attempt(scratch, trial, NULL, POP_LISTED_STEPS);
    attempt.is_shown = true;
    PopResult result = pop_settle(&attempt, trial->checks, POP_ESTIMATED, POP_UTMOST);
    if (!pop_is_settled(trial->checks, result.value)) {
        PopText account = {.arena = scratch};
        pop_add_reasons(&account, trial->checks, &result);
        return POP_FAIL(&study->error, POP_FAILED, "%.300s cannot be settled: %.1500s", asked->name,
                        pop_text_string(&account));
    }
    asked->value = pop_ball_shown(result.value);
    asked->error = pop_ball_error(result.value);
    return POP_OK;
}

pop_status pop_study_eval(pop_study *study, const char *expression, double *value, double *error)
{
    pop_quantity asked = {expression, (double)NAN, (double)NAN};
    pop_status status = pop_api_call(study, evaluate, &asked);
    *value = asked.value;
    if (error)
        *error = asked.error;
    return status;
}

static const pop_quantity *quantities(PopArena *arena, const PopQuantity *own, size_t count)
{
    pop_quantity *copies = POP_NEW(arena, pop_quantity, count);
    for (size_t k = 0; k < count; k++)
        copies[k] =
            (pop_quantity){pop_format(arena, "%s", own[k].name), own[k].value, own[k].error};
    return copies;
}

pop_finding pop_api_finding(PopArena *arena, const PopFinding *finding)
{
    return (pop_finding){.name = pop_format(arena, "%s", finding->name),
                         .verdict = (pop_verdict)finding->verdict,
                         .expected = (pop_verdict)finding->expected,
                         .as_expected = pop_finding_as_expected(finding),
                         .reason = pop_format(arena, "%s", finding->reason),
                         .witness = quantities(arena, finding->witness, finding->witness_count),
                         .values = quantities(arena, finding->values, finding->value_count),
                         .witness_count = finding->witness_count,
                         .value_count = finding->value_count,
                         .newly_decided = pop_finding_is_newly_decided(finding)};
}

static PopStatus verify(pop_study *study, PopArena *scratch, void *context)
{
    const PopVerifyOptions *options = context;
    PopStudyFindings *found = NULL;
    /* The name may be that of an earlier finding. */
    PopArena *earlier = study->results;
    study->results = pop_arena_new();
    study->finding_count = 0;
    PopStatus status = pop_verify(scratch, &study->subject, 1, *options, &found, &study->error);
    if (status == POP_OK && options->only && found->finding_count == 0)
        status =
            POP_FAIL(&study->error, POP_BAD_INPUT, "no claim is named '%.1000s'", options->only);
    pop_arena_free(earlier);
    POP_TRY(status);
    study->findings = POP_NEW(study->results, pop_finding, found->finding_count);
    for (; study->finding_count < found->finding_count; study->finding_count++) {
        PopFinding *finding = &found->findings[study->finding_count];
        finding->is_strict = study->is_strict;
        study->findings[study->finding_count] = pop_api_finding(study->results, finding);
    }
    return POP_OK;
}

pop_status pop_study_verify(pop_study *study, const char *only)
{
    return pop_api_call(study, verify, &(PopVerifyOptions){.only = only});
}

size_t pop_study_finding_count(const pop_study *study)
{
    return study->finding_count;
}

const pop_finding *pop_study_finding(const pop_study *study, size_t index)
{
    return index < study->finding_count ? &study->findings[index] : NULL;
}
