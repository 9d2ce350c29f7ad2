/* The parts of the translator of XPPAUT's files. The file's lines are expanded and read as
 * declarations; then their formulas are resolved into the study's terms, and written. */
#ifndef POP_READ_XPP_XPP_H
#define POP_READ_XPP_XPP_H

#include "base/map.h"
#include "expr/op.h"
#include "read/text/source.h"

/* docs/xpp.md lists these. Those on formulas lie within the limits on a study, so that what is too
 * large is refused at its line of the file, and not in the translation. */
enum {
    POP_XPP_LONGEST_WORD = 100,
    POP_XPP_DEEPEST_NESTING = 90,
    POP_XPP_DEEPEST_FORMULA = 4000,
    POP_XPP_MOST_OPERATIONS = 1500000,
    POP_XPP_MOST_ARGUMENTS = 20,
    POP_XPP_MOST_DELAYS = 200
};

#define POP_XPP_BLANKS " \t\f\v"

/* A line with its continuations joined and its indices replaced. */
typedef struct {
    const char *text;
    /* For each byte of the text and for its end, the offset in the file. */
    const uint32_t *origins;
    /* The number of the line that holds the first byte. */
    size_t number;
    /* It came from a range of its own, as x[1..9] does. */
    bool is_array;
} PopXppLine;

/* A piece of a line's text. */
typedef struct {
    const PopXppLine *line;
    const char *start, *end;
} PopXppPlace;

typedef struct PopXppSymbol PopXppSymbol;
typedef struct PopXppEvent PopXppEvent;

enum {
    POP_XPP_USES_TIME = 1U << 0U,
    POP_XPP_USES_STATE = 1U << 1U,
    POP_XPP_USES_FIXED = 1U << 2U,
    POP_XPP_USES_DELAY = 1U << 3U
};

/* A formula, as parsed or as resolved. A name is a POP_VARIABLE and a call a POP_NAMED. A POP_PAST
 * is a state at the time in its operand. */
typedef struct PopXppNode {
    PopOp op;
    unsigned uses;
    /* These two count through the definitions that it uses. */
    unsigned depth, nesting;
    /* The operations that the study's reader will make of it. */
    size_t size;
    const char *text;
    PopXppPlace place;
    const struct PopXppNode **operands;
    size_t count;
    PopXppSymbol *symbol;
    /* Of the fixed or else the derived quantities that it reads, the one defined last. */
    const PopXppSymbol *latest;
    /* With the file's own parameters; NaN if that does not settle it. */
    double value;
} PopXppNode;

typedef const PopXppNode *PopXppFormula;

typedef enum {
    POP_XPP_STATE,
    POP_XPP_PARAMETER,
    POP_XPP_AUX,
    POP_XPP_NUMBER,
    POP_XPP_DERIVED,
    POP_XPP_FIXED,
    POP_XPP_FUNCTION
} PopXppKind;

typedef struct {
    PopXppSymbol **items;
    size_t count;
} PopXppSymbols;

struct PopXppSymbol {
    PopXppKind kind;
    /* As the file spells it, and as the study does. An aux that repeats a name has no second. */
    const char *name, *study_name;
    PopXppPlace place;
    const char *comment;
    size_t order;
    /* Its neighbours for `shift`, and where it stands among them. */
    const PopXppSymbols *row;
    size_t index;
    PopXppFormula written, body;
    const char **arguments, **study_arguments;
    size_t argument_count;
    /* Of a state. */
    PopXppFormula initial, history;
    const char *initial_comment;
    bool is_delayed;
    /* A function that is written out at each call, since a delay or a sum depends on the call. */
    bool is_expanded;
    /* A parameter whose value has shaped the equations. */
    bool is_frozen;
    /* The first two events that assign to it. */
    const PopXppEvent *setters[2];
    bool is_busy;
    size_t visit;
};

typedef struct {
    PopXppPlace target;
    PopXppFormula value;
    PopXppSymbol *symbol;
} PopXppAssignment;

struct PopXppEvent {
    int sign;
    PopXppPlace place;
    PopXppFormula condition;
    PopXppAssignment *assignments;
    size_t count;
    const char *comment;
};

typedef enum { POP_XPP_INIT, POP_XPP_AT_ZERO, POP_XPP_ARRAY_AT_ZERO } PopXppStartKind;

/* init x=1, x(0)=1 or x[1..9](0)=1. Only the first has its value read already. */
typedef struct {
    PopXppStartKind kind;
    PopXppPlace name, text;
    PopXppFormula value;
    const char *comment;
} PopXppStart;

/* name=value in a list. */
typedef struct {
    PopXppPlace name, value;
    bool has_value, blank_before_sign, blank_after_sign;
    bool follows_tab, is_in_comment;
} PopXppItem;

typedef struct {
    PopReading *reading;
    PopArena *arena;
    const PopSource *file;

    /* By their names in lower case; an aux is not among them, since no formula can use it. */
    PopMap by_name;
    PopXppSymbols symbols, states, fixed;
    /* The parameters and numbers that are known to be neighbours in XPPAUT. */
    PopXppSymbols *constants;
    /* Each after those that it uses. */
    PopXppSymbols definitions;
    PopXppItem *commented_parameters;
    size_t commented_parameter_count;
    PopXppStart *starts;
    size_t start_count;
    PopXppEvent *events;
    size_t event_count;

    bool has_map_equation, has_discrete_method, has_delay_option;
    PopXppFormula total, dt, t0;
    /* XPPAUT's t, if that does not start from 0. */
    PopXppSymbol *clock;

    /* Comments, as lines: those at the head, those that await a line, and those on settings. */
    PopText head, pending, remarks;
    /* What the translation changes or leaves out. */
    PopText notes, dropped_options;
    PopMap warned, delays;
    /* The work so far, which the limits bound. */
    size_t nodes, steps, visits, operations, depth;
    /* The number of the present walk through the symbols. */
    size_t visit;
} PopXpp;

static inline bool pop_xpp_is_map(const PopXpp *xpp)
{
    return xpp->has_map_equation || xpp->has_discrete_method;
}

/* place.c */

PopSpan pop_xpp_span(const PopXpp *xpp, PopXppPlace place);
const char *pop_xpp_skip_blanks(const char *text);
PopXppPlace pop_xpp_trim(PopXppPlace place);
const char *pop_xpp_text(const PopXpp *xpp, PopXppPlace place);
/* Cut to a length that suits a message. */
const char *pop_xpp_brief(const PopXpp *xpp, const char *text);
const char *pop_xpp_words(const PopXpp *xpp, PopXppPlace place);
#define POP_XPP_FAIL(xpp, place, ...)                                                              \
    pop_read_fail((xpp)->reading, pop_xpp_span(xpp, place), __VA_ARGS__)
/* Once for each place in the file, however often an array repeats it. */
void pop_xpp_warn(PopXpp *xpp, PopXppPlace place, const char *format, ...) POP_PRINTF(3, 4);
/* The comments since the last call, or NULL. */
const char *pop_xpp_take_comment(PopXpp *xpp);

/* lines.c, statement.c, lists.c, options.c: from the file to declarations. */

void pop_xpp_read_lines(PopXpp *xpp);
/* False at `done`. */
bool pop_xpp_read_statement(PopXpp *xpp, const PopXppLine *line);
/* Takes the first item off the list. `previous` starts zeroed, and receives it. */
bool pop_xpp_next_item(PopXppPlace *list, PopXppItem *previous);
/* The number that the text starts with, or NULL. `rest` receives the end of it. */
PopXppFormula pop_xpp_leading_number(PopXpp *xpp, PopXppPlace text, const char **rest);
PopXppFormula pop_xpp_item_value(PopXpp *xpp, const PopXppItem *item);
void pop_xpp_read_constants(PopXpp *xpp, PopXppPlace list, PopXppKind kind);
void pop_xpp_declare_commented_parameters(PopXpp *xpp);
void pop_xpp_read_init(PopXpp *xpp, PopXppPlace list);
void pop_xpp_read_options(PopXpp *xpp, PopXppPlace line);
/* Fills in the defaults, and refuses what a study cannot run. */
void pop_xpp_settle_options(PopXpp *xpp);

/* names.c */

size_t pop_xpp_name_length(const char *text);
bool pop_xpp_is_reserved(const char *name);
const char *pop_xpp_kind_name(PopXppKind kind);
/* The text of the place, which must be one name. */
const char *pop_xpp_name(PopXpp *xpp, PopXppPlace place);
PopXppSymbol *pop_xpp_declare(PopXpp *xpp, PopXppKind kind, PopXppPlace name);
PopXppSymbol *pop_xpp_find(const PopXpp *xpp, const char *name);
_Noreturn void pop_xpp_fail_unknown(PopXpp *xpp, PopXppPlace place, const char *name);
void pop_xpp_choose_names(PopXpp *xpp);

/* formula.c, node.c, functions.c */

PopXppFormula pop_xpp_parse(PopXpp *xpp, PopXppPlace text);
/* The unsigned number at the start of the text, which is moved past it; or NULL. */
PopXppFormula pop_xpp_literal(PopXpp *xpp, PopXppPlace *text);

/* Copies the node and its operands, and works out its measures. */
PopXppFormula pop_xpp_node(PopXpp *xpp, PopXppNode node);
/* `b` is NULL for an operation of one operand. */
PopXppFormula pop_xpp_apply(PopXpp *xpp, PopOp op, PopXppFormula a, PopXppFormula b);
PopXppFormula pop_xpp_integer(PopXpp *xpp, PopXppPlace place, long value);
/* True where the formula is not 0. */
PopXppFormula pop_xpp_condition(PopXpp *xpp, PopXppFormula formula);
/* As a study spells it. Long lines are broken, and the text stops past POP_LARGEST_FILE. */
void pop_xpp_print(PopText *out, PopXppFormula formula);
/* On one line, and with brackets round the sides of a comparison. */
const char *pop_xpp_spell(const PopXpp *xpp, PopXppFormula formula);

typedef struct {
    const char *name, *study_name;
    size_t arity;
    double (*of_one)(double);
    double (*of_two)(double, double);
} PopXppBuiltin;

const PopXppBuiltin *pop_xpp_builtin(const char *name);
PopXppFormula pop_xpp_call_builtin(PopXpp *xpp, const PopXppBuiltin *builtin, PopXppPlace place,
                                   PopXppFormula *arguments);
/* What a function that cannot be translated stands for, or NULL. */
const char *pop_xpp_unsupported(const char *name);

/* resolve.c, start.c, events.c: from declarations to the study's formulas. */

/* What the names in a formula stand for, where that is not the usual. */
typedef struct {
    /* The function whose body this is, and its arguments. */
    PopXppSymbol *function;
    PopXppFormula *arguments;
    /* The body is for the function's own line, not for a call. */
    bool is_definition;
    /* A value is wanted, so every function is written out. */
    bool expands_all;
    PopXppFormula index, time;
    /* From names to what an event has assigned to them so far. */
    const PopMap *assigned;
} PopXppScope;

/* The scope may be NULL. */
PopXppFormula pop_xpp_resolve(PopXpp *xpp, const PopXppScope *scope, PopXppFormula written);
/* The study's t, which starts from 0. */
PopXppFormula pop_xpp_study_time(PopXpp *xpp, PopXppPlace place);
void pop_xpp_define(PopXpp *xpp, PopXppSymbol *symbol);
/* Calls back once with each symbol that the formula depends on. */
void pop_xpp_visit(PopXpp *xpp, PopXppFormula formula, void (*see)(PopXppSymbol *, void *),
                   void *context);
/* Resolves a value that is needed before the run, and so cannot read the states. */
PopXppFormula pop_xpp_resolve_early(PopXpp *xpp, const PopXppScope *scope, PopXppFormula written,
                                    const char *what);
void pop_xpp_resolve_starts(PopXpp *xpp);
void pop_xpp_read_event(PopXpp *xpp, PopXppPlace text);
/* Call it before any event is resolved. */
void pop_xpp_note_setters(PopXpp *xpp);
/* Leaves each event with a condition and simultaneous assignments, of which there may be none. */
void pop_xpp_resolve_event(PopXpp *xpp, PopXppEvent *event);
/* Whether it only sets initial values, as `global 0 t {x=a}` does. */
bool pop_xpp_is_start_event(const PopXpp *xpp, const PopXppEvent *event);

/* signs.c */

/* Whether the form of a resolved formula keeps it on one side of 0, which it may touch. */
bool pop_xpp_keeps_sign(const PopXpp *xpp, PopXppFormula formula);

/* write.c */

void pop_xpp_write(PopXpp *xpp, PopText *study);

#endif
