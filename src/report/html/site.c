#include "report/html/site.h"

#include "base/file.h"
#include "base/map.h"
#include "report/html/index_page.h"
#include "report/html/study_page.h"

#include <ctype.h>
#include <string.h>
#include <unistd.h>

enum { LONGEST_NAME = 60 };

/* The file's base name in characters that are safe in an address and on any file system.
 * Lower case, because some file systems do not tell Sir from sir. */
static const char *plain_name(PopArena *arena, const char *file)
{
    const char *slash = strrchr(file, '/');
    const char *base = slash ? slash + 1 : file;
    const char *dot = strrchr(base, '.');
    const char *end = dot && dot > base ? dot : base + strlen(base);
    PopText name = {.arena = arena};
    bool after_gap = false;
    for (const char *at = base; at < end && name.length < LONGEST_NAME; at++) {
        unsigned char byte = (unsigned char)*at;
        bool is_plain = isascii(byte) && (isalnum(byte) || byte == '_');
        if (is_plain)
            pop_text_format(&name, "%s%c", after_gap && name.length > 0 ? "-" : "", tolower(byte));
        after_gap = !is_plain;
    }
    return name.length > 0 ? pop_text_string(&name) : "study";
}

static const char **page_names(PopArena *arena, const PopStudyFindings *studies, size_t count)
{
    const char **names = POP_NEW(arena, const char *, count);
    PopMap taken = {.arena = arena};
    for (size_t i = 0; i < count; i++) {
        const char *plain = plain_name(arena, studies[i].file);
        names[i] = plain;
        for (size_t n = 2; pop_same(names[i], "index") || pop_map_get_name(&taken, names[i]); n++)
            names[i] = pop_format(arena, "%s-%zu", plain, n);
        pop_map_put_name(&taken, names[i], (void *)&names[i]);
    }
    return names;
}

static PopStatus write_study(PopArena *arena, const char *folder, const char *name,
                             const PopStudyFindings *study, const char **warning, PopError *error)
{
    const char *assets_folder = pop_format(arena, "%s-files", name);
    PopAssets assets;
    POP_TRY(pop_assets_write(arena, pop_format(arena, "%s/%s", folder, assets_folder), study,
                             &assets, error));
    if (assets.warning)
        *warning = assets.warning;
    PopText page = {.arena = arena};
    pop_study_page(&page, study, &assets, assets_folder);
    return pop_file_write(pop_format(arena, "%s/%s.html", folder, name), &page, error);
}

static PopStatus write_site(PopArena *arena, const char *folder, const PopStudyFindings *studies,
                            size_t count, const char **warning, PopError *error)
{
    POP_TRY(pop_folder_create(folder, error));
    const char **names = page_names(arena, studies, count);
    for (size_t i = 0; i < count; i++) {
        PopArena *scratch = pop_arena_new();
        PopStatus status = write_study(scratch, folder, names[i], &studies[i], warning, error);
        pop_arena_free(scratch);
        POP_TRY(status);
    }
    PopText index = {.arena = arena};
    pop_index_page(&index, studies, names, count, *warning,
                   access(pop_format(arena, "%s/benchmarks.html", folder), R_OK) == 0);
    return pop_file_write(pop_format(arena, "%s/index.html", folder), &index, error);
}

PopStatus pop_report_write(const char *folder, const PopStudyFindings *studies, size_t count,
                           const char **warning, PopError *error)
{
    *warning = NULL;
    PopArena *arena = pop_arena_new();
    PopStatus status = write_site(arena, folder, studies, count, warning, error);
    pop_arena_free(arena);
    return status;
}
