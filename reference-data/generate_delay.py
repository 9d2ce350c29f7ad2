"""Rewrites delay.csv, the table of the studies with delay. Needs NumPy, SciPy and mpmath."""

import csv
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import acos, ceil, pi, sqrt
from pathlib import Path

import mpmath
import numpy as np
from numpy.polynomial import Polynomial
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

from generate import CLOSED_FORM, Row, row
from mesh import Array

# A function of the present state and the delayed one.
Law = Callable[[Array, Array], Array]

JACOBIAN = "NumPy: Jacobian by complex steps"
ROOT = "Newton's method from a grid of starts; polished by mpmath"
CROSSING = "NumPy: |p| = |q| on the imaginary axis"
STEPS = "SciPy: method of steps; DOP853 and LSODA agree"


def by_steps(law: Law, start: Array, tau: float, end: float, method: str) -> Array:
    """The state at `end` from a constant history. Each span of one delay is an ODE."""

    def constant(_: float) -> Array:
        return start

    past, state = constant, start
    for span in range(ceil(end / tau)):
        run = solve_ivp(lambda t, u: law(u, past(t - tau)),
                        (span * tau, min((span + 1) * tau, end)), state,
                        method=method, rtol=3e-14, atol=1e-16, dense_output=True)
        past, state = run.sol, run.y[:, -1]
    return state


def solution(label: str, names: str, law: Law, start: Array, tau: float,
             end: float) -> Iterator[Row]:
    first, second = (by_steps(law, start, tau, end, method) for method in ("DOP853", "LSODA"))
    if not np.allclose(first, second, rtol=1e-10, atol=0):
        raise ArithmeticError(f"the two methods disagree at t = {end}: {first}, {second}")
    for name, value in zip(names, first):
        yield row(f"{label}.{name}({end})", value, STEPS, digits=10)


def jacobians(law: Law, point: Array) -> tuple[Array, Array]:
    """With respect to the present state, and to the delayed one."""
    nudged = point + 1e-30j * np.eye(len(point))
    return (np.array([law(u, point).imag / 1e-30 for u in nudged]).T,
            np.array([law(point, u).imag / 1e-30 for u in nudged]).T)


def squared_modulus(p: Polynomial) -> Polynomial:
    """|p(i omega)|^2 as a polynomial in omega^2."""
    mirrored = p.coef * (-1.0) ** np.arange(len(p.coef))
    even = np.convolve(p.coef, mirrored)[::2]
    return Polynomial(even * (-1.0) ** np.arange(len(even)))


@dataclass(frozen=True)
class Characteristic:
    """The equation p(z) = q(z) exp(-z tau)."""

    p: Polynomial
    q: Polynomial

    def rightmost(self, tau: float) -> complex:
        """The starts are far closer together than the roots, which lie about 2 pi/tau apart."""
        p, q = self.p, self.q
        dp, dq = (Polynomial(f.coef[1:] * np.arange(1, len(f.coef))) for f in (p, q))
        z = np.add.outer([-0.1, -0.01, 0.0, 0.1], 1j * np.linspace(0, 4, 4001)).ravel()
        with np.errstate(all="ignore"):
            for _ in range(60):
                lag = np.exp(-z * tau)
                step = (p(z) - q(z) * lag) / (dp(z) - (dq(z) - tau * q(z)) * lag)
                z = z - step
        best = max(z[abs(step) < 1e-12], key=lambda root: float(root.real))
        polished = mpmath.findroot(
            lambda x: mpmath.polyval(list(p.coef[::-1]), x)
            - mpmath.polyval(list(q.coef[::-1]), x) * mpmath.exp(-x * tau), complex(best))
        return complex(polished.real, abs(polished.imag))

    def gap(self) -> Polynomial:
        """Its positive roots are the squares of the crossing frequencies."""
        return Polynomial((squared_modulus(self.p) - squared_modulus(self.q)).coef)

    def frequencies(self) -> list[float]:
        squares = np.roots(self.gap().coef[::-1])
        return sorted(sqrt(s.real) for s in squares if s.imag == 0 and s.real > 0)

    def phase(self, omega: float) -> float:
        """omega tau at the first crossing, in [0, 2 pi)."""
        return float(np.angle(self.q(1j * omega) / self.p(1j * omega))) % (2 * pi)


@dataclass(frozen=True)
class Gestation:
    """Gong and Zhao, "Stability of an eco-epidemiological system with delay"."""

    k: float = 0.6
    beta: float = 0.5
    a: float = 2
    mu: float = 0.1
    alpha: float = 3
    d: float = 0.5

    def law(self, now: Array, then: Array) -> Array:
        s, i, p = now
        return np.array([s * (1 - s - i - self.beta * i),
                         i * (self.beta * s - self.a * p / (self.k + i) - self.mu),
                         self.alpha * then[2] * i / (self.k + i) - self.d * p])

    def nsfd(self, dt: float) -> Law:
        """One step of the scheme `mickens` in gestation.pop."""

        def step(now: Array, then: Array) -> Array:
            s, i, p = now
            s = s * (1 + dt) / (1 + dt * (s + (1 + self.beta) * i))
            i = i * (1 + dt * self.beta * s) / (1 + dt * (self.a * p / (self.k + i) + self.mu))
            p = (p + dt * self.alpha * then[2] * i / (self.k + i)) / (1 + dt * self.d)
            return np.array([s, i, p])

        return step

    def inner(self) -> Array:
        return np.array(fsolve(lambda u: self.law(u, u) / u, (0.8, 0.1, 0.1), xtol=1e-13))

    def characteristic(self) -> Characteristic:
        """The delayed Jacobian has rank one, so the determinant is linear in exp(-z tau)."""
        now, then = jacobians(self.law, self.inner())
        p = np.poly(now)[::-1]
        return Characteristic(Polynomial(p), Polynomial((p - np.poly(now + then)[::-1])[:3]))


def radius(step: Law, point: Array, lag: int) -> float:
    """Of a step that looks `lag` levels back, from its companion matrix."""
    now, then = jacobians(step, point)
    size = len(point)
    companion = np.eye(size * (lag + 1), k=-size)
    companion[:size, :size] += now
    companion[:size, -size:] += then
    return float(abs(np.linalg.eigvals(companion)).max())


def gestation() -> Iterator[Row]:
    model, start = Gestation(), np.array([0.7, 0.3, 0.2])
    equation = model.characteristic()
    for number, value in enumerate([*equation.p.coef[2::-1], *equation.q.coef[::-1]], 1):
        yield row(f"gestation.B{number}", value, JACOBIAN)
    for number, value in enumerate(equation.gap().coef[2::-1], 1):
        yield row(f"gestation.l{number}", value, JACOBIAN)
    for tau in (1, 15, 100):
        root = equation.rightmost(tau)
        yield row(f"gestation.tau{tau}.re", root.real, ROOT, digits=10)
        yield row(f"gestation.tau{tau}.im", root.imag, ROOT, digits=10)
    for tau, end in ((1, 50), (15, 50), (15, 500)):
        yield from solution(f"gestation.tau{tau}", "SIP", model.law, start, tau, end)
    for tau in (1, 15):
        yield row(f"gestation.tau{tau}.mickens.radius",
                  radius(model.nsfd(0.5), model.inner(), 2 * tau),
                  "NumPy: companion matrix of a step of 0.5")
    levels = [start] * 3
    for _ in range(20):
        levels.append(model.nsfd(0.5)(levels[-1], levels[-3]))
    yield row("gestation.tau1.mickens.P(10)", levels[-1][2], "NumPy: 20 steps of 0.5")


def switches() -> Iterator[Row]:
    for case, model in (("k0.4", Gestation(k=0.4)), ("k0.2", Gestation(k=0.2, beta=1, alpha=1))):
        equation = model.characteristic()
        for name, omega in zip(("left", "right"), equation.frequencies(), strict=True):
            label, phase = f"gestation.{case}.{name}", equation.phase(omega)
            yield row(f"{label}.omega", omega, CROSSING)
            yield row(f"{label}.first", phase / omega, CROSSING)
            yield row(f"{label}.second", (phase + 2 * pi) / omega, CROSSING)
            yield row(f"{label}.arccos", min(phase, 2 * pi - phase) / omega, CROSSING)


def second_order() -> Iterator[Row]:
    """Figure 1 of Fattahpour and Zohouri Zangeneh's survey of predator-prey models."""
    a, b, c, d = 0.10658, 0.80726, -0.14922, 0.25792
    equation = Characteristic(Polynomial([c, a, 1]), Polynomial([-d, -b]))
    (omega,) = equation.frequencies()
    yield row("second_order.omega", omega, CROSSING)
    yield row("second_order.hopf", equation.phase(omega) / omega, CROSSING)

    def law(now: Array, then: Array) -> Array:
        return np.array([now[1], -a * now[1] - b * then[1] - c * now[0] - d * then[0]])

    for tau in (1.75, 1.87, 1.92):
        label = f"second_order.tau{tau}"
        yield row(f"{label}.re", equation.rightmost(tau).real, ROOT, digits=10)
        yield from solution(label, "x", law, np.array([0.1, 0.3]), tau, 100)


def scalar() -> Iterator[Row]:
    for branch in (0, 1):
        root = mpmath.lambertw(-1, branch)
        yield row(f"hayes.pair{branch + 1}.re", root.real, "closed form, by Lambert's W")
        yield row(f"hayes.pair{branch + 1}.im", root.imag, "closed form, by Lambert's W")
    yield from solution("logistic", "N", lambda now, then: now * (1 - then / 2),
                        np.array([0.5]), 2, 30)
    yield from solution("wright", "x", lambda now, then: -2 * then * (1 + now),
                        np.array([0.5]), 1, 20)


def mackey_glass() -> Iterator[Row]:
    loss = 0.1

    def gain(x: Array) -> Array:
        return np.asarray(0.2 * x / (1 + x ** 10))

    for end in (100, 300):
        yield from solution("mackey_glass", "x", lambda now, then: gain(then) - loss * now,
                            np.array([1.2]), 17, end)
    f1, f2, f3 = (float(mpmath.diff(lambda x: x / (5 + 5 * x ** 10), 1, n)) for n in (1, 2, 3))
    omega = sqrt(f1 ** 2 - loss ** 2)
    tau = acos(loss / f1) / omega
    lag = np.exp(-1j * omega * tau)
    # The centre manifold's two quadratic terms, one delay ago.
    h20 = f2 * lag ** 4 / (2j * omega + loss - f1 * lag ** 2)
    h11 = f2 / (loss - f1)
    c1 = (f3 * lag + f2 * h20 / lag + 2 * f2 * h11 * lag) / (2 * (1 + tau * f1 * lag))
    yield row("mackey_glass.lyapunov", c1.real / omega, CLOSED_FORM)


def main() -> None:
    mpmath.mp.dps = 30
    rows = [("name", "value", "source"), *gestation(), *switches(), *second_order(), *scalar(),
            *mackey_glass()]
    with Path(__file__).with_name("delay.csv").open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main()
