"""Without a time limit, no clock decides a result."""

import itertools
import time

import numpy as np
import pytest

import exactmtp
from exactmtp import Claim
from exactmtp.cli.documents import result_document, verdict_document
from exactmtp.model.from_arrays import qp_problem
from exactmtp.solvers.solve import is_small

SIZE = 60


def singular_qp():
    rng = np.random.default_rng(0)
    factor = rng.integers(-99, 99, (SIZE // 2, SIZE))
    return qp_problem(factor.T @ factor, rng.integers(-9, 9, SIZE), lb=[-1] * SIZE, ub=[1] * SIZE)


def dense_lp(status):
    """Where it has an optimum, x = 1/3 and y = -1/3 throughout."""
    matrix = np.random.default_rng(0).integers(1, 99, (SIZE, SIZE))
    rows = -matrix if status == "unbounded" else matrix
    sides = matrix.sum(axis=1) * (-1 if status == "infeasible" else 1)
    problem = qp_problem(None, -matrix.sum(axis=0), 3 * rows, sides, lb=[0] * SIZE)
    assert not is_small(problem)
    return problem


def market_split():
    """Few binary points come near these sums, so the search is long."""
    weights = np.random.default_rng(0).integers(1, 99, (4, 30))
    problem = qp_problem(None, [1] * 30, A=weights, b=weights.sum(axis=1) // 2, lb=[0] * 30, ub=[1] * 30)
    return problem.changed(integers=frozenset(range(30)))


@pytest.fixture
def steadily(monkeypatch):
    """The document that a call gives, which must be the same when each look at a clock takes an hour."""

    def document(call):
        usual = call()
        hours = itertools.count(time.monotonic(), 3600)
        with monkeypatch.context() as patch:
            for clock in "monotonic", "perf_counter", "process_time", "time":
                patch.setattr(time, clock, lambda: next(hours))
            assert call() == usual
        return usual

    return document


def test_a_singular_qp_with_eps(steadily):
    document = steadily(lambda: result_document(exactmtp.solve(singular_qp(), eps="1e-6")))
    assert document["status"] == "optimal"


def test_a_singular_qp_beyond_the_work_for_convexity(steadily, monkeypatch):
    monkeypatch.setattr("exactmtp.solvers.quadratic.convexity._EXACT_BUDGET", 0)
    monkeypatch.setattr("exactmtp.solvers.solve._CONVEXITY_WORK", 1000)
    document = steadily(lambda: result_document(exactmtp.solve(singular_qp(), eps="1e-6")))
    assert "not proved convex" in document["reason"]
    assert document["nearby"]


CLAIMS = {
    "a point and duals": ("optimal", Claim(x=[1 / 3] * SIZE, y=[-1 / 3] * SIZE), "within_tolerance"),
    "a point": ("optimal", Claim(x=[1 / 3] * SIZE), "within_tolerance"),
    "a poor point": ("optimal", Claim(x=[0.25] * SIZE), "refuted"),
    "a value": ("optimal", Claim(objective=0), "refuted"),
    "a wrong status": ("optimal", Claim("infeasible"), "refuted"),
    "an early stop": ("optimal", Claim("unknown", x=[1 / 3] * SIZE), "within_tolerance"),
    "infeasible": ("infeasible", Claim("infeasible"), "exact"),
    "unbounded": ("unbounded", Claim("unbounded"), "exact"),
    "either": ("unbounded", Claim("infeasible_or_unbounded"), "exact"),
}


@pytest.mark.parametrize(("status", "claim", "verdict"), CLAIMS.values(), ids=CLAIMS)
def test_each_kind_of_claim(steadily, status, claim, verdict):
    document = steadily(lambda: verdict_document(exactmtp.certify(dense_lp(status), claim)))
    assert document["verdict"] == verdict


def test_an_integer_search_that_stops_at_its_budget(steadily, monkeypatch):
    monkeypatch.setattr("exactmtp.solvers.integer.work.USUAL", 400_000)
    document = steadily(lambda: result_document(exactmtp.solve(market_split())))
    assert "fixed amount of work" in document["reason"]
