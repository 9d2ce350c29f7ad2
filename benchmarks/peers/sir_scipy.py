"""The SIR sweep with SciPy's odeint, which unlike solve_ivp takes its steps in compiled code.

The arguments are those of sir.h.
"""

import sys
import time

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import odeint

MU, GAMMA = 0.04, 24
LOSS = MU + GAMMA


def rates(y: NDArray[np.float64], _: float, beta: float) -> tuple[float, float]:
    s, i = y.tolist()  # Python's floats are quicker than NumPy's.
    infection = beta * s * i
    return MU - MU * s - infection, infection - LOSS * i


def main() -> None:
    count, stride = map(int, sys.argv[1:3])
    relative, absolute = map(float, sys.argv[3:])
    start = time.perf_counter()
    values = [odeint(rates, (0.2, 0.001), (0, 20), (beta,), rtol=relative, atol=absolute,
                     mxstep=100000)[-1, 0]
              for beta in np.linspace(30, 150, count)[::stride].tolist()]
    print(*values, f"seconds,{time.perf_counter() - start}", sep="\n")


if __name__ == "__main__":
    main()
