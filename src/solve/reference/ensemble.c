#include "solve/reference/ensemble.h"

#include "eval/formulas.h"
#include "eval/loop.h"
#include "solve/reference/ensemble_limiter.h"
#include "solve/reference/tableau.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { LANES = 64, MOST_ATTEMPTS = 30000, LEAST_STEPS = 40, MOST_STATES = 200 };

/* One case in this many is always run again as a twin. */
enum { SENTINEL_SPACING = 32 };

static const double SINKING = 1e-200, TIGHTEST = 1e-13, SHORTEST = 1e-11;
/* A state that moves by a smaller share of itself in a step is about to stick. */
static const double AT_REST = 1e-10;
/* A twin's tolerance is so many times the run's. It agrees if its gaps are no larger shares of the
 * states than AGREED or so many tolerances. */
static const double LOOSER = 4, AGREED = 1e-5, AGREED_TOLERANCES = 1e3;

typedef struct {
    size_t stage;
    double weight;
} Term;

struct PopEnsemblePlan {
    const PopFlow *flow;
    PopLoopPlan *rates;
    bool reads_time;
    PopTableau tableau;
    /* Its weights that are not 0. */
    Term terms[POP_PAIR_STAGES + 2][POP_PAIR_STAGES];
    size_t term_counts[POP_PAIR_STAGES + 2];
};

typedef double Lanes[LANES];

typedef struct {
    const PopEnsemblePlan *plan;
    size_t n;
    PopFrame *cases, *frame;
    bool *is_lost, *has_rested;
    bool is_twin;
    PopLoop *loop;
    PopEnsembleLimiter *limiter;
    /* For each state; the slopes for each state and stage. */
    Lanes *y, *stage, *error, *slopes;
    double **targets;
    /* An idle lane has steps of length 0. */
    _Alignas(POP_VECTOR * sizeof(double)) Lanes time, end, length, ideal, tolerance, attempts,
        smallest, rests;
    size_t members[LANES], next, busy;
} Ensemble;

const PopEnsemblePlan *pop_ensemble_plan(PopArena *arena, const PopFlow *flow)
{
    PopEnsemblePlan *plan = POP_NEW(arena, PopEnsemblePlan, 1);
    if (flow->past || flow->model->event_count > 0 ||
        flow->clock.count + flow->triggers.count > 0 || flow->layout.states > MOST_STATES ||
        !pop_read_tableau(&plan->tableau))
        return NULL;
    for (size_t row = 0; row < POP_PAIR_STAGES + 2; row++)
        for (size_t stage = 0; stage < POP_PAIR_STAGES; stage++)
            if (plan->tableau.weights[row][stage] != 0)
                plan->terms[row][plan->term_counts[row]++] =
                    (Term){stage, plan->tableau.weights[row][stage]};
    for (size_t at = 0; at < flow->rates->count; at++)
        plan->reads_time |= pop_uses(flow->rates->instructions[at].node, POP_TIME);
    plan->flow = flow;
    plan->rates = pop_loop_plan(arena, flow->rates, NULL);
    return plan;
}

typedef double Vector __attribute__((vector_size(POP_VECTOR * sizeof(double)), may_alias));

enum { VECTORS = LANES / POP_VECTOR };

/* result = base + length * (a row of the table . slopes) for each state. The sums stay in
 * registers. */
static inline __attribute__((always_inline)) void combine(const Ensemble *ensemble, size_t row,
                                                          Lanes *base, Lanes *result)
{
    const Term *terms = ensemble->plan->terms[row];
    const Term *end = terms + ensemble->plan->term_counts[row];
    const Vector *length = (const Vector *)ensemble->length;
    for (size_t i = 0; i < ensemble->n; i++) {
        Vector sums[VECTORS];
#pragma GCC unroll 8
        for (size_t v = 0; v < VECTORS; v++)
            sums[v] = (Vector){0};
        for (const Term *term = terms; term < end; term++) {
            const Vector *slope =
                (const Vector *)ensemble->slopes[i * POP_PAIR_STAGES + term->stage];
#pragma GCC unroll 8
            for (size_t v = 0; v < VECTORS; v++)
                sums[v] += term->weight * slope[v];
        }
#pragma GCC unroll 8
        for (size_t v = 0; v < VECTORS; v++)
            ((Vector *)result[i])[v] =
                base ? ((const Vector *)base[i])[v] + length[v] * sums[v] : length[v] * sums[v];
    }
}

/* About x^(-1/8), within 7%, from the bits of x. A step's length needs no more. */
static inline double eighth_root_inverse(double x)
{
    static const uint64_t one = (uint64_t)1023 << 52U;
    uint64_t bits = 0;
    memcpy(&bits, &x, sizeof bits);
    bits = one + one / 8 - bits / 8;
    memcpy(&x, &bits, sizeof bits);
    return x;
}

static inline double larger(double a, double b)
{
    return a > b ? a : b;
}

static inline double smaller(double a, double b)
{
    return a < b ? a : b;
}

/* Takes or refuses each lane's step as the reference solver would. Returns how many have ended. */
static inline __attribute__((always_inline)) size_t control(Ensemble *restrict ensemble)
{
    Lanes excess = {0};
    const Lanes *restrict trial = (const Lanes *)ensemble->stage;
    const Lanes *restrict error = (const Lanes *)ensemble->error;
    Lanes *restrict y = ensemble->y;
    for (size_t i = 0; i < ensemble->n; i++) {
#pragma omp simd
        for (size_t lane = 0; lane < LANES; lane++) {
            double size = larger(fabs(y[i][lane]), fabs(trial[i][lane]));
            double share = fabs(error[i][lane]) / (ensemble->tolerance[lane] * size + DBL_MIN);
            excess[lane] =
                larger(excess[lane], ((share < DBL_MAX) & (size < DBL_MAX)) ? share : DBL_MAX);
        }
    }
    for (size_t i = 0; i < ensemble->n; i++) {
#pragma omp simd
        for (size_t lane = 0; lane < LANES; lane++) {
            double motion = fabs(trial[i][lane] - y[i][lane]);
            ensemble->rests[lane] += ((motion > 0) & (motion < AT_REST * fabs(y[i][lane]))) ? 1 : 0;
            y[i][lane] = excess[lane] <= 1 ? trial[i][lane] : y[i][lane];
            ensemble->smallest[lane] =
                smaller(ensemble->smallest[lane], y[i][lane] == 0 ? 1 : fabs(y[i][lane]));
        }
    }
    /* The step that would just have met the tolerance. Where that is falling it is taken to go on
     * falling, after Gustafsson, which spares most of the refusals. In one loop with the rest, the
     * compiler would turn the choices into branches. */
    Lanes ideal;
    Lanes trend;
#pragma omp simd
    for (size_t lane = 0; lane < LANES; lane++)
        ideal[lane] = smaller(eighth_root_inverse(excess[lane]), 5);
#pragma omp simd
    for (size_t lane = 0; lane < LANES; lane++)
        trend[lane] = smaller(ideal[lane] * ensemble->length[lane] / ensemble->ideal[lane], 1);
#pragma omp simd
    for (size_t lane = 0; lane < LANES; lane++) {
        double kept = ensemble->ideal[lane];
        double met = ideal[lane] * ensemble->length[lane];
        ensemble->ideal[lane] = excess[lane] > 1 ? kept : met;
        ideal[lane] *= 0.85 * larger(trend[lane], excess[lane] > 1);
    }
    size_t ended = 0;
#pragma omp simd reduction(+ : ended)
    for (size_t lane = 0; lane < LANES; lane++) {
        double length = ensemble->length[lane];
        double end = ensemble->end[lane];
        double factor = larger(ideal[lane], 0.2);
        double left = end - ensemble->time[lane];
        double time = excess[lane] > 1 ? ensemble->time[lane]
                      : length >= left ? end
                                       : ensemble->time[lane] + length;
        double next = smaller(length * factor, end / LEAST_STEPS);
        ensemble->time[lane] = time;
        ensemble->length[lane] = 1.01 * next >= end - time ? end - time : next;
        ensemble->attempts[lane] =
            ((next < SHORTEST * end) & (time < end)) ? MOST_ATTEMPTS : ensemble->attempts[lane] + 1;
        ended += (length > 0) & ((time == end) | (ensemble->attempts[lane] >= MOST_ATTEMPTS) |
                                 (ensemble->smallest[lane] < SINKING));
    }
    return ended;
}

POP_FOR_EACH_PROCESSOR
static size_t attempt_step(Ensemble *ensemble)
{
    double *restrict times = pop_frame_slot(ensemble->frame, POP_TIME_SLOT);
    for (size_t stage = 0; stage < POP_PAIR_STAGES; stage++) {
        double share = ensemble->plan->tableau.times[stage];
        combine(ensemble, stage, ensemble->y, ensemble->stage);
        if (ensemble->plan->reads_time)
#pragma omp simd
            for (size_t lane = 0; lane < LANES; lane++)
                times[lane] = ensemble->time[lane] + share * ensemble->length[lane];
        pop_loop_run(ensemble->loop, LANES, ensemble->targets + stage * ensemble->n);
    }
    combine(ensemble, POP_PAIR_STAGES, ensemble->y, ensemble->stage);
    combine(ensemble, POP_PAIR_STAGES + 1, NULL, ensemble->error);
    if (ensemble->limiter)
        pop_ensemble_limiter_judge(
            ensemble->limiter,
            (PopEnsembleStep){ensemble->time, ensemble->length, *ensemble->y, *ensemble->slopes},
            *ensemble->error);
    return control(ensemble);
}

/* Always towards 0, which no rounding can undo. */
static void disturb(Ensemble *ensemble)
{
    for (size_t i = 0; i < ensemble->n; i++) {
        size_t initial = ensemble->plan->flow->model->states[i].initial;
        const double *starts = pop_frame_slot(ensemble->frame, pop_input_slot(initial));
        double factor = 1 - (double)(3 + i % 3) * DBL_EPSILON;
        for (size_t lane = 0; lane < LANES; lane++)
            ensemble->y[i][lane] *=
                ensemble->y[i][lane] != starts[lane] && ensemble->time[lane] < ensemble->end[lane]
                    ? factor
                    : 1;
    }
}

static void take_next(Ensemble *ensemble, size_t lane)
{
    const PopFlow *flow = ensemble->plan->flow;
    const double *ends = pop_frame_slot(ensemble->cases, POP_TIME_SLOT);
    for (; ensemble->next < ensemble->cases->lanes &&
           (ensemble->is_lost[ensemble->next] ||
            !(ends[ensemble->next] > 1e-280 && ends[ensemble->next] < DBL_MAX));
         ensemble->next++)
        ensemble->is_lost[ensemble->next] = true;
    ensemble->length[lane] = ensemble->time[lane] = ensemble->end[lane] = ensemble->attempts[lane] =
        0;
    ensemble->members[lane] = ensemble->next < ensemble->cases->lanes ? ensemble->next++ : SIZE_MAX;
    size_t member = ensemble->members[lane];
    if (member == SIZE_MAX)
        return;
    for (size_t slot = pop_input_slot(0); slot < pop_input_slot(flow->layout.inputs); slot++)
        pop_frame_slot(ensemble->frame, slot)[lane] = pop_frame_slot(ensemble->cases, slot)[member];
    for (size_t i = 0; i < ensemble->n; i++)
        ensemble->y[i][lane] =
            pop_frame_slot(ensemble->cases, pop_input_slot(flow->model->states[i].initial))[member];
    ensemble->end[lane] = ends[member];
    ensemble->length[lane] = ends[member] / (10 * LEAST_STEPS);
    ensemble->tolerance[lane] =
        pop_frame_slot(ensemble->cases, pop_input_slot(POP_TOLERANCE))[member];
    ensemble->ideal[lane] = ensemble->length[lane];
    ensemble->tolerance[lane] *= ensemble->is_twin ? LOOSER : 1;
    ensemble->smallest[lane] = 1;
    ensemble->rests[lane] = 0;
    /* Where round-off in the rates matters, the reference solver allows for it. */
    ensemble->attempts[lane] = ensemble->tolerance[lane] < TIGHTEST ? MOST_ATTEMPTS : 0;
    ensemble->busy++;
}

static void replace_ended(Ensemble *ensemble)
{
    for (size_t lane = 0; lane < LANES; lane++) {
        size_t member = ensemble->members[lane];
        bool is_lost =
            ensemble->attempts[lane] >= MOST_ATTEMPTS || ensemble->smallest[lane] < SINKING;
        if (member == SIZE_MAX || !(is_lost || ensemble->time[lane] == ensemble->end[lane]))
            continue;
        ensemble->is_lost[member] = is_lost;
        ensemble->has_rested[member] = ensemble->rests[lane] > 0;
        for (size_t i = 0; i < ensemble->n; i++)
            pop_frame_slot(ensemble->cases, pop_state_slot(&ensemble->plan->flow->layout, 0,
                                                           i))[member] = ensemble->y[i][lane];
        ensemble->busy--;
        take_next(ensemble, lane);
    }
    pop_loop_prepare(ensemble->loop);
    pop_ensemble_limiter_prepare(ensemble->limiter);
}

static void sail(const PopEnsemblePlan *plan, PopFrame *cases, bool *is_lost, bool *has_rested,
                 bool is_twin)
{
    const PopLayout *layout = &plan->flow->layout;
    size_t n = layout->states;
    PopArena *scratch = pop_arena_new();
    Lanes *room = (Lanes *)pop_aligned_doubles(scratch, (2 + POP_PAIR_STAGES) * n * LANES);
    Ensemble ensemble = {.plan = plan,
                         .n = n,
                         .cases = cases,
                         .frame = pop_frame_new(scratch, layout, LANES),
                         .y = room,
                         .error = room + n,
                         .slopes = room + 2 * n,
                         .targets = POP_NEW(scratch, double *, POP_PAIR_STAGES *n)};
    ensemble.is_lost = is_lost;
    ensemble.has_rested = has_rested;
    ensemble.is_twin = is_twin;
    ensemble.stage = (Lanes *)pop_frame_slot(ensemble.frame, pop_state_slot(layout, 0, 0));
    ensemble.loop = pop_loop_new(scratch, plan->rates, ensemble.frame);
    ensemble.limiter = pop_ensemble_limiter_new(scratch, plan->flow, ensemble.frame);
    for (size_t at = 0; at < POP_PAIR_STAGES * n; at++)
        ensemble.targets[at] = ensemble.slopes[at % n * POP_PAIR_STAGES + at / n];
    for (size_t lane = 0; lane < LANES; lane++)
        take_next(&ensemble, lane);
    pop_loop_prepare(ensemble.loop);
    pop_ensemble_limiter_prepare(ensemble.limiter);
    size_t steps = 0;
    for (; ensemble.busy > 0; steps++) {
        size_t ended = attempt_step(&ensemble);
        if (is_twin)
            disturb(&ensemble);
        if (ended > 0)
            replace_ended(&ensemble);
    }
    /* The work so far is the best guess of the work to come. */
    pop_loop_expect(plan->rates, (double)steps * POP_PAIR_STAGES * LANES);
    pop_arena_free(scratch);
}

static bool agrees(const PopLayout *layout, const PopFrame *cases, const PopFrame *twins,
                   size_t member)
{
    double tolerance = pop_frame_slot(cases, pop_input_slot(POP_TOLERANCE))[member];
    double share = fmax(AGREED, AGREED_TOLERANCES * tolerance);
    for (size_t slot = pop_state_slot(layout, 0, 0); slot < pop_state_slot(layout, -1, 0); slot++) {
        double y = pop_frame_slot(cases, slot)[member];
        if (!(fabs(y - pop_frame_slot(twins, slot)[member]) <= share * fabs(y)))
            return false;
    }
    return true;
}

/* Runs the chosen cases again, disturbed. Returns whether all agree; the others are lost. */
static bool check_by_twins(const PopEnsemblePlan *plan, const PopFrame *cases,
                           const bool *is_chosen, bool *is_lost)
{
    const PopLayout *layout = &plan->flow->layout;
    size_t count = cases->lanes;
    PopArena *scratch = pop_arena_new();
    PopFrame *twins = pop_frame_new(scratch, layout, count);
    bool *is_left_out = POP_NEW(scratch, bool, 2 * count);
    memcpy(twins->values, cases->values, pop_input_slot(layout->inputs) * count * sizeof(double));
    for (size_t member = 0; member < count; member++)
        is_left_out[member] = is_lost[member] || !is_chosen[member];
    sail(plan, twins, is_left_out, is_left_out + count, true);
    bool all_agree = true;
    for (size_t member = 0; member < count; member++) {
        if (is_lost[member] || !is_chosen[member])
            continue;
        is_lost[member] = is_left_out[member] || !agrees(layout, cases, twins, member);
        all_agree &= !is_lost[member];
    }
    pop_arena_free(scratch);
    return all_agree;
}

void pop_run_ensemble(const PopEnsemblePlan *plan, PopFrame *cases, bool *is_lost)
{
    PopArena *scratch = pop_arena_new();
    bool *is_chosen = POP_NEW(scratch, bool, cases->lanes);
    sail(plan, cases, is_lost, is_chosen, false);
    for (size_t member = 0; member < cases->lanes; member++)
        is_chosen[member] |= (cases->lanes - 1 - member) % SENTINEL_SPACING == 0 || member == 0;
    if (!check_by_twins(plan, cases, is_chosen, is_lost)) {
        for (size_t member = 0; member < cases->lanes; member++)
            is_chosen[member] = !is_chosen[member];
        check_by_twins(plan, cases, is_chosen, is_lost);
    }
    pop_arena_free(scratch);
}
