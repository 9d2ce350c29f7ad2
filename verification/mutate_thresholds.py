#!/usr/bin/env python3
"""Tests the search by mutation: weakens each threshold of each true theorem, and runs it.

usage: verification/mutate_thresholds.py POPCHECK [FOLDER_OR_STUDY...]

A threshold is a side of an inequality in a `given` line, or an open end of an interval that is
neither 0 nor infinite. A hypothesis need not be sharp, so a mutant may have no counterexample:
popcheck then proves it, or not_sharp.json says why. The exit status is 1 if any other mutant is
not refuted.
"""
import json
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Iterator, NamedTuple

HERE = Path(__file__).resolve().parent
SHARES = (0.01, 0.1)
BLOCK = re.compile(r"^(?=claim |scheme |model |import )", re.MULTILINE)
ORDER = re.compile(r"(<=|>=|<|>)")
INTERVAL = re.compile(r"\bin\s*([(\[])")


class Mutant(NamedTuple):
    threshold: str
    share: float
    lines: list[str]


def split_outside_brackets(text: str, separator: str) -> list[str]:
    """Like re.split with one group, but only where no bracket is open."""
    parts, start = [], 0
    for match in re.finditer(separator, text):
        before = text[:match.start()]
        if before.count("(") == before.count(")"):
            parts += [text[start:match.start()], match.group()]
            start = match.end()
    return parts + [text[start:]]


def moved(bound: str, share: float) -> str:
    return f"({bound}) + {share}*abs({bound})"


def weaker_conditions(condition: str, share: float) -> Iterator[tuple[str, str]]:
    clauses = split_outside_brackets(condition, r"\s(and|or)\s")
    for c in range(0, len(clauses), 2):
        terms = [term.strip() for term in split_outside_brackets(clauses[c], ORDER.pattern)]
        for at in range(1, len(terms), 2):
            left, order, right = terms[at - 1:at + 2]
            if "0" in (left, right):
                continue
            links = [" ".join(terms[k - 1:k + 2]) for k in range(1, len(terms), 2)]
            links[at // 2] = f"{left} {order} {moved(right, share if '<' in order else -share)}"
            yield (f"{left} {order} {right}",
                   "".join(clauses[:c] + [f"({' and '.join(links)})"] + clauses[c + 1:]))


def wider_intervals(line: str, share: float) -> Iterator[tuple[str, str]]:
    for match in INTERVAL.finditer(line):
        depth, end = 0, match.end()
        while depth > 0 or line[end] not in ")]":
            depth += {"(": 1, ")": -1}.get(line[end], 0)
            end += 1
        low, _, high = (part.strip() for part in split_outside_brackets(line[match.end():end], ","))
        name = line[:match.start()].split()[-1]
        if match.group(1) == "(" and low not in ("0", "-inf"):
            yield f"{name} > {low}", f"{line[:match.end()]}{moved(low, -share)}, {high}{line[end:]}"
        if line[end] == ")" and high not in ("0", "inf"):
            yield f"{name} < {high}", f"{line[:match.end()]}{low}, {moved(high, share)}{line[end:]}"


def mutants_of(claim: str) -> Iterator[Mutant]:
    lines = [line.split("#")[0].strip() for line in claim.splitlines()[1:]]
    if {"expect refuted", "expect undecided"} & set(lines) or not INTERVAL.search(claim):
        return
    lines = [line for line in lines if line and not line.startswith("expect")]
    for share in SHARES:
        for at, line in enumerate(lines):
            word, _, rest = line.partition(" ")
            weaken = {"given": weaker_conditions, "for": wider_intervals}.get(word)
            for threshold, text in weaken(rest, share) if weaken else ():
                yield Mutant(threshold, share, lines[:at] + [f"{word} {text}"] + lines[at + 1:])


def judge(popcheck: str, study: Path) -> Iterator[tuple[str, float, str]]:
    """The name, share and verdict of each mutant of a study."""
    place = f"{study.parent.name}/{study.name}"
    named = [(f"{place}: {block.splitlines()[0][7:-1]}: {one.threshold}", one)
             for block in BLOCK.split(study.read_text()) if block.startswith("claim ")
             for one in mutants_of(block)]
    if not named:
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "mutants.pop")
        path.write_text(f'import "{study.resolve()}"\n' + "".join(
            "\n".join([f'claim "{k}"', *one.lines, ""]) for k, (_, one) in enumerate(named)))
        done = subprocess.run([popcheck, "verify", path, "--json"], capture_output=True, text=True)
    if done.returncode > 1:
        sys.exit(f"{study}: {done.stderr}")
    for (name, one), claim in zip(named, json.loads(done.stdout)["studies"][0]["claims"]):
        yield name, one.share, claim["verdict"]


def main(popcheck: str, *places: str) -> int:
    not_sharp = json.loads((HERE / "not_sharp.json").read_text())["thresholds"]
    paths = [Path(place) for place in places] or [HERE / "studies"]
    counts: Counter[tuple[float, str]] = Counter()
    studies = [one for path in paths for one in [*path.rglob("*.pop"), path] if one.is_file()]
    for study in sorted(studies):
        for name, share, verdict in judge(popcheck, study):
            is_true = share <= not_sharp.get(name, {}).get("up_to", 0)
            outcome = ("wrong" if is_true and verdict == "refuted" else
                       "true" if is_true or verdict == "proved" else
                       "refuted" if verdict == "refuted" else "missed")
            counts[share, outcome] += 1
            if outcome in ("wrong", "missed"):
                print(f"{outcome} at {share:.0%} ({verdict}): {name}")
    for share in SHARES:
        false = counts[share, "refuted"] + counts[share, "missed"]
        print(f"moved by {share:.0%}: {counts[share, 'refuted']} of {false} false mutants refuted; "
              f"{counts[share, 'true']} more have no counterexample")
    return int(any(outcome in ("wrong", "missed") for _, outcome in counts) or not counts)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    sys.exit(main(*sys.argv[1:]))
