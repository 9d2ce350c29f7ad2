/* `global` lines. XPPAUT assigns to states in sequence, and a study's event all at once. */
#include "read/xpp/xpp.h"

#include <string.h>
#include <strings.h>

static const char HINT[] = "write global 1 x-1 {x=0;y=y+1}";

static const char *find(PopXppPlace text, char mark)
{
    return memchr(text.start, mark, (size_t)(text.end - text.start));
}

static void read_assignment(PopXpp *xpp, PopXppEvent *event, PopXppPlace text)
{
    const char *sign = find(text, '=');
    if (!sign)
        POP_XPP_FAIL(xpp, text, HINT, "this assignment has no '='");
    *POP_APPEND(xpp->arena, event->assignments, event->count) = (PopXppAssignment){
        .target = pop_xpp_trim((PopXppPlace){text.line, text.start, sign}),
        .value = pop_xpp_parse(xpp, (PopXppPlace){text.line, sign + 1, text.end})};
}

void pop_xpp_read_event(PopXpp *xpp, PopXppPlace text)
{
    text = pop_xpp_trim(text);
    PopXppEvent event = {.place = text, .comment = pop_xpp_take_comment(xpp)};
    PopXppPlace sign = {text.line, text.start,
                        text.start + strcspn(text.start, POP_XPP_BLANKS "{")};
    const char *rest = NULL;
    PopXppFormula number = sign.end < text.end ? pop_xpp_leading_number(xpp, sign, &rest) : NULL;
    if (!number || rest != sign.end ||
        (number->value != 0 && number->value != 1 && number->value != -1))
        POP_XPP_FAIL(xpp, text, HINT, "an event starts with its sign: 1, -1 or 0");
    event.sign = (int)number->value;
    text = pop_xpp_trim((PopXppPlace){text.line, sign.end, text.end});
    bool has_braces = *text.start == '{';
    text.start += has_braces;
    const char *end = find(text, has_braces ? '}' : '{');
    PopXppPlace body =
        pop_xpp_trim((PopXppPlace){text.line, end ? end + has_braces : text.end, text.end});
    if (body.end - body.start < 2 || *body.start != '{' || body.end[-1] != '}')
        POP_XPP_FAIL(xpp, event.place, HINT, "an event ends with its assignments, in braces");
    event.condition = pop_xpp_parse(xpp, (PopXppPlace){text.line, text.start, end});
    for (body.start++, body.end--; body.start < body.end;) {
        const char *stop = find(body, ';');
        PopXppPlace one =
            pop_xpp_trim((PopXppPlace){text.line, body.start, stop ? stop : body.end});
        if (one.start < one.end)
            read_assignment(xpp, &event, one);
        body.start = stop ? stop + 1 : body.end;
    }
    if (event.count == 0)
        POP_XPP_FAIL(xpp, event.place, HINT, "this event assigns nothing");
    *POP_APPEND(xpp->arena, xpp->events, xpp->event_count) = event;
}

bool pop_xpp_is_start_event(const PopXpp *xpp, const PopXppEvent *event)
{
    return event->sign == 0 && !xpp->t0 && event->condition->op == POP_VARIABLE &&
           strcasecmp(event->condition->text, "t") == 0;
}

/* NULL for out_put, which only adds a row to XPPAUT's output. */
static PopXppSymbol *target_of(PopXpp *xpp, PopXppPlace place)
{
    const char *name = pop_xpp_name(xpp, place);
    PopXppSymbol *symbol = pop_xpp_find(xpp, name);
    if (!symbol && strcasecmp(name, "out_put") == 0) {
        pop_text_format(&xpp->notes, "Not carried over: out_put, in the event on line %zu.\n",
                        place.line->number);
        return NULL;
    }
    if (!symbol && (strcasecmp(name, "arret") == 0 || strcasecmp(name, "no_interp") == 0))
        POP_XPP_FAIL(xpp, place, "remove it", "'%s' steers XPPAUT's solver, which is not supported",
                     name);
    if (!symbol)
        pop_xpp_fail_unknown(xpp, place, name);
    if (symbol->kind > POP_XPP_PARAMETER)
        POP_XPP_FAIL(xpp, place, "it can change states and parameters",
                     "an event cannot change the %s '%s'", pop_xpp_kind_name(symbol->kind), name);
    return symbol;
}

typedef struct {
    const PopMap *assigned;
    const PopXppSymbol *found;
} Search;

static void find_assigned(PopXppSymbol *symbol, void *context)
{
    Search *search = context;
    if (symbol->kind <= POP_XPP_PARAMETER && pop_map_get_name(search->assigned, symbol->name))
        search->found = symbol;
}

/* Parameters change only after the last assignment, and fixed quantities later still. With the
 * assigned states blanked out, any target that the formula still reaches has its old value. */
static void warn_of_old_values(PopXpp *xpp, const PopMap *assigned, const PopMap *blanked,
                               const PopXppAssignment *written)
{
    Search search = {assigned, NULL};
    pop_xpp_visit(xpp, pop_xpp_resolve(xpp, &(PopXppScope){.assigned = blanked}, written->value),
                  find_assigned, &search);
    if (search.found)
        pop_xpp_warn(xpp, written->target,
                     "as in XPPAUT, this reads the %s %s%s as it was before the event, and not as "
                     "the event has just set it",
                     pop_xpp_kind_name(search.found->kind), search.found->name,
                     search.found->kind == POP_XPP_STATE ? ", through a fixed quantity," : "");
}

static void drop_event(PopXpp *xpp, PopXppEvent *event, bool is_condition)
{
    pop_xpp_warn(xpp, event->place,
                 "as in XPPAUT, this event waits for a change of sign, and not for %s, so it never "
                 "fires; write %s",
                 is_condition ? "a condition to change" : "a value to touch 0",
                 is_condition ? "x-1 for x>1"
                              : "a formula that crosses 0, as sin(2*pi*t) for mod(t,1)");
    pop_text_format(&xpp->notes, "Not carried over: the event on line %zu, which never fires.\n",
                    event->place.line->number);
    event->count = 0;
}

void pop_xpp_note_setters(PopXpp *xpp)
{
    for (const PopXppEvent *event = xpp->events; event < xpp->events + xpp->event_count; event++) {
        for (size_t k = 0; k < event->count && !pop_xpp_is_start_event(xpp, event); k++) {
            PopXppSymbol *target =
                pop_xpp_find(xpp, pop_xpp_name(xpp, event->assignments[k].target));
            if (target && !target->setters[1] && target->setters[0] != event)
                target->setters[target->setters[0] != NULL] = event;
        }
    }
}

/* Another event that assigns to something that this one's condition reads. */
typedef struct {
    const PopXppEvent *event, *mover;
    const PopXppSymbol *moved;
} Chain;

static void find_mover(PopXppSymbol *symbol, void *context)
{
    Chain *chain = context;
    const PopXppEvent *other = symbol->setters[symbol->setters[0] == chain->event];
    if (other)
        *chain = (Chain){chain->event, other, symbol};
}

static void warn_of_sign_zero(PopXpp *xpp, const PopXppEvent *event, PopXppFormula crossing)
{
    Chain chain = {.event = event};
    pop_xpp_visit(xpp, crossing, find_mover, &chain);
    if (chain.mover)
        pop_xpp_warn(
            xpp, event->place,
            "with the sign 0, XPPAUT fires this when another event, such as the one on line "
            "%zu, makes %s jump across a zero of the condition, and not at a zero within a "
            "step; popcheck fires at every zero and at no jump across one, so the results "
            "may differ",
            chain.mover->place.line->number, chain.moved->name);
    else
        pop_xpp_warn(xpp, event->place,
                     "with the sign 0, XPPAUT fires only if a step lands exactly on a zero of the "
                     "condition; popcheck fires at every zero");
}

/* A start at 0 is no crossing, so the comparison includes 0. NULL if the event is dropped. */
static PopXppFormula resolve_condition(PopXpp *xpp, PopXppEvent *event)
{
    PopXppFormula crossing = pop_xpp_resolve(xpp, NULL, event->condition);
    if (event->sign == 0)
        warn_of_sign_zero(xpp, event, crossing);
    if (event->sign != 0 && pop_xpp_keeps_sign(xpp, crossing)) {
        drop_event(xpp, event, pop_op_gives_truth(crossing->op));
        return NULL;
    }
    PopOp op = event->sign == 0 ? POP_EQUAL : event->sign > 0 ? POP_GREATER_EQUAL : POP_LESS_EQUAL;
    if (crossing->op == POP_SUB)
        return pop_xpp_apply(xpp, op, crossing->operands[0], crossing->operands[1]);
    return pop_xpp_apply(xpp, op, crossing, pop_xpp_integer(xpp, event->place, 0));
}

void pop_xpp_resolve_event(PopXpp *xpp, PopXppEvent *event)
{
    bool is_start = pop_xpp_is_start_event(xpp, event);
    if (pop_xpp_is_map(xpp) && !is_start)
        POP_XPP_FAIL(xpp, event->place,
                     "write the change into the map, with if(...)then(...)else(...)",
                     "'global' in a map is not supported: XPPAUT interpolates between iterations");
    PopMap assigned = {.arena = xpp->arena};
    PopMap blanked = {.arena = xpp->arena};
    PopXppAssignment *blank = POP_NEW(xpp->arena, PopXppAssignment, 1);
    blank->value = pop_xpp_integer(xpp, event->place, 0);
    PopXppScope scope = {.assigned = &assigned, .time = is_start ? blank->value : NULL};
    PopXppAssignment *kept = POP_NEW(xpp->arena, PopXppAssignment, event->count);
    size_t count = 0;
    for (size_t k = 0; k < event->count; k++) {
        PopXppAssignment next = event->assignments[k];
        next.symbol = target_of(xpp, next.target);
        if (!next.symbol)
            continue;
        if (count > 0)
            warn_of_old_values(xpp, &assigned, &blanked, &next);
        if (is_start && next.symbol->kind != POP_XPP_STATE)
            POP_XPP_FAIL(xpp, next.target, "make it a derived parameter, with !",
                         "an event at the start that sets a parameter is not supported");
        next.value = is_start
                         ? pop_xpp_resolve_early(xpp, &scope, next.value, "an event at the start")
                         : pop_xpp_resolve(xpp, &scope, next.value);
        PopXppAssignment *slot = pop_map_get_name(&assigned, next.symbol->name);
        slot = slot ? slot : &kept[count++];
        *slot = next;
        pop_map_put_name(&assigned, next.symbol->name, slot);
        pop_map_put_name(&blanked, next.symbol->name, blank);
    }
    for (size_t k = 0; is_start && k < count; k++)
        kept[k].symbol->initial = kept[k].value;
    event->assignments = kept;
    event->count = is_start ? 0 : count;
    if (event->count > 0)
        event->condition = resolve_condition(xpp, event);
}
