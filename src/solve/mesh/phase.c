#include "solve/mesh/phase.h"

#include <math.h>
#include <string.h>

enum { MOST_ITERATIONS = 60, MOST_RETREATS = 8 };

/* Newton's method squares the error, so after a correction this small only round-off is left. */
static const double LAST_CORRECTION = 1e-9;

struct PopPhaseSolver {
    const PopMeshPhase *phase;
    PopFields *fields;
    PopPinner *pinner;
    PopSweeper *sweeper;
    PopSystem *system;
    /* Where the phase's states are; for an implicit phase, the kernel's outputs and room for
     * iterates. */
    double **states;
    double *outputs, *correction, *before, *step, *first_found;
    double time;
};

PopPhaseSolver *pop_phase_solver_new(PopArena *arena, const PopMeshPhase *phase, PopFields *fields,
                                     PopPinner *pinner)
{
    size_t size = phase->stencil.size * fields->mesh.size;
    PopPhaseSolver *solver = POP_NEW(arena, PopPhaseSolver, 1);
    *solver = (PopPhaseSolver){.phase = phase,
                               .fields = fields,
                               .pinner = pinner,
                               .sweeper = pop_sweeper_new(arena, phase->kernel, fields),
                               .states = POP_NEW(arena, double *, phase->stencil.size)};
    if (phase->kind == POP_PHASE_EXPLICIT)
        return solver;
    solver->system = pop_system_new(arena, &phase->stencil, fields);
    solver->outputs =
        POP_NEW(arena, double, size + phase->stencil.jacobian.count * fields->mesh.size);
    solver->correction = POP_NEW(arena, double, size);
    if (phase->kind == POP_PHASE_NEWTON) {
        solver->before = POP_NEW(arena, double, size);
        solver->step = POP_NEW(arena, double, size);
        solver->first_found = POP_NEW(arena, double, size);
    }
    return solver;
}

void pop_phase_solver_prepare(PopPhaseSolver *solver)
{
    pop_sweeper_prepare(solver->sweeper);
}

static void pin(const PopPhaseSolver *solver)
{
    pop_pin(solver->pinner, solver->time, *pop_level(solver->fields, solver->phase->stage->level),
            false);
}

static void copy_states(const PopPhaseSolver *solver, double *vector, bool to_vector)
{
    size_t nodes = solver->fields->mesh.size;
    for (size_t k = 0; k < solver->phase->stencil.size; k++)
        memcpy(to_vector ? vector + k * nodes : solver->states[k],
               to_vector ? solver->states[k] : vector + k * nodes, nodes * sizeof(double));
}

/* Leaves minus the residuals in `correction`. A pinned node asks for its value, or for no change.
 */
static bool evaluate(PopPhaseSolver *solver)
{
    const PopMesh *mesh = &solver->fields->mesh;
    const PopStencil *stencil = &solver->phase->stencil;
    pop_sweep(solver->sweeper, solver->outputs);
    bool is_finite = true;
    for (size_t k = 0, at = 0; k < stencil->size; k++) {
        for (size_t node = 0; node < mesh->size; node++, at++) {
            solver->correction[at] = -solver->outputs[at];
            if (stencil->is_pinned[k] && pop_mesh_is_wall(mesh, node))
                solver->correction[at] =
                    solver->phase->kind == POP_PHASE_LINEAR ? solver->states[k][node] : 0;
            is_finite &= isfinite(solver->correction[at]) != 0;
        }
    }
    return is_finite;
}

static bool solve_linearised(PopPhaseSolver *solver)
{
    const PopStencil *stencil = &solver->phase->stencil;
    double *entries = solver->outputs + stencil->size * solver->fields->mesh.size;
    /* The slope of sqrt(S)*P is 0/0 where both are 0. */
    for (size_t at = 0; solver->before && at < stencil->jacobian.count * solver->fields->mesh.size;
         at++)
        entries[at] = isnan(entries[at]) ? 0 : entries[at];
    return pop_system_set(solver->system, entries, 0, 1) &&
           pop_system_solve(solver->system, solver->correction);
}

/* Takes a share of the step. Returns whether the whole step is negligible. */
static bool move(PopPhaseSolver *solver, const double *step, double share, bool stays_positive)
{
    size_t nodes = solver->fields->mesh.size;
    bool is_last = true;
    for (size_t k = 0; k < solver->phase->stencil.size; k++) {
        double size = 0;
        double longest = 0;
        for (size_t node = 0, at = k * nodes; node < nodes; node++, at++) {
            double before = solver->before[at];
            double value = before + share * step[at];
            solver->states[k][node] =
                stays_positive && value < 0 && before >= 0 ? before / 1e3 : value;
            size = fabs(value) > size ? fabs(value) : size;
            longest = fabs(step[at]) <= longest ? longest : fabs(step[at]);
        }
        is_last &= longest <=
                   fmax(LAST_CORRECTION, 4 * pop_system_accuracy(solver->system)) * size + 1e-290;
    }
    return is_last;
}

/* From the old values, or with `lifted` from a flat state above them. */
static bool newton(PopPhaseSolver *solver, bool stays_positive, bool lifted)
{
    const PopStencil *stencil = &solver->phase->stencil;
    size_t nodes = solver->fields->mesh.size;
    for (size_t k = 0; k < stencil->size; k++) {
        const double *old = pop_field_of(solver->fields, 0, stencil->states[k]);
        double top = 0;
        for (size_t node = 0; lifted && node < nodes; node++)
            top = old[node] > 0 ? fmax(top, fmax(2 * old[node], 1)) : top;
        for (size_t node = 0; node < nodes; node++)
            solver->states[k][node] = lifted ? top : old[node];
    }
    pin(solver);
    bool is_defined = evaluate(solver);
    for (int iteration = 0; is_defined && iteration < MOST_ITERATIONS && solve_linearised(solver);
         iteration++) {
        copy_states(solver, solver->before, true);
        memcpy(solver->step, solver->correction, stencil->size * nodes * sizeof(double));
        is_defined = false;
        for (int retreat = 0; retreat < MOST_RETREATS && !is_defined; retreat++) {
            if (move(solver, solver->step, ldexp(1, retreat > 0 ? 1 - retreat : 0),
                     stays_positive || retreat > 0))
                return true;
            is_defined = evaluate(solver);
        }
    }
    return false;
}

static bool has_turned_negative(const PopPhaseSolver *solver)
{
    for (size_t k = 0; k < solver->phase->stencil.size; k++) {
        const double *old = pop_field_of(solver->fields, 0, solver->phase->stencil.states[k]);
        bool is_negative = false;
        bool was_negative = false;
        for (size_t node = 0; node < solver->fields->mesh.size; node++) {
            is_negative |= solver->states[k][node] < 0;
            was_negative |= old[node] < 0;
        }
        if (is_negative && !was_negative)
            return true;
    }
    return false;
}

/* A negative solution is blamed on the scheme only if no positive one is found. */
static bool solve_nonlinear(PopPhaseSolver *solver)
{
    bool is_found = newton(solver, false, false);
    if (is_found && !has_turned_negative(solver))
        return true;
    copy_states(solver, solver->first_found, true);
    if (newton(solver, true, false) || newton(solver, true, true))
        return true;
    copy_states(solver, solver->first_found, false);
    return is_found;
}

double pop_phase_solve(PopPhaseSolver *solver, double time)
{
    const PopMeshPhase *phase = solver->phase;
    for (size_t k = 0; k < phase->stencil.size; k++)
        solver->states[k] =
            pop_field_of(solver->fields, phase->stage->level, phase->stencil.states[k]);
    solver->time = time;
    bool is_solved = true;
    if (phase->kind == POP_PHASE_EXPLICIT) {
        pop_sweep_to(solver->sweeper, solver->states);
    } else if (phase->kind == POP_PHASE_LINEAR) {
        pin(solver);
        is_solved = evaluate(solver) && solve_linearised(solver);
        copy_states(solver, solver->correction, false);
    } else {
        is_solved = solve_nonlinear(solver);
    }
    pin(solver);
    if (!is_solved)
        return (double)NAN;
    return solver->system ? pop_system_accuracy(solver->system) : 0;
}
