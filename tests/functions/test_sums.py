"""Costs that are sums of smooth terms and pieces, against values worked out in floats."""

import math
from dataclasses import replace
from fractions import Fraction

import networkx
import pytest
from flint import fmpq
from scipy.optimize import minimize_scalar

import exactmtp
from exactmtp import Function, InputError, Network, Program, Subspace, check, from_dict, solve
from exactmtp.formats.native_writer import native_text
from exactmtp.model.regrouping import curvatures

SUMS = [
    "exp(x) + x*log(x)",
    "exp(x) + x**2",
    "abs(x - 1) - log(x)",
    "2*(exp(-x) + max(x - 1, 0)**2) - sqrt(x)/3 + 1/x",
    "log(1 + exp(x)) + log(1 + exp(3 - 2*x))",
]


def in_floats(text):
    return lambda x: eval(text, {**vars(math), "x": x})


def least(function):
    return minimize_scalar(function, bounds=(1e-9, 2.9), options={"xatol": 1e-11}).fun


def middle(value):
    return float(value) if isinstance(value, Fraction) else float(value.lower + value.upper) / 2


def pair(text, sense="min"):
    cost = text if sense == "min" else f"-({text})"
    rows = {"r": {"coefficients": {"a": 1, "b": 1}, "lower": 3, "upper": 3}}
    rows["s"] = {"coefficients": {"b": 1}, "cost": cost}
    return from_dict({"sense": sense, "columns": {"a": {"cost": cost}, "b": {}}, "rows": rows})


@pytest.mark.parametrize("text", SUMS)
def test_values_slopes_and_conjugates(text):
    f, plain = Function(text), in_floats(text)
    assert middle(f("1/2")) == pytest.approx(plain(0.5))
    assert middle(f.right_derivative(2)) == pytest.approx((plain(2 + 1e-6) - plain(2 - 1e-6)) / 2e-6)
    conjugate = f.conjugate().enclose("1/4")
    assert 0 <= conjugate.upper - conjugate.lower < 1e-25
    best = minimize_scalar(lambda x: plain(x) - x / 4, bounds=(-2 if f.domain.lower < 0 else 1e-9, 9))
    assert float(conjugate.upper) == pytest.approx(-best.fun, abs=1e-4)
    assert f.conjugate().conjugate() == f
    assert Function(f.to_sympy()) == f


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("text", SUMS)
def test_solved_checked_written_back_and_dualised(text, sense, tmp_path):
    problem = pair(text, sense)
    optimum = problem.sign * 2 * in_floats(text)(1.5)
    for model in problem, exactmtp.dual(problem):
        result = solve(model)
        assert result.status in ("optimal", "epsilon_optimal")
        assert float(result.lower) == pytest.approx(optimum, abs=1e-8)
    exactmtp.write(problem, tmp_path / "model.json")
    again = exactmtp.read(tmp_path / "model.json")
    assert native_text(again) == native_text(problem)
    assert check(again, solve(problem).certificate)


@pytest.mark.parametrize("text", SUMS)
def test_claims_are_judged(text):
    assert exactmtp.certify(pair(text), [1.5, 1.5]).verdict in ("exact", "within_tolerance")
    assert exactmtp.certify(pair(text), [0.25, 2.75]).fault == "poor_value"


@pytest.mark.parametrize("text", SUMS)
def test_no_point_makes_the_split_prove_too_much(text):
    cost = Function(text).cost
    true = cost.conjugate().enclose(fmpq(1, 4)).lower
    for near in None, *(fmpq(k, 2) for k in range(-3, 9)):
        assert true <= cost.conjugate_bound(fmpq(1, 4), near) < 10**9
    certificate = solve(pair(text)).certificate
    assert not check(pair(text), replace(certificate, lower=certificate.upper + fmpq(1, 10**12)))


def test_sums_by_plus_in_programs_and_on_arcs():
    total = Function("exp(x)") + "x**2"
    assert total == Function("x**2 + exp(x)")
    assert Function("exp(x)") + "exp(x)" == Function("2*exp(x)")
    program = Program(Subspace.kernel([[1, -1]]), [total, "-3*x"])
    optimum = least(lambda x: math.exp(x) + x * x - 3 * x)
    for result in solve(program), solve(program.dual()), program.fortified("1/100", scaling=True).result:
        assert result.status == "epsilon_optimal"
        assert result.lower - 1e-9 <= optimum <= result.upper + 1e-9
    graph = networkx.DiGraph([(0, 1, {"cost": total})])
    networkx.set_node_attributes(graph, {0: -1, 1: 1}, "demand")
    assert float(Network(graph).solve().result.upper) == pytest.approx(math.e + 1)


@pytest.mark.parametrize(
    ("entry", "status"),
    [
        ({"cost": "exp(-x) - log(x)"}, "unbounded"),
        ({"cost": "exp(-x) + 1/x"}, "epsilon_optimal"),
        ({"cost": "exp(x) - log(x)", "upper": -1}, "infeasible"),
        ({"cost": "exp(x) + x*log(x)", "lower": 2, "upper": 2}, "epsilon_optimal"),
    ],
)
def test_models_at_the_edge(entry, status):
    assert solve(from_dict({"columns": {"a": entry}})).status == status


def test_the_terms_need_not_curve_least_at_one_point():
    assert curvatures(Function("exp(x) + exp(-x)").cost)[0] >= 2


def test_what_is_refused():
    for text, cause in ("exp(x) + log(x)", "concave"), ("exp(x) - abs(x)", "each part"):
        with pytest.raises(InputError, match=cause):
            Function(text)
    with pytest.raises(InputError, match="cannot be a cost"):
        from_dict({"columns": {"a": {"conjugate": {"cost": SUMS[0]}}}})


def test_the_square_in_a_sum_makes_up_for_q():
    problem = from_dict({"columns": {"a": {"cost": "exp(x) + x**2"}}, "quadratic": {"a": {"a": -1}}})
    result = solve(problem)
    assert result.status == "epsilon_optimal"
    assert float(result.upper) == pytest.approx(minimize_scalar(lambda x: math.exp(x) + x * x / 2).fun)


def test_the_split_is_close_at_an_end_with_infinite_slopes():
    cost = Function("x*log(x)/1e30 - sqrt(x) + exp(x)").cost
    assert -1 <= cost.conjugate_bound(fmpq(-(10**40)), fmpq(0)) < fmpq(-999, 1000)


def test_an_arc_with_crossed_bounds_keeps_its_cost():
    graph = networkx.DiGraph([(0, 1, {"cost": "exp(x) + x**2", "lower": 0.1 + 0.2, "capacity": 0.3})])
    networkx.set_node_attributes(graph, {0: -0.3, 1: 0.3}, "demand")
    assert float(Network(graph).solve().result.nearby.objective) == pytest.approx(math.exp(0.3) + 0.09)


@pytest.mark.parametrize("quadratic", [{"a": {"a": 1}}, {"a": {"a": 1, "b": -1}, "b": {"b": 1}}])
def test_a_sum_is_split_at_the_optimum_where_q_is_singular(quadratic):
    """Q alone does not say where b is. The slopes vanish at b = 2, with a where Q is flat."""
    columns = {"a": {}, "b": {"cost": "exp(x - 2) + x**2 - 2*log(x) - 4*x"}}
    problem = from_dict({"columns": columns, "quadratic": quadratic})
    result = solve(problem)
    assert result.status == "epsilon_optimal"
    assert float(result.lower) == pytest.approx(-3 - 2 * math.log(2))
    assert exactmtp.certify(problem, [2 if "b" in quadratic else 0, 2])
