"""Dual values that prove a finite bound although some columns lack a lower or an upper bound.

Dual values give each variable a reduced cost, called its *slope* here. If the slope favours a direction in
which the variable has no bound, however slightly, the dual values prove only -∞. So a few entries of y or of
the tangent point are changed, exactly, until those slopes are zero. An entry that may change is called a
*lever*. All other entries keep their short values.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
import scipy.linalg
from flint import fmpq, fmpq_mat

from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, rational
from exactmtp.checker.boxes import Box
from exactmtp.linalg.vector import common_denominator
from exactmtp.model.tree import Entries, Prices
from exactmtp.solvers.floats.conversion import quotient

Sparse: TypeAlias = dict[int, fmpq]

_ROUNDS = 4  # a move may give further slopes the wrong sign, which the next round sets to zero too
_LARGEST_CORE = 150  # with more coupled equations than this, an exact solve of the node is as cheap
_AMPLE = 1e4  # a lever must have room for this many times the largest error in a slope
_RANK_TOLERANCE = 1e-13


class FreeColumns:
    """Lever k is the entry of y if variable k is a row, and that of the tangent point if it is a column."""

    def __init__(self, box: Box) -> None:
        """The box is at the root. It is read again at each node."""
        self._box = box
        self._open_at_root = self._open = self._without_a_bound(range(box.width))
        has_free = any(box.lower[j] is NEG_INF and box.upper[j] is INF for j in self._open)
        # In an LP, the perturbed objective already protects the sign of the slope of a column with one bound.
        self._is_needed = has_free or bool(self._open and (box.objective.quadratic or box.objective.curves))
        self._costs = {k: fmpq(c, box.objective.denominator) for k, c in box.objective.slopes.items()}
        self._effects: dict[int, Sparse] = {}
        self._equations = [i for i in box.rows if box.lower[i] == box.upper[i]]

    def balanced(self, prices: Prices) -> Prices:
        """Nearly the same dual values, with no slope towards a missing bound; unchanged if that fails."""
        if not self._is_needed:
            return prices
        open_here = self._without_a_bound(self._open_at_root)
        if not open_here and not self._box.objective.curves:
            return prices
        if open_here != self._open:
            self._open, self._effects = open_here, {}
        values = _fractions(prices.y) | _fractions(prices.tangent or Entries((), ()))
        slopes = defaultdict(fmpq, {} if prices.is_farkas else self._costs)
        self._add_effects(slopes, values)
        levers = [*values, *self._equations, *(() if prices.is_farkas else self._box.objective.quadratic)]
        levers = list(dict.fromkeys(levers))
        touched = set(slopes).union(*map(self._effect, levers))
        ranges = {k: ends for k in touched if (ends := self._slope_range(k, prices.is_farkas))}
        held = {k for k, (least, most) in ranges.items() if least == most}
        for attempt in range(_ROUNDS + 1):
            errors = {k: _error(slopes[k], *ends) for k, ends in ranges.items()}
            if not any(errors.values()):
                return self._with_values(prices, values) if attempt else prices
            held.update(k for k, error in errors.items() if error)
            margins = {
                k: quotient(min(slopes[k] - least, most - slopes[k]))
                for k, (least, most) in ranges.items()
                if k not in held
            }
            moves = self._moves(levers, {k: errors[k] for k in sorted(held)}, margins)
            if not moves:
                break
            self._add_effects(slopes, moves)
            values |= {lever: values.get(lever, ZERO) + move for lever, move in moves.items()}
        return prices

    def _without_a_bound(self, columns: Iterable[int]) -> set[int]:
        return {j for j in columns if self._box.lower[j] is NEG_INF or self._box.upper[j] is INF}

    def _effect(self, lever: int) -> Sparse:
        """What one unit of the lever adds to the slopes of the variables that may lack a bound."""
        if lever not in self._effects:
            box = self._box
            if lever < box.width:
                line, denominator, own = box.objective.quadratic.get(lever, []), box.objective.denominator, {}
            else:
                line, denominator, own = box.rows[lever], -box.scale, {lever: fmpq(1)}
            self._effects[lever] = own | {j: fmpq(a, denominator) for j, a in line if j in self._open}
        return self._effects[lever]

    def _add_effects(self, slopes: Sparse, moves: Sparse) -> None:
        for lever, move in moves.items():
            for k, entry in self._effect(lever).items():
                slopes[k] += entry * move

    def _slope_range(self, k: int, is_farkas: bool) -> tuple[Extended, Extended] | None:
        """The slopes at which variable k's term has a least value at this node; None if all will do."""
        box = self._box
        has_lower, has_upper = box.lower[k] is not NEG_INF, box.upper[k] is not INF
        if has_lower and has_upper:
            return None
        least: Extended = ZERO
        most: Extended = ZERO
        if k in box.objective.curves and not is_farkas:
            conjugate = box.objective.curves[k].conjugate()
            least, most = -conjugate.upper, -conjugate.lower
        return NEG_INF if has_upper else least, INF if has_lower else most

    def _moves(self, levers: list[int], errors: Sparse, margins: dict[int, float]) -> Sparse:
        """Moves of the levers that cancel the errors, and as a rule keep the other slopes in their ranges."""
        lines, rooms = {}, {}
        for lever in levers:
            effect = self._effect(lever)
            line = {k: entry for k, entry in effect.items() if k in errors}
            if line:
                distances = (margins[k] / abs(quotient(effect[k])) for k in effect.keys() & margins.keys())
                lines[lever], rooms[lever] = line, min([1.0, *distances])
        need = _AMPLE * quotient(max(map(abs, errors.values())))
        singles = _singletons(
            {lever: line for lever, line in lines.items() if rooms[lever] >= min(need, 1.0)}
        )
        core = {k: error for k, error in errors.items() if k not in singles}
        moves = _solve_core(lines, rooms, core)
        left = defaultdict(fmpq, errors)
        self._add_effects(left, moves)
        for k, lever in reversed(singles.items()):
            if left[k]:
                moves[lever] = -left[k] / lines[lever][k]
                self._add_effects(left, {lever: moves[lever]})
        return moves

    def _with_values(self, prices: Prices, values: Sparse) -> Prices:
        y = {k: value for k, value in values.items() if k >= self._box.width and value}
        tangent = {k: value for k, value in values.items() if k < self._box.width and value}
        return Prices(_entries(y), _entries(tangent) if tangent else None, prices.is_farkas)


def _error(slope: fmpq, least: Extended, most: Extended) -> fmpq:
    if slope < least:
        return slope - rational(least)
    return slope - rational(most) if slope > most else ZERO


def _singletons(lines: dict[int, Sparse]) -> dict[int, int]:
    """Map variables to levers that move no later variable. In reverse order, they need no elimination."""
    levers_of = defaultdict(list)
    for lever, line in lines.items():
        for k in line:
            levers_of[k].append(lever)
    unsettled = {lever: set(line) for lever, line in lines.items()}
    waiting = [lever for lever, line in lines.items() if len(line) == 1]
    found = {}
    for lever in waiting:
        if unsettled[lever]:
            [k] = unsettled[lever]
            found[k] = lever
            for other in levers_of[k]:
                unsettled[other].remove(k)
                if len(unsettled[other]) == 1:
                    waiting.append(other)
    return found


def _solve_core(lines: dict[int, Sparse], rooms: dict[int, float], errors: Sparse) -> Sparse:
    """Floats choose independent levers, those with the most room first. Their moves are exact."""
    levers = [lever for lever, line in lines.items() if rooms[lever] and not errors.keys().isdisjoint(line)]
    variables = [k for k in errors if any(k in lines[lever] for lever in levers)]
    if not any(errors[k] for k in variables) or len(variables) > _LARGEST_CORE:
        return {}
    weighted = np.array([[quotient(lines[lever].get(k, ZERO)) for lever in levers] for k in variables])
    weighted *= [rooms[lever] for lever in levers]
    weighted /= np.abs(weighted).max(axis=1, keepdims=True).clip(min=math.ulp(0))
    triangle, order = scipy.linalg.qr(np.nan_to_num(weighted), mode="r", pivoting=True)
    rank = int(np.count_nonzero(np.abs(triangle.diagonal()) > _RANK_TOLERANCE))
    chosen = [levers[place] for place in order[:rank]]
    system = fmpq_mat([[*(lines[lever].get(k, ZERO) for lever in chosen), -errors[k]] for k in variables])
    reduced, exact_rank = system.rref()
    if not rank or exact_rank != rank or not reduced[rank - 1, rank - 1]:
        return {}
    return {lever: reduced[place, rank] for place, lever in enumerate(chosen)}


def _fractions(entries: Entries) -> Sparse:
    return {k: fmpq(n, entries.denominator) for k, n in zip(entries.places, entries.numerators)}


def _entries(values: Sparse) -> Entries:
    denominator = common_denominator(values.values())
    numerators = [int(value.p * (denominator // value.q)) for value in values.values()]
    return Entries(list(values), numerators, int(denominator))
