"""JSON read strictly: numbers stay text, a key may not repeat, and nesting is bounded."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Iterable
from typing import Any

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import Extended, parse, quote


def decode(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_unique, parse_int=str, parse_float=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON: {error.msg} (column {error.colno})", line=error.lineno) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None


def load(text: str, *formats: str) -> dict[str, Any]:
    """The object in `text`, which must declare one of the formats, if any are given."""
    document = decode(text)
    found = document.get("format") if isinstance(document, dict) else None
    if formats and found not in formats:
        said = f"it is {quote(found)}" if isinstance(found, str) else "there is none"
        wanted = " or ".join(f'"{name}"' for name in formats)
        raise InputError(f'the key "format" must be {wanted}, but {said}')
    return fields(document, "the file")


def line_of(text: str, keys: Iterable[str], name: str | None = None) -> int | None:
    """The line of a nested key, or of the entry with this "name" under it. None if it is not found."""
    patterns = [rf"{_spellings(key)}\s*:\s*[{{\[]" for key in keys]
    if name is not None:
        patterns.append(rf'"name"\s*:\s*{_spellings(name)}')
    place = 0
    for pattern in patterns:
        found = re.compile(pattern).search(text, place)
        if found is None:
            return None
        place = found.start()
    return text.count("\n", 0, place) + 1


def _spellings(string: str) -> str:
    spellings = (re.escape(json.dumps(string, ensure_ascii=escaped)) for escaped in (True, False))
    return f"(?:{'|'.join(spellings)})"


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for key, value in pairs:
        if key in entries:
            raise InputError(f"the key {quote(key)} is given twice")
        entries[key] = value
    return entries


def fields(value: Any, where: str, allowed: Collection[str] | None = None) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{where} must be a JSON object")
    if allowed is None:
        return value
    if unknown := value.keys() - allowed:
        raise InputError(
            f"{where} has the unknown key {quote(min(map(str, unknown)))}; it takes {', '.join(allowed)}"
        )
    return value


def objects(document: dict[str, Any], key: str) -> list[dict[str, Any]]:
    """The list of objects under a key, which may be missing."""
    entries = document.get(key, [])
    if not isinstance(entries, list):
        raise InputError(f'"{key}" must be a list')
    return [fields(entry, f'an entry of "{key}"') for entry in entries]


def number(value: Any, where: str) -> Extended:
    if not isinstance(value, str):
        raise InputError(f'{where} must be a number, such as "-2/3"')
    try:
        return parse(value.strip())
    except InputError as error:
        raise InputError(f"{where}: {error.cause}") from None
