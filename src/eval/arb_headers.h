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
#else
#include <acb_mat.h>
#include <acb_poly.h>
#include <arb_fmpz_poly.h>
#include <arb_hypgeom.h>
#include <arb_mat.h>
#include <arb_poly.h>
#endif

#endif
