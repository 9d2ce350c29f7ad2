#include "read/pop/foreign.h"
#include "base/file.h"
#include "read/text/container.h"
#include "read/text/translators.h"

#include <string.h>

static bool is_named_sbml(const char *path)
{
    return pop_has_suffix(path, ".xml") || pop_has_suffix(path, ".sbml");
}

size_t pop_size_limit(const char *path)
{
    return is_named_sbml(path) ? POP_LARGEST_SBML_FILE : POP_LARGEST_FILE;
}

PopStatus pop_model_file_read(const char *path, PopText *bytes, PopError *error)
{
    PopStatus status = pop_file_read(path, pop_size_limit(path), bytes, error);
    return status != POP_OK && pop_container_of(bytes).kind ? POP_OK : status;
}

#ifdef POP_WITHOUT_SBML
void pop_translate_sbml(PopReading *reading, const PopSource *file, PopText *study)
{
    (void)study;
    pop_read_fail(reading, (PopSpan){file, file->text, file->text, 1},
                  "install libSBML (Debian's libsbml5-dev) and build with -DPOPCHECK_SBML=ON",
                  "this popcheck was built without libSBML, so it cannot read SBML");
}
#endif

const PopSource *pop_study_source(PopReading *reading, const char *path, const PopText *bytes)
{
    const PopSource *file = pop_source_new(reading, path, bytes);
    /* No study starts with a tag. */
    bool is_sbml = is_named_sbml(path) || file->text[strspn(file->text, " \t\n")] == '<';
    if (!is_sbml && !pop_has_suffix(path, ".ode"))
        return pop_source_with_breaks(reading->arena, file, '\n');
    PopText study = {.arena = reading->arena};
    (is_sbml ? pop_translate_sbml : pop_translate_xpp)(reading, file, &study);
    file = pop_source_new(reading, pop_format(reading->arena, "%s (as converted)", path), &study);
    /* These formats end no line there, so the rest of a comment must stay one in the study. */
    return pop_source_with_breaks(reading->arena, file, ' ');
}
