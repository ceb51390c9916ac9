"""Functions as text that the grammar of costs reads back, and as LaTeX."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import pairwise

from flint import fmpq

from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, Infinity, rational
from exactmtp.functions import pieces
from exactmtp.functions.cost import Proper
from exactmtp.functions.curve import Curve
from exactmtp.functions.pieces import Quadratic
from exactmtp.functions.smooth import Smooth
from exactmtp.functions.sum_conjugate import SumConjugate
from exactmtp.functions.sums import Sum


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


def smooth_formula(f: Smooth, sign: int = 1) -> str:
    """sign times the formula of a cost that is not conjugated, without its bounds."""
    argument = polynomial(Quadratic(ZERO, f.scale, f.shift))
    t, (kind, p), weight = argument if argument == "x" else f"({argument})", f.kernel, f.weight
    line = Quadratic(ZERO, f.slope, f.constant)
    if kind == "entropy":
        term, line = f"{t}*log({argument})", line.plus(Quadratic(ZERO, f.scale, f.shift), -weight)
    elif kind == "logistic":
        term = f"log(1 + exp({argument}))"
    elif kind == "binary":
        rest = polynomial(Quadratic(ZERO, -f.scale, 1 - f.shift))
        term = f"({t}*log({argument}) + ({rest})*log({rest}))"
    elif kind in ("exp", "log"):
        term, weight = f"{kind}({argument})", weight if kind == "exp" else -weight
    else:
        base = f"abs({argument})" if kind == "abs" else t
        term = f"{base}**{p}" if p.q == 1 and p > 0 else f"{base}**({p})"
        weight = weight / p if kind == "abs" else -weight / p
    return combination([(sign * weight, term), (sign * line.linear, "x"), (sign * line.constant, "")])


def sum_formula(f: Sum, sign: int = 1) -> str:
    """sign times the formula of a sum, without its bounds. Each kink or change of curvature is a `max`."""
    parts = pieces.from_curve(f.curve)
    first, texts = parts[0].formula, []
    for term in f.smooth:
        # t*log(t) is the entropy kernel plus t.
        own = Quadratic(ZERO, term.scale, term.shift) if term.kernel.kind == "entropy" else Quadratic()
        bare = replace(term, slope=term.weight * own.linear, constant=term.weight * own.constant)
        first = first.plus(Quadratic(ZERO, term.slope - bare.slope, term.constant - bare.constant))
        texts.append(smooth_formula(bare, sign))
    terms = list(zip(first, ["x**2", "x", ""]))
    for before, after in pairwise(parts):
        corner, change = rational(after.lower), after.formula.plus(before.formula, -ONE)
        hinge = f"max({polynomial(Quadratic(ZERO, ONE, -corner))}, 0)"
        terms += [(change.slope(corner), hinge), (change.square, f"{hinge}**2")]
    texts.append(combination((sign * coefficient, factor) for coefficient, factor in terms))
    return " + ".join(part for part in texts if part != "0").replace("+ -", "- ")


def text(cost: Proper) -> str:
    if isinstance(cost, SumConjugate):
        return f"the conjugate of {text(cost.conjugate())}"
    if isinstance(cost, Sum):
        cases = [(sum_formula(cost), cost.domain)]
    elif isinstance(cost, Smooth):
        if cost.conjugated:
            return f"the conjugate of {text(cost.conjugate())}"
        cases = [(smooth_formula(cost), cost.domain)]
    else:
        cases = [
            (polynomial(formula), Interval(lower, upper)) for lower, upper, formula in pieces.from_curve(cost)
        ]
    return "; ".join(formula if where == Interval() else f"{formula} on {where}" for formula, where in cases)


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
