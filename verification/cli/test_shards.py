"""--shard and merge."""

import json
import re
import shutil
import unittest

from support import CLAIMS, DECAY, ROOT, CommandTest, environment, strict_json

SWEEP = ["sweep", "decay.pop", "--vary", "k=1:2:13", "--vary", "x=1:3:7", "x(1)", "max(k, x(2))"]
VERIFY = ["verify", "decay.pop", "bare.pop", "other.pop"]


class Shards(CommandTest):
    def setUp(self):
        super().setUp()
        self.write("bare.pop", DECAY)
        self.write("other.pop", DECAY + CLAIMS + 'claim "β, false"\n  check k > 1\n')

    def shards(self, job, count, stem="part"):
        runs = (self.popcheck(*job, "--shard", f"{k}/{count}", status=(0, 1))
                for k in range(1, count + 1))
        return [self.write(f"{stem}{k + 1}", run.stdout) for k, run in enumerate(runs)]

    def test_merged_output_is_the_unsharded_output(self):
        for job, status in [(SWEEP, 0), (SWEEP[:3] + ["k=1:2:3", "k"], 0), (VERIFY, 1),
                            (VERIFY + ["--json"], 1), (VERIFY + ["--only", "decays"], 0)]:
            whole = self.popcheck(*job, status=status).stdout
            for count in (1, 3, 8):
                with self.subTest(job=job, count=count):
                    parts = reversed(self.shards(job, count))
                    self.assertEqual(self.popcheck("merge", *parts, status=status).stdout, whole)

    def test_merge_gives_json_and_junit_of_shards_that_did_not_ask(self):
        whole = self.popcheck(*VERIFY, "--json", "--junit", "whole.xml", status=1).stdout
        merged = self.popcheck("merge", *self.shards(VERIFY, 2), "--json", "--junit", "merged.xml",
                               status=1).stdout
        self.assertEqual(merged, whole)
        merged, whole = (re.sub(rb' time="[\d.]+"', b"", (self.folder / name).read_bytes())
                         for name in ["merged.xml", "whole.xml"])
        self.assertEqual(merged, whole)

    def test_merged_junit_has_the_times_of_the_shards_and_0_where_they_have_none(self):
        parts = self.shards(["verify", "decay.pop"], 2)
        first, second = (strict_json((self.folder / part).read_bytes()) for part in parts)
        self.assertEqual(len(first["shard"]["milliseconds"]), 2)
        first["shard"]["milliseconds"] = [1500, 25]
        del second["shard"]["milliseconds"], second["shard"]["strict"]
        self.output("merge", self.write("a", json.dumps(first)),
                    self.write("b", json.dumps(second)), "--junit", "out.xml")
        self.assertEqual(re.findall('time="(.*?)"', (self.folder / "out.xml").read_text("utf-8")),
                         ["1.525", "1.525", "1.500", "0.000", "0.025"])

    def test_a_missing_repeated_foreign_or_cut_shard_is_refused(self):
        for job in (SWEEP, VERIFY):
            one, two, three = self.shards(job, 3)
            text = (self.folder / two).read_text(encoding="utf-8")
            self.assert_refused(["merge", one, three], "1 shard is missing: 2/3")
            self.assert_refused(["merge", one, two, three, two], "shard 2/3 is repeated")
            self.assert_refused(["merge", one, self.shards(job, 2, "half")[1]], "not of one job")
            foreign = self.shards(job + ["--set", "until=3"], 3, "set")
            self.assert_refused(["merge", one, foreign[1], three], "not of one job")
            for cut in (text[:-3], text[:text.rindex("\n", 0, -1) + 1], ""):
                self.assert_refused(["merge", one, self.write("cut", cut), three], "'cut' ")
            self.write("decay.pop", DECAY + CLAIMS + f"# edited before {job[0]}\n")
            self.assert_refused(["merge", one, self.shards(job, 3, "new")[1], three], "not of one")

    def test_a_shard_whose_columns_were_changed_is_refused(self):
        one, two = self.shards(SWEEP, 2)
        label, header, rows = (self.folder / two).read_text(encoding="utf-8").split("\n", 2)
        for table, message in [
                (header.replace("k,x,", "x,k,") + "\n" + rows, "different headers"),
                ((header + "\n" + rows).replace(",", ";"), "different headers"),
                (header + "\n" + rows.replace(".", ",", 1), "row 1 of 'saved' has 5 cells"),
                ("", "ends before its header")]:
            self.assert_refused(["merge", one, self.write("saved", f"{label}\n{table}")], message)

    def test_a_shard_that_went_through_windows_still_merges(self):
        for job, status in [(SWEEP, 0), (VERIFY, 1)]:
            parts = self.shards(job, 2)
            path = self.folder / parts[0]
            path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
            self.assertEqual(self.popcheck("merge", *parts, status=status).stdout,
                             self.popcheck(*job, status=status).stdout)

    def test_a_shard_of_verify_is_json_with_its_share_of_the_claims(self):
        shard = strict_json(self.output(*VERIFY, "--shard", "2/3"))
        self.assertEqual([[claim["name"] for claim in study["claims"]]
                          for study in shard["studies"]], [["overshoots"], [], ["overshoots"]])

    def test_bad_shards_are_refused(self):
        for value, message in [("2", "takes K/N"), ("0/2", "from 1 to 2"), ("3/2", "from 1 to 2")]:
            self.assert_refused(SWEEP + ["--shard", value], message)
        self.assert_refused(VERIFY + ["--shard", "1/2", "--report", "r"], "does not go with")
        self.assert_refused(["merge", "decay.pop"], "not a whole shard")

    @unittest.skipUnless(shutil.which("parallel"), "GNU parallel is not installed")
    def test_the_documented_scripts_give_the_whole_sweep(self):
        page = (ROOT / "docs/large-jobs.md").read_text(encoding="utf-8")
        with_parallel, slurm, merge = re.findall(r"```sh\n(.*?)```", page, re.S)
        self.write("sir.pop", (ROOT / "benchmarks/sir.pop").read_text(encoding="utf-8"))
        whole = self.output("sweep", "sir.pop", "--vary", "beta=30:150:4000", "S(20)")
        self.execute(["sh", "-ec", with_parallel], env=environment(HOME=str(self.folder)))
        self.assertEqual((self.folder / "sweep.csv").read_text(encoding="utf-8"), whole)
        for path in self.folder.glob("*.csv"):
            path.unlink()
        for task in range(1, 9):
            self.execute(["sh", "-ec", slurm], env=environment(
                SLURM_ARRAY_TASK_ID=str(task), SLURM_ARRAY_TASK_COUNT="8", SLURM_CPUS_PER_TASK="2"))
        self.execute(["sh", "-ec", re.search(r"--wrap '(.*)'", merge)[1]])
        self.assertEqual((self.folder / "sweep.csv").read_text(encoding="utf-8"), whole)
