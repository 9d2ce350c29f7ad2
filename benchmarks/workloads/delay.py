"""One run of the gestation model to an error of 1e-7, beside deSolve and XPPAUT."""

from __future__ import annotations

import math
import shutil
from functools import partial
from string import Template
from typing import Callable, Iterator, NamedTuple

from agreement import Agreement, largest_error, loosest, tolerances
from results import Row, absent, two_threads, versus
from timing import FOLDER, Failure, Sample, execute, interleave, run_peer
from tools import PEERS, c_peer, desolve_peer
from workloads.bench import Bench

TITLE = "Gestation delay"
UNTIL, GOAL = 2000, 1e-7
# XPPAUT converges at first order with a delay. A quick run takes one long step size, and so has a
# looser goal.
STEPS = [1 / n for n in (2048, 4096, 6144, 8192, 12288, 16384)]
QUICK_STEP, QUICK_GOAL = 1 / 128, 1e-5


class Solver(NamedTuple):
    # Takes the setting and a number of runs, and gives the time of one run.
    solve: Callable[[float, int], Sample]
    settings: list[float]
    # How many settings in a row must meet the goal.
    streak: int
    goal: float = GOAL
    setting_name: str = "tolerance"


def popcheck(bench: Bench, threads: int, tolerance: float, runs: int) -> Sample:
    def sweep(until: float, count: int) -> Sample:
        return bench.sweep(FOLDER / "gestation.pop", f"copy=1:{count}:{count}", f"S({until})",
                           {"tau": 15, "until": until, "tolerance": tolerance}, threads)

    return sweep(UNTIL, runs).less(sweep(1, 1)).scaled(1 / runs)


def dede(command: list[object], tolerance: float, runs: int) -> Sample:
    return run_peer([*command, UNTIL, runs, tolerance]).scaled(1 / runs)


def xppaut(bench: Bench, dt: float, _runs: int) -> Sample:
    """XPPAUT cannot time its own loop, so this is one process less a start-up run."""
    def process(until: float) -> Sample:
        model, table = bench.scratch / "gestation.ode", bench.scratch / "output.dat"
        model.write_text(Template((PEERS / model.name).read_text("utf-8")).substitute(
            dt=dt, half_step=f"{dt / 2:.15f}", until=until, steps=round(until / dt)), "utf-8")
        table.unlink(missing_ok=True)
        seconds = execute(["xppaut", model.name, "-silent"], bench.scratch).wall
        if not table.exists():
            raise Failure("XPPAUT wrote no output")
        rows = [[float(word) for word in line.split()]
                for line in table.read_text("utf-8").splitlines()]
        return Sample(seconds, [0.82 + row[-1] for row in rows if math.isclose(row[0], until)])

    return process(UNTIL).less(process(1))


def run(bench: Bench) -> Iterator[Row]:
    runs, streak = (2, 1) if bench.quick else (200, 3)
    reference = c_peer("gestation_reference.c", bench.scratch / "gestation")
    (exact,) = run_peer([*reference, UNTIL, 7500]).values

    def error(sample: Sample) -> float:
        return largest_error(sample.values, [exact] * len(sample.values))

    def calibrate(solver: Solver) -> float:
        return loosest(solver.settings, lambda value: error(solver.solve(value, 1)), solver.goal,
                       solver.streak)

    solvers = {"one": Solver(partial(popcheck, bench, 1), tolerances(bench.quick), streak)}
    if command := desolve_peer("gestation_desolve.R", bench.scratch):
        solvers["deSolve dede"] = Solver(partial(dede, command), tolerances(bench.quick), streak)
    if shutil.which("xppaut"):
        steps, goal = ([QUICK_STEP], QUICK_GOAL) if bench.quick else (STEPS, GOAL)
        solvers["XPPAUT"] = Solver(partial(xppaut, bench), steps, 1, goal, "RK4 with step")
    chosen = {name: calibrate(solver) for name, solver in solvers.items()}
    jobs = {name: partial(solver.solve, chosen[name], runs) for name, solver in solvers.items()}
    jobs["two"] = partial(popcheck, bench, 2, chosen["one"], runs)
    samples = interleave(jobs, bench.rounds)
    one = samples["one"]
    if error(one) > GOAL:
        raise Failure(f"popcheck and the reference disagree by {error(one):.1e}")
    for name, target in [("deSolve dede", 3), ("XPPAUT", None)]:
        if name not in solvers:
            yield absent(TITLE, name)
            continue
        theirs = error(samples[name])
        yield versus(TITLE, name, samples[name], one,
                     Agreement(theirs <= solvers[name].goal,
                               f"error {theirs:.1e}, popcheck {error(one):.1e}"),
                     target, f"{solvers[name].setting_name} {chosen[name]:.2g}, "
                     f"and popcheck with tolerance {chosen['one']:.2g}; times are of one run")
    yield two_threads(TITLE, one, samples["two"])
