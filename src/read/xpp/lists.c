/* Lists of name=number, as par, number, init and @ take them. */
#include "read/xpp/xpp.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

static const char *reach(const char *at, const char *end, const char *bytes)
{
    while (at < end && !strchr(bytes, *at))
        at++;
    return at;
}

bool pop_xpp_next_item(PopXppPlace *list, PopXppItem *previous)
{
    const char *end = list->end;
    const char *start = pop_skip_bytes(list->start, end, POP_XPP_BLANKS ",");
    if (start == end)
        return false;
    PopXppItem item = {.name = {list->line, start, reach(start, end, POP_XPP_BLANKS ",=#")},
                       .follows_tab =
                           start > list->start && pop_skip_bytes(list->start, end, "\t") == start,
                       .is_in_comment = previous->is_in_comment};
    const char *sign = pop_skip_bytes(item.name.end, end, POP_XPP_BLANKS);
    item.value = (PopXppPlace){list->line, item.name.end, item.name.end};
    item.has_value = sign < end && *sign == '=';
    if (item.has_value) {
        const char *value = pop_skip_bytes(sign + 1, end, POP_XPP_BLANKS);
        const char *value_end = reach(value, end, POP_XPP_BLANKS ",#");
        item.blank_before_sign = sign > item.name.end;
        item.blank_after_sign = value > sign + 1;
        /* In "a= b=2" the first has no value. */
        if (item.blank_after_sign && reach(value, value_end, "=") < value_end)
            value = value_end = sign + 1;
        item.value = (PopXppPlace){list->line, value, value_end};
    }
    list->start = reach(item.value.end, end, POP_XPP_BLANKS ",");
    *previous = item;
    if (item.name.start == item.name.end && *start == '#') {
        /* XPPAUT takes the mark for a name like any other, and reads on. */
        previous->is_in_comment = true;
    } else if (item.value.end < end && *item.value.end == '#') {
        list->start = item.value.end;
    }
    return true;
}

PopXppFormula pop_xpp_leading_number(PopXpp *xpp, PopXppPlace text, const char **rest)
{
    const char *start = text.start;
    *rest = start;
    text.start += text.start < text.end && (*start == '-' || *start == '+');
    PopXppFormula number = pop_xpp_literal(xpp, &text);
    if (!number)
        return NULL;
    *rest = text.start;
    return *start == '-' ? pop_xpp_apply(xpp, POP_NEG, number, NULL) : number;
}

PopXppFormula pop_xpp_item_value(PopXpp *xpp, const PopXppItem *item)
{
    PopXppPlace text = item->value;
    const char *digits = pop_skip_bytes(text.start, text.end, "+-");
    if (digits < text.end &&
        (strncasecmp(digits, "inf", 3) == 0 || strncasecmp(digits, "nan", 3) == 0 ||
         strncasecmp(digits, "0x", 2) == 0))
        POP_XPP_FAIL(xpp, text, "write a decimal number", "'%s' is not a finite decimal",
                     pop_xpp_words(xpp, text));
    const char *rest = NULL;
    PopXppFormula value = pop_xpp_leading_number(xpp, text, &rest);
    bool is_whole = value && pop_skip_bytes(rest, text.end, ";") == text.end;
    value = value ? value : pop_xpp_integer(xpp, item->name, 0);
    if (item->has_value && !is_whole)
        pop_xpp_warn(xpp, item->name,
                     "XPPAUT reads only a leading number here, so %s is %s, and not %s",
                     pop_xpp_words(xpp, item->name), pop_xpp_spell(xpp, value),
                     text.start < text.end ? pop_xpp_words(xpp, text) : "left open");
    return value;
}

/* C's atof, by which XPPAUT reads a value, knows inf and infinity. */
static PopXppFormula constant_value(PopXpp *xpp, const PopXppItem *item)
{
    PopXppPlace text = item->value;
    const char *word = text.start + (text.start < text.end && strchr("+-", *text.start));
    size_t length = (size_t)(reach(word, text.end, ";") - word);
    if ((length != 3 && length != 8) || strncasecmp(word, "infinity", length) != 0)
        return pop_xpp_item_value(xpp, item);
    PopXppFormula size = pop_xpp_node(
        xpp, (PopXppNode){.op = POP_NUMBER, .text = "inf", .place = text, .value = HUGE_VAL});
    return *text.start == '-' ? pop_xpp_apply(xpp, POP_NEG, size, NULL) : size;
}

static bool is_commented_parameter(const PopXppItem *item)
{
    const char *digits = pop_skip_bytes(item->value.start, item->value.end, "+-.");
    size_t length = (size_t)(item->name.end - item->name.start);
    return length > 0 && length <= POP_XPP_LONGEST_WORD &&
           pop_xpp_name_length(item->name.start) == length && !item->blank_before_sign &&
           !item->blank_after_sign && digits < item->value.end && isdigit((unsigned char)*digits);
}

void pop_xpp_read_constants(PopXpp *xpp, PopXppPlace list, PopXppKind kind)
{
    for (PopXppItem item = {0}; pop_xpp_next_item(&list, &item);) {
        if (item.is_in_comment) {
            /* Its words take places among XPPAUT's parameters. */
            xpp->constants = NULL;
            if (is_commented_parameter(&item))
                *POP_APPEND(xpp->arena, xpp->commented_parameters, xpp->commented_parameter_count) =
                    item;
            continue;
        }
        PopXppSymbol *symbol = pop_xpp_declare(xpp, kind, item.name);
        if (item.blank_after_sign && !item.blank_before_sign && item.value.start < item.value.end) {
            pop_xpp_warn(xpp, item.name,
                         "XPPAUT stops at the space after '=', so %s is 0, and not %s",
                         symbol->name, pop_xpp_words(xpp, item.value));
            symbol->written = pop_xpp_integer(xpp, item.name, 0);
            xpp->constants = NULL;
        } else {
            symbol->written = constant_value(xpp, &item);
        }
    }
}

/* XPPAUT refuses a name that the file declares elsewhere too; here that is left a comment. */
void pop_xpp_declare_commented_parameters(PopXpp *xpp)
{
    for (size_t k = 0; k < xpp->commented_parameter_count; k++) {
        const PopXppItem *item = &xpp->commented_parameters[k];
        const char *name = pop_xpp_text(xpp, item->name);
        if (pop_xpp_find(xpp, name) || pop_xpp_is_reserved(name))
            continue;
        xpp->constants = NULL;
        PopXppSymbol *symbol = pop_xpp_declare(xpp, POP_XPP_PARAMETER, item->name);
        symbol->written = pop_xpp_item_value(xpp, item);
        pop_xpp_warn(xpp, item->name,
                     "XPPAUT reads on after '#' in a list, so this declares %s = %s, and is not "
                     "a comment",
                     name, pop_xpp_spell(xpp, symbol->written));
    }
}

void pop_xpp_read_init(PopXpp *xpp, PopXppPlace list)
{
    /* With a tab after the keyword XPPAUT refuses several values, and loses a single one. */
    const char *second = reach(list.start, list.end, "=");
    second = second < list.end ? reach(second + 1, list.end, "=") : second;
    bool minds_tabs = *list.start != '\t' || second == list.end;
    for (PopXppItem item = {0}; pop_xpp_next_item(&list, &item);) {
        PopXppStart start = {POP_XPP_INIT, item.name, item.value, pop_xpp_item_value(xpp, &item),
                             pop_xpp_take_comment(xpp)};
        if (item.follows_tab && minds_tabs)
            pop_xpp_warn(xpp, item.name,
                         "XPPAUT needs a space or a comma before this, not a tab, so %s is not set "
                         "to %s",
                         pop_xpp_words(xpp, item.name), pop_xpp_spell(xpp, start.value));
        else
            *POP_APPEND(xpp->arena, xpp->starts, xpp->start_count) = start;
    }
}
