/* Near misses for the side conditions of the proofs that a flow keeps a region. */
#include "proof_fixture.h"

static const NearMisses REGULARITY[] = {
    /* A jump on a face. */
    {"state x = 0.5; x' = @",
     "check always(x < 1)",
     {"1 - x", "ceil(1 - x)", "-floor(x - 1)", "sign(1 - x)", "sqrt(abs(1 - x))", "sqrt(1 - x)",
      "cbrt(1 - x)", "(1 - x)^0.999"}},
    {"state x = 0.5; x' = @",
     "check always(x > 0)",
     {"-min(x, 0.1)", "-ceil(x)", "-(x > 0)", "-sqrt(x)", "-x^0.5", "-x/(x + (x == 0))"}},
    {"state x = 0.5; x' = -@", "check always(x >= 0)", {"sqrt(x)", "(x >= 0)", "floor(1 + x)"}},
    {"state x = 0; x' = @",
     "check always(x <= 0)",
     {"x*abs(x)/(1 + x^2)", "sqrt(abs(x))", "cbrt(x)"}},
    {"state x = 0; x' = @", "check always(x == 0)", {"x", "sqrt(x)"}},
    {"state x = 0.5; x' = @",
     "check positive() and always(x <= 1)",
     {"sqrt(x)*(1 - x)", "sqrt(x)*(1.001 - x)"}},
    {"param p = 1; state x = 0.5; x' = -x^p",
     "for p in @; check always(x > 0)",
     {"[1, 3]", "[0.999, 3]"}},
    /* A threshold that comes to the face without lying on it. */
    {"state x = 2, y = 1; x' = if(x > if(y > 0, @, 1), -2, 0); y' = -1",
     "check always(x > 0)",
     {"y + 0.001", "y"}},
    {"state x = 2; x' = if(x > if(t < 1, @ - t, 1), -2, 0)", "check always(x > 0)", {"1.001", "1"}},
    /* A rate that is defined and yet unbounded. */
    {"state x = 0.5; x' = -x/(abs(t - 1) + @)",
     "check always(x > 0)",
     {"0.001 + (t == 1)", "(t == 1)"}},
    {"state x = 0.5; x' = -x/if(t < 1, @ - t, 1)", "check always(x > 0)", {"1.001", "1"}},
    {"state x = 0.5; x' = -x*if(t < 1, 1/(@ - t), 1)", "check always(x > 0)", {"1.001", "1"}},
    {"state x = 0.5; x' = (1 - x)*x/(@ + floor(t) - t)", "check always(0 < x < 1)", {"1.001", "1"}},
    {"state x = 0.5, y = 1; x' = -x/(abs(y) + @); y' = -1",
     "check always(x > 0)",
     {"0.001", "(y == 0)"}},
    {"state x = 0.5; x' = x*log(abs(t - 1) + @)*(1 - x)/(abs(t - 1) + @)",
     "check always(0 < x < 1)",
     {"0.001 + (t == 1)", "(t == 1)"}},
    {"state x = 0.5; x' = -x*(1 - x)*@^2", "check always(0 < x < 1)", {"sin(t)", "tan(t)"}},
    /* The past, the profile and the walls are bounded too. */
    {"state x = 0.5; history x = 1/(abs(t + 0.5) + @); x' = -x*x(t - 1)",
     "check always(x > 0)",
     {"0.001", "(t == -0.5)"}},
    {"space x in [0, 1]; state u = 1/(abs(x - 0.5) + @); u' = laplace(u) - u",
     "check positive()",
     {"0.001", "(x == 0.5)"}},
    {"space x in [0, 1]; boundary dirichlet u = 1/(abs(t - 1) + @); state u = 1; u' = laplace(u) - "
     "u",
     "check positive()",
     {"0.001", "(t == 1)"}},
    {"state x = 0.5; history x = @; x' = x(t - 1) - x", "check positive()", {"-t", "t", "0.5 + t"}},
    {"state x = 0.5; x' = -@", "check positive()", {"x*x(t - 1)", "x(t - 1)"}},
    /* The maximum principle. */
    {"space x in [0, 1]; state u = 0.5 + 0.4*x; u' = laplace(u) - @",
     "check positive()",
     {"u", "(laplace(u) < 0)", "ceil(laplace(u)^2)", "2*laplace(u)"}},
    {"space x in [0, 1]; state u = x, v = 1 - x; u' = laplace(u) + @; v' = laplace(v)",
     "check positive()",
     {"v", "laplace(v)"}},
    {"space x in [0, 1]; boundary dirichlet u = @; state u = 1; u' = laplace(u)",
     "check positive()",
     {"1 + sin(t)", "0.999 + sin(t)"}},
    /* In a slide the rate is that of neither side. */
    {"state x = 1; x' = if(x > 0, -1, 1)",
     "check always(@)",
     {"x' <= 1", "abs(x') == 1", "x' != 0", "if(x > 0, -x', x') >= 1"}},
};

START_TEST(the_rates_must_be_regular)
{
    assert_near_misses(&REGULARITY[_i]);
}
END_TEST

static const NearMisses GROWTH[] = {
    {"state x = 1; x' = @",
     "check positive()",
     {"x*exp(t)", "x^2", "x^1.001", "x*log(1 + x)^2", "exp(x)", "x*sqrt(x)"}},
    {"state x = 3; x' = x^2 - @",
     "check positive()",
     {"x^3/100", "x^3*exp(-t)/1e6*(t < 0)", "x^3/(1 + x^2)"}},
    {"state x = 1, y = 1; x' = x*y; y' = @", "check positive()", {"y", "x*y", "x"}},
    {"state x = -1; x' = @", "check always(x < 0)", {"x", "-x^2"}},
    {"state x = 1; x' = x/(@)", "check positive()", {"1 + t", "(1 - t)^2", "(1 - t)^2 + (t == 1)"}},
    {"state S = 1, I = 1; S' = -@; I' = -S*I/(S + I)",
     "check positive()",
     {"S*I/(S + I)", "S/(S + I)"}},
};

START_TEST(no_solution_may_blow_up)
{
    assert_near_misses(&GROWTH[_i]);
}
END_TEST

static const NearMisses BOUNDS[] = {
    {"state x = 1, y = 0; x' = y; y' = -x + @*y",
     "check always(x^2 + y^2 <= 1)",
     {"-0.001", "0.001"}},
    {"state x = 0; x' = @", "check always(x <= 2*t)", {"2", "2.001"}},
    {"state x = 0.5; x' = @", "check conserved(x)", {"0", "1e-30"}},
    {"state x = 0.5; x' = 1",
     "check always(@ >= 0)",
     {"x", "1 - floor(x)", "0*sqrt(1 - x)", "sqrt(1 - x) - sqrt(1 - x)"}},
    {"param k = 1; state x = k; x' = -x", "for k in @; check always(x > 0)", {"(0, 1]", "[0, 1]"}},
    {"state x = 1; x' = -x; @", "check positive()", {"let y = x", "when t > 1: x = x - 1"}},
};

START_TEST(a_bound_must_hold_all_the_way)
{
    assert_near_misses(&BOUNDS[_i]);
}
END_TEST

static const NearMisses COMMON_FORMS[] = {
    {"param a = 1, h = 1; state N = 1, P = 1; N' = N*(1 - N) - a*N*P/(1 + h*N) - @; P' = a*N*P/(1 "
     "+ h*N) - P",
     "for a in (0, inf), h in (0, inf); check always(N > 0 and P > 0)",
     {"0", "1e-9"}},
    {"param a = 1; state N = 1, P = 1; N' = N*(1 - N) - a*N^2*P/(1 + N^2) - @; P' = a*N^2*P/(1 + "
     "N^2) - P",
     "for a in (0, inf); check always(N > 0 and P > 0)",
     {"0", "1e-9"}},
    {"param h = 2; state x = 1; x' = 2*x^h/(1 + x^h) - x - @",
     "for h in [1, 8]; check always(x > 0)",
     {"0", "1e-9"}},
    {"state N = 1, P = 1; N' = N*(1 - N) - sqrt(N)*P - @; P' = sqrt(N)*P - P",
     "check positive()",
     {"0", "1e-9"}},
    {"param p = 2; state x = 1; x' = p*x(t - 1)*exp(-x(t - 1)) - x - @",
     "for p in (0, inf); check positive()",
     {"0", "1e-9"}},
    {"param e = 0.5; state S = 0.9, I = 0.1; S' = 1 - S - (1 + e*sin(2*pi*t))*S*I; I' = (1 + "
     "e*sin(2*pi*t))*S*I - I - @",
     "for e in [0, 1]; check always(S > 0 and I > 0)",
     {"0", "1e-9"}},
    {"state S = 0.9, I = 0.1; S' = -if(t < 5, 3, 1)*S*I; I' = if(t < 5, 3, 1)*S*I - I - @",
     "check always(S > 0 and I > 0)",
     {"0", "1e-9"}},
    {"state S = 0.9, I = 0.1; S' = -if(mod(t, 1) < 0.5, 3, 1)*S*I; I' = if(mod(t, 1) < 0.5, 3, "
     "1)*S*I - I - @",
     "check always(S > 0 and I > 0)",
     {"0", "1e-9"}},
    {"state x = 0.5; x' = x*(1 - x/((t < 5) + 2*(t >= 5))) - @",
     "check always(x > 0)",
     {"0", "1e-9"}},
    {"state x = 0.5; x' = x*(1 - x/if(t < 5, 1, 2)) - @", "check always(x > 0)", {"0", "1e-9"}},
    {"state x = 0.5; x' = x*(1 - x) - if(x > 0.2, 0.1, @)", "check always(x > 0)", {"0", "1e-9"}},
    {"state x = 1, y = 1; x' = 1 - min(x, y) - x*abs(y - 1) - @; y' = max(0, x - 1) - y",
     "check positive()",
     {"0", "1.001"}},
    {"state x = 0.5; x' = x*(1 - x)*(mod(t, 1) - 0.5) + @",
     "check always(0 < x < 1)",
     {"0", "1e-9"}},
};

START_TEST(common_forms_are_regular)
{
    assert_near_misses(&COMMON_FORMS[_i]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_rates_must_be_regular, 0, POP_COUNT(REGULARITY));
    tcase_add_loop_test(tests, no_solution_may_blow_up, 0, POP_COUNT(GROWTH));
    tcase_add_loop_test(tests, a_bound_must_hold_all_the_way, 0, POP_COUNT(BOUNDS));
    tcase_add_loop_test(tests, common_forms_are_regular, 0, POP_COUNT(COMMON_FORMS));
}
