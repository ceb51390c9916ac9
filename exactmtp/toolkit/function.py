"""`Function`: a closed proper convex function of one variable, as in sections 3 and 4 of the paper."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from exactmtp.base.enclosed import Enclosed, enclosed
from exactmtp.base.enclosures import precision
from exactmtp.base.errors import InputError
from exactmtp.base.intervals import Enclosure, Interval, added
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
from exactmtp.functions.smooth import Smooth
from exactmtp.functions.sums import Sum, SumConjugate
from exactmtp.functions.syntax import parse_expression
from exactmtp.linalg.user_input import bound

Value = Fraction | Infinity | Enclosed  # an irrational value is an interval around it

_SLOPE_BITS = 64  # for the ends of ∂_ε f where the caller names none: a little finer than a float


class Gamma(NamedTuple):
    """The curve Γ of a piecewise linear or quadratic function, which is the graph of its slopes.

    Attributes:
        points: The corners (x, v) of the curve, from left to right.
        left: The slope of the ray before the first corner. `INF` is a vertical ray, where the domain ends.
        right: The slope of the ray after the last corner.
    """

    points: list[tuple[Fraction, Fraction]]
    left: Fraction | Infinity
    right: Fraction | Infinity


def total(enclosures: Iterable[Enclosure]) -> Value:
    return enclosed(*added(enclosures))


def _ends(lower: Number | None, upper: Number | None) -> tuple[Extended, Extended]:
    return bound(lower, NEG_INF, "the lower bound"), bound(upper, INF, "the upper bound")


def _cost_of(formula: Any, lower: Extended, upper: Extended) -> Proper:
    if isinstance(formula, Function):
        formula = formula.cost
    if isinstance(formula, Curve | Smooth | Sum | SumConjugate):
        return building.proper(building.restricted(formula, lower, upper))
    if hasattr(formula, "free_symbols"):
        from exactmtp.functions.symbolic import from_sympy

        return from_sympy(formula, lower, upper)
    tree = parse_expression(formula) if isinstance(formula, str) else rational(formula, "a constant cost")
    return building.proper(building.from_tree(tree, lower, upper))


class Function:
    """A closed proper convex function of one variable, held exactly.

    A function can be called, added to another, and multiplied by a nonnegative number. Its value is a
    `Fraction`, or `INF` outside its domain. An irrational value is returned as an `Interval` that contains
    it, which supports arithmetic and `float()`. A comparison raises `InputError` if that interval is too wide
    to decide it.

    Args:
        formula: An expression in x as a string, a sympy expression, a number or another `Function`.
        lower: The function is +∞ below this bound. None means no bound.
        upper: The function is +∞ above this bound. None means no bound.

    Raises:
        InputError: If the formula is not supported, or is not convex between the bounds.

    Examples:
        >>> f = Function("abs(x - 1) + x**2/2", lower=0)
        >>> f(3), f(-1)
        (Fraction(13, 2), inf)
    """

    def __init__(self, formula: Any = "0", lower: Number | None = None, upper: Number | None = None) -> None:
        self.cost: Proper = _cost_of(formula, *_ends(lower, upper))

    @staticmethod
    def from_pieces(cases: Iterable[tuple[Number | None, Number | None, str]]) -> Function:
        """Build a piecewise linear or quadratic function from its pieces.

        `cases` has a triple (lower, upper, expression) for each piece, with None for no bound. Together the
        pieces must form a convex function.

        Examples:
            >>> Function.from_pieces([(None, 0, "0"), (0, None, "x**2")])(3)
            Fraction(9, 1)
        """
        parsed = [(*_ends(lower, upper), parse_expression(str(text))) for lower, upper, text in cases]
        return Function(expression.join(parsed))

    @staticmethod
    def from_curve(
        points: Iterable[tuple[Number, Number]], left: Number = INF, right: Number = INF, value: Number = 0
    ) -> Function:
        """Build a function from its curve Γ, the graph of its slopes, by the paper's integral (3.7).

        Args:
            points: The corners (x, v) of the curve, from left to right.
            left: The slope of the ray before the first corner. `INF` is a vertical ray, which ends the
                domain.
            right: The slope of the ray after the last corner.
            value: The value of the function at the first corner.

        Examples:
            >>> Function.from_curve([(0, -1), (0, 1)], left=0, right=0) == Function("abs(x)")
            True
        """
        corners = [(rational(x, "a point"), rational(v, "a point")) for x, v in points]
        return Function(Curve.through(corners, extended(left), extended(right), rational(value)))

    def to_sympy(self, x: Any = None) -> Any:
        """The function as a sympy expression in the symbol `x`, by default `Symbol("x", real=True)`.

        Examples:
            >>> Function("x**2", lower=0).to_sympy()
            Piecewise((oo, x < 0), (x**2, True))
        """
        from exactmtp.functions.symbolic import to_sympy

        return to_sympy(self.cost, x)

    def __call__(self, x: Number) -> Value:
        return enclosed(*self.cost.enclose(rational(x)))

    def enclose(self, x: Number, bits: int = 192) -> Interval:
        """A closed interval that contains the value at `x`, computed with `bits` significant bits.

        Examples:
            >>> e = Function("exp(x)").enclose(1, bits=32)
            >>> 2.71828 < e.lower < e.upper < 2.71829
            True
        """
        with precision(bits):
            lower, upper = self.cost.enclose(rational(x))
        return Interval(to_fraction(lower), to_fraction(upper))

    def left_derivative(self, x: Number) -> Value:
        """The slope just to the left of `x`.

        Examples:
            >>> Function("abs(x)").left_derivative(0)
            Fraction(-1, 1)
        """
        return enclosed(*self.cost.slopes(rational(x))[0])

    def right_derivative(self, x: Number) -> Value:
        """The slope just to the right of `x`.

        Examples:
            >>> Function("abs(x)").right_derivative(0)
            Fraction(1, 1)
        """
        return enclosed(*self.cost.slopes(rational(x))[1])

    def subdifferential(self, x: Number) -> Interval:
        """The subdifferential ∂f(x): the interval from the left to the right derivative at `x`.

        It is empty outside `regular_domain`. Irrational ends are rounded outward. This is (2.3) in the paper.

        Examples:
            >>> Function("abs(x)").subdifferential(0)
            [-1, 1]
        """
        lower, upper = self.cost.derivatives(rational(x))
        return Interval(to_fraction(lower), to_fraction(upper))

    def argmin(self) -> Interval:
        """The interval of points that minimise the function, which is empty if no minimum is attained.

        For a smooth function, an end that is not found exactly is rounded outward.

        Examples:
            >>> Function("abs(x) + abs(x - 2)").argmin()
            [0, 2]
            >>> Function("exp(x)").argmin().is_empty
            True
        """
        return self.conjugate().subdifferential(0)

    def epsilon_subdifferential(self, x: Number, eps: Number, bits: int | None = None) -> Interval:
        """The ε-subdifferential: the slopes of all lines below f that come within ε of it at x.

        This is ∂_ε f(x) of (4.7) in the paper.

        Args:
            x: A point of the domain.
            eps: The positive number ε.
            bits: If given, irrational ends are rounded outward by at most 2^-bits. Otherwise they are exact
                `Surd` objects. For a smooth function they are always rounded, by default to 64 bits.

        Examples:
            >>> Function("x**2/2").epsilon_subdifferential(0, eps=2)
            [-2, 2]
        """
        point = rational(x)
        slack = rational(eps, "eps")
        if slack <= 0 or point not in self.cost.domain:
            raise InputError(f"the ε-subdifferential needs ε > 0 and x in {self.domain}")
        if bits is None and isinstance(self.cost, Curve):
            lower, upper = calculus.epsilon_slopes(self.cost, point, slack)
            return Interval(lower, upper)
        return epsilon_interval(self.cost, point, slack, bits or _SLOPE_BITS).map(to_fraction)

    @property
    def domain(self) -> Interval:
        """The interval on which the function is finite.

        Examples:
            >>> Function("-log(x)").domain
            (0, inf)
        """
        return self.cost.domain.map(to_fraction)

    @property
    def regular_domain(self) -> Interval:
        """The interval on which the function has a subgradient, that is, a finite slope.

        This is C̃ of (2.4) in the paper. For a piecewise linear or quadratic function it equals `domain`.

        Examples:
            >>> entropy = Function("x*log(x)")
            >>> entropy.domain, entropy.regular_domain
            ([0, inf), (0, inf))
        """
        return self.cost.regular_domain.map(to_fraction)

    @property
    def recession_slopes(self) -> tuple[Value, Value]:
        """The limits of the slope to the far left and right, which are the ends of the conjugate's domain.

        Examples:
            >>> Function("max(0, 2*x)").recession_slopes
            (Fraction(0, 1), Fraction(2, 1))
        """
        conjugate = self.cost.conjugate()
        return to_fraction(conjugate.lower), to_fraction(conjugate.upper)

    @property
    def is_piecewise_linear(self) -> bool:
        """Whether every piece of the function is linear.

        Examples:
            >>> Function("abs(x)").is_piecewise_linear, Function("x**2").is_piecewise_linear
            (True, False)
        """
        return self.cost.is_piecewise_linear

    @property
    def curve(self) -> Gamma:
        """The curve Γ, which is the graph of the slopes, in the form that `from_curve` takes.

        A smooth function has no such corners, and raises `InputError`.

        Examples:
            >>> Function("abs(x)").curve.points
            [(Fraction(0, 1), Fraction(-1, 1)), (Fraction(0, 1), Fraction(1, 1))]
        """
        if not isinstance(self.cost, Curve):
            raise InputError("the curve of a smooth cost has no corners; `subdifferential` gives its points")
        plain = pieces.to_curve(pieces.from_curve(self.cost))
        points = [(to_fraction(x), to_fraction(v)) for x, v in zip(plain.xs, plain.vs)]
        return Gamma(points, to_fraction(plain.left), to_fraction(plain.right))

    def conjugate(self) -> Function:
        """The conjugate function g, whose value at v is the supremum of v·x - f(x) over all x.

        Examples:
            >>> Function("abs(x)").conjugate() == Function(0, lower=-1, upper=1)
            True
        """
        return Function(self.cost.conjugate())

    def substituted(self, scale: Number = 1, shift: Number = 0) -> Function:
        """The function x ↦ f(`scale`·x + `shift`). The scale must not be zero.

        Examples:
            >>> Function("x**2").substituted(scale=2, shift=1)(1)
            Fraction(9, 1)
        """
        if not rational(scale):
            raise InputError("the scale must not be zero")
        return Function(building.substituted(self.cost, rational(scale), rational(shift)))

    def inf_convolution(self, other: Function) -> Function:
        """The infimal convolution with `other`: at x, the infimum of f(a) + other(b) over all a + b = x.

        Examples:
            >>> huber = Function("abs(x)").inf_convolution(Function("x**2/2"))
            >>> huber(1), huber(3)
            (Fraction(1, 2), Fraction(5, 2))
        """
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

    def _latex(self, printer: Any) -> str:
        """For `sympy.latex`."""
        if isinstance(self.cost, SumConjugate):
            return rf"\left({self.conjugate()._latex(printer)}\right)^*"
        return str(printer._print(self.to_sympy()))

    def _repr_latex_(self) -> str:
        if isinstance(self.cost, Curve):
            return f"${printing.latex(self.cost)}$"
        if isinstance(self.cost, SumConjugate):
            return repr(self)
        return str(self.to_sympy()._repr_latex_())
