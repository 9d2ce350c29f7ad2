/* A force of infection that reaches several states is a term -u v' of rank one. It becomes a state
 * of its own: A = V - u v' is the Schur complement of [V, -u; -v', 1]. If that is a Z-matrix, it is
 * an M-matrix just when A is, and has the same determinant. Its other leading minors are those of
 * V, which need no hypothesis on R0. */
#ifndef POP_PROOF_CRITERIA_BORDER_H
#define POP_PROOF_CRITERIA_BORDER_H

#include "proof/criteria/m_matrix.h"

/* With a row and a column more for each such term that is found. Spoils the entries. */
PopZMatrix pop_bordered(PopZMatrix matrix);

#endif
