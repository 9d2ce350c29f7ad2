#include "verdict/search/stage.h"

#include "base/threads.h"
#include "base/work.h"

#include <math.h>

enum {
    /* Past this many, unsure cases get no more effort: only a witness can change the verdict. */
    MOST_UNSURE = 3,
    EDGE_BISECTIONS = 20
};

/* A search spends the first whenever its cases allow, and starts no round past the second. */
static const double AMPLE_WORK = 8e8, MOST_WORK = 4e9;
/* A case of extreme size gets this, or some multiple of the costliest ordinary case. */
static const uint64_t EXTREME_WORK = 50000000, EXTREME_MULTIPLE = 4;

PopStage pop_stage(PopSearch *search, double share, size_t least, size_t most)
{
    return (PopStage){.search = search,
                      .share = share,
                      .least = least,
                      .most = most > least ? most : least,
                      .first_work = pop_work_done(),
                      .first_record = search->record_count};
}

bool pop_search_is_over(const PopSearch *search)
{
    /* Lists are tried in full for as long as the claim can still hold. */
    if (search->is_exhaustive && search->unsure == 0)
        return search->witness != NULL;
    return search->witness || (double)(pop_work_done() - search->first_work) > MOST_WORK;
}

size_t pop_stage_room(const PopStage *stage, size_t done)
{
    const PopSearch *search = stage->search;
    double spent = (double)(pop_work_done() - stage->first_work);
    double left = search->is_exhaustive ? HUGE_VAL : stage->share * MOST_WORK - spent;
    if (done >= stage->most || left <= 0 || pop_search_is_over(search))
        return 0;
    double records = (double)(search->record_count - stage->first_record);
    double mean = spent / fmax(records, 1);
    double spare = ceil((stage->share * AMPLE_WORK - spent) / fmax(mean, 1));
    double wanted = fmax((double)stage->least - (double)done, spare);
    /* Rounds start small, since the cost of a case is not known before some have been tried. */
    double safe = 2 + fmin(records, left / fmax(mean, (double)search->costliest));
    return (size_t)fmax(fmin(fmin(wanted, safe), fmin((double)(stage->most - done), POP_ROUND)), 0);
}

size_t pop_free_axis_count(const PopTrial *trial)
{
    size_t count = 0;
    for (size_t a = 0; a < trial->claim->axis_count; a++)
        count += pop_axis_is_free(trial, a);
    return count;
}

PopCoordinate *pop_movable_coordinates(PopArena *arena, const PopTrial *trial,
                                       const PopRecord *record)
{
    size_t axes = trial->claim->axis_count;
    PopCoordinate *coordinates = POP_COPY(arena, PopCoordinate, record->coordinates, axes);
    for (size_t a = 0; a < axes; a++)
        if (pop_axis_is_free(trial, a))
            coordinates[a] = (PopCoordinate){.unit = coordinates[a].unit};
    return coordinates;
}

double pop_objective_at(PopObjective objective, const PopRecord *record)
{
    if (!record || record->admitted != POP_YES || record->truth != POP_YES ||
        (objective.kind == POP_ORDINARY_MARGIN && record->has_extreme_size))
        return HUGE_VAL;
    double margin = (objective.kind == POP_RELATIVE_MARGIN ? record->relative_margins
                                                           : record->margins)[objective.check];
    return isfinite(margin) ? margin : HUGE_VAL;
}

static bool is_beside_edge(const PopAttempt *attempt)
{
    return (attempt->is_beside_premise ||
            (attempt->edge_distance > POP_ON_EDGE && attempt->edge_distance < POP_BESIDE_EDGE)) &&
           pop_free_axis_count(attempt->trial) > 0;
}

static bool has_extreme_size(PopAttempt *attempt)
{
    const PopCase *one = pop_attempt_case(attempt, POP_ESTIMATED);
    for (size_t a = 0; a < attempt->trial->claim->axis_count; a++)
        if (pop_axis_is_free(attempt->trial, a) &&
            pop_coordinate_extremity(&one->coordinates[a]) != 0)
            return true;
    return false;
}

static bool is_extreme(PopAttempt *attempt)
{
    return has_extreme_size(attempt) || is_beside_edge(attempt);
}

static void tally(PopSearch *search, const PopRecord *record, double margin)
{
    bool is_true = record->truth == POP_YES && record->admitted == POP_YES;
    search->tried += record->admitted == POP_YES;
    search->truncated += record->is_truncated;
    if (record->truth == POP_NO && !search->witness)
        search->witness = record;
    if (is_true && !search->first_true)
        search->first_true = record;
    if (record->truth == POP_UNSURE && !record->is_past_span) {
        /* One of ordinary size tells more. */
        if (!search->first_unsure ||
            (pop_is_extreme(search->first_unsure) && !pop_is_extreme(record)))
            search->first_unsure = record;
        ++*(pop_is_extreme(record) ? &search->unsure_extremes : &search->unsure);
    }
    if (is_true && !record->is_past_span && (!search->tightest || margin < search->margin)) {
        search->tightest = record;
        search->margin = margin;
    }
}

const PopRecord *pop_search_note(PopSearch *search, PopAttempt *attempt, PopTruth admitted,
                                 const PopOutcome *outcome)
{
    const PopClaim *claim = search->trial->claim;
    const PopCase *one = pop_attempt_case(attempt, POP_ESTIMATED);
    PopArena *arena = search->arena;
    PopRecord *record = POP_NEW(arena, PopRecord, 1);
    *record = (PopRecord){
        .coordinates = POP_COPY(arena, PopCoordinate, one->coordinates, claim->axis_count),
        .step_budget = attempt->key.step_budget,
        .admitted = admitted,
        .truth = POP_YES,
        .margins = POP_NEW(arena, double, claim->check_count),
        .relative_margins = POP_NEW(arena, double, claim->check_count),
        .is_asked = POP_NEW(arena, bool, claim->check_count),
        .is_rigorous = !attempt->has_tied_given,
        .has_extreme_size = !attempt->is_undefined && one->is_on_axes && has_extreme_size(attempt),
        .is_beside_edge = !attempt->is_undefined && is_beside_edge(attempt),
        .lead = one->lead ? POP_COPY(arena, PopCoordinate, one->lead, claim->axis_count) : NULL,
        .is_on_axes = one->is_on_axes};
    for (size_t a = 0; a < claim->axis_count; a++)
        record->is_past_span |= fabs(record->coordinates[a].unit - 0.5) > 0.5;
    *POP_APPEND(arena, search->records, search->record_count) = record;
    if (admitted == POP_NO)
        return record;
    record->truth =
        outcome->truth == POP_NO && admitted == POP_UNSURE ? POP_UNSURE : outcome->truth;
    double margin = HUGE_VAL;
    for (size_t i = 0; i < claim->check_count; i++) {
        const PopResult *result = &outcome->results[i];
        bool is_run = i < outcome->result_count;
        record->margins[i] = is_run ? result->margin : (double)NAN;
        record->relative_margins[i] = is_run ? result->relative_margin : (double)NAN;
        record->is_asked[i] = is_run && !result->unmet;
        record->is_rigorous &= result->is_rigorous;
        record->is_truncated |= result->is_truncated;
        margin = fmin(margin, record->margins[i]);
    }
    tally(search, record, margin);
    return record;
}

bool pop_search_has_met(const PopSearch *search, size_t check)
{
    for (size_t i = 0; i < search->record_count; i++)
        if (search->records[i]->is_asked[check])
            return true;
    return false;
}

typedef struct {
    const PopSearch *search;
    PopCandidate *candidate;
    PopAttempt attempt;
    PopTruth admitted;
    PopOutcome outcome;
    uint64_t work;
} Entry;

static void start(Entry *entry, const PopCoordinate *coordinates)
{
    const PopTrial *trial = entry->search->trial;
    PopArena *arena = pop_arena_new();
    coordinates = POP_COPY(arena, PopCoordinate, coordinates, trial->claim->axis_count);
    pop_arena_free(entry->attempt.arena);
    entry->attempt = pop_attempt(arena, trial, coordinates, entry->search->step_budget);
    entry->admitted = pop_attempt_admitted(&entry->attempt);
}

static void start_between(Entry *entry, PopCoordinate *room, double share)
{
    const PopCandidate *candidate = entry->candidate;
    for (size_t a = 0; a < entry->search->trial->claim->axis_count; a++) {
        double from = candidate->anchor->coordinates[a].unit;
        if (pop_axis_is_free(entry->search->trial, a))
            room[a].unit = from + share * (candidate->coordinates[a].unit - from);
    }
    start(entry, room);
}

static bool misses_premise(Entry *entry)
{
    return entry->candidate->check && !pop_attempt_meets(&entry->attempt, entry->candidate->check);
}

static void move_to_edge(Entry *entry)
{
    PopArena *scratch = pop_arena_new();
    PopCoordinate *room =
        pop_movable_coordinates(scratch, entry->search->trial, entry->candidate->anchor);
    double inside = 0;
    double outside = 1;
    for (int i = 0; i < EDGE_BISECTIONS; i++) {
        double middle = (inside + outside) / 2;
        start_between(entry, room, middle);
        *(entry->admitted == POP_YES && !misses_premise(entry) ? &inside : &outside) = middle;
    }
    /* One more bracket's width inside, so that the case is never a hair from the edge by chance. */
    start_between(entry, room, fmax(2 * inside - outside, 0));
    pop_arena_free(scratch);
}

static void run_checks(Entry *entry, PopEffort last)
{
    uint64_t before = pop_work_done();
    uint64_t allowed = EXTREME_WORK + EXTREME_MULTIPLE * entry->search->costliest;
    bool is_confirming = last > POP_ESTIMATED && entry->outcome.truth == POP_NO;
    bool is_limited = is_extreme(&entry->attempt) && !is_confirming;
    uint64_t outer = pop_work_limit(is_limited ? allowed : UINT64_MAX);
    entry->outcome = pop_attempt_checks(&entry->attempt, last);
    pop_work_unlimit(outer);
    entry->work += pop_work_done() - before;
}

typedef struct {
    Entry entries[POP_ROUND];
    PopAttempt *admitted[POP_ROUND];
    size_t admitted_count;
} Round;

static void admit(void *context, size_t item)
{
    Entry *entry = &((Round *)context)->entries[item];
    start(entry, entry->candidate->coordinates);
    if (entry->candidate->anchor && (entry->admitted == POP_NO || misses_premise(entry)))
        move_to_edge(entry);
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
        run_checks(entry, POP_ESTIMATED);
}

/* Branches are followed in doubles. At extreme sizes, to find no special point on one does not show
 * that there is none. */
static bool rests_on_absence(const Entry *entry)
{
    const PopTrial *trial = entry->search->trial;
    const PopTest *test = &trial->checks[entry->outcome.culprit];
    const PopCase *one = entry->outcome.results[entry->outcome.culprit].one;
    for (size_t k = 0; k < test->call_count; k++) {
        const PopCall *call = &trial->claim->calls[test->calls[k]];
        if (call->parameter && arb_is_zero(pop_case_slot(one, call->exists)))
            return true;
    }
    return false;
}

/* No change of scale or effort gives a value to what has none. */
static bool is_undefined(const Entry *entry)
{
    const PopTrial *trial = entry->search->trial;
    const PopTest *test = &trial->checks[entry->outcome.culprit];
    const PopResult *result = &entry->outcome.results[entry->outcome.culprit];
    size_t n = trial->setup->layout.states;
    for (size_t k = 0; k < test->call_count; k++) {
        const PopPoint *point = trial->claim->calls[test->calls[k]].point;
        arb_srcptr at = point ? pop_case_values(result->one, point->coordinates, n) : NULL;
        for (size_t i = 0; at && i < n; i++)
            if (pop_ball_is_undefined(at + i))
                return true;
    }
    return test->call_count == 0 && pop_ball_is_undefined(result->value);
}

static void finish(PopSearch *search, Entry *entry)
{
    bool is_open = entry->admitted != POP_NO && entry->outcome.truth != POP_YES;
    if (is_open && (entry->outcome.truth == POP_NO || search->unsure < MOST_UNSURE))
        run_checks(entry, POP_UTMOST);
    if (is_open && entry->outcome.truth == POP_NO && is_extreme(&entry->attempt) &&
        rests_on_absence(entry))
        entry->outcome.truth = POP_UNSURE;
    entry->attempt.is_undefined =
        is_open && entry->outcome.truth == POP_UNSURE && is_undefined(entry);
    const PopRecord *record = entry->candidate->record =
        pop_search_note(search, &entry->attempt, entry->admitted, &entry->outcome);
    if (!pop_is_extreme(record) && entry->work > search->costliest)
        search->costliest = entry->work;
}

static bool is_settled_true(const Entry *entry)
{
    return entry->admitted == POP_NO || entry->outcome.truth == POP_YES;
}

void pop_search_round(PopSearch *search, PopCandidate *candidates, size_t count)
{
    Round round;
    round.admitted_count = 0;
    Entry *entries = round.entries;
    for (size_t i = 0; i < count; i++)
        entries[i] = (Entry){.search = search, .candidate = &candidates[i]};
    pop_parallel_for(count, admit, &round);
    for (size_t i = 0; i < count; i++)
        if (entries[i].admitted != POP_NO)
            round.admitted[round.admitted_count++] = &entries[i].attempt;
    if (round.admitted_count > 1)
        pop_parallel_for((round.admitted_count + POP_LANES - 1) / POP_LANES, screen, &round);
    pop_parallel_for(count, check, &round);
    /* Likely witnesses go first, since one of them spares the rest any more effort. */
    for (int likely = 1; likely >= 0; likely--) {
        for (Entry *entry = entries; entry < entries + count && !search->witness; entry++) {
            bool is_likely = entry->admitted != POP_NO && entry->outcome.truth == POP_NO;
            if (is_likely != likely || entry->candidate->record)
                continue;
            /* Past the budget, a case that needs more effort stays unsure. */
            if (!is_settled_true(entry) && search->first_unsure && pop_search_is_over(search)) {
                entry->outcome.truth = POP_UNSURE;
                entry->candidate->record =
                    pop_search_note(search, &entry->attempt, entry->admitted, &entry->outcome);
            } else {
                finish(search, entry);
            }
        }
    }
    for (size_t i = 0; i < count; i++)
        pop_arena_free(entries[i].attempt.arena);
}

const PopRecord *pop_search_try(PopSearch *search, const PopCoordinate *coordinates)
{
    PopCandidate candidate = {.coordinates = coordinates};
    pop_search_round(search, &candidate, 1);
    return candidate.record;
}
