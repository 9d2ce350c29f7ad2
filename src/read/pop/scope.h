/* The reader's own state: which names are declared, and what each stands for. */
#ifndef POP_READ_POP_SCOPE_H
#define POP_READ_POP_SCOPE_H

#include "base/map.h"
#include "read/pop/read.h"
#include "read/syntax/statement.h"

/* A lowered expression. */
typedef struct {
    PopExpr expr;
    bool is_condition;
    /* The condition under which it exists, or NULL if it always does. */
    PopExpr exists;
} PopValue;

typedef enum {
    POP_SYMBOL_INPUT,
    POP_SYMBOL_STATE,
    /* A constant, the time, or the argument of a function. */
    POP_SYMBOL_VALUE,
    POP_SYMBOL_LET,
    POP_SYMBOL_FUNCTION,
    POP_SYMBOL_POINT,
    POP_SYMBOL_SOLUTION,
    POP_SYMBOL_SCHEME
} PopSymbolKind;

typedef struct PopScope PopScope;
typedef struct PopSpelling PopSpelling;
typedef struct PopDefinitions PopDefinitions;

typedef struct {
    PopSymbolKind kind;
    const char *name;
    /* NULL for what is built in. */
    const PopStatement *statement;
    PopSpan span;
    /* Where it is declared; of a scheme, the scheme's own names. */
    PopScope *scope;
    /* Of an input or a state. */
    size_t index;
    /* Of a state, its differential equation; the value is then its rate. */
    const PopStatement *equation;
    PopValue value;
    PopPoint *point;
    PopSolution *solution;
    PopScheme *scheme;
    /* Lets, rates and points are lowered at their first use. */
    bool is_busy, is_used;
    /* It was imported, and lacks a state that was added later. Only its use is an error. */
    bool is_outgrown;
} PopSymbol;

struct PopScope {
    PopScope *parent;
    /* Empty in the scope of a function's arguments, which are too few to be worth a table. */
    PopMap by_name;
    PopSymbol **symbols;
    size_t count;
    /* In a scheme of a differential equation, a state must say its level. */
    bool needs_levels;
    bool is_claim;
    /* Where calls of check functions go. NULL where they are not allowed. */
    PopClaim *claim;
};

struct PopReader {
    PopReading reading;
    PopVocabulary vocabulary;
    PopStudy study;
    /* Built-in names; inside them the schemes' names; inside those the model's. */
    PopScope *builtins, *schemes, *model;
    /* Inputs that claims share: three for each call, and the free values by name. */
    PopExpr *results;
    size_t result_count;
    PopScope *free_values;
    /* By name, the inputs that can be given values. */
    PopMap targets;
    /* What each expression has become at another level. */
    PopMap shifted;
    PopSpelling *spelling;
    PopDefinitions *definitions;
    /* The check whose compared sides are being noted, or NULL. */
    PopCheck *check;
    /* The conditions of the model's `assume` lines. */
    const PopSyntax **assumptions;
    size_t assumption_count;
    /* The study's own file. */
    const PopSource *source;
    bool is_map, rates_are_known;
    size_t depth, work;
};

PopScope *pop_scope_new(PopArena *arena, PopScope *parent);

/* Fails if the name is reserved or already in this scope. */
PopSymbol *pop_declare(PopReader *reader, PopScope *scope, PopSymbolKind kind, const char *name,
                       PopSpan span);

/* Declares what a `param` or `let` line names. */
void pop_declare_line(PopReader *reader, PopScope *scope, const PopStatement *line,
                      const char *owner);

size_t pop_add_input(PopReader *reader, PopInputKind kind, const char *name);

/* NULL if it is not declared. */
PopSymbol *pop_look_up(const PopScope *scope, const char *name);

/* Fails with a suggestion. `what` is "name", "function", "scheme" and so on. */
_Noreturn void pop_fail_unknown(PopReader *reader, const PopScope *scope, const PopSyntax *name,
                                const char *what);

/* The symbol that a bare name stands for, which must be of the given kind. */
PopSymbol *pop_symbol_of_kind(PopReader *reader, const PopScope *scope, const PopSyntax *name,
                              PopSymbolKind kind);
void pop_reject_outgrown(PopReader *reader, const PopSymbol *symbol, PopSpan use);
const char *pop_symbol_kind_name(PopSymbolKind kind);

/* The span of the name that starts a piece of syntax. */
PopSpan pop_name_span(const PopSyntax *syntax);

/* The inputs that a `with`, a `for` or a --set gives values to. Empty if there are none. */
PopTarget pop_find_target(PopReader *reader, const char *name);

#endif
