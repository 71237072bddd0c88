"""Run a command, and write its seconds, its seconds of CPU and its peak memory in MB to a file.

    python -S tools/stopwatch.py FILE COMMAND...

A process starts with its parent's peak memory, so the command needs a parent as small as this one.
"""

import os
import sys
import time


def main(record: str, command: list[str]) -> int:
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawnp(command[0], command, os.environ), 0)
    with open(record, "w", encoding="ascii") as file:
        print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, file=file)
    return os.waitstatus_to_exitcode(status)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2:]))
