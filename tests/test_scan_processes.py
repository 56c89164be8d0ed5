"""Scans as real processes: killed and resumed, on several cores, and on a Dask cluster that loses a worker."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")

SCRIPT = "vectors a, b\nb.b = 0\nseries(I[1,1](a, b), eps, 0)\n"
LINES = ["id,a.a,a.b\n"] + [f"{k},{0.2 + k / 20000:.5f},{5 if k == 7 else 0.9}\n" for k in range(9000)]
SCAN = [sys.executable, "-m", "angdsl", "scan", "s.ang"]


def scan(folder, *options, lines=LINES):
    return subprocess.run(
        [*SCAN, "-", *options], input="".join(lines), cwd=folder, capture_output=True, text=True, timeout=120
    )


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "s.ang").write_text(SCRIPT)
    return tmp_path


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    (folder / "s.ang").write_text(SCRIPT)
    text = scan(folder).stdout
    assert [line.split(",")[0] for line in text.splitlines()[1:]] == [str(k) for k in range(9000)]
    return text


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def rows_done(folder):
    with suppress(FileNotFoundError):
        return json.loads((folder / "out.csv.resume").read_text())["rows"]
    return 0


@contextmanager
def started(arguments, folder, **options):
    # Where the tests run as a background job, SIGINT is ignored, and a child would inherit that.
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(arguments, cwd=folder, text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def midway(folder, *options):
    """A scan that has been given half of its rows, and waits for the rest."""
    arguments = [*SCAN, "-", "-o", "out.csv", *options]
    with started(arguments, folder, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdin.write("".join(LINES[:4500]))
        process.stdin.flush()
        yield process


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_an_interrupted_scan_resumes(folder, expected, stop):
    with midway(folder) as process:
        wait_until(lambda: rows_done(folder) == 4000)
        assert "another scan is writing" in scan(folder, "-o", "out.csv").stderr
        process.send_signal(stop)
        process.wait(60)
    with (folder / "out.csv").open("a") as output:
        output.write("4000,0.4,half a li")
    result = scan(folder, "-o", "out.csv", "--jobs", "2")
    assert result.returncode == 1  # for the bad row before the interruption
    assert "after row 4000" in result.stderr
    assert (folder / "out.csv").read_text() == expected
    assert sorted(os.listdir(folder)) == ["out.csv", "s.ang"]


def test_different_scans_are_never_mixed(folder, expected):
    with midway(folder):
        wait_until(lambda: rows_done(folder) == 4000)
    partial = (folder / "out.csv").read_text()
    assert "of other points" in scan(folder, "-o", "out.csv", lines=LINES[:1] + LINES[2:]).stderr
    (folder / "s.ang").write_text(SCRIPT.replace("I[", "2*I["))
    assert "--restart" in scan(folder, "-o", "out.csv").stderr
    assert (folder / "out.csv").read_text() == partial
    (folder / "s.ang").write_text(SCRIPT)
    (folder / "out.csv").write_text(partial.replace("0.9", "0.8", 1))
    assert "starts again" in scan(folder, "-o", "out.csv").stderr
    assert (folder / "out.csv").read_text() == expected


def test_workers_end_when_the_scan_is_killed(folder):
    psutil = pytest.importorskip("psutil")
    with midway(folder, "--jobs", "2") as process:
        wait_until(lambda: len(psutil.Process(process.pid).children()) >= 2)
        process.kill()
        process.communicate(timeout=60)  # returns once no worker holds the pipe


def test_a_cluster_that_loses_a_worker(folder, expected):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 0, "host": "127.0.0.1", "dashboard_address": None, "processes": True}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        address = cluster.scheduler_address
        worker = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--host", "127.0.0.1"]
        worker += ["--no-nanny", "--no-dashboard", "--nthreads", "2", "--local-directory", "dask"]
        with started(worker, folder, stderr=subprocess.DEVNULL) as doomed:
            client.wait_for_workers(1, timeout=90)
            doomed.send_signal(signal.SIGSTOP)  # so that it is sure to die with batches in hand
            with midway(folder, "--scheduler", address) as process:
                wait_until(lambda: any(client.processing().values()))
                doomed.kill()
                assert "has lost all its workers" in process.stderr.readline()
                with started(worker, folder, stderr=subprocess.DEVNULL):
                    _, errors = process.communicate("".join(LINES[4500:]), timeout=120)
    assert "1 of 9000 rows" in errors
    assert (folder / "out.csv").read_text() == expected
