/* The translators of other formats into the text of a study. */
#ifndef POP_READ_TEXT_TRANSLATORS_H
#define POP_READ_TEXT_TRANSLATORS_H

#include "read/text/source.h"

/* Each writes a study, or fails through pop_read_fail at a place in the given file. */
void pop_translate_xpp(PopReading *reading, const PopSource *file, PopText *study);
void pop_translate_sbml(PopReading *reading, const PopSource *file, PopText *study);

#endif
