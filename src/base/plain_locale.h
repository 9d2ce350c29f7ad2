/* Numbers are read and printed, and letters are classed, as in the "C" locale, whatever the program
 * that hosts the library has set. That is done thread by thread, so the host sees no change. */
#ifndef POP_BASE_PLAIN_LOCALE_H
#define POP_BASE_PLAIN_LOCALE_H

#include <locale.h>

/* Returns the thread's locale until now, to be given back to uselocale. */
locale_t pop_use_plain_locale(void);

#endif
