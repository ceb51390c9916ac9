"""Caches a function of one immutable object, for as long as that object lives."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

K = TypeVar("K")
V = TypeVar("V")


def once_each(function: Callable[[K], V]) -> Callable[[K], V]:
    """The value must not refer to the object, or that would never be freed."""
    values: WeakKeyDictionary[K, V] = WeakKeyDictionary()

    @wraps(function)
    def remembered(key: K) -> V:
        if key not in values:
            values[key] = function(key)
        return values[key]

    return remembered
