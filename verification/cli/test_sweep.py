"""popcheck sweep."""

import math

from support import BLOW_UP, CommandTest


class Sweep(CommandTest):
    def decay(self, *arguments):
        return self.table("sweep", "decay.pop", *arguments)

    def test_values_follow_the_closed_form_on_a_round_grid(self):
        header, rows = self.decay("--vary", "k=0.1:0.5:5", "x(2)")
        self.assertEqual(header, ["k", "x(2)"])
        self.assertEqual([k for k, _ in rows], [0.1, 0.2, 0.3, 0.4, 0.5])
        for k, x in rows:
            self.assertAlmostEqual(x, math.exp(-2 * k), delta=1e-10)

    def test_the_last_name_varies_fastest_and_may_fall(self):
        self.assertEqual(self.decay("--vary", "k=1:2:2", "--vary", "x=5:3:2", "max(k*x, 0)"),
                         (["k", "x", "max(k*x, 0)"], [[1, 5, 5], [1, 3, 3], [2, 5, 10], [2, 3, 6]]))

    def test_a_condition_is_1_or_0(self):
        self.assertEqual(self.decay("--vary", "dt=0.5:1.5:3", "positive(euler)")[1],
                         [[0.5, 1], [1, 1], [1.5, 0]])

    def test_a_long_sweep_is_the_same_for_any_number_of_threads(self):
        one, two = (self.decay("--vary", "k=1:600:600", "x(0.01)", "--threads", count)
                    for count in "12")
        self.assertEqual(one, two)
        self.assertEqual([k for k, _ in one[1]], list(range(1, 601)))

    def test_a_value_that_cannot_be_computed_is_nan_with_a_warning(self):
        study = self.write("blow.pop", BLOW_UP)
        result = self.popcheck("sweep", study, "--vary", "x=0:1:2", "x(2)")
        self.assertEqual(result.stdout, "x,x(2)\n0,0\n1,nan\n")
        self.assertIn("1 row has nan", result.stderr)

    def test_bad_grids_are_refused(self):
        for options, message in [
            ("", "sweep needs --vary"),
            ("--vary k=1:2", "NAME=FROM:TO:COUNT"),
            ("--vary k=1:2:0", "must be a whole number"),
            ("--vary k=1:inf:3", "must be finite"),
            ("--vary q=1:2:3", "'q'"),
            ("--vary k=1:2:3 --set k=1", "given a value twice"),
            ("--vary k=1:2:1e6 --vary x=1:2:1e6", "the limit is"),
        ]:
            self.assert_refused(["sweep", "decay.pop", "x(1)", *options.split()], message)
