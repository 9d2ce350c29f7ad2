/* A `near` point enters a proof as a ball that holds exactly one equilibrium. */
#include "harness/proof/reading.h"

#include "base/number.h"
#include "base/text.h"
#include "expr/algebra.h"
#include "expr/walk.h"
#include "proof/krawczyk.h"

/* A coordinate that is exactly 0 is left out, together with an equation that then vanishes. */
static bool certify(PopSetting *setting, const PopPoint *point)
{
    PopProver *prover = setting->prover;
    size_t n = setting->model->state_count;
    const PopExpr *rates = pop_program_roots(prover->arena, setting->bench->rest->program);
    arb_srcptr ball = pop_case_slot(setting->one, point->coordinates[0]);
    PopExpr *equations = POP_NEW(prover->arena, PopExpr, 3 * n);
    PopExpr *unknowns = equations + n;
    PopExpr *values = unknowns + n;
    size_t size = 0;
    for (size_t i = 0; i < n; i++) {
        equations[i] = pop_exactly(setting, rates[i]);
        values[i] = arb_is_zero(ball + i) ? pop_integer(setting->graph, 0)
                                          : setting->model->states[i].variable;
        unknowns[size] = values[i];
        size += !arb_is_zero(ball + i);
    }
    pop_substitute(setting->graph, equations, n,
                   pop_model_states(setting->model, setting->graph, 0), values, n);
    PopWorld *world = pop_world_within(setting->world);
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        world->takes_as_defined = true;
        if (size == n || !pop_poly_is_zero(pop_convert(world, equations[i]).top))
            equations[count++] = equations[i];
    }
    PopEnclosure *enclosure =
        count == size ? pop_enclosure_new(setting->world, equations, count, unknowns, size) : NULL;
    for (size_t i = 0, side = 0; i < n && enclosure; i++)
        if (!arb_is_zero(ball + i))
            arb_set(enclosure->box + side++, ball + i);
    if (!enclosure || (size > 0 && !pop_box_holds_one_zero(prover->arena, enclosure,
                                                           4 * setting->one->precision)))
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
