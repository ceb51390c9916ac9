"""Functions as text that the grammar of costs reads back, and as LaTeX."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from flint import fmpq

from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, Infinity
from exactmtp.functions import pieces
from exactmtp.functions.cost import Proper
from exactmtp.functions.curve import Curve
from exactmtp.functions.pieces import Quadratic
from exactmtp.functions.smooth import Smooth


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


def text(cost: Proper) -> str:
    if isinstance(cost, Smooth):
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
