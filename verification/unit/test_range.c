/* Intervals in doubles, against the values at points. */
#include "eval/ball_machine.h"
#include "eval/range_machine.h"
#include "random_expr.h"

#include <float.h>
#include <math.h>

enum { EXPRESSIONS = 400 };

static bool holds(PopInterval range, double value)
{
    return range.low <= value && value <= range.high;
}

/* The value at a point is its ball at 300 bits. Some sides of the box have no end. */
START_TEST(a_range_holds_the_value_and_narrowing_keeps_the_point)
{
    seed_random(_i);
    Playground ground = new_playground();
    PopExpr expr = random_expr(&ground, _i % 2 ? WILD : TAME, 4);
    Place place = random_place();
    arb_srcptr point = place_in_balls(&ground, &place, 0);
    arb_ptr ball = pop_balls_new(test_arena, 1);
    pop_ball_of(ball, expr, &ground.layout, point,
                &(PopArithmetic){.precision = 300, .rejects_poles = true});
    PopInterval *slots = POP_NEW(test_arena, PopInterval, pop_slot_count(&ground.layout));
    for (size_t slot = 0; slot < pop_slot_count(&ground.layout); slot++) {
        double value = pop_ball_value(point + slot);
        slots[slot] = (PopInterval){random_below(6) == 0 ? -HUGE_VAL : value - random_between(0, 1),
                                    random_below(6) == 0 ? HUGE_VAL : value + random_between(0, 1)};
    }
    PopRangeMachine *machine = pop_range_machine_new(
        test_arena, pop_program_new(test_arena, &ground.layout, &expr, 1), slots);
    pop_range_machine_run(machine);
    PopInterval target = pop_ball_interval(ball);
    if (!arb_is_finite(ball) || !isfinite(target.high - target.low))
        return;
    PopInterval common = pop_range_meet(pop_range_output(machine, 0), target);
    ck_assert_msg(common.low <= common.high, "%s", text_of(expr));
    ck_assert_msg(pop_range_machine_narrow(machine, &target), "%s", text_of(expr));
    for (size_t slot = 0; slot < pop_slot_count(&ground.layout); slot++)
        ck_assert_msg(holds(slots[slot], pop_ball_value(point + slot)), "%s", text_of(expr));
}
END_TEST

START_TEST(rounding_goes_outwards_even_past_underflow_and_overflow)
{
    PopInterval sum = pop_range_add((PopInterval){1, 1}, (PopInterval){1e-30, 1e-30});
    ck_assert(sum.low <= 1 && sum.high > 1);
    PopInterval tiny = pop_range_mul((PopInterval){1e-200, 1e-200}, (PopInterval){1e-200, 1e-200});
    ck_assert(tiny.low == 0 && tiny.high > 0);
    PopInterval huge = pop_range_mul((PopInterval){1e200, 1e200}, (PopInterval){1e200, 1e200});
    ck_assert(huge.low == DBL_MAX && isinf(huge.high));
    PopInterval third = pop_range_div((PopInterval){1, 1}, (PopInterval){3, 3});
    ck_assert((long double)third.low < 1.0L / 3 && (long double)third.high > 1.0L / 3);
}
END_TEST

START_TEST(narrowing_bounds_an_unbounded_side_and_rules_out_what_has_no_solution)
{
    Playground ground = new_playground();
    PopExpr expr = read_expression(&ground.subject, "3 - x^2 - y/(1 + y)");
    PopInterval *slots = POP_NEW(test_arena, PopInterval, pop_slot_count(&ground.layout));
    PopInterval *x = &slots[pop_state_slot(&ground.layout, 0, 0)];
    x[0] = x[1] = (PopInterval){0, HUGE_VAL};
    PopRangeMachine *machine = pop_range_machine_new(
        test_arena, pop_program_new(test_arena, &ground.layout, &expr, 1), slots);
    pop_range_machine_run(machine);
    ck_assert(pop_range_machine_narrow(machine, &(PopInterval){0, 0}));
    ASSERT_CLOSE(x->high, sqrt(3), 1e-14);
    pop_range_machine_run(machine);
    ck_assert(!pop_range_machine_narrow(machine, &(PopInterval){4, 5}));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_range_holds_the_value_and_narrowing_keeps_the_point, 0,
                        EXPRESSIONS);
    tcase_add_test(tests, rounding_goes_outwards_even_past_underflow_and_overflow);
    tcase_add_test(tests, narrowing_bounds_an_unbounded_side_and_rules_out_what_has_no_solution);
}
