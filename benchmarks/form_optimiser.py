"""Our operation count beside that of FORM's `Format O3`, on the same polynomial.

FORM optimises polynomials, so functions, roots and inverse denominators are symbols to it, and neither side is charged
for them or for their arguments. It is given our partial fractions and our variables, which favours it.
"""

from __future__ import annotations

import time
from collections.abc import Iterator

from angdsl.evaluation.programs.optimiser import optimised, short_form
from angdsl.evaluation.programs.program import ARITHMETIC, Program

from .exported import workload
from .measure import Bench, Row, Sample, program

_SIGNS = {"add": "+", "sub": "-", "mul": "*"}


def _is_linear(steps: Program, place: int) -> bool:
    operations = {steps.steps[inner].operation for inner in steps.needed([place])}
    return operations <= {"input", "add", "sub", "neg"}


def _for_form(steps: Program) -> tuple[str, int]:
    """The FORM program, and our operations on what it is given."""
    divisors = {step.operands[1] for step in steps.steps if step.operation == "div"}
    symbols: set[str] = set()
    texts: dict[int, str] = {}
    counted: set[int] = set()

    def symbol(name: str) -> str:
        symbols.add(name)
        return name

    def factors(place: int) -> list[int]:
        operation, operands, _ = steps.steps[place]
        return [x for operand in operands for x in factors(operand)] if operation == "mul" else [place]

    def text(place: int) -> str:
        if place not in texts:
            operation, operands, detail = steps.steps[place]
            if operation == "number":
                texts[place] = f"({detail})"
            elif operation == "neg":
                texts[place] = f"(-{text(operands[0])})"
            elif operation not in ARITHMETIC or (place in variables and _is_linear(steps, place)):
                texts[place] = symbol(f"x{place}")
            elif operation == "div":
                counted.update([place] * (operands[0] != steps.one))
                texts[place] = "*".join([text(operands[0]), *(symbol(f"i{x}") for x in factors(operands[1]))])
            else:
                counted.add(place)
                texts[place] = f"({text(operands[0])}{_SIGNS[operation]}\n{text(operands[1])})"
        return texts[place]

    variables = {factor for divisor in divisors for factor in factors(divisor)}
    expression = text(steps.results[0])
    lines = [
        "#: WorkSpace 200M",
        "Off statistics;",
        f"Symbols {', '.join(sorted(symbols))};",
        f"Local F = {expression};",
    ]
    lines += [".sort", "Format O3;", "#optimize F", '#write "`optimvalue_\'"', ".end", ""]
    return "\n".join(lines), len(counted)


def operations(bench: Bench) -> Iterator[Row]:
    for name in ("heavy_quarks", "drell_yan"):
        value = workload(name, 0)[0].session.run("coeff(result, eps, 0)").value
        start = time.process_time()
        steps = optimised(short_form((value,)), lambda _: True, lambda _: True)
        ours = Sample(time.process_time() - start, 0, "")
        script, count = _for_form(steps)
        job = f"{name}: optimising the finite part"
        if executable := program("form"):
            theirs = bench.process(executable, "-q", bench.write("optimise.frm", script))
            yield Row(job, ours, "FORM, O3", theirs.seconds, f"{count:,} operations; FORM {int(theirs.output):,}")
        else:
            yield Row(job, ours, "FORM, O3", note="not compared: FORM is not installed")
