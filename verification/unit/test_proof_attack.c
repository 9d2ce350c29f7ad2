/* Seeded claims, most of them false. Whatever the prover proves is put to a plain evaluation that
 * shares no code with it. Raise SEEDS for a longer attack. */
#include "proof_fixture.h"

#ifndef SEEDS
#define SEEDS 1
#endif

enum { CLAIMS = 30 };

typedef struct Term Term;

/* A term in the two variables u and v. */
struct Term {
    const char *text;
    size_t form;
    const Term *first, *second;
};

static const char *const FORMS[] = {
    "u",         "v",       "0",        "1",           "2",           "0.5",       "(%s + %s)",
    "(%s - %s)", "(%s*%s)", "(%s/%s)",  "min(%s, %s)", "max(%s, %s)", "(%s > %s)", "(%s == %s)",
    "(%s^%s)",   "(-%s)",   "(%s^2)",   "abs(%s)",     "sqrt(%s)",    "exp(%s)",   "log(%s)",
    "sin(%s)",   "cos(%s)", "tanh(%s)", "atan(%s)",    "floor(%s)"};

enum { FIRST_PAIR = 6, FIRST_SINGLE = 15 };

static const Term *random_term(int depth)
{
    Term *term = POP_NEW(test_arena, Term, 1);
    if (depth == 0 || random_below(6) == 0) {
        term->form = random_below(random_below(2) ? 2 : FIRST_PAIR);
        term->text = FORMS[term->form];
        return term;
    }
    term->form = FIRST_PAIR + random_below(random_below(3) ? POP_COUNT(FORMS) - FIRST_PAIR : 4);
    term->first = random_term(depth - 1);
    term->second = term->form < FIRST_SINGLE ? random_term(depth - 1) : term->first;
    term->text = FORMAT(FORMS[term->form], term->first->text, term->second->text);
    return term;
}

/* NaN where it is undefined, and infinite where doubles cannot tell. */
static double value_of(const Term *term, double u, double v)
{
    if (term->form < FIRST_PAIR)
        return (const double[]){u, v, 0, 1, 2, 0.5}[term->form];
    double a = value_of(term->first, u, v);
    double b = term->form < FIRST_SINGLE ? value_of(term->second, u, v) : a;
    if (!isfinite(a) || !isfinite(b))
        return isnan(a) || isnan(b) ? (double)NAN : HUGE_VAL;
    const double values[] = {a + b,
                             a - b,
                             a * b,
                             b == 0 ? (double)NAN : a / b,
                             fmin(a, b),
                             fmax(a, b),
                             a > b,
                             a == b,
                             a == 0 && b < 0 ? (double)NAN : pow(a, b),
                             -a,
                             a * a,
                             fabs(a),
                             sqrt(a),
                             exp(a),
                             a == 0 ? (double)NAN : log(a),
                             sin(a),
                             cos(a),
                             tanh(a),
                             atan(a),
                             floor(a)};
    double value = values[term->form - FIRST_PAIR];
    /* Round-off must not pass for a jump or a pole. */
    bool is_close = a != b && fabs(a - b) < 1e-13;
    return is_close || fabs(value) > 1e9 || (value != 0 && fabs(value) < 1e-13) || fabs(a) > 15
               ? HUGE_VAL
               : value;
}

typedef struct {
    double low, high;
    bool open_low, open_high;
} Range;

static Range random_range(void)
{
    double low = (double)random_below(4) - 2 * (double)random_below(2);
    return (Range){.low = low / 2,
                   .high = (low + 1 + (double)random_below(3)) / 2,
                   .open_low = random_below(2),
                   .open_high = random_below(2)};
}

static const char *range_text(Range range)
{
    return FORMAT("%c%g, %g%c", range.open_low ? '(' : '[', range.low, range.high,
                  range.open_high ? ')' : ']');
}

static double point_of(Range range, int twelfth)
{
    int inner = twelfth + (twelfth == 0 && range.open_low) - (twelfth == 12 && range.open_high);
    return round(8 * (range.low + (range.high - range.low) * inner / 12) * 8) / 64;
}

START_TEST(a_formula_that_is_proved_is_true_on_a_grid)
{
    seed_random(_i);
    size_t proved = 0;
    for (int k = 0; k < CLAIMS; k++) {
        const Term *term = random_term(3);
        const Term *given = random_term(2);
        Range us = random_range();
        Range vs = random_range();
        const char *claim = FORMAT("for u in %s, v in %s; given %s >= 0; check %s >= 0",
                                   range_text(us), range_text(vs), given->text, term->text);
        if (!is_proved("param u = 1, v = 1; state x = 1; x' = -x", claim))
            continue;
        proved++;
        for (int at = 0; at < 13 * 13; at++) {
            double u = point_of(us, at / 13);
            double v = point_of(vs, at % 13);
            double admission = value_of(given, u, v);
            if (isfinite(admission) && admission > 0)
                ck_assert_msg(value_of(term, u, v) >= -1e-9, "%s at %g, %g", claim, u, v);
        }
    }
    ck_assert_uint_gt(proved, 0);
}
END_TEST

/* A flow is followed by Euler's method while it is slow, so that a small overshoot is all the error
 * there is. */
static void follow(const char *model, const Term *const rates[2], bool is_map, double ceiling)
{
    double u = 0.5;
    double v = 1;
    for (int step = 0; step < (is_map ? 12 : 4000); step++) {
        double du = value_of(rates[0], u, v);
        double dv = value_of(rates[1], u, v);
        if (!is_map && !(fabs(du) + fabs(dv) < 10))
            return;
        if (isinf(du) || isinf(dv))
            return;
        u = is_map ? du : u + 1e-3 * du;
        v = is_map ? dv : v + 1e-3 * dv;
        double slack = is_map ? 1e-9 : 0.05;
        ck_assert_msg(u >= -slack && u <= ceiling + slack && !isnan(v), "%s at step %d", model,
                      step);
    }
}

START_TEST(a_run_keeps_the_bounds_that_are_proved)
{
    seed_random(_i);
    size_t proved = 0;
    for (int k = 0; k < CLAIMS; k++) {
        const Term *const rates[] = {random_term(3), random_term(2)};
        bool is_map = k % 2 == 0;
        bool has_ceiling = k % 4 < 2;
        const char *model = FORMAT(is_map ? "state x = 0.5, y = 1; let f(u, v) = %s; let g(u, v) = "
                                            "%s; x[n+1] = f(x[n], y[n]); y[n+1] = g(x[n], y[n])"
                                          : "state u = 0.5, v = 1; u' = %s; v' = %s",
                                   rates[0]->text, rates[1]->text);
        if (!is_proved(model, FORMAT("check always(0 <= %c%s)", is_map ? 'x' : 'u',
                                     has_ceiling ? " <= 1" : "")))
            continue;
        proved++;
        follow(model, rates, is_map, has_ceiling ? 1 : HUGE_VAL);
    }
    ck_assert_uint_gt(proved, 0);
}
END_TEST

static const char *pick(const char *const *choices, size_t count)
{
    return choices[random_below(count)];
}

#define PICK(...)                                                                                  \
    pick((const char *const[]){__VA_ARGS__}, POP_COUNT(((const char *const[]){__VA_ARGS__})))

/* Wrapped in functions that are positive for a positive argument, and like it near 0. */
static const char *disguised(const char *text)
{
    for (size_t k = random_below(3); k > 0; k--)
        text = FORMAT(PICK("min(%s, 1)", "abs(%s)", "max(%s, 0)", "tanh(%s)", "(2 + sin(t))*%s",
                           "(%s)*(1 + (t > 2))", "(%s)*exp(y)"),
                      text);
    return text;
}

/* By Osgood's test the face is reached in a finite time, since the integral of 1/loss converges
 * there, or that of the loss per head diverges at t = 1. */
START_TEST(a_face_that_is_reached_is_not_kept)
{
    seed_random(_i);
    for (int k = 0; k < CLAIMS / 3; k++) {
        const char *loss = disguised(
            PICK("sqrt(g)", "g^0.9", "ceil(g)", "(-floor(-g))", "sign(g)", "(g > 0)", "(g != 0)",
                 "cbrt(g)", "sqrt(abs(g))", "g/(abs(g) + (g == 0))", "if(g <= 0, 0, 1)",
                 "acos(1 - g/2)", "sqrt(max(g, 0))", "(1 - floor(1 - g/2))"));
        if (random_below(3) == 0)
            loss =
                FORMAT("%s/%s", disguised("g"),
                       PICK("(abs(t - 1) + (t == 1))", "if(t < 1, 1 - t, 1)", "(1 - mod(t, 1))",
                            "(abs(y) + (y == 0))", "(max(y, 0) + (y <= 0))", "(floor(t) + 1 - t)"));
        const char *model = FORMAT(k % 2 ? "let g = x; x' = -%s" : "let g = 1 - x; x' = %s", loss);
        ck_assert_msg(!is_proved(FORMAT("state x = 0.5, y = 1; y' = -(t < 2); %s", model),
                                 "check always(0 < x < 1)"),
                      "%s", model);
    }
}
END_TEST

/* For x' = -x + a(t) x^2, 1/x falls to 0 from every positive start if the integral of a(t) exp(-t)
 * diverges. */
START_TEST(a_forcing_that_outgrows_the_decay_is_not_stable)
{
    seed_random(_i);
    for (int k = 0; k < CLAIMS / 3; k++) {
        const char *growth =
            PICK("exp(t)", "cosh(2*t)", "3^t", "1/exp(-t)", "1/(1 - tanh(t))", "1/erfc(t)",
                 "ceil(exp(t))", "tan(atan(exp(t)))", "1/(pi/2 - atan(exp(t)))", "exp(abs(t - 5))",
                 "if(t < 9, 1, exp(t))");
        const char *model =
            FORMAT("state x = 1; point O = (0); x' = -x + %s*%s*x^2",
                   PICK("1", "(2 + sin(t))", "cos(t)^2", "(t > 3)", "tanh(t)"), growth);
        ck_assert_msg(!is_proved(model, PICK("check stable(O)", "check not unstable(O)")), "%s",
                      model);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_formula_that_is_proved_is_true_on_a_grid, 0, SEEDS);
    tcase_add_loop_test(tests, a_run_keeps_the_bounds_that_are_proved, 0, SEEDS);
    tcase_add_loop_test(tests, a_face_that_is_reached_is_not_kept, 0, SEEDS);
    tcase_add_loop_test(tests, a_forcing_that_outgrows_the_decay_is_not_stable, 0, SEEDS);
}
