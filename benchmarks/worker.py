"""One measurement, in a process of its own so that no cache is warm.

Standard input holds JSON: the scripts `setup`, `timed` and `verify`. Standard output gets the CPU and wall time of
`timed`, the peak memory up to its end, and the value of `verify`.
"""

import json
import resource
import sys
import time

from angdsl import Session


def main() -> None:
    job = json.load(sys.stdin)
    session = Session()
    session.run(job["setup"])
    start, wall_start = time.process_time(), time.perf_counter()
    session.run(job["timed"])
    seconds, wall = time.process_time() - start, time.perf_counter() - wall_start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    json.dump({"seconds": seconds, "wall": wall, "peak": peak, "value": str(session.run(job["verify"]))}, sys.stdout)


if __name__ == "__main__":
    main()
