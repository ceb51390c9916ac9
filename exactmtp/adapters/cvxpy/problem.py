"""A CVXPY model as a `Problem`: its constraints become rows, and the terms of its objective costs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from itertools import filterfalse
from typing import Any, NamedTuple, TypeVar

import cvxpy
import numpy as np
import scipy.sparse
from flint import fmpq

from exactmtp.adapters.cvxpy.affine import Data, entries
from exactmtp.adapters.cvxpy.algebra import (
    CONSTANT,
    dense,
    exact,
    exact_rows,
    product,
    times,
    total,
    without_constant,
)
from exactmtp.adapters.cvxpy.dense_forms import dense_product, matrix_of
from exactmtp.adapters.cvxpy.epigraphs import Epigraphs, HelperColumn, helper_values, misplaced, not_convex
from exactmtp.adapters.cvxpy.forms import Forms, addends
from exactmtp.adapters.cvxpy.logic import Gates
from exactmtp.adapters.cvxpy.terms import Applied, Largest, Norm, Quadratic
from exactmtp.adapters.cvxpy.variables import distinct, entry_names
from exactmtp.base.limits import tick, ticking
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended
from exactmtp.base.refusals import MODEL, OBJECTIVE, constraint_named, located, unsupported
from exactmtp.functions.building import add, restricted, scaled, substituted
from exactmtp.functions.cost import Cost, Proper, linear_cost
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.model.constructs import Construct, Union
from exactmtp.model.lowering import with_constructs
from exactmtp.model.problem import Helpers, Problem

# For each kind of constraint: 1 for expression ≤ 0, -1 for expression ≥ 0, and 0 for an equation.
TRENDS = {"Equality": 0, "Zero": 0, "Inequality": 1, "NonPos": 1, "NonNeg": -1}
SQUARED_NORM = "the square of the norm"

T = TypeVar("T")


class _Condition(NamedTuple):
    """One entry of a constraint. `infinite` is what its infinite constants add up to, or else 0."""

    name: str
    form: Sparse
    trend: int
    infinite: float


class Translation:
    """`problem` states the model. If `is_squared`, its objective is the square of the model's norm."""

    def __init__(self, model: Any) -> None:
        names = constraint_names(model)
        require_linear_constraints(model, names)
        sides = [row.args if is_finite_set(row) else addends(row.expr) for row in model.constraints]
        roots = zip(map(constraint_named, names), names, sides)
        self._forms = Forms([(OBJECTIVE, "objective", [model.objective.expr]), *roots])
        self.columns = self._forms.columns
        self._terms = self._forms.terms
        self._epigraphs = Epigraphs(self._terms)
        self._sign = 1 if isinstance(model.objective, cvxpy.Minimize) else -1
        self.is_squared = False

        self._row_names: list[str] = []
        self._rows: list[Sparse] = []
        self._row_costs: list[Cost] = []
        self._column_terms: dict[int, Proper] = {}
        # Many entries have the same cost, so they share one object.
        self._linear_cost = _shared(linear_cost)
        self._row_cost = _shared(_row_cost)
        self._weighted = _shared(scaled)
        self._substituted = _shared(substituted)
        self._added = _shared(add)
        self._bounded = _shared(_bounded)

        conditions = []
        constructs: list[Construct] = [*self._forms.gates.constructs]
        for constraint, name, nodes in zip(model.constraints, names, sides):
            tick()
            if is_finite_set(constraint):
                constructs += self._choices(name, *nodes)
            else:
                conditions += self._conditions(constraint, name, nodes)
        base = self._assembled(conditions, self._objective(model.objective.expr))
        self.problem = with_constructs(base, constructs)

    def _choices(self, name: str, expression: Any, allowed: Any) -> list[Union]:
        """A FiniteSet: each entry of the expression takes one of the allowed values."""
        place = constraint_named(name)
        if not isinstance(self._forms.of(allowed), Data):
            raise unsupported("a FiniteSet with variables among its values", "use constants", place)
        with located(place):
            forms = entries(self._forms.of(expression))
            values = sorted(set(exact(self._forms.of(allowed).value)))
        choices = []
        for entry, form in zip(entry_names(name, expression.shape), forms):
            self._epigraphs.require(form, 0, place)
            levels = [value - form.get(CONSTANT, ZERO) for value in values]
            choices.append(Union(entry, without_constant(form), [(level, level) for level in levels]))
        return choices

    def _conditions(self, constraint: Any, name: str, nodes: list[Any]) -> list[_Condition]:
        place = constraint_named(name)
        shape = constraint.expr.shape
        trend = TRENDS[type(constraint).__name__]
        infinite = np.zeros(shape)
        parts = []
        with located(place):
            for operand in map(self._forms.of, nodes):
                if isinstance(operand, Data):
                    doubles = dense(operand.value)
                    if np.isinf(doubles).any():
                        infinite = infinite + np.where(np.isinf(doubles), doubles, 0)
                        operand = Data(cvxpy.Constant(np.where(np.isinf(doubles), 0, doubles)))
                parts.append(entries(operand, shape))
        if np.isnan(infinite).any():
            raise unsupported("infinity minus infinity", "keep infinite constants to one side", place)
        forms = [total(column) for column in ticking(zip(*parts))]
        for form in filterfalse(self._terms.is_affine, ticking(forms)):
            self._epigraphs.require(form, trend, place)
        found = zip(entry_names(name, shape), forms, np.ravel(infinite, order="F").tolist())
        return [_Condition(entry, form, trend, far) for entry, form, far in ticking(found)]

    def _objective(self, expression: Any) -> Sparse:
        """The form to minimise. A norm on its own is replaced by its square, which has the same optima."""
        with located(OBJECTIVE):
            form = times(entries(self._forms.of(expression))[0], fmpq(self._sign))
        slopes = without_constant(form)
        if len(slopes) == 1:
            ((key, weight),) = slopes.items()
            if isinstance(self._terms.by_key.get(key), Norm) and weight > 0:
                self.is_squared = True
                return self._terms.square("norm", {key: ONE}, 1)
        return form

    def _assembled(self, conditions: list[_Condition], objective: Sparse) -> Problem:
        rest, applied, quadratics = self._split(objective)
        epigraphs = self._epigraphs
        epigraphs.build()
        for name, form, trend, infinite in ticking(conditions):
            self._add_condition(name, epigraphs.linear(form), trend, infinite)
        for name, form in ticking(epigraphs.rows):
            self._add_condition(name, form, -1, 0)
        for key, term, weight in ticking(applied):
            self._add_term(f"{term.atom} term {key - self._terms.width}", term, weight)

        gates = self._forms.gates
        own = len(self.columns.names)
        bounds = self.columns.bounds + [(ZERO, ONE)] * len(gates.names)
        bounds += [(helper.lower, INF) for helper in epigraphs.columns]
        quadratic, lower_order = _expanded(quadratics, len(bounds))
        linear = total([epigraphs.linear(rest), lower_order])
        costs = [self._column_cost(j, *ends, linear.get(j, ZERO)) for j, ends in enumerate(ticking(bounds))]
        helper_rows = len(self._rows) - len(conditions)
        helpers = Helpers(len(bounds) - own, helper_rows, partial(_completion, gates, epigraphs.columns))
        return Problem(
            distinct(self.columns.names + gates.names + [helper.name for helper in epigraphs.columns]),
            distinct(self._row_names),
            matrix_of(self._rows, len(bounds)),
            costs + self._row_costs,
            linear.get(CONSTANT, ZERO),
            quadratic,
            "min" if self._sign > 0 else "max",
            integers=frozenset(self.columns.integers).union(range(own, self._terms.width)),
            helpers=helpers if helpers.columns or helpers.rows else None,
        )

    def _split(
        self, objective: Sparse
    ) -> tuple[Sparse, list[tuple[int, Applied, fmpq]], list[tuple[Quadratic, fmpq]]]:
        """The part of the objective that epigraphs make linear, the terms that are costs, and those in Q."""
        terms = self._terms.by_key
        rest = {key: a for key, a in objective.items() if key not in terms or isinstance(terms[key], Largest)}
        self._epigraphs.require(rest, 1, OBJECTIVE)
        # A difference of squares can be convex as a whole, which only Q shows.
        squares = {key for key, term in terms.items() if isinstance(term, Applied) and term.is_square}
        expands_squares = any(objective.get(key, ZERO) < 0 for key in squares)
        applied = []
        quadratics = []
        for key, term in ticking(terms.items()):
            weight = objective.get(key, ZERO)
            if expands_squares and key in squares and isinstance(term, Applied):
                term = Quadratic(term.atom, [term.inner], np.ones((1, 1)))
            if isinstance(term, Norm) and weight:
                raise misplaced(term, OBJECTIVE) if weight > 0 else not_convex(term, OBJECTIVE)
            if isinstance(term, Quadratic) and weight:
                for form in term.forms:
                    self._epigraphs.require(form, 0, OBJECTIVE, term.atom)
                quadratics.append((term, weight))
            # CVXPY enforces a term's domain even if its weight is 0.
            if isinstance(term, Applied) and (weight or _has_an_end(term.cost)):
                if weight < 0:
                    raise not_convex(term, OBJECTIVE)
                self._epigraphs.require(term.inner, term.trend, OBJECTIVE, term.atom)
                applied.append((key, term, weight))
        return rest, applied, quadratics

    def _add_row(self, name: str, form: Sparse, cost: Cost) -> None:
        self._row_names.append(name)
        self._rows.append(without_constant(form))
        self._row_costs.append(cost)

    def _add_condition(self, name: str, form: Sparse, trend: int, infinite: float) -> None:
        constant: Extended = form.get(CONSTANT, ZERO)
        if infinite:
            constant = INF if infinite > 0 else NEG_INF
        self._add_row(name, form, self._row_cost(constant, trend))

    def _add_term(self, name: str, term: Applied, weight: fmpq) -> None:
        """A term in one column joins that column's cost, if the sum is a cost. Others get a row."""
        cost = self._weighted(term.cost, weight) if weight else Curve.linear(term.cost.lower, term.cost.upper)
        inner = self._epigraphs.linear(term.inner)
        shift = inner.get(CONSTANT, ZERO)
        if len(inner) - (CONSTANT in inner) == 1 and max(inner) < self._terms.width:
            j = max(inner)
            before = self._column_terms.get(j)
            if before is None or (
                isinstance(before, Curve) and _is_whole_curve(before) and _is_whole_curve(cost)
            ):
                cost = self._substituted(cost, inner[j], shift)
                self._column_terms[j] = cost if before is None else self._added(before, cost)
                return
        self._add_row(name, inner, self._substituted(cost, ONE, shift))

    def _column_cost(self, j: int, lower: Extended, upper: Extended, slope: fmpq) -> Cost:
        if j in self._column_terms:
            return self._bounded(self._column_terms[j], lower, upper, slope)
        return linear_cost(lower, upper, slope) if slope else self._linear_cost(lower, upper)


def _completion(gates: Gates, helpers: Sequence[HelperColumn], own: Sequence[fmpq]) -> list[fmpq]:
    truths = gates.values(own)
    return truths + helper_values(helpers, [*own, *truths])


def is_finite_set(constraint: Any) -> bool:
    return type(constraint).__name__ == "FiniteSet"


def constraint_names(model: Any) -> list[str]:
    return [getattr(constraint, "label", None) or f"c{k}" for k, constraint in enumerate(model.constraints)]


def require_linear_constraints(model: Any, names: list[str]) -> None:
    if model._cache.gp():  # CVXPY keeps no public record of the option
        instead = "it is convex only in logarithms, so state it with those as its variables"
        raise unsupported("a solve with gp=True", instead, MODEL)
    for constraint, name in zip(model.constraints, names):
        kind = type(constraint).__name__
        if kind not in TRENDS and not is_finite_set(constraint):
            instead = "use ==, <= or >= between linear or piecewise-linear expressions"
            raise unsupported(f"the kind {kind}", instead, constraint_named(name))


def _shared(make: Callable[..., T]) -> Callable[..., T]:
    """Like `functools.cache`, but for rationals and costs, which are slow to hash.

    Most calls repeat the previous one, which needs no hashing. Otherwise a fraction is keyed by its numerator
    and denominator.
    """
    made: dict[tuple[Any, ...], T] = {}
    latest: tuple[tuple[Any, ...], T] | None = None

    def shared(*arguments: Any) -> T:
        nonlocal latest
        if latest is None or arguments != latest[0]:
            key = tuple([(int(a.p), int(a.q)) if type(a) is fmpq else a for a in arguments])
            if key not in made:
                made[key] = make(*arguments)
            latest = arguments, made[key]
        return latest[1]

    return shared


def _row_cost(constant: Extended, trend: int) -> Cost:
    rhs = -constant
    return linear_cost(rhs if trend <= 0 else NEG_INF, rhs if trend >= 0 else INF)


def _has_an_end(cost: Proper) -> bool:
    return cost.lower is not NEG_INF or cost.upper is not INF


def _is_whole_curve(cost: Proper) -> bool:
    return isinstance(cost, Curve) and not _has_an_end(cost)


def _bounded(cost: Proper, lower: Extended, upper: Extended, slope: fmpq) -> Cost:
    tilted = cost.tilted(slope) if slope else cost
    return tilted if lower is NEG_INF and upper is INF else restricted(tilted, lower, upper)


def _expanded(quadratics: Sequence[tuple[Quadratic, fmpq]], width: int) -> tuple[Matrix | None, Sparse]:
    """Q, and the linear and constant parts, of a weighted sum of quadratic forms."""
    parts: dict[int, list[Sparse]] = defaultdict(list)
    for term, weight in quadratics:
        # With the constant as one more variable, the forms are G·w and the Hessian is G'(P + P')G.
        images = _images(term, weight)
        transposed: dict[int, Sparse] = defaultdict(dict)
        for i, form in enumerate(term.forms):
            for key, a in form.items():
                transposed[key][i] = a
        if all(len(row) == 1 for row in transposed.values()):
            lines = [times(images[i], a) for row in transposed.values() for i, a in row.items()]
        else:
            lines = product(list(transposed.values()), images)
        for key, line in zip(transposed, lines):
            parts[key].append(line)
    lower_order = total(parts[CONSTANT])
    if CONSTANT in lower_order:
        lower_order[CONSTANT] /= 2
    columns = [without_constant(total(parts[j])) if j in parts else {} for j in range(width)]
    return matrix_of(columns, width) if any(columns) else None, lower_order


def _images(term: Quadratic, weight: fmpq) -> list[Sparse]:
    """weight·(P + P') times the forms. A large dense P that is symmetric stays in doubles."""
    rows = dense_product(term.matrix, term.forms)
    if rows is not None and np.array_equal(term.matrix, term.matrix.T):
        return [times(row, 2 * weight) for row in rows]
    return product(_symmetrised(term.matrix, weight), term.forms)


def _symmetrised(matrix: Any, weight: fmpq) -> list[Sparse]:
    """weight·(P + P'). CVXPY lets P be asymmetric by a rounding error."""
    matrix = scipy.sparse.csr_array(matrix)
    if not (matrix != matrix.T).nnz:
        return exact_rows(matrix, 2 * weight)
    rows = Matrix(matrix.shape[0], exact_rows(matrix, weight))
    return [total(pair) for pair in zip(rows.columns, rows.rows)]
