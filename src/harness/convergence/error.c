/* error: the largest error of any state at `until`. */
#include "harness/convergence/checks.h"

#include "harness/solution/exhibits.h"
#include "harness/solution/exhibits_space.h"
#include "harness/solution/samples_space.h"
#include "harness/solution/snapshot.h"

#include <float.h>
#include <math.h>

static void answer_error(const PopProbe *probe, PopCase *one)
{
    arb_srcptr until = one->slots + pop_input_slot(POP_UNTIL);
    const PopSolution *solution = probe->call->solution;
    size_t n = one->setup->layout.states;
    PopSnapshot computed = pop_answer_snapshot(probe, one, &probe->recipe, until);
    PopSnapshot wanted = {.is_sharp = true};
    if (computed.trouble)
        return;
    if (solution) {
        arb_set(one->slots, until);
        wanted.y = pop_case_values(one, solution->values, n);
        arb_zero(one->slots);
    } else {
        wanted = pop_answer_snapshot(probe, one, probe->plan, until);
    }
    pop_answer_of(probe, one)->is_sharp = computed.is_sharp && wanted.is_sharp;
    pop_answer_of(probe, one)->is_final = wanted.trouble && wanted.is_final;
    pop_answer_number(probe, one, pop_largest_gap(one, computed.y, wanted.y));
}

static void answer_on_mesh(const PopProbe *probe, PopCase *one)
{
    const PopSolution *solution = probe->call->solution;
    const PopLayout *layout = &one->setup->layout;
    const PopProgram *closed_form =
        solution ? pop_program_new(one->arena, layout, solution->values, layout->states) : NULL;
    PopFields fields = {.mesh = pop_mesh_of(one->setup->model, one->inputs), .inputs = one->inputs};
    double until = one->inputs[POP_UNTIL];
    PopMeshQuery query = pop_every_node(one);
    size_t size = query.output_count * query.place_count;
    const PopEstimate *computed = pop_sample_mesh(probe, one, &probe->on_mesh, until, query);
    const PopEstimate *wanted =
        computed && !closed_form
            ? pop_sample_mesh(probe, one, &(PopMeshRecipe){.lines = probe->on_mesh.lines}, until,
                              query)
            : NULL;
    double *exact = POP_NEW(one->arena, double, size);
    if (!computed ||
        (closed_form ? !pop_mesh_fill(one->setup->model, closed_form, &fields, until, exact)
                     : !wanted))
        return;
    PopInterval error = {0, 0};
    for (size_t at = 0; at < size; at++) {
        PopEstimate truth =
            wanted ? wanted[at] : (PopEstimate){exact[at], 8 * DBL_EPSILON * fabs(exact[at])};
        pop_widen_gap(&error, computed[at].value - truth.value, computed[at].error + truth.error);
    }
    pop_answer_estimate(probe, one, isinf(error.high) ? 0 : (error.low + error.high) / 2,
                        (error.high - error.low) / 2);
}

const PopCheckMethod POP_CHECK_ERROR = {.prepare = pop_prepare_snapshots,
                                        .answer = answer_error,
                                        .explain = pop_explain_run,
                                        .samples_with_steps = 64,
                                        .samples_without = 64,
                                        .is_read_off_run = true,
                                        .shows = POP_SHOWS_RUN};
const PopCheckMethod POP_MESH_ERROR = {.prepare = pop_prepare_mesh_samples,
                                       .answer = answer_on_mesh,
                                       .explain = pop_explain_mesh_run,
                                       .samples_with_steps = 12,
                                       .samples_without = 12,
                                       .is_read_off_run = true,
                                       .shows = POP_SHOWS_RUN};
