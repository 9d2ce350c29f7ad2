"""Rewrites auto.csv by running AUTO-07p on the equation files in auto/.

Needs gfortran and AUTO's object files: Debian's auto-07p, or an installation named by AUTO_DIR.
"""

import csv
import os
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

HERE = Path(__file__).resolve().parent
OBJECTS = Path(os.environ.get("AUTO_DIR", "/usr/lib/auto-07p")) / "lib"
CONSTANTS = """\
NPAR=30, JAC=1, ILP=1, ISP=2, ISW=1, MXBF=0, IPLT=0, IID=2, NMX=5000, NPR=5000
NTST=400, NCOL=5, IAD=3, ITMX=40, ITNW=10, NWTN=10, EPSL=1e-12, EPSU=1e-12, EPSS=1e-11
IADS=1, DSMIN=1e-9, DSMAX=0.01
"""
KINDS = {1: "branch", 2: "fold", 3: "hopf", -4: "regular"}
BRANCH = "AUTO-07p: continuation of equilibria"
CYCLE = "AUTO-07p: continuation of cycles from the Hopf point; 400 intervals of degree 5"

Row = tuple[str, str, str]


@dataclass(frozen=True)
class Branch:
    """Followed from the equilibrium `start` at the value `origin` until the value is `end`."""

    name: str
    equations: str
    states: str
    start: tuple[float, ...]
    origin: float
    end: float
    regular: tuple[float, ...]
    cycles: tuple[float, ...] = ()


@dataclass(frozen=True)
class Labelled:
    """A solution that AUTO has labelled."""

    kind: str
    label: int
    value: float
    state: list[float]
    period: float
    roots: list[complex]


BRANCHES = (
    Branch("enrichment.prey", "enrichment", "xy", (0.25, 0), 0.25, 2, (0.5, 1.5)),
    Branch("enrichment.inner", "enrichment", "xy", (7 / 9, 32 / 81), 1, 5, (1.5, 2, 3, 4), (3, 4)),
    Branch("budworm", "budworm", "u", (0.2,), 0.2 / 1.04 / 0.98, 0.8, (0.3, 0.5, 0.7)),
    Branch("defence", "defence", "xy", (0.05, 0.9875 * 1.0025), 0.05 / 1.0025, 0.6,
           (0.1, 0.3, 0.45)),
    Branch("chain", "chain", "xyz", (0.75, 0.125, 13.75), 2, 3, (2.05, 2.2, 2.5), (2.2,)),
)


def row(name: str, value: float, source: str) -> Row:
    return name, f"{value:.10e}", source


def solutions(path: Path, size: int) -> Iterator[Labelled]:
    """Each has a header, then a time and a state, and ends with the 30 parameters."""
    lines = iter(path.read_text().splitlines())
    for line in lines:
        header = [int(text) for text in line.split()]
        fields = " ".join(islice(lines, header[8])).split()
        if header[2] in KINDS:
            par = [float(text) for text in fields[-30:]]
            yield Labelled(KINDS[header[2]], header[3], par[0],
                           [float(text) for text in fields[1:1 + size]], par[10],
                           [complex(*par[20 + 2 * k:22 + 2 * k]) for k in range(size)])


def run(folder: Path, branch: Branch, constants: str) -> list[Labelled]:
    (folder / "fort.2").write_text(f"NDIM={len(branch.states)}\n{CONSTANTS}{constants}\n")
    subprocess.run([folder / "auto"], cwd=folder, check=True, capture_output=True)
    return list(solutions(folder / "fort.8", len(branch.states)))


def equilibria(branch: Branch, points: list[Labelled]) -> Iterator[Row]:
    """A name ends in the number of the visit, since a branch that folds meets a value again."""
    visits: Counter[str] = Counter()
    for point in points:
        place = f"at{point.value:g}" if point.kind == "regular" else point.kind
        if point.kind == "regular" and point.value not in branch.regular:
            continue
        visits[place] += 1
        name = f"{branch.name}.{place}.{visits[place]}"
        for state, value in zip(branch.states, point.state):
            yield row(f"{name}.{state}", value, BRANCH)
        if point.kind == "regular":
            yield row(f"{name}.abscissa", max(root.real for root in point.roots), BRANCH)
        else:
            yield row(name, point.value, BRANCH)
        if point.kind == "hopf":
            yield row(f"{name}.omega", max(root.imag for root in point.roots), BRANCH)


def cycles(folder: Path, branch: Branch, hopf: Labelled) -> Iterator[Row]:
    (folder / "fort.8").rename(folder / "fort.3")
    points = run(folder, branch, f"IPS=2, IRS={hopf.label}, DS=0.005, ICP=[1, 11]\n"
                 f"UZR={{1: {list(branch.cycles)}}}\nUZSTOP={{1: [{branch.cycles[-1]}]}}")
    for value in branch.cycles:
        point = next(p for p in points if p.kind == "regular" and p.value == value)
        name = f"{branch.name}.cycle{value:g}"
        yield row(f"{name}.period", point.period, CYCLE)
        for k, modulus in enumerate(sorted((abs(root) for root in point.roots), reverse=True), 1):
            yield row(f"{name}.floquet{k}", modulus, CYCLE)


def follow(branch: Branch) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sources = [HERE / "auto" / f"{stem}.f90" for stem in ("driver", branch.equations)]
        subprocess.run(["gfortran", "-O2", "-fopenmp", "-o", "auto", *sources,
                        *sorted(OBJECTS.glob("*.o"))], cwd=folder, check=True)
        points = run(folder, branch, "IPS=1, IRS=0, DS=0.005, ICP=[1]\n"
                     f"U={dict(enumerate(branch.start, 1))}\nPAR={{1: {branch.origin}}}\n"
                     f"UZR={{1: {list(branch.regular)}}}\nUZSTOP={{1: [0.01, {branch.end}]}}")
        yield from equilibria(branch, points)
        if branch.cycles:
            yield from cycles(folder, branch, next(p for p in points if p.kind == "hopf"))


def main() -> None:
    rows = [("name", "value", "source"), *(line for b in BRANCHES for line in follow(b))]
    with (HERE / "auto.csv").open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main()
