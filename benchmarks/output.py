"""Writes the results as Markdown, into the manual, and as a page of the HTML report."""

from __future__ import annotations

import os
import platform
import re
from html import escape
from pathlib import Path
from typing import NamedTuple

from results import Row, Table
from timing import Failure, execute

BEGIN, END = "<!-- figures: begin -->", "<!-- figures: end -->"
HEADER = ["Workload", "Peer", "Peer's time", "popcheck", "Ratio", "Target", "Result", "Answers"]
LEGEND = "The ratio is the peer's median time over popcheck's, so above 1 popcheck is faster."
TONES = {"met": "holds", "missed": "refuted", "absent": "undecided"}


class Figures(NamedTuple):
    conditions: str
    rows: list[Row]
    tables: list[Table]

    def sections(self) -> list[tuple[Table, list[str]]]:
        """Each table, with its notes."""
        cells = [[row.workload, row.peer, row.theirs, row.ours, row.ratio, row.target, row.result,
                  answers(row)] for row in self.rows]
        notes = [f"{row.workload}, {row.peer}: {row.note}." for row in self.rows if row.note]
        first = [(Table("Beside the peers", HEADER, cells, range(2, 6)), [LEGEND, *notes])]
        return (first if cells else []) + [(table, []) for table in self.tables]


def answers(row: Row) -> str:
    if row.agreement is None:
        return "-"
    return ("" if row.agreement.agrees else "DISAGREE: ") + row.agreement.detail


def machine() -> str:
    info = Path("/proc/cpuinfo")
    name = re.search(r"model name\s*: (.*)", info.read_text("utf-8")) if info.exists() else None
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return f"{name[1] if name else platform.machine()}, {cores} cores"


def markdown(figures: Figures) -> str:
    blocks = [figures.conditions]
    for table, notes in figures.sections():
        header, *rows = ["| " + " | ".join(row) + " |" for row in [table.header, *table.rows]]
        rule = "".join("|--:" if k in table.numeric else "|---" for k in range(len(table.header)))
        blocks += [f"### {table.title}", "\n".join([header, rule + "|", *rows]),
                   "\n".join(f"- {note}" for note in notes)]
    return "\n\n".join(filter(None, blocks)) + "\n"


def rewrite_manual(page: Path, figures: Figures) -> None:
    before, _, rest = page.read_text(encoding="utf-8").partition(BEGIN)
    _, found, after = rest.partition(END)
    if not found:
        raise Failure(f"{page} lacks the markers {BEGIN} and {END}")
    page.write_text(f"{before}{BEGIN}\n\n{markdown(figures)}\n{END}{after}", encoding="utf-8")


def report_head(program: Path, scratch: Path) -> str:
    """Taken from a report that popcheck writes, so that there is one style sheet."""
    study = scratch / "style.pop"
    study.write_text("model\nstate x = 1\nx' = -x\nclaim \"sum\"\ncheck 1 < 2\n", encoding="utf-8")
    execute([program, "verify", study, "--report", scratch / "style"])
    head = (scratch / "style" / "index.html").read_text(encoding="utf-8").partition("</head>")[0]
    return re.sub("<title>.*</title>", "<title>Benchmarks</title>", head)


def html_row(tag: str, cells: list[str], numeric: range) -> str:
    def cell(k: int, text: str) -> str:
        kind = ' class="number"' if k in numeric else ""
        body = f'<span class="verdict {TONES[text]}">{text}</span>' if text in TONES \
            else escape(text)
        return f"<{tag}{kind}>{body}</{tag}>"

    return "<tr>" + "".join(cell(k, text) for k, text in enumerate(cells)) + "</tr>"


def html_page(head: str, figures: Figures) -> str:
    results = [row.result for row in figures.rows]
    lines = [head + "</head>", "<body>", '<nav><a href="index.html">Verification report</a></nav>',
             "<main>", "<h1>Benchmarks</h1>", f"<p>{escape(figures.conditions)}</p>",
             '<p class="tally">',
             *(f'<span><b>{results.count(word)}</b> <span class="verdict {tone}">{word}</span>'
               "</span>" for word, tone in TONES.items() if word in results), "</p>"]
    for table, notes in figures.sections():
        lines += [f"<h2>{escape(table.title)}</h2>", '<div class="scroll"><table>',
                  f"<thead>{html_row('th', table.header, table.numeric)}</thead>", "<tbody>",
                  *(html_row("td", row, table.numeric) for row in table.rows),
                  "</tbody></table></div>",
                  *(f'<p class="aside">{escape(note)}</p>' for note in notes)]
    return "\n".join([*lines, "</main>",
                      "<footer>Written by <code>ci/bench --write</code>. The method is in "
                      "<code>docs/benchmarks.md</code>.</footer>", "</body>", "</html>", ""])
