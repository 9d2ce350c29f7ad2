"""The largest Lyapunov exponent of the mutualism map over a range of steps, beside numba."""

from __future__ import annotations

from functools import partial
from typing import Iterator

from agreement import exponents_agree
from results import Row, absent, two_threads, versus
from timing import Job, Sample, interleave, run_peer
from tools import python_peer
from workloads.bench import PAPERS, Bench

TITLE = "Lyapunov exponents"
# popcheck leaves this many of these iterations out of its average.
ITERATIONS, SKIPPED = 20000, 2496
TARGETS = {"plain": 6, "arranged": 1}


def run(bench: Bench) -> Iterator[Row]:
    count = 64 if bench.quick else 4096

    def sweep(vary: str, threads: int) -> Sample:
        return bench.sweep(PAPERS / "mutualism.pop", vary, "lyapunov(1, euler)",
                           {"until": f"{ITERATIONS}*dt"}, threads)

    def ours(threads: int) -> Sample:
        return sweep(f"dt=6:9.4:{count}", threads).less(sweep("dt=6:6:1", threads))

    jobs: dict[str, Job] = {"one": partial(ours, 1), "two": partial(ours, 2)}
    if numba := python_peer("numba", "lyapunov_numba.py"):
        jobs.update({form: partial(run_peer, [*numba, form, count, ITERATIONS, SKIPPED])
                     for form in TARGETS})
    samples = interleave(jobs, bench.rounds)
    one = samples["one"]
    for form, target in TARGETS.items():
        if numba:
            yield versus(TITLE, f"numba, {form}", samples[form], one,
                         exponents_agree(one.values, samples[form].values), target)
        else:
            yield absent(TITLE, f"numba, {form}")
    yield two_threads(TITLE, one, samples["two"])
