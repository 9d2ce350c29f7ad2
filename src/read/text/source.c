#include "read/text/source.h"

#include "base/number.h"
#include "read/text/container.h"
#include "read/text/plain.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <uniconv.h>
#include <unistr.h>
#include <uniwidth.h>

/* How many bytes of a long line are shown on each side of an error. */
enum { CONTEXT_BYTES = 100 };

static bool has_mark(const PopText *bytes, const char *mark, size_t size)
{
    return bytes->length >= size && memcmp(bytes->bytes, mark, size) == 0;
}

/* NULL for an encoding whose units are bytes. */
static const char *wide_encoding_of(const PopText *bytes)
{
    if (has_mark(bytes, "\xff\xfe\0\0", 4))
        return "UTF-32LE";
    if (has_mark(bytes, "\0\0\xfe\xff", 4))
        return "UTF-32BE";
    if (has_mark(bytes, "\xff\xfe", 2))
        return "UTF-16LE";
    if (has_mark(bytes, "\xfe\xff", 2))
        return "UTF-16BE";
    /* Without a mark, UTF-16 shows in the zero half of each ASCII character. */
    size_t zeros[2] = {0, 0};
    for (size_t at = 0; at < bytes->length; at++)
        zeros[at % 2] += bytes->bytes[at] == '\0';
    size_t side = zeros[1] > zeros[0];
    if (bytes->length % 2 != 0 || zeros[side] < 4 + bytes->length / 32 ||
        zeros[side] < 4 * zeros[1 - side])
        return NULL;
    return side == 1 ? "UTF-16LE" : "UTF-16BE";
}

static PopText converted(PopArena *arena, const PopText *bytes, const char *encoding)
{
    size_t length = 0;
    uint8_t *result = u8_conv_from_encoding(encoding, iconveh_question_mark, bytes->bytes,
                                            bytes->length, NULL, NULL, &length);
    PopText text = {.arena = arena};
    /* If it cannot be converted, a zero byte gets it refused as binary. */
    pop_text_add_bytes(&text, result ? (const char *)result : "", result ? length : 1);
    free(result);
    return text;
}

/* Takes one line, with its ending, off the front. */
static PopText take_line(PopText *rest)
{
    PopText line = {.bytes = rest->bytes};
    while (line.length < rest->length && line.bytes[line.length++] != '\n')
        continue;
    rest->bytes += line.length;
    rest->length -= line.length;
    return line;
}

static PopText decode(PopArena *arena, const PopText *bytes)
{
    const char *encoding = wide_encoding_of(bytes);
    if (encoding)
        return converted(arena, bytes, encoding);
    if (!u8_check((const uint8_t *)bytes->bytes, bytes->length))
        return *bytes;
    /* Line by line, so that one pasted comment does not garble the UTF-8 around it. */
    PopText rest = *bytes;
    size_t mark = has_mark(bytes, "\xef\xbb\xbf", 3) ? 3 : 0;
    rest.bytes += mark;
    rest.length -= mark;
    PopText legacy = converted(arena, &rest, "CP1252");
    PopText text = {.arena = arena};
    while (rest.length > 0) {
        PopText line = take_line(&rest);
        PopText other = take_line(&legacy);
        const PopText *chosen = u8_check((const uint8_t *)line.bytes, line.length) ? &other : &line;
        pop_text_add_bytes(&text, chosen->bytes, chosen->length);
    }
    return text;
}

const PopSource *pop_source_new(PopReading *reading, const char *path, const PopText *bytes)
{
    PopContainer container = pop_container_of(bytes);
    if (container.kind) {
        const PopSource *empty = POP_COPY(reading->arena, PopSource, (&(PopSource){path, ""}), 1);
        pop_read_fail(reading, (PopSpan){empty, empty->text, empty->text, 1}, container.remedy,
                      "this is not a text file: it is %s", container.kind);
    }
    PopText decoded = bytes->length > 0 ? decode(reading->arena, bytes) : *bytes;
    const char *from = pop_text_string(&decoded);
    /* DOS ends a file with Ctrl-Z. */
    decoded.length -= decoded.length > 0 && from[decoded.length - 1] == '\x1a';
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

static size_t break_length(const char *at)
{
    if (at[0] == '\xc2' && at[1] == '\x85')
        return 2;
    return at[0] == '\xe2' && at[1] == '\x80' && (at[2] == '\xa8' || at[2] == '\xa9') ? 3 : 0;
}

const PopSource *pop_source_with_breaks(PopArena *arena, const PopSource *source, char mark)
{
    char *text = POP_NEW(arena, char, strlen(source->text) + 1);
    PopSource changed = {source->path, text};
    for (const char *at = source->text; *at;) {
        size_t length = break_length(at);
        *text++ = (char)(length > 0 ? mark : *at);
        at += length > 0 ? length : 1;
    }
    return POP_COPY(arena, PopSource, &changed, 1);
}

PopSpan pop_span_join(PopSpan first, PopSpan last)
{
    first.end = last.end;
    return first;
}

const char *pop_span_text(PopArena *arena, PopSpan span)
{
    PopText text = {.arena = arena};
    const char *written = pop_substring(arena, span.start, (size_t)(span.end - span.start));
    for (const char *at = pop_plain_text(arena, written, POP_INVISIBLES_VANISH).text; *at;) {
        size_t blank = 0;
        while (at[blank] && strchr(" \t\n#", at[blank]))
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
    return pop_read_place(&(PopReading){.arena = arena}, span);
}

const char *pop_read_place(PopReading *reading, PopSpan span)
{
    PopSpan last = reading->last_place;
    bool goes_on = last.start && last.source == span.source && last.line == span.line &&
                   last.start <= span.start;
    const char *start = goes_on ? last.start : line_start(span);
    reading->last_column = (goes_on ? reading->last_column : 1) +
                           u8_mbsnlen((const uint8_t *)start, (size_t)(span.start - start));
    reading->last_place = span;
    return pop_format(reading->arena, "%s:%zu:%zu", span.source->path, span.line,
                      reading->last_column);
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
        pop_format(reading->arena, "%s: %s", pop_read_place(reading, span), message);
    *POP_APPEND(reading->arena, reading->warnings, reading->warning_count) = warning;
}
