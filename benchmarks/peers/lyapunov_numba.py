"""The largest exponent of the mutualism map. Arguments: plain|arranged COUNT ITERATIONS SKIPPED."""

import math
import sys
import time

import numpy as np
from numba import njit
from numpy.typing import NDArray

Array = NDArray[np.float64]

A, B, R, S, ALPHA, BETA = 0.19, 0.2, 0.3, 0.28, 0.001, 0.01
# Iterations between rescalings in `arranged`. It divides both the counts that it is given.
BLOCK = 32

compiled = njit(error_model="numpy", fastmath={"contract"}, cache=True)


@compiled
def iterate(h: float, x: float, y: float, u: float, v: float) -> tuple[float, float, float, float]:
    """Maps the point (x, y) and its tangent (u, v)."""
    f, g = 1 + h * (R - A * x + ALPHA * y), 1 + h * (S - B * y + BETA * x)
    return x * f, y * g, f * u + h * x * (ALPHA * v - A * u), g * v + h * y * (BETA * u - B * v)


@compiled
def plain(steps: Array, iterations: int, skipped: int) -> Array:
    """The textbook loop: one orbit at a time, rescaled at each iteration."""
    exponents = np.empty_like(steps)
    for k in range(steps.size):
        h, x, y, u, v, total = steps[k], 0.1, 0.3, 0.6, 0.8, 0.0
        for n in range(iterations):
            x, y, u, v = iterate(h, x, y, u, v)
            length = math.sqrt(u * u + v * v)
            u, v = u / length, v / length
            if n >= skipped:
                total += math.log(length)
        exponents[k] = total / (iterations - skipped)
    return exponents


@compiled
def arranged(steps: Array, iterations: int, skipped: int) -> Array:
    """Orbits side by side, as many as the first cache holds, with few logarithms."""
    exponents = np.zeros_like(steps)
    for first in range(0, steps.size, 256):
        h, total = steps[first:first + 256], exponents[first:first + 256]
        x, y = np.full_like(h, 0.1), np.full_like(h, 0.3)
        u, v = np.full_like(h, 0.6), np.full_like(h, 0.8)
        for n in range(0, iterations, BLOCK):
            for _ in range(BLOCK):
                for k in range(h.size):
                    x[k], y[k], u[k], v[k] = iterate(h[k], x[k], y[k], u[k], v[k])
            for k in range(h.size):
                length = math.sqrt(u[k] * u[k] + v[k] * v[k])
                u[k] /= length
                v[k] /= length
                if n >= skipped:
                    total[k] += math.log(length)
        total /= iterations - skipped
    return exponents


def main() -> None:
    method = {"plain": plain, "arranged": arranged}[sys.argv[1]]
    count, iterations, skipped = map(int, sys.argv[2:])
    steps = np.linspace(6, 9.4, count)
    method(steps, BLOCK, 0)  # Compiles, and warms up.
    start = time.perf_counter()
    exponents = method(steps, iterations, skipped)
    seconds = time.perf_counter() - start
    print(*exponents, f"seconds,{seconds}", sep="\n")


if __name__ == "__main__":
    main()
