/* Models in other formats. Each is translated into the text of a study, which is then read as any
 * other is, so `convert` prints exactly what the other commands run. */
#ifndef POP_READ_POP_FOREIGN_H
#define POP_READ_POP_FOREIGN_H

#include "read/text/source.h"

/* How many bytes a file of this name may have. */
size_t pop_size_limit(const char *path);

/* Reads a file within that limit. Of a larger archive it gives the start, so that it is refused for
 * what it is. */
PopStatus pop_model_file_read(const char *path, PopText *bytes, PopError *error);

/* The file as a study: translated, if its name or its start shows it to be XPPAUT's or SBML. */
const PopSource *pop_study_source(PopReading *reading, const char *path, const PopText *bytes);

#endif
