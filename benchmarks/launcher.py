"""Runs a command, and writes its CPU time and peak memory to a file: launcher.py FILE COMMAND...

A child's peak memory starts from that of its parent, so the parent has to be small.
"""

import os
import sys

if __name__ == "__main__":
    report, *command = sys.argv[1:]
    _, status, usage = os.wait4(os.posix_spawn(command[0], command, os.environ), 0)
    with open(report, "w") as file:
        print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss, file=file)
    sys.exit(status != 0)
