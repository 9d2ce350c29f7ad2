#include "solve/events.h"

#include "expr/walk.h"

struct PopEventMachine {
    const PopEvents *events;
    PopFrame *frame;
    PopMachine *machine;
    double *results;
};

static size_t place_of(PopExpr target, const PopExpr *targets, size_t count)
{
    size_t at = 0;
    while (at < count && targets[at] != target)
        at++;
    return at;
}

static PopExpr flag_of(PopGraph *graph, size_t index)
{
    return pop_variable(graph, (PopVariable){.kind = POP_EXTRA, .index = index}, "extra");
}

const PopEvents *pop_events_new(PopGraph *graph, const PopModel *model, const PopLayout *layout,
                                const PopTriggering *triggering)
{
    if (model->event_count == 0)
        return NULL;
    PopArena *arena = pop_graph_arena(graph);
    const PopExpr *conditions = triggering->conditions;
    size_t flag_count = model->event_count + triggering->remembered_count;
    size_t most = flag_count + 1;
    for (size_t e = 0; e < model->event_count; e++)
        most += model->events[e].count;
    PopExpr *targets = POP_NEW(arena, PopExpr, most);
    PopExpr *values = POP_NEW(arena, PopExpr, most);
    size_t count = 0;
    PopExpr any = pop_integer(graph, 0);
    for (size_t e = 0; e < model->event_count; e++) {
        const PopEvent *event = &model->events[e];
        PopExpr flag = flag_of(graph, e);
        PopExpr fires = pop_binary(graph, POP_AND, conditions[e], pop_unary(graph, POP_NOT, flag));
        if (triggering->passings && triggering->passings[e])
            fires = pop_binary(graph, POP_OR, fires, triggering->passings[e]);
        any = pop_binary(graph, POP_OR, any, fires);
        PopExpr *assigned = POP_COPY(arena, PopExpr, event->values, event->count);
        pop_substitute(graph, assigned, event->count, targets, values, count);
        for (size_t k = 0; k < event->count; k++) {
            size_t at = place_of(event->targets[k], targets, count);
            if (at == count)
                targets[count] = values[count] = event->targets[k];
            count += at == count;
            values[at] = pop_apply(graph, POP_IF, fires, assigned[k], values[at]);
        }
        targets[count] = flag;
        values[count++] = conditions[e];
    }
    for (size_t k = 0; k < triggering->remembered_count; k++) {
        targets[count] = flag_of(graph, model->event_count + k);
        values[count++] = triggering->remembered[k];
    }
    values[count] = any;
    PopEvents *events = POP_NEW(arena, PopEvents, 1);
    *events =
        (PopEvents){pop_program_new(arena, layout, values, count + 1),
                    POP_NEW(arena, size_t, count), count, pop_extra_slot(layout, 0), flag_count};
    for (size_t k = 0; k < count; k++)
        events->slots[k] = pop_slot(layout, targets[k]->variable);
    return events;
}

PopEventMachine *pop_event_machine_new(PopArena *arena, const PopEvents *events, PopFrame *frame)
{
    PopEventMachine *machine = POP_NEW(arena, PopEventMachine, 1);
    *machine = (PopEventMachine){events, frame, pop_machine_new(arena, events->round, frame),
                                 POP_NEW(arena, double, events->slot_count + 1)};
    return machine;
}

void pop_event_machine_start(PopEventMachine *machine)
{
    double *flags = pop_frame_slot(machine->frame, machine->events->first_flag_slot);
    for (size_t i = 0; i < machine->events->flag_count * machine->frame->lanes; i++)
        flags[i] = 1;
    pop_machine_prepare(machine->machine);
    pop_event_machine_round(machine);
}

bool pop_event_machine_round(PopEventMachine *machine)
{
    const PopEvents *events = machine->events;
    bool fired = false;
    pop_machine_run(machine->machine);
    for (size_t lane = 0; lane < machine->frame->lanes; lane++) {
        for (size_t k = 0; k <= events->slot_count; k++)
            machine->results[k] = pop_machine_output(machine->machine, k)[lane];
        for (size_t k = 0; k < events->slot_count; k++)
            pop_frame_slot(machine->frame, events->slots[k])[lane] = machine->results[k];
        fired |= machine->results[events->slot_count] == 1;
    }
    if (fired)
        pop_machine_prepare(machine->machine);
    return fired;
}
