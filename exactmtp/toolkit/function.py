"""A closed proper convex function of one variable (§3, §4)."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from exactmtp.base.enclosures import Enclosure, added, precision
from exactmtp.base.errors import InputError
from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import (
    INF,
    NEG_INF,
    ONE,
    ZERO,
    Extended,
    Infinity,
    Number,
    extended,
    rational,
    to_fraction,
)
from exactmtp.functions import building, calculus, expression, pieces, printing
from exactmtp.functions.cost import Proper
from exactmtp.functions.curve import Curve
from exactmtp.functions.epsilon import epsilon_interval
from exactmtp.functions.sum_conjugate import SumConjugate
from exactmtp.functions.syntax import parse_expression
from exactmtp.linalg.user_input import bound

Value = Fraction | Infinity | Interval  # an irrational value is an interval around it


class Gamma(NamedTuple):
    """The corners (x, v) of Γ from left to right, and the slopes of its two rays; INF is vertical."""

    points: list[tuple[Fraction, Fraction]]
    left: Fraction | Infinity
    right: Fraction | Infinity


def _value(enclosure: Enclosure) -> Value:
    lower, upper = to_fraction(enclosure.lower), to_fraction(enclosure.upper)
    return lower if lower == upper else Interval(lower, upper)


def total(enclosures: Iterable[Enclosure]) -> Value:
    return _value(added(enclosures))


def _ends(lower: Number | None, upper: Number | None) -> tuple[Extended, Extended]:
    return bound(lower, NEG_INF, "the lower bound"), bound(upper, INF, "the upper bound")


class Function:
    """`Function("abs(x - 1) + x**2/2", lower=0)`: a text or sympy expression, +∞ off the bounds."""

    def __init__(self, formula: Any = "0", lower: Number | None = None, upper: Number | None = None) -> None:
        ends = _ends(lower, upper)
        self.cost: Proper
        if isinstance(formula, Function | Proper):
            self.cost = building.proper(
                building.restricted(formula.cost if isinstance(formula, Function) else formula, *ends)
            )
        elif hasattr(formula, "free_symbols"):
            from exactmtp.functions.symbolic import from_sympy

            self.cost = from_sympy(formula, *ends)
        else:
            tree = (
                parse_expression(formula)
                if isinstance(formula, str)
                else rational(formula, "a constant cost")
            )
            self.cost = building.proper(building.from_tree(tree, *ends))

    @staticmethod
    def from_pieces(cases: Iterable[tuple[Number | None, Number | None, str]]) -> Function:
        """From (lower, upper, expression) triples, with None for no bound."""
        return Function(
            expression.join(
                [(*_ends(lower, upper), parse_expression(str(text))) for lower, upper, text in cases]
            )
        )

    @staticmethod
    def from_curve(
        points: Iterable[tuple[Number, Number]], left: Number = INF, right: Number = INF, value: Number = 0
    ) -> Function:
        """The integral (3.7) of the curve Γ, as `Gamma` describes it, that is `value` at the first point."""
        corners = [(rational(x, "a point"), rational(v, "a point")) for x, v in points]
        return Function(Curve.through(corners, extended(left), extended(right), rational(value)))

    def to_sympy(self, x: Any = None) -> Any:
        """A Piecewise in the symbol x, which is `Symbol("x", real=True)` unless given."""
        from exactmtp.functions.symbolic import to_sympy

        return to_sympy(self.cost, x)

    def __call__(self, x: Number) -> Value:
        return _value(self.cost.enclose(rational(x)))

    def enclose(self, x: Number, bits: int = 192) -> Interval:
        """A closed interval that holds f(x), worked out to `bits` significant bits."""
        with precision(bits):
            lower, upper = self.cost.enclose(rational(x))
        return Interval(to_fraction(lower), to_fraction(upper))

    def left_derivative(self, x: Number) -> Value:
        return _value(self.cost.slopes(rational(x))[0])

    def right_derivative(self, x: Number) -> Value:
        return _value(self.cost.slopes(rational(x))[1])

    def subdifferential(self, x: Number) -> Interval:
        """∂f(x) of (2.3), which is empty outside C̃. Irrational ends are rounded outward."""
        lower, upper = self.cost.derivatives(rational(x))
        return Interval(to_fraction(lower), to_fraction(upper))

    def epsilon_subdifferential(self, x: Number, eps: Number, bits: int | None = None) -> Interval:
        """∂_ε f(x) of (4.7). Irrational ends are `Surd`s, or with `bits` rounded outward by at most 2^-bits.

        For a smooth cost they are always rounded, by default to 64 bits.
        """
        point, slack = rational(x), rational(eps, "eps")
        if slack <= 0 or point not in self.cost.domain:
            raise InputError(f"the ε-subdifferential needs ε > 0 and x in {self.domain}")
        if bits is None and isinstance(self.cost, Curve):
            lower, upper = calculus.epsilon_slopes(self.cost, point, slack)
            return Interval(lower, upper)
        return epsilon_interval(self.cost, point, slack, bits or 64).map(to_fraction)

    @property
    def domain(self) -> Interval:
        """C, where f is finite."""
        return self.cost.domain.map(to_fraction)

    @property
    def regular_domain(self) -> Interval:
        """C̃ of (2.4), where f has a subgradient. For a polygonal Γ it is C (Proposition 5)."""
        return self.cost.regular_domain.map(to_fraction)

    @property
    def recession_slopes(self) -> tuple[Value, Value]:
        """The limits of the slope to the far left and right, which are the ends of D."""
        conjugate = self.cost.conjugate()
        return to_fraction(conjugate.lower), to_fraction(conjugate.upper)

    @property
    def is_piecewise_linear(self) -> bool:
        return self.cost.is_piecewise_linear

    @property
    def curve(self) -> Gamma:
        """Γ, the graph of ∂f."""
        if not isinstance(self.cost, Curve):
            raise InputError("the curve of a smooth cost has no corners; `subdifferential` gives its points")
        plain = pieces.to_curve(pieces.from_curve(self.cost))
        points = [(to_fraction(x), to_fraction(v)) for x, v in zip(plain.xs, plain.vs)]
        return Gamma(points, to_fraction(plain.left), to_fraction(plain.right))

    def conjugate(self) -> Function:
        return Function(self.cost.conjugate())

    def substituted(self, scale: Number = 1, shift: Number = 0) -> Function:
        """x ↦ f(scale·x + shift)."""
        if not rational(scale):
            raise InputError("the scale must not be zero")
        return Function(building.substituted(self.cost, rational(scale), rational(shift)))

    def inf_convolution(self, other: Function) -> Function:
        """x ↦ the least f(a) + other(b) with a + b = x."""
        return Function(building.inf_convolution(self.cost, Function(other).cost))

    def __add__(self, other: Function | Number) -> Function:
        """The other term is a function, an expression or a number."""
        return Function(building.add(self.cost, Function(other).cost))

    def __sub__(self, constant: Number) -> Function:
        return Function(self.cost.tilted(ZERO, -rational(constant)))

    def __mul__(self, factor: Number) -> Function:
        if rational(factor) < 0:
            raise InputError("a convex function may only be scaled by a factor that is not negative")
        return Function(building.scaled(self.cost, rational(factor)))

    def __truediv__(self, divisor: Number) -> Function:
        if not rational(divisor):
            raise InputError("a function cannot be divided by zero")
        return self * (ONE / rational(divisor))

    __radd__, __rmul__ = __add__, __mul__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Function) and repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(repr(self))

    def __repr__(self) -> str:
        return printing.text(self.cost)

    def _repr_latex_(self) -> str:
        if isinstance(self.cost, Curve):
            return f"${printing.latex(self.cost)}$"
        if isinstance(self.cost, SumConjugate):
            return repr(self)
        return str(self.to_sympy()._repr_latex_())
