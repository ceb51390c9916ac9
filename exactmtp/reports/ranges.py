"""The report of `sensitivity`."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from itertools import islice
from typing import Literal, Protocol, TypeAlias

from exactmtp.base.numbers import Infinity, printable
from exactmtp.reports.analyses import Effect, figure, rounding_line
from exactmtp.reports.layout import Report, Table, counted, decimal
from exactmtp.reports.subjects import Proved, ProvedNearby

Range: TypeAlias = tuple[Fraction | Infinity, Fraction | Infinity]
Source: TypeAlias = Literal["solver", "given", "optimum"]  # of the values at which integers are held

_SOURCES = {"solver": "the solver's values", "given": "the given values", "optimum": "our own optimum"}
_UNIQUENESS = {True: "unique", False: "not unique", None: "not known to be unique"}


class Ranged(Protocol):
    reason: str | None
    unique_x: bool | None
    unique_y: bool | None
    columns: dict[str, dict[str, Range]]
    rows: dict[str, dict[str, Range]]
    held: dict[str, Fraction]

    @property
    def result(self) -> Proved: ...
    @property
    def nearby(self) -> ProvedNearby | None: ...
    @property
    def x(self) -> dict[str, Fraction] | None: ...
    @property
    def y(self) -> dict[str, Fraction] | None: ...
    @property
    def raising(self) -> Mapping[str, Effect]: ...


def with_held(subject: str | None, source: Source) -> str:
    return f"{subject or 'the model'} with its integers held at {_SOURCES[source]}"


def ranges_report(ranged: Ranged, most: int | None, has_sides: bool) -> Report:
    """Each table has at most `most` lines."""
    result, x, y = ranged.result, ranged.x, ranged.y
    if ranged.reason is not None:
        yield f"undecided: {ranged.reason}"
    if x is None or y is None:
        return
    subject = f", for {result.subject}" if result.subject else ""
    uniqueness = f"x is {_UNIQUENESS[ranged.unique_x]}; y is {_UNIQUENESS[ranged.unique_y]}"
    yield f"optimum {decimal(result.upper)}{subject}; {uniqueness}"
    if ranged.held:
        held = counted(len(ranged.held), "integer column")
        yield f"all that follows keeps {held} fixed; after a change, other integer values may be better"
    helpers = ranged.result.problem.helpers
    if helpers is not None and helpers.owners:
        yield "each discrete constraint is kept in its present case; after a change, another may be better"
    if ranged.nearby is not None:
        yield rounding_line(ranged.nearby)
        yield "where optima tie, uniqueness and ranges may depend on how the rounding was undone"
    if ranged.columns:
        lines = [
            (printable(name), figure(x[name]), _text(ranges.get("optimal")), _text(ranges.get("cost")))
            for name, ranges in islice(ranged.columns.items(), most)
        ]
        header = "name", "value", "over all optima", "objective coefficient may change by"
        yield Table("columns", lines, len(ranged.columns) - len(lines), header)
    if ranged.rows:
        effects = ranged.raising
        prices = [
            (
                printable(name),
                figure(y[name]),
                _text(ranges.get("price")),
                *([_text(ranges.get("side"))] if has_sides else []),
                f"{effects[name]} it",
            )
            for name, ranges in islice(ranged.rows.items(), most)
        ]
        side_heading = ["RHS may change by"] if has_sides else []
        headings = "name", "shadow price", "over all optima", *side_heading, "a higher RHS"
        title = "rows (a shadow price is the change of the optimum per unit of the right-hand side, RHS)"
        yield Table(title, prices, len(ranged.rows) - len(prices), headings)


def _text(ends: Range | None) -> str:
    """A single point is one number, so that ends which only round to the same digits stand out."""
    if ends is None:
        return "undecided"
    low, high = map(figure, ends)
    return low if ends[0] == ends[1] else f"[{low}, {high}]"
