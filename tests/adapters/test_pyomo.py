"""What is special about Pyomo: its expressions, its components and its three kinds of result."""

import random
import shutil
from fractions import Fraction

import pytest

import exactmtp
from exactmtp import InputError
from tests.support.tool_cases import CASES
from tests.support.tools.pyomo import built

pyo = pytest.importorskip("pyomo.environ")


@pytest.fixture
def model():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(1, 5))
    model.y = pyo.Var(bounds=(1, 5))
    return model


def optimum(model):
    return exactmtp.solve(exactmtp.from_model(model)).objective


def solved(model, interface, load):
    from pyomo.contrib.appsi.solvers import Highs
    from pyomo.contrib.solver.common.factory import SolverFactory

    if interface == "APPSI":
        solver = Highs()
        solver.config.load_solution = load
        return solver.solve(model)
    if interface == "contrib.solver":
        return SolverFactory("highs").solve(
            model, load_solutions=load, raise_exception_on_nonoptimal_result=False
        )
    if interface == "glpk" and not shutil.which("glpsol"):
        pytest.skip("glpsol is not installed")
    return pyo.SolverFactory(interface).solve(model, load_solutions=load)


INTERFACES = ["highs", "appsi_highs", "glpk", "APPSI", "contrib.solver"]


@pytest.mark.parametrize("interface", INTERFACES)
@pytest.mark.parametrize("load", [True, False])
@pytest.mark.parametrize("case", ["maximise", "ranges"])
def test_every_result_is_read_with_its_duals(interface, load, case):
    model = built(CASES[case])
    model.x.set_values(dict.fromkeys(model.x, 0))  # a start, which is not the answer
    verdict = exactmtp.certify(model, solved(model, interface, load))
    assert verdict, verdict
    assert verdict.value == pytest.approx(CASES[case].optimum)
    assert verdict.backward_error is not None


@pytest.mark.parametrize("interface", INTERFACES)
def test_loaded_values_are_judged_as_they_stand(interface):
    model = built(CASES["minimise"])
    result = solved(model, interface, load=True)
    model.x["d"].value = 1
    assert exactmtp.certify(model, result).fault == "poor_value"


@pytest.mark.parametrize("interface", ["appsi_highs", "APPSI", "contrib.solver"])
def test_every_result_can_say_infeasible(interface):
    model = built(CASES["infeasible"])
    verdict = exactmtp.certify(model, solved(model, interface, load=False))
    assert verdict and verdict.result.status == "infeasible"


def test_wrong_reduced_costs_are_refuted():
    model = built(CASES["minimise"])
    result = solved(model, "highs", load=True)
    model.rc[model.x["d"]] *= -1
    assert exactmtp.certify(model, result).fault == "wrong_duals"


@pytest.mark.parametrize("interface", INTERFACES)
@pytest.mark.parametrize("load", [True, False])
def test_the_point_at_a_limit_is_judged(interface, load):
    model = built(CASES["minimise"])
    result = solved(model, interface, load)
    if hasattr(result, "solver"):
        result.solver.termination_condition = pyo.TerminationCondition.maxTimeLimit
    else:
        conditions = type(result.termination_condition)
        result.termination_condition = conditions.maxTimeLimit
    verdict = exactmtp.certify(model, result)
    assert verdict and "did not vouch" in verdict.reason


@pytest.mark.parametrize("interface", ["highs", "appsi_highs"])
def test_a_start_is_not_taken_for_the_point_at_a_limit(interface):
    model = built(CASES["integer with a gap"])
    model.x.set_values(dict.fromkeys(model.x, 1))
    options = {"time_limit": 0.0, "presolve": "off"}
    result = pyo.SolverFactory(interface).solve(model, load_solutions=False, options=options)
    verdict = exactmtp.certify(model, result)
    assert (verdict.verdict, verdict.value) == ("undecided", None)


@pytest.mark.parametrize("interface", INTERFACES)
@pytest.mark.parametrize("with_result", [True, False])
def test_changed_values_are_judged_without_the_earlier_solve(interface, with_result):
    model = built(CASES["ranges"])
    result = solved(model, interface, load=True)
    results = [result] if with_result else []
    assert "alone" not in exactmtp.certify(model, *results).reason
    model.cost.expr = 3 * model.x["a"] + model.x["b"]
    model.x.set_values({"a": 0.5, "b": 2.5})
    verdict = exactmtp.certify(model, *results)
    assert verdict.verdict == "exact"
    assert "judged alone" in verdict.reason or not (with_result or model.dual)  # or no solve left a trace


def test_an_objective_value_that_does_not_fit_is_not_hidden():
    model = built(CASES["minimise"])
    result = solved(model, "contrib.solver", load=True)
    result.incumbent_objective = -7.5
    assert exactmtp.certify(model, result).verdict == "refuted"
    result = solved(model, "highs", load=True)
    result.problem.upper_bound = -7.5
    assert "objective value -7.5" in exactmtp.certify(model, result).reason


def test_without_a_result_the_values_are_the_claim(model):
    model.cost = pyo.Objective(expr=model.x)
    with pytest.raises(InputError, match="x has no value"):
        exactmtp.certify(model)
    with pytest.raises(InputError, match="not a str"):
        exactmtp.certify(model, "optimal")
    model.x.value = 1  # y is not used, and needs none
    verdict = exactmtp.certify(model)
    assert verdict and "no result was given" in verdict.reason


def test_coefficients_are_collected_without_rounding(model):
    model.one = pyo.Param(initialize=1, mutable=True)
    model.p = pyo.Param(initialize=1, mutable=True)
    model.cost = pyo.Objective(
        expr=0.1 * model.x + 0.2 * model.x + model.y / (2 + model.one) + model.p * 0.1 * (model.x + 1)
    )
    model.p = 0.7
    assert optimum(model) == Fraction(0.1) + Fraction(0.2) + Fraction(1, 3) + 2 * Fraction(0.7) * Fraction(
        0.1
    )


def test_bounds_and_sides_are_exact_or_infinite(model):
    model.p = pyo.Param(initialize=1, mutable=True)
    model.endless = pyo.Param(initialize=float("inf"), mutable=True)
    model.z = pyo.Var(within=pyo.NonNegativeReals, bounds=(model.p / 3, model.endless))
    model.range = pyo.Constraint(expr=(model.p / 7, model.x - 1, model.endless))
    model.cost = pyo.Objective(expr=model.x + model.z)
    assert optimum(model) == Fraction(8, 7) + Fraction(1, 3)


def test_random_expressions_have_the_values_that_pyomo_gives_them(model):
    draw = random.Random(1)
    model.p = pyo.Param(initialize=1.5, mutable=True)
    model.fixed = pyo.Var(initialize=-0.75)
    model.fixed.fix()

    def expression(degree, depth):
        constants = [
            draw.uniform(1, 2),
            model.p,
            model.fixed,
            abs(model.fixed),
            model.p**-2,
            pyo.sqrt(model.p),
        ]
        if degree == 0 or depth == 0:
            return draw.choice([model.x, model.y] if degree else constants)
        first, second = expression(degree, depth - 1), expression(degree, depth - 1)
        factor, other = expression(1, depth - 1), expression(degree - 1, depth - 1)
        square = factor**degree
        return draw.choice(
            [first + second, first - second, -first, first / expression(0, 0), factor * other, square]
        )

    for _ in range(40):
        model.x.value, model.y.value = draw.uniform(1, 5), draw.uniform(1, 5)
        model.del_component("cost")
        model.cost = pyo.Objective(expr=expression(2, 3) + 1e4 * (model.x**2 + model.y**2))
        assert exactmtp.certify(model, solve=False).value == pytest.approx(pyo.value(model.cost), rel=1e-12)


def test_depth_is_no_limit(model):
    nested = model.x
    for _ in range(5000):
        nested = -(nested + 1)
    model.cost = pyo.Objective(expr=nested)
    assert optimum(model) == 1


def test_only_the_active_part_counts_and_keeps_its_names(model):
    model.flow = pyo.Var([(3, 7)], within=pyo.Binary)
    model.y.fix(2)
    model.on, model.off = pyo.Block(), pyo.Block()
    model.on.least = pyo.Constraint([3], ["May"], rule=lambda *_: model.y * model.x >= 6 + model.flow[3, 7])
    model.off.never = pyo.Constraint(expr=model.x**3 >= 999)
    model.off.deactivate()
    model.never = pyo.Constraint(expr=model.x >= 9)
    model.never.deactivate()
    problem = exactmtp.from_model(model)
    assert (problem.column_names, problem.row_names) == (["x", "y", "flow[3, 7]"], ["on.least[3, May]"])
    assert exactmtp.certify(problem, [3, 2, 0])
    assert exactmtp.certify(problem, [4, 2, 0.5]).fault == "infeasible_point"


@pytest.mark.parametrize(
    ("objective", "sense", "best"),
    [
        (lambda m: abs(2 * m.x - 6) + 3 * abs(m.y - m.x) + m.y, "minimize", (3, 3)),
        (lambda m: 2 * pyo.log(m.x) - m.x - pyo.exp(m.y), "maximize", (2, 1)),
        (lambda m: m.x * pyo.log(m.x) + (m.y - 2) ** 2, "minimize", (1, 2)),
    ],
)
def test_separable_terms(model, objective, sense, best):
    model.cost = pyo.Objective(rule=objective, sense=getattr(pyo, sense))
    model.x.value, model.y.value = best
    verdict = exactmtp.certify(model)
    assert verdict, verdict
    assert verdict.value == pytest.approx(pyo.value(model.cost))
    model.x.value += 0.5
    assert exactmtp.certify(model).fault == "poor_value"


def test_an_abstract_model_is_refused():
    with pytest.raises(InputError, match="create_instance"):
        exactmtp.from_model(pyo.AbstractModel())
