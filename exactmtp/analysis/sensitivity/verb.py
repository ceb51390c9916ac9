"""`sensitivity`: uniqueness, and ranges over the whole optimal set."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, TypeAlias

from exactmtp.analysis.sensitivity.ends import End, OptimalSets, Witness
from exactmtp.base import limits
from exactmtp.base.errors import InputError, LimitReached
from exactmtp.base.numbers import Extended, Infinity, approximate, extended, printable, quote, to_fraction
from exactmtp.checker.bounds import Invalid
from exactmtp.model.certificate import Optimal
from exactmtp.model.problem import Problem, require_continuous
from exactmtp.solvers.result import Result
from exactmtp.solvers.solve import solve

Range: TypeAlias = tuple[Fraction | Infinity, Fraction | Infinity]

_SIGNS = {"low": -1, "high": 1}
_DIGITS = 8  # in a table, whose line then fits a terminal
_LINES_IN_REPR = 20  # of each table
_UNIQUENESS = {True: "unique", False: "not unique", None: "not known to be unique"}


@dataclass(repr=False)
class Sensitivity:
    """The ranges `(low, high)` around one optimum, in the user's sense.

    `columns[name]` has the keys "optimal" and "cost", and `rows[name]` has "price". If `status` is
    "undecided", `reason` says why, and whatever was not proved is left out or None.

    >>> import exactmtp
    >>> report = sensitivity(exactmtp.from_dict({"columns": {"a": {"lower": 2, "cost": "3*x"}}}))
    >>> report.unique_x, report.columns["a"]["cost"]
    (True, (Fraction(-3, 1), inf))
    """

    result: Result
    reason: str | None = None
    unique_x: bool | None = None
    unique_y: bool | None = None
    columns: dict[str, dict[str, Range]] = field(default_factory=dict)
    rows: dict[str, dict[str, Range]] = field(default_factory=dict)
    _sets: OptimalSets | None = None

    @property
    def status(self) -> Literal["optimal", "undecided"]:
        """Whether all that was asked for was proved."""
        return "optimal" if self.reason is None else "undecided"

    @property
    def objective(self) -> Fraction | None:
        """The optimum, if one was proved."""
        return self.result.objective

    @property
    def x(self) -> dict[str, Fraction] | None:
        """The reported point, which the ranges of costs keep optimal."""
        return None if self._sets is None else self.result.x

    @property
    def y(self) -> dict[str, Fraction] | None:
        """The reported shadow prices, by row."""
        return None if self._sets is None else self.result.y

    def witness(self, kind: str, name: str, end: str) -> Witness:
        """The certificates for the "low" or "high" `end` of a range of the column or row called `name`.

        The `kind` of range is "optimal", "cost" or "price".

        They are worked out again when asked for, as all of them together may fill gigabytes.

        >>> import exactmtp
        >>> report = sensitivity(exactmtp.from_dict({"columns": {"a": {"lower": 2, "cost": "3*x"}}}))
        >>> witness = report.witness("cost", "a", "low")
        >>> exactmtp.check(witness.problem, witness.certificate).valid
        True
        """
        if kind not in ("optimal", "cost", "price"):
            raise InputError(f"the kind must be 'optimal', 'cost' or 'price', not {kind!r}")
        if end not in _SIGNS:
            raise InputError(f"the end must be 'low' or 'high', not {end!r}")
        if self._sets is None:
            raise InputError(f"no optimum was proved: {self.reason}")
        problem = self.result.problem
        if kind == "price":
            places = _places(problem.own_rows, [name], "row")
        else:
            places = _places(problem.own_columns, [name], "column")
        return self._sets.witness(_end(self._sets, kind, places[name], _SIGNS[end])[1])

    def _lines(self, most: int | None) -> Iterator[str]:
        if self.reason is not None:
            yield f"undecided: {self.reason}"
        if self.x is None or self.y is None:
            return
        uniqueness = f"x is {_UNIQUENESS[self.unique_x]}; y is {_UNIQUENESS[self.unique_y]}"
        yield f"optimum {approximate(extended(self.objective))}; {uniqueness}"
        headings = ["column", "value", "over all optima", "cost may change by"]
        yield from _table(headings, self.x, self.columns, ["optimal", "cost"], most)
        yield from _table(["row", "price", "over all optima"], self.y, self.rows, ["price"], most)

    def __str__(self) -> str:
        return "\n".join(self._lines(None))

    def __repr__(self) -> str:
        return "\n".join(self._lines(_LINES_IN_REPR))


def sensitivity(
    problem: Problem,
    *,
    columns: Iterable[str] | None = None,
    rows: Iterable[str] | None = None,
    time_limit: float | None = None,
    sense: str | None = None,
) -> Sensitivity:
    """Solve `problem`, say whether x and y are unique, and give exact ranges that belong to no one basis.

    A column has its range over all optimal points, and the changes of its linear cost that keep the
    reported point optimal. A row has its range of shadow prices over all optimal duals. If `columns`
    or `rows` is given, only the ranges of those named are worked out. After `time_limit` seconds the status
    is "undecided", with the ranges proved so far. `sense`, "min" or "max", overrides that of `problem`.

    >>> import exactmtp
    >>> column = {"lower": 0, "cost": "x"}
    >>> demand = {"coefficients": {"a": 1, "b": 1}, "lower": 4}
    >>> problem = exactmtp.from_dict({"columns": {"a": column, "b": column}, "rows": {"demand": demand}})
    >>> report = sensitivity(problem)
    >>> report.unique_x, report.columns["a"]["optimal"]
    (False, (Fraction(0, 1), Fraction(4, 1)))
    """
    require_continuous(problem)
    if problem.has_smooth_costs:
        raise InputError("the model has smooth costs; exact ranges need piecewise linear or quadratic ones")
    if columns is None and rows is None:
        columns, rows = problem.own_columns, problem.own_rows
    column_places = _places(problem.own_columns, columns, "column")
    row_places = _places(problem.own_rows, rows, "row")
    with limits.time_limit(time_limit):
        result = solve(problem, sense=sense)
        if not isinstance(result.certificate, Optimal):
            return _without_optimum(result)
        report = Sensitivity(result)
        try:
            report._sets = sets = OptimalSets(result.problem, result.certificate)
            _fill(report, sets, column_places, row_places)
        except LimitReached as limit:
            report.reason = str(limit)
        except Invalid as failure:
            report.reason = f"the checker rejected exactmtp's own answer, a bug: {failure}"
    return report


def _places(known: Sequence[str], wanted: Iterable[str] | None, kind: str) -> dict[str, int]:
    if isinstance(wanted, str) or not isinstance(wanted, Iterable | None):
        raise InputError(f"the {kind}s must be a list of names, not a {type(wanted).__name__}")
    index = {name: j for j, name in enumerate(known)}
    places = {}
    for name in [] if wanted is None else wanted:
        if not isinstance(name, str) or name not in index:
            raise InputError(f"the model has no {kind} {quote(str(name))}")
        places[name] = index[name]
    return places


def _without_optimum(result: Result) -> Sensitivity:
    if result.status == "undecided":
        return Sensitivity(result, result.reason or "no optimum was proved")
    cause = f"the model as written is {result.status}, so it has no ranges"
    if result.nearby is not None:
        change = approximate(result.nearby.certificate.change, 2)
        cause += f"; it has an optimum only within rounding, after a change of {change} that `solve` lists"
    raise InputError(cause)


def _fill(report: Sensitivity, sets: OptimalSets, columns: dict[str, int], rows: dict[str, int]) -> None:
    """The cheapest answers come first, as a limit may end the work at any time."""
    limits.tick("settling uniqueness")
    report.unique_x = sets.has_unique_x()
    report.unique_y = sets.has_unique_y()
    stages = (
        ("optimal", columns, report.columns),
        ("price", rows, report.rows),
        ("cost", columns, report.columns),
    )
    for kind, places, ranges in stages:
        for count, (name, j) in enumerate(places.items()):
            limits.tick(f"ranges of the kind `{kind}`: {count:,} of {len(places):,}")
            low, _ = _end(sets, kind, j, -1)
            high, _ = _end(sets, kind, j, 1)
            ranges.setdefault(name, {})[kind] = to_fraction(low), to_fraction(high)


def _end(sets: OptimalSets, kind: str, j: int, sign: int) -> tuple[Extended, End]:
    """One end in the user's sense, with its evidence. A maximisation mirrors prices and costs."""
    if kind == "optimal":
        end = sets.value_end(j, sign)
        return end.value, end
    mirror = sets.problem.sign
    find = sets.price_end if kind == "price" else sets.cost_end
    end = find(j, mirror * sign)
    return end.value * mirror, end


def _table(
    headings: list[str],
    values: dict[str, Fraction],
    ranges: dict[str, dict[str, Range]],
    kinds: list[str],
    most: int | None,
) -> Iterator[str]:
    if not ranges:
        return
    lines = [headings]
    for name in list(ranges)[:most]:
        value = approximate(extended(values[name]), _DIGITS)
        lines.append([printable(name), value, *(_range_text(ranges[name].get(kind)) for kind in kinds)])
    widths = [max(map(len, cells)) for cells in zip(*lines)]
    for line in lines:
        yield "  " + "  ".join(map(str.ljust, line, widths)).rstrip()
    if most is not None and len(ranges) > most:
        yield f"  ... and {len(ranges) - most:,} more, which print() shows"


def _range_text(ends: Range | None) -> str:
    """A single point is one number, so that ends which only round to the same digits stand out."""
    if ends is None:
        return "undecided"
    low, high = (approximate(extended(end), _DIGITS) for end in ends)
    return low if ends[0] == ends[1] else f"[{low}, {high}]"
