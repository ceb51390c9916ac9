"""The optimality test (2.10) at a feasible point: a v that proves it optimal, or a direction of descent."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpz

from exactmtp.checker.bounds import primal_point
from exactmtp.functions.curve import Curve
from exactmtp.linalg.vector import Vector
from exactmtp.model.network import Arc, arcs_of
from exactmtp.model.problem import Problem
from exactmtp.solvers.feasibility.search import find_prices
from exactmtp.solvers.linear.potentials import potentials_or_cycle
from exactmtp.solvers.results.outcome import Equilibrium, Farkas


def judge_flow(arcs: Sequence[Arc], curves: Sequence[Curve], w: Vector) -> Equilibrium | Vector:
    """The feasible flow w with potentials that prove it optimal, or else an improving cycle."""
    slopes = [curve.derivatives(flow) for curve, flow in zip(curves, w.entries())]
    found = potentials_or_cycle(len(curves) - len(arcs), arcs, slopes)
    if isinstance(found, Vector):
        return Equilibrium(w, found)
    return Vector([fmpz(found.get(k, 0)) for k in range(len(arcs))], fmpz(1))


def descent_direction(problem: Problem, curves: Sequence[Curve], w: Vector) -> Vector | None:
    """The columns of an elementary direction of descent from w (Theorem 1); None if w is optimal."""
    arcs = arcs_of(problem)
    if arcs is not None:
        judged = judge_flow(arcs, curves, w)
        return judged if isinstance(judged, Vector) else None
    x = primal_point(problem, w).entries()
    slopes = [curve.derivatives(value) for curve, value in zip(curves, x)]
    found = find_prices(problem.matrix, slopes)
    return found.y.negated().unit() if isinstance(found, Farkas) else None
