"""Runs the program that POPCHECK names, in a temporary folder for each test."""

import csv
import io
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("POPCHECK", ROOT / "build" / "popcheck")).resolve()

# The solution is exp(-k*t), and a step of Euler's scheme multiplies by 1 - k*dt.
DECAY = """model "Decay"
  param k = 1
  state x = 1
  x' = -k*x
  point empty = (0)
  solution exact = (exp(-k*t))
  with until = 2, dt = 0.5
"""

CLAIMS = """
claim "decays"
  check x(1) ~ exp(-k) +- 1e-9
claim "overshoots"
  for dt in (0, 2]
  check positive(euler)
  expect refuted
claim "too fine"
  check x(1) ~ exp(-k) +- 1e-300
  expect undecided
"""

BLOW_UP = "model\nstate x = 1\nx' = x^2\nwith until = 2\n"
DOUBLING = "model\nstate x = 1\nx[n+1] = 2*x[n]\nwith until = 4\n"

# Each means something to a shell, a markup language, gnuplot or CMake.
AWKWARD_NAMES = [
    "a;b", "[open", "close]", "]==]", "it's \"so\"", "back\\slash\\", "β ≤ 1", "${HOME} $<0:x>",
    "`touch ran` $(touch ran)", "<script>&amp; ]]>", "--json", " padded ", "100%s #1 *",
]


def quoted(text):
    """The text as a study spells it."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def environment(**changes):
    """Has the program on its PATH, so that a replay command finds it."""
    kept = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
    path = f"{PROGRAM.parent}{os.pathsep}{os.environ['PATH']}"
    return {**kept, "PATH": path, "TERM": "xterm", "OMP_WAIT_POLICY": "passive", **changes}


def strict_json(text):
    def refuse(word):
        raise ValueError(f"{word} is not JSON")

    return json.loads(text, parse_constant=refuse)


def claims_in(text):
    return [claim for study in strict_json(text)["studies"] for claim in study["claims"]]


class CommandTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="popcheck-test-")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.write("decay.pop", DECAY + CLAIMS)

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return name

    def execute(self, command, status=0, **options):
        defaults = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "env": environment()}
        result = subprocess.run(command, cwd=self.folder, stdin=subprocess.DEVNULL,
                                encoding="utf-8", check=False, **{**defaults, **options})
        self.assertIn(result.returncode, status if isinstance(status, tuple) else [status],
                      f"{command}\n{result.stdout}\n{result.stderr}")
        # A sanitizer exits with 1, as an unexpected verdict does.
        self.assertNotRegex(result.stderr or "", "Sanitizer|runtime error")
        return result

    def popcheck(self, *arguments, strict=True, **options):
        """A test that expects `undecided` must notice any other verdict."""
        if strict and arguments[:1] == ("verify",):
            arguments = ("verify", "--strict", *arguments[1:])
        return self.execute([PROGRAM, *arguments], **options)

    def output(self, *arguments):
        """Of a run that succeeds and has nothing to warn of."""
        result = self.popcheck(*arguments)
        self.assertEqual(result.stderr, "")
        return result.stdout

    def table(self, *arguments):
        header, *rows = csv.reader(io.StringIO(self.output(*arguments)))
        return header, [[float(cell) for cell in row] for row in rows]

    def assert_refused(self, arguments, message):
        with self.subTest(arguments=arguments):
            result = self.popcheck(*arguments, status=2)
            self.assertEqual(result.stdout, "")
            self.assertIn(message, result.stderr)

    def assert_replays(self, claim):
        (again,) = claims_in(self.execute(claim["replay"] + " --json", shell=True).stdout)
        self.assertEqual(again["verdict"], "refuted")
        self.assertEqual((again["name"], again["witness"]), (claim["name"], claim["witness"]))
