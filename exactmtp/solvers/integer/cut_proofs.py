"""Proving a rounding cut as a lemma with one split, so that the checker needs no rule for cuts."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from exactmtp.base.numbers import Infinity
from exactmtp.model.tree import Entries, Lemma, Prices, Split, Step
from exactmtp.solvers.integer.equations import (
    Variables,
    largest,
    owners_of,
    scaled,
    with_entries,
    without_noise,
)
from exactmtp.solvers.integer.lemmas import Lemmas
from exactmtp.solvers.integer.rounding_cuts import RoundingCuts
from exactmtp.solvers.integer.rows import Rows, on_grid
from exactmtp.solvers.integer.work import Work

_BITS = 30  # of a cut's largest entry
_SCALE = 2.0**-_BITS  # from such a form to its row in HiGHS
_Y_BITS = 46  # of the largest multiplier in its proof
_MULTIPLES = 12  # multiples of a cut that are tried, to make all its coefficients integers
_LARGEST_WHOLE = 1000
LEAST_DEPTH = 1e-5
# Relative to the largest coefficient; a smaller one is dropped if its column has both bounds.
_SMALLEST = 1e-7


class ProvedCuts(NamedTuple):
    """matrix · w ≥ sides. Row k is `scales[k]` times the box's `variables[k]`."""

    variables: Any
    matrix: Any
    sides: Any
    scales: Any


def on_columns(functions: Any, rows: Rows) -> Any:
    """Linear functions of the columns and rows, as functions of the columns alone."""
    width = rows.matrix.shape[1]
    return functions[:, :width] + functions[:, width:] @ rows.matrix


def proved(cuts: RoundingCuts, variables: Variables, lemmas: Lemmas, rows: Rows, work: Work) -> ProvedCuts:
    """Prove the cuts. Each gets the right-hand side that its tree proves, and is dropped if too weak."""
    width = rows.matrix.shape[1]
    forms, splits = on_columns(cuts.gains, rows), on_columns(cuts.whole, rows)
    splits = with_entries(splits, np.rint(splits.data))
    # The weight of the split in each of its two children.
    weights = 1 / cuts.fraction, -1 / (1 - cuts.fraction)
    ys = [_multipliers(cuts.gains - scaled(cuts.rest, weight), variables, width) for weight in weights]
    touched = (abs(ys[0]) + abs(ys[1])) @ abs(rows.matrix) + abs(splits)
    units, scales = _units(forms, np.diff(_leans(touched, variables).indptr) == 0, variables)
    forms = _in_integers(scaled(forms, 1 / units), scales, variables)
    # On a column without a cost, even a tiny coefficient lets the relaxation evade the cut. So the first try
    # adds `_leans` only where the proof does not seem to cancel, and the second adds them on every column
    # that the proof touches.
    down, up = (abs(y @ rows.matrix - scaled(splits, weight)) for y, weight in zip(ys, weights))
    tries = [forms + _leans(pattern, variables) for pattern in (down + up + abs(forms), touched)]
    lengths = [np.diff(tried.indptr) for tried in tries]
    candidates = scipy.sparse.vstack(tries, format="csr")
    activities = candidates @ variables.x[:width]

    kept, names, bounds = [], [], []
    for k, unit in enumerate(units):
        split = lemmas.add_form(_form(splits, k))
        for place in [k] if lengths[0][k] == lengths[1][k] else [k, k + len(units)]:
            variable = lemmas.add_form(_form(candidates, place))
            sides = [(*_row(y, k), weight[k]) for y, weight in zip(ys, weights)]
            steps = _tree(Split(split, int(cuts.at[k])), variable, sides, unit, rows)
            least = lemmas.least(variable, 1, steps)
            work.count_pricing(8 * len(_row(touched, k)[0]), is_kept=True)
            if not isinstance(least, Infinity):
                break
        if not isinstance(least, Infinity) and (float(least) - activities[place]) * scales[k] >= LEAST_DEPTH:
            lemmas.add(Lemma(variable, 1, int(least.floor()), steps))
            kept.append(place)
            names.append(variable)
            bounds.append(float(least.floor()))
    scales = np.tile(scales, 2)[kept]
    return ProvedCuts(
        np.array(names, int), scaled(candidates[kept], scales), np.array(bounds) * scales, scales
    )


def _tree(split: Split, cut: int, sides: list[tuple[Any, Any, float]], unit: float, rows: Rows) -> list[Step]:
    """For each side of the split, `sides` has the rows that are used, their y, and the split's weight."""
    steps: list[Step] = [split]
    for used, y, weight in sides:
        # The lemma's objective is the new row itself, which a y of -1 turns into its form.
        multipliers = np.append(y * rows.scales[used] / unit, [-weight / unit, -1.0])
        steps += Prices(on_grid(np.append(rows.variables[used], [split.variable, cut]), multipliers)), None
    return steps


def _multipliers(y: Any, variables: Variables, width: int) -> Any:
    """The multipliers y of the rows, without those whose row lacks the bound that they need.

    They are rounded coarsely enough that rounding errors seldom make equal multipliers differ.
    """
    side = np.where(y.data > 0, variables.lower[y.indices], variables.upper[y.indices])
    y = with_entries(y, y.data * np.isfinite(side))[:, width:]
    owners = owners_of(y)
    bits = (_Y_BITS - np.frexp(largest(owners, np.abs(y.data), y.shape[0]))[1])[owners]
    return with_entries(y, np.ldexp(np.rint(np.ldexp(y.data, bits)), -bits))


def _leans(pattern: Any, variables: Variables) -> Any:
    """1 or -1 for each column that has exactly one bound.

    Adding this to the column's coefficient in a cut keeps rounding errors from pointing to the missing bound.
    """
    lower, upper = variables.lower[pattern.indices], variables.upper[pattern.indices]
    return with_entries(pattern, np.isfinite(lower).astype(float) - np.isfinite(upper))


def _in_integers(forms: Any, scales: Any, variables: Variables) -> Any:
    is_boxed = np.isfinite(variables.upper - variables.lower)[forms.indices]
    is_small = np.abs(forms.data) * scales[owners_of(forms)] < _SMALLEST
    return with_entries(forms, np.rint(forms.data) * ~(is_small & is_boxed))


def _units(forms: Any, is_boxed: Any, variables: Variables) -> tuple[Any, Any]:
    """The coefficient that becomes 1 in each form, and the scale of its row.

    A cut in bounded integer variables keeps small integer coefficients if it can. The checker then rounds its
    right-hand side up, and later cuts may treat its slack as an integer.
    """
    forms = without_noise(forms)
    owners, sizes, count = owners_of(forms), np.abs(forms.data), forms.shape[0]
    most, least = largest(owners, sizes, count), 1 / largest(owners, 1 / sizes, count)
    units, scales = np.ldexp(1.0, np.frexp(most)[1] - _BITS), np.full(count, _SCALE)
    is_pure = is_boxed & (np.bincount(owners, ~variables.is_integer[forms.indices], count) == 0)
    for multiple in range(_MULTIPLES, 0, -1):
        entries = sizes * multiple / least[owners]
        is_whole = np.bincount(owners, np.abs(entries - np.rint(entries)), count) < LEAST_DEPTH
        is_whole &= is_pure & (most * multiple <= _LARGEST_WHOLE * least)
        units[is_whole], scales[is_whole] = least[is_whole] / multiple, 1.0
    return units, scales


def _row(matrix: Any, k: int) -> tuple[Any, Any]:
    span = slice(matrix.indptr[k], matrix.indptr[k + 1])
    return matrix.indices[span], matrix.data[span]


def _form(matrix: Any, k: int) -> Entries:
    places, values = _row(matrix, k)
    order = places.argsort()
    return Entries(places[order].tolist(), list(map(int, values[order].tolist())))
