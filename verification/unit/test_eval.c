/* The evaluators: lanes of doubles, their error bounds, balls and intervals. */
#include "random_expr.h"

#include "eval/ball_machine.h"

enum { TRIALS = 1000, LANES = 19, PRECISION = 256 };

static PopMachine *run_at(const Playground *ground, PopExpr expr, const Place *places, size_t lanes)
{
    PopFrame *frame = pop_frame_new(test_arena, &ground->layout, lanes);
    for (size_t lane = 0; lane < lanes; lane++)
        load_place(ground, &places[lane], frame, lane);
    PopMachine *machine =
        pop_machine_new(test_arena, pop_program_new(test_arena, &ground->layout, &expr, 1), frame);
    pop_machine_prepare(machine);
    pop_machine_run(machine);
    return machine;
}

static arb_ptr ball_at(const Playground *ground, PopExpr expr, const Place *place, double radius)
{
    arb_ptr ball = pop_balls_new(test_arena, 1);
    pop_ball_of(ball, expr, &ground->layout, place_in_balls(ground, place, radius),
                &(PopArithmetic){.precision = PRECISION});
    return ball;
}

static Place moved(Place place, double radius)
{
    for (size_t i = 0; i < VARIABLE_COUNT; i++)
        place.values[i] += random_below(2) == 0 ? radius : -radius;
    return place;
}

/* The sign and the payload of a NaN mean nothing. */
static bool have_same_bits(double a, double b)
{
    return isnan(a) ? isnan(b) : a == b && !signbit(a) == !signbit(b);
}

START_TEST(a_lane_gives_the_same_bits_as_a_run_of_its_own)
{
    Playground ground = new_playground();
    for (int trial = 0; trial < TRIALS / 2; trial++) {
        PopExpr expr = random_expr(&ground, WILD, 4);
        Place places[LANES] = {{{0}}, {{INFINITY, NAN, -0.0, 1}}};
        for (size_t lane = 2; lane < LANES; lane++)
            places[lane] = random_place();
        const double *together = pop_machine_output(run_at(&ground, expr, places, LANES), 0);
        for (size_t lane = 0; lane < LANES; lane++) {
            double alone = *pop_machine_output(run_at(&ground, expr, &places[lane], 1), 0);
            if (!have_same_bits(alone, together[lane]))
                ck_abort_msg("%s: %a alone, %a in lane %zu", text_of(expr), alone, together[lane],
                             lane);
        }
    }
}
END_TEST

START_TEST(doubles_and_balls_agree_within_the_bound_on_round_off)
{
    Playground ground = new_playground();
    for (int trial = 0; trial < TRIALS; trial++) {
        PopExpr expr = random_expr(&ground, TAME, 4);
        Place place = random_place();
        PopMachine *machine = run_at(&ground, expr, &place, 1);
        double value = *pop_machine_output(machine, 0);
        double bound = NAN;
        pop_machine_bound(machine, 0, NULL, &bound);
        ASSERT_CLOSE(value, (double)plain_value(&ground, expr, &place), 1e-12 * (1 + fabs(value)));
        /* On a jump, as in floor(t - t), the bound must cover both sides. */
        ck_assert_msg((expr->uses & POP_USES_SWITCH) || bound < 1e-11 * (1 + fabs(value)),
                      "%s: loose: %g", text_of(expr), bound);
        arb_ptr claimed = pop_balls_new(test_arena, 1);
        pop_ball_set(claimed, value, bound);
        ck_assert_msg(arb_overlaps(claimed, ball_at(&ground, expr, &place, 0)),
                      "%s is not %.17g +- %g", text_of(expr), value, bound);
    }
}
END_TEST

START_TEST(the_bound_carries_the_errors_of_the_slots)
{
    static const double radius = 0x1p-36;
    Playground ground = new_playground();
    double *slot_errors = POP_NEW(test_arena, double, pop_slot_count(&ground.layout));
    for (size_t slot = 0; slot < pop_slot_count(&ground.layout); slot++)
        slot_errors[slot] = radius;
    for (int trial = 0; trial < TRIALS; trial++) {
        PopExpr expr = random_expr(&ground, TAME, 4);
        Place place = random_place();
        Place nearby = moved(place, radius);
        PopMachine *machine = run_at(&ground, expr, &place, 1);
        double bound = NAN;
        pop_machine_bound(machine, 0, slot_errors, &bound);
        long double gap = plain_value(&ground, expr, &nearby) - *pop_machine_output(machine, 0);
        /* The bound is of first order, so the square of the radius is allowed on top. */
        ck_assert_msg(fabsl(gap) <= bound + 1e3 * radius * radius, "%s: %Lg is past %g",
                      text_of(expr), gap, bound);
    }
}
END_TEST

START_TEST(a_ball_encloses_the_values_at_its_corners)
{
    Playground ground = new_playground();
    for (int trial = 0; trial < TRIALS; trial++) {
        /* The wide balls reach across kinks and jumps. */
        double radius = trial % 2 == 0 ? 0x1p-20 : 0.25;
        PopExpr expr = random_expr(&ground, TAME, 4);
        Place place = random_place();
        Place corner = moved(place, radius);
        double value = (double)plain_value(&ground, expr, &corner);
        arb_ptr rounded = pop_balls_new(test_arena, 1);
        pop_ball_set(rounded, value, 1e-15 * (1 + fabs(value)));
        arb_ptr ball = ball_at(&ground, expr, &place, radius);
        ck_assert_msg(!pop_ball_is_undefined(ball) && arb_overlaps(ball, rounded),
                      "%s: %.17g is outside %.17g +- %g", text_of(expr), value,
                      pop_ball_value(ball), pop_ball_error(ball));
    }
}
END_TEST

/* x = -1 and y = 0 exactly, or each with a radius. */
static const struct {
    const char *condition;
    double radius;
    PopTruth truth;
} TRUTHS[] = {{"x < y", 0.1, POP_YES},          {"x > y", 0.1, POP_NO},
              {"y > 0", 0.1, POP_UNSURE},       {"y == 0", 0.1, POP_UNSURE},
              {"y == 0", 0, POP_YES},           {"y > 0 and x > 0", 0.1, POP_NO},
              {"y > 0 or x < 0", 0.1, POP_YES}, {"not y > 0", 0.1, POP_UNSURE},
              {"sqrt(x) < 1", 0, POP_UNSURE},   {"not sqrt(x) < 1", 0, POP_UNSURE},
              {"0*log(x) == 0", 0, POP_UNSURE}, {"if(x < 0, 1, sqrt(x)) == 1", 0, POP_YES}};

START_TEST(a_comparison_that_balls_cannot_settle_is_unsure)
{
    Playground ground = new_playground();
    PopExpr condition = read_expression(&ground.subject, TRUTHS[_i].condition);
    arb_ptr ball = ball_at(&ground, condition, &(Place){{-1, 0, 0, 0}}, TRUTHS[_i].radius);
    ck_assert_int_eq(pop_ball_truth(ball), TRUTHS[_i].truth);
}
END_TEST

START_TEST(an_interval_holds_the_values_at_nonnegative_states)
{
    Playground ground = new_playground();
    PopInterval *ranges = POP_NEW(test_arena, PopInterval, ground.layout.inputs);
    for (size_t i = 0; i < ground.layout.inputs; i++)
        ranges[i] = (PopInterval){0, 1.5};
    for (int trial = 0; trial < TRIALS; trial++) {
        PopExpr expr = random_expr(&ground, TAME, 3);
        Place place = random_place();
        for (size_t i = 0; i < VARIABLE_COUNT; i++)
            place.values[i] = fabsl(place.values[i]);
        PopInterval range = pop_interval_of(expr, ranges);
        double value = (double)plain_value(&ground, expr, &place);
        /* The ends are not rounded outwards. */
        double rounding = 1e-14 * (1 + fabs(value));
        ck_assert_msg(range.low <= value + rounding && value - rounding <= range.high,
                      "%s: %g is outside [%g, %g]", text_of(expr), value, range.low, range.high);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_lane_gives_the_same_bits_as_a_run_of_its_own);
    tcase_add_test(tests, doubles_and_balls_agree_within_the_bound_on_round_off);
    tcase_add_test(tests, the_bound_carries_the_errors_of_the_slots);
    tcase_add_test(tests, a_ball_encloses_the_values_at_its_corners);
    tcase_add_loop_test(tests, a_comparison_that_balls_cannot_settle_is_unsure, 0,
                        POP_COUNT(TRUTHS));
    tcase_add_test(tests, an_interval_holds_the_values_at_nonnegative_states);
}
