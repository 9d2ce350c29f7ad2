#include "claim/matches.h"

#include "base/number.h"
#include "eval/ball_machine.h"
#include "expr/print.h"

#include <math.h>

enum { LONGEST_CONDITION = 60, MOST_SHOWN_COORDINATES = 8 };

bool pop_is_about_rest(PopExpr condition)
{
    return (condition->uses & ~(POP_USES(POP_STATE) | POP_USES(POP_INPUT) | POP_USES_SWITCH)) == 0;
}

const char *pop_condition_text(PopArena *arena, PopExpr condition)
{
    return condition->printed_size <= LONGEST_CONDITION ? pop_expr_text(arena, condition, false)
                                                        : "the condition";
}

PopTruth pop_meets_condition(const PopCase *one, PopExpr condition, arb_srcptr state)
{
    if (!condition || !state)
        return condition ? POP_UNSURE : POP_YES;
    const PopLayout *layout = &one->setup->layout;
    size_t count = pop_slot_count(layout);
    arb_ptr slots = pop_balls_new(one->arena, count + 1);
    _arb_vec_set(slots, one->slots, (slong)count);
    _arb_vec_set(slots + pop_state_slot(layout, 0, 0), state, (slong)layout->states);
    pop_ball_of(slots + count, condition, layout, slots,
                &(PopArithmetic){.precision = one->precision, .rejects_poles = true});
    return pop_ball_is_undefined(slots + count) ? POP_NO : pop_ball_truth(slots + count);
}

static void place_point(PopCase *one, const PopPoint *point, arb_srcptr at)
{
    for (size_t i = 0; i < one->setup->layout.states; i++) {
        arb_set(pop_case_slot(one, point->coordinates[i]), at + i);
        pop_case_publish(one, point->coordinates[i]);
    }
}

static bool is_single(const PopMatches *matches)
{
    return matches->are_all && matches->count == 1;
}

static const char *why_not_single(PopArena *arena, const PopMatches *matches)
{
    const char *name = matches->point->name;
    if (!matches->are_all)
        return pop_format(arena, "the point %s is not settled: %s", name, matches->text);
    const char *condition = pop_condition_text(arena, matches->point->condition);
    return matches->count == 0
               ? pop_format(arena, "there is no point %s, since no equilibrium meets %s", name,
                            condition)
               : pop_format(arena, "%s is not one point, since %zu equilibria meet %s", name,
                            matches->count, condition);
}

void pop_bind_matches(PopCase *one, const PopPoint *point)
{
    PopMatches *matches = POP_NEW(one->arena, PopMatches, 1);
    *matches = (PopMatches){.point = point, .is_final = true, .next = one->matches};
    const PopProbe *finder = pop_finder_of(one->setup, point);
    if (finder->refusal)
        matches->text = finder->refusal;
    else
        finder->method->find(finder, one, matches);
    one->matches = matches;
    if (is_single(matches))
        place_point(one, point, matches->items[0]);
    else
        one->missing_point = why_not_single(one->arena, matches);
    one->has_tie |= is_single(matches) && !matches->are_certified;
}

PopMatches *pop_matches_of(const PopCase *one, const PopPoint *point)
{
    PopMatches *matches = one->matches;
    while (matches && matches->point != point)
        matches = matches->next;
    return matches;
}

PopCase *pop_case_at_match(const PopCase *one, const PopMatches *matches, size_t index)
{
    const PopSetup *setup = one->setup;
    size_t count = pop_slot_count(&setup->layout);
    PopCase *own = POP_COPY(one->arena, PopCase, one, 1);
    own->slots = pop_balls_new(one->arena, count);
    _arb_vec_set(own->slots, one->slots, (slong)count);
    own->inputs =
        POP_COPY(one->arena, double, one->inputs - pop_input_slot(0), count) + pop_input_slot(0);
    own->answers = POP_NEW(one->arena, PopAnswer, setup->scenario->claim->call_count);
    own->missing_point = NULL;
    PopMatches alone = *matches;
    alone.items += index;
    alone.count = 1;
    alone.are_all = true;
    alone.next = one->matches;
    own->matches = POP_COPY(one->arena, PopMatches, &alone, 1);
    place_point(own, matches->point, alone.items[0]);
    return own;
}

void pop_note_ambiguity(const PopCase *one, const PopCase *other, PopExpr input, double value)
{
    for (const PopMatches *found = other->matches; found; found = found->next) {
        PopMatches *own = pop_matches_of(one, found->point);
        if (own && !own->ambiguity && found->are_all && found->count > 1)
            own->ambiguity = pop_format(one->arena,
                                        "at %s = %s, %s; narrow the condition or the range, or "
                                        "pick one branch with 'near'",
                                        input->name, pop_number_rounded(value, 6).text,
                                        why_not_single(one->arena, found));
        if (own && !own->ambiguity && !found->are_all && found->count > 0)
            own->ambiguity =
                pop_format(one->arena, "at %s = %s, %s", input->name,
                           pop_number_rounded(value, 6).text, why_not_single(one->arena, found));
    }
}

static const char *coordinates_text(const PopCase *one, arb_srcptr at)
{
    PopText text = {.arena = one->arena};
    for (size_t i = 0; i < one->setup->layout.states && i <= MOST_SHOWN_COORDINATES; i++) {
        pop_text_separate(&text, ", ");
        pop_text_add(&text, i < MOST_SHOWN_COORDINATES
                                ? pop_number_rounded(pop_ball_shown(at + i), 6).text
                                : "...");
    }
    return pop_text_string(&text);
}

static PopTruth truth_in(const PopProbe *probe, const PopCase *one)
{
    return pop_ball_truth(pop_case_slot(one, probe->call->value));
}

static double margin_in(const PopProbe *probe, const PopCase *one)
{
    return one->inputs[probe->call->margin->variable.index];
}

/* The match that is false, or else unsure, or else nearest to false, speaks for all. */
static void answer_for_each(const PopProbe *probe, PopCase *one, const PopMatches *matches)
{
    const PopCase *worst = NULL;
    size_t place = 0;
    for (size_t k = 0; k < matches->count && !(worst && truth_in(probe, worst) == POP_NO); k++) {
        PopCase *own = pop_case_at_match(one, matches, k);
        probe->method->answer(probe, own);
        PopTruth truth = truth_in(probe, own);
        if (!worst || truth == POP_NO ||
            (truth_in(probe, worst) == POP_YES &&
             (truth == POP_UNSURE || margin_in(probe, own) < margin_in(probe, worst)))) {
            worst = own;
            place = k;
        }
    }
    PopTruth truth = worst ? truth_in(probe, worst) : POP_UNSURE;
    if (!worst || (truth != POP_NO && !matches->are_all)) {
        pop_answer_note(probe, one, why_not_single(one->arena, matches));
        pop_answer_of(probe, one)->is_final = matches->is_final;
        if (matches->are_all)
            pop_answer_truth(probe, one, POP_NO, (double)NAN);
        return;
    }
    pop_answer_truth(probe, one, truth, margin_in(probe, worst));
    PopAnswer *answer = pop_answer_of(probe, one);
    *answer = *pop_answer_of(probe, worst);
    answer->note = NULL;
    pop_answer_note(
        probe, one,
        pop_format(one->arena, "%s stands for %s%zu equilibri%s, and this is the one at (%s)",
                   matches->point->name, matches->are_all ? "" : "at least ", matches->count,
                   matches->count == 1 ? "um" : "a", coordinates_text(one, matches->items[place])));
    pop_answer_note(probe, one, pop_answer_of(probe, worst)->note);
}

/* The call follows the point as a parameter moves, so the case's own matches do not matter. */
static void answer_along_branch(const PopProbe *probe, PopCase *one, PopMatches *matches)
{
    matches->ambiguity = NULL;
    probe->method->answer(probe, one);
    if (!matches->ambiguity)
        return;
    for (const PopExpr *result = (const PopExpr[]){probe->call->value, probe->call->exists, NULL};
         *result; result++) {
        arb_zero_pm_inf(pop_case_slot(one, *result));
        one->inputs[(*result)->variable.index] = (double)NAN;
    }
    *pop_answer_of(probe, one) = (PopAnswer){0};
    pop_answer_give_up(probe, one, matches->ambiguity);
}

void pop_answer_at_matches(const PopProbe *probe, PopCase *one)
{
    PopMatches *matches = pop_matches_of(one, probe->call->point);
    bool is_truth = probe->call->function->result == POP_GIVES_TRUTH;
    if (probe->call->parameter && !is_truth) {
        answer_along_branch(probe, one, matches);
    } else if (is_single(matches) || probe->method->find) {
        probe->method->answer(probe, one);
    } else if (is_truth) {
        answer_for_each(probe, one, matches);
    } else {
        pop_answer_note(probe, one, why_not_single(one->arena, matches));
        pop_answer_of(probe, one)->is_final = matches->is_final;
    }
}
