#include "read/text/translators.h"
#include "read/xpp/xpp.h"

/* A study starts at t = 0, so XPPAUT's t becomes a quantity of its own. */
static void define_clock(PopXpp *xpp)
{
    PopXppSymbol *clock = xpp->clock;
    PopXppFormula time = pop_xpp_study_time(xpp, clock->place);
    clock->body = xpp->t0->op == POP_NEG ? pop_xpp_apply(xpp, POP_SUB, time, xpp->t0->operands[0])
                                         : pop_xpp_apply(xpp, POP_ADD, time, xpp->t0);
    *POP_APPEND(xpp->arena, xpp->definitions.items, xpp->definitions.count) = clock;
    pop_xpp_warn(xpp, clock->place,
                 "popcheck's t starts from 0, and not from t0 = %s; XPPAUT's t is called '%s', in "
                 "the equations and as a column",
                 pop_xpp_spell(xpp, xpp->t0), clock->study_name);
}

static void resolve_events(PopXpp *xpp, bool at_start)
{
    for (size_t k = 0; k < xpp->event_count; k++)
        if (pop_xpp_is_start_event(xpp, &xpp->events[k]) == at_start)
            pop_xpp_resolve_event(xpp, &xpp->events[k]);
}

static void require_changeable(PopXpp *xpp, const PopXppEvent *event)
{
    for (size_t k = 0; k < event->count; k++)
        if (event->assignments[k].symbol->is_frozen)
            POP_XPP_FAIL(xpp, event->assignments[k].target, "use two parameters",
                         "changing '%s' is not supported, since a sum or a shift depends on it",
                         event->assignments[k].symbol->name);
}

static void resolve_model(PopXpp *xpp)
{
    for (size_t k = 0; k < xpp->symbols.count; k++) {
        PopXppSymbol *symbol = xpp->symbols.items[k];
        pop_xpp_define(xpp, symbol);
        if (symbol->kind == POP_XPP_AUX && pop_xpp_is_map(xpp) &&
            (symbol->body->uses & POP_XPP_USES_DELAY))
            pop_xpp_warn(xpp, symbol->place,
                         "'%s' reads an earlier iteration, so it cannot be printed as a column",
                         symbol->name);
    }
    pop_xpp_note_setters(xpp);
    /* Events may read the past, which decides what needs a history; others override the start. */
    resolve_events(xpp, false);
    pop_xpp_resolve_starts(xpp);
    resolve_events(xpp, true);
    for (size_t k = 0; k < xpp->event_count; k++)
        require_changeable(xpp, &xpp->events[k]);
}

void pop_translate_xpp(PopReading *reading, const PopSource *file, PopText *study)
{
    PopArena *arena = reading->arena;
    PopXpp *xpp = POP_NEW(arena, PopXpp, 1);
    *xpp = (PopXpp){.reading = reading, .arena = arena, .file = file};
    xpp->by_name = xpp->warned = xpp->delays = (PopMap){.arena = arena};
    xpp->head = xpp->pending = xpp->remarks = (PopText){.arena = arena};
    xpp->notes = xpp->dropped_options = (PopText){.arena = arena};
    pop_xpp_read_lines(xpp);
    const char *last_comment = pop_xpp_take_comment(xpp);
    pop_xpp_declare_commented_parameters(xpp);
    pop_text_add(&xpp->pending, last_comment ? last_comment : "");
    if (xpp->states.count == 0)
        pop_read_fail(reading, (PopSpan){file, file->text, file->text, 1},
                      "write one as x'=-x or x(t+1)=2*x, before 'done'",
                      "the file has no equation");
    pop_xpp_settle_options(xpp);
    if (xpp->t0) {
        xpp->clock = POP_NEW(arena, PopXppSymbol, 1);
        *xpp->clock = (PopXppSymbol){.kind = POP_XPP_FIXED,
                                     .name = "t",
                                     .place = xpp->t0->place,
                                     .comment = "XPPAUT's t, which starts from t0.\n"};
    }
    pop_xpp_choose_names(xpp);
    if (xpp->clock)
        define_clock(xpp);
    resolve_model(xpp);
    pop_xpp_write(xpp, study);
}
