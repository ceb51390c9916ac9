"""A guess, in floats, at the rank of a KKT matrix that is too large to eliminate exactly."""

from __future__ import annotations

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import splu

from exactmtp.linalg.matrix import Matrix
from exactmtp.solvers.hints.interior import float_matrix

_PROBE = 2.0**-40


def independent_columns(kkt: Matrix, primal: int) -> set[int]:
    """The diagonal is raised on the first `primal` unknowns and lowered on the rest, which makes the matrix
    nonsingular. A pivot that follows the size of that probe has nothing else to stand on."""
    matrix = float_matrix(kkt)
    for _ in range(4):
        largest = abs(matrix).max(axis=0).toarray().ravel()
        scales = scipy.sparse.diags(1 / np.sqrt(np.where(largest > 0, largest, 1)))
        matrix = scales @ matrix @ scales
    probe = scipy.sparse.diags(np.where(np.arange(kkt.width) < primal, _PROBE, -_PROBE))
    try:
        factors = [splu((matrix + size * probe).tocsc()) for size in (1, 32)]
    except RuntimeError:
        return set(range(kkt.width))
    fine, coarse = (np.abs(factor.U.diagonal()[factor.perm_c]) for factor in factors)
    return set(np.flatnonzero((coarse < 8 * fine) | (fine > 2.0**-20)).tolist())
