#include "cli/cli.h"

#include "base/number.h"
#include "base/threads.h"
#include "cli/shard.h"
#include "report/text/csv.h"
#include "verdict/rows.h"

#include <math.h>

enum { ROWS_PER_ROUND = 256, BATCHES_PER_ROUND = 8, MOST_ROWS = 1000000000 };

/* Some rows that one thread computes and prints into memory. */
typedef struct {
    size_t first, count;
    PopText text;
    PopRowTrouble trouble;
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

static void run_task(void *context, size_t item)
{
    const Sweep *sweep = context;
    Task *task = &sweep->tasks[item];
    double *cells = POP_NEW(task->text.arena, double, task->count * sweep->width);
    for (size_t row = 0; row < task->count; row++)
        set_axes(sweep, task->first + row, cells + row * sweep->width);
    pop_compute_rows(sweep->trial, sweep->batch, cells, task->count, &task->trouble);
    for (size_t row = 0; row < task->count; row++, cells += sweep->width) {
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
    PopRowTrouble all = {0};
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
            pop_add_row_trouble(&all, &task->trouble);
            pop_arena_free(task->text.arena);
        }
        show_progress(end, end);
        POP_TRY(flush_output(call, out));
        show_progress(next - first, end - first);
    }
    if (all.count > 0)
        print_warning(call,
                      pop_format(call->arena,
                                 "%zu row%s nan where a value could not be settled; first %s",
                                 all.count, all.count == 1 ? " has" : "s have", all.first.message));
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
    double *cells = POP_NEW(call->arena, double, sweep->width);
    set_axes(sweep, 0, cells);
    sweep->batch = pop_plan_rows(setup, sweep->trial, cells, total, end - first);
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
