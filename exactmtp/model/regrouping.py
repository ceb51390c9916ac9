"""The same objective in another form, with curvature moved from the variables' own costs into Q."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq

from exactmtp.base.numbers import ZERO, Extended, Infinity
from exactmtp.functions.cost import Cost, Nowhere, is_sum
from exactmtp.functions.curve import Curve
from exactmtp.model.problem import Problem


def regrouped(problem: Problem) -> Problem:
    """Move the least curvature of each piecewise quadratic cost of a column in Q to the diagonal of Q.

    The objective keeps its value at every point. If nothing moves, the result is `problem` itself.

    >>> from exactmtp.model.from_arrays import qp_problem
    >>> square = Curve.through([(ZERO, ZERO)], fmpq(3), fmpq(3), ZERO)  # 3x²/2
    >>> regrouped(qp_problem([[-1]], [0]).changed(costs=[square])).quadratic.columns
    [{0: 2}]
    """
    if problem.quadratic is None:
        return problem
    costs, moved = list(problem.costs), {}
    for j, column in enumerate(problem.quadratic.columns):
        cost = costs[j]
        curve = cost.unrestricted if isinstance(cost, Nowhere) else cost
        if is_sum(cost):
            curve = cost.curve
        if not column or not isinstance(curve, Curve):
            continue
        least = min(_piece_curvatures(curve))
        if least:
            moved[j] = least
            flatter = _less_square(curve, least)
            if is_sum(cost):
                costs[j] = replace(cost, curve=flatter)
            else:
                costs[j] = replace(cost, unrestricted=flatter) if isinstance(cost, Nowhere) else flatter
    if not moved:
        return problem
    quadratic = problem.quadratic.with_diagonal(moved)
    return problem.changed(costs=costs, quadratic=quadratic if any(quadratic.columns) else None)


def curvatures(cost: Cost) -> tuple[Extended, Extended]:
    """Upper bounds on a cost's least and greatest second derivative. Kinks and bounds do not count.

    >>> curvatures(Curve.through([(ZERO, ZERO)], fmpq(1), fmpq(3), ZERO))
    (1, 3)
    """
    function = cost.unrestricted if isinstance(cost, Nowhere) else cost
    if is_sum(function):
        # The terms may curve least at different points, so all but one count with their greatest curvature.
        leasts, greatests = zip(*map(curvatures, function.terms))
        options = (sum([*greatests[:k], least, *greatests[k + 1 :]], ZERO) for k, least in enumerate(leasts))
        return min(options), sum(greatests, ZERO)
    if not isinstance(function, Curve):
        return function.curvatures()  # type: ignore[union-attr]
    pieces = _piece_curvatures(function)
    return min(pieces), max(pieces)


def _piece_curvatures(curve: Curve) -> list[fmpq]:
    """The slopes of Γ where it is not vertical. A function on one point counts as flat."""
    slopes = map(curve.slope, range(len(curve.xs) + 1))
    return [slope for slope in slopes if not isinstance(slope, Infinity)] or [ZERO]


def _less_square(curve: Curve, curvature: fmpq) -> Curve:
    """f(x) - curvature·x²/2."""
    vs = [v - curvature * x for x, v in zip(curve.xs, curve.vs)]
    fs = [f - curvature * x * x / 2 for x, f in zip(curve.xs, curve.fs)]
    return Curve(curve.xs, vs, fs, curve.left - curvature, curve.right - curvature)
