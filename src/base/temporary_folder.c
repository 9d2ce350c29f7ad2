#include "base/temporary_folder.h"

#include "base/process.h"
#include "base/status.h"
#include "base/text.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

/* It prints the random end of the folder's name, or an empty line. A program that still writes in
 * the folder can make a removal fail. */
static const char KEEPER[] = "trap '' HUP INT QUIT PIPE TERM USR1 USR2\n"
                             "PATH=$PATH:/usr/bin:/bin\n"
                             "folder=$(mktemp -d \"$1XXXXXX\") || { echo; exit; }\n"
                             "echo \"${folder##*-}\"\n"
                             "read -r end\n"
                             "for try in 1 2 3; do rm -rf \"$folder\" && exit; done\n";

/* Each holds a keeper's socket plus one, or 0. A keeper that finds no place is not waited for. */
static atomic_int places[256];

typedef struct {
    pid_t process;
    int socket;
    atomic_int *place;
} Keeper;

static ssize_t read_byte(int socket, char *byte)
{
    ssize_t count = 0;
    while ((count = read(socket, byte, 1)) < 0 && errno == EINTR)
        continue;
    return count;
}

void pop_remove_temporary_folders(void)
{
    for (size_t k = 0; k < POP_COUNT(places); k++) {
        int socket = atomic_load(&places[k]) - 1;
        char byte = 0;
        if (socket >= 0 && shutdown(socket, SHUT_WR) == 0)
            while (read_byte(socket, &byte) > 0)
                continue;
    }
}

static void dismiss(void *object)
{
    const Keeper *keeper = object;
    (void)shutdown(keeper->socket, SHUT_WR);
    if (keeper->process > 0)
        (void)pop_process_succeeds(keeper->process);
    if (keeper->place)
        atomic_store(keeper->place, 0);
    (void)close(keeper->socket);
}

static atomic_int *enlist(int socket)
{
    for (size_t k = 0; k < POP_COUNT(places); k++)
        if (atomic_compare_exchange_strong(&places[k], &(int){0}, socket + 1))
            return &places[k];
    return NULL;
}

const char *pop_temporary_folder(PopArena *arena)
{
    const char *base = getenv("TMPDIR");
    base = base && base[0] ? base : "/tmp";
    const char *stem = pop_format(arena, "%s%s/popcheck-", base[0] == '/' ? "" : "./", base);
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return NULL;
    Keeper *keeper = POP_NEW(arena, Keeper, 1);
    *keeper = (Keeper){.socket = ends[0], .place = enlist(ends[0])};
    pop_arena_defer(arena, dismiss, keeper);
    const char *const words[] = {"/bin/sh", "-c", KEEPER, "sh", stem, NULL};
    PopLaunch launch = {
        .words = words, .input = &ends[1], .output = &ends[1], .has_own_group = true};
    int cause = pop_process_start(launch, &keeper->process);
    (void)close(ends[1]);
    PopText ending = {.arena = arena};
    for (char byte = 0; cause == 0 && read_byte(keeper->socket, &byte) > 0;) {
        if (byte == '\n')
            return ending.length > 0 ? pop_format(arena, "%s%s", stem, ending.bytes) : NULL;
        pop_text_add_bytes(&ending, &byte, 1);
    }
    return NULL;
}
