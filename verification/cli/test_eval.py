"""popcheck eval."""

import math

from support import BLOW_UP, DOUBLING, CommandTest


class Eval(CommandTest):
    def values(self, *arguments):
        return self.output("eval", "decay.pop", *arguments).splitlines()

    def test_numbers_come_one_a_line_in_full_precision(self):
        self.assertEqual([float(line) for line in self.values("0.1 + 0.2", "1/3", "pi", "-k")],
                         [0.3, 1 / 3, math.pi, -1])

    def test_a_condition_is_true_false_or_undecided_and_the_status_stays_0(self):
        result = self.popcheck("eval", "decay.pop", "stable(empty)", "k > 1",
                               "x(1) ~ exp(-1) +- 1e-300")
        self.assertEqual(result.stdout, "true\nfalse\nundecided\n")
        self.assertIn("warning", result.stderr)

    def test_printed_digits_allow_less_than_one_unit_of_the_last(self):
        self.assertEqual(
            self.values("pi ~ 3.141", "pi ~ 3.142", "pi ~ 3.143", "pi ~ 3.140", "1.1 ~ 1.0",
                        "pi ~ 3 +- 5%", "pi ~ 3 +- 4%"),
            ["true", "true", "false", "false", "false", "true", "false"])

    def test_check_functions_give_their_closed_forms(self):
        expected = {"x(60)": math.exp(-60), "x(2, euler)": 0.5**4, "first(x < 1/2)": math.log(2),
                    "error(euler, exact)": math.exp(-2) - 0.5**4, "abscissa(empty)": -1,
                    "radius(empty, trapezoid)": 0.6, "truncation_order(rk4)": 4, "equilibria()": 1}
        lines = self.values(*expected)
        self.assertEqual(len(lines), len(expected))
        for line, (expression, value) in zip(lines, expected.items()):
            self.assertAlmostEqual(float(line) / value, 1, delta=1e-9, msg=expression)

    def test_functions_agree_with_pythons(self):
        expected = {"ln(3)": math.log(3), "log10(3)": math.log10(3), "log2(3)": math.log2(3),
                    "hypot(3, 4)": 5, "sec(1)": 1 / math.cos(1), "csc(1)": 1 / math.sin(1),
                    "cot(1)": 1 / math.tan(1), "sech(1)": 1 / math.cosh(1), "pow(2, 5)": 32,
                    "coth(1)": 1 / math.tanh(1), "erfc(1)": math.erfc(1), "ceil(-1.5)": -1,
                    "round(1.6)": 2, "mod(-1, 3)": 2, "sign(-3)": -1, "cbrt(-8)": -2}
        expected.update({f"atan2({y}, {x})": math.atan2(y, x)
                         for y in (-2, 0, 2) for x in (-1, 0, 1)})
        lines = self.values(*expected)
        self.assertEqual(len(lines), len(expected))
        for line, (expression, value) in zip(lines, expected.items()):
            self.assertAlmostEqual(float(line), value, delta=1e-15, msg=expression)

    def test_settings_change_parameters_initial_values_and_the_step(self):
        self.assertEqual(
            self.values("x(0.5, euler)", "--set", "k=2", "--set", "x=8", "--set", "dt=1/4"), ["2"])

    def test_the_time_of_a_map_counts_iterations(self):
        self.assertEqual(self.output("eval", self.write("map.pop", DOUBLING), "x(10)"), "1024\n")

    def test_an_undefined_value_is_nan_with_a_warning(self):
        result = self.popcheck("eval", "decay.pop", "sqrt(-k)")
        self.assertEqual(result.stdout, "nan\n")
        self.assertIn("has no value", result.stderr)

    def test_a_value_past_a_blow_up_cannot_be_computed(self):
        result = self.popcheck("eval", self.write("blow.pop", BLOW_UP), "x(2)", status=3)
        self.assertEqual(result.stdout, "")
        self.assertIn("x(2) cannot be computed", result.stderr)

    def test_a_bad_expression_is_refused_before_any_is_printed(self):
        self.assert_refused(["eval", "decay.pop", "k", "stable(emty)"],
                            "stable(emty)\n       ^~~~ did you mean 'empty'?")
