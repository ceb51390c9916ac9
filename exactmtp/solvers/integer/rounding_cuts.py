"""Mixed-integer rounding, in floats: from equations to cuts, with the splits that prove them.

With each variable measured from a bound, an equation reads Σ a_j z_j = b, with z ≥ 0. Round the integers' a_j
to p_j. Then p·z is at most ⌊b⌋ or at least ⌊b⌋ + 1, and on either side the rest, (a - p)·z, must make up the
difference. The cut depends on what the equation is first divided by, and on the bounds that are chosen.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from exactmtp.solvers.integer.equations import (
    INSIDE,
    Variables,
    best_entries,
    largest,
    owners_of,
    scaled,
    with_entries,
    without_noise,
)

_AWAY = 1e-5  # the least distance of b from an integer; a big-M can leave b very near one
_DIVISORS = 6
_FLIPS = 4
_LEAST_VIOLATION = 1e-3  # for a cut that is scaled to a right-hand side of 1


class RoundingCuts(NamedTuple):
    """Cut k says that gains[k]·x is large on both sides of the split of whole[k]·x at at[k]."""

    gains: Any
    whole: Any
    rest: Any  # of the equation, once `whole` is taken out
    at: Any
    fraction: Any
    violation: Any  # by how much gains·x is too small at the optimum

    def only(self, kept: Any) -> RoundingCuts:
        return RoundingCuts(*(part[kept] for part in self))

    def joined(self, other: RoundingCuts) -> RoundingCuts:
        parts = [
            scipy.sparse.vstack(pair, "csr") if scipy.sparse.issparse(pair[0]) else np.concatenate(pair)
            for pair in zip(self, other)
        ]
        return RoundingCuts(*parts)


def rounded(equations: Any, variables: Variables, may_divide: bool = True) -> RoundingCuts:
    """The deepest cut that is found for each equation, if that cuts off the optimum."""
    x, lower, upper, is_integer = variables
    slack = variables.slack
    sizes = with_entries(equations, np.ones(equations.nnz))
    equations = equations[(sizes @ (is_integer & (slack > INSIDE)) > 0) & (sizes @ np.isinf(slack) == 0)]
    is_high = (upper - x < x - lower)[equations.indices]
    divisors = np.ones(equations.shape[0])
    if may_divide and equations.nnz:
        trials = _Trials(equations, variables, is_high)
        trials.try_divisors()
        trials.try_other_bounds()
        is_high[trials.flipped] ^= True
        is_found = trials.depths > 0
        is_high = is_high[is_found[owners_of(equations)]]
        equations, divisors = equations[is_found], trials.divisors[is_found]
    cuts = _cuts(equations, variables, is_high, divisors)
    return cuts.only(cuts.violation > _LEAST_VIOLATION)


def shortened(cuts: RoundingCuts, variables: Variables, lengths: Any) -> RoundingCuts:
    """The same cuts with fewer entries, where variable j expands to `lengths[j]` entries.

    A fixed variable may have any coefficient in a cut. Choosing it amounts to subtracting a multiple of the
    equation, which is 0 at every point. The factors 1/fraction and -1/(1 - fraction) each cancel the
    continuous terms of one sign, and the factor that leaves the fewest entries is taken.
    """
    equations, is_fixed = cuts.whole + cuts.rest, variables.lower == variables.upper
    factors = np.array([np.zeros(len(cuts.at)), 1 / cuts.fraction, -1 / (1 - cuts.fraction)])
    remainders = (without_noise(cuts.gains - scaled(equations, factor)) for factor in factors)
    best = np.argmin([(remainder != 0) @ (lengths * ~is_fixed) for remainder in remainders], axis=0)
    fixed = with_entries(equations, equations.data * is_fixed[equations.indices])
    return cuts._replace(gains=cuts.gains + scaled(fixed, np.choose(best, factors)))


def _fractions(b: Any) -> tuple[Any, Any]:
    """The fractional parts of b, and whether each is far enough from 0 and 1."""
    exact = b - np.floor(b)
    fraction = np.clip(exact, _AWAY, 1 - _AWAY)
    return fraction, fraction == exact


def _gains(rest: Any, fraction: Any) -> Any:
    return np.maximum(rest / fraction, rest / (fraction - 1))


def _cuts(equations: Any, variables: Variables, is_high: Any, divisors: Any) -> RoundingCuts:
    owners, count = owners_of(equations), equations.shape[0]
    x, lower, upper, is_integer = (part[equations.indices] for part in variables)
    sign, end = np.where(is_high, -1.0, 1.0), np.where(is_high, upper, lower)
    a = sign * equations.data / divisors[owners]
    b = -np.bincount(owners, sign * a * end, count)
    fraction, is_away = _fractions(b)
    whole = np.where(is_integer, np.ceil(a - fraction[owners]), 0.0)
    gains = _gains(a - whole, fraction[owners]) * (lower < upper)
    violation = is_away * (1 - np.bincount(owners, gains * np.abs(x - end), count))
    at = np.rint(np.floor(b) + np.bincount(owners, sign * whole * end, count))
    matrices = [with_entries(equations, sign * part) for part in (gains, whole, a - whole)]
    return RoundingCuts(matrices[0], matrices[1], matrices[2], at, fraction, violation)


class _Trials:
    """Marchand and Wolsey's search for a divisor and for bounds, on all equations at once.

    Only the variables that are off their bounds count. The continuous ones enter by their sums.
    """

    def __init__(self, equations: Any, variables: Variables, is_high: Any) -> None:
        owners, count = owners_of(equations), equations.shape[0]
        x, lower, upper, is_integer = (part[equations.indices] for part in variables)
        end = np.where(is_high, upper, lower)
        a, z = np.where(is_high, -equations.data, equations.data), np.abs(x - end)
        self._b = -np.bincount(owners, equations.data * end, count)
        self._widest = largest(owners, np.abs(a) * (is_integer & (lower < upper)), count)
        loose = np.flatnonzero(~is_integer & (z > 0))
        parts = np.maximum(a[loose], 0), np.maximum(-a[loose], 0)
        self._sums = [np.bincount(owners[loose], part * z[loose], count) for part in parts]
        self._squares = [np.bincount(owners[loose], part * part, count) for part in parts]
        inside = self._inside = np.flatnonzero(is_integer & (z > INSIDE))
        self._owners, self._a, self._z = owners[inside], a[inside], z[inside]
        self._ranges = (upper - lower)[inside]
        self._is_flipped = np.zeros(len(inside), bool)
        self.divisors, self.depths = np.ones(count), np.zeros(count)

    @property
    def flipped(self) -> Any:
        """The entries that are best measured from their farther bound."""
        return self._inside[self._is_flipped]

    def try_divisors(self) -> None:
        """Try the largest entry, those of the integers farthest from a bound, and fractions of the best."""
        sizes, untried = np.abs(self._a), self._z.copy()
        self._try(self._widest, self._a, self._z, self._b)
        for _ in range(_DIVISORS):
            best = best_entries(self._owners, untried, len(self._b))
            if not len(best):
                break
            divisors = self.divisors.copy()
            divisors[self._owners[best]] = sizes[best]
            untried[sizes == divisors[self._owners]] = 0
            self._try(divisors, self._a, self._z, self._b)
        for divisors in self.divisors / np.array([[2], [4], [8]]):
            self._try(divisors, self._a, self._z, self._b)

    def try_other_bounds(self) -> None:
        untried = self._z * np.isfinite(self._ranges)
        for _ in range(_FLIPS):
            best = best_entries(self._owners, untried, len(self._b))
            untried[best] = 0
            a, z, b = self._a.copy(), self._z.copy(), self._b.copy()
            b[self._owners[best]] -= a[best] * self._ranges[best]
            a[best], z[best] = -a[best], self._ranges[best] - z[best]
            is_better = self._try(self.divisors, a, z, b)
            kept = best[is_better[self._owners[best]]]
            self._a[kept], self._z[kept], self._is_flipped[kept] = a[kept], z[kept], True
            self._b[is_better] = b[is_better]

    def _try(self, divisors: Any, a: Any, z: Any, b: Any) -> Any:
        """Keeps the divisors that give a deeper cut, and says which these are."""
        owners, count = self._owners, len(b)
        fraction, is_away = _fractions(b / divisors)
        a, f = a / divisors[owners], fraction[owners]
        gains = _gains(a - np.ceil(a - f), f)
        continuous = (self._sums[0] / fraction + self._sums[1] / (1 - fraction)) / divisors
        violation = 1 - continuous - np.bincount(owners, gains * z, count)
        # Adding a multiple of the equation clears the continuous entries of one sign, and shortens the cut.
        weight = (divisors * fraction * (1 - fraction)) ** -2.0
        squares = np.minimum(
            np.bincount(owners, (gains - a / f) ** 2, count) + weight * self._squares[1],
            np.bincount(owners, (gains + a / (1 - f)) ** 2, count) + weight * self._squares[0],
        )
        depths = is_away * violation / np.sqrt(squares + INSIDE)
        is_better = depths > self.depths * (1 + INSIDE)
        self.divisors, self.depths = np.where(is_better, [divisors, depths], [self.divisors, self.depths])
        return is_better
