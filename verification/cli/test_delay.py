"""The commands on models with delay, and the errors that delay can cause."""

import math

from support import CommandTest, strict_json

HAYES = """model "m"
  param tau = 1
  state y = 1
  range y in (-inf, inf)
  y' = -y(t - tau)
  let late = y(t - tau)
  point rest = (0)
  with until = 5, dt = 0.25
scheme printed
  (y[n+1] - y[n])/dt = -y[n - tau/dt]
"""


class Delay(CommandTest):
    def setUp(self):
        super().setUp()
        self.write("hayes.pop", HAYES)

    def model(self, rate):
        return self.write("m.pop", f"model \"m\"\n  state y = 1\n  y' = {rate}\n")

    def test_simulate_gives_the_method_of_steps_and_a_delayed_column(self):
        _, rows = self.table("simulate", "hayes.pop", "--at", "1,2,3,4,5", "--columns", "y,late")
        values = [1, 0, -1 / 2, -1 / 6, 5 / 24, 19 / 120]
        for row, now, before in zip(rows, values[1:], values):
            self.assertAlmostEqual(row[1], now, 12)
            self.assertAlmostEqual(row[2], before, 12)

    def test_a_written_scheme_reads_its_own_levels(self):
        levels = [1.0] * 5
        for _ in range(20):
            levels.append(levels[-1] - levels[-5] / 4)
        _, rows = self.table("simulate", "hayes.pop", "--scheme", "printed")
        self.assertEqual([row[1] for row in rows], levels[4:])

    def test_a_step_that_does_not_divide_the_delay_is_named(self):
        result = self.popcheck("simulate", "hayes.pop", "--scheme", "printed", "--set", "dt=0.3",
                               status=3)
        self.assertIn("no whole number of steps", result.stderr)

    def test_a_ladder_keeps_the_delay_whole(self):
        result = self.popcheck("eval", "hayes.pop", "order(printed)", "--set", "dt=0.3")
        self.assertAlmostEqual(float(result.stdout), 1, 1)

    def test_a_delay_that_turns_negative_is_named_with_its_time(self):
        result = self.popcheck("simulate", self.model("-y(t - 1 + t/2)"), status=3)
        self.assertIn("at t = 2 a delay turns negative", result.stderr)
        self.assert_refused(["simulate", "hayes.pop", "--set", "tau=-1"], "must not be negative")

    def test_sweep_sees_the_hopf_point(self):
        _, rows = self.table("sweep", "hayes.pop", "--vary", "tau=1.55:1.59:5", "stable(rest)")
        self.assertEqual([row[1] for row in rows], [row[0] < math.pi / 2 for row in rows])

    def test_equilibria_gives_the_leading_root(self):
        (point,) = strict_json(self.output("equilibria", "hayes.pop", "--json"))["equilibria"]
        root = complex(point["eigenvalues"][0]["re"], point["eigenvalues"][0]["im"])
        self.assertTrue(point["stable"])
        self.assertLess(abs(root + math.e ** -root), 1e-14)
        self.assertLess(abs(root), math.pi / 2)

    def test_mistakes_name_their_place_and_cause(self):
        for rate, message in [
            ("y(1 - y)", "m.pop:3:8: error: the value of 'y' at another time"),
            ("y'(t)", "takes one earlier time"),
            ("integral(0, 1, y(t - 1))", "takes a name, two ends and an expression"),
            ("integral(s, 0, inf, exp(-s)*y(t - s))", "must be finite"),
            ("integral(s, 0, 2, abs(s - 1)*y(t - s))", "has a jump or a kink"),
            ("integral(s, 0, 1, integral(r, 0, s, y(t - r)))", "inside another"),
            (" + ".join(f"y(t - {k})" for k in range(1, 202)), "limit of 200"),
            ("y(t - 1)\n  space x in [0, 1]", "not supported in a model with space"),
        ]:
            self.assert_refused(["simulate", self.model(rate)], message)
