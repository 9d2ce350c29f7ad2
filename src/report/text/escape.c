#include "report/text/escape.h"

#include <string.h>
#include <unictype.h>
#include <unistr.h>
#include <uniwidth.h>

enum { REPLACEMENT = 0xFFFD, LONGEST_SEQUENCE = 4 };

static const char *map_characters(PopArena *arena, const char *text, ucs4_t (*map)(ucs4_t))
{
    PopText result = {.arena = arena};
    size_t length = text ? strlen(text) : 0;
    for (size_t at = 0; at < length;) {
        ucs4_t character = 0;
        at += (size_t)u8_mbtouc(&character, (const uint8_t *)text + at, length - at);
        uint8_t bytes[LONGEST_SEQUENCE];
        int count = u8_uctomb(bytes, map(character), LONGEST_SEQUENCE);
        pop_text_add_bytes(&result, (const char *)bytes, (size_t)count);
    }
    return pop_text_string(&result);
}

static ucs4_t unchanged(ucs4_t character)
{
    return character;
}

static ucs4_t within_line(ucs4_t character)
{
    if (character == '\n' || character == '\r' || character == '\t' ||
        uc_is_property_line_separator(character) || uc_is_property_paragraph_separator(character))
        return ' ';
    bool is_unsafe = uc_is_cntrl(character) || uc_is_property_bidi_control(character) ||
                     uc_is_property_not_a_character(character);
    return is_unsafe ? REPLACEMENT : character;
}

static ucs4_t within_lines(ucs4_t character)
{
    return character == '\n' ? character : within_line(character);
}

const char *pop_valid_utf8(PopArena *arena, const char *text)
{
    return map_characters(arena, text, unchanged);
}

const char *pop_clean_line(PopArena *arena, const char *text)
{
    return map_characters(arena, text, within_line);
}

const char *pop_clean_lines(PopArena *arena, const char *text)
{
    return map_characters(arena, text, within_lines);
}

const char *pop_markup(PopArena *arena, const char *text)
{
    PopText result = {.arena = arena};
    for (const char *at = pop_clean_lines(arena, text); *at; at++) {
        switch (*at) {
        case '&': pop_text_add(&result, "&amp;"); break;
        case '<': pop_text_add(&result, "&lt;"); break;
        case '>': pop_text_add(&result, "&gt;"); break;
        case '"': pop_text_add(&result, "&quot;"); break;
        case '\'': pop_text_add(&result, "&#39;"); break;
        default: pop_text_add_bytes(&result, at, 1);
        }
    }
    return pop_text_string(&result);
}

size_t pop_display_width(const char *line)
{
    return (size_t)u8_strwidth((const uint8_t *)line, "UTF-8");
}
