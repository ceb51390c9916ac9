"""Answers to integer models, against enumeration."""

import random
from fractions import Fraction
from itertools import product

import pytest

import exactmtp
from exactmtp import Claim, certify, from_dict


def integer_model(document, *names):
    problem = from_dict(document)
    return problem.changed(integers=frozenset(map(problem.column_names.index, names)))


# The relaxation reaches 9/2 at n = 3/2. The integer optimum is 4, at n = 1 and z = 1.
SHOP = {
    "sense": "max",
    "columns": {"n": {"lower": 0, "cost": "3*x"}, "z": {"lower": 0, "cost": "x"}},
    "rows": {"r": {"coefficients": {"n": 2, "z": 1}, "upper": 3}},
}


@pytest.mark.parametrize(
    ("x", "word", "fault", "feasible"),
    [
        ([1, 1], "undecided", None, True),
        ([1 + 1e-9, 1 - 2e-9], "undecided", None, True),
        ([0, 3], "undecided", None, True),
        ([1, 0.5], "refuted", "poor_value", True),
        ([1.5, 0], "refuted", "infeasible_point", False),
        ([2, 0], "refuted", "infeasible_point", False),
        ([1, 2], "refuted", "infeasible_point", False),
    ],
)
def test_the_three_tests(x, word, fault, feasible):
    problem = integer_model(SHOP, "n")
    verdict = certify(problem, x)
    assert (verdict.verdict, verdict.fault, verdict.feasible) == (word, fault, feasible)
    if word == "undecided":
        assert verdict.bound == Fraction(9, 2)
        assert exactmtp.check(problem, verdict.certificate)


def test_a_leak_through_a_big_m_is_refuted():
    columns = {"on": {"lower": 0, "upper": 1, "cost": "100*x"}, "z": {"lower": 0, "upper": 1, "cost": "-x"}}
    rows = {"r": {"coefficients": {"z": 1, "on": -1e7}, "upper": 0}}
    assert certify(integer_model({"columns": columns, "rows": rows}, "on"), [1e-7, 1]).verdict == "refuted"


def test_a_right_answer_is_never_refuted_and_a_wrong_one_never_accepted():
    accepted = 0
    for seed in range(40):
        rng = random.Random(seed)
        costs, weights = ([rng.randint(-3, 3) for _ in "abc"] for _ in range(2))
        side = rng.randint(-7, 5)
        columns = {n: {"lower": 0, "upper": 2, "cost": f"{c}*x"} for n, c in zip("abc", costs)}
        rows = {"r": {"coefficients": dict(zip("abc", weights)), "upper": side}}
        problem = integer_model({"columns": columns, "rows": rows}, *"abc")
        points = [x for x in product(range(3), repeat=3) if sum(map(int.__mul__, weights, x)) <= side]
        values = {x: sum(map(int.__mul__, costs, x)) for x in points}
        for x in sorted(points, key=values.get)[::6]:
            verdict, is_best = certify(problem, x), values[x] == min(values.values())
            assert verdict.verdict != "refuted" and verdict.bound <= min(values.values())
            assert is_best or not verdict
            accepted += bool(verdict)
        assert certify(problem, Claim("infeasible")).verdict == ("undecided" if points else "exact")
    assert accepted > 10


def test_a_proof_for_the_relaxation_is_none_for_the_model():
    problem = integer_model(SHOP, "n")
    proof = exactmtp.solve(exactmtp.from_model(problem, relax=True)).certificate
    assert "not an integer at column 'n'" in exactmtp.check(problem, proof).reason
    with pytest.raises(exactmtp.InputError, match="--relax"):
        exactmtp.solve(problem)


def test_attainment_is_not_proved_for_integers():
    document = {"columns": {"n": {"lower": 0, "upper": 0}, "z": {"cost": "exp(x) - 2*x"}}}
    proof = exactmtp.solve(from_dict(document)).certificate
    assert "attainment" in exactmtp.check(integer_model(document, "n"), proof).reason


def test_what_the_one_call_takes():
    problem = from_dict(SHOP)
    assert certify(problem, {"n": 1.5}).verdict == certify(problem, (1.5, 0)).verdict == "exact"
    assert certify(problem, [0, 0], sense="min").verdict == "exact"
    with pytest.raises(exactmtp.InputError, match=r"not a dict.*CVXPY.*Pyomo"):
        certify({})
    with pytest.raises(exactmtp.InputError, match="values of x"):
        certify(problem)


@pytest.mark.parametrize(("least", "word"), [(1, "within_tolerance"), ("1/2", "undecided")])
@pytest.mark.parametrize("x", [[1 - 1e-9, 1], [1 + 1e-9, 1], [1, 1.5]])
def test_the_costs_of_integer_columns_count_in_the_size_of_the_objective(least, word, x):
    columns = {"n": {"lower": least, "cost": "1000000*x"}, "z": {"lower": 1, "cost": "x"}}
    problem = integer_model({"columns": columns}, "n")
    assert certify(problem, x).verdict == word
    assert certify(problem, [1, 2.5]).fault == "poor_value"


# The relaxation reaches 999, and the integer optimum is 1000.
STEP = {"columns": {"n": {"lower": "0.999", "cost": "1000*x"}}}


@pytest.mark.parametrize(("n", "gap"), [("0.999", 1), ("0.9985", Fraction(3, 2)), ("1.001", 2)])
def test_the_gap_covers_the_distance_from_the_integer_optimum(n, gap):
    verdict = certify(integer_model(STEP, "n"), [n], eps="1/100", feastol="1/100")
    assert (verdict.verdict, verdict.gap) == ("within_tolerance", gap)
    assert f"is within {float(gap):g} of the optimum" in verdict.reason
    assert verdict.relative_gap == Fraction(gap, 999 if n == "1.001" else 1000)


def test_a_stated_objective_is_held_against_the_relaxation_too():
    """The point is 0.9% above the optimum, and the stated objective 0.9% above the point."""
    columns = {"n": {"lower": 0, "cost": "9*x"}, "z": {"lower": 1000, "cost": "x"}}
    problem = integer_model({"columns": columns}, "n")
    assert certify(problem, Claim(x=[1, 1000], objective=1009), eps="1/100")
    assert certify(problem, Claim(x=[1, 1000], objective=1018), eps="1/100").verdict == "undecided"
