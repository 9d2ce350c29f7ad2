"""Rewrites sensitivity.csv, for the SIR model of verification/studies/epidemic/sensitivity.pop.

The inputs of the sample are those that `popcheck sensitivity` draws. They are kept in the table,
and read back from it unless a file with that command's JSON is named. All else is computed here."""

import argparse
import csv
import json
from collections.abc import Iterator
from math import floor, nan, sqrt
from pathlib import Path

import numpy as np
from scipy import stats

from dynamics import write
from generate import Row, integrate, row
from schemes import Vector

TABLE = "sensitivity.csv"
USUAL = {"Lambda": 10.0, "mu": 0.02, "beta": 0.002, "D": 10.0}
VARIED = ["beta", "D", "mu"]
START = [300.0, 5.0]
END = 10
DRAWN = "an input: drawn by popcheck with seed 7"
RANKS = "SciPy: rankdata, residuals by lstsq, pearsonr"

Values = dict[str, float]


def rates(p: Values, s: float, i: float) -> Vector:
    infection = p["beta"] * s * i
    return [p["Lambda"] - infection - p["mu"] * s, infection - (1 / p["D"] + p["mu"]) * i]


def infected(p: Values) -> float:
    return integrate(lambda _, u: rates(p, u[0], u[1]), START, END)[1]


def index(name: str) -> float:
    """By the variational equations, with no differences."""
    beta, mu, duration = USUAL["beta"], USUAL["mu"], USUAL["D"]

    def slope(_: float, u: Vector) -> Vector:
        s, i, ds, di = u
        source = {"Lambda": (1, 0), "mu": (-s, -i), "beta": (-s * i, s * i),
                  "D": (0, i / duration**2)}[name]
        change = beta * (i * ds + s * di)
        return [*rates(USUAL, s, i), source[0] - change - mu * ds,
                source[1] + change - (1 / duration + mu) * di]

    end = integrate(slope, [*START, 0, 0], END)
    return USUAL[name] * end[3] / end[1]


def stepped(p: Values) -> float:
    """floor(20*sqrt(beta*D - 0.015)/(1 + 10*mu)), which has ties and gaps."""
    excess = p["beta"] * p["D"] - 0.015
    return floor(20 * sqrt(excess) / (1 + 10 * p["mu"])) if excess >= 0 else nan


def correlations(label: str, inputs: list[Vector], outputs: Vector) -> Iterator[Row]:
    """Marino, Hogue, Ray and Kirschner (2008): the correlation of two residuals."""
    table = np.column_stack([inputs, outputs])
    ranks = stats.rankdata(table[~np.isnan(outputs)], axis=0)
    count, held = len(ranks), len(VARIED) - 1
    yield f"{label}.failed", str(len(table) - count), "counted"
    for k, name in enumerate(VARIED):
        others = np.column_stack([np.ones(count), np.delete(ranks[:, :-1], k, axis=1)])
        pair = ranks[:, [k, -1]]
        left = pair - others @ np.linalg.lstsq(others, pair, rcond=None)[0]
        r = stats.pearsonr(left[:, 0], left[:, 1])[0]
        reach = stats.norm.ppf(0.975) / sqrt(count - 3 - held)
        t = abs(r) * sqrt((count - 2 - held) / (1 - r * r))
        yield row(f"{label}.{name}.prcc", r, RANKS)
        yield row(f"{label}.{name}.low", np.tanh(np.arctanh(r) - reach), "Fisher's z")
        yield row(f"{label}.{name}.high", np.tanh(np.arctanh(r) + reach), "Fisher's z")
        yield row(f"{label}.{name}.p_value", 2 * stats.t.sf(t, count - 2 - held), "SciPy: t.sf")


def read_inputs(source: Path | None) -> list[Vector]:
    if source:
        return [line[:-1] for line in json.loads(source.read_text())["sample"]["rows"]]
    with Path(__file__).with_name(TABLE).open(newline="") as file:
        drawn = [float(line["value"]) for line in csv.DictReader(file) if line["source"] == DRAWN]
    return [drawn[k:k + len(VARIED)] for k in range(0, len(drawn), len(VARIED))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sample", nargs="?", type=Path)
    inputs = read_inputs(parser.parse_args().sample)
    cases = [{**USUAL, **dict(zip(VARIED, line))} for line in inputs]
    outputs = [infected(case) for case in cases]
    rows = [row(f"index.{name}", index(name), "SciPy: variational equations") for name in USUAL]
    rows += correlations("run", inputs, outputs)
    rows += correlations("steps", inputs, [stepped(case) for case in cases])
    for k, (case, output) in enumerate(zip(cases, outputs)):
        rows += [(f"sample{k}.{name}", repr(case[name]), DRAWN) for name in VARIED]
        rows.append(row(f"sample{k}.I(10)", output, "SciPy: DOP853 and Radau agree"))
    write(TABLE, rows)


if __name__ == "__main__":
    main()
