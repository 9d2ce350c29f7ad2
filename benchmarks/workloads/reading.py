"""How the CPU time to read a model grows with its states, in each format."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Iterator

from results import Table, duration, ratio
from timing import Failure, Sample, execute, interleave
from workloads.bench import Bench

SIZES = [250, 500, 1000, 2000]
QUICK_SIZES = [4, 8]
# One reading takes milliseconds, so a run reads the file as often as makes this many states.
STATES_PER_RUN = 4000


def study(size: int) -> str:
    """A ring of compartments, with each kind of declaration on one long line."""
    ring = range(size)
    return "\n".join([
        "model", "param " + ", ".join(f"k{i} = 1.{i}" for i in ring),
        "state " + ", ".join(f"x{i} = 1" for i in ring),
        "with " + ", ".join(f"x{i} = 2" for i in ring),
        "let N = " + " + ".join(f"x{i}" for i in ring),
        *(f"x{i}' = (k{(i - 1) % size}*x{(i - 1) % size} - k{i}*x{i})/N" for i in ring),
        "scheme own", *(f"x{i}[n+1] = x{i}[n] - dt*k{i}*x{i}[n+1]/N[n]" for i in ring), ""])


def ode(size: int) -> str:
    return "".join(f"par k{i}=1.{i}\ninit x{i}=1\n"
                   f"x{i}'=k{(i - 1) % size}*x{(i - 1) % size}-k{i}*x{i}\n"
                   for i in range(size)) + "done\n"


def sbml(size: int) -> str:
    def listed(tag: str, item: str) -> str:
        items = "\n".join(item.format(i=i, j=(i + 1) % size) for i in range(size))
        return f"<listOf{tag}>\n{items}\n</listOf{tag}>\n"

    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model>\n'
        '<listOfCompartments><compartment id="c" size="1"/></listOfCompartments>\n'
        + listed("Species", '<species id="x{i}" compartment="c" initialAmount="1"/>')
        + listed("Parameters", '<parameter id="k{i}" value="1.{i}"/>')
        + listed("Reactions", '<reaction id="r{i}" reversible="false">'
                 '<listOfReactants><speciesReference species="x{i}"/></listOfReactants>'
                 '<listOfProducts><speciesReference species="x{j}"/></listOfProducts>'
                 '<kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/>'
                 "<ci>k{i}</ci><ci>x{i}</ci></apply></math></kineticLaw></reaction>")
        + "</model></sbml>\n")


FORMATS = [("study", "pop", study), ("XPPAUT", "ode", ode), ("SBML", "xml", sbml)]


def read(bench: Bench, path: Path, times: int) -> Sample:
    return Sample(execute([bench.program, "verify", "--list", "--threads", 1,
                           *[path] * times]).cpu, [])


def per_state(bench: Bench, path: Path, smallest: Path, size: int) -> Sample:
    """Taking off a run on a model of two states removes what does not depend on the size."""
    times = 1 if bench.quick else STATES_PER_RUN // size
    return read(bench, path, times).less(read(bench, smallest, times)).scaled(1 / (times * size))


def rows(bench: Bench) -> Iterator[list[str]]:
    sizes = QUICK_SIZES if bench.quick else SIZES
    for name, suffix, text in FORMATS:
        paths = {size: bench.scratch / f"ring-{size}.{suffix}" for size in [2, *sizes]}
        for size, path in paths.items():
            path.write_text(text(size), encoding="utf-8")
        try:
            read(bench, paths[2], 1)
        except Failure:
            yield [name, "-", "absent", "-"]
            continue
        costs = interleave({size: partial(per_state, bench, paths[size], paths[2], size)
                            for size in sizes}, bench.rounds)
        for size, cost in costs.items():
            yield [name, f"{size:,}", ratio(cost.seconds, costs[sizes[0]].seconds),
                   duration(cost.seconds * size)]


def run(bench: Bench) -> Iterator[Table]:
    yield Table("Reading", ["Format", "States", "Time per state, relative", "Time"],
                list(rows(bench)), range(1, 4))
