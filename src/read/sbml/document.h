/* An SBML model as plain data, with every id resolved. */
#ifndef POP_READ_SBML_DOCUMENT_H
#define POP_READ_SBML_DOCUMENT_H

#include "read/sbml/markup.h"

#include <sbml/math/ASTNodeType.h>

typedef struct PopSbmlSymbol PopSbmlSymbol;

/* Every number is an AST_REAL, and a rational is a division. */
typedef struct PopSbmlMath {
    ASTNodeType_t type;
    size_t line;
    double value;
    /* Of a name or a call. A name without one is the function's argument number `argument`. */
    PopSbmlSymbol *symbol;
    size_t argument;
    const struct PopSbmlMath **children;
    size_t count;
} PopSbmlMath;

/* What a reaction does to a species. */
typedef struct {
    PopSbmlSymbol *reaction;
    const PopSbmlMath *stoichiometry;
    bool is_loss;
} PopSbmlTerm;

typedef enum {
    POP_SBML_COMPARTMENT,
    POP_SBML_SPECIES,
    POP_SBML_PARAMETER,
    POP_SBML_STOICHIOMETRY,
    POP_SBML_REACTION,
    POP_SBML_FUNCTION
} PopSbmlKind;

struct PopSbmlSymbol {
    PopSbmlKind kind;
    /* The label is free text, or NULL. */
    const char *id, *label;
    size_t index, line;
    /* The reaction of a local parameter. */
    const PopSbmlSymbol *owner;
    /* Each may be NULL: the value at time 0; the assignment rule, kinetic law or function's body;
     * the rate rule. */
    const PopSbmlMath *start, *rule, *rate;
    bool is_constant, has_initial_assignment, is_event_target;
    /* Of a compartment. */
    bool has_no_dimensions;
    /* Of a species. `is_concentration` tells what its id means in a formula. */
    PopSbmlSymbol *compartment, *conversion_factor;
    bool is_boundary, is_concentration, starts_as_concentration;
    PopSbmlTerm *terms;
    size_t term_count;
    /* Of a function. */
    const char **arguments;
    size_t argument_count;
};

typedef struct {
    PopSbmlSymbol *target;
    const PopSbmlMath *value;
} PopSbmlAssignment;

typedef struct {
    const char *label;
    size_t line;
    /* Each may be NULL. */
    const PopSbmlMath *trigger, *delay, *priority;
    bool starts_true, is_persistent, takes_trigger_values;
    PopSbmlAssignment *assignments;
    size_t count;
} PopSbmlEvent;

typedef struct {
    const char *title;
    unsigned level, version;
    size_t line;
    PopSbmlSymbol **symbols;
    size_t symbol_count;
    PopSbmlEvent *events;
    size_t event_count;
    const PopSbmlMath **constraints;
    size_t constraint_count;
    /* Whether any formula has the csymbol `delay`. */
    bool looks_back;
} PopSbmlDocument;

/* Refuses a file that is invalid, or that needs more than this structure holds. */
PopSbmlDocument pop_sbml_read(const PopSbmlFile *file);

const char *pop_sbml_kind_name(PopSbmlKind kind);

static inline bool pop_sbml_has_value(const PopSbmlSymbol *symbol)
{
    return symbol->start || symbol->rule;
}

#endif
