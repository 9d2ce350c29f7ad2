#include "claim/proof/rule.h"

PopExpr pop_value_from_case(const PopQuestion *question)
{
    PopSetting *setting = question->setting;
    const PopCall *call = question->probe->call;
    arb_srcptr value = pop_case_slot(setting->one, call->value);
    if (call->function->result == POP_GIVES_TRUTH)
        return pop_ball_truth(value) == pop_truth(question->is_true)
                   ? pop_integer(setting->graph, 1)
                   : NULL;
    if (!arb_is_finite(value))
        return NULL;
    pop_declare_constant(setting, question->known, call->value, value);
    return pop_named(setting->graph, call->text, call->value, NULL, 0);
}
