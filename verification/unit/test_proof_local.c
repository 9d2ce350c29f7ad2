/* Near misses for the side conditions of the proofs about points, steps and expansions. */
#include "proof_fixture.h"

static const NearMisses POINTS[] = {
    /* Time in the terms of higher order. */
    {"state x = 0.001; x' = -x + @*x^2; point O = (0)",
     "check stable(O)",
     {"sin(t)", "exp(2*t)", "1/exp(-2*t)", "1/(abs(t - 1) + (t == 1))", "floor(exp(2*t))",
      "exp(t^2)*sin(t)"}},
    {"param k = 1; state x = 0.001; x' = -x + exp(k*t)*x^2; point O = (0)",
     "for k in @; check stable(O)",
     {"[-3, 0]", "[-3, 3]"}},
    {"param k = 1; state x = 0.001; x' = -k*x + @*x^2; point O = (0)",
     "for k in [1, 2]; check abscissa(O) < 0",
     {"tanh(t)*atan(t)", "exp(5*t)"}},
    {"state x = 0.001; x' = -x + x^2/(@ + exp(-2*t)); point O = (0)",
     "check stable(O)",
     {"0.001", "0"}},
    {"state x = 0.001; x' = -x + if(x > @, 1, 0); point O = (0)",
     "check stable(O)",
     {"2 + sin(t)", "exp(-2*t)"}},
    {"state x = 0.001; x[n+1] = x[n]/2 + @*x[n]^2; point O = (0)",
     "check stable(O)",
     {"cos(t)", "4^t"}},
    {"state x = 0.001; x' = -x + @*x^2; point O = (0)",
     "check stable(O, euler)",
     {"cos(t)", "exp(2*t)"}},
    {"state x = 0.001; x' = -x; point O = (0); scheme s; x[n+1] = x[n] - dt*x[n] + dt^2*@*x[n]^2",
     "check stable(O, s)",
     {"1", "exp(2*t)"}},
    {"space x in [0, 1]; state u = 0.001; u' = laplace(u) - u + @*u^2; point O = (0)",
     "check stable(O)",
     {"x*sin(t)", "exp(2*t)", "1/((x - 0.5)^4 + (x == 0.5))"}},
    /* Time in the Jacobian. */
    {"state x = 1; x' = (@ - 1)*x; point O = (0)",
     "check stable(O)",
     {"sin(t)^2 + cos(t)^2 - 1", "2*(t > 5)", "sqrt((t - 5)^2) + t - 5"}},
    /* Kinks, jumps and roots at the point. */
    {"state x = 0.1; x' = -x + 2*@; point O = (0)",
     "check stable(O)",
     {"max(0, x - 0.001)", "max(0, x)", "abs(x)", "(x > 0)", "ceil(x)", "sqrt(x^2)", "sqrt(x)"}},
    {"param h = 2; state x = 0.1; x' = -x + 2*x^h/(1 + x^h); point O = (0)",
     "for h in @; check stable(O)",
     {"(1, 4]", "[1, 4]", "[0.5, 4]"}},
    {"state x = 0.1; x' = -x + if(x > 1, log(x), @); point O = (0)",
     "check stable(O)",
     {"0", "sqrt(-x^2) - sqrt(-x^2)"}},
    {"state x = 0.1; x' = -x + @^2.5; point O = (0)", "check stable(O)", {"x", "(-x^2)"}},
    {"space x in [0, 1]; state u = 0.001; u' = @ - u; point O = (0)",
     "check stable(O)",
     {"laplace(u)", "laplace(abs(u))", "abs(laplace(u))", "laplace(u) + ceil(laplace(u))"}},
    {"state x = 0.1; x' = -x + asin(@)*x^2; point O = (0)", "check stable(O)", {"x", "1 - x^2"}},
    {"param c = 0; state x = 0.1; x' = -x + exp(c*t)*x^2/(1 + c*t); point O = (0)",
     "with c = @; check stable(O)",
     {"0", "2"}},
    /* The point is at rest, and the step is regular. */
    {"state x = 1; x' = -x + @; point O = (0)",
     "check stable(O)",
     {"0", "1e-40", "(t > 1e9)", "0/x"}},
    {"param k = 1; state x = 1; x' = x; point O = (0)",
     "for dt in @; check hyperbolic(O, implicit_euler)",
     {"(0, 1)", "(0, 1]", "(1, 2]"}},
    /* Totals that are set aside. */
    {"param k = 1; state S = 1, I = 1; S' = k*I - S + @; I' = S - k*I; point E = (0, 0)",
     "for k in (0, inf); check stable(E)",
     {"0", "S^2"}},
    {"state S = 1, I = 1; S' = I - S; I' = S - I; point E = (0, 0); scheme s; S[n+1] = S[n] + "
     "dt*(I[n] - S[n]) + @; I[n+1] = I[n] + dt*(S[n] - I[n])",
     "check stable(E, s)",
     {"0", "dt^2*S[n]^2"}},
    /* Every mode. */
    {"param d = 1; space x in [0, 100]; state u = 0, v = 0; u' = laplace(u) + u - v; v' = "
     "d*laplace(v) + 3*u - 2*v; point O = (0, 0)",
     "for d in (0, @]; check stable(O)",
     {"1", "12"}},
};

START_TEST(the_linearisation_must_decide)
{
    assert_near_misses(&POINTS[_i]);
}
END_TEST

static const NearMisses STEPS[] = {
    {"param b = 1; state x = 1, y = 0; x' = -x; y' = 0; scheme s; x[n+1] = x[n] - b*x[n+1]/(y[n] + "
     "@); y[n+1] = y[n]",
     "with b = 0; check positive(s)",
     {"1", "0"}},
    {"state x = 1; x' = -x; scheme s; x[n+1] + log(@*x[n]) = x[n] + log(@*x[n])",
     "check positive(s)",
     {"2", "-2"}},
    {"state x = 1; x[n+1] = x[n]/2 + 0*sqrt(x[n] - @)", "check positive()", {"0", "0.1"}},
    {"state x = 1; x' = x", "for dt in @; check positive(implicit_euler)", {"(0, 1)", "(0, 1]"}},
    {"state x = 1; x' = -x; scheme s; (x[n+1] - x[n])/(@) = -x[n+1]",
     "for dt in (0, 1]; check positive(s)",
     {"dt", "dt*(1 - dt)"}},
    {"state x = 1; x' = -x; scheme s; x[n+1]*@ = x[n]", "check positive(s)", {"x[n]", "x[n+1]"}},
    {"state x = 1, y = 1; x' = y; y' = x",
     "for dt in (0, @); check positive(implicit_euler)",
     {"1", "1.001"}},
    {"state x = 1; x' = -@*x", "for dt in (0, 1]; check positive(euler)", {"sin(t)^2", "t/1000"}},
    {"state x = 1; x' = -x; @",
     "check positive(implicit_euler)",
     {"let y = x", "when t > 1: x = -1"}},
    {"state x = 1; history x = @; x[n+1] = x[n]*x[n-1]", "check positive()", {"2", "1 + 2*t"}},
    {"state x = 0; x[n+1] = x[n] + @", "check always(x <= t)", {"1", "1.001"}},
    {"space x in [0, 1]; boundary dirichlet u = @; state u = 1; u' = laplace(u)",
     "check positive(implicit_euler)",
     {"0", "-1e-9"}},
};

START_TEST(each_step_must_have_one_result)
{
    assert_near_misses(&STEPS[_i]);
}
END_TEST

static const NearMisses EXPANSIONS[] = {
    {"state x = 1; x' = 0; solution u = (@)",
     "check solves(u)",
     {"2", "floor(t)", "(t > 1)", "atan(1/(t - 1)) + atan(t - 1)", "sqrt((t - 1)^2)/(t - 1)",
      "1 + 0*log(1 - t)"}},
    {"state x = 1; x' = @*x^2; solution u = (1/(1 - @*t))", "check solves(u)", {"-1", "1"}},
    {"state x = 1; x' = @; solution u = ((t - 1)^2)",
     "check solves(u)",
     {"2*(t - 1)", "2*sqrt(x)"}},
    {"state x = 1; x' = -x; scheme s; x[n+1] = x[n] - dt*x[n] + @",
     "check consistent(s)",
     {"dt^1.5", "dt*sqrt(dt^2) - dt^2 + dt/1e30", "(-dt)^2.5", "(x[n+1] - x[n])^2.5",
      "floor(1 - dt)*dt - dt"}},
    {"param k = 1; state x = 1; x' = -x; scheme s; x[n+1]/dt - x[n]/dt = -x[n]*k/k",
     "with k = @; check consistent(s)",
     {"2", "0"}},
    {"param k = 1; state x = 1; x' = -k*x",
     "for k in @; check truncation_order(euler) == 1",
     {"(0, 1]", "[0, 1]"}},
    {"state x = 1; x' = -x; scheme s; (x[n+1] - x[n] + dt*x[n])^@ = 0",
     "check truncation_order(s) >= 1",
     {"1", "2"}},
    {"param m = @; state x = 0.5; x' = (1 - x)^m", "check consistent(heun)", {"2", "2.5"}},
    {"state x = 0.5; x' = x^1.5/(1 + sqrt(x)) - @",
     "check truncation_order(heun) == 2",
     {"x", "abs(x - 1)"}},
};

START_TEST(closed_forms_and_truncation_errors_must_be_smooth)
{
    assert_near_misses(&EXPANSIONS[_i]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_linearisation_must_decide, 0, POP_COUNT(POINTS));
    tcase_add_loop_test(tests, each_step_must_have_one_result, 0, POP_COUNT(STEPS));
    tcase_add_loop_test(tests, closed_forms_and_truncation_errors_must_be_smooth, 0,
                        POP_COUNT(EXPANSIONS));
}
