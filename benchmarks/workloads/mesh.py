"""The UPP scheme on the herd model, beside NumPy, numba and C."""

from __future__ import annotations

from functools import partial
from typing import Iterator

from agreement import within
from results import Row, absent, outcome, two_threads, versus
from timing import FOLDER, Job, Sample, interleave, run_peer
from tools import c_peer, python_peer
from workloads.bench import Bench

UNTIL = 0.5
# Diffusion is scaled on each mesh to act between neighbours as it does with this dx.
DX, LENGTH = 0.05, 100
DIFFUSION = {"d_s": 0.1, "d_i": 0.52, "d_p": 0.6}
# The paper's front has a tail of subnormal numbers, which would time the processor's slow path.
START = {"I": "0.6 + 0.3*cos(pi*x/50)", "P": "0.9 + 0.4*cos(pi*x/50)"}
# Rounding differs between the programs, and adds up over half a million steps.
LIMIT = 1e-8
# NumPy runs one step in this many.
NUMPY_SHARE = 16


def popcheck(bench: Bench, cells: int, dt: float, steps: int, threads: int = 1) -> Sample:
    scale = (LENGTH / cells / DX) ** 2
    settings: dict[str, object] = {name: value * scale for name, value in DIFFUSION.items()}
    settings.update(START, dt=dt)
    return bench.sweep(FOLDER / "herd.pop", f"cells={cells}:{cells}:1",
                       f"S({steps}*dt, 20, upp_fdm)", settings, threads)


def compare(bench: Bench, cells: int, steps: int, targets: dict[str, float],
            is_large: bool) -> Iterator[Row]:
    title, dt = f"UPP, {cells:,} cells", UNTIL / steps

    def ours(threads: int) -> Sample:
        start_up = popcheck(bench, cells, dt, 1, threads)
        return popcheck(bench, cells, dt, steps, threads).less(start_up).scaled(steps / (steps - 1))

    def theirs(command: list[object], share: int) -> Sample:
        return run_peer([*command, cells, steps // share, dt, dt / DX**2]).scaled(share)

    peers = {"NumPy": (python_peer("numpy", "herd_numpy.py"), NUMPY_SHARE),
             "numba": (python_peer("numba", "herd_numba.py"), 1),
             "C": (c_peer("herd.c", bench.scratch / "herd"), 1)}
    jobs: dict[str, Job] = {"one": partial(ours, 1)}
    jobs.update({name: partial(theirs, command, share)
                 for name, (command, share) in peers.items() if command})
    if is_large:
        jobs["two"] = partial(ours, 2)
    samples = interleave(jobs, bench.rounds)
    one = samples["one"]
    for name, (command, share) in peers.items():
        if not command:
            yield absent(title, name)
            continue
        expected = one if share == 1 else popcheck(bench, cells, dt, steps // share)
        yield versus(title, name, samples[name], one,
                     within(samples[name].values, expected.values, LIMIT), targets.get(name),
                     f"ran {steps // share:,} of {steps:,} steps, scaled" if share > 1 else "")
    if is_large:
        yield two_threads(title, one, samples["two"])
        state = 3 * 8 * (cells + 1)
        yield Row(title, "the state's memory", f"{state / 1e6:.1f} MB",
                  f"{one.peak_bytes / 1e6:.1f} MB", f"{one.peak_bytes / state:.2f}", "≤ 3",
                  outcome(one.peak_bytes <= 3 * state),
                  note="this ratio is popcheck's peak over the size of one time level")


def small(bench: Bench) -> Iterator[Row]:
    cells, steps = (50, 512) if bench.quick else (2000, 2**19)
    return compare(bench, cells, steps, {"numba": 1, "C": 1 / 1.25}, is_large=False)


def large(bench: Bench) -> Iterator[Row]:
    cells, steps = (500 if bench.quick else 2 * 10**6), 512
    return compare(bench, cells, steps, {"numba": 2}, is_large=True)
