"""Bifurcation points, normal forms, cycles and Lyapunov exponents, computed without popcheck.

A law takes a state and one parameter. It is plain arithmetic, so that it serves floats, complex
steps, mpmath's numbers and NumPy's arrays alike. The normal forms are those of Kuznetsov's
"Elements of Applied Bifurcation Theory", with a unit eigenvector.
"""

import csv
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

import mpmath
import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

from generate import Row, row

State = Sequence[Any]
Law = Callable[[State, Any], State]
# Of the Jacobian: zero at a bifurcation.
Test = Callable[[Any], Any]

NEWTON = "mpmath: Newton's method on the defining equations"
NORMAL_FORM = "mpmath: Kuznetsov's formula with a unit eigenvector"
SHOOTING = "SciPy: shooting; Liouville's formula agrees"
ITERATED = "the cycle that the orbit settles on, and its Jacobian"
NUDGE = 1e-30

mpmath.mp.dps = 40


def write(name: str, rows: Iterable[Row]) -> None:
    table = [("name", "value", "source"), *rows]
    with Path(__file__).with_name(name).open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(table)


def repeated(law: Law, times: int) -> Law:
    def steps(u: State, p: Any) -> State:
        for _ in range(times):
            u = law(u, p)
        return u

    return steps


def along(law: Law, u: State, p: Any, direction: State) -> list[Any]:
    """The Jacobian times a real direction, by a complex step."""
    nudged = [x + 1j * NUDGE * d for x, d in zip(u, direction)]
    return [value.imag / NUDGE for value in law(nudged, p)]


def jacobian(law: Law, u: State, p: Any) -> list[list[Any]]:
    columns = [along(law, u, p, unit) for unit in np.eye(len(u)).tolist()]
    return [list(line) for line in zip(*columns)]


def fold_test(a: Any) -> Any:
    return mpmath.det(a)


def flip_test(a: Any) -> Any:
    return mpmath.det(a + mpmath.eye(a.rows))


def hopf_test(a: Any) -> Any:
    """For two or three states: the product of the sums of two eigenvalues, up to its sign."""
    trace = sum(a[i, i] for i in range(a.rows))
    return trace if a.rows == 2 else mpmath.det(trace * mpmath.eye(3) - a)


def torus_test(a: Any) -> Any:
    """For a map of two states."""
    return mpmath.det(a) - 1


@dataclass(frozen=True)
class Point:
    """A bifurcation point."""

    law: Law
    state: State
    value: Any

    @property
    def matrix(self) -> Any:
        return mpmath.matrix(jacobian(self.law, self.state, self.value))

    def form(self, *directions: Any) -> Any:
        """B of two directions, C of three."""

        def moved(i: int, sizes: State) -> Any:
            return self.law([x + sum(s * d[j] for s, d in zip(sizes, directions))
                             for j, x in enumerate(self.state)], self.value)[i]

        order = len(directions)
        return mpmath.matrix([mpmath.diff(lambda *s: moved(i, s), [0] * order, [1] * order)
                              for i in range(len(self.state))])

    def mode(self, distance: Callable[[Any], Any]) -> tuple[Any, Any, Any]:
        """The root of least distance, its unit eigenvector q, and the row p with p q = 1."""
        roots, right = mpmath.eig(self.matrix)[:2]
        _, k = min((distance(root), i) for i, root in enumerate(roots))
        largest = max(right[:, k], key=abs)
        scale = mpmath.norm(right[:, k]) * largest / abs(largest)
        return roots[k], right[:, k] / scale, (right**-1)[k, :] * scale

    def resolved(self, z: Any, vector: Any) -> Any:
        return mpmath.lu_solve(z * mpmath.eye(len(self.state)) - self.matrix, vector)

    def resonant(self, q: Any, p: Any, rest: Any, double: Any) -> Any:
        """The factor of z^2 conj(z). `rest` and `double` are the roots that |z|^2 and z^2 force."""
        form, bar = self.form, q.conjugate()
        return (p * (form(q, q, bar) + 2 * form(q, self.resolved(rest, form(q, bar)))
                     + form(bar, self.resolved(double, form(q, q)))))[0] / 2

    def fold(self, root: int = 0) -> float:
        _, q, p = self.mode(lambda z: abs(z - root))
        return float((p * self.form(q, q))[0].real / 2)

    def flip(self) -> float:
        _, q, p = self.mode(lambda z: abs(z + 1))
        return float(self.resonant(q, p, 1, 1).real / 3)

    def hopf(self) -> tuple[float, float]:
        """The frequency and l1."""
        root, q, p = self.mode(lambda z: (z.imag <= 1e-9, abs(z.real)))
        return float(root.imag), float(self.resonant(q, p, 0, 2 * root).real / root.imag)

    def neimark_sacker(self) -> tuple[float, float]:
        """The angle and d."""
        root, q, p = self.mode(lambda z: (z.imag <= 1e-9, abs(abs(z) - 1)))
        return float(mpmath.arg(root)), float((self.resonant(q, p, 1, root**2) / root).real)


def locate(law: Law, test: Test, state: State, value: float, is_map: bool = False) -> Point:
    def equations(*unknowns: Any) -> list[Any]:
        *u, p = unknowns
        rest = [f - x if is_map else f for f, x in zip(law(u, p), u)]
        return [*rest, test(mpmath.matrix(jacobian(law, u, p)))]

    *found, at = mpmath.findroot(equations, [*state, value], tol=1e-50, maxsteps=60)
    return Point(law, found, at)


def hopf_rows(label: str, law: Law, state: State, value: float) -> Iterator[Row]:
    point = locate(law, hopf_test, state, value)
    frequency, coefficient = point.hopf()
    yield row(f"{label}.hopf", point.value, NEWTON)
    yield row(f"{label}.omega", frequency, NEWTON)
    yield row(f"{label}.l1", coefficient, NORMAL_FORM)


def cascade(law: Law, first: Point, reach: float) -> Iterator[Point]:
    """The flips from `first` on. Each cycle is followed from its birth in steps of reach/20."""
    point = first
    for level in count(1):
        yield point
        doubled, born = repeated(law, 2**level), float(point.value)
        p = born + reach / 20
        u = repeated(doubled, 5000)([float(x) + 1e-3 * reach for x in point.state], p)
        while np.linalg.det(np.add(jacobian(doubled, u, p), np.eye(len(u)))) > 0:
            p += reach / 20
            u = fsolve(lambda w: np.subtract(doubled(w, p), w), u)
        point = locate(doubled, flip_test, u, p, is_map=True)
        reach = (float(point.value) - born) / 5


def map_cycle(label: str, law: Law, start: State, p: float) -> Iterator[Row]:
    """The period of the cycle that an orbit settles on, its multipliers and its exponents."""
    u = repeated(law, 100_000)(start, p)
    period = next(n for n in range(1, 200) if np.allclose(repeated(law, n)(u, p), u, 0, 1e-11))
    matrix = jacobian(repeated(law, period), [mpmath.mpf(x) for x in u], p)
    yield row(f"{label}.period", period, ITERATED)
    moduli = sorted((abs(root) for root in mpmath.eig(mpmath.matrix(matrix))[0]), reverse=True)
    for k, modulus in enumerate(moduli, 1):
        yield row(f"{label}.floquet{k}", modulus, ITERATED, 10)
        yield row(f"{label}.lyapunov{k}", mpmath.log(modulus) / period, ITERATED, 10)


def exponents(label: str, law: Law, start: State, p: float, steps: int = 10_000,
              dt: float = 1) -> Iterator[Row]:
    """The Lyapunov spectrum of a map whose step takes the time dt, from 1000 nearby orbits."""
    size, orbits, transient = len(start), 1000, steps // 4
    u: Any = np.array(start)[:, None] + np.random.default_rng(1).normal(0, 1e-9, (size, orbits))
    frame = [np.outer(unit, np.ones(orbits)) for unit in np.eye(size)]
    sums = np.zeros((size, orbits))
    for step in range(transient + steps):
        for k in range(size):
            v = np.array(along(law, u, p, list(frame[k])))
            for earlier in frame[:k]:
                v -= (v * earlier).sum(axis=0) * earlier
            length = np.linalg.norm(v, axis=0)
            frame[k] = v / length
            sums[k] += np.log(length) * (step >= transient)
        u = law(u, p)
    for k, rates in enumerate(sums / (steps * dt), 1):
        yield row(f"{label}.lyapunov{k}", rates.mean(),
                  f"NumPy: mean of {orbits} orbits; standard error {rates.std() / orbits**.5:.0e}",
                  5)


def flow(law: Law, start: State, p: float, end: float, **options: Any) -> Any:
    return solve_ivp(lambda _, u: law(u, p), (0, end), start, method="DOP853",
                     **{"rtol": 3e-14, "atol": 1e-16, **options})


def monodromy(law: Law, u: State, p: float, period: float) -> tuple[Any, Any, float]:
    """After one period: the state, its derivative by the start, and the integral of the trace."""
    size = len(u)

    def varied(w: Any, _: float) -> State:
        a = np.array(jacobian(law, w[:size].tolist(), p))
        return [*law(w[:size], p), *(a @ w[size:-1].reshape(size, size)).ravel(), np.trace(a)]

    end = flow(varied, [*u, *np.eye(size).ravel(), 0], p, period, atol=1e-15).y[:, -1]
    return end[:size], end[size:-1].reshape(size, size), float(end[-1])


def cycle(label: str, law: Law, start: State, p: float, transient: float) -> Iterator[Row]:
    """The limit cycle that a run settles on. The trivial multiplier is the first."""
    run = flow(law, start, p, transient, rtol=1e-10, events=lambda _, u: law(u, p)[0])
    times, turns = run.t_events[0], run.y_events[0]
    back = next(k for k in range(2, 20, 2) if np.allclose(turns[-1 - k], turns[-1], 1e-3))
    u, period = turns[-1], times[-1] - times[-1 - back]
    for _ in range(5):
        end, matrix, trace = monodromy(law, u, p, period)
        slope = np.array(law(end, p))
        bordered = np.vstack([np.column_stack([matrix - np.eye(len(u)), slope]), [*slope, 0]])
        step = np.linalg.solve(bordered, [*(u - end), 0])
        u, period = u + step[:-1], period + step[-1]
    moduli = sorted(abs(np.linalg.eigvals(matrix)), reverse=True)
    if abs(step[-1]) > 1e-11 * period or abs(np.prod(moduli) - np.exp(trace)) > 1e-10:
        raise ArithmeticError(f"{label}: shooting did not settle: {step}, {moduli}")
    yield row(f"{label}.period", period, SHOOTING, 11)
    # The smallest multiplier keeps its digits only in Liouville's formula.
    moduli[-1] = np.exp(trace) / np.prod(moduli[:-1])
    for k, modulus in enumerate(moduli[1:], 2):
        yield row(f"{label}.floquet{k}", modulus, SHOOTING, 9)
        yield row(f"{label}.lyapunov{k}", np.log(modulus) / period, SHOOTING, 9)
