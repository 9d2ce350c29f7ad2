"""What every workload is given, and how it drives popcheck."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from timing import FOLDER, Sample, execute, last_column

PAPERS = FOLDER.parent / "verification" / "studies" / "papers"


class Bench(NamedTuple):
    program: Path
    scratch: Path
    quick: bool
    rounds: int

    def sweep(self, study: Path, vary: str, expression: str, settings: dict[str, object],
              threads: int = 1, cpu_time: bool = False) -> Sample:
        """The whole process. sweep runs once; eval and verify add a twin to estimate the error."""
        sets = [word for name, value in settings.items() for word in ("--set", f"{name}={value}")]
        process = execute([self.program, "sweep", study, "--threads", threads, "--vary", vary,
                           *sets, expression])
        return Sample(process.cpu if cpu_time else process.wall, last_column(process.lines[1:]),
                      process.peak_bytes)
