/* Runs libSBML on a file, and refuses what it finds fault with. */
#include "read/sbml/loader.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static void release_document(void *document)
{
    const char *trouble = NULL;
    pop_sbml_library(&trouble)->SBMLDocument_free(document);
}

/* Faults in notes, annotations and the like change no equation, and published files have them. */
static bool is_harmless(unsigned id)
{
    return (id >= MissingAnnotationNamespace && id <= MultipleAnnotations) ||
           (id >= NotesNotInXHTMLNamespace && id <= OnlyOneNotesElementAllowed) ||
           (id >= RDFMissingAboutTag && id <= NestedAnnotationNotAllowed) ||
           id == InvalidSBOTermSyntax || id == InvalidMetaidSyntax || id == InvalidUnitIdSyntax ||
           id == EmptyListElement || id == EmptyListInReaction || id == EmptyListInKineticLaw;
}

static void refuse_packages(const PopSbmlLoader *loader, SBMLDocument_t *document)
{
    static const char stem[] = "http://www.sbml.org/sbml/level3/version";
    const PopSbmlLibrary *sbml = loader->sbml;
    const XMLNamespaces_t *spaces = sbml->SBMLDocument_getNamespaces(document);
    for (int k = 0; spaces && k < sbml->XMLNamespaces_getLength(spaces); k++) {
        char *uri = sbml->XMLNamespaces_getURI(spaces, k);
        pop_arena_defer(loader->arena, free, uri);
        const char *name =
            uri && strncmp(uri, stem, strlen(stem)) == 0 ? strchr(uri + strlen(stem), '/') : NULL;
        if (name && !pop_same(name, "/core") &&
            sbml->SBMLDocument_getPackageRequired(document, uri))
            POP_SBML_REFUSE(loader->file, pop_sbml_line(loader, document),
                            "export the model as core SBML; a 'comp' model can be flattened",
                            "the required package '%.*s' is not supported",
                            (int)strcspn(name + 1, "/"), name + 1);
    }
}

/* A message quotes the rule, then its source, and last says what is wrong in this file. */
static const char *detail_of(PopArena *arena, const char *message)
{
    size_t end = message ? strlen(message) : 0;
    while (end > 0 && strchr(" \n", message[end - 1]))
        end--;
    size_t start = end;
    while (start > 0 && message[start - 1] != '\n')
        start--;
    if (end == 0 || strncmp(message + start, "Reference:", strlen("Reference:")) == 0)
        return "";
    start += strspn(message + start, " ");
    return pop_format(arena, ": %.*s", (int)(end - start), message + start);
}

static void refuse_errors(const PopSbmlLoader *loader, SBMLDocument_t *document)
{
    const PopSbmlLibrary *sbml = loader->sbml;
    unsigned count = sbml->SBMLDocument_getNumErrors(document);
    for (unsigned k = 0; k < count; k++) {
        const void *error = sbml->SBMLDocument_getError(document, k);
        if (sbml->XMLError_getSeverity(error) < LIBSBML_SEV_ERROR ||
            is_harmless(sbml->XMLError_getErrorId(error)))
            continue;
        const char *summary = sbml->XMLError_getShortMessage(error);
        POP_SBML_REFUSE(loader->file, sbml->XMLError_getLine(error),
                        "mend it, or export the model again", "this is not valid SBML: %s%s",
                        summary ? summary : "libSBML refuses it",
                        detail_of(loader->arena, sbml->XMLError_getMessage(error)));
    }
}

/* libSBML sets the process's locale aside for each number and puts it back. Of two threads, one
 * could put back what the other had set. */
static SBMLDocument_t *read_document(const PopSbmlLibrary *sbml, const char *xml)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&lock);
    SBMLDocument_t *document = sbml->readSBMLFromString(xml);
    pthread_mutex_unlock(&lock);
    return document;
}

Model_t *pop_sbml_parse(PopSbmlLoader *loader)
{
    const char *xml = pop_sbml_screened(loader->file);
    const char *trouble = NULL;
    const PopSbmlLibrary *sbml = loader->sbml = pop_sbml_library(&trouble);
    if (!sbml)
        POP_SBML_REFUSE(loader->file, 1, "install it; Debian's package is libsbml5",
                        "reading SBML needs libSBML, which cannot be loaded: %s", trouble);
    SBMLDocument_t *document = read_document(sbml, xml);
    pop_arena_defer(loader->arena, release_document, document);
    size_t line = pop_sbml_line(loader, document);
    loader->document.level = sbml->SBMLDocument_getLevel(document);
    loader->document.version = sbml->SBMLDocument_getVersion(document);
    if (loader->document.level == 1)
        POP_SBML_REFUSE(loader->file, line, "export the model as level 2 or 3",
                        "SBML level 1 is not supported");
    refuse_packages(loader, document);
    refuse_errors(loader, document);
    Model_t *model = sbml->SBMLDocument_getModel(document);
    if (!model)
        POP_SBML_REFUSE(loader->file, line, "it needs a <model> element", "the file has no model");
    return model;
}
