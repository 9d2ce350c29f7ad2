"""Rewrites bifurcation.csv, the table of the classic examples of bifurcation and chaos."""

from collections import deque
from collections.abc import Iterator
from itertools import islice
from math import log, pi
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

from dynamics import (NEWTON, NORMAL_FORM, Law, State, cascade, cycle, exponents, flip_test, flow,
                      fold_test, hopf_rows, locate, map_cycle, monodromy, repeated, torus_test,
                      write)
from generate import Row, row

SPROTT = "Sprott: Common chaotic systems"


def doublings(label: str, law: Law, state: State, value: float, levels: int) -> Iterator[Row]:
    first = locate(law, flip_test, state, value, is_map=True)
    yield row(f"{label}.c", first.flip(), NORMAL_FORM)
    for k, point in enumerate(islice(cascade(law, first, 0.5), levels), 1):
        yield row(f"{label}.doubling{k}", point.value, NEWTON, 13)


def logistic() -> Iterator[Row]:
    def law(u: State, r: Any) -> State:
        return [r * u[0] * (1 - u[0])]

    yield from doublings("logistic", law, [0.66], 3, 6)
    window = locate(repeated(law, 3), flip_test, [0.488], 3.8415, is_map=True)
    yield row("logistic.window.flip", window.value, NEWTON)
    for r in (3.5, 3.55, 3.566, 3.74, 3.83, 3.845):
        yield from map_cycle(f"logistic.r{r}", law, [0.1], r)
    for r in (3.7, 3.9):
        yield from exponents(f"logistic.r{r}", law, [0.1], r)


def henon() -> Iterator[Row]:
    def law(u: State, a: Any) -> State:
        return [1 - a * u[0]**2 + u[1], 0.3 * u[0]]

    yield from doublings("henon", law, [0.95, 0.28], 0.37, 5)
    fold = locate(law, lambda a: fold_test(a - a**0), [2.8, 0.85], -0.12, is_map=True)
    yield row("henon.fold.a", fold.fold(root=1), NORMAL_FORM)
    for a in (1, 1.24):
        yield from map_cycle(f"henon.a{a}", law, [0.1, 0.1], a)
    yield from exponents("henon", law, [0.1, 0.1], 1.4)


def delayed_logistic() -> Iterator[Row]:
    def law(u: State, r: Any) -> State:
        return [r * u[0] * (1 - u[1]), u[0]]

    yield row("delayed_logistic.d",
              locate(law, torus_test, [0.5, 0.5], 2.1, is_map=True).neimark_sacker()[1],
              NORMAL_FORM)
    yield from map_cycle("delayed_logistic.r2.18", law, [0.1, 0.1], 2.18)
    yield from exponents("delayed_logistic.r2.27", law, [0.1, 0.1], 2.27)


def lorenz() -> Iterator[Row]:
    def law(u: State, rho: Any) -> State:
        x, y, z = u
        return [10 * (y - x), x * (rho - z) - y, x * y - 8 * z / 3]

    for k, value in enumerate(("0.9056", "0", "-14.5723"), 1):
        yield f"lorenz.lyapunov{k}", value, SPROTT
    yield from hopf_rows("lorenz", law, [8, 8, 24], 25)
    for rho in (160, 350):
        yield from cycle(f"lorenz.rho{rho}", law, [1, 1, 1], rho, 100)


def van_der_pol() -> Iterator[Row]:
    def law(u: State, mu: Any) -> State:
        return [u[1], mu * (1 - u[0]**2) * u[1] - u[0]]

    for mu in (1, 5):
        yield from cycle(f"van_der_pol.mu{mu}", law, [2, 0], mu, 200)


def predator_and_prey() -> Iterator[Row]:
    """The coefficients that AUTO does not give, for the models in auto/."""

    def enrichment(u: State, k: Any) -> State:
        eaten = u[0] * u[1] / (1 + u[0])
        return [u[0] * (1 - u[0] / k) - eaten, 0.8 * eaten - 0.35 * u[1]]

    def budworm(u: State, r: Any) -> State:
        return [r * u[0] * (1 - u[0] / 10) - u[0]**2 / (1 + u[0]**2)]

    def defence(u: State, d: Any) -> State:
        eaten = u[0] * u[1] / (1 + u[0]**2)
        return [u[0] * (1 - u[0] / 4) - eaten, eaten - d * u[1]]

    def chain(u: State, b: Any) -> State:
        x, y, z = u
        grazed, hunted = 5 * x * y / (1 + b * x), 0.1 * y * z / (1 + 2 * y)
        return [x * (1 - x) - grazed, grazed - hunted - 0.4 * y, hunted - 0.01 * z]

    yield from hopf_rows("enrichment", enrichment, [0.8, 1.2], 2.5)
    yield from hopf_rows("defence", defence, [0.13, 1], 0.13)
    yield from hopf_rows("chain", chain, [0.76, 0.125, 10], 2.1)
    yield from cycle("chain.b2.2", chain, [0.75, 0.125, 10], 2.2, 10_000)
    for label, law, state, value in (("budworm.outbreak", budworm, [1.1], 0.56),
                                     ("budworm.collapse", budworm, [4.8], 0.38),
                                     ("defence", defence, [1.1, 1.5], 0.49)):
        yield row(f"{label}.a", locate(law, fold_test, state, value).fold(), NORMAL_FORM)


def seasonal() -> Iterator[Row]:
    """The states are S, log I and time, so that the law is autonomous."""

    def law(u: State, swing: Any) -> State:
        s, log_i, t = u
        beta = 476 * (1 + swing * np.cos(2 * pi * t))
        return [0.02 * (1 - s) - beta * s * np.exp(log_i), beta * s - 28.02, 1]

    source = "SciPy: the fixed point of the map over whole years, and its Jacobian"
    for swing in (0.01, 0.1):
        u = flow(law, [0.06, log(0.001), 0], swing, 400, rtol=1e-10).y[:2, -1]

        def gap(w: Any, years: int) -> Any:
            return flow(law, [*w, 0], swing, years).y[:2, -1] - w

        period = next(n for n in range(1, 9) if abs(gap(u, n)).max() < 1e-6)
        u = fsolve(gap, u, args=(period,), xtol=1e-11)
        matrix = monodromy(law, [*u, 0], swing, period)[1][:2, :2]
        yield row(f"seasonal.swing{swing}.period", period, source)
        for k, modulus in enumerate(sorted(abs(np.linalg.eigvals(matrix)), reverse=True), 1):
            yield row(f"seasonal.swing{swing}.floquet{k}", modulus, source, 9)
            yield row(f"seasonal.swing{swing}.lyapunov{k}", log(modulus) / period, source, 9)


def blood(now: Any, then: Any) -> Any:
    return 0.2 * then / (1 + then**10) - 0.1 * now


def mackey_glass_period(tau: float, rtol: float) -> float:
    """By the method of steps. A period ends when x rises through 1 after the same past."""
    past: Any = np.poly1d([1.2])
    x = 1.2
    rises: list[tuple[float, float]] = []
    for span in range(400):
        run = solve_ivp(lambda t, u: blood(u, past(t - tau)), (span * tau, (span + 1) * tau), [x],
                        method="DOP853", rtol=rtol, atol=1e-16, dense_output=True, max_step=0.5,
                        events=lambda _, u: u[0] - 1)
        marks = [(t, np.ravel(past(t - tau))[0]) for t in run.t_events[0]]
        rises += [(t, then) for t, then in marks if blood(1, then) > 0]
        past, x = run.sol, run.y[0, -1]
    last, then = rises.pop()
    return next(last - t for t, earlier in reversed(rises) if abs(earlier - then) < 1e-7)


def mackey_glass_exponent(tau: float, lag: int) -> Any:
    """For each of 400 nearby histories, by Heun's method with `lag` steps to a delay."""
    dt, nudge, spans, transient = tau / lag, 1e-30, 1200, 200
    start = 1.2 + np.random.default_rng(1).normal(0, 1e-3, 400) + 1j * nudge
    levels, growth = deque([start] * (lag + 1), maxlen=lag + 1), np.zeros(len(start))
    for span in range(transient + spans):
        for _ in range(lag):
            x, slope = levels[-1], blood(levels[-1], levels[0])
            levels.append(x + dt / 2 * (slope + blood(x + dt * slope, levels[1])))
        block = np.array(levels)
        length = np.linalg.norm(block.imag, axis=0) / nudge
        levels.extend(block.real + 1j * block.imag / length)
        growth += np.log(length) * (span >= transient)
    return growth / (spans * tau)


def mackey_glass() -> Iterator[Row]:
    for tau in (8, 15):
        first, second = (mackey_glass_period(tau, rtol) for rtol in (3e-14, 1e-12))
        if abs(first - second) > 1e-9 * first:
            raise ArithmeticError(f"the two periods disagree: {first}, {second}")
        yield row(f"mackey_glass.tau{tau}.period", first,
                  "SciPy: method of steps; two tolerances agree", 9)
    rates = mackey_glass_exponent(17, 170)
    yield row("mackey_glass.tau17.lyapunov1", rates.mean(), "NumPy: mean of 400 runs of Heun's "
              f"method with dt = 0.1; standard error {rates.std() / 20:.0e}", 3)


def main() -> None:
    tables = (logistic, henon, delayed_logistic, lorenz, van_der_pol, predator_and_prey, seasonal,
              mackey_glass)
    write("bifurcation.csv", (line for table in tables for line in table()))


if __name__ == "__main__":
    main()
