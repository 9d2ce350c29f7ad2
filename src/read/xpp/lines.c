/* What XPPAUT does to the text before it reads it: continuations, comments, arrays and blocks. */
#include "read/xpp/xpp.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_RANGE = 5000, LARGEST_INDEX = 1000000 };

typedef struct {
    PopXpp *xpp;
    const char *at;
    size_t number;
    size_t expanded_bytes;
    bool is_past_head;
} Lines;

typedef struct {
    PopText text;
    uint32_t *origins;
    size_t count;
} Builder;

typedef struct {
    long first, last;
    PopXppPlace place;
} Range;

static void add(Builder *builder, char byte, uint32_t origin)
{
    pop_text_add_bytes(&builder->text, &byte, 1);
    *POP_APPEND(builder->text.arena, builder->origins, builder->count) = origin;
}

static const PopXppLine *finish(Builder *builder, uint32_t end, size_t number, bool is_array)
{
    *POP_APPEND(builder->text.arena, builder->origins, builder->count) = end;
    PopXppLine line = {pop_text_string(&builder->text), builder->origins, number, is_array};
    return POP_COPY(builder->text.arena, PopXppLine, &line, 1);
}

static bool is_block_start(const char *text)
{
    text = pop_xpp_skip_blanks(text);
    return *text == '%' && *pop_xpp_skip_blanks(text + 1) == '[';
}

static bool is_comment(const char *text)
{
    return strchr("#\"%\n", *pop_xpp_skip_blanks(text)) && !is_block_start(text);
}

/* A backslash anywhere ends the line and joins the next one to it, even in a comment. */
static const PopXppLine *next_line(Lines *lines)
{
    PopXpp *xpp = lines->xpp;
    const char *file = xpp->file->text;
    Builder builder = {.text = {.arena = xpp->arena}};
    size_t number = lines->number;
    size_t dropped_at = SIZE_MAX;
    size_t swallowed_at = SIZE_MAX;
    bool in_comment = is_comment(lines->at);
    const char *end = NULL;
    do {
        end = lines->at + strcspn(lines->at, "\\\n");
        for (const char *at = lines->at; at < end; at++) {
            in_comment |= *at == '#';
            add(&builder, *at, (uint32_t)(at - file));
        }
        lines->at = end + strcspn(end, "\n");
        lines->at += *lines->at == '\n';
        lines->number++;
        number = builder.count == 0 && *end == '\\' ? lines->number : number;
        if (*end == '\\' && in_comment && !is_comment(lines->at))
            swallowed_at = builder.count;
        if (*end == '\\' && !in_comment &&
            !strchr("\n#", *pop_xpp_skip_blanks(end + strspn(end, "\\"))))
            dropped_at = builder.count > 0 ? builder.count - 1 : 0;
    } while (*end == '\\');
    const PopXppLine *line = finish(&builder, (uint32_t)(end - file), number, false);
    if (swallowed_at != SIZE_MAX)
        pop_xpp_warn(xpp, (PopXppPlace){line, line->text + swallowed_at, line->text + swallowed_at},
                     "the backslash in the comment above makes this line a part of that comment, "
                     "as in XPPAUT, and not a line of its own");
    if (dropped_at != SIZE_MAX)
        pop_xpp_warn(xpp, (PopXppPlace){line, line->text + dropped_at, line->text + dropped_at},
                     "the text after the backslash is dropped, as in XPPAUT, and the next line "
                     "takes its place");
    return line;
}

static bool take_integer(const char **at, long *value)
{
    const char *start = pop_xpp_skip_blanks(*at);
    if (!isdigit((unsigned char)start[*start == '-']))
        return false;
    char *end = NULL;
    *value = strtol(start, &end, 10);
    *at = pop_xpp_skip_blanks(end);
    return true;
}

static PopXppPlace bracket_at(const PopXppLine *line, const char *open)
{
    const char *close = open + strcspn(open, "]");
    return (PopXppPlace){line, open, close + (*close == ']')};
}

static void require_small(PopXpp *xpp, PopXppPlace place, long long value)
{
    if (value < -LARGEST_INDEX || value > LARGEST_INDEX)
        POP_XPP_FAIL(xpp, place, "use smaller numbers", "an index is past the limit of %d",
                     LARGEST_INDEX);
}

static bool find_range(PopXpp *xpp, const PopXppLine *line, Range *range)
{
    for (const char *open = line->text; *(open += strcspn(open, "[#")) == '['; open++) {
        const char *at = open + 1;
        if (!take_integer(&at, &range->first) || strncmp(at, "..", 2) != 0)
            continue;
        at += 2;
        range->place = bracket_at(line, open);
        if (!take_integer(&at, &range->last) || *at != ']')
            POP_XPP_FAIL(xpp, range->place, "write two whole numbers, as in [1..9]",
                         "this is not a range");
        require_small(xpp, range->place, range->first);
        require_small(xpp, range->place, range->last);
        if (labs(range->last - range->first) >= LONGEST_RANGE)
            POP_XPP_FAIL(xpp, range->place, "use a smaller model",
                         "the range is longer than the limit of %d", LONGEST_RANGE);
        return true;
    }
    return false;
}

/* XPPAUT makes nonsense of any other arithmetic in square brackets, without a word. */
static long index_value(PopXpp *xpp, PopXppPlace bracket, const long *j)
{
    const char *at = pop_xpp_skip_blanks(bracket.start + 1);
    bool has_j = *at == 'j';
    char operation = '+';
    long number = 0;
    bool is_valid = true;
    if (has_j) {
        at = pop_xpp_skip_blanks(at + 1);
        if (*at != ']') {
            operation = *at;
            at += operation != '\0';
            is_valid = strchr("+-*", operation) &&
                       isdigit((unsigned char)*pop_xpp_skip_blanks(at)) &&
                       take_integer(&at, &number);
        }
    } else {
        is_valid = take_integer(&at, &number);
    }
    if (!is_valid || *at != ']')
        POP_XPP_FAIL(xpp, bracket, "write [j], [j+1], [j-1], [j*2] or [3], and one range a line",
                     "'%s' is not an index that XPPAUT can read", pop_xpp_words(xpp, bracket));
    require_small(xpp, bracket, number);
    if (!has_j)
        return number;
    if (!j)
        POP_XPP_FAIL(xpp, bracket, "give the line a range, as in x[1..9]",
                     "there is no j outside an array");
    long long value = operation == '*'   ? (long long)*j * number
                      : operation == '+' ? *j + number
                                         : *j - number;
    require_small(xpp, bracket, value);
    return (long)value;
}

static void add_index(PopXpp *xpp, Builder *builder, PopXppPlace bracket, long value)
{
    const PopXppLine *line = bracket.line;
    bool ends_name = bracket.start > line->text &&
                     (isalnum((unsigned char)bracket.start[-1]) || bracket.start[-1] == '_');
    if (value < 0 && (ends_name || *bracket.end == '^' || strncmp(bracket.end, "**", 2) == 0))
        pop_xpp_warn(xpp, bracket,
                     "as in XPPAUT, %s becomes the text %ld, so this is read with a minus sign, "
                     "and not with a negative index",
                     pop_xpp_words(xpp, bracket), value);
    for (const char *digit = pop_format(xpp->arena, "%ld", value); *digit; digit++)
        add(builder, *digit, line->origins[bracket.start - line->text]);
}

/* `range`, if given, is the line's own. */
static const PopXppLine *expand(Lines *lines, const PopXppLine *line, const long *j,
                                const Range *range)
{
    PopXpp *xpp = lines->xpp;
    Builder builder = {.text = {.arena = xpp->arena}};
    bool is_verbatim = false;
    const char *at = line->text;
    while (*at) {
        /* int[.5]{...} is left to be refused for what it is. */
        is_verbatim |= *at == '#' || (strncasecmp(at, "int[", 4) == 0 && at[4] != 'j' &&
                                      at[4 + strspn(at + 4, "0123456789.]")] == '{');
        if (*at != '[' || is_verbatim) {
            add(&builder, *at, line->origins[at - line->text]);
            at++;
            continue;
        }
        PopXppPlace bracket = bracket_at(line, at);
        bool is_range = j && range && at == range->place.start;
        if (!j && strncmp(bracket.end, "(0)", 3) == 0)
            POP_XPP_FAIL(xpp, bracket, "drop the square brackets",
                         "XPPAUT ignores an initial value with an index but no range");
        add_index(xpp, &builder, bracket, is_range ? *j : index_value(xpp, bracket, j));
        at = bracket.end;
    }
    lines->expanded_bytes += builder.count + 1;
    if (lines->expanded_bytes > POP_LARGEST_FILE)
        POP_XPP_FAIL(xpp, ((PopXppPlace){line, line->text, at}), "use a smaller model",
                     "with its arrays written out, the file passes the limit of %d bytes",
                     POP_LARGEST_FILE);
    return finish(&builder, line->origins[at - line->text], line->number, range != NULL);
}

static void keep_comment(Lines *lines, const PopXppLine *line)
{
    PopXpp *xpp = lines->xpp;
    const char *start = pop_xpp_skip_blanks(line->text);
    const char *end = start + strlen(start);
    bool is_alone = is_comment(start);
    if (strncmp(start, "#include ", 9) == 0) {
        PopXppPlace name = pop_xpp_trim((PopXppPlace){line, start + 9, end});
        if (name.start + strcspn(name.start, POP_XPP_BLANKS) == name.end)
            POP_XPP_FAIL(xpp, ((PopXppPlace){line, start, end}), "paste that file in here",
                         "'#include' is not supported");
    }
    lines->is_past_head |= !is_alone || (start == end && xpp->head.length > 0);
    start = is_alone ? start : start + strcspn(start, "#");
    if (*start == '\0')
        return;
    PopXppPlace words = pop_xpp_trim((PopXppPlace){line, start + strspn(start, "#\"%"), end});
    if (words.start < words.end || !lines->is_past_head)
        pop_text_format(lines->is_past_head ? &xpp->pending : &xpp->head, "%s\n",
                        pop_xpp_text(xpp, words));
}

static long index_at(const Range *range, long step)
{
    return range->first + (range->last < range->first ? -step : step);
}

/* Returns false at `done`, as the next does. */
static bool read_block(Lines *lines, const PopXppLine *heading)
{
    PopXpp *xpp = lines->xpp;
    Range range;
    if (!find_range(xpp, heading, &range))
        POP_XPP_FAIL(xpp, bracket_at(heading, heading->text), "start a block as %[1..9]",
                     "this is not a range");
    const PopXppLine **body = NULL;
    size_t count = 0;
    while (*lines->at) {
        const PopXppLine *line = next_line(lines);
        if (is_block_start(line->text))
            POP_XPP_FAIL(xpp, bracket_at(line, line->text), "end the one above with a line of %",
                         "a block cannot stand in another");
        keep_comment(lines, line);
        if (*pop_xpp_skip_blanks(line->text) == '%')
            break;
        if (!is_comment(line->text))
            *POP_APPEND(xpp->arena, body, count) = line;
    }
    bool goes_on = true;
    for (long step = 0; step <= labs(range.last - range.first); step++) {
        long j = index_at(&range, step);
        for (size_t k = 0; k < count; k++) {
            if (!pop_xpp_read_statement(xpp, expand(lines, body[k], &j, NULL))) {
                count = k;
                goes_on = false;
            }
        }
    }
    return goes_on;
}

static bool read_line(Lines *lines, const PopXppLine *line)
{
    PopXpp *xpp = lines->xpp;
    Range range;
    keep_comment(lines, line);
    if (is_comment(line->text))
        return true;
    if (is_block_start(line->text))
        return read_block(lines, line);
    if (!find_range(xpp, line, &range)) {
        /* Stray prose may hold brackets too. */
        bool has_index = strchr(line->text, '[') && strchr(line->text, '=');
        return pop_xpp_read_statement(xpp, has_index ? expand(lines, line, NULL, NULL) : line);
    }
    for (long step = 0; step <= labs(range.last - range.first); step++) {
        long j = index_at(&range, step);
        if (!pop_xpp_read_statement(xpp, expand(lines, line, &j, &range)))
            return false;
    }
    return true;
}

/* Such a file starts with the number of its equations, and has lines such as "odes -x" for them. */
static void refuse_old_syntax(const Lines *lines, const PopXppLine *line)
{
    PopXpp *xpp = lines->xpp;
    PopXppPlace count = {line, pop_xpp_skip_blanks(line->text), NULL};
    count.end = count.start + strspn(count.start, "0123456789");
    if (count.start == count.end || !strchr(POP_XPP_BLANKS, *count.end) || *count.start == '0' ||
        xpp->symbols.count > 0 || (line->number > 1 && *pop_xpp_skip_blanks(count.end) != '\0'))
        return;
    /* XPPAUT looks for it on the first line only; further down it may be stray text. */
    for (const char *at = lines->at; line->number > 1 && strncasecmp(at, "od", 2) != 0; at++) {
        at = strchr(at, '\n');
        if (!at)
            return;
    }
    POP_XPP_FAIL(
        xpp, count,
        "with this line first, 'xppaut FILE -convert' writes FILE.new in the present syntax; "
        "give that a name that ends in .ode",
        "a file that starts with the number of its equations is in XPPAUT's old syntax, "
        "which is not supported");
}

void pop_xpp_read_lines(PopXpp *xpp)
{
    Lines lines = {.xpp = xpp, .at = xpp->file->text, .number = 1};
    for (bool goes_on = true; goes_on && *lines.at;) {
        const PopXppLine *line = next_line(&lines);
        refuse_old_syntax(&lines, line);
        goes_on = read_line(&lines, line);
    }
}
