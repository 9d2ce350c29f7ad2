"""Reaction-diffusion on a uniform mesh: the built-in schemes, each from its definition."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.optimize import root
from scipy.sparse.linalg import spsolve

# A field has a row for each state and a column for each node.
Array = NDArray[np.float64]
# The rate of flow from one state to another at each node. None stands for the outside world.
Flows = dict[tuple[int | None, int | None], Array]
Boundary = Literal["neumann", "periodic", "dirichlet"]
TINY = 1e-300


@dataclass(frozen=True)
class Mesh:
    """Nodes on the vertices of [0, length] in each direction, with `cells` cells in each."""

    lengths: Sequence[float]
    cells: int
    boundary: Boundary = "neumann"

    @property
    def side(self) -> int:
        return self.cells if self.boundary == "periodic" else self.cells + 1

    @cached_property
    def indices(self) -> Array:
        shape = [self.side] * len(self.lengths)
        return np.indices(shape).reshape(len(shape), -1).astype(float)

    @cached_property
    def places(self) -> list[Array]:
        return [index * length / self.cells for index, length in zip(self.indices, self.lengths)]

    @cached_property
    def pinned(self) -> NDArray[np.bool_]:
        on_wall = (self.indices % self.cells == 0).any(axis=0)
        return np.asarray(on_wall & (self.boundary == "dirichlet"))

    @cached_property
    def laplace(self) -> Any:
        """The three- or five-point Laplacian. The rows of pinned nodes are 0."""
        line = sparse.diags([1, -2, 1], [-1, 0, 1], (self.side, self.side), "lil", float)
        if self.boundary == "periodic":
            line[0, -1] = line[-1, 0] = 1
        else:
            line[0, 1] = line[-1, -2] = 2
        lines = [line * (self.cells / length) ** 2 for length in reversed(self.lengths)]
        return (sparse.diags(1.0 - self.pinned) @ reduce(sparse.kronsum, lines)).tocsr()

    def node(self, *place: float) -> int:
        distance = sum(abs(axis - at) for axis, at in zip(self.places, place))
        (found,) = np.flatnonzero(distance < 1e-9)
        return int(found)

    def total(self, values: Array) -> float:
        """The trapezoidal rule."""
        halved = (self.indices % self.cells == 0) & (self.boundary != "periodic")
        volume = np.prod(self.lengths) / self.cells ** len(self.lengths)
        return float(volume * values @ 0.5 ** halved.sum(axis=0))


@dataclass(frozen=True)
class Problem:
    """`data` gives the states from t, x and y: everywhere at time 0, and later on pinned nodes."""

    mesh: Mesh
    diffusion: Sequence[float]
    data: Callable[..., Sequence[Array]]
    flows: Callable[[Array], Flows]

    def given(self, t: float) -> Array:
        return np.array(self.data(t, *self.mesh.places))

    def pin(self, t: float, u: Array) -> Array:
        return np.where(self.mesh.pinned, self.given(t), u) if self.mesh.pinned.any() else u

    def spread(self, u: Array) -> Array:
        return np.array([d * (self.mesh.laplace @ row) for d, row in zip(self.diffusion, u)])

    def gains_and_losses(self, u: Array) -> tuple[Array, Array]:
        gains, losses = np.zeros_like(u), np.zeros_like(u)
        for (origin, to), rate in self.flows(u).items():
            if origin is not None:
                losses[origin] += rate
            if to is not None:
                gains[to] += rate
        return gains, losses

    def slope(self, t: float, u: Array) -> Array:
        u = self.pin(t, u)
        gains, losses = self.gains_and_losses(u)
        return self.spread(u) + (gains - losses) * ~self.mesh.pinned


Step = Callable[[Problem, float, Array, float], Array]


def ratio(top: Array, bottom: Array) -> Array:
    """0 where the top is 0, as when a state that has died out has nothing to lose."""
    return np.asarray(np.divide(top, bottom, out=np.zeros_like(top), where=top != 0))


def euler(p: Problem, t: float, u: Array, dt: float) -> Array:
    return p.pin(t + dt, u + dt * p.slope(t, u))


def rk4(p: Problem, t: float, u: Array, dt: float) -> Array:
    k1 = p.slope(t, u)
    k2 = p.slope(t + dt / 2, u + dt / 2 * k1)
    k3 = p.slope(t + dt / 2, u + dt / 2 * k2)
    k4 = p.slope(t + dt, u + dt * k3)
    return p.pin(t + dt, u + dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4))


def solve_implicit(p: Problem, t: float, known: Array, weight: float) -> Array:
    """The v near `known` with v = known + weight * slope(t, v)."""

    def residual(v: Array) -> Array:
        return np.asarray(v - (known + weight * p.slope(t, v.reshape(known.shape))).ravel())

    found = root(residual, known.ravel(), tol=1e-15).x
    if abs(residual(found)).max() > 1e-13:
        raise ArithmeticError(f"the implicit step to t = {t} was not solved")
    return p.pin(t, found.reshape(known.shape))


def implicit_euler(p: Problem, t: float, u: Array, dt: float) -> Array:
    return solve_implicit(p, t + dt, u, dt)


def trapezoid(p: Problem, t: float, u: Array, dt: float) -> Array:
    return solve_implicit(p, t + dt, u + dt / 2 * p.slope(t, u), dt / 2)


def mickens(p: Problem, t: float, u: Array, dt: float, centre: Array) -> Array:
    """Losses at the new level, and with them the part `centre` of the Laplacian's diagonal."""
    # A state that has underflowed to 0 must keep its loss per head, such as P/sqrt(S).
    u = np.where(u == 0, TINY, u)
    gains, losses = p.gains_and_losses(u)
    top = u + dt * (p.spread(u) + centre * u + gains)
    return p.pin(t + dt, top / (1 + dt * (centre + ratio(losses, u))))


def nsfd(p: Problem, t: float, u: Array, dt: float) -> Array:
    return mickens(p, t, u, dt, np.zeros_like(u))


def upp(p: Problem, t: float, u: Array, dt: float) -> Array:
    return mickens(p, t, u, dt, -np.outer(p.diffusion, p.mesh.laplace.diagonal()))


def patankar(p: Problem, t: float, u: Array, dt: float, stages: Sequence[Array]) -> Array:
    """The stages' mean flows, each weighted by its origin's new value over the last stage's."""
    scale, free = stages[-1], dt * ~p.mesh.pinned / len(stages)
    count, nodes = u.shape
    blocks = [[sparse.csr_matrix((nodes, nodes)) for _ in u] for _ in u]
    right = p.pin(t + dt, u).copy()
    for k in range(count):
        weight = sparse.diags(ratio(np.mean(stages, axis=0)[k], scale[k]))
        blocks[k][k] = sparse.eye(nodes) - dt * p.diffusion[k] * p.mesh.laplace @ weight
    for stage in stages:
        for (origin, to), rate in p.flows(stage).items():
            if origin is None:
                right[to] += free * rate
                continue
            share = sparse.diags(free * ratio(rate, scale[origin]))
            blocks[origin][origin] += share
            if to is not None:
                blocks[to][origin] -= share
    return np.asarray(spsolve(sparse.bmat(blocks, "csc"), right.ravel()).reshape(u.shape))


def mpe(p: Problem, t: float, u: Array, dt: float) -> Array:
    return patankar(p, t, u, dt, [u])


def mprk22(p: Problem, t: float, u: Array, dt: float) -> Array:
    return patankar(p, t, u, dt, [u, mpe(p, t, u, dt)])


SCHEMES: list[Step] = [euler, rk4, implicit_euler, trapezoid, nsfd, upp, mpe, mprk22]


def levels(step: Step, p: Problem, dt: float, count: int) -> Iterator[Array]:
    """Levels 1 to `count`."""
    u = p.given(0)
    for n in range(count):
        u = step(p, n * dt, u, dt)
        yield u


def advance(step: Step, p: Problem, dt: float, count: int) -> Array:
    return reduce(lambda _, level: level, levels(step, p, dt, count))


def lines(p: Problem, end: float) -> Array:
    """The semi-discrete solution, with no error in time to speak of."""
    start = p.given(0)
    run = solve_ivp(lambda t, u: p.slope(t, u.reshape(start.shape)).ravel(), (0, end),
                    start.ravel(), method="DOP853", t_eval=[end], rtol=1e-12, atol=1e-14)
    return p.pin(end, run.y.reshape(start.shape))


def extrapolate(on: Callable[[int], Array], cells: int, agreement: float) -> Array:
    """The limit of values whose error is a series in dx^2, from three meshes."""
    coarse, middle, fine = (on(cells * k) for k in (1, 2, 4))
    first, second = (4 * middle - coarse) / 3, (4 * fine - middle) / 3
    if abs(second - first).max() / 15 > agreement:
        raise ArithmeticError(f"the meshes disagree: {first}, {second}")
    return (16 * second - first) / 15
