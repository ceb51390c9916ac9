"""Finding the few rows of a conflict by bound propagation in floats, with no solver."""

from __future__ import annotations

from typing import Any

import numpy as np

from exactmtp.base.limits import tick
from exactmtp.solvers.floats.entries import Entries

_ROUNDS = 12  # each is a pass over the matrix; a longer chain of reasons is left to a float solve
_GAIN = 1e-3  # relative; a bound that tightens by less is left as it is, so that the rounds end
_NOISE = 1e-9  # every implied bound is loosened by this much, relative to the terms of its row


def propagated_conflict(entries: Entries, n: int, lower: Any, upper: Any) -> list[int] | None:
    """Rows of A that seem to leave no w of length n with lower ≤ (w, Aw) ≤ upper; None if none were met.

    >>> entries = Entries(*np.array([[1, 1, -1, 1, 1], [0, 1, 1, 2, 2], [0, 0, 1, 0, 1]]))
    >>> propagated_conflict(entries, 2, np.array([0, 0, 0, 0, 3]), np.array([9, 9, 1, 9, 9]))
    [0, 1, 2]
    """
    m = len(lower) - n
    # In one fixed order, so that ties do not depend on how A was built.
    order = np.argsort(entries.columns.astype(np.int64) * m + entries.rows, kind="stable")
    values, own_rows, own_columns = (part[order] for part in entries)
    # Write each bound of a row as terms ≤ side. Write the bounds of column j as ±x ≤ cap, at the positions j
    # and n + j.
    sides = np.r_[upper[n:], -lower[n:]]
    rows = np.r_[own_rows, own_rows + m]
    signed = np.r_[values, -values]
    kept = np.isfinite(sides[rows]) & (signed != 0)
    rows, signed, columns = rows[kept], signed[kept], np.tile(own_columns, 2)[kept]
    sizes = np.abs(signed)
    gives, needs = columns + n * (signed < 0), columns + n * (signed > 0)  # the caps of each entry
    caps = np.r_[upper[:n], -lower[:n]].astype(float)
    reasons = []  # for each round, the entry that tightened each cap, or -1
    for _ in range(_ROUNDS):
        tick()
        with np.errstate(all="ignore"):
            implied = _implied_caps(rows, sizes, caps[needs], sides)
            tighter = np.flatnonzero(implied + _GAIN * np.abs(implied) < caps[gives])
        if not len(tighter):
            return None
        np.minimum.at(caps, gives[tighter], implied[tighter])
        best = tighter[implied[tighter] == caps[gives[tighter]]]
        reasons.append(np.full(2 * n, -1, np.int32))
        reasons[-1][gives[best]] = best
        with np.errstate(all="ignore"):
            overlaps = np.nan_to_num((caps[:n] + caps[n:]) / (1 + np.abs(caps[:n]) + np.abs(caps[n:])))
        # The bounds that cross the most are the least likely to do so by rounding.
        j = int(np.argmin(overlaps))
        if overlaps[j] < 0:
            blamed = _traced([j, n + j], reasons, rows, needs)
            return sorted(set((blamed % m).tolist()))
    return None


def _implied_caps(rows: Any, sizes: Any, opposite_caps: Any, sides: Any) -> Any:
    """For each entry, the cap that its row implies when all the other terms are at their least."""
    least = -sizes * opposite_caps
    is_endless = ~np.isfinite(least)
    least[is_endless] = 0
    room = sides - np.bincount(rows, least, len(sides))
    room += _NOISE * (np.abs(sides) + np.bincount(rows, np.abs(least), len(sides)))
    others_are_endless = np.bincount(rows, is_endless, len(sides))[rows] > is_endless
    return np.where(others_are_endless, np.inf, (room[rows] + least) / sizes)


def _traced(caps: list[int], reasons: list[Any], rows: Any, needs: Any) -> Any:
    """The rows from which these caps were derived, traced from the last round back to the first."""
    is_needed = np.zeros(len(reasons[0]), bool)
    is_needed[caps] = True
    blamed = []
    for reason in reversed(reasons):
        explained = np.flatnonzero(is_needed & (reason >= 0))
        entries = reason[explained]
        blamed.append(rows[entries])
        # A derived bound depends on the other entries of its row. So an entry's own bound is needed only if
        # another bound was derived from the same row.
        counts = np.bincount(rows[entries], minlength=rows.max() + 1)[rows]
        counts[entries] -= 1
        is_needed[explained] = False
        is_needed[needs[counts > 0]] = True
    return np.concatenate(blamed)
