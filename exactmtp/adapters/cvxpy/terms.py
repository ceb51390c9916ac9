"""CVXPY's nonlinear atoms. Each entry of one becomes a linear form in scalar terms.

A term is convex in its forms, so a concave atom is a term with a negative coefficient.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from flint import fmpq

from exactmtp.adapters.cvxpy.affine import Data, entries, groups, running
from exactmtp.adapters.cvxpy.algebra import CONSTANT, constant_form, dense, exact, times, total
from exactmtp.adapters.cvxpy.costs import (
    ELEMENTWISE,
    cost_of,
    divergence,
    exponent_of,
    known_sign,
    takes_negatives,
    trend_of,
)
from exactmtp.base.limits import tick
from exactmtp.base.numbers import ONE, ZERO
from exactmtp.base.refusals import unsupported
from exactmtp.functions.cost import Proper
from exactmtp.linalg.matrix import Sparse

_USE_OTHER_ATOMS = (
    "use piecewise-linear atoms such as abs, max and norm1, or in the objective also "
    "sum_squares, quad_form, huber, power, exp, log, logistic and entr"
)


class Applied(NamedTuple):
    """`cost` at the form `inner`. It rises with `inner` if `trend` is 1, and falls if that is -1."""

    atom: str
    cost: Proper
    inner: Sparse
    trend: int = 0
    is_square: bool = False


class Largest(NamedTuple):
    """The sum of the `how_many` largest forms, which need not be a whole number of them."""

    atom: str
    forms: Sequence[Sparse]
    how_many: fmpq = ONE


class Quadratic(NamedTuple):
    atom: str
    forms: Sequence[Sparse]
    matrix: Any


class Norm(NamedTuple):
    """The Euclidean norm, of which only the square can be stated."""

    atom: str
    forms: Sequence[Sparse]
    trend: int


Term: TypeAlias = Applied | Largest | Quadratic | Norm


class Terms:
    """All the nonlinear terms of a model, by their keys in forms. Each refers only to earlier terms."""

    def __init__(self, width: int) -> None:
        self.width = width
        self.by_key: dict[int, Term] = {}

    def is_affine(self, form: Sparse) -> bool:
        return not self.by_key or max(form, default=CONSTANT) < self.width

    def atom_entries(self, node: Any, operands: list[Any]) -> list[Sparse]:
        """The entries of a nonlinear atom. Each operand is `Data` or an array of forms."""
        kind = type(node).__name__.removesuffix("Approx")
        first = operands[0]
        match kind:
            case "abs":
                return [self._abs(kind, form, node.args[0]) for form in entries(first)]
            case "norm1":
                return [
                    total(self._abs(kind, form, node.args[0]) for form in group)
                    for group in groups(first, node.axis)
                ]
            case "norm_inf":
                return [self._norm_inf(group, node.args[0]) for group in groups(first, node.axis)]
            case "max" | "min":
                return [self._extreme(kind, group) for group in groups(first, node.axis)]
            case "maximum" | "minimum":
                spread = (entries(operand, node.shape) for operand in operands)
                return [self._extreme(kind, group) for group in zip(*spread)]
            case "cummax":
                return running(first, node.axis, lambda pair: self._maximum(kind, pair))
            case "sum_largest":
                axis = getattr(node, "axis", None)
                k = exact(getattr(node.k, "value", node.k))[0]
                return [self._sum_largest(kind, group, k) for group in groups(first, axis)]
            case "dotsort":
                return [self._dotsort(entries(first), exact(_data(kind, operands[1])))]
            case "QuadForm":
                return [self._add(Quadratic("quad_form", entries(first), _data("quad_form", operands[1])))]
            case "quad_over_lin":
                return self._quad_over_lin(node, *operands)
            case "Pnorm" if node.p == 2:
                return [self._norm(group, node.args[0]) for group in groups(first, node.axis)]
            case "Power" | "power":
                return self._power(node, entries(first))
            case "huber":
                threshold = exact(_data(kind, node.M if node.M.variables() else Data(node.M)))[0]
                cost = cost_of(f"x**2 - max(0, abs(x) - {threshold})**2")
                return [self._applied(kind, cost, form, node.args[0]) for form in entries(first)]
            case "rel_entr" | "kl_div":
                return self._divergences(kind, node, operands)
            case _ if kind in ELEMENTWISE:
                text, sign = ELEMENTWISE[kind]
                return [
                    self._applied(kind, cost_of(text), form, node.args[0], sign) for form in entries(first)
                ]
        name = f"pnorm with p = {node.p}" if kind == "Pnorm" else kind
        raise unsupported(f"the atom {name}", _USE_OTHER_ATOMS)

    def _add(self, term: Term, coefficient: fmpq = ONE) -> Sparse:
        tick()
        key = self.width + len(self.by_key)
        self.by_key[key] = term
        return {key: coefficient}

    # Piecewise-linear atoms.

    def _abs(self, atom: str, form: Sparse, argument: Any) -> Sparse:
        if self.is_affine(form):
            return self._add(Applied(atom, cost_of("abs(x)"), form))
        return self._maximum(atom, self._signed(form, argument))

    def _signed(self, form: Sparse, argument: Any) -> list[Sparse]:
        """The forms whose maximum is |form|. A form that is not affine needs a known sign to be convex."""
        sign = 0 if self.is_affine(form) else known_sign(argument)
        return [times(form, fmpq(sign))] if sign else [form, times(form, -ONE)]

    def _norm_inf(self, forms: Sequence[Sparse], argument: Any) -> Sparse:
        return self._maximum("norm_inf", [side for form in forms for side in self._signed(form, argument)])

    def _extreme(self, atom: str, forms: Sequence[Sparse]) -> Sparse:
        if atom.startswith("max"):
            return self._maximum(atom, forms)
        return times(self._maximum(atom, [times(form, -ONE) for form in forms]), -ONE)

    def _maximum(self, atom: str, forms: Sequence[Sparse]) -> Sparse:
        if not forms:
            raise unsupported(f"the atom {atom} of no entries", "leave it out")
        if len(forms) == 1:
            return forms[0]
        # Lines in one form, such as pos(t) or the pinball loss, are a cost of that form alone.
        base = max(forms, key=lambda form: len(form) - (CONSTANT in form))
        slopes = {key: a for key, a in base.items() if key != CONSTANT}
        if not slopes:
            return constant_form(max(form.get(CONSTANT, ZERO) for form in forms))
        lines = _as_lines(forms, base, slopes) if self.is_affine(base) else None
        if lines is None:
            return self._add(Largest(atom, forms))
        text = ", ".join(f"({slope})*x + ({intercept})" for slope, intercept in lines)
        return self._add(Applied(atom, cost_of(f"max({text})"), base))

    def _sum_largest(self, atom: str, forms: Sequence[Sparse], how_many: fmpq) -> Sparse:
        if how_many >= len(forms):
            return total(forms)
        if how_many <= 1:
            return times(self._maximum(atom, forms), how_many)
        return self._add(Largest(atom, forms, how_many))

    def _dotsort(self, forms: Sequence[Sparse], weights: list[fmpq]) -> Sparse:
        """Write dotsort as a sum over k of (k-th largest weight - the next weight) × sum_largest(k)."""
        falling = sorted(weights + [ZERO] * (len(forms) - len(weights)), reverse=True)
        steps = (before - after for before, after in pairwise([*falling, ZERO]))
        return total(
            times(self._sum_largest("dotsort", forms, fmpq(k)), step)
            for k, step in enumerate(steps, 1)
            if step
        )

    # Squares.

    def square(self, atom: str, form: Sparse, trend: int) -> Sparse:
        """The square of a form. That of a multiple of a norm is a sum of squares."""
        if len(form) == 1:
            ((key, factor),) = form.items()
            norm = self.by_key.get(key)
            if isinstance(norm, Norm):
                return times(total(self.square(atom, part, norm.trend) for part in norm.forms), factor**2)
        return self._add(Applied(atom, cost_of("x**2"), form, trend, is_square=True))

    def _square_trend(self, forms: Sequence[Sparse], argument: Any) -> int:
        """How a square moves with its argument. CVXPY's analysis recurses, so it is asked only if need be."""
        return 0 if all(map(self.is_affine, forms)) else known_sign(argument)

    def _quad_over_lin(self, node: Any, numerator: Any, denominator: Any) -> list[Sparse]:
        divisor = exact(_data("quad_over_lin", denominator))[0]
        if divisor <= 0:
            raise unsupported(f"the atom quad_over_lin with the denominator {divisor}", "make that positive")
        trend = self._square_trend(entries(numerator), node.args[0])
        return [
            times(total(self.square("sum_squares", form, trend) for form in group), 1 / divisor)
            for group in groups(numerator, getattr(node, "axis", None))
        ]

    def _norm(self, forms: Sequence[Sparse], argument: Any) -> Sparse:
        if len(forms) == 1 and self.is_affine(forms[0]):
            return self._abs("norm", forms[0], argument)
        return self._add(Norm("norm", forms, self._square_trend(forms, argument)))

    # Other costs.

    def _applied(self, atom: str, cost: Proper, form: Sparse, argument: Any, sign: fmpq = ONE) -> Sparse:
        trend = 0 if self.is_affine(form) else trend_of(cost, argument)
        return self._add(Applied(atom, cost, form, trend), sign)

    def _power(self, node: Any, forms: list[Sparse]) -> list[Sparse]:
        p = exponent_of(node)
        if p == 0:
            return [constant_form(ONE)] * len(forms)
        if p == 1:
            return forms
        if p == 2:
            trend = self._square_trend(forms, node.args[0])
            return [self.square("square", form, trend) for form in forms]
        sign = -ONE if 0 < p < 1 else ONE
        text = f"x**{p}" if takes_negatives(node, p) else f"({sign})*sqrt(x)**({2 * p})"
        return [self._applied("power", cost_of(text), form, node.args[0], sign) for form in forms]

    def _divergences(self, atom: str, node: Any, operands: list[Any]) -> list[Sparse]:
        """a·log(a/b), less a - b for kl_div, where a or b is a constant."""
        varies_first = not isinstance(operands[0], Data)
        array, data = operands if varies_first else operands[::-1]
        argument = node.args[0 if varies_first else 1]
        constants = exact(np.broadcast_to(dense(_data(atom, data, "both arguments")), node.shape))
        return [
            self._applied(atom, divergence(atom, constant, varies_first), form, argument)
            for form, constant in zip(entries(array, node.shape), constants)
        ]


def _data(atom: str, operand: Any, where: str = "its second argument") -> Any:
    if not isinstance(operand, Data):
        raise unsupported(
            f"the atom {atom} with variables in {where}", "make the second a constant or a parameter"
        )
    return operand.value


def _as_lines(forms: Sequence[Sparse], base: Sparse, slopes: Sparse) -> list[tuple[fmpq, fmpq]] | None:
    """Each form as slope·base + intercept, if all can be written so. `slopes` is `base` less its constant."""
    pivot = next(iter(slopes))
    lines = []
    for form in forms:
        slope = form.get(pivot, ZERO) / slopes[pivot]
        intercept = form.get(CONSTANT, ZERO) - slope * base.get(CONSTANT, ZERO)
        if form is not base and form != total([times(base, slope), constant_form(intercept)]):
            return None
        lines.append((slope, intercept))
    return lines
