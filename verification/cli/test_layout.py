"""The source has the folders that the architecture page lists, and they include one way only."""

import re
import unittest

from support import ROOT


class Layout(unittest.TestCase):
    def test_a_folder_includes_only_from_those_above_it(self):
        page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
        order = re.findall(r"^\| `(\w+)` \|", page.split("## Libraries")[0], re.M)
        self.assertCountEqual(order, [path.name for path in ROOT.glob("src/*") if path.is_dir()])
        for rank, folder in enumerate(order):
            for path in ROOT.glob(f"src/{folder}/**/*.[ch]"):
                used = re.findall(r'^#include "(\w+)/', path.read_text(encoding="utf-8"), re.M)
                self.assertLessEqual(set(used), set(order[:rank + 1]), path)
