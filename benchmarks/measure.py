"""CPU time and peak memory of fresh processes."""

from __future__ import annotations

import json
import os
import shutil
import statistics
import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

_ROOT = Path(__file__).resolve().parent.parent
_PEAK_UNITS_PER_MEGABYTE = 1 << (20 if sys.platform == "darwin" else 10)


class Failure(Exception):
    """A program failed, or two results differ."""


class Sample(NamedTuple):
    seconds: float
    megabytes: float
    output: str
    wall: float = 0.0

    def by_wall_time(self) -> Sample:
        """For a peer whose workers it does not wait for, so that their CPU time is not counted."""
        return self._replace(seconds=self.wall)


class Row(NamedTuple):
    job: str
    ours: Sample
    peer: str = ""
    peer_seconds: float | None = None
    note: str = ""


def program(name: str) -> str | None:
    return shutil.which(name, path=os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")]))


class Bench:
    def __init__(self, folder: Path, repeats: int) -> None:
        self.folder = folder
        self.repeats = repeats
        # An installed package has its byte code, whatever this shell says.
        self.environment = os.environ | {
            "PYTHONDONTWRITEBYTECODE": "",
            "PYTHONPYCACHEPREFIX": str(folder / "bytecode"),
            "PYTHONPATH": os.pathsep.join(filter(None, [str(_ROOT), os.environ.get("PYTHONPATH")])),
            "OPENBLAS_NUM_THREADS": "1",
        }

    def write(self, name: str, text: str) -> Path:
        (self.folder / name).write_text(text)
        return self.folder / name

    def process(self, *command: str | Path, given: str = "") -> Sample:
        """A whole process, its children included."""
        report = self.folder / "usage"
        launch = [sys.executable, "-S", _ROOT / "benchmarks" / "launcher.py", report, *command]
        done = subprocess.run(
            launch, cwd=self.folder, env=self.environment, input=given, capture_output=True, text=True
        )
        if done.returncode:
            raise Failure(f"{Path(command[0]).name} failed:\n{(done.stdout + done.stderr)[-1000:]}")
        seconds, peak, wall = map(float, report.read_text().split())
        return Sample(seconds, peak / _PEAK_UNITS_PER_MEGABYTE, done.stdout, wall)

    def angdsl(self, *arguments: str | Path) -> Sample:
        return self.process(sys.executable, "-m", "angdsl", *arguments)

    def script(self, setup: str, timed: str, verify: str = "true") -> Sample:
        """The time of `timed` alone. The output is the value of `verify`."""
        job = json.dumps({"setup": setup, "timed": timed, "verify": verify})
        found = json.loads(self.process(sys.executable, "-m", "benchmarks.worker", given=job).output)
        return Sample(found["seconds"], found["peak"] / _PEAK_UNITS_PER_MEGABYTE, found["value"], found["wall"])

    def medians(self, *runs: Callable[[], Sample]) -> list[Sample]:
        """The runs take turns, so that a change in the machine's load meets them all."""
        rounds = [[run() for run in runs] for _ in range(self.repeats)]
        return [_median(samples) for samples in zip(*rounds)]

    def verified(self, setup: str, timed: str, condition: str) -> Sample:
        (sample,) = self.medians(lambda: self.script(setup, timed, condition))
        require(sample.output == "true", f"not true: {condition[:200]}")
        return sample


def _median(samples: Sequence[Sample]) -> Sample:
    seconds, megabytes, outputs, walls = zip(*samples)
    return Sample(statistics.median(seconds), statistics.median(megabytes), outputs[0], statistics.median(walls))


def require(condition: bool, message: str) -> None:
    if not condition:
        raise Failure(message)
