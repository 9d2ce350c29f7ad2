"""What popcheck cannot take from an SBML file is refused by name and line."""

import ctypes.util
import sys

from sbml_files import (TIME, compartment, document, event, function, math, parameter, rate,
                        reaction, rule, share, species, start, tag)
from support import PROGRAM, ROOT, CommandTest, environment

CELL = compartment("cell", 1)
X = parameter("x", 1)


def nested(depth):
    return "<apply><sin/>" * depth + "<cn>1</cn>" + "</apply>" * depth


class SbmlRefusals(CommandTest):
    def assert_refuses(self, text, message, at=None):
        self.write("model.xml", text)
        with self.subTest(message):
            result = self.popcheck("simulate", "model.xml", status=2, timeout=60)
            self.assertIn(message, result.stderr)
            self.assertNotIn("as converted", result.stderr)
            if at:
                line = text.count("\n", 0, text.index(at)) + 1
                self.assertIn(f"model.xml:{line}:", result.stderr)

    def test_a_broken_libsbml_stops_only_sbml_files(self):
        self.write(f"lib/{ctypes.util.find_library('sbml')}", "")
        self.write("model.xml", document(X))
        broken = environment(LD_LIBRARY_PATH=str(self.folder / "lib"))
        result = self.popcheck("simulate", "model.xml", status=2, env=broken)
        self.assertRegex(result.stderr, "model.xml:1:.*libSBML, which cannot be loaded")
        self.popcheck("simulate", "decay.pop", env=broken)

    def test_features(self):
        self.assert_refuses(document(X, tag("algebraicRule", math("x"))), "algebraic rule",
                            "<algebraicRule")
        self.assert_refuses(
            document(CELL, species("A", 1), reaction("r", [share("A")], [], 1, fast=True),
                     version=1), "fast reaction 'r'", "<reaction")
        for package in ("comp", "multi"):
            uri = f"http://www.sbml.org/sbml/level3/version1/{package}/version1"
            self.assert_refuses(document(X, version=1, **{"xmlns:p": uri, "p:required": True}),
                                f"package '{package}'", "<sbml")
        self.assert_refuses(
            document(X, rule("x", TIME), parameter("y"), rule("y", ("rateOf", "x"))),
            "the rate of 'x'")
        self.assert_refuses(document(X, start("x", TIME), rate("x", ("delay", "x", 1))),
                            "depends on the time", "<initialAssignment")

    def test_missing_values(self):
        self.assert_refuses(document(X, parameter("k"), rate("x", "k")), "'k' has no value",
                            '<parameter id="k"')
        self.assert_refuses(document(CELL, species("A")), "'A' has no initial", "<species")
        self.assert_refuses(document(CELL, species("A", 1), reaction("r", [share("A")], [], None)),
                            "'r' has no kinetic law", "<reaction")
        self.assert_refuses(document(X, function("f", ["a"], "notanumber"),
                                     rate("x", ("call", "f", 1))), "has no formula")

    def test_invalid_models(self):
        for elements, message in [
                ([rate("x", "y")], "unknown id 'y'"), ([X], "already used"),
                ([rule("x", "x")], "in terms of itself"), ([start("x", "x")], "in terms of itself"),
                ([rate("x", ("rateOf", "x"))], "in terms of itself"),
                ([rule("x", 1), event("true", {"x": 2})], "already has an assignment rule"),
                ([parameter("k", 1, True), rate("k", 1)], "constant parameter 'k'"),
                ([function("f", ["a"], ("call", "f", "a")), rate("x", ("call", "f", 1))], "itself"),
                ([rate("x", ("delay", "x", -1))], "negative"),
                ([rate("x", ("divide", 1))], "cannot take 1 argument"),
                ([rate("x", "<cn>1,5</cn>")], "'1,5' is not a valid number"),
                ([rate("x", '<cn type="integer">1.5</cn>')], "not a valid number"),
                ([parameter("k", "1,5")], "not valid SBML"),
                ([parameter("k=1", 1)], "valid")]:
            self.assert_refuses(document(X, *elements), message)
        self.assert_refuses(document(X)[:-20], "not valid SBML")
        self.assert_refuses("", "empty")

    def test_entities_are_never_read(self):
        self.write("value.txt", "2")
        doctype = '<!DOCTYPE sbml [<!ENTITY value SYSTEM "value.txt">]>\n<sbml'
        self.assert_refuses(document(parameter("x", "&value;")).replace("<sbml", doctype),
                            "DOCTYPE", "<!DOCTYPE")

    def test_limits(self):
        for depth in (300, 100000):
            self.assert_refuses(document(X, rate("x", nested(depth))), "deeper than the limit")
        self.assert_refuses(document(X, rate("x", ("plus", *["x"] * 50000))), "limit")
        for body in ("a", ("plus", "a", TIME)):
            doubling = [function(f"f{k + 1}", ["a"], ("plus", *[("call", f"f{k}", "a")] * 2))
                        for k in range(60)]
            self.assert_refuses(document(X, function("f0", ["a"], body), *doubling,
                                         rate("x", ("call", "f60", "x"))), "larger than the limit")

    def test_options_of_events(self):
        for line, message in [("when x > 1, later 2: x = 0", "the options are"),
                              ("when x > 1, delay 1, delay 2: x = 0", "twice")]:
            self.write("model.pop", f"model\nstate x = 0\nx' = 1\n{line}\n")
            self.assert_refused(["simulate", "model.pop"], message)
        self.write("model.pop", "model\nstate x = 0\nx' = 1\nwhen x > 1, delay -1: x = 0\n")
        self.assert_refused(["simulate", "model.pop", "--scheme", "rk4"], "events with options")
        self.assertIn("negative", self.popcheck("simulate", "model.pop", status=3).stderr)

    def test_the_runner_of_the_suite_tells_a_wrong_value(self):
        self.write("suite/00001/00001-sbml-l3v2.xml", document(X, rate("x", 2)))
        self.write("suite/00001/00001-settings.txt", "start: 0\nduration: 1\nsteps: 1\n"
                   "variables: x\nabsolute: 1e-4\nrelative: 1e-4\namount:\nconcentration:\n")
        runner = [sys.executable, ROOT / "verification" / "sbml_suite.py", "--suite", "suite",
                  "--popcheck", PROGRAM, "--round-trip"]
        for value, status in ((3, 0), (3.01, 1)):
            self.write("suite/00001/00001-results.csv", f"time,x\n0,1\n1,{value}\n")
            self.assertIn(f"{status} wrong", self.execute(runner, status=status).stdout)
