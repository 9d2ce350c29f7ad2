#include "read/sbml/markup.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { DEEPEST_ELEMENT = 1000, LARGEST_FORMULA = 20000, MOST_ATTRIBUTES = 200 };

static const char BLANKS[] = " \t\n";

typedef struct {
    const PopSbmlFile *file;
    size_t depth;
    /* The depth of the open `math` element or 0, and the elements in it so far. */
    size_t math_depth, math_size;
    /* In a `cn`: whether its type asks for whole numbers. */
    bool is_whole;
    /* The text for libSBML, and how much of the file's is in it. */
    PopText xml;
    const char *copied;
} Screen;

static PopSpan span_at(const PopSbmlFile *file, const char *start)
{
    size_t line = 1;
    for (const char *at = file->source->text; at < start; at++)
        line += *at == '\n';
    const char *end = start + strcspn(start, ">\n");
    return (PopSpan){file->source, start, end + (*end == '>'), line};
}

PopSpan pop_sbml_span(const PopSbmlFile *file, size_t line)
{
    const char *text = file->source->text;
    const char *start = text;
    for (const char *end = NULL; line > 1 && (end = strchr(start, '\n')) != NULL && end[1]; line--)
        start = end + 1;
    start += strspn(start, " \t");
    /* libSBML gives the last line of a tag that takes several. */
    const char *open = start;
    while (open > text && *open != '<' && open[-1] != '>')
        open--;
    return span_at(file, *open == '<' ? open : start);
}

static const char *past(const char *at, const char *mark)
{
    while (*at && !pop_starts_with(at, mark))
        at++;
    return *at ? at + strlen(mark) : at;
}

static bool is_element(const char *tag, const char *name)
{
    size_t length = strcspn(tag + 1, " \t\n/>");
    const char *colon = memchr(tag + 1, ':', length);
    const char *local = colon ? colon + 1 : tag + 1;
    return (size_t)(tag + 1 + length - local) == strlen(name) && pop_starts_with(local, name);
}

static const char *past_digits(const char *at)
{
    return at + strspn(at, "0123456789");
}

static const char *past_sign(const char *at)
{
    return at + (*at == '+' || *at == '-');
}

/* Whether the text up to the next tag is one number. */
static bool is_number(const char *text, bool is_whole)
{
    const char *start = past_sign(text + strspn(text, BLANKS));
    const char *end = past_digits(start);
    if (*end == '.')
        end += 1 + strspn(end + 1, is_whole ? "0" : "0123456789");
    if (!is_whole && end > start && (*end == 'e' || *end == 'E'))
        end = past_digits(past_sign(end + 1));
    if (strncasecmp(start, "inf", 3) == 0 || strncasecmp(start, "nan", 3) == 0)
        end = start + 3;
    return end > start && end[strspn(end, BLANKS)] == '<';
}

/* libSBML reads a formula's numbers in the global locale of C++, where a point may group thousands.
 * So 1.25 is given to it as 125e-2. */
static void drop_point(Screen *screen, const char *number, bool is_whole)
{
    const char *point = past_digits(past_sign(number + strspn(number, BLANKS)));
    if (*point != '.')
        return;
    const char *end = past_digits(point + 1);
    int decimals = (int)(end - point - 1);
    double exponent = 0;
    if (*end == 'e' || *end == 'E') {
        char *rest = NULL;
        exponent = (double)strtol(end + 1, &rest, 10);
        if (rest == end + 1)
            return;
        end = rest;
    }
    pop_text_add_bytes(&screen->xml, screen->copied, (size_t)(point - screen->copied));
    if (!is_whole)
        pop_text_format(&screen->xml, "%.*se%.0f", decimals, point + 1, exponent - decimals);
    screen->copied = end;
}

static void check_formula(Screen *screen, const char *tag, const char *end)
{
    PopReading *reading = screen->file->reading;
    if (++screen->math_size > LARGEST_FORMULA)
        pop_read_fail(reading, span_at(screen->file, tag), "split it among several rules",
                      "a formula has more elements than the limit of %d", LARGEST_FORMULA);
    bool is_second_part = is_element(tag, "sep");
    if (!is_second_part && !is_element(tag, "cn"))
        return;
    if (!is_number(end, is_second_part || screen->is_whole))
        pop_read_fail(reading, span_at(screen->file, tag),
                      "write a number of the stated type, with a point for decimals",
                      "'%.*s' is not a valid number here", (int)strcspn(end, "<"), end);
    drop_point(screen, end, is_second_part || screen->is_whole);
}

/* Returns the place after a start tag. */
static const char *open_element(Screen *screen, const char *tag)
{
    PopReading *reading = screen->file->reading;
    const char *at = tag + strcspn(tag, "\"'>");
    screen->is_whole = false;
    for (size_t count = 1; *at && *at != '>'; at += strcspn(at, "\"'>")) {
        if (count++ > MOST_ATTRIBUTES)
            pop_read_fail(reading, span_at(screen->file, tag), "remove some",
                          "an element has more attributes than the limit of %d", MOST_ATTRIBUTES);
        screen->is_whole |=
            pop_starts_with(at + 1, "integer") || pop_starts_with(at + 1, "rational");
        at = past(at + 1, *at == '"' ? "\"" : "'");
    }
    if (!*at)
        return at;
    if (screen->math_depth > 0)
        check_formula(screen, tag, at + 1);
    if (at[-1] == '/')
        return at + 1;
    if (++screen->depth > DEEPEST_ELEMENT)
        pop_read_fail(reading, span_at(screen->file, tag), "name the inner parts with rules",
                      "elements are nested deeper than the limit of %d", DEEPEST_ELEMENT);
    if (screen->math_depth == 0 && is_element(tag, "math")) {
        screen->math_depth = screen->depth;
        screen->math_size = 0;
    }
    return at + 1;
}

static void screen_tags(Screen *screen, const char *text)
{
    for (const char *at = strchr(text, '<'); at; at = strchr(at, '<')) {
        if (pop_starts_with(at, "<!--")) {
            at = past(at + 4, "-->");
        } else if (pop_starts_with(at, "<![CDATA[")) {
            at = past(at, "]]>");
        } else if (at[1] == '?') {
            at = past(at + 2, "?>");
        } else if (at[1] == '!') {
            pop_read_fail(screen->file->reading, span_at(screen->file, at),
                          "remove it: SBML needs none",
                          "a document type (DOCTYPE) and its entities are not supported");
        } else if (at[1] == '/') {
            screen->math_depth = screen->depth == screen->math_depth ? 0 : screen->math_depth;
            screen->depth -= screen->depth > 0;
            at += 2;
        } else {
            at = open_element(screen, at);
        }
    }
}

const char *pop_sbml_screened(const PopSbmlFile *file)
{
    const char *text = file->source->text;
    const char *body = text + strspn(text, BLANKS);
    if (*body != '<')
        pop_read_fail(file->reading, span_at(file, body), "an SBML file starts with <?xml or <sbml",
                      *body ? "this is not XML" : "the file is empty");
    /* The text is UTF-8 by now, whatever it declares. */
    if (pop_starts_with(body, "<?xml") && body[5] != '-')
        body = past(body, "?>");
    Screen screen = {.file = file, .xml = {.arena = file->reading->arena}, .copied = body};
    pop_text_add(&screen.xml, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>");
    for (; text < body; text++)
        pop_text_add(&screen.xml, *text == '\n' ? "\n" : "");
    screen_tags(&screen, body);
    pop_text_add(&screen.xml, screen.copied);
    return screen.xml.bytes;
}
