"""The whole studies that the README and the manual show really verify."""

import re

from support import ROOT, CommandTest, claims_in


def whole_studies():
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]:
        text = page.read_text(encoding="utf-8")
        for block in re.finditer(r"^ *```pop\n(.*?)^ *```", text, re.M | re.S):
            if re.match(r"\s*(model\b|#)", block[1]) and re.search(r"^\s*claim\b", block[1], re.M):
                line = text.count("\n", 0, block.start()) + 1
                yield f"{page.stem}-line-{line}.pop", block[1]


class Documents(CommandTest):
    def test_every_whole_study_verifies(self):
        studies = dict(whole_studies())
        self.assertTrue(studies, "no page shows a study in a ```pop block")
        for name, study in studies.items():
            with self.subTest(name):
                self.assertTrue(claims_in(self.output("verify", self.write(name, study), "--json")))
