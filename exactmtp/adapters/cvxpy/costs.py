"""The exact costs of CVXPY's atoms of one variable, and whether each is monotone in its argument."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import fmpq

from exactmtp.adapters.cvxpy.affine import Data
from exactmtp.base.numbers import INF, ONE, ZERO, rational
from exactmtp.base.refusals import unsupported
from exactmtp.functions.building import from_tree, proper, scaled, substituted
from exactmtp.functions.cost import Proper
from exactmtp.functions.curve import Curve
from exactmtp.functions.syntax import parse_expression

_CACHED_COSTS = 1024  # the entries of an atom share one cost; the bound keeps a long-lived process small

# The convex cost of each elementwise atom, and its coefficient.
ELEMENTWISE = {
    "exp": ("exp(x)", ONE),
    "logistic": ("log(1 + exp(x))", ONE),
    "log": ("-log(x)", -ONE),
    "log1p": ("-log(1 + x)", -ONE),
    "entr": ("x*log(x)", -ONE),
}


@lru_cache(maxsize=_CACHED_COSTS)
def cost_of(text: str) -> Proper:
    return proper(from_tree(parse_expression(text)))


def known_sign(expression: Any) -> int:
    """1 or -1 if CVXPY knows the sign of all the entries, or else 0."""
    if expression.is_nonneg():
        return 1
    return -1 if expression.is_nonpos() else 0


def trend_of(cost: Proper, argument: Any) -> int:
    """1 if the cost is nondecreasing over the argument's range, -1 if nonincreasing, and otherwise 0."""
    slopes = cost.conjugate().domain
    if slopes.lower >= 0:
        return 1
    if slopes.upper <= 0:
        return -1
    left, right = cost.derivatives(ZERO)
    is_least_at_zero = left <= 0 <= right
    return known_sign(argument) if is_least_at_zero else 0


def exponent_of(node: Any) -> fmpq:
    """The fraction that the exponent's double stands for, or else the one that CVXPY put in its place."""
    double = float(Data(node.p).value)
    simple = Fraction(double).limit_denominator(node.max_denom)
    if float(simple) == double:
        return rational(simple)
    used = getattr(node, "p_used", getattr(node, "p_rational", None))
    return rational(simple if used is None else used)


def takes_negatives(node: Any, p: fmpq) -> bool:
    """Whether x**p allows x < 0. In CVXPY that is for p = 2, 4, 8, ..., or any even p with approx=False."""
    if p.q != 1 or p < 2:
        return False
    return p.p % 2 == 0 if type(node).__name__ == "Power" else int(p).bit_count() == 1


@lru_cache(maxsize=_CACHED_COSTS)
def divergence(atom: str, constant: fmpq, varies_first: bool) -> Proper:
    cost: Proper
    if constant > 0:
        kernel = cost_of("x*log(x)" if varies_first else "-log(x)")
        cost = scaled(substituted(kernel, 1 / constant, ZERO), constant)
    elif constant == 0:
        cost = Curve.linear(ZERO, ZERO if varies_first else INF)
    else:
        raise unsupported(f"the atom {atom} of a negative constant", "make the constant at least 0")
    if atom == "rel_entr":
        return cost
    return cost.tilted(-ONE, constant) if varies_first else cost.tilted(ONE, -constant)
