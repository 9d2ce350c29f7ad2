#include "read/pop/import.h"

#include "base/file.h"
#include "base/map.h"
#include "read/pop/foreign.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    PopReading *reading;
    PopBlocks blocks;
    /* From a file's real path to whether it is still being read. */
    PopMap files;
    PopMap claim_lines;
    size_t bytes_left;
} Gathering;

static const char *real_path(PopArena *arena, const char *path)
{
    char *resolved = realpath(path, NULL);
    const char *kept = pop_format(arena, "%s", resolved ? resolved : path);
    free(resolved);
    return kept;
}

static void gather(Gathering *gathering, const char *path, const PopSource *source, size_t depth);

static void import(Gathering *gathering, const PopBlock *block, size_t depth)
{
    PopReading *reading = gathering->reading;
    const char *path = pop_path_beside(reading->arena, block->heading.source->path, block->name);
    const bool *is_open = pop_map_get_name(&gathering->files, real_path(reading->arena, path));
    if (is_open && *is_open)
        pop_read_fail(reading, block->heading, "move what the files share into a third one",
                      "the imports go round in a cycle: '%s' is already being read", path);
    if (is_open)
        return;
    if (depth == POP_DEEPEST_IMPORT)
        pop_read_fail(reading, block->heading, "import the innermost file directly",
                      "imports are nested deeper than the limit of %d", POP_DEEPEST_IMPORT);
    PopText bytes = {.arena = reading->arena};
    PopError cause;
    if (pop_model_file_read(path, &bytes, &cause) != POP_OK)
        pop_read_fail(reading, block->heading, "the path starts from this file's folder", "%.900s",
                      cause.message);
    const PopSource *source = pop_study_source(reading, path, &bytes);
    /* Most of an SBML file is markup, so what counts is the study that it becomes. */
    size_t size = pop_size_limit(path) > POP_LARGEST_FILE ? strlen(source->text) : bytes.length;
    if (size > gathering->bytes_left)
        pop_read_fail(reading, block->heading, "import less",
                      "together the imported files pass the limit of %d bytes", POP_LARGEST_FILE);
    gathering->bytes_left -= size;
    gather(gathering, path, source, depth + 1);
}

static void add_model(Gathering *gathering, const PopBlock *block)
{
    PopBlock *model = &gathering->blocks.model;
    model->heading = block->heading;
    model->name = block->name ? block->name : model->name;
    for (size_t i = 0; i < block->count; i++)
        *POP_APPEND(gathering->reading->arena, model->statements, model->count) =
            block->statements[i];
}

static void add_claim(Gathering *gathering, PopBlock *block)
{
    const size_t *earlier = pop_map_get_name(&gathering->claim_lines, block->name);
    if (earlier)
        pop_read_fail(gathering->reading, block->heading,
                      "give each claim its own name, by which it can be run alone",
                      "the claim on line %zu has the same name", *earlier);
    pop_map_put_name(&gathering->claim_lines, block->name, &block->heading.line);
    *POP_APPEND(gathering->reading->arena, gathering->blocks.claims,
                gathering->blocks.claim_count) = *block;
}

static void gather(Gathering *gathering, const char *path, const PopSource *source, size_t depth)
{
    PopArena *arena = gathering->reading->arena;
    bool *is_open = POP_NEW(arena, bool, 1);
    *is_open = true;
    pop_map_put_name(&gathering->files, real_path(arena, path), is_open);
    size_t count = 0;
    PopBlock *blocks = pop_parse_blocks(gathering->reading, source, &count);
    bool has_model = false;
    for (size_t i = 0; i < count; i++) {
        PopBlock *block = &blocks[i];
        if (block->kind == POP_BLOCK_MODEL && has_model)
            pop_read_fail(gathering->reading, block->heading, "put this one in a file of its own",
                          "a study holds one model");
        has_model |= block->kind == POP_BLOCK_MODEL;
        if (block->kind == POP_BLOCK_IMPORT)
            import(gathering, block, depth);
        else if (block->kind == POP_BLOCK_MODEL)
            add_model(gathering, block);
        else if (block->kind == POP_BLOCK_SCHEME)
            *POP_APPEND(arena, gathering->blocks.schemes, gathering->blocks.scheme_count) = *block;
        else if (depth == 0)
            add_claim(gathering, block);
    }
    *is_open = false;
}

PopBlocks pop_gather_blocks(PopReading *reading, const PopSource *source)
{
    Gathering gathering = {.reading = reading,
                           .files = {.arena = reading->arena},
                           .claim_lines = {.arena = reading->arena},
                           .bytes_left = POP_LARGEST_FILE};
    gather(&gathering, source->path, source, 0);
    if (!gathering.blocks.model.heading.source)
        pop_read_fail(reading, (PopSpan){source, source->text, source->text, 1},
                      "start with: model \"title\", or with: import \"file.pop\"",
                      "the study has no model");
    return gathering.blocks;
}
