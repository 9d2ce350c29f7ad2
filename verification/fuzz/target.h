/* What libFuzzer, or replay.c, calls for each input. */
#ifndef POP_FUZZ_TARGET_H
#define POP_FUZZ_TARGET_H

#include <stddef.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#endif
