#include "verdict/batch.h"

#include "analysis/attractor/orbit_ensemble.h"
#include "claim/exact_inputs.h"
#include "harness/bifurcation/checks.h"
#include "harness/solution/checks.h"
#include "solve/reference/ensemble.h"

#include <math.h>
#include <string.h>

enum { ENSEMBLE_BATCH = 1024, ORBIT_ENSEMBLE_BATCH = 256 };

typedef struct {
    /* For an exponent. */
    const PopOrbitEnsemblePlan *orbits;
    /* For a value: its time, and what is read then. */
    const PopProgram *time, *subject;
} CallPlan;

struct PopBatchPlan {
    const PopTrial *trial;
    /* The inputs that are needed, from those on the axes. */
    size_t *inputs;
    const PopProgram *definitions;
    const PopEnsemblePlan *ensemble;
    CallPlan *calls;
};

static bool plan_call(PopSetup *setup, const PopProbe *probe, double count, PopBatchPlan *plan)
{
    const PopCall *call = probe->call;
    CallPlan *own = &plan->calls[probe->index];
    if (probe->refusal || probe->need_count > 0)
        return false;
    if (probe->method == &POP_CHECK_LYAPUNOV) {
        own->orbits = probe->recipe.method && pop_is_integer(call->numbers[0], 1)
                          ? pop_orbit_ensemble_plan(setup->graph, probe->recipe.method, count)
                          : NULL;
        return own->orbits != NULL;
    }
    if (probe->method != &POP_CHECK_VALUE || probe->recipe.method)
        return false;
    plan->ensemble =
        plan->ensemble ? plan->ensemble : pop_ensemble_plan(setup->arena, probe->recipe.flow);
    *own = (CallPlan){NULL, pop_setup_program(setup, call->numbers, 1),
                      pop_setup_program(setup, &call->subject, 1)};
    return plan->ensemble != NULL;
}

const PopBatchPlan *pop_batch_plan(PopSetup *setup, const PopTrial *trial, const PopCase *first,
                                   double count)
{
    const PopClaim *query = trial->claim;
    PopBatchPlan *plan = POP_NEW(setup->arena, PopBatchPlan, 1);
    *plan = (PopBatchPlan){.trial = trial,
                           .inputs = POP_NEW(setup->arena, size_t, setup->layout.inputs),
                           .calls = POP_NEW(setup->arena, CallPlan, query->call_count)};
    /* Formulas alone are worth the digits that balls give them. */
    bool suits = !setup->home && setup->finder_count == 0 && !setup->past && !setup->model->space &&
                 query->call_count > 0;
    for (size_t k = 0; k < query->check_count; k++)
        suits &= !query->checks[k].is_condition;
    for (size_t k = 0; k < query->call_count && suits; k++)
        suits = plan_call(setup, &setup->probes[k], count, plan);
    if (!suits)
        return NULL;
    const PopExpr *exact = pop_exact_inputs(setup->graph, first, true);
    PopExpr *definitions = POP_NEW(setup->arena, PopExpr, setup->layout.inputs);
    size_t needed = 0;
    for (size_t input = 0; input < setup->layout.inputs; input++) {
        plan->inputs[needed] = input;
        definitions[needed] = exact[input];
        needed += exact[input] && exact[input] != setup->model->inputs[input].variable;
    }
    plan->definitions = pop_setup_program(setup, definitions, needed);
    return plan;
}

size_t pop_batch_size(const PopBatchPlan *plan)
{
    return plan->ensemble ? ENSEMBLE_BATCH : ORBIT_ENSEMBLE_BATCH;
}

static const PopMachine *run(PopArena *arena, const PopProgram *program, PopFrame *frame)
{
    PopMachine *machine = pop_machine_new(arena, program, frame);
    pop_machine_prepare(machine);
    pop_machine_run(machine);
    return machine;
}

static void store(PopFrame *frame, size_t slot, const double *values)
{
    memmove(pop_frame_slot(frame, slot), values, frame->lanes * sizeof *values);
}

static void set_inputs(PopArena *arena, const PopBatchPlan *plan, PopFrame *frame,
                       const double *cells, bool *is_lost)
{
    const PopClaim *query = plan->trial->claim;
    for (size_t a = 0; a < query->axis_count; a++)
        for (size_t lane = 0; lane < frame->lanes; lane++)
            pop_frame_slot(frame, pop_input_slot(query->axes[a].target.inputs[0]))[lane] =
                cells[lane * (query->axis_count + query->check_count) + a];
    const PopMachine *machine = run(arena, plan->definitions, frame);
    for (size_t k = 0; k < plan->definitions->output_count; k++)
        store(frame, pop_input_slot(plan->inputs[k]), pop_machine_output(machine, k));
    for (size_t input = 0; input < plan->trial->setup->layout.inputs; input++) {
        const double *values = pop_frame_slot(frame, pop_input_slot(input));
        for (size_t lane = 0; lane < frame->lanes; lane++)
            is_lost[lane] |=
                !isfinite(values[lane]) || (input < POP_SETTING_COUNT && values[lane] <= 0);
    }
}

void pop_run_batch(const PopBatchPlan *plan, double *cells, size_t count, bool *is_lost)
{
    const PopClaim *query = plan->trial->claim;
    PopArena *scratch = pop_arena_new();
    PopFrame *frame = pop_frame_new(scratch, &plan->trial->setup->layout, count);
    set_inputs(scratch, plan, frame, cells, is_lost);
    PopExpr time = NULL;
    for (size_t k = 0; k < query->call_count; k++) {
        const PopCall *call = &query->calls[k];
        const CallPlan *own = &plan->calls[k];
        size_t slot = pop_input_slot(call->value->variable.index);
        for (size_t lane = 0; lane < count; lane++)
            pop_frame_slot(frame, pop_input_slot(call->exists->variable.index))[lane] = 1;
        if (own->orbits) {
            pop_run_orbit_ensemble(own->orbits, frame, pop_frame_slot(frame, slot), is_lost);
            continue;
        }
        /* Values at one time share a run. */
        if (call->numbers[0] != time) {
            time = call->numbers[0];
            store(frame, POP_TIME_SLOT, pop_machine_output(run(scratch, own->time, frame), 0));
            pop_run_ensemble(plan->ensemble, frame, is_lost);
        }
        store(frame, slot, pop_machine_output(run(scratch, own->subject, frame), 0));
    }
    for (size_t k = 0; k < query->check_count; k++) {
        const double *values =
            pop_machine_output(run(scratch, plan->trial->checks[k].value, frame), 0);
        for (size_t lane = 0; lane < count; lane++) {
            cells[lane * (query->axis_count + query->check_count) + query->axis_count + k] =
                values[lane];
            is_lost[lane] |= !isfinite(values[lane]);
        }
    }
    pop_arena_free(scratch);
}
