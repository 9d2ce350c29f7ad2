"""SBML models, against their closed forms."""

import math as m

from sbml_files import (TIME, chain, compartment, document, event, function, listed, math,
                        parameter, rate, reaction, rule, share, species, start, tag)
from support import CommandTest

CELL = compartment("cell", 2)
DECAY = [CELL, species("A", initialConcentration=3), species("B", 0), parameter("k", 0.5),
         reaction("split", [share("A")], [share("B", 2)], ("times", "cell", "k", "A"))]


class Sbml(CommandTest):
    def assert_run(self, text, expected, times=(0, 0.5, 1.75)):
        """The file and the study that convert prints both give each column's function of t."""
        self.write("model.xml", text)
        self.write("model.pop", self.output("convert", "model.xml"))
        options = ["--at", ",".join(map(str, times)), "--columns", ",".join(expected)]
        header, rows = self.table("simulate", "model.xml", *options)
        self.assertEqual(header, ["t", *expected])
        self.assertEqual(self.table("simulate", "model.pop", *options), (header, rows))
        for t, *values in rows:
            for (column, exact), value in zip(expected.items(), values):
                wanted = exact(t) if callable(exact) else exact
                self.assertAlmostEqual(value, wanted, delta=1e-8 * (1 + abs(wanted)),
                                       msg=f"{column} at {t}")

    def test_amounts_concentrations_and_rates(self):
        self.assert_run(document(*DECAY), {
            "A": lambda t: 6 * m.exp(-t / 2), "[A]": lambda t: 3 * m.exp(-t / 2), "cell": 2,
            "[B]": lambda t: 6 * (1 - m.exp(-t / 2)), "split": lambda t: 3 * m.exp(-t / 2)})

    def test_a_species_that_starts_negative_ranges_over_all_reals(self):
        study = self.output("convert", self.write("model.xml", document(
            CELL, species("V", -60), species("W"), species("A", 0), parameter("rest", 5),
            start("W", ("minus", 1, "rest")))))
        self.assertEqual([f"range {name} in (-inf, inf)" in study for name in "VWA"],
                         [True, True, False])

    def test_set_points_to_the_name_that_can_be_set(self):
        self.write("model.xml", document(*DECAY, species("in", 1), parameter("pi", 3)))
        for setting, hint in [("in=1", "write in_="), ("[in]=1", "write in_="),
                              ("pi=1", "write pi_="), ("[A]=1", "--set A=... sets the amount")]:
            self.assert_refused(["simulate", "model.xml", "--set", setting], hint)

    def test_a_study_may_import_it(self):
        self.write("model.xml", document(*DECAY))
        self.write("study.pop", 'import "model.xml"\nclaim "mass"\n  for k in [0, 2]\n'
                                "  check conserved(2*A + B), [A](1) ~ 3*exp(-k) +- 1e-9\n")
        self.popcheck("verify", "study.pop", "--report", "report")

    def test_local_parameters_conversion_factors_and_changing_stoichiometry(self):
        own = listed("LocalParameters", [tag("localParameter", id="k", value=3)])
        self.assert_run(document(
            CELL, species("A", 0, conversionFactor="f"), species("X", 1, boundaryCondition=True),
            parameter("k", 7), parameter("f", 5, True), rule("n", TIME),
            reaction("make", [share("X")], [share("A", None, False, id="n")], "k", own)),
            {"A": lambda t: 7.5 * t * t, "X": 1, "k": 7, "make_k": 3})

    def test_level_2_stoichiometry_math_and_rate_function(self):
        product = tag("speciesReference", tag("stoichiometryMath", math(TIME)), species="A")
        self.assert_run(document(
            function("rateOf", ["a"], "notanumber"), CELL, species("A", 0), parameter("speed"),
            rule("speed", ("call", "rateOf", "A")), reaction("make", [], [product], 4),
            level=2, version=4), {"A": lambda t: 2 * t * t, "speed": lambda t: 2 * t})

    def test_compartments_that_grow(self):
        for growth in (rate("cell", 1), rule("cell", ("plus", 2, TIME))):
            self.assert_run(document(
                compartment("cell", 2, False), growth, species("A", 4), species("B", 2),
                rate("B", 3)),
                {"A": 4, "[A]": lambda t: 4 / (2 + t), "B": lambda t: (1 + 3 * t) * (2 + t)})

    def test_initial_assignments_read_rules_at_time_0(self):
        self.assert_run(document(
            compartment("cell", None), start("cell", ("times", "A", "wave")), parameter("wave"),
            rule("wave", ("plus", 2, ("sin", TIME))), species("A", initialConcentration=3)),
            {"cell": 6, "A": 18, "wave": lambda t: 2 + m.sin(t)})

    def test_mathml(self):
        table = [("piece", k, ("lt", 250.5, k)) for k in range(400)]
        cases = [
            (("minus", 1, ("minus", 2, -3)), -4), (("power", -2, 2), 4), (("plus",), 0),
            (("power", ("power", 2, 3), 2), 64), (("divide", 1, ("times", 2, 4)), 0.125),
            (("minus", ("power", 3, 2)), -9), (("factorial", 12), 479001600),
            (("quotient", -7, 2), -3), (("rem", -7, 2), -1), (("root", ("degree", 3), 8), 2),
            (("log", ("logbase", 2), 8), 3), (("log", 100), 2), (("arcsec", 2), m.pi / 3),
            (("csch", 1), 1 / m.sinh(1)), (("xor", "true", "true", "true"), 1),
            (("lt", 1, 2, 2), 0), (("ceiling", -1.5), -1), (("arccoth", 2), m.atanh(0.5)),
            (("implies", "false", 0), 1), (("max", 1, 5, 2), 5), (("piecewise", *table), 251),
            (("call", "pick", ("gt", 2, 1), 8), 8), ('<cn type="rational">1<sep/>4</cn>', 0.25)]
        self.assert_run(document(
            function("pick", ["t", "in"], ("piecewise", ("piece", "in", "t"), ("otherwise", 0))),
            *[parameter(f"p{k}") for k in range(len(cases))],
            *[rule(f"p{k}", formula) for k, (formula, _) in enumerate(cases)]),
            {f"p{k}": value for k, (_, value) in enumerate(cases)})

    def test_a_number_that_is_added_and_taken_away_costs_no_digits(self):
        self.assert_run(document(parameter("small", 1e-30), parameter("p"), rule(
            "p", ("times", 1e30, ("minus", ("plus", 1, "small"), 1)))), {"p": 1})

    def test_delay(self):
        self.assert_run(document(
            function("before", ["a"], ("delay", ("times", 2, "a"), 1)), parameter("x", 1),
            rate("x", ("call", "before", "x")), parameter("p", 0), parameter("q"),
            event(("geq", TIME, 0.25), {"p": 5}), rule("q", ("delay", "p", 1))),
            {"x": lambda t: 1 + 2 * t + 2 * max(t - 1, 0)**2, "q": lambda t: 5 * (t > 1.25)})

    def test_an_instant_trigger_with_no_delay_suits_schemes_too(self):
        self.assert_run(document(parameter("x", 0), event(("eq", TIME, 199), {"x": 1}, delay=0)),
                        {"x": lambda t: t >= 199}, times=(198, 199, 200))
        rows = self.table("simulate", "model.xml", "--scheme", "euler", "--set", "dt=0.3",
                          "--at", "201")[1]
        self.assertEqual(rows, [[201, 1]])

    def test_a_concentration_is_set_in_the_volume_of_the_execution(self):
        self.assert_run(document(
            compartment("cell", 2, False), rate("cell", 1), species("A", 0),
            event(("eq", TIME, 0.5), {"A": "cell"}, delay=1)),
            {"A": lambda t: 2.5 * 3.5 * (t >= 1.5)})

    def test_priority_cancellation_and_time_0(self):
        soon = ("geq", TIME, 1)
        self.assert_run(document(
            parameter("x", 1), parameter("y", 0), parameter("z", 0),
            event(soon, {"x": ("plus", "x", 1)}, priority=1, at_trigger=False),
            event(soon, {"x": ("times", "x", 10)}, priority=2),
            event(("and", soon, ("lt", "x", 5)), {"y": 1}, priority=0, persistent=False),
            event("true", {"z": 4}, initialValue=False)),
            {"x": lambda t: 11 if t >= 1 else 1, "y": 0, "z": 4})

    def test_events_that_fire_together_use_the_values_of_the_trigger(self):
        soon = ("geq", TIME, 1)
        self.assert_run(
            document(parameter("x", 1), parameter("y", 2), event(soon, {"x": "y"}),
                     event(soon, {"y": "x"})),
            {"x": lambda t: 1 + (t >= 1), "y": lambda t: 2 - (t >= 1)})

    def test_ids_that_the_language_uses(self):
        ids = ["pi", "pi_", "dt", "in", "point", "Model", "exp", "inf", "delay"]
        self.assert_run(document(
            CELL, species("t", 8), *[parameter(name, k) for k, name in enumerate(ids)],
            parameter("e"), rule("e", ("exp", "dt"))),
            {**{name: k for k, name in enumerate(ids)}, "[t]": 4, "t_": 8, "e": m.exp(2)})
        self.assertIn("ask for t_", self.popcheck("simulate", "model.xml", "--columns", "t").stderr)

    def test_free_text_stays_text(self):
        text = "a&quot;&#10;with until = 1&#13;&#x2028;state z = 1 &#x201d;\\"
        self.assert_run(document(parameter("p", 2, name=text), title=text), {"p": 2, "until": 10})

    def test_a_constraint_is_warned_of_and_can_be_checked(self):
        self.write("model.xml", document(*DECAY, tag("constraint", math(("gt", "A", 1)))))
        result = self.popcheck("eval", "model.xml", "first(not constraint_1)")
        self.assertIn("always(constraint_1)", result.stderr)
        self.assertAlmostEqual(float(result.stdout.split()[0]), 2 * m.log(3), delta=1e-6)

    def test_2000_species_in_a_file_larger_than_a_study_may_be(self):
        self.write("model.xml", chain(2000) + f"<!--{'x' * (4 << 20)}-->")
        self.write("study.pop", 'import "model.xml"\n')
        self.assertEqual(float(self.output("eval", "study.pop", "all")), 1)
