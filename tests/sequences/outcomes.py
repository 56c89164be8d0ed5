"""What a sequence comes to."""

from random import Random
from typing import NamedTuple

import mpmath

from angdsl import AngError

from .edges import definite_integral_sequence, distribution_sequence, expansion_sequence, small_invariant_sequence
from .expressions import expression_sequence
from .integrals import integral_sequence
from .run import Finding, NoReference, Run

KINDS = [integral_sequence, expression_sequence, small_invariant_sequence, integral_sequence, expansion_sequence]
KINDS += [integral_sequence, expression_sequence, expansion_sequence, definite_integral_sequence, integral_sequence]
KINDS += [distribution_sequence]


class Outcome(NamedTuple):
    kind: str  # "right", "refused", "no reference" or "finding"
    reason: str
    script: str


def outcome_of(seed, folder):
    run = Run(Random(seed), folder)
    kind, reason = "right", ""
    with mpmath.workdps(60):
        try:
            run.compare(*KINDS[seed % len(KINDS)](run))
        except AngError as error:
            kind, reason = "finding" if "internal error" in error.message else "refused", error.message
        except NoReference:
            kind = "no reference"
        except Finding as finding:
            kind, reason = "finding", str(finding)
    return Outcome(kind, reason, "\n".join([*run.log, f"# the point: {run.point}"]))
