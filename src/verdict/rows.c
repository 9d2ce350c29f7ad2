#include "verdict/rows.h"

#include "harness/bifurcation/checks.h"
#include "verdict/reasons.h"
#include "verdict/run_value.h"

#include <math.h>

/* A table of fewer rows takes each the ordinary way. */
enum { LEAST_BATCHED = 64 };

static PopAttempt attempt_at(PopArena *arena, const PopTrial *trial, const double *cells)
{
    PopCoordinate *coordinates = POP_NEW(arena, PopCoordinate, trial->claim->axis_count);
    for (size_t a = 0; a < trial->claim->axis_count; a++)
        coordinates[a] = (PopCoordinate){.is_value = true, .value = cells[a]};
    return pop_attempt(arena, trial, coordinates, POP_LISTED_STEPS);
}

static void compute_row(const PopTrial *trial, double *cells, PopRowTrouble *trouble)
{
    const PopClaim *query = trial->claim;
    PopArena *scratch = pop_arena_new();
    PopAttempt attempt = attempt_at(scratch, trial, cells);
    bool is_troubled = false;
    for (size_t i = 0; i < query->check_count; i++) {
        const PopTest *test = &trial->checks[i];
        bool is_known = true;
        PopResult result =
            !test->check->is_condition && pop_reads_run(trial, test)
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
        if (is_known || trouble->count > 0)
            continue;
        PopText account = {.arena = scratch};
        pop_add_reasons(&account, test, &result);
        pop_error_set(&trouble->first, "at %.300s, %.300s: %.1200s", pop_case_text(result.one),
                      test->check->phrase.text, pop_text_string(&account));
    }
    trouble->count += is_troubled;
    pop_arena_free(scratch);
}

const PopBatchPlan *pop_plan_rows(PopSetup *setup, const PopTrial *trial, const double *first,
                                  size_t total, size_t count)
{
    if (total < LEAST_BATCHED || setup->model->space)
        return NULL;
    PopAttempt attempt = attempt_at(setup->arena, trial, first);
    return pop_batch_plan(setup, trial, pop_attempt_case(&attempt, POP_QUICK), (double)count);
}

void pop_compute_rows(const PopTrial *trial, const PopBatchPlan *batch, double *cells, size_t count,
                      PopRowTrouble *trouble)
{
    PopArena *scratch = pop_arena_new();
    bool *is_lost = POP_NEW(scratch, bool, count);
    if (batch)
        pop_run_batch(batch, cells, count, is_lost);
    size_t width = trial->claim->axis_count + trial->claim->check_count;
    for (size_t row = 0; row < count; row++)
        if (!batch || is_lost[row])
            compute_row(trial, cells + row * width, trouble);
    pop_arena_free(scratch);
}

void pop_add_row_trouble(PopRowTrouble *all, const PopRowTrouble *later)
{
    if (all->count == 0)
        all->first = later->first;
    all->count += later->count;
}
