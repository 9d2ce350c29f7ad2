"""What Z3 adds to a finding, and what is left without it."""

import subprocess

from support import PROGRAM, ROOT, CommandTest, claims_in, environment

STUDY = ROOT / "verification/studies/z3/inequalities.pop"
MEANS = ["verify", STUDY, "--only", "The arithmetic mean is at least the geometric one"]


class Z3(CommandTest):
    def test_the_reason_and_the_report_say_what_it_decided(self):
        (claim,) = claims_in(self.output(*MEANS, "--json", "--report", "site"))
        self.assertIn("with Z3", claim["reason"])
        pages = "".join(page.read_text(encoding="utf-8") for page in self.folder.rglob("*.html"))
        self.assertRegex(pages, r"Z3 finds that no real numbers meet all of these: .*21\*a\*b\*c")

    def test_threads_change_nothing(self):
        one, two = (self.output("verify", STUDY, "--json", "--threads", count) for count in "12")
        self.assertEqual(one, two)

    def test_without_the_library_the_claim_is_sampled(self):
        for name in ["libz3.so.4", *(f"libz3.so.4.{minor}" for minor in range(8, 20))]:
            self.write(f"broken/{name}", "no library")
        run = subprocess.run([PROGRAM, *MEANS, "--json"], capture_output=True, text=True,
                             env=environment(LD_LIBRARY_PATH=str(self.folder / "broken")))
        (claim,) = claims_in(run.stdout)
        self.assertEqual((claim["verdict"], run.stderr), ("holds", ""))
        self.assertIn("Z3 might settle it, but cannot be loaded", claim["reason"])
