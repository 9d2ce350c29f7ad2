"""The examples in Debian's xppaut package agree with XPPAUT's own output, or are refused."""

import csv
import io
import re
import shutil
import unittest
from pathlib import Path

from support import CommandTest

EXAMPLES = sorted(Path("/usr/share/doc/xppaut").glob("**/*.ode"))
# Over more steps, chaos would bring out the order of rounding.
STEPS = 100

# What puts a file out of scope, and the words that must then be in the refusal.
CAUSES = {
    r"^wiener|\bran\(": "noise",
    r"^markov": "Markov chain",
    r"^volt|\bint[{\[]": "Volterra",
    r"^tab": "table",
    r"^special": "special array",
    r"^0=": "algebraic",
    r"^export": "DLL",
    r"^addtosol": "unknown keyword",
    r"\[j$": "not an index",
}


def code_of(path):
    text = re.split(r"(?im)^\s*d(?:one)?\s*$", path.read_text(encoding="latin-1"))[0]
    # `only` and `set` would change what XPPAUT writes, and where.
    return re.sub(r"(?m)^\s*(#.*|only .*|set [^}]*})", "", text)


def causes_in(code):
    return [words for pattern, words in CAUSES.items() if re.search(pattern, code, re.I | re.M)]


def option(code, name, default):
    values = re.findall(rf"(?im)^@(?:.*,)? *(?:.* )?{name}=([^,\s]+)", code)
    return values[-1] if values else default


@unittest.skipUnless(shutil.which("xppaut") and EXAMPLES, "needs XPPAUT and its examples")
class Examples(CommandTest):
    def xppaut(self, code, options):
        self.write("run.ode", f"{code}\n@ {options},trans=0,bound=1e7,maxstor=9000\ndone\n")
        output = self.folder / "output.dat"
        output.unlink(missing_ok=True)
        self.execute(["xppaut", "run.ode", "-silent"], errors="replace", timeout=60)
        return [[float(cell) for cell in line.split()] for line in output.read_text().splitlines()]

    def run_both(self, code):
        """XPPAUT's rows, the options that ask popcheck for the same, and the tolerance."""
        total, dt = float(option(code, "total", 20)), float(option(code, "dt", 0.05))
        if "(t+1)" in code or option(code, "meth[a-z]*", "r")[0] in "dD":
            steps = int(min(total, 30))
            return self.xppaut(code, f"total={steps},nout=1"), ["--set", f"until={steps}"], 1e-6
        if re.search(r"(?im)^global|delay\(", code):
            # XPPAUT cuts a step at an event and is of first order with delay, so its limit is
            # compared with the reference solution.
            until = min(total, 100) if "global" in code else 12
            fine = f"meth=rungekutta,total={until},dt={until / 96000},nout=6000"
            return self.xppaut(code, fine), ["--set", f"until={until}", "--rows", "17"], 5e-3
        steps = min(int(total / dt), STEPS)
        # For an adaptive method dt only spaces the rows, and is too long as a step.
        is_adaptive = option(code, "meth[a-z]*", "r")[0].lower() in "gqsc582"
        for step in (dt / 10**k for k in range(is_adaptive, 5)):
            rows = self.xppaut(code, f"meth=rungekutta,total={steps * step},dt={step},nout=1")
            if len(rows) == steps + 1 and all(abs(cell) < 1e7 for cell in rows[-1]):
                break
        shorter = ["--set", f"dt={step}"] if step != dt else []
        return rows, ["--scheme", "rk4", "--set", f"until={steps * step:.12g}", *shorter], 1e-6

    def assert_agrees(self, path, code):
        expected, options, tolerance = self.run_both(code)
        study = self.write("converted.pop", self.popcheck("convert", path).stdout)
        settings = self.output("eval", study, "until")
        self.assertEqual(float(settings), float(option(code, "total", 20)))
        states = self.popcheck("simulate", study, "--at", "0").stdout.splitlines()[0]
        aux = [name.replace(".", "_") for name in re.findall(r"(?im)^aux +([^= ]+)", code)]
        options += ["--columns", ",".join([states, *aux])]
        text = self.popcheck("simulate", path, *options).stdout
        self.assertEqual(self.popcheck("simulate", study, *options).stdout, text)
        rows = [[float(cell) for cell in row] for row in list(csv.reader(io.StringIO(text)))[1:]]
        self.assertEqual((len(rows), len(rows[0])), (len(expected), len(expected[0])))
        for row in rows:
            row[0] += float(option(code, "t0", 0))
        for column, (ours, theirs) in enumerate(zip(zip(*rows), zip(*expected))):
            allowed = tolerance * max(map(abs, theirs)) + 1e-12
            far = [(a, b) for a, b in zip(ours, theirs) if not abs(a - b) <= allowed]
            self.assertEqual(far[:3], [], f"column {column}")

    def test_those_in_scope_agree_with_xppaut(self):
        in_scope = [path for path in EXAMPLES if not causes_in(code_of(path))]
        self.assertGreater(len(in_scope), len(EXAMPLES) / 2)
        for path in in_scope:
            with self.subTest(path):
                self.assert_agrees(path, code_of(path))

    def test_the_others_are_refused_with_a_line_and_a_cause(self):
        for path in EXAMPLES:
            causes = "|".join(causes_in(code_of(path)))
            if causes:
                with self.subTest(path):
                    message = self.popcheck("simulate", path, status=2).stderr
                    self.assertRegex(message,
                                     rf"^{re.escape(str(path))}:\d+:\d+: error: .*({causes})")
