import gc
import os
import subprocess
import sys

import pytest

from angdsl import Session


@pytest.fixture(scope="module", autouse=True)
def survivors_set_aside():
    """What outlives a file of tests would be searched for cycles again and again, for a quarter of the whole run."""
    yield
    gc.collect()
    gc.freeze()


@pytest.fixture
def run():
    """Runs text in one fresh session, and gives the printed form of the last value."""
    session = Session()
    return lambda text: str(session.run(text))


@pytest.fixture
def command():
    """Runs the real command in a process of its own."""

    def run_command(*arguments, **options):
        options = {"capture_output": True, "text": True, "timeout": 120, "input": ""} | options
        return subprocess.run([sys.executable, "-m", "angdsl", *map(str, arguments)], **options)

    return run_command


def _fail_if_a_peer_is_missing(report):
    """In CI every peer is installed, so a skip would hide a test. Only the published values may be absent there."""
    if os.environ.get("CI") and report.skipped and not hasattr(report, "wasxfail"):
        reason = report.longrepr[2]
        if "published" not in reason and "empty parameter set" not in reason:
            report.outcome, report.longrepr = "failed", f"no test may be skipped in CI: {reason}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_if_a_peer_is_missing((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_if_a_peer_is_missing((yield))
