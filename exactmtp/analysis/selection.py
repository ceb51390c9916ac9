"""The rows or columns that a user means by a name."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import quote
from exactmtp.model.naming import family_of

_SUGGESTED = 10  # families in one message


def selected(known: Sequence[str], wanted: Iterable[str], kind: str) -> dict[int, str]:
    """Maps each selected index of `known` to the name that selected it. A full name wins over a family.

    >>> selected(["cap[0]", "cap[1]", "budget"], ["cap[1]", "cap"], "row")
    {1: 'cap[1]', 0: 'cap'}
    """
    places = {name: place for place, name in enumerate(known)}
    families: dict[str, list[str]] = {}
    for name in known:
        families.setdefault(family_of(name), []).append(name)
    chosen = {}
    for name in wanted:
        if not isinstance(name, str) or (name not in places and name not in families):
            raise InputError(f"the model has no {kind} {quote(str(name))}{_suggestion(str(name), families)}")
        if name in places:
            chosen[places[name]] = name
        else:
            for member in families[name]:
                chosen.setdefault(places[member], name)
    return chosen


def _suggestion(name: str, families: dict[str, list[str]]) -> str:
    """The end of the message, with the most similar names first. A family of one shows its member."""
    if not families:
        return ", nor any other"
    labels = {
        family: quote(members[0]) if len(members) == 1 else f"{quote(family)} ({len(members):,})"
        for family, members in families.items()
    }
    closest = get_close_matches(family_of(name), families, _SUGGESTED, cutoff=0)
    more = f" and {len(families) - len(closest):,} more" if len(families) > len(closest) else ""
    return f"; the names and families that it has are {', '.join(labels[family] for family in closest)}{more}"
