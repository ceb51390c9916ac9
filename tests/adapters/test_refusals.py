"""A refusal says where the part is, what it is, that it is not supported, and what to do instead."""

import re

import numpy as np
import pytest

import exactmtp
from exactmtp import InputError

cp = pytest.importorskip("cvxpy")


def assert_refused(model, place, found, instead):
    with pytest.raises(InputError) as caught:
        exactmtp.from_model(model)
    parts = re.fullmatch("(.*?): (.*) is not supported; (.*)", str(caught.value))
    assert parts, caught.value
    assert re.fullmatch(place, parts[1]) and re.search(found, parts[2]) and instead in parts[3], caught.value
    assert "--" not in parts[0]


x = cp.Variable(3, name="x")


@pytest.mark.parametrize(
    ("objective", "found", "instead"),
    [
        (-cp.norm1(x), "norm1, which breaks the DCP", "is_dcp"),
        (cp.min(x), "min, which breaks the DCP", "is_dcp"),
        (-cp.norm(x), "norm, which breaks the DCP", "is_dcp"),
        (cp.abs(cp.max(x)), "max inside abs", "is_dcp"),
        (cp.square(cp.max(x)), "max inside square", "is_dcp"),
        (cp.power(cp.max(x), 3), "max inside power", "is_dcp"),
        (cp.power(cp.max(x), 6, approx=False), "max inside power", "is_dcp"),
        (cp.exp(cp.min(x)), "min inside exp", "is_dcp"),
        (-cp.log(cp.max(x)), "max inside log", "is_dcp"),
        (cp.quad_form(cp.abs(x), np.eye(3)), "abs inside quad_form", "is_dcp"),
        (cp.norm(x) + x[0], "norm, which needs a cone", "sum_squares"),
        (cp.exp(cp.square(x[0])), "square inside exp", "outermost"),
        (cp.max(cp.square(x - 1)), "square inside max", "square(norm_inf(x))"),
        (cp.log_sum_exp(x), "log_sum_exp", "piecewise-linear"),
        (cp.norm(x, 3), "pnorm with p = 3", "norm1"),
        (cp.quad_over_lin(x[0], x[1]), "quad_over_lin with variables in its second", "constant"),
        (cp.kl_div(x[0], x[1]), "kl_div with variables in both", "constant"),
        (x[0] * x[1], "product of two variables", "quad_form"),
        (1 / x[0], "division by a variable", "inv_pos"),
        (x[0] + np.inf, "infinite", "fix the data"),
        (cp.real(1j * x[0]), "complex", "real and imaginary"),
    ],
)
def test_cvxpy_objectives(objective, found, instead):
    assert_refused(cp.Problem(cp.Minimize(objective), [x >= 0]), "the objective", found, instead)


@pytest.mark.parametrize(
    ("row", "found", "instead"),
    [
        (cp.abs(x) >= 1, "abs, which breaks the DCP", "is_dcp"),
        (cp.max(x) == 1, "max, which breaks the DCP", "is_dcp"),
        (cp.sum_squares(x) <= 1, "sum_squares, which is not piecewise linear", "penalty"),
        (cp.max(cp.exp(x)) <= 1, "exp inside max", "penalty"),
        (cp.norm(x) <= 1, "norm, which needs a cone", "norm_inf"),
        (cp.log_sum_exp(x) <= 1, "log_sum_exp", "piecewise-linear"),
        (x[0] * x[1] <= 1, "product of two variables", "constant"),
        (x <= np.nan, "NaN", "fix the data"),
        (cp.SOC(x[0], x), "SOC", "<="),
    ],
)
def test_cvxpy_constraints(row, found, instead):
    assert_refused(cp.Problem(cp.Minimize(x[0]), [x >= 0, row]), "the constraint c1", found, instead)


def test_cvxpy_variables_and_parameters():
    matrix = cp.Variable((2, 2), PSD=True, name="S")
    assert_refused(cp.Problem(cp.Minimize(cp.trace(matrix))), "the variable S", "PSD", "symmetric")
    with pytest.raises(InputError, match="the constraint c0: the parameter price has no value; set"):
        exactmtp.from_model(cp.Problem(cp.Minimize(0), [x <= cp.Parameter(name="price")]))


def test_the_way_out_of_a_nested_square_is_taken():
    model = cp.Problem(cp.Minimize(cp.square(cp.norm_inf(x - 1))), [cp.sum(x) == 9])
    assert exactmtp.solve(exactmtp.from_model(model)).objective == 4


ROW = "the constraint extra"
GOAL = "the objective"


@pytest.mark.parametrize(
    ("component", "place", "found", "instead"),
    [
        (lambda p, m: p.SOSConstraint(var=m.pair, sos=2, weights={1: 5, 2: 5}), ROW, "equal", "differ"),
        (lambda p, m: p.LogicalConstraint(expr=~m.truth), "the component extra", "Logical", "binary"),
        (lambda p, m: p.Constraint(expr=m.even >= 1), "the variable even", "gaps", "Integers"),
        (lambda p, m: p.Constraint(expr=m.x * m.y <= 4), ROW, "quadratic term", "penalty"),
        (lambda p, m: p.Constraint(expr=abs(m.x) <= 4), ROW, "abs of a variable", "linear"),
        (lambda p, m: p.Constraint(expr=m.x * p.log(m.x) <= 4), ROW, "log of a variable", "linear"),
        (lambda p, m: p.Constraint(expr=(m.x, m.y, 4)), ROW, "bound of a range", "two inequalities"),
        (
            lambda p, m: p.Objective([1, 2], rule=lambda m, k: k * m.x),
            "the objectives .*",
            "more",
            "deactivate",
        ),
        (lambda p, m: p.Objective(expr=p.sin(m.x)), GOAL, "sin of a variable", "abs, exp and log"),
        (lambda p, m: p.Objective(expr=p.exp(abs(m.x))), GOAL, "abs of a variable inside exp", "linear"),
        (lambda p, m: p.Objective(expr=m.x / m.y), GOAL, "division by a variable", "multiply"),
        (lambda p, m: p.Objective(expr=m.x**m.y), GOAL, "variable in an exponent", "exp"),
        (lambda p, m: p.Objective(expr=m.x * p.log(m.y)), GOAL, "more than quadratic", "quadratic"),
        (lambda p, m: p.Objective(expr=p.log(m.x)), GOAL, "term in x", "convex"),
    ],
)
def test_pyomo(component, place, found, instead):
    pyo = pytest.importorskip("pyomo.environ")
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(1, 5))
    model.y = pyo.Var(bounds=(1, 5))
    model.pair = pyo.Var([1, 2], bounds=(0, 1))
    model.even = pyo.Var(within=pyo.RangeSet(0, 6, 2))
    model.truth = pyo.BooleanVar()
    model.extra = component(pyo, model)
    assert_refused(model, place, found, instead)


def test_a_pyomo_disjunction():
    pyo = pytest.importorskip("pyomo.environ")
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(1, 5))
    model.extra = pytest.importorskip("pyomo.gdp").Disjunction(expr=[[model.x <= 2], [model.x >= 4]])
    assert_refused(model, "the component extra.*", "Disjunct", "gdp.bigm")


@pytest.mark.parametrize(
    ("change", "place", "found", "instead"),
    [
        (lambda g, m, a, b: m.addSOS(2, [a, b], [1, 1]), "the constraint sos0", "equal weights", "its own"),
        (lambda g, m, a, b: m.addConstr(a * a <= b, "extra"), ROW, "quadratic", "penalty"),
        (lambda g, m, a, b: m.addGenConstrNorm(a, [b], 2, "extra"), ROW, "2-norm", "1-norm"),
        (
            lambda g, m, a, b: m.addConstr(a == g.nlfunc.exp(b), "extra"),
            f"{ROW}|the model",
            "general|nonlinear",
            "linear",
        ),
        (lambda g, m, a, b: m.setPWLObj(a, [0, 1, 2], [0, 2, 3]), GOAL, "setPWLObj", "addGenConstrPWL"),
        (lambda g, m, a, b: m.setObjectiveN(a + b, 1), "the model", "more than one objective", "weighted"),
        (lambda g, m, a, b: m.setAttr("NumScenarios", 2), "the model", "scenarios", "singleScenarioModel"),
    ],
)
def test_gurobipy(change, place, found, instead):
    gp = pytest.importorskip("gurobipy")
    model = gp.Model(env=gp.Env(params={"OutputFlag": 0}))
    variables = model.addVar(), model.addVar(vtype="B")
    model.update()
    change(gp, model, *variables)
    assert_refused(model, place, found, instead)


@pytest.mark.parametrize(
    ("change", "place", "found", "instead"),
    [
        (lambda s, m, a, b: m.addConsCardinality([a, b], 1, name="extra"), ROW, "cardinality", "binary"),
        (lambda s, m, a, b: m.addCons(a * a <= b, "extra"), ROW, "nonlinear", "linear"),
        (
            lambda s, m, a, b: m.includeConshdlr(s.Conshdlr(), "tours", "", needscons=False),
            "the model",
            "'tours'",
            "plain",
        ),
        (lambda s, m, a, b: m.includePricer(s.Pricer(), "patterns", ""), "the model", "'patterns'", "plain"),
    ],
)
def test_pyscipopt(change, place, found, instead):
    scip = pytest.importorskip("pyscipopt")
    model = scip.Model()
    change(scip, model, model.addVar(), model.addVar())
    assert_refused(model, place, found, instead)


def test_highspy():
    highspy = pytest.importorskip("highspy")
    highs = highspy.Highs()
    highs.addVariable(3, 2, type=highspy.HighsVarType.kSemiContinuous, name="s")
    assert_refused(highs, "the variable s", "semi-continuous", "fix")


@pytest.mark.parametrize(
    "call",
    [
        lambda model: exactmtp.check(model, None),
        lambda model: exactmtp.dual(model),
        lambda model: exactmtp.separable(model),
        lambda model: exactmtp.read_solution(model, "x.sol"),
        lambda model: exactmtp.write_vipr(model, None, "x.vipr"),
        lambda model: exactmtp.write_coq(model, None, "x.v"),
    ],
)
def test_verbs_that_take_only_a_problem_point_to_from_model(call):
    with pytest.raises(InputError, match=r"not a cvxpy\.Problem; exactmtp\.from_model"):
        call(cp.Problem(cp.Minimize(x[0])))
