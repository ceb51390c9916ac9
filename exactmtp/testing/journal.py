"""The journal of a batch: one record a line, in JSON, from which an interrupted run resumes."""

from __future__ import annotations

import json
from pathlib import Path

from exactmtp.base.errors import InputError
from exactmtp.formats.text import blaming
from exactmtp.testing.job import Record

_REQUIRED_KEYS = ("model", "outcome", "reason", "seconds")
_LINE_START = b'{"model": '  # every record begins so, which tells a line cut short from another file's text


def read_journal(journal: Path) -> dict[str, Record]:
    """A last line that an interruption cut short is dropped; any other that is not ours is an error."""
    records = {}
    with blaming(journal), open(journal, "a+b") as file:
        file.seek(0)
        *lines, unfinished = file.read().split(b"\n")
        for number, line in enumerate(lines, 1):
            try:
                record = json.loads(line)
                records[record["key"]] = {key: record[key] for key in (*_REQUIRED_KEYS, *record)}
            except (ValueError, KeyError, TypeError):
                raise InputError("this is not the journal of a batch", line=number) from None
        if not _LINE_START.startswith(unfinished[: len(_LINE_START)]):
            raise InputError("this is not the journal of a batch", line=len(lines) + 1)
        if unfinished:
            file.truncate(file.tell() - len(unfinished))
    return records


def add_to_journal(journal: Path, record: Record) -> None:
    with blaming(journal), open(journal, "a", encoding="ascii") as file:
        file.write(json.dumps(record) + "\n")
