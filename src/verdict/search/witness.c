#include "verdict/search/witness.h"

#include "base/number.h"
#include "base/work.h"
#include "claim/safe_step.h"

#include <math.h>
#include <string.h>

enum { PLAIN_NUMBERS = 10, MOST_DIGITS = 13, BISECTIONS = 12, SAFE_DIGITS = 4 };

/* For rounding a witness, and again for finding the safe step. */
static const uint64_t POLISHING_WORK = 1500000000;

static bool refutes(const PopSearch *search, const PopCoordinate *coordinates)
{
    PopAttempt attempt =
        pop_attempt(pop_arena_new(), search->trial, coordinates, search->step_budget);
    bool is_false = pop_attempt_admitted(&attempt) == POP_YES &&
                    pop_attempt_checks(&attempt, POP_ESTIMATED).truth != POP_YES &&
                    pop_attempt_checks(&attempt, POP_CAREFUL).truth == POP_NO;
    pop_arena_free(attempt.arena);
    return is_false;
}

static double cut(double value, int digits, double (*direction)(double))
{
    double unit = pow(10, floor(log10(fabs(value))) + 1 - digits);
    return pop_round_to_digits(direction(value / unit) * unit, digits);
}

/* The usual value; then plain numbers on the way from 1 to the value; then more and more digits. */
static double candidate(double value, PopExpr usual, int index)
{
    static const double upwards[PLAIN_NUMBERS] = {1, 2, 5, 10, 20, 50, 100, 1e3, 1e4, 1e5};
    static const double downwards[PLAIN_NUMBERS] = {1,    0.5,  0.2,  0.1,  0.05,
                                                    0.02, 0.01, 1e-3, 1e-4, 1e-5};
    if (index == 0)
        return usual && usual->op == POP_NUMBER ? usual->value : (double)NAN;
    if (index > PLAIN_NUMBERS)
        return cut(value, (index - PLAIN_NUMBERS + 1) / 2,
                   (index - PLAIN_NUMBERS) % 2 == 1 ? floor : ceil);
    double plain = fabs(value) >= 1 ? upwards[index - 1] : downwards[index - 1];
    return fabs(log(plain)) < fabs(log(fabs(value))) + 1 ? copysign(plain, value) : (double)NAN;
}

static PopExpr usual_of(const PopTrial *trial, size_t axis)
{
    return trial->setup->scenario->definitions[trial->claim->axes[axis].target.inputs[0]];
}

/* Gives the model's own values back to as many axes as it can: to all of a stretch at once, or else
 * to each half (Zeller and Hildebrandt 2002). */
static void restore_usual(const PopSearch *search, PopCoordinate *coordinates, size_t first,
                          size_t count)
{
    const PopTrial *trial = search->trial;
    PopArena *scratch = pop_arena_new();
    PopCoordinate *changed =
        POP_COPY(scratch, PopCoordinate, coordinates, trial->claim->axis_count);
    bool differs = false;
    for (size_t a = first; a < first + count; a++) {
        double usual = candidate(0, usual_of(trial, a), 0);
        if (pop_axis_is_free(trial, a) && isfinite(usual) && usual != changed[a].value) {
            changed[a] = (PopCoordinate){.is_value = true, .value = usual};
            differs = true;
        }
    }
    bool is_done = !differs || pop_work_is_spent();
    if (!is_done && refutes(search, changed)) {
        memcpy(coordinates + first, changed + first, count * sizeof *changed);
        is_done = true;
    }
    pop_arena_free(scratch);
    if (!is_done && count > 1) {
        restore_usual(search, coordinates, first, count / 2);
        restore_usual(search, coordinates, first + count / 2, count - count / 2);
    }
}

const PopCoordinate *pop_round_witness(const PopSearch *search)
{
    const PopTrial *trial = search->trial;
    size_t axes = trial->claim->axis_count;
    PopCoordinate *coordinates =
        POP_COPY(search->arena, PopCoordinate, search->witness->coordinates, axes);
    /* Other axes may have ends that depend on the one being rounded. */
    for (size_t a = 0; a < axes; a++)
        coordinates[a].is_value |= pop_axis_is_free(trial, a);
    uint64_t outer = pop_work_limit(POLISHING_WORK);
    if (trial->claim->has_all_parameters || trial->claim->has_all_starts ||
        axes > POP_MOST_SHOWN_AXES)
        restore_usual(search, coordinates, 0, axes);
    for (size_t a = 0; a < axes; a++) {
        PopCoordinate own = coordinates[a];
        double value = own.value;
        PopExpr usual = usual_of(trial, a);
        bool is_found = !pop_axis_is_free(trial, a) || value == 0 || own.denominator > 0;
        for (int index = 0;
             !is_found && index <= PLAIN_NUMBERS + 2 * MOST_DIGITS && !pop_work_is_spent();
             index++) {
            coordinates[a].value = candidate(value, usual, index);
            is_found = coordinates[a].value == value ||
                       (isfinite(coordinates[a].value) && refutes(search, coordinates));
        }
        coordinates[a].value = is_found ? coordinates[a].value : value;
    }
    pop_work_unlimit(outer);
    return coordinates;
}

typedef struct {
    const PopTrial *trial;
    const PopTest *test;
    const PopCoordinate *coordinates;
} Stepping;

static PopTruth passes_at(void *context, double dt)
{
    const Stepping *stepping = context;
    if (pop_work_is_spent())
        return POP_UNSURE;
    PopAttempt attempt =
        pop_attempt(pop_arena_new(), stepping->trial, stepping->coordinates, POP_SAMPLED_STEPS);
    attempt.key.input = stepping->trial->setup->model->inputs[POP_DT].variable;
    attempt.key.value = dt;
    /* A failure is not confirmed: if it is only round-off, the safe step comes out too small. */
    PopResult result = pop_settle(&attempt, stepping->test, POP_QUICK, POP_QUICK);
    if (pop_ball_truth(result.value) == POP_UNSURE && !result.is_final)
        result = pop_settle(&attempt, stepping->test, POP_CAREFUL, POP_CAREFUL);
    PopTruth truth = result.is_truncated ? POP_UNSURE : pop_ball_truth(result.value);
    pop_arena_free(attempt.arena);
    return truth;
}

static double rounded_step(Stepping *stepping, PopInterval edge)
{
    double rounded = cut(edge.high, SAFE_DIGITS, floor);
    if (passes_at(stepping, rounded) != POP_YES)
        rounded = cut(edge.low, SAFE_DIGITS, floor);
    return passes_at(stepping, rounded) == POP_YES ? rounded : edge.low;
}

double pop_largest_safe_step(const PopTrial *trial, const PopTest *test,
                             const PopCoordinate *coordinates, const PopCase *one)
{
    test = test->conclusion ? test->conclusion : test;
    const PopCall *call = test->call_count == 1 ? &trial->claim->calls[test->calls[0]] : NULL;
    if (!call || !call->scheme || !trial->setup->probes[test->calls[0]].method->has_safe_step ||
        trial->setup->model->map || pop_unnamed(test->check->phrase.expr) != call->value)
        return (double)NAN;
    /* With delay, the Jacobian of a short step is too large to be tried again and again. */
    if (trial->setup->past && call->point)
        return (double)NAN;
    Stepping stepping = {trial, test, coordinates};
    uint64_t outer = pop_work_limit(POLISHING_WORK);
    bool has_space = trial->setup->model->space;
    PopInterval edge =
        pop_find_safe_step((PopStepSearch){.passes = passes_at,
                                           .context = &stepping,
                                           .unsafe = one->inputs[POP_DT],
                                           .until = one->inputs[POP_UNTIL] * (has_space ? 10 : 1),
                                           .is_fine = !has_space && !call->point,
                                           .bisections = BISECTIONS});
    double safe = isnan(edge.low) ? edge.low : rounded_step(&stepping, edge);
    safe = pop_work_is_spent() ? (double)NAN : safe;
    pop_work_unlimit(outer);
    return safe;
}
