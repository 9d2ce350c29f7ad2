#include "cli/shard.h"

#include "base/number.h"

#include <inttypes.h>

PopStatus parse_shard(Invocation *call, Shard *shard)
{
    const char *text = option_value(call, OPTION_SHARD);
    *shard = (Shard){0};
    if (!text)
        return POP_OK;
    Words parts = split_list(call->arena, text, '/');
    if (parts.count != 2)
        return POP_FAIL(&call->error, POP_BAD_INPUT, "--shard takes K/N, as in 2/8, not '%s'",
                        text);
    POP_TRY(
        parse_count(call, "the N of --shard K/N", parts.items[1], 1, MOST_SHARDS, &shard->count));
    return parse_count(call, "the K of --shard K/N", parts.items[0], 1, shard->count,
                       &shard->number);
}

static uint64_t with_words(uint64_t job, Words words)
{
    for (size_t k = 0; k < words.count; k++)
        job = pop_mix_text(job, words.items[k]);
    return pop_mix(job);
}

json_t *shard_label(const Invocation *call, Shard shard, const PopSubject *subjects, size_t count)
{
    static const Option options[] = {OPTION_SET, OPTION_VARY, OPTION_ONLY, OPTION_JSON};
    uint64_t job = with_words(pop_mix_text(0, POP_VERSION), call->operands);
    for (size_t k = 0; k < POP_COUNT(options); k++)
        job = with_words(job, call->options[options[k]]);
    for (size_t i = 0; i < count; i++)
        job =
            pop_mix_text(job + pop_reader_fingerprint(subjects[i].reader), subjects[i].study->file);
    return json_pack("{s:i, s:I, s:I, s:s}", "format", SHARD_FORMAT, "number",
                     (json_int_t)shard.number, "of", (json_int_t)shard.count, "job",
                     pop_format(call->arena, "%016" PRIx64, job));
}
