"""The UPP scheme of the herd model in numba. With one loop for each equation, each vectorises.

The indices cannot be negative, which spares numba its test for wrapping round.
"""

import math

from numba import njit

from herd_common import Array, Constants, main

compiled = njit(error_model="numpy", fastmath={"contract"}, cache=True)


@compiled
def step_s(s: Array, i: Array, p: Array, root: Array, new: Array, c: Constants) -> None:
    for k in range(root.size):
        root[k] = here = math.sqrt(s[k + 1])
        new[k + 1] = ((c.growth * s[k + 1] + c.g_s * (s[k + 2] + s[k]))
                      / (c.loss_s + c.contact * i[k + 1] + c.dt * p[k + 1] / here))


@compiled
def step_i(s: Array, i: Array, p: Array, new: Array, c: Constants) -> None:
    for k in range(new.size - 2):
        new[k + 1] = ((i[k + 1] + c.g_i * (i[k + 2] + i[k]) + c.contact * i[k + 1] * s[k + 1])
                      / (c.loss_i + c.dt * p[k + 1]))


@compiled
def step_p(root: Array, i: Array, p: Array, new: Array, c: Constants) -> None:
    for k in range(root.size):
        new[k + 1] = (p[k + 1] + c.g_p * (p[k + 2] + p[k])
                      + c.dt * p[k + 1] * (root[k] + i[k + 1])) * c.keep_p


@compiled
def advance(old: Array, new: Array, scratch: Array, steps: int, c: Constants) -> Array:
    root = scratch[0]
    for _ in range(steps):
        for state in range(3):
            old[state, 0], old[state, -1] = old[state, 2], old[state, -3]
        s, i, p = old[0], old[1], old[2]
        step_s(s, i, p, root, new[0], c)
        step_i(s, i, p, new[1], c)
        step_p(root, i, p, new[2], c)
        old, new = new, old
    return old


if __name__ == "__main__":
    main(advance)
