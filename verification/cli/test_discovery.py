"""How claims become tests of ctest, tried on a folder of studies of its own."""

import os

from support import AWKWARD_NAMES, CLAIMS, DECAY, PROGRAM, ROOT, CommandTest, quoted, strict_json

CTEST = os.environ.get("CTEST", "ctest")
STUDIES = "my [studies]"


class Discovery(CommandTest):
    def ctest(self, study, *options, status=0, verify=""):
        self.write(f"{STUDIES}/group/one.pop", study)
        self.write("CTestTestfile.cmake",
                   f"include([[{ROOT}/src/packaging/discover_claims.cmake]])\n"
                   f"discover_claims([[{PROGRAM}]] [=[{self.folder / STUDIES}]=] 600 {verify})\n")
        return self.execute([CTEST, *options], status=status).stdout

    def listed(self, study):
        return strict_json(self.ctest(study, "--show-only=json-v1"))["tests"]

    def test_a_claim_of_any_name_is_a_test_that_passes(self):
        study = DECAY + "".join(f"claim {quoted(name)}\ncheck k > 0\n" for name in AWKWARD_NAMES)
        self.assertEqual([test["name"] for test in self.listed(study)],
                         [f"group/one: {name}" for name in AWKWARD_NAMES])
        self.assertIn(f"0 tests failed out of {len(AWKWARD_NAMES)}", self.ctest(study))

    def test_labels_give_the_folder_the_study_the_harnesses_and_the_verdict(self):
        study = DECAY + 'claim "c"\ncheck positive() and conserved(x)\nexpect refuted\n'
        (test,) = self.listed(study)
        (labels,) = (item["value"] for item in test["properties"] if item["name"] == "LABELS")
        self.assertCountEqual(
            labels, ["claim", "group", "group/one", "positivity", "conservation", "refuted"])

    def test_an_unexpected_verdict_fails_its_own_test_alone(self):
        study = DECAY + CLAIMS + 'claim "wrong"\ncheck k < 0\n'
        self.assertIn("1 tests failed out of 4", self.ctest(study, status=8))

    def test_a_newly_decided_claim_fails_only_if_strict(self):
        study = DECAY + 'claim "c"\ncheck k > 0\nexpect undecided\n'
        self.assertIn("0 tests failed out of 1", self.ctest(study))
        self.assertIn("1 tests failed out of 1", self.ctest(study, verify="--strict", status=8))

    def test_a_study_that_cannot_be_read_fails_with_its_error(self):
        self.assertIn("one.pop:1:1: error:", self.ctest("modle", "--output-on-failure", status=8))
