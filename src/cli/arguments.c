#include "cli/cli.h"

#include "base/threads.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_THREADS = 1024 };

static const struct {
    const char *name;
    bool takes_value, repeats;
} OPTIONS[OPTION_COUNT] = {[OPTION_SET] = {"--set", true, true},
                           [OPTION_THREADS] = {"--threads", true, false},
                           [OPTION_REPORT] = {"--report", true, false},
                           [OPTION_JSON] = {"--json", false, true},
                           [OPTION_JUNIT] = {"--junit", true, false},
                           [OPTION_ONLY] = {"--only", true, false},
                           [OPTION_LIST] = {"--list", false, true},
                           [OPTION_STRICT] = {"--strict", false, true},
                           [OPTION_SCHEME] = {"--scheme", true, false},
                           [OPTION_AT] = {"--at", true, false},
                           [OPTION_ROWS] = {"--rows", true, false},
                           [OPTION_COLUMNS] = {"--columns", true, false},
                           [OPTION_VARY] = {"--vary", true, true},
                           [OPTION_SOLUTION] = {"--solution", true, false},
                           [OPTION_ALONG] = {"--along", true, false},
                           [OPTION_POINT] = {"--point", true, false},
                           [OPTION_SHARD] = {"--shard", true, false},
                           [OPTION_ORDER] = {"--order", true, false},
                           [OPTION_ORDER_TOLERANCE] = {"--order-tolerance", true, false},
                           [OPTION_STEPS] = {"--steps", true, false},
                           [OPTION_CELLS] = {"--cells", true, false},
                           [OPTION_ERRORS] = {"--errors", true, false},
                           [OPTION_VALUES] = {"--values", true, false},
                           [OPTION_DIMENSIONS] = {"--dimensions", true, false},
                           [OPTION_DECIMAL] = {"--decimal", true, false},
                           [OPTION_LINES] = {"--lines", true, false},
                           [OPTION_WRITE_CLAIMS] = {"--write-claims", true, false},
                           [OPTION_SAMPLES] = {"--samples", true, false},
                           [OPTION_SEED] = {"--seed", true, false}};

static void add_word(PopArena *arena, Words *words, const char *word)
{
    *POP_APPEND(arena, words->items, words->count) = word;
}

const char *option_value(const Invocation *call, Option option)
{
    return call->options[option].count > 0 ? call->options[option].items[0] : NULL;
}

const char *given_option(const Invocation *call, unsigned options)
{
    for (Option option = 0; option < OPTION_COUNT; option++)
        if (options & 1U << option && call->options[option].count > 0)
            return OPTIONS[option].name;
    return NULL;
}

static PopStatus find_option(const Command *command, const char *name, Invocation *call,
                             Option *option)
{
    unsigned taken = command->options | 1U << OPTION_SET | 1U << OPTION_THREADS;
    PopSuggestion suggestion = {.word = name};
    for (*option = 0; *option < OPTION_COUNT; ++*option) {
        if (!(taken & 1U << *option))
            continue;
        if (pop_same(name, OPTIONS[*option].name))
            return POP_OK;
        pop_suggestion_offer(&suggestion, OPTIONS[*option].name);
    }
    if (suggestion.best)
        return POP_FAIL(&call->error, POP_BAD_INPUT, "%s has no option '%s'; did you mean '%s'?",
                        command->name, name, suggestion.best);
    return POP_FAIL(&call->error, POP_BAD_INPUT, "%s has no option '%s'; see 'popcheck %s --help'",
                    command->name, name, command->name);
}

/* Moves past the option and its value. */
static PopStatus take_option(const Command *command, char ***cursor, Invocation *call)
{
    const char *word = *(*cursor)++;
    size_t length = strcspn(word, "=");
    const char *name = pop_substring(call->arena, word, length);
    Option option = 0;
    POP_TRY(find_option(command, name, call, &option));
    const char *value = word[length] == '=' ? word + length + 1 : NULL;
    if (value && !OPTIONS[option].takes_value)
        return POP_FAIL(&call->error, POP_BAD_INPUT, "%s takes no value", name);
    if (!value && OPTIONS[option].takes_value) {
        if (!**cursor)
            return POP_FAIL(&call->error, POP_BAD_INPUT, "%s needs a value", name);
        value = *(*cursor)++;
    }
    if (call->options[option].count > 0 && !OPTIONS[option].repeats)
        return POP_FAIL(&call->error, POP_BAD_INPUT, "%s is given twice", name);
    add_word(call->arena, &call->options[option], value ? value : "");
    return POP_OK;
}

/* getopt would take an expression such as -beta for an option; here only -- starts one. */
PopStatus parse_arguments(const Command *command, char **arguments, Invocation *call)
{
    bool options_ended = false;
    while (*arguments) {
        if (options_ended || strncmp(*arguments, "--", 2) != 0) {
            add_word(call->arena, &call->operands, *arguments++);
        } else if (pop_same(*arguments, "--")) {
            options_ended = true;
            arguments++;
        } else {
            POP_TRY(take_option(command, &arguments, call));
        }
    }
    if (call->operands.count < command->least_operands)
        return POP_FAIL(&call->error, POP_BAD_INPUT,
                        "too few arguments; the usage is: popcheck %s %s", command->name,
                        command->usage);
    if (call->operands.count > command->most_operands)
        return POP_FAIL(
            &call->error, POP_BAD_INPUT, "unexpected argument '%s'; the usage is: popcheck %s %s",
            call->operands.items[command->most_operands], command->name, command->usage);
    size_t threads = 0;
    if (option_value(call, OPTION_THREADS)) {
        POP_TRY(parse_count(call, "--threads", option_value(call, OPTION_THREADS), 1, MOST_THREADS,
                            &threads));
        pop_set_thread_count((int)threads);
    }
    return POP_OK;
}

Words split_list(PopArena *arena, const char *text, char separator)
{
    Words parts = {0};
    for (const char *start = text, *at = text, *end = NULL; !end || *end; at++) {
        for (int depth = 0; *at && (*at != separator || depth > 0); at++)
            depth += (*at == '(' || *at == '[') - (*at == ')' || *at == ']');
        start += strspn(start, " ");
        for (end = at; at > start && at[-1] == ' ';)
            at--;
        add_word(arena, &parts, pop_substring(arena, start, (size_t)(at - start)));
        at = end;
        start = end + (*end != '\0');
    }
    return parts;
}

PopStatus parse_count(Invocation *call, const char *what, const char *text, size_t least,
                      size_t most, size_t *count)
{
    char *end = NULL;
    double value = strtod(text, &end);
    if (end == text || *end || !(value >= (double)least && value <= (double)most) ||
        value != (double)(size_t)value)
        return POP_FAIL(&call->error, POP_BAD_INPUT,
                        "%s must be a whole number from %zu to %zu, not '%s'", what, least, most,
                        text);
    *count = (size_t)value;
    return POP_OK;
}

PopStatus read_subject(Invocation *call, const char *path, PopSubject *subject)
{
    POP_TRY(pop_subject_read(call->arena, path, NULL, subject, &call->error));
    size_t count = 0;
    const char *const *warnings = pop_reader_warnings(subject->reader, &count);
    for (size_t k = 0; k < count; k++)
        print_warning(call, warnings[k]);
    return POP_OK;
}

PopStatus open_study(Invocation *call, PopSubject *subject)
{
    POP_TRY(read_subject(call, call->operands.items[0], subject));
    for (size_t i = 0; i < call->options[OPTION_SET].count; i++)
        POP_TRY(pop_subject_set(subject, call->options[OPTION_SET].items[i], &call->error));
    return POP_OK;
}

PopStatus open_case(Invocation *call, const PopSetup *setup, PopEffort effort, PopCase **one)
{
    *one = pop_case_new(pop_arena_child(call->arena), setup,
                        (PopCaseKey){.step_budget = POP_LISTED_STEPS}, effort);
    if ((*one)->defect)
        return POP_FAIL(&call->error, POP_BAD_INPUT, "%s: %s", call->operands.items[0],
                        (*one)->defect);
    return POP_OK;
}

PopStatus find_scheme(Invocation *call, const PopSubject *subject, const char *name,
                      PopClaim *query, const PopScheme **scheme)
{
    *scheme = NULL;
    if (!name)
        return POP_OK;
    POP_TRY(pop_reader_find_scheme(subject->reader, name, scheme, &call->error));
    *POP_APPEND(call->arena, query->calls, query->call_count) = (PopCall){.scheme = *scheme};
    return POP_OK;
}
