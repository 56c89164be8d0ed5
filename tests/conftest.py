import subprocess
import sys

import pytest

from angdsl import Session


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
