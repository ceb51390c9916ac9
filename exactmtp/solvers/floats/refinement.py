"""Iterative refinement of a point into a box: exact residuals, float corrections, and short numbers."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from exactmtp.base.repeats import distinct
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector
from exactmtp.solvers.conditions.ranges import Range, clamped
from exactmtp.solvers.floats.conversion import Rescaling, dyadic, quotient, quotients, vector_floats
from exactmtp.solvers.floats.projection import shortest_step

# The shares of the tolerance by which bounds are widened: first a little, then as much as is safe.
_WIDENINGS = 2.0**-4, 0.5
_OUTWARD = np.array([[-1], [1]])  # from a lower end, and from an upper end
_CANCELLING = 2.0**-12  # a smaller relative difference of two floats has too few digits left
# Floats can predict a step if the target is above this share of the first error, since a step may be 1e7
# times that error and a double has 53 bits.
_FORESEEABLE = 2.0**-24
_LEFT = 0.25  # the share of the tolerance by which a step may violate the widened bounds
_PROGRESS = 0.25  # a round that leaves more of the error than this is the last at its widening


class Box(NamedTuple):
    """The task: find z within `own` whose `image` is within `ranges`, up to a small relative violation."""

    own: Sequence[Range]
    ranges: Sequence[Range]
    image: Callable[[Vector], Vector]
    matrix: Callable[[], Matrix]  # the matrix of the linear map `image`
    floats: Callable[[], Any]  # the same matrix in floats, made without converting a dense block to fractions
    scale: Callable[[int, Any], fmpq]  # the size against which a violation of one bound is measured


def projected(z: Vector, box: Box, tolerance: fmpq) -> Vector:
    """A point near z whose image violates its ranges by at most `tolerance`, or the best one found."""
    z = clamped(z, box.own)
    target = quotient(tolerance)
    residuals = _Residuals(box)
    offsets = residuals.offsets(z)
    error = residuals.error(offsets)
    if error <= target:
        return z
    matrix = box.floats()
    # Steps are so short that floats can tell where they lead, unless there are many digits to gain.
    is_foreseeable = error * _FORESEEABLE < target
    for widening in _WIDENINGS:
        while error > target:
            room = residuals.room(offsets)
            lower, upper = offsets + _OUTWARD * room * widening * target
            step = shortest_step(matrix, lower, upper, enough=_LEFT * target / error)
            if step is None:
                break
            step = np.clip(step, *offsets[:, : len(step)])
            trial = clamped(z.minus(_exactly(-step)), box.own)
            trial_offsets = (
                offsets - np.r_[step, matrix @ step] if is_foreseeable else residuals.offsets(trial)
            )
            trial_error = residuals.error(trial_offsets)
            last_error = error
            if trial_error < error:
                z = trial
                offsets = trial_offsets
                error = trial_error
            if trial_error > last_error * _PROGRESS:
                break
    return z


class _Residuals:
    """Where a point is in a box. Arrays have a row for the lower ends and one for the upper ends."""

    def __init__(self, box: Box) -> None:
        self._box = box
        ranges = [*box.own, *box.ranges]
        self._ends = [list(map(itemgetter(side), ranges)) for side in range(2)]
        # Many variables share one range, so each is converted once.
        different, positions = distinct(ranges)
        floats = [quotients([ends[side] for ends in different]) for side in range(2)]
        self._floats = np.array(floats)[:, positions]
        self._scales = np.full(self._floats.shape, np.nan)  # each is worked out when it first matters
        self._scales[:, : len(box.own)] = 0  # the unknowns' own ends are not widened

    def offsets(self, z: Vector) -> Any:
        """The bounds measured from z and its image. Where floats would cancel, the difference is exact."""
        image = self._box.image(z)
        point = np.r_[vector_floats(z), vector_floats(image)]
        offsets = self._floats - point
        width = len(z.numerators)
        cancels = np.abs(offsets) < _CANCELLING * np.abs(point)
        rescalings = Rescaling(z), Rescaling(image)
        for side, ends in enumerate(self._ends):
            places = np.flatnonzero(cancels[side]).tolist()
            offsets[side, places] = [
                rescalings[0].offset(k, ends[k]) if k < width else rescalings[1].offset(k - width, ends[k])
                for k in places
            ]
        return offsets

    def error(self, offsets: Any) -> float:
        """The largest relative violation of the ranges."""
        beyond = -_OUTWARD * offsets
        violated = beyond > 0
        violated[:, : len(self._box.own)] = False
        return float(np.max(beyond[violated] / self._scales_at(violated), initial=0))

    def room(self, offsets: Any) -> Any:
        """The scales of the ends that a short step may reach, and 0 for the others."""
        beyond = -_OUTWARD * offsets
        near = beyond >= -beyond.max()
        room = np.zeros(offsets.shape)
        room[near] = self._scales_at(near)
        return room

    def _scales_at(self, wanted: Any) -> Any:
        width = len(self._box.own)
        for side, ends in enumerate(self._ends):
            places = np.flatnonzero(wanted[side] & np.isnan(self._scales[side])).tolist()
            scales = [self._box.scale(k - width, ends[k]) for k in places]
            self._scales[side, places] = np.maximum(quotients(scales), sys.float_info.min)
        return self._scales[wanted]


def _exactly(step: Any) -> Vector:
    exponent = -math.frexp(np.abs(step).max(initial=0))[1]
    return dyadic(np.ldexp(step, exponent), exponent)
