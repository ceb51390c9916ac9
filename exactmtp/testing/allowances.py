"""The looser allowances at which float solvers stop. An answer within them is not a solver's fault."""

from __future__ import annotations

from functools import cached_property

from flint import fmpq

from exactmtp.base.errors import LimitReached
from exactmtp.base.numbers import INF, ONE, ZERO, Number
from exactmtp.certification.allowances import Allowances, Units
from exactmtp.certification.certify import verdict_on
from exactmtp.certification.exact_claim import exact_claim
from exactmtp.certification.tolerances import Tolerances
from exactmtp.certification.verdict import Verdict
from exactmtp.model.claim import Claim
from exactmtp.model.problem import Problem
from exactmtp.solvers.proofs import no_proof


class FloatSolverAllowances(Allowances):
    """The allowances of `certify`, loosened in three ways.

    The absolute part of each is the tolerance itself, however small the model's numbers are. The entries of x
    and y count in full, however large. The objective value counts with its constant.
    """

    @cached_property
    def units(self) -> Units:
        return Units(length=ONE, steepest=ONE, x_cap=INF, y_cap=INF, price=ONE)

    def row_unit(self, i: int) -> fmpq:
        return ONE

    @cached_property
    def value_size(self) -> fmpq:
        value = self.claim.point and self.claim.point.value
        return max(super().value_size, ONE + abs(value or ZERO))


def certify_like_a_float_solver(problem: Problem, claim: Claim, **tolerances: Number | None) -> Verdict:
    """Judge the claim with these allowances, on the model as written, which is solved exactly."""
    try:
        asked = Tolerances.of(claim.mip_gap, **tolerances, data_tol=0)
        return verdict_on(
            FloatSolverAllowances(exact_claim(problem, claim, feastol=asked.feastol), asked), "exact"
        )
    except LimitReached as limit:  # the claim itself is too long to measure
        return Verdict("undecided", str(limit), no_proof(problem, str(limit)))
