"""Going through a solution file line by line."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import TypeVar

from exactmtp.base.errors import InputError
from exactmtp.base.limits import STEPS_PER_TICK, tick
from exactmtp.formats.solutions.axis import Axis
from exactmtp.formats.solutions.words import unexpected

T = TypeVar("T")

_LINE_MARK = "\0"  # a word that no text file holds, which shows where lines begin among the words of many


class Lines:
    """Iterating takes the lines that are left. Blank ones are skipped, and the others stripped."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.line = 1  # the one that an error will name
        self._lines = text.split("\n")
        self._taken = 0  # how many of the lines are behind us
        self._next_tick = STEPS_PER_TICK

    def peek(self) -> str:
        """The next line, or "" at the end."""
        while self._taken < len(self._lines):
            if line := self._lines[self._taken].strip():
                return line
            self._taken += 1
        return ""

    def take(self) -> str:
        line = self.peek()
        if not line:
            raise InputError("the file is truncated")
        self._pass(1)
        return line

    def _pass(self, count: int) -> None:
        if count:
            self._taken += count
            self.line = self._taken
        if self._taken >= self._next_tick:
            self._next_tick = self._taken + STEPS_PER_TICK
            tick()

    def __iter__(self) -> Iterator[str]:
        while self.peek():
            yield self.take()

    def lines_left(self) -> list[str]:
        return list(filter(None, map(str.strip, self._lines[self._taken :])))

    def skip_rest(self) -> None:
        """For readers that take the text whole. Errors then name no line, until one is set."""
        self._taken = len(self._lines)
        self.line = 0

    def skim(self, axis: Axis, into: dict[str, T], meanings: Mapping[str, T] | None, left: int) -> int:
        """Take up to `left` lines of the usual shape, many at a time, and return how many there were.

        Such a line is a name in `axis` that `into` lacks, and a word; its meaning, if wanted, goes into
        `into`. A batch with any other line is left to the caller, who has all the rules and their messages.
        """
        start = self._taken
        position = max(0, len(axis.names) - left)  # of the next name, if the file is in the model's order
        size = 1  # the batch size doubles, so a rejected batch costs no more than all those before it
        may_repeat = bool(into)  # the model's order repeats no name
        while expected := list(axis.names[position : position + size]):
            names, words = _pairs(self._lines[self._taken : self._taken + len(expected)])
            if names == expected:
                names = expected  # the model's own strings are hashed already
            elif names and len(axis.costs.keys() & names) == len(names):  # all known, and none twice
                may_repeat = True
            else:
                break
            if may_repeat and not into.keys().isdisjoint(names):
                break
            if meanings is not None:
                try:
                    values = list(map(meanings.__getitem__, words))
                except (InputError, KeyError):  # a word with no meaning
                    break
                into.update(zip(names, values))
            self._pass(len(names))
            position += len(names)
            size = min(2 * size, STEPS_PER_TICK)
        return self._taken - start

    def accept(self, pattern: str) -> re.Match[str] | None:
        """Take the next line if it matches. A space in `pattern` stands for any blanks."""
        match = re.fullmatch(pattern.replace(" ", r"\s++"), self.peek(), re.IGNORECASE)
        if match:
            self.take()
        return match

    def expect(self, pattern: str, wanted: str) -> re.Match[str]:
        """As `accept`, but any other line is an error, which says what was `wanted`."""
        if match := self.accept(pattern):
            return match
        raise unexpected(wanted, self.take())


def _pairs(lines: list[str]) -> tuple[list[str], list[str]]:
    """The first and the second word of each line, or no words unless all lines have just those two."""
    text = f" {_LINE_MARK} ".join(["", *lines])
    words = text.split()
    if len(words) != 3 * len(lines) or words[::3].count(_LINE_MARK) != len(lines):
        return [], []
    names = words[1::3]
    if "=" in text and any(name[0] == "=" for name in names):  # as in MIPLIB's =obj=
        return [], []
    return names, words[2::3]
