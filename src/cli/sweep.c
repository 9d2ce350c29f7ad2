#include "cli/cli.h"

#include "base/number.h"
#include "base/threads.h"
#include "harness/account.h"
#include "report/csv.h"

#include <math.h>
#include <string.h>

enum { ROWS_AT_A_TIME = 256, MOST_ROWS = 1000000000 };

typedef struct {
    const PopTrial *trial;
    Grid *grids;
    size_t first;
    /* For each row at hand: the varied values and then the results; and why one is missing. */
    double *cells;
    PopError *troubles;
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

static void compute_row(void *context, size_t item)
{
    const Sweep *sweep = context;
    const PopClaim *query = sweep->trial->claim;
    double *cells = sweep->cells + item * (query->axis_count + query->check_count);
    PopArena *scratch = pop_arena_new();
    PopCoordinate *coordinates = POP_NEW(scratch, PopCoordinate, query->axis_count);
    for (size_t a = query->axis_count, index = sweep->first + item; a-- > 0;
         index /= sweep->grids[a].count) {
        cells[a] = grid_value(sweep->grids[a], index % sweep->grids[a].count);
        if (sweep->trial->bench->model->space && pop_same(query->axes[a].target.name, "cells"))
            cells[a] = round(cells[a]);
        coordinates[a] = (PopCoordinate){.is_value = true, .value = cells[a]};
    }
    PopAttempt attempt = pop_attempt(scratch, sweep->trial, coordinates, POP_LISTED_STEPS);
    sweep->troubles[item].message[0] = '\0';
    for (size_t i = 0; i < query->check_count; i++) {
        const PopTest *test = &sweep->trial->checks[i];
        PopResult result = pop_settle(
            &attempt, test, test->check->is_condition ? POP_ESTIMATED : POP_QUICK, POP_UTMOST);
        bool is_known = test->check->is_condition ? pop_ball_truth(result.value) != POP_UNSURE
                                                  : !pop_ball_is_vague(result.value);
        cells[query->axis_count + i] = is_known ? pop_ball_value(result.value) : (double)NAN;
        if (is_known)
            continue;
        PopText account = {.arena = scratch};
        pop_account_for(&account, test, &result);
        pop_error_set(&sweep->troubles[item], "at %.300s, %.300s: %.1200s",
                      pop_case_text(result.one), test->check->phrase.text,
                      pop_text_string(&account));
    }
    pop_arena_free(scratch);
}

static PopStatus print_rows(Invocation *call, Sweep *sweep, size_t total)
{
    const PopClaim *query = sweep->trial->claim;
    size_t width = query->axis_count + query->check_count;
    PopText out = {.arena = call->arena};
    for (size_t i = 0; i < width; i++) {
        pop_csv_add_field(&out, i < query->axis_count
                                    ? query->axes[i].target.name
                                    : query->checks[i - query->axis_count].phrase.text);
        pop_text_add(&out, i + 1 < width ? "," : "\n");
    }
    size_t troubled = 0;
    PopError first_trouble = {{0}, false};
    for (; sweep->first < total; sweep->first += ROWS_AT_A_TIME) {
        size_t count =
            total - sweep->first < ROWS_AT_A_TIME ? total - sweep->first : ROWS_AT_A_TIME;
        pop_parallel_for(count, compute_row, sweep);
        for (size_t row = 0; row < count; row++)
            for (size_t i = 0; i < width; i++)
                pop_text_format(&out, "%s%c", pop_number_text(sweep->cells[row * width + i]).text,
                                i + 1 == width ? '\n' : ',');
        for (size_t row = 0; row < count; row++)
            if (sweep->troubles[row].message[0] && troubled++ == 0)
                first_trouble = sweep->troubles[row];
        show_progress(total, total);
        POP_TRY(flush_output(call, &out));
        show_progress(sweep->first + count, total);
    }
    if (troubled > 0)
        print_warning(call, pop_format(call->arena,
                                       "%zu row%s nan where a value could not be settled; first %s",
                                       troubled, troubled == 1 ? " has" : "s have",
                                       first_trouble.message));
    return POP_OK;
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
    PopBench *bench = NULL;
    POP_TRY(pop_subject_bench(call->arena, &subject, &query, &bench, &call->error));
    sweep.trial = pop_trial_new(bench);
    sweep.cells =
        POP_NEW(call->arena, double, ROWS_AT_A_TIME *(query.axis_count + query.check_count));
    sweep.troubles = POP_NEW(call->arena, PopError, ROWS_AT_A_TIME);
    return print_rows(call, &sweep, (size_t)total);
}

const Command SWEEP_COMMAND = {
    "sweep",
    1U << OPTION_VARY,
    2,
    SIZE_MAX,
    "FILE --vary p=FROM:TO:COUNT... EXPRESSION...",
    "Prints CSV: the varied names, then the expressions. A condition is 1 or 0.",
    "  --vary p=FROM:TO:COUNT\n"
    "                    COUNT evenly spaced values (repeatable; the last varies fastest)\n"
    "\nExample:\n"
    "  popcheck sweep sir.pop --vary beta=30:150:25 'S(20)' 'stable(endemic)'\n",
    run};
