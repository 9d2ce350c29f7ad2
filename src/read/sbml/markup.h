/* The XML of an SBML file: what must be checked before libSBML sees it, and places in it. */
#ifndef POP_READ_SBML_MARKUP_H
#define POP_READ_SBML_MARKUP_H

#include "read/text/source.h"

typedef struct {
    PopReading *reading;
    const PopSource *source;
} PopSbmlFile;

/* The text for libSBML, with the file's own line numbers. Refuses a document type, and so every
 * entity; what would exhaust the stack; and numbers of which libSBML would read only a part. */
const char *pop_sbml_screened(const PopSbmlFile *file);

/* The tag at a line that libSBML has reported. */
PopSpan pop_sbml_span(const PopSbmlFile *file, size_t line);

#define POP_SBML_REFUSE(file, line, hint, ...)                                                     \
    pop_read_fail((file)->reading, pop_sbml_span(file, line), hint, __VA_ARGS__)

#endif
