"""Long vectors repeat their entries, and each distinct one needs converting only once."""

from __future__ import annotations

from collections.abc import Collection
from itertools import count
from typing import Any, TypeVar

T = TypeVar("T")


def distinct(entries: Collection[T]) -> tuple[list[T], list[int]]:
    """The entries without repeats, in their order, and the position of each entry among those.

    Floats and integers are compared by value. Fractions are slow to hash, so any other entry is a
    repeat only if it is the same object, as equal numbers from one file mostly are.

    >>> distinct([0.5, 0.0, 0.5, 2.0])
    ([0.5, 0.0, 2.0], [0, 1, 0, 2])
    """
    are_plain = all(map({float, int}.__contains__, map(type, entries)))
    keys: Collection[Any] = entries if are_plain else list(map(id, entries))
    different = dict(zip(keys, entries))
    position_of = dict(zip(different, count()))
    return list(different.values()), list(map(position_of.__getitem__, keys))
