/* What the files that write a document as a study share. */
#ifndef POP_READ_SBML_TRANSLATION_H
#define POP_READ_SBML_TRANSLATION_H

#include "base/map.h"
#include "expr/op.h"
#include "read/sbml/document.h"

/* The traits of a formula, which it shares with every formula that uses it. */
enum {
    /* It reads a state or the time. */
    POP_SBML_VARIES = 1,
    POP_SBML_TIMED = 2,
    /* It reads something that an event sets. */
    POP_SBML_JUMPS = 4,
    /* At time 0 it needs other words than in a run. */
    POP_SBML_REWORDED = 8,
    /* The reader may find that a part of it is not needed, and so that it does not vary. */
    POP_SBML_MAY_SHRINK = 16
};

/* An expression of the study, as text. */
typedef struct {
    const char *text;
    PopBinding binding;
    /* In a chain: what joins it to the operand before. */
    PopOp joiner;
    bool is_condition;
    unsigned traits;
    /* Set if it is just this id, which may then be asked for its rate. */
    const PopSbmlSymbol *symbol;
    /* Upper bounds on what the study's reader limits: nested brackets; nested syntax, through
     * functions; nested operations, through all names; operations; times looked back at. */
    uint32_t brackets, height, depth, work, lags;
} PopSbmlFormula;

typedef enum { POP_SBML_IN_RUN, POP_SBML_AT_START } PopSbmlMoment;

/* The value of a species is its amount. A rate is that of what the id means in a formula. */
typedef enum { POP_SBML_VALUE, POP_SBML_CONCENTRATION, POP_SBML_RATE } PopSbmlAspect;

typedef enum { POP_SBML_UNSEEN, POP_SBML_OPEN, POP_SBML_DONE } PopSbmlProgress;

typedef struct {
    PopSbmlProgress progress;
    PopSbmlFormula formula;
} PopSbmlMemo;

/* How a symbol appears in the study. */
typedef struct {
    const char *name;
    bool is_state;
    /* What is declared, or given by the rule. A species' other aspect follows from it. */
    PopSbmlAspect own;
    PopSbmlFormula initial;
    PopSbmlMemo memos[POP_SBML_RATE + 1][POP_SBML_AT_START + 1];
    /* See pop_sbml_symbol_moves. */
    PopSbmlProgress survey;
    bool moves;
} PopSbmlEntry;

/* In the order of the study. Each `let` comes after those that it uses. */
typedef enum {
    POP_SBML_PARAMS,
    POP_SBML_FUNCTIONS,
    POP_SBML_LETS,
    POP_SBML_STATES,
    POP_SBML_EQUATIONS,
    POP_SBML_EVENTS,
    POP_SBML_HEADINGS,
    POP_SBML_SECTION_COUNT
} PopSbmlSection;

typedef struct {
    const PopSbmlFile *file;
    PopArena *arena;
    const PopSbmlDocument *document;
    /* For each symbol. */
    PopSbmlEntry *entries;
    PopText sections[POP_SBML_SECTION_COUNT];
    /* The symbols that keep their ids; the other names in use; the times looked back at. */
    PopMap ids, names, lags;
    /* Functions that the language lacks, once they are written. */
    const char *factorial, *quotient, *remainder;
    /* The line of the file that is being translated. */
    size_t line;
    size_t recursion, work, bytes, lag_count, clash_count;
} PopSbmlWriter;

typedef struct {
    PopSbmlMoment moment;
    /* In a function's body. */
    const PopSbmlFormula *arguments;
} PopSbmlContext;

static inline PopSbmlEntry *pop_sbml_entry(const PopSbmlWriter *writer, const PopSbmlSymbol *symbol)
{
    return &writer->entries[symbol->index];
}

/* names.c */

/* Gives each symbol its id as its name, unless the language has a use for that word. */
void pop_sbml_choose_names(PopSbmlWriter *writer);
const char *pop_sbml_argument_name(PopSbmlWriter *writer, const char *id);

/* Takes a name that is still free, as like the wish as possible. */
const char *pop_sbml_fresh_name(PopSbmlWriter *writer, const char *wish);

/* formula.c */

PopSbmlFormula pop_sbml_word(const char *text, unsigned traits);
PopSbmlFormula pop_sbml_number(PopSbmlWriter *writer, double value);

/* A name that stands for a formula. */
PopSbmlFormula pop_sbml_named(const char *name, PopSbmlFormula formula);

/* A number is true unless it is 0. */
PopSbmlFormula pop_sbml_condition(PopSbmlWriter *writer, PopSbmlFormula formula);

PopSbmlFormula pop_sbml_prefix(PopSbmlWriter *writer, PopOp op, PopSbmlFormula operand);
PopSbmlFormula pop_sbml_binary(PopSbmlWriter *writer, PopOp op, PopSbmlFormula a, PopSbmlFormula b);

/* One operand or more, whose joiners bind alike. The first is negated if its joiner is a minus. */
PopSbmlFormula pop_sbml_chain(PopSbmlWriter *writer, const PopSbmlFormula *operands, size_t count);

/* `body` is that of a function which the study defines, or NULL. */
PopSbmlFormula pop_sbml_call(PopSbmlWriter *writer, const char *name, const PopSbmlFormula *body,
                             const PopSbmlFormula *arguments, size_t count);

/* The text, once it is sure to go into the study. */
const char *pop_sbml_use(PopSbmlWriter *writer, PopSbmlFormula formula);

/* Adds a line, broken where it is long. The label is free text, or NULL. */
void pop_sbml_write(PopSbmlWriter *writer, PopSbmlSection section, const char *line,
                    const char *label);

/* Adds "head = formula". */
void pop_sbml_define(PopSbmlWriter *writer, PopSbmlSection section, const char *head,
                     PopSbmlFormula formula, const char *label);

/* Goes down into a formula, or fails at the limit. The caller takes 1 off `recursion` after. */
void pop_sbml_descend(PopSbmlWriter *writer, const PopSbmlMath *math);

/* mathml.c */

PopSbmlFormula pop_sbml_formula(PopSbmlWriter *writer, const PopSbmlMath *math,
                                PopSbmlContext context);

/* functions.c */

/* Whether a quantity can change between events, or a function reads more than its arguments. */
bool pop_sbml_symbol_moves(PopSbmlWriter *writer, const PopSbmlSymbol *symbol);

/* Whether it is the csymbol rateOf, or a call of the function that stands for it in level 2. */
bool pop_sbml_asks_rate(const PopSbmlMath *math);

PopSbmlFormula pop_sbml_apply(PopSbmlWriter *writer, const PopSbmlSymbol *function,
                              const PopSbmlFormula *arguments, PopSbmlMoment moment);

/* The factorial, the quotient or the remainder. */
PopSbmlFormula pop_sbml_apply_missing(PopSbmlWriter *writer, ASTNodeType_t type,
                                      const PopSbmlFormula *arguments);
PopSbmlFormula pop_sbml_delayed(PopSbmlWriter *writer, PopSbmlFormula subject, PopSbmlFormula lag,
                                PopSbmlMoment moment);

/* quantities.c */

const char *pop_sbml_name_of(const PopSbmlWriter *writer, const PopSbmlSymbol *symbol,
                             PopSbmlAspect aspect);

/* Writes the definitions that it needs, at its first use. */
PopSbmlFormula pop_sbml_quantity(PopSbmlWriter *writer, const PopSbmlSymbol *symbol,
                                 PopSbmlAspect aspect, PopSbmlMoment moment);

/* What its id means in a formula. */
static inline PopSbmlAspect pop_sbml_meaning(const PopSbmlSymbol *symbol)
{
    return symbol->is_concentration ? POP_SBML_CONCENTRATION : POP_SBML_VALUE;
}

/* The right side of a state's equation. */
PopSbmlFormula pop_sbml_state_rate(PopSbmlWriter *writer, const PopSbmlSymbol *symbol);

/* start.c */

/* Whether arithmetic on the file's own values shows that it is below 0 at the start. */
bool pop_sbml_starts_negative(const PopSbmlSymbol *symbol);

/* events.c */

void pop_sbml_write_events(PopSbmlWriter *writer);

#endif
