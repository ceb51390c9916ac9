"""A dict whose last entry is worked out only if it is read."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from exactmtp.reports.ranges import Range

# All that would show or change more than one entry.
_WHOLE_METHODS = (
    "__delitem__ __eq__ __ior__ __iter__ __len__ __ne__ __or__ __repr__ __reversed__ __ror__ __setitem__ "
    "clear copy items keys pop popitem setdefault update values"
)


class DeferredRanges(dict[str, Range]):
    """Reading an entry that is there costs nothing. Anything else first adds those that `rest` gives.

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
            super().update(self.rest())
            self.rest = None

    def __contains__(self, kind: object) -> bool:
        if not super().__contains__(kind):
            self.complete()
        return super().__contains__(kind)

    def __missing__(self, kind: str) -> Range:
        if kind not in self:
            raise KeyError(kind)
        return self[kind]

    def get(self, kind: str, default: Any = None, /) -> Any:
        return self[kind] if kind in self else default  # noqa: SIM401

    def __reduce__(self) -> tuple[Any, ...]:
        """Copies and pickles are plain dicts."""
        return dict, (list(self.items()),)


def _completing(name: str) -> Callable[..., Any]:
    def method(*arguments: Any, **keywords: Any) -> Any:
        for argument in arguments:
            if isinstance(argument, DeferredRanges):
                argument.complete()
        return getattr(dict, name)(*arguments, **keywords)

    return method


for _name in _WHOLE_METHODS.split():
    setattr(DeferredRanges, _name, _completing(_name))
