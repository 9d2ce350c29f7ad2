/* Events as `when` lines. They get options only if they need them, since schemes take none. */
#include "read/sbml/translation.h"

#include "base/number.h"

#include <math.h>

typedef struct {
    const PopSbmlEvent *event;
    PopSbmlFormula trigger;
    PopSbmlFormula *values;
    /* The one time at which it can be triggered, or NaN. */
    double time;
    bool is_delayed, may_fire_at_start;
} Draft;

static const PopSbmlContext IN_RUN = {POP_SBML_IN_RUN, NULL};

/* In `time == x`, `time >= x`, `time > x` or one of their mirror images: x. Otherwise NULL. */
static const PopSbmlMath *awaited_time(const PopSbmlMath *trigger)
{
    ASTNodeType_t type = trigger->type;
    if (type < AST_RELATIONAL_EQ || type > AST_RELATIONAL_LT || trigger->count != 2)
        return NULL;
    if (trigger->children[0]->type == AST_NAME_TIME && type <= AST_RELATIONAL_GT)
        return trigger->children[1];
    if (trigger->children[1]->type == AST_NAME_TIME &&
        (type == AST_RELATIONAL_EQ || type >= AST_RELATIONAL_LEQ))
        return trigger->children[0];
    return NULL;
}

static Draft draft_of(PopSbmlWriter *writer, const PopSbmlEvent *event)
{
    const PopSbmlMath *awaited = awaited_time(event->trigger);
    Draft draft = {.event = event,
                   .trigger =
                       pop_sbml_condition(writer, pop_sbml_formula(writer, event->trigger, IN_RUN)),
                   .values = POP_NEW(writer->arena, PopSbmlFormula, event->count),
                   .time = awaited && awaited->type == AST_REAL ? awaited->value : (double)NAN,
                   .is_delayed = event->delay &&
                                 !(event->delay->type == AST_REAL && event->delay->value == 0)};
    draft.may_fire_at_start = !event->starts_true && !(draft.time > 0);
    for (size_t k = 0; k < event->count; k++)
        draft.values[k] = pop_sbml_formula(writer, event->assignments[k].value, IN_RUN);
    return draft;
}

/* Whether the events mean the same without options: none waits, and either no two fire together or
 * none reads what another sets. */
static bool are_plain(PopArena *arena, const Draft *drafts, size_t count)
{
    PopMap times = {.arena = arena};
    bool are_apart = true;
    bool interact = false;
    for (const Draft *draft = drafts; draft < drafts + count; draft++) {
        if (draft->is_delayed || draft->may_fire_at_start)
            return false;
        PopNumberText time = pop_number_text(draft->time + 0.0);
        are_apart &= !isnan(draft->time) && !pop_map_get_name(&times, time.text);
        pop_map_put_name(&times, time.text, &times);
        interact |= draft->event->priority || (draft->trigger.traits & POP_SBML_JUMPS);
        for (size_t k = 0; k < draft->event->count && draft->event->takes_trigger_values; k++)
            interact |= (draft->values[k].traits & POP_SBML_JUMPS) != 0;
    }
    return count == 1 || are_apart || !interact;
}

/* A scheme would step over the instant of `t == 5`, but not over the start of `t >= 5`. */
static PopSbmlFormula plain_trigger(PopSbmlWriter *writer, const Draft *draft)
{
    const PopSbmlMath *awaited = awaited_time(draft->event->trigger);
    if (!awaited || draft->event->trigger->type != AST_RELATIONAL_EQ)
        return draft->trigger;
    PopSbmlFormula time = pop_sbml_formula(writer, awaited, IN_RUN);
    if (time.traits & (POP_SBML_VARIES | POP_SBML_JUMPS))
        return draft->trigger;
    return pop_sbml_binary(writer, POP_GREATER_EQUAL, pop_sbml_word("t", 0), time);
}

static void add_options(PopSbmlWriter *writer, const Draft *draft, PopText *line)
{
    const PopSbmlEvent *event = draft->event;
    if (draft->is_delayed)
        pop_text_format(line, ", delay %s",
                        pop_sbml_use(writer, pop_sbml_formula(writer, event->delay, IN_RUN)));
    if (event->priority)
        pop_text_format(line, ", priority %s",
                        pop_sbml_use(writer, pop_sbml_formula(writer, event->priority, IN_RUN)));
    pop_text_format(line, ", values at %s%s%s",
                    event->takes_trigger_values ? "trigger" : "execution",
                    event->is_persistent ? "" : ", cancellable",
                    draft->may_fire_at_start ? ", initially false" : "");
}

static void write_event(PopSbmlWriter *writer, const Draft *draft, bool is_plain)
{
    const PopSbmlEvent *event = draft->event;
    PopText line = {.arena = writer->arena};
    pop_text_format(&line, "when %s",
                    pop_sbml_use(writer, is_plain ? plain_trigger(writer, draft) : draft->trigger));
    if (!is_plain)
        add_options(writer, draft, &line);
    for (size_t k = 0; k < event->count; k++) {
        const PopSbmlSymbol *target = event->assignments[k].target;
        PopSbmlFormula name =
            pop_sbml_quantity(writer, target, pop_sbml_meaning(target), POP_SBML_IN_RUN);
        pop_text_format(&line, "%s %s = %s", k == 0 ? ":" : ",", pop_sbml_use(writer, name),
                        pop_sbml_use(writer, draft->values[k]));
    }
    pop_sbml_write(writer, POP_SBML_EVENTS, line.bytes, event->label);
}

void pop_sbml_write_events(PopSbmlWriter *writer)
{
    const PopSbmlDocument *document = writer->document;
    Draft *drafts = POP_NEW(writer->arena, Draft, document->event_count);
    size_t count = 0;
    for (size_t e = 0; e < document->event_count; e++) {
        const PopSbmlEvent *event = &document->events[e];
        if (event->trigger && event->count > 0)
            drafts[count++] = draft_of(writer, event);
        else
            pop_sbml_write(writer, POP_SBML_EVENTS,
                           pop_format(writer->arena, "# The event on line %zu has no %s.",
                                      event->line, event->trigger ? "effect" : "trigger"),
                           NULL);
    }
    bool is_plain = are_plain(writer->arena, drafts, count);
    for (size_t e = 0; e < count; e++)
        write_event(writer, &drafts[e], is_plain);
}
