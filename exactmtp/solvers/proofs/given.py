"""What a certificate that the user hands in proves."""

from __future__ import annotations

from collections.abc import Callable

from flint import fmpq

from exactmtp.checker.bounds import Invalid
from exactmtp.checker.claims import check_nearby
from exactmtp.model.certificate import Certificate, Nearby, WithNearby
from exactmtp.model.problem import Problem
from exactmtp.solvers.nearby.search import check_objective_change
from exactmtp.solvers.proofs.joining import no_proof, with_nearby
from exactmtp.solvers.results.answers import (
    checked_result,
    nearby_model,
)
from exactmtp.solvers.results.result import Result

_INVALID = "the certificate is not valid"


def given_result(
    problem: Problem, certificate: Certificate, data_tol: fmpq, for_bounds: Callable[[Result], fmpq]
) -> Result:
    """What the certificate proves, which is nothing if it is not valid.

    `for_bounds` says how far a nearby model's bounds may move, given what is proved for the model as written.
    """
    if not isinstance(certificate, Nearby | WithNearby):
        return checked_result(problem, certificate, "the certificate proves no more", _INVALID)
    result = no_proof(problem, "the certificate is about a nearby model only")
    if isinstance(certificate, WithNearby):
        result = given_result(problem, certificate.certificate, data_tol, for_bounds)
        if result.certificate is None:
            return result
        certificate = certificate.nearby
    try:
        facts = check_nearby(problem, certificate, for_bounds(result))
        if facts.size > data_tol:
            check_objective_change(problem, certificate, data_tol)
    except Invalid as failure:
        return no_proof(problem, f"{_INVALID}: {failure}")
    return with_nearby(result, nearby_model(certificate, facts))
