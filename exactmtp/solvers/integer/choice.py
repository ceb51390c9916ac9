"""Choosing the branching variable by pseudocosts, which are initialised by strong branching."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

_RELIABLE = 2  # observations in each direction, after which a pseudocost is trusted
_TRIALS = 20  # columns that are tried at one node
_PATIENCE = 6  # trials in a row that may fail to find a better column
_LEAST_GAIN = 1e-6  # relative to the average gain; it keeps a score from being 0 if one child gains nothing


class Pseudocosts:
    """For each column and direction, the average rise of the relaxation's value for a move of one unit."""

    def __init__(self, width: int) -> None:
        self._totals = np.zeros((2, width))
        self._counts = np.zeros((2, width))
        self._sum = self._count = 0.0

    def observe(self, column: int, is_up: bool, distance: float, gain: float) -> None:
        if math.isfinite(gain) and distance > 1e-6:
            rate = max(0.0, gain) / distance
            self._totals[int(is_up), column] += rate
            self._counts[int(is_up), column] += 1
            self._sum, self._count = self._sum + rate, self._count + 1

    def choose(self, columns: Any, x: Any, trial: Callable[[int, bool], float] | None) -> int:
        """The column to branch on. `trial` gives the gain of one child, or infinity if it can be pruned."""
        fractions = x[columns] - np.floor(x[columns])
        distances = np.array([fractions, 1 - fractions])
        counts = self._counts[:, columns]
        average = self._sum / self._count if self._sum else 1.0
        rates = np.where(counts > 0, self._totals[:, columns] / np.maximum(counts, 1), average)
        floor = _LEAST_GAIN * average
        scores = np.maximum(rates * distances, floor).prod(axis=0)
        is_trusted = counts.min(axis=0) >= _RELIABLE
        if trial is None or is_trusted.all():
            return int(columns[scores.argmax()])
        best = int(np.where(is_trusted, scores, -1).argmax())
        best_score = scores[best] if is_trusted[best] else -1.0
        patience = _PATIENCE
        for k in [k for k in np.argsort(-scores, kind="stable") if not is_trusted[k]][:_TRIALS]:
            column, score = int(columns[k]), 1.0
            for is_up in False, True:
                gain = trial(column, is_up)
                if math.isinf(gain):
                    return column
                self.observe(column, is_up, distances[int(is_up), k], gain)
                score *= max(gain, floor)
            patience = _PATIENCE if score > best_score else patience - 1
            if score > best_score:
                best, best_score = k, score
            if not patience:
                break
        return int(columns[best])
