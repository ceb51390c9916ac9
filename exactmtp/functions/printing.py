"""Functions as text that the parser of costs can read back, and as LaTeX."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace

from flint import fmpq

from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, Infinity
from exactmtp.functions import pieces
from exactmtp.functions.cost import Proper
from exactmtp.functions.curve import Curve
from exactmtp.functions.pieces import Quadratic
from exactmtp.functions.smooth import Smooth
from exactmtp.functions.sums import Sum, SumConjugate


def latex_number(value: Extended) -> str:
    if isinstance(value, Infinity):
        return r"\infty" if value is INF else r"-\infty"
    if value.q == 1:
        return str(value)
    sign = "-" if value < 0 else ""
    return rf"{sign}\frac{{{abs(value.p)}}}{{{value.q}}}"


def combination(
    terms: Iterable[tuple[fmpq, str]], number: Callable[[fmpq], str] = str, times: str = "*"
) -> str:
    """Σ coefficient·factor, without zero terms and unit coefficients. An empty factor is 1."""
    text = ""
    for coefficient, factor in terms:
        if not coefficient:
            continue
        size = abs(coefficient)
        if not factor:
            term = number(size)
        elif size == 1:
            term = factor
        else:
            term = number(size) + times + factor
        if text:
            text += " - " if coefficient < 0 else " + "
        elif coefficient < 0:
            text = "-"
        text += term
    return text or "0"


def polynomial(formula: Quadratic) -> str:
    return combination(zip(formula, ["x**2", "x", ""]))


def smooth_formula(f: Smooth, sign: int = 1) -> str:
    """sign times the formula of a cost that is not conjugated, without its bounds."""
    argument = polynomial(Quadratic(ZERO, f.scale, f.shift))
    t = argument if argument == "x" else f"({argument})"
    kind, p = f.kernel
    weight = f.weight
    line = Quadratic(ZERO, f.slope, f.constant)
    if kind == "entropy":
        term = f"{t}*log({argument})"
        line = line.plus(Quadratic(ZERO, f.scale, f.shift), -weight)
    elif kind == "logistic":
        term = f"log(1 + exp({argument}))"
    elif kind == "binary":
        rest = polynomial(Quadratic(ZERO, -f.scale, 1 - f.shift))
        term = f"({t}*log({argument}) + ({rest})*log({rest}))"
    elif kind == "exp":
        term = f"exp({argument})"
    elif kind == "log":
        term = f"log({argument})"
        weight = -weight
    else:
        base = f"abs({argument})" if kind == "abs" else t
        term = f"{base}**{p}" if p.q == 1 and p > 0 else f"{base}**({p})"
        weight = weight / p if kind == "abs" else -weight / p
    return combination([(sign * weight, term), (sign * line.linear, "x"), (sign * line.constant, "")])


def sum_formula(f: Sum, sign: int = 1) -> str:
    """sign times the formula of a sum, without its bounds. Each kink or change of curvature is a `max`."""
    parts = pieces.from_curve(f.curve)
    first = parts[0].formula
    texts = []
    for term in f.smooth:
        # t*log(t) is the entropy kernel plus t.
        own = Quadratic(ZERO, term.scale, term.shift) if term.kernel.kind == "entropy" else Quadratic()
        bare = replace(term, slope=term.weight * own.linear, constant=term.weight * own.constant)
        first = first.plus(Quadratic(ZERO, term.slope - bare.slope, term.constant - bare.constant))
        texts.append(smooth_formula(bare, sign))
    terms = list(zip(first, ["x**2", "x", ""]))
    for corner, change in pieces.changes(parts):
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
