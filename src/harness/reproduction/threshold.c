/* The range is stretched over the whole line, scanned in steps that widen, and each change of sign
 * of log R is closed in by the Illinois method (Dowell and Jarratt 1971). */
#include "harness/reproduction/threshold.h"

#include "eval/ball_machine.h"
#include "expr/walk.h"

#include <math.h>

enum { MOST_ITERATIONS = 200, EDGE_HALVINGS = 24 };

typedef struct {
    const PopSplitting *splitting;
    const PopCase *one;
    PopExpr parameter;
    /* The inputs that are defined by it, in order. */
    size_t *followers;
    size_t follower_count;
    arb_srcptr ends;
    arb_ptr scale;
    const char *first_trouble;
} Search;

/* `excess` is log R; `sign` is that of R - 1, or 0 if that cannot be told. */
typedef struct {
    arb_ptr place, excess;
    bool is_valid;
    int sign;
} Sample;

PopRange pop_threshold_range(PopGraph *graph, const PopModel *model, PopExpr parameter,
                             bool is_negative)
{
    const PopInput *input = &model->inputs[parameter->variable.index];
    if (input->range || pop_is_plain_parameter(input))
        return pop_parameter_range(graph, input);
    PopExpr infinity = pop_unary(graph, POP_INFINITY, NULL);
    return (PopRange){.low =
                          is_negative ? pop_unary(graph, POP_NEG, infinity) : pop_integer(graph, 0),
                      .high = infinity};
}

static void find_followers(Search *search)
{
    const PopSetup *setup = search->one->setup;
    const PopScenario *scenario = setup->scenario;
    for (size_t k = 0; k < setup->layout.inputs; k++) {
        size_t input = scenario->order[k];
        PopExpr definition = scenario->definitions[input];
        if (!definition || scenario->axes[input] || setup->model->inputs[input].point)
            continue;
        bool follows = pop_contains(definition, search->parameter);
        for (size_t j = 0; j < search->follower_count && !follows; j++)
            follows = pop_contains(definition, setup->model->inputs[search->followers[j]].variable);
        if (follows)
            *POP_APPEND(search->one->arena, search->followers, search->follower_count) = input;
    }
}

static void unstretch(const Search *search, const arb_t place, arb_t value)
{
    slong precision = search->one->precision;
    bool has_low = arb_is_finite(search->ends);
    bool has_high = arb_is_finite(search->ends + 1);
    if (!has_low && !has_high) {
        arb_sinh(value, place, precision);
        arb_mul(value, value, search->scale, precision);
        return;
    }
    arb_exp(value, place, precision);
    if (has_low && has_high) {
        arb_add_si(value, value, 1, precision);
        arb_inv(value, value, precision);
    }
    arb_mul(value, value, search->scale, precision);
    arb_add(value, value, search->ends + !has_low, precision);
}

static PopGeneration generation_at(const Search *search, const PopCase *one, const arb_t place)
{
    const PopLayout *layout = &one->setup->layout;
    arb_ptr slots = pop_balls_new(one->arena, pop_slot_count(layout));
    _arb_vec_set(slots, one->slots, (slong)pop_slot_count(layout));
    unstretch(search, place, slots + pop_input_slot(search->parameter->variable.index));
    for (size_t k = 0; k < search->follower_count; k++)
        pop_ball_of(slots + pop_input_slot(search->followers[k]),
                    one->setup->scenario->definitions[search->followers[k]], layout, slots,
                    &(PopArithmetic){.precision = one->precision});
    return pop_generation(search->splitting, one, slots);
}

static Sample sample_at(Search *search, const arb_t place)
{
    PopCase brief = *search->one;
    brief.arena = pop_arena_new();
    arb_ptr balls = pop_balls_new(search->one->arena, 2);
    Sample sample = {.place = balls, .excess = balls + 1};
    arb_get_mid_arb(sample.place, place);
    PopGeneration generation = generation_at(search, &brief, sample.place);
    sample.is_valid = !generation.trouble && arb_is_finite(generation.radius);
    if (generation.trouble && !search->first_trouble)
        search->first_trouble = pop_format(search->one->arena, "%s", generation.trouble);
    if (sample.is_valid) {
        arb_sub_si(sample.excess, generation.radius, 1, brief.precision);
        sample.sign = arb_is_positive(sample.excess) - arb_is_negative(sample.excess);
        arb_log(sample.excess, generation.radius, brief.precision);
    }
    pop_arena_free(brief.arena);
    return sample;
}

static Sample halfway(Search *search, Sample a, Sample b)
{
    arb_ptr middle = pop_balls_new(search->one->arena, 1);
    arb_add(middle, a.place, b.place, search->one->precision);
    arb_mul_2exp_si(middle, middle, -1);
    return sample_at(search, middle);
}

static Sample close_in(Search *search, Sample old, Sample last)
{
    slong precision = search->one->precision;
    arb_ptr work = pop_balls_new(search->one->arena, 3);
    arb_ptr weight = work + 2;
    arb_set(weight, old.excess);
    for (int k = 0; k < MOST_ITERATIONS && last.is_valid && last.sign != 0; k++) {
        arb_sub(work, last.place, old.place, precision);
        arb_sub(work + 1, last.excess, weight, precision);
        arb_div(work, work, work + 1, precision);
        arb_mul(work, work, last.excess, precision);
        if (arb_is_finite(work) && arf_cmpabs_2exp_si(arb_midref(work), 24 - precision) < 0)
            break;
        arb_sub(work, last.place, work, precision);
        Sample next = arb_is_finite(work) ? sample_at(search, work) : halfway(search, old, last);
        if (next.sign == last.sign) {
            arb_mul_2exp_si(weight, weight, -1);
        } else {
            old = last;
            arb_set(weight, old.excess);
        }
        last = next;
    }
    return last;
}

static void enclose(Search *search, Sample root, PopThresholds *found)
{
    const PopCase *one = search->one;
    const slong widths[] = {one->precision - 48, one->precision / 2, 48};
    arb_ptr ends = pop_balls_new(one->arena, 3);
    for (size_t k = 0; k < POP_COUNT(widths) && root.is_valid; k++) {
        arb_one(ends + 2);
        arb_mul_2exp_si(ends + 2, ends + 2, -widths[k]);
        arb_sub(ends, root.place, ends + 2, one->precision);
        arb_add(ends + 1, root.place, ends + 2, one->precision);
        if (sample_at(search, ends).sign * sample_at(search, ends + 1).sign >= 0)
            continue;
        arb_union(ends, ends, ends + 1, one->precision);
        PopGeneration generation = generation_at(search, one, ends);
        generation.is_sharp &= k == 0;
        *POP_APPEND(one->arena, found->crossings, found->count) = generation;
        found->trouble = generation.trouble ? generation.trouble : found->trouble;
        return;
    }
    found->trouble = pop_format(one->arena, "the value of %s at which the number is 1 is not found",
                                search->parameter->name);
}

/* The number may pass 1 shortly before an assumption fails. */
static void look_between(Search *search, Sample a, Sample b, PopThresholds *found)
{
    Sample inside = a.is_valid ? a : b;
    Sample other = a.is_valid ? b : a;
    for (int k = 0; k < EDGE_HALVINGS && inside.is_valid && !other.is_valid; k++) {
        Sample middle = halfway(search, inside, other);
        *(middle.is_valid && middle.sign == inside.sign ? &inside : &other) = middle;
    }
    if (inside.sign != 0 && other.is_valid && other.sign != inside.sign)
        enclose(search, close_in(search, inside, other), found);
}

static void stretch(Search *search)
{
    const PopCase *one = search->one;
    arb_srcptr value = pop_case_slot(one, search->parameter);
    PopRange range =
        pop_threshold_range(pop_graph_new(one->arena, one->setup->graph), one->setup->model,
                            search->parameter, arb_is_negative(value));
    search->ends = pop_case_values(one, (PopExpr[]){range.low, range.high}, 2);
    search->scale = pop_balls_new(one->arena, 1);
    bool has_low = arb_is_finite(search->ends);
    bool has_high = arb_is_finite(search->ends + 1);
    if (has_low && has_high) {
        arb_sub(search->scale, search->ends + 1, search->ends, one->precision);
        return;
    }
    double size = fabs(pop_ball_value(value) -
                       (has_low || has_high ? pop_ball_value(search->ends + !has_low) : 0));
    arb_set_d(search->scale, (has_high ? -1 : 1) * (size > 0 && isfinite(size) ? size : 1));
}

PopThresholds pop_find_thresholds(const PopSplitting *splitting, const PopCase *one,
                                  PopExpr parameter)
{
    /* None is 0, where a claim may well have put the threshold. */
    static const double places[] = {0.31, 0.9, 1.7, 2.9, 4.7, 7.7, 13, 23, 43, 83, 149};
    Search search = {.splitting = splitting, .one = one, .parameter = parameter};
    find_followers(&search);
    stretch(&search);
    PopThresholds found = {0};
    arb_ptr place = pop_balls_new(one->arena, 1);
    size_t half = POP_COUNT(places);
    Sample before = {0};
    size_t valid = 0;
    for (size_t k = 0; k < 2 * half; k++) {
        arb_set_d(place, k < half ? -places[half - 1 - k] : places[k - half]);
        Sample sample = sample_at(&search, place);
        valid += sample.is_valid;
        /* Far out, the number may be 1 to all digits. */
        if (sample.is_valid && sample.sign == 0)
            continue;
        if (before.place)
            look_between(&search, before, sample, &found);
        before = sample;
    }
    if (found.count > 0 || found.trouble)
        return found;
    found.trouble = valid > 0
                        ? pop_format(one->arena, "no value of %s is found at which the number is 1",
                                     parameter->name)
                    : pop_has_formula(splitting->model, splitting->point)
                        ? search.first_trouble
                        : pop_format(one->arena, "%s moves with %s; give the point by formula",
                                     splitting->point->name, parameter->name);
    return found;
}
