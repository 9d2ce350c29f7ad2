"""What a user's CI meets: claims that a later version decides, and JUnit files of failed jobs."""

from xml.etree import ElementTree

from support import DECAY, CommandTest, claims_in

CHECKS = {"proved": "k > 0", "holds": "x(1) < 1", "refuted": "x(1) > 1"}
DECIDED = DECAY + "".join(f'claim "is {verdict}"\ncheck {check}\nexpect undecided\n'
                          for verdict, check in CHECKS.items())


class JUnitTest(CommandTest):
    def junit(self):
        return ElementTree.parse(self.folder / "out.xml").getroot()

    def counts(self):
        root = self.junit()
        return [tuple(suite.get(key) for key in ["name", "tests", "failures", "errors"])
                for suite in [root, *root]]


class NewlyDecided(JUnitTest):
    def setUp(self):
        super().setUp()
        self.write("s.pop", DECIDED)

    def lenient(self, *arguments, status=0):
        return self.popcheck("verify", *arguments, strict=False, status=status).stdout

    def test_it_passes_with_a_note_in_every_form(self):
        text = self.lenient("s.pop", "decay.pop", "--junit", "out.xml", "--report", "report")
        for verdict in CHECKS:
            self.assertRegex(text, rf"  {verdict} +is {verdict}\n +note: .*'expect {verdict}'")
            self.assertRegex(text, rf"(?m)^note: s.pop:\d+: {verdict}: is {verdict}$")
        self.assertIn("3 newly decided", text)
        self.assertNotIn("All as expected", text)
        self.assertEqual(self.counts()[0], ("popcheck", "6", "0", "0"))
        self.assertEqual(["note:" in out.text for out in self.junit().iter("system-out")],
                         [True] * 3 + [False] * 3)
        index = (self.folder / "report/index.html").read_text(encoding="utf-8")
        self.assertRegex(index, r"(?s)<h2>Newly decided</h2>.*is refuted")
        self.assertNotIn("Not as expected", index)
        self.assertIn("newly decided; expected: undecided",
                      (self.folder / "report/s.html").read_text(encoding="utf-8"))
        claims = claims_in(self.lenient("s.pop", "decay.pop", "--json"))
        self.assertEqual([(claim["as_expected"], claim["newly_decided"]) for claim in claims],
                         [(True, True)] * 3 + [(True, False)] * 3)

    def test_strict_fails_it_in_every_form(self):
        text = self.lenient("s.pop", "--strict", "--junit", "out.xml", "--report", "r", status=1)
        self.assertIn("3 NOT AS EXPECTED", text)
        self.assertNotIn("note:", text)
        self.assertEqual(self.counts()[0], ("popcheck", "3", "3", "0"))
        self.assertIn("<h2>Not as expected", (self.folder / "r/index.html").read_text("utf-8"))
        for claim in claims_in(self.lenient("s.pop", "--strict", "--json", status=1)):
            self.assertEqual((claim["as_expected"], claim["newly_decided"]), (False, True))

    def test_no_other_expectation_is_excused(self):
        for check, expected in [("x(1) < 1", "refuted"), ("x(1) < 1", "proved"),
                                ("x(1) > 1", "holds"), ("log(-x(1)) < 1", "refuted")]:
            self.write("s.pop", f'{DECIDED}claim "c"\ncheck {check}\nexpect {expected}\n')
            self.assertIn("3 newly decided. 1 NOT AS EXPECTED", self.lenient("s.pop", status=1))

    def test_merge_is_strict_if_it_or_a_shard_was_asked_to_be(self):
        for of_shard, of_merge in [([], []), (["--strict"], []), ([], ["--strict"])]:
            status = len(of_shard + of_merge)
            self.write("a", self.lenient("s.pop", "--shard", "1/2"))
            self.write("b", self.lenient("s.pop", "--shard", "2/2", *of_shard,
                                         status=len(of_shard)))
            self.assertEqual(self.popcheck("merge", "a", "b", *of_merge, status=status).stdout,
                             self.lenient("s.pop", *of_shard, *of_merge, status=status))


class JUnit(JUnitTest):
    def test_every_case_has_a_time_and_suites_have_the_sum(self):
        self.output("verify", "decay.pop", "--junit", "out.xml")
        times = [float(case.get("time")) for case in self.junit().iter("testcase")]
        self.assertEqual(len(times), 3)
        for suite in [self.junit(), *self.junit()]:
            self.assertAlmostEqual(float(suite.get("time")), sum(times), delta=0.002)

    def test_each_study_at_fault_is_an_error_and_the_others_are_verified(self):
        self.write("<bad>.pop", "modle & \x1b")
        self.write("empty/notes.txt", "")
        self.write("loop.pop", DECAY + 'claim "fine"\ncheck k > 0\n'
                                       'claim "c"\nwith k = x, x = k\ncheck k > 0\n')
        faulty = ["empty", "<bad>.pop", "absent.pop", "loop.pop"]
        result = self.popcheck("verify", *faulty, "decay.pop", "--junit", "out.xml", status=2)
        self.assertEqual(self.counts(), [("popcheck", "7", "0", "4"), ("decay.pop", "3", "0", "0"),
                                         *((name, "1", "0", "1") for name in faulty)])
        for name, case in zip(faulty, self.junit().findall(".//testcase[error]")):
            message = case.find("error").get("message")
            self.assertIn(name, message)
            self.assertEqual(result.stderr.count(message), 1)
            self.assertEqual(float(case.get("time")), 0)

    def test_a_job_that_fails_replaces_the_file_of_an_earlier_run(self):
        for job, message in [(["verify", self.write("bad.pop", "modle")], "bad.pop:1:1"),
                             (["verify", "decay.pop", "--only", "none"], "no claim is named"),
                             (["merge", self.write("part", "")], "'part' is empty")]:
            self.output("verify", "decay.pop", "--junit", "out.xml")
            self.assert_refused([*job, "--junit", "out.xml"], message)
            self.assertEqual(self.counts()[0], ("popcheck", "1", "0", "1"))
            self.assertIn(message, self.junit().find(".//error").text)

    def test_both_errors_are_told_if_the_file_cannot_be_written_either(self):
        result = self.popcheck("verify", "absent.pop", "--junit", "decay.pop/out", status=2)
        self.assertRegex(result.stderr, "absent.pop.*\n.*cannot write 'decay.pop/out'")
