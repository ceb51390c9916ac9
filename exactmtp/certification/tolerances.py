"""The tolerances that a user asks for. `allowances` turns them into amounts in the model's own units."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import ZERO, Number, rational
from exactmtp.solvers.proofs import DATA_TOL

DEFAULT = fmpq(1, 10**6)
_DUAL_TOL = fmpq(1, 10**3)  # a value within 1e-6 fixes the duals of a QP only to about its square root
_MIP_GAP = fmpq(1, 10**4)  # what integer solvers mean by "optimal"
OPTIONS = "eps", "feastol", "dual_tol", "data_tol", "abs_eps", "abs_feastol", "mip_gap"


class Tolerances(NamedTuple):
    eps: fmpq = DEFAULT
    feastol: fmpq = DEFAULT
    dual_tol: fmpq = _DUAL_TOL
    data_tol: fmpq = DATA_TOL
    abs_eps: fmpq | None = None
    abs_feastol: fmpq | None = None
    mip_gap: fmpq = ZERO
    infeasibility: fmpq = ZERO  # how far the bounds may move if the model as written is infeasible

    @staticmethod
    def of(solvers_gap: Number | None = None, /, **options: Number | None) -> Tolerances:
        """Build from the options of `certify`, where None means the default, and the solver's MIP gap."""
        if unknown := options.keys() - set(OPTIONS):
            raise TypeError(f"certify() got an unexpected keyword argument {min(unknown)!r}")
        given = {name: rational(value, name) for name, value in options.items() if value is not None}
        for name, value in given.items():
            if value < 0:
                raise InputError(f"{name} must not be negative")
        feastol = given.get("feastol", DEFAULT)
        defaults = {"dual_tol": given.get("feastol", _DUAL_TOL)}
        if "data_tol" not in given:
            defaults |= {"data_tol": min(DATA_TOL, feastol), "infeasibility": feastol}
        if not given.keys() & {"eps", "abs_eps"}:
            defaults["mip_gap"] = max(_MIP_GAP, rational(solvers_gap or 0, "the claim's mip_gap"))
        return Tolerances(**defaults | given)
