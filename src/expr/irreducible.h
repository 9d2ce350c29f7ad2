/* FLINT's factoring of polynomials, by a method that does not abort the process. */
#ifndef POP_EXPR_IRREDUCIBLE_H
#define POP_EXPR_IRREDUCIBLE_H

#include <flint/fmpz_mpoly.h>
#include <flint/fmpz_mpoly_factor.h>
#include <stdbool.h>

/* In place of fmpz_mpoly_factor. False if it gives up. */
bool pop_irreducible_factors(fmpz_mpoly_factor_t factors, const fmpz_mpoly_t poly,
                             const fmpz_mpoly_ctx_t context);

#endif
