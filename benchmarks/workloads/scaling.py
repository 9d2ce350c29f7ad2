"""How the CPU time and the memory of a step grow with the mesh, and vary with the scheme."""

from __future__ import annotations

import math
from functools import partial
from typing import Iterator, NamedTuple

from results import Table, ratio
from timing import FOLDER, Failure, Sample, interleave
from workloads.bench import Bench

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


def measure(bench: Bench, run: Run, steps: int) -> Sample:
    sample = bench.sweep(FOLDER / run.model, f"cells={run.cells}:{run.cells}:1",
                         f"{run.state}({steps}*dt, {run.place}, {run.scheme})", {"dt": run.dt},
                         cpu_time=True)
    # A run that was given up costs little, and must not pass for a fast one.
    if len(sample.values) != 1 or not math.isfinite(sample.values[0]):
        raise Failure(f"{run.scheme} gave no value for {run.model} with {run.cells} cells")
    return sample


def one_step(bench: Bench, run: Run, steps: int) -> Sample:
    """The time of one step, and the peak. Taking off a run of one step removes the setting up."""
    return measure(bench, run, 1 + steps).less(measure(bench, run, 1)).scaled(1 / steps)


def step_costs(bench: Bench, runs: list[tuple[Run, int]]) -> list[Sample]:
    jobs = {run: partial(one_step, bench, run, steps) for run, steps in runs}
    return list(interleave(jobs, bench.rounds).values())


def fisher_run(domain: Domain, scheme: str, cells: int) -> Run:
    dt = EXPLICIT_RATIO * (LENGTH / cells) ** 2 if scheme == "explicit" else IMPLICIT_DT
    return Run(domain.model, scheme, cells, dt, "u", ", ".join(["0"] * domain.dimensions))


def domain_rows(bench: Bench, domain: Domain) -> Iterator[list[str]]:
    sizes = domain.quick_cells if bench.quick else domain.cells
    nodes = [domain.nodes(cells) for cells in sizes]
    for scheme, work in domain.work.items():
        costs = step_costs(bench, [(fisher_run(domain, scheme, cells),
                                    2 if bench.quick else math.ceil(work / domain.nodes(cells)))
                                   for cells in sizes])
        for k, cost in enumerate(costs):
            added = cost.peak_bytes - costs[k - 1].peak_bytes
            yield [scheme, " x ".join([f"{sizes[k]:,}"] * domain.dimensions),
                   ratio(cost.seconds / nodes[k], costs[0].seconds / nodes[0]),
                   str(round(added / (nodes[k] - nodes[k - 1]))) if k > 0 else "-"]


def meshes(bench: Bench) -> Iterator[Table]:
    header = ["Scheme", "Cells", "Time per node and step, relative", "Bytes per added node"]
    for domain in DOMAINS:
        yield Table(f"{domain.dimensions}-D", header, list(domain_rows(bench, domain)), range(1, 4))


def herd_schemes(bench: Bench) -> Iterator[Table]:
    steps = 15 if bench.quick else 2**19 - 1
    costs = step_costs(bench, [
        (Run("herd.pop", scheme, HERD_CELLS, HERD_UNTIL / (1 + steps), "S", "20"), steps)
        for _, scheme, _ in HERD_SCHEMES])
    yield Table("Herd model", ["Scheme", "Time per step, relative to UPP", "In the paper"],
                [[name, ratio(cost.seconds, costs[-1].seconds), f"{printed:.3f}"]
                 for (name, _, printed), cost in zip(HERD_SCHEMES, costs)], range(1, 3))
