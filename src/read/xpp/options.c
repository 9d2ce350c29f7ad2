/* The @ lines. XPPAUT knows an option by its first letters, so `bounds` is `bound`. */
#include "read/xpp/xpp.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

typedef enum { TOTAL, STEP, START, METHOD, DELAY, LIBRARY, NOTED, IGNORED, UNKNOWN } Option;

/* The first that fits counts. */
static const struct {
    Option option;
    const char *starts;
} OPTIONS[] = {
    {NOTED, "dtmin dtmax bound trans nout njmp maxstor tol atol fold tor_per poi range stoch"},
    {TOTAL, "total"},
    {STEP, "dt"},
    {START, "t0"},
    {METHOD, "meth"},
    {DELAY, "delay"},
    {LIBRARY, "dll_"},
    /* Plots and windows. */
    {IGNORED, "xp yp zp xlo xhi ylo yhi xmin xmax ymin ymax zmin zmax nplot axes phi theta lt "
              "nmesh color smc umc xnc ync ps_ back fore mwcolor dwcolor grads height width "
              "small big but bell runnow output quiet logfile plotfmt simplot multiwin tutorial "
              "dfgrid dfdraw ncdraw s1 s2 s3 slo shi"},
    /* AUTO. */
    {IGNORED, "auto ntst nmax npr ncol ds eps parmin parmax normmin normmax sec uec spc upc"},
    /* The tuning of solvers and features that are not used here. */
    {IGNORED, "bandlo bandup jac_eps newt_ vmaxpts seed"},
};

static Option option_of(PopXppPlace name)
{
    for (size_t i = 0; i < POP_COUNT(OPTIONS); i++) {
        for (const char *start = OPTIONS[i].starts; *start; start += strspn(start, " ")) {
            size_t length = strcspn(start, " ");
            if (length <= (size_t)(name.end - name.start) &&
                strncasecmp(name.start, start, length) == 0)
                return OPTIONS[i].option;
            start += length;
        }
    }
    return UNKNOWN;
}

static void note(PopXpp *xpp, PopXppPlace whole)
{
    pop_text_separate(&xpp->dropped_options, ", ");
    pop_text_add(&xpp->dropped_options, pop_xpp_text(xpp, whole));
}

static void set_method(PopXpp *xpp, const PopXppItem *item, PopXppPlace whole)
{
    int letter = tolower((unsigned char)*item->value.start);
    if (!strchr("demragvbqsc582y", letter))
        POP_XPP_FAIL(xpp, item->value, "write rungekutta, euler, discrete or another of XPPAUT's",
                     "unknown method '%s'", pop_xpp_words(xpp, item->value));
    xpp->has_discrete_method = letter == 'd';
    if (letter != 'd')
        note(xpp, whole);
}

static void apply(PopXpp *xpp, Option option, const PopXppItem *item, PopXppPlace whole)
{
    switch (option) {
    case TOTAL: xpp->total = pop_xpp_item_value(xpp, item); break;
    case STEP: xpp->dt = pop_xpp_item_value(xpp, item); break;
    case START: xpp->t0 = pop_xpp_item_value(xpp, item); break;
    case METHOD: set_method(xpp, item, whole); break;
    case DELAY: xpp->has_delay_option = pop_xpp_item_value(xpp, item)->value > 0; break;
    case NOTED: note(xpp, whole); break;
    case LIBRARY:
        POP_XPP_FAIL(xpp, whole, "write its formulas in this file",
                     "'%s' names a library (DLL), which is not supported",
                     pop_xpp_words(xpp, item->name));
    default:
        pop_xpp_warn(xpp, whole, "the unknown option '%s' is ignored", pop_xpp_words(xpp, whole));
    }
}

/* Why XPPAUT passes over the item, or NULL. */
static const char *fault_of(const PopXppItem *item, PopXppPlace line)
{
    if (line.start > line.line->text)
        return "the line is indented";
    if (item->name.start == line.start + 1)
        return "no space follows the @";
    if (item->follows_tab)
        return "a tab stands before it, not a space or a comma";
    if (item->blank_before_sign || item->blank_after_sign)
        return "a space stands beside the '='";
    return item->value.start == item->value.end ? "it has no value" : NULL;
}

void pop_xpp_read_options(PopXpp *xpp, PopXppPlace line)
{
    const char *comment = pop_xpp_take_comment(xpp);
    bool sets_run = false;
    PopXppPlace list = {line.line, line.start + 1, line.end};
    for (PopXppItem item = {0}; pop_xpp_next_item(&list, &item);) {
        Option option = option_of(item.name);
        PopXppPlace whole = {line.line, item.name.start, item.value.end};
        const char *fault = fault_of(&item, line);
        if (option == IGNORED || (item.is_in_comment && (fault || option > DELAY)))
            continue;
        sets_run |= option <= STEP;
        if (fault) {
            pop_xpp_warn(xpp, whole,
                         "XPPAUT ignores '%s', since %s; so %s keeps its value, and is not set",
                         pop_xpp_words(xpp, whole), fault, pop_xpp_words(xpp, item.name));
            continue;
        }
        if (item.is_in_comment)
            pop_xpp_warn(
                xpp, whole,
                "XPPAUT reads on after '#' in a list, so this sets %s, and is not a comment",
                pop_xpp_words(xpp, whole));
        apply(xpp, option, &item, whole);
    }
    if (comment && sets_run)
        pop_text_add(&xpp->remarks, comment);
}

void pop_xpp_settle_options(PopXpp *xpp)
{
    PopXppPlace anywhere = xpp->states.items[0]->place;
    bool is_map = pop_xpp_is_map(xpp);
    if (!xpp->total)
        xpp->total = pop_xpp_integer(xpp, anywhere, 20);
    if (!xpp->dt)
        xpp->dt = pop_xpp_node(
            xpp, (PopXppNode){.op = POP_NUMBER, .text = "0.05", .place = anywhere, .value = 0.05});
    if (xpp->total->value <= 0 || (is_map && xpp->total->value < 1))
        POP_XPP_FAIL(xpp, xpp->total->place, "give the length of the run", "'total' must be %s",
                     is_map ? "at least 1 for a map" : "above 0");
    if (is_map && xpp->total->value != floor(xpp->total->value))
        xpp->total = pop_xpp_integer(xpp, xpp->total->place, (long)xpp->total->value);
    if (!is_map && xpp->dt->value <= 0)
        POP_XPP_FAIL(xpp, xpp->dt->place, "to run backwards, change the signs of the equations",
                     "a 'dt' that is not above 0 is not supported");
    if (xpp->t0 && xpp->t0->value == 0)
        xpp->t0 = NULL;
}
