"""The paper's algorithms: elementary descent (§2) and fortified ε-descent (§4), on (P) or on (D)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Sized
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.enclosures import precision, working_bits
from exactmtp.base.errors import InputError, LimitReached
from exactmtp.base.intervals import Interval
from exactmtp.base.limits import tick
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, Infinity, magnitude, rational
from exactmtp.functions.cost import Proper
from exactmtp.functions.curve import Curve
from exactmtp.functions.epsilon import epsilon_interval
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.linalg.vector import Vector, require_room_to_spread
from exactmtp.solvers.iterative.choice import Choice, Choose, first
from exactmtp.solvers.iterative.line_search import best_step
from exactmtp.solvers.results.outcome import Farkas, Gap, Outcome, Ray
from exactmtp.subspaces.circuits import integer_direction
from exactmtp.subspaces.exchange import Complement, Exchange, Side
from exactmtp.subspaces.separation import separate

_FINEST = 1 << 14  # bits to which irrational ends of intervals are enclosed, at the most
_INFEASIBLE_START = "the starting point is not feasible"
_SHRINK = 8  # the factor between one ε and the next, when ε is scaled
_COARSEST = 8  # irrational ends are first enclosed to this many bits more than ε has
# An exact step may be this long, and this many times the longest number in the data, before it is rounded.
_STEP_BITS = 128
_STEP_GROWTH = 4
# Elementary descent need not end, so it is stopped after this many steps, and this many more a variable.
_LEAST_STEPS = 1000
_STEPS_A_VARIABLE = 20


class Move(NamedTuple):
    """One step. Its value and bound refer to the function being lowered: F on (P), and G on (D)."""

    point: Sequence[fmpq]
    direction: Sequence[int]
    step: fmpq
    value: fmpq
    bound: Extended


class Descent:
    """A descent on (P) or (D). It holds a feasible point of that problem, and the best known of its dual."""

    def __init__(
        self,
        matrix: Matrix,
        curves: Sequence[Proper],
        *,
        dual: bool,
        start: Sequence[fmpq] | None = None,
        choose: Choose = first,
    ) -> None:
        self._choose = choose
        self._n = matrix.width
        self.dual = dual
        size = len(curves)
        conjugates = [curve.conjugate() for curve in curves]
        rows: Side = Exchange(matrix)
        x, v = [ZERO] * size, [ZERO] * size
        primal_box = [curve.domain for curve in curves]
        dual_box = [curve.domain for curve in conjugates]
        if start is not None:
            own_box = dual_box if dual else primal_box
            own_box[:] = [domain.intersection(Interval(a, a)) for domain, a in zip(own_box, start)]
            if any(interval.is_empty for interval in own_box):
                raise InputError(_INFEASIBLE_START)
        self._conflict = separate(rows, primal_box, x)
        self._ray = separate(Complement(rows), dual_box, v)
        self._side = rows if dual else Complement(rows)  # the subspace in which subgradients are sought
        self._curves: Sequence[Proper] = conjugates if dual else curves
        self._conjugates: Sequence[Proper] = curves if dual else conjugates
        self._point, self._other = (v, x) if dual else (x, v)
        self._can_start = not (self._ray if dual else self._conflict)
        self._is_bounded = not (self._conflict if dual else self._ray)
        if start is not None and not self._can_start:
            raise InputError(_INFEASIBLE_START)
        # Elementary descent can only finish with an exact step, so a step is not rounded while its length is
        # explained by the length of the data.
        corners = (a for c in curves if isinstance(c, Curve) for a in (*c.xs, *c.vs))
        self._longest = _STEP_BITS + _STEP_GROWTH * max((a.height_bits() for a in corners), default=0)
        self._trial = list(self._other)
        self.value = _sum(self._curves, self._point) if self._can_start else INF
        self.bound = -_sum(self._conjugates, self._other) if self._is_bounded else NEG_INF

    def outcome(self, reason: str) -> Outcome:
        n = self._n
        size = len(self._curves)
        x, v = (self._other, self._point) if self.dual else (self._point, self._other)
        if self._conflict:
            return Farkas(Vector.of_sparse(self._conflict, range(n, size)).negated())
        if self._ray:
            return Ray(Vector.of(x[:n]), Vector.of_sparse(self._ray, range(n)))
        return Gap(Vector.of(x[:n]), Vector.of(v[n:]).negated(), reason)

    def elementary(self, gap: fmpq, most_steps: int) -> Iterator[Move]:
        """Alternate the test (2.10) with an exact line search. This need not end, hence `most_steps`."""
        if not all(isinstance(curve, Curve) for curve in self._curves):
            raise InputError("elementary descent needs exact slopes; with smooth costs use fortified descent")
        if not (self._can_start and self._is_bounded):
            return
        box = [Interval(*curve.derivatives(x)) for curve, x in zip(self._curves, self._point)]
        for steps in range(most_steps + 1):
            tick(f"elementary descent: {steps:,} steps")
            z = self._test(box)
            if z is None or self.value - self.bound <= gap or steps == most_steps:
                return
            z = self._chosen(box, ZERO, z)
            move = self._move(z, ZERO)
            if move is not None:
                yield move
            for j in z:
                box[j] = Interval(*self._curves[j].derivatives(self._point[j]))

    def iteration_bound(self, delta: fmpq, alpha: Extended) -> int | None:
        """n (F(x⁰) - max(α, -G(v⁰))) / δ, rounded up; None if neither α nor a feasible v⁰ is there."""
        room = self.value - max(alpha, self.bound)
        return None if isinstance(room, Infinity) else max(0, int((len(self._curves) * room / delta).ceil()))

    def fortified(self, delta: fmpq, alpha: Extended, scaling: bool) -> Iterator[Move]:
        """The test (4.11) with ε = δ/n. With `scaling`, larger ε come first; each step still gains over δ/n.

        Irrational ends are rounded outward, so that a separating z is a direction of ε-descent all the
        same. A v found in that box counts only by its exact gap. If that is over nε, a v is sought in the box
        rounded inward, and failing that the rounding is made finer. This ends: the supremum of an elementary
        z over the true box is a rational plus square roots, so where it involves one it is not exactly 0.
        """
        moves = self._fortified(delta, alpha, scaling)
        while True:
            # The precision is set for one move at a time, so that it does not leak into the caller's loop.
            with precision(working_bits(delta, self.value, *self._point)):
                move = next(moves, None)
            if move is None:
                return
            yield move

    def _fortified(self, delta: fmpq, alpha: Extended, scaling: bool) -> Iterator[Move]:
        if not self._can_start or (not self._is_bounded and alpha is NEG_INF):
            return
        if isinstance(self.value, Infinity):
            raise LimitReached("the values of the costs are too large to enclose")
        self.value = _sum(self._curves, self._point)  # again, at the precision that δ needs
        size = len(self._curves)
        bits = _COARSEST
        while self.value > alpha and self.value - self.bound > delta and bits <= _FINEST:
            tick()
            gap = self.value - self.bound
            target = max(delta, gap / _SHRINK) if scaling and not isinstance(gap, Infinity) else delta
            eps = (target if target == delta else _power_of_two_below(target, delta)) / size
            fineness = bits + max(0, -magnitude(eps))
            box = [epsilon_interval(curve, x, eps, fineness) for curve, x in zip(self._curves, self._point)]
            while self.value > alpha:
                z = self._test(box)
                if z is None:
                    break
                tick(f"fortified descent: ε = 2^{magnitude(eps)}")
                z = self._chosen(box, eps, z)
                move = self._move(z, eps, alpha)
                if move is None:
                    if not self._is_bounded:
                        return
                    break  # the gain is too close to ε to be proved at this precision
                yield move
                for j in z:
                    box[j] = epsilon_interval(self._curves[j], self._point[j], eps, fineness)
            if self.value - self.bound > target:
                pairs = zip(self._curves, self._point)
                self._test([epsilon_interval(curve, x, eps, fineness, inward=True) for curve, x in pairs])
            if self.value - self.bound > target:
                bits *= 2

    def _test(self, box: Sequence[Interval]) -> Sparse | None:
        """Return a direction of descent, or None if the box holds a v of the subspace.

        Wherever the search stops, its v is in the subspace, so that v is tried as a bound.
        """
        z = separate(self._side, box, self._trial)
        bound = -_sum(self._conjugates, self._trial)
        if bound > self.bound:
            self.bound = bound
            self._other = list(self._trial)
        return z

    def _chosen(self, box: Sequence[Interval], eps: fmpq, separator: Sparse) -> Sparse:
        # The point and the box are copied, as a rule may read its lazy directions after the step.
        return self._choose(Choice(self._curves, tuple(self._point), tuple(box), eps, separator))

    def _move(self, z: Sparse, least_gain: fmpq, alpha: Extended = NEG_INF) -> Move | None:
        direction = integer_direction(z, len(self._point))
        terms = [(self._curves[j], self._point[j], fmpq(direction[j])) for j in z]
        step = best_step(terms, least_gain, self._longest, self.value - alpha)
        if step is None:
            return None
        require_room_to_spread(step, z.values())
        for j in z:
            self._point[j] += step * direction[j]
        self.value = _sum(self._curves, self._point)
        return Move(tuple(self._point), direction, step, rational(self.value), self.bound)


def _sum(curves: Sequence[Proper], point: Sequence[fmpq]) -> Extended:
    return sum((curve.value(x) for curve, x in zip(curves, point)), ZERO)


def _power_of_two_below(value: fmpq, least: fmpq) -> fmpq:
    return max(least, fmpq(2) ** (magnitude(value) - 1))


def step_limit(costs: Sized) -> int:
    """The default limit on the steps of elementary descent, which need not end by itself."""
    return _LEAST_STEPS + _STEPS_A_VARIABLE * len(costs)
