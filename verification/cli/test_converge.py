"""popcheck converge."""

import csv
import math
import re

from support import BLOW_UP, DECAY, DOUBLING, CommandTest

DOUBLED_RATE = DECAY + "scheme doubled\n(x[n+1] - x[n])/dt = -2*k*x[n]\n"


class Converge(CommandTest):
    def test_by_default_it_finds_the_orders_of_three_schemes(self):
        text = self.output("converge", "decay.pop")
        orders = re.findall(r"^(\w+): the order settles at ([\d.]+)", text, re.M)
        self.assertEqual([(name, round(float(order), 1)) for name, order in orders],
                         [("euler", 1), ("heun", 2), ("rk4", 4)])

    def test_the_report_holds_the_errors_of_the_closed_form(self):
        self.output("converge", "decay.pop", "--scheme", "euler", "--solution", "exact",
                    "--report", "out")
        files = self.folder / "out/decay-files"
        (table,) = (path for path in files.glob("*.csv") if b"Final error" in path.read_bytes())
        rows = list(csv.DictReader(table.read_text(encoding="utf-8").splitlines()))
        self.assertGreaterEqual(len(rows), 4)
        for level, row in enumerate(rows):
            dt, steps = 0.5 / 2**level, 4 * 2**level
            errors = [math.exp(-n * dt) - (1 - dt)**n for n in range(steps + 1)]
            self.assertEqual((float(row["dt"]), float(row["Steps"])), (dt, steps))
            self.assertAlmostEqual(float(row["Max error"]), max(errors), delta=1e-13)
            self.assertAlmostEqual(float(row["Final error"]), errors[-1], delta=1e-13)
        self.assertIn("\\toprule", table.with_suffix(".tex").read_text(encoding="utf-8"))
        self.assertTrue(list(files.glob("*.svg")))

    def test_an_inconsistent_scheme_converges_to_something_else(self):
        text = self.output("converge", self.write("wrong.pop", DOUBLED_RATE))
        self.assertRegex(" ".join(text.split()), "doubled: .*converges to something else")
        self.assertNotIn("euler", text)

    def test_the_output_is_the_same_for_any_number_of_threads(self):
        self.assertEqual(self.output("converge", "decay.pop", "--threads", "1"),
                         self.output("converge", "decay.pop", "--threads", "2"))

    def test_without_a_reference_solution_the_job_cannot_be_done(self):
        result = self.popcheck("converge", self.write("blow.pop", BLOW_UP), status=3)
        self.assertIn("nothing to compare with", result.stderr)

    def test_a_report_that_cannot_be_written_is_a_failure(self):
        result = self.popcheck("converge", "decay.pop", "--report", "decay.pop/out", status=3)
        self.assertIn("decay.pop", result.stderr)

    def test_bad_choices_are_refused(self):
        self.assert_refused(["converge", "decay.pop", "--scheme", "euler,hen"], "'heun'?")
        self.assert_refused(["converge", "decay.pop", "--solution", "u"], "no solution named 'u'")
        self.assert_refused(["converge", self.write("map.pop", DOUBLING)], "map")
