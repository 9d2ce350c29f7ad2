#include "base/isolate.h"

#include "base/process.h"
#include "base/status.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <unistd.h>

/* A copy that waits for ever uses no processor time. */
enum { LONGEST_WAIT_SECONDS = 60 };

/* The host's handlers and buffers belong to the host, so a call of exit must not reach them. */
static _Noreturn void leave(void)
{
    _exit(EXIT_FAILURE);
}

static bool leave_the_host(void)
{
    for (int number = 1; number <= SIGRTMAX; number++)
        (void)signal(number, SIG_DFL);
    sigset_t none;
    int nowhere = open("/dev/null", O_WRONLY);
    return atexit(leave) == 0 && sigemptyset(&none) == 0 &&
           sigprocmask(SIG_SETMASK, &none, NULL) == 0 && dup2(nowhere, STDOUT_FILENO) >= 0 &&
           dup2(nowhere, STDERR_FILENO) >= 0 && setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0}) == 0;
}

static _Noreturn void serve(PopIsolatedCall call, int pipe_end)
{
    /* In a host that has closed its standard streams, the pipe may be one of them. */
    int output = fcntl(pipe_end, F_DUPFD, STDERR_FILENO + 1);
    struct itimerval timer = {.it_value = {.tv_sec = call.milliseconds / 1000,
                                           .tv_usec = call.milliseconds % 1000 * 1000L}};
    if (!leave_the_host() || setitimer(ITIMER_PROF, &timer, NULL) != 0)
        leave();
    (void)alarm(LONGEST_WAIT_SECONDS);
    call.function(call.request, call.reply);
    _exit(write(output, call.reply, call.reply_size) < 0 ? EXIT_FAILURE : EXIT_SUCCESS);
}

bool pop_call_isolated(PopIsolatedCall call)
{
    POP_INVARIANT(call.reply_size <= POP_LONGEST_REPLY && call.milliseconds > 0);
    int ends[2];
    if (pipe(ends) != 0)
        return false;
    /* Another thread's child may inherit the pipe, so its end of file is not waited for. */
    pid_t child = fcntl(ends[0], F_SETFL, O_NONBLOCK) == 0 ? fork() : -1;
    if (child == 0)
        serve(call, ends[1]);
    /* A host that reaps its own children takes the status, so only the reply counts. */
    if (child > 0)
        (void)pop_process_succeeds(child);
    bool has_reply =
        child > 0 && read(ends[0], call.reply, call.reply_size) == (ssize_t)call.reply_size;
    (void)close(ends[0]);
    (void)close(ends[1]);
    return has_reply;
}
