"""The words of the LP format."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from exactmtp.base.limits import ticking

_SYMBOLS = "-+*^<>=:[]\\−–≤≥"
_LETTER = rf"[^\s{re.escape(_SYMBOLS)}]"
NAME = re.compile(rf"(?![0-9.,/])(?:{_LETTER}++(?:\[{_LETTER}*+\])*+)++")
# A comma stays with its number, which is then refused, because the rest could pass for a name.
_DECIMAL = r"[0-9.]++(?:,[0-9.]++)*+(?:[eE][+-]?[0-9]++)?"
_USUAL = r"[-+:]|[0-9.]++(?= )|[a-zA-Z][a-zA-Z0-9_]*+(?= )"  # tried first, as these are quick to match
_TOKEN = re.compile(rf"\s*+({_USUAL}|{_DECIMAL}(?:/{_DECIMAL})?|{NAME.pattern}|[<>=]=?[<>]?|\S)")

_SECTIONS = {
    "min": r"min(?:imi[sz]e|imum)?",
    "max": r"max(?:imi[sz]e|imum)?",
    "rows": r"subject\s+to(?:\s*:)?|such\s+that|s\.t\.?|st\.?",
    "bounds": r"bounds?",
    "integers": r"gen(?:erals?)?|int(?:egers?)?",
    "binaries": r"bin(?:ary|aries)?",
    "unsupported": r"semi(?:s|-continuous)?|sos|lazy\s+constraints|user\s+cuts|general\s+constraints|pwlobj",
    "end": r"end",
}
# A keyword begins its line, and is a name after all if a colon, a relation or `free` follows.
KEYWORD = re.compile(
    rf"\s*+(?:{'|'.join(f'(?P<{section}>{words})' for section, words in _SECTIONS.items())})"
    r"(?!\S)(?!\s*+(?:[:<>=]|free\s*$|constraints\s*$))",
    re.IGNORECASE,
)
INFINITIES = ("inf", "infinity")
NUMBER_STARTS = "0123456789."


class Section(NamedTuple):
    kind: str  # a key of _SECTIONS
    first_line: int
    tokens: list[str]
    lines: list[int]  # of each token


def sections(text: str) -> Iterator[Section]:
    """The first is what precedes all keywords, and has the kind ""."""
    section = Section("", 1, [], [])
    for number, line in enumerate(ticking(text.split("\n")), 1):
        line = line.partition("\\")[0]  # the rest is a comment
        keyword = KEYWORD.match(line)
        if keyword and _may_follow(str(keyword.lastgroup), section.kind):
            yield section
            section = Section(str(keyword.lastgroup), number, [], [])
            line = line[keyword.end() :]
        found = _TOKEN.findall(line.rstrip())
        section.tokens.extend(found)
        section.lines.extend([number] * len(found))
    yield section


def _may_follow(kind: str, current: str) -> bool:
    """Where these sections cannot begin, their keywords are names."""
    if kind in ("min", "max"):
        return not current
    return current in ("min", "max") if kind == "rows" else current not in ("", "end")


def is_number(token: str) -> bool:
    return token[0] in NUMBER_STARTS


def is_name(token: str) -> bool:
    return token[0] not in _SYMBOLS and token[0] not in "0123456789.,/ "
