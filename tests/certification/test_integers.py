"""Answers to integer models, case by case. test_integer_properties.py holds them against enumeration."""

import random
from itertools import product

import numpy as np
import pytest
from flint import fmpq

import exactmtp
from exactmtp import Claim, certify, check, from_dict, solve
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Change, Nearby, Tree
from exactmtp.solvers.integer import branching
from exactmtp.solvers.proofs import Guess
from exactmtp.solvers.proofs.integers import with_own_integers
from tests.support.judging import (
    EXACT,
    INFEASIBLE,
    OPEN,
    POOR,
    STATUS,
    WITHIN,
    allowances_of,
    outcome,
)
from tests.support.trees import LEAF, integer_model, prices, tree

# The relaxation reaches 9/2 at n = 3/2. The integer optimum is 4, at n = 1 and z = 1.
SHOP_DOCUMENT = {
    "sense": "max",
    "columns": {"n": {"lower": 0, "cost": "3*x"}, "z": {"lower": 0, "cost": "x"}},
    "rows": {"r": {"coefficients": {"n": 2, "z": 1}, "upper": 3}},
}
SHOP = integer_model(SHOP_DOCUMENT, "n")


def whole(cost="x", **bounds):
    """Minimise the cost of an integer n, plus z ≥ 0."""
    return integer_model({"columns": {"n": {"cost": cost, **bounds}, "z": {"lower": 0, "cost": "x"}}}, "n")


def confirmed(problem, claim, **options):
    verdict = certify(problem, claim, **options)
    if verdict.certificate is not None:
        assert check(problem, verdict.certificate)
        assert outcome(certify(problem, claim, proof=verdict.certificate, **options)) == outcome(verdict)
    return verdict


@pytest.mark.parametrize(
    ("x", "word", "words"),
    [
        ([1, 1], EXACT, "exactly the optimum"),
        ([1 + 1e-9, 1], WITHIN, "once its integers are rounded, by 1e-9"),
        ([1, 1 - 2e-9], WITHIN, "within 2e-9 of the optimum"),
        ([0, 3], POOR, "3 is worse than the optimum 4 by 1"),
        ([1, 0.5], POOR, "worse than the optimum by at least 0.5"),
        ([1.5, 0], INFEASIBLE, "column 'n' is 0.5 away from an integer"),
        ([2, 0], INFEASIBLE, "infeasible: it violates row 'r' by 1"),
        ([1 - 1e-9, 2], INFEASIBLE, "with its integers rounded, it violates row 'r' by 1"),
    ],
)
def test_a_point(x, word, words):
    verdict = confirmed(SHOP, x)
    assert (outcome(verdict), verdict.feasible) == (word, word != INFEASIBLE)
    assert words in verdict.reason and verdict.direction is None
    assert verdict.better == ({"n": 1, "z": 1} if word == POOR else None)
    assert not verdict or verdict.bound == 4


def test_the_result_is_the_relaxations_and_says_so_first():
    assert [certify(SHOP, x).result.objective for x in ([1, 1], [0, 3], [0, 2])] == [4.5] * 3
    result = certify(SHOP, [1, 1]).result
    assert repr(result) == "<Result for the relaxation, optimal 4.5>"
    assert str(result).startswith("for the relaxation, optimal: 4.5")
    assert "true optimum" not in str(certify(SHOP, [1, 1]).result)


@pytest.mark.parametrize("x", [[1.4, 0.2], [1.25, 0.25], [1 + 2e-6, 1 - 6e-6]])
def test_the_proof_of_a_right_point_does_not_carry_a_fractional_one(x):
    assert outcome(certify(SHOP, x, proof=solve(SHOP).certificate)) == INFEASIBLE


def test_every_integer_is_held_to_the_tolerance():
    problem = whole(lower=3).changed(integers=frozenset({0, 1}))
    assert "column 'z' is 0.4 away" in certify(problem, ["3.1", "0.6"]).reason
    assert outcome(certify(problem, ["2.99", 0], feastol="0.01")) == WITHIN
    assert "0.011 away" in certify(problem, ["2.989", 0], feastol="0.01").reason


@pytest.mark.parametrize("big", [10**7, 10**12])
@pytest.mark.parametrize("is_exact_zero", [False, True])
def test_a_leak_through_a_big_m_is_refuted(big, is_exact_zero):
    columns = {"on": {"lower": 0, "upper": 1, "cost": "100*x"}, "z": {"lower": 1, "upper": 1}}
    problem = integer_model({"columns": columns, "rows": {"r": at_most(0, z=1, on=-big)}}, "on")
    assert outcome(certify(problem, [0 if is_exact_zero else 1 / big, 1])) == INFEASIBLE
    assert (outcome(confirmed(problem, [1, 1])), solve(problem).objective) == (EXACT, 100)


def at_most(side, **coefficients):
    return {"coefficients": coefficients, "upper": side}


def equal_to(side, **coefficients):
    return at_most(side, **coefficients) | {"lower": side}


@pytest.mark.parametrize(("side", "size"), [(7, 7 + 1000), (-1009, 9), (-1000, 5)])
def test_the_terms_of_integers_join_the_side_of_a_row(side, size):
    """At n = 1, the term of z is 5 and its side is 1000 more than the row's."""
    rows = {"r": {"coefficients": {"n": -1000, "z": 1}, ("lower" if side > 0 else "upper"): side}}
    allowances = allowances_of(
        integer_model({"columns": {"n": {}, "z": {}}, "rows": rows}, "n"), Claim(x=[1, 5])
    )
    (miss,) = allowances.claim.point.misses
    assert allowances.bound_size(miss) == 1 + size + fmpq(5, 10**8) + fmpq(1000, 10**9)


# n = 1 is worse than n = 0 by 1. The size of its value is 1 + 1000 + 10, and a little for last bits.
NEARLY_FLAT = integer_model(
    {"columns": {"n": {"lower": 0, "upper": 1, "cost": "x"}, "z": {"lower": 999, "cost": "x"}}}, "n"
)


@pytest.mark.parametrize(
    ("z", "options", "word"),
    [
        (999, {}, POOR),
        (999, {"mip_gap": "1/1000"}, WITHIN),
        (999, {"mip_gap": "1/1001"}, POOR),
        (999, {"eps": "1/1011"}, WITHIN),
        (999, {"eps": "1/1012"}, POOR),
        (999, {"eps": "1/100", "mip_gap": "1/1001"}, WITHIN),
        (999, {"abs_eps": 1}, WITHIN),
        (999, {"abs_eps": "0.99"}, POOR),
        ("999.01", {"mip_gap": 1}, WITHIN),
    ],
)
def test_the_value_has_the_larger_of_its_allowance_and_the_gap(z, options, word):
    assert outcome(confirmed(NEARLY_FLAT, [1, z], **options)) == word


@pytest.mark.parametrize(
    ("n", "options", "word"), [(10_000, {}, WITHIN), (9999, {}, POOR), (10_000, {"eps": 1e-6}, POOR)]
)
def test_mip_gap_is_1e_4_unless_eps_is_given(n, options, word):
    """The point is 1 above the optimum."""
    assert outcome(confirmed(whole(lower=n - 1), [n, 0], **options)) == word


def test_the_held_model_stays_convex():
    """2n² + nz + z²/2 is 3/2 at the best point with n = 1, and 0 at the optimum."""
    columns = {"n": {"lower": 0, "upper": 1, "cost": "2*x**2"}, "z": {}}
    problem = integer_model({"columns": columns, "quadratic": {"z": {"n": 1, "z": 1}}}, "n")
    assert [outcome(confirmed(problem, [1, z], mip_gap=gap)) for z, gap in ((-1, 1), (0, "0.2"))] == [
        WITHIN,
        POOR,
    ]
    assert certify(problem, [1, 0]).better == {"n": 1, "z": -1}


def test_a_gap_of_0_still_allows_the_points_own_rounding():
    assert outcome(confirmed(NEARLY_FLAT, [0, "999.001"], mip_gap=0)) == WITHIN


def test_mip_gap_is_nothing_to_a_continuous_model():
    verdict = certify(NEARLY_FLAT.relaxed(), [1, 999], mip_gap=1)
    assert (outcome(verdict), verdict.feasible, verdict.bound) == (POOR, None, None)


def test_mip_gap_is_relative_to_the_models_own_unit():
    problem = integer_model({"columns": {"n": {"lower": 0, "upper": 1, "cost": "x/1000000"}}}, "n")
    assert outcome(confirmed(problem, [1])) == POOR


def test_a_fractional_point_is_reported_as_it_was_given():
    verdict = certify(SHOP, [1.5, 0])
    assert (verdict.value, verdict.violations) == (4.5, [])


def test_a_basis_is_no_point_of_an_integer_model():
    verdict = certify(SHOP, Claim(column_basis={"n": "basic"}, row_basis={"r": "upper"}))
    assert verdict.value is None and "the basis was used only as a warm start" in verdict.reason


def test_a_stated_objective_has_the_gap_on_its_worse_side_only():
    assert outcome(confirmed(NEARLY_FLAT, Claim(objective=1000), mip_gap="1/1000")) == WITHIN
    assert outcome(confirmed(NEARLY_FLAT, Claim(objective=998), mip_gap=1)) == POOR


@pytest.mark.parametrize(
    ("lower", "best", "options", "word"),
    [
        (999, None, {"mip_gap": "1/1000"}, OPEN),
        (999, [1, 999], {"mip_gap": "1/1000"}, WITHIN),
        (999, [1, 999], {"mip_gap": "1/1001"}, OPEN),
        (999, [0, 999], {"mip_gap": "1/1001"}, POOR),
        (998, [0, 999], {"mip_gap": "1/1000"}, OPEN),
    ],
)
def test_a_proof_with_a_gap(lower, best, options, word):
    """Without a point of its own, a proof has nothing to show that the claim's value is reached."""
    upper = sum(best) if best else "inf"
    proof = tree(NEARLY_FLAT, [prices({}), LEAF], lower, upper, best)
    assert outcome(certify(NEARLY_FLAT, [1, 999], proof=proof, **options)) == word


@pytest.mark.parametrize(
    ("problem", "truth"),
    [
        (whole(lower=1, upper=0), "infeasible"),
        (whole("x**2", lower=3, upper=2), "infeasible"),
        (whole(lower="1/3", upper="2/3"), "infeasible"),
        (whole(lower="1/3"), "optimal"),
        (whole("(x - 10**9 - 1/3)**2"), "optimal"),
        (whole(), "unbounded"),
        (
            integer_model({"columns": {"n": {}, "z": {"cost": "x"}}, "rows": {"r": equal_to(1, n=2)}}, "n"),
            "infeasible",
        ),
        (
            integer_model(
                {"columns": {"a": {"cost": "x"}, "b": {}}, "rows": {"r": equal_to(1, a=3, b=-5)}}, *"ab"
            ),
            "unbounded",
        ),
    ],
)
def test_a_status_where_columns_have_no_bounds(problem, truth):
    assert solve(problem).status == truth
    for status in "infeasible", "unbounded", "infeasible_or_unbounded":
        assert outcome(confirmed(problem, Claim(status))) == (EXACT if truth in status else STATUS)
    assert outcome(certify(problem, Claim("unknown"))) == OPEN


def test_a_search_without_end_stops_and_claims_nothing_false(little_work):
    problem = integer_model({"columns": {"a": {}, "b": {}}, "rows": {"r": equal_to(1, a=2, b=-2)}}, *"ab")
    assert solve(problem).status in ("infeasible", "undecided")
    assert outcome(confirmed(problem, Claim("infeasible"))) in (EXACT, OPEN)
    assert not confirmed(problem, Claim("unbounded"))


@pytest.mark.parametrize(("z", "feasible"), [(0, True), ("-0.01", True), ("-0.011", False)])
def test_a_point_of_an_unbounded_model_is_feasible_only_within_its_bounds(z, feasible):
    problem = integer_model({"columns": {"n": {}, "z": {"lower": 0, "cost": "-x"}}}, "n")
    verdict = confirmed(problem, [0, z], feastol="1/100")
    assert (verdict.verdict, verdict.feasible) == ("refuted", feasible)


def test_a_point_of_an_infeasible_model_is_not_called_feasible():
    problem = whole(lower="0.001", upper="0.5")
    verdict = confirmed(problem, [0, 0], feastol="1/100", data_tol=1e-12)
    assert (outcome(verdict), verdict.feasible) == (STATUS, False)
    assert certify(problem, Claim(objective=0)).feasible is None


def test_duals_are_not_judged_but_the_objective_is():
    assert "not judged: the duals" in certify(SHOP, Claim(x=[1, 1], y=[-9], reduced_costs=[9, 9])).reason
    assert outcome(certify(SHOP, Claim(x=[1, 1], objective=4.5))) == POOR
    assert outcome(certify(SHOP, Claim(x=[1, 1], objective="4.0000001"))) == WITHIN


@pytest.mark.parametrize(("n", "word"), [(1, WITHIN), (0, POOR), (2, POOR)])
def test_with_a_smooth_cost_the_only_bound_is_the_relaxations(n, word):
    columns = {"n": {"lower": 0, "upper": 3, "cost": "abs(x - 1)"}, "z": {"cost": "exp(x) - x"}}
    problem = integer_model({"columns": columns}, "n")
    verdict = confirmed(problem, [n, 0])
    assert outcome(verdict) == word and verdict.bound <= 1
    assert outcome(confirmed(problem, [n, 1])) == POOR
    assert outcome(confirmed(problem, Claim("infeasible"))) == STATUS


def test_a_smooth_cost_does_not_hide_that_there_is_no_integer():
    problem = whole("exp(x)", lower="1/3", upper="2/3")
    assert outcome(confirmed(problem, Claim("infeasible"))) == EXACT


@pytest.mark.parametrize(
    ("x", "word"), [([1, 1], OPEN), ([0, 3], OPEN), ([1.5, 0], INFEASIBLE), ([2, 0], INFEASIBLE)]
)
def test_without_solving(x, word):
    assert outcome(confirmed(SHOP, x, solve=False)) == word


def test_a_covariance_that_is_indefinite_by_rounding():
    returns = np.random.default_rng(0).normal(size=(2, 4))
    covariance, names = returns.T @ returns, "abcd"
    Q = {a: {b: covariance[i, j] for j, b in enumerate(names[: i + 1])} for i, a in enumerate(names)}
    columns = {name: {"lower": 0, "upper": 3} for name in names}
    rows = {"r": equal_to(5, a=1, b=1, c=1, d=1)}
    problem = integer_model({"columns": columns, "rows": rows, "quadratic": Q}, *names)
    points = [x for x in product(range(4), repeat=4) if sum(x) == 5]
    best, second = sorted(points, key=lambda x: x @ covariance @ x)[:2]
    result = solve(problem)
    assert result.status == "nonconvex" and tuple(result.nearby.result.x.values()) == best
    verdict = confirmed(problem, best)
    assert outcome(verdict) == WITHIN and verdict.nearby is not None
    assert outcome(confirmed(problem, second)) == POOR
    assert outcome(confirmed(problem, best, data_tol=0)) == OPEN
    assert outcome(confirmed(problem, Claim("infeasible"))) == STATUS


def test_a_given_nearby_model_cannot_shut_out_the_better_integer():
    problem = whole("-x", lower=0, upper=1)
    hair, proof = fmpq(1, 10**15), tree(problem, [prices({}), LEAF], 0, 0, [0, 0])
    verdict = certify(problem, [0, 0], proof=Nearby(hair, {}, {"n": Change(upper=-hair)}, proof))
    assert outcome(verdict) == OPEN and "must not narrow" in verdict.reason


def test_a_curved_cost_is_not_shifted_off_the_better_integer():
    """To take in n = 1, the cost would shift by 1e-16, and leave n = 0 behind."""
    verdict = confirmed(whole("x**2", lower=0, upper=1 - 2**-53), [1, 0])
    assert (outcome(verdict), verdict.better) == (POOR, {"n": 0, "z": 0})


def knapsacks(seed, count, sides):
    """Columns without upper bounds, and the optimum by dynamic programming over what is left of each side."""
    rng = random.Random(seed)
    weights = [[rng.randint(side // 12, side // 3) for side in sides] for _ in range(count)]
    profits = [10 * sum(own) + rng.randint(0, 9) for own in weights]
    best = np.zeros([side + 1 for side in sides], int)
    for (u, v), profit in zip(weights, profits):
        for _ in range(12):
            best[u:, v:] = np.maximum(best[u:, v:], best[:-u, :-v] + profit)
    names = [f"x{j}" for j in range(count)]
    columns = {name: {"lower": 0, "cost": f"{profit}*x"} for name, profit in zip(names, profits)}
    rows = {f"r{i}": at_most(sides[i], **dict(zip(names, row))) for i, row in enumerate(zip(*weights))}
    return integer_model({"sense": "max", "columns": columns, "rows": rows}, *names), int(best[-1, -1])


@pytest.mark.parametrize("seed", range(3))
def test_a_medium_model_takes_the_hint_cuts_and_implied_bounds(seed, monkeypatch):
    monkeypatch.setattr(branching, "BRIEF", 1)
    problem, optimum = knapsacks(seed, 12, (120, 96))
    result = solve(problem)
    assert (result.status, result.objective) == ("optimal", optimum)
    assert check(problem, result.certificate) and result.certificate.forms
    assert any(lemma.variable < 12 for lemma in result.certificate.lemmas)
    assert outcome(confirmed(problem, result.x)) == EXACT
    assert outcome(confirmed(problem, Claim(objective=optimum - 1), mip_gap=0)) == POOR


def test_at_the_limit_of_work_the_bound_so_far_is_proved(little_work):
    problem, optimum = knapsacks(0, 40, (600, 480))
    result = solve(problem)
    assert result.status == "undecided" and result.lower <= optimum <= result.upper < 2 * optimum
    assert "time_limit=" in result.reason and check(problem, result.certificate)
    verdict = confirmed(problem, Claim(objective=optimum), mip_gap=0)
    assert outcome(verdict) == OPEN and "time_limit=" in verdict.reason
    assert isinstance(verdict.certificate, Tree) and optimum <= verdict.bound < 2 * optimum


def test_with_no_time_nothing_is_decided():
    assert solve(SHOP, time_limit=0).status == "undecided"
    for claim in [1, 1], Claim("infeasible"):
        verdict = confirmed(SHOP, claim, time_limit=0)
        assert outcome(verdict) == OPEN and "time limit" in verdict.reason


def test_a_proof_for_the_relaxation_is_none_for_the_model():
    proof = solve(exactmtp.from_model(SHOP, relax=True)).certificate
    assert "not an integer at column 'n'" in check(SHOP, proof).reason


def test_attainment_is_not_proved_for_integers():
    document = {"columns": {"n": {"lower": 0, "upper": 0}, "z": {"cost": "exp(x) - 2*x"}}}
    proof = solve(from_dict(document)).certificate
    assert "attainment" in check(integer_model(document, "n"), proof).reason


def test_what_the_one_call_takes():
    problem = from_dict(SHOP_DOCUMENT)
    assert certify(problem, {"n": 1.5}).verdict == certify(problem, (1.5, 0)).verdict == "exact"
    assert certify(problem, [0, 0], sense="min").verdict == "exact"
    with pytest.raises(exactmtp.InputError, match=r"not a dict.*CVXPY.*Pyomo"):
        certify({})
    with pytest.raises(exactmtp.InputError, match="values of x"):
        certify(problem)


@pytest.mark.parametrize("least", [1, "1/2"])
def test_the_costs_of_integer_columns_count_in_the_size_of_the_objective(least):
    problem = whole("1000000*x", lower=least)
    assert [outcome(certify(problem, [1, z], mip_gap=0)) for z in (0.5, 1.5)] == [WITHIN, POOR]


@pytest.mark.parametrize(("row", "status"), [({"a": 1}, "infeasible"), ({"a": 1, "n": 1}, "undecided")])
def test_a_conflict_at_the_claimed_integers_counts_only_if_it_holds_for_all(row, status):
    columns = {"a": {"lower": 0, "upper": 1}, "n": {"lower": 0, "upper": 1, "integer": True}}
    problem = exactmtp.from_dict({"columns": columns, "rows": {"r": {"coefficients": row, "lower": 2}}})
    guess = Guess(problem, "optimal", Vector.of([fmpq(1), fmpq(0)]))
    assert with_own_integers(guess, fmpq(0)).status == status
