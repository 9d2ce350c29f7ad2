#include "cli/cli.h"

#include <flint/flint.h>
#include <gsl/gsl_errno.h>
#include <signal.h>

static const Command *const COMMANDS[] = {
    &AUDIT_COMMAND,       &VERIFY_COMMAND,     &EVAL_COMMAND,  &SIMULATE_COMMAND,
    &CONVERGE_COMMAND,    &EQUILIBRIA_COMMAND, &SWEEP_COMMAND, &BIFURCATE_COMMAND,
    &SENSITIVITY_COMMAND, &CONVERT_COMMAND,    &MERGE_COMMAND, &EXAMPLE_COMMAND};

static const char SHARED_OPTIONS[] =
    "  --set NAME=VALUE  change a parameter, an initial value or a setting (repeatable)\n"
    "  --threads N       use N threads; the output is the same for any N\n";

static void add_overview(PopText *text)
{
    pop_text_add(text, "popcheck checks claims about population models and the schemes that solve "
                       "them.\n\nUsage:\n");
    for (size_t i = 0; i < POP_COUNT(COMMANDS); i++)
        pop_text_format(text, "  popcheck %s %s\n      %s\n", COMMANDS[i]->name, COMMANDS[i]->usage,
                        COMMANDS[i]->summary);
    pop_text_format(text,
                    "  popcheck COMMAND --help\n  popcheck --version\n\nEvery command takes:\n%s",
                    SHARED_OPTIONS);
    pop_text_add(
        text,
        "\nExamples:\n"
        "  popcheck example outbreak > outbreak.pop\n"
        "  popcheck audit outbreak.pop\n"
        "  popcheck verify sir.pop --report report\n"
        "  popcheck eval sir.pop 'I(5)' 'abscissa(endemic)'\n"
        "  popcheck simulate sir.pop --scheme rk4 --set dt=0.01 --rows 11\n"
        "\nExit status: 0 every verdict is as expected, 1 some is not, 2 bad input or usage,\n"
        "3 the job could not be done.\n");
}

static void add_help(PopText *text, const Command *command)
{
    pop_text_format(text, "Usage: popcheck %s %s\n\n%s\n\nOptions:\n%s%s", command->name,
                    command->usage, command->summary, SHARED_OPTIONS, command->help);
}

static bool asks_for_help(char **arguments)
{
    for (; *arguments && !pop_same(*arguments, "--"); arguments++)
        if (pop_same(*arguments, "--help") || pop_same(*arguments, "-h"))
            return true;
    return false;
}

static PopStatus find_command(Invocation *call, const char *name, const Command **command)
{
    PopSuggestion suggestion = {.word = name};
    for (size_t i = 0; i < POP_COUNT(COMMANDS); i++) {
        *command = COMMANDS[i];
        if (pop_same(name, COMMANDS[i]->name))
            return POP_OK;
        pop_suggestion_offer(&suggestion, COMMANDS[i]->name);
    }
    if (suggestion.best)
        return POP_FAIL(&call->error, POP_BAD_INPUT, "unknown command '%s'; did you mean '%s'?",
                        name, suggestion.best);
    return POP_FAIL(&call->error, POP_BAD_INPUT, "unknown command '%s'; see 'popcheck --help'",
                    name);
}

static PopStatus dispatch(Invocation *call, char **arguments)
{
    PopText text = {.arena = call->arena};
    const char *first = arguments[0];
    if (!first)
        return POP_FAIL(
            &call->error, POP_BAD_INPUT,
            "no command is given; try 'popcheck verify STUDY.pop', or see 'popcheck --help'");
    bool is_help = pop_same(first, "help") || pop_same(first, "--help") || pop_same(first, "-h");
    const Command *command = NULL;
    if (pop_same(first, "--version")) {
        pop_text_add(&text, "popcheck " POP_VERSION "\n");
    } else if (is_help && !arguments[1]) {
        add_overview(&text);
    } else {
        POP_TRY(find_command(call, arguments[is_help], &command));
        if (!asks_for_help(arguments) && !is_help) {
            POP_TRY(parse_arguments(command, arguments + 1, call));
            return command->run(call);
        }
        add_help(&text, command);
    }
    return flush_output(call, &text);
}

int main(int count, char **arguments)
{
    /* A file that outgrows its limit should be an error that is reported, and not a signal. */
    (void)signal(SIGXFSZ, SIG_IGN);
    defer_interrupts_while_writing();
    gsl_set_error_handler_off();
    Invocation call = {.arena = pop_arena_new()};
    PopStatus status = dispatch(&call, arguments + (count > 0));
    if (status != POP_OK)
        print_error(&call);
    pop_arena_free(call.arena);
    flint_cleanup();
    return status != POP_OK ? (int)status : call.has_surprise;
}
