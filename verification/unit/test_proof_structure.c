/* Near misses for the proofs by Metzler blocks and by letters for groups. */
#include "proof_fixture.h"

/* R0 is the chance to leave E, times the infectivity and the stay of I and of J. */
#define STAGED                                                                                     \
    "param L = 1, m = 1, b = 1, c = 1, s = 1, g = 1, h = 1; state S = 1, E = 1, I = 1, J = 1; "    \
    "let R0 = L/m*s/(s + m)*(b + c*g/(h + m))/(g + m); let f = (b*I + c*J)*S; "                    \
    "S' = L - f - m*S; E' = f - (s + m)*E; I' = s*E - g*I - m*I; J' = g*I - (h + m)*J"             \
    "; point free = (S = L/m)"

/* The characteristic polynomial is (z + 1)^4 - k*(the last entry). */
#define RING                                                                                       \
    "param k = 1; state a = 1, b = 1, c = 1, d = 1; b' = a - b; c' = b - c; d' = c - d; "          \
    "point O = (a = 0); a' = "

static const NearMisses FLOWS[] = {
    {STAGED,
     "for b, s, m in (0, inf); check @ implies stable(free)",
     {"R0 < 1", "R0 <= 1", "R0 < 1.000001", "R0*(s + m)/(s + 2*m) < 1"}},
    {STAGED,
     "for b, s, m in (0, inf); given @; check unstable(free)",
     {"R0 > 1", "R0 >= 1", "R0 > 0.999999"}},
    /* The hypothesis has other groups than the matrix. */
    {STAGED,
     "for b, s, m in (0, inf); given L*s*(b*h + b*m + c*g) < m*(s*g + s*m + m*g + @)*(h + m); "
     "check stable(free)",
     {"m^2", "2*m^2"}},
    /* With a negative entry the minors are positive for every k, but roots cross at k = 4. */
    {RING "@k*d - a", "for k in (0, 5); given @k < 1; check stable(O)", {"+", "-"}},
    /* Two negative minors can make a positive determinant. */
    {"param k = 1; state a = 1, b = 1, c = 1, d = 1; a' = @*a + k*b; b' = @*b + k*a; "
     "c' = a - c; d' = c - d; point O = (a = 0)",
     "for k in (0, 1); check stable(O)",
     {"-1", "1"}},
    /* The sums of the columns are 0 at k = 1. */
    {RING "k*d - a", "for k in @; check stable(O)", {"(0, 1)", "(0, 1]"}},
    /* A block that is not Metzler counts too. */
    {"param k = 1; state a = 1, b = 1, x = 1, y = 1; a' = k*b - a; b' = a - b; x' = a - y; "
     "y' = x @ k*y; point O = (a = 0)",
     "for k in (0, 1); check stable(O)",
     {"-", "+", "+ 0*"}},
    /* An entry between blocks must be defined, and the rates smooth. */
    {"param k = 1; state a = 1, b = 1, x = 1, y = 1; a' = k*b - a; b' = a - b; x' = @ - x; "
     "y' = x - y; point O = (a = 0)",
     "for k in (0, 1); check stable(O)",
     {"a/k", "a/(2*k - 1)", "2*abs(x)", "k"}},
    /* Relapse closes a cycle, so the groups must be opened. */
    {"param m = 1, b = 1, g = 1, r = 1; state S = 1, I = 1, T = 1, R = 1; S' = m - b*S*I - m*S; "
     "I' = b*S*I + r*T - (g + m)*I; T' = g*I - (r + m)*T; R' = T - m*R; point free = (S = 1)",
     "for all parameters; check b*(r + m)/((g + m)*(r + m) - @) < 1 implies stable(free)",
     {"g*r", "g*r/2"}},
    /* One force reaches two states. The determinant is 1 - k, but for f < 0 an entry is negative,
     * and the trace k*(1 - f) - 3 may be positive. */
    {"param k = 1, f = 0.5; state a = 1, b = 1, c = 1, d = 1; a' = f*k*c - a; b' = a - b; "
     "c' = (1 - f)*k*c + b - c; d' = c - d; point O = (a = 0)",
     "for k in (0, 1), f in @; check stable(O)",
     {"[0, 1]", "[-50, 1]"}},
    /* A letter in two rows need not be a term of rank one. */
    {"param k = 1; state a = 1, b = 1, c = 1, d = 1; a' = k*(2*a + b) - a; b' = k*(a + 2*b) - b; "
     "c' = a - c; d' = c - d; point O = (a = 0)",
     "for k in (0, inf); given @; check stable(O)",
     {"3*k < 1", "3*k < 1 or k > 1", "3*k <= 1"}},
    /* A closed population has one neutral root, which is set aside. */
    {"param b = 1, s = 1, g = 1, w = 1; state S = 1, E = 1, I = 1, R = 1; S' = w*R - b*S*I; "
     "E' = b*S*I - s*E; I' = s*E - g*I; R' = g*I - w*R; point free = (S = 1)",
     "for all parameters; given b @ g; check stable(free)",
     {"<", "<="}},
};

START_TEST(a_flow_needs_the_signs_and_the_minors)
{
    assert_near_misses(&FLOWS[_i]);
}
END_TEST

static const NearMisses STEPS[] = {
    {STAGED, "for b, s, m, dt in (0, inf); given R0 < 1; check stable(free, @)", {"nsfd", "euler"}},
    {STAGED, "for b, s, m, dt in (0, inf); given R0 @ 1; check unstable(free, nsfd)", {">", ">="}},
    /* The equations are out of order, and one is written from right to left. */
    {STAGED "; scheme own; let phi = (exp(m*dt) - 1)/m; "
            "(J[n+1] - J[n])/phi = g*I[n+1] - (h + m)*J[n+1]; "
            "s*E[n+1] - (g + m)*I[@] = (I[n+1] - I[n])/phi; "
            "(S[n+1] - S[n])/phi = L - (b*I[n] + c*J[n] + m)*S[n+1]; "
            "(E[n+1] - E[n])/phi = (b*I[n] + c*J[n])*S[n+1] - (s + m)*E[n+1]",
     "for b, s, m, dt in (0, inf); given R0 < 1; check stable(free, own)",
     {"n+1", "n"}},
    /* Backward Euler damps a growing mode at a long step, where its M is no M-matrix. */
    {RING "k*d - a; scheme own; a[n+1] = a[n] + dt*(k*d[@] - a[n+1]); "
          "b[n+1] = b[n] + dt*(a[n+1] - b[n+1]); c[n+1] = c[n] + dt*(b[n+1] - c[n+1]); "
          "d[n+1] = d[n] + dt*(c[n+1] - d[n+1])",
     "for k in (1, inf), dt in (0, inf); check unstable(O, own)",
     {"n", "n+1"}},
    {RING "k*d - a", "for k in (0, 1), dt in @; check stable(O, euler)", {"(0, 1]", "(0, 1.5]"}},
};

START_TEST(a_step_needs_a_regular_splitting)
{
    assert_near_misses(&STEPS[_i]);
}
END_TEST

static const NearMisses DELAYS[] = {
    {"param k = 1, tau = 1; state x = 1; x' = @k*x(t - tau) - x; point O = (0)",
     "for k, tau in (0, inf); given @k < 1; check stable(O)",
     {"+", "-"}},
    /* The delayed terms have a positive sum, but one is negative. */
    {"param k = 1, tau = 1; state x = 1; x' = k*x(t - 2*tau) @ k*x(t - tau) - 5*x; point O = (0)",
     "for tau in (0, inf), k in (0, 100); given k @ k < 5; check stable(O)",
     {"+", "-"}},
    {"param k = 1; state x = 1; x' = k*@ - x; point O = (0)",
     "for k in (0, 1); check stable(O)",
     {"x(t - 1)", "2*abs(x(t - 1))", "x(t - 1)*(1 + t)", "x(t/2)", "1.001*x(t - 1)"}},
    {"param k = 1, tau = 1; state x = 1; x' = k*x(t - tau) - x; point O = (0)",
     "for tau in (0, inf), k in @; check unstable(O)",
     {"(1, inf)", "[1, inf)"}},
};

START_TEST(delayed_terms_must_not_be_negative)
{
    assert_near_misses(&DELAYS[_i]);
}
END_TEST

#define POPULATION                                                                                 \
    "param L = 1, m = 1, b = 1, s = 1, d = 1; state S = 1, E = 1, I = 1; let N = S + E + I; "      \
    "S' = L - b*S*I/N - m*S; E' = b*S*I/N - (s + m)*E; I' = s*E - "

static const NearMisses REGIONS[] = {
    {POPULATION "@*I",
     "for L in (0, inf), all starts; given N <= L/m; check always(N <= L/m)",
     {"(m + d)", "d/2", "0.999*m"}},
    /* What is given of the start says nothing of later times. */
    {POPULATION "(m + d)*I",
     "for L in (0, inf), all starts; given N <= @*L/m; check always(N <= @*L/m)",
     {"2", "0.5"}},
    {POPULATION "(m + d)*I",
     "for L in (0, inf), all starts; given @; check always(N <= L/m)",
     {"2*N <= L/m", "N <= 2*L/m", "S + E <= L/m"}},
    {POPULATION "(m + d)*I; scheme own; let f = b*I[n]/N[n]; "
                "S[n+1] = S[n] + dt*(@ - (f + m)*S[n+1]); "
                "E[n+1] = E[n] + dt*(f*S[n+1] - (s + m)*E[n+1]); "
                "I[n+1] = I[n] + dt*(s*E[n+1] - (m + d)*I[n+1])",
     "for L, dt in (0, inf), all starts; given N <= L/m; check always(N <= L/m, own)",
     {"L", "1.001*L", "L + d*I[n]"}},
};

START_TEST(a_total_must_fall_at_its_bound)
{
    assert_near_misses(&REGIONS[_i]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_flow_needs_the_signs_and_the_minors, 0, POP_COUNT(FLOWS));
    tcase_add_loop_test(tests, a_step_needs_a_regular_splitting, 0, POP_COUNT(STEPS));
    tcase_add_loop_test(tests, delayed_terms_must_not_be_negative, 0, POP_COUNT(DELAYS));
    tcase_add_loop_test(tests, a_total_must_fall_at_its_bound, 0, POP_COUNT(REGIONS));
}
