#include "analysis/attractor/section.h"

#include <float.h>
#include <math.h>

enum { MOST_RETURNS = 1024, MOST_ITERATIONS = 60 };

PopSection pop_section_new(PopArena *arena, PopIntegration *run)
{
    size_t n = run->field->size;
    return (PopSection){.run = run,
                        .state = SIZE_MAX,
                        .returns = pop_tail_new(arena, n + 2, MOST_RETURNS),
                        .row = POP_NEW(arena, double, 2 * n + 2)};
}

void pop_section_choose(PopSection *section, size_t state, double level)
{
    section->state = state;
    section->level = level;
    section->returns.count = 0;
    section->last_return = (double)NAN;
}

/* Newton's method, kept within the step. It leaves the states and the slope in the row. */
static double find_crossing(PopSection *section, double below)
{
    PopIntegration *run = section->run;
    size_t n = run->field->size;
    double *rates = section->row + n + 2;
    double ends[] = {run->from, run->time};
    double share = (section->level - below) / (run->y[section->state] - below);
    double time = ends[0] + share * (ends[1] - ends[0]);
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        pop_integration_within(run, time, section->row);
        pop_field_rates(run->field, time, section->row, rates);
        double gap = section->row[section->state] - section->level;
        double move = -gap / rates[section->state];
        section->row[n + 1] = rates[section->state];
        if (run->is_jump || fabs(move) <= 1e-12 * (run->time - run->from) + 2 * DBL_EPSILON * time)
            break;
        ends[gap > 0] = time;
        time =
            time + move > ends[0] && time + move < ends[1] ? time + move : (ends[0] + ends[1]) / 2;
    }
    return time;
}

void pop_section_observe(PopSection *section, const double *before)
{
    size_t state = section->state;
    if (state == SIZE_MAX || !(before[state] < section->level) ||
        section->run->y[state] < section->level)
        return;
    double time = find_crossing(section, before[state]);
    section->row[section->run->field->size] = time - section->last_return;
    if (!isnan(section->last_return))
        pop_tail_add(&section->returns, time, section->row);
    section->last_return = time;
}
