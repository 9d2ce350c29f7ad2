/* Whole files in and out. */
#ifndef POP_BASE_FILE_H
#define POP_BASE_FILE_H

#include "base/text.h"

/* Appends the file to `contents`. A file of more than `limit` bytes is refused. */
POP_NODISCARD PopStatus pop_file_read(const char *path, size_t limit, PopText *contents,
                                      PopError *error);

/* Replaces the file in one step, so that it is never seen half written.
 * A device or a pipe, such as /dev/stdout, is written in place. */
POP_NODISCARD PopStatus pop_file_write(const char *path, const PopText *contents, PopError *error);

/* Creates the folder and any missing parents. */
POP_NODISCARD PopStatus pop_folder_create(const char *path, PopError *error);

bool pop_is_folder(const char *path);

/* `path` as seen from the folder that holds `file`. */
const char *pop_path_beside(PopArena *arena, const char *file, const char *path);

/* The reverse: the path that leads to `target` from the folder of `file`, which need not exist. */
const char *pop_path_from(PopArena *arena, const char *file, const char *target);

/* In any case. The suffix starts with its dot. */
bool pop_has_suffix(const char *path, const char *suffix);

#endif
