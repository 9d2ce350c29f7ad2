/* The check functions of the language. Each is one row of the table in checks.c. */
#ifndef POP_VERDICT_CHECKS_H
#define POP_VERDICT_CHECKS_H

#include "read/pop/read.h"

PopVocabulary pop_vocabulary(void);

#endif
