"""A linear or quadratic program while it is being read: the rules that MPS and LP files share."""

from __future__ import annotations

from itertools import count, repeat
from operator import itemgetter
from typing import Literal

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.limits import ticking
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, parse, quote
from exactmtp.base.options import either, option
from exactmtp.formats.numerals import INFINITE_BOUND, REMEMBERED, USUAL_INFINITY, Numerals, Reading
from exactmtp.formats.text import Warn
from exactmtp.functions.cost import Cost, linear_cost
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.model.constructs import Construct
from exactmtp.model.lowering import with_constructs
from exactmtp.model.problem import Problem

OBJECTIVE = -1  # the row index under which a column holds its objective coefficient

_FINITE_BITS = 66  # 2**66 < 1e20, and counting bits is quicker than comparing


def not_continuous(what: str) -> InputError:
    keeping = either("use `solve` or `certify`, which take them", "drop integers=False to keep them")
    relax = option("relax", "True")
    return InputError(f"the model has {what}; {keeping}, or give {relax} to take the relaxation")


class Draft:
    """Everything is in the file's own sense until `problem` is called."""

    def __init__(self, numbers: Reading, allows_integers: bool) -> None:
        self.numerals = Numerals(numbers)
        self.allows_integers = allows_integers
        self.line = 0  # where the reader is, for messages
        self.warnings: dict[str, int] = {}  # with the first line of each
        self.name = self.objective_name = ""
        self.sense: Literal["min", "max"] = "min"
        self.constant = ZERO
        self.columns: dict[str, int] = {}
        self.rows: dict[str, int] = {}
        self.entries: list[Sparse] = []
        self.row_sides: list[tuple[Extended, Extended]] = []
        self.lower: dict[int, Extended] = {}
        self.upper: dict[int, Extended] = {}
        self.quadratic: dict[tuple[int, int], fmpq] = {}
        self.integers: set[int] = set()
        self.constructs: list[Construct] = []
        self._bounds: dict[str, Extended] = {}
        self._negative_uppers: dict[int, tuple[str, int]] = {}

    def warn(self, cause: str) -> None:
        self.warnings.setdefault(cause, self.line)

    def add_column(self, name: str) -> Sparse:
        self.columns[name] = len(self.entries)
        self.entries.append({})
        return self.entries[-1]

    def column(self, name: str) -> int:
        if name not in self.columns:
            raise InputError(f"there is no column {quote(name)}")
        return self.columns[name]

    def make_integer(self, j: int) -> None:
        self.refuse_unless_allowed("integer variables")
        self.integers.add(j)

    def refuse_unless_allowed(self, what: str) -> None:
        if not self.allows_integers:
            raise not_continuous(what)

    def bound(self, token: str) -> Extended:
        """Read a variable bound or a right-hand side. From 1e20 up it is infinite."""
        number = self._bounds.get(token)
        if number is not None:
            return number
        number = self.numerals.rounded(parse(token))
        if isinstance(number, fmpq) and number.height_bits() > _FINITE_BITS and abs(number) >= INFINITE_BOUND:
            if abs(number) < USUAL_INFINITY:
                self.warn("bounds from 1e20 up are read as infinite")
            number = INF if number > 0 else NEG_INF
        if len(self._bounds) >= REMEMBERED:
            self._bounds.clear()
        self._bounds[token] = number
        return number

    def set_bounds(self, name: str, lower: Extended | None, upper: Extended | None) -> None:
        j = self.column(name)
        refuse_infinite_side(name, lower, upper)
        if lower is not None and self.lower.setdefault(j, lower) is not lower and self.lower[j] != lower:
            raise InputError(f"{quote(name)} is given a second, different lower bound; keep one")
        if upper is None:
            return
        if self.upper.setdefault(j, upper) is not upper and self.upper[j] != upper:
            raise InputError(f"{quote(name)} is given a second, different upper bound; keep one")
        if j not in self.lower and isinstance(upper, fmpq) and upper.p < 0:
            self._negative_uppers[j] = name, self.line

    def problem(self, warn: Warn) -> Problem:
        if self.constructs:
            self.refuse_unless_allowed(f"discrete constraints, such as {quote(self.constructs[0].name)}")
        for j, (name, line) in self._negative_uppers.items():
            if j not in self.lower:
                raise InputError(
                    f"{quote(name)} has a negative upper bound and no lower bound, which solvers take as 0 "
                    "or as -inf; state the lower bound",
                    line=line,
                )
        for cause, line in self.warnings.items():
            warn(cause, line)
        sign = 1 if self.sense == "min" else -1
        variables = range(len(self.entries))
        slopes = [column.pop(OBJECTIVE, ZERO) for column in self.entries]
        lowers = list(map(self.lower.get, variables, repeat(ZERO)))
        uppers = list(map(self.upper.get, variables, repeat(INF)))
        lowers += map(itemgetter(0), self.row_sides)
        uppers += map(itemgetter(1), self.row_sides)
        slopes += [ZERO] * len(self.row_sides)
        columns = [_without_zeros(column) for column in self.entries]
        base = Problem(
            list(self.columns),
            [name for name, i in self.rows.items() if i != OBJECTIVE],
            Matrix(len(self.row_sides), columns),
            _linear_costs(lowers, uppers, slopes, sign),
            self.constant * sign,
            self._quadratic_matrix(sign),
            self.sense,
            self.name,
            self.objective_name,
            frozenset(self.integers),
        )
        return with_constructs(base, self.constructs)

    def _quadratic_matrix(self, sign: int) -> Matrix | None:
        if not any(self.quadratic.values()):
            return None
        columns: list[Sparse] = [{} for _ in self.entries]
        for (i, j), entry in ticking(self.quadratic.items()):
            if entry:
                columns[i][j] = columns[j][i] = entry if sign > 0 else -entry
        return Matrix(len(columns), columns)


def _linear_costs(
    lowers: list[Extended], uppers: list[Extended], slopes: list[fmpq], sign: int
) -> list[Cost]:
    """Variables with the same numbers share one cost."""
    # Equal tokens mostly share an object, and hashing an fmpq is slow.
    keys = zip(map(id, lowers), map(id, uppers), map(id, slopes))
    first_with: dict[tuple[int, int, int], int] = {}
    firsts = list(map(first_with.setdefault, keys, count()))
    costs = {
        j: linear_cost(lowers[j], uppers[j], slopes[j] if sign > 0 else -slopes[j])
        for j in ticking(first_with.values())
    }
    return list(map(costs.__getitem__, firsts))


def _without_zeros(column: Sparse) -> Sparse:
    if all(column.values()):
        return column
    return {i: entry for i, entry in column.items() if entry}


def refuse_infinite_side(name: str, lower: Extended | None, upper: Extended | None) -> None:
    if lower is INF or upper is NEG_INF:
        side = "at least +inf" if lower is INF else "at most -inf"
        raise InputError(f"{quote(name)} would be {side}, as bounds from 1e20 up are infinite; rescale it")
