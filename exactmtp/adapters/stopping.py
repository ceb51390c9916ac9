"""The MIP gap and the cutoff that a solver was given. Both weaken what its status claims."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from exactmtp.adapters.claims import is_finite, noted
from exactmtp.model.claim import Claim
from exactmtp.reports import notes

_USUAL_GAP = 1e-4  # which `certify` allows anyway
_NO_CUTOFF = 1e20  # solvers use a number of this size or more to mean that there is no cutoff
# Names of options, in lower case and with only their letters. These gaps are relative to the point's value,
# as ours is. SCIP's is relative to the smaller of that value and the bound, so it never allows more.
_GAPS = ("miprelgap", "mipgap", "limitsgap", "miptolerancesmipgap", "gaprel", "relgap")
_CBC_GAPS = ("ratio", "ratiog", "ratioga", "ratiogap")  # CBC accepts abbreviated names
_HIGHS_CUTOFF = "objectivebound"
_CUTOFFS = ("cuto", "cutof", "cutoff", _HIGHS_CUTOFF)


class Stopping(NamedTuple):
    """The MIP gap and the cutoff of a solve, as far as the tool has recorded them.

    >>> Stopping(has_cutoff=True).applied_to(Claim("infeasible"), has_integers=True).status
    'unknown'
    """

    gap: float = 0.0  # relative to the value of the solver's point
    has_cutoff: bool = False
    keeps_points_past_cutoff: bool = False  # as HiGHS does, which then calls the best of them optimal

    def applied_to(self, claim: Claim, has_integers: bool) -> Claim:
        """`claim` with the gap, and without a status that says nothing about the model."""
        if claim.status != "optimal":
            return noted(replace(claim, status="unknown"), notes.CUTOFF) if self.has_cutoff else claim
        if not has_integers or notes.ON_VALUES_ALONE.intersection(claim.notes):
            return claim
        if self.keeps_points_past_cutoff:
            return noted(replace(claim, status="unknown"), notes.CUTOFF)
        if self.gap == math.inf:
            return noted(replace(claim, status="unknown"), notes.ANY_GAP)
        if self.gap > _USUAL_GAP:
            return replace(claim, mip_gap=Fraction(str(self.gap)))  # the decimal that the user wrote
        return claim


def with_rescaled_gap(claim: Claim, solvers_value: Any, value: Any) -> Claim:
    """Restate a MIP gap relative to `value`, if the solver saw the objective without its constant.

    >>> with_rescaled_gap(Claim(mip_gap=0.5), solvers_value=10, value=20).mip_gap
    0.25
    """
    if claim.mip_gap is None or not is_finite(solvers_value) or not is_finite(value) or not value:
        return claim
    ratio = abs(float(solvers_value) / float(value))
    return claim if math.isclose(ratio, 1) else replace(claim, mip_gap=float(claim.mip_gap) * ratio)


def of_options(options: Mapping[str, Any] | None, is_cbc: bool = False) -> Stopping:
    """Read the gap and the cutoff from a solver's options. If two options set the gap, the later counts.

    >>> of_options({"MIPGap": 0.05, "Cutoff": float("inf")})[:2]
    (0.05, False)
    """
    stopping = Stopping()
    for spelling, setting in (options or {}).items():
        name = re.sub("[^a-z]", "", str(spelling).lower())
        try:
            number = float(setting)
        except (TypeError, ValueError, OverflowError):
            continue
        if name in _CBC_GAPS or (is_cbc and name in _GAPS):
            # CBC's gap is relative to the larger of the value and the bound.
            stopping = stopping._replace(gap=math.inf if number >= 1 else number / (1 - number))
        elif name in _GAPS:
            stopping = stopping._replace(gap=number)
        elif name in _CUTOFFS and abs(number) < _NO_CUTOFF:
            stopping = stopping._replace(has_cutoff=True, keeps_points_past_cutoff=name == _HIGHS_CUTOFF)
    return stopping


def options_in(arguments: Iterable[Any]) -> dict[str, str]:
    """Each word of a command line with the word after it, which is its value if it names an option.

    >>> options_in(["MIPGap=0.1"]), options_in([("Cutoff", 5)])
    ({'MIPGap': '0.1'}, {'Cutoff': '5'})
    """
    line = " ".join(" ".join(map(str, word)) if isinstance(word, tuple) else str(word) for word in arguments)
    return dict(pairwise(line.replace("=", " ").split()))


def of_solver(solver: Any) -> Stopping:
    """Read the gap and the cutoff from a model of gurobipy, highspy or PySCIPOpt. Others have neither."""
    if hasattr(solver, "getOptionValue"):
        names = "mip_rel_gap", "objective_bound"
        return of_options({name: solver.getOptionValue(name)[1] for name in names})
    if hasattr(solver, "getObjlimit"):
        return Stopping(solver.getParam("limits/gap"), not solver.isInfinity(abs(solver.getObjlimit())))
    if type(solver).__module__.startswith("gurobipy"):
        return of_options({"MIPGap": solver.Params.MIPGap, "Cutoff": solver.Params.Cutoff})
    return Stopping()
