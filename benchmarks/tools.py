"""Finds the peers' interpreters, and compiles the peers that are in C."""

from __future__ import annotations

import functools
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from timing import FOLDER, execute

PEERS = FOLDER / "peers"
# Without -fno-math-errno, a loop with a square root does not vectorise.
C_FLAGS = ["-O3", "-march=native", "-fno-math-errno", "-Wall", "-Wextra"]


def succeeds(*command: str) -> bool:
    return shutil.which(command[0]) is not None and subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, check=False).returncode == 0


@functools.lru_cache(maxsize=None)
def python_with(module: str) -> str | None:
    """The system's packages may belong to another Python than the first on the PATH."""
    folders = [*os.get_exec_path(), *os.defpath.split(os.pathsep)]
    candidates = dict.fromkeys([sys.executable, *(os.path.join(f, "python3") for f in folders)])
    return next((python for python in candidates if succeeds(python, "-c", f"import {module}")),
                None)


def python_peer(module: str, script: str) -> list[object] | None:
    python = python_with(module)
    return [python, "-B", PEERS / script] if python else None


def compiler() -> list[str]:
    paths = " ".join(os.environ.get(name, "") for name in ("CPPFLAGS", "LDFLAGS"))
    return [*shlex.split(os.environ.get("CC", "cc")), *C_FLAGS, *shlex.split(paths)]


def c_peer(source: str, target: Path, *options: str) -> list[object]:
    execute([*compiler(), PEERS / source, "-o", target, *options, "-lm"])
    return [target]


def cvode_options() -> list[str]:
    """SUNDIALS 7 has a core library, and needs the MPI that it was built with, if any."""
    listing = execute([*compiler(), "-E", "-dM", "-include", "sundials/sundials_config.h",
                       "-x", "c", os.devnull]).lines
    macros = dict(re.findall(r'#define (\w+) "?([^"\n]*)', "\n".join(listing)))
    options = ["-lsundials_cvode", "-lsundials_nvecserial"]
    if int(macros["SUNDIALS_VERSION_MAJOR"]) < 7:
        return options
    if macros.get("SUNDIALS_MPI_ENABLED") == "1":
        wrapper = shutil.which(macros.get("SUN_MPI_C_COMPILER", "")) or "mpicc"
        options += shlex.split(execute([wrapper, "-show"]).lines[0])[1:]
    return [*options, "-lsundials_core"]


def desolve_peer(script: str, scratch: Path) -> list[object] | None:
    if not succeeds("Rscript", "-e", "library(deSolve)"):
        return None
    library = c_peer("desolve_rates.c", scratch / "desolve_rates.so", "-shared", "-fPIC")
    return ["Rscript", "--vanilla", PEERS / script, *library]
