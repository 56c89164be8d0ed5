"""Programs that call an exported function `f`, of real arguments and with a real result, at the points of a file."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path

from .measure import Bench, Sample, program
from .phase_space import Point

COMPILERS = {"c": "gcc", "fortran": "gfortran"}
_SUFFIXES = {"c": "c", "fortran": "f90", "python": "py"}

# With an argument, it prints the nanoseconds of one call of f and of one call of log, each the least of many rounds.
_C = """#include <math.h>
#include <stdio.h>
#include <time.h>
double f(PARAMETERS), f_with_error(PARAMETERS, double *);
static double points[20000][COUNT];
volatile double sink;
int main(int argc, char **argv) {
    int rows = 0;
    for (int k = 0; scanf("%lf", &points[rows][k]) == 1; k = (k + 1) % COUNT) rows += k == COUNT - 1;
    double ours = 1e30, logs = 1e30, error;
    for (int round = 0; argc > 1 && round < 25; round++) {
        clock_t start = clock();
        for (int i = 0; i < rows; i++) { double *x = points[i]; sink = f(ARGUMENTS); }
        clock_t middle = clock();
        for (int i = 0; i < 1000000; i++) sink = log(1.5 + i);
        ours = fmin(ours, 1e9 * (middle - start) / CLOCKS_PER_SEC / rows);
        logs = fmin(logs, 1e3 * (clock() - middle) / CLOCKS_PER_SEC);
    }
    if (argc > 1) printf("%g %g\\n", ours, logs);
    for (int i = 0; argc == 1 && i < rows; i++) {
        double *x = points[i], value = f_with_error(ARGUMENTS, &error);
        printf("%.17g %.17g\\n", value, error);
    }
}
"""
_FORTRAN = """program main
use f_module
real(8) :: x(0:COUNT - 1), value, error
do
  read (*, *, end=1) x
  value = f_with_error(ARGUMENTS, error)
  print '(2es26.17e3)', value, error
end do
1 end program
"""
_PYTHON = """import sys
from f import f_with_error
for line in sys.stdin:
    print(*f_with_error(*map(float, line.split())))
"""


class Driver:
    """`compiling` is the cost of the exported file alone."""

    def __init__(self, bench: Bench, language: str, text: str, count: int) -> None:
        self._bench = bench
        source = bench.write(f"f.{_SUFFIXES[language]}", text)
        arguments = ", ".join(f"x[{k}]" if language == "c" else f"x({k})" for k in range(count))
        driver = {"c": _C, "fortran": _FORTRAN, "python": _PYTHON}[language]
        for word, meaning in {
            "COUNT": count,
            "ARGUMENTS": arguments,
            "PARAMETERS": ", ".join(["double"] * count),
        }.items():
            driver = driver.replace(word, str(meaning))
        main = bench.write(f"main.{_SUFFIXES[language]}", driver)
        self.compiling = Sample(0, 0, "")
        self._command: list[str | Path] = [sys.executable, "-B", "-S", main]
        if language in COMPILERS:
            compiler = program(COMPILERS[language]) or COMPILERS[language]
            self.compiling = bench.process(compiler, "-O2", "-c", source, "-o", "f.o")
            bench.process(compiler, "-O2", main, "f.o", "-lm", "-o", "main")
            self._command = [bench.folder / "main"]

    def _run(self, points: Sequence[Point], *arguments: str) -> Sample:
        table = "".join(" ".join(map(repr, point)) + "\n" for point in points)
        return self._bench.process(*self._command, *arguments, given=table)

    def values(self, points: Sequence[Point]) -> tuple[Sample, list[tuple[float, float]]]:
        """Each with its estimated error."""
        sample = self._run(points)
        return sample, [(float(x), float(error)) for x, error in map(str.split, sample.output.splitlines())]

    def cost(self, points: Sequence[Point]) -> tuple[float, float]:
        """In C: the nanoseconds of a point, and as how many calls of log."""
        ours, log = map(float, self._run(points, "time").output.split())
        return ours, ours / log
