/* The option --vary. */
#include "cli/cli.h"

#include "eval/machine.h"

#include <math.h>
#include <string.h>

static PopStatus read_end(Invocation *call, const PopSubject *subject, const char *name,
                          const char *text, PopAssignment *end)
{
    POP_TRY(pop_read_assignment(subject->reader, "--vary",
                                pop_format(call->arena, "%s=%s", name, text), end, &call->error));
    if (end->value->uses & POP_USES(POP_INPUT) || end->target.input_count == 0)
        return POP_FAIL(&call->error, POP_BAD_INPUT,
                        "--vary needs a parameter of the model and plain numbers, not '%s=%s'",
                        name, text);
    if (end->written != end->value)
        return POP_FAIL(&call->error, POP_BAD_INPUT,
                        "a mesh has a whole number of cells, so vary cells and not %s", name);
    return POP_OK;
}

PopStatus add_varied(Invocation *call, const PopSubject *subject, const char *text,
                     bool needs_count, size_t most, PopClaim *query, Grid *grid)
{
    const char *equals = strchr(text, '=');
    Words parts = split_list(call->arena, equals ? equals + 1 : "", ':');
    if (parts.count != 3 && (needs_count || parts.count != 2))
        return POP_FAIL(&call->error, POP_BAD_INPUT,
                        "--vary takes NAME=FROM:TO%s, as in beta=30:150%s, not '%s'",
                        needs_count ? ":COUNT" : "", needs_count ? ":25" : "", text);
    const char *name = pop_substring(call->arena, text, (size_t)(equals - text));
    PopAssignment ends[2];
    double values[2];
    for (size_t i = 0; i < 2; i++) {
        POP_TRY(read_end(call, subject, name, parts.items[i], &ends[i]));
        values[i] = pop_value_of(ends[i].value, &(PopLayout){0}, &(PopFrame){.lanes = 1});
        if (!isfinite(values[i]))
            return POP_FAIL(&call->error, POP_BAD_INPUT,
                            "the ends of --vary must be finite, not '%s'", parts.items[i]);
    }
    *grid = (Grid){values[0], values[1], 0};
    if (parts.count == 3)
        POP_TRY(parse_count(call, "the count of --vary", parts.items[2], needs_count ? 1 : 2, most,
                            &grid->count));
    for (size_t i = 0; i < query->axis_count + subject->setting_count; i++) {
        const PopTarget *other = i < query->axis_count
                                     ? &query->axes[i].target
                                     : &subject->settings[i - query->axis_count].target;
        if (pop_same(other->name, ends[0].target.name))
            return POP_FAIL(&call->error, POP_BAD_INPUT, "'%s' is given a value twice",
                            other->name);
    }
    bool falls = grid->from > grid->to;
    PopExpr sorted[] = {ends[falls].value, ends[!falls].value};
    *POP_APPEND(call->arena, query->axes, query->axis_count) =
        (PopAxis){.target = ends[0].target,
                  .is_interval = true,
                  .values = POP_COPY(call->arena, PopExpr, sorted, 2),
                  .value_count = 2,
                  .place = ends[0].place};
    return POP_OK;
}
