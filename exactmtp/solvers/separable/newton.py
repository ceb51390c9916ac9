"""Smooth costs by successive approximation (§1): Newton's method, with each step an exact quadratic problem.

The solution of each step lies exactly in C and D and in all the domains, so it proves a gap as it stands.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from flint import fmpq

from exactmtp.base.enclosures import precision
from exactmtp.base.limits import tick
from exactmtp.base.numbers import INF, ZERO, Extended, Infinity, approximate, magnitude
from exactmtp.functions.cost import Proper
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector
from exactmtp.solvers.incumbents import leave
from exactmtp.solvers.outcome import Equilibrium
from exactmtp.solvers.quadratic.fast_path import solve_quadratic
from exactmtp.solvers.quadratic.kkt import Equations
from exactmtp.solvers.separable.existence import Feasibility
from exactmtp.solvers.separable.tangents import Tangent

_FEW = 40  # smooth costs for which exact steps are cheap from the start
_PROGRESS = fmpq(3, 4)
_PATIENCE = 80  # steps in a row that may fail to halve the gap


def newton(
    matrix: Matrix,
    costs: Sequence[Proper],
    feasibility: Feasibility,
    eps: fmpq,
    use_floats: bool,
    guess: Vector | None,
) -> tuple[Equilibrium | None, Extended]:
    """The best pair that was found, and its gap. Both problems must be feasible."""
    guesses = [None] * len(costs) if guess is None else matrix.in_c(guess).entries()
    starts = zip(costs, feasibility.primal.entries, feasibility.dual.entries, guesses)
    tangents = {
        j: Tangent(cost, x, v, near)
        for j, (cost, x, v, near) in enumerate(starts)
        if not isinstance(cost, Curve)
    }
    bits = 60 + max(0, -magnitude(eps))
    curves = [cost if isinstance(cost, Curve) else tangents[j].curve(bits) for j, cost in enumerate(costs)]
    best: Equilibrium | None = None
    point: Equilibrium | None = None
    least: Extended = INF

    def advance(point: Equilibrium) -> Extended:
        """The gap at the point, from which the tangents that are to blame then move on."""
        xs, vs = Equations(matrix, curves, None).pair(point)
        gap: Extended = ZERO
        for j, tangent in tangents.items():
            x, v = curves[j].domain.clamp(xs.entry(j)), curves[j].conjugate().domain.clamp(vs.entry(j))
            size = costs[j].value(x)  # the gap is absolute, so a large value needs that many more bits
            needed = bits + (0 if isinstance(size, Infinity) else max(0, magnitude(size)))
            with precision(needed + 64):
                own = costs[j].value(x) + costs[j].conjugate().value(v) - x * v
                gap += own if isinstance(own, Infinity) else fmpq((own * 2**bits).ceil(), 2**bits)
                if own * 16 * len(tangents) > eps:
                    tangent.follow(x, v, needed)
                    curves[j] = tangent.curve(needed)
        return gap

    if use_floats and len(tangents) > _FEW:  # float steps prove nothing, but come near for much less
        from exactmtp.solvers.hints.interior import Interior

        rough: Extended = INF
        while (
            gap := advance(point := Interior(Equations(matrix, curves, None)).solve())
        ) < rough * _PROGRESS:
            if (rough := gap) < eps:
                break
    patience = _PATIENCE
    while least > eps and patience:
        tick(f"Newton steps: the gap is {approximate(least, 2)}")
        found = solve_quadratic(Equations(matrix, list(curves), None), use_floats, point, insist=True)
        if not isinstance(found, Equilibrium):
            break
        point, gap = found, advance(found)
        patience = _PATIENCE if gap < least / 2 else patience - 1
        if gap < least:
            best, least = point, gap
            leave(matrix, "Newton", partial(Equilibrium, *point))
    return best, least
