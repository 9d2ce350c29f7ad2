"""Help, the version, and what every command does with bad arguments and a full disk."""

import re
import shlex
import shutil
import unittest
from pathlib import Path

from support import ROOT, CommandTest

COMMANDS = {
    "audit": ["decay.pop"],
    "verify": ["decay.pop"],
    "eval": ["decay.pop", "k"],
    "simulate": ["decay.pop"],
    "bifurcate": ["decay.pop", "--vary", "k=1:2:2"],
    "convert": ["decay.pop"],
    "converge": ["decay.pop", "--scheme", "euler"],
    "equilibria": ["decay.pop"],
    "sensitivity": ["decay.pop", "k"],
    "sweep": ["decay.pop", "--vary", "k=1:2:2", "k"],
}

# It has the names that the examples of --help use.
SIR = """model
  param mu = 0.04, beta = 123, gamma = 24
  state S = 0.2, I = 0.001, R = 0.799
  let R0 = beta/(mu + gamma)
  S' = mu - mu*S - beta*S*I
  I' = beta*S*I - (mu + gamma)*I
  R' = gamma*I - mu*R
  point endemic = (1/R0, mu/beta*(R0 - 1), gamma/beta*(R0 - 1))
  with until = 1, dt = 0.01
claim "Euler stays positive"
  with until = 0.1
  check positive(euler)
"""


class Usage(CommandTest):
    def test_the_version_is_the_projects(self):
        build = (ROOT / "CMakeLists.txt").read_text(encoding="utf-8")
        version = re.search(r"project\(popcheck VERSION (\S+)", build)[1]
        self.assertEqual(self.output("--version"), f"popcheck {version}\n")

    def test_help_lists_every_command_and_the_exit_statuses(self):
        text = self.output("--help")
        usage = text.split("Examples:")[0]
        self.assertCountEqual(re.findall(r"^  popcheck ([a-z]+) ", usage, re.M),
                              [*COMMANDS, "merge", "example"])
        self.assertIn("Exit status", text)
        self.assertEqual(self.output("-h"), text)
        self.assertEqual(self.output("help"), text)

    def test_each_command_has_help_of_its_own(self):
        for command in [*COMMANDS, "merge", "example"]:
            text = self.output(command, "--help")
            self.assertIn(f"Usage: popcheck {command} ", text)
            self.assertEqual(self.output("help", command), text)

    def test_every_example_runs(self):
        self.write("sir.pop", SIR)
        self.write("studies/sir.pop", SIR)
        shutil.copy(Path(__file__).parent / "xpp" / "predator.ode", self.folder)
        self.write("errors.csv", "h,error\n0.4,0.16\n0.2,0.04\n0.1,0.01\n")
        for command in [[]] + [[name] for name in [*COMMANDS, "merge", "example"]]:
            examples = self.output(*command, "--help").split("\nExample")[1]
            lines = re.findall(r"^  (popcheck .*)", examples, re.M)
            self.assertTrue(lines, command)
            for line in lines:
                with self.subTest(line):
                    self.execute(line, shell=True)

    def test_bad_usage_says_what_is_wrong(self):
        for line, message in [
            ("", "no command is given"),
            ("verfy decay.pop", "did you mean 'verify'?"),
            ("verify decay.pop --jsno", "did you mean '--json'?"),
            ("verify decay.pop --only", "--only needs a value"),
            ("verify decay.pop --json=1", "--json takes no value"),
            ("verify decay.pop --only a --only b", "--only is given twice"),
            ("eval decay.pop k --json", "eval has no option '--json'"),
            ("simulate decay.pop other.pop", "unexpected argument 'other.pop'"),
        ]:
            self.assert_refused(shlex.split(line), message)

    def test_every_command_refuses_bad_input(self):
        self.write("bad.pop", "model\nstate x = 1\nx' = -y\n")
        for command, (study, *rest) in COMMANDS.items():
            self.assert_refused([command], "too few arguments")
            self.assert_refused([command, "absent.pop", *rest], "absent.pop")
            self.assert_refused([command, "bad.pop", *rest], "bad.pop:3:7: error: unknown name")
            self.assert_refused([command, study, *rest, "--set", "untl=1"], "'until'?")
            self.assert_refused([command, study, *rest, "--threads", "0"], "--threads must be")

    def test_options_may_come_first_use_an_equals_sign_or_be_ended(self):
        self.write("--odd.pop", SIR)
        self.assertEqual(self.output("eval", "--set=mu=3", "--", "--odd.pop", "-mu"), "-3\n")

    @unittest.skipUnless(Path("/dev/full").exists(), "needs a device that is always full")
    def test_output_that_cannot_be_written_is_a_failure(self):
        for command, arguments in {**COMMANDS, "--help": []}.items():
            with self.subTest(command), open("/dev/full", "wb") as full:
                result = self.popcheck(command, *arguments, status=3, stdout=full)
                self.assertIn("cannot write the output", result.stderr)
