"""`sensitivity`: uniqueness, and ranges over the whole optimal set."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Any, Literal

from exactmtp.adapters.models import stated_problem
from exactmtp.adapters.unread import unread_result
from exactmtp.analysis.rounding import solve_within_rounding
from exactmtp.analysis.selection import selected
from exactmtp.analysis.sensitivity.deferred import DeferredRanges
from exactmtp.analysis.sensitivity.ends import End, OptimalSets, Witness
from exactmtp.analysis.sensitivity.held import Held, held_integers
from exactmtp.base import limits
from exactmtp.base.errors import InputError, LimitReached
from exactmtp.base.numbers import Extended, quote, to_fraction
from exactmtp.checker.bounds import Invalid
from exactmtp.model.certificate import Optimal
from exactmtp.model.integers import with_integers_held
from exactmtp.model.problem import Problem
from exactmtp.model.sense import with_sense
from exactmtp.reports.analyses import Effect, effect_of_shift, subject_of
from exactmtp.reports.layout import Report, Reported, as_html, as_text
from exactmtp.reports.ranges import Range, Source, ranges_report, with_held
from exactmtp.solvers.results.result import NearbyModel, Result

_SIGNS = {"low": -1, "high": 1}
_LINES_IN_REPR = 20  # of each table


@dataclass(repr=False)
class Sensitivity(Reported):
    """The answer of `sensitivity`: an optimum, whether it is unique, and exact ranges around it.

    Each range is a pair `(low, high)`. If the status is "undecided", whatever was not proved is left out or
    None. `print` gives the ranges as tables.

    Attributes:
        result: The optimum as a `Result`, with its certificate.
        reason: Why the status is "undecided".
        unique_x: Whether `x` is the only optimal solution.
        unique_y: Whether `y` is the only optimal dual solution.
        columns: Two ranges for each variable. `columns[name]["optimal"]` has its values over all optimal
            solutions. `columns[name]["cost"]` has the amounts that can be added to its objective
            coefficient while `x` stays optimal.
        rows: Two ranges for each constraint. `rows[name]["price"]` has its shadow prices over all optimal
            dual solutions. `rows[name]["side"]` has the amounts that can be added to its right-hand side
            while `y` stays optimal. Without a time limit, a "side" range is computed when it is first read.
        held: The values at which integer variables were fixed.
        held_at: Where those values came from: "solver", "given" or "optimum".
        nearby: The nearby model, if only that has an optimum. All other attributes are then about that model.

    Examples:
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
    held: dict[str, Fraction] = field(default_factory=dict)
    held_at: Source | None = None
    nearby: NearbyModel | None = None
    _sets: OptimalSets | None = None
    _has_sides: bool = True

    @property
    def status(self) -> Literal["optimal", "undecided"]:
        """Either "optimal", if everything that was asked for was proved, or "undecided"."""
        return "optimal" if self.reason is None else "undecided"

    @property
    def objective(self) -> Fraction | None:
        """The optimal objective value, if it was proved."""
        return self.result.objective

    @property
    def x(self) -> dict[str, Fraction] | None:
        """The optimal solution that the "cost" ranges refer to, by variable name."""
        return None if self._sets is None else self.result.x

    @property
    def y(self) -> dict[str, Fraction] | None:
        """The shadow prices that the "side" ranges refer to, by constraint name."""
        return None if self._sets is None else self.result.y

    @property
    def raising(self) -> dict[str, Effect]:
        """For each constraint, whether a higher right-hand side "loosens", "tightens" or "moves" it."""
        problem = self.result.problem
        rows = zip(problem.own_rows, problem.costs[problem.matrix.width :])
        return {name: effect_of_shift(cost) for name, cost in rows if name in self.rows}

    def witness(self, kind: str, name: str, end: str) -> Witness:
        """The certificates that prove one end of one range.

        They are computed on request, because those of all ranges together could fill gigabytes.

        Args:
            kind: The kind of range: "optimal", "cost", "price" or "side".
            name: The name of the variable or constraint.
            end: "low" or "high".

        Examples:
            >>> import exactmtp
            >>> report = sensitivity(exactmtp.from_dict({"columns": {"a": {"lower": 2, "cost": "3*x"}}}))
            >>> witness = report.witness("cost", "a", "low")
            >>> exactmtp.check(witness.problem, witness.certificate).valid
            True
        """
        if kind not in ("optimal", "cost", "price", "side"):
            raise InputError(f"the kind must be 'optimal', 'cost', 'price' or 'side', not {kind!r}")
        if end not in _SIGNS:
            raise InputError(f"the end must be 'low' or 'high', not {end!r}")
        if self._sets is None:
            raise InputError(f"no optimum was proved: {self.reason}")
        problem = self.result.problem
        is_row = kind in ("price", "side")
        names = problem.own_rows if is_row else problem.own_columns
        if name not in names:
            raise InputError(f"the model has no {'row' if is_row else 'column'} {quote(str(name))}")
        return self._sets.witness(_end(self._sets, kind, names.index(name), _SIGNS[end])[1])

    def report(self) -> Report:
        """The lines and tables that `print` shows."""
        return self._completed(None)

    def __repr__(self) -> str:
        return as_text(self._completed(_LINES_IN_REPR))

    def _repr_html_(self) -> str:
        return as_html(self._completed(_LINES_IN_REPR))

    def _completed(self, most: int | None) -> Report:
        complete_sides(self, most)
        return ranges_report(self, most, self._has_sides)


def sensitivity(
    problem: Any,
    claim: Any = None,
    *,
    columns: Iterable[str] | None = None,
    rows: Iterable[str] | None = None,
    sides: bool = True,
    time_limit: float | None = None,
    sense: str | None = None,
) -> Sensitivity:
    """Solve a model, and do exact objective ranging and right-hand side ranging.

    The answer also says whether the solution and the shadow prices are unique, and gives their ranges over
    all optima. No range depends on the choice of a basis.

    Args:
        problem: A `Problem`, or the model of a supported modelling tool. It must have no smooth costs.
        claim: A solver's answer, in any form that `certify` takes. It is used only to fix the integer
            variables. By default they are fixed at the values that a solved model holds, or else at an
            optimum that exactmtp finds.
        columns: The names of the variables to give ranges for. A name without its index selects the whole
            family. If neither `columns` nor `rows` is given, all variables and constraints get ranges.
        rows: The names of the constraints to give ranges for, in the same way.
        sides: Whether to do right-hand side ranging, which takes nearly all the time on a large model.
        time_limit: Seconds, including the time to read the model, after which the status is "undecided".
            The ranges that were proved until then are kept.
        sense: "min" or "max", to override the model's objective sense.

    Raises:
        InputError: The model has no optimum, or a name is unknown.

    Examples:
        >>> import exactmtp
        >>> column = {"lower": 0, "cost": "x"}
        >>> demand = {"coefficients": {"a": 1, "b": 1}, "lower": 4}
        >>> problem = exactmtp.from_dict({"columns": {"a": column, "b": column}, "rows": {"demand": demand}})
        >>> report = sensitivity(problem)
        >>> report.unique_x, report.columns["a"]["optimal"]
        (False, (Fraction(0, 1), Fraction(4, 1)))
    """
    with limits.time_limit(time_limit):
        try:
            stated, subject = stated_problem(problem)
        except LimitReached as limit:
            unread = unread_result(limit)
            return Sensitivity(unread, unread.reason)
        return _ranged(with_sense(stated, sense), subject, problem, claim, columns, rows, sides)


def _ranged(
    problem: Problem,
    subject: str | None,
    model: Any,
    claim: Any,
    columns: Iterable[str] | None,
    rows: Iterable[str] | None,
    sides: bool,
) -> Sensitivity:
    """`problem` and `subject` are what was read from the user's `model`."""
    if problem.has_smooth_costs:
        raise InputError("the model has smooth costs; exact ranges need piecewise linear or quadratic ones")
    if columns is None and rows is None:
        columns = [name for j, name in enumerate(problem.own_columns) if j not in problem.integers]
        rows = problem.own_rows
    column_places = _places(problem.own_columns, columns, "column")
    row_places = _places(problem.own_rows, rows, "row")
    report = Sensitivity(Result(problem, "undecided", None))
    try:
        held = held_integers(problem, model, claim) if problem.integers else None
        report = _solved(problem, held, subject)
        report._has_sides = sides
        if isinstance(report.result.certificate, Optimal):
            report._sets = sets = OptimalSets(report.result.problem, report.result.certificate)
            _fill(report, sets, column_places, row_places)
            if sides:
                _defer_sides(report, sets, row_places)
    except (LimitReached, Invalid) as failure:
        report.reason = _reason(failure)
    return report


def complete_sides(report: Sensitivity, most: int | None = None) -> None:
    """Compute the right-hand side ranges that are still deferred, for all rows or the first `most`."""
    for ranges in islice(report.rows.values(), most):
        if isinstance(ranges, DeferredRanges):
            ranges.complete()


def _reason(failure: LimitReached | Invalid) -> str:
    if isinstance(failure, Invalid):
        return f"the checker rejected exactmtp's own answer, a bug: {failure}"
    return str(failure)


def _places(known: Sequence[str], wanted: Iterable[str] | None, kind: str) -> dict[str, int]:
    if isinstance(wanted, str) or not isinstance(wanted, Iterable | None):
        raise InputError(f"the {kind}s must be a list of names, not a {type(wanted).__name__}")
    return {known[j]: j for j in selected(known, [] if wanted is None else wanted, kind)}


def _solved(problem: Problem, held: Held | None, subject: str | None) -> Sensitivity:
    """The report before any range is in it."""
    if held is not None:
        problem = with_integers_held(problem, held.values)
        subject = with_held(subject, held.source)
    result, nearby = solve_within_rounding(problem)
    if result.status not in ("optimal", "undecided"):
        raise InputError(f"{subject or 'the model'} is {result.status}, so it has no ranges")
    report = Sensitivity(replace(result, subject=subject_of(subject, nearby)), nearby=nearby)
    if result.status == "undecided":
        report.reason = result.reason or "no optimum was proved"
    if held is not None:
        report.held = {
            name: to_fraction(held.values[j])
            for j, name in enumerate(problem.own_columns)
            if j in held.values
        }
        report.held_at = held.source
    return report


def _fill(report: Sensitivity, sets: OptimalSets, columns: dict[str, int], rows: dict[str, int]) -> None:
    """The cheapest answers come first, as a limit may end the work at any time."""
    limits.tick("deciding uniqueness")
    report.unique_x = sets.has_unique_x()
    report.unique_y = sets.has_unique_y()
    stages = (
        ("ranges of optimal values", "optimal", columns, report.columns),
        ("ranges of shadow prices", "price", rows, report.rows),
        ("objective ranging", "cost", columns, report.columns),
    )
    for stage, kind, places, ranges in stages:
        for count, (name, j) in enumerate(places.items()):
            limits.tick(f"{stage}: {count:,} of {len(places):,}")
            ranges.setdefault(name, {})[kind] = _range(sets, kind, j)


def _defer_sides(report: Sensitivity, sets: OptimalSets, rows: dict[str, int]) -> None:
    """Right-hand side ranges wait until they are read, because each one needs a linear solve."""
    for count, (name, i) in enumerate(rows.items()):
        report.rows[name] = deferred = DeferredRanges(report.rows[name])
        deferred.rest = partial(_side, report, sets, i, f"{count:,} of {len(rows):,}")
    if limits.seconds_left() is not None:  # a limit has to cover all the work
        complete_sides(report)


def _side(report: Sensitivity, sets: OptimalSets, i: int, progress: str) -> dict[str, Range]:
    """After a failure, the report says why, and this range and those still to come are left out."""
    if report.reason is None:
        try:
            limits.tick(f"right-hand side ranging: {progress}")
            return {"side": _range(sets, "side", i)}
        except (LimitReached, Invalid) as failure:
            report.reason = _reason(failure)
    return {}


def _range(sets: OptimalSets, kind: str, j: int) -> Range:
    low, _ = _end(sets, kind, j, -1)
    high, _ = _end(sets, kind, j, 1)
    return to_fraction(low), to_fraction(high)


def _end(sets: OptimalSets, kind: str, j: int, sign: int) -> tuple[Extended, End]:
    """One end of a range, with its evidence. Dual values and costs change sign in a maximisation."""
    if kind in ("optimal", "side"):
        end = sets.value_end(j, sign) if kind == "optimal" else sets.side_end(j, sign)
        return end.value, end
    mirror = sets.problem.sign
    find = sets.price_end if kind == "price" else sets.cost_end
    end = find(j, mirror * sign)
    return end.value * mirror, end
