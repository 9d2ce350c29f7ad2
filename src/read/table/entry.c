#include "read/table/entry.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_NUMBER = 100 };

static const char DIGITS[] = "0123456789";
static const char *const MISSING[] = {"na", "n/a", "n.a.", "#n/a", "null", "none",
                                      "*",  "/",   "?",    "…",    "\\"};
static const char *const UNDEFINED[] = {"nan", "nan(ind)", "inf", "infinity", "infty", "∞"};
/* LaTeX's commands that leave no mark on the meaning. */
static const char *const STYLES[] = {
    "mathrm", "mathbf", "text",  "textbf",  "textit",  "textrm",     "emph", "bf",    "bm",
    "rm",     "num",    "hline", "toprule", "midrule", "bottomrule", "left", "right", "quad"};

static bool is_one_of(const char *word, const char *const *words, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (strcasecmp(word, words[i]) == 0)
            return true;
    return false;
}

/* Moves past a backslash's command. */
static const char *add_command(PopText *text, const char *at, const char *end, bool *in_fraction)
{
    const char *name = at;
    while (at < end && isalpha((unsigned char)*at))
        at++;
    if (at == name)
        return at + (at < end && strchr(",;! ()", *at));
    const char *word = pop_substring(text->arena, name, (size_t)(at - name));
    if (pop_same(word, "times") || pop_same(word, "cdot"))
        pop_text_add(text, "*");
    else if (pop_same(word, "frac") || pop_same(word + 1, "frac"))
        *in_fraction = true;
    else if (!is_one_of(word, STYLES, POP_COUNT(STYLES)))
        pop_text_add(text, word);
    return at;
}

static const char *without_markup(PopArena *arena, const char *at, const char *end)
{
    PopText text = {.arena = arena};
    bool in_fraction = false;
    at += at < end && (*at == '\'' || (*at == '=' && at[1] == '"'));
    while (at < end) {
        char byte = *at++;
        if (byte == '\\') {
            at = add_command(&text, at, end, &in_fraction);
        } else if (byte == '}' && in_fraction && *at == '{') {
            pop_text_add(&text, "/");
            in_fraction = false;
        } else if (!strchr("${}\"`", byte)) {
            pop_text_add_bytes(&text, strchr("~\t\n", byte) ? " " : &byte, 1);
        }
    }
    const char *first = pop_text_string(&text);
    const char *last = first + text.length;
    for (first += strspn(first, " "); last > first && last[-1] == ' ';)
        last--;
    bool is_bold = last - first > 4 && strspn(first, "*") == 2 && strncmp(last - 2, "**", 2) == 0;
    return is_bold ? pop_substring(arena, first + 2, (size_t)(last - first - 4))
                   : pop_substring(arena, first, (size_t)(last - first));
}

typedef struct {
    const char *at;
    char mark;
    size_t dimensions;
} Cursor;

/* Moves past a word and the spaces around it, if it is there. */
static bool take(Cursor *cursor, const char *word)
{
    const char *at = cursor->at + strspn(cursor->at, " ");
    if (strncasecmp(at, word, strlen(word)) != 0)
        return false;
    at += strlen(word);
    cursor->at = at + strspn(at, " ");
    return true;
}

static bool take_exponent(Cursor *cursor, long *exponent)
{
    bool is_bracketed = take(cursor, "(");
    long sign = take(cursor, "-") ? -1 : 1;
    if (sign > 0)
        take(cursor, "+");
    size_t length = strspn(cursor->at, DIGITS);
    if (length == 0 || length > 4)
        return false;
    *exponent = sign * strtol(cursor->at, NULL, 10);
    cursor->at += length;
    return !is_bracketed || take(cursor, ")");
}

/* Appends the digits as C spells them, and returns whether they came in groups of three. */
static bool take_digits(Cursor *cursor, char *digits)
{
    const char *at = cursor->at;
    size_t length = strspn(at, DIGITS);
    bool may_group = length >= 1 && length <= 3 && *at != '0';
    bool is_grouped = false;
    strncat(digits, at, length);
    at += length;
    while (may_group && *at && *at != cursor->mark && strchr(",.' ", *at) &&
           strspn(at + 1, DIGITS) == 3) {
        strncat(digits, at + 1, 3);
        at += 4;
        is_grouped = true;
    }
    if (*at == cursor->mark) {
        length = strspn(++at, DIGITS);
        digits[strlen(digits)] = '.';
        strncat(digits, at, length);
        at += length;
    }
    cursor->at = at;
    return is_grouped;
}

/* Returns false if a power of ten starts and is not whole. */
static bool take_power_of_ten(Cursor *cursor, bool has_fraction, long *exponent)
{
    const char *at = cursor->at;
    bool is_signed = *at == '-' || *at == '+';
    /* Fortran drops the E for a third digit, and old tables print 1.2(-3). */
    if ((is_signed && has_fraction && strspn(at + 1, DIGITS) == 3) ||
        (*at == '(' && (at[1] == '-' || at[1] == '+')))
        return take_exponent(cursor, exponent);
    if (take(cursor, "e") || take(cursor, "d") || take(cursor, "q"))
        return take_exponent(cursor, exponent);
    if (strncmp(at, "**", 2) == 0 || !(take(cursor, "*") || take(cursor, "x")))
        return true;
    /* Pasting may drop the superscript, but leaves its minus sign. */
    return take(cursor, "10") && (take(cursor, "^") || take(cursor, "**") || *cursor->at == '-') &&
           take_exponent(cursor, exponent);
}

static double take_term(Cursor *cursor)
{
    if (take(cursor, "pi") || take(cursor, "π"))
        return M_PI;
    char digits[2 * LONGEST_NUMBER] = "";
    bool is_grouped = take_digits(cursor, digits);
    long exponent = 0;
    const char *after_digits = cursor->at;
    if (!strpbrk(digits, DIGITS) ||
        !take_power_of_ten(cursor, strchr(digits, '.') != NULL, &exponent) ||
        (is_grouped && cursor->at != after_digits))
        return (double)NAN;
    size_t length = strlen(digits);
    (void)snprintf(digits + length, sizeof digits - length, "e%ld", exponent);
    double value = strtod(digits, NULL);
    if (cursor->at != after_digits || !(take(cursor, "^") || take(cursor, "**")))
        return value;
    if (!take_exponent(cursor, &exponent))
        return (double)NAN;
    cursor->dimensions = exponent == 2 || exponent == 3 ? (size_t)exponent : 0;
    return pow(value, (double)exponent);
}

static double number_in(PopEntry *entry, char mark)
{
    Cursor cursor = {entry->text, mark, 0};
    double sign = take(&cursor, "-") ? -1 : 1;
    if (sign > 0)
        take(&cursor, "+");
    double value = sign * take_term(&cursor);
    entry->dimensions = cursor.dimensions;
    if (take(&cursor, "/"))
        value /= take_term(&cursor);
    if (take(&cursor, "%"))
        value /= 100;
    /* An order in brackets may follow: 1.2e-3 (1.98). */
    const char *rest = cursor.at + strspn(cursor.at, " ");
    bool is_remark = rest > cursor.at && *rest == '(' && rest[strlen(rest) - 1] == ')' &&
                     !(rest[1] == '-' && isdigit((unsigned char)rest[2]) && !strpbrk(rest, ".,"));
    return *rest == '\0' || is_remark ? value : (double)NAN;
}

/* 16x16, or 8 x 8 x 4 */
static bool take_mesh(PopEntry *entry)
{
    Cursor cursor = {.at = entry->text};
    double cells = 1;
    size_t dimensions = 0;
    do {
        size_t length = strspn(cursor.at, DIGITS);
        if (length == 0)
            return false;
        cells *= (double)strtol(cursor.at, NULL, 10);
        cursor.at += length;
        dimensions++;
    } while (take(&cursor, "x") || take(&cursor, "*"));
    if (*cursor.at || dimensions < 2 || dimensions > 3)
        return false;
    entry->with_point = entry->with_comma = cells;
    entry->dimensions = dimensions;
    return entry->is_mesh = true;
}

static PopEntryKind kind_of(PopEntry *entry)
{
    const char *text = entry->text;
    const char *bare = text + (*text == '-' || *text == '+');
    if (!text[strspn(text, "-._ ")] || is_one_of(text, MISSING, POP_COUNT(MISSING)))
        return POP_ENTRY_MISSING;
    /* Fortran fills a field that is too narrow with stars; spreadsheets print #DIV/0! or ###. */
    if (is_one_of(bare, UNDEFINED, POP_COUNT(UNDEFINED)) || !text[strspn(text, "*")] ||
        strncmp(bare, "1.#", 3) == 0 || (text[0] == '#' && strchr("!#?", text[strlen(text) - 1])))
        return POP_ENTRY_UNDEFINED;
    if (strlen(text) <= LONGEST_NUMBER && !take_mesh(entry)) {
        entry->with_comma = number_in(entry, ',');
        entry->with_point = number_in(entry, '.');
    }
    if (!isnan(entry->with_point) || !isnan(entry->with_comma))
        return POP_ENTRY_NUMBER;
    return isdigit((unsigned char)bare[*bare == '.' || *bare == ',']) ? POP_ENTRY_GARBLED
                                                                      : POP_ENTRY_WORDS;
}

PopEntry pop_table_entry(PopArena *arena, const char *start, const char *end)
{
    PopEntry entry = {.text = start == end ? "" : without_markup(arena, start, end),
                      .start = start,
                      .end = end,
                      .with_point = (double)NAN,
                      .with_comma = (double)NAN};
    entry.kind = kind_of(&entry);
    return entry;
}

bool pop_entry_is_date(const PopEntry *entry)
{
    static const char *const months[] = {"jan", "feb", "mar", "apr", "may", "jun",
                                         "jul", "aug", "sep", "oct", "nov", "dec"};
    size_t numbers = 0;
    size_t names = 0;
    bool has_year = false;
    for (const char *at = entry->text; *at; at += strspn(at, "-/. ")) {
        size_t length = strcspn(at, "-/. ");
        bool is_month = false;
        for (size_t i = 0; i < POP_COUNT(months) && length == 3; i++)
            is_month |= strncasecmp(at, months[i], length) == 0;
        if (length == 0 || (!is_month && strspn(at, DIGITS) < length))
            return false;
        names += is_month;
        numbers += !is_month;
        has_year |= length == 4 && (strncmp(at, "19", 2) == 0 || strncmp(at, "20", 2) == 0);
        at += length;
    }
    return entry->kind >= POP_ENTRY_GARBLED &&
           ((names == 1 && numbers > 0) || (numbers == 3 && has_year));
}
