"""A long run: python -m sequences FIRST LAST [-v]. It shows each finding, and with -v each refusal too."""

import signal
import sys
import tempfile
import traceback
from collections import Counter

from .outcomes import Outcome, outcome_of

_MOST_SECONDS = 8  # of processor time, for one sequence
_alarms = []  # a library may turn the exception into another


class _TooSlow(BaseException):
    pass


def _give_up(*_):
    _alarms.append(True)
    raise _TooSlow


def main(first, last, *options):
    counts = Counter()
    signal.signal(signal.SIGVTALRM, _give_up)
    for seed in range(int(first), int(last) + 1):
        with tempfile.TemporaryDirectory() as folder:
            try:
                signal.setitimer(signal.ITIMER_VIRTUAL, _MOST_SECONDS, 1)
                outcome = outcome_of(seed, folder)
            except _TooSlow:
                outcome = Outcome("too slow", "", "")
            except Exception:
                outcome = Outcome("finding", "a crash", traceback.format_exc())
            finally:
                signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        if _alarms:
            outcome = Outcome("too slow", "", outcome.script)
            _alarms.clear()
        counts[outcome.kind] += 1
        if outcome.kind == "finding" or "-vv" in options:
            print(f"== {seed}: {outcome.kind}: {outcome.reason}\n{outcome.script}", flush=True)
        elif "-v" in options:
            print(f"-- {seed}: {outcome.kind}: {outcome.reason[:150]}", flush=True)
    print(dict(counts))
    return bool(counts["finding"])


sys.exit(main(*sys.argv[1:]))
