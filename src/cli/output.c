#include "cli/cli.h"

#include "base/temporary_folder.h"
#include "report/html/site.h"
#include "report/text/escape.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { BAR_WIDTH = 30 };

/* 0, or WRITING, or the signal that came during a write. */
enum { WRITING = -1 };
static atomic_int output_state;

/* The handler is reset on entry, so a second signal ends even a write that is stuck. */
static void on_interrupt(int signal_number)
{
    int cause = errno;
    pop_remove_temporary_folders();
    errno = cause;
    int expected = WRITING;
    if (!atomic_compare_exchange_strong(&output_state, &expected, signal_number))
        (void)raise(signal_number);
}

void defer_interrupts_while_writing(void)
{
    /* Those that terminals, pipes and job schedulers end a process with. */
    static const int signals[] = {SIGHUP,  SIGINT,  SIGQUIT, SIGPIPE, SIGALRM,
                                  SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU};
    struct sigaction action = {.sa_handler = on_interrupt,
                               .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
    struct sigaction before;
    sigemptyset(&action.sa_mask);
    for (size_t k = 0; k < POP_COUNT(signals); k++)
        if (sigaction(signals[k], NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            (void)sigaction(signals[k], &action, NULL);
}

PopStatus flush_output(Invocation *call, PopText *text)
{
    size_t length = text->length;
    const char *bytes = pop_text_string(text);
    text->length = 0;
    atomic_store(&output_state, WRITING);
    bool is_written = fwrite(bytes, 1, length, stdout) == length && fflush(stdout) == 0;
    int waiting = atomic_exchange(&output_state, 0);
    if (waiting != WRITING)
        (void)raise(waiting);
    if (!is_written)
        return POP_FAIL(&call->error, POP_FAILED, "cannot write the output: %s", strerror(errno));
    return POP_OK;
}

void print_warning(Invocation *call, const char *message)
{
    (void)fprintf(stderr, "popcheck: warning: %s\n", pop_clean_line(call->arena, message));
}

void print_error(Invocation *call)
{
    if (!call->error.located) {
        (void)fprintf(stderr, "popcheck: error: %s\n",
                      pop_clean_line(call->arena, call->error.message));
        return;
    }
    for (const char *line = call->error.message; *line;) {
        size_t length = strcspn(line, "\n");
        (void)fprintf(stderr, "%s\n",
                      pop_clean_line(call->arena, pop_substring(call->arena, line, length)));
        line += length + (line[length] != '\0');
    }
}

static bool is_terminal(int descriptor)
{
    const char *kind = getenv("TERM");
    return isatty(descriptor) && !(kind && pop_same(kind, "dumb"));
}

bool wants_colour(void)
{
    const char *refusal = getenv("NO_COLOR");
    return is_terminal(STDOUT_FILENO) && !(refusal && refusal[0]);
}

void show_progress(size_t done, size_t total)
{
    static const char bar[] = "##############################";
    if (!is_terminal(STDERR_FILENO))
        return;
    (void)fputs("\r\033[K", stderr);
    if (done < total)
        (void)fprintf(stderr, "[%-*.*s] %zu/%zu", BAR_WIDTH, (int)(BAR_WIDTH * done / total), bar,
                      done, total);
}

PopStatus write_report(Invocation *call, const PopStudyFindings *studies, size_t count)
{
    const char *warning = NULL;
    POP_TRY(pop_report_write(option_value(call, OPTION_REPORT), studies, count, &warning,
                             &call->error));
    if (warning)
        print_warning(call, warning);
    return POP_OK;
}
