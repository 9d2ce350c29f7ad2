#include "read/foreign.h"

void pop_translate_sbml(PopReading *reading, const PopSource *file, PopText *study)
{
    (void)study;
    pop_read_fail(reading, (PopSpan){file, file->text, file->text, 1}, "write it as a study",
                  "this format is not supported");
}
