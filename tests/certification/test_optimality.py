"""A claim of optimality at the edge of each rule: one that it just accepts, and one that it just refuses."""

from fractions import Fraction

import pytest

from exactmtp import Claim, certify, from_dict, solve
from exactmtp.base.numbers import INF, NEG_INF
from exactmtp.solvers.results.result import Result
from tests.support.judging import (
    EXACT,
    FLOOR,
    INFEASIBLE,
    OPEN,
    POOR,
    STATUS,
    WITHIN,
    floor_model,
    judged,
    one_column,
    only_between,
    outcome,
)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("a", "stated", "expected", "words"),
    [
        ("5", None, EXACT, "the point's value is exactly the optimum"),
        ("5.06", None, WITHIN, "is within 0.12 of the optimum"),  # it is allowed (1 + 10.12 + 1.0012) / 100
        ("5.061", None, POOR, "worse than the optimum {optimum} by 0.122"),
        ("4.9475", None, WITHIN, "no constraint or bound is violated by more than 0.21"),
        ("4.947", None, INFEASIBLE, "violates row 'r' by 0.212 (0.0101 relative)"),
        ("5", "100", EXACT, ""),
        ("5", "101.01", WITHIN, "the stated objective is within 1.01 of"),
        ("5", "101.02", POOR, "worse than the optimum {optimum} by 1.02"),
        ("5", "98.99", POOR, "better than the optimum {optimum} by 1.01"),
    ],
)
def test_the_edges_of_value_and_feasibility(sign, a, stated, expected, words):
    verdict = judged(floor_model(sign, 90), Claim(x=[a], objective=stated and sign * Fraction(stated)))
    assert outcome(verdict) == expected
    assert words.format(optimum=sign * 100) in verdict.reason
    assert ("violat" in verdict.reason) == (Fraction(a) < 5)
    assert verdict.better == ({"a": 5} if "worse" in words else None)
    value = 2 * Fraction(a)
    size = 1 + value + (value + 90) / 100 + value / 10**8
    gap = abs(value - 10)
    assert (verdict.value, verdict.gap, verdict.relative_gap) == (sign * (value + 90), gap, gap / size)


@pytest.mark.parametrize(
    ("claim", "lower", "upper", "expected", "words"),
    [
        (Claim(x=[5]), "9.9", "10.1", WITHIN, "within 0.1 of"),
        (Claim(x=[5]), "9.89", 10, OPEN, "only proved to lie in [9.89, 10]: time ran out"),
        (Claim(x=[5]), 10, "10.11", OPEN, "only proved"),
        (Claim(x=["5.05"]), 9, 10, OPEN, ""),
        (Claim(x=["5.051"]), 9, 10, POOR, "worse than the optimum by at least 0.102"),
        (Claim(x=["5.5"]), "9.999", 10, POOR, "the optimum 9.999 by 1"),
        (Claim(x=["5.4999"]), "9.999", 10, POOR, "at least"),
        (Claim(x=["5.05"]), NEG_INF, 10, OPEN, ""),
        (Claim(x=["5.051"]), NEG_INF, 10, POOR, ""),
        (Claim(x=[5]), 10, INF, OPEN, ""),
        (Claim(objective="9.9"), 10, INF, OPEN, ""),
        (Claim(objective="9.89"), 10, INF, POOR, "better than the optimum by at least 0.11"),
        (Claim(objective="10.1"), NEG_INF, 10, OPEN, ""),
        (Claim(objective="10.11"), NEG_INF, 10, POOR, ""),
        (Claim(), NEG_INF, 10, OPEN, "not proved that there is an optimum"),
        (Claim(), 10, INF, OPEN, "not proved that there is an optimum"),
        (Claim(), 9, 10, EXACT, "the model has an optimum"),
        (Claim(y=["1/2"]), 9, 10, OPEN, "the duals are not proved optimal"),
    ],
)
def test_what_is_not_proved_is_neither_accepted_nor_refuted(claim, lower, upper, expected, words):
    verdict = judged(FLOOR, claim, only_between(lower, upper), abs_eps="0.1")
    assert outcome(verdict) == expected and words in verdict.reason


@pytest.mark.parametrize(
    ("a", "options", "expected"),
    [
        ("5.000001", {"eps": 0}, POOR),
        ("5.000001", {"abs_eps": "1.9e-6"}, POOR),
        (8, {"abs_eps": 6}, WITHIN),
        ("4.9999999", {"abs_feastol": 0}, INFEASIBLE),
        (4, {"abs_feastol": 4}, POOR),
        (4, {"abs_feastol": 4, "abs_eps": 2}, WITHIN),
        (4, {"abs_feastol": "3.9", "abs_eps": 2}, INFEASIBLE),
    ],
)
def test_an_absolute_tolerance_is_the_whole_allowance(a, options, expected, either_order):
    assert outcome(certify(FLOOR, [a], **options)) == expected


def test_violations_are_blamed_only_for_a_point_that_gains_by_them():
    gaining = judged(FLOOR, Claim(x=["4.99"]), eps=0)
    assert gaining.reason.endswith(
        "by 0.02: violations of up to 0.04 give it a value that no feasible point reaches"
    )
    assert gaining.better is None
    assert "buy" not in judged(FLOOR, Claim(x=["4.99"], objective=1)).reason
    assert "buy" not in judged(FLOOR, Claim(x=[5]), only_between(20, 20)).reason
    assert "buy" not in judged(FLOOR, Claim(x=["4.99"]), only_between(5, 5)).reason
    assert "although" not in judged(FLOOR, Claim(x=[5]), Result(FLOOR, "infeasible", None)).reason


def test_a_violation_that_gains_nothing_is_still_not_exact():
    problem = from_dict({"columns": {"a": {"lower": 0}}})
    verdict = judged(problem, Claim(x=["-0.01"]))
    assert (
        outcome(verdict) == WITHIN
        and "has the optimal value but violates a constraint or bound by 0.01" in verdict.reason
    )


def test_an_infimum_is_not_an_exact_optimum():
    problem = one_column("1/x", lower=1)
    result = solve(problem)
    assert outcome(judged(problem, Claim(), result)) == WITHIN
    assert "has an infimum" in judged(problem, Claim("unbounded"), result).reason


def test_a_point_that_is_too_large_to_value_is_not_accepted():
    problem = one_column("exp(x)", lower=0)
    verdict = judged(problem, Claim(x=[10**9]), solve(problem))
    assert (outcome(verdict), verdict.value, verdict.gap) == (OPEN, None, None)
    assert "too large to evaluate" in verdict.reason


def test_what_a_verdict_carries():
    result = solve(FLOOR)
    verdict = judged(FLOOR, Claim(y=["1/2"], reduced_costs=[0]), result)
    assert (verdict.certificate, verdict.proved, verdict.value) == (result.certificate, result, None)
    unproved = judged(FLOOR, Claim(x=[5]), Result(FLOOR, "undecided", None))
    assert (unproved.value, unproved.gap) == (10, None)
    assert judged(FLOOR, Claim(objective="10.01")).reason.endswith("of the optimum")
    assert judged(FLOOR, Claim(x=["17/3"])).reason.endswith("by 1.33")


@pytest.mark.parametrize(
    ("claim", "is_beaten"),
    [
        (Claim(x=[6], y=[9]), False),
        (Claim(x=["6.1"], y=[9]), True),
        (Claim(objective="12.1"), True),
        (Claim(objective="7.9"), False),
    ],
)
def test_a_point_is_better_only_by_more_than_the_allowance(claim, is_beaten):
    verdict = judged(FLOOR, claim, abs_eps=2)
    assert (verdict.verdict, verdict.better) == ("refuted", {"a": 5} if is_beaten else None)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("x", "stated"), [([-1000], None), (None, -1000), ([0], -1000), ([-1000], 0)])
def test_a_better_point_of_an_unbounded_model_lies_along_the_ray(sign, x, stated):
    columns = {"a": {"upper": 0, "cost": f"{sign}*x"}}
    problem = from_dict({"sense": "min" if sign > 0 else "max", "columns": columns})
    claim = Claim(x=x, objective=None if stated is None else sign * stated)
    verdict = judged(problem, claim, abs_eps=4000)
    assert outcome(verdict) == STATUS and -(10**6) < verdict.better["a"] < -5000


def test_a_cost_that_falls_too_slowly_gives_no_better_point():
    problem = one_column("-log(x)")
    assert judged(problem, Claim(x=[1]), solve(problem)).better["a"] > 1
    verdict = judged(problem, Claim(x=[1]), solve(problem), abs_eps=1000)
    assert (outcome(verdict), verdict.better) == (OPEN, None)  # a cost of 1e-12 would end that fall
    assert outcome(judged(problem, Claim(x=[1]), solve(problem), abs_eps=1000, data_tol=0)) == STATUS
    assert outcome(judged(problem, Claim(x=[1]), solve(problem))) == STATUS


def test_a_point_on_the_ray_that_only_uses_up_the_allowance_is_not_better():
    assert judged(one_column("x", upper=0), Claim(x=[0]), abs_eps=1).better["a"] < -1


def test_only_an_infeasible_model_is_set_against_the_points_small_violations():
    assert judged(one_column("x", upper=0), Claim(x=["0.001"])).reason == "the model is unbounded"
    infeasible = judged(one_column("x", lower=1, upper=0), Claim(x=[0]))
    assert infeasible.reason.startswith("the model is infeasible, although")
