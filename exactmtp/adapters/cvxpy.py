"""CVXPY problems with linear constraints and a quadratic or separable objective.

The problem is read from the user's own expressions, not from the conic form that CVXPY hands to a solver.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from flint import fmpq

from exactmtp.adapters.arrays import Arrays, stated
from exactmtp.base.errors import InputError
from exactmtp.base.extras import require
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended
from exactmtp.certification.certify import certify as judge
from exactmtp.certification.verdict import Verdict
from exactmtp.functions.building import from_tree
from exactmtp.functions.cost import Cost, Nowhere, linear_cost
from exactmtp.functions.syntax import Call, Tree, parse_expression, substitute
from exactmtp.linalg.arrays import numbers
from exactmtp.linalg.elimination import subtract
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.model.claim import Claim, Status
from exactmtp.model.problem import Problem

cvxpy = require("cvxpy", "solvers")

from exactmtp.adapters.cvxpy_forms import CONSTANT, Applied, Forms  # noqa: E402

_STATUSES: dict[str, Status] = {
    "optimal": "optimal",
    "infeasible": "infeasible",
    "unbounded": "infeasible_or_unbounded",  # its word for a conic solver's "dual infeasible"
    "infeasible_or_unbounded": "infeasible_or_unbounded",
}
# Which sides of 0 bound a constraint's expression, and the sign that makes its dual a shadow price.
_CONSTRAINTS = {
    "Equality": (True, True, -1),
    "Zero": (True, True, -1),
    "Inequality": (False, True, -1),
    "NonNeg": (True, False, 1),
}
_BOUNDING = ("nonneg", "nonpos", "pos", "neg", "bounds")


def certify(model: Any, **options: Any) -> Verdict:
    """`model` is a `cvxpy.Problem` that has been solved. An "inaccurate" status claims nothing."""
    problem, is_plain = _Builder(model).problem()
    return judge(problem, _claim(model, model.variables(), is_plain), **options)


def _flat(value: Any) -> Any:
    return np.ravel(value, order="F")


def _claim(model: Any, variables: list[Any], with_duals: bool) -> Claim:
    if (status := _STATUSES.get(model.status, "unknown")) != "optimal":
        return stated(status)
    x, y = np.concatenate([[], *(_flat(variable.value) for variable in variables)]), None
    if with_duals and all(row.dual_value is not None for row in model.constraints):
        sense = 1 if isinstance(model.objective, cvxpy.Minimize) else -1
        prices = (
            sense * _CONSTRAINTS[type(row).__name__][2] * _flat(row.dual_value) for row in model.constraints
        )
        y = np.concatenate([[], *prices])
    return Claim(x=x, y=y, objective=model.value if np.isfinite(model.value) else None)


class _Builder:
    def __init__(self, model: Any) -> None:
        self._model, self._forms = model, Forms(model.variables())
        self._sign = 1 if isinstance(model.objective, cvxpy.Minimize) else -1
        self._names: list[str] = []
        self._rows: list[Sparse] = []
        self._row_costs: list[Cost] = []

    def _add_row(self, name: str, form: Sparse, cost: Cost) -> None:
        self._names.append(name)
        self._rows.append({j: a for j, a in form.items() if j != CONSTANT and a})
        self._row_costs.append(cost)

    def problem(self) -> tuple[Problem, bool]:
        """With whether all its rows are the user's constraints, so that CVXPY's duals cover them."""
        model, n = self._model, self._forms.width
        for number, constraint in enumerate(model.constraints):
            if (kind := type(constraint).__name__) not in _CONSTRAINTS:
                raise InputError(f"only linear constraints are supported, not {kind}")
            below, above, _ = _CONSTRAINTS[kind]
            for k, form in enumerate(self._forms.affine(constraint.expr)):
                side = -form.get(CONSTANT, ZERO)
                self._add_row(
                    f"c{number}[{k}]", form, linear_cost(side if below else NEG_INF, side if above else INF)
                )
        count = len(self._rows)
        linear, quadratic, curved = self._objective()
        columns = [column for variable in model.variables() for column in _columns(variable)]
        costs = []
        for j, (_, lower, upper) in enumerate(columns):
            cost = linear_cost(lower, upper, slope := linear.get(j, ZERO))
            if j in curved and not isinstance(cost, Nowhere):
                cost = from_tree(Call("+", (curved[j], Call("*", (slope, Call("x"))))), lower, upper)
            costs.append(cost)
        names = [name for name, _, _ in columns]
        problem = Problem(
            names if len(set(names)) == n else [f"{name}#{j}" for j, name in enumerate(names)],
            self._names,
            Matrix(n, self._rows).transposed(),
            costs + self._row_costs,
            linear.get(CONSTANT, ZERO),
            Matrix(n, quadratic) if any(quadratic) else None,
            "min" if self._sign > 0 else "max",
        )
        return problem, count == len(self._rows)

    def _objective(self) -> tuple[Sparse, list[Sparse], dict[int, Tree]]:
        """The linear part, Q, and the cost of each column that has a function of its own."""
        n = self._forms.width
        (objective,) = self._forms.of(self._model.objective.expr)
        linear = {key: self._sign * weight for key, weight in objective.items() if key < n}
        quadratic: list[Sparse] = [{} for _ in range(n)]
        curved: dict[int, Tree] = {}
        for key, term in enumerate(self._forms.terms, n):
            weight = self._sign * objective.get(key, ZERO)
            if not isinstance(term, Applied):
                _add_product(linear, quadratic, weight, *term)
                continue
            slopes = {j: a for j, a in term.inner.items() if j != CONSTANT and a}
            on_column = bool(weight) and len(slopes) == 1 and not slopes.keys() & curved.keys()
            scale = next(iter(slopes.values())) if on_column else ONE
            argument = Call("+", (Call("*", (scale, Call("x"))), term.inner.get(CONSTANT, ZERO)))
            tree = Call("*", (weight or fmpq(term.sign), substitute(parse_expression(term.cost), argument)))
            if on_column:
                curved[next(iter(slopes))] = tree
            else:
                cost = from_tree(tree)  # with no weight, CVXPY still keeps to the term's domain
                self._add_row(
                    f"term[{key - n}]", slopes, cost if weight else linear_cost(cost.lower, cost.upper)
                )
        return linear, [{i: a for i, a in column.items() if a} for column in quadratic], curved


def _add_product(linear: Sparse, quadratic: list[Sparse], weight: fmpq, left: Sparse, right: Sparse) -> None:
    linear[CONSTANT] = linear.get(CONSTANT, ZERO) + weight * left.get(CONSTANT, ZERO) * right.get(
        CONSTANT, ZERO
    )
    for form, other in (left, right), (right, left):
        slopes = {j: a for j, a in other.items() if j != CONSTANT}
        for j, a in form.items():
            subtract(linear if j == CONSTANT else quadratic[j], -weight * a, slopes)


def _columns(variable: Any) -> list[tuple[str, Extended, Extended]]:
    given = {
        name: value for name, value in variable.attributes.items() if value is not None and value is not False
    }
    if other := given.keys() - _BOUNDING:
        raise InputError(f"variables that are {other.pop()} are not supported")
    lower, upper = (getattr(end, "value", end) for end in variable.bounds or (-np.inf, np.inf))
    lower = np.maximum(lower, 0) if given.keys() & {"nonneg", "pos"} else lower
    upper = np.minimum(upper, 0) if given.keys() & {"nonpos", "neg"} else upper
    names = [f"{variable.name()}[{k}]" for k in range(variable.size)] if variable.shape else [variable.name()]
    lows, highs = (
        numbers(_flat(np.broadcast_to(end, variable.shape)), "the bounds") for end in (lower, upper)
    )
    return list(zip(names, lows, highs))


def run(problem: Problem, **settings: Any) -> Claim:
    arrays = Arrays.of(problem)
    G, h, A, b, selection = arrays.one_sided(with_bounds=True)
    x = cvxpy.Variable(len(arrays.c))
    objective = arrays.c @ x + (cvxpy.quad_form(x, arrays.P, assume_PSD=True) / 2 if arrays.P.nnz else 0)
    constraints = ([G @ x <= h] if len(h) else []) + ([A @ x == b] if len(b) else [])
    model = cvxpy.Problem(cvxpy.Minimize(objective), constraints)
    try:
        model.solve(**settings)
    except cvxpy.SolverError:
        return Claim("unknown")
    return arrays.claim(_claim(model, [x], True), selection)
