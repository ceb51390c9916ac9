"""Helper columns for piecewise-linear terms that cannot be the cost of one column or row.

The rows only require that a helper is at least its term. That is equivalent to the user's model if a lower
value of the term is never worse. Every use is checked for this, which is CVXPY's DCP rule.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from exactmtp.adapters.cvxpy.algebra import CONSTANT, constant_form, times, total, value_at
from exactmtp.adapters.cvxpy.terms import Applied, Largest, Norm, Term, Terms
from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended
from exactmtp.base.refusals import OBJECTIVE, USE_A_PENALTY, unsupported
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Sparse


class HelperColumn(NamedTuple):
    """At a point of the user's, it takes the value of the `rank`-th largest of `forms`."""

    name: str
    lower: Extended
    forms: Sequence[Sparse]
    rank: int = 1


def helper_values(helpers: Sequence[HelperColumn], own: Sequence[fmpq]) -> list[fmpq]:
    """The helpers' values at the user's point. Each equals its term there, so all helper rows hold."""
    point = list(own)
    for helper in helpers:
        values = sorted(value_at(form, point) for form in helper.forms)
        point.append(values[-helper.rank])
    return point[len(own) :]


def not_convex(term: Term, place: str, outer: str | None = None) -> InputError:
    """`outer` is the atom that has the term in its argument."""
    instead = (
        "the model may not be convex, so rewrite it until is_dcp() holds, if need be with binary variables"
    )
    return unsupported(f"{_nested(term, outer)}, which breaks the DCP rules here,", instead, place)


def misplaced(term: Term, place: str, outer: str | None = None) -> InputError:
    """The error for a quadratic or smooth term that is not directly a term of the objective."""
    if isinstance(term, Norm):
        instead = "use norm1 or norm_inf, or in the objective sum_squares, or a norm with no other term"
        return unsupported(f"{_nested(term, outer)}, which needs a cone here,", instead, place)
    instead = USE_A_PENALTY
    if place == OBJECTIVE:
        instead = "put the quadratic or smooth atom outermost, as in square(norm_inf(x)) for max(square(x))"
    return unsupported(f"{_nested(term, outer)}, which is not piecewise linear,", instead, place)


def _nested(term: Term, outer: str | None) -> str:
    return f"the atom {term.atom}" + (f" inside {outer}" if outer else "")


class Epigraphs:
    """Call `require` on every form, then `build`, and then `linear` to rewrite each of those forms."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self._needed: dict[int, Largest] = {}
        self._stand_ins: dict[int, Sparse] = {}
        self.columns: list[HelperColumn] = []
        self.rows: list[tuple[str, Sparse]] = []  # forms that must not be negative

    def require(self, form: Sparse, trend: int, place: str, outer: str | None = None) -> None:
        """Note the terms of `form` that need helpers, and refuse any that break the DCP rules.

        `trend` is 1 if a lower value of the form is never worse, -1 if a higher one is never worse, and 0 if
        neither holds.
        """
        pending = [(form, trend, outer)]
        while pending:
            form, trend, outer = pending.pop()
            if self._terms.is_affine(form):
                continue
            for key in filter(self._terms.by_key.__contains__, form):
                term = self._terms.by_key[key]
                largest = self._needed.get(key) or _as_largest(term)
                if largest is None:
                    raise misplaced(term, place, outer)
                if trend * form[key] <= 0:
                    raise not_convex(term, place, outer)
                if key not in self._needed:
                    self._needed[key] = largest
                    pending += [(inner, 1, term.atom) for inner in largest.forms]

    def build(self) -> None:
        for key, term in sorted(self._needed.items()):
            name = f"{term.atom} term {key - self._terms.width}"
            forms = [self.linear(form) for form in term.forms]
            if term.how_many == 1:
                self._stand_ins[key] = self._above(name, forms)
            else:
                self._stand_ins[key] = self._sum_largest(name, forms, term.how_many)

    def linear(self, form: Sparse) -> Sparse:
        """The form in the user's columns and the helpers."""
        if self._terms.is_affine(form):
            return form
        own = {key: a for key, a in form.items() if key not in self._terms.by_key}
        return total([own, *(times(self._stand_ins[key], a) for key, a in form.items() if key not in own)])

    def _column(self, helper: HelperColumn) -> Sparse:
        self.columns.append(helper)
        return {self._terms.width + len(self.columns) - 1: ONE}

    def _above(self, name: str, forms: Sequence[Sparse]) -> Sparse:
        constants = [form.get(CONSTANT, ZERO) for form in forms if form.keys() <= {CONSTANT}]
        helper = self._column(HelperColumn(name, max(constants) if constants else NEG_INF, forms))
        for k, form in enumerate(forms):
            if not form.keys() <= {CONSTANT}:
                self.rows.append((f"{name}, piece {k}", total([times(form, -ONE), helper])))
        return helper

    def _sum_largest(self, name: str, forms: Sequence[Sparse], how_many: fmpq) -> Sparse:
        """The least k·t + Σ max(form - t, 0) over t, which the ⌈k⌉-th largest form attains."""
        level = self._column(HelperColumn(f"{name}, level", NEG_INF, forms, int(how_many.ceil())))
        excesses = [
            self._above(f"{name}, excess {k}", [total([form, times(level, -ONE)]), {}])
            for k, form in enumerate(forms)
        ]
        return total([times(level, how_many), *excesses])


def _as_largest(term: Term) -> Largest | None:
    """The term as a maximum of linear forms, or None if it is not piecewise linear."""
    if isinstance(term, Largest):
        return term
    if not isinstance(term, Applied) or not isinstance(term.cost, Curve):
        return None
    curve = term.cost
    if not curve.is_piecewise_linear or curve.left is INF or curve.right is INF:
        return None
    intercepts = {v: f - v * x for x, v, f in zip(curve.xs, curve.vs, curve.fs)}
    lines = [
        total([times(term.inner, slope), constant_form(at_zero)]) for slope, at_zero in intercepts.items()
    ]
    return Largest(term.atom, lines)
