"""Smooth costs by successive approximation (§1): Newton's method, with each step an exact quadratic problem.

The solution of each step lies exactly in C and D and in all the domains, so it proves a gap as it stands.
"""

from __future__ import annotations

from flint import fmpq

from exactmtp.base.enclosures import MAX_BITS, precision, resolving_bits, working_bits
from exactmtp.base.errors import LimitReached
from exactmtp.base.limits import tick, ticking
from exactmtp.base.numbers import INF, ZERO, Extended, Infinity, approximate
from exactmtp.functions.curve import Curve
from exactmtp.functions.smooth import Smooth
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem
from exactmtp.solvers.conditions.kkt import Equations
from exactmtp.solvers.feasibility.existence import Feasibility
from exactmtp.solvers.floats.conversion import UNSCALED, Rescaling
from exactmtp.solvers.iterative.tangents import Tangent
from exactmtp.solvers.quadratic.segment_search import solve_quadratic
from exactmtp.solvers.results.incumbents import OnHand, noting
from exactmtp.solvers.results.outcome import Equilibrium, PrimalDual

_GUARD_BITS = 60  # a tangent has this many more bits than the gap, so its rounding never affects the gap
# Smooth costs up to which steps are exact from the start; an estimate. With 10 to 160 exponential costs and
# sparse rows, float steps first changed the time little.
_FEW = 40
_LONGEST = MAX_BITS // 2  # the working precision is twice the length of a tangent
_NEGLIGIBLE = 16  # a tangent stays if its part of the gap is this many times below an even share of eps
_PROGRESS = fmpq(3, 4)  # a step in floats helps if it leaves less than this share of the gap
_FLOAT_PATIENCE = 3  # steps in a row that may fail to make that progress
_PATIENCE = 80  # steps in a row that may fail to halve the gap


class Approximation:
    """The problem with each smooth cost replaced by a tangent. `curves` follows the steps."""

    def __init__(
        self, problem: Problem, eps: fmpq, guess: Vector | None, feasibility: Feasibility | None = None
    ) -> None:
        self._problem = problem
        self._eps = eps
        self._bits = _GUARD_BITS + resolving_bits(eps)
        costs = problem.proper_costs
        unknown = [None] * len(costs)
        guesses = unknown if guess is None else problem.matrix.in_c(guess).entries()
        xs = unknown if feasibility is None else feasibility.primal.entries
        vs = unknown if feasibility is None else feasibility.dual.entries
        self.tangents = {
            j: Tangent(cost, xs[j], vs[j], guesses[j])
            for j, cost in ticking(enumerate(costs))
            if isinstance(cost, Smooth)
        }
        self._curves = [
            cost if isinstance(cost, Curve) else self.tangents[j].curve(self._bits)
            for j, cost in ticking(enumerate(costs))
        ]

    def equations(self) -> Equations:
        return Equations(self._problem.matrix, list(self._curves), self._problem.quadratic)

    def advance(self, point: PrimalDual) -> Extended:
        """Return the gap at the point, and move the tangents that contribute noticeably to it."""
        xs, vs = self.equations().pair(point)
        bits = self._bits
        gap: Extended = ZERO
        for j, tangent in ticking(self.tangents.items()):
            cost = self._problem.proper_costs[j]
            curve = self._curves[j]
            x = curve.domain.clamp(xs.entry(j))
            v = curve.conjugate().domain.clamp(vs.entry(j))
            # The gap is absolute, so large values need more bits. The values at the point of contact are
            # used, because a step that overshoots can have absurdly large ones.
            sizes = x * v, *tangent.sizes()
            needed = _GUARD_BITS + resolving_bits(self._eps, *sizes)
            if needed > _LONGEST:
                raise LimitReached(f"the costs are too large for this gap: it takes over {_LONGEST:,} bits")
            with precision(working_bits(self._eps, *sizes)):
                own = cost.value(x) + cost.conjugate().value(v) - x * v
                gap += own if isinstance(own, Infinity) else fmpq((own * 2**bits).ceil(), 2**bits)
                if own * _NEGLIGIBLE * len(self.tangents) > self._eps:
                    tangent.follow(x, v, needed)
                    self._curves[j] = tangent.curve(needed)
        return gap

    def float_steps(self, primal: Rescaling = UNSCALED, dual: Rescaling = UNSCALED) -> PrimalDual:
        """Take Newton steps in floats while they help. They prove nothing, but are much cheaper."""
        from exactmtp.solvers.floats.interior import Interior

        best = None
        least: Extended = INF
        patience = _FLOAT_PATIENCE
        while True:
            point = Interior(self.equations()).solve(primal, dual)
            gap = self.advance(point)
            patience = _FLOAT_PATIENCE if gap < least * _PROGRESS else patience - 1
            if best is None or gap < least:  # where the infimum is not attained, the last steps fly off
                best, least = point, gap
            if gap < self._eps or not patience:
                return best


def newton(
    problem: Problem,
    feasibility: Feasibility,
    eps: fmpq,
    use_floats: bool,
    guess: Vector | None,
    on_hand: OnHand,
) -> tuple[PrimalDual | None, Extended]:
    """The best pair that was found, and its gap. Both problems must be feasible."""
    approximation = Approximation(problem, eps, guess, feasibility)
    point = approximation.float_steps() if use_floats and len(approximation.tangents) > _FEW else None
    best: PrimalDual | None = None
    least: Extended = INF
    patience = _PATIENCE
    with noting(on_hand, lambda: [] if best is None else [best]):
        while least > eps and patience:
            tick(f"Newton steps: the gap is {approximate(least, 2)}")
            found = solve_quadratic(
                approximation.equations(), use_floats, point, insist=True, on_hand=on_hand
            )
            if not isinstance(found, Equilibrium):
                break
            point = found
            gap = approximation.advance(found)
            patience = _PATIENCE if gap < least / 2 else patience - 1
            if gap < least:
                best = point
                least = gap
    return best, least
