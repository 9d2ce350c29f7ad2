"""One step of each built-in scheme, written from its definition with no regard for speed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import mpmath

Vector = list[float]
# The rate of flow from one state to another. None stands for the outside world.
Flows = dict[tuple[int | None, int | None], float]


@dataclass(frozen=True)
class Problem:
    """An initial value problem, given by its flows at a time and a state."""

    names: Sequence[str]
    start: Vector
    flows: Callable[[float, Vector], Flows]

    def gains(self, t: float, u: Vector) -> Vector:
        flows = self.flows(t, u).items()
        return [sum(rate for (_, to), rate in flows if to == i) for i in range(len(u))]

    def losses(self, t: float, u: Vector) -> Vector:
        flows = self.flows(t, u).items()
        return [sum(rate for (origin, _), rate in flows if origin == i) for i in range(len(u))]

    def slope(self, t: float, u: Vector) -> Vector:
        return combine((1, self.gains(t, u)), (-1, self.losses(t, u)))


Step = Callable[[Problem, float, Vector, float], Vector]


def combine(*terms: tuple[float, Vector]) -> Vector:
    return [sum(weight * v[i] for weight, v in terms) for i in range(len(terms[0][1]))]


def euler(p: Problem, t: float, u: Vector, dt: float) -> Vector:
    return combine((1, u), (dt, p.slope(t, u)))


def heun(p: Problem, t: float, u: Vector, dt: float) -> Vector:
    return combine((1 / 2, u), (1 / 2, euler(p, t + dt, euler(p, t, u, dt), dt)))


def ssprk3(p: Problem, t: float, u: Vector, dt: float) -> Vector:
    half = combine((3 / 4, u), (1 / 4, euler(p, t + dt, euler(p, t, u, dt), dt)))
    return combine((1 / 3, u), (2 / 3, euler(p, t + dt / 2, half, dt)))


def rk4(p: Problem, t: float, u: Vector, dt: float) -> Vector:
    k1 = p.slope(t, u)
    k2 = p.slope(t + dt / 2, combine((1, u), (dt / 2, k1)))
    k3 = p.slope(t + dt / 2, combine((1, u), (dt / 2, k2)))
    k4 = p.slope(t + dt, combine((1, u), (dt, k3)))
    return combine((1, u), (dt / 6, k1), (dt / 3, k2), (dt / 3, k3), (dt / 6, k4))


def solve_implicit(p: Problem, t: float, known: Vector, weight: float) -> Vector:
    """The v near `known` with v = known + weight * slope(t, v)."""

    def residual(*v: float) -> Vector:
        return combine((1, list(v)), (-1, known), (-weight, p.slope(t, list(v))))

    return [float(value) for value in mpmath.findroot(residual, known, solver="mdnewton")]


def implicit_euler(p: Problem, t: float, u: Vector, dt: float) -> Vector:
    return solve_implicit(p, t + dt, u, dt)


def trapezoid(p: Problem, t: float, u: Vector, dt: float) -> Vector:
    return solve_implicit(p, t + dt, euler(p, t, u, dt / 2), dt / 2)


def nsfd(p: Problem, t: float, u: Vector, dt: float) -> Vector:
    return [(old + dt * gain) / (1 + (dt * loss / old if loss else 0))
            for old, gain, loss in zip(u, p.gains(t, u), p.losses(t, u))]


def patankar(u: Vector, dt: float, scale: Vector, *stages: tuple[float, Flows]) -> Vector:
    """Solves for the new state, each flow weighted by its origin's new value over `scale`."""
    with mpmath.workdps(50):
        matrix, right = mpmath.eye(len(u)), mpmath.matrix(u)
        for weight, flows in stages:
            for (origin, to), rate in flows.items():
                amount = mpmath.mpf(dt) * weight * rate
                if origin is None:
                    right[to] += amount
                elif amount:
                    matrix[origin, origin] += amount / scale[origin]
                    if to is not None:
                        matrix[to, origin] -= amount / scale[origin]
        return [float(value) for value in mpmath.lu_solve(matrix, right)]


def mpe(p: Problem, t: float, u: Vector, dt: float) -> Vector:
    return patankar(u, dt, u, (1, p.flows(t, u)))


def mprk22(p: Problem, t: float, u: Vector, dt: float) -> Vector:
    y2 = mpe(p, t, u, dt)
    return patankar(u, dt, y2, (1 / 2, p.flows(t, u)), (1 / 2, p.flows(t + dt, y2)))


def mprk43(p: Problem, t: float, u: Vector, dt: float) -> Vector:
    """On the tableau of ssprk3, for which the third stage's weights reduce to the second stage."""
    y2 = mpe(p, t, u, dt)
    first, second = p.flows(t, u), p.flows(t + dt, y2)
    third = p.flows(t + dt / 2, patankar(u, dt, y2, (1 / 4, first), (1 / 4, second)))
    return patankar(u, dt, mprk22(p, t, u, dt), (1 / 6, first), (1 / 6, second), (2 / 3, third))


RUNGE_KUTTA: list[Step] = [euler, heun, ssprk3, rk4, implicit_euler, trapezoid]
PATANKAR: list[Step] = [mpe, mprk22, mprk43]


def advance(step: Step, p: Problem, dt: float, count: int) -> Vector:
    u = p.start
    for n in range(count):
        u = step(p, n * dt, u, dt)
    return u
