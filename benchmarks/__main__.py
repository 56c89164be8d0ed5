"""Runs the benchmarks, and prints a table. The exit code is 1 if a program fails or two results differ."""

from __future__ import annotations

import argparse
import sys
import tempfile
from pathlib import Path

from . import (
    exported,
    form_optimiser,
    general,
    matrix_elements,
    reduction,
    rules,
    scaling,
    short_forms,
    textbook,
    values,
)
from .measure import Bench, Failure, Row

GROUPS = {
    "numeric": reduction.numeric,
    "symbolic": reduction.with_symbols,
    "four-masses": reduction.four_masses,
    "rules": rules.general_jobs,
    "nseries": values.four_denominators,
    "eight": values.eight_denominators,
    "ginac": values.closed_form,
    "scan": values.scan,
    "workloads": matrix_elements.workloads,
    "read": matrix_elements.long_files,
    "powers": general.any_powers,
    "compact": short_forms.lengths,
    "code-heavy-quarks": exported.heavy_quarks,
    "code-drell-yan": exported.drell_yan,
    "code-soft": exported.soft_integral,
    "code-form": form_optimiser.operations,
    "textbook": textbook.calculations,
    "start-up": scaling.start_up,
    "scaling": scaling.tenfold,
}

_LINE = "{:<56} {:>8} {:>6}  {:<18} {:>10} {:>10}  {}"


def _line(row: Row) -> str:
    peer = ratio = ""
    if row.peer_seconds is not None:
        peer, ratio = f"{row.peer_seconds:.3f}", f"{row.peer_seconds / row.ours.seconds:.1f}"
    return _LINE.format(row.job, f"{row.ours.seconds:.3f}", round(row.ours.megabytes), row.peer, peer, ratio, row.note)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Medians of CPU time, beside the peers.")
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"any of {', '.join(GROUPS)} (default: all)")
    parser.add_argument("--repeat", type=int, default=5, metavar="N", help="runs of each job (default: 5)")
    options = parser.parse_args()
    if unknown := [name for name in options.groups if name not in GROUPS]:
        parser.error(f"there is no group {unknown[0]}; choose among {', '.join(GROUPS)}")
    if options.repeat < 1:
        parser.error("--repeat needs a positive number")
    failed = False
    print(_LINE.format("job", "ours/s", "MB", "peer", "peer/s", "peer/ours", "").rstrip())
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), options.repeat)
        bench.angdsl("-e", "N(Li(2, 1/3), 5); nseries(I[1]([1, 1/2]), eps, 1, 5);")  # writes the byte code
        for name in options.groups or GROUPS:
            try:
                for row in GROUPS[name](bench):
                    print(_line(row).rstrip(), flush=True)
            except Failure as failure:
                print(f"{name}: {failure}", file=sys.stderr)
                failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
