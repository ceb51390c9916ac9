"""One convex QP in floats, solved by PIQP or, where that is not installed, by Clarabel."""

from __future__ import annotations

from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from exactmtp.base.limits import tick
from exactmtp.solvers.floats.entries import PIQP_INFINITY

# The tolerances for an optimum are near the limit of binary64, so that its active bounds stand out.
_GAP = 1e-12  # the absolute duality gap asked for
_GAP_PER_VARIABLE = 2.0**-52  # the rounding of the gap's own sum; asked for less, PIQP idles to its limit
_PIQP_OPTIMAL = {"eps_abs": 1e-11, "eps_rel": 1e-13, "eps_duality_gap_rel": 1e-14, "max_iter": 300}
_PIQP_FEASIBLE = {"eps_abs": 1e-9, "eps_rel": 1e-10, "check_duality_gap": False, "max_iter": 60}
# For a second try: PIQP's regularisation can make a feasible problem with large multipliers look infeasible.
_PIQP_INSISTENT = {
    "infeasibility_threshold": 1e6,
    "reg_lower_limit": 1e-13,
    "reg_finetune_lower_limit": 1e-18,
}
_CLARABEL_OPTIMAL = {
    "tol_feas": 1e-12,
    "tol_gap_abs": _GAP,
    "tol_gap_rel": 1e-14,
    "max_iter": 300,
    # At their defaults, its linear solves are too coarse to see a small difference between two costs.
    "iterative_refinement_abstol": 1e-16,
    "iterative_refinement_reltol": 1e-16,
}
_CLARABEL_FEASIBLE = {"tol_feas": 1e-10, "tol_gap_abs": 1e-6, "tol_gap_rel": 1e-6, "max_iter": 60}
# On random 200 by 400 matrices, PIQP's dense factors overtake its sparse ones between 10% and 20% nonzeros.
_DENSE = 0.2
# Columns a row, beyond which a dense factor costs as if there were more rows. At 40 by 800 it never won.
_WIDE = 4


class FloatQP(NamedTuple):
    """Minimise ½ x'·hessian·x + costs·x, with x within `bounds` and matrix·x within `sides`."""

    hessian: Any
    costs: Any
    matrix: Any  # by rows
    sides: Any  # lower and upper
    bounds: Any  # lower and upper


def solve_in_floats(qp: FloatQP, roughly: bool = False) -> tuple[Any, Any]:
    """The solver's last point and the duals of the constraints, whatever its status: callers judge them.

    With `roughly`, the point must be feasible but need not be the very best.
    """
    if find_spec("piqp"):
        return _by_piqp(qp, roughly)
    if find_spec("clarabel"):
        return _by_clarabel(qp, roughly)
    # Some platforms have wheels of neither. The exact methods can start from any point.
    return np.zeros(len(qp.costs)), np.zeros(qp.matrix.shape[0])


def _by_piqp(qp: FloatQP, roughly: bool) -> tuple[Any, Any]:
    import piqp

    lower, upper = qp.sides
    width = len(qp.costs)
    # A rough solve keeps its equations among the inequalities, as the dense solver eliminates all alike.
    equal = (lower == upper) & (not roughly)
    unequal = ~equal & ((lower > -PIQP_INFINITY) | (upper < PIQP_INFINITY))
    matrices = qp.hessian, qp.matrix[equal], qp.matrix[unequal]
    is_dense = roughly and matrices[2].nnz > _DENSE * max(unequal.sum(), width / _WIDE) * width
    hessian, equations, inequalities = (
        matrix.toarray(order="F") if is_dense else scipy.sparse.csc_matrix(matrix) for matrix in matrices
    )
    optimal = _PIQP_OPTIMAL | {"eps_duality_gap_abs": max(_GAP, _GAP_PER_VARIABLE * width)}
    for settings in [_PIQP_FEASIBLE] if roughly else [optimal, optimal | _PIQP_INSISTENT]:
        tick()
        solver = piqp.DenseSolver() if is_dense else piqp.SparseSolver()
        for name, value in settings.items():
            setattr(solver.settings, name, value)
        solver.setup(
            hessian,
            qp.costs,
            equations,
            lower[equal],
            inequalities,
            lower[unequal],
            upper[unequal],
            *qp.bounds,
        )
        if solver.solve() not in (piqp.PIQP_PRIMAL_INFEASIBLE, piqp.PIQP_DUAL_INFEASIBLE):
            break
    y = np.zeros(len(lower))
    y[equal] = -solver.result.y
    y[unequal] = solver.result.z_l - solver.result.z_u
    return np.array(solver.result.x), y


def _by_clarabel(qp: FloatQP, roughly: bool) -> tuple[Any, Any]:
    import clarabel

    # Clarabel takes only equations and upper limits, so each bound is a row and each lower limit is negated.
    height, width = qp.matrix.shape
    rows = scipy.sparse.vstack([qp.matrix, scipy.sparse.eye(width)]).tocsr()
    lower, upper = np.hstack([qp.sides, qp.bounds])
    infinity = clarabel.get_infinity()
    equal = lower == upper
    has_upper = ~equal & (upper < infinity)
    has_lower = ~equal & (lower > -infinity)
    chosen = np.r_[np.flatnonzero(equal), np.flatnonzero(has_upper), np.flatnonzero(has_lower)]
    signs = np.repeat([1.0, -1.0], [equal.sum() + has_upper.sum(), has_lower.sum()])
    selection = scipy.sparse.csr_matrix((signs, (np.arange(len(chosen)), chosen)), (len(chosen), len(lower)))
    limits = np.r_[upper[equal], upper[has_upper], -lower[has_lower]]
    cones = [clarabel.ZeroConeT(equal.sum()), clarabel.NonnegativeConeT(len(limits) - equal.sum())]
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1  # a pool of threads would not survive a fork
    for name, value in (_CLARABEL_FEASIBLE if roughly else _CLARABEL_OPTIMAL).items():
        setattr(settings, name, value)
    hessian = scipy.sparse.triu(qp.hessian, format="csc")
    constraints = (selection @ rows).tocsc()
    constraints.sort_indices()
    solution = clarabel.DefaultSolver(hessian, qp.costs, constraints, limits, cones, settings).solve()
    y = -(selection.T @ np.array(solution.z))
    return np.array(solution.x), y[:height]
