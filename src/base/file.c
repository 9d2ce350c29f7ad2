#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

enum { CHUNK_SIZE = 16384, MOST_DRAFT_NAMES = 100 };

PopStatus pop_file_read(const char *path, size_t limit, PopText *contents, PopError *error)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return POP_FAIL(error, POP_BAD_INPUT, "cannot read '%s': %s", path, strerror(errno));
    char chunk[CHUNK_SIZE];
    size_t total = 0;
    size_t count = 0;
    while (total <= limit && (count = fread(chunk, 1, sizeof chunk, file)) > 0) {
        pop_text_add_bytes(contents, chunk, count);
        total += count;
    }
    int cause = ferror(file) ? errno : 0;
    (void)fclose(file);
    if (cause != 0)
        return POP_FAIL(error, POP_BAD_INPUT, "cannot read '%s': %s", path, strerror(cause));
    if (total > limit)
        return POP_FAIL(error, POP_BAD_INPUT, "'%s' is larger than the limit of %zu bytes", path,
                        limit);
    return POP_OK;
}

/* Returns 0 or the cause of the failure. */
static int write_and_close(int descriptor, const PopText *contents)
{
    if (descriptor < 0)
        return errno;
    int cause = 0;
    for (size_t done = 0; done < contents->length && cause == 0;) {
        ssize_t written = write(descriptor, contents->bytes + done, contents->length - done);
        if (written >= 0)
            done += (size_t)written;
        else if (errno != EINTR)
            cause = errno;
    }
    return close(descriptor) != 0 && cause == 0 ? errno : cause;
}

static int replace(const char *path, const PopText *contents)
{
    PopArena *arena = pop_arena_new();
    const char *draft = NULL;
    int descriptor = -1;
    for (int attempt = 0; attempt < MOST_DRAFT_NAMES; attempt++) {
        const char *name = pop_format(arena, ".popcheck-%ld-%d.tmp", (long)getpid(), attempt);
        draft = pop_path_beside(arena, path, name);
        descriptor = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (descriptor >= 0 || errno != EEXIST)
            break;
    }
    int cause = write_and_close(descriptor, contents);
    if (cause == 0 && rename(draft, path) != 0)
        cause = errno;
    if (cause != 0 && descriptor >= 0)
        (void)unlink(draft);
    pop_arena_free(arena);
    return cause;
}

PopStatus pop_file_write(const char *path, const PopText *contents, PopError *error)
{
    struct stat facts;
    int cause = 0;
    if (stat(path, &facts) == 0 && !S_ISREG(facts.st_mode)) {
        cause = write_and_close(open(path, O_WRONLY | O_CLOEXEC), contents);
    } else {
        /* A link stays a link: the file behind it is the one replaced. */
        char *target = realpath(path, NULL);
        cause = replace(target ? target : path, contents);
        free(target);
    }
    if (cause != 0)
        return POP_FAIL(error, POP_FAILED, "cannot write '%s': %s", path, strerror(cause));
    return POP_OK;
}

bool pop_is_folder(const char *path)
{
    struct stat facts;
    return stat(path, &facts) == 0 && S_ISDIR(facts.st_mode);
}

PopStatus pop_folder_create(const char *path, PopError *error)
{
    PopArena *arena = pop_arena_new();
    size_t length = strlen(path);
    int cause = length == 0 ? ENOENT : 0;
    for (size_t end = 1; end <= length && cause == 0; end++) {
        if (end < length && path[end] != '/')
            continue;
        const char *prefix = pop_substring(arena, path, end);
        if (mkdir(prefix, 0777) != 0) {
            int refusal = errno == EEXIST ? ENOTDIR : errno;
            cause = pop_is_folder(prefix) ? 0 : refusal;
        }
    }
    pop_arena_free(arena);
    if (cause != 0)
        return POP_FAIL(error, POP_FAILED, "cannot create the folder '%s': %s", path,
                        strerror(cause));
    return POP_OK;
}

const char *pop_path_beside(PopArena *arena, const char *file, const char *path)
{
    const char *slash = strrchr(file, '/');
    if (path[0] == '/' || !slash)
        return path;
    return pop_format(arena, "%.*s%s", (int)(slash - file + 1), file, path);
}

/* Absolute and without links, with a slash at the end; NULL if there is no such folder. */
static const char *real_folder_of(PopArena *arena, const char *file)
{
    char *real = realpath(pop_path_beside(arena, file, "."), NULL);
    const char *folder = real ? pop_format(arena, "%s%s", real, real[1] ? "/" : "") : NULL;
    free(real);
    return folder;
}

const char *pop_path_from(PopArena *arena, const char *file, const char *target)
{
    const char *from = real_folder_of(arena, file);
    const char *to = real_folder_of(arena, target);
    if (!from || !to)
        return target;
    size_t shared = 0;
    for (size_t k = 0; from[k] && from[k] == to[k]; k++)
        shared = from[k] == '/' ? k + 1 : shared;
    PopText path = {.arena = arena};
    for (const char *rest = from + shared; *rest; rest++)
        pop_text_add(&path, *rest == '/' ? "../" : "");
    const char *slash = strrchr(target, '/');
    pop_text_format(&path, "%s%s", to + shared, slash ? slash + 1 : target);
    return path.bytes;
}

bool pop_has_suffix(const char *path, const char *suffix)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, suffix) == 0;
}
