"""Tools for testing other solvers. The names in `__all__` are public; strategies are in `.strategies`."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # for type checkers and the API reference, which do not run `__getattr__`
    from exactmtp.adapters.arrays import Arrays as Arrays
    from exactmtp.adapters.command import Command as Command
    from exactmtp.base.errors import Unsupported as Unsupported
    from exactmtp.testing.assertion import assert_certified as assert_certified
    from exactmtp.testing.batches import batch as batch
    from exactmtp.testing.cases import corpus as corpus
    from exactmtp.testing.fuzzing import fuzz as fuzz
    from exactmtp.testing.generators import FAMILIES as FAMILIES
    from exactmtp.testing.generators import INTEGER_FAMILIES as INTEGER_FAMILIES
    from exactmtp.testing.generators import generate as generate
    from exactmtp.testing.reduction import shrink as shrink

_HOMES = {
    "Arrays": "exactmtp.adapters.arrays",
    "Command": "exactmtp.adapters.command",
    "FAMILIES": "exactmtp.testing.generators",
    "INTEGER_FAMILIES": "exactmtp.testing.generators",
    "Unsupported": "exactmtp.base.errors",
    "assert_certified": "exactmtp.testing.assertion",
    "batch": "exactmtp.testing.batches",
    "corpus": "exactmtp.testing.cases",
    "fuzz": "exactmtp.testing.fuzzing",
    "generate": "exactmtp.testing.generators",
    "shrink": "exactmtp.testing.reduction",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    """Import each name on first use, since every pytest run imports this package for its plug-in."""
    if name not in _HOMES:
        raise AttributeError(name)
    return getattr(importlib.import_module(_HOMES[name]), name)
