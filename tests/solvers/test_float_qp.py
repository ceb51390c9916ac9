"""QPs get their hints from PIQP, from Clarabel where that is missing, and can do without either."""

import sys

import numpy as np
import pytest
import scipy.sparse

import exactmtp
from exactmtp.solvers.floats.float_qp import FloatQP, solve_in_floats
from exactmtp.solvers.floats.projection import shortest_step
from tests.support.active_sets import enumerate_active_sets, random_qp

SOLVERS = ("piqp", "clarabel")


def keep_only(solver, monkeypatch):
    for name in set(SOLVERS) - {solver}:
        monkeypatch.setitem(sys.modules, name, None)  # which makes its import fail


@pytest.fixture(params=SOLVERS)
def one_solver(request, monkeypatch):
    pytest.importorskip(request.param)
    keep_only(request.param, monkeypatch)


def test_each_kind_of_limit_holds_and_has_its_dual(one_solver):
    """Each variable would be 0 but for an equation, a lower side, an upper side or a bound of its own."""
    inf = np.inf
    matrix = scipy.sparse.eye(4, 7, format="csr")
    sides = np.array([[1, 2, -inf, -9], [1, inf, -3, 9]])
    bounds = np.array([[-inf, -inf, -inf, -inf, 4, -inf, 6], [inf, inf, inf, inf, inf, -5, 6]])
    x, y = solve_in_floats(FloatQP(scipy.sparse.eye(7), np.zeros(7), matrix, sides, bounds))
    assert x == pytest.approx([1, 2, -3, 0, 4, -5, 6], abs=1e-9)
    assert y == pytest.approx([1, 2, -3, 0], abs=1e-9)


def test_a_projection_meets_its_equations(one_solver):
    rng = np.random.default_rng(0)
    matrix = scipy.sparse.csr_matrix(rng.normal(size=(10, 30)))
    misses = matrix @ rng.uniform(0, 1e-9, 30)
    step = shortest_step(matrix, np.r_[np.zeros(30), misses], np.r_[np.full(30, np.inf), misses])
    assert matrix @ step == pytest.approx(misses, abs=1e-16)
    assert step.min() > -1e-16


@pytest.mark.parametrize("solver", ["clarabel", None])
def test_without_piqp_answers_equal_enumeration_of_active_sets(solver, always_hinted, monkeypatch):
    if solver:
        pytest.importorskip(solver)
    keep_only(solver, monkeypatch)
    for seed in range(30):
        data = random_qp(seed)
        answer = exactmtp.solve_qp(*data)
        assert (answer.status, answer.obj) == enumerate_active_sets(*data), seed


def test_a_portfolio_is_accepted_and_a_worse_one_refuted(one_solver):
    rng = np.random.default_rng(0)
    covariance = np.cov(rng.normal(size=(40, 80)))
    answer = exactmtp.solve_qp(covariance, np.zeros(40), A=np.ones((1, 40)), b=[1], lb=np.zeros(40))
    problem = answer.result.problem
    assert exactmtp.certify(problem, [round(float(weight), 10) for weight in answer.x])
    assert exactmtp.certify(problem, [1 / 40] * 40).verdict == "refuted"


def test_running_piqp_where_it_is_missing_says_so(monkeypatch):
    keep_only("clarabel", monkeypatch)
    problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "cost": "3*x"}}})
    with pytest.raises(exactmtp.InputError, match="this needs piqp"):
        exactmtp.adapters.piqp.run(problem)
