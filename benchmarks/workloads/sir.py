"""A sweep of the SIR model at equal error, beside GSL, CVODE, SciPy and deSolve."""

from __future__ import annotations

from functools import partial
from typing import Iterator, NamedTuple

from agreement import Agreement, largest_error, loosest, tolerances
from results import Row, absent, two_threads, versus
from timing import FOLDER, Job, Sample, interleave, run_peer
from tools import c_peer, cvode_options, desolve_peer, python_peer
from workloads.bench import Bench

TITLE = "SIR sweep"
# The absolute tolerance over the relative one. I falls this low, and its value there times the
# next outbreak.
FLOOR = 1e-30
# An error above this is a wrong answer, whoever gives it.
LIMIT = 1e-5
GSL = ["-lgsl", "-lgslcblas"]


class Peer(NamedTuple):
    command: list[object] | None
    # It runs one value of beta in this many. With them all, its whole process is timed.
    stride: int
    target: float | None = None


def solve(peer: Peer, count: int, tolerance: float) -> Sample:
    assert peer.command
    sample = run_peer([*peer.command, count, peer.stride, tolerance, tolerance * FLOOR],
                      whole_process=peer.stride == 1)
    return sample.scaled(count / len(range(0, count, peer.stride)))


def run(bench: Bench) -> Iterator[Row]:
    count = 41 if bench.quick else 40000
    some, few = (4, 4) if bench.quick else (40, 200)
    peers = {"GSL rk8pd": Peer(c_peer("sir_gsl.c", bench.scratch / "gsl", *GSL), 1, target=8),
             "CVODE": Peer(c_peer("sir_cvode.c", bench.scratch / "cvode", *cvode_options()), some),
             "SciPy odeint": Peer(python_peer("scipy", "sir_scipy.py"), few),
             "deSolve lsoda": Peer(desolve_peer("sir_desolve.R", bench.scratch), some)}
    reference = c_peer("sir_gsl.c", bench.scratch / "reference", "-DLOGARITHM", *GSL)
    exact = run_peer([*reference, count, 1, 0, 1e-13]).values
    ours = partial(bench.sweep, FOLDER / "sir.pop", f"beta=30:150:{count}", "S(20)",
                   {"tolerance": 1e-8})
    our_values = ours().values

    def our_error(peer: Peer) -> float:
        return largest_error(our_values[::peer.stride], exact[::peer.stride])

    def error_at(peer: Peer, tolerance: float) -> float:
        return largest_error(solve(peer, count, tolerance).values, exact[::peer.stride])

    chosen = {name: loosest(tolerances(bench.quick), partial(error_at, peer),
                            min(our_error(peer), LIMIT))
              for name, peer in peers.items() if peer.command}
    jobs: dict[str, Job] = {"one": partial(ours, 1), "two": partial(ours, 2)}
    jobs.update({name: partial(solve, peers[name], count, chosen[name]) for name in chosen})
    samples = interleave(jobs, bench.rounds)
    for name, peer in peers.items():
        if not peer.command:
            yield absent(TITLE, name)
            continue
        error, goal = largest_error(samples[name].values, exact[::peer.stride]), our_error(peer)
        note = f"tolerance {chosen[name]:.1e}"
        if error > goal:
            note += ", the tightest tried, and still less accurate than popcheck"
        if peer.stride > 1:
            note += f"; ran {len(samples[name].values):,} of {count:,} values, scaled"
        agreement = Agreement(max(error, goal) <= LIMIT, f"error {error:.1e}, popcheck {goal:.1e}")
        yield versus(TITLE, name, samples[name], samples["one"], agreement, peer.target, note)
    yield two_threads(TITLE, samples["one"], samples["two"])
