#include "read/pop/build.h"

static PopExpr lower_running(PopReader *reader, const PopSyntax *syntax)
{
    if (!syntax)
        return NULL;
    return pop_as_running(reader, pop_lower(reader, reader->model, syntax).expr, syntax->span);
}

/* The state or parameter that a name sets. For `let [S] = S/volume` it is S, with a factor. */
static PopExpr lower_target(PopReader *reader, const PopSyntax *name, PopExpr *factor)
{
    PopExpr target = pop_lower_name(reader, reader->model, name).expr;
    const char *declared = name->text;
    PopExpr ratio = pop_unnamed(target);
    if (name->text[0] == '[' && ratio->op == POP_DIV && ratio->operands[0]->op == POP_VARIABLE) {
        target = ratio->operands[0];
        declared = target->name;
        *factor = pop_as_running(reader, ratio->operands[1], name->span);
    }
    if (target->op != POP_VARIABLE || !pop_map_get_name(&reader->model->by_name, declared))
        pop_read_fail(&reader->reading, name->span, "declare it with 'param' or 'state'",
                      "an event cannot change '%s'", name->text);
    return pop_as_running(reader, target, name->span);
}

static void take_options(PopReader *reader, const PopStatement *line, PopEvent *event)
{
    PopSyntax *const *options = line->options;
    if (reader->is_map)
        pop_read_fail(&reader->reading, line->span, "keep the condition and the assignments",
                      "an event of a map cannot have options");
    event->has_options = true;
    event->delay = lower_running(reader, options[POP_WHEN_DELAY]);
    event->priority = lower_running(reader, options[POP_WHEN_PRIORITY]);
    event->takes_trigger_values =
        options[POP_WHEN_VALUES] && pop_same(options[POP_WHEN_VALUES]->text, "trigger");
    event->is_cancellable = options[POP_WHEN_CANCELLABLE] != NULL;
    event->starts_false = options[POP_WHEN_INITIALLY] != NULL;
}

void pop_define_event(PopReader *reader, const PopStatement *line)
{
    PopArena *arena = reader->reading.arena;
    PopModel *model = &reader->study.model;
    size_t count = line->value_count / 2;
    PopExpr condition = pop_lower_condition(reader, reader->model, line->subject).expr;
    PopEvent event = {.condition = pop_as_running(reader, condition, line->subject->span),
                      .targets = POP_NEW(arena, PopExpr, count),
                      .values = POP_NEW(arena, PopExpr, count),
                      .count = count,
                      .written = POP_NEW(arena, PopExpr, count),
                      .factors = POP_NEW(arena, PopExpr, count)};
    if (line->options)
        take_options(reader, line, &event);
    for (size_t k = 0; k < count; k++) {
        const PopSyntax *name = line->values[2 * k];
        event.targets[k] = lower_target(reader, name, &event.factors[k]);
        for (size_t earlier = 0; earlier < k; earlier++)
            if (event.targets[earlier] == event.targets[k])
                pop_read_fail(&reader->reading, name->span, "keep one of the two",
                              "the event sets '%s' twice", event.targets[k]->name);
        event.values[k] = event.written[k] = lower_running(reader, line->values[2 * k + 1]);
        if (event.factors[k])
            event.values[k] = pop_binary(model->graph, POP_MUL, event.written[k], event.factors[k]);
    }
    *POP_APPEND(arena, model->events, model->event_count) = event;
}
