"""Everything that the manual and the help texts show is run."""

import io
import re
from pathlib import Path

import pytest

from angdsl import AngError, Session
from angdsl.commands.check import attach
from angdsl.commands.reference import entries, function_reference
from angdsl.session import Streams

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```ang\n(.*?)^```\n(?:\s*^```text\n(.*?)^```\n)?", re.DOTALL | re.MULTILINE)
BLOCKS = [
    pytest.param(match[1], match[2], id=f"{page.name}:{text.count(chr(10), 0, match.start()) + 1}")
    for page in PAGES
    for text in [page.read_text()]
    for match in BLOCK.finditer(text)
]
ENTRIES = entries(Session())


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for example in (ROOT / "examples").glob("compton.*"):  # the tutorial's files
        (tmp_path / example.name).write_bytes(example.read_bytes())


@pytest.mark.parametrize("script, expected", BLOCKS)
def test_examples_in_the_manual(script, expected):
    out = io.StringIO()
    Session(Streams(out, io.StringIO())).run(script)
    assert expected is None or out.getvalue() == expected


@pytest.mark.parametrize("script", [block.values[0] for block in BLOCKS if "\ncheck " in block.values[0]])
def test_checks_in_the_manual(script):
    session = Session(Streams(io.StringIO(), io.StringIO()))
    attach(session)
    session.run(script)


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.name)
def test_examples_in_the_help_texts(entry):
    """An example is true, or says what it prints or which error it gives. Only pictures and help have neither."""
    assert entry.text
    assert any(re.search(rf"\b{entry.name}\b", example) for example in entry.examples)
    for example in entry.examples:
        out = io.StringIO()
        session = Session(Streams(out, io.StringIO(), echo=False))
        if message := example.partition("# error: ")[2]:
            with pytest.raises(AngError, match=re.escape(message)):
                session.run(example)
        elif text := example.partition("# prints: ")[2]:
            session.run(example)
            assert text.removeprefix("... ") in out.getvalue()
        elif entry.name in ("plot", "help"):
            session.run(example)
            assert out.getvalue() or list(Path().iterdir())
        else:
            assert str(session.run(example)) == "true"
            sides = example.rpartition("; ")[2].split(" == ")
            assert len(set(sides)) == len(sides)


def test_the_function_reference_is_up_to_date():
    assert (ROOT / "docs" / "functions.md").read_text() == function_reference(Session()), (
        "run: python -m angdsl.reference > docs/functions.md"
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(((?:\.\./|docs/|examples/|images/)?[\w./-]+\.(?:md|png|ang))[#)]", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("name", ["quickstart", "heavy_quarks"])
def test_example_scripts(command, name):
    result = command("run", ROOT / "examples" / f"{name}.ang")
    assert result.returncode == 0, result.stderr
    assert "O(eps" in result.stdout
