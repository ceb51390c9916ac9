"""Makes a failing problem as small and simple as possible while it still fails."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import NamedTuple, TypeAlias

from flint import fmpq

from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, rational
from exactmtp.model.problem import Problem
from exactmtp.testing import edits
from exactmtp.testing.edits import Place
from exactmtp.testing.trials import Trial

Rounding: TypeAlias = Callable[[fmpq], fmpq]


def _to_zero(_: fmpq) -> fmpq:
    return ZERO


def _to_sign(value: fmpq) -> fmpq:
    return ONE if value > 0 else -ONE


def _to_integer(value: fmpq) -> fmpq:
    """Not `round`, which in python-flint is quadratic in the length."""
    return fmpq((value + fmpq(1, 2)).floor())


def _to_digits(digits: int, value: fmpq) -> fmpq:
    exponent = math.floor(math.log10(abs(int(value.p))) - math.log10(int(value.q)))
    unit = fmpq(10) ** (exponent + 1 - digits)
    return _to_integer(value / unit) * unit


# The coarsest come first. The binary ones keep a number exact in binary64.
BINARY_ROUNDINGS: Sequence[Rounding] = (_to_zero, _to_sign, _to_integer)
_KEPT_DIGITS = (1, 3, 6)  # for numbers whose size, or whose small difference, the fault needs
DECIMAL_ROUNDINGS: Sequence[Rounding] = [*BINARY_ROUNDINGS, *(partial(_to_digits, n) for n in _KEPT_DIGITS)]


class _Move(NamedTuple):
    """One kind of edit, which can be made to any of its `things` at once."""

    things: int
    edit: Callable[[range], Problem | None]


class _OutOfAttempts(Exception):
    pass


class Shrinker:
    """`retry` gives the trial of a problem if it shows the same fault, and else None.

    Each accepted edit removes something or shortens a number, so this ends even without a limit on attempts.
    """

    def __init__(
        self,
        trial: Trial,
        retry: Callable[[Problem], Trial | None],
        roundings: Sequence[Rounding],
        attempts: float = math.inf,
    ) -> None:
        self._best = trial
        self._retry = retry
        self._roundings = roundings
        self._attempts_left = attempts

    def run(self) -> Trial:
        if self._best.problem._indicators:  # the edits would part them from their rows and binaries
            return self._best
        with suppress(_OutOfAttempts):
            before = None
            while self._best is not before:
                before = self._best
                self._remove_lines()
                if self._best is before:  # there are many numbers, so simplify them last
                    self._simplify()
        return self._best

    def _remove_lines(self) -> None:
        """Try to remove halves of the rows or columns, then quarters, and so on.

        Rows and columns take turns, since removing one can make another removable.
        """
        size = len(self._best.problem.costs)
        parts = 2
        while parts <= max(self._best.problem.matrix.height, self._best.problem.matrix.width):
            for move in _drop_rows, _drop_columns, _fix_columns, _dualise_rows:
                self._sweep(move, parts)
            if 2 * len(self._best.problem.costs) <= size:
                return  # so much has gone that large cuts are worth trying again
            parts *= 2

    def _simplify(self) -> None:
        if self._best.problem.quadratic is not None:
            self._accepts(self._best.problem.changed(quadratic=None))
        if self._best.problem.constant:
            self._accepts(self._best.problem.changed(constant=ZERO))
        moves: list[Callable[[Trial], _Move]] = [
            _drop_integrality,
            _flatten_costs,
            _drop_upper_bounds,
            _drop_lower_bounds,
        ]
        moves += [partial(_round_numbers, rounding) for rounding in self._roundings]
        for move in moves:
            parts = 1
            while parts <= move(self._best).things:
                self._sweep(move, parts)
                parts *= 2

    def _sweep(self, move_for: Callable[[Trial], _Move], parts: int) -> None:
        """Tries the move on each of about `parts` runs of its things."""
        move = move_for(self._best)
        if move.things < parts:
            return  # a coarser sweep has tried them one by one
        start = 0
        while start < move.things:
            size = max(1, move.things // parts)
            if self._accepts(move.edit(range(start, min(start + size, move.things)))):
                move = move_for(self._best)  # the things that follow have moved up to `start`
            else:
                start += size

    def _accepts(self, candidate: Problem | None) -> bool:
        if candidate is None or _is_emptied(self._best.problem, candidate):
            return False
        if self._attempts_left <= 0:
            raise _OutOfAttempts
        self._attempts_left -= 1
        trial = self._retry(candidate.changed(helpers=None))  # an edited helper is a column like any other
        if trial is None:
            return False
        self._best = trial
        return True


def _is_emptied(problem: Problem, candidate: Problem) -> bool:
    """Whether the edit removed the last row or column. Many solvers fail on that for unrelated reasons."""
    lost_rows = bool(problem.row_names) and not candidate.row_names
    lost_columns = bool(problem.column_names) and not candidate.column_names
    return lost_rows or lost_columns


def _drop_rows(trial: Trial) -> _Move:
    return _Move(trial.problem.matrix.height, lambda rows: edits.without(trial.problem, rows=rows))


def _drop_columns(trial: Trial) -> _Move:
    return _Move(trial.problem.matrix.width, lambda columns: edits.without(trial.problem, columns=columns))


def _fix_columns(trial: Trial) -> _Move:
    x = None if trial.truth is None else trial.truth.x
    return _at_values(x, trial.problem.column_names, partial(edits.with_columns_fixed, trial.problem))


def _dualise_rows(trial: Trial) -> _Move:
    y = None if trial.truth is None else trial.truth.y
    return _at_values(y, trial.problem.row_names, partial(edits.with_rows_priced, trial.problem))


def _at_values(
    vector: Mapping[str, Fraction] | None,
    names: Sequence[str],
    remove: Callable[[Mapping[int, fmpq]], Problem | None],
) -> _Move:
    def edit(chosen: range) -> Problem | None:
        values = {k: rational((vector or {}).get(names[k], 0)) for k in chosen}
        return remove(values) if any(values.values()) else None  # at zero it is dropping, which was tried

    return _Move(len(names), edit)


def _drop_integrality(trial: Trial) -> _Move:
    problem = trial.problem
    integers = sorted(problem.integers)
    return _Move(
        len(integers),
        lambda chosen: problem.changed(integers=problem.integers - {integers[k] for k in chosen}),
    )


def _flatten_costs(trial: Trial) -> _Move:
    curved = [j for j, cost in enumerate(trial.problem.costs) if cost.affine() is None]
    return _Move(
        len(curved), lambda chosen: edits.with_costs_flattened(trial.problem, [curved[k] for k in chosen])
    )


def _drop_upper_bounds(trial: Trial) -> _Move:
    return _set_numbers(trial.problem, [(Place("upper", j), INF) for j in edits.boxed(trial.problem)])


def _drop_lower_bounds(trial: Trial) -> _Move:
    return _set_numbers(trial.problem, [(Place("lower", j), NEG_INF) for j in edits.boxed(trial.problem)])


def _round_numbers(rounding: Rounding, trial: Trial) -> _Move:
    changes = []
    for place, value in edits.numbers(trial.problem):
        # After a crash or a time-out there is no exact status, which would tell if Q stopped being convex.
        if not value or (place.part == "quadratic" and trial.truth is None):
            continue
        plainer = rounding(value)
        if not plainer or plainer.height_bits() < value.height_bits():
            changes.append((place, plainer))
    return _set_numbers(trial.problem, changes)


def _set_numbers(problem: Problem, changes: Sequence[tuple[Place, Extended]]) -> _Move:
    return _Move(len(changes), lambda chosen: edits.with_numbers(problem, dict(changes[k] for k in chosen)))
