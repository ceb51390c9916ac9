"""The records of a batch as JUnit XML."""

from __future__ import annotations

from collections.abc import Sequence
from xml.etree import ElementTree

from exactmtp.base.numbers import printable
from exactmtp.testing.job import Record
from exactmtp.testing.trials import FAULTS

_ELEMENTS = dict.fromkeys(FAULTS, "failure") | dict.fromkeys(("bad_input", "nonconvex", "error"), "error")
_ELEMENTS |= dict.fromkeys(("undecided", "gave_up", "unsupported"), "skipped")


def junit_text(records: Sequence[Record]) -> str:
    kinds = [_ELEMENTS.get(record["outcome"]) for record in records]
    counts = {
        "failures": kinds.count("failure"),
        "errors": kinds.count("error"),
        "skipped": kinds.count("skipped"),
    }
    suite = ElementTree.Element(
        "testsuite", {key: str(n) for key, n in counts.items()}, name="exactmtp", tests=str(len(records))
    )
    for record, kind in zip(records, kinds):
        name = printable(record["model"])
        seconds = str(record["seconds"])
        case = ElementTree.SubElement(suite, "testcase", classname="exactmtp", name=name, time=seconds)
        if kind is not None:
            ElementTree.SubElement(case, kind, message=printable(f"{record['outcome']}: {record['reason']}"))
    return ElementTree.tostring(suite, "unicode", xml_declaration=True) + "\n"
