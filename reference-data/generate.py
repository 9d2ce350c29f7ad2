"""Rewrites the computed tables in this folder. Needs SciPy and mpmath."""

import csv
from collections.abc import Callable, Iterator, Sequence
from math import cos, exp, isclose, log, sin, sqrt
from pathlib import Path

import mpmath
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import problems
import schemes
from schemes import Problem, Step, Vector

Row = tuple[str, str, str]
Slope = Callable[[float, Vector], Vector]

MU, GAMMA = 0.04, 24
CLOSED_FORM = "closed form"
INTEGRATED = "SciPy: DOP853 and Radau agree"


def row(name: str, value: float, source: str, digits: int = 12) -> Row:
    return name, f"{float(value):.{digits - 1}e}", source


def integrate(slope: Slope, start: Vector, end: float) -> Vector:
    """The state at `end`, on which an explicit and an implicit method must agree."""
    first, second = (
        solve_ivp(slope, (0, end), start, method=method, rtol=5e-14, atol=1e-20).y[:, -1]
        for method in ("DOP853", "Radau"))
    if not all(isclose(a, b, rel_tol=3e-11) for a, b in zip(first, second)):
        raise ArithmeticError(f"the two methods disagree at t = {end}: {first}, {second}")
    return list(first)


def epidemic_at(t: float, start: Vector, beta: float, gamma: float, mu: float) -> Vector:
    """S and I. Integrating log I keeps the digits of I between outbreaks."""

    def slope(_: float, u: Vector) -> Vector:
        return [mu - mu * u[0] - beta * u[0] * exp(min(u[1], 1)), beta * u[0] - mu - gamma]

    susceptible, log_infected = integrate(slope, [start[0], log(start[1])], t)
    return [susceptible, exp(log_infected)]


def sir() -> Iterator[Row]:
    beta = 123
    s = (MU + GAMMA) / beta
    i = MU / (MU + GAMMA) * (1 - s)
    for name, value in zip("SIR", (s, i, 1 - s - i)):
        yield row(f"endemic.{name}", value, CLOSED_FORM)
    for h in (0.1, 1, 10, 100):
        phi = (1 - exp(-MU * h)) / MU

        def step(old_s: float, old_i: float) -> Vector:
            new_s = (old_s + phi * MU) / (1 + phi * MU + phi * beta * old_i)
            return [new_s, old_i * (1 + phi * beta * new_s) / (1 + phi * (MU + GAMMA))]

        # The Jacobian is a difference quotient, good to half of the working digits.
        with mpmath.workdps(50):
            roots = mpmath.eig(mpmath.jacobian(step, mpmath.matrix([s, i])), right=False)
        radius = max(abs(complex(root)) for root in roots)
        yield row(f"radius.{h}", radius, "mpmath: Jacobian of the map of S and I")
    yield row("example1.S(1)", epidemic_at(1, [0.5, 0.5], 15, GAMMA, MU)[0], INTEGRATED, 10)
    for t in (1, 5, 10, 20):
        for name, value in zip("SI", epidemic_at(t, [0.5, 0.5], beta, GAMMA, MU)):
            yield row(f"example2.{name}({t})", value, INTEGRATED, 10)


def classic() -> Iterator[Row]:
    yield row("burnout.I(100)", epidemic_at(100, [0.999, 0.001], 3, 1, 0)[1], INTEGRATED, 10)
    final = -mpmath.lambertw(-3 * 0.999 * exp(-3)).real / 3
    yield row("burnout.final_size", final, "closed form, by Lambert's W")
    yield row("burnout.peak", 1 - (1 + log(3 * 0.999)) / 3, CLOSED_FORM)

    def vaccination(_: float, u: Vector) -> Vector:
        return [-0.3 * u[0] * u[1] - 0.02, 0.3 * u[0] * u[1] - 0.1 * u[1]]

    empty = mpmath.odefun(vaccination, 0, [0.99, 0.01])
    yield row("vaccination.empty", brentq(lambda t: float(empty(t)[0]), 35, 36, xtol=1e-13),
              "mpmath: Taylor series, then Brent's method")
    yield row("pulse.x(40)", 500 * (exp(-0.98) - exp(-1)), CLOSED_FORM)
    roots = mpmath.eig(mpmath.matrix([[-0.11, -0.25], [0.06, 0]]), right=False)
    yield row("sirs.frequency", abs(roots[0].imag), "mpmath: Jacobian with R eliminated")
    yield row("logistic.x(2)", 1 / (1 + 9 * exp(-2)), CLOSED_FORM)
    yield row("logistic.half", log(9), CLOSED_FORM)
    yield row("seasonal.x(2)", 1 / (1 + 9 * exp(-2 - sin(2))), CLOSED_FORM)
    yield row("oscillator.midpoint", cos(40 * mpmath.atan(1 / 4)), CLOSED_FORM)
    yield row("delayed_logistic.radius", sqrt(1 / 2), CLOSED_FORM)


def states(prefix: str, p: Problem, u: Vector, source: str, digits: int = 12) -> Iterator[Row]:
    for name, value in zip(p.names, u):
        yield row(f"{prefix}.{name}", value, source, digits)


def stepped(name: str, p: Problem, steps: Sequence[Step], dt: float, count: int) -> Iterator[Row]:
    for step in steps:
        yield from states(f"{name}.{step.__name__}", p, schemes.advance(step, p, dt, count),
                          f"schemes.py: {count} steps of {dt}")


def multistep() -> Iterator[Row]:
    """The logistic equation at t = 3 with dt = 0.5, from exact starting values."""
    dt = 0.5

    def f(x: float) -> float:
        return x * (1 - x)

    def bdf2(x: Vector) -> float:
        known = (4 * x[-1] - x[-2]) / 3
        return schemes.solve_implicit(problems.LOGISTIC, 0, [known], 2 * dt / 3)[0]

    methods: dict[str, tuple[int, Callable[[Vector], float]]] = {
        "ab2": (2, lambda x: x[-1] + dt * (3 * f(x[-1]) - f(x[-2])) / 2),
        "ab3": (3, lambda x: x[-1] + dt * (23 * f(x[-1]) - 16 * f(x[-2]) + 5 * f(x[-3])) / 12),
        "bdf2": (2, bdf2),
        "leapfrog": (2, lambda x: x[-2] + 2 * dt * f(x[-1])),
    }
    for name, (levels, step) in methods.items():
        x = [1 / (1 + 9 * exp(-n * dt)) for n in range(levels)]
        while len(x) <= 6:
            x.append(step(x))
        yield row(f"logistic.{name}.x", x[6], "generate.py: level 6 with steps of 0.5")


def steps() -> Iterator[Row]:
    every = [*schemes.RUNGE_KUTTA, schemes.nsfd, *schemes.PATANKAR]
    yield from stepped("epidemic", problems.EPIDEMIC, every, 0.5, 4)
    yield from stepped("seasonal", problems.SEASONAL, schemes.RUNGE_KUTTA, 0.25, 8)
    yield from multistep()


def patankar() -> Iterator[Row]:
    for name, problem, dt, end in (("linear", problems.LINEAR, 0.25, 2),
                                   ("bloom", problems.BLOOM, 3, 30),
                                   ("brusselator", problems.BRUSSELATOR, 0.5, 10),
                                   ("npzd", problems.NPZD, 1, 10)):
        yield from stepped(name, problem, schemes.PATANKAR, dt, 4)
        yield from states(f"{name}.solution", problem, integrate(problem.slope, problem.start, end),
                          f"{INTEGRATED} at t = {end}", 10)
    yield from stepped("robertson", problems.ROBERTSON, schemes.PATANKAR, 0.01, 4)


def main() -> None:
    mpmath.mp.dps = 20
    for table in (sir, classic, steps, patankar):
        rows = [("name", "value", "source"), *table()]
        with Path(__file__).with_name(f"{table.__name__}.csv").open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main()
