"""Tools for testing other solvers. The names in `__all__` are public; strategies are in `.strategies`."""

import importlib
from typing import Any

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
