"""Points suggested by an interior-point method."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse

from exactmtp.base.limits import tick
from exactmtp.base.numbers import ZERO
from exactmtp.linalg.matrix import Matrix
from exactmtp.solvers.conditions.kkt import Equations
from exactmtp.solvers.floats.background import LONG_SOLVE, within_time
from exactmtp.solvers.floats.columns import Column, segment_columns, segments_of
from exactmtp.solvers.floats.conversion import UNSCALED, Rescaling, dyadic
from exactmtp.solvers.floats.entries import PIQP_INFINITY
from exactmtp.solvers.floats.float_matrices import float_matrix, linked_model
from exactmtp.solvers.floats.float_qp import FloatQP, solve_in_floats
from exactmtp.solvers.results.outcome import PrimalDual

_TRUST = 2.0**16  # in a magnified problem, farther bounds and steeper slopes are cut to this


class Interior:
    def __init__(self, equations: Equations) -> None:
        self._equations = equations
        self._segments = segments_of(equations.curves)
        n = equations.matrix.width
        self._matrix = float_matrix(equations.matrix)
        self._quadratic = float_matrix(equations.quadratic or Matrix(n, [{}] * n))

    def solve(
        self, primal: Rescaling = UNSCALED, dual: Rescaling = UNSCALED, added: tuple[Any, Any] | None = None
    ) -> PrimalDual:
        """`added` is a further Hessian and linear cost on the columns."""
        tick("solving in floats")
        return self._run(primal, dual, math.inf, added)

    def correct(self, point: PrimalDual, primal_exponent: int, dual_exponent: int) -> PrimalDual:
        """One round of iterative refinement: the same problem, seen from `point` and magnified."""
        tick("refining in floats")
        x, v = self._equations.pair(point)
        step = self._run(Rescaling(x, primal_exponent), Rescaling(v, dual_exponent), _TRUST)
        return PrimalDual(point.w.minus(step.w.negated()), point.y.minus(step.y.negated()))

    def _run(
        self, primal: Rescaling, dual: Rescaling, trust: float, added: tuple[Any, Any] | None = None
    ) -> PrimalDual:
        m, n = self._matrix.shape
        variables: list[Column] = []
        split = {}  # a variable with several segments, and a row with a cost
        for j in range(n + m):
            parts = self._parts(j, primal, dual, trust)
            if len(parts) == 1 and (j < n or parts[0][2:] == (0, 0)):
                variables.append(parts[0])
            else:
                variables.append((-math.inf, math.inf, 0.0, 0.0))
                split[j] = parts
        model = linked_model(self._matrix, variables, split)
        quadratic = self._quadratic
        if added is not None:
            quadratic = quadratic + scipy.sparse.csc_matrix(added[0])
            model.costs[:n] += added[1] * 2.0**dual.exponent
        count = len(model.costs) - n
        hessian = scipy.sparse.block_diag([quadratic, scipy.sparse.csc_matrix((count, count))])
        hessian += scipy.sparse.diags(np.minimum(model.curvatures, PIQP_INFINITY))
        hessian *= 2.0 ** (dual.exponent - primal.exponent)
        qp = FloatQP(hessian, model.costs, model.matrix.tocsr(), model.sides, model.bounds)
        solve = partial(solve_in_floats, qp)
        w, y = within_time(solve) if quadratic.nnz + model.matrix.nnz - count > LONG_SOLVE else solve()
        return PrimalDual(dyadic(w[:n], primal.exponent), dyadic(y[:m], dual.exponent))

    def _parts(self, j: int, primal: Rescaling, dual: Rescaling, trust: float) -> list[Column]:
        """The columns of variable j, anchored at the centre and cut to the trust region."""
        segments = self._segments[j]
        centre = primal.centre.entry(j) if primal.centre is not None and len(segments) > 1 else ZERO
        anchor = sum(segment.upper < centre for segment in segments[:-1])
        parts = []
        for low, high, slope, curvature in segment_columns(segments, anchor, j, primal, dual):
            low, high = (end if math.isinf(end) else min(max(end, -trust), trust) for end in (low, high))
            parts.append((low, high, min(max(slope, -trust), trust), curvature))
        return parts
