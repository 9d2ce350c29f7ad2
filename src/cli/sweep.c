#include "cli/cli.h"

#include "base/number.h"
#include "base/threads.h"
#include "cli/shard.h"
#include "harness/bifurcation/checks.h"
#include "report/text/csv.h"
#include "verdict/batch.h"
#include "verdict/reasons.h"
#include "verdict/run_value.h"

#include <math.h>

/* A sweep of fewer rows than LEAST_BATCHED takes each the ordinary way. */
enum { ROWS_PER_ROUND = 256, BATCHES_PER_ROUND = 8, LEAST_BATCHED = 64, MOST_ROWS = 1000000000 };

/* Some rows that one thread computes and prints into memory. */
typedef struct {
    size_t first, count;
    PopText text;
    size_t troubled;
    PopError first_trouble;
} Task;

typedef struct {
    const PopTrial *trial;
    const PopBatchPlan *batch;
    Grid *grids;
    /* The varied values and the results. */
    size_t width;
    Task *tasks;
} Sweep;

static double grid_value(Grid grid, size_t index)
{
    if (index == 0 || index + 1 == grid.count)
        return index == 0 ? grid.from : grid.to;
    long double share = (long double)index / (long double)(grid.count - 1);
    double value = (double)((1 - share) * (long double)grid.from + share * (long double)grid.to);
    /* The grid from 0.1 to 0.5 holds 0.3, and not its neighbour among the doubles. */
    double size = fmax(fabs(grid.from), fabs(grid.to));
    double rounded = fabs(value) < 1e-15 * size ? 0 : pop_round_to_digits(value, 13);
    return fabs(rounded - value) <= 4e-16 * size ? rounded : value;
}

static void set_axes(const Sweep *sweep, size_t index, double *cells)
{
    const PopClaim *query = sweep->trial->claim;
    for (size_t a = query->axis_count; a-- > 0; index /= sweep->grids[a].count) {
        cells[a] = grid_value(sweep->grids[a], index % sweep->grids[a].count);
        if (sweep->trial->setup->model->space && pop_same(query->axes[a].target.name, "cells"))
            cells[a] = round(cells[a]);
    }
}

static PopAttempt attempt_at(PopArena *arena, const Sweep *sweep, const double *cells)
{
    PopCoordinate *coordinates = POP_NEW(arena, PopCoordinate, sweep->trial->claim->axis_count);
    for (size_t a = 0; a < sweep->trial->claim->axis_count; a++)
        coordinates[a] = (PopCoordinate){.is_value = true, .value = cells[a]};
    return pop_attempt(arena, sweep->trial, coordinates, POP_LISTED_STEPS);
}

static void compute_row(const Sweep *sweep, Task *task, double *cells)
{
    const PopClaim *query = sweep->trial->claim;
    PopArena *scratch = pop_arena_new();
    PopAttempt attempt = attempt_at(scratch, sweep, cells);
    bool is_troubled = false;
    for (size_t i = 0; i < query->check_count; i++) {
        const PopTest *test = &sweep->trial->checks[i];
        bool is_known = true;
        PopResult result =
            !test->check->is_condition && pop_reads_run(sweep->trial, test)
                ? pop_settle_digits(&attempt, test, &is_known)
                : pop_settle(&attempt, test, test->check->is_condition ? POP_ESTIMATED : POP_QUICK,
                             POP_UTMOST);
        is_known &= pop_is_settled(test, result.value);
        cells[query->axis_count + i] = is_known ? pop_ball_value(result.value) : (double)NAN;
        /* An exponent that does not exist means that the orbit has escaped, which is worth a word.
         */
        for (size_t k = 0; k < test->call_count && isnan(cells[query->axis_count + i]); k++)
            is_known &= query->calls[test->calls[k]].function->method != &POP_CHECK_LYAPUNOV;
        is_troubled |= !is_known;
        if (is_known || task->troubled > 0)
            continue;
        PopText account = {.arena = scratch};
        pop_add_reasons(&account, test, &result);
        pop_error_set(&task->first_trouble, "at %.300s, %.300s: %.1200s", pop_case_text(result.one),
                      test->check->phrase.text, pop_text_string(&account));
    }
    task->troubled += is_troubled;
    pop_arena_free(scratch);
}

static void run_task(void *context, size_t item)
{
    const Sweep *sweep = context;
    Task *task = &sweep->tasks[item];
    double *cells = POP_NEW(task->text.arena, double, task->count * sweep->width);
    bool *is_lost = POP_NEW(task->text.arena, bool, task->count);
    for (size_t row = 0; row < task->count; row++)
        set_axes(sweep, task->first + row, cells + row * sweep->width);
    if (sweep->batch)
        pop_run_batch(sweep->batch, cells, task->count, is_lost);
    for (size_t row = 0; row < task->count; row++, cells += sweep->width) {
        if (!sweep->batch || is_lost[row])
            compute_row(sweep, task, cells);
        for (size_t i = 0; i < sweep->width; i++) {
            pop_text_add(&task->text, pop_number_text(cells[i]).text);
            pop_text_add(&task->text, i + 1 == sweep->width ? "\n" : ",");
        }
    }
}

static void add_header(PopText *out, const PopClaim *query)
{
    size_t width = query->axis_count + query->check_count;
    for (size_t i = 0; i < width; i++) {
        pop_csv_add_field(out, i < query->axis_count
                                   ? query->axes[i].target.name
                                   : query->checks[i - query->axis_count].phrase.text);
        pop_text_add(out, i + 1 < width ? "," : "\n");
    }
}

static PopStatus print_rows(Invocation *call, Sweep *sweep, size_t first, size_t end, PopText *out)
{
    size_t most_tasks = sweep->batch ? BATCHES_PER_ROUND * pop_thread_count() : ROWS_PER_ROUND;
    size_t size = sweep->batch ? pop_batch_size(sweep->batch) : 1;
    Task all = {0};
    sweep->tasks = POP_NEW(call->arena, Task, most_tasks);
    for (size_t next = first; next < end;) {
        size_t count = 0;
        for (; count < most_tasks && next < end; next += sweep->tasks[count++].count)
            sweep->tasks[count] = (Task){.first = next,
                                         .count = end - next < size ? end - next : size,
                                         .text = {.arena = pop_arena_new()}};
        pop_parallel_for(count, run_task, sweep);
        for (const Task *task = sweep->tasks; task < sweep->tasks + count; task++) {
            pop_text_add(out, task->text.bytes);
            if (all.troubled == 0)
                all.first_trouble = task->first_trouble;
            all.troubled += task->troubled;
            pop_arena_free(task->text.arena);
        }
        show_progress(end, end);
        POP_TRY(flush_output(call, out));
        show_progress(next - first, end - first);
    }
    if (all.troubled > 0)
        print_warning(call, pop_format(call->arena,
                                       "%zu row%s nan where a value could not be settled; first %s",
                                       all.troubled, all.troubled == 1 ? " has" : "s have",
                                       all.first_trouble.message));
    return flush_output(call, out);
}

/* A shard takes rows that follow each other. */
static PopStatus print_share(Invocation *call, Sweep *sweep, const PopSubject *subject,
                             PopSetup *setup, size_t total)
{
    Shard shard;
    PopText out = {.arena = call->arena};
    POP_TRY(parse_shard(call, &shard));
    size_t first = shard.count > 0 ? total * (shard.number - 1) / shard.count : 0;
    size_t end = shard.count > 0 ? total * shard.number / shard.count : total;
    if (shard.count > 0) {
        json_t *label = shard_label(call, shard, subject, 1);
        json_object_set_new(label, "rows", json_integer((json_int_t)(end - first)));
        char line[256] = {0};
        json_dumpb(label, line, sizeof line - 1, 0);
        json_decref(label);
        pop_text_format(&out, SHARD_MARK "%s\n", line);
    }
    add_header(&out, sweep->trial->claim);
    if (total >= LEAST_BATCHED && !setup->model->space) {
        double *cells = POP_NEW(call->arena, double, sweep->width);
        set_axes(sweep, 0, cells);
        PopAttempt attempt = attempt_at(call->arena, sweep, cells);
        sweep->batch = pop_batch_plan(setup, sweep->trial, pop_attempt_case(&attempt, POP_QUICK),
                                      (double)(end - first));
    }
    return print_rows(call, sweep, first, end, &out);
}

static PopStatus run(Invocation *call)
{
    const Words *varied = &call->options[OPTION_VARY];
    if (varied->count == 0)
        return POP_FAIL(&call->error, POP_BAD_INPUT, "sweep needs --vary NAME=FROM:TO:COUNT");
    PopSubject subject;
    POP_TRY(open_study(call, &subject));
    PopClaim query = {0};
    Sweep sweep = {.grids = POP_NEW(call->arena, Grid, varied->count)};
    double total = 1;
    for (size_t a = 0; a < varied->count; a++) {
        POP_TRY(
            add_varied(call, &subject, varied->items[a], true, MOST_ROWS, &query, &sweep.grids[a]));
        total *= (double)sweep.grids[a].count;
    }
    if (total > MOST_ROWS)
        return POP_FAIL(&call->error, POP_BAD_INPUT, "the sweep has %g rows; the limit is %d",
                        total, MOST_ROWS);
    for (size_t i = 1; i < call->operands.count; i++)
        POP_TRY(pop_read_query(subject.reader, "expression", call->operands.items[i], false, &query,
                               &call->error));
    PopSetup *setup = NULL;
    POP_TRY(pop_subject_setup(call->arena, &subject, &query, &setup, &call->error));
    sweep.trial = pop_trial_new(setup);
    sweep.width = query.axis_count + query.check_count;
    return print_share(call, &sweep, &subject, setup, (size_t)total);
}

const Command SWEEP_COMMAND = {
    "sweep",
    1U << OPTION_VARY | 1U << OPTION_SHARD,
    2,
    SIZE_MAX,
    "FILE --vary p=FROM:TO:COUNT... EXPRESSION... [--shard K/N]",
    "Prints CSV: the varied names, then the expressions. A condition is 1 or 0.",
    "  --vary p=FROM:TO:COUNT\n"
    "                    COUNT evenly spaced values (repeatable; the last varies fastest)\n"
    "  --shard K/N       compute the Kth of N parts of the rows, for 'popcheck merge'\n"
    "\nExample:\n"
    "  popcheck sweep sir.pop --vary beta=30:150:25 'S(20)' 'stable(endemic)'\n",
    run};
