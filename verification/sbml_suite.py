#!/usr/bin/env python3
"""Runs the semantic cases of the SBML Test Suite through `popcheck simulate`.

A case passes if each of its files of level 2 or 3 gives the expected values at the suite's
tolerance, and is refused if popcheck exits with status 2. Anything else is wrong. The exit status
is 0 if no case is wrong and enough of them pass.
"""

from __future__ import annotations

import argparse
import csv
import io
import math
import os
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

# From best to worst.
OUTCOMES = ("pass", "refused", "wrong")


@dataclass(frozen=True)
class Case:
    models: list[Path]
    times: list[float]
    columns: list[str]
    expected: list[list[float]]
    absolute: float
    relative: float


@dataclass(frozen=True)
class Runner:
    program: Path
    round_trip: bool
    timeout: float

    def run(self, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
        return subprocess.run([self.program, *arguments, "--threads", "1"], capture_output=True,
                              encoding="utf-8", timeout=self.timeout, check=False)

    def simulate(self, case: Case, model: Path) -> subprocess.CompletedProcess[str]:
        return self.run("simulate", model, "--at", ",".join(map(repr, case.times)),
                        "--columns", ",".join(case.columns))

    def converts_alike(self, case: Case, model: Path, output: str) -> bool:
        with tempfile.TemporaryDirectory() as folder:
            study = Path(folder) / "converted.pop"
            study.write_text(self.run("convert", model).stdout, encoding="utf-8")
            return self.simulate(case, study).stdout == output

    def judge_file(self, case: Case, model: Path) -> tuple[str, str]:
        try:
            result = self.simulate(case, model)
            if result.returncode != 0:
                lines = result.stderr.splitlines()
                cause = next((line for line in lines if "error" in line), f"{result.returncode=}")
                return ("refused" if result.returncode == 2 else "wrong",
                        cause.split("error: ")[-1])
            fault = first_fault(case, result.stdout)
            if not fault and self.round_trip and not self.converts_alike(case, model,
                                                                         result.stdout):
                fault = "the converted study gives other results"
        except subprocess.TimeoutExpired:
            fault = f"it takes more than {self.timeout} s"
        return ("wrong", fault) if fault else ("pass", "")

    def judge(self, case: Case) -> tuple[str, str, str]:
        """The worst outcome among its files, its cause, and that file's name."""
        results = [(*self.judge_file(case, model), model.name) for model in case.models]
        return max(results, key=lambda result: OUTCOMES.index(result[0]))


def read_case(settings_file: Path) -> Case:
    lines = [line.partition(":") for line in settings_file.read_text("utf-8").splitlines()]
    settings = {key.strip(): value.strip() for key, _, value in lines}

    def names(key: str) -> list[str]:
        return settings.get(key, "").replace(",", " ").split()

    folder = settings_file.parent
    with open(folder / f"{folder.name}-results.csv", encoding="utf-8", newline="") as results:
        rows = [[float(cell) for cell in row] for row in list(csv.reader(results))[1:] if row]
    start, duration = float(settings["start"]), float(settings["duration"])
    steps = int(settings["steps"])
    return Case(
        models=sorted(folder.glob("*-sbml-l[23]v?.xml")),
        times=[float(f"{start + duration * k / steps:.14g}") for k in range(steps + 1)],
        columns=[f"[{name}]" if name in names("concentration") else name
                 for name in names("variables")],
        expected=[row[1:] for row in rows],
        absolute=float(settings["absolute"]),
        relative=float(settings["relative"]))


def agrees(case: Case, value: float, expected: float) -> bool:
    if not math.isfinite(expected):
        return value == expected or (math.isnan(value) and math.isnan(expected))
    return abs(value - expected) <= case.absolute + case.relative * abs(expected)


def first_fault(case: Case, output: str) -> str:
    header, *rows = list(csv.reader(io.StringIO(output))) or [[]]
    if header != ["t", *case.columns] or len(rows) != len(case.expected):
        return f"the table has the header {header} and {len(rows)} rows"
    for row, expected_row in zip(rows, case.expected):
        for column, cell, expected in zip(case.columns, row[1:], expected_row):
            if not agrees(case, float(cell), expected):
                return f"at t = {row[0]}, {column} is {cell} instead of {expected}"
    return ""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--suite", type=Path, required=True, help="the folder of the cases")
    parser.add_argument("--popcheck", type=Path,
                        default=Path(__file__).resolve().parents[1] / "build" / "popcheck")
    parser.add_argument("--round-trip", action="store_true",
                        help="also require the same output from the study that convert prints")
    parser.add_argument("--only", nargs="+", metavar="CASE", help="such as 00001")
    parser.add_argument("--least", type=float, default=98, help="the percentage that must pass")
    parser.add_argument("--timeout", type=float, default=60, help="seconds for each run")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options = parser.parse_args()
    cases = [read_case(path) for path in sorted(options.suite.rglob("*-settings.txt"))
             if not options.only or path.parent.name in options.only]
    cases = [case for case in cases if case.models]
    if not cases:
        parser.error(f"there are no cases in {options.suite}")
    runner = Runner(options.popcheck.resolve(), options.round_trip, options.timeout)
    counts: Counter[str] = Counter()
    with ThreadPoolExecutor(options.jobs) as pool:
        for outcome, cause, name in pool.map(runner.judge, cases):
            counts[outcome] += 1
            if outcome != "pass":
                print(f"{name}: {outcome}: {cause}", flush=True)
    print(f"{len(cases)} cases: " + ", ".join(f"{counts[name]} {name}" for name in OUTCOMES))
    return int(counts["wrong"] > 0 or 100 * counts["pass"] < options.least * len(cases))


if __name__ == "__main__":
    sys.exit(main())
