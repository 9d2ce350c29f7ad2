#!/usr/bin/env python3
"""Times popcheck beside its peers, checks that the answers agree, and prints Markdown tables."""

from __future__ import annotations

import argparse
import os
import sys
import tempfile
from pathlib import Path
from typing import Callable, Iterable

import output
from results import Row, Table
from timing import FOLDER, Failure
from workloads import delay, lyapunov, mesh, proofs, reading, scaling, sir, studies
from workloads.bench import Bench

ROOT = FOLDER.parent
WORKLOADS: dict[str, Callable[[Bench], Iterable[Row | Table]]] = {
    "mesh": mesh.small,
    "large-mesh": mesh.large,
    "lyapunov": lyapunov.run,
    "sir": sir.run,
    "delay": delay.run,
    "verify": studies.run,
    "scaling": scaling.meshes,
    "herd-schemes": scaling.herd_schemes,
    "reading": reading.run,
    "proofs": proofs.run,
}


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "popcheck",
                        help="the popcheck to measure (default: build/popcheck)")
    parser.add_argument("--quick", action="store_true",
                        help="use tiny sizes, to try the workloads; the times mean nothing")
    parser.add_argument("--only", action="append", choices=WORKLOADS, metavar="WORKLOAD",
                        help=f"one of {', '.join(WORKLOADS)}; may be repeated")
    parser.add_argument("--rounds", type=int, metavar="N",
                        help="take medians of N rounds (default: 5, or 1 with --quick)")
    parser.add_argument("--write", action="store_true",
                        help="also write docs/benchmarks.md and reports/benchmarks.html")
    options = parser.parse_args()
    options.program = options.program.resolve()
    if not (options.program.is_file() and os.access(options.program, os.X_OK)):
        parser.error(f"there is no program at {options.program}: build it, or give --program")
    if options.rounds is None:
        options.rounds = 1 if options.quick else 5
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    if options.write and (options.quick or options.only):
        parser.error("--write replaces all the figures, so it goes with neither --quick nor --only")
    return options


def measure(bench: Bench, names: Iterable[str]) -> tuple[output.Figures, list[str]]:
    """The figures, and what went wrong. One workload's failure does not stop the rest."""
    results: list[Row | Table] = []
    faults = []
    for name in names:
        print(f"compare.py: running {name}", file=sys.stderr)
        try:
            results += WORKLOADS[name](bench)
        except Failure as failure:
            faults.append(f"{name}: {failure}")
    rows = [row for row in results if isinstance(row, Row)]
    faults += [f"{row.workload}, {row.peer}: the answers disagree ({row.agreement.detail})"
               for row in rows if row.agreement and not row.agreement.agrees]
    conditions = f"Measured on {output.machine()}. Rounds: {bench.rounds}."
    if bench.quick:
        conditions += " The sizes are tiny, so the times mean nothing."
    return output.Figures(conditions, rows, [t for t in results if isinstance(t, Table)]), faults


def write(bench: Bench, figures: output.Figures) -> None:
    output.rewrite_manual(ROOT / "docs" / "benchmarks.md", figures)
    page = output.html_page(output.report_head(bench.program, bench.scratch), figures)
    (ROOT / "reports").mkdir(exist_ok=True)
    (ROOT / "reports" / "benchmarks.html").write_text(page, encoding="utf-8")


def main() -> None:
    options = read_options()
    with tempfile.TemporaryDirectory(prefix="popcheck-bench-") as scratch:
        os.environ.update(NUMBA_CACHE_DIR=scratch, OPENBLAS_NUM_THREADS="1")
        bench = Bench(options.program, Path(scratch), options.quick, options.rounds)
        figures, faults = measure(bench, dict.fromkeys(options.only or WORKLOADS))
        print(output.markdown(figures), end="")
        if faults:
            sys.exit("\n".join(f"compare.py: {fault}" for fault in faults))
        if options.write:
            write(bench, figures)


if __name__ == "__main__":
    try:
        main()
    except Failure as error:
        sys.exit(f"compare.py: {error}")
