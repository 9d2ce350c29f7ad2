"""What the NumPy and numba peers of the herd model share. The arguments are those of herd.c."""

import sys
import time
from typing import Callable, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Constants(NamedTuple):
    dt: float
    g_s: float
    g_i: float
    g_p: float
    growth: float
    contact: float
    loss_s: float
    loss_i: float
    keep_p: float


def hoist(dt: float, ratio: float) -> Constants:
    r, sigma, beta, mu, d = 1, 0.3, 0.5, 0.3, 0.5
    g_s, g_i, g_p = 0.1 * ratio, 0.52 * ratio, 0.6 * ratio
    return Constants(dt, g_s, g_i, g_p, 1 + dt * r, dt * beta, 1 + 2 * g_s + dt * sigma,
                     1 + 2 * g_i + dt * mu, 1 / (1 + 2 * g_p + dt * d))


def main(advance: Callable[[Array, Array, Array, int, Constants], Array]) -> None:
    """`advance` takes two levels with a ghost node at each end, and returns the last level."""
    cells, steps = int(sys.argv[1]), int(sys.argv[2])
    constants = hoist(float(sys.argv[3]), float(sys.argv[4]))
    wave = np.cos(2 * np.pi * np.arange(-1, cells + 2) / cells)
    old = np.array([np.full_like(wave, 5), 0.6 + 0.3 * wave, 0.9 + 0.4 * wave])
    new, scratch = old.copy(), np.ones((4, cells + 1))
    advance(old.copy(), new, scratch, 1, constants)  # Compiles, and warms up.
    start = time.perf_counter()
    last = advance(old, new, scratch, steps, constants)
    seconds = time.perf_counter() - start
    print(f"{last[0, 1 + cells // 5]:.17g}\nseconds,{seconds}")
