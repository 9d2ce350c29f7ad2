#include "read/sbml/loader.h"

#include <math.h>
#include <string.h>

/* Two ids may be joined into one name of the study. */
enum { LONGEST_ID = 400, MOST_ARGUMENTS = 200 };

typedef void Visitor(PopSbmlLoader *loader, void *element);

const char *pop_sbml_kind_name(PopSbmlKind kind)
{
    static const char *const names[] = {"compartment",   "species",  "parameter",
                                        "stoichiometry", "reaction", "function"};
    return names[kind];
}

static void visit_all(PopSbmlLoader *loader, ListOf_t *list, Visitor *visit)
{
    for (unsigned k = 0; k < loader->sbml->ListOf_size(list); k++)
        visit(loader, loader->sbml->ListOf_get(list, k));
}

static const char *kept(const PopSbmlLoader *loader, const char *text)
{
    return text && text[0] ? pop_format(loader->arena, "%s", text) : NULL;
}

static const char *id_of(const PopSbmlLoader *loader, const void *element)
{
    return kept(loader, loader->sbml->SBase_getIdAttribute(element));
}

static const char *label_of(const PopSbmlLoader *loader, void *element)
{
    const char *name = kept(loader, loader->sbml->SBase_getName(element));
    return name ? name : id_of(loader, element);
}

/* Ids go into the study as they are, so this is all that keeps them from being code. */
static const char *checked_id(const PopSbmlLoader *loader, const char *id, size_t line)
{
    static const char allowed[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_0123456789";
    if (!id || id[strspn(id, allowed)] || strchr("0123456789", id[0]))
        POP_SBML_REFUSE(loader->file, line, "an id is made of letters, digits and _",
                        "'%s' is not a valid id", id ? id : "");
    if (strlen(id) > LONGEST_ID)
        POP_SBML_REFUSE(loader->file, line, "shorten it",
                        "an id is longer than the limit of %d bytes", LONGEST_ID);
    return id;
}

static PopSbmlSymbol *declare(PopSbmlLoader *loader, PopSbmlKind kind, void *element,
                              const PopSbmlSymbol *owner)
{
    PopSbmlDocument *document = &loader->document;
    size_t line = pop_sbml_line(loader, element);
    const char *id = checked_id(loader, id_of(loader, element), line);
    const char *key = owner ? pop_format(loader->arena, "%s.%s", owner->id, id) : id;
    const PopSbmlSymbol *earlier = pop_map_get_name(&loader->symbols, key);
    if (earlier)
        POP_SBML_REFUSE(loader->file, line, "give each its own id",
                        "the id '%s' is already used, on line %zu", id, earlier->line);
    const char *label = label_of(loader, element);
    PopSbmlSymbol *symbol = POP_NEW(loader->arena, PopSbmlSymbol, 1);
    *symbol = (PopSbmlSymbol){.kind = kind,
                              .id = id,
                              .label = pop_same(label, id) ? NULL : label,
                              .index = document->symbol_count,
                              .line = line,
                              .owner = owner};
    pop_map_put_name(&loader->symbols, key, symbol);
    *POP_APPEND(loader->arena, document->symbols, document->symbol_count) = symbol;
    return symbol;
}

static PopSbmlSymbol *declared(const PopSbmlLoader *loader, const void *element)
{
    const char *id = id_of(loader, element);
    return id ? pop_map_get_name(&loader->symbols, id) : NULL;
}

static PopSbmlSymbol *find_kind(const PopSbmlLoader *loader, const char *id, PopSbmlKind kind,
                                size_t line)
{
    PopSbmlSymbol *symbol = pop_sbml_find(loader, id, line);
    if (symbol->kind != kind)
        POP_SBML_REFUSE(loader->file, line, "mend the id", "'%s' is a %s, not a %s", id,
                        pop_sbml_kind_name(symbol->kind), pop_sbml_kind_name(kind));
    return symbol;
}

static void declare_function(PopSbmlLoader *loader, void *element)
{
    const PopSbmlLibrary *sbml = loader->sbml;
    PopSbmlSymbol *function = declare(loader, POP_SBML_FUNCTION, element, NULL);
    unsigned count = sbml->FunctionDefinition_getNumArguments(element);
    if (count > MOST_ARGUMENTS)
        POP_SBML_REFUSE(loader->file, function->line, "split it",
                        "the function '%s' has more arguments than the limit of %d", function->id,
                        MOST_ARGUMENTS);
    function->arguments = POP_NEW(loader->arena, const char *, count);
    function->argument_count = count;
    for (unsigned k = 0; k < count; k++) {
        const char *id = sbml->ASTNode_getName(sbml->FunctionDefinition_getArgument(element, k));
        function->arguments[k] = checked_id(loader, kept(loader, id), function->line);
        for (unsigned earlier = 0; earlier < k; earlier++)
            if (pop_same(function->arguments[earlier], id))
                POP_SBML_REFUSE(loader->file, function->line, "rename one",
                                "two arguments of '%s' are called '%s'", function->id, id);
    }
}

static void declare_compartment(PopSbmlLoader *loader, void *element)
{
    const PopSbmlLibrary *sbml = loader->sbml;
    PopSbmlSymbol *compartment = declare(loader, POP_SBML_COMPARTMENT, element, NULL);
    compartment->is_constant = sbml->Compartment_getConstant(element);
    compartment->has_no_dimensions = sbml->Compartment_getSpatialDimensionsAsDouble(element) == 0;
    if (sbml->Compartment_isSetSize(element))
        compartment->start =
            pop_sbml_leaf(loader, sbml->Compartment_getSize(element), compartment->line);
}

static void declare_parameter_of(PopSbmlLoader *loader, void *element, const PopSbmlSymbol *owner)
{
    const PopSbmlLibrary *sbml = loader->sbml;
    PopSbmlSymbol *parameter = declare(loader, POP_SBML_PARAMETER, element, owner);
    parameter->is_constant = owner || sbml->Parameter_getConstant(element);
    if (sbml->Parameter_isSetValue(element))
        parameter->start =
            pop_sbml_leaf(loader, sbml->Parameter_getValue(element), parameter->line);
}

static void declare_parameter(PopSbmlLoader *loader, void *element)
{
    declare_parameter_of(loader, element, NULL);
}

static void declare_species(PopSbmlLoader *loader, void *element)
{
    const PopSbmlLibrary *sbml = loader->sbml;
    PopSbmlSymbol *species = declare(loader, POP_SBML_SPECIES, element, NULL);
    size_t line = species->line;
    species->compartment =
        find_kind(loader, sbml->Species_getCompartment(element), POP_SBML_COMPARTMENT, line);
    const char *factor = kept(loader, sbml->Species_getConversionFactor(element));
    if (factor)
        species->conversion_factor = find_kind(loader, factor, POP_SBML_PARAMETER, line);
    species->is_constant = sbml->Species_getConstant(element);
    species->is_boundary = sbml->Species_getBoundaryCondition(element);
    species->is_concentration = !sbml->Species_getHasOnlySubstanceUnits(element);
    species->starts_as_concentration = sbml->Species_isSetInitialConcentration(element);
    if (species->starts_as_concentration && sbml->Species_isSetInitialAmount(element))
        POP_SBML_REFUSE(loader->file, line, "keep one of the two",
                        "the species '%s' has both an initial amount and an initial concentration",
                        species->id);
    if (species->starts_as_concentration)
        species->start =
            pop_sbml_leaf(loader, sbml->Species_getInitialConcentration(element), line);
    else if (sbml->Species_isSetInitialAmount(element))
        species->start = pop_sbml_leaf(loader, sbml->Species_getInitialAmount(element), line);
}

/* NULL if it is not given. */
static const PopSbmlMath *stated_stoichiometry(const PopSbmlLoader *loader, void *element)
{
    double value = loader->sbml->SpeciesReference_getStoichiometry(element);
    if (isnan(value))
        return NULL;
    return pop_sbml_ratio(loader, value, loader->sbml->SpeciesReference_getDenominator(element),
                          pop_sbml_line(loader, element));
}

static void declare_reference(PopSbmlLoader *loader, void *element)
{
    if (!id_of(loader, element))
        return;
    PopSbmlSymbol *reference = declare(loader, POP_SBML_STOICHIOMETRY, element, NULL);
    reference->is_constant =
        loader->document.level > 2 && loader->sbml->SpeciesReference_getConstant(element);
    reference->start = stated_stoichiometry(loader, element);
}

static void declare_reaction(PopSbmlLoader *loader, void *element)
{
    const PopSbmlLibrary *sbml = loader->sbml;
    const PopSbmlSymbol *reaction = declare(loader, POP_SBML_REACTION, element, NULL);
    if (sbml->Reaction_getFast(element))
        POP_SBML_REFUSE(loader->file, reaction->line, "give it large rate constants instead",
                        "the fast reaction '%s' is not supported", reaction->id);
    visit_all(loader, sbml->Reaction_getListOfReactants(element), declare_reference);
    visit_all(loader, sbml->Reaction_getListOfProducts(element), declare_reference);
    KineticLaw_t *law = sbml->Reaction_getKineticLaw(element);
    for (unsigned k = 0; law && k < sbml->KineticLaw_getNumParameters(law); k++)
        declare_parameter_of(loader, sbml->KineticLaw_getParameter(law, k), reaction);
}

static void define_function(PopSbmlLoader *loader, void *element)
{
    PopSbmlSymbol *function = declared(loader, element);
    function->rule =
        pop_sbml_tree(loader, loader->sbml->FunctionDefinition_getBody(element), element, function);
}

/* What a rule or an assignment gives a value to. */
static PopSbmlSymbol *target_of(const PopSbmlLoader *loader, const char *id, size_t line,
                                bool changes)
{
    PopSbmlSymbol *target = pop_sbml_find(loader, id, line);
    if (target->kind == POP_SBML_REACTION)
        POP_SBML_REFUSE(loader->file, line, "its kinetic law gives its rate",
                        "the reaction '%s' cannot be given a value", id);
    if (changes && target->is_constant)
        POP_SBML_REFUSE(loader->file, line, "declare it with constant=\"false\"",
                        "this changes the constant %s '%s'", pop_sbml_kind_name(target->kind), id);
    if (target->rule)
        POP_SBML_REFUSE(loader->file, line, "keep one of the two",
                        "'%s' already has an assignment rule, on line %zu", id, target->rule->line);
    return target;
}

static void define_rule(PopSbmlLoader *loader, void *element)
{
    const PopSbmlLibrary *sbml = loader->sbml;
    size_t line = pop_sbml_line(loader, element);
    const ASTNode_t *node = sbml->Rule_getMath(element);
    /* Since level 3 version 2 a formula may be left out, and its element then does nothing. */
    if (!node)
        return;
    if (sbml->Rule_isAlgebraic(element))
        POP_SBML_REFUSE(loader->file, line, "solve it for its unknown, as an assignmentRule",
                        "an algebraic rule (algebraicRule) is not supported");
    PopSbmlSymbol *target = target_of(loader, sbml->Rule_getVariable(element), line, true);
    if (target->rate)
        POP_SBML_REFUSE(loader->file, line, "keep one of the two",
                        "'%s' already has a rate rule, on line %zu", target->id,
                        target->rate->line);
    *(sbml->Rule_isRate(element) ? &target->rate : &target->rule) =
        pop_sbml_tree(loader, node, element, NULL);
}

static void define_start(PopSbmlLoader *loader, void *element)
{
    const PopSbmlLibrary *sbml = loader->sbml;
    const PopSbmlMath *value =
        pop_sbml_tree(loader, sbml->InitialAssignment_getMath(element), element, NULL);
    if (!value)
        return;
    PopSbmlSymbol *target =
        target_of(loader, sbml->InitialAssignment_getSymbol(element), value->line, false);
    if (target->has_initial_assignment)
        POP_SBML_REFUSE(loader->file, value->line, "keep one of the two",
                        "'%s' already has an initial assignment", target->id);
    target->has_initial_assignment = true;
    target->start = value;
}

static const PopSbmlMath *stoichiometry_of(PopSbmlLoader *loader, void *element)
{
    const PopSbmlLibrary *sbml = loader->sbml;
    const StoichiometryMath_t *holder = sbml->SpeciesReference_getStoichiometryMath(element);
    const PopSbmlMath *formula =
        holder ? pop_sbml_tree(loader, sbml->StoichiometryMath_getMath(holder), holder, NULL)
               : NULL;
    PopSbmlSymbol *reference = declared(loader, element);
    if (!reference)
        return formula ? formula : stated_stoichiometry(loader, element);
    if (formula)
        target_of(loader, reference->id, formula->line, true)->rule = formula;
    PopSbmlMath *name = pop_sbml_leaf(loader, 0, reference->line);
    name->type = AST_NAME;
    name->symbol = reference;
    return name;
}

static void add_terms(PopSbmlLoader *loader, PopSbmlSymbol *reaction, ListOf_t *list, bool is_loss)
{
    const PopSbmlLibrary *sbml = loader->sbml;
    for (unsigned k = 0; k < sbml->ListOf_size(list); k++) {
        void *element = sbml->ListOf_get(list, k);
        size_t line = pop_sbml_line(loader, element);
        PopSbmlSymbol *species =
            find_kind(loader, sbml->SpeciesReference_getSpecies(element), POP_SBML_SPECIES, line);
        const PopSbmlMath *stoichiometry = stoichiometry_of(loader, element);
        if (species->is_boundary)
            continue;
        if (species->is_constant || species->rule || species->rate)
            POP_SBML_REFUSE(loader->file, line, "declare it with boundaryCondition=\"true\"",
                            "the reaction '%s' changes '%s', which %s", reaction->id, species->id,
                            species->is_constant ? "is constant" : "has a rule");
        if (!stoichiometry)
            POP_SBML_REFUSE(loader->file, line, "level 3 has no default: add stoichiometry=\"1\"",
                            "'%s' has no stoichiometry in the reaction '%s'", species->id,
                            reaction->id);
        *POP_APPEND(loader->arena, species->terms, species->term_count) =
            (PopSbmlTerm){reaction, stoichiometry, is_loss};
    }
}

static void define_reaction(PopSbmlLoader *loader, void *element)
{
    const PopSbmlLibrary *sbml = loader->sbml;
    PopSbmlSymbol *reaction = declared(loader, element);
    const KineticLaw_t *law = sbml->Reaction_getKineticLaw(element);
    if (law)
        reaction->rule = pop_sbml_tree(loader, sbml->KineticLaw_getMath(law), law, reaction);
    add_terms(loader, reaction, sbml->Reaction_getListOfReactants(element), true);
    add_terms(loader, reaction, sbml->Reaction_getListOfProducts(element), false);
}

static void define_assignment(PopSbmlLoader *loader, void *element)
{
    const PopSbmlLibrary *sbml = loader->sbml;
    PopSbmlEvent *event = &loader->document.events[loader->document.event_count - 1];
    const PopSbmlMath *value =
        pop_sbml_tree(loader, sbml->EventAssignment_getMath(element), element, NULL);
    if (!value)
        return;
    PopSbmlSymbol *target =
        target_of(loader, sbml->EventAssignment_getVariable(element), value->line, true);
    for (size_t k = 0; k < event->count; k++)
        if (event->assignments[k].target == target)
            POP_SBML_REFUSE(loader->file, value->line, "keep one of the two",
                            "the event sets '%s' twice", target->id);
    target->is_event_target |= event->trigger != NULL;
    *POP_APPEND(loader->arena, event->assignments, event->count) =
        (PopSbmlAssignment){target, value};
}

static void define_event(PopSbmlLoader *loader, void *element)
{
    const PopSbmlLibrary *sbml = loader->sbml;
    const Trigger_t *trigger = sbml->Event_getTrigger(element);
    const Delay_t *delay = sbml->Event_getDelay(element);
    const Priority_t *priority = sbml->Event_getPriority(element);
    PopSbmlEvent event = {.label = label_of(loader, element),
                          .line = pop_sbml_line(loader, element),
                          .takes_trigger_values = sbml->Event_getUseValuesFromTriggerTime(element)};
    if (trigger) {
        event.trigger = pop_sbml_tree(loader, sbml->Trigger_getMath(trigger), trigger, NULL);
        event.starts_true = loader->document.level == 2 || sbml->Trigger_getInitialValue(trigger);
        event.is_persistent = loader->document.level == 2 || sbml->Trigger_getPersistent(trigger);
    }
    if (delay)
        event.delay = pop_sbml_tree(loader, sbml->Delay_getMath(delay), delay, NULL);
    if (priority)
        event.priority = pop_sbml_tree(loader, sbml->Priority_getMath(priority), priority, NULL);
    *POP_APPEND(loader->arena, loader->document.events, loader->document.event_count) = event;
    visit_all(loader, sbml->Event_getListOfEventAssignments(element), define_assignment);
}

static void define_constraint(PopSbmlLoader *loader, void *element)
{
    PopSbmlDocument *document = &loader->document;
    const PopSbmlMath *condition =
        pop_sbml_tree(loader, loader->sbml->Constraint_getMath(element), element, NULL);
    if (condition)
        *POP_APPEND(loader->arena, document->constraints, document->constraint_count) = condition;
}

/* What a species takes from its compartment and from the model. */
static void complete_species(const PopSbmlLoader *loader, const Model_t *model)
{
    const PopSbmlDocument *document = &loader->document;
    const char *id = kept(loader, loader->sbml->Model_getConversionFactor(model));
    PopSbmlSymbol *factor = id ? find_kind(loader, id, POP_SBML_PARAMETER, document->line) : NULL;
    for (size_t k = 0; k < document->symbol_count; k++) {
        PopSbmlSymbol *species = document->symbols[k];
        if (species->kind != POP_SBML_SPECIES)
            continue;
        if (!species->conversion_factor)
            species->conversion_factor = factor;
        if (species->compartment->has_no_dimensions &&
            (document->level == 2 || !pop_sbml_has_value(species->compartment)))
            species->is_concentration = false;
        if (species->has_initial_assignment)
            species->starts_as_concentration = species->is_concentration;
    }
}

PopSbmlDocument pop_sbml_read(const PopSbmlFile *file)
{
    PopArena *arena = file->reading->arena;
    PopSbmlLoader loader = {.file = file, .arena = arena, .symbols = {.arena = arena}};
    Model_t *model = pop_sbml_parse(&loader);
    const PopSbmlLibrary *sbml = loader.sbml;
    loader.document.title = label_of(&loader, model);
    loader.document.line = pop_sbml_line(&loader, model);
    visit_all(&loader, sbml->Model_getListOfFunctionDefinitions(model), declare_function);
    visit_all(&loader, sbml->Model_getListOfCompartments(model), declare_compartment);
    visit_all(&loader, sbml->Model_getListOfParameters(model), declare_parameter);
    visit_all(&loader, sbml->Model_getListOfSpecies(model), declare_species);
    visit_all(&loader, sbml->Model_getListOfReactions(model), declare_reaction);
    visit_all(&loader, sbml->Model_getListOfFunctionDefinitions(model), define_function);
    visit_all(&loader, sbml->Model_getListOfRules(model), define_rule);
    visit_all(&loader, sbml->Model_getListOfReactions(model), define_reaction);
    visit_all(&loader, sbml->Model_getListOfInitialAssignments(model), define_start);
    visit_all(&loader, sbml->Model_getListOfEvents(model), define_event);
    visit_all(&loader, sbml->Model_getListOfConstraints(model), define_constraint);
    complete_species(&loader, model);
    return loader.document;
}
