"""Judges whether answers agree, and finds the tolerance at which a solver is accurate enough."""

from __future__ import annotations

import math
import statistics
from typing import Callable, NamedTuple, Sequence


class Agreement(NamedTuple):
    agrees: bool
    detail: str


def differences(values: Sequence[float], expected: Sequence[float]) -> list[float]:
    """Infinite where a value is undefined, or when some are missing."""
    if not values or len(values) != len(expected):
        return [math.inf]
    return [a - b if math.isfinite(a - b) else math.inf for a, b in zip(values, expected)]


def largest_error(values: Sequence[float], expected: Sequence[float]) -> float:
    return max(abs(gap) for gap in differences(values, expected))


def within(values: Sequence[float], expected: Sequence[float], limit: float) -> Agreement:
    error = largest_error(values, expected)
    return Agreement(error <= limit, "identical" if error == 0 else f"within {error:.1e}")


def exponents_agree(values: Sequence[float], expected: Sequence[float]) -> Agreement:
    """Rounding parts two chaotic orbits, so their exponents are two samples of one average.

    Over 17,500 iterations such a sample scatters by some thousandths, without bias. A few orbits
    differ by more, having left a chaotic transient at different times or for different attractors.
    """
    gaps = differences(values, expected)
    near = [gap for gap in gaps if abs(gap) <= 0.03]
    if not near or len(gaps) - len(near) > 3 + 0.01 * len(gaps):
        return Agreement(False, f"only {len(near)} of {len(expected)} within 0.03")
    bias = statistics.fmean(near)
    allowed = 1e-4 + 4 * statistics.pstdev(near) / math.sqrt(len(near))
    regular = [abs(gap) for gap, value in zip(gaps, expected) if value < 0]
    typical = statistics.median(regular or [0.0])
    return Agreement(abs(bias) <= allowed and typical <= 1e-4,
                     f"{len(near) / len(gaps):.1%} within 0.03, bias {bias:.0e}")


def tolerances(quick: bool) -> list[float]:
    """From loose to tight, four to a decade."""
    return [1e-8, 1e-10, 1e-12] if quick else [float(f"{10 ** (-k / 4):.1e}")
                                               for k in range(16, 57)]


def loosest(settings: Sequence[float], error_at: Callable[[float], float], goal: float,
            streak: int = 1) -> float:
    """The first setting that starts `streak` in a row that meet the goal, or else the last one.

    A streak guards against an error at one point that is small by luck.
    """
    passed = 0
    for k, setting in enumerate(settings):
        passed = passed + 1 if error_at(setting) <= goal else 0
        if passed == streak:
            return settings[k + 1 - streak]
    return settings[-1]
