"""The journal of a batch: one record a line, in JSON, from which an interrupted run resumes."""

from __future__ import annotations

import json
from pathlib import Path

from exactmtp.base.errors import InputError
from exactmtp.formats.text import blaming
from exactmtp.testing.job import Record

_TEXT_KEYS = ("model", "outcome", "reason", "key")
_LINE_START = b'{"model": '  # every record begins so, which tells a line cut short from another file's text


def read_journal(journal: Path) -> dict[str, Record]:
    """A last line that an interruption cut short is dropped; any other that is not ours is an error."""
    records = {}
    with blaming(journal), open(journal, "a+b") as file:
        file.seek(0)
        *lines, unfinished = file.read().split(b"\n")
        for number, line in enumerate(lines, 1):
            record = _as_record(line)
            if record is None:
                raise InputError("this is not the journal of a batch", line=number)
            records[record["key"]] = record
        if not _LINE_START.startswith(unfinished[: len(_LINE_START)]):
            raise InputError("this is not the journal of a batch", line=len(lines) + 1)
        if unfinished:
            file.truncate(file.tell() - len(unfinished))
    return records


def _as_record(line: bytes) -> Record | None:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        return None
    if not isinstance(record, dict) or not isinstance(record.get("seconds"), int | float):
        return None
    has_texts = all(isinstance(record.get(key), str) for key in _TEXT_KEYS)
    return record if has_texts else None


def add_to_journal(journal: Path, record: Record) -> None:
    with blaming(journal), open(journal, "a", encoding="ascii") as file:
        file.write(json.dumps(record) + "\n")
