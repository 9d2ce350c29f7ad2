#include "cli/sensitivity.h"

#include "analysis/sensitivity/latin_hypercube.h"
#include "base/number.h"
#include "base/threads.h"
#include "expr/walk.h"
#include "read/pop/indices.h"
#include "report/terminal.h"
#include "verdict/judge/overview.h"
#include "verdict/reasons.h"
#include "verdict/rows.h"

#include <float.h>
#include <math.h>

enum { USUAL_SAMPLES = 1000, MOST_SAMPLES = 100000, MOST_VARIED = 200, MOST_SEED = 1000000000 };
enum { TASKS_PER_ROUND = 64 };

/* An index with a larger error than this is tried again with more effort. */
static const double GOOD_TO = 1e-3;

/* The spread of a run's values by error alone: in tolerances, and in estimated errors. */
static const double RUN_NOISE = 1e3, CANCELLED_NOISE = 4;

typedef struct {
    Invocation *call;
    PopSubject subject;
    /* The expression with its derivatives; and alone, over the ranges. */
    PopClaim local, global;
    PopSetup *setup;
    const PopTrial *trial;
    /* One for each index. */
    PopArena **arenas;
    /* If the value cancels to 0: its error at the effort that the sample gets. */
    double cancelled_error;
    Sensitivity found;
} Job;

static PopStatus read_ranges(Job *job)
{
    Invocation *call = job->call;
    Sensitivity *found = &job->found;
    const Words *texts = &call->options[OPTION_VARY];
    const char *idle = given_option(call, 1U << OPTION_SAMPLES | 1U << OPTION_SEED);
    if (texts->count == 0 && idle)
        return POP_FAIL(&call->error, POP_BAD_INPUT, "%s needs --vary NAME=FROM:TO", idle);
    if (texts->count > MOST_VARIED)
        return POP_FAIL(&call->error, POP_BAD_INPUT, "at most %d names may be varied", MOST_VARIED);
    found->varied = POP_NEW(call->arena, Varied, texts->count);
    for (; found->varied_count < texts->count; found->varied_count++) {
        const char *text = texts->items[found->varied_count];
        Varied *varied = &found->varied[found->varied_count];
        if (split_list(call->arena, text, ':').count == 3)
            return POP_FAIL(&call->error, POP_BAD_INPUT,
                            "--vary takes NAME=FROM:TO here, not '%s'; --samples gives the count",
                            text);
        POP_TRY(add_varied(call, &job->subject, text, false, 0, &job->global, &varied->range));
        if (varied->range.from == varied->range.to)
            return POP_FAIL(&call->error, POP_BAD_INPUT, "the ends of --vary %s are the same",
                            text);
        varied->name = job->global.axes[found->varied_count].target.name;
        varied->range = (Grid){fmin(varied->range.from, varied->range.to),
                               fmax(varied->range.from, varied->range.to), 0};
    }
    found->samples = USUAL_SAMPLES;
    found->seed = 1;
    if (option_value(call, OPTION_SAMPLES))
        POP_TRY(parse_count(call, "--samples", option_value(call, OPTION_SAMPLES),
                            pop_least_rows(texts->count), MOST_SAMPLES, &found->samples));
    if (option_value(call, OPTION_SEED))
        POP_TRY(parse_count(call, "--seed", option_value(call, OPTION_SEED), 0, MOST_SEED,
                            &found->seed));
    return POP_OK;
}

/* A scheme's parameter counts where the expression names that scheme or that parameter. */
static bool is_listed(const PopInput *input, const PopClaim *query)
{
    bool is_used = !input->owner || pop_contains(query->checks[0].phrase.expr, input->variable);
    for (size_t k = 0; k < query->call_count && !is_used; k++)
        is_used = query->calls[k].scheme && pop_same(query->calls[k].scheme->name, input->owner);
    return input->kind == POP_PARAMETER && is_used;
}

static PopStatus read_queries(Job *job)
{
    Invocation *call = job->call;
    Sensitivity *found = &job->found;
    PopReader *reader = job->subject.reader;
    const PopModel *model = &job->subject.study->model;
    const char *text = call->operands.items[1];
    POP_TRY(pop_read_query(reader, "expression", text, false, &job->local, &call->error));
    POP_TRY(pop_read_query(reader, "expression", text, false, &job->global, &call->error));
    found->expression = job->local.checks[0].phrase.text;
    if (job->local.checks[0].is_condition)
        return POP_FAIL(&call->error, POP_BAD_INPUT,
                        "%.300s is a condition; sensitivity needs a number", found->expression);
    for (size_t i = 0; i < model->input_count; i++) {
        if (!is_listed(&model->inputs[i], &job->local))
            continue;
        PopExpr parameter = model->inputs[i].variable;
        *POP_APPEND(call->arena, found->indices, found->index_count) =
            (Index){.parameter = parameter};
        POP_TRY(pop_read_index(reader, parameter, &job->local, &call->error));
    }
    if (found->index_count == 0 && found->varied_count == 0)
        return POP_FAIL(&call->error, POP_BAD_INPUT, "%s has no parameters", found->file);
    return POP_OK;
}

/* A number, or NaN and the reason. It is wanted to GOOD_TO of `unit`, or of its own size. */
static PopQuantity settle(PopAttempt *attempt, const PopTest *test, double unit, const char **note)
{
    PopResult result = pop_settle(attempt, test, POP_CAREFUL, POP_UTMOST);
    if (!result.is_final && result.one->effort < POP_UTMOST &&
        !attempt->trial->setup->model->space &&
        pop_ball_error(result.value) > GOOD_TO * fmax(unit, fabs(pop_ball_value(result.value)))) {
        PopResult better = pop_settle(attempt, test, POP_UTMOST, POP_UTMOST);
        result = pop_ball_error(better.value) < pop_ball_error(result.value) ? better : result;
    }
    if (arb_is_finite(result.value) && !pop_ball_is_vague(result.value))
        return (PopQuantity){.value = pop_ball_shown(result.value),
                             .error =
                                 pop_ball_error(result.value) +
                                 fabs(pop_ball_value(result.value) - pop_ball_shown(result.value))};
    PopText account = {.arena = attempt->arena};
    pop_add_reasons(&account, test, &result);
    *note = account.length > 0 ? account.bytes : *note;
    return (PopQuantity){.value = (double)NAN, .error = (double)NAN};
}

static void find_index(void *context, size_t item)
{
    Job *job = context;
    Index *index = &job->found.indices[item];
    const PopTest *tests = &job->trial->checks[1 + 2 * item];
    PopAttempt attempt = pop_attempt(job->arenas[item], job->trial, NULL, POP_LISTED_STEPS);
    index->value =
        pop_attempt_case(&attempt, POP_CAREFUL)->inputs[index->parameter->variable.index];
    index->derivative = index->index = (PopQuantity){.value = (double)NAN, .error = (double)NAN};
    if (isnan(job->found.value.value))
        return;
    const char *note = "the formula has a kink or no derivative here";
    index->derivative =
        settle(&attempt, &tests[0], fabs(job->found.value.value / index->value), &note);
    if (isnan(index->derivative.value))
        index->note = note;
    else if (job->found.value.value != 0)
        index->index = settle(&attempt, &tests[1], 1, &index->note);
}

/* Indices that agree to six digits stay in the model's order, whatever their errors. */
static void sort_indices(Sensitivity *found)
{
    for (size_t k = 1; k < found->index_count; k++) {
        Index index = found->indices[k];
        size_t at = k;
        for (; at > 0 && is_larger(index.index.value, found->indices[at - 1].index.value); at--)
            found->indices[at] = found->indices[at - 1];
        found->indices[at] = index;
    }
}

static PopStatus find_indices(Job *job)
{
    Invocation *call = job->call;
    Sensitivity *found = &job->found;
    POP_TRY(pop_subject_setup(call->arena, &job->subject, &job->local, &job->setup, &call->error));
    job->trial = pop_trial_new(job->setup);
    PopCase *one = NULL;
    POP_TRY(open_case(call, job->setup, POP_QUICK, &one));
    PopAttempt attempt = pop_attempt(call->arena, job->trial, NULL, POP_LISTED_STEPS);
    const char *note = "it is undefined or infinite";
    found->value = settle(&attempt, &job->trial->checks[0], 0, &note);
    if (isnan(found->value.value))
        found->note = note;
    if (found->note && found->varied_count == 0)
        return POP_FAIL(&call->error, POP_FAILED, "%.300s has no value: %.1500s", found->expression,
                        note);
    if (found->value.value == 0 && found->varied_count > 0)
        job->cancelled_error = pop_ball_error(
            pop_settle(&attempt, &job->trial->checks[0], POP_ESTIMATED, POP_UTMOST).value);
    job->arenas = POP_NEW(call->arena, PopArena *, found->index_count);
    for (size_t k = 0; k < found->index_count; k++)
        job->arenas[k] = pop_arena_child(call->arena);
    pop_parallel_for(found->index_count, find_index, job);
    sort_indices(found);
    return POP_OK;
}

/* Each name has a stream of its own, so the order of the options does not change the sample. */
static void draw_sample(Job *job)
{
    Sensitivity *found = &job->found;
    size_t width = found->varied_count + 1;
    double *units = POP_NEW(job->call->arena, double, found->samples);
    found->rows = POP_NEW(job->call->arena, double, found->samples *width);
    for (size_t j = 0; j < found->varied_count; j++) {
        const Varied *varied = &found->varied[j];
        bool is_whole = job->subject.study->model.space && pop_same(varied->name, "cells");
        pop_latin_column(pop_mix_text(pop_mix(found->seed), varied->name), units, found->samples);
        for (size_t row = 0; row < found->samples; row++) {
            double value = (1 - units[row]) * varied->range.from + units[row] * varied->range.to;
            value = fmin(fmax(value, varied->range.from), varied->range.to);
            found->rows[row * width + j] = is_whole ? round(value) : value;
        }
    }
}

/* Some rows, in parts of one size that threads take. */
typedef struct {
    const PopTrial *trial;
    const PopBatchPlan *batch;
    double *rows;
    size_t count, width, part;
    PopRowTrouble *troubles;
} Round;

static void compute_part(void *context, size_t item)
{
    const Round *round = context;
    size_t first = item * round->part;
    round->troubles[item].count = 0;
    pop_compute_rows(round->trial, round->batch, round->rows + first * round->width,
                     round->count - first < round->part ? round->count - first : round->part,
                     &round->troubles[item]);
}

static void compute_sample(Job *job, PopSetup *setup)
{
    Sensitivity *found = &job->found;
    Round round = {.trial = pop_trial_new(setup),
                   .width = found->varied_count + 1,
                   .troubles = POP_NEW(job->call->arena, PopRowTrouble, TASKS_PER_ROUND)};
    round.batch = pop_plan_rows(setup, round.trial, found->rows, found->samples, found->samples);
    round.part = round.batch ? pop_batch_size(round.batch) : 1;
    PopRowTrouble all = {0};
    for (size_t done = 0; done < found->samples; done += round.count) {
        size_t most = TASKS_PER_ROUND * round.part;
        round.rows = found->rows + done * round.width;
        round.count = found->samples - done < most ? found->samples - done : most;
        size_t parts = (round.count + round.part - 1) / round.part;
        pop_parallel_for(parts, compute_part, &round);
        for (size_t k = 0; k < parts; k++)
            pop_add_row_trouble(&all, &round.troubles[k]);
        show_progress(done + round.count, found->samples);
    }
    if (all.count > 0)
        found->first_failure = pop_format(job->call->arena, "%s", all.first.message);
}

/* A value that cancels has no size to go by, so its error at the model's own parameters serves. */
static double noise_of(const Job *job, double tolerance)
{
    const Sensitivity *found = &job->found;
    double size = 0;
    for (size_t row = 1; row <= found->samples; row++) {
        double value = found->rows[row * (found->varied_count + 1) - 1];
        size = isfinite(value) ? fmax(size, fabs(value)) : size;
    }
    if (job->global.call_count == 0)
        return 4 * DBL_EPSILON * size;
    return fmax(RUN_NOISE * fmin(tolerance, 1e-9) * size, CANCELLED_NOISE * job->cancelled_error);
}

static PopStatus find_correlations(Job *job)
{
    Invocation *call = job->call;
    Sensitivity *found = &job->found;
    PopCase *one = NULL;
    POP_TRY(open_case(call, job->setup, POP_QUICK, &one));
    double tolerance = one->inputs[POP_TOLERANCE];
    POP_TRY(pop_subject_setup(call->arena, &job->subject, &job->global, &job->setup, &call->error));
    draw_sample(job);
    compute_sample(job, job->setup);
    found->ranks = pop_rank_correlations(call->arena, found->rows, found->samples,
                                         found->varied_count, noise_of(job, tolerance));
    for (size_t j = 0; j < found->varied_count; j++)
        found->varied[j].correlation = found->ranks.items[j];
    return POP_OK;
}

static PopStatus present(Job *job)
{
    Invocation *call = job->call;
    const PopStudy *study = job->subject.study;
    PopText out = {.arena = call->arena};
    PopEvidence brief = {.arena = call->arena};
    show_sensitivity(&job->found, false, &brief);
    if (option_value(call, OPTION_JSON))
        add_sensitivity_json(&out, &job->found);
    else
        pop_terminal_evidence(&out, &brief);
    POP_TRY(flush_output(call, &out));
    if (!option_value(call, OPTION_REPORT))
        return POP_OK;
    PopStudyFindings page = {.file = study->file,
                             .title = study->model.title,
                             .remark = study->remark,
                             .lead = {.arena = call->arena},
                             .overview = {.arena = call->arena}};
    PopSetup *setup = NULL;
    PopClaim *nothing = POP_NEW(call->arena, PopClaim, 1);
    POP_TRY(pop_subject_setup(call->arena, &job->subject, nothing, &setup, &call->error));
    show_sensitivity(&job->found, true, &page.lead);
    pop_describe_study(study, setup, false, &page.overview);
    return write_report(call, &page, 1);
}

static PopStatus run(Invocation *call)
{
    Job job = {.call = call};
    Sensitivity *found = &job.found;
    POP_TRY(open_study(call, &job.subject));
    found->file = job.subject.study->file;
    POP_TRY(read_ranges(&job));
    POP_TRY(read_queries(&job));
    POP_TRY(find_indices(&job));
    if (found->varied_count > 0)
        POP_TRY(find_correlations(&job));
    POP_TRY(present(&job));
    if (found->varied_count > 0 && found->ranks.outcome == POP_TOO_FEW_ROWS)
        return POP_FAIL(&call->error, POP_FAILED,
                        "only %zu of the %zu samples have a value, and %zu are needed",
                        found->ranks.used, found->samples, pop_least_rows(found->varied_count));
    if (found->varied_count > 0 && found->ranks.used < found->samples)
        print_warning(call, pop_format(call->arena, "%zu of the %zu samples are left out",
                                       found->samples - found->ranks.used, found->samples));
    return POP_OK;
}

const Command SENSITIVITY_COMMAND = {
    .name = "sensitivity",
    .options = 1U << OPTION_VARY | 1U << OPTION_SAMPLES | 1U << OPTION_SEED | 1U << OPTION_JSON |
               1U << OPTION_REPORT,
    .least_operands = 2,
    .most_operands = 2,
    .usage = "FILE EXPRESSION [--vary p=FROM:TO]... [--json] [--report DIR]",
    .summary = "Prints the index p/f df/dp of each parameter; with --vary, partial rank "
               "correlations too.",
    .help = "  --vary p=FROM:TO  sample p evenly over this range, in a Latin hypercube "
            "(repeatable)\n"
            "  --samples N       the size of the sample (default: 1000)\n"
            "  --seed N          picks the sample (default: 1)\n"
            "  --json            print everything as JSON, with the sample\n"
            "  --report DIR      draw the bars, and write the tables and the sample as CSV\n"
            "\nExamples:\n"
            "  popcheck sensitivity sir.pop R0\n"
            "  popcheck sensitivity sir.pop 'I(0.1)' --vary beta=80:160 --vary gamma=15:30\n",
    .run = run};
