"""Going through the sections of an LP file token by token."""

from __future__ import annotations

from exactmtp.base.errors import InputError
from exactmtp.base.limits import STEPS_PER_TICK, tick
from exactmtp.base.numbers import Extended, quote
from exactmtp.formats.draft import Draft
from exactmtp.formats.lp.sections import Section
from exactmtp.formats.lp.tokens import INFINITIES, KEYWORD, is_name, is_number, is_variable
from exactmtp.formats.numerals import Reading

END = " "  # follows the last token of a section


class Cursor(Draft):
    """A draft, and the place in the current section up to which it has been read."""

    def __init__(self, numbers: Reading, allows_integers: bool) -> None:
        super().__init__(numbers, allows_integers)
        self.tokens: list[str] = []
        self.lines: list[int] = []  # of each token
        self.at = 0  # the index of the next token
        self.switches: dict[str, int] = {}  # the columns that must be binary, each with the line that says so

    def enter(self, section: Section) -> None:
        last_line = max([section.first_line, *section.lines])
        self.line = section.first_line
        self.tokens = [*section.tokens, END, END]  # two, so that `peek(1)` is always safe
        self.lines = [*section.lines, last_line, last_line]
        self.at = 0

    def peek(self, ahead: int = 0) -> str:
        return self.tokens[self.at + ahead]

    def comes(self, *tokens: str, ahead: int = 0) -> bool:
        start = self.at + ahead
        return tuple(self.tokens[start : start + len(tokens)]) == tokens

    def expect(self, token: str) -> None:
        if self.peek() != token:
            raise self.unexpected(f"{quote(token)}")
        self.take()

    def take(self) -> str:
        token = self.tokens[self.at]
        self.line = self.lines[self.at]
        if token != END:
            self.at += 1
        if not self.at % STEPS_PER_TICK and self.at:
            tick()
        return token

    def unexpected(self, wanted: str) -> InputError:
        found = "the end of the section" if self.peek() == END else quote(self.peek())
        is_inside_line = self.lines[self.at] == self.line
        if is_inside_line and KEYWORD.match(f"{self.peek()} {self.peek(1)}"):
            found += "; a keyword must begin its line"
        return InputError(f"expected {wanted}, not {found}", line=self.lines[self.at])

    def label(self) -> str:
        """Take the `name:` that may open a row or the objective. Returns the name, or ""."""
        if self.peek(1) != ":" or not (is_name(self.peek()) or is_number(self.peek())):
            return ""
        if self.peek(2) == ":":  # the `S1::` of a set
            return ""
        name = self.take()
        self.take()  # the colon
        return name

    def sign(self) -> str:
        """Take any run of signs. Returns "-" if they make a minus, or else ""."""
        negative = False
        while self.peek() in ("+", "-"):
            negative ^= self.take() == "-"
        return "-" if negative else ""

    def variable(self, may_precede_colon: bool = False) -> str:
        """Take a column's name, and add the column if it is new."""
        if not is_variable(self.peek()) or (self.peek(1) == ":" and not may_precede_colon):
            raise self.unexpected("a variable")
        name = self.take()
        if name not in self.columns:
            self.add_column(name)
        return name

    def switch(self) -> int:
        """Take a column that must turn out to be binary."""
        name = self.variable()
        self.switches.setdefault(name, self.line)
        return self.columns[name]

    def number(self) -> str:
        """Take a number with its sign."""
        sign = self.sign()
        if not (is_number(self.peek()) or self.peek().lower() in INFINITIES):
            raise self.unexpected("a number")
        return sign + self.take()

    def side(self) -> Extended:
        return self.bound(self.number())

    def has_lone_number(self, ahead: int) -> bool:
        """Whether the token `ahead` is a number that ends its line, and so is not a coefficient."""
        k = self.at + ahead
        if self.tokens[k] in ("+", "-"):
            k += 1
        return is_number(self.tokens[k]) and (self.tokens[k + 1] == END or self.lines[k + 1] > self.lines[k])
