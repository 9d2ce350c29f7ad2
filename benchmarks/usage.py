"""Runs a command, then prints its wall seconds, CPU seconds and peak bytes on one more line.

A child's peak is never below what its parent held when it started the child. Under `python -I -S`
this script holds less than popcheck does at rest, which the benchmark's own process does not.
"""

import os
import sys
import time


def main(command: "list[str]") -> int:
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawnp(command[0], command, os.environ), 0)
    wall = time.perf_counter() - start
    unit = 1 if sys.platform == "darwin" else 1024
    print(f"\n{wall} {usage.ru_utime + usage.ru_stime} {usage.ru_maxrss * unit}")
    return 0 if status == 0 else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
