"""The report of `parametric`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol

from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import printable, to_fraction
from exactmtp.model.naming import family_of
from exactmtp.reports.analyses import Effect, figure, rounding_line
from exactmtp.reports.layout import Report, Table, counted
from exactmtp.reports.subjects import ProvedNearby

_MOST_NAMED = 4  # columns, or families of rows, in one line


class Setting(NamedTuple):
    """What a curve is about. `effects` has what a rising t does to each row that it shifts."""

    asked: Interval
    parameter: str | None
    effects: Mapping[str, Effect]
    subject: str | None
    nearby: ProvedNearby | None


class Corner(Protocol):
    @property
    def t(self) -> Fraction: ...
    @property
    def objective(self) -> Fraction: ...
    @property
    def x(self) -> dict[str, Fraction]: ...
    @property
    def x_before(self) -> dict[str, Fraction] | None: ...


class Arc(Protocol):
    @property
    def interval(self) -> Interval: ...
    @property
    def coefficients(self) -> tuple[Fraction, ...]: ...


def headline(setting: Setting, pieces: Sequence[Arc], reason: str | None) -> str:
    count = counted(len(pieces), "piece")
    subject = f", for {setting.subject}" if setting.subject else ""
    if reason is not None:
        return f"undecided{subject}: {reason}; {count} proved"
    domain = Interval(pieces[0].interval.lower, pieces[-1].interval.upper)
    line = f"complete{subject}: {count} on {interval_text(domain)}"
    if domain == setting.asked.map(to_fraction):
        return line
    within = "" if setting.asked == Interval() else f" in {interval_text(setting.asked)}"
    return f"{line}, and no optimum at any other t{within}"


def curve_report(
    setting: Setting, pieces: Sequence[Arc], corners: Sequence[Corner], reason: str | None
) -> Report:
    yield headline(setting, pieces, reason)
    if setting.nearby is not None:
        yield rounding_line(setting.nearby)
    meaning = [] if setting.parameter is None else [f"t is the parameter {printable(setting.parameter)}"]
    if setting.effects:
        meaning.append(f"a higher t {' and '.join(_effects(setting.effects))}")
    if meaning:
        yield "; ".join(meaning)
    formulas = [(interval_text(piece.interval), formula(piece.coefficients)) for piece in pieces]
    if formulas:
        yield Table("pieces", formulas, header=("t", "optimum"))
    points = [(figure(corner.t), figure(corner.objective), _point(corner)) for corner in corners]
    if points:
        yield Table("breakpoints", points, header=("t", "optimum", "x (nonzeros)"))


def _effects(effects: Mapping[str, Effect]) -> Iterator[str]:
    grouped: dict[Effect, dict[str, list[str]]] = {}
    for name, effect in effects.items():
        grouped.setdefault(effect, {}).setdefault(family_of(name), []).append(name)
    for effect, families in grouped.items():
        labels = [
            f"the row {printable(rows[0])}"
            if len(rows) == 1
            else f"{len(rows):,} rows of {printable(family)}"
            for family, rows in families.items()
        ]
        yield f"{effect} {_first_few(labels[:_MOST_NAMED], len(labels))}"


def _point(corner: Corner) -> str:
    names = [name for name, value in corner.x.items() if value]
    entries = [f"{printable(name)} = {figure(corner.x[name])}" for name in names[:_MOST_NAMED]]
    jump = "" if corner.x_before is None else "jumps to "
    return jump + (_first_few(entries, len(names)) or "all columns 0")


def _first_few(shown: Sequence[str], count: int) -> str:
    return ", ".join(shown) + (f" and {count - len(shown):,} more" if count > len(shown) else "")


def interval_text(span: Interval) -> str:
    ends = f"{figure(span.lower)}, {figure(span.upper)}"
    return f"{'(' if span.lower_open else '['}{ends}{')' if span.upper_open else ']'}"


def formula(coefficients: Sequence[Fraction]) -> str:
    powers = "", "*t", "*t**2"
    terms = [f"{figure(factor)}{power}" for factor, power in zip(coefficients, powers) if factor]
    return " + ".join(terms).replace("+ -", "- ") or "0"
