"""Rewrites the computed tables of the studies with space. Needs NumPy, SciPy and mpmath."""

import csv
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from math import exp, log, pi, sin, sqrt
from pathlib import Path
from typing import get_args

import mpmath
import numpy as np
from scipy.optimize import brentq

import mesh
import mesh_problems
from generate import CLOSED_FORM, INTEGRATED, Row, integrate, row
from mesh import Array, Boundary, Mesh, Problem, Step, advance, euler, mprk22, nsfd, upp
from mesh_problems import CUBE_ROOT, SET_1, SET_2, SET_3, SET_A, Herd

JACOBIAN = "NumPy: Jacobian by complex steps"


def stepped(dt: float, count: int, p: Problem) -> str:
    return f"mesh.py: {count} steps of {dt:.6g} on {p.mesh.cells} cells"


def rates(model: Herd, u: Array) -> Array:
    """The reaction terms at one place."""
    change = np.zeros_like(u)
    for (origin, to), rate in model.flows(u).items():
        if origin is not None:
            change[origin] -= rate
        if to is not None:
            change[to] += rate
    return change


def jacobian(model: Herd, point: Array) -> Array:
    if abs(rates(model, point)).max() > 1e-14:
        raise ArithmeticError(f"{point} is no equilibrium")
    return np.array([rates(model, point + 1e-30j * unit).imag / 1e-30 for unit in np.eye(3)]).T


def endemic(model: Herd) -> Array:
    """E4, by Newton's method on the rates per head, so not from the study's formula."""

    def per_head(*u: float) -> list[float]:
        point = np.array(u)
        return list(rates(model, point) / point)

    return np.array([float(value) for value in mpmath.findroot(per_head, (0.3, 0.15, 0.08))])


def threshold(model: Herd) -> float:
    growth = model.r - model.sigma
    return model.beta * model.d ** 2 / (model.mu * model.e ** 2 + model.d * model.e * growth)


def linearised() -> Iterator[Row]:
    a = SET_A
    growth, free = a.r - a.sigma, a.d / a.e
    points = {"E2": np.array([a.mu / a.beta, growth / a.beta, 0]),
              "E3": np.array([free ** 2, 0, growth * free]), "E4": endemic(a)}
    yield row("A.R0", threshold(a), CLOSED_FORM)
    yield row("second.R0", threshold(replace(a, r=0.95)), CLOSED_FORM)
    for name, value in zip("SIP", points["E4"]):
        yield row(f"A.E4.{name}", value, "mpmath: Newton's method")
    matrices = {name: jacobian(a, point) for name, point in points.items()}
    for name, matrix in matrices.items():
        real, _, pair = sorted(np.linalg.eigvals(matrix), key=lambda z: (z.imag != 0, z.imag))
        yield row(f"A.{name}.real_root", real.real, JACOBIAN)
        if name != "E2":
            yield row(f"A.{name}.pair.re", pair.real, JACOBIAN)
        yield row(f"A.{name}.pair.im", pair.imag, JACOBIAN)
    matrices["E1"] = np.diag([growth, -a.mu, -a.d])
    for (table, k), name in product((("table2", 0), ("table3", pi / 2)), sorted(matrices)):
        _, w2, w1, w0 = np.poly(matrices[name] - k * k * np.diag(a.diffusion))
        for label, value in (("omega2", w2), ("omega0", w0), ("hurwitz", w1 * w2 - w0)):
            if abs(value) > 1e-15:
                yield row(f"{table}.{name}.{label}", value, JACOBIAN)


def well_mixed() -> Iterator[Row]:
    """Set 3 from (5, 1.2, 1.8). With sqrt(S) as the variable, nothing is singular at S = 0."""

    def slope(_: float, u: list[float]) -> list[float]:
        edge, i, p = u
        return [(0.7 * edge - 0.5 * edge * i - p) / 2, (0.5 * edge ** 2 - 0.3 - p) * i,
                (edge + i - 0.5) * p]

    start = [sqrt(5), 1.2, 1.8]
    run = mpmath.odefun(slope, 0, start)
    yield row("mixed.extinction", brentq(lambda t: float(run(t)[0]), 0.9, 1, xtol=1e-14),
              "mpmath: Taylor series, then Brent's method")
    yield row("mixed.S(0.5)", integrate(slope, start, 0.5)[0] ** 2, INTEGRATED, 10)


def first_negative(name: str, step: Step, p: Problem, dt: float) -> Iterator[Row]:
    count, u = next((n, u) for n, u in enumerate(mesh.levels(step, p, dt, 100), 1) if u.min() < 0)
    state = "SIP"[int(u.min(axis=1).argmin())]
    yield row(f"{name}.{step.__name__}.negative_at", count * dt, stepped(dt, count, p))
    yield row(f"{name}.{step.__name__}.lowest_{state}", u.min(), stepped(dt, count, p))


def highest(name: str, step: Step, p: Problem, dt: float, t: float, states: str) -> Iterator[Row]:
    count = round(t / dt)
    for state, values in zip("SIP", advance(step, p, dt, count)):
        if state in states:
            yield row(f"{name}.{step.__name__}.highest_{state}({t})", values.max(),
                      stepped(dt, count, p), 10)


def line(model: Herd, cells: int, cut: float = np.inf) -> Problem:
    return model.invasion(Mesh([100], cells), cut=cut)


def herd() -> Iterator[Row]:
    yield from linearised()
    yield from well_mixed()
    for name, p, dt, end in (("set1", line(SET_1, 100), 3 / 50, 3),
                             ("set2", line(SET_2, 50), 5 / 60, 5),
                             ("set3", line(SET_3, 200), 10 / 50, 10)):
        yield from first_negative(name, euler, p, dt)
        for step in (nsfd, upp):
            if min(u.min() for u in mesh.levels(step, p, dt, round(end / dt))) < 0:
                raise ArithmeticError(f"{step.__name__} is not positive on {name}")
            yield from highest(name, step, p, dt, end, "IP")
    yield from first_negative("long_step", nsfd, line(SET_3, 200), 0.25)
    yield from highest("fine", upp, line(SET_3, 400), 0.005, 10, "P")
    yield from highest("finer", upp, line(SET_3, 800), 0.00125, 10, "P")
    yield from highest("cut", upp, line(SET_3, 200, 39), 0.2, 10, "P")
    yield from highest("fine_cut", upp, line(SET_3, 400, 39), 0.005, 10, "P")
    for t, states in ((2, "SIP"), (5, "SIP"), (10, "IP"), (50, "IP")):
        yield from highest("figures", upp, line(SET_3, 200), 0.01, t, states)
    yield from highest("set3", upp, line(SET_3, 200), 0.2, 50, "P")

    def at_front(cells: int) -> Array:
        p = line(SET_3, cells)
        return mesh.lines(p, 0.5)[:, p.mesh.node(20)]

    for state, value in zip("SIP", mesh.extrapolate(at_front, 1000, 1e-8)):
        yield row(f"front.{state}", value, "method of lines on 1000 to 4000 cells, extrapolated", 8)

    plane = SET_3.invasion(Mesh([40, 40], 40))
    yield from highest("plane", upp, plane, 0.05, 3, "SIP")
    yield from first_negative("plane", euler, plane, 0.2)
    yield from first_negative("plane", nsfd, plane, 0.8)
    for step in (nsfd, upp):
        yield from highest("strip", step, SET_3.invasion(Mesh([40], 40)), 0.05, 3, "P")
    yield from highest("cube_root", upp, line(CUBE_ROOT, 200), 0.02, 3, "SIP")
    yield from first_negative("cube_root", euler, line(CUBE_ROOT, 200), 0.02)


def turing() -> Iterator[Row]:
    """At (1, 0.9) a mode is neutral where d k^4 - (0.8 d - 1) k^2 + 1 = 0."""

    def first_neutral(squares: list[float]) -> float:
        return min((k2 + 1) / (k2 * (0.8 - k2)) for k2 in squares if 0 < k2 < 0.8)

    exact = [(m * pi / 20) ** 2 for m in range(25)]
    on_mesh = [(2 * sin(m * pi / 48) * 24 / 20) ** 2 for m in range(25)]
    for name, squares in (("square", exact), ("mesh", on_mesh)):
        yield row(f"turing.{name}", first_neutral([a + b for a, b in product(squares, squares)]),
                  "closed form, least over the admitted modes")
    yield row("turing.plane", (5.6 + sqrt(5.6 ** 2 - 4 * 0.64)) / 1.28, CLOSED_FORM)
    growth = max(np.linalg.eigvals([[0.8 - a - b, 1], [-1.8, -1 - 12 * (a + b)]]).real.max()
                 for a, b in product(exact, exact))
    yield row("turing.abscissa", growth, "NumPy: largest over the admitted modes at d = 12")
    p = mesh_problems.schnakenberg(12)
    u = advance(euler, p, 0.01, 6000)[0]
    yield row("turing.highest", u.max(), stepped(0.01, 6000, p), 9)
    yield row("turing.lowest", u.min(), stepped(0.01, 6000, p), 9)


def fisher() -> Iterator[Row]:
    def total(t: float) -> float:
        ends = (x / sqrt(6) - 5 * t / 6 for x in (-10, 20))
        left, right = (z - log(1 + exp(z)) + 1 / (1 + exp(z)) for z in ends)
        return sqrt(6) * (right - left)

    yield row("fisher.total(4)", total(4), CLOSED_FORM)
    yield row("fisher.total_is_12", brentq(lambda t: total(t) - 12, 0, 4, xtol=1e-14),
              "closed form, then Brent's method")
    p = mesh_problems.fisher(60)
    for step in (euler, nsfd, upp, mesh.trapezoid, mprk22):
        error = abs(advance(step, p, 0.05, 80) - p.given(4)).max()
        yield row(f"fisher.{step.__name__}.error", error, stepped(0.05, 80, p), 9)


def space() -> Iterator[Row]:
    yield from fisher()
    yield from turing()


def mesh_steps() -> Iterator[Row]:
    for (shape, dimensions), boundary in product((("line", 1), ("plane", 2)), get_args(Boundary)):
        p = mesh_problems.epidemic(dimensions, boundary)
        corner = (0.25, 2.625) if boundary == "dirichlet" else (0, 0)
        for step in mesh.SCHEMES:
            s, i = advance(step, p, 0.1, 4)
            name, source = f"{shape}.{boundary}.{step.__name__}", stepped(0.1, 4, p)
            yield row(f"{name}.S", s[p.mesh.node(*corner[:dimensions])], source)
            yield row(f"{name}.I", i[p.mesh.node(*(1.75, 0.375)[:dimensions])], source)
            yield row(f"{name}.total", p.mesh.total(s + i), source)


def main() -> None:
    mpmath.mp.dps = 20
    for table in (herd, space, mesh_steps):
        rows = [("name", "value", "source"), *table()]
        name = table.__name__.replace("_", "-")
        with Path(__file__).with_name(f"{name}.csv").open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main()
