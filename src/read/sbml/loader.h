/* What the files that turn libSBML's objects into a document share. */
#ifndef POP_READ_SBML_LOADER_H
#define POP_READ_SBML_LOADER_H

#include "base/map.h"
#include "read/sbml/document.h"
#include "read/sbml/library.h"

typedef struct {
    const PopSbmlFile *file;
    PopArena *arena;
    const PopSbmlLibrary *sbml;
    PopSbmlDocument document;
    /* By id; a local parameter by "reaction.id". */
    PopMap symbols;
} PopSbmlLoader;

/* parse.c */

/* Has libSBML read the file. The model lives as long as the arena. */
Model_t *pop_sbml_parse(PopSbmlLoader *loader);

/* tree.c */

size_t pop_sbml_line(const PopSbmlLoader *loader, const void *element);

/* Fails unless the id is declared as a quantity. */
PopSbmlSymbol *pop_sbml_find(const PopSbmlLoader *loader, const char *id, size_t line);

PopSbmlMath *pop_sbml_leaf(const PopSbmlLoader *loader, double value, size_t line);
PopSbmlMath *pop_sbml_ratio(const PopSbmlLoader *loader, double above, double below, size_t line);

/* The formula of an element, or NULL for NULL. `scope` is the function or the reaction whose own
 * names it sees, or NULL. */
const PopSbmlMath *pop_sbml_tree(PopSbmlLoader *loader, const ASTNode_t *node, const void *element,
                                 const PopSbmlSymbol *scope);

#endif
