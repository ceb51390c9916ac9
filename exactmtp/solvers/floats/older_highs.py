"""Replacements for the dual rays and tableau rows that the HiGHS in SciPy 1.15 and 1.16 does not give."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse
import scipy.sparse.linalg

from exactmtp.base.limits import seconds_left
from exactmtp.solvers.floats.highs_run import highspy, new_highs


def farkas_vector(highs: Any) -> Any:
    """The duals of the LP that minimises the rows' total violation; None if that is not solved."""
    lp = highs.getLp()
    identity = scipy.sparse.identity(lp.num_row_)
    matrix = scipy.sparse.hstack([_matrix(lp), identity, -identity], format="csc")
    slacks = np.ones(2 * lp.num_row_)
    costs = np.append(np.zeros(lp.num_col_), slacks)
    bounds = np.append(lp.col_lower_, 0 * slacks), np.append(lp.col_upper_, np.inf * slacks)
    by_columns = matrix.data, matrix.indices, matrix.indptr
    elastic = new_highs(by_columns, costs, bounds, (lp.row_lower_, lp.row_upper_))
    seconds = seconds_left()
    if seconds is not None:
        elastic.setOptionValue("time_limit", seconds)
    elastic.run()
    is_solved = elastic.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return np.array(elastic.getSolution().row_dual) if is_solved else None


def tableau_rows(highs: Any, columns: Sequence[int]) -> list[Any]:
    """The rows of the basis inverse that belong to these columns, from a factorisation of our own."""
    lp, basis = highs.getLp(), highs.getBasis()
    statuses = [*basis.col_status, *basis.row_status]
    basic = np.flatnonzero([status == highspy.HighsBasisStatus.kBasic for status in statuses])
    matrix = scipy.sparse.hstack([_matrix(lp), scipy.sparse.identity(lp.num_row_)], format="csc")
    try:
        factors = scipy.sparse.linalg.splu(matrix[:, basic].T.tocsc())
    except (RuntimeError, ValueError):  # the basis is singular, or incomplete
        return []
    return [factors.solve((basic == j).astype(float)) for j in columns if j in basic]


def _matrix(lp: Any) -> Any:
    held = lp.a_matrix_
    is_by_columns = held.format_ == highspy.MatrixFormat.kColwise
    layout = scipy.sparse.csc_matrix if is_by_columns else scipy.sparse.csr_matrix
    return layout((held.value_, held.index_, held.start_), (lp.num_row_, lp.num_col_))
