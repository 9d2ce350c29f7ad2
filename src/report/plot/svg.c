#include "report/plot/svg.h"

#include "report/plot/svg_path.h"
#include "report/text/escape.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* gnuplot repeats these on every group. Here the root has them, and the rest inherit. */
static const char *const SHARED[] = {"stroke-linecap=\"round\"", "stroke-linejoin=\"round\"",
                                     "font-family=\"sans-serif\"", "font-size=\"13.00\""};

static const char BLANKS[] = " \t\n";

/* The end of the text if there is no such mark. */
static const char *after(const char *text, const char *mark)
{
    const char *found = strstr(text, mark);
    return found ? found + strlen(mark) : text + strlen(text);
}

/* The end of the element that starts here if it can be dropped, and otherwise NULL. */
static const char *skip_needless(const char *tag)
{
    if (pop_starts_with(tag, "<title>"))
        return after(tag, "</title>");
    if (pop_starts_with(tag, "<desc>"))
        return after(tag, "</desc>");
    if (pop_starts_with(tag, "<filter "))
        return after(tag, "</filter>");
    if (!pop_starts_with(tag, "<g "))
        return NULL;
    const char *inside = after(tag, ">");
    inside += strspn(inside, BLANKS);
    return pop_starts_with(inside, "</g>") ? after(inside, ">") : NULL;
}

/* Whether it names one of gnuplot's point symbols or groups, and nothing points to it. */
static bool is_idle(PopArena *arena, const char *document, const char *id)
{
    if (!pop_starts_with(id, "gpPt") && !pop_starts_with(id, "gnuplot_"))
        return false;
    const char *link = pop_format(arena, "#%s", id);
    for (const char *at = document; (at = strstr(at, link)); at++) {
        if (!isalnum((unsigned char)at[strlen(link)]))
            return false;
    }
    return true;
}

static void add_colour(PopText *out, const char *channels)
{
    pop_text_add(out, "#");
    for (int i = 0; i < 3; i++) {
        char *end = NULL;
        pop_text_format(out, "%02lx", strtoul(channels, &end, 10));
        channels = end + (*end != '\0');
    }
}

static void add_value(PopText *out, const char *name, const char *value, const char *prefix)
{
    if (pop_same(name, "id"))
        pop_text_format(out, "%s%s", prefix, value);
    else if (pop_same(name, "href") && value[0] == '#')
        pop_text_format(out, "#%s%s", prefix, value + 1);
    else if (pop_starts_with(value, "url(#"))
        pop_text_format(out, "url(#%s%s", prefix, after(value, "#"));
    else if (pop_starts_with(value, "rgb("))
        add_colour(out, after(value, "("));
    else if (!pop_same(name, "d") || !pop_svg_path_shorten(out, value))
        pop_text_add(out, value);
}

static bool is_shared(const char *attribute)
{
    for (size_t i = 0; i < POP_COUNT(SHARED); i++) {
        if (pop_starts_with(attribute, SHARED[i]))
            return true;
    }
    return false;
}

typedef struct {
    PopText *out;
    /* For what is needed only while one document is copied. */
    PopArena *scratch;
    const char *document, *prefix;
} Copier;

/* Adds a tag from the end of its name. Returns false if it has an id that nothing uses.
 * A user's text is never inside a tag, so nothing of theirs is rewritten. */
static bool add_attributes(const Copier *copier, PopText *out, const char *at, const char *end)
{
    bool is_wanted = true;
    for (at += strspn(at, BLANKS); at < end; at += strspn(at, BLANKS)) {
        const char *open = at + strcspn(at, "'\">");
        const char *close = open + 1 < end ? strchr(open + 1, *open) : NULL;
        if (!close || close >= end)
            break;
        const char *name = pop_substring(copier->scratch, at, strcspn(at, " ='\""));
        const char *value = pop_substring(copier->scratch, open + 1, (size_t)(close - open - 1));
        name = pop_same(name, "xlink:href") ? "href" : name;
        if (pop_same(name, "id") && is_idle(copier->scratch, copier->document, value)) {
            is_wanted = false;
        } else if (!is_shared(at) && !pop_same(name, "class")) {
            pop_text_format(out, " %s=%c", name, *open);
            add_value(out, name, value, copier->prefix);
            pop_text_add_bytes(out, close, 1);
        }
        at = close + 1;
    }
    if (at < end)
        pop_text_add_bytes(out, at, (size_t)(end - at));
    return is_wanted;
}

static void add_tag(const Copier *copier, const char *tag, const char *end, bool is_definition)
{
    PopText text = {.arena = copier->scratch};
    size_t name_length = strcspn(tag, " \t\n>");
    pop_text_add_bytes(&text, tag, name_length);
    bool is_wanted = add_attributes(copier, &text, tag + name_length, end);
    if (is_wanted || !is_definition || end[-2] != '/')
        pop_text_add(copier->out, pop_text_string(&text));
}

void pop_svg_inline(PopText *out, const char *document, const char *prefix, const char *description)
{
    Copier copier = {out, pop_arena_new(), document, prefix};
    pop_text_format(out, "<svg role=\"img\" aria-label=\"%s\"",
                    pop_markup(out->arena, description));
    for (size_t i = 0; i < POP_COUNT(SHARED); i++)
        pop_text_format(out, " %s", SHARED[i]);
    const char *attributes = after(document, "<svg");
    const char *at = after(attributes, ">");
    (void)add_attributes(&copier, out, attributes, at);
    bool in_definitions = false;
    while (*at) {
        size_t length = strcspn(at, "<");
        if (length > 0) {
            if (strspn(at, "\t\n") < length)
                pop_text_add_bytes(out, at, length);
            at += length;
            continue;
        }
        in_definitions =
            in_definitions ? !pop_starts_with(at, "</defs") : pop_starts_with(at, "<defs");
        const char *end = skip_needless(at);
        if (!end) {
            end = after(at, ">");
            add_tag(&copier, at, end, in_definitions);
        }
        at = end;
    }
    pop_arena_free(copier.scratch);
}
