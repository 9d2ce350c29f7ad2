"""Whatever a study calls its claims, or a user the file, stays text."""

import html
from xml.etree import ElementTree

from support import AWKWARD_NAMES, DECAY, CommandTest, claims_in, quoted

REFUTED = "\nfor dt in {0.5, 1.5}\ncheck positive(euler)\nexpect refuted\n"


def study_with(names):
    model = DECAY.replace('"Decay"', quoted(" ".join(names)))
    return model + "".join(f"claim {quoted(name)}{REFUTED}" for name in names)


class HostileNames(CommandTest):
    def tearDown(self):
        self.assertEqual(list(self.folder.rglob("ran")), [])

    def test_names_survive_json_and_the_shell(self):
        study = self.write("-it's a $(touch ran).pop", study_with(AWKWARD_NAMES))
        claims = claims_in(self.output("verify", study, "--json"))
        self.assertEqual([claim["name"] for claim in claims], AWKWARD_NAMES)
        for claim in claims:
            with self.subTest(claim["name"]):
                self.assert_replays(claim)

    def test_names_survive_junit(self):
        self.output("verify", self.write("<&>.pop", study_with(AWKWARD_NAMES)), "--junit", "j.xml")
        cases = ElementTree.parse(self.folder / "j.xml").iter("testcase")
        self.assertEqual([(case.get("file"), case.get("name")) for case in cases],
                         [("<&>.pop", name) for name in AWKWARD_NAMES])

    def test_names_survive_a_report(self):
        name = " ".join(AWKWARD_NAMES)
        self.output("verify", self.write("`touch ran`.pop", study_with([name])), "--report", "out")
        pages = list((self.folder / "out").glob("*.html"))
        self.assertEqual(len(pages), 2)
        for page in pages:
            text = page.read_text(encoding="utf-8")
            self.assertNotIn("<script", text)
            self.assertIn(name, html.unescape(text))

    def test_control_characters_do_not_reach_the_terminal(self):
        name = "a\x1b[2J\x07\x9bz"
        study = self.write("control.pop", study_with([name]))
        self.write("bad.pop", f"model {quoted(name)} {quoted(name)}")
        for arguments, status in [([study], 0), ([study, "--list"], 0), (["bad.pop"], 2),
                                  ([study, "--only", name + "?"], 2), ([name], 2)]:
            result = self.popcheck("verify", *arguments, status=status)
            self.assertIn("[2J", result.stdout + result.stderr)
            self.assertNotRegex(result.stdout + result.stderr, "[\x1b\x07\x9b]")
