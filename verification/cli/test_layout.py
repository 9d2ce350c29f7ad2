"""The source has the folders that the architecture page lists, and they depend one way only."""

import re
import unittest

from support import ROOT

SOURCE = ROOT / "src"


def folder_of(path):
    return path.parent.relative_to(SOURCE).as_posix()


def code_of(path):
    return re.sub(r"/\*.*?\*/", "", path.read_text(encoding="utf-8"), flags=re.S)


class Layout(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
        cells = re.findall(r"^\| (`.*?) \|", page.split("## Libraries")[0], re.M)
        cls.order = re.findall(r"`([\w/]+)`", " ".join(cells))
        cls.code = {path: code_of(path) for path in SOURCE.rglob("*.[ch]")}

    def assert_may_use(self, path, folders):
        allowed = self.order[:self.order.index(folder_of(path)) + 1]
        self.assertEqual(set(folders) - set(allowed), set(), path)

    def test_the_page_lists_every_folder(self):
        folders = {folder_of(path) for path in SOURCE.rglob("*") if path.is_file()}
        self.assertCountEqual(self.order, folders - {"."})

    def test_a_folder_includes_only_from_those_before_it(self):
        for path, code in self.code.items():
            self.assert_may_use(path, re.findall(r'^#include "([\w/]+)/', code, re.M))

    # A header may declare what a later folder defines, which no include would show.
    def test_a_folder_calls_only_those_before_it(self):
        homes = {name: folder_of(path) for path, code in self.code.items() if path.suffix == ".c"
                 for name in re.findall(r"^(?!static)\w[\w *]*\b(pop_\w+)\(", code, re.M)}
        self.assertEqual(homes["pop_judge"], "verdict/judge")
        for path, code in self.code.items():
            if path.suffix == ".c":
                used = set(re.findall(r"\bpop_\w+", code))
                self.assert_may_use(path, (homes[name] for name in used & homes.keys()))

    def test_no_folder_has_more_than_25_sources(self):
        for folder in self.order:
            self.assertLessEqual(len(list((SOURCE / folder).glob("*.c"))), 25, folder)
