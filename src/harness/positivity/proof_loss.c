#include "harness/positivity/proof_loss.h"

#include "base/text.h"
#include "expr/algebra.h"

void pop_note_lost_bound(const PopBounds *bounds, PopBound bound, const char *cause)
{
    const PopSetting *setting = bounds->setting;
    if (setting->prover->obstacle.clause ||
        (pop_bound_is_sign(bound) && bound.signs == POP_POSITIVE))
        return;
    pop_note_obstacle(
        setting->prover,
        pop_format(setting->prover->arena, "%s may be lost, since %s",
                   pop_brief_text(setting, pop_has_signs(setting->graph, bound.gap, bound.signs),
                                  "a bound"),
                   cause));
}
