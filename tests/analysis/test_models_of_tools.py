"""Every public call on the models of tools: families, parameters, held integers and rounding."""

from fractions import Fraction

import numpy as np
import pytest

import exactmtp
from exactmtp import InputError

cp = pytest.importorskip("cvxpy")
pyo = pytest.importorskip("pyomo.environ")


def plan():
    x = cp.Variable(3, name="x", nonneg=True)
    return cp.Problem(cp.Minimize(cp.max(x) + cp.abs(cp.sum(x) - 1)), [x >= np.array([1, 2, 3]), x[0] <= 5])


def test_no_verb_shows_helpers():
    result, report = exactmtp.solve(plan()), exactmtp.sensitivity(plan())
    curve = exactmtp.parametric(plan(), shift={"c0": -1})
    assert result.objective == report.objective == curve(0) == 8
    assert list(result.x) == list(report.columns) == list(curve.x(0)) == ["x[0]", "x[1]", "x[2]"]
    assert list(result.y) == list(report.rows) == ["c0[0]", "c0[1]", "c0[2]", "c1"]
    model = pyo.ConcreteModel()
    model.x = pyo.Var([0, 1], bounds=(1, 2))
    model.cost = pyo.Objective(expr=abs(model.x[0] + model.x[1]))
    assert exactmtp.solve(model).y == exactmtp.sensitivity(model).rows == {}


@pytest.mark.parametrize(("suffix", "name"), [("json", "x[0, 0]"), ("mps", "x[0,0]"), ("lp", "x(0,0)")])
def test_write_takes_a_model(tmp_path, suffix, name):
    x = cp.Variable((11, 11), name="x")
    exactmtp.write(cp.Problem(cp.Minimize(cp.max(x)), [x >= 8]), tmp_path / f"plan.{suffix}")
    result = exactmtp.solve(exactmtp.read(tmp_path / f"plan.{suffix}"))
    assert result.objective == result.x[name] == 8


def test_shrink_takes_a_model():
    x = cp.Variable(2)
    model = cp.Problem(cp.Minimize(cp.sum(x)), [x >= 1])
    assert exactmtp.shrink(model, lambda problem: [0] * len(problem.column_names)).problem is not None


def test_a_squared_norm_is_never_passed_off_as_the_norm():
    x, p = cp.Variable(2), cp.Parameter(value=3)
    model = cp.Problem(cp.Minimize(cp.norm(x)), [x[0] >= p])
    for answer in exactmtp.solve(model), exactmtp.sensitivity(model), exactmtp.parametric(model, parameter=p):
        assert "for the square of the norm" in str(answer).splitlines()[0]


def test_families_and_the_way_that_a_row_moves():
    curve = exactmtp.parametric(plan(), shift={"c0[2]": 1, "c0": -1})
    assert curve.raising == {"c0[0]": "tightens", "c0[1]": "tightens", "c0[2]": "loosens"}
    assert curve.x(1) == {"x[0]": 2, "x[1]": 3, "x[2]": 2}
    assert "loosens the row c0[2] and tightens 2 rows of c0" in str(curve)
    assert "<table>" in curve._repr_html_() and "<table>" in exactmtp.sensitivity(plan())._repr_html_()
    with pytest.raises(InputError, match=r"no row 'c00x'.*'c0' \(3\), 'c1'"):
        exactmtp.sensitivity(plan(), rows=["c00x"])


def test_an_exact_name_wins_over_its_family():
    problem = exactmtp.from_dict({"columns": {"a": {}, "a1": {}, "a2": {}}})
    assert list(exactmtp.sensitivity(problem, columns=["a"]).columns) == ["a"]


def test_integers_are_held_at_the_solvers_values_or_else_at_our_own():
    x, on = cp.Variable(nonneg=True), cp.Variable(name="on", boolean=True)
    model = cp.Problem(cp.Minimize(2 * x + on), [x >= 4, x <= 10 * on])
    assert exactmtp.sensitivity(model).held_at == "optimum"
    model.solve(solver="HIGHS")
    report = exactmtp.sensitivity(model)
    assert (report.held_at, report.held, report.rows["c0"]["side"]) == ("solver", {"on": 1}, (-6, 4))


def pyomo_model(objective, constraint=lambda m: m.x <= 9, **bounds):
    model = pyo.ConcreteModel()
    model.p = pyo.Param(mutable=True, initialize=2)
    model.x, model.y = pyo.Var(bounds=(0, 5)), pyo.Var(bounds=(0, model.p if bounds else 3))
    model.cost, model.row = pyo.Objective(rule=objective), pyo.Constraint(rule=constraint)
    return model


@pytest.mark.parametrize("seed", range(4))
def test_a_cvxpy_curve_agrees_with_solves_at_each_value(seed):
    rng = np.random.default_rng(seed)
    matrix, (cost, tilt, step) = rng.random((3, 4)), rng.normal(size=(3, 4))
    x, p, other = cp.Variable(4, bounds=[-9, 9]), cp.Parameter(value=0.25), cp.Parameter(value=2)
    goal = cost @ x + p * (tilt @ x) + (1 - p) * other + cp.norm1(x) / 2
    rows = [matrix @ (x - p * step) <= 1, cp.sum(x) == p / 4, cp.NonNeg(x[0] + 3 - p)]
    model = cp.Problem(cp.Maximize(-goal) if seed % 2 else cp.Minimize(goal), rows)
    curve = exactmtp.parametric(model, parameter=p)
    assert (p.value, curve.raising["c2"]) == (0.25, "tightens")
    for p.value in -2, -0.5, 0, 0.25, 1:  # powers of two, at which CVXPY's own products do not round
        assert curve(p.value) == exactmtp.solve(model).objective


@pytest.mark.parametrize("sense", ["min", "max"])
def test_a_pyomo_curve_agrees_with_solves_at_each_value(sense):
    model = pyomo_model(
        lambda m: (0.3 - m.p) * m.x + m.p * m.y / 7 + 0.1 * m.p, lambda m: (m.p - 9, m.x - m.p / 3, m.p + 1)
    )
    curve = exactmtp.parametric(model, parameter=model.p, sense=sense)
    assert (model.p.value, curve.domain.lower) == (2, Fraction(-3, 4))
    for value in -0.7, 0, 0.2, 0.3, 4:
        model.p.set_value(value)
        assert curve(value) == exactmtp.solve(model, sense=sense).objective


@pytest.mark.parametrize(
    ("goal", "row", "message"),
    [
        (lambda x, p: p * cp.square(x), None, "multiplies a nonlinear term"),
        (lambda x, p: cp.abs(x - p), None, "inside the atom abs"),
        (lambda x, p: x / p, None, "denominator"),
        (lambda x, p: p * (p - 1) * x, None, "by itself"),
        (lambda x, p: cp.huber(x, p), None, "setting of the atom huber"),
        (lambda x, p: cp.norm(cp.hstack([x, 1])) + p * x, None, "Euclidean norm"),
        (lambda x, p: cp.Variable(bounds=[0, p]), None, "in a bound"),
        (lambda x, p: p * x + cp.CallbackParam(lambda: p.value**2), None, "callback"),
        (lambda x, p: x, lambda x, p: p * x <= 1, "multiplies a variable in c0"),
        (lambda x, p: x, lambda x, p: x >= cp.minimum(p, 1e9), "inside the atom minimum"),
        (lambda x, p: x, None, "not in the model"),
    ],
)
def test_a_cvxpy_parameter_that_enters_otherwise_is_refused(goal, row, message):
    x, p = cp.Variable(), cp.Parameter(nonneg=True, value=1)
    with pytest.raises(InputError, match=message):
        exactmtp.parametric(cp.Problem(cp.Minimize(goal(x, p)), [row(x, p)] if row else []), parameter=p)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (pyomo_model(lambda m: m.p * m.x**2), "nonlinear term of cost"),
        (pyomo_model(lambda m: m.p**2 + m.x), "nonlinear term of cost"),
        (pyomo_model(lambda m: abs(m.x - m.p)), "nonlinear term of cost"),
        (pyomo_model(lambda m: pyo.sin(m.p) * m.x), "nonlinear term of cost"),
        (
            pyomo_model(lambda m: m.x, lambda m: m.x <= pyo.Expr_if(m.p <= 1e9, m.p, 0)),
            "nonlinear term of row",
        ),
        (pyomo_model(lambda m: m.x, lambda m: m.p * m.x <= 1), "multiplies a variable in row"),
        (pyomo_model(lambda m: m.x, lambda m: (0, m.x, m.p)), "two bounds of row apart"),
        (pyomo_model(lambda m: m.p * m.y, bounded=True), "in a bound of y"),
        (pyomo_model(lambda m: m.x), "not in the model"),
    ],
)
def test_a_pyomo_parameter_that_enters_otherwise_is_refused(model, message):
    with pytest.raises(InputError, match=message):
        exactmtp.parametric(model, parameter=model.p)


def test_a_covariance_that_is_indefinite_by_rounding():
    weights, demanded = cp.Variable(2, nonneg=True), cp.Parameter()
    risk = cp.quad_form(weights, np.array([[0.01, 0.07], [0.07, 0.49]]), assume_PSD=True)
    model = cp.Problem(cp.Minimize(risk), [cp.sum(weights) == 1, weights @ [0.1, 0.2] >= demanded])
    for demanded.value in 7, 0.15:  # the first is out of reach
        curve = exactmtp.parametric(model, parameter=demanded)
        assert curve(0.15) == pytest.approx(0.16) and curve.nearby.rows == {}
        assert "for a nearby model" in str(curve).splitlines()[0]
    assert exactmtp.sensitivity(model).y["c1"] == pytest.approx(-4.8)


def test_sums_that_are_unequal_by_rounding_and_a_cap_that_starts_too_low():
    x, cap = cp.Variable(2), cp.Parameter(value=0)
    model = cp.Problem(cp.Minimize(x[0]), [x == np.array([0.1, 0.2]), cp.sum(x) == 0.3, x[1] <= cap])
    curve = exactmtp.parametric(model, parameter=cap)
    assert (curve.domain.lower, curve(1)) == pytest.approx((0.2, 0.1)) and curve.nearby.change < 1e-12
