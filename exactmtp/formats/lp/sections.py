"""Dividing an LP file into its sections, where a column may be named like a heading."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from exactmtp.base.limits import ticking
from exactmtp.base.numbers import quote
from exactmtp.formats.lp.tokens import KEYWORD, split

LISTS = ("integers", "binaries", "semis")  # the sections that hold nothing but names


class Section(NamedTuple):
    kind: str  # the name of a group in KEYWORD
    heading: str  # as written, with its indentation
    first_line: int
    tokens: list[str]
    lines: list[int]  # of each token


def sections(text: str, warnings: dict[str, int]) -> list[Section]:
    """The sections, starting with one of kind "" for any text before them. Doubts go to `warnings`."""
    section = Section("", "", 1, [], [])
    found = [section]
    lines = [line.partition("\\")[0] for line in text.split("\n")]  # the rest is a comment
    while lines and not lines[-1].strip():
        lines.pop()
    for number, line in enumerate(ticking(lines), 1):
        keyword = KEYWORD.match(line)
        if keyword and _may_follow(keyword, section.kind):
            word = keyword[0].strip()
            is_heading = True
            is_last_end = keyword.lastgroup == "end" and number == len(lines)
            if section.kind in (*LISTS, "bounds") and not is_last_end and _is_column(word, found):
                is_heading = section.kind == "bounds" or _is_written_like(keyword[0], section.heading)
                warnings.setdefault(_doubt(word, is_heading), number)
            if is_heading:
                section = Section(str(keyword.lastgroup), keyword[0], number, [], [])
                found.append(section)
                line = line[keyword.end() :]
        tokens = split(line)
        section.tokens.extend(tokens)
        section.lines.extend([number] * len(tokens))
    return found


def _may_follow(keyword: re.Match[str], current: str) -> bool:
    """Whether this section may begin here. If not, its keyword is read as a name."""
    kind = keyword.lastgroup
    if kind in ("min", "max"):
        return not current
    if kind == "rows":
        return current in ("min", "max")
    opens_sum = keyword.string[keyword.end() :].lstrip().startswith(("+", "-"))
    return current not in ("", "end") and (kind == "bounds" or not opens_sum)


def _is_column(word: str, earlier: Sequence[Section]) -> bool:
    """Whether the word has been used, other than as a label."""
    return any(
        token == word and following != ":"
        for section in earlier
        if word in section.tokens
        for token, following in pairwise([*section.tokens, ""])
    )


def _is_written_like(word: str, heading: str) -> bool:
    """Writers indent and capitalise all their headings alike, and mostly indent the names further."""
    indent, heading_indent = (len(text) - len(text.lstrip()) for text in (word, heading))
    return indent <= heading_indent and word[indent].isupper() == heading[heading_indent].isupper()


def _doubt(word: str, is_heading: bool) -> str:
    reading = "the heading" if is_heading else "the variable, as GLPK and CBC do; HiGHS takes it as a heading"
    return (
        f"{quote(word)} is both a variable and a heading, and is read here as {reading}; rename the variable"
    )
