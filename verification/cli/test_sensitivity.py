"""Derivatives in the language, and the command that tabulates them."""

import csv
import math
import shutil

from support import BLOW_UP, ROOT, CommandTest, strict_json

STUDY = str(ROOT / "verification/studies/epidemic/sensitivity.pop")
RANGES = ["--vary", "beta=0.001:0.003", "--vary", "D=5:15", "--vary", "mu=0.01:0.03"]
STEPS = "floor(20*sqrt(beta*D - 0.015)/(1 + 10*mu))"

with (ROOT / "reference-data/sensitivity.csv").open(newline="", encoding="utf-8") as table:
    SCIPY = {row["name"]: float(row["value"]) for row in csv.DictReader(table)}


def by_parameter(items, key):
    return {item["parameter"]: item[key] for item in items}


class Command(CommandTest):
    def found(self, *arguments, status=0):
        return strict_json(self.popcheck("sensitivity", *arguments, "--json", status=status).stdout)

    def sampled(self, expression):
        return self.found(STUDY, expression, *RANGES, "--samples", "64", "--seed", "7")

    def assert_as_scipy(self, label, found):
        self.assertEqual(found["sample"]["failed"], SCIPY[f"{label}.failed"])
        self.assertEqual(len(found["correlations"]), 3)
        for item in found["correlations"]:
            for key in ("prcc", "low", "high", "p_value"):
                self.assertAlmostEqual(item[key] / SCIPY[f"{label}.{item['parameter']}.{key}"], 1,
                                       places=9)

    def test_the_indices_of_a_formula_come_largest_first(self):
        expected = {"mu": -7 / 6, "Lambda": 1, "beta": 1, "D": 5 / 6, "gamma": -5 / 6}
        for expression in ("R0", "reproduction(free)"):
            indices = by_parameter(self.found(STUDY, expression)["indices"], "index")
            self.assertEqual(list(indices), list(expected))
            for name, index in expected.items():
                self.assertAlmostEqual(indices[name], index, places=14)
        self.assertRegex(self.output("sensitivity", STUDY, "R0"), r"mu +0\.02 +-1\.16667 ")

    def test_the_errors_of_a_runs_indices_are_small_and_cover_the_truth(self):
        found = self.found(STUDY, "I(10)")["indices"]
        indices, errors = by_parameter(found, "index"), by_parameter(found, "error")
        for name in ("Lambda", "mu", "beta", "D"):
            self.assertLess(abs(indices[name] - SCIPY[f"index.{name}"]), errors[name])
            self.assertLess(errors[name], 1e-6)

    def test_the_correlations_of_a_run_are_scipys(self):
        found = self.sampled("I(10)")
        self.assertEqual(found["sample"]["columns"], ["beta", "D", "mu", "I(10)"])
        self.assertEqual(len(found["sample"]["rows"]), 64)
        for k, row in enumerate(found["sample"]["rows"]):
            self.assertEqual(row[:3], [SCIPY[f"sample{k}.{name}"] for name in ("beta", "D", "mu")])
            self.assertAlmostEqual(row[3] / SCIPY[f"sample{k}.I(10)"], 1, places=8)
        self.assert_as_scipy("run", found)

    def test_so_are_those_with_ties_and_failed_samples(self):
        found = self.sampled(STEPS)
        self.assert_as_scipy("steps", found)
        self.assertGreater(found["sample"]["failed"], 0)
        self.assertRegex(found["sample"]["note"], "have no value and are left out.* are tied")

    def test_each_part_of_each_range_is_sampled_once(self):
        rows = self.sampled("R0")["sample"]["rows"]
        self.assertEqual(sorted(int((row[1] - 5) / 10 * 64) for row in rows), list(range(64)))

    def test_the_seed_changes_the_sample_and_the_threads_do_not(self):
        outputs = [self.output("sensitivity", STUDY, "I(1)/endemic.I", *RANGES[:4], "--samples",
                               "70", "--json", *options)
                   for options in (["--threads", "1"], ["--threads", "3"], ["--seed", "2"])]
        self.assertEqual(outputs[0], outputs[1])
        self.assertNotEqual(*(strict_json(text)["sample"]["rows"] for text in outputs[1:]))

    def test_round_off_in_a_constant_is_not_correlated(self):
        for expression in ("N(10)", "N(10) - 500 + 195*exp(-0.2)"):
            found = self.found(STUDY, expression, *RANGES[:4], "--samples", "64")
            self.assertEqual(by_parameter(found["correlations"], "prcc"), {"beta": None, "D": None})
            self.assertIn("the same in every sample", found["sample"]["note"])

    def test_a_name_that_fixes_the_ranks_leaves_none_to_the_others(self):
        found = self.sampled("1/mu")
        self.assertEqual(by_parameter(found["correlations"], "prcc"),
                         {"mu": -1, "beta": None, "D": None})

    def test_an_output_that_is_not_monotone_is_pointed_out(self):
        self.assertIn("far from monotone", self.sampled("(D - 10)^2")["sample"]["note"])
        self.assertIsNone(self.sampled("R0")["sample"]["note"])

    def test_a_kink_and_a_zero_leave_no_index(self):
        (kinked,) = self.found("decay.pop", "1 + abs(k - 1)")["indices"]
        self.assertEqual((kinked["index"], kinked["derivative"]), (None, None))
        self.assertIn("kink", kinked["note"])
        (zero,) = self.found("decay.pop", "k - 1")["indices"]
        self.assertEqual((zero["index"], zero["derivative"]), (None, 1))

    def test_a_job_without_values_fails(self):
        self.write("blow.pop", BLOW_UP + "param a = 1\n")
        self.assertIn("x(2) has no value",
                      self.popcheck("sensitivity", "blow.pop", "x(2)", status=3).stderr)
        found = self.found("decay.pop", "sqrt(k)", "--vary", "k=-2:-1", "--samples", "9", status=3)
        self.assertEqual(found["sample"]["failed"], 9)

    def test_the_report_draws_a_bar_for_each_parameter_and_holds_the_sample(self):
        self.output("sensitivity", STUDY, "R0", *RANGES, "--samples", "20", "--report", "out")
        (data,) = self.folder.glob("out/*/plot-1.dat")
        values = [float(line.split()[0]) for line in data.read_text().splitlines()
                  if line and line[0] != "#"]
        self.assertEqual([round(6 * value) for value in values], [-7, 6, 6, 5, -5])
        self.assertEqual(len(data.with_name("table-3.csv").read_text().splitlines()), 21)
        if shutil.which("gnuplot"):
            self.assertIn(">Lambda<", data.with_suffix(".svg").read_text())
            self.assertIn(">PRCC<", data.with_name("plot-2.svg").read_text())

    def test_bad_usage_is_refused(self):
        for arguments, message in [
                (["k > 1"], "is a condition"), (["k", "--seed", "3"], "--seed needs --vary"),
                (["k", "--vary", "k=1:2:50"], "--samples gives the count"),
                (["k", "--vary", "k=1:1"], "are the same"),
                (["k", "--vary", "k=1:2", "--samples", "3"], "from 4 to"),
                (["if(stable(empty), k, 0)"], "has no derivative")]:
            self.assert_refused(["sensitivity", "decay.pop", *arguments], message)


class Language(CommandTest):
    def values(self, model, *arguments):
        text = self.output("eval", self.write("model.pop", "model\n" + model), *arguments)
        return [float(line) for line in text.split()]

    def assert_near(self, found, expected, places=7):
        self.assertEqual(len(found), len(expected))
        for value, truth in zip(found, expected):
            self.assertAlmostEqual(value, truth, places=places)

    def test_an_equation_may_use_the_rate_of_a_later_state_or_of_a_let(self):
        model = "state y = 0, z = 0, x = 1\nlet V = x^2\ny' = -x'\nz' = V'\nx' = -x\n"
        self.assert_near(self.values(model, "y(1)", "z(1)"), [1 - math.exp(-1), math.exp(-2) - 1])

    def test_an_equation_may_hold_a_derivative(self):
        model = "param a = 1, b = 2*a\nstate x = 1, y = 0\nlet U = b*x^2/2\n" \
                "x' = -diff(U, x)\ny' = diff(b^2, a)\n"
        self.assert_near(self.values(model, "x(1)", "y(1)"), [math.exp(-2), 8])
        self.assert_near(self.values(model, "y(1)", "--set", "b=2"), [0])
        self.assert_near(self.values(model, "y(1)", "--set", "b=3*a"), [18])

    def test_a_command_cannot_tie_a_parameter_that_a_derivative_holds_fixed(self):
        self.write("held.pop", "model\nparam a = 1, b = 2\nstate x = 0\nx' = diff(a*b, a)\n")
        self.assert_refused(["eval", "held.pop", "x(1)", "--set", "b=2*a"], "with 'b' held fixed")
        self.assertEqual(self.output("eval", "held.pop", "diff(a*b, b)", "--set", "a=2*b"), "8\n")

    def test_an_index_follows_the_start_and_a_partial_derivative_does_not(self):
        model = "param n = 3\nstate x = n^2\nx' = 0\n"
        self.assert_near(self.values(model, "sensitivity(n*x, n)", "diff(n*x, n)",
                                     "diff(n*x(0), n)"), [3, 9, 27])

    def test_a_point_is_held_in_a_derivative_by_a_bare_state(self):
        model = "state x = 2, y = 1\nx' = y\ny' = -y\npoint E = (x + y, 0)\n"
        self.assert_near(self.values(model, "diff(E.x*x, x)", "diff(diff(E.x*y, y), x)",
                                     "diff(E.x, x)"), [3, 0, 1])

    # On [tau, 2 tau], x = 1 - t + (t - tau)^2/2.
    def test_a_delay_has_a_derivative_and_a_delayed_let_a_rate(self):
        model = "param tau = 1\nstate x = 1\nlet V = x(t - tau)^2, W = V'\nx' = -x(t - tau)\n"
        self.assert_near(self.values(model, "diff(x(1.5), tau)", "W(1.5)"), [-0.5, -1], places=5)

    # For a short delay, x decays at the rate 1 + tau.
    def test_the_end_of_a_range_has_the_slope_from_inside(self):
        self.write("late.pop", "model\nparam tau = 0\nstate x = 1\nx' = -x(t - tau)\n")
        (tau,) = strict_json(self.output("sensitivity", "late.pop", "x(0.01)", "--json"))["indices"]
        self.assert_near([tau["derivative"]], [-0.01 * math.exp(-0.01)], places=6)
        model = "param p = 1\nrange p in [0, 1]\nstate S = 1, I = 0\nS' = 1 - S\n" \
                "I' = (1 - p^2)*S*I - I\ninfection I = (1 - p^2)*S*I\npoint free = (1, 0)\n"
        self.assert_near(self.values(model, "diff(reproduction(free), p)"), [-2], places=12)

    def test_a_map_has_derivatives(self):
        model = "param r = 2\nstate x = 3\nx[n+1] = r*x[n]\n"
        self.assert_near(self.values(model, "sensitivity(x(5), r)", "diff(x(5), x)"), [5, 32])

    def test_the_new_words_are_not_reserved(self):
        model = "param diff = 2\nstate x = 1\nlet sensitivity(a, b) = a - b\nx' = -diff*x\n"
        self.assertEqual(self.values(model, "sensitivity(5, diff)"), [3])
        self.assertRegex(self.output("sensitivity", "model.pop", "diff^3"), r"diff +2 +3 +12")

    def test_what_has_no_meaning_is_refused_with_its_cause(self):
        for lines, message in [
                ("x' = y'\ny' = 1 + x'", "x' is defined in terms of itself"),
                ("let V = x + y\nx' = V'\ny' = 1", "x' is defined in terms of itself"),
                ("let V = x\nx' = diff(V, V)\ny' = 1", "by a parameter or a state"),
                ("x' = diff(y, t)\ny' = 1", "write V' for its rate"),
                ("x' = diff(y > 0, y)\ny' = 1", "is a condition"),
                ("let V = x\nx' = V'(t - 1)\ny' = 1", "takes no time"),
                ("x' = diff(y)\ny' = 1", "write diff(expression, parameter)"),
                ("let V = x, W = V'\nx[n+1] = 1\ny[n+1] = 1", "a map has no rates"),
                ("space z in [0, 1]\nx' = diff(y, z)\ny' = 1", "derivatives in space"),
                ("let V = integral(s, 0, 1, y(t - s))\nx' = V'\ny' = 1", "Leibniz"),
                ("point E near (1, 1)\nparam a = 1\nlet g = diff(E.x, a)\nx' = a - x\ny' = -y",
                 "E.x has no formula")]:
            self.write("bad.pop", f"model\nstate x = 1, y = 1\n{lines}\n")
            self.assert_refused(["eval", "bad.pop", "1"], message)
