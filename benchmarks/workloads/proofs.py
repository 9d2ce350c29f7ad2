"""How the CPU time of a proof for all parameters grows with the states of a staged epidemic."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Iterator

from results import Table, duration, ratio
from timing import Sample, execute, interleave
from workloads.bench import Bench

SIZES = [4, 8, 12, 16, 20, 24]
QUICK_SIZES = [4, 5]
# Later stages share the infectivity and the mortality of this one.
LAST_DISTINCT = 6

CLAIMS = {
    "Region": ["for all parameters, all starts", "given N <= Lambda/mu",
               "check positive() and always(N <= Lambda/mu)"],
    "R0": ["for all parameters", "check reproduction(free) == R0"],
    "Threshold": ["for all parameters", "check R0 < 1 implies stable(free)",
                  "check R0 > 1 implies unstable(free)"],
    "NSFD": ["for all parameters, all starts, dt in (0, inf)", "check positive(nsfd)",
             "check R0 < 1 implies stable(free, nsfd)",
             "check R0 > 1 implies unstable(free, nsfd)"],
}


def parameters(size: int) -> list[str]:
    stages = range(1, size - 1)
    return ["Lambda = 10", "mu = 0.02", *(f"g{i} = 0.5" for i in stages),
            *(f"{name}{i} = 0.1" for name in "bd" for i in stages[:LAST_DISTINCT])]


def model(size: int) -> list[str]:
    """Staged progression with standard incidence. R0 sums, over the stages, the chance to reach
    one times its infectivity times the stay in it."""
    stages = range(1, size - 1)
    own = {i: min(i, LAST_DISTINCT) for i in stages}
    return [
        "model", "param " + ", ".join(parameters(size)),
        "state S = 400, " + ", ".join(f"I{i} = 1" for i in stages) + ", R = 1",
        "let N = S + " + " + ".join(f"I{i}" for i in stages) + " + R",
        "let force = (" + " + ".join(f"b{own[i]}*I{i}" for i in stages) + ")/N",
        *(f"let k{i} = g{i} + d{own[i]} + mu" for i in stages),
        "let R0 = " + " + ".join(
            f"b{own[i]}" + "".join(f"*g{j}/k{j}" for j in range(1, i)) + f"/k{i}" for i in stages),
        "S' = Lambda - force*S - mu*S", "I1' = force*S - k1*I1",
        *(f"I{i}' = g{i - 1}*I{i - 1} - k{i}*I{i}" for i in stages[1:]),
        f"R' = g{stages[-1]}*I{stages[-1]} - mu*R", "point free = (S = Lambda/mu)"]


def prove(bench: Bench, path: Path) -> Sample:
    """The command fails unless the claim is proved."""
    return Sample(execute([bench.program, "verify", "--threads", 1, path]).cpu, [])


def run(bench: Bench) -> Iterator[Table]:
    sizes = QUICK_SIZES if bench.quick else SIZES
    paths = {(size, name): bench.scratch / f"staged-{size}-{name}.pop"
             for size in sizes for name in CLAIMS}
    for (size, name), path in paths.items():
        path.write_text("\n".join([*model(size), f'claim "{name}"', *CLAIMS[name],
                                   "expect proved", ""]), encoding="utf-8")
    times = interleave({key: partial(prove, bench, path) for key, path in paths.items()},
                       bench.rounds)
    totals = {size: sum(times[size, name].seconds for name in CLAIMS) for size in sizes}
    yield Table("Proofs", ["States", "Parameters", *CLAIMS, "All, relative"],
                [[str(size), str(len(parameters(size))),
                  *(duration(times[size, name].seconds) for name in CLAIMS),
                  ratio(totals[size], totals[sizes[0]])] for size in sizes],
                range(len(CLAIMS) + 3))
