#include "harness/search.h"

#include "base/number.h"
#include "base/threads.h"

#include <gsl/gsl_qrng.h>
#include <math.h>

enum {
    FORMULA_SAMPLES = 2048,
    MOST_CORNERS = 256,
    /* A round is a fixed number of cases, so that the outcome is the same for any threads. */
    ROUND = 4 * POP_LANES,
    /* Past this many, unsure cases get no more effort: only a witness can change the verdict. */
    MOST_UNSURE = 3,
    DRAWS_PER_SAMPLE = 200,
    MOST_DRAWS = 20000
};

bool pop_axis_is_free(const PopTrial *trial, size_t axis)
{
    return trial->claim->axes[axis].is_interval && !trial->bench->scenario->pins[axis];
}

/* The values of a list, or the two ends of an interval. */
static size_t choices_on(const PopTrial *trial, size_t axis)
{
    return trial->bench->scenario->pins[axis] ? 1 : trial->claim->axes[axis].value_count;
}

static double corner_count(const PopTrial *trial)
{
    double count = 1;
    for (size_t a = 0; a < trial->claim->axis_count; a++)
        count *= (double)choices_on(trial, a);
    return count;
}

double pop_listed_case_count(const PopTrial *trial)
{
    for (size_t a = 0; a < trial->claim->axis_count; a++)
        if (pop_axis_is_free(trial, a))
            return 0;
    return corner_count(trial);
}

static PopCoordinate choose(const PopTrial *trial, size_t axis, size_t choice)
{
    double unit = ((double)choice + 0.5) / (double)choices_on(trial, axis);
    return (PopCoordinate){.unit = pop_axis_is_free(trial, axis) ? (double)choice : unit};
}

PopCoordinate *pop_listed_case(PopArena *arena, const PopTrial *trial, size_t index)
{
    PopCoordinate *coordinates = POP_NEW(arena, PopCoordinate, trial->claim->axis_count);
    for (size_t a = trial->claim->axis_count; a-- > 0;) {
        size_t choices = choices_on(trial, a);
        POP_INVARIANT(choices > 0);
        coordinates[a] = choose(trial, a, index % choices);
        index /= choices;
    }
    return coordinates;
}

PopSearch pop_search_new(PopArena *arena, const PopTrial *trial)
{
    double listed = pop_listed_case_count(trial);
    const PopAxis *dt = trial->bench->scenario->axes[POP_DT];
    bool dt_is_free = dt && pop_axis_is_free(trial, (size_t)(dt - trial->claim->axes));
    bool is_exhaustive = listed > 0 && listed <= POP_MOST_LISTED_CASES;
    return (PopSearch){.trial = trial,
                       .arena = arena,
                       .is_exhaustive = is_exhaustive,
                       .step_budget = is_exhaustive ? POP_LISTED_STEPS
                                      : dt_is_free  ? POP_SAMPLED_DT_STEPS
                                                    : POP_SAMPLED_STEPS,
                       .margin = HUGE_VAL,
                       .is_too_large = listed > POP_MOST_LISTED_CASES};
}

const PopRecord *pop_search_note(PopSearch *search, PopAttempt *attempt, PopTruth admitted,
                                 const PopOutcome *outcome)
{
    const PopClaim *claim = search->trial->claim;
    PopRecord *record = POP_NEW(search->arena, PopRecord, 1);
    *record = (PopRecord){POP_COPY(search->arena, PopCoordinate,
                                   pop_attempt_case(attempt, POP_ESTIMATED)->coordinates,
                                   claim->axis_count),
                          attempt->key.step_budget,
                          admitted,
                          POP_YES,
                          POP_NEW(search->arena, double, claim->check_count),
                          !attempt->has_tied_given,
                          false,
                          NULL};
    const PopCoordinate *lead = pop_attempt_case(attempt, POP_ESTIMATED)->lead;
    record->lead = lead ? POP_COPY(search->arena, PopCoordinate, lead, claim->axis_count) : NULL;
    *POP_APPEND(search->arena, search->records, search->record_count) = record;
    if (admitted == POP_NO)
        return record;
    record->truth =
        outcome->truth == POP_NO && admitted == POP_UNSURE ? POP_UNSURE : outcome->truth;
    double margin = HUGE_VAL;
    for (size_t i = 0; i < claim->check_count; i++) {
        const PopResult *result = &outcome->results[i];
        record->margins[i] = i < outcome->result_count ? result->margin : (double)NAN;
        record->is_rigorous &= result->is_rigorous;
        record->is_truncated |= result->is_truncated;
        margin = fmin(margin, record->margins[i]);
    }
    search->tried += admitted == POP_YES;
    search->truncated += record->is_truncated;
    search->unsure += record->truth == POP_UNSURE;
    if (record->truth == POP_NO && !search->witness)
        search->witness = record;
    if (record->truth == POP_YES && admitted == POP_YES && !search->first_true)
        search->first_true = record;
    if (record->truth == POP_UNSURE && !search->first_unsure)
        search->first_unsure = record;
    if (record->truth == POP_YES && admitted == POP_YES &&
        (!search->tightest || margin < search->margin)) {
        search->tightest = record;
        search->margin = margin;
    }
    return record;
}

typedef struct {
    PopAttempt attempt;
    PopTruth admitted;
    PopOutcome outcome;
} Entry;

static Entry new_entry(const PopSearch *search, const PopCoordinate *coordinates)
{
    return (Entry){
        .attempt = pop_attempt(pop_arena_new(), search->trial, coordinates, search->step_budget)};
}

static const PopRecord *finish(PopSearch *search, Entry *entry)
{
    bool deserves_more = entry->outcome.truth == POP_NO || search->unsure < MOST_UNSURE;
    if (entry->admitted != POP_NO && entry->outcome.truth != POP_YES && deserves_more)
        entry->outcome = pop_attempt_checks(&entry->attempt, POP_UTMOST);
    return pop_search_note(search, &entry->attempt, entry->admitted, &entry->outcome);
}

const PopRecord *pop_search_try(PopSearch *search, const PopCoordinate *coordinates)
{
    Entry entry = new_entry(search, coordinates);
    entry.admitted = pop_attempt_admitted(&entry.attempt);
    if (entry.admitted != POP_NO)
        entry.outcome = pop_attempt_checks(&entry.attempt, POP_ESTIMATED);
    const PopRecord *record = finish(search, &entry);
    pop_arena_free(entry.attempt.arena);
    return record;
}

typedef struct {
    Entry *entries;
    PopAttempt *admitted[ROUND];
    size_t count, admitted_count;
} Round;

static void admit(void *context, size_t item)
{
    Entry *entry = &((Round *)context)->entries[item];
    entry->admitted = pop_attempt_admitted(&entry->attempt);
}

static void screen(void *context, size_t item)
{
    Round *round = context;
    size_t left = round->admitted_count - item * POP_LANES;
    pop_screen_attempts(round->admitted + item * POP_LANES, left < POP_LANES ? left : POP_LANES);
}

static void check(void *context, size_t item)
{
    Entry *entry = &((Round *)context)->entries[item];
    if (entry->admitted != POP_NO)
        entry->outcome = pop_attempt_checks(&entry->attempt, POP_ESTIMATED);
}

static void run_round(PopSearch *search, PopCoordinate *const *cases, size_t count)
{
    Entry entries[ROUND];
    Round round = {.entries = entries, .count = count};
    for (size_t i = 0; i < count; i++)
        entries[i] = new_entry(search, cases[i]);
    pop_parallel_for(count, admit, &round);
    for (size_t i = 0; i < count; i++)
        if (entries[i].admitted != POP_NO)
            round.admitted[round.admitted_count++] = &entries[i].attempt;
    pop_parallel_for((round.admitted_count + POP_LANES - 1) / POP_LANES, screen, &round);
    pop_parallel_for(count, check, &round);
    /* Likely witnesses go first, since one of them spares the rest any more effort. */
    for (int likely = 1; likely >= 0; likely--)
        for (size_t i = 0; i < count && !search->witness; i++)
            if ((entries[i].admitted != POP_NO && entries[i].outcome.truth == POP_NO) == likely &&
                entries[i].attempt.arena) {
                finish(search, &entries[i]);
                pop_arena_free(entries[i].attempt.arena);
                entries[i].attempt.arena = NULL;
            }
    for (size_t i = 0; i < count; i++)
        pop_arena_free(entries[i].attempt.arena);
}

static void try_corners(PopSearch *search, size_t most)
{
    const PopTrial *trial = search->trial;
    double all = corner_count(trial);
    size_t count = (size_t)fmin(all, (double)most);
    PopCoordinate *cases[ROUND];
    for (size_t first = 0; first < count && !search->witness; first += ROUND) {
        size_t size = count - first < ROUND ? count - first : ROUND;
        for (size_t i = 0; i < size; i++) {
            cases[i] = pop_listed_case(search->arena, trial, first + i);
            /* Of too many corners a scattered choice is tried, in which each value still has a
             * turn. */
            for (size_t a = 0; all > (double)most && a < trial->claim->axis_count; a++) {
                size_t choices = choices_on(trial, a);
                cases[i][a] = choose(
                    trial, a, (first + i + pop_mix((first + i) / choices * 64 + a)) % choices);
            }
        }
        run_round(search, cases, size);
    }
}

static void try_usual_values(PopSearch *search)
{
    const PopTrial *trial = search->trial;
    PopCoordinate *coordinates = pop_listed_case(search->arena, trial, 0);
    for (size_t a = 0; a < trial->claim->axis_count; a++) {
        PopExpr usual = trial->bench->scenario->definitions[trial->claim->axes[a].target.inputs[0]];
        if (pop_axis_is_free(trial, a))
            coordinates[a] = (PopCoordinate){.is_value = usual && usual->op == POP_NUMBER,
                                             .unit = 0.5,
                                             .value = usual ? usual->value : 0};
    }
    pop_search_try(search, coordinates);
}

static size_t affordable_samples(const PopTrial *trial)
{
    size_t samples = trial->bench->home ? FORMULA_SAMPLES / 8 : FORMULA_SAMPLES;
    for (size_t k = 0; k < trial->claim->call_count; k++) {
        const PopProbe *probe = &trial->bench->probes[k];
        const PopCheckMethod *method = probe->method;
        size_t own = probe->recipe.method || probe->on_mesh.scheme ? method->samples_with_steps
                                                                   : method->samples_without;
        /* With space, one case of a point has many modes. */
        if (trial->bench->model->space && method == probe->call->function->method)
            own /= probe->on_mesh.scheme ? 16 : 4;
        /* With delay no run has lanes, and a point has many roots. */
        if (trial->bench->past && own > 48)
            own = probe->recipe.method && !method->screen ? 24 : 48 + own / 8;
        /* An implicit scheme has no lanes, and each of its steps costs many explicit ones. */
        if (method->screen && probe->recipe.method && !probe->recipe.method->solved)
            own /= 4;
        samples = own < samples ? own : samples;
    }
    return samples;
}

static void try_sobol_points(PopSearch *search, size_t samples)
{
    size_t axes = search->trial->claim->axis_count;
    size_t wanted = search->tried + samples;
    size_t most_draws = samples * DRAWS_PER_SAMPLE;
    for (size_t i = 0; i < search->trial->claim->given_count; i++)
        if (search->trial->givens[i].call_count > 0 || search->trial->bench->home)
            most_draws = 8 * samples;
    most_draws = most_draws > MOST_DRAWS ? MOST_DRAWS : most_draws;
    gsl_qrng *sequence = gsl_qrng_alloc(gsl_qrng_sobol, (unsigned)axes);
    double *units = POP_NEW(search->arena, double, axes);
    PopCoordinate *cases[ROUND];
    for (size_t draws = 0; draws < most_draws && search->tried < wanted && !search->witness;) {
        size_t size = wanted - search->tried < ROUND ? wanted - search->tried : ROUND;
        for (size_t i = 0; i < size; i++, draws++) {
            gsl_qrng_get(sequence, units);
            cases[i] = POP_NEW(search->arena, PopCoordinate, axes);
            for (size_t a = 0; a < axes; a++)
                cases[i][a].unit = units[a];
        }
        run_round(search, cases, size);
    }
    gsl_qrng_free(sequence);
}

static void follow_leads(PopSearch *search, size_t first)
{
    enum { MOST_LEADS = 16 };
    for (size_t k = first, end = search->record_count, tries = 0;
         k < end && tries < MOST_LEADS && !search->witness; k++) {
        if (search->records[k]->lead) {
            tries++;
            pop_search_try(search, search->records[k]->lead);
        }
    }
}

void pop_search_glance(PopSearch *search)
{
    size_t samples = 4 + affordable_samples(search->trial) / 32;
    if (!search->is_exhaustive) {
        try_usual_values(search);
        try_sobol_points(search, samples);
    }
    if (!search->first_true && !search->witness)
        pop_search_run(search);
}

void pop_search_run(PopSearch *search)
{
    if (search->is_exhaustive) {
        try_corners(search, POP_MOST_LISTED_CASES);
        return;
    }
    size_t samples = affordable_samples(search->trial);
    size_t longest_list = 0;
    for (size_t a = 0; a < search->trial->claim->axis_count; a++)
        longest_list = choices_on(search->trial, a) > longest_list ? choices_on(search->trial, a)
                                                                   : longest_list;
    try_usual_values(search);
    try_corners(search, (samples < MOST_CORNERS ? samples : MOST_CORNERS) + longest_list);
    try_sobol_points(search, samples + 4 * longest_list);
    follow_leads(search, 0);
    size_t followed = search->record_count;
    pop_search_given_edge(search);
    pop_search_descend(search, samples / 8 < 120 ? samples / 8 + 8 : 128);
    follow_leads(search, followed);
    /* If every run was cut short, the closest case is run to its end. */
    if (!search->witness && search->tightest && search->truncated >= search->tried) {
        double budget = search->step_budget;
        search->step_budget = POP_LISTED_STEPS;
        pop_search_try(search, search->tightest->coordinates);
        search->step_budget = budget;
    }
}
