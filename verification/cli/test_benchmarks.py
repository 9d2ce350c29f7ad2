"""The benchmark's workloads run and agree with their peers. Nothing is asserted of the times."""

import importlib
import math
import random
import shlex
import sys

from support import PROGRAM, ROOT, CommandTest

sys.path.insert(0, str(ROOT / "benchmarks"))
agreement, output, results = map(importlib.import_module, ["agreement", "output", "results"])

RATIO = r"^(\d+\.\d\d|noise)$"
SCHEMES = ["explicit", "implicit", "mprk22"]
ALWAYS = ["C", "C", "GSL rk8pd", "CVODE", *["one thread"] * 4]
OPTIONAL = [*["NumPy", "numba"] * 2, "numba, plain", "numba, arranged", "SciPy odeint",
            "deSolve lsoda", "deSolve dede", "XPPAUT"]


def tables_in(text):
    """The rows under each heading, without the header and the rule."""
    tables = {}
    for section in text.split("### ")[1:]:
        heading, *lines = section.splitlines()
        tables[heading] = [line[2:-2].split(" | ") for line in lines if line.startswith("| ")][1:]
    return tables


class Benchmarks(CommandTest):
    def benchmark(self, program, *arguments, **options):
        return self.execute([sys.executable, "-B", ROOT / "benchmarks/compare.py", "--quick",
                             "--program", program, *arguments], **options)

    def script(self, text):
        program = self.folder / self.write("stand-in", f"#!/bin/sh\n{text}\n")
        program.chmod(0o755)
        return program

    def test_a_quick_run_fills_every_table_and_agrees(self):
        tables = tables_in(self.benchmark(PROGRAM).stdout)
        self.assertEqual(list(tables),
                         ["Beside the peers", "1-D", "2-D", "Herd model", "Reading", "Proofs"])
        self.assertEqual([row[:2] for row in tables["Proofs"]], [["4", "8"], ["5", "11"]])
        rows = tables["Beside the peers"]
        self.assertCountEqual([row[1] for row in rows],
                              [*ALWAYS, *OPTIONAL, "the state's memory", "-"])
        for _, peer, _, _, ratio, _, result, answers in rows:
            if peer in ALWAYS or (peer in OPTIONAL and result != "absent"):
                self.assertRegex(ratio, RATIO)
                self.assertRegex(answers, "^(identical|error|within|.*% within)")
        for heading, meshes in [("1-D", ["16", "32"]), ("2-D", ["4 x 4", "8 x 8"])]:
            self.assertEqual([row[:2] for row in tables[heading]],
                             [[scheme, mesh] for scheme in SCHEMES for mesh in meshes])
            for _, mesh, time, memory in tables[heading]:
                self.assertRegex(time, RATIO)
                self.assertRegex(memory, "^-$" if mesh == meshes[0] else r"^-?\d+$")
        self.assertEqual([(name, printed) for name, _, printed in tables["Herd model"]],
                         [("FE", "0.922"), ("NSFD", "1.031"), ("UPP", "1.000")])
        for _, time, _ in tables["Herd model"]:
            self.assertRegex(time, RATIO)

    def test_a_slightly_wrong_model_is_caught(self):
        program = self.script(f'exec {shlex.quote(str(PROGRAM))} "$@" --set mu=0.3001')
        result = self.benchmark(program, "--only", "mesh", status=1)
        self.assertIn("C: the answers disagree", result.stderr)
        self.assertIn("DISAGREE", result.stdout)

    def test_a_missing_program_is_named(self):
        self.assertRegex(self.benchmark("absent", status=2).stderr, "no program at .*absent")

    def test_quick_figures_are_not_published(self):
        self.assertIn("--write", self.benchmark(PROGRAM, "--write", status=2).stderr)

    def test_a_run_without_a_value_is_not_timed(self):
        program = self.script("echo cells,u\necho 2,nan")
        self.assertIn("explicit gave no value",
                      self.benchmark(program, "--only", "scaling", status=1).stderr)

    def test_undefined_or_missing_answers_never_agree(self):
        for values in [[math.nan], [math.inf], [], [1, 1]]:
            self.assertFalse(agreement.within(values, [1], 0.1).agrees)
            self.assertFalse(agreement.exponents_agree(values, [1]).agrees)

    def test_exponents_may_scatter_but_not_drift(self):
        noise = random.Random(1)
        expected = [-0.2] * 500 + [0.3] * 500
        scattered = [value + (value > 0) * noise.gauss(0, 0.004) for value in expected]
        self.assertTrue(agreement.exponents_agree(scattered, expected).agrees)
        for wrong in [[value + (value > 0) * 0.003 for value in scattered],
                      [value + noise.gauss(0, 0.004) for value in expected],
                      [math.nan] * 20 + scattered[20:]]:
            self.assertFalse(agreement.exponents_agree(wrong, expected).agrees)

    def test_a_lucky_tolerance_is_passed_over(self):
        errors = {1: 9, 2: 0, 3: 9, 4: 0, 5: 0, 6: 0}
        self.assertEqual(agreement.loosest(list(errors), errors.get, 1, streak=2), 4)

    def test_figures_go_into_the_manual_and_the_report(self):
        figures = output.Figures("Somewhere.", [results.absent("a < b", "peer")], [])
        manual = (ROOT / "docs/benchmarks.md").read_text(encoding="utf-8")
        page = self.folder / self.write("manual.md", manual + "The end.\n")
        output.rewrite_manual(page, figures)
        before, rest = page.read_text(encoding="utf-8").split(output.BEGIN)
        self.assertTrue(manual.startswith(before) and rest.endswith("The end.\n"))
        self.assertEqual(list(tables_in(rest.split(output.END)[0])), ["Beside the peers"])
        html = output.html_page(output.report_head(PROGRAM, self.folder), figures)
        for part in ["<title>Benchmarks</title>", "<style>", "<td>a &lt; b</td>"]:
            self.assertIn(part, html)
