"""OR-Tools keeps its models in protocol buffers, which can list their fields, even ones new to us."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from exactmtp.base.refusals import unsupported


def refuse_other_fields(message: Any, known: Collection[str], place: str) -> None:
    """Refuses a field that is set in `message` and is not `known`."""
    for field, _ in message.ListFields():
        if field.name not in known:
            raise unsupported(f"the field {field.name}", "leave it out", place)
