"""The reaction-diffusion models of the studies, restated as flows between states."""

from dataclasses import dataclass, replace

import numpy as np

from mesh import Array, Boundary, Flows, Mesh, Problem


@dataclass(frozen=True)
class Herd:
    """The herd paper's model, with a_s = a_i = 1 and the response S^(1/m). Defaults: set 3."""

    r: float = 1
    sigma: float = 0.3
    beta: float = 0.5
    mu: float = 0.3
    d: float = 0.5
    e: float = 1
    diffusion: tuple[float, float, float] = (0.1, 0.52, 0.6)
    m: float = 2

    def flows(self, u: Array) -> Flows:
        s, i, p = u
        edge = s ** (1 / self.m)
        return {(None, 0): self.r * s, (0, 1): self.beta * s * i,
                (0, None): self.sigma * s + edge * p, (1, None): self.mu * i + i * p,
                (None, 2): self.e * (edge + i) * p, (2, None): self.d * p}

    def invasion(self, mesh: Mesh, radius: float = 20, cut: float = np.inf) -> Problem:
        """Disease and predators start within `radius` of the origin, with no tail past `cut`."""

        def data(_: float, *place: Array) -> list[Array]:
            distance = np.sqrt(sum(axis ** 2 for axis in place))
            front = np.where(distance > cut, 0, 2 / (1 + np.exp(2 * (distance - radius))))
            return [np.full_like(front, 5), 0.6 * front, 0.9 * front]

        return Problem(mesh, self.diffusion, data, self.flows)

    def ripple(self, mesh: Mesh) -> Problem:
        """A smooth start from which S stays well above 0 until t = 1."""

        def data(_: float, *place: Array) -> list[Array]:
            wave = np.prod([np.cos(np.pi * axis / length)
                            for axis, length in zip(place, mesh.lengths)], axis=0)
            return [1 + 0.5 * wave, 0.5 - 0.25 * wave, 0.2 + 0.1 * wave]

        return Problem(mesh, self.diffusion, data, self.flows)


SET_1 = Herd(mu=0.1, diffusion=(1, 0.2, 0.1))
SET_2 = Herd(r=0.1, beta=0.1, mu=0.5, d=0.2, diffusion=(0.1, 0.5, 0.3))
SET_3 = Herd()
SET_A = Herd(r=0.35, sigma=0.1, beta=0.9, mu=0.2, e=0.7, diffusion=(0.5, 0.01, 0.3))
CUBE_ROOT = replace(SET_3, m=3)


def epidemic(dimensions: int, boundary: Boundary) -> Problem:
    """A small mesh with no symmetry, unequal spacings and walls that move with time."""

    def data(t: float, x: Array, y: Array | float = 0) -> list[Array]:
        return [1 + 0.5 * np.sin(np.pi * x + 1) * np.cos(2 * np.pi * y / 3 + 2) + t * x / 4,
                0.5 + 0.25 * np.cos(np.pi * x + 2 * np.pi * y / 3 + 0.5) + t * (1 + y) / 8]

    def flows(u: Array) -> Flows:
        s, i = u
        return {(None, 0): np.full_like(s, 0.3), (0, None): 0.1 * s, (0, 1): 2 * s * i,
                (1, None): 0.7 * i}

    return Problem(Mesh([2, 3][:dimensions], 8, boundary), [0.1, 0.04], data, flows)


def schnakenberg(d: float) -> Problem:
    """a = 0.1 and b = 0.9 on the square of side 20, from a bump on the flat state."""

    def data(_: float, x: Array, y: Array) -> list[Array]:
        bump = np.exp(-((x - 6) ** 2 + (y - 9) ** 2) / 4)
        return [1 + 0.2 * bump, np.full_like(bump, 0.9)]

    def flows(field: Array) -> Flows:
        u, v = field
        return {(None, 0): np.full_like(u, 0.1), (0, None): u, (1, 0): u * u * v,
                (None, 1): np.full_like(u, 0.9)}

    return Problem(Mesh([20, 20], 24), [1, d], data, flows)


def fisher(cells: int) -> Problem:
    """The wave of Ablowitz and Zeppetella on [-10, 20], which the mesh calls [0, 30]."""

    def data(t: float, x: Array) -> list[Array]:
        return [(1 + np.exp((x - 10) / np.sqrt(6) - 5 * t / 6)) ** -2]

    return Problem(Mesh([30], cells, "dirichlet"), [1], data,
                   lambda u: {(None, 0): u[0], (0, None): u[0] ** 2})
