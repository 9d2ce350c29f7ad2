"""The README and the manual show what really happens.

A block marked ```pop NAME adds to the file of that name. In a ```console block, each line after $
is run, and prints what follows it; three dots stand for any text."""

import re

from support import ROOT, CommandTest, claims_in

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks_of(page):
    return re.findall(r"^ *```(\w+) ?(\S*)\n(.*?)^ *```", page.read_text(encoding="utf-8"),
                      re.M | re.S)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


class Documents(CommandTest):
    def test_every_whole_study_verifies(self):
        studies = [(page, text) for page in PAGES for kind, _, text in blocks_of(page)
                   if kind == "pop" and re.match(r"\s*(model\b|#)", text)
                   and re.search(r"^\s*claim\b", text, re.M)]
        self.assertTrue(studies, "no page shows a study in a ```pop block")
        for page, study in studies:
            with self.subTest(page.name):
                self.write("study.pop", study)
                self.assertTrue(claims_in(self.output("verify", "study.pop", "--json")))

    def assert_prints(self, command, shown):
        printed = self.execute(command, shell=True).stdout
        parts = [re.escape(" ".join(part.split())) for part in re.split(r"(?m)^\.\.\.$", shown)]
        self.assertTrue(re.fullmatch(".*".join(parts), " ".join(printed.split())),
                        f"{command} prints\n{printed}")

    def test_every_console_session_prints_what_is_shown(self):
        count = 0
        for page in PAGES:
            files = {}
            for kind, name, text in blocks_of(page):
                if name:
                    files[name] = files.get(name, "") + text
                    self.write(name, files[name])
                for step in re.split(r"(?m)^\$ ", text)[1:] if kind == "console" else []:
                    count += 1
                    with self.subTest(page.name):
                        self.assert_prints(*step.split("\n", 1))
        self.assertGreater(count, 5)

    def test_every_link_leads_to_a_file_and_a_heading(self):
        for page in PAGES:
            prose = re.sub(r"`[^`]*`", "", page.read_text(encoding="utf-8"))
            for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", prose):
                with self.subTest(page=page.name, link=f"{path}#{anchor}"):
                    target = page.parent / path if path else page
                    self.assertTrue(target.exists())
                    self.assertTrue(not anchor or anchor in anchors_of(target))

    def test_the_readme_lists_every_page(self):
        readme = PAGES[0].read_text(encoding="utf-8")
        for page in PAGES[1:]:
            self.assertIn(f"(docs/{page.name})", readme)
