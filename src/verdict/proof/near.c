/* A `near` point enters a proof as a ball that holds exactly one equilibrium. */
#include "claim/proof/reading.h"

#include "base/number.h"
#include "base/text.h"
#include "expr/algebra.h"
#include "expr/walk.h"
#include "proof/zeros/krawczyk.h"

static bool certify(PopSetting *setting, const PopPoint *point)
{
    PopProver *prover = setting->prover;
    size_t n = setting->model->state_count;
    arb_srcptr ball = pop_case_slot(setting->one, point->coordinates[0]);
    if (!pop_box_holds_zero(
            setting->world,
            pop_all_exactly(setting,
                            pop_program_roots(prover->arena, setting->bench->rest->program), n),
            pop_model_states(setting->model, setting->graph, 0), n, ball,
            4 * setting->one->precision))
        return false;
    PopText text = {.arena = prover->arena};
    for (size_t i = 0; i < n; i++) {
        pop_declare_constant(setting, setting->world, point->coordinates[i], ball + i);
        pop_text_separate(&text, ", ");
        pop_text_add(&text, pop_number_rounded(pop_ball_value(ball + i), 15).text);
    }
    pop_write_remark(prover, pop_format(prover->arena,
                                        "By Krawczyk's test, a small ball about (%s) holds exactly "
                                        "one zero of the rates, which is %s.",
                                        text.bytes, point->name));
    setting->means |= 1U << POP_BY_ENCLOSURE;
    return true;
}

bool pop_certify_near_points(PopSetting *setting)
{
    const PopBench *bench = setting->bench;
    if (bench->home && (!pop_is_single(setting) || bench->rest->quadrature_errors ||
                        bench->layout.states > POP_MOST_PROVED_STATES))
        return false;
    for (size_t k = 0; k < bench->layout.inputs; k++) {
        size_t input = bench->scenario->order[k];
        const PopPoint *point = bench->model->inputs[input].point;
        if (point && bench->scenario->needed[input] &&
            point->coordinates[0]->variable.index == input && !certify(setting, point))
            return false;
    }
    return true;
}
