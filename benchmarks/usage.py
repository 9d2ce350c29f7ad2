"""Runs a command, then prints its CPU seconds and its peak resident bytes on one more line.

A child's peak is never below what its parent held when it started the child. Under `python -I -S`
this script holds less than popcheck does at rest, which the benchmark's own process does not.
"""

import os
import sys


def main(command: "list[str]") -> int:
    _, status, usage = os.wait4(os.posix_spawn(command[0], command, os.environ), 0)
    unit = 1 if sys.platform == "darwin" else 1024
    print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit)
    return 0 if status == 0 else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
