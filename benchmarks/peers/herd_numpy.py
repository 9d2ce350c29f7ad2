"""The UPP scheme of the herd model in NumPy, with no temporary arrays."""

import numpy as np

from herd_common import Array, Constants, main


def advance(old: Array, new: Array, scratch: Array, steps: int, c: Constants) -> Array:
    root, infection, hunt, work = scratch
    diffusion = np.array([[c.g_s], [c.g_i], [c.g_p]])
    for _ in range(steps):
        old[:, 0], old[:, -1] = old[:, 2], old[:, -3]
        s, i, p = old[:, 1:-1]
        new_s, new_i, new_p = inner = new[:, 1:-1]
        np.add(old[:, 2:], old[:, :-2], out=inner)
        inner *= diffusion
        np.sqrt(s, out=root)
        np.multiply(i, c.contact, out=infection)
        np.multiply(p, c.dt, out=hunt)

        new_s += np.multiply(s, c.growth, out=work)
        np.divide(hunt, root, out=work)
        work += infection
        work += c.loss_s
        new_s /= work

        new_i += i
        new_i += np.multiply(infection, s, out=work)
        new_i /= np.add(hunt, c.loss_i, out=work)

        root += i
        root *= hunt
        new_p += p
        new_p += root
        new_p *= c.keep_p
        old, new = new, old
    return old


if __name__ == "__main__":
    main(advance)
