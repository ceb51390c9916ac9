"""Names for the rows that a transformation adds."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count, islice


def with_new_names(names: Sequence[str], stem: str, how_many: int) -> list[str]:
    """The names, and after them new ones that are numbered from 0, leaving out any that are taken.

    >>> with_new_names(["cap", "term1"], "term", 2)
    ['cap', 'term1', 'term0', 'term2']
    """
    taken = set(names)
    numbered = (f"{stem}{k}" for k in count())
    unused = (name for name in numbered if name not in taken)
    return [*names, *islice(unused, how_many)]
