"""Solving a quadratic problem: the active-set method from float hints, then Lemke's method if that fails."""

from __future__ import annotations

from collections.abc import Iterator

from exactmtp.base.numbers import ONE, ZERO
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Matrix
from exactmtp.solvers.conditions.kkt import Equations
from exactmtp.solvers.feasibility.search import why_no_optimum
from exactmtp.solvers.quadratic.active_set import Placement, place, polish
from exactmtp.solvers.quadratic.homotopy import follow
from exactmtp.solvers.results.incumbents import OnHand, noting
from exactmtp.solvers.results.outcome import Farkas, Outcome, PrimalDual, Ray
from exactmtp.solvers.simplex.basis_search import SHORT

# Variables up to which exact pivots go first. On random dense QPs they take 0.07 s at 40 and 0.3 s at 60.
# With PIQP it is half of that, but importing it and SciPy takes 0.26 s.
_TINY = 40
# Whether each round magnifies x and v. A tiny error in one may call for a long move of the other.
_MAGNIFIED = (1, 1), (1, 1), (0, 1), (1, 1), (1, 0), (1, 1)
_HOPELESS = -4  # log₂ of a distance from the curves that suggests that there is no optimum; an estimate
_MOST_EXPONENT = 24  # bits of magnification added in one round


def solve_quadratic(
    equations: Equations,
    use_floats: bool,
    hint: PrimalDual | None = None,
    *,
    insist: bool = False,
    on_hand: OnHand = None,
) -> Outcome:
    """The optimum, or a proof that there is none. With `insist`, even a poor hint is tried."""
    float_points: list[PrimalDual] = []  # the first and the latest, since a correction may go astray
    placement = None if hint is None else place(equations, hint)
    segments = None if placement is None else placement.segments
    asked = False  # whether it has been settled that there is an optimum
    with noting(on_hand, lambda: float_points):
        if use_floats and (len(equations.curves) > _TINY or equations.symmetric.length() > SHORT):
            for point, segments, size in _hints(equations, hint, placement, insist):
                float_points[1:] = [point]
                if size > _HOPELESS and point is not hint and not asked:
                    proof = _no_optimum(equations, use_floats)
                    if proof is not None:
                        return proof
                    asked = True
                solution = polish(equations, point, segments)
                if solution is not None:
                    return solution
            proof = None if asked else _no_optimum(equations, use_floats)
            if proof is not None:
                return proof
        outcome = follow(equations, segments, on_hand) or _no_optimum(equations, use_floats)
    if outcome is None:
        raise ArithmeticError("complementary pivoting missed an optimum that exists")
    return outcome


def _hints(
    equations: Equations, given: PrimalDual | None, placement: Placement | None, insist: bool
) -> Iterator[tuple[PrimalDual, list[int], int]]:
    """Ever better points, each with its segments and log₂ of its distance from the curves."""
    if given is not None and placement is not None:
        segments, distances = placement
        size = max(distances.values(), default=_HOPELESS)
        if size <= _HOPELESS or insist:
            yield given, segments, size
    from exactmtp.solvers.floats.interior import Interior

    interior = Interior(equations)
    exponent = 0
    point = interior.solve()
    for primal, dual in _MAGNIFIED:
        segments, distances = place(equations, point)
        size = max(distances.values(), default=_HOPELESS)
        yield point, segments, size
        exponent = max(0, min(-size, exponent + _MOST_EXPONENT))
        point = interior.correct(point, exponent * primal, exponent * dual)
    yield point, place(equations, point).segments, _HOPELESS


def _no_optimum(equations: Equations, use_floats: bool) -> Farkas | Ray | None:
    """A conflict or a ray, or None if there is an optimum.

    A ray must also keep Qw constant. Adding the rows of Q with quadratic costs enforces that.
    """
    matrix = equations.matrix
    curves = equations.curves
    if equations.quadratic is None:
        return why_no_optimum(matrix, curves, use_floats)
    forms = [column for column in equations.quadratic.columns if column]
    parabola = Curve.through([(ZERO, ZERO)], ONE, ONE, ZERO)
    stacked = Matrix(matrix.width, [*matrix.rows, *forms]).transposed()
    proof = why_no_optimum(stacked, [*curves, *[parabola] * len(forms)], use_floats)
    return Farkas(proof.y.take(range(matrix.height))) if isinstance(proof, Farkas) else proof
