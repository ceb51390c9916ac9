"""What is special about Pyomo: its expressions, its components and its three kinds of result."""

import random
import shutil
from fractions import Fraction

import numpy as np
import pytest

import exactmtp
from exactmtp import InputError
from tests.support.tool_cases import CASES
from tests.support.tools.pyomo import built
from tests.support.values import objective_at, slacks_at

pyo = pytest.importorskip("pyomo.environ")
kernel = pytest.importorskip("pyomo.kernel")
adapter = pytest.importorskip("exactmtp.adapters.pyomo")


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
    assert verdict and "did not report" in verdict.reason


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


@pytest.mark.parametrize(
    ("objective", "best"),
    [
        (lambda m: 8 / m.x + 2 * m.x + m.y**4, (2, 1)),
        (lambda m: m.x - 4 * pyo.sqrt(m.x) + 4 / m.y**2 + m.y, (4, 2)),
        (lambda m: m.x * m.x * m.x - 12 * m.x + m.y * pyo.sqrt(m.y) - 3 * m.y, (2, 4)),
        (lambda m: 16 / (m.x + m.y) + m.x + m.y + (m.x - 1) ** 2, (1, 3)),
        (lambda m: -4 / (m.x - 6) - m.x + abs(m.y - 2) ** 3, (4, 2)),
        (lambda m: -((m.x - m.y - 4) ** 3), (5, 1)),
        (lambda m: 16 / pyo.sqrt(m.x) + m.x + m.y**1.5, (4, 1)),
    ],
)
def test_powers(model, objective, best):
    model.cost = pyo.Objective(rule=objective)
    model.x.value, model.y.value = best
    verdict = exactmtp.certify(model)
    assert verdict, verdict
    assert verdict.value == pytest.approx(pyo.value(model.cost))
    model.x.value += 0.5 if best[0] < 5 else -0.5
    assert exactmtp.certify(model).fault == "poor_value"


@pytest.mark.parametrize(
    ("objective", "cause"),
    [
        (lambda m: 1 / m.free, "one sign"),
        (lambda m: m.free**-2, "one sign"),
        (lambda m: 1 / m.free**4, "one sign"),
        (lambda m: m.free**3, "one sign"),
        (lambda m: 1 / (m.x - m.y), "one sign"),
        (lambda m: 1 / (m.x - 6), "not convex"),
        (lambda m: pyo.sqrt(m.x), "not convex"),
        (lambda m: m.x**1.1, "exponent 1.1"),
        (lambda m: 2**m.x, "variable in an exponent"),
        (lambda m: pyo.sqrt(m.x**2 + m.y**2), "quadratic term inside a power"),
    ],
)
def test_a_power_is_never_cut_down_to_where_it_is_convex(model, objective, cause):
    model.free = pyo.Var()
    model.cost = pyo.Objective(rule=objective)
    with pytest.raises(InputError, match=cause):
        exactmtp.from_model(model)


@pytest.mark.parametrize("is_kernel", [False, True])
@pytest.mark.parametrize(("name", "cause"), [("sosno", "SOS"), ("relax", "unknown exported suffix")])
def test_a_suffix_that_may_change_the_model_is_refused(model, is_kernel, name, cause):
    model = kernel_model() if is_kernel else model
    new_suffix = kernel.suffix if is_kernel else pyo.Suffix
    model.part = kernel.block() if is_kernel else pyo.Block()
    for harmless, direction in ("priority", new_suffix.EXPORT), ("colour", new_suffix.LOCAL):
        setattr(model, harmless, new_suffix(direction=direction))
        getattr(model, harmless)[model.x] = 1
    suffix = new_suffix(direction=new_suffix.EXPORT)
    setattr(model.part, name, suffix)
    adapter.problem_of(model)
    suffix[model.x] = 1
    with pytest.raises(InputError, match=f"the suffix part.{name}: .*{cause}"):
        adapter.problem_of(model)
    suffix.deactivate()
    adapter.problem_of(model)


def test_a_derivative_is_refused_until_it_is_discretised(model):
    from pyomo.dae import ContinuousSet, DerivativeVar

    model.t = ContinuousSet(bounds=(0, 1))
    model.height = pyo.Var(model.t, bounds=(0, 3))
    model.speed = DerivativeVar(model.height)
    model.cost = pyo.Objective(expr=model.speed[1])
    with pytest.raises(InputError, match=r"DerivativeVar.*discretise"):
        exactmtp.from_model(model)
    pyo.TransformationFactory("dae.finite_difference").apply_to(model, nfe=2)
    assert optimum(model) == -6


def test_a_constraint_that_a_reference_lists_again_counts_once(model):
    model.least = pyo.Constraint(expr=model.x >= 2)
    model.again = pyo.Reference(model.least)
    model.cost = pyo.Objective(expr=model.x)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert exactmtp.certify(model, solved(model, "highs", load=True)).verdict == "exact"
    assert exactmtp.from_model(model).row_names == ["least"]


@pytest.mark.parametrize("has_objective", [True, False])
def test_the_values_of_an_earlier_solve_are_not_taken_for_the_answer(model, has_objective):
    pytest.importorskip("gurobipy")
    model.least = pyo.Constraint(expr=model.x >= 2)
    model.cost = pyo.Objective(expr=model.x if has_objective else 0)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solver = pyo.SolverFactory("gurobi_persistent")
    solver.set_instance(model)
    solver.solve()
    model.x.bounds = 3, 4
    solver.update_var(model.x)
    result = solver.solve(load_solutions=False, save_results=False)
    with pytest.raises(InputError, match="load_vars"):
        exactmtp.certify(model, result)
    solver.load_vars()  # the duals are still the old ones
    assert exactmtp.certify(model, result).verdict == "exact"


@pytest.mark.parametrize("interface", INTERFACES)
def test_an_answer_outlasts_the_solve_of_another_model(interface):
    model = built(CASES["minimise"])
    result = solved(model, interface, load=True)
    solved(built(CASES["maximise"]), interface, load=True)
    assert exactmtp.certify(model, result)


def test_old_values_are_not_judged_where_there_is_no_objective_to_tell_them_by(model):
    model.least = pyo.Constraint(expr=model.x >= 2)
    solved(model, "highs", load=True)
    model.x.bounds = 3, 4
    with pytest.raises(InputError, match="stale"):
        exactmtp.certify(model, solved(model, "highs", load=False))


def kernel_model(domain=kernel.RealSet):
    model = kernel.block()
    model.x = kernel.variable(domain_type=domain, lb=0, value=0)
    model.y = kernel.variable_list([kernel.variable(lb=0, value=0)])
    model.price = kernel.parameter(3)
    model.spent = kernel.expression(2 * model.x + model.y[0])
    model.budget = kernel.constraint(model.spent <= 7)
    model.loose = kernel.linear_constraint([model.x], [1], ub=9)
    model.table = kernel.matrix_constraint(np.ones((1, 2)), lb=1, x=[model.x, model.y[0]])
    model.gain = kernel.objective(model.price * model.x + model.y[0], sense=kernel.maximize)
    model.dual = kernel.suffix(direction=kernel.suffix.IMPORT if domain is kernel.RealSet else 0)
    return model


@pytest.mark.parametrize("load", [True, False])
@pytest.mark.parametrize(("domain", "best"), [(kernel.RealSet, 10.5), (kernel.IntegerSet, 10)])
def test_kernel_models(load, domain, best):
    model = kernel_model(domain)
    result = solved(model, "glpk", load)
    verdict = adapter.certify(model, result)
    assert verdict and verdict.value == best
    assert ("holds other values" in verdict.reason) != load
    assert verdict.result.problem.row_names == ["budget", "loose", "table[0]"]
    model.price.value = 1
    assert adapter.certify(model, result).verdict == "refuted"


@pytest.mark.parametrize(
    ("part", "cause"),
    [
        (lambda m: kernel.sos([m.x, m.y[0]], level=3), "the SOS .extra. must have the type 1 or 2"),
        (lambda m: kernel.conic.quadratic(m.x, m.y), "the constraint extra: the cone quadratic"),
    ],
)
def test_what_is_refused_in_a_kernel_model(part, cause):
    model = kernel_model()
    model.extra = part(model)
    with pytest.raises(InputError, match=cause):
        adapter.problem_of(model)


@pytest.mark.parametrize("is_kernel", [False, True])
def test_random_models_have_the_values_that_pyomo_gives_them(is_kernel):
    draw = random.Random(23)
    curves = [abs, pyo.exp, lambda t: t**2, lambda t: t**3, lambda t: 3 / t, lambda t: t**-2]
    curves += [lambda t: -pyo.sqrt(t), lambda t: t**1.5, lambda t: -pyo.log(t), lambda t: (t - 9) ** 4]
    for _ in range(25):
        model = kernel.block() if is_kernel else pyo.ConcreteModel()
        for name in "abcd":
            setattr(model, name, kernel.variable(lb=1, ub=3) if is_kernel else pyo.Var(bounds=(1, 3)))
            getattr(model, name).value = draw.uniform(1, 3)
        model.d.fix()
        model.p = kernel.parameter(0.7) if is_kernel else pyo.Param(initialize=0.7, mutable=True)
        variables = [model.a, model.b, model.c, model.d]

        def form(least, variables=variables, p=model.p):
            chosen = draw.choices(variables, k=draw.randint(1, 3))
            return sum(draw.uniform(least, 1) * variable for variable in chosen) + p

        rows = {}
        for name in "rst":
            left = form(-1) + model.a
            relation = draw.choice([left <= form(-1), left >= form(-1), left == form(-1), (-2, left, 3)])
            rows[name] = kernel.constraint(relation) if is_kernel else pyo.Constraint(expr=relation)
            setattr(model, name, rows[name])
        sign = draw.choice([1, -1])
        cost = sign * (form(-1) + sum(curve(form(0.1)) for curve in draw.sample(curves, 3)))
        sense = pyo.minimize if sign > 0 else pyo.maximize
        model.cost = (kernel.objective if is_kernel else pyo.Objective)(expr=cost, sense=sense)

        problem = adapter.problem_of(model)
        point = {variable.name: variable.value for variable in variables}
        assert objective_at(problem, point) == pytest.approx(pyo.value(model.cost))
        slacks = slacks_at(problem, point)
        for name, row in rows.items():
            expected = row.lb is not None and row() - row.lb, row.ub is not None and row.ub - row()
            assert slacks[name] == pytest.approx([None if end is False else end for end in expected])
