/* Places in expanded lines, and the messages that point at them. */
#include "read/xpp/xpp.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { MOST_WARNINGS = 100, BRIEF_BYTES = 120 };

static bool continues_character(char byte)
{
    return ((unsigned char)byte & 0xc0U) == 0x80;
}

static uint32_t origin_of(const PopXppLine *line, const char *at)
{
    return line->origins[at - line->text];
}

PopSpan pop_xpp_span(const PopXpp *xpp, PopXppPlace place)
{
    const char *text = xpp->file->text;
    PopSpan span = {xpp->file, text + origin_of(place.line, place.start), NULL, place.line->number};
    span.end =
        place.end > place.start ? text + origin_of(place.line, place.end - 1) + 1 : span.start;
    while (continues_character(*span.end))
        span.end++;
    for (const char *at = text + place.line->origins[0]; at < span.start; at++)
        span.line += *at == '\n';
    return span;
}

const char *pop_xpp_skip_blanks(const char *text)
{
    return text + strspn(text, POP_XPP_BLANKS);
}

PopXppPlace pop_xpp_trim(PopXppPlace place)
{
    while (place.start < place.end && strchr(POP_XPP_BLANKS, *place.start))
        place.start++;
    while (place.start < place.end && strchr(POP_XPP_BLANKS, place.end[-1]))
        place.end--;
    return place;
}

const char *pop_xpp_text(const PopXpp *xpp, PopXppPlace place)
{
    return pop_substring(xpp->arena, place.start, (size_t)(place.end - place.start));
}

const char *pop_xpp_brief(const PopXpp *xpp, const char *text)
{
    int length = BRIEF_BYTES;
    if (strlen(text) <= BRIEF_BYTES)
        return text;
    while (continues_character(text[length]))
        length--;
    return pop_format(xpp->arena, "%.*s...", length, text);
}

const char *pop_xpp_words(const PopXpp *xpp, PopXppPlace place)
{
    return pop_xpp_brief(xpp, pop_xpp_text(xpp, place));
}

void pop_xpp_warn(PopXpp *xpp, PopXppPlace place, const char *format, ...)
{
    uintptr_t key[] = {origin_of(place.line, place.start), (uintptr_t)format};
    if (xpp->warned.count > MOST_WARNINGS || pop_map_get(&xpp->warned, key, sizeof key))
        return;
    pop_map_put(&xpp->warned, key, sizeof key, xpp);
    char message[POP_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    pop_read_warn(xpp->reading, pop_xpp_span(xpp, place),
                  xpp->warned.count > MOST_WARNINGS ? "further warnings are not shown" : message);
}

const char *pop_xpp_take_comment(PopXpp *xpp)
{
    const char *comment = xpp->pending.length > 0 ? xpp->pending.bytes : NULL;
    xpp->pending = (PopText){.arena = xpp->arena};
    return comment;
}
