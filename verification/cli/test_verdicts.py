"""Across the studies: each refutation replays, and each check function gives each verdict."""

import re
from pathlib import Path

from support import ROOT, CommandTest, claims_in, strict_json

FOLDERS = [ROOT / "verification/studies", ROOT / "verification/cli/edge-cases"]


def check_functions():
    """The pattern of a call to each row of the product's own table."""
    table = (ROOT / "src/verdict/checks.c").read_text(encoding="utf-8")
    names = re.findall(r'^ *\{"(\w+)", "', table, re.M) + ["exists"]
    return {"a state at a time": r"\b[A-Zxyu]\d?\(\d", **{name: rf"\b{name}\(" for name in names}}


class Verdicts(CommandTest):
    def claims_that_expect(self, *verdicts):
        for study in strict_json(self.output("verify", *FOLDERS, "--list", "--json"))["studies"]:
            for claim in study["claims"]:
                if claim["expected"] in verdicts:
                    yield study["file"], claim["name"]

    def findings(self, verdict):
        """A claim that gets another verdict is left out: it fails as a test of its own."""
        runs = (self.popcheck("verify", file, "--only", name, "--json", status=(0, 1))
                for file, name in self.claims_that_expect(verdict))
        return [claims_in(run.stdout)[0] for run in runs if run.returncode == 0]

    def assert_every_function_is_in(self, texts):
        functions = check_functions()
        self.assertIn("positive", functions)
        text = "\n".join(texts)
        missing = [name for name, call in functions.items() if not re.search(call, text)]
        self.assertEqual(missing, [])

    # A reason quotes the check that settled the claim, so a bystander does not count.
    def test_every_function_is_refuted_somewhere_and_every_refutation_replays(self):
        findings = self.findings("refuted")
        for claim in findings:
            with self.subTest(claim["replay"]):
                self.assert_replays(claim)
        self.assert_every_function_is_in(claim["reason"] for claim in findings)

    def test_every_function_is_undecided_somewhere(self):
        self.assert_every_function_is_in(claim["reason"] for claim in self.findings("undecided"))

    # Each of these claims is a test of its own, so it is enough to read them.
    def test_every_function_holds_somewhere(self):
        lines = []
        for file, name in self.claims_that_expect("holds", "proved"):
            text = Path(file).read_text(encoding="utf-8")
            (body,) = (block for block in re.split(r"^claim ", text, flags=re.M)
                       if block.startswith(f'"{name}"'))
            lines += re.findall(r"^ *check ([^#\n]*)", body, re.M)
        self.assert_every_function_is_in(lines)
