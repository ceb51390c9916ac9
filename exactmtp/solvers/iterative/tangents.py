"""The tangent that replaces a smooth cost's curve Γ, cut off to stay in the domains of cost and conjugate."""

from __future__ import annotations

from collections.abc import Callable

from flint import fmpq

from exactmtp.base.errors import LimitReached
from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import INF, ONE, ZERO, Extended, Infinity, magnitude, rounded
from exactmtp.functions.curve import Curve
from exactmtp.functions.kernels import Kernel
from exactmtp.functions.smooth import Smooth

_REACH = 256  # the factor by which one step may bring a point nearer to an end that Γ never reaches
# The same factor for the point of contact, which need not stay near a feasible point.
_CONTACT_REACH = _REACH**4
_EXP_REACH = fmpq(64)  # the move that is always allowed on exp, whose values would explode with longer ones
_FIRST_BITS = 60  # of the first point of contact, which is no better than a float guess
_SLOPE_GUARD = 8  # bits by which the slope at the contact is finer than the contact
_CURVATURE_SHARE = 4  # a finer curvature has at most a quarter of the tangent's bits
_STRAIGHT = fmpq(7, 10)  # about log 2
_CURVATURE_BITS = 6  # few, so that the curvatures of all the costs have a short common denominator
_LONG = 256  # a tangent with more bits gets a finer curvature too, or each step would gain few bits
_PROBE_BITS = 34  # the finite difference that measures the curvature has this many more bits than it
_CRAWL = 4  # steps towards a target that stays put, after which the contact jumps to it
_STAYS = 8  # a target stays put if it moves this many times less than its distance


class Tangent:
    """The tangent of one cost. The point of contact is stored as the kernel's argument t.

    In that form, it can come very near an end of the domain without losing precision.
    """

    def __init__(self, cost: Smooth, x: fmpq | None, v: fmpq | None, guess: fmpq | None) -> None:
        """If x and v are feasible, the cut-off curve always reaches both, so its problem has a solution."""
        self._swapped = cost.conjugated
        self._f = f = cost.conjugate() if cost.conjugated else cost
        self._x, self._v = (v, x) if cost.conjugated else (x, v)
        least, most = sorted(f.scale * end + f.shift for end in (f.lower, f.upper))
        self._range = Interval(least, most)
        self._target: Extended = INF
        self._crawled = 0
        self._settled = 0  # the bits to which the two ways of following agreed
        start = f.kernel.middle or ONE
        t = start if guess is None or cost.conjugated else f.scale * guess + f.shift
        inside = self._range.clamp(start)
        if inside and inside in f.kernel.regular_domain:
            start = inside
        self._t = self._usable(t, start, _FIRST_BITS)

    def _usable(self, t: Extended, previous: fmpq, bits: int) -> fmpq:
        """t rounded to `bits`, within the bounds, and where the curvature is neither zero nor infinite."""
        kernel = self._f.kernel
        t = self._range.clamp(t)
        if isinstance(t, Infinity):
            return previous
        if kernel.kind == "exp":
            reach = max(_EXP_REACH, abs(previous))
            return min(max(rounded(t, bits), previous - reach), previous + reach)
        if kernel.kind == "logistic":  # farther out it is straight to this many bits
            straight = _STRAIGHT * bits
            return min(max(rounded(t, bits), -straight), straight)
        if kernel.kind == "binary" and t > kernel.middle:
            return 1 - max(rounded(1 - t, bits), (1 - previous) / _CONTACT_REACH)
        if kernel.kind != "abs":
            return max(rounded(t, bits), previous / _CONTACT_REACH)
        return rounded(t, bits) or previous / _REACH

    def follow(self, x: fmpq, v: fmpq, bits: int) -> None:
        """Move the contact to where Γ has this x or this v. The nearer is taken, as the other overshoots."""
        f = self._f
        if self._swapped:
            x, v = v, x
        dual, sign, _ = f.kernel.conjugate()
        by_slope = dual.derivative(sign * (v - f.slope) / (f.weight * f.scale)).affine(sign).upper
        options = f.scale * x + f.shift, self._range.clamp(by_slope)
        near, far = sorted(options, key=lambda t: abs(t - self._t))
        spread = abs(far - self._t) / _length(f.kernel, self._t)
        self._settled = -magnitude(spread) if isinstance(spread, fmpq) else 0
        self._t = self._usable(far if self._is_crawling(near, far) else near, self._t, bits)

    def _is_crawling(self, near: Extended, far: Extended) -> bool:
        """Whether the far point has stayed put for several steps.

        If so, it is no overshoot: the constraints hold it there, and the contact should jump to it.
        """
        last = self._target
        self._target = far
        stays = False
        if isinstance(far, fmpq) and isinstance(last, fmpq):
            stays = (near > self._t) == (far > self._t) and _STAYS * abs(far - last) < abs(far - self._t)
            # An x that a steep tangent has pushed to 0 also stays put. Its slope moves it there fast enough.
            stays = stays and not (self._f.kernel.kind == "entropy" and far < self._t / _REACH)
        self._crawled = self._crawled + 1 if stays else 0
        return self._crawled >= _CRAWL

    def sizes(self) -> list[Extended]:
        """The parts of the cost at the contact. They may cancel, so each decides the precision."""
        f = self._f
        t = self._t
        slope = f.weight * f.kernel.derivative(t).upper
        return [f.weight * f.kernel.value(t).upper, slope * (abs(t) + abs(f.shift)), f.weight, t]

    def curve(self, bits: int) -> Curve:
        f = self._f
        t = self._t
        digits = _CURVATURE_BITS
        if bits > _LONG:
            digits = max(digits, min(self._settled, bits // _CURVATURE_SHARE))
        step = _length(f.kernel, t) / 2 ** (digits + _PROBE_BITS)
        here, there = (f.kernel.derivative(point).upper for point in (t, t + step))
        if isinstance(here, Infinity) or isinstance(there, Infinity) or here >= there:
            raise LimitReached("the slopes of a cost are too large or too small to enclose")
        curvature = 1 / rounded(step / (f.weight * f.scale**2 * (there - here)), digits)
        x = (t - f.shift) / f.scale
        v = f.weight * f.scale * rounded(here, bits + _SLOPE_GUARD) + f.slope
        corners: list[tuple[fmpq, fmpq]] = []
        rays: list[Extended] = []
        xs, vs = f.domain, f.conjugate().domain
        for nearer, x_end, v_end in (min, xs.lower, vs.lower), (max, xs.upper, vs.upper):
            if not isinstance(x_end, Infinity):
                edge = x_end if x_end in xs else _cut(x_end, x, self._x, nearer)
                corners.append((edge, v + curvature * (edge - x)))
                rays.append(INF)
            elif not isinstance(v_end, Infinity):
                edge = v_end if v_end in vs else _cut(v_end, v, self._v, nearer)
                corners.append((x + (edge - v) / curvature, edge))
                rays.append(ZERO)
            else:
                rays.append(curvature)
        model = Curve.through(sorted(corners) or [(x, v)], rays[0], rays[1], ZERO)
        return model.conjugate() if self._swapped else model


def _length(kernel: Kernel, t: fmpq) -> fmpq:
    """About the distance over which the kernel's curvature at t changes by its own size."""
    if kernel.kind in ("exp", "logistic"):
        return ONE
    return min(t, 1 - t) if kernel.kind == "binary" else abs(t)


def _cut(end: fmpq, contact: fmpq, feasible: fmpq | None, nearer: Callable[..., fmpq]) -> fmpq:
    """Where the tangent stops short of an open end."""
    edge = end + (contact - end) / _REACH
    return edge if feasible is None else nearer(feasible, edge)
