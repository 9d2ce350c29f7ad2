"""What popcheck verify says of a proof, and of the lack of one."""

import html
import re

from support import DECAY, ROOT, CommandTest, claims_in

STUDIES = ROOT / "verification/studies/proofs"

# The multiplier is 1 - k*dt.
THEOREM = DECAY + """
claim "short steps"
  for k in (0, inf), dt in (0, inf)
  given k*dt < 2
  check stable(empty, euler)
  expect proved
"""

# True, but an observed order is only ever measured.
SAMPLED = DECAY + """
claim "first order"
  for k in [1, 2]
  check order(euler) ~ 1 +- 0.1
"""


class Proofs(CommandTest):
    def test_the_report_gives_the_argument(self):
        self.popcheck("verify", self.write("theorem.pop", THEOREM), "--report", "report")
        page = (self.folder / "report/theorem.html").read_text(encoding="utf-8")
        text = html.unescape(re.sub(r"<[^>]*>", "", page))
        argument = text[text.index("The proof."):]
        for step in ["By the hypotheses", "characteristic polynomial", "Jury's conditions"]:
            self.assertIn(step, argument)

    def test_sampling_meets_the_default_expectation(self):
        (claim,) = claims_in(self.output("verify", self.write("m.pop", SAMPLED), "--json"))
        self.assertEqual(claim["verdict"], "holds")

    def test_sampling_does_not_pass_for_a_proof(self):
        study = self.write("m.pop", SAMPLED + "  expect proved\n")
        (claim,) = claims_in(self.popcheck("verify", study, "--json", status=1).stdout)
        self.assertEqual((claim["verdict"], claim["expected"]), ("holds", "proved"))
        self.assertIn("No method of proof applies to order(euler)", claim["reason"])
        text = self.popcheck("verify", study, status=1).stdout
        self.assertIn(claim["reason"], " ".join(text.split()))

    def test_neither_threads_nor_a_report_change_the_output(self):
        studies = [STUDIES / f"{name}.pop"
                   for name in ["signs", "stability", "map", "equilibria-square-root"]]
        alone = self.output("verify", *studies, "--json", "--threads", "1")
        self.assertEqual({claim["verdict"] for claim in claims_in(alone)}, {"proved", "refuted"})
        for options in [["--threads", "2"], ["--threads", "1", "--report", "one"],
                        ["--threads", "2", "--report", "two"]]:
            with self.subTest(options):
                self.assertEqual(self.popcheck("verify", *studies, "--json", *options).stdout,
                                 alone)
