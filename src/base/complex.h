/* <complex.h>, with the CMPLX that glibc withholds from clang. */
#ifndef POP_BASE_COMPLEX_H
#define POP_BASE_COMPLEX_H

#include <complex.h>

#ifndef CMPLX
#define CMPLX(real, imaginary) __builtin_complex((double)(real), (double)(imaginary))
#endif

#endif
