"""Rewrites survey.csv: the models without delay in Fattahpour and Zohouri Zangeneh's survey."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import e
from typing import Any

from scipy.integrate import quad
from scipy.optimize import brentq, fsolve

from dynamics import Law, State, cycle, flow, hopf_rows, write
from generate import INTEGRATED, Row, integrate, row

PIECEWISE = "SciPy: one smooth piece at a time; two tolerances agree"


def values(label: str, names: str, law: Law, start: State, p: float, end: float) -> Iterator[Row]:
    for name, value in zip(names, integrate(lambda _, u: list(law(u, p)), list(start), end)):
        yield row(f"{label}.{name}({end})", value, INTEGRATED, 10)


def lotka_volterra() -> Iterator[Row]:
    def law(w: State, _: Any) -> State:
        u, v = w
        return [u * (1 - 0.5 * v), v * (0.25 * u - 0.75)]

    yield from values("lotka_volterra", "uv", law, [4, 1], 0, 30)


def logistic_prey(response: Callable[[Any], Any], d: float) -> Law:
    """With r = 1 and a conversion of one half. The parameter is the capacity."""

    def law(w: State, k: Any) -> State:
        u, v = w
        return [u * (1 - u / k) - response(u) * v, v * (0.5 * response(u) - d)]

    return law


def enrichment() -> Iterator[Row]:
    """Each case has a guess at its Hopf point, and a capacity past it."""
    yield from values("holling1", "uv", logistic_prey(lambda u: u, 0.3), [1, 1], 2, 10)
    cases: list[tuple[str, Law, State, float, float]] = [
        ("holling2", logistic_prey(lambda u: 2 * u / (1 + u), 0.5), [1, 0.7], 3, 4),
        ("holling3", logistic_prey(lambda u: 2 * u**2 / (1 + u**2), 0.8), [2, 0.8], 5.3, 7),
        ("holling4", logistic_prey(lambda u: 4 * u / (4 + u + u**2), 1 / 3), [1, 1], 3, 3.3),
        ("ivlev", logistic_prey(lambda u: 2 * (1 - e**-u), 0.5), [0.7, 0.5], 3, 4),
        ("root", logistic_prey(lambda u: u**0.5, 0.5), [1, 0.7], 3, 3.2)]
    for label, law, state, guess, k in cases:
        yield from hopf_rows(label, law, state, guess)
        yield from cycle(label, law, [1.1 * x for x in state], k, 1500)


def predator_dependent() -> Iterator[Row]:
    def ratio2(w: State, c: Any) -> State:
        n, p = w
        return [n * (1 - n) - c * n * p / (p + n), -0.25 * p + 0.5 * n * p / (p + n)]

    def ratio3(w: State, c: Any) -> State:
        n, p = w
        eaten = n**2 * p / (0.25 * p**2 + n**2)
        return [n * (1 - n) - c * eaten, -0.4 * p + 0.5 * eaten]

    def beddington(w: State, k: Any) -> State:
        x, y = w
        eaten = x * y / (1 + x + 0.1 * y)
        return [x * (1 - x / k) - eaten, -0.5 * y + eaten]

    def refuge(z: State, dispersal: Any) -> State:
        u, w, v = z
        eaten = 2 * u * v / (1 + u)
        return [u * (1 - u / 5) - eaten + dispersal * (w - u),
                w * (1 - w / 2) + dispersal * (u - w), 0.5 * eaten - 0.5 * v]

    for label, law, state, guess, p in (("ratio2", ratio2, [0.25, 0.25], 1.5, 1.52),
                                        ("ratio3", ratio3, [0.27, 0.27], 0.9, 0.92),
                                        ("beddington", beddington, [1.2, 1.6], 4, 6),
                                        ("refuge", refuge, [1, 1.9, 0.9], 0.1, 0.05)):
        yield from hopf_rows(label, law, state, guess)
        yield from cycle(label, law, state, p, 3000)


@dataclass(frozen=True)
class Threshold:
    """Prey harvested at the rate h above u = T, with Filippov's convention on that line."""

    m: float = 0.1
    d: float = 0.3
    h: float = 0.2
    T: float = 0.5

    def law(self, w: State, harvest: Any) -> State:
        u, v = w
        return [u * (1 - u - v) - harvest, v * (u - self.d - self.m * v)]

    def surplus(self, v: float) -> float:
        """The harvest that would hold u at T. The orbit slides while it is between 0 and h."""
        return self.T * (1 - self.T - v)

    def piece(self, side: int, w: State, span: float, rtol: float) -> Any:
        """Up to the end of a stay below the line (-1), on it (0) or above it (1)."""

        def law(w: State, harvest: Any) -> State:
            rates = self.law(w, harvest)
            return rates if side else [0, rates[1]]

        def inside(t: float, w: State) -> float:
            if side:
                return float(side * (w[0] - self.T)) if t > 1e-3 else 1
            return self.surplus(w[1]) * (self.h - self.surplus(w[1]))

        setattr(inside, "terminal", True)
        return flow(law, w, self.h * (side > 0), span, events=inside, rtol=rtol, max_step=0.1)

    def run(self, w: State, end: float, rtol: float) -> tuple[list[float], State]:
        """The times at which pieces end, and the state at `end`."""
        side, now, times = (1 if w[0] > self.T else -1), 0.0, list[float]()
        while (piece := self.piece(side, w, end - now, rtol)).status == 1:
            now, w = now + piece.t[-1], [self.T, piece.y[1, -1]]
            times.append(now)
            slides = side != 0 and 0 < self.surplus(w[1]) < self.h
            side = 0 if slides else 1 if self.surplus(w[1]) > self.h / 2 else -1
        return times, piece.y[:, -1]

    def rows(self, label: str, start: State, ends: tuple[float, ...]) -> Iterator[Row]:
        for end in ends:
            (times, w), (others, z) = (self.run(start, end, rtol) for rtol in (3e-14, 1e-12))
            if max(abs(a - b) for a, b in zip([*times, *w], [*others, *z], strict=True)) > 1e-10:
                raise ArithmeticError(f"{label}: the two runs disagree at t = {end}")
            for name, value in zip("uv", w):
                yield row(f"{label}.{name}({end})", value, PIECEWISE, 10)
        for number, time in enumerate(times, 1):
            yield row(f"{label}.switch{number}", time, PIECEWISE, 10)


def harvesting() -> Iterator[Row]:
    yield row("constant.collapse", quad(lambda u: 1 / (0.26 - u * (1 - u)), 0, 1, epsabs=1e-13)[0],
              "SciPy: the integral of du over the rate")
    yield from Threshold().rows("threshold", [0.2, 0.1], (4, 8, 20))
    yield from Threshold(m=0.8).rows("threshold.crowded", [0.2, 0.1], (10,))
    yield from Threshold(d=0.6).rows("threshold.above", [0.9, 0.3], (8, 30))
    yield from Threshold().rows("threshold.crossing", [0.4, 0.02], (3,))

    def continuous(w: State, _: Any) -> State:
        excess = max(w[0] - 0.5, 0)
        return Threshold(m=0.8).law(w, 0.2 * excess / (0.2 + excess))

    yield from values("continuous", "uv", continuous, [0.2, 0.1], 0, 10)
    yield row("continuous.start",
              brentq(lambda t: flow(continuous, [0.2, 0.1], 0, t).y[0, -1] - 0.5, 1, 3, xtol=1e-13),
              "SciPy: DOP853, then Brent's method", 10)
    for name, value in zip("uv", fsolve(continuous, [0.55, 0.3], args=(0,), xtol=1e-13)):
        yield row(f"continuous.inner.{name}", value, "SciPy: Powell's hybrid method")


def main() -> None:
    write("survey.csv", [*lotka_volterra(), *enrichment(), *predator_dependent(), *harvesting()])


if __name__ == "__main__":
    main()
