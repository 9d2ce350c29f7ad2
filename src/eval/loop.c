#include "eval/loop.h"

#include "base/text.h"
#include "eval/formulas.h"
#include "eval/native.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* The interpreter takes about twice as long over so many operations as the compiler does to run. */
static const double WORTH_COMPILING = 1.5e9;

struct PopLoopPlan {
    const PopProgram *program;
    /* For each instruction. One that varies shares its register with others that are done with. */
    bool *is_uniform;
    size_t *registers;
    size_t register_count, slot_count;
    /* For each slot: the instruction that reads it, or SIZE_MAX. */
    size_t *readers;
    /* For each output: whether its instruction can write to the target itself. */
    bool *is_direct;
    pthread_mutex_t lock;
    /* Under the lock. */
    PopArena *arena;
    double work;
    bool is_tried;
    _Atomic(PopNativeLoop *) native;
};

struct PopLoop {
    PopLoopPlan *plan;
    PopFrame *frame;
    /* The lanes of each instruction, then the targets. */
    double **places;
    double **bound;
};

static bool is_computed(const PopProgram *program, size_t at)
{
    return at >= program->first_varying && program->instructions[at].op != POP_VARIABLE;
}

static void assign_registers(PopArena *arena, PopLoopPlan *plan)
{
    const PopProgram *program = plan->program;
    size_t *last_use = POP_NEW(arena, size_t, 2 * program->count);
    size_t *spare = last_use + program->count;
    size_t spare_count = 0;
    for (size_t at = program->first_varying; at < program->count; at++)
        for (size_t i = 0; i < 3 && is_computed(program, at); i++)
            last_use[program->instructions[at].operands[i]] = at;
    for (size_t k = 0; k < program->output_count; k++) {
        size_t at = program->outputs[k];
        plan->is_direct[k] = is_computed(program, at) && last_use[at] != SIZE_MAX;
        last_use[at] = SIZE_MAX;
    }
    for (size_t at = 0; at < program->count; at++) {
        plan->registers[at] = is_computed(program, at) && spare_count > 0 ? spare[--spare_count]
                                                                          : plan->register_count++;
        for (size_t i = 0; i < 3 && is_computed(program, at); i++) {
            size_t operand = program->instructions[at].operands[i];
            if (is_computed(program, operand) && last_use[operand] == at) {
                spare[spare_count++] = plan->registers[operand];
                last_use[operand] = 0;
            }
        }
    }
}

static void release(void *plan)
{
    pthread_mutex_destroy(&((PopLoopPlan *)plan)->lock);
}

PopLoopPlan *pop_loop_plan(PopArena *arena, const PopProgram *program, const bool *is_uniform)
{
    PopLoopPlan *plan = POP_NEW(arena, PopLoopPlan, 1);
    *plan = (PopLoopPlan){.program = program,
                          .is_uniform = POP_NEW(arena, bool, program->count),
                          .registers = POP_NEW(arena, size_t, program->count),
                          .is_direct = POP_NEW(arena, bool, program->output_count),
                          .arena = pop_arena_child(arena)};
    pthread_mutex_init(&plan->lock, NULL);
    pop_arena_defer(arena, release, plan);
    for (size_t at = 0; at < program->count; at++) {
        const PopInstruction *step = &program->instructions[at];
        plan->is_uniform[at] = step->op != POP_VARIABLE || (is_uniform && is_uniform[step->slot]);
        for (size_t i = 0; i < 3 && step->node->operand_count > 0; i++)
            plan->is_uniform[at] &= plan->is_uniform[step->operands[i]];
        plan->slot_count = step->op == POP_VARIABLE && step->slot >= plan->slot_count
                               ? step->slot + 1
                               : plan->slot_count;
    }
    plan->readers = POP_NEW(arena, size_t, plan->slot_count);
    memset(plan->readers, 0xff, plan->slot_count * sizeof(size_t));
    for (size_t at = 0; at < program->count; at++)
        if (program->instructions[at].op == POP_VARIABLE)
            plan->readers[program->instructions[at].slot] = at;
    assign_registers(arena, plan);
    return plan;
}

static void announce(PopLoopPlan *plan, double lanes, bool is_total)
{
    const char *engine = getenv("POPCHECK_ENGINE");
    pthread_mutex_lock(&plan->lock);
    plan->work = (is_total ? 0 : plan->work) +
                 lanes * (double)(plan->program->count - plan->program->first_varying);
    bool is_wanted =
        engine && engine[0] ? pop_same(engine, "native") : plan->work > WORTH_COMPILING;
    bool compiles = is_wanted && !plan->is_tried;
    plan->is_tried |= compiles;
    pthread_mutex_unlock(&plan->lock);
    /* Other threads go on with the interpreter meanwhile. */
    if (compiles)
        atomic_store(&plan->native, pop_compile_loop(plan->arena, plan->program, plan->is_uniform));
}

void pop_loop_expect(PopLoopPlan *plan, double lanes)
{
    announce(plan, lanes, false);
}

void pop_loop_foresee(PopLoopPlan *plan, double lanes)
{
    announce(plan, lanes, true);
}

PopLoop *pop_loop_new(PopArena *arena, PopLoopPlan *plan, PopFrame *frame)
{
    const PopProgram *program = plan->program;
    PopLoop *loop = POP_NEW(arena, PopLoop, 1);
    size_t stride = pop_whole_vectors(frame->lanes);
    double *registers = pop_aligned_doubles(arena, plan->register_count * stride);
    *loop = (PopLoop){plan, frame, POP_NEW(arena, double *, program->count + program->output_count),
                      POP_NEW(arena, double *, program->count)};
    for (size_t at = 0; at < program->count; at++) {
        const PopInstruction *step = &program->instructions[at];
        loop->places[at] = step->op == POP_VARIABLE ? pop_frame_slot(frame, step->slot)
                                                    : registers + plan->registers[at] * stride;
        for (size_t lane = 0; step->op == POP_NUMBER && lane < frame->lanes; lane++)
            loop->places[at][lane] = step->node->value;
    }
    return loop;
}

static void interpret(const PopLoop *loop, size_t first, size_t end, size_t lanes)
{
    pop_run_on_lanes(loop->plan->program, first, end, loop->places, lanes, loop->frame->jitter);
}

void pop_loop_prepare(PopLoop *loop)
{
    interpret(loop, 0, loop->plan->program->first_varying, loop->frame->lanes);
}

void pop_loop_bind(PopLoop *loop, size_t slot, const double *values)
{
    size_t at = slot < loop->plan->slot_count ? loop->plan->readers[slot] : SIZE_MAX;
    if (at == SIZE_MAX)
        return;
    /* The table serves what is read and what is written alike. */
    memcpy(&loop->bound[at], &values, sizeof values);
    loop->places[at] = loop->bound[at];
}

void pop_loop_run(PopLoop *loop, size_t count, double *const *targets)
{
    const PopLoopPlan *plan = loop->plan;
    const PopProgram *program = plan->program;
    PopNativeLoop *native = atomic_load_explicit(&loop->plan->native, memory_order_acquire);
    if (native && !loop->frame->jitter) {
        for (size_t k = 0; k < program->output_count; k++)
            loop->places[program->count + k] = targets[k];
        native(loop->places, count);
        return;
    }
    for (size_t first = 0; first < count; first += loop->frame->lanes) {
        size_t lanes = count - first < loop->frame->lanes ? count - first : loop->frame->lanes;
        for (size_t at = program->first_varying; first > 0 && at < program->count; at++)
            loop->places[at] = loop->bound[at] ? loop->bound[at] + first : loop->places[at];
        for (size_t k = 0; k < program->output_count; k++)
            if (plan->is_direct[k])
                loop->places[program->outputs[k]] = targets[k] + first;
        interpret(loop, program->first_varying, program->count, lanes);
        for (size_t k = 0; k < program->output_count; k++)
            if (!plan->is_direct[k])
                memcpy(targets[k] + first, loop->places[program->outputs[k]],
                       lanes * sizeof(double));
    }
    for (size_t at = program->first_varying; count > loop->frame->lanes && at < program->count;
         at++)
        loop->places[at] = loop->bound[at] ? loop->bound[at] : loop->places[at];
}
