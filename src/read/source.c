#include "read/source.h"

#include "base/number.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <uniconv.h>
#include <unistr.h>
#include <uniwidth.h>

/* How many bytes of a long line are shown on each side of an error. */
enum { CONTEXT_BYTES = 100 };

static const char *encoding_of(const uint8_t *bytes, size_t length)
{
    if (length >= 2 && bytes[0] == 0xff && bytes[1] == 0xfe)
        return "UTF-16LE";
    if (length >= 2 && bytes[0] == 0xfe && bytes[1] == 0xff)
        return "UTF-16BE";
    return u8_check(bytes, length) ? "CP1252" : NULL;
}

static PopText decode(PopArena *arena, const PopText *bytes)
{
    const char *encoding = encoding_of((const uint8_t *)bytes->bytes, bytes->length);
    if (!encoding)
        return *bytes;
    size_t length = 0;
    uint8_t *converted = u8_conv_from_encoding(encoding, iconveh_question_mark, bytes->bytes,
                                               bytes->length, NULL, NULL, &length);
    PopText text = {.arena = arena};
    /* If it cannot be converted, a zero byte gets it refused as binary. */
    pop_text_add_bytes(&text, converted ? (const char *)converted : "", converted ? length : 1);
    free(converted);
    return text;
}

const PopSource *pop_source_new(PopReading *reading, const char *path, const PopText *bytes)
{
    PopText decoded = bytes->length > 0 ? decode(reading->arena, bytes) : *bytes;
    const char *from = pop_text_string(&decoded);
    char *text = POP_NEW(reading->arena, char, decoded.length + 1);
    PopSource *source = POP_NEW(reading->arena, PopSource, 1);
    *source = (PopSource){path, text};
    size_t line = 1;
    for (size_t at = strncmp(from, "\xef\xbb\xbf", 3) == 0 ? 3 : 0; at < decoded.length; at++) {
        if (from[at] == '\0')
            pop_read_fail(reading, (PopSpan){source, text, text, line}, "save it as UTF-8 text",
                          "this is not a text file: it holds a zero byte");
        if (from[at] == '\r' && from[at + 1] == '\n')
            continue;
        *text = (char)(from[at] == '\r' ? '\n' : from[at]);
        line += *text++ == '\n';
    }
    reading->fingerprint = pop_mix_text(reading->fingerprint, source->text);
    return source;
}

PopSpan pop_span_join(PopSpan first, PopSpan last)
{
    first.end = last.end;
    return first;
}

const char *pop_span_text(PopArena *arena, PopSpan span)
{
    PopText text = {.arena = arena};
    for (const char *at = span.start; at < span.end;) {
        size_t blank = 0;
        while (at + blank < span.end && strchr(" \t\n#", at[blank]))
            blank += at[blank] == '#' ? strcspn(at + blank, "\n") : 1;
        pop_text_add_bytes(&text, blank > 0 ? " " : at, 1);
        at += blank > 0 ? blank : 1;
    }
    return pop_text_string(&text);
}

static const char *line_start(PopSpan span)
{
    const char *start = span.start;
    while (start > span.source->text && start[-1] != '\n')
        start--;
    return start;
}

const char *pop_span_place(PopArena *arena, PopSpan span)
{
    const char *start = line_start(span);
    size_t column = 1 + u8_mbsnlen((const uint8_t *)start, (size_t)(span.start - start));
    return pop_format(arena, "%s:%zu:%zu", span.source->path, span.line, column);
}

static bool continues_character(char byte)
{
    return ((unsigned char)byte & 0xc0U) == 0x80;
}

/* Adds a piece of the line with its control characters blanked, and returns its width. */
static int add_visible(PopText *text, const char *start, const char *end)
{
    int width = 0;
    while (start < end) {
        ucs4_t character = 0;
        int size = u8_mbtouc(&character, (const uint8_t *)start, (size_t)(end - start));
        int columns = uc_width(character, "UTF-8");
        pop_text_add_bytes(text, columns < 0 ? " " : start, columns < 0 ? 1 : (size_t)size);
        width += columns < 0 ? 1 : columns;
        start += size;
    }
    return width;
}

static void add_excerpt(PopText *text, PopSpan span, const char *hint)
{
    const char *first = line_start(span);
    const char *last = span.start + strcspn(span.start, "\n");
    if (span.start - first > CONTEXT_BYTES)
        for (first = span.start - CONTEXT_BYTES; continues_character(*first);)
            first++;
    if (last - span.start > CONTEXT_BYTES)
        for (last = span.start + CONTEXT_BYTES; continues_character(*last);)
            last--;
    const char *end = span.end < last ? span.end : last;
    int before = add_visible(text, first, span.start);
    int width = add_visible(text, span.start, end);
    add_visible(text, end, last);
    pop_text_format(text, "\n%*s^", before, "");
    for (int i = 1; i < width; i++)
        pop_text_add(text, "~");
    pop_text_format(text, " %s", hint);
}

void pop_read_fail(PopReading *reading, PopSpan span, const char *hint, const char *format, ...)
{
    char message[POP_MESSAGE_SIZE / 2];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    PopText text = {.arena = reading->arena};
    pop_text_format(&text, "%s: error: ", pop_span_place(reading->arena, span));
    add_visible(&text, message, message + strlen(message));
    pop_text_add(&text, "\n");
    add_excerpt(&text, span, hint);
    pop_error_set(reading->error, "%s", text.bytes);
    reading->error->located = true;
    longjmp(reading->escape, 1);
}

static const char *comment_on(const char *line)
{
    line += strspn(line, " \t");
    return *line == '#' ? line + strspn(line, "# \t") : NULL;
}

static const char *comment_from(PopArena *arena, const char *line)
{
    PopText prose = {.arena = arena};
    const char *separator = "";
    for (const char *words = comment_on(line); words; words = comment_on(line)) {
        size_t length = strcspn(words, "\n");
        if (length > 0) {
            pop_text_separate(&prose, separator);
            pop_text_add_bytes(&prose, words, length);
        }
        separator = length > 0 ? " " : "\n\n";
        line = words + length + (words[length] == '\n');
    }
    return prose.length > 0 ? prose.bytes : NULL;
}

const char *pop_comment_above(PopArena *arena, PopSpan span)
{
    const char *first = line_start(span);
    while (first > span.source->text) {
        const char *above = line_start((PopSpan){span.source, first - 1, first - 1, 0});
        if (!comment_on(above))
            break;
        first = above;
    }
    return comment_from(arena, first);
}

const char *pop_comment_at_head(PopArena *arena, const PopSource *source)
{
    return comment_from(arena, source->text + strspn(source->text, " \t\n"));
}

void pop_read_warn(PopReading *reading, PopSpan span, const char *message)
{
    const char *warning =
        pop_format(reading->arena, "%s: %s", pop_span_place(reading->arena, span), message);
    *POP_APPEND(reading->arena, reading->warnings, reading->warning_count) = warning;
}
