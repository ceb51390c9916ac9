"""An optimal pair in floats, for any convex problem. To a float solver, rounding in the data is invisible."""

from __future__ import annotations

from flint import fmpq

from exactmtp.base.numbers import magnitude
from exactmtp.checker.scales import Scales
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem
from exactmtp.model.splitting import split
from exactmtp.solvers.conditions.kkt import Equations
from exactmtp.solvers.conditions.vertex import evaluate
from exactmtp.solvers.floats.conversion import Rescaling, quotient
from exactmtp.solvers.results.outcome import PrimalDual

_FLOAT_GAP = fmpq(1, 10**12)  # units of the objective; floats can do no better
_DENSE = 3000  # up to about this many columns, the eigenvalues take seconds at most
_SPARE = 1.1
_NOISE = 1e-14  # the error in any eigenvalue, relative to the largest


def float_optimum(
    problem: Problem, scales: Scales, gap: fmpq, guess: Vector | None, *, exact_vertex: bool
) -> PrimalDual | None:
    """Smooth costs start from `guess` and aim at `gap`. With `exact_vertex`, a basis is solved exactly."""
    # The solvers' tolerances are absolute, so they are shown the model in its own units.
    primal = Rescaling(exponent=-magnitude(scales.length))
    dual = Rescaling(exponent=-magnitude(scales.objective / scales.length))
    if problem.is_linear:
        from exactmtp.solvers.floats.highs import Highs

        start, optimal, point = Highs(problem.matrix, problem.curves).solve(None, primal, dual)
        if start is None or not optimal:
            return None
        return evaluate(problem.matrix, problem.curves, start).solution if exact_vertex else point()
    from exactmtp.solvers.floats.fits import fitted
    from exactmtp.solvers.floats.interior import Interior

    fit = fitted(problem, guess, quotient(gap), primal, dual)
    if fit is not None:
        return fit
    if not problem.has_smooth_costs:
        return Interior(Equations(problem.matrix, problem.curves, problem.quadratic)).solve(primal, dual)
    from exactmtp.solvers.iterative.newton import Approximation

    parts = split(problem)
    approximation = Approximation(parts.problem, max(gap, _FLOAT_GAP * scales.objective), guess)
    w, y = approximation.float_steps(primal, dual)
    return PrimalDual(w, parts.prices(y))


def convexifying_raise(quadratic: Matrix) -> float:
    """A little more than must be added to the diagonal to make the matrix positive semidefinite."""
    import numpy as np

    from exactmtp.solvers.floats.float_matrices import float_matrix

    floats = float_matrix(quadratic)
    largest = abs(floats).sum(axis=0).max()  # no eigenvalue is larger, by Gershgorin
    if quadratic.width > _DENSE:
        return float(largest)
    least = np.linalg.eigvalsh(floats.toarray())[0]
    return float(max(-_SPARE * least, _NOISE * largest))
