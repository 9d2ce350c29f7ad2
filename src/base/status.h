/* How failures travel up. The numerics never print and never exit. */
#ifndef POP_BASE_STATUS_H
#define POP_BASE_STATUS_H
#include <stdlib.h>

#define POP_NODISCARD __attribute__((warn_unused_result))
#define POP_PRINTF(format_index, first_index)                                                      \
    __attribute__((format(printf, format_index, first_index)))
#define POP_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* The values are the exit statuses of the command line. */
typedef enum { POP_OK = 0, POP_BAD_INPUT = 2, POP_FAILED = 3 } PopStatus;

enum { POP_MESSAGE_SIZE = 2048 };

/* A message for the user, without a final newline. */
typedef struct {
    char message[POP_MESSAGE_SIZE];
    /* Set when the message starts with its own "file:line:column: error:". */
    _Bool located;
} PopError;

#define POP_TRY(call)                                                                              \
    do {                                                                                           \
        PopStatus tried_status = (call);                                                           \
        if (tried_status != POP_OK)                                                                \
            return tried_status;                                                                   \
    } while (0)

/* What no input can make false. Unlike assert it stays in every build: stopping is better than a
 * wrong verdict. */
#define POP_INVARIANT(condition) ((condition) ? (void)0 : abort())

void pop_error_set(PopError *error, const char *format, ...) POP_PRINTF(2, 3);

/* Sets the message and yields the status: `return POP_FAIL(error, POP_FAILED, "...")`. */
#define POP_FAIL(error, status, ...) (pop_error_set(error, __VA_ARGS__), (status))

#endif
