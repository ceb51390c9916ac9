"""One solution file while it is being read: its lines, and what they have said so far."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Literal, TypeAlias, TypeVar

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.limits import STEPS_PER_TICK, tick
from exactmtp.base.numbers import INF, NEG_INF, quote
from exactmtp.formats.numerals import Numerals, Reading
from exactmtp.formats.text import Path, extension, warner
from exactmtp.functions.cost import Cost
from exactmtp.model.claim import Place, Status
from exactmtp.model.problem import Problem

T = TypeVar("T")
VectorName: TypeAlias = Literal["x", "y", "reduced_costs", "ray"]

COUNT = "[0-9]{1,12}"  # an index or a size, as a regular expression
_NUMERAL = re.compile(r"[-+]?\.?[0-9][0-9.]*+(?:[eEdD][-+]?[0-9]++)?(?:/[0-9.]++)?")
_GUROBI_SLACK = "MPS_Rg"  # before a ranged row's name: the column that Gurobi adds when it reads one


class Axis:
    """The model's columns or its rows."""

    def __init__(self, kind: Literal["column", "row"], names: Sequence[str], costs: Sequence[Cost]) -> None:
        self.kind, self.names, self.costs = kind, names, dict(zip(names, costs))
        self.places: dict[str, Place] = {}

    @cached_property
    def kept(self) -> Sequence[str]:
        """What most solvers keep of these: they drop free rows."""
        if self.kind == "column":
            return self.names
        return [
            name for name, cost in self.costs.items() if cost.lower is not NEG_INF or cost.upper is not INF
        ]

    @cached_property
    def ranged(self) -> set[str]:
        """Those with two finite sides that differ."""
        return {
            name
            for name, cost in self.costs.items()
            if cost.lower is not NEG_INF and cost.upper is not INF and cost.lower != cost.upper
        }

    @cached_property
    def aliases(self) -> dict[str, set[str]]:
        """Solvers drop spaces or make them underscores, and have their own names for unnamed rows."""
        aliases: dict[str, set[str]] = {}
        for i, name in enumerate(self.names):
            spellings = [name.replace(" ", ""), name.replace(" ", "_")] if " " in name else []
            if self.kind == "row" and name.rstrip("_") == f"c{i + 1}":
                spellings = [f"HiGHS_R{i}", f"r{i}", f"cons{i}", f"C{i + 1}"]
            for spelling in spellings:
                aliases.setdefault(spelling, set()).add(name)
        return aliases

    def __contains__(self, printed: str) -> bool:
        return printed in self.costs or printed in self.aliases

    def find(self, printed: str) -> str:
        if printed in self.costs:
            return printed
        if printed not in self.aliases:
            raise InputError(f"the model has no {self.kind} {quote(printed)}")
        name, *others = sorted(self.aliases[printed])
        if others:
            raise InputError(f"{quote(printed)} may mean the {self.kind} {quote(name)} or {quote(others[0])}")
        return name

    def in_order(self, count: int) -> Sequence[str]:
        """The names in a file that lists `count` of these."""
        for names in (self.names, self.kept):
            if len(names) == count:
                return names
        raise InputError(f"the file has {count} {self.kind}s, but the model has {len(self.kept)}")

    def place(self, name: str, place: Place) -> None:
        if name in self.places:
            raise InputError(f"the basis lists the {self.kind} {quote(name)} twice")
        self.places[name] = place

    def finite_places(self) -> dict[str, Place]:
        """A side that is infinite stands for the other: QSopt_ex calls every tight row's side the lower."""
        places = dict(self.places)
        for name, place in self.places.items():
            if place == "lower" and self.costs[name].lower is NEG_INF:
                places[name] = "nonbasic"
            if place == "upper" and self.costs[name].upper is INF:
                places[name] = "nonbasic"
        return places


class Sheet:
    """Iterating takes the lines that are left. Blank ones are skipped, and the others stripped."""

    def __init__(self, problem: Problem, text: str, numbers: Reading, path: Path) -> None:
        n = len(problem.column_names)
        self.problem, self.numerals, self.warn = problem, Numerals(numbers), warner(path)
        self.extension = extension(path)
        self.columns = Axis("column", problem.column_names, problem.costs[:n])
        self.rows = Axis("row", problem.row_names, problem.costs[n:])
        self._lines = list(map(str.strip, text.split("\n")))
        self._taken = 0  # how many of the lines are behind us
        self._next_tick = STEPS_PER_TICK
        self.text = text
        self.line = 1
        self.status: Status | None = None
        self.objective: fmpq | None = None
        self.vectors: dict[VectorName, dict[str, fmpq]] = {}
        self.has_basis = False
        self._has_dropped_column = False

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
        self._taken, self.line = len(self._lines), 0

    def skim(self, axis: Axis, into: dict[str, T], meanings: Mapping[str, T] | None, left: int) -> int:
        """Take lines of the usual shape in one tight loop, and return how many there were.

        Such a line is a name in `axis` that `into` lacks, and a word; its meaning, if wanted, goes into
        `into`. Any other line is left to the caller, who has all the rules and their messages, and so is
        the last of the `left` lines that it still expects.
        """
        start, lines, names = self._taken, self._lines, axis.names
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
        if match := self.accept(pattern):
            return match
        raise unexpected(wanted, self.take())

    def axis(self, vector: VectorName) -> Axis:
        return self.rows if vector == "y" else self.columns

    def begin(self, vector: VectorName) -> None:
        """The file gives this vector, even if it lists no entry."""
        self.vectors.setdefault(vector, {})

    def put(self, vector: VectorName, printed: str, token: str) -> None:
        if vector != "y" and printed not in self.columns and self._is_outside_model(vector, printed, token):
            self.begin(vector)
            return
        name, values = self.axis(vector).find(printed), self.vectors.setdefault(vector, {})
        if name in values:
            raise InputError(f"{quote(name)} is listed twice")
        values[name] = self.numerals[token]

    def _is_outside_model(self, vector: VectorName, printed: str, token: str) -> bool:
        """Whether this is a column that only the solver had, and that says nothing about the model."""
        if printed.startswith(_GUROBI_SLACK) and printed.removeprefix(_GUROBI_SLACK) in self.rows.ranged:
            return True
        if vector == "x" and printed in self.rows:
            raise InputError(f"{quote(printed)} is a row; list only the values of columns")
        if not is_numeral(token) or self.numerals[token]:
            return False
        if not self._has_dropped_column:
            self.warn(
                f"the model has no column {quote(printed)}; its zero and any others like it are ignored, "
                "since exports drop unused columns",
                self.line or None,
            )
        self._has_dropped_column = True
        return True

    def missing_columns(self) -> list[str]:
        """Those that x leaves out, if there is an x."""
        if "x" not in self.vectors:
            return []
        return [name for name in self.problem.own_columns if name not in self.vectors["x"]]

    def fill_fixed_columns(self) -> None:
        """An export may add a fixed column that the solver never had, as Gurobi does for the constant."""
        filled = []
        for name in self.missing_columns():
            cost = self.columns.costs[name]
            if isinstance(cost.lower, fmpq) and cost.lower == cost.upper:
                self.vectors["x"][name] = cost.lower
                self.vectors.pop("reduced_costs", None)  # this column's is missing too, and need not be 0
                if cost.lower:
                    filled.append(name)
        if filled:
            more = f" and {len(filled) - 1:,} more" if filled[1:] else ""
            self.warn(
                f"fixed columns that are left out take their fixed values: {quote(filled[0])}{more}", None
            )

    def require_every_column(self) -> None:
        """For files that list zeros too."""
        missing = self.missing_columns()
        if not missing:
            return
        cause = "it may be truncated, or belong to another model"
        if missing[0].startswith("Rg"):
            cause = "an LP export adds such a column for a ranged row, so export the model as MPS"
        raise InputError(f"the file has no value for the column {quote(missing[0])}; {cause}")

    def conclude(self, status: Status, is_feasible: bool = False) -> None:
        """Set the status. Values that stand beside a lack of optimum are only where the solver stopped."""
        self.status = status
        if status not in ("optimal", "unknown"):
            keeps_x = status == "unbounded" and is_feasible and "x" in self.vectors
            self.vectors, self.objective = {"x": self.vectors["x"]} if keeps_x else {}, None

    def warn_of_six_digits(self, cure: str) -> None:
        if self.status == "optimal":
            self.warn(f"this report has only 6 digits, which may be too few for the tolerance; {cure}", None)


def is_numeral(token: str) -> bool:
    return _NUMERAL.fullmatch(token) is not None


def unexpected(wanted: str, line: str) -> InputError:
    return InputError(f"expected {wanted}, not {quote(line)}")


def name_and_value(line: str) -> tuple[str, str]:
    fields = line.rsplit(None, 1)
    if len(fields) != 2:
        raise unexpected("a name and a value", line)
    return fields[0], fields[1]


def status_of(words: str) -> Status:
    """What a solver's own words for its status claim. All other words mean that it gave up."""
    return _STATUSES.get(" ".join(words.lower().split()), "unknown")


_STATUSES: dict[str, Status] = {
    "optimal": "optimal",
    "optimal solution found": "optimal",
    "integer optimal": "optimal",
    "infeasible": "infeasible",
    "primal infeasible": "infeasible",
    "infeasible (final)": "infeasible",
    "unbounded": "unbounded",
    "dual infeasible": "infeasible_or_unbounded",
    "infeasible or unbounded": "infeasible_or_unbounded",
    "primal infeasible or unbounded": "infeasible_or_unbounded",
}
