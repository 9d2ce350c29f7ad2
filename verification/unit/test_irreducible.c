/* Products of two irreducible polynomials. fmpz_mpoly_factor aborts on the first two before FLINT
 * 3.2, and Zassenhaus's method is slow on the last. */
#include "support.h"

#include "base/status.h"
#include "expr/irreducible.h"

static const struct {
    slong variables;
    const char *factors[2];
} PRODUCTS[] = {
    {4,
     {"3*x1*x2+2*x1*x3-3*x2*x3+x3*x4+3*x4",
      "3*x1^2*x2^2*x3+3*x1^2*x3*x4^2-x1*x2^2*x3^2-x1^2*x2*x3+2*x1^2*x4-9*x1*x2*x3+3*x2*x3^2"
      "-9*x1*x2+3*x1*x3+3*x2*x3+3*x1"}},
    {4,
     {"x1*x2*x3*x4-3*x1*x3+3*x1*x4+x2*x3",
      "2*x1^2*x2^2*x3-6*x1*x2*x3*x4^2+3*x2^2*x3^2*x4+2*x1^2*x2*x3+4*x1^2*x3*x4-2*x1*x2*x3^2"
      "-3*x1^2*x2+2*x1^2*x4-x1*x2*x3-3*x2*x3*x4-3*x1^2-3*x3*x4"}},
    {9,
     {"x1*x2*x3*x4*x5*x6*x7*x8*x9+x1+x2+x3+x4+x5+x6+x7+x8+x9+1",
      "(x1*x2*x3*x4*x5*x6*x7*x8*x9)^2+x1^2+x2^2+x3^2+x4^2+x5^2+x6^2+x7^2+x8^2+x9^2+2"}}};

START_TEST(a_product_gives_its_factors_back)
{
    fmpz_mpoly_ctx_t context;
    fmpz_mpoly_t parts[3];
    fmpz_mpoly_factor_t found;
    fmpz_mpoly_ctx_init(context, PRODUCTS[_i].variables, ORD_DEGLEX);
    for (size_t k = 0; k < 3; k++)
        fmpz_mpoly_init(parts[k], context);
    for (size_t k = 0; k < 2; k++)
        ck_assert(fmpz_mpoly_set_str_pretty(parts[k], PRODUCTS[_i].factors[k], NULL, context) == 0);
    fmpz_mpoly_mul(parts[2], parts[0], parts[1], context);
    fmpz_mpoly_factor_init(found, context);
    ck_assert(pop_irreducible_factors(found, parts[2], context));
    ck_assert_int_eq(found->num, 2);
    for (size_t k = 0; k < 2; k++)
        ck_assert(fmpz_mpoly_equal(parts[k], found->poly, context) ||
                  fmpz_mpoly_equal(parts[k], found->poly + 1, context));
    fmpz_mpoly_factor_clear(found, context);
    for (size_t k = 0; k < 3; k++)
        fmpz_mpoly_clear(parts[k], context);
    fmpz_mpoly_ctx_clear(context);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_product_gives_its_factors_back, 0, POP_COUNT(PRODUCTS));
}
