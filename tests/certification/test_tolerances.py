"""A claim cannot buy its own tolerance, and a refutation says what to mend."""

import pytest

import exactmtp
from exactmtp import Claim, certify, from_dict
from exactmtp.testing import assert_certified


def equation(terms, side):
    return {"coefficients": terms, "lower": side, "upper": side}


def column(cost, **bounds):
    return {"columns": {"a": {"cost": cost, **bounds}}}


APART = {"columns": {"a": {"lower": 0}, "b": {"lower": 0}}, "rows": {"r": equation({"a": 1, "b": -1}, 1000)}}
MARGIN = {
    "columns": {"a": {"lower": 0, "cost": "x"}, "b": {"lower": 0, "cost": "-x"}},
    "rows": {"r": {"coefficients": {"a": 1, "b": -1}, "lower": 1}},
}
PLAN = {
    "columns": {name: {"lower": 0, "cost": f"{c}*x"} for name, c in zip("abcd", [1, 5, 4, 2])},
    "rows": {n: equation(dict.fromkeys(n, 1), s) for n, s in {"ab": 3, "cd": 2, "ac": 1, "bd": 4}.items()},
}
ENTROPY = {
    "columns": {name: {"cost": "x*log(x)"} for name in "ab"},
    "rows": {"r": equation({"a": 1}, 0), "s": equation({"b": 1}, 1)},
}
PENALTY = {
    "columns": {"a": {"lower": 0, "cost": "x"}, "b": {"lower": 0, "cost": "1e9*x"}},
    "rows": {"r": {"coefficients": {"a": 1, "b": 1}, "lower": 50}},
}
BIG_M = {
    "columns": {"a": {"lower": 0, "upper": 1, "cost": "-x"}, "z": {"lower": 0, "upper": 1}},
    "rows": {
        "on": {"coefficients": {"a": 1, "z": -1e12}, "upper": 0},
        "off": {"coefficients": {"z": 1}, "upper": 0},
    },
}
FIT = {
    "columns": {"a": {}},
    "rows": {f"r{k}": {"coefficients": {"a": 1}, "cost": f"(x - {10**5 + k})**2"} for k in (0, 2)},
}
SHOP = {
    "sense": "max",
    "constant": 7,
    "columns": {name: {"lower": 0, "cost": "x"} for name in "uv"},
    "rows": {
        "r": {"coefficients": {"u": 1, "v": 2}, "upper": 21},
        "s": {"coefficients": {"u": 2, "v": 1}, "upper": 24},
    },
}


@pytest.mark.parametrize(
    ("model", "claim", "fault"),
    [
        (APART, Claim(x=[1e10, 1e10]), "infeasible_point"),
        (MARGIN, Claim(x=[1e12 + 500, 1e12], y=[1]), "poor_value"),
        (column("-1e-7*x", lower=0, upper=1), Claim(x=[0]), "poor_value"),
        (column("-9*x + 1e9", lower=0, upper=100), Claim(x=[0]), "poor_value"),
        (column("exp(x) - 1e9*x", upper=0), Claim(x=[1e-6]), "poor_value"),
        (column("x**2/2 - 1e-6*x"), Claim(x=[0]), "poor_value"),
        (column("1e9*exp(-x)", lower=0, upper=20), Claim(x=[19.99]), "poor_value"),
        (BIG_M, Claim(x=[1, 1e-12], y=[0, 0]), "poor_value"),
        (column("1e9/x", lower=1, upper=10**9), Claim(x=[1e9 - 1]), None),
        (PENALTY, Claim(x=[50.05, 0]), "poor_value"),
        (FIT, Claim(x=[10**5 + 2]), "poor_value"),
        (PLAN, Claim(x=[1, 2, 0, 2], y=[1e7, 1e7, -1e7, -1e7]), "wrong_duals"),
        (column("x**2", lower=1), Claim(x=[1], y=[], reduced_costs=[-999]), "wrong_duals"),
        (ENTROPY, Claim(x=[0, 1], y=[50, 1]), "wrong_duals"),
        (column("x**2", lower=1), Claim(x=[1], y=[], reduced_costs=[2]), None),
        (ENTROPY, Claim(x=[0, 1], y=[-50, 1]), None),
        (column("x", lower=0), Claim(x=[1e-8]), None),
        (column("1e-9*x**2 + 1e9", lower=0), Claim(x=[1e-4], objective=1.0000000e9), None),
        (FIT, Claim(x=[100001.0005]), None),
    ],
)
def test_the_allowance_is_the_models_own(either_order, model, claim, fault):
    verdict = certify(from_dict(model), claim)
    assert (verdict.fault, bool(verdict)) == (fault, fault is None), verdict
    assert fault is None or not certify(from_dict(model), claim, solve=False)


@pytest.mark.parametrize("cost", ["x", "1e-30*x", "1e30*x", "x + 1000"])
def test_the_relative_gap_is_what_eps_bounds(cost):
    problem, claim = from_dict(column(cost, lower=4)), Claim(x=["4.004"])
    gap = certify(problem, claim).relative_gap
    assert certify(problem, claim, eps=gap)
    assert not certify(problem, claim, eps=gap * 999 / 1000)


@pytest.mark.parametrize("basic", ["ab", ""])
def test_a_basis_must_be_one(basic):
    claim = Claim(column_basis=dict.fromkeys(basic, "basic"), row_basis={"r": "lower"})
    with pytest.raises(exactmtp.InputError, match="no basis"):
        certify(from_dict(APART), claim)


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        (
            Claim(x=[9, 6], y=[-1 / 3, -1 / 3]),
            "the point itself is right; the duals hold with the opposite sign",
        ),
        (Claim(x=[9, 6], y=[1, 1]), "the point itself is right"),
        (Claim(x=[9, 6], objective=15), "leaves out the constant 7, and is right otherwise"),
        (Claim(x=[9, 6], objective=8), "has the opposite sign for the constant 7, and is right otherwise"),
        (Claim(x=[9, 6], objective=29), "counts twice the constant 7, and is right otherwise"),
        (Claim(x=[0, 0]), 'optimal for the opposite sense: if the sense was lost, give sense="min"'),
        (Claim(x=[1, 1]), "is worse than the optimum 22 by 13"),
    ],
)
def test_the_reason_says_what_to_mend(claim, words):
    verdict = certify(from_dict(SHOP), claim)
    assert verdict.verdict == "refuted"
    assert verdict.reason.endswith(words)


@pytest.mark.parametrize(("size", "is_advised"), [(1e-5, False), (1, True)])
def test_advice_is_withheld_where_noise_would_explain_as_much(size, is_advised):
    narrow = certify(from_dict(column("x", lower=1, upper=1 + size)), [1 + size])
    assert (narrow.fault, "opposite sense" in narrow.reason) == ("poor_value", is_advised)
    shifted = certify(from_dict(column("x", lower=1) | {"constant": size}), Claim(x=[1], objective=1))
    assert (shifted.fault, "leaves out the constant" in shifted.reason) == ("poor_value", is_advised)


def test_a_solver_under_test_is_held_only_to_absolute_tolerances():
    problem = from_dict(column("-1e-7*x", lower=0, upper=1))
    assert assert_certified(problem, [0])
    with pytest.raises(AssertionError, match="infeasible"):
        assert_certified(problem, [2])


def test_a_cost_that_makes_up_for_q_is_solved_and_judged():
    problem = from_dict(column("x**2 - x") | {"quadratic": {"a": {"a": -1}}})
    result = exactmtp.solve(problem)
    assert (result.x, bool(exactmtp.check(problem, result.certificate))) == ({"a": 1}, True)
    assert [certify(problem, Claim(x=[x])).verdict for x in (1, 2)] == ["exact", "refuted"]
