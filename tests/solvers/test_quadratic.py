import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse

import exactmtp
from exactmtp import Claim, Program
from exactmtp.base.errors import LimitReached
from exactmtp.linalg import system
from exactmtp.solvers.floats import interior
from exactmtp.solvers.quadratic import homotopy
from exactmtp.solvers.quadratic import segment_search as quadratic
from tests.support.active_sets import enumerate_active_sets, random_qp
from tests.support.linear_systems import dot


@pytest.mark.parametrize("route", ["exact", "auto", "lying hints", "ties"])
def test_every_route_equals_enumeration_of_active_sets(route, always_hinted, monkeypatch):
    if route == "lying hints":
        rng = np.random.default_rng(0)

        def lie(model):
            return rng.choice([0, 1, -2.5, np.nan], len(model.costs)), rng.choice(
                [0, 1, -1e300], model.matrix.shape[0]
            )

        monkeypatch.setattr(interior, "solve_in_floats", lie)
    if route == "ties":
        inside = homotopy._interior
        monkeypatch.setattr(homotopy, "_interior", lambda segment, _: inside(segment, 0))
    seen = Counter()
    for seed in range(250 if route in ("exact", "ties") else 100):
        P, q, G, _, A, _ = data = random_qp(seed)
        answer = exactmtp.solve_qp(*data, method="exact" if route in ("exact", "ties") else "auto")
        assert (answer.status, answer.obj) == enumerate_active_sets(*data), seed
        seen[answer.status] += 1
        if answer.found:
            for j in range(len(q)):
                assert dot(P[j], answer.x) + q[j] + dot([row[j] for row in A + G], answer.y + answer.z) == 0
            assert all(type(z) is Fraction and z >= 0 for z in answer.z)
    assert min(seen[status] for status in ("optimal", "infeasible", "unbounded")) >= 5


def test_bounds_sparse_input_and_box_duals():
    answer = exactmtp.solve_qp(scipy.sparse.eye(2) * 2, np.array([-4.0, 2]), lb=[0, 0], ub=[1, np.inf])
    assert (answer.x, answer.obj, answer.z_box) == ([1, 0], -3, [2, -2])


def test_a_concave_maximisation(lp):
    result = exactmtp.solve(
        lp("Maximize\n 3 x + [ - 2 x^2 - 2 x * y - 2 y^2 ]/2\nSubject To\n r: x <= 1\nEnd\n")
    )
    assert (result.objective, result.y) == (2, {"r": 1})


@pytest.mark.parametrize(("method", "dual"), [("fortified", False), ("fortified", True), ("descent", False)])
def test_the_separable_form_serves_the_dual_and_the_descents(method, dual):
    for seed in range(25):
        status, optimum = enumerate_active_sets(*random_qp(seed))
        problem = exactmtp.solve_qp(*random_qp(seed)).result.problem
        result = exactmtp.solve(problem, method=method, dual=dual, eps="1e-6")
        assert result.status.removeprefix("epsilon_") == status
        if optimum is not None:
            assert result.lower <= optimum <= result.upper
            assert exactmtp.solve(exactmtp.dual(problem)).objective == optimum
            assert exactmtp.solve(Program.of(problem)).objective == optimum


def test_piecewise_quadratic_costs_take_the_fast_path(stages):
    rng = random.Random(0)
    costs = ["abs(x - 1) + x**2/2", "max(0, abs(x) - 1)**2", "max(-x, 2*x - 3, x/2)", "(x - 2)**2"]
    columns = {f"c{j}": {"cost": rng.choice(costs), "lower": -3} for j in range(40)}
    rows = {
        f"r{i}": {
            "coefficients": {name: rng.randint(1, 4) for name in rng.sample(sorted(columns), 4)},
            "cost": rng.choice(costs),
        }
        for i in range(15)
    }
    problem = exactmtp.from_dict({"columns": columns, "rows": rows})
    optimum = exactmtp.solve(problem, method="exact").objective
    assert "exact complementary pivots" in stages
    stages.clear()
    assert exactmtp.solve(problem).objective == optimum is not None
    assert "exact complementary pivots" not in stages


def test_refinement_finds_an_active_set_that_floats_cannot_see(always_hinted, stages):
    hair = Fraction(1, 10**15)
    answer = exactmtp.solve_qp(
        [[0, 0, 0], [0, 0, 0], [0, 0, 1]], [1, 1 + hair, 0], A=[[1, 1, 0]], b=[1], lb=[0, 0, 0]
    )
    assert answer.x == [1, 0, 0]
    assert "exact complementary pivots" not in stages


def test_a_large_singular_system_has_its_rank_guessed(always_hinted, monkeypatch, stages):
    monkeypatch.setattr(system, "_ELIMINATION_BUDGET", -1)
    answer = exactmtp.solve_qp(
        [[1, 1, 0], [1, 1, 0], [0, 0, 2]], [-3, -3, 0], A=[[1, 1, 1], [2, 2, 2]], b=[1, 2]
    )
    assert answer.obj == Fraction(-19, 6)
    assert "exact complementary pivots" not in stages


def test_a_solved_point_that_is_nearly_feasible_and_far_too_good_is_refuted(root):
    problem = exactmtp.read(root / "corpus/reports/quadprog-qpsolvers-18.mps")
    claim = exactmtp.read_solution(problem, root / "corpus/answers/quadprog-qpsolvers-18.osqp.sol")
    verdict = exactmtp.certify(problem, claim)
    assert (verdict.verdict, round(verdict.value, 2)) == ("refuted", Fraction("-6.37"))
    assert verdict.violation < Fraction(1, 10**8)
    assert "better than the optimum 25.48" in verdict.reason
    assert "give it a value that no feasible point reaches" in verdict.reason


def test_claims_about_a_qp():
    problem = exactmtp.solve_qp([[2, 1], [1, 2]], [0, 0], [[-1, -2]], [-1]).result.problem
    for options in {}, {"solve": False}:
        assert exactmtp.certify(problem, Claim(x=[0, 0.5], y=[-0.5]), **options).verdict == "exact"
        assert (
            exactmtp.certify(problem, Claim(x=[1e-9, 0.5], y=[-0.5]), **options).verdict == "within_tolerance"
        )
        assert exactmtp.certify(problem, Claim(x=[0, 0.5], y=[0.5]), **options).verdict == "refuted"
    assert exactmtp.certify(problem, Claim(x=[1, 0])).gap == Fraction(3, 4)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_when_time_runs_out_the_bounds_so_far_are_proved(method, always_hinted, monkeypatch):
    def expire(*_):
        raise LimitReached("the time limit was reached")

    monkeypatch.setattr(quadratic, "polish", expire)
    monkeypatch.setattr(homotopy._Path, "follow", expire)
    result = exactmtp.solve_qp([[2, 1], [1, 2]], [-1, 0], lb=[0, 0], ub=[3, 3], method=method).result
    assert result.reason == "the time limit was reached" or result.lower == result.upper
    assert -exactmtp.INF < result.lower <= Fraction(-1, 4) <= result.upper < exactmtp.INF
    assert exactmtp.check(result.problem, result.certificate)
