#include "report/svg.h"

#include "report/escape.h"

#include <ctype.h>
#include <string.h>

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* The end of the text if there is no such mark. */
static const char *after(const char *text, const char *mark)
{
    const char *found = strstr(text, mark);
    return found ? found + strlen(mark) : text + strlen(text);
}

/* The end of the element that starts here if it can be dropped, and otherwise NULL. */
static const char *skip_needless(const char *tag)
{
    if (starts_with(tag, "<title>"))
        return after(tag, "</title>");
    if (starts_with(tag, "<desc>"))
        return after(tag, "</desc>");
    if (starts_with(tag, "<filter "))
        return after(tag, "</filter>");
    if (!starts_with(tag, "<g "))
        return NULL;
    const char *inside = after(tag, ">");
    inside += strspn(inside, " \t\n");
    return starts_with(inside, "</g>") ? after(inside, ">") : NULL;
}

/* Whether the text ends where the name of an id is due. */
static bool awaits_id(const PopText *text)
{
    static const char *const leads[] = {" id='", " id=\"", "href='#", "href=\"#", "url(#"};
    for (size_t i = 0; i < POP_COUNT(leads); i++) {
        size_t length = strlen(leads[i]);
        if (text->length >= length && pop_same(text->bytes + text->length - length, leads[i]))
            return true;
    }
    return false;
}

/* A user's text is never inside a tag, so nothing of theirs is rewritten. */
static void add_tag(PopText *out, const char *tag, const char *end, const char *prefix)
{
    for (const char *at = tag; at < end; at++) {
        if (!isspace((unsigned char)at[0]))
            pop_text_add_bytes(out, at, 1);
        else if (!isspace((unsigned char)at[1]))
            pop_text_add(out, " ");
        if (strchr("'\"#", *at) && awaits_id(out))
            pop_text_add(out, prefix);
    }
}

void pop_svg_inline(PopText *out, const char *document, const char *prefix, const char *description)
{
    pop_text_format(out, "<svg role=\"img\" aria-label=\"%s\"",
                    pop_markup(out->arena, description));
    const char *attributes = after(document, "<svg");
    const char *at = after(attributes, ">");
    add_tag(out, attributes, at, prefix);
    while (*at) {
        size_t length = strcspn(at, "<");
        if (length > 0) {
            if (strspn(at, "\t\n") < length)
                pop_text_add_bytes(out, at, length);
            at += length;
            continue;
        }
        const char *end = skip_needless(at);
        if (!end) {
            end = after(at, ">");
            add_tag(out, at, end, prefix);
        }
        at = end;
    }
}
