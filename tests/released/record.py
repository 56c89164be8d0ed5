"""Notes what the scripts here show under another checkout: PYTHONPATH=that/checkout python record.py"""

import io
import json
import os
import tempfile
from pathlib import Path

from angdsl import Session
from angdsl.session import Streams

FOLDER = Path(__file__).resolve().parent


def run_showing(script, show):
    """Calls `show(session, value)` for each value that a statement shows or `print` is given."""
    host = Streams(io.StringIO(), io.StringIO())
    session = Session(host)
    host.show = lambda value: show(session, value)

    def printing(runtime, *values):
        for value in values:
            show(session, value)

    builtins = session.runtime.builtins
    session.runtime.builtins = {**builtins, "print": builtins["print"]._replace(function=printing)}
    session.run_file(script)


def shown_by(script):
    texts = []
    run_showing(script, lambda session, value: texts.append(session.runtime.printer()(value)))
    return texts


if __name__ == "__main__":
    os.chdir(tempfile.mkdtemp())
    shown = {script.name: shown_by(script) for script in sorted((FOLDER / "scripts").glob("*.ang"))}
    (FOLDER / "shown.json").write_text(json.dumps(shown, indent=1) + "\n")
