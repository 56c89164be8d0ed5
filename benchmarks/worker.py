"""One measurement, in a process of its own so that no cache is warm.

Standard input holds JSON: the scripts `setup`, `timed` and `verify`. Standard output gets the CPU time of `timed`, the
peak memory up to its end, and the value of `verify`.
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
    start = time.process_time()
    session.run(job["timed"])
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    json.dump({"seconds": seconds, "peak": peak, "value": str(session.run(job["verify"]))}, sys.stdout)


if __name__ == "__main__":
    main()
