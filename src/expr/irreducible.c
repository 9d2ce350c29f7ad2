/* Before FLINT 3.2, fmpz_mpoly_factor can abort (flintlib/flint#1998). Wang's method guesses the
 * factors' leading coefficients from values at small whole numbers, where a polynomial may split by
 * accident. Zassenhaus's method guesses nothing, but its work grows with the dense size. Above a
 * bound on that, Zippel's sparse method is taken, whose points are large and random. */
#include "expr/irreducible.h"

enum { FIRST_SOUND_RELEASE = 30200, MOST_DENSE_TERMS = 50000 };

static bool is_small_when_dense(const fmpz_mpoly_t poly, const fmpz_mpoly_ctx_t context)
{
    slong count = fmpz_mpoly_ctx_nvars(context);
    slong *degrees = flint_malloc((size_t)(count + 1) * sizeof *degrees);
    fmpz_mpoly_degrees_si(degrees, poly, context);
    double terms = 1;
    for (slong k = 0; k < count; k++)
        terms *= (double)(degrees[k] + 1);
    flint_free(degrees);
    return terms <= MOST_DENSE_TERMS;
}

bool pop_irreducible_factors(fmpz_mpoly_factor_t factors, const fmpz_mpoly_t poly,
                             const fmpz_mpoly_ctx_t context)
{
    if (__FLINT_RELEASE >= FIRST_SOUND_RELEASE)
        return fmpz_mpoly_factor(factors, poly, context);
    return is_small_when_dense(poly, context) ? fmpz_mpoly_factor_zassenhaus(factors, poly, context)
                                              : fmpz_mpoly_factor_zippel(factors, poly, context);
}
