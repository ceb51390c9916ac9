"""Values as JSON: a list, an object by name, or any orientation of pandas' `to_json`."""

from __future__ import annotations

from typing import Any

from exactmtp.base.errors import InputError
from exactmtp.formats.solutions.grid import Cell, Grid


def json_grid(document: Any) -> Grid:
    rows = _rows(document)
    if any(len(row) != len(rows[0]) for row in rows):
        raise InputError("the lists in the JSON differ in length")
    return [[_cell(value) for value in row] for row in rows]


def _rows(document: Any) -> list[list[Any]]:
    if isinstance(document, list):
        return _list_rows(document)
    if "schema" in document and isinstance(document.get("data"), list):  # orient="table"
        return _list_rows(document["data"])
    is_split = document.keys() <= {"name", "columns", "index", "data"}
    if is_split and isinstance(document.get("data"), list):
        return _split_rows(document)
    entries = list(document.values())
    if all(isinstance(entry, dict) for entry in entries):  # orient="columns" or "index"
        return _labelled(list(document), _list_rows(entries))
    if all(isinstance(entry, list) for entry in entries):
        return [[key, *entry] for key, entry in document.items()]
    return [[key, entry] for key, entry in document.items()]


def _list_rows(entries: list[Any]) -> list[list[Any]]:
    if entries and all(isinstance(entry, dict) for entry in entries):  # orient="records"
        keys = list(dict.fromkeys(key for entry in entries for key in entry))
        return [keys, *([entry.get(key) for key in keys] for entry in entries)]
    return [entry if isinstance(entry, list) else [entry] for entry in entries]


def _split_rows(document: dict[str, Any]) -> list[list[Any]]:
    rows = _list_rows(document["data"])
    heading = document.get("columns", [document.get("name") or "value"])
    index = document.get("index")
    if not isinstance(heading, list) or not isinstance(index, list | None):
        raise InputError('"columns" and "index" must be lists')
    if index is None:
        return [heading, *rows]
    if len(index) != len(rows):
        raise InputError('"index" and "data" differ in length')
    return _labelled(index, [heading, *rows])


def _labelled(index: list[Any], rows: list[list[Any]]) -> list[list[Any]]:
    """The first row is the heading, and each of the others gets its label in front."""
    return [[label, *row] for label, row in zip(["", *index], rows)]


def _cell(value: Any) -> Cell:
    if value is None:
        return Cell("")
    if not isinstance(value, str):  # numbers were kept as text
        raise InputError(f"a value must be a number or a name, not a JSON {type(value).__name__}")
    return Cell(value.strip())
