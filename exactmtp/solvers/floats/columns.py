"""Float solvers know no piecewise costs, so each segment of a cost becomes a column of its own."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.numbers import ZERO, Extended, Infinity, rational
from exactmtp.functions.curve import Curve
from exactmtp.solvers.floats.conversion import UNSCALED, Rescaling, quotient, scaled

Column = tuple[float, float, float, float]  # lower bound, upper bound, linear cost and curvature


class Segment(NamedTuple):
    """From `lower` to `upper` the cost has the derivative slope + curvature·x."""

    lower: Extended
    upper: Extended
    slope: fmpq
    curvature: fmpq = ZERO


def segments_of(curves: Sequence[Curve]) -> list[list[Segment]]:
    known: dict[int, list[Segment]] = {}
    return [known.get(id(curve)) or known.setdefault(id(curve), _segments(curve)) for curve in curves]


def _segments(curve: Curve) -> list[Segment]:
    """The segments of Γ that are not vertical; for a function on one point, that point."""
    xs, vs = curve.xs, curve.vs
    if vs[0] == vs[-1] and curve.is_piecewise_linear:
        return [Segment(curve.lower, curve.upper, vs[0])]
    ends: list[Extended] = [curve.lower, *xs, curve.upper]
    segments: list[Segment] = []
    for index in range(len(xs) + 1):
        curvature = curve.slope(index)
        if isinstance(curvature, Infinity):
            continue
        k = min(index, len(xs) - 1)
        segment = Segment(ends[index], ends[index + 1], vs[k] - curvature * xs[k], curvature)
        if segments and segments[-1].slope == segment.slope and segments[-1].curvature == curvature:
            segments[-1] = segments[-1]._replace(upper=segment.upper)
        else:
            segments.append(segment)
    return segments or [Segment(curve.lower, curve.upper, vs[0])]


def segment_columns(
    segments: Sequence[Segment],
    anchor: int = 0,
    j: int = 0,
    primal: Rescaling = UNSCALED,
    dual: Rescaling = UNSCALED,
) -> list[Column]:
    """Columns that add up to variable j, one for each segment.

    The column of segment `anchor` holds the variable's position. The others hold distances along their
    segments.

    >>> absolute_value = [Segment(fmpq(-2), ZERO, fmpq(-1)), Segment(ZERO, fmpq(3), fmpq(1))]
    >>> segment_columns(absolute_value)
    [(-2.0, 0.0, -1.0, 0.0), (0.0, 3.0, 1.0, 0.0)]
    """
    columns = []
    for k, segment in enumerate(segments):
        origin: Extended  # the value of the variable at which this column is 0
        if k == anchor:
            lower, upper = primal.offset(j, segment.lower), primal.offset(j, segment.upper)
            origin = primal.centre.entry(j) if primal.centre is not None and segment.curvature else ZERO
        elif k > anchor:
            lower, upper = 0.0, _length(segment, primal)
            origin = segment.lower
        else:
            lower, upper = -_length(segment, primal), 0.0
            origin = segment.upper
        slope, curvature = segment.slope, 0.0
        if segment.curvature:
            slope += segment.curvature * rational(origin)
            curvature = quotient(segment.curvature)
        columns.append((lower, upper, dual.offset(j, slope), curvature))
    return columns


def _length(segment: Segment, primal: Rescaling) -> float:
    length = segment.upper - segment.lower
    return math.inf if isinstance(length, Infinity) else scaled(length.p, length.q, primal.exponent)
