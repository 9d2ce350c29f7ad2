"""popcheck verify: verdicts, exit statuses, JSON and JUnit."""

import math
import resource
from xml.etree import ElementTree

from support import CLAIMS, DECAY, ROOT, CommandTest, claims_in, strict_json

SURPRISE = DECAY + 'claim "grows"\ncheck x(1) > 1\n'


class Verdicts(CommandTest):
    def test_the_summary_gives_each_verdict_and_the_totals(self):
        text = self.output("verify", "decay.pop")
        self.assertRegex(text, r"(?s)holds +decays.*refuted +overshoots.*undecided +too fine")
        self.assertRegex(text, r"witness: dt = .*\n +replay: +popcheck verify decay.pop --only")
        self.assertIn("3 claims: 1 holds, 1 refuted, 1 undecided. All as expected.", text)

    def test_the_status_is_1_unless_the_verdict_is_the_expected_one(self):
        checks = {"holds": "x(1) < 1", "refuted": "x(1) > 1", "undecided": "log(-x(1)) < 1"}
        for verdict, check in checks.items():
            for expected in [None, "proved", *checks]:
                with self.subTest(verdict=verdict, expected=expected):
                    line = f"expect {expected}" if expected else ""
                    study = self.write("one.pop", f'{DECAY}claim "c"\ncheck {check}\n{line}')
                    is_met = verdict == (expected or "holds")
                    result = self.popcheck("verify", study, status=0 if is_met else 1)
                    self.assertEqual("NOT AS EXPECTED" in result.stdout, not is_met)

    def test_a_study_without_claims_gets_a_warning(self):
        self.assertIn("no claims", self.popcheck("verify", self.write("bare.pop", DECAY)).stderr)

    def test_a_setting_overrides_the_study_and_is_part_of_the_replay(self):
        study = self.write("s.pop", DECAY + 'claim "c"\ncheck positive(euler)\nexpect refuted')
        self.popcheck("verify", study, status=1)
        (claim,) = claims_in(self.output("verify", study, "--set", "k = 2*(1 + 1)", "--json"))
        self.assert_replays(claim)

    def test_the_output_is_the_same_for_any_number_of_threads(self):
        studies = [ROOT / "verification/studies" / name
                   for name in ["classic/logistic.pop", "classic/lyness.pop", "faults/sign.pop"]]
        one, two = (self.output("verify", "decay.pop", *studies, "--json", "--threads", count)
                    for count in "12")
        self.assertEqual(one, two)


class Selection(CommandTest):
    def test_a_folder_stands_for_its_studies_in_order(self):
        for name in ["all/b.pop", "all/a/c.pop", "all/notes.txt", "all/.hidden.pop"]:
            self.write(name, DECAY + CLAIMS)
        studies = strict_json(self.output("verify", "all", "--list", "--json"))["studies"]
        self.assertEqual([study["file"] for study in studies], ["all/a/c.pop", "all/b.pop"])

    def test_a_folder_without_studies_or_with_a_bad_one_is_refused(self):
        self.write("empty/notes.txt", "")
        self.assert_refused(["verify", "empty"], "there is no .pop file")
        self.write("mistyped.pop", "modle")
        self.assert_refused(["verify", "."], "mistyped.pop:1:1: error:")

    def test_only_picks_a_claim_by_its_whole_name(self):
        claims = claims_in(self.output("verify", "decay.pop", "--only", "too fine", "--json"))
        self.assertEqual([claim["name"] for claim in claims], ["too fine"])
        self.assert_refused(["verify", "decay.pop", "--only", "fine"], "did you mean 'too fine'?")

    def test_list_verifies_nothing(self):
        self.assertEqual(self.output("verify", self.write("s.pop", SURPRISE), "--list"), "grows\n")
        listed = claims_in(self.output("verify", "decay.pop", "--list", "--json"))
        self.assertEqual([(claim["expected"], claim["harnesses"]) for claim in listed],
                         [("holds", ["solution"]), ("refuted", ["positivity"]),
                          ("undecided", ["solution"])])


class Formats(CommandTest):
    def test_json_keeps_its_contract(self):
        document = strict_json(self.output("verify", "decay.pop", "--json"))
        self.assertEqual(document["format"], 1)
        (study,) = document["studies"]
        self.assertEqual((study["file"], study["title"]), ("decay.pop", "Decay"))
        self.assertEqual(
            [(claim["name"], claim["line"], claim["verdict"]) for claim in study["claims"]],
            [("decays", 9, "holds"), ("overshoots", 11, "refuted"), ("too fine", 15, "undecided")])
        for claim in study["claims"]:
            self.assertEqual(claim["expected"], claim["verdict"])
            self.assertIs(claim["as_expected"], True)
            self.assertTrue(claim["reason"])
            self.assertGreaterEqual(claim["cases"], 1)
        holds, refuted, undecided = study["claims"]
        self.assertEqual((holds["witness"], undecided["witness"]), ({}, {}))
        self.assertTrue(1 < refuted["witness"]["dt"] <= 2)
        self.assertTrue(0 < holds["margin"] <= 1e-9)
        (value,) = (value for value in holds["values"] if value["name"] == "x(1)")
        self.assertAlmostEqual(value["value"], math.exp(-1), delta=value["error"])

    def test_junit_fails_only_the_unexpected(self):
        self.write("s.pop", SURPRISE)
        self.popcheck("verify", "decay.pop", "s.pop", "--junit", "out.xml", status=1)
        root = ElementTree.parse(self.folder / "out.xml").getroot()
        self.assertEqual([(suite.get("name"), suite.get("tests"), suite.get("failures"))
                          for suite in [root, *root]],
                         [("popcheck", "4", "1"), ("decay.pop", "3", "0"), ("s.pop", "1", "1")])
        (failed,) = root.findall(".//testcase[failure]")
        self.assertEqual(failed.get("name"), "grows")
        self.assertIn("replay: popcheck verify s.pop --only grows", failed.find("failure").text)

    def test_a_report_has_an_index_a_page_and_plots(self):
        plain = self.output("verify", "decay.pop")
        self.assertIn(plain, self.output("verify", "decay.pop", "--report", "new/report"))
        report = self.folder / "new/report"
        self.assertIn('href="decay.html', (report / "index.html").read_text(encoding="utf-8"))
        page = (report / "decay.html").read_text(encoding="utf-8")
        for part in ["<math", "<svg", "overshoots"]:
            self.assertIn(part, page)


class UnwritableOutputs(CommandTest):
    def test_a_path_that_cannot_be_made_is_named(self):
        for option in ["--junit", "--report"]:
            result = self.popcheck("verify", "decay.pop", option, "decay.pop/out", status=3)
            self.assertIn("decay.pop", result.stderr)
            self.assertIn("All as expected", result.stdout)

    def test_a_write_that_fails_halfway_leaves_the_old_file(self):
        def limit_file_size():
            resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

        self.write("out.xml", "old")
        self.popcheck("verify", "decay.pop", "--junit", "out.xml", status=3,
                      preexec_fn=limit_file_size)
        self.assertEqual((self.folder / "out.xml").read_text(encoding="utf-8"), "old")
        self.assertCountEqual([path.name for path in self.folder.iterdir()],
                              ["decay.pop", "out.xml"])
