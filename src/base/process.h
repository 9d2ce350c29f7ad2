/* Runs other programs. */
#ifndef POP_BASE_PROCESS_H
#define POP_BASE_PROCESS_H

#include <stdbool.h>
#include <sys/types.h>

typedef struct {
    /* The program, which is looked for on the PATH, its arguments, and NULL. */
    const char *const *words;
    /* The descriptors of its standard input and output. NULL is /dev/null, where errors go too. */
    const int *input, *output;
    /* "NAME=value", to change in its environment; or NULL. */
    const char *variable;
    /* Keeps from it the signals that are sent to this process's group. */
    bool has_own_group;
} PopLaunch;

/* Returns 0, or the cause of the failure and a `process` of 0. */
int pop_process_start(PopLaunch launch, pid_t *process);

/* Waits for its end. */
bool pop_process_succeeds(pid_t process);

#endif
