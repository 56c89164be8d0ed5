import os
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[1]


def test_the_quickstart_runs_from_a_wheel_outside_the_checkout(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}, "text": True}
    where = subprocess.check_output([sys.executable, "-c", "import angdsl.resources as r; print(r.ROOT)"], **options)
    assert Path(where.strip()) == (tmp_path / "site" / "angdsl" / "data").resolve()
    output = subprocess.check_output([sys.executable, "-m", "angdsl", ROOT / "examples" / "quickstart.ang"], **options)
    assert "closed form" in output
