"""The report of a verdict: the answer and its figures, the reason and the advice, and the evidence."""

from __future__ import annotations

from fractions import Fraction

from exactmtp.base.numbers import Infinity, printable
from exactmtp.base.options import option
from exactmtp.model.certificate import point_of
from exactmtp.reports.families import by_family
from exactmtp.reports.layout import SHOWN, Report, Table, decimal, nonzeros, number, short
from exactmtp.reports.no_optimum import rounded_decimal
from exactmtp.reports.results import (
    enclosure,
    how_infeasible,
    how_proved,
    in_words,
    nearby_line,
    why_no_optimum,
)
from exactmtp.reports.subjects import Judged, Proved, Violation

_DIGITS = 8  # of an entry of a point
_NO_OPTIMUM = "infeasible", "unbounded", "nonconvex"
_FAULTS = {
    "wrong_status": "wrong status",
    "infeasible_point": "infeasible point",
    "poor_value": "poor value",
    "wrong_duals": "wrong duals",
}


def certify_report(verdict: Judged) -> Report:
    if verdict.largest_violation is None:  # only a status is claimed, so there are no figures
        yield f"{verdict.word}: {verdict.reason}"
    else:
        yield _headline(verdict, *verdict.largest_violation)
        yield verdict.reason
    yield from _tolerances(verdict)
    # Where the model has no optimum, it is the model that needs fixing, more than the point.
    if verdict.fault == "wrong_status":
        yield from _cause(verdict)
    if verdict.violations:
        title = "violations beyond the tolerance"
        header = "value", "lies", "violation", "allowed"
        yield by_family(title, header, verdict.violations, lambda one: (one.kind, one.name), _violation)
    yield from _values(verdict)
    if verdict.fault != "wrong_status":
        yield from _cause(verdict)
    yield from _other_point(verdict)
    if verdict.nearby is None:
        yield from how_proved(verdict.proved)


def _headline(verdict: Judged, violation: Fraction, relative: Fraction) -> str:
    figures = [how_infeasible(verdict.proved)] if verdict.is_beyond_rounding else []
    figures.append(_gap(verdict))
    if violation:
        figures.append(f"largest violation {short(violation)} ({short(relative)} relative)")
    if verdict.fraction:
        figures.append(f"{short(verdict.fraction)} away from an integer")
    if not (violation or verdict.fraction):
        figures.append("no violation")
    fault = "" if verdict.fault is None else f"{_FAULTS[verdict.fault]}; "
    return f"{verdict.word}: {fault}{', '.join(figures)}"


def _tolerances(verdict: Judged) -> Report:
    least = "" if verdict.fault is None else "at least "
    clauses = [
        f"{option(name, decimal(given))} (it needs {least}{rounded_decimal(needed, upwards=True, digits=3)})"
        for name, given, needed in verdict.margins
    ]
    if clauses:
        yield f"{'accepted' if verdict.fault is None else 'refuted'} with {', '.join(clauses)}"


def _gap(verdict: Judged) -> str:
    """A bound from below for a poor value, and one from above for any other, unless the two look alike."""
    about = verdict.proved if verdict.nearby is None else verdict.nearby.result
    value, size, gap = verdict.value, verdict.value_size, verdict.gap
    if about.status in _NO_OPTIMUM:
        return in_words(about)
    if value is None or size is None or gap is None:
        return "gap unknown"
    least = max(Fraction(0), about.lower - value, value - about.upper)
    words = "gap"
    if short(least) != short(gap) and about.status != "optimal":
        words, gap = (
            ("gap at least", least) if verdict.fault == "poor_value" and least else ("gap at most", gap)
        )
    return (
        "gap unknown" if isinstance(gap, Infinity) else f"{words} {short(gap)} ({short(gap / size)} relative)"
    )


def _violation(violation: Violation) -> tuple[str, ...]:
    relation = "below" if violation.value < violation.bound else "above"
    bound = f"{relation} {decimal(violation.bound, _DIGITS)}"
    return decimal(violation.value, _DIGITS), bound, short(violation.absolute), short(violation.allowance)


def _values(verdict: Judged) -> Report:
    """The claim's value, and what it was compared with."""
    proved = verdict.proved
    if verdict.value is not None:
        yield f"value of the point: {number(verdict.value)}"
    if verdict.nearby is not None and "nearby" not in verdict.reason:
        yield nearby_line(verdict.nearby)
    if proved.status == "optimal" and verdict.nearby is None:
        yield f"true optimum:       {number(proved.lower)}"
    elif proved.status in _NO_OPTIMUM:
        is_in_headline = verdict.largest_violation is not None and verdict.nearby is None
        if not (is_in_headline or verdict.is_beyond_rounding) and in_words(proved) not in verdict.reason:
            yield ("" if verdict.nearby is None else "as written, ") + in_words(proved)
    elif verdict.nearby is None and proved.certificate is not None and "lie in" not in verdict.reason:
        yield enclosure(proved)


def _cause(verdict: Judged) -> Report:
    """A conflict or a ray that is only rounding would mislead, unless the verdict is about the status."""
    is_about_status = verdict.value is None or verdict.fault == "wrong_status"
    is_plain = verdict.nearby is None and (is_about_status or not _may_be_rounding(verdict.proved))
    if is_plain or verdict.is_beyond_rounding:
        yield from why_no_optimum(verdict.proved)


def _other_point(verdict: Judged) -> Report:
    """One that refutes the claim, or stands in for it. Beside a ray it would add nothing."""
    proved = verdict.proved
    if proved.status == "unbounded" and verdict.nearby is None:
        return
    x = point_of(proved.certificate)
    lacks_point = verdict.value is None or verdict.fault in ("wrong_status", "infeasible_point")
    if verdict.differences:
        rows = [
            (printable(name), decimal(a, _DIGITS), decimal(b, _DIGITS)) for name, a, b in verdict.differences
        ]
        quality = "feasible" if verdict.fault == "infeasible_point" else "better"
        title = f"a {quality} point, by the entries that differ most"
        yield Table(title, rows, verdict.different_columns - len(rows), ("column", "claimed", quality))
    elif (
        verdict.value is None
        and x is None
        and proved.nearby
        and (near := point_of(proved.nearby.result.certificate))
    ):
        yield nonzeros("point that is feasible within rounding", near.only(proved.problem.own_columns))
    elif x is not None and lacks_point and verdict.nearby is None:
        title = "optimal point" if proved.status == "optimal" else "feasible point"
        yield nonzeros(title, x.only(proved.problem.own_columns))
    if verdict.cycle is not None:
        arcs = [
            (printable(name), "more" if sign > 0 else "less") for name, sign in verdict.cycle[: 2 * SHOWN]
        ]
        yield Table("improving cycle", arcs, len(verdict.cycle) - len(arcs))


def _may_be_rounding(proved: Proved) -> bool:
    return proved.is_by_rounding or proved.status == "nonconvex"
