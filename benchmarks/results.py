"""What a workload returns: rows of the comparison, or tables of its own."""

from __future__ import annotations

import math
from typing import NamedTuple

from agreement import Agreement
from timing import Sample


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    # The columns that hold numbers.
    numeric: range


class Row(NamedTuple):
    workload: str
    peer: str
    theirs: str = "-"
    ours: str = "-"
    ratio: str = "-"
    target: str = "-"
    result: str = "-"
    agreement: Agreement | None = None
    note: str = ""


def duration(seconds: float) -> str:
    if seconds <= 0:
        return "noise"
    if seconds >= 100:
        return f"{seconds:.0f} s"
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


def ratio(seconds: float, base: float) -> str:
    """A difference of two times is not positive where noise is larger than the work."""
    return f"{seconds / base:.2f}" if seconds > 0 and base > 0 else "noise"


def outcome(met: bool) -> str:
    return "met" if met else "missed"


def versus(workload: str, peer: str, theirs: Sample, ours: Sample, agreement: Agreement,
           target: float | None = None, note: str = "") -> Row:
    """The target is the least that the peer's time may be, over popcheck's."""
    speed = theirs.seconds / ours.seconds if ours.seconds > 0 else math.nan
    return Row(workload, peer, duration(theirs.seconds), duration(ours.seconds),
               ratio(theirs.seconds, ours.seconds), f"≥ {target:g}" if target else "-",
               outcome(speed >= target and agreement.agrees) if target else "-", agreement, note)


def absent(workload: str, peer: str) -> Row:
    return Row(workload, peer, result="absent")


def two_threads(workload: str, one: Sample, two: Sample) -> Row:
    same = bool(one.values) and repr(one.values) == repr(two.values)
    return versus(f"{workload}, two threads", "one thread", one, two,
                  Agreement(same, "identical" if same else "not identical"), 1.7)
