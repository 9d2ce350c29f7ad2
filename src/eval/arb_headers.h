/* Arb's headers, which FLINT 3 keeps in its own folder. */
#ifndef POP_EVAL_ARB_HEADERS_H
#define POP_EVAL_ARB_HEADERS_H

#include <flint/flint.h>

#if __FLINT_VERSION >= 3
#include <flint/acb_mat.h>
#include <flint/acb_poly.h>
#include <flint/arb_fmpz_poly.h>
#include <flint/arb_hypgeom.h>
#include <flint/arb_mat.h>
#include <flint/arb_poly.h>
/* Arb 2 brings these in, and so code that leans on them must not break here alone. */
#include <flint/fmpq.h>
#include <flint/fmpz_poly.h>
#include <math.h>
/* GCC takes a ball for its midpoint, which has the same address, and finds it too small. */
#if !defined(__clang__) && __GNUC__ >= 11
#pragma GCC diagnostic ignored "-Wstringop-overflow"
#pragma GCC diagnostic ignored "-Wstringop-overread"
#endif
#else
#include <acb_mat.h>
#include <acb_poly.h>
#include <arb_fmpz_poly.h>
#include <arb_hypgeom.h>
#include <arb_mat.h>
#include <arb_poly.h>
#endif

#endif
