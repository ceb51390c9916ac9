"""Converts a problem to the float arrays that solvers take, and converts their answers back."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from exactmtp.adapters.pieces import as_lp_or_qp
from exactmtp.adapters.stopping import with_rescaled_gap
from exactmtp.base.errors import InputError, Unsupported
from exactmtp.base.limits import ticking
from exactmtp.base.numbers import INF, NEG_INF, ZERO, extended, rational, to_float
from exactmtp.formats.indicators import has_constructs, refuse_indicators
from exactmtp.functions.cost import linear_cost
from exactmtp.linalg.matrix import Matrix
from exactmtp.model.claim import Claim
from exactmtp.model.problem import Problem


def without_settings(options: Mapping[str, Any], settings: Collection[str]) -> dict[str, Any]:
    """Drop the solver's own settings, so that users can pass on all the arguments of their call."""
    return {name: value for name, value in options.items() if name not in settings}


def with_infinity(problem: Problem, infinity: float) -> Problem:
    """The problem with each bound of size `infinity` or more removed. Its costs must be linear."""
    size = extended(infinity)
    costs = list(problem.costs)
    for j, cost in enumerate(ticking(problem.costs)):
        lower = NEG_INF if cost.lower <= -size else cost.lower
        upper = INF if cost.upper >= size else cost.upper
        if (lower, upper) != (cost.lower, cost.upper):
            slope, _ = cost.affine() or (ZERO, ZERO)
            costs[j] = linear_cost(lower, upper, slope)
    return replace(problem, costs=costs)


def slopes_or_zeros(slopes: Any, *matrices: Any) -> Any:
    """The objective coefficients, or else a zero for each column of the first matrix that is given."""
    if slopes is not None:
        return slopes
    for matrix in matrices:
        if matrix is not None:
            return np.zeros(np.shape(matrix)[-1])
    raise InputError("the model has neither an objective nor a matrix; pass the arrays that the solver got")


def upper_triangle(matrix: Any) -> Any:
    """The symmetric matrix that a solver sees if it reads only the upper triangle."""
    if matrix is None:
        return None
    matrix = scipy.sparse.csc_matrix(matrix)
    return scipy.sparse.triu(matrix) + scipy.sparse.triu(matrix, 1).T


def _floats(matrix: Matrix) -> Any:
    entries = [(to_float(a), i, j) for j, column in enumerate(matrix.columns) for i, a in column.items()]
    values, rows, columns = zip(*entries) if entries else ((), (), ())
    return scipy.sparse.csc_matrix((values, (rows, columns)), (matrix.height, matrix.width), dtype=float)


def _dense(values: Any, names: Sequence[str]) -> Any:
    if isinstance(values, Mapping):
        return np.array([values.get(name, 0) for name in names], object)
    return None if values is None else np.asarray(values, float)


class OneSided(NamedTuple):
    """Gx ≤ h and Ax = b. `selection` makes [G; A] from the problem's rows followed by its columns."""

    G: Any
    h: Any
    A: Any
    b: Any
    selection: Any


@dataclass(frozen=True)
class Arrays:
    """A problem as the NumPy and SciPy arrays that a float solver takes. Get one from `Arrays.of(problem)`.

    The arrays state: minimise ½ x'Px + c'x subject to row_lower ≤ Ax ≤ row_upper and lower ≤ x ≤ upper. A
    maximisation is negated, and the objective's constant is left out. A piecewise term of the objective adds
    variables and a constraint after the problem's own. The method `claim` undoes all of this in an answer.

    Attributes:
        problem: The LP or QP from which the arrays were made.
        P: The matrix of the quadratic term, in SciPy's CSC format. It is zero for an LP.
        c: The objective coefficients.
        A: The constraint matrix, in SciPy's CSC format.
        row_lower: The lower bounds of Ax, with `-inf` for none.
        row_upper: The upper bounds of Ax, with `inf` for none.
        lower: The variables' lower bounds.
        upper: The variables' upper bounds.

    Examples:
        >>> import exactmtp
        >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "upper": 5, "cost": "3*x"}}})
        >>> arrays = Arrays.of(problem)
        >>> arrays.c, arrays.lower, arrays.upper
        (array([3.]), array([2.]), array([5.]))
    """

    problem: Problem
    P: Any
    c: Any
    A: Any
    row_lower: Any
    row_upper: Any
    lower: Any
    upper: Any
    _stated: Problem | None = None  # the problem as it was given, if not all columns here are the user's

    @staticmethod
    def of(problem: Problem, linear: bool = False, integers: bool = False) -> Arrays:
        """Return the arrays of a problem.

        Args:
            problem: The problem to convert.
            linear: Whether the solver takes only a linear objective.
            integers: Whether the solver takes integer variables. It must then respect `integrality`.

        Raises:
            Unsupported: If the problem is a QP and `linear` is set, or has integer variables and `integers`
                is not set. Also if it has a smooth term such as `exp`, an indicator constraint, or an SOS or
                other constraint that needs indicators.
        """
        refuse_indicators(problem, "a solver's arrays")
        if problem.integers and not integers:
            raise Unsupported("the solver takes no integer variables")
        stated, problem = problem, as_lp_or_qp(problem)
        n = len(problem.column_names)
        lines = [cost.affine() or (ZERO, ZERO) for cost in problem.costs]
        if linear and problem.quadratic is not None:
            raise Unsupported("the solver takes no quadratic objective")
        lower = np.array([to_float(cost.lower) for cost in problem.costs])
        upper = np.array([to_float(cost.upper) for cost in problem.costs])
        return Arrays(
            problem,
            P=_floats(problem.quadratic or Matrix(n, [{}] * n)),
            c=np.array([to_float(slope) for slope, _ in lines[:n]]),
            A=_floats(problem.matrix),
            row_lower=lower[n:],
            row_upper=upper[n:],
            lower=lower[:n],
            upper=upper[:n],
            _stated=stated if n > len(stated.column_names) or has_constructs(stated) else None,
        )

    @property
    def integrality(self) -> Any:
        """1 for each integer column and 0 for the others, as SciPy's `milp` takes it."""
        return np.array([j in self.problem.integers for j in range(len(self.c))], int)

    def one_sided(self, with_bounds: bool = False) -> OneSided:
        """Return the constraints as Gx ≤ h and Ax = b, in a tuple `(G, h, A, b, selection)`.

        With `with_bounds`, the variable bounds become constraints too. Pass `selection` to `claim`, so that
        it can match the solver's dual values to the problem's constraints.
        """
        lower, upper = np.r_[self.row_lower, self.lower], np.r_[self.row_upper, self.upper]
        wanted = np.arange(len(lower)) < (len(lower) if with_bounds else len(self.row_lower))
        equal = wanted & (lower == upper)
        above = wanted & ~equal & np.isfinite(upper)
        below = wanted & ~equal & np.isfinite(lower)
        pick = scipy.sparse.eye(len(lower), format="csr")
        selection = scipy.sparse.vstack([pick[above], -pick[below], pick[equal]], format="csr")
        forms = selection @ self.stacked()
        count = above.sum() + below.sum()
        return OneSided(
            forms[:count].tocsc(),
            np.r_[upper[above], -lower[below]],
            forms[count:].tocsc(),
            lower[equal],
            selection,
        )

    def plain(self) -> Problem:
        """Return the arrays as a `Problem`: a minimisation with no constant, as all MPS readers take it."""
        costs = [
            linear_cost(cost.lower, cost.upper, (cost.affine() or (ZERO,))[0]) for cost in self.problem.costs
        ]
        return replace(self.problem, costs=costs, constant=ZERO, sense="min", helpers=None)

    def stacked(self) -> Any:
        """Return A above an identity matrix, for solvers that take variable bounds as constraints."""
        return scipy.sparse.vstack([self.A, scipy.sparse.eye(len(self.c))], format="csc")

    def claim(self, claim: Claim, selection: Any = None) -> Claim:
        """Turn a solver's `Claim` about these arrays into one about the original problem.

        If the solver was given the constraints from `one_sided`, pass the `selection` that came with them.
        """
        has_duals = claim.status in ("optimal", "unknown")  # a Farkas vector does not depend on the sense
        sign = self.problem.sign if has_duals else 1
        y = _dense(claim.y, self.problem.row_names)
        reduced = _dense(claim.reduced_costs, self.problem.column_names)
        if y is not None and selection is not None:
            y, on_bounds = np.split(selection.T @ y, [len(self.row_lower)])
            reduced = on_bounds if reduced is None else reduced + on_bounds
        if claim.mip_gap is not None and claim.x is not None:  # the solver has not seen the constant
            x = _dense(claim.x, self.problem.column_names).astype(float)
            value = self.c @ x + x @ (self.P @ x) / 2
            claim = with_rescaled_gap(claim, value, value + float(self.problem.constant))
        objective = claim.objective
        if objective is not None:
            objective = sign * (rational(objective, "the objective") + self.problem.constant)
        claim = replace(
            claim,
            y=None if y is None else sign * y,
            reduced_costs=None if reduced is None or not has_duals else sign * reduced,
            objective=objective,
        )
        return claim if self._stated is None else _without_pieces(claim, self._stated)


def _without_pieces(claim: Claim, stated: Problem) -> Claim:
    """Remove the added columns and rows. The reduced costs and the basis depend on them, so they go too."""
    return replace(
        claim,
        x=_leading(claim.x, stated.own_columns),
        y=_leading(claim.y, stated.row_names),
        ray=_leading(claim.ray, stated.column_names),
        reduced_costs=None,
        column_basis=None,
        row_basis=None,
    )


def _leading(values: Any, names: Sequence[str]) -> Any:
    if isinstance(values, Mapping):
        return {name: values[name] for name in names if name in values}
    return None if values is None else values[: len(names)]
