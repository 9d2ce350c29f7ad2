#include "verdict/corners.h"

bool pop_axis_is_free(const PopTrial *trial, size_t axis)
{
    return trial->claim->axes[axis].is_interval && !trial->setup->scenario->pins[axis];
}

size_t pop_choices_on(const PopTrial *trial, size_t axis)
{
    return trial->setup->scenario->pins[axis] ? 1 : trial->claim->axes[axis].value_count;
}

double pop_corner_count(const PopTrial *trial)
{
    double count = 1;
    for (size_t a = 0; a < trial->claim->axis_count; a++)
        count *= (double)pop_choices_on(trial, a);
    return count;
}

double pop_listed_case_count(const PopTrial *trial)
{
    for (size_t a = 0; a < trial->claim->axis_count; a++)
        if (pop_axis_is_free(trial, a))
            return 0;
    return pop_corner_count(trial);
}

PopCoordinate pop_choose(const PopTrial *trial, size_t axis, size_t choice)
{
    double unit = ((double)choice + 0.5) / (double)pop_choices_on(trial, axis);
    return (PopCoordinate){.unit = pop_axis_is_free(trial, axis) ? (double)choice : unit};
}

PopCoordinate *pop_listed_case(PopArena *arena, const PopTrial *trial, size_t index)
{
    PopCoordinate *coordinates = POP_NEW(arena, PopCoordinate, trial->claim->axis_count);
    for (size_t a = trial->claim->axis_count; a-- > 0;) {
        size_t choices = pop_choices_on(trial, a);
        POP_INVARIANT(choices > 0);
        coordinates[a] = pop_choose(trial, a, index % choices);
        index /= choices;
    }
    return coordinates;
}
