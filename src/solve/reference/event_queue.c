#include "solve/reference/event_queue.h"

#include "base/number.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_WAITING = 10000, MOST_REPEATS = 1000 };

/* The outputs of an event. A value and its factor follow for each target. */
enum { CONDITION, DELAY, PRIORITY, ASSIGNMENTS };

struct PopAgendaPlan {
    const PopModel *model;
    PopLayout layout;
    const PopProgram *program;
    /* For each event: its first output. */
    size_t *firsts;
    size_t most_targets;
};

typedef struct {
    size_t event;
    double due;
    /* As they were at the trigger. */
    double *values;
} Entry;

struct PopAgenda {
    PopArena *arena;
    const PopAgendaPlan *plan;
    PopFrame *frame;
    PopMachine *machine;
    double *outputs;
    /* For each event: its condition at the last review. */
    double *truths;
    /* In the order of their triggers. Those from `count` on wait to be used again. */
    Entry *entries;
    size_t count, allocated;
    double next;
    /* The time of the last review, and how many events have been triggered at it. */
    double time;
    size_t triggered;
};

const PopAgendaPlan *pop_agenda_plan(PopGraph *graph, const PopModel *model,
                                     const PopLayout *layout, const PopExpr *conditions)
{
    PopArena *arena = pop_graph_arena(graph);
    PopAgendaPlan *plan = POP_NEW(arena, PopAgendaPlan, 1);
    *plan = (PopAgendaPlan){model, *layout, NULL, POP_NEW(arena, size_t, model->event_count), 0};
    PopExpr zero = pop_integer(graph, 0);
    PopExpr one = pop_integer(graph, 1);
    PopExpr *outputs = NULL;
    size_t count = 0;
    for (size_t e = 0; e < model->event_count; e++) {
        const PopEvent *event = &model->events[e];
        plan->firsts[e] = count;
        *POP_APPEND(arena, outputs, count) = conditions[e];
        *POP_APPEND(arena, outputs, count) = event->delay ? event->delay : zero;
        *POP_APPEND(arena, outputs, count) = event->priority ? event->priority : zero;
        for (size_t k = 0; k < event->count; k++) {
            *POP_APPEND(arena, outputs, count) = event->written[k];
            *POP_APPEND(arena, outputs, count) = event->factors[k] ? event->factors[k] : one;
        }
        if (event->count > plan->most_targets)
            plan->most_targets = event->count;
    }
    plan->program = pop_program_new(arena, layout, outputs, count);
    return plan;
}

PopAgenda *pop_agenda_new(PopArena *arena, const PopAgendaPlan *plan, PopFrame *frame)
{
    const PopModel *model = plan->model;
    PopAgenda *agenda = POP_NEW(arena, PopAgenda, 1);
    *agenda = (PopAgenda){.arena = arena,
                          .plan = plan,
                          .frame = frame,
                          .machine = pop_machine_new(arena, plan->program, frame),
                          .outputs = POP_NEW(arena, double, plan->program->output_count),
                          .truths = POP_NEW(arena, double, model->event_count)};
    for (size_t e = 0; e < model->event_count; e++)
        agenda->truths[e] = !model->events[e].starts_false;
    pop_machine_prepare(agenda->machine);
    return agenda;
}

double pop_agenda_next(const PopAgenda *agenda)
{
    return agenda->next;
}

static const double *outputs_of(const PopAgenda *agenda, size_t event)
{
    return agenda->outputs + agenda->plan->firsts[event];
}

/* The sum of the decimals, so that 0.2 after 0.1 is 0.3, and rounded up, so that what is triggered
 * just after a time is also due just after one. */
static double due_after(double time, double delay)
{
    if (delay == 0 || time == 0)
        return time + delay;
    long double sum = pop_long_decimal(time) + pop_long_decimal(delay);
    double due = (double)sum;
    bool is_early = pop_long_decimal(due) < sum * (1 - 4 * LDBL_EPSILON);
    return is_early || due <= fmax(time, delay) ? nextafter(due, HUGE_VAL) : due;
}

static PopProgress add(PopAgenda *agenda, size_t event)
{
    const PopModel *model = agenda->plan->model;
    const double *outputs = outputs_of(agenda, event);
    if (!(outputs[DELAY] >= 0))
        return isnan(outputs[DELAY]) ? POP_UNDEFINED : POP_LOOKS_AHEAD;
    if (isinf(outputs[DELAY]))
        return POP_RUNNING;
    if (agenda->count == MOST_WAITING || ++agenda->triggered > MOST_REPEATS * model->event_count)
        return POP_CHATTERS;
    if (agenda->count == agenda->allocated)
        POP_APPEND(agenda->arena, agenda->entries, agenda->allocated)->values =
            POP_NEW(agenda->arena, double, agenda->plan->most_targets);
    Entry *entry = &agenda->entries[agenda->count++];
    entry->event = event;
    entry->due = due_after(agenda->time, outputs[DELAY]);
    for (size_t k = 0; k < model->events[event].count; k++)
        entry->values[k] = outputs[ASSIGNMENTS + 2 * k];
    return POP_RUNNING;
}

static void drop(PopAgenda *agenda, size_t at)
{
    Entry spare = agenda->entries[at];
    memmove(agenda->entries + at, agenda->entries + at + 1, (--agenda->count - at) * sizeof spare);
    agenda->entries[agenda->count] = spare;
}

PopProgress pop_agenda_review(PopAgenda *agenda)
{
    const PopModel *model = agenda->plan->model;
    double time = agenda->frame->values[POP_TIME_SLOT];
    agenda->triggered = time == agenda->time ? agenda->triggered : 0;
    agenda->time = time;
    pop_machine_evaluate(agenda->machine, 0, agenda->outputs);
    for (size_t e = 0; e < model->event_count; e++) {
        double truth = outputs_of(agenda, e)[CONDITION];
        double fires = pop_op_apply(POP_AND, truth, 1 - agenda->truths[e], 0);
        agenda->truths[e] = truth;
        PopProgress progress = isnan(fires) ? POP_UNDEFINED
                               : fires != 0 ? add(agenda, e)
                                            : POP_RUNNING;
        if (progress != POP_RUNNING)
            return progress;
    }
    agenda->next = HUGE_VAL;
    for (size_t at = agenda->count; at-- > 0;) {
        const Entry *entry = &agenda->entries[at];
        double truth =
            model->events[entry->event].is_cancellable ? agenda->truths[entry->event] : 1;
        if (isnan(truth) ||
            (entry->due <= time && isnan(outputs_of(agenda, entry->event)[PRIORITY])))
            return POP_UNDEFINED;
        if (truth == 0)
            drop(agenda, at);
        else
            agenda->next = fmin(agenda->next, entry->due);
    }
    return POP_RUNNING;
}

static bool outranks(const PopAgenda *agenda, size_t event, size_t other)
{
    const PopEvent *events = agenda->plan->model->events;
    return events[event].priority &&
           (!events[other].priority ||
            outputs_of(agenda, event)[PRIORITY] > outputs_of(agenda, other)[PRIORITY]);
}

bool pop_agenda_apply(PopAgenda *agenda)
{
    const Entry *first = NULL;
    for (size_t at = 0; at < agenda->count; at++) {
        const Entry *entry = &agenda->entries[at];
        if (entry->due <= agenda->time && (!first || outranks(agenda, entry->event, first->event)))
            first = entry;
    }
    if (!first)
        return false;
    const PopEvent *event = &agenda->plan->model->events[first->event];
    const double *present = outputs_of(agenda, first->event) + ASSIGNMENTS;
    for (size_t k = 0; k < event->count; k++)
        agenda->frame->values[pop_slot(&agenda->plan->layout, event->targets[k]->variable)] =
            (event->takes_trigger_values ? first->values[k] : present[2 * k]) * present[2 * k + 1];
    drop(agenda, (size_t)(first - agenda->entries));
    pop_machine_prepare(agenda->machine);
    return true;
}
