"""Functions as text that the grammar of costs reads back, and as LaTeX."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from flint import fmpq

from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import INF, NEG_INF, Extended, Infinity
from exactmtp.functions import pieces
from exactmtp.functions.curve import Curve
from exactmtp.functions.pieces import Quadratic


def latex_number(value: Extended) -> str:
    if isinstance(value, Infinity):
        return r"\infty" if value is INF else r"-\infty"
    return str(value) if value.q == 1 else rf"{'-' if value < 0 else ''}\frac{{{abs(value.p)}}}{{{value.q}}}"


def combination(
    terms: Iterable[tuple[fmpq, str]], number: Callable[[fmpq], str] = str, times: str = "*"
) -> str:
    """Σ coefficient·factor, without zero terms and unit coefficients. An empty factor is 1."""
    text = ""
    for coefficient, factor in terms:
        if coefficient:
            size = abs(coefficient)
            term = factor if factor and size == 1 else number(size) + (times + factor if factor else "")
            text += (" - " if coefficient < 0 else " + ") + term if text else "-" * (coefficient < 0) + term
    return text or "0"


def polynomial(formula: Quadratic) -> str:
    return combination(zip(formula, ["x**2", "x", ""]))


def cases(curve: Curve) -> list[tuple[str, Interval]]:
    return [
        (polynomial(formula), Interval(lower, upper)) for lower, upper, formula in pieces.from_curve(curve)
    ]


def text(curve: Curve) -> str:
    return "; ".join(
        formula if where == Interval() else f"{formula} on {where}" for formula, where in cases(curve)
    )


def latex(curve: Curve) -> str:
    lines = []
    for lower, upper, formula in pieces.from_curve(curve):
        where = "" if lower is NEG_INF else rf"{latex_number(lower)} \le "
        where += "x" if upper is INF else rf"x \le {latex_number(upper)}"
        lines.append((combination(zip(formula, ["x^2", "x", ""]), latex_number, " "), where))
    if curve.domain != Interval():
        lines.append((r"+\infty", r"\text{otherwise}"))
    if len(lines) == 1:
        return lines[0][0]
    return (
        r"\begin{cases}" + r" \\ ".join(f"{formula} & {where}" for formula, where in lines) + r"\end{cases}"
    )
