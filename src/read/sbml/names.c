/* Names that are safe in a study. */
#include "read/sbml/translation.h"

#include "read/syntax/lexer.h"

enum { LONGEST_STEM = 850 };

static bool is_reserved(const char *word)
{
    /* The taken names, then functions that formulas call and that a declaration would hide. */
    static const char *const names[] = {"t",   "pi",  "inf", "dt",   "until", "tolerance", "log10",
                                        "sec", "csc", "cot", "sech", "coth",  "ceil",      "mod"};
    bool is_found = pop_keyword_in_any_case(word) != NULL;
    for (size_t k = 0; k < POP_COUNT(names); k++)
        is_found |= pop_same(word, names[k]);
    for (PopOp op = POP_IF; op <= POP_ATANH; op++)
        is_found |= pop_same(word, pop_op_info(op)->name);
    return is_found;
}

const char *pop_sbml_fresh_name(PopSbmlWriter *writer, const char *wish)
{
    const char *name = pop_format(writer->arena, "%.*s", LONGEST_STEM, wish);
    if (is_reserved(name))
        name = pop_format(writer->arena, "%s_", name);
    for (const char *stem = name;
         pop_map_get_name(&writer->names, name) || pop_map_get_name(&writer->ids, name);)
        name = pop_format(writer->arena, "%s_%zu", stem, ++writer->clash_count);
    pop_map_put_name(&writer->names, name, writer);
    return name;
}

/* An argument may hide a quantity, which the body does not read, but not a function. */
const char *pop_sbml_argument_name(PopSbmlWriter *writer, const char *id)
{
    const PopSbmlSymbol *hidden = pop_map_get_name(&writer->ids, id);
    bool clashes = is_reserved(id) || (hidden && hidden->kind == POP_SBML_FUNCTION);
    return clashes ? pop_sbml_fresh_name(writer, id) : id;
}

void pop_sbml_choose_names(PopSbmlWriter *writer)
{
    const PopSbmlDocument *document = writer->document;
    /* The ids come first, so that no new name takes the place of one. */
    for (size_t k = 0; k < document->symbol_count; k++) {
        PopSbmlSymbol *symbol = document->symbols[k];
        for (size_t i = 0; i < symbol->argument_count; i++)
            pop_map_put_name(&writer->names, symbol->arguments[i], writer);
        if (!symbol->owner && !is_reserved(symbol->id)) {
            pop_map_put_name(&writer->ids, symbol->id, symbol);
            writer->entries[k].name = symbol->id;
        }
    }
    for (size_t k = 0; k < document->symbol_count; k++) {
        const PopSbmlSymbol *symbol = document->symbols[k];
        if (!writer->entries[k].name)
            writer->entries[k].name = pop_sbml_fresh_name(
                writer, symbol->owner
                            ? pop_format(writer->arena, "%s_%s", symbol->owner->id, symbol->id)
                            : symbol->id);
    }
}
