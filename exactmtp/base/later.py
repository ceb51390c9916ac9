"""Values that are worked out only if somebody asks for them."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class Later(Generic[T]):
    def __init__(self, work: Callable[[], T]) -> None:
        self._work = work

    @cached_property
    def value(self) -> T:
        return self._work()

    def part(self, name: str) -> Later[Any]:
        """One attribute of the value, or None if the value is."""
        return Later(partial(_part, self, name))


def _part(whole: Later[Any], name: str) -> Any:
    return None if whole.value is None else getattr(whole.value, name)


def now(value: T | Later[T]) -> T:
    return value.value if isinstance(value, Later) else value


class OnDemand(Generic[T]):
    """A field of a dataclass that may be given a `Later`, and always reads as the value itself."""

    def __init__(self, *default: T) -> None:
        self._default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type) -> T:
        if instance is not None:
            value: T = now(vars(instance)[self._name])
            return value
        if not self._default:  # this is how a dataclass asks for the default
            raise AttributeError(self._name)
        return self._default[0]

    def __set__(self, instance: object, value: T | Later[T]) -> None:
        vars(instance)[self._name] = value
