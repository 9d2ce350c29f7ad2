"""How the search over intervals spends its cases, and what it says of those it cannot settle."""

import re
import sys

from support import DECAY, PROGRAM, ROOT, CommandTest, claims_in


class Search(CommandTest):
    def finding(self, lines, *options, model=DECAY):
        self.write("study.pop", model + 'claim "it"\n' + lines)
        run = self.popcheck("verify", "study.pop", "--json", *options, status=(0, 1))
        return claims_in(run.stdout)[0]

    # Up to t = 1 the solution is exp(-t). With delay it is known only in doubles, and a^2 lifts its
    # error above the tolerance.
    DELAYED = "model\nstate x = 1\nx' = -x*x(t - 1)\nwith until = 1\n"
    UNSETTLED_IF_LARGE = "for a in (0, inf)\ncheck abs(x(1) - exp(-1))*a^2 < 1e-7\n"

    def test_extreme_cases_narrow_the_span(self):
        claim = self.finding(self.UNSETTLED_IF_LARGE, model=self.DELAYED)
        self.assertEqual(claim["verdict"], "holds")
        self.assertIn("leave out extreme sizes", claim["reason"])
        high = float(re.search(r"a from 1e-6 to ([\d.e]+)", claim["reason"]).group(1))
        self.assertTrue(20 <= high < 1e5, high)

    def test_unsettled_cases_of_ordinary_size_undo_the_verdict(self):
        claim = self.finding(self.UNSETTLED_IF_LARGE.replace("1e-7", "1e-16"), model=self.DELAYED)
        self.assertEqual(claim["verdict"], "undecided")

    def test_an_undefined_case_is_not_put_down_to_scale(self):
        claim = self.finding("for a in (0, inf)\ncheck sin(sqrt(1000 - a)) < 2\n")
        self.assertEqual(claim["verdict"], "undecided")

    def test_a_false_extreme_case_still_refutes(self):
        claim = self.finding("for a in (0, inf)\ncheck x(1)*a < 1e5\n")
        self.assertEqual(claim["verdict"], "refuted")

    def test_a_small_region_of_ordinary_sizes_is_found_among_six_names(self):
        names = "abcdef"
        claim = self.finding("".join(f"for {name} in (0, inf)\n" for name in names) + "check " +
                             " + ".join(f"floor(abs(log10({name})))" for name in names) +
                             " + floor(x(1)) != 0\n")
        self.assertEqual(claim["verdict"], "refuted")
        self.assertTrue(all(0.1 <= value <= 10 for value in claim["witness"].values()))

    def test_a_witness_on_an_edge_at_a_fraction_replays(self):
        claim = self.finding("for k in (0, inf)\ngiven 3*k <= 8\ncheck 6*k < 16\nexpect refuted\n")
        self.assertIn("k=8/3", claim["replay"])
        self.assert_replays(claim)

    def test_the_outcome_does_not_depend_on_the_threads(self):
        lines = "for k in (0, inf), dt in (0, inf)\ngiven k*dt < 1\ncheck x(2, heun) < 1.001\n"
        one, three = (self.finding(lines, "--threads", count) for count in "13")
        self.assertEqual(one["verdict"], "holds")
        self.assertEqual(one, three)

    def test_every_false_mutant_of_a_sharp_threshold_is_refuted(self):
        folder = ROOT / "verification/studies/thresholds"
        studies = [folder / f"{name}.pop" for name in ("holling-tanner", "feedback-loop", "steps")]
        run = self.execute([sys.executable, ROOT / "verification/mutate_thresholds.py", PROGRAM,
                            *studies])
        self.assertRegex(run.stdout, r"moved by 1%: ([5-9]) of \1 false mutants refuted")
