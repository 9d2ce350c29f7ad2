#include "solve/reference/event_queue.h"

#include "base/number.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_WAITING = 10000, MOST_REPEATS = 1000 };

/* The outputs of an event. A value and its factor follow for each target. */
enum { CONDITION, DELAY, PRIORITY, ASSIGNMENTS };

struct PopEventQueuePlan {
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

struct PopEventQueue {
    PopArena *arena;
    const PopEventQueuePlan *plan;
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

const PopEventQueuePlan *pop_event_queue_plan(PopGraph *graph, const PopModel *model,
                                              const PopLayout *layout, const PopExpr *conditions)
{
    PopArena *arena = pop_graph_arena(graph);
    PopEventQueuePlan *plan = POP_NEW(arena, PopEventQueuePlan, 1);
    *plan =
        (PopEventQueuePlan){model, *layout, NULL, POP_NEW(arena, size_t, model->event_count), 0};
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

PopEventQueue *pop_event_queue_new(PopArena *arena, const PopEventQueuePlan *plan, PopFrame *frame)
{
    const PopModel *model = plan->model;
    PopEventQueue *queue = POP_NEW(arena, PopEventQueue, 1);
    *queue = (PopEventQueue){.arena = arena,
                             .plan = plan,
                             .frame = frame,
                             .machine = pop_machine_new(arena, plan->program, frame),
                             .outputs = POP_NEW(arena, double, plan->program->output_count),
                             .truths = POP_NEW(arena, double, model->event_count)};
    for (size_t e = 0; e < model->event_count; e++)
        queue->truths[e] = !model->events[e].starts_false;
    pop_machine_prepare(queue->machine);
    return queue;
}

double pop_event_queue_next(const PopEventQueue *queue)
{
    return queue->next;
}

static const double *outputs_of(const PopEventQueue *queue, size_t event)
{
    return queue->outputs + queue->plan->firsts[event];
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

static PopProgress add(PopEventQueue *queue, size_t event)
{
    const PopModel *model = queue->plan->model;
    const double *outputs = outputs_of(queue, event);
    if (!(outputs[DELAY] >= 0))
        return isnan(outputs[DELAY]) ? POP_UNDEFINED : POP_LOOKS_AHEAD;
    if (isinf(outputs[DELAY]))
        return POP_RUNNING;
    if (queue->count == MOST_WAITING || ++queue->triggered > MOST_REPEATS * model->event_count)
        return POP_CHATTERS;
    if (queue->count == queue->allocated)
        POP_APPEND(queue->arena, queue->entries, queue->allocated)->values =
            POP_NEW(queue->arena, double, queue->plan->most_targets);
    Entry *entry = &queue->entries[queue->count++];
    entry->event = event;
    entry->due = due_after(queue->time, outputs[DELAY]);
    for (size_t k = 0; k < model->events[event].count; k++)
        entry->values[k] = outputs[ASSIGNMENTS + 2 * k];
    return POP_RUNNING;
}

static void drop(PopEventQueue *queue, size_t at)
{
    Entry spare = queue->entries[at];
    memmove(queue->entries + at, queue->entries + at + 1, (--queue->count - at) * sizeof spare);
    queue->entries[queue->count] = spare;
}

PopProgress pop_event_queue_review(PopEventQueue *queue)
{
    const PopModel *model = queue->plan->model;
    double time = queue->frame->values[POP_TIME_SLOT];
    queue->triggered = time == queue->time ? queue->triggered : 0;
    queue->time = time;
    pop_machine_evaluate(queue->machine, 0, queue->outputs);
    for (size_t e = 0; e < model->event_count; e++) {
        double truth = outputs_of(queue, e)[CONDITION];
        double fires = pop_op_apply(POP_AND, truth, 1 - queue->truths[e], 0);
        queue->truths[e] = truth;
        PopProgress progress = isnan(fires) ? POP_UNDEFINED
                               : fires != 0 ? add(queue, e)
                                            : POP_RUNNING;
        if (progress != POP_RUNNING)
            return progress;
    }
    queue->next = HUGE_VAL;
    for (size_t at = queue->count; at-- > 0;) {
        const Entry *entry = &queue->entries[at];
        double truth = model->events[entry->event].is_cancellable ? queue->truths[entry->event] : 1;
        if (isnan(truth) ||
            (entry->due <= time && isnan(outputs_of(queue, entry->event)[PRIORITY])))
            return POP_UNDEFINED;
        if (truth == 0)
            drop(queue, at);
        else
            queue->next = fmin(queue->next, entry->due);
    }
    return POP_RUNNING;
}

static bool outranks(const PopEventQueue *queue, size_t event, size_t other)
{
    const PopEvent *events = queue->plan->model->events;
    return events[event].priority &&
           (!events[other].priority ||
            outputs_of(queue, event)[PRIORITY] > outputs_of(queue, other)[PRIORITY]);
}

bool pop_event_queue_apply(PopEventQueue *queue)
{
    const Entry *first = NULL;
    for (size_t at = 0; at < queue->count; at++) {
        const Entry *entry = &queue->entries[at];
        if (entry->due <= queue->time && (!first || outranks(queue, entry->event, first->event)))
            first = entry;
    }
    if (!first)
        return false;
    const PopEvent *event = &queue->plan->model->events[first->event];
    const double *present = outputs_of(queue, first->event) + ASSIGNMENTS;
    for (size_t k = 0; k < event->count; k++)
        queue->frame->values[pop_slot(&queue->plan->layout, event->targets[k]->variable)] =
            (event->takes_trigger_values ? first->values[k] : present[2 * k]) * present[2 * k + 1];
    drop(queue, (size_t)(first - queue->entries));
    pop_machine_prepare(queue->machine);
    return true;
}
