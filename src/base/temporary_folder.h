/* A private folder that goes away however the process ends. A library may not install signal
 * handlers, and SIGKILL has none. So a second process, the keeper, makes the folder, and removes it
 * when its connection to this one ends. */
#ifndef POP_BASE_TEMPORARY_FOLDER_H
#define POP_BASE_TEMPORARY_FOLDER_H

#include "base/arena.h"

/* Under TMPDIR; only its owner may enter it. It is removed with the arena. NULL if it cannot be
 * made. */
const char *pop_temporary_folder(PopArena *arena);

/* For a signal handler that ends the process: returns when the folders are gone, which would
 * otherwise be a moment after the process. */
void pop_remove_temporary_folders(void);

#endif
