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


class Lines:
    """Iterating takes the lines that are left. Blank ones are skipped, and the others stripped."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.line = 1  # the one that an error will name
        self._lines = list(map(str.strip, text.split("\n")))
        self._taken = 0  # how many of the lines are behind us
        self._next_tick = STEPS_PER_TICK

    def peek(self) -> str:
        """The next line, or "" at the end."""
        while self._taken < len(self._lines):
            if self._lines[self._taken]:
                return self._lines[self._taken]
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
        return list(filter(None, self._lines[self._taken :]))

    def skip_rest(self) -> None:
        """For readers that take the text whole. Errors then name no line, until one is set."""
        self._taken = len(self._lines)
        self.line = 0

    def skim(self, axis: Axis, into: dict[str, T], meanings: Mapping[str, T] | None, left: int) -> int:
        """Take lines of the usual shape in one tight loop, and return how many there were.

        Such a line is a name in `axis` that `into` lacks, and a word; its meaning, if wanted, goes into
        `into`. Any other line is left to the caller, who has all the rules and their messages, and so is
        the last of the `left` lines that it still expects.
        """
        start = self._taken
        lines = self._lines
        names = axis.names
        position = max(0, len(names) - left)  # of the next name, if the file is in the model's order
        most = min(len(names) - position - 1, STEPS_PER_TICK)
        count = 0
        try:
            for at in range(start, min(start + most, len(lines))):
                name, word = lines[at].split()
                if name == names[position + count]:
                    name = names[position + count]  # the model's own string is hashed already
                elif name not in axis.costs:
                    break
                if name in into or name[0] == "=":  # as in MIPLIB's =obj=
                    break
                if meanings is not None:
                    into[name] = meanings[word]
                count += 1
        except (ValueError, KeyError):  # not two words, or a word with no meaning
            pass
        self._pass(count)
        return count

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
