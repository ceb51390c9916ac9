"""PuLP, in whichever of its versions 3 and 4 is installed."""

import operator
import random
import shutil
from fractions import Fraction

import pytest

import exactmtp
from exactmtp import InputError, adapters
from tests.support.values import objective_at, slacks_at

pulp = pytest.importorskip("pulp")
IS_VERSION_4 = hasattr(pulp, "LpSolveStats")


def solved(model, solver=None):
    return adapters.pulp.certify(model, model.solve(solver or pulp.HiGHS(msg=False)))


def test_no_objective():
    model = pulp.LpProblem()
    model += model.add_variable("x", 0, 4) >= 1
    assert solved(model).verdict == "exact"
    assert list(exactmtp.from_model(model).column_names) == ["x"]


@pytest.mark.skipif(shutil.which("glpsol") is None, reason="glpsol is not installed")
def test_duals_of_an_earlier_solve_are_not_judged():
    model = pulp.LpProblem(sense=pulp.LpMaximize)
    x = model.add_variable("x")
    model.add_variable("unused", 2, 3)
    model += x <= 60
    model.setObjective(1 * x)
    assert solved(model).value == 60
    model.setObjective(2 * x)
    verdict = solved(model, pulp.GLPK_CMD(msg=False))
    assert (verdict.verdict, verdict.value) == ("exact", 120)


def diet():
    model = pulp.LpProblem()
    x, y = model.add_variable("x", 0), model.add_variable("y", 0)
    model += x + 2 * y
    model += 3 * x + 3 * y >= 1
    model += x <= 77777.123456789
    return model, x, y


def test_values_set_on_an_unsolved_model_are_judged():
    model, x, y = diet()
    x.varValue = 1
    with pytest.raises(InputError, match="y has no value"):
        exactmtp.certify(model)
    y.varValue = 0
    verdict = exactmtp.certify(model)
    assert verdict.fault == "poor_value" and "not been solved" in verdict.reason


@pytest.mark.parametrize("solver", ["HiGHS", "COIN_CMD", "GUROBI"])
def test_changed_values_are_judged_without_the_earlier_duals(solver):
    if solver not in pulp.listSolvers(onlyAvailable=True):
        pytest.skip(f"{solver} is not installed")
    model, x, y = diet()
    result = model.solve(pulp.getSolver(solver, msg=False))
    assert "alone" not in exactmtp.certify(model, result).reason
    model.setObjective(9 * x + 6 * y)
    x.varValue, y.varValue = 0, 1 / 3
    verdict = exactmtp.certify(model, result)
    assert verdict and "judged alone" in verdict.reason


def test_the_point_at_a_limit_is_judged():
    model, x, _ = diet()
    verdict = solved(model, pulp.HiGHS(msg=False, presolve="off", simplex_iteration_limit=0))
    assert verdict.fault == "infeasible_point" and "did not report" in verdict.reason
    x.cat = "Integer"
    verdict = solved(model, pulp.HiGHS(msg=False, presolve="off", timeLimit=0))
    assert (verdict.verdict, verdict.value) == ("undecided", None)


def test_the_infinity_of_the_solver():
    model = pulp.LpProblem()
    model += -model.add_variable("x", 0, 1e20)
    verdict = solved(model)
    assert (verdict.verdict, verdict.result.status) == ("exact", "unbounded")


def test_a_solver_that_was_told_to_relax():
    model = pulp.LpProblem()
    x = model.add_variable("x", 0, cat="Integer")
    model += -x
    model += 2 * x <= 3
    verdict = solved(model, pulp.HiGHS(msg=False, mip=False))
    assert (verdict.verdict, verdict.value) == ("exact", Fraction(-3, 2))
    assert "mip=False" in verdict.reason


@pytest.mark.skipif(not IS_VERSION_4, reason="PuLP 3's sets are read")
def test_sos_is_refused():
    model = pulp.LpProblem()
    members = {model.add_variable("x"): 1, model.add_variable("y"): 2}
    model.add_sos_group(pulp._rustcore.SosKind.Sos1, "choice", members)
    with pytest.raises(InputError, match="SOS"):
        exactmtp.from_model(model)


def test_run():
    problem = exactmtp.linprog([-1, -2], [[1, 1]], [4], [[1, -1]], [1]).result.problem
    claim = adapters.pulp.run(problem, "HiGHS")
    assert claim.y is not None
    assert exactmtp.certify(problem, claim).verdict == "exact"


@pytest.mark.skipif(not IS_VERSION_4, reason="PuLP 3 keeps the status in the model")
def test_version_4_needs_the_result():
    with pytest.raises(InputError, match="what `solve` returns"):
        exactmtp.certify(pulp.LpProblem())


only_version_3 = pytest.mark.skipif(IS_VERSION_4, reason="PuLP 4 checks this itself")


@only_version_3
@pytest.mark.parametrize("category", ["continuous", "integer", None, "Binary"])
def test_a_category_that_solvers_disagree_on_is_refused(category):
    model, x, _ = diet()
    x.cat = category
    with pytest.raises(InputError, match=f"the variable x: the category {category!r}"):
        exactmtp.from_model(model)


@only_version_3
@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda model, x: setattr(model, "sense", "max"), "the model: the sense 'max'"),
        (lambda model, x: setattr(model, "objective", x), "the objective: a bare LpVariable"),
        (lambda model, x: model.addConstraint(pulp.LpConstraint(x, 2), "odd"), "odd: the sense 2"),
    ],
)
def test_what_pulp_does_not_check_is_refused(spoil, cause):
    model, x, _ = diet()
    spoil(model, x)
    with pytest.raises(InputError, match=cause):
        exactmtp.from_model(model)


@only_version_3
def test_a_new_attribute_of_pulp_is_refused_once_used_and_the_users_own_is_not(monkeypatch):
    class Later(pulp.LpProblem):
        def __init__(self):
            super().__init__()
            self.cones = []

    monkeypatch.setattr(pulp, "LpProblem", Later)
    model, x, _ = diet()
    model.author = x.unit = "mine"
    assert solved(model)
    model.cones.append(x)
    with pytest.raises(InputError, match="attribute cones"):
        exactmtp.from_model(model)


@only_version_3
def test_a_variable_with_the_name_of_the_dummy_counts():
    model = pulp.LpProblem()
    model += 1 * model.add_variable("__dummy", 2, 3)
    assert exactmtp.solve(exactmtp.from_model(model)).objective == 2


@pytest.mark.parametrize("solver", ["HiGHS", "PULP_CBC_CMD"])
def test_a_constraint_added_twice_is_not_blamed_on_the_solver(solver):
    if solver not in pulp.listSolvers() or not pulp.getSolver(solver).available():
        pytest.skip(f"{solver} is not installed")
    model, x, y = diet()
    row = x + y >= 2
    model += row
    model += row
    assert solved(model, pulp.getSolver(solver, msg=False)).verdict == "exact"


def test_random_models_have_the_values_that_pulp_gives_them():
    draw = random.Random(23)
    for _ in range(40):
        model = pulp.LpProblem(sense=draw.choice([pulp.LpMinimize, pulp.LpMaximize]))
        variables = [model.add_variable(name, -5, 5) for name in "abcd"]

        def form(variables=variables):
            chosen = draw.choices(variables, k=draw.randint(1, 5))
            return pulp.lpSum(draw.uniform(-2, 2) * variable for variable in chosen) + draw.uniform(-2, 2)

        model += form()
        rows = {
            name: (form(), draw.choice([operator.le, operator.eq, operator.ge]), form()) for name in "rst"
        }
        for name, (left, relation, right) in rows.items():
            model += relation(left, right), name
        point = {name: draw.uniform(-5, 5) for name in "abcd"}
        for variable in variables:
            variable.varValue = point[variable.name]

        problem = exactmtp.from_model(model)
        assert objective_at(problem, point) == pytest.approx(model.objective.value())
        slacks = slacks_at(problem, point)
        for name, (left, relation, right) in rows.items():
            excess = left.value() - right.value()
            expected = (
                None if relation is operator.le else excess,
                None if relation is operator.ge else -excess,
            )
            assert slacks[name] == pytest.approx(expected)
