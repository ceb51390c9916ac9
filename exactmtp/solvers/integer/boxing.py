"""Splits at the root that bound the free integers. Only the outer children then need a y with many digits."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from exactmtp.model.tree import Split

_DISTANCES = 4, 32, 1024  # distances from the relaxation's solution at which a split is tried


def boxing_splits(columns: Any, x: Any, is_closed: Callable[[Split], bool]) -> Iterator[Split]:
    """For each column and direction, yield the nearest split whose outer child can be pruned, if any."""
    for j in columns.tolist():
        nearest = int(np.rint(x[j]))
        for is_up in False, True:
            splits = (Split(j, nearest + (far if is_up else -far - 1), is_up) for far in _DISTANCES)
            split = next(filter(is_closed, splits), None)
            if split is not None:
                yield split
