#include "read/text/plain.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unictype.h>
#include <uninorm.h>
#include <unistr.h>

enum { ASCII_END = 0x80, NO_BREAK_SPACE = 0xa0, LONGEST_NUMBER = 64, LONGEST_LABEL = 200 };
enum { FIRST_WIDE = 0xff01, LAST_WIDE = 0xff5e, INVISIBLE_TIMES = 0x2062 };

/* None of these can be part of a name. */
static const struct {
    const ucs4_t *characters;
    const char *plain;
} SIGNS[] = {{U"\u2212\u2010\u2011\u2012\u2013\u2014\u2015\u2043\u02d7\u2796\ufe58\ufe63", "-"},
             {U"\u00d7\u00b7\u22c5\u2219\u2022\u2217\u2715\u2a2f\u204e\u066d\ufe61", "*"},
             {U"\u00f7\u2044\u2215\u29f8", "/"},
             {U"\u2795\ufe62", "+"},
             {U"\u2264\u2a7d\u2266", "<="},
             {U"\u2265\u2a7e\u2267", ">="},
             {U"\u2260", "!="},
             {U"\u223c\u2248\u2243\u02dc\u301c", "~"},
             {U"\u2032\u2019\u2018\u201b\u2035\u00b4", "'"},
             {U"\u2033", "''"},
             {U"\u066b", "."},
             {U"\u060c\u3001\ufe50", ","},
             {U"\u061b\u037e", ";"},
             {U"\u066a", "%"},
             {U"\u2236", ":"},
             {U"\u2502\u2503\u2551", "|"},
             /* MathML's unseen operators stand between two operands, which must not fuse. */
             {U"\u2061\u2063\u2064", " "}};

static const ucs4_t SUPERSCRIPTS[] = U"⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻";
static const char LOWERED[] = "0123456789+-";
static const ucs4_t GROUP_MARKS[] = U"\u00a0\u2007\u2009\u202f\u066c";

static const char *const GREEK[] = {
    "alpha", "beta",   "gamma",   "delta", "epsilon", "zeta",    "eta",  "theta", "iota",
    "kappa", "lambda", "mu",      "nu",    "xi",      "omicron", "pi",   "rho",   "varsigma",
    "sigma", "tau",    "upsilon", "phi",   "chi",     "psi",     "omega"};

uint32_t pop_first_character(const char *text)
{
    ucs4_t character = 0;
    return u8_strmbtouc(&character, (const uint8_t *)text) > 0 ? character : 0;
}

const char *pop_after_character(const char *text)
{
    int size = u8_strmblen((const uint8_t *)text);
    return text + (size < 0 ? 1 : size);
}

static bool is_ascii(const char *text)
{
    while (*text && (unsigned char)*text < ASCII_END)
        text++;
    return *text == '\0';
}

bool pop_is_among(uint32_t character, const uint32_t *characters)
{
    return character != 0 && u32_strchr(characters, character) != NULL;
}

static bool is_invisible(ucs4_t character)
{
    return character >= ASCII_END && (uc_is_general_category(character, UC_FORMAT) ||
                                      uc_is_property_default_ignorable_code_point(character));
}

static const char *next_visible(const char *text)
{
    while (is_invisible(pop_first_character(text)))
        text = pop_after_character(text);
    return text;
}

bool pop_has_invisibles(const char *text)
{
    while (*text && !is_invisible(pop_first_character(text)))
        text = pop_after_character(text);
    return *text != '\0';
}

const char *pop_without_invisibles(PopArena *arena, const char *text)
{
    if (is_ascii(text))
        return text;
    PopText kept = {.arena = arena};
    for (text = next_visible(text); *text; text = next_visible(pop_after_character(text)))
        pop_text_add_bytes(&kept, text, (size_t)(pop_after_character(text) - text));
    return pop_text_string(&kept);
}

typedef struct {
    const char *original;
    char *text;
    uint32_t *origins;
    size_t length;
    /* Where the last group of digits starts, and where the last superscript ends. */
    size_t group, power;
} Folding;

static void put(Folding *folding, const char *origin, const char *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        folding->origins[folding->length] = (uint32_t)(origin - folding->original);
        folding->text[folding->length++] = bytes[i];
    }
}

/* Whether the mark at `at` parts the digits of one number into threes: 1 000 or 0.000 01. */
static bool groups_digits(const Folding *folding, const char *at)
{
    const char *end = folding->text + folding->length;
    const char *start = end;
    while (start > folding->text && end - start < LONGEST_NUMBER &&
           isdigit((unsigned char)start[-1]))
        start--;
    size_t after = 0;
    const char *next = pop_after_character(at);
    for (; after <= 3 && uc_decimal_value(pop_first_character(next)) >= 0; after++)
        next = pop_after_character(next);
    if (start == end || after == 0 || after > 3)
        return false;
    const char *lead = start > folding->text ? start - 1 : " ";
    if (*lead == '.')
        return (end - start) % 3 == 0 && *next != '.' &&
               (after == 3 || pop_first_character(at) != NO_BREAK_SPACE);
    lead -= (*lead == '-' || *lead == '+') && lead > folding->text;
    return after == 3 && *start != '0' && !isalpha((unsigned char)*lead) && *lead != '^' &&
           (end - start <= 3 || folding->group + 3 == folding->length);
}

/* NULL if the character stays as it is. */
static const char *plain_form(ucs4_t character, PopInvisibles invisibles, char buffer[2])
{
    if (invisibles == POP_INVISIBLES_SEPARATE && uc_is_general_category(character, UC_FORMAT))
        return " ";
    if (character == INVISIBLE_TIMES)
        return "*";
    for (size_t i = 0; i < POP_COUNT(SIGNS); i++)
        if (pop_is_among(character, SIGNS[i].characters))
            return SIGNS[i].plain;
    if (is_invisible(character))
        return "";
    if (uc_is_property_white_space(character))
        return " ";
    if (uc_decimal_value(character) >= 0)
        buffer[0] = (char)('0' + uc_decimal_value(character));
    else if (character >= FIRST_WIDE && character <= LAST_WIDE)
        buffer[0] = (char)(character - FIRST_WIDE + '!');
    return buffer[0] ? buffer : NULL;
}

static void fold_superscript(Folding *folding, const char *at, size_t index)
{
    if (folding->length == 0 || folding->power != folding->length || !isdigit(LOWERED[index]))
        put(folding, at, "^", 1);
    put(folding, at, &LOWERED[index], 1);
    folding->power = folding->length;
}

static void fold(Folding *folding, const char *at, PopInvisibles invisibles)
{
    ucs4_t character = pop_first_character(at);
    if (pop_is_among(character, SUPERSCRIPTS)) {
        fold_superscript(folding, at, (size_t)(u32_strchr(SUPERSCRIPTS, character) - SUPERSCRIPTS));
        return;
    }
    if (pop_is_among(character, GROUP_MARKS) && folding->power != folding->length &&
        groups_digits(folding, at)) {
        folding->group = folding->length;
        return;
    }
    char buffer[2] = "";
    const char *form = character < ASCII_END ? NULL : plain_form(character, invisibles, buffer);
    const char *bytes = form ? form : at;
    /* What follows a superscript on the line is no part of the exponent. */
    if (folding->length > 0 && folding->power == folding->length &&
        (isalnum((unsigned char)*bytes) || *bytes == '.'))
        put(folding, at, " ", 1);
    put(folding, at, bytes, form ? strlen(form) : (size_t)(pop_after_character(at) - at));
}

PopPlainText pop_plain_text(PopArena *arena, const char *original, PopInvisibles invisibles)
{
    if (is_ascii(original))
        return (PopPlainText){original, original, NULL};
    size_t length = strlen(original);
    /* No character grows to more than twice its size. */
    Folding folding = {.original = original,
                       .text = POP_NEW(arena, char, 2 * length + 1),
                       .origins = POP_NEW(arena, uint32_t, 2 * length + 1)};
    for (const char *at = original; *at; at = pop_after_character(at))
        fold(&folding, at, invisibles);
    folding.origins[folding.length] = (uint32_t)length;
    return (PopPlainText){folding.text, original, folding.origins};
}

const char *pop_original_start(const PopPlainText *plain, const char *start)
{
    size_t offset = (size_t)(start - plain->text);
    return plain->original + (plain->origins ? plain->origins[offset] : offset);
}

const char *pop_original_end(const PopPlainText *plain, const char *start, const char *end)
{
    return end == start || !plain->origins
               ? pop_original_start(plain, end)
               : pop_after_character(pop_original_start(plain, end - 1));
}

/* A superscript letter stays, since x to the n is not xn. */
static void add_unstyled(PopText *text, ucs4_t character, bool lowers_subscripts)
{
    ucs4_t parts[UC_DECOMPOSITION_MAX_LENGTH];
    int tag = 0;
    int count = uc_decomposition(character, &tag, parts);
    if (count > 0 && tag != UC_DECOMP_SUPER && (tag != UC_DECOMP_SUB || lowers_subscripts)) {
        for (int i = 0; i < count; i++)
            add_unstyled(text, parts[i], lowers_subscripts);
        return;
    }
    if (uc_decimal_value(character) >= 0)
        character = (ucs4_t)('0' + uc_decimal_value(character));
    uint8_t bytes[8] = {0};
    (void)u8_uctomb(bytes, character == U'\u2206' ? U'Δ' : character, sizeof bytes);
    pop_text_add(text, (const char *)bytes);
}

static const char *unstyled(PopArena *arena, const char *name, bool lowers_subscripts)
{
    if (is_ascii(name))
        return name;
    PopText text = {.arena = arena};
    for (; *name; name = pop_after_character(name))
        add_unstyled(&text, pop_first_character(name), lowers_subscripts);
    size_t length = 0;
    uint8_t *composed =
        u8_normalize(UNINORM_NFC, (const uint8_t *)text.bytes, text.length, NULL, &length);
    POP_INVARIANT(composed);
    const char *plain = pop_substring(arena, (const char *)composed, length);
    free(composed);
    return plain;
}

const char *pop_plain_name(PopArena *arena, const char *name)
{
    return unstyled(arena, name, false);
}

const char *pop_plain_word(PopArena *arena, const char *name)
{
    const char *plain = pop_plain_name(arena, name);
    char *word = POP_COPY(arena, char, plain, strlen(plain) + 1);
    for (char *at = word; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return word;
}

const char *pop_typed_name(PopArena *arena, const char *name)
{
    const char *plain = unstyled(arena, name, true);
    ucs4_t first = pop_first_character(plain);
    const char *rest = pop_after_character(plain);
    bool is_capital = first >= U'Α' && first <= U'Ω';
    /* Two letters side by side may be a product that lacks its sign. */
    if (!(is_capital || (first >= U'α' && first <= U'ω')) || !strchr("0123456789_", *rest))
        return plain;
    const char *letter = GREEK[first - (is_capital ? U'Α' : U'α')];
    return pop_format(arena, "%c%s%s", is_capital ? toupper(*letter) : *letter, letter + 1, rest);
}

static bool is_blanked(ucs4_t character, PopProse kind)
{
    if (kind == POP_PROSE_LABEL)
        return character == '\\' || uc_is_general_category(character, UC_CATEGORY_C) ||
               uc_is_general_category(character, UC_CATEGORY_Z);
    return uc_is_cntrl(character) || character == 0xfffd ||
           uc_is_general_category(character, UC_FORMAT);
}

const char *pop_safe_prose(PopArena *arena, const char *text, PopProse kind)
{
    PopText prose = {.arena = arena};
    size_t left = text ? strlen(text) : 0;
    while (left > 0 && (kind != POP_PROSE_LABEL || prose.length < LONGEST_LABEL)) {
        ucs4_t character = 0;
        size_t size = (size_t)u8_mbtouc(&character, (const uint8_t *)text, left);
        if (is_blanked(character, kind))
            pop_text_add(&prose, " ");
        else if (kind == POP_PROSE_TITLE && (character == '"' || character == '\\'))
            pop_text_format(&prose, "\\%c", *text);
        else if (kind != POP_PROSE_COMMENT && uc_is_property_quotation_mark(character))
            pop_text_add(&prose, "'");
        else
            pop_text_add_bytes(&prose, text, size);
        text += size;
        left -= size;
    }
    return prose.bytes;
}
