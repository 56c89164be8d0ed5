"""Common subexpressions inside sums and products: the pair that occurs most often gets a name, again and again."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import combinations

Group = dict[int, int]  # the members of a sum with their signs, or of a product with their powers
_Pair = tuple[int, int, int]
_MOST_MEMBERS = 48  # the pairs of more are too many to count


def share_pairs(groups: list[Group], are_sums: bool, new_node: Callable[[Group], int]) -> None:
    """Changes the groups. `new_node` gives the number of the sum or product of a pair."""
    occurrences = Counter(member for group in groups for member in group)
    holders: dict[_Pair, set[int]] = {}

    def pairs(group: Group) -> Iterator[_Pair]:
        members = sorted(member for member in group if occurrences[member] != 1)[:_MOST_MEMBERS]
        for a, b in combinations(members, 2):
            yield a, b, group[a] * group[b] if are_sums else 1
        yield from ((a, a, 1) for a in members if group[a] > 1)

    for index, group in enumerate(groups):
        for pair in pairs(group):
            holders.setdefault(pair, set()).add(index)
    queue = [(-len(indices), pair) for pair, indices in holders.items() if len(indices) > 1]
    heapq.heapify(queue)
    while queue:
        count, pair = heapq.heappop(queue)
        indices = holders[pair]
        if len(indices) != -count:
            if len(indices) > 1:
                heapq.heappush(queue, (-len(indices), pair))
            continue
        a, b, sign = pair
        name = new_node({a: 2} if a == b else {a: 1, b: sign})
        grown = set()
        for index in sorted(indices):
            group = groups[index]
            before = set(pairs(group))
            _replace(group, a, b, name, are_sums)
            after = set(pairs(group))
            for lost in before - after:
                holders[lost].discard(index)
            for gained in after - before:
                holders.setdefault(gained, set()).add(index)
                grown.add(gained)
        for gained in sorted(grown):
            if len(holders[gained]) > 1:
                heapq.heappush(queue, (-len(holders[gained]), gained))


def _replace(group: Group, a: int, b: int, name: int, is_sum: bool) -> None:
    if is_sum:
        group[name] = group.pop(a)
        del group[b]
        return
    group[name] = times = group[a] // 2 if a == b else min(group[a], group[b])
    group[a] -= times
    group[b] -= times
    for member in {a, b}:
        if not group[member]:
            del group[member]
