"""Commands that print numbers with no error beside them, where doubles lose the solution."""

import math

from support import CommandTest

# logit p = 5 s (1 - cos(t/5))
SEASONS = """model "Seasons"
  param s = 10
  state p = 0.5
  p' = s*p*(1 - p)*sin(t/5)
  with until = 10*pi, dt = 0.02
"""
DELAYED = SEASONS.replace("p = 0.5", "p = 0.5, q = 1") + "  q' = -q(t - 1)\n"
# logit p = s (t - t^2/20). With no sine in it, a sweep runs its rows side by side.
SLOPE = """model "Slope"
  param s = 10
  state p = 0.5, m = 1
  p' = s*m*p*(1 - p)
  m' = -0.1
  with until = 20
"""
TROUGH = """model "Trough"
  state I = 1
  I' = (2*t - 56)*I
  with until = 56
"""
CIRCLE = """model "Circle"
  state u = 1, v = 0
  u' = u*(1 - u^2 - v^2) - 2*pi*v
  v' = v*(1 - u^2 - v^2) + 2*pi*u
  with until = 100
"""
SPIRAL = """model "Spiral"
  param r = 0.05
  state x = 1, y = 0
  x' = -r*x - y
  y' = x - r*y
  point rest = (0, 0)
  point aside = (3, 0)
  with until = 100, dt = 0.1
"""
LAGGING = """model "Lagging"
  state x = 1
  x' = -0.1*x(t - 1)
  point rest = (0)
  with until = 10, dt = 0.1
"""
SPREADING = """model "Spreading"
  space x in [0, 1]
  state u = 1 + cos(pi*x)
  u' = 0.01*laplace(u) - 0.1*u
  point rest = (0)
  with until = 10, dt = 0.1, cells = 10
"""


def frequency(time):
    return 1 / (1 + math.exp(-50 * (1 - math.cos(time / 5))))


class RoundOff(CommandTest):
    def output(self, command, study, *arguments):
        self.write("study.pop", study)
        return self.popcheck(command, "study.pop", *arguments)

    def quiet_rows(self, command, study, *arguments):
        result = self.output(command, study, *arguments)
        self.assertEqual(result.stderr, "")
        return numbers(result.stdout)

    def test_simulate_leaves_the_value_that_doubles_stick_at(self):
        for arguments, error in ((), 1e-6), (("--scheme", "rk4"), 1e-3):
            rows = self.quiet_rows("simulate", SEASONS, "--rows", "40", *arguments)
            self.assertEqual(len(rows), 40)
            for time, p in rows:
                self.assertAlmostEqual(p, frequency(time), delta=error)

    def test_simulate_gets_through_a_trough(self):
        rows = self.quiet_rows("simulate", TROUGH, "--rows", "57")
        self.assertEqual(len(rows), 57)
        for time, value in rows:
            truth = math.exp(time * (time - 56))
            self.assertAlmostEqual(value, truth, delta=1e-6 * truth + 1e-320)

    def test_simulate_warns_before_the_first_wrong_row(self):
        for arguments in (), ("--scheme", "rk4"):
            result = self.output("simulate", DELAYED, "--rows", "40", *arguments)
            doubted = float(result.stderr.split("from t = ")[1].split()[0])
            self.assertGreater(doubted, 15)
            for time, p, _ in numbers(result.stdout):
                if time < doubted:
                    self.assertAlmostEqual(p, frequency(time), delta=1e-3)

    def test_simulate_does_not_warn_at_the_zeros_of_a_state(self):
        self.assertAlmostEqual(self.quiet_rows("simulate", CIRCLE)[-1][1], 1, delta=1e-8)

    def test_a_sweep_returns_in_every_row(self):
        for count in 4, 64:
            rows = self.quiet_rows("sweep", SLOPE, "--vary", f"s=1:10:{count}", "p(20)")
            self.assertEqual([round(p, 4) for _, p in rows], [0.5] * count)

    def test_a_sweep_gives_no_number_that_is_lost(self):
        result = self.output("sweep", DELAYED, "--vary", "s=1:10:2", "p(10*pi)")
        weak, strong = numbers(result.stdout)
        self.assertAlmostEqual(weak[1], 0.5, delta=1e-5)
        self.assertTrue(math.isnan(strong[1]))
        self.assertIn("could not be settled", result.stderr)

    def test_eval_gives_the_digits_behind_a_double(self):
        result = self.output("eval", SEASONS, "1 - p(5*pi)")
        self.assertAlmostEqual(float(result.stdout) / math.exp(-100), 1, delta=1e-9)

    def reason(self, study, check):
        claim = f'claim "It arrives"\n  {check}\n  expect refuted\n'
        return " ".join(self.output("verify", study + claim).stdout.split())

    def test_a_run_that_is_closing_in_says_so(self):
        for study in SPIRAL, LAGGING, SPREADING:
            for check in "check reaches(rest)", "check reaches(rest, rk4)":
                self.assertIn("still closing in", self.reason(study, check))

    def test_a_run_that_circles_or_settles_elsewhere_does_not(self):
        for check in "with r = 0\n  check reaches(rest)", "check reaches(aside)":
            reason = self.reason(SPIRAL, check)
            self.assertIn("the run ends", reason)
            self.assertNotIn("closing in", reason)


def numbers(text):
    return [[float(cell) for cell in line.split(",")] for line in text.splitlines()[1:]]
