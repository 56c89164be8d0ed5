"""The layout of docs/architecture.md: layers, no cycles, and a core that knows no physics."""

import re
import shutil
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import grimp
import pytest

ROOT = Path(__file__).parents[1]
PHYSICS = re.compile(r"""["'](I|Branch|Laurent)["'](?!: "1i")|is_integral|[Pp]hysical|spacelike|timelike|master""")


def test_a_folder_imports_only_from_the_layers_below_it():
    command = shutil.which("lint-imports", path=Path(sys.executable).parent) or "lint-imports"
    done = subprocess.run([command, "--no-cache"], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_no_files_import_each_other():
    """Imports inside functions, and those for types alone, count too."""
    graph = grimp.build_graph("angdsl", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) - {module} for module in graph.modules}
    try:
        order = list(TopologicalSorter(imports).static_order())
    except CycleError as error:
        pytest.fail(" <- ".join(error.args[1]))
    assert order.index("angdsl.terms.core") < order.index("angdsl.session")


@pytest.mark.parametrize("folder", ["terms", "rewrite", "interpreter"])
def test_the_core_names_no_integral_and_no_physical_condition(folder):
    found = [
        f"{path.name}:{number}: {line.strip()}"
        for path in (ROOT / "angdsl" / folder).rglob("*.py")
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1)
        if PHYSICS.search(line)
    ]
    assert found == []
