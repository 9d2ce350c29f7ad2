"""The bundled studies."""

from support import ROOT, CommandTest

STUDIES = ROOT / "verification/studies"


class Example(CommandTest):
    def test_each_name_prints_a_study_of_the_tree_that_stands_alone(self):
        texts = {path.read_text(encoding="utf-8") for path in STUDIES.rglob("*.pop")}
        names = [line.split()[0] for line in self.output("example").splitlines()]
        self.assertLessEqual({"outbreak", "sir", "herd", "gestation", "mutualism"}, set(names))
        self.assertEqual(len(names), len(set(names)))
        for name in names:
            text = self.output("example", name)
            self.assertIn(text, texts)
            self.assertTrue(self.output("verify", "--list", self.write("copy.pop", text)))

    def test_a_name_may_have_its_folder_or_its_ending(self):
        for name in ["papers/sir", "sir.pop"]:
            self.assertEqual(self.output("example", name), self.output("example", "sir"))

    def test_an_unknown_name_gets_a_suggestion(self):
        self.assert_refused(["example", "outbraek"], "did you mean 'outbreak'?")
        self.assert_refused(["example", "../../etc"], "'popcheck example' lists them")
