/* The option --shard, and what a shard says of itself for `merge`. */
#ifndef POP_CLI_SHARD_H
#define POP_CLI_SHARD_H

#include "cli/cli.h"

#include <jansson.h>

/* Starts the first line of a sweep's shard. The rest of that line is its label. */
#define SHARD_MARK "# popcheck shard "

enum { SHARD_FORMAT = 1, MOST_SHARDS = 100000 };

/* Part `number` of `count`, from 1. Without the option the count is 0. */
typedef struct {
    size_t number, count;
} Shard;

POP_NODISCARD PopStatus parse_shard(Invocation *call, Shard *shard);

/* Shards have the same `job` if the same version made them of the same files and arguments. */
json_t *shard_label(const Invocation *call, Shard shard, const PopSubject *subjects, size_t count);

#endif
