"""The quick reading of the shipped libraries gives what parsing them whole does."""

import pytest

from angdsl import AngError, resources
from angdsl.syntax.nodes import Node, Statement
from angdsl.syntax.outline import outline, resolved
from angdsl.syntax.parser import parse
from angdsl.syntax.source import from_file, from_text


def plain(item):
    if type(item) is Node:
        item = resolved(item)
        return item.kind, item.offset, plain(item.parts)
    if type(item) is Statement:
        return plain(item.node), item.quiet
    return [plain(part) for part in item] if type(item) is list else item


def test_every_shipped_library():
    for path in resources.shipped_libraries():
        source = from_file(path)
        assert plain(outline(source)) == plain(parse(source)), path.name


@pytest.mark.parametrize("text", ["def f(x) = g(x,\n1)\nrule r: f(x_) -> x\n", "def f(x) = x\n# and\n    + 1\n"])
def test_a_body_that_is_laid_out_otherwise(text):
    source = from_text(text, "mine")
    assert plain(outline(source)) == plain(parse(source))


def test_a_fault_in_a_body_has_its_place():
    with pytest.raises(AngError, match="mine:3:8"):
        plain(outline(from_text("x = 1\ndef f(x) =\n    x +* 2\n", "mine")))
