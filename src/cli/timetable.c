#include "cli/simulate.h"

#include "base/number.h"

#include <math.h>
#include <stdlib.h>

enum {
    DEFAULT_ROWS = 101,
    DEFAULT_ROWS_WITH_SPACE = 11,
    MOST_ROWS = 100000000,
    MOST_STEPS = 2000000000
};

static PopStatus list_times(Invocation *call, Timetable *table, const char *text)
{
    Words words = split_list(call->arena, text, ',');
    table->listed = POP_NEW(call->arena, double, words.count);
    table->count = words.count;
    for (size_t i = 0; i < words.count; i++) {
        char *end = NULL;
        double time = table->listed[i] = strtod(words.items[i], &end);
        if (end == words.items[i] || *end || !isfinite(time) || time < 0)
            return POP_FAIL(&call->error, POP_BAD_INPUT,
                            "--at takes times from 0 on, as in 1,2,5; '%s' is none",
                            words.items[i]);
        if (table->is_map && time != floor(time))
            return POP_FAIL(&call->error, POP_BAD_INPUT,
                            "a map has values at whole times only, not at %s", words.items[i]);
    }
    pop_sort_numbers(table->listed, words.count);
    table->last = table->listed[words.count - 1];
    return POP_OK;
}

PopStatus choose_times(Invocation *call, const PopCase *one, bool takes_steps, Timetable *table)
{
    table->is_map = one->setup->model->map != NULL;
    const char *at = option_value(call, OPTION_AT);
    const char *rows = option_value(call, OPTION_ROWS);
    table->last = one->inputs[POP_UNTIL];
    table->count = one->setup->model->space ? DEFAULT_ROWS_WITH_SPACE : DEFAULT_ROWS;
    if (at && rows)
        return POP_FAIL(&call->error, POP_BAD_INPUT, "give --at or --rows, not both");
    if (at)
        POP_TRY(list_times(call, table, at));
    if (rows)
        POP_TRY(parse_count(call, "--rows", rows, 2, MOST_ROWS, &table->count));
    if (!takes_steps)
        return POP_OK;
    double stride = pop_stride(one->setup->model, one->inputs);
    double rest = 0;
    double steps = pop_whole_steps(table->last, stride, &rest);
    if (steps > (at || rows ? MOST_STEPS : MOST_ROWS))
        return POP_FAIL(&call->error, POP_BAD_INPUT,
                        "the run would take %g steps; the limit is %d, or %d with --at or --rows",
                        steps, MOST_ROWS, MOST_STEPS);
    if (!at && !rows && !one->setup->model->space) {
        bool ends_short = rest > 0 && steps > 0 && !table->is_map;
        table->stride = stride;
        table->count = (size_t)fmax(steps, 1) + 1 + ends_short;
        table->last = steps > 0 && !table->is_map ? table->last : fmax(steps, 1) * stride;
    }
    return POP_OK;
}

double time_of(const Timetable *table, size_t row)
{
    if (table->listed)
        return table->listed[row];
    if (row + 1 == table->count)
        return table->is_map ? floor(table->last) : table->last;
    double time = table->stride > 0 ? (double)row * table->stride
                                    : table->last * (double)row / (double)(table->count - 1);
    if (table->is_map)
        return round(time);
    /* Three steps of 0.1 end at 0.3, and not at its neighbour among the doubles. */
    double rounded = pop_round_to_digits(time, 13);
    return fabs(rounded - time) <= 4e-16 * time ? rounded : time;
}
