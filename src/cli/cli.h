/* What the subcommands share. */
#ifndef POP_CLI_CLI_H
#define POP_CLI_CLI_H

#include "claim/case.h"
#include "verdict/judge/verify.h"

typedef enum {
    OPTION_SET,
    OPTION_THREADS,
    OPTION_REPORT,
    OPTION_JSON,
    OPTION_JUNIT,
    OPTION_ONLY,
    OPTION_LIST,
    OPTION_STRICT,
    OPTION_SCHEME,
    OPTION_AT,
    OPTION_ROWS,
    OPTION_COLUMNS,
    OPTION_VARY,
    OPTION_SOLUTION,
    OPTION_ALONG,
    OPTION_POINT,
    OPTION_SHARD,
    OPTION_ORDER,
    OPTION_ORDER_TOLERANCE,
    OPTION_STEPS,
    OPTION_CELLS,
    OPTION_ERRORS,
    OPTION_VALUES,
    OPTION_DIMENSIONS,
    OPTION_DECIMAL,
    OPTION_LINES,
    OPTION_WRITE_CLAIMS,
    OPTION_SAMPLES,
    OPTION_SEED,
    OPTION_COUNT
} Option;

typedef struct {
    const char **items;
    size_t count;
} Words;

typedef struct {
    PopArena *arena;
    Words operands;
    /* Each use of each option; a flag has an empty value. */
    Words options[OPTION_COUNT];
    PopError error;
    /* Set when a verdict is not the expected one. */
    bool has_surprise;
} Invocation;

typedef struct {
    const char *name;
    /* A bit for each option that it takes beside --set and --threads. */
    unsigned options;
    size_t least_operands, most_operands;
    const char *usage, *summary;
    /* The options and some examples. */
    const char *help;
    PopStatus (*run)(Invocation *call);
} Command;

extern const Command AUDIT_COMMAND, EXAMPLE_COMMAND, VERIFY_COMMAND, EVAL_COMMAND, SIMULATE_COMMAND,
    CONVERGE_COMMAND, EQUILIBRIA_COMMAND, SWEEP_COMMAND, BIFURCATE_COMMAND, MERGE_COMMAND,
    CONVERT_COMMAND, SENSITIVITY_COMMAND;

/* arguments.c */

POP_NODISCARD PopStatus parse_arguments(const Command *command, char **arguments, Invocation *call);

/* NULL if it is not given. */
const char *option_value(const Invocation *call, Option option);

/* The name of one that is given among some options, each a bit; or NULL. */
const char *given_option(const Invocation *call, unsigned options);

/* Splits at the separators that are outside brackets, and trims each part. */
Words split_list(PopArena *arena, const char *text, char separator);

POP_NODISCARD PopStatus parse_count(Invocation *call, const char *what, const char *text,
                                    size_t least, size_t most, size_t *count);

/* Reads a study, and prints the warnings that it gives. */
POP_NODISCARD PopStatus read_subject(Invocation *call, const char *path, PopSubject *subject);

/* Reads the study that the first operand names, with each --set. */
POP_NODISCARD PopStatus open_study(Invocation *call, PopSubject *subject);

/* The one case of a setup without axes. Fails if its settings or initial values are unusable. */
POP_NODISCARD PopStatus open_case(Invocation *call, const PopSetup *setup, PopEffort effort,
                                  PopCase **one);

/* The scheme of a name, or NULL for no name. The query is made to need its parameters. */
POP_NODISCARD PopStatus find_scheme(Invocation *call, const PopSubject *subject, const char *name,
                                    PopClaim *query, const PopScheme **scheme);

/* vary.c */

/* The count is 0 if none is given. */
typedef struct {
    double from, to;
    size_t count;
} Grid;

/* Takes "p=FROM:TO:COUNT", and gives the query an interval for it. */
POP_NODISCARD PopStatus add_varied(Invocation *call, const PopSubject *subject, const char *text,
                                   bool needs_count, size_t most, PopClaim *query, Grid *grid);

/* output.c */

/* Writes the text to standard output and empties it. An interrupt waits until all of it is out. */
POP_NODISCARD PopStatus flush_output(Invocation *call, PopText *text);
void defer_interrupts_while_writing(void);
void print_warning(Invocation *call, const char *message);
void print_error(Invocation *call);
bool wants_colour(void);

/* A bar on standard error, if that is a terminal. It is wiped when all is done. */
void show_progress(size_t done, size_t total);

POP_NODISCARD PopStatus write_report(Invocation *call, const PopStudyFindings *studies,
                                     size_t count);

#endif
