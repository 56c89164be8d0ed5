"""Questions about the shape of a syntax tree."""

from __future__ import annotations

from collections.abc import Callable

from ..syntax.nodes import Node

_MOST_PARTS_SEARCHED = 100


def signed_parts(node: Node, first: str) -> list[tuple[str, Node]]:
    """The terms of a sum or the factors of a product, each with the operator before it."""
    return list(zip([first, *node.parts[1::2]], node.parts[::2]))


def summed(node: Node) -> Node | None:
    """The comprehension in `sum(... for ...)`."""
    if node.kind != "call":
        return None
    name, args, tail = node.parts
    return args[0] if name == "sum" and len(args) == 1 and args[0].kind == "comprehension" and not tail else None


def is_linear(node: Node, is_leaf: Callable[[Node], bool]) -> bool:
    """Whether the node is built like a sum of leaves with coefficients."""
    if node.kind in ("sum", "product"):
        return len(node.parts) < _MOST_PARTS_SEARCHED and any(is_linear(part, is_leaf) for part in node.parts[::2])
    if node.kind == "negative":
        return is_linear(node.parts[0], is_leaf)
    loop = summed(node)
    return is_linear(loop.parts[0], is_leaf) if loop else is_leaf(node)


def linear_factor(product: Node, is_leaf: Callable[[Node], bool]) -> int | None:
    """The position of the one factor that is linear, if all the others are its weight."""
    if len(product.parts) >= _MOST_PARTS_SEARCHED or "·" in product.parts[1::2]:
        return None
    factors = signed_parts(product, "*")
    found = [i for i, (_, factor) in enumerate(factors) if is_linear(factor, is_leaf)]
    return found[0] if len(found) == 1 and factors[found[0]][0] == "*" else None


def is_indexed(node: Node) -> bool:
    return node.kind == "indexed_call"


def is_plain_product(node: Node) -> bool:
    """Whether it can be inverted factor by factor, which spares multiplying them out and factoring them again."""
    return node.kind == "product" and len(node.parts) < 40 and all(mark == "*" for mark in node.parts[1::2])


def is_plain_power(node: Node) -> bool:
    """Whether the exponent is a number other than zero, so that its sign can be turned to invert it."""
    return node.kind == "power" and node.parts[1].kind == "number" and node.parts[1].parts[0].strip("0.") != ""


def wildcards(node: Node) -> list[Node]:
    return sorted((inner for inner in node.walk() if inner.kind == "wildcard"), key=lambda inner: inner.offset)


def mentions(node: Node, name: str) -> bool:
    return any(inner.kind in ("name", "call") and inner.parts[0] == name for inner in node.walk())
