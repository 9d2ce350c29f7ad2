/* Whether a short step of a user's stepper has the model's rates. A small slip in a rate hides
 * below the errors of a run, but shows here. */
#include "api/black_box.h"

#include "base/number.h"
#include "harness/positivity/monitor.h"

#include <float.h>
#include <math.h>

enum { HALVINGS = 44, LEVEL_RUN = 4 };

/* A constant written in single precision is no fault. */
static const double LEAST_SHARE = 1e-7;

/* How one state's defect, (next - y)/dt less the rate, behaves as the step shrinks. */
typedef struct {
    double last, least;
    size_t run;
    bool is_lost_in_noise;
} Defect;

static void follow(Defect *defect, double y, double next, double dt, double rate, double magnitude)
{
    double value = (next - y) / dt - rate;
    /* A solver with a tolerance may not move at all over a tiny step. */
    defect->is_lost_in_noise |=
        fabs(value) * dt <= (next == y ? 1e-4 : 1000 * DBL_EPSILON) * fabs(y);
    if (defect->is_lost_in_noise)
        return;
    bool is_level =
        fabs(value - defect->last) < 0.02 * fabs(value) && fabs(value) > LEAST_SHARE * magnitude;
    defect->run = is_level ? defect->run + 1 : 0;
    defect->least = fmin(defect->least, fabs(value));
    defect->last = value;
}

static const char *mismatch_at(const PopBlackBox *box, double time, const double *y,
                               const double *rates)
{
    size_t n = box->n;
    Defect *defects = POP_NEW(box->arena, Defect, n);
    double *next = POP_NEW(box->arena, double, n);
    for (size_t i = 0; i < n; i++)
        defects[i].least = HUGE_VAL;
    for (int k = 0; k < HALVINGS; k++) {
        double dt = ldexp(box->one->inputs[POP_DT], -k);
        bool is_defined = pop_black_box_step(box, time, dt, y, next);
        for (size_t i = 0; i < n && is_defined; i++)
            follow(&defects[i], y[i], next[i], dt, rates[i], rates[n + i]);
    }
    for (size_t i = 0; i < n; i++)
        if (defects[i].run >= LEVEL_RUN && defects[i].least > fabs(defects[i].last) / 100)
            return pop_format(
                box->arena,
                "at t = %s, short steps move %s at the rate %s, but the model's rate is %s",
                pop_number_rounded(time, 6).text, pop_state_name(box->setup->model, i),
                pop_number_rounded(rates[i] + defects[i].last, 8).text,
                pop_number_rounded(rates[i], 8).text);
    return NULL;
}

const char *pop_black_box_mismatch(const PopBlackBox *box, const double *states, size_t count,
                                   double spacing)
{
    size_t n = box->n;
    PopExpr *roots = POP_NEW(box->arena, PopExpr, 2 * n);
    for (size_t i = 0; i < n; i++) {
        roots[i] = box->setup->model->rates[i];
        roots[n + i] = pop_magnitude_of(box->setup->graph, roots[i]);
    }
    PopMeter meter = pop_black_box_meter(box, roots, 2 * n);
    const char *mismatch = NULL;
    for (size_t k = 0; k < count && !mismatch; k++) {
        double time = (double)(k + 1) * spacing;
        mismatch = mismatch_at(box, time, states + k * n,
                               pop_read_meter(box, &meter, time, states + k * n));
    }
    return mismatch;
}
