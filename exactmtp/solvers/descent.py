"""The paper's algorithms: elementary descent (§2) and fortified ε-descent (§4), on (P) or on (D)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.intervals import Interval
from exactmtp.base.limits import tick
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, Infinity, extended
from exactmtp.base.surds import Surd
from exactmtp.functions import calculus
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.linalg.vector import Vector
from exactmtp.solvers.outcome import Conflict, Gap, Outcome, Ray
from exactmtp.subspaces.circuits import integer_direction
from exactmtp.subspaces.exchange import Complement, Exchange, Side
from exactmtp.subspaces.separation import separate

_LONG = 48  # bits; a longer step is rounded, if that keeps nearly all of its gain
_FINEST = 1 << 14  # bits to which irrational ends of intervals are enclosed, at the most
_SHRINK = 8  # the factor between one ε and the next, when ε is scaled


class Move(NamedTuple):
    """In terms of the sum that is being lowered: F on (P), G on (D)."""

    point: Sequence[fmpq]
    direction: Sequence[int]
    step: fmpq
    value: fmpq
    bound: Extended


class Descent:
    """Holds a feasible point of the problem that is descended on, and the best known of the other one."""

    def __init__(
        self, matrix: Matrix, curves: Sequence[Curve], *, dual: bool, start: Sequence[fmpq] | None = None
    ) -> None:
        self._n, self.dual, size = matrix.width, dual, len(curves)
        conjugates = [curve.conjugate() for curve in curves]
        rows: Side = Exchange(matrix)
        x, v = [ZERO] * size, [ZERO] * size
        if start is not None:
            (v if dual else x)[:] = start
        self._conflict = separate(rows, [curve.domain for curve in curves], x)
        self._ray = separate(Complement(rows), [curve.domain for curve in conjugates], v)
        self._side = rows if dual else Complement(rows)  # the subspace in which subgradients are sought
        self._curves: Sequence[Curve] = conjugates if dual else curves
        self._conjugates: Sequence[Curve] = curves if dual else conjugates
        self._point, self._other = (v, x) if dual else (x, v)
        self._can_start, self._is_bounded = (not self._ray, not self._conflict)[:: 1 if dual else -1]
        if start is not None and (not self._can_start or self._point != list(start)):
            raise InputError("the starting point is not feasible")
        # Elementary descent ends only on an exact step, so it keeps any that the data's own digits explain.
        self._longest = 128 + 4 * max((a.height_bits() for c in curves for a in (*c.xs, *c.vs)), default=0)
        self._trial = list(self._other)
        self.value = _sum(self._curves, self._point) if self._can_start else INF
        self.bound = -_sum(self._conjugates, self._other) if self._is_bounded else NEG_INF

    def outcome(self, reason: str) -> Outcome:
        n, size = self._n, len(self._curves)
        x, v = (self._other, self._point) if self.dual else (self._point, self._other)
        if self._conflict:
            return Conflict(Vector.of([-self._conflict.get(j, ZERO) for j in range(n, size)]))
        if self._ray:
            return Ray(Vector.of(x[:n]), Vector.of([self._ray.get(j, ZERO) for j in range(n)]))
        return Gap(Vector.of(x[:n]), Vector.of(v[n:]).negated(), reason)

    def elementary(self, gap: fmpq, most_steps: int) -> Iterator[Move]:
        """The test (2.10) and an exact line search, in turn. It need not end, hence `most_steps`."""
        if not (self._can_start and self._is_bounded):
            return
        box = [Interval(*curve.derivatives(x)) for curve, x in zip(self._curves, self._point)]
        for steps in range(most_steps + 1):
            tick(f"elementary descent: {steps:,} steps")
            z = self._test(box)
            if z is None or self.value - self.bound <= gap or steps == most_steps:
                return
            if (move := self._move(z, ZERO)) is not None:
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
        if not self._can_start or (not self._is_bounded and alpha is NEG_INF):
            return
        size, bits = len(self._curves), 8
        while self.value > alpha and (gap := self.value - self.bound) > delta and bits <= _FINEST:
            tick()
            target = max(delta, gap / _SHRINK) if scaling and not isinstance(gap, Infinity) else delta
            eps = (target if target == delta else _power_of_two_below(target, delta)) / size
            precision = bits + max(0, eps.q.bit_length() - eps.p.bit_length())
            box = [_slopes(curve, x, eps, precision) for curve, x in zip(self._curves, self._point)]
            while self.value > alpha and (z := self._test(box)) is not None:
                tick(f"fortified descent: ε = 2^{eps.p.bit_length() - eps.q.bit_length()}")
                if (move := self._move(z, eps)) is None:
                    return
                yield move
                for j in z:
                    box[j] = _slopes(self._curves[j], self._point[j], eps, precision)
            if self.value - self.bound > target:
                pairs = zip(self._curves, self._point)
                self._test([_slopes(curve, x, eps, precision, inward=True) for curve, x in pairs])
            if self.value - self.bound > target:
                bits *= 2

    def _test(self, box: Sequence[Interval]) -> Sparse | None:
        """Wherever the search for a v in the box stops, that v is in its subspace and may give a bound."""
        z = separate(self._side, box, self._trial)
        if (bound := -_sum(self._conjugates, self._trial)) > self.bound:
            self.bound, self._other = bound, list(self._trial)
        return z

    def _move(self, z: Sparse, least_gain: fmpq) -> Move | None:
        """None if there is no end to the descent along z."""
        direction = integer_direction(z, len(self._point))
        line = calculus.along([(self._curves[j], self._point[j], fmpq(direction[j])) for j in z])
        step = line.conjugate().derivatives(ZERO)[0]
        if isinstance(step, Infinity):
            return None
        step = (
            _shortened(line, step, least_gain) if least_gain or step.height_bits() > self._longest else step
        )
        for j in z:
            self._point[j] += step * direction[j]
        self.value = value = self.value + line.value(step) - line.value(ZERO)
        return (
            None
            if isinstance(value, Infinity)
            else Move(tuple(self._point), direction, step, value, self.bound)
        )


def _sum(curves: Sequence[Curve], point: Sequence[fmpq]) -> Extended:
    return sum((curve.value(x) for curve, x in zip(curves, point)), ZERO)


def _power_of_two_below(value: fmpq, least: fmpq) -> fmpq:
    return max(least, fmpq(2) ** (value.p.bit_length() - value.q.bit_length() - 1))


def _slopes(curve: Curve, x: fmpq, eps: fmpq, bits: int, inward: bool = False) -> Interval:
    lower, upper = (
        extended(end.enclose(bits)[side ^ inward] if isinstance(end, Surd) else end)
        for side, end in enumerate(calculus.epsilon_slopes(curve, x, eps))
    )
    low, high = curve.derivatives(x)
    return Interval(min(lower, low), max(upper, high))


def _shortened(line: Curve, step: fmpq, least_gain: fmpq) -> fmpq:
    """A dyadic step keeps the denominators of a long run from multiplying up.

    Elementary descent (no least gain) must land on a corner exactly, or it would only creep up to it.
    """
    if step.height_bits() <= _LONG or (not least_gain and step in line.xs):
        return step
    start = line.value(ZERO)
    needed = max(least_gain, (start - line.value(step)) * fmpq(2**20 - 1, 2**20))
    for bits in 24, 48, 96:
        grid = fmpq(2) ** (step.p.bit_length() - step.q.bit_length() - bits)
        if start - line.value(rounded := (step / grid).floor() * grid) > needed:
            return rounded
    return step
