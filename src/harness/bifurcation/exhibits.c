/* Branches and their special points as words, a table and plots. */
#include "harness/bifurcation/branches.h"

#include "analysis/continuation/normal_form.h"
#include "base/number.h"

#include <math.h>

enum {
    MOST_DRAWN_STATES = 3,
    MOST_TABULATED_STATES = 6,
    MOST_DRAWN_PHASES = 32,
    MOST_LABELLED_PERIODS = 7,
    LONGEST_MARKED = 8
};

const char *pop_special_text(const PopBranches *branches, const PopSpecial *special)
{
    PopArena *arena = branches->family->arena;
    const char *kind = pop_criticality(special, pop_normal_form(branches->family, special));
    size_t period = special->before->period;
    return pop_format(arena, "a %s%s%s%s", kind ? kind : "", kind ? " " : "",
                      pop_kind_name(special->kinds),
                      period > 1 ? pop_format(arena, " of the %zu-cycle", period) : "");
}

const char *pop_branch_point_text(PopFamily *family, const PopBranchPoint *point)
{
    size_t n = family->plan->layout.states;
    double *states = POP_NEW(family->arena, double, n);
    pop_family_states(family, point->z, pop_branch_point_parameter(point), states);
    PopText text = {.arena = family->arena};
    pop_text_format(&text, "%s = %s", family->plan->parameter->name,
                    pop_number_rounded(pop_branch_point_parameter(point), 5).text);
    for (size_t i = 0; i < n && i < MOST_DRAWN_STATES; i++)
        pop_text_format(&text, "%s %s = %s", i == 0 ? ":" : ",",
                        pop_state_name(family->plan->model, i),
                        pop_number_rounded(states[i], 4).text);
    return pop_text_string(&text);
}

static const char *change_text(const PopSpecial *special)
{
    const PopBranchPoint *sides[] = {special->before, special->after};
    if (special->doubt || (sides[0]->growing > 0) == (sides[1]->growing > 0))
        return special->doubt || sides[0]->growing == 0 ? NULL : "neither side";
    if (special->turns)
        return "one sheet";
    bool is_first_stable = sides[0]->growing == 0;
    return is_first_stable == pop_branch_point_rises(sides[0]) ? "below" : "above";
}

void pop_show_specials(const PopBranches *branches, const char *caption, PopEvidence *evidence)
{
    PopFamily *family = branches->family;
    size_t n = family->plan->layout.states;
    size_t shown = n < MOST_TABULATED_STATES ? n : MOST_TABULATED_STATES;
    if (branches->special_count == 0) {
        pop_evidence_note(evidence, pop_format(family->arena, "%s: none.", caption));
        return;
    }
    PopColumn columns[MOST_TABULATED_STATES + 7] = {
        {"Kind", POP_COLUMN_TEXT}, {family->plan->parameter->name, POP_COLUMN_VALUE}};
    size_t count = 2;
    for (size_t i = 0; i < shown; i++)
        columns[count++] = (PopColumn){pop_state_name(family->plan->model, i), POP_COLUMN_VALUE};
    columns[count++] = (PopColumn){"Frequency", POP_COLUMN_VALUE};
    columns[count++] = (PopColumn){"Coefficient", POP_COLUMN_VALUE};
    columns[count++] = (PopColumn){"Stable", POP_COLUMN_TEXT};
    columns[count++] = (PopColumn){"Period", POP_COLUMN_COUNT};
    PopTable *table =
        pop_evidence_table(evidence, caption, columns, count - !family->plan->is_step);
    double *states = POP_NEW(family->arena, double, n);
    for (size_t k = 0; k < branches->special_count; k++) {
        const PopSpecial *special = &branches->specials[k];
        PopCoefficient coefficient = special->doubt ? (PopCoefficient){.value = (double)NAN}
                                                    : pop_normal_form(family, special);
        const char *kind = special->doubt ? NULL : pop_criticality(special, coefficient);
        const char *name = special->doubt ? "undecided" : pop_kind_name(special->kinds);
        PopCell cells[MOST_TABULATED_STATES + 7] = {
            {.text = kind ? pop_format(family->arena, "%s, %s", name, kind) : name},
            {.number = pop_special_parameter(special)}};
        pop_special_states(family, special, states);
        for (size_t i = 0; i < shown; i++)
            cells[2 + i].number = states[i];
        bool has_frequency = !special->doubt && special->kinds & (POP_HOPF | POP_NEIMARK_SACKER);
        cells[2 + shown].number =
            has_frequency ? pop_special_frequency(family, special) : (double)NAN;
        cells[3 + shown].number =
            fabs(coefficient.value) <= coefficient.error ? 0 : coefficient.value;
        cells[4 + shown].text = change_text(special);
        cells[5 + shown].number = (double)special->before->period;
        pop_table_add_row(evidence, table, cells);
    }
    for (const PopSpecial *special = branches->specials;
         special < branches->specials + branches->special_count; special++)
        if (special->doubt)
            pop_evidence_note(evidence,
                              pop_format(family->arena, "Undecided: %s.",
                                         pop_near_value(branches, pop_special_parameter(special),
                                                        special->doubt)));
}

typedef struct {
    PopFamily *family;
    PopEvidence *evidence;
    PopPlot *plot;
    size_t state;
    double *states;
    /* The periods that are in the key. */
    size_t *periods, period_count;
} Painter;

static double height(const Painter *painter, const double *z, size_t size, size_t phase)
{
    pop_family_states(painter->family, z + phase * painter->family->count, z[size - 1],
                      painter->states);
    return painter->states[painter->state];
}

static size_t colour_of(Painter *painter, size_t period)
{
    for (size_t k = 0; k < painter->period_count; k++)
        if (painter->periods[k] == period)
            return k;
    *POP_APPEND(painter->family->arena, painter->periods, painter->period_count) = period;
    return painter->period_count - 1;
}

/* Each period enters the key by a solid line if it has one. */
static void label_periods(const Painter *painter)
{
    for (size_t k = 0; k < painter->period_count && k < MOST_LABELLED_PERIODS; k++) {
        PopSeries *best = NULL;
        for (size_t at = 0; at < painter->plot->series_count; at++) {
            PopSeries *series = painter->plot->series[at];
            if (series->colour == k && series->point_count > 1 &&
                (!best || series->style < best->style))
                best = series;
        }
        if (best)
            best->label = pop_format(painter->evidence->arena, "period %zu", painter->periods[k]);
    }
}

/* An arc belongs to both series where its ends differ, and is too short to tell. */
static void draw_leg(Painter *painter, const PopLeg *leg)
{
    size_t period = leg->points[0]->period;
    size_t colour = colour_of(painter, period);
    for (size_t phase = 0; phase < period && phase < MOST_DRAWN_PHASES; phase++) {
        PopSeries *series[] = {
            pop_plot_add_series(painter->evidence, painter->plot, NULL, POP_STYLE_LINE, colour),
            pop_plot_add_series(painter->evidence, painter->plot, NULL, POP_STYLE_DASHED, colour)};
        for (size_t k = 0; k < leg->point_count; k++) {
            const PopBranchPoint *point = leg->points[k];
            bool is_unstable = point->growing > 0;
            bool was_unstable = leg->points[k - (k > 0)]->growing > 0;
            double value = pop_branch_point_parameter(point);
            double y = height(painter, point->z, point->size, phase);
            pop_series_add(painter->evidence, series[is_unstable], value, y);
            if (was_unstable != is_unstable) {
                pop_series_add(painter->evidence, series[was_unstable], value, y);
                pop_series_add(painter->evidence, series[was_unstable], value, (double)NAN);
            }
        }
    }
}

static void mark_specials(const Painter *painter, const PopBranches *branches)
{
    for (unsigned kind = POP_FOLD, colour = 1; kind < POP_ANY_KIND; kind *= 2, colour++) {
        PopSeries *marks = NULL;
        for (size_t k = 0; k < branches->special_count; k++) {
            const PopSpecial *special = &branches->specials[k];
            if (special->doubt || special->kinds != kind ||
                special->before->period > LONGEST_MARKED)
                continue;
            marks = marks
                        ? marks
                        : pop_plot_add_series(painter->evidence, painter->plot, pop_kind_name(kind),
                                              POP_STYLE_MARK, kind == POP_FLIP ? 6 : colour);
            pop_series_add(painter->evidence, marks, pop_special_parameter(special),
                           height(painter, special->z, special->before->size, 0));
        }
    }
}

void pop_draw_branches(const PopBranches *branches, const char *caption, PopEvidence *evidence)
{
    PopFamily *family = branches->family;
    size_t n = family->plan->layout.states;
    for (size_t i = 0; i < n && i < MOST_DRAWN_STATES; i++) {
        Painter painter = {
            .family = family,
            .evidence = evidence,
            .plot = pop_evidence_plot(
                evidence, pop_format(family->arena, "%s; dashed where unstable", caption),
                family->plan->parameter->name, pop_state_name(family->plan->model, i)),
            .state = i,
            .states = POP_NEW(family->arena, double, n)};
        painter.plot->log_x = family->low > 0 && family->high > 500 * family->low;
        for (size_t k = 0; k < branches->leg_count; k++)
            draw_leg(&painter, &branches->legs[k]);
        if (family->plan->is_step)
            label_periods(&painter);
        mark_specials(&painter, branches);
    }
}
