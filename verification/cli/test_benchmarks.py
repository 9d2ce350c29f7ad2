"""The benchmark runs and fills its tables. Nothing is asserted of the times."""

import sys

from support import PROGRAM, ROOT, CommandTest

RATIO = r"^(\d+\.\d\d|noise)$"
SCHEMES = ["explicit", "implicit", "mprk22"]


def tables_in(text):
    """The rows under each heading, without the header and the rule."""
    tables = {}
    for section in text.split("### ")[1:]:
        heading, _, _, _, *rows = section.strip().splitlines()
        tables[heading] = [row[2:-2].split(" | ") for row in rows]
    return tables


class Benchmarks(CommandTest):
    def benchmark(self, program, **options):
        return self.execute([sys.executable, "-B", ROOT / "benchmarks/scaling.py", "--quick",
                             "--program", program], **options)

    def test_a_quick_run_fills_every_table(self):
        tables = tables_in(self.benchmark(PROGRAM).stdout)
        self.assertEqual(list(tables), ["1-D", "2-D", "Herd model"])
        for heading, meshes in [("1-D", ["16", "32"]), ("2-D", ["4 x 4", "8 x 8"])]:
            self.assertEqual([row[:2] for row in tables[heading]],
                             [[scheme, mesh] for scheme in SCHEMES for mesh in meshes])
            for _, mesh, time, memory in tables[heading]:
                self.assertRegex(time, RATIO)
                self.assertRegex(memory, "^-$" if mesh == meshes[0] else r"^-?\d+$")
        self.assertEqual([(name, printed) for name, _, printed in tables["Herd model"]],
                         [("FE", "0.922"), ("NSFD", "1.031"), ("UPP", "1.000")])
        for _, time, _ in tables["Herd model"]:
            self.assertRegex(time, RATIO)

    def test_a_missing_program_is_named(self):
        self.assertRegex(self.benchmark("absent", status=2).stderr, "no program at .*absent")

    def test_a_run_without_a_value_is_not_timed(self):
        program = self.folder / self.write("gives-up", "#!/bin/sh\necho cells,u\necho 2,nan\n")
        program.chmod(0o755)
        self.assertIn("explicit gave no value", self.benchmark(program, status=1).stderr)
