"""Checks that the numbers which the studies quote are those of the tables in this folder.

A line that quotes one ends in a comment naming the table and the row:

    check I(5) ~ 4.372268e-28  # sir.csv: example2.I(5)
"""

import argparse
import csv
import re
import sys
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

HERE = Path(__file__).resolve().parent
CITATION = re.compile(r"\s*(\S+\.csv):\s*(\S+)\s*")
QUOTED = re.compile(r"~\s*(-?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?)")
MOST_UNCITED_DIGITS = 5

Tables = dict[tuple[str, str], Decimal]


def read_tables(folder: Path) -> Tables:
    tables = {}
    for path in folder.glob("*.csv"):
        with path.open(newline="", encoding="utf-8") as file:
            for row in csv.DictReader(file):
                tables[path.name, row["name"]] = Decimal(row["value"])
    return tables


def digits(number: Decimal) -> int:
    return len(number.as_tuple().digits)


def faults(line: str, tables: Tables) -> Iterator[str]:
    code, _, comment = line.partition("#")
    quoted = [Decimal(text) for text in QUOTED.findall(code)]
    citation = CITATION.fullmatch(comment)
    if not citation:
        yield from (f"{number} cites no table" for number in quoted
                    if digits(number) > MOST_UNCITED_DIGITS)
        return
    table, name = citation.groups()
    value = tables.get((table, name))
    if value is None:
        yield f"{table} has no row '{name}'"
    elif len(quoted) != 1:
        yield "a line that cites a table must quote exactly one number after '~'"
    elif digits(quoted[0]) > digits(value) or value.quantize(quoted[0]) != quoted[0]:
        yield f"{quoted[0]} is not a rounding of {value}, which {table} gives for '{name}'"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("studies", nargs="?", type=Path, help="the folder to search",
                        default=HERE.parent / "verification" / "studies")
    folder = parser.parse_args().studies
    tables = read_tables(HERE)
    cited = failures = 0
    for path in sorted(folder.rglob("*.pop")):
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
            cited += bool(CITATION.fullmatch(line.partition("#")[2]))
            for fault in faults(line, tables):
                print(f"{path}:{number}: {fault}", file=sys.stderr)
                failures += 1
    if not cited:
        print(f"no study in {folder} cites a table", file=sys.stderr)
        return 1
    print(f"{cited} quoted values checked, {failures} faults")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
