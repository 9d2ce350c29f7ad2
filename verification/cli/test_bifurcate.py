"""popcheck bifurcate."""

import csv
import math

from support import ROOT, CommandTest, strict_json

LOGISTIC = "model\nparam r = 2\nstate x = 0.3\nx[n+1] = r*x[n]*(1 - x[n])\n"

# With the multiplier 1 - dt*k of Euler's step, the point is stable for 0 < dt*k < 2.
DECAY = "model\nparam k = 1\nstate x = 1\nx' = -k*x\npoint empty = (0)\n"

# The infection invades at beta = gamma, whatever the rate of waning.
SIRS = """model
param beta = 1, gamma = 0.2
state S = 0.9, I = 0.1, R = 0
S' = -beta*S*I + 0.05*R
I' = beta*S*I - gamma*I
R' = gamma*I - 0.05*R
"""


class Bifurcate(CommandTest):
    def found(self, text, *arguments):
        study = self.write("model.pop", text)
        return strict_json(self.output("bifurcate", study, *arguments, "--json"))

    def test_the_logistic_cascade_and_its_window_of_period_three(self):
        found = self.found(LOGISTIC, "--vary", "r=0.5:4")
        points = {(point["kind"], point["period"]): point for point in found["special_points"]
                  if point["value"] < 3.6 or point["period"] == 3}
        for key, value in [(("transcritical", 1), 1), (("flip", 1), 3),
                           (("flip", 2), 1 + math.sqrt(6)), (("fold", 3), 1 + math.sqrt(8))]:
            self.assertAlmostEqual(points[key]["value"], value, delta=1e-10)
            self.assertLessEqual(abs(points[key]["value"] - value), points[key]["error"] + 1e-15)
        self.assertAlmostEqual(points["flip", 1]["normal_form"], 9, delta=1e-8)
        flips = [points["flip", period]["value"] for period in (16, 32, 64)]
        feigenbaum = (flips[1] - flips[0]) / (flips[2] - flips[1])
        self.assertAlmostEqual(feigenbaum, 4.6692, delta=2e-3)

    def test_branches_solve_the_map_and_carry_their_stability(self):
        branches = self.found(LOGISTIC, "--vary", "r=1.5:3.4")["branches"]
        self.assertEqual(sorted(branch["period"] for branch in branches), [1, 1, 2])
        for branch in branches:
            for point in branch["points"][1:]:
                r, x, slope = point["value"], point["state"]["x"], 1
                for _ in range(branch["period"]):
                    x, slope = r * x * (1 - x), slope * r * (1 - 2 * x)
                self.assertAlmostEqual(x, point["state"]["x"], delta=1e-10)
                self.assertEqual(point["stable"], abs(slope) < 1)

    def test_attractors_and_exponents_and_no_average_of_an_escape(self):
        rest, cycle, chaos, gone = (
            self.found(LOGISTIC, "--vary", f"r={r}:5:2")["attractors"][0]
            for r in (2.5, 3.2, 4, 4.1))
        self.assertAlmostEqual(rest["lyapunov"], math.log(0.5), delta=1e-9)
        self.assertEqual((cycle["period"], len(cycle["values"]["x"])), (2, 2))
        self.assertAlmostEqual(chaos["lyapunov"], math.log(2), delta=chaos["lyapunov_error"])
        self.assertEqual((gone["kind"], gone["lyapunov"], gone["values"]["x"]),
                         ("escapes", None, []))

    def test_a_conserved_total_is_kept_along_the_branches(self):
        for scheme in ([], ["--scheme", "mpe"], ["--scheme", "trapezoid"]):
            found = self.found(SIRS, "--vary", "beta=0.05:1:3", *scheme)
            (point,) = found["special_points"]
            self.assertEqual(point["type"], "transcritical")
            self.assertAlmostEqual(point["value"], 0.2, delta=1e-10)
            for branch in found["branches"]:
                for station in branch["points"]:
                    self.assertAlmostEqual(sum(station["state"].values()), 1, delta=1e-12)

    def test_special_points_agree_with_auto(self):
        with open(ROOT / "reference-data/auto.csv", encoding="utf-8") as table:
            values = {row[0]: row[1] for row in csv.reader(table)}
        study = ROOT / "verification/studies/bifurcation/auto-budworm.pop"
        found = strict_json(self.output("bifurcate", study, "--vary", "r=0.2:0.8:3", "--json"))
        folds = sorted(float(values[f"budworm.fold.{k}"]) for k in (1, 2))
        self.assertEqual([point["kind"] for point in found["special_points"]], ["fold", "fold"])
        for point, value in zip(found["special_points"], folds):
            self.assertAlmostEqual(point["value"], value, delta=1e-9)

    def test_a_chart_has_the_edge_of_stability(self):
        (chart,) = self.found(DECAY, "--vary", "k=1:4:6", "--vary", "dt=0.1:3:20", "--scheme",
                              "euler")["charts"]
        self.assertEqual(len(chart["columns"]), 6)
        for column in chart["columns"]:
            ((low, high),) = column["stable"]
            self.assertEqual(low, 0.1)
            self.assertAlmostEqual(high, 2 / column["value"], delta=1e-8)

    def test_the_report_has_every_picture_and_threads_change_nothing(self):
        study = self.write("model.pop", LOGISTIC)
        one, two = (self.output("bifurcate", study, "--vary", "r=2.8:3.7:50", "--threads", count,
                                "--report", "report") for count in "12")
        self.assertEqual(one, two)
        self.assertRegex(one, r"flip, supercritical +3\.449489743")
        page = (self.folder / "report/model.html").read_text(encoding="utf-8")
        for caption in ("Branches under", "Orbit diagram", "largest Lyapunov exponent"):
            self.assertRegex(page, f'<svg role="img" aria-label="[^"]*{caption}')

    def test_a_forced_model_has_attractors_but_no_branches(self):
        found = self.found("model\nparam a = 1\nstate x = 0\nx' = -x + a*sin(t)\n",
                           "--vary", "a=1:2:2")
        self.assertIn("change with time", found["note"])
        self.assertEqual(found["branches"], [])
        self.assertAlmostEqual(found["attractors"][1]["period"], 2 * math.pi, delta=1e-7)
        self.assertAlmostEqual(max(found["attractors"][1]["values"]["x"]), math.sqrt(2), delta=2e-3)

    def test_bad_usage_is_refused(self):
        self.write("bare.pop", SIRS)
        for words, message in [
            ("decay.pop", "needs --vary"),
            ("decay.pop --vary k=1", "NAME=FROM:TO"),
            ("decay.pop --vary k=1:1", "are the same"),
            ("decay.pop --vary dt=1:2", "add --scheme"),
            ("decay.pop --vary k=1:2 --point empty", "with two --vary"),
            ("decay.pop --vary k=1:2 --vary x=1:2 --point full", "no point named 'full'"),
            ("decay.pop --vary k=1:2:999 --vary x=1:2", "from 2 to 160"),
            ("bare.pop --vary beta=1:2 --vary gamma=1:2", "names none"),
        ]:
            self.assert_refused(["bifurcate", *words.split()], message)
