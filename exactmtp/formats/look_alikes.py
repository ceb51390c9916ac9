"""Names that look the same, and differ only in Unicode form."""

import unicodedata
from collections.abc import Iterable, Sequence
from itertools import filterfalse

from exactmtp.base.numbers import quote
from exactmtp.formats.text import Warn


def composed(name: str) -> str:
    """The name in composed Unicode form, in which `é` is one character and not `e` plus an accent."""
    return unicodedata.normalize("NFC", name)


def by_composed_form(names: Iterable[str]) -> dict[str, set[str]]:
    """The names that are not ASCII, grouped by how they look."""
    groups: dict[str, set[str]] = {}
    for name in filterfalse(str.isascii, names):
        groups.setdefault(composed(name), set()).add(name)
    return groups


def warn_of_look_alikes(kind: str, names: Sequence[str], warn: Warn) -> None:
    """Such names stay distinct, as in solvers, but the model's author probably meant them to be one."""
    for form, spellings in by_composed_form(names).items():
        if len(spellings) > 1 or (form.isascii() and form in names):  # the Kelvin sign is a K
            cause = f"several {kind}s look like {quote(form)} and differ only in Unicode form"
            warn(f"{cause}; they are kept apart, so retype the name if it means one {kind}", None)
            return
