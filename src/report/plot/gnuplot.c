#include "report/plot/gnuplot.h"

#include "base/process.h"
#include "report/plot/plot.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum { SCRIPTS_PER_PROCESS = 256, MOST_FAILURES = 4, CHUNK_SIZE = 16384 };

static const char MISSING[] = "gnuplot was not found, so the report has its tables but no plots";
static const char FAILED[] = "gnuplot failed, so the report lacks some or all of its plots";

static void read_all(int descriptor, PopText *output)
{
    char chunk[CHUNK_SIZE];
    ssize_t count = 0;
    while ((count = read(descriptor, chunk, sizeof chunk)) != 0) {
        if (count > 0)
            pop_text_add_bytes(output, chunk, (size_t)count);
        else if (errno != EINTR)
            return;
    }
}

/* Returns 0 or the reason why the program could not be started. */
static int run(const char *const *words, PopText *output)
{
    int ends[2];
    if (pipe(ends) != 0)
        return errno;
    (void)fcntl(ends[0], F_SETFD, FD_CLOEXEC);
    (void)fcntl(ends[1], F_SETFD, FD_CLOEXEC);
    pid_t child = 0;
    int cause = pop_process_start((PopLaunch){.words = words, .output = &ends[1]}, &child);
    (void)close(ends[1]);
    if (cause == 0)
        read_all(ends[0], output);
    (void)close(ends[0]);
    if (cause == 0)
        (void)pop_process_succeeds(child);
    return cause;
}

/* gnuplot closes its document even when a script fails half way, so the exit status and the
 * closing tag prove little. A receipt, printed after each script, does. */
#define RECEIPT "<!-- drawn -->"

static const char **command_line(PopArena *arena, const char *folder, const char *const *scripts,
                                 size_t count)
{
    const char **words = POP_NEW(arena, const char *, 3 * count + 5);
    const char **next = words;
    *next++ = "gnuplot";
    *next++ = "--default-settings";
    *next++ = "-e";
    *next++ = pop_format(arena, "set print '-'; cd %s", pop_gnuplot_string(arena, folder));
    for (size_t i = 0; i < count; i++) {
        *next++ = scripts[i];
        *next++ = "-e";
        *next++ = "set terminal unknown; print '" RECEIPT "'";
    }
    return words;
}

/* Returns how many whole documents the output starts with, up to `count`. */
static size_t split_pictures(PopArena *arena, const char *output, size_t count,
                             const char **pictures)
{
    for (size_t i = 0; i < count; i++) {
        const char *first = strstr(output, "<?xml");
        const char *last = first ? strstr(first, "</svg>") : NULL;
        output = last ? strstr(last, RECEIPT) : NULL;
        if (!output)
            return i;
        pictures[i] = pop_substring(arena, first, (size_t)(output - first));
    }
    return count;
}

const char *pop_gnuplot_draw(PopArena *arena, const char *folder, const char *const *scripts,
                             size_t count, const char **pictures)
{
    for (size_t i = 0; i < count; i++)
        pictures[i] = NULL;
    /* gnuplot would take a leading ~ for the home folder. */
    const char *place = folder[0] == '/' ? folder : pop_format(arena, "./%s", folder);
    size_t failures = 0;
    for (size_t done = 0; done < count && failures < MOST_FAILURES;) {
        size_t batch = count - done < SCRIPTS_PER_PROCESS ? count - done : SCRIPTS_PER_PROCESS;
        PopText output = {.arena = arena};
        int cause = run(command_line(arena, place, scripts + done, batch), &output);
        if (cause != 0)
            return cause == ENOENT ? MISSING : FAILED;
        size_t drawn = split_pictures(arena, pop_text_string(&output), batch, pictures + done);
        /* gnuplot stops at a script that fails; a new process goes on after it. */
        failures += drawn < batch;
        done += drawn + (drawn < batch);
    }
    return failures > 0 ? FAILED : NULL;
}
