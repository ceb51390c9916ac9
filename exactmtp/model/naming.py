"""Names for the rows that a transformation adds, and the families to which names belong."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count, islice


def with_new_names(names: Sequence[str], stem: str, how_many: int) -> list[str]:
    """The names, followed by `how_many` new ones: stem0, stem1, ..., skipping any that are taken.

    >>> with_new_names(["cap", "term1"], "term", 2)
    ['cap', 'term1', 'term0', 'term2']
    """
    taken = set(names)
    numbered = (f"{stem}{k}" for k in count())
    unused = (name for name in numbered if name not in taken)
    return [*names, *islice(unused, how_many)]


def family_of(name: str) -> str:
    """The name without its index, however a tool writes that.

    >>> [family_of(name) for name in ("flow[3, May]", "flow(3)", "flow_3_12", "R0017", "cap", "17")]
    ['flow', 'flow', 'flow', 'R', 'cap', '17']
    """
    stem, bracket, _ = name.replace("(", "[").partition("[")
    return (stem.rstrip("_") if bracket else name.rstrip("0123456789_.,#-")) or name
