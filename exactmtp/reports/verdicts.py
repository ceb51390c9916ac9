"""The report of a verdict: the answer and its figures, the reason and what to mend, and the evidence."""

from __future__ import annotations

from fractions import Fraction

from exactmtp.base.numbers import Infinity, printable
from exactmtp.reports.families import by_family
from exactmtp.reports.layout import SHOWN, Report, Table, decimal, nonzeros, number, short
from exactmtp.reports.results import enclosure, how_proved, in_words, nearby_line, why_no_optimum
from exactmtp.reports.subjects import Judged, Proved, Violation

_DIGITS = 8  # of an entry of a point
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
    if verdict.violations:
        title = "violations beyond their allowances"
        header = "value", "lies", "missed by", "allowed"
        yield by_family(title, header, verdict.violations, lambda one: (one.kind, one.name), _violation)
    yield from _values(verdict)
    if verdict.differences:
        rows = [
            (printable(name), decimal(a, _DIGITS), decimal(b, _DIGITS)) for name, a, b in verdict.differences
        ]
        title = "a better point, by the entries that differ most"
        yield Table(title, rows, verdict.different_columns - len(rows), ("column", "claimed", "better"))
    if verdict.cycle is not None:
        arcs = [
            (printable(name), "more" if sign > 0 else "less") for name, sign in verdict.cycle[: 2 * SHOWN]
        ]
        yield Table("improving cycle", arcs, len(verdict.cycle) - len(arcs))
    yield from _evidence(verdict)


def _headline(verdict: Judged, violation: Fraction, relative: Fraction) -> str:
    missed = (
        f"largest violation {short(violation)} ({short(relative)} relative)" if violation else "no violation"
    )
    fault = "" if verdict.fault is None else f"{_FAULTS[verdict.fault]}; "
    return f"{verdict.word}: {fault}{_gap(verdict)}, {missed}"


def _gap(verdict: Judged) -> str:
    """A bound from below for a poor value, and one from above for any other, unless the two look alike."""
    about = verdict.proved if verdict.nearby is None else verdict.nearby.result
    value, size, gap = verdict.value, verdict.value_size, verdict.gap
    if (
        value is None
        or size is None
        or gap is None
        or about.status in ("infeasible", "unbounded", "nonconvex")
    ):
        return "gap unknown" if about.status == "undecided" else "no optimum"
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
    """The claim's value, and what it was held against."""
    proved = verdict.proved
    if verdict.value is not None:
        yield f"value of the point: {number(verdict.value)}"
    if verdict.nearby is not None and "nearby" not in verdict.reason:
        yield nearby_line(verdict.nearby)
    if proved.status == "optimal" and verdict.nearby is None:
        yield f"true optimum:       {number(proved.lower)}"
    elif proved.status in ("infeasible", "unbounded", "nonconvex"):
        if in_words(proved) not in verdict.reason:
            yield ("" if verdict.nearby is None else "as written, ") + in_words(proved)
    elif verdict.nearby is None and proved.certificate is not None:
        yield enclosure(proved)
    if verdict.repair is not None:
        moved, gap = map(short, verdict.repair)
        yield f"moving no column more than {moved} makes it exactly feasible, and within {gap} of the optimum"


def _evidence(verdict: Judged) -> Report:
    """A conflict or a ray that is only rounding would mislead, unless the verdict is about the status."""
    proved = verdict.proved
    is_about_status = verdict.value is None or verdict.fault == "wrong_status"
    if verdict.nearby is None and (is_about_status or not _may_be_rounding(proved)):
        yield from how_proved(proved)
        yield from why_no_optimum(proved)
    x = getattr(proved.certificate, "x", None)
    is_wanted = verdict.word in ("refuted", "undecided") and verdict.fault != "wrong_duals"
    if (
        x is not None
        and is_wanted
        and not verdict.differences
        and verdict.nearby is None
        and proved.status != "unbounded"
    ):
        title = "optimal point" if proved.status == "optimal" else "feasible point"
        yield nonzeros(title, x.only(proved.problem.own_columns))


def _may_be_rounding(proved: Proved) -> bool:
    return proved.is_by_rounding or proved.status == "nonconvex"
