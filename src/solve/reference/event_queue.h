/* Events with options: those that have been triggered wait here for their turn. Unlike the rounds
 * of plain events, they are applied one at a time, and all conditions are looked at after each. */
#ifndef POP_SOLVE_REFERENCE_EVENT_QUEUE_H
#define POP_SOLVE_REFERENCE_EVENT_QUEUE_H

#include "eval/machine.h"
#include "solve/reference/progress.h"
#include "study/model.h"

typedef struct PopEventQueuePlan PopEventQueuePlan;
typedef struct PopEventQueue PopEventQueue;

/* `conditions` stand in for those of the model. */
const PopEventQueuePlan *pop_event_queue_plan(PopGraph *graph, const PopModel *model,
                                              const PopLayout *layout, const PopExpr *conditions);

PopEventQueue *pop_event_queue_new(PopArena *arena, const PopEventQueuePlan *plan, PopFrame *frame);

/* When it next needs to be looked at: 0 at first, and infinity if nothing waits. */
double pop_event_queue_next(const PopEventQueue *queue);

/* Looks at the frame: adds the events whose conditions have turned true, and drops the cancellable
 * ones whose conditions are false. */
PopProgress pop_event_queue_review(PopEventQueue *queue);

/* After a review: applies the first of the events that are due to the frame. False if none is. */
bool pop_event_queue_apply(PopEventQueue *queue);

#endif
