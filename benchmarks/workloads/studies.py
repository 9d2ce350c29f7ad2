"""The wall time of verifying every study on two threads."""

from __future__ import annotations

import statistics
from typing import Iterator

from results import Row, duration, outcome
from timing import execute
from workloads.bench import PAPERS, Bench

TARGET_SECONDS = 30


def run(bench: Bench) -> Iterator[Row]:
    """An unexpected verdict makes the command fail, and so the workload."""
    path = PAPERS / "survey-malthus.pop" if bench.quick else PAPERS.parent
    seconds = statistics.median(execute([bench.program, "verify", path, "--threads", 2]).wall
                                for _ in range(bench.rounds))
    yield Row(f"verify {path.name}, two threads", "-", ours=duration(seconds),
              target=f"< {TARGET_SECONDS} s", result=outcome(seconds < TARGET_SECONDS))
