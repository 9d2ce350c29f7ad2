#include "base/process.h"

#include "base/arena.h"
#include "base/status.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

/* posix_spawn wants words that it could write to. */
static char *writable(PopArena *arena, const char *word)
{
    return word ? POP_COPY(arena, char, word, strlen(word) + 1) : NULL;
}

static char **environment_with(PopArena *arena, const char *variable)
{
    if (!variable)
        return environ;
    char **entries = NULL;
    size_t count = 0;
    for (char **entry = environ; entry && *entry; entry++)
        if (strncmp(*entry, variable, strcspn(variable, "=") + 1) != 0)
            *POP_APPEND(arena, entries, count) = *entry;
    *POP_APPEND(arena, entries, count) = writable(arena, variable);
    *POP_APPEND(arena, entries, count) = NULL;
    return entries;
}

static int connect_stream(posix_spawn_file_actions_t *actions, int stream, const int *descriptor)
{
    return descriptor ? posix_spawn_file_actions_adddup2(actions, *descriptor, stream)
                      : posix_spawn_file_actions_addopen(actions, stream, "/dev/null", O_RDWR, 0);
}

static int spawn(PopLaunch launch, const posix_spawn_file_actions_t *actions, pid_t *process)
{
    POP_INVARIANT(launch.words[0]);
    posix_spawnattr_t attributes;
    int cause = posix_spawnattr_init(&attributes);
    if (cause != 0)
        return cause;
    if (launch.has_own_group)
        (void)posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    PopArena *arena = pop_arena_new();
    char **arguments = NULL;
    size_t count = 0;
    for (const char *const *word = launch.words; *word; word++)
        *POP_APPEND(arena, arguments, count) = writable(arena, *word);
    *POP_APPEND(arena, arguments, count) = NULL;
    cause = posix_spawnp(process, launch.words[0], actions, &attributes, arguments,
                         environment_with(arena, launch.variable));
    pop_arena_free(arena);
    (void)posix_spawnattr_destroy(&attributes);
    return cause;
}

int pop_process_start(PopLaunch launch, pid_t *process)
{
    *process = 0;
    posix_spawn_file_actions_t actions;
    int cause = posix_spawn_file_actions_init(&actions);
    if (cause != 0)
        return cause;
    cause = connect_stream(&actions, STDOUT_FILENO, launch.output);
    if (cause == 0)
        cause = connect_stream(&actions, STDIN_FILENO, launch.input);
    if (cause == 0)
        cause = connect_stream(&actions, STDERR_FILENO, NULL);
    pid_t child = 0;
    if (cause == 0)
        cause = spawn(launch, &actions, &child);
    (void)posix_spawn_file_actions_destroy(&actions);
    *process = cause == 0 ? child : 0;
    return cause;
}

bool pop_process_succeeds(pid_t process)
{
    int status = 1;
    while (waitpid(process, &status, 0) < 0 && errno == EINTR)
        continue;
    return status == 0;
}
