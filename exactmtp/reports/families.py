"""Long lists of rows and columns, cut short family by family, so that none is lost among the others."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import TypeVar

from exactmtp.base.numbers import printable
from exactmtp.model.naming import family_of
from exactmtp.reports.layout import Table, counted

T = TypeVar("T")

_WHOLE = 12  # members, up to which all are listed
_EXAMPLES = 3  # of each family
_MANY = 25  # families, beyond which names that begin with the same word count as one
_MOST = 100  # families that are shown, should even those be more


def by_family(
    title: str,
    header: Sequence[str],
    members: Sequence[T],
    label: Callable[[T], tuple[str, str]],
    cells: Callable[[T], Sequence[str]],
) -> Table:
    """`members` come most telling first. `label` gives a kind and a name, and `cells` the rest of a line.

    The smallest families come first, since a mistake is more often in one row than in a thousand.
    """
    if len(members) <= _WHOLE:
        rows = [(label(member)[0], printable(label(member)[1]), *cells(member)) for member in members]
        return Table(title, rows, header=("", "name", *header))
    families = _grouped(members, label, family_of)
    if len(families) > _MANY:
        families = _grouped(members, label, _first_word)
    ordered = sorted(families.items(), key=lambda pair: len(pair[1]))
    examples = _EXAMPLES if len(ordered) <= _MANY else 1
    lines = []
    for (kind, family), own in ordered[:_MOST]:
        heading = f"{printable(family)}: {counted(len(own), kind)}"
        for member in own[:examples]:
            lines.append((heading, printable(label(member)[1]), *cells(member)))
            heading = ""
    left_out = sum(len(own) for _, own in ordered[_MOST:])
    return Table(title, lines, left_out, ("family", "for example", *header))


def _grouped(
    members: Sequence[T], label: Callable[[T], tuple[str, str]], family: Callable[[str], str]
) -> dict[tuple[str, str], list[T]]:
    families: dict[tuple[str, str], list[T]] = {}
    for member in members:
        kind, name = label(member)
        families.setdefault((kind, family(name)), []).append(member)
    return families


def _first_word(name: str) -> str:
    word = re.match(r"[\W_]*[^\W\d_]*", name)
    return name if word is None else word[0] + "..."
