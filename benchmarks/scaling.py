#!/usr/bin/env python3
"""Measures how the time and memory of a step grow with the mesh, and prints Markdown tables."""

from __future__ import annotations

import argparse
import math
import os
import statistics
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

FOLDER = Path(__file__).resolve().parent

# The implicit schemes keep this step on every mesh, so their systems stiffen as it is refined.
IMPLICIT_DT = 1 / 256
# The explicit scheme keeps this dt/dx^2, which is stable in both dimensions.
EXPLICIT_RATIO = 0.2
# Of each side, in line.pop and plane.pop.
LENGTH = 10

# The relative costs that Bagheri, Akrami, Heydari and Loghmani report.
HERD_SCHEMES = [("FE", "fe_fdm", 0.922), ("NSFD", "ns_fdm", 1.031), ("UPP", "upp_fdm", 1.0)]
# FE turns S negative soon after this time, and arithmetic on NaN would say nothing of its cost.
HERD_UNTIL = 0.5
HERD_CELLS = 200


class Domain(NamedTuple):
    model: str
    dimensions: int
    cells: list[int]
    quick_cells: list[int]
    # For each scheme, nodes times steps: enough to stand out from the cost of starting.
    work: dict[str, float]

    def nodes(self, cells: int) -> int:
        return int((cells + 1) ** self.dimensions)


DOMAINS = [
    Domain("line.pop", 1, [10**4, 10**5, 10**6], [16, 32],
           {"explicit": 5e7, "implicit": 5e6, "mprk22": 4e6}),
    Domain("plane.pop", 2, [64, 128, 256, 512], [4, 8],
           {"explicit": 3e7, "implicit": 7e5, "mprk22": 5e5}),
]


class Run(NamedTuple):
    model: str
    scheme: str
    cells: int
    dt: float
    # A state and a place, such as "u" and "0, 0". Its last value is all that the run prints.
    state: str
    place: str


class Usage(NamedTuple):
    seconds: float
    peak_bytes: int


def measure(program: Path, run: Run, steps: int) -> Usage:
    """Uses sweep, which runs a scheme once. eval and verify add a twin to estimate the error."""
    command = [
        str(program), "sweep", str(FOLDER / run.model), "--threads", "1",
        "--set", f"dt={run.dt!r}", "--vary", f"cells={run.cells}:{run.cells}:1",
        f"{run.state}({steps}*dt, {run.place}, {run.scheme})",
    ]
    result = subprocess.run([sys.executable, "-I", "-S", str(FOLDER / "usage.py"), *command],
                            capture_output=True, encoding="utf-8", check=False)
    if result.returncode == 0:
        _, row, usage = result.stdout.splitlines()
        # A run that was given up costs little, and must not pass for a fast one.
        if math.isfinite(float(row.split(",")[-1] or "nan")):
            seconds, peak_bytes = usage.split()
            return Usage(float(seconds), int(peak_bytes))
    sys.exit(f"scaling.py: {run.scheme} gave no value for {run.model} with {run.cells} cells\n"
             + result.stderr)


def step_usage(program: Path, run: Run, steps: int) -> Usage:
    """The time of one step, and the peak. Taking off a run of one step removes the setting up."""
    short, long = measure(program, run, 1), measure(program, run, 1 + steps)
    return Usage((long.seconds - short.seconds) / steps, long.peak_bytes)


def interleave(program: Path, runs: list[tuple[Run, int]], rounds: int) -> list[Usage]:
    """The medians for each run. They take turns, so that a busy spell falls on all alike."""
    samples = [[step_usage(program, run, steps) for run, steps in runs] for _ in range(rounds)]
    return [Usage(statistics.median(usage.seconds for usage in column),
                  statistics.median_low(usage.peak_bytes for usage in column))
            for column in zip(*samples)]


def ratio(seconds: float, base: float) -> str:
    """A difference of two times is not positive where noise is larger than the work."""
    return f"{seconds / base:.2f}" if seconds > 0 and base > 0 else "noise"


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def fisher_run(domain: Domain, scheme: str, cells: int) -> Run:
    dt = EXPLICIT_RATIO * (LENGTH / cells) ** 2 if scheme == "explicit" else IMPLICIT_DT
    return Run(domain.model, scheme, cells, dt, "u", ", ".join(["0"] * domain.dimensions))


def print_scaling(program: Path, domain: Domain, quick: bool) -> None:
    meshes = domain.quick_cells if quick else domain.cells
    print(f"### {domain.dimensions}-D\n")
    print_row("Scheme", "Cells", "Time per node and step, relative", "Bytes per added node")
    print("|---|--:|--:|--:|")
    for scheme, work in domain.work.items():
        runs = [(fisher_run(domain, scheme, cells),
                 2 if quick else math.ceil(work / domain.nodes(cells))) for cells in meshes]
        usages = interleave(program, runs, 1 if quick else 3)
        nodes = [domain.nodes(cells) for cells in meshes]
        for k, usage in enumerate(usages):
            added = usage.peak_bytes - usages[k - 1].peak_bytes
            print_row(scheme, " x ".join([f"{meshes[k]:,}"] * domain.dimensions),
                      ratio(usage.seconds / nodes[k], usages[0].seconds / nodes[0]),
                      round(added / (nodes[k] - nodes[k - 1])) if k > 0 else "-")
    print()


def print_herd(program: Path, quick: bool) -> None:
    steps = 15 if quick else 2**15 - 1
    runs = [(Run("herd.pop", scheme, HERD_CELLS, HERD_UNTIL / (1 + steps), "S", "20"), steps)
            for _, scheme, _ in HERD_SCHEMES]
    usages = interleave(program, runs, 1 if quick else 7)
    print("### Herd model\n")
    print_row("Scheme", "Time per step, relative to UPP", "In the paper")
    print("|---|--:|--:|")
    for (name, _, printed), usage in zip(HERD_SCHEMES, usages):
        print_row(name, ratio(usage.seconds, usages[-1].seconds), f"{printed:.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=FOLDER.parent / "build" / "popcheck",
                        help="the popcheck to measure (default: build/popcheck)")
    parser.add_argument("--quick", action="store_true",
                        help="use tiny meshes, to try the script; the figures mean nothing")
    options = parser.parse_args()
    program = options.program.resolve()
    if not (program.is_file() and os.access(program, os.X_OK)):
        parser.error(f"there is no program at {program}: build it, or give --program")
    for domain in DOMAINS:
        print_scaling(program, domain, options.quick)
    print_herd(program, options.quick)


if __name__ == "__main__":
    main()
