"""The relaxation of an integer model, kept in HiGHS so that each node starts from the last one's basis."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
import scipy.sparse
from flint import fmpq

from exactmtp.base.limits import seconds_left, tick
from exactmtp.base.numbers import ZERO, Infinity, rational
from exactmtp.functions.curve import Curve
from exactmtp.model.problem import Problem
from exactmtp.solvers.floats import older_highs
from exactmtp.solvers.floats.background import on_thread
from exactmtp.solvers.floats.columns import Column, Segment, segment_columns, segments_of
from exactmtp.solvers.floats.conversion import quotient
from exactmtp.solvers.floats.float_matrices import float_matrix, linked_model
from exactmtp.solvers.floats.highs_run import highspy, new_highs

Status = Literal["optimal", "cut_off", "infeasible", "unbounded", "failed"]

# The objective coefficient of a column with only one bound is perturbed by this much, so that rounding errors
# cannot give its true reduced cost the wrong sign.
PERTURBATION = 2.0**-26
_OPTIONS = {"presolve": "off", "dual_feasibility_tolerance": 1e-9, "primal_feasibility_tolerance": 1e-8}
_PIVOTS_A_VARIABLE = 50  # beyond this, HiGHS is taken to cycle
_MODEL = highspy.HighsModelStatus
_STATUSES: dict[Any, Status] = {
    _MODEL.kOptimal: "optimal",
    _MODEL.kObjectiveBound: "cut_off",
    _MODEL.kInfeasible: "infeasible",
    _MODEL.kUnbounded: "unbounded",
}


class FloatModel(NamedTuple):
    """Minimise offset + (costs·x + ½ x'Hx) / scale. The model's own columns and rows come first.

    Each segment of a curved cost is a further column, and a row ties the segments to their variable.
    """

    matrix: Any
    costs: Any
    hessian: Any
    bounds: Any  # two rows: lower and upper
    sides: Any
    offset: float
    scale: float

    @staticmethod
    def of(problem: Problem, lower: Any, upper: Any) -> FloatModel:
        """`lower` and `upper` are those of the columns and then of the rows."""
        n = problem.matrix.width
        offset = problem.constant
        variables: list[Column] = []
        split = {}
        for j, curve in enumerate(problem.curves):
            line = curve.affine()
            if line is not None and (j < n or not line[0]):
                slope, constant = line
            else:
                [segments] = segments_of([curve])
                split[j] = segment_columns(segments)
                slope, constant = ZERO, _constant_term(curve, segments[0])
            variables.append((lower[j], upper[j], quotient(slope), 0.0))
            offset += constant
        matrix, bounds, costs, curvatures, sides = linked_model(
            float_matrix(problem.matrix), variables, split
        )
        quadratic = float_matrix(problem.quadratic) if problem.quadratic else scipy.sparse.csc_matrix((n, n))
        hessian = scipy.sparse.block_diag([quadratic, scipy.sparse.diags(curvatures[n:])], format="csc")
        hessian.eliminate_zeros()
        scale = _inverse_median(np.concatenate([costs, hessian.diagonal()]))
        return FloatModel(matrix, costs * scale, hessian * scale, bounds, sides, quotient(offset), scale)

    def with_rows(self, rows: Any, lower: Any) -> FloatModel:
        """The model with the added constraints rows·w ≥ lower, where w is the model's own columns."""
        wide = scipy.sparse.csr_matrix((rows.data, rows.indices, rows.indptr), (len(lower), len(self.costs)))
        sides = np.hstack([self.sides, [lower, np.full(len(lower), math.inf)]])
        return self._replace(matrix=scipy.sparse.vstack([self.matrix, wide], format="csc"), sides=sides)

    def loaded(self, integers: Sequence[int] = ()) -> Any:
        by_columns = self.matrix.data, self.matrix.indices, self.matrix.indptr
        highs = new_highs(by_columns, self.costs, self.bounds, self.sides, integers)
        if self.hessian.nnz:
            half = scipy.sparse.tril(self.hessian, format="csc")
            starts, rows = half.indptr[:-1].astype(np.int32), half.indices.astype(np.int32)
            highs.passHessian(half.shape[0], half.nnz, 1, starts, rows, half.data)  # 1 is the lower triangle
        return highs


def _constant_term(curve: Curve, first: Segment) -> fmpq:
    """The cost when all of its columns are 0, by the formula of its first segment."""
    x = next((end for end in first[:2] if not isinstance(end, Infinity)), ZERO)
    return rational(curve.value(x)) - first.slope * x - first.curvature * x * x / 2


def _inverse_median(numbers: Any) -> float:
    """A power of two that brings the typical cost near 1, as the tolerances of HiGHS are absolute."""
    sizes = np.abs(numbers[numbers != 0])
    return 2.0 ** -math.frexp(np.median(sizes))[1] if len(sizes) else 1.0


class Relaxation:
    """The relaxation in HiGHS. Objective and dual values are in the units of the function minimised.

    `pivots` counts the work so far. HiGHS runs on the calling thread, which must come from `on_own_thread`.
    """

    def __init__(self, model: FloatModel, width: int) -> None:
        self.model, self._width = model, width
        self.pivots = 0
        self._lower, self._upper = model.bounds[:, :width].copy()
        has_lower, has_upper = np.isfinite(model.bounds)
        shifts = PERTURBATION * np.maximum(1, np.abs(model.costs)) * (has_upper.astype(float) - has_lower)
        self._highs = model._replace(costs=model.costs + shifts).loaded()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._most_pivots = _PIVOTS_A_VARIABLE * sum(model.matrix.shape) + 1000

    def remove_perturbation(self) -> None:
        """Restore the true objective, for a model that the perturbation has made unbounded."""
        places = np.arange(len(self.model.costs), dtype=np.int32)
        self._highs.changeColsCost(len(places), places, self.model.costs)

    def set_bounds(self, lower: Any, upper: Any) -> None:
        changed = np.flatnonzero((lower != self._lower) | (upper != self._upper)).astype(np.int32)
        if len(changed):
            self._highs.changeColsBounds(len(changed), changed, lower[changed], upper[changed])
            self._lower[changed], self._upper[changed] = lower[changed], upper[changed]

    def set_sides(self, row: int, lower: float, upper: float) -> None:
        self._highs.changeRowBounds(row, lower, upper)

    def solve(self, cutoff: float = math.inf, most_pivots: int | None = None) -> Status:
        """The dual simplex method may stop once its value passes `cutoff`."""
        highs, seconds = self._highs, seconds_left()
        highs.setOptionValue("objective_bound", (cutoff - self.model.offset) * self.model.scale)
        highs.setOptionValue("simplex_iteration_limit", most_pivots or self._most_pivots)
        highs.setOptionValue("qp_iteration_limit", self._most_pivots)
        if seconds is not None:
            highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()
        counter = "qp_iteration_count" if self.model.hessian.nnz else "simplex_iteration_count"
        self.pivots += max(0, highs.getInfoValue(counter)[1])
        return _STATUSES.get(highs.getModelStatus(), "failed")

    @property
    def value(self) -> float:
        return float(self._highs.getObjectiveValue() / self.model.scale + self.model.offset)

    def solution(self) -> Any:
        """HiGHS's solution. Reading one of its lists converts the whole list, which takes time."""
        return self._highs.getSolution()

    def columns(self, solution: Any) -> Any:
        return np.clip(solution.col_value[: self._width], self._lower, self._upper)

    def reduced_costs(self, solution: Any) -> Any:
        return np.array(solution.col_dual[: self._width]) / self.model.scale

    def duals(self, solution: Any) -> Any:
        return np.array(solution.row_dual) / self.model.scale

    def farkas_vector(self) -> Any:
        if not hasattr(self._highs, "getDualRay"):
            return older_highs.farkas_vector(self._highs)
        _, exists, ray = self._highs.getDualRay()
        return np.array(ray) if exists else None

    def tableau_rows(self, columns: Sequence[int]) -> list[Any]:
        """For each of these columns that is basic, the multipliers of the rows that isolate it."""
        if not hasattr(self._highs, "getBasisInverseRow"):
            return older_highs.tableau_rows(self._highs, columns)
        _, basic = self._highs.getBasicVariables()
        place = {j: k for k, j in enumerate(basic.tolist())}
        return [np.array(self._highs.getBasisInverseRow(place[j])[1]) for j in columns if j in place]

    def add_rows(self, rows: Any, lower: Any) -> None:
        starts, places = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32)
        self._highs.addRows(
            len(lower), lower, np.full(len(lower), math.inf), rows.nnz, starts, places, rows.data
        )

    def drop_rows(self, rows: Any) -> None:
        self._highs.deleteRows(len(rows), rows.astype(np.int32))


class IntegerHint(NamedTuple):
    x: Any  # None if HiGHS found no point
    pivots: int = 0
    is_final: bool = True  # whether more nodes would be of no use


def integer_hint(
    model: FloatModel, integers: Sequence[int], start: Any, gap: float, nodes: int, seconds: float | None
) -> IntegerHint:
    """The best point that HiGHS finds in this many nodes, from the integers of `start`."""
    if model.hessian.nnz:  # it does not branch on a QP
        return IntegerHint(None)
    highs = model.loaded(integers)
    options = {"mip_max_nodes": nodes, "mip_rel_gap": 0.0, "mip_abs_gap": gap * model.scale}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    if seconds is not None:
        highs.setOptionValue("time_limit", seconds)
    if start is not None:
        places = np.array(integers, np.int32)
        highs.setSolution(len(places), places, start[places])
    on_thread(highs.run, tick)
    solution = highs.getSolution()
    pivots = max(0, highs.getInfo().simplex_iteration_count)
    is_final = highs.getModelStatus() in (_MODEL.kOptimal, _MODEL.kInfeasible)
    return IntegerHint(np.array(solution.col_value) if solution.value_valid else None, pivots, is_final)
