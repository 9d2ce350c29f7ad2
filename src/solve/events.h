/* A model's events as one program, which every kind of run applies in the same way. */
#ifndef POP_SOLVE_EVENTS_H
#define POP_SOLVE_EVENTS_H

#include "eval/machine.h"
#include "study/model.h"

/* Events that set each other off for longer than this are taken to do so for ever. */
enum { POP_MOST_EVENT_ROUNDS = 100 };

/* One round: the events whose conditions have turned true fire, in the order written.
 * Each event keeps its condition's last value in an extra. Output k belongs in slots[k], and one
 * more output tells whether any event fired. A run starts with the extras at 1, so that a
 * condition that is true at time 0 does not fire. */
typedef struct {
    const PopProgram *round;
    size_t *slots;
    size_t slot_count;
    size_t first_flag_slot, flag_count;
} PopEvents;

typedef struct {
    /* These stand in for the conditions of the model. */
    const PopExpr *conditions;
    /* NULL, or for each event NULL or another condition on which it fires. */
    const PopExpr *passings;
    /* Variables whose values in the last round those read, from the extras after the events' own.
     */
    const PopExpr *remembered;
    size_t remembered_count;
} PopTriggering;

/* The flags are the first extras. NULL if the model has no events. */
const PopEvents *pop_events_new(PopGraph *graph, const PopModel *model, const PopLayout *layout,
                                const PopTriggering *triggering);

typedef struct PopEventMachine PopEventMachine;

PopEventMachine *pop_event_machine_new(PopArena *arena, const PopEvents *events, PopFrame *frame);
void pop_event_machine_start(PopEventMachine *machine);

/* Runs one round on every lane, and tells whether any event fired. */
bool pop_event_machine_round(PopEventMachine *machine);

#endif
