"""One row of the table of changes, and the pairing of what was with what is."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import NamedTuple, TypeVar

ABSENT = "–"
T = TypeVar("T")


class Change(NamedTuple):
    what: str
    old: str
    new: str

    def __str__(self) -> str:
        return f"{self.what}: {self.new}" + ("." if self.old == ABSENT else f", was {self.old}.")


def paired(old: list[T], new: list[T], identity: Callable[[T], Hashable]) -> tuple[list[tuple[T, T]], list[T], list[T]]:
    """Those with one identity, and what is left of each side."""
    waiting: defaultdict[Hashable, list[T]] = defaultdict(list)
    for each in reversed(old):
        waiting[identity(each)].append(each)
    pairs, added = [], []
    for each in new:
        if twins := waiting[identity(each)]:
            pairs.append((twins.pop(), each))
        else:
            added.append(each)
    taken = {id(each) for each, _ in pairs}
    return pairs, [each for each in old if id(each) not in taken], added
