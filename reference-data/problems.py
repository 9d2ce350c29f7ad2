"""The models of the studies, restated as flows between states."""

from math import cos, exp

from schemes import Problem

EPIDEMIC = Problem("SIR", [0.7, 0.2, 0.1], lambda t, u: {
    (None, 0): 0.1, (0, 1): 2 * u[0] * u[1], (1, 2): 0.5 * u[1],
    (0, None): 0.1 * u[0], (1, None): 0.1 * u[1], (2, None): 0.1 * u[2]})

SEASONAL = Problem("x", [0.1], lambda t, u: {(None, 0): (1 + cos(t)) * u[0] * (1 - u[0])})

LOGISTIC = Problem("x", [0.1], lambda t, u: {(None, 0): u[0], (0, None): u[0] ** 2})

LINEAR = Problem(["u1", "u2"], [0.9, 0.1], lambda t, u: {(1, 0): u[1], (0, 1): 5 * u[0]})

BLOOM = Problem("NPD", [9.98, 0.01, 0.01], lambda t, u: {
    (0, 1): u[0] * u[1] / (u[0] + 1), (1, 2): 0.3 * u[1]})

ROBERTSON = Problem(["y1", "y2", "y3"], [1, 0, 0], lambda t, u: {
    (0, 1): 0.04 * u[0], (1, 0): 1e4 * u[1] * u[2], (1, 2): 3e7 * u[1] ** 2})

BRUSSELATOR = Problem("ABDEXY", [10, 10, 0, 0, 0.1, 0.1], lambda t, u: {
    (0, 4): u[0], (1, 2): u[1] * u[4], (4, 5): u[1] * u[4], (4, 3): u[4],
    (5, 4): u[4] ** 2 * u[5]})

NPZD = Problem("NPZD", [8, 2, 1, 4], lambda t, u: {
    (0, 1): u[0] * u[1] / (0.01 + u[0]), (1, 2): 0.5 * (1 - exp(-1.21 * u[1] ** 2)) * u[2],
    (1, 0): 0.01 * u[1], (2, 0): 0.01 * u[2], (3, 0): 0.003 * u[3],
    (1, 3): 0.05 * u[1], (2, 3): 0.02 * u[2]})
