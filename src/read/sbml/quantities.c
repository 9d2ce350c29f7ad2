/* The values, concentrations and rates of a model's quantities, in a run and at its start. */
#include "read/sbml/translation.h"

const char *pop_sbml_name_of(const PopSbmlWriter *writer, const PopSbmlSymbol *symbol,
                             PopSbmlAspect aspect)
{
    const char *name = pop_sbml_entry(writer, symbol)->name;
    return aspect == POP_SBML_CONCENTRATION ? pop_format(writer->arena, "[%s]", name) : name;
}

static PopSbmlFormula formula_at(PopSbmlWriter *writer, const PopSbmlMath *math,
                                 PopSbmlMoment moment)
{
    return pop_sbml_formula(writer, math, (PopSbmlContext){moment, NULL});
}

/* An amount from a concentration, or the reverse. */
static PopSbmlFormula converted(PopSbmlWriter *writer, const PopSbmlSymbol *species,
                                PopSbmlFormula formula, PopSbmlAspect wanted, PopSbmlMoment moment)
{
    return pop_sbml_binary(writer, wanted == POP_SBML_VALUE ? POP_MUL : POP_DIV, formula,
                           pop_sbml_quantity(writer, species->compartment, POP_SBML_VALUE, moment));
}

/* What the reactions do to the amount of a species. */
static PopSbmlFormula net_production(PopSbmlWriter *writer, const PopSbmlSymbol *species,
                                     PopSbmlMoment moment)
{
    if (species->term_count == 0)
        return pop_sbml_word("0", 0);
    PopSbmlFormula *terms = POP_NEW(writer->arena, PopSbmlFormula, species->term_count);
    for (size_t k = 0; k < species->term_count; k++) {
        const PopSbmlTerm *term = &species->terms[k];
        PopSbmlFormula count = formula_at(writer, term->stoichiometry, moment);
        terms[k] = pop_sbml_quantity(writer, term->reaction, POP_SBML_VALUE, moment);
        if (!pop_same(count.text, "1"))
            terms[k] = pop_sbml_binary(writer, POP_MUL, count, terms[k]);
        terms[k].joiner = term->is_loss ? POP_SUB : POP_ADD;
    }
    PopSbmlFormula sum = pop_sbml_chain(writer, terms, species->term_count);
    if (!species->conversion_factor)
        return sum;
    return pop_sbml_binary(
        writer, POP_MUL,
        pop_sbml_quantity(writer, species->conversion_factor, POP_SBML_VALUE, moment), sum);
}

/* Adds or subtracts the part of an amount's rate that is due to the compartment's growth. */
static PopSbmlFormula with_growth(PopSbmlWriter *writer, const PopSbmlSymbol *species, PopOp op,
                                  PopSbmlFormula rate, PopSbmlMoment moment)
{
    if (!pop_sbml_symbol_moves(writer, species->compartment))
        return rate;
    PopSbmlFormula growth = pop_sbml_quantity(writer, species->compartment, POP_SBML_RATE, moment);
    PopSbmlFormula level = pop_sbml_quantity(writer, species, POP_SBML_CONCENTRATION, moment);
    return pop_sbml_binary(writer, op, rate, pop_sbml_binary(writer, POP_MUL, level, growth));
}

PopSbmlFormula pop_sbml_state_rate(PopSbmlWriter *writer, const PopSbmlSymbol *symbol)
{
    if (!symbol->rate)
        return net_production(writer, symbol, POP_SBML_IN_RUN);
    PopSbmlFormula rate = formula_at(writer, symbol->rate, POP_SBML_IN_RUN);
    if (pop_sbml_entry(writer, symbol)->own == pop_sbml_meaning(symbol))
        return rate;
    return with_growth(writer, symbol, POP_ADD,
                       converted(writer, symbol, rate, POP_SBML_VALUE, POP_SBML_IN_RUN),
                       POP_SBML_IN_RUN);
}

static PopSbmlFormula rate_of(PopSbmlWriter *writer, const PopSbmlSymbol *symbol,
                              PopSbmlMoment moment)
{
    if (symbol->rate)
        return formula_at(writer, symbol->rate, moment);
    if (symbol->rule)
        POP_SBML_REFUSE(writer->file, symbol->rule->line, "write its rate as a rule of its own",
                        "rateOf needs the rate of '%s', which this formula does not give",
                        symbol->id);
    PopSbmlFormula net = net_production(writer, symbol, moment);
    if (!symbol->is_concentration)
        return net;
    return converted(writer, symbol, with_growth(writer, symbol, POP_SUB, net, moment),
                     POP_SBML_CONCENTRATION, moment);
}

/* A parameter or a state: its name stands for its initial value too. */
static PopSbmlFormula declared(PopSbmlWriter *writer, const PopSbmlSymbol *symbol,
                               PopSbmlMoment moment)
{
    PopSbmlEntry *entry = pop_sbml_entry(writer, symbol);
    const char *name = pop_sbml_name_of(writer, symbol, entry->own);
    if (moment == POP_SBML_IN_RUN)
        return pop_sbml_word(name, (entry->is_state ? POP_SBML_VARIES : 0U) |
                                       (symbol->is_event_target ? POP_SBML_JUMPS : 0U));
    entry->initial = formula_at(writer, symbol->start, moment);
    if (symbol->starts_as_concentration != (entry->own == POP_SBML_CONCENTRATION))
        entry->initial = converted(writer, symbol, entry->initial, entry->own, moment);
    if (writer->document->looks_back && (entry->initial.traits & POP_SBML_TIMED))
        POP_SBML_REFUSE(writer->file, symbol->start->line, "give it a value that is fixed in time",
                        "the initial value of '%s' depends on the time, which is not supported "
                        "in a model with delay",
                        symbol->id);
    if (!entry->is_state)
        pop_sbml_define(writer, symbol->has_initial_assignment ? POP_SBML_LETS : POP_SBML_PARAMS,
                        pop_format(writer->arena, "param %s", name), entry->initial, symbol->label);
    PopSbmlFormula value = pop_sbml_named(name, entry->initial);
    value.traits = 0;
    return value;
}

/* The size of a compartment may be computed from a concentration that is given, and so must not be
 * needed to find it. */
static bool starts_apart_from_size(const PopSbmlSymbol *species)
{
    return species->starts_as_concentration && !species->rule &&
           (species->compartment->has_initial_assignment || species->compartment->rule);
}

static PopSbmlFormula body_of(PopSbmlWriter *writer, const PopSbmlSymbol *symbol,
                              PopSbmlAspect aspect, PopSbmlMoment moment)
{
    PopSbmlAspect own = pop_sbml_entry(writer, symbol)->own;
    if (aspect == POP_SBML_RATE)
        return rate_of(writer, symbol, moment);
    if (aspect == own)
        return formula_at(writer, symbol->rule, moment);
    if (aspect == POP_SBML_CONCENTRATION && moment == POP_SBML_AT_START &&
        starts_apart_from_size(symbol)) {
        PopSbmlFormula given = formula_at(writer, symbol->start, moment);
        given.traits |= POP_SBML_REWORDED;
        return given;
    }
    return converted(writer, symbol, pop_sbml_quantity(writer, symbol, own, moment), aspect,
                     moment);
}

/* A `let`. An initial value can use the same one, unless that reads the time or the past. */
static PopSbmlFormula derived(PopSbmlWriter *writer, const PopSbmlSymbol *symbol,
                              PopSbmlAspect aspect, PopSbmlMoment moment)
{
    const PopSbmlEntry *entry = pop_sbml_entry(writer, symbol);
    PopSbmlFormula body = body_of(writer, symbol, aspect, moment);
    if (moment == POP_SBML_AT_START && !(body.traits & POP_SBML_REWORDED))
        return pop_sbml_named(pop_sbml_quantity(writer, symbol, aspect, POP_SBML_IN_RUN).text,
                              body);
    const char *name = pop_sbml_name_of(writer, symbol, aspect);
    if (aspect == POP_SBML_RATE || moment == POP_SBML_AT_START) {
        static const char *const suffixes[] = {"", "_concentration", "_rate"};
        name = pop_sbml_fresh_name(writer, pop_format(writer->arena, "%s%s%s", entry->name,
                                                      suffixes[aspect],
                                                      moment == POP_SBML_AT_START ? "_at_0" : ""));
    }
    pop_sbml_define(writer, POP_SBML_LETS, pop_format(writer->arena, "let %s", name), body,
                    aspect == entry->own ? symbol->label : NULL);
    return pop_sbml_named(name, body);
}

_Noreturn static void refuse_unset(const PopSbmlWriter *writer, const PopSbmlSymbol *symbol)
{
    static const char *const lacks[] = {
        [POP_SBML_COMPARTMENT] = "size",     [POP_SBML_SPECIES] = "initial amount or concentration",
        [POP_SBML_PARAMETER] = "value",      [POP_SBML_STOICHIOMETRY] = "value",
        [POP_SBML_REACTION] = "kinetic law", [POP_SBML_FUNCTION] = "formula"};
    POP_SBML_REFUSE(writer->file, symbol->line, "give it one: SBML has no default",
                    "the %s '%s' has no %s", pop_sbml_kind_name(symbol->kind), symbol->id,
                    lacks[symbol->kind]);
}

PopSbmlFormula pop_sbml_quantity(PopSbmlWriter *writer, const PopSbmlSymbol *symbol,
                                 PopSbmlAspect aspect, PopSbmlMoment moment)
{
    PopSbmlEntry *entry = pop_sbml_entry(writer, symbol);
    PopSbmlMemo *memo = &entry->memos[aspect][moment];
    if (memo->progress == POP_SBML_DONE)
        return memo->formula;
    if (aspect == POP_SBML_RATE && !pop_sbml_symbol_moves(writer, symbol))
        return pop_sbml_word("0", 0);
    if (!pop_sbml_has_value(symbol))
        refuse_unset(writer, symbol);
    if (memo->progress == POP_SBML_OPEN)
        POP_SBML_REFUSE(writer->file, writer->line, "break the circle of definitions",
                        "the %s of '%s' is defined in terms of itself",
                        aspect == POP_SBML_RATE       ? "rate"
                        : moment == POP_SBML_AT_START ? "initial value"
                                                      : "value",
                        symbol->id);
    memo->progress = POP_SBML_OPEN;
    memo->formula = aspect == entry->own && !symbol->rule ? declared(writer, symbol, moment)
                                                          : derived(writer, symbol, aspect, moment);
    memo->progress = POP_SBML_DONE;
    return memo->formula;
}
