/* An SBML model as a study: what becomes a state, and the order of the lines. */
#include "read/sbml/translation.h"
#include "read/text/plain.h"
#include "read/text/translators.h"

#include <math.h>

enum { MOST_WARNINGS = 10 };

static bool is_quantity(const PopSbmlSymbol *symbol)
{
    return symbol->kind != POP_SBML_FUNCTION;
}

static void choose_role(PopSbmlWriter *writer, PopSbmlSymbol *symbol)
{
    PopSbmlEntry *entry = pop_sbml_entry(writer, symbol);
    bool is_species = symbol->kind == POP_SBML_SPECIES;
    bool floats = is_species && !symbol->is_boundary && !symbol->is_constant;
    /* Only a state has a past. */
    entry->is_state = !symbol->rule && (symbol->rate || floats ||
                                        (symbol->is_event_target && writer->document->looks_back));
    /* The rate of such an amount would need the derivative of the compartment's rule. */
    bool has_no_amount_rate = symbol->is_concentration && symbol->rate &&
                              symbol->compartment->rule &&
                              pop_sbml_symbol_moves(writer, symbol->compartment);
    entry->own = symbol->rule || has_no_amount_rate ? pop_sbml_meaning(symbol) : POP_SBML_VALUE;
    /* A `param` may not be undefined, but a `let` may. */
    if (!is_species && !entry->is_state && !symbol->is_event_target && !symbol->rule &&
        symbol->start && symbol->start->type == AST_REAL && isnan(symbol->start->value))
        symbol->rule = symbol->start;
}

/* Returns the number of states. */
static size_t choose_roles(PopSbmlWriter *writer)
{
    const PopSbmlDocument *document = writer->document;
    size_t count = 0;
    for (size_t k = 0; k < document->symbol_count; k++) {
        choose_role(writer, document->symbols[k]);
        count += writer->entries[k].is_state;
    }
    if (count > 0)
        return count;
    /* Without any equation, a run is about what the events set. */
    for (size_t k = 0; k < document->symbol_count; k++) {
        writer->entries[k].is_state = document->symbols[k]->is_event_target;
        count += writer->entries[k].is_state;
    }
    return count;
}

/* Whether the file says enough for it. What lacks a value is refused only where it is needed. */
static bool is_known(const PopSbmlWriter *writer, const PopSbmlSymbol *symbol, PopSbmlAspect aspect)
{
    if (!is_quantity(symbol) || !pop_sbml_has_value(symbol))
        return false;
    if (aspect == pop_sbml_entry(writer, symbol)->own)
        return true;
    return symbol->compartment && pop_sbml_has_value(symbol->compartment);
}

static void write_definitions(PopSbmlWriter *writer)
{
    const PopSbmlDocument *document = writer->document;
    for (size_t k = 0; k < document->symbol_count; k++) {
        const PopSbmlSymbol *symbol = document->symbols[k];
        const PopSbmlEntry *entry = &writer->entries[k];
        writer->line = symbol->line;
        if (!is_quantity(symbol))
            continue;
        if (!symbol->rule && (symbol->start || entry->is_state))
            pop_sbml_quantity(writer, symbol, entry->own, POP_SBML_AT_START);
        else if (!symbol->rule)
            pop_sbml_write(writer, POP_SBML_PARAMS,
                           pop_format(writer->arena, "# The %s %s has no value, and needs none.",
                                      pop_sbml_kind_name(symbol->kind), entry->name),
                           NULL);
        if (!symbol->rule && is_known(writer, symbol, POP_SBML_CONCENTRATION))
            pop_sbml_quantity(writer, symbol, POP_SBML_CONCENTRATION, POP_SBML_IN_RUN);
    }
    for (size_t k = 0; k < document->symbol_count; k++)
        for (PopSbmlAspect aspect = 0; aspect < POP_SBML_RATE; aspect++)
            if (is_known(writer, document->symbols[k], aspect))
                pop_sbml_quantity(writer, document->symbols[k], aspect, POP_SBML_IN_RUN);
}

static void write_state(PopSbmlWriter *writer, const PopSbmlSymbol *symbol)
{
    PopArena *arena = writer->arena;
    const PopSbmlEntry *entry = pop_sbml_entry(writer, symbol);
    const char *name = pop_sbml_name_of(writer, symbol, entry->own);
    writer->line = symbol->line;
    if (entry->own == POP_SBML_CONCENTRATION &&
        (pop_sbml_quantity(writer, symbol->compartment, POP_SBML_VALUE, POP_SBML_IN_RUN).traits &
         POP_SBML_JUMPS))
        POP_SBML_REFUSE(writer->file, symbol->rate->line, "give the compartment a rate rule",
                        "a rate rule for the concentration '%s' is not supported in a compartment "
                        "whose assignment rule changes both with time and at events",
                        symbol->id);
    pop_sbml_define(writer, POP_SBML_STATES, pop_format(arena, "state %s", name), entry->initial,
                    symbol->label);
    /* A species that starts below 0 stands for something else, such as a voltage. */
    if (symbol->kind != POP_SBML_SPECIES || pop_sbml_starts_negative(symbol))
        pop_sbml_write(writer, POP_SBML_STATES, pop_format(arena, "range %s in (-inf, inf)", name),
                       NULL);
    pop_sbml_define(writer, POP_SBML_EQUATIONS, pop_format(arena, "%s'", name),
                    pop_sbml_state_rate(writer, symbol), NULL);
}

static void write_clock(PopSbmlWriter *writer)
{
    const char *name = pop_sbml_fresh_name(writer, "clock");
    pop_sbml_write(writer, POP_SBML_STATES, pop_format(writer->arena, "state %s = 0", name),
                   "the file has no differential equation, and a study needs one");
    pop_sbml_write(writer, POP_SBML_EQUATIONS, pop_format(writer->arena, "%s' = 1", name), NULL);
}

static void write_constraints(PopSbmlWriter *writer)
{
    for (size_t k = 0; k < writer->document->constraint_count; k++) {
        const PopSbmlMath *math = writer->document->constraints[k];
        PopSbmlFormula condition = pop_sbml_condition(
            writer, pop_sbml_formula(writer, math, (PopSbmlContext){POP_SBML_IN_RUN, NULL}));
        const char *name =
            pop_sbml_fresh_name(writer, pop_format(writer->arena, "constraint_%zu", k + 1));
        pop_sbml_define(writer, POP_SBML_LETS, pop_format(writer->arena, "let %s", name), condition,
                        "a run does not stop where this fails");
        if (k < MOST_WARNINGS)
            pop_read_warn(writer->file->reading, pop_sbml_span(writer->file, math->line),
                          pop_format(writer->arena,
                                     "a run does not stop where this constraint fails; to test it, "
                                     "evaluate always(%s)",
                                     name));
    }
}

static void write_headings(PopSbmlWriter *writer, const PopSbmlSymbol *symbol)
{
    PopArena *arena = writer->arena;
    const char *name = pop_sbml_entry(writer, symbol)->name;
    if (symbol->owner || pop_same(name, symbol->id))
        return;
    pop_sbml_write(writer, POP_SBML_HEADINGS,
                   pop_format(arena, "# The %s '%s' is renamed %s: the language uses that word.",
                              pop_sbml_kind_name(symbol->kind), symbol->id, name),
                   NULL);
    for (PopSbmlAspect aspect = 0; aspect < POP_SBML_RATE; aspect++)
        if (is_known(writer, symbol, aspect))
            pop_sbml_define(writer, POP_SBML_HEADINGS,
                            pop_format(arena,
                                       aspect == POP_SBML_VALUE ? "let \"%s\"" : "let \"[%s]\"",
                                       symbol->id),
                            pop_sbml_quantity(writer, symbol, aspect, POP_SBML_IN_RUN), NULL);
}

static void assemble(const PopSbmlWriter *writer, PopText *study)
{
    const PopSbmlDocument *document = writer->document;
    const char *title = pop_safe_prose(writer->arena, document->title, POP_PROSE_LABEL);
    pop_text_format(study,
                    "# Converted from SBML level %u version %u. The name of a species is its "
                    "amount,\n# and in square brackets its concentration.\n\nmodel \"%s\"",
                    document->level, document->version, title ? title : "SBML model");
    for (size_t k = 0; k < POP_SBML_SECTION_COUNT; k++)
        if (writer->sections[k].length > 0)
            pop_text_format(study, "\n%s", writer->sections[k].bytes);
    if (study->length > POP_LARGEST_FILE)
        POP_SBML_REFUSE(writer->file, document->line, "use a smaller model",
                        "as a study, the model is larger than the limit of %d bytes",
                        POP_LARGEST_FILE);
}

void pop_translate_sbml(PopReading *reading, const PopSource *file, PopText *study)
{
    PopArena *arena = reading->arena;
    PopSbmlFile place = {reading, file};
    PopSbmlDocument document = pop_sbml_read(&place);
    PopSbmlWriter writer = {.file = &place,
                            .arena = arena,
                            .document = &document,
                            .entries = POP_NEW(arena, PopSbmlEntry, document.symbol_count),
                            .ids = {.arena = arena},
                            .names = {.arena = arena},
                            .lags = {.arena = arena}};
    for (size_t k = 0; k < POP_SBML_SECTION_COUNT; k++)
        writer.sections[k].arena = arena;
    pop_sbml_choose_names(&writer);
    size_t state_count = choose_roles(&writer);
    if (state_count > POP_MOST_STATES)
        POP_SBML_REFUSE(&place, document.line, "use a smaller model",
                        "the model has more states than the limit of %d", POP_MOST_STATES);
    write_definitions(&writer);
    for (size_t k = 0; k < document.symbol_count; k++) {
        if (writer.entries[k].is_state)
            write_state(&writer, document.symbols[k]);
        write_headings(&writer, document.symbols[k]);
    }
    if (state_count == 0)
        write_clock(&writer);
    pop_sbml_write_events(&writer);
    write_constraints(&writer);
    assemble(&writer, study);
}
