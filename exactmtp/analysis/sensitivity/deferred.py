"""The ranges of one constraint. The slow right-hand side range is computed only if it is read."""

from __future__ import annotations

from collections.abc import Callable, Iterator, MutableMapping
from typing import Any

from exactmtp.reports.ranges import Range


class _MappingMethods(MutableMapping[str, Range]):
    """Derives `get`, `pop`, `==` and the like from item access. mypy refuses its base beside `dict`."""


class DeferredRanges(_MappingMethods, dict[str, Range]):
    """A dict that calls `rest` for its missing entries, on any use other than reading an entry that it has.

    It inherits from `dict` because `json`, and users' own code, require a real dict.

    >>> ranges = DeferredRanges(price=(1, 1))
    >>> ranges.rest = lambda: print("working") or {"side": (0, 2)}
    >>> ranges["price"]
    (1, 1)
    >>> dict(ranges)
    working
    {'price': (1, 1), 'side': (0, 2)}
    """

    rest: Callable[[], dict[str, Range]] | None = None

    def complete(self) -> None:
        if self.rest is not None:
            dict.update(self, self.rest())
            self.rest = None

    def __getitem__(self, kind: str) -> Range:
        if not dict.__contains__(self, kind):
            self.complete()
        return dict.__getitem__(self, kind)

    def __setitem__(self, kind: str, ends: Range) -> None:
        self.complete()
        dict.__setitem__(self, kind, ends)

    def __delitem__(self, kind: str) -> None:
        self.complete()
        dict.__delitem__(self, kind)

    def __iter__(self) -> Iterator[str]:
        self.complete()
        return dict.__iter__(self)

    def __len__(self) -> int:
        self.complete()
        return dict.__len__(self)

    def __ior__(self, other: Any) -> DeferredRanges:  # type: ignore[override, misc]
        self.update(other)
        return self

    def popitem(self) -> tuple[str, Range]:
        self.complete()
        return dict.popitem(self)

    def keys(self) -> Any:
        self.complete()
        return dict.keys(self)

    def values(self) -> Any:
        self.complete()
        return dict.values(self)

    def items(self) -> Any:
        self.complete()
        return dict.items(self)

    def __reversed__(self) -> Iterator[str]:
        return reversed(list(self))

    def __ne__(self, other: object) -> bool:
        return dict(self) != other

    def __repr__(self) -> str:
        return repr(dict(self))

    def __reduce__(self) -> tuple[Any, ...]:
        """Copies and pickles are plain dicts."""
        return dict, (list(self.items()),)
