"""Reading the CPLEX LP format."""

from __future__ import annotations

import re

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.limits import STEPS_PER_TICK, tick
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, quote
from exactmtp.base.refusals import USE_A_PENALTY, unsupported
from exactmtp.formats.draft import OBJECTIVE, refuse_infinite_side
from exactmtp.formats.lp.construct_reader import (
    read_condition,
    read_function,
    read_graph,
    read_sos,
    starts_sos,
)
from exactmtp.formats.lp.cursor import END, Cursor
from exactmtp.formats.lp.sections import LISTS, sections
from exactmtp.formats.lp.tokens import INFINITIES, NUMBER_STARTS, is_name, is_number, is_variable
from exactmtp.formats.names import unused
from exactmtp.formats.numerals import Reading
from exactmtp.formats.text import Warn
from exactmtp.model.constructs import Condition, Implication, Union
from exactmtp.model.problem import Problem

_RELATIONS = {"<": "<", "<=": "<", "=<": "<", ">": ">", ">=": ">", "=>": ">", "=": "=", "==": "="}
_MIRRORED = {"<": ">", ">": "<", "=": "="}
_CONSTRUCT_READERS = {"sos": read_sos, "functions": read_function, "graphs": read_graph}


def looks_like_lp(text: str) -> bool:
    return re.match(r"(?i)(?:\s*+\\.*+)*+\s*+(?:min|max)(?:imi[sz]e|imum)?[\s:]", text) is not None


def read_lp(text: str, numbers: Reading, allows_integers: bool, warn: Warn) -> Problem:
    reader = _Reader(numbers, allows_integers)
    try:
        reader.read(text)
        return reader.problem(warn)
    except InputError as error:
        raise InputError(error.cause, line=error.line or reader.line) from None


class _Reader(Cursor):
    def __init__(self, numbers: Reading, allows_integers: bool) -> None:
        super().__init__(numbers, allows_integers)
        self.labels: dict[str, int] = {}  # the rows that have a name
        self.binaries: dict[str, int] = {}  # with the line that lists each
        self.semis: dict[str, int] = {}
        self.has_stray_name = False

    def read(self, text: str) -> None:
        preamble, *found = sections(text, self.warnings)
        if preamble.tokens or not found:
            cause = "an LP file begins with Minimize or Maximize, and no colon; lp_solve's format is not read"
            raise InputError(cause, line=min(preamble.lines, default=1))
        if found[-1].kind != "end":
            raise InputError(
                "there is no End line: the file is truncated", line=text.rstrip().count("\n") + 1
            )
        self.read_comments(text)
        for section in found:
            self.enter(section)
            if section.kind in ("min", "max"):
                self.sense = "min" if section.kind == "min" else "max"
                self.read_objective()
            while self.peek() != END:
                self.read_statement(section.kind)
        self.settle_kinds()
        names = {i: name for name, i in self.labels.items()}
        self.rows = {names.get(i) or unused(f"c{i + 1}", self.labels): i for i in range(len(self.row_sides))}

    def settle_kinds(self) -> None:
        """Apply the lists of binary and semi-continuous columns, now that all bounds are known."""
        for name, line in self.binaries.items():
            self.line = line
            j = self.columns[name]
            lower, upper = self.lower.get(j, ZERO), self.upper.get(j, ONE)
            if lower <= -1 or upper >= 2:
                self.warn(
                    "a binary variable has wider bounds, which are cut to [0, 1] as Gurobi, SCIP and CBC do; "
                    "HiGHS and GLPK keep them, so list it under Generals if that is meant"
                )
            self.lower[j], self.upper[j] = max(lower, ZERO), min(upper, ONE)
        for name, line in self.semis.items():
            self.line = line
            if self.upper.get(self.columns[name], INF) < ZERO:
                self.warn(
                    "a negative semi-continuous variable may also be 0, as in Gurobi; in SCIP it may not"
                )
            self.make_semi_continuous(name)
        for name, line in self.switches.items():
            j = self.columns[name]
            if j not in self.integers or self.lower.get(j, ZERO) <= -1 or self.upper.get(j, INF) >= 2:
                raise InputError(f"{quote(name)} must be binary here; list it under Binaries", line=line)

    def make_semi_continuous(self, name: str) -> None:
        """Let the column be 0 as well as between its bounds."""
        j = self.columns[name]
        lower, upper = self.lower.get(j, ZERO), self.upper.get(j, INF)
        if j not in self.lower or lower <= ZERO <= upper:
            return
        if lower > upper:
            self.lower[j] = self.upper[j] = ZERO
            return
        self.lower[j], self.upper[j] = min(lower, ZERO), max(upper, ZERO)
        self.constructs.append(Union(name, {j: ONE}, [(ZERO, ZERO), (lower, upper)]))

    def read_comments(self, text: str) -> None:
        if title := re.search(r"(?m)\\(?<![^\n]\\)(?: ?Problem name:(.*)|\* Problem:(.*)\*\\$)", text):
            self.name = (title[1] or title[2] or "").strip()
        at = text.find("\\* constant term = ")
        if at >= 0:
            self.line = text.count("\n", 0, at) + 1
            self.warn("the constant in this comment is not part of the objective")
        if dropped := re.search(r"\n\\ +\[\w+\] <(.*?)>:", text):
            self.line = text.count("\n", 0, dropped.end()) + 1
            self.warn(
                f"SCIP wrote the constraint {quote(dropped[1])} only as a comment, so this model lacks it; "
                "use the file or the model that SCIP was given"
            )

    def coefficient(self, sign: str) -> fmpq:
        return self.numerals[sign + (self.take() if is_number(self.peek()) else "1")]

    def read_sum(self, i: int) -> fmpq:
        """Add terms to row i, up to a token that cannot continue them. Returns the sum of the constants."""
        constant = ZERO
        more = self.peek() != END and self.peek() not in _RELATIONS
        while more:
            if self.skim_terms(i):
                more = self.peek() in ("+", "-")
                continue
            sign = self.sign()
            if self.peek() == "[":
                if i != OBJECTIVE:
                    raise unsupported("a quadratic constraint", USE_A_PENALTY, line=self.lines[self.at])
                self.read_bracket(sign)
            elif is_number(self.peek()) and not is_name(self.peek(1)):
                constant += self.coefficient(sign)
            else:
                entry = self.coefficient(sign)
                j = self.columns[self.variable()]
                column = self.entries[j]
                column[i] = column[i] + entry if i in column else entry
            more = self.peek() in ("+", "-")
        return constant

    def skim_terms(self, i: int) -> bool:
        """Add terms of the usual shape, such as `- 2.5 x`, in one tight loop. Returns whether there was one.

        Any other term is left to `read_sum`, which has all the rules and their messages.
        """
        tokens = self.tokens
        columns = self.columns
        numerals = self.numerals
        start = at = self.at
        while at < start + STEPS_PER_TICK:
            is_signed = tokens[at] in ("+", "-")
            if at > start and not is_signed:
                break
            number_at = at + is_signed
            has_number = tokens[number_at][0] in NUMBER_STARTS
            name_at = number_at + has_number
            name = tokens[name_at]
            j = columns.get(name)
            if (j is None and not is_variable(name)) or tokens[name_at + 1] == ":":
                break
            number = tokens[number_at] if has_number else "1"
            self.line = self.lines[number_at]  # for the error message, in case it is not a number
            entry = numerals["-" + number if tokens[at] == "-" else number]
            column = self.add_column(name) if j is None else self.entries[j]
            column[i] = column[i] + entry if i in column else entry
            at = name_at + 1
        if at == start:
            return False
        self.at = at
        self.line = self.lines[at - 1]
        if at // STEPS_PER_TICK > start // STEPS_PER_TICK:
            tick()
        return True

    def read_bracket(self, outer_sign: str) -> None:
        """Add the objective's `[ 2 x^2 + x * y ] / 2` to Q. The `/ 2` may be left out."""
        self.take()
        products: list[tuple[int, int, fmpq]] = []
        while self.peek() != "]":
            if products and self.peek() not in ("+", "-"):
                raise self.unexpected("+, - or ]")
            entry = self.coefficient("-" if self.sign() != outer_sign else "")
            i = j = self.columns[self.variable()]
            if self.peek() != "*" and (self.peek(), self.peek(1)) != ("^", "2"):
                raise self.unexpected("^2, or * and a variable")
            if self.take() == "*":
                j = self.columns[self.variable()]
            else:
                self.take()
            products.append((min(i, j), max(i, j), entry if i == j else entry / 2))
        self.take()
        halved = (self.peek(), self.peek(1)) == ("/", "2")
        if halved:
            self.at += 2
        for i, j, entry in products:
            self.quadratic[i, j] = self.quadratic.get((i, j), ZERO) + (entry if halved else 2 * entry)

    def read_objective(self) -> None:
        self.objective_name = self.label()
        self.constant = self.read_sum(OBJECTIVE)
        if self.peek() != END:
            raise self.unexpected("+, - or Subject To")

    def read_statement(self, section: str) -> None:
        if section == "rows":
            self.read_row()
        elif section == "bounds":
            self.read_bound()
        elif section in LISTS:
            self.read_listed(section)
        elif section in _CONSTRUCT_READERS:
            self.constructs.append(_CONSTRUCT_READERS[section](self, self.label()))
        elif section == "end":
            raise self.unexpected("nothing after End")
        else:
            found = "a section of lazy constraints, user cuts or piecewise-linear costs"
            instead = "move its rows under Subject To, and state a cost as y = PWL ( x )"
            raise unsupported(found, instead, line=self.lines[self.at])

    def read_listed(self, section: str) -> None:
        known = len(self.columns)
        name = self.variable()
        if len(self.columns) > known and not self.has_stray_name:
            self.has_stray_name = True
            self.warn(
                f"{quote(name)} is in no row, bound or cost; such names are added as variables, "
                "though SCIP refuses them, so check the spelling"
            )
        if section == "semis":
            self.semis[name] = self.line
            return
        self.make_integer(self.columns[name])
        if section == "binaries":
            self.binaries[name] = self.line

    def left_side(self) -> dict[str, Extended]:
        """The `2 <=` that may open a row or a bound, as {">": 2}."""
        signs = 1 if self.peek() in ("+", "-") else 0
        token = self.peek(signs)
        if not (is_number(token) or token.lower() in INFINITIES) or self.peek(signs + 1) not in _RELATIONS:
            return {}
        side = self.side()
        return {_MIRRORED[_RELATIONS[self.take()]]: side}

    def both_sides(self, sides: dict[str, Extended]) -> tuple[Extended | None, Extended | None]:
        """Read the right-hand side, if there is one, and return the lower and upper bound."""
        if self.peek() in _RELATIONS:
            relation = _RELATIONS[self.take()]
            if sides and {relation, *sides} != {"<", ">"}:
                raise InputError("two relations must both be <= or both be >=")
            sides[relation] = self.side()
        elif not sides:
            raise self.unexpected("+, -, <=, >= or =")
        return sides.get(">", sides.get("=")), sides.get("<", sides.get("="))

    def read_row(self) -> None:
        name = self.label()
        if starts_sos(self):
            self.constructs.append(read_sos(self, name))
        elif condition := read_condition(self):
            self.read_indicator(name or f"indicator{len(self.constructs) + 1}", condition)
        else:
            i = len(self.row_sides)
            if name and self.labels.setdefault(name, i) != i:
                raise InputError(f"the row {quote(name)} is declared twice")
            self.row_sides.append(self.read_relation(name or f"c{i + 1}", i))

    def read_indicator(self, name: str, condition: Condition) -> None:
        """Read what follows the arrow as the next row, and then take its terms out of the matrix."""
        i, start = len(self.row_sides), self.at
        sides = self.read_relation(name, i)
        named = [self.columns[token] for token in self.tokens[start : self.at] if token in self.columns]
        terms = {j: self.entries[j].pop(i) for j in dict.fromkeys(named)}
        self.constructs.append(Implication(name, [condition], terms, *sides))

    def read_relation(self, name: str, i: int) -> tuple[Extended, Extended]:
        """Add terms to row i, and return its lower and upper bound."""
        is_empty = self.peek() == "0" and self.peek(1) in _RELATIONS and self.has_lone_number(2)
        left = {} if is_empty else self.left_side()
        if self.read_sum(i):
            raise InputError(
                "solvers drop or refuse a constant among a row's terms; move it to the right-hand side"
            )
        lower, upper = self.both_sides(left)
        refuse_infinite_side(name, lower, upper)
        if self.peek() != END and self.lines[self.at] == self.line and self.peek(1) != ":":
            if self.comes("-", ">"):
                raise InputError("an indicator constraint begins with `variable = 0 ->` or `variable = 1 ->`")
            raise self.unexpected("the row to end with its right-hand side, which is one number")
        return NEG_INF if lower is None else lower, INF if upper is None else upper

    def read_bound(self) -> None:
        left = self.left_side()
        name = self.variable()
        if not left and self.peek().lower() == "free":
            self.take()
            keeps_upper = self.upper.get(self.columns[name], INF) is not INF
            if keeps_upper:
                self.warn(
                    "`free` after an upper bound removes only the lower bound, as python-mip means it and "
                    "Gurobi, SCIP and CBC read it; HiGHS and GLPK drop the bound, "
                    "so write `-inf <= x <= bound`"
                )
            self.set_bounds(name, NEG_INF, None if keeps_upper else INF)
        else:
            self.set_bounds(name, *self.both_sides(left))
