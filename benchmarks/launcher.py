"""Runs a command, and writes its CPU time, peak memory and wall time to a file: launcher.py FILE COMMAND...

A child's peak memory starts from that of its parent, so the parent has to be small.
"""

import os
import sys
import time

if __name__ == "__main__":
    report, *command = sys.argv[1:]
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawn(command[0], command, os.environ), 0)
    with open(report, "w") as file:
        print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss, time.perf_counter() - start, file=file)
    sys.exit(status != 0)
