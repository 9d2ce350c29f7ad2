"""Rewrites mutualism.csv, for Akrami's "Bifurcation and chaos in a discrete mutualism model"."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import mpmath

from dynamics import (NEWTON, NORMAL_FORM, State, cascade, exponents, flip_test, jacobian, locate,
                      map_cycle, repeated, write)
from generate import CLOSED_FORM, Row, row

START = [0.1, 0.3]
CONTROL = "mpmath: Jacobian of the controlled map"


def step(u: State, h: Any) -> State:
    """The parameters are in thousandths, so that they are exact at any precision."""
    x, y = u
    return [x * (1 + h * (300 - 190 * x + y) / 1000), y * (1 + h * (280 - 200 * y + 10 * x) / 1000)]


def inner() -> State:
    return list(mpmath.lu_solve([[190, -1], [-10, 200]], [300, 280]))


def flips() -> Iterator[Row]:
    for name, value in zip("xy", inner()):
        yield row(f"inner.{name}", value, CLOSED_FORM, 13)
    first, second = (locate(step, flip_test, inner(), h, is_map=True) for h in (6.5, 6.9))
    for label, point in (("first", first), ("second", second)):
        yield row(f"{label}.flip", point.value, NEWTON, 15)
        yield row(f"{label}.c", point.flip(), NORMAL_FORM)
    yield row("second.other", min(root.real for root in mpmath.eig(second.matrix)[0]), NEWTON)
    for k, point in enumerate(islice(cascade(step, first, 0.5), 1, 4), 2):
        yield row(f"doubling{k}", point.value, NEWTON)


def attractors() -> Iterator[Row]:
    for h in (6.824203, 7.5, 8, 8.38, 8.4):
        yield from map_cycle(f"h{h}", step, START, h)
    for h in (8.3, 9, 9.3):
        yield from exponents(f"h{h}", step, START, h, steps=40_000)


def control() -> Iterator[Row]:
    h = mpmath.mpf("9.3")
    (a11, a12), (a21, a22) = jacobian(step, inner(), h)

    def gains(first: int, second: int) -> tuple[Any, Any]:
        """Those that give the two multipliers."""
        k1 = a11 + a22 - first - second
        return k1, a12 + (first * second - a22 * (a11 - k1)) / a21

    corners = {"left": (1, 1), "bottom": (1, -1), "right": (-1, -1), "deadbeat": (0, 0)}
    for label, multipliers in corners.items():
        for name, value in zip(("k1", "k2"), gains(*multipliers)):
            yield row(f"{label}.{name}", value, CONTROL)
    printed = mpmath.eig(mpmath.matrix([[a11 + 1.5, a12 - 0.3], [a21, a22]]))[0]
    for k, root in enumerate(sorted(printed, key=abs, reverse=True), 1):
        yield row(f"printed.multiplier{k}", root.real, CONTROL)
    # Chaos costs this orbit a digit every five or six steps.
    for steps in (96, 200):
        with mpmath.workdps(100):
            end = repeated(step, steps)([mpmath.mpf("1.5"), mpmath.mpf("1.4")], mpmath.mpf("9.3"))
        for name, value in zip("xy", end):
            yield row(f"figure5.{name}({steps})", value, "mpmath: iteration at 100 digits")


def main() -> None:
    write("mutualism.csv", [*flips(), *attractors(), *control()])


if __name__ == "__main__":
    main()
