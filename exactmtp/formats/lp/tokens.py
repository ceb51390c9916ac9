"""The words of the LP format."""

from __future__ import annotations

import re

_SYMBOLS = "-+*^<>=:[]\\−–≤≥"
_LETTER = rf"[^\s{re.escape(_SYMBOLS)}]"
NAME = re.compile(rf"(?![0-9.,/])(?:{_LETTER}++(?:\[{_LETTER}*+\])*+)++")
# `1,5` is kept as one token and then refused. If it were split, `,5` could pass for a name.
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
    "semis": r"semi(?:s|-continuous)?",
    "sos": r"sos",
    "functions": r"general\s+constraints",
    "graphs": r"(?-i:Pwl|PWL)",
    "unsupported": r"lazy\s+constraints|user\s+cuts|pwlobj",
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


def split(line: str) -> list[str]:
    return _TOKEN.findall(line.rstrip())


def is_number(token: str) -> bool:
    return token[0] in NUMBER_STARTS


def is_name(token: str) -> bool:
    return token[0] not in _SYMBOLS and token[0] not in "0123456789.,/ "


def is_variable(token: str) -> bool:
    return is_name(token) and token.lower() not in (*INFINITIES, "nan")
