"""Flow cover cuts, derived as rounding cuts (Marchand and Wolsey).

They differ from other rounding cuts in which flows are replaced by their variable upper bounds. Read an
equation as inflow - outflow = demand. An inflow is at most capacity · binary, and rounding reduces that
capacity to the demand. An outflow is bounded by 0, unless its binary is 1 and it is at capacity.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from exactmtp.solvers.integer.equations import INSIDE, Variables, owners_of
from exactmtp.solvers.integer.variable_bounds import VariableBounds

_ON = 0.9  # from this value, a binary counts as 1


def flow_covers(equations: Any, bounds: VariableBounds, variables: Variables) -> Any:
    """The equations that have a flow with a variable bound, with those bounds substituted for a cover."""
    equations = equations[np.unique(owners_of(equations)[bounds.capacities[equations.indices] != 0])]
    x, lower, upper, _ = variables
    nearest_end = np.nan_to_num(np.where(upper - x < x - lower, upper, lower), posinf=0, neginf=0)
    is_switched = (bounds.capacities != 0) & np.isfinite(lower)
    # With a negative capacity, the flow is shut off when the binary is at its upper bound.
    opening = np.where(bounds.capacities > 0, (x - lower)[bounds.switches], (upper - x)[bounds.switches])
    is_full = bounds.is_nearer & (opening > _ON)
    resting = np.where(is_switched, np.where(is_full, x, lower), np.where(bounds.is_nearer, x, nearest_end))

    places, entries = equations.indices, equations.data
    demands = -(equations @ resting)[owners_of(equations)]
    is_inflow = entries * demands > 0
    share = np.abs(entries) * (x - resting)[places] / np.maximum(np.abs(demands), INSIDE)
    is_cheaper = opening[places] <= share + INSIDE
    is_covered = is_full[places] | (is_inflow & (is_cheaper | bounds.is_nearer[places]))
    return bounds.substituted(equations, np.where(is_switched[places], is_covered, bounds.is_nearer[places]))
