"""popcheck simulate."""

import math

from support import BLOW_UP, DOUBLING, CommandTest


class Simulate(CommandTest):
    def decay(self, *arguments):
        return self.table("simulate", "decay.pop", *arguments)

    def test_without_a_scheme_it_gives_the_reference_solution(self):
        header, rows = self.decay()
        self.assertEqual(header, ["t", "x"])
        self.assertEqual([t for t, _ in rows], [row / 50 for row in range(101)])
        for t, x in rows:
            self.assertAlmostEqual(x, math.exp(-t), delta=1e-10)

    def test_a_scheme_gives_every_step(self):
        self.assertEqual(self.decay("--scheme", "euler")[1], [[n / 2, 0.5**n] for n in range(5)])

    def test_a_last_shorter_step_ends_at_until(self):
        rows = self.decay("--scheme", "euler", "--set", "until=0.75")[1]
        self.assertEqual(rows, [[0, 1], [0.5, 0.5], [0.75, 0.375]])

    def test_rows_include_both_ends(self):
        self.assertEqual(self.decay("--scheme", "euler", "--rows", "3")[1],
                         [[0, 1], [1, 0.25], [2, 0.0625]])

    def test_listed_times_are_sorted_and_may_pass_until(self):
        self.assertEqual(self.decay("--scheme", "euler", "--at", "5,1")[1],
                         [[1, 0.25], [5, 0.5**10]])

    def test_columns_are_expressions_in_full_precision(self):
        self.assertEqual(self.decay("--scheme", "euler", "--at", "1", "--columns", "x/3,max(t, 7)"),
                         (["t", "x/3", "max(t, 7)"], [[1, 0.25 / 3, 7]]))

    def test_a_map_gives_every_iteration(self):
        self.assertEqual(self.table("simulate", self.write("map.pop", DOUBLING))[1],
                         [[n, 2**n] for n in range(5)])

    def test_a_solver_that_gives_up_keeps_the_rows_before(self):
        study = self.write("blow.pop", BLOW_UP)
        for scheme in [[], ["--scheme", "implicit_euler"]]:
            result = self.popcheck("simulate", study, "--at", "0,2", *scheme, status=3)
            self.assertEqual(result.stdout, "t,x\n0,1\n")
            self.assertIn("error: at ", result.stderr)

    def test_an_overflow_gets_a_warning(self):
        result = self.popcheck("simulate", self.write("map.pop", DOUBLING), "--at", "2000")
        self.assertEqual(result.stdout, "t,x\n2000,inf\n")
        self.assertIn("no longer a finite number", result.stderr)

    def test_bad_options_are_refused(self):
        for options, message in [
            ("--at 1 --rows 2", "not both"),
            ("--at 1,-2", "'-2'"),
            ("--at nan", "'nan'"),
            ("--rows 1", "--rows must be a whole number"),
            ("--scheme rk5", "did you mean 'rk4'?"),
            ("--columns y", "unknown name 'y'"),
            ("--scheme euler --set dt=1e-12", "the limit is"),
        ]:
            self.assert_refused(["simulate", "decay.pop", *options.split()], message)
        self.assert_refused(["simulate", self.write("map.pop", DOUBLING), "--at", "0.5"],
                            "whole times only")
