"""Runs commands, reads their answers, and takes medians over interleaved rounds."""

from __future__ import annotations

import shlex
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Callable, Mapping, NamedTuple, Sequence, TypeVar

FOLDER = Path(__file__).resolve().parent
Key = TypeVar("Key")


class Failure(Exception):
    """A workload could not be measured."""


class Process(NamedTuple):
    lines: list[str]
    wall: float
    cpu: float
    peak_bytes: int


class Sample(NamedTuple):
    seconds: float
    values: list[float]
    peak_bytes: int = 0

    def scaled(self, factor: float) -> Sample:
        return self._replace(seconds=self.seconds * factor)

    def less(self, start_up: Sample) -> Sample:
        return self._replace(seconds=self.seconds - start_up.seconds)


Job = Callable[[], Sample]


def execute(command: Sequence[object], folder: Path | None = None) -> Process:
    words = [str(word) for word in command]
    # A file, since a pipe would make the command wait for its reader.
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as output:
        result = subprocess.run([sys.executable, "-I", "-S", str(FOLDER / "usage.py"), *words],
                                stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.PIPE,
                                cwd=folder, encoding="utf-8", errors="replace", check=False)
        output.seek(0)
        lines = [line for line in output.read().splitlines() if line]
    if result.returncode != 0:
        raise Failure("\n".join([f"this failed: {shlex.join(words)}", *lines[-6:-1],
                                 result.stderr]).strip())
    wall, cpu, peak_bytes = lines.pop().split()
    return Process(lines, float(wall), float(cpu), int(peak_bytes))


def last_column(lines: list[str]) -> list[float]:
    try:
        return [float(line.split(",")[-1] or "nan") for line in lines]
    except ValueError as error:
        raise Failure(f"an answer is not a number: {error}") from error


def run_peer(command: Sequence[object], whole_process: bool = False) -> Sample:
    """A peer prints its answers, and then the seconds that its loop took."""
    process = execute(command)
    *values, seconds = last_column(process.lines)
    return Sample(process.wall if whole_process else seconds, values)


def interleave(jobs: Mapping[Key, Job], rounds: int) -> dict[Key, Sample]:
    """The medians for each job. They take turns, so that a busy spell falls on all alike."""
    samples = [[job() for job in jobs.values()] for _ in range(rounds)]
    return {key: Sample(statistics.median(sample.seconds for sample in column), column[-1].values,
                        statistics.median_low(sample.peak_bytes for sample in column))
            for key, column in zip(jobs, zip(*samples))}
