"""A guess, in floats, at the rank of a KKT matrix that is too large to eliminate exactly."""

from __future__ import annotations

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import splu

from exactmtp.base.limits import interruptible
from exactmtp.linalg.matrix import Matrix
from exactmtp.solvers.floats.float_matrices import float_matrix

_PROBE = 2.0**-40  # above the rounding errors of a factorisation, and below most true pivots
_COARSER = 32  # the second probe is this many times the first
_FOLLOWS = 8  # a pivot that grows this many times with it is taken to come from the probe
_SURE_PIVOT = 2.0**-20  # a larger one is too far above the probe to come from it
_SCALING_ROUNDS = 4  # enough to bring the largest entry of each column near 1


def independent_columns(kkt: Matrix, primal: int) -> set[int]:
    """Guess a largest set of independent columns.

    A small probe is added to the diagonal of the first `primal` unknowns and subtracted from the rest, which
    makes the matrix nonsingular. A pivot that grows with the probe comes from the probe alone, so its column
    is dependent.
    """
    matrix = float_matrix(kkt)
    for _ in range(_SCALING_ROUNDS):
        largest = abs(matrix).max(axis=0).toarray().ravel()
        scales = scipy.sparse.diags(1 / np.sqrt(np.where(largest > 0, largest, 1)))
        matrix = scales @ matrix @ scales
    probe = scipy.sparse.diags(np.where(np.arange(kkt.width) < primal, _PROBE, -_PROBE))
    try:
        factors = interruptible(lambda: [splu((matrix + size * probe).tocsc()) for size in (1, _COARSER)])
    except RuntimeError:
        return set(range(kkt.width))
    fine, coarse = (np.abs(factor.U.diagonal()[factor.perm_c]) for factor in factors)
    is_independent = (coarse < _FOLLOWS * fine) | (fine > _SURE_PIVOT)
    return set(np.flatnonzero(is_independent).tolist())
