"""Reading MPS and QPS, in the free or the fixed layout.

This module tells headings, comments and records apart. `records` says what each record means, and
`skimming` is a quicker way through the usual ones.
"""

from __future__ import annotations

import re
from collections.abc import Callable

from exactmtp.base.errors import InputError
from exactmtp.base.limits import STEPS_PER_TICK, tick, ticking
from exactmtp.base.numbers import quote
from exactmtp.base.refusals import USE_A_PENALTY, unsupported
from exactmtp.formats.mps.construct_records import ConstructRecords
from exactmtp.formats.mps.layout import fixed_fields
from exactmtp.formats.mps.skimming import SKIMMERS
from exactmtp.formats.numerals import Reading
from exactmtp.formats.text import Warn
from exactmtp.model.problem import Problem

_UNSUPPORTED = {
    "QCMATRIX": ("a quadratic constraint", USE_A_PENALTY),
    "CSECTION": ("a cone", USE_A_PENALTY),
    "SETS": ("a special ordered set under SETS", "list it in a section SOS"),
    "PWLOBJ": ("a piecewise-linear objective in MPS", "give each piece a variable of its own"),
    "LAZYCONS": ("a lazy constraint", "state it as a plain row"),
    "USERCUTS": ("a user cut", "leave it out, or state it as a plain row"),
}
_WITH_ARGUMENT = ("OBJSENSE", "OBJSENS", "OBJNAME", "QSECTION", "QCMATRIX", "CSECTION")
_ONE_WORD_SECTIONS = ("OBJSENSE", "OBJSENS", "OBJNAME")  # their record may stand anywhere on its line


def looks_like_mps(text: str) -> bool:
    return re.match(r"(?i)(?:\s*+\*.*+)*+\s*+(?:NAME|ROWS|OBJSENSE?|OBJNAME)\s", text) is not None


def read_mps(text: str, numbers: Reading, allows_integers: bool, warn: Warn) -> Problem:
    """The free layout is tried first. If both fail, the error is that of the one that got further."""
    lines = text.rstrip().split("\n")
    failures: list[tuple[int, InputError]] = []  # each with the line that its reader reached
    for split in (str.split, fixed_fields):
        reader = _Reader(numbers, allows_integers)
        try:
            reader.read(lines, split)
            return reader.problem(warn)
        except InputError as error:
            located = InputError(error.cause, line=error.line or reader.line)
            failures.append((reader.line, located))
    _, furthest = max(failures, key=lambda failure: failure[0])
    raise furthest


class _Reader(ConstructRecords):
    """Walks through the lines, and hands each record to the method for its section."""

    def __init__(self, numbers: Reading, allows_integers: bool) -> None:
        super().__init__(numbers, allows_integers)
        self.record: Callable[[list[str]], None] = self.outside
        self.sections = {
            "NAME": self.outside,
            "OBJSENSE": self.read_sense,
            "OBJSENS": self.read_sense,
            "OBJNAME": self.read_objective_name,
            "ROWS": self.read_row,
            "COLUMNS": self.read_entries,
            "RHS": self.read_sides,
            "RANGES": self.read_sides,
            "BOUNDS": self.read_bound,
            "QUADOBJ": self.read_quadratic,
            "QMATRIX": self.read_quadratic,
            "QSECTION": self.read_quadratic,
            "INDICATORS": self.read_indicator,
            "SOS": self.read_block_line,
            "GENCONS": self.read_block_line,
            "ENDATA": self.outside,
        }

    def read(self, lines: list[str], split: Callable[[str], list[str]]) -> None:
        if not any(line.strip().upper() == "ENDATA" for line in reversed(lines)):
            self.line = len(lines)
            cause = "there is no ENDATA line: the file is truncated"
            raise InputError(cause if looks_like_mps("\n".join(lines)) else "this is not an MPS file")
        next_tick = STEPS_PER_TICK
        while self.line < len(lines) and self.section != "ENDATA":
            if self.line >= next_tick:
                tick()
                next_tick += STEPS_PER_TICK
            skim = SKIMMERS.get(self.section) if split is str.split else None
            if skim is not None:
                last = min(next_tick + 1, len(lines))
                skim(self, lines, range(self.line + 1, last + 1))
            else:
                self.line += 1
            self.read_line(lines[self.line - 1], split)
        self.pass_over(lines[self.line :])
        self.finish()

    def pass_over(self, lines: list[str]) -> None:
        """Skip the text after ENDATA, such as priorities. Some solvers read on, so a section is refused."""
        has_text = False
        for line in ticking(lines):
            self.line += 1
            words = line.upper().split()
            if not words or words[0][0] == "*" or words == ["ENDATA"]:
                continue
            is_heading = line[0] > " " or len(words) == 1 or words[0] in _WITH_ARGUMENT
            if is_heading and words[0] != "NAME" and (words[0] in self.sections or words[0] in _UNSUPPORTED):
                raise InputError(f"there is a section {words[0]} after ENDATA; move it before that line")
            if not has_text:
                self.warn(f"the text after ENDATA is ignored, from {quote(line.strip())} on")
            has_text = True

    def read_line(self, line: str, split: Callable[[str], list[str]]) -> None:
        if "$" in line and self.section:
            line = self.without_comment(line)
        words = line.split()
        self.indent = len(line) - len(line.lstrip())
        # Inside a section, an indented line is a record if it has several words or names a member.
        is_member = self.section in self.blocks and len(words) == 1 and words[0] in self.columns
        if (len(words) < 2 and not is_member) or not self.indent or not self.section:
            if not words or words[0][0] == "*" or self.begins_section(words, line):
                return
            if self.section in _ONE_WORD_SECTIONS:
                self.record(words)
                return
        self.record(words if split is str.split else split(line))

    def without_comment(self, line: str) -> str:
        """The line without its comment, which starts at a third or later `$word` that is not a name."""
        for k, word in enumerate(re.finditer(r"\S+", line)):
            if k >= 2 and word[0][0] == "$" and word[0] not in self.rows and word[0] not in self.columns:
                return line[: word.start()]
        return line

    def begins_section(self, words: list[str], line: str) -> bool:
        """Whether the line is a heading. If so, its section is entered."""
        keyword = words[0].upper()
        arguments = words[1:]
        if keyword == "NAME" and self.section in ("", "OBJSENSE"):
            title = line.strip()[len("NAME") :].strip()
            self.name = re.split(r"\s\s", title)[0]  # what follows two blanks is a remark
        elif arguments and keyword not in _WITH_ARGUMENT:
            return False
        elif keyword in _UNSUPPORTED:
            raise unsupported(*_UNSUPPORTED[keyword])
        elif keyword not in self.sections:
            if line[0] > " " and self.section not in ("", *_ONE_WORD_SECTIONS):
                raise InputError(f"{quote(words[0])} is not a section of MPS")
            return False
        self.enter_section(keyword, arguments)
        return True

    def enter_section(self, keyword: str, arguments: list[str]) -> None:
        kind = "quadratic" if keyword[0] == "Q" else keyword
        if kind in self.seen:
            raise InputError(f"this is a second {kind} section; join the two")
        self.seen.add(kind)
        self.section = keyword
        self.record = self.sections[keyword]
        self.first_set = None
        if keyword == "QSECTION":
            if arguments and " ".join(arguments) != self.objective_name:
                raise unsupported(*_UNSUPPORTED["QCMATRIX"])
        elif arguments and keyword != "NAME":
            self.record(arguments)

    def outside(self, fields: list[str]) -> None:
        """Refuse a record that stands where no section takes one."""
        raise InputError(f"expected a section such as ROWS, not {quote(' '.join(fields))}")
