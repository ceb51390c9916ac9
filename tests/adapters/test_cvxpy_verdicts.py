"""Verdicts on models that CVXPY has solved."""

import cvxpy as cp
import numpy as np
import pytest

import exactmtp
from exactmtp import InputError

pytestmark = pytest.mark.filterwarnings("ignore")

rng = np.random.default_rng(0)
X, y = rng.normal(size=(12, 3)), rng.normal(size=12)


def solved(objective, rows=(), solver="CLARABEL", **settings):
    model = cp.Problem(objective, list(rows))
    model.solve(solver=solver, **settings)
    return model


@pytest.mark.parametrize(
    "loss",
    [
        cp.sum_squares,
        cp.norm,
        cp.norm1,
        cp.norm_inf,
        lambda e: cp.norm(e) ** 2,
        lambda e: 3 * cp.norm(e) + 7,
        lambda e: cp.sum(cp.huber(e)),
        lambda e: cp.sum(cp.logistic(e)),
        lambda e: cp.sum_largest(cp.abs(e), 3),
        lambda e: cp.sum_squares(cp.pos(cp.abs(e) - 0.2)),
    ],
)
def test_a_good_fit_is_accepted_and_a_poor_one_refuted(loss):
    beta = cp.Variable(3)
    model = solved(cp.Minimize(loss(X @ beta - y)), [cp.norm1(beta) <= 0.3])
    assert exactmtp.certify(model)
    beta.value = beta.value / 2
    assert exactmtp.certify(model).fault == "poor_value"


def test_a_lone_norm_says_that_it_was_squared():
    x = cp.Variable(2)
    verdict = exactmtp.certify(solved(cp.Maximize(5 - 2 * cp.norm(x)), [x >= [3, 4]]))
    assert verdict
    assert "squared norm" in verdict.reason
    assert verdict.result.objective == -25


def test_a_violation_lands_on_the_constraint_and_helpers_never_show():
    flow = cp.Variable((2, 3), name="flow")
    model = solved(cp.Maximize(cp.sum(flow)), [flow >= -5, cp.abs(flow) <= 1])
    verdict = exactmtp.certify(model)
    assert "duals were not judged" in verdict.reason
    assert verdict.result.x == {f"flow[{i}, {j}]": 1 for i in range(2) for j in range(3)}
    flow.value = np.array([[1, 1, 1], [1, 1, -2]])
    verdict = exactmtp.certify(model)
    assert verdict.fault == "infeasible_point"
    assert [violation.name for violation in verdict.violations] == ["c1[1, 2]"]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    "spelling",
    [
        lambda x: x >= 1,
        lambda x: x == 1,
        lambda x: cp.NonPos(1 - x),
        lambda x: cp.NonNeg(x - 1),
        lambda x: cp.Zero(x - 1),
    ],
)
def test_the_duals_of_each_kind_of_constraint_are_judged(sign, spelling):
    x = cp.Variable((2, 2))
    cost = cp.sum(cp.multiply([[1, 2], [3, 4]], x))
    row = spelling(x)
    model = solved(cp.Minimize(cost) if sign > 0 else cp.Maximize(-cost), [row])
    assert exactmtp.certify(model)
    row.save_dual_value(-row.dual_value)
    assert exactmtp.certify(model).fault == "wrong_duals"


@pytest.mark.parametrize("sign", [1, -1])
def test_the_duals_of_a_dense_fit_are_judged(sign):
    beta = cp.Variable(3)
    row, cost = beta >= 1, cp.sum_squares(X @ beta - y)
    model = solved(cp.Minimize(cost) if sign > 0 else cp.Maximize(-cost), [row])
    verdict = exactmtp.certify(model)
    assert verdict
    assert "not judged" not in verdict.reason
    row.save_dual_value(row.dual_value + 5)
    assert exactmtp.certify(model).fault == "wrong_duals"


@pytest.mark.parametrize("error", [0, 1e-4, 5])
def test_a_verdict_on_the_duals_of_a_fit_follows_from_its_proof(error):
    beta = cp.Variable(3)
    row = beta >= 1
    model = solved(cp.Minimize(cp.sum_squares(X @ beta - y)), [row])
    row.save_dual_value(row.dual_value * (1 + error))
    verdict = exactmtp.certify(model)
    assert verdict.fault == ("wrong_duals" if error > 1e-3 else None)
    again = exactmtp.certify(model, proof=verdict.certificate)
    assert (again.verdict, again.fault) == (verdict.verdict, verdict.fault)
    assert exactmtp.certify(model, duals=False)


def test_a_right_huber_fit_is_not_refuted_for_duals_that_we_made_up():
    draw = np.random.default_rng(2)
    features = 100 * draw.normal(size=(60, 6))
    targets = features @ draw.normal(size=6) + draw.normal(size=60)
    beta = cp.Variable(6)
    loss = cp.sum(cp.huber(features @ beta - targets))
    verdict = exactmtp.certify(solved(cp.Minimize(loss), [beta >= 0, beta <= 50]))
    assert verdict
    assert "duals were not judged" in verdict.reason


def projection():
    x = cp.Variable(2)
    return x, cp.Problem(cp.Minimize(cp.sum_squares(x - np.array([1, 2]))), [x >= 0, cp.sum(x) <= 1])


@pytest.mark.parametrize("history", ["never solved", "solved", "edited in place", "once infeasible"])
def test_values_that_were_set_are_judged_alone(history):
    x, model = projection()
    if history == "once infeasible":
        floor = cp.Parameter(value=5)
        model = solved(model.objective, [*model.constraints, x >= floor])
        floor.value = 0
    elif history != "never solved":
        model.solve(solver="SCS", eps=0.1)
    for point, word in ([0.0, 1.0], "exact"), ([0.5, 0.5], "refuted"):
        if history == "edited in place":
            x.value[:] = point
        else:
            x.value = np.array(point)
        verdict = exactmtp.certify(model)
        assert verdict.verdict == word and "judged alone" in verdict.reason


def test_another_solve_on_the_same_variables_is_noticed():
    x, model = projection()
    model.solve(solver="CLARABEL")
    assert "changed" not in exactmtp.certify(model).reason
    solved(cp.Maximize(x[0]), model.constraints)
    assert "changed since the solve" in exactmtp.certify(model).reason


def test_the_point_at_a_limit_is_judged_but_not_a_filler():
    _, model = projection()
    model.solve(solver="CLARABEL", max_iter=1)
    verdict = exactmtp.certify(model)
    assert verdict.verdict == "refuted" and "did not report" in verdict.reason
    n = cp.Variable(3, integer=True)
    model = solved(cp.Minimize(cp.sum(n)), [X @ n <= 9 + y], "HIGHS", time_limit=0.0, presolve="off")
    verdict = exactmtp.certify(model)
    assert (model.status, verdict.verdict, verdict.value) == ("user_limit", "undecided", None)


def test_attributes_and_parameters():
    limit = cp.Parameter(value=2.0)
    S = cp.Variable((2, 2), symmetric=True, name="S")
    D = cp.Variable((2, 2), diag=True, name="D")
    E = cp.Variable((2, 2), sparsity=([0], [1]), name="E")
    b = cp.Variable(2, bounds=[None, limit], name="b")
    model = solved(cp.Maximize(cp.sum(S + D + E) + cp.sum(b)), [S <= [[1, 2], [3, 4]], D <= 1, E <= 1])
    verdict = exactmtp.certify(model)
    assert verdict
    assert verdict.result.objective == 9 + 2 + 1 + 4
    assert " ".join(verdict.result.x) == "S[0, 0] S[0, 1] S[1, 1] D[0, 0] D[1, 1] E[0, 1] b[0] b[1]"
    limit.value = 3.0
    assert exactmtp.certify(model).fault == "poor_value"


def test_integer_and_boolean_variables():
    n, pick = cp.Variable(2, integer=[(1,)]), cp.Variable(boolean=True)
    model = solved(cp.Maximize(cp.sum(n) + pick), [cp.abs(n) <= 2.5], solver="HIGHS")
    assert exactmtp.from_model(model).integers == {1, 2}
    verdict = exactmtp.certify(model)
    assert (verdict.verdict, verdict.feasible, verdict.bound) == ("exact", True, 5.5)
    n.save_value(np.array([2.5, 2.5]))
    assert exactmtp.certify(model).fault == "infeasible_point"


def test_infinite_sides():
    x = cp.Variable(2)
    rows = [x <= np.array([np.inf, 1]), x >= np.array([0, -np.inf]), cp.abs(x) <= np.inf]
    assert exactmtp.certify(solved(cp.Minimize(x[0] - x[1]), rows)).result.objective == -1
    assert (
        exactmtp.solve(exactmtp.from_model(cp.Problem(cp.Minimize(0), [x >= np.inf]))).status == "infeasible"
    )


def test_statuses():
    x = cp.Variable(2)
    assert exactmtp.certify(solved(cp.Minimize(0), [cp.norm1(x) <= 1, x >= 1]))
    assert exactmtp.certify(solved(cp.Minimize(cp.max(x))))
    assert not exactmtp.certify(cp.Problem(cp.Minimize(cp.max(x))))


@pytest.mark.parametrize(
    ("p", "approx"), [(3, True), (3, False), (4, True), (6, True), (6, False), (1.5, True)]
)
def test_powers_have_the_domain_that_the_solver_saw(p, approx):
    x = cp.Variable()
    model = solved(cp.Minimize(cp.power(x, p, approx=approx) + x), [x >= -1])
    x.value = x.value.round(7)
    assert exactmtp.certify(exactmtp.from_model(model), [x.value.item()])


def test_geometric_programs_are_refused():
    a = cp.Variable(pos=True)
    with pytest.raises(InputError, match="gp=True"):
        exactmtp.certify(solved(cp.Maximize(a), [a <= 2], gp=True))


def test_a_poor_answer_is_refuted_with_helpers_and_a_rounded_covariance():
    rng = np.random.default_rng(0)
    weight = cp.Variable(12, nonneg=True)
    risk = cp.quad_form(weight, np.cov(rng.normal(size=(5, 12)).T), assume_PSD=True)
    # The helper of this maximum could as well rest far above it, at the limit on the same expression.
    largest = cp.max(weight)
    model = solved(cp.Minimize(risk + largest), [cp.sum(weight) == 1, largest <= 9])
    weight.value = 0.9 * weight.value + 0.1 * np.eye(12)[0]
    verdict = exactmtp.certify(model)
    assert (verdict.fault, verdict.result.status) == ("poor_value", "nonconvex")
