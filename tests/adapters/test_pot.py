"""POT's plans, on seeded float data."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse

from exactmtp import InputError, adapters

ot = pytest.importorskip("ot")
certify = adapters.pot.certify


@pytest.fixture
def data():
    random = np.random.default_rng(1)
    a, b = random.random(6), random.random(7)
    return a / a.sum(), b / b.sum(), random.random((6, 7))


@pytest.mark.parametrize("log", [False, True])
def test_a_plan_is_accepted(data, log):
    verdict = certify(ot.emd(*data, log=log), *data, log=log)
    assert verdict, verdict
    assert float(verdict.value) == pytest.approx(ot.emd2(*data))


def test_spoiled_plans_and_duals(data):
    a, b, _ = data
    assert certify(np.outer(a, b), *data).fault == "poor_value"
    plan, log = ot.emd(*data, log=True)
    assert certify((plan, log | {"u": -log["u"]}), *data).fault == "wrong_duals"


def test_empty_weights_are_exactly_uniform():
    M = 1 + np.arange(9.0).reshape(3, 3) ** 2 % 5
    verdict = certify(ot.emd([], [], M), [], [], M)
    assert verdict
    assert verdict.result.objective == Fraction(round(3 * ot.emd2([], [], M)), 3)
    assert "plan[1, 2]" in verdict.result.x


def test_masses_that_differ(data):
    a, b, M = data
    verdict = certify(ot.emd(a, b * (1 + 1e-7), M), a, b * (1 + 1e-7), M)
    assert verdict
    assert "scaled to the mass" in verdict.reason


def test_the_plan_of_a_run_that_was_cut_short_is_judged(data):
    with pytest.warns(UserWarning, match="numItermax"):
        answer = ot.emd(*data, numItermax=2, log=True)
    verdict = certify(answer, *data, numItermax=2)
    assert verdict.fault == "infeasible_point" and "did not report" in verdict.reason


def test_routes_that_do_not_exist():
    sparse = scipy.sparse.coo_matrix(([0.0, 3.0, 1.0], ([0, 1, 1], [0, 1, 0])))
    half = np.full(2, 0.5)
    for M in sparse, np.array([[0, np.inf], [1, 3]]):
        assert certify(np.diag(half), half, half, M).verdict == "exact"
        assert certify(np.diag(half)[::-1], half, half, M).fault == "infeasible_point"


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("has_empty_source", [False, True])
def test_sinkhorn(data, has_empty_source):
    a, b, M = data
    if has_empty_source:
        a[:2] = 0, a[0] + a[1]
    plan, log = ot.sinkhorn(a, b, M, 0.1, log=True)
    verdict = certify((plan, log), a, b, M, reg=0.1)
    assert verdict, verdict
    used = plan[plan > 0]
    assert float(verdict.value) == pytest.approx((plan * M).sum() + 0.1 * used @ np.log(used))
    assert certify(plan, a, b, M, reg=0.5).fault == "poor_value"
    with pytest.raises(InputError, match="reg"):
        certify((plan, log), a, b, M)
