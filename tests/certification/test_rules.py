"""Each rule of a verdict at its edge: a claim that it just accepts, and one that it just refuses.

The judge is given its proof by hand, so that a rule is tested whichever proofs a search would find.
"""

from fractions import Fraction

import pytest
from flint import fmpq, fmpz

from exactmtp import Claim, certify, from_dict, solve
from exactmtp.base.numbers import INF, NEG_INF, extended
from exactmtp.certification.case import Case, Proof
from exactmtp.certification.duals import Allowance, Duals
from exactmtp.certification.judge import judge
from exactmtp.certification.residuals import measure
from exactmtp.certification.stated import state
from exactmtp.certification.tolerances import FULL_REACH, NO_REACH, Tolerances
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Bounds, Named, Nearby
from exactmtp.solvers.result import NearbyModel, Result
from tests.support.instances import named

EXACT, WITHIN, OPEN = "exact", "within_tolerance", "undecided"
POOR, INFEASIBLE, DUALS, STATUS = "poor_value", "infeasible_point", "wrong_duals", "wrong_status"


def case_of(problem, claim, eps="1/100", feastol="1/100", lax=False):
    tolerances = Tolerances.of(eps, feastol, None)._replace(like_a_float_solver=lax)
    return Case(problem, state(problem, claim), tolerances)


def ruled(problem, claim, result=None, independent=True, **tolerances):
    proof = Proof(result or solve(problem, method="exact"), is_independent=independent)
    return judge(case_of(problem, claim, **tolerances), proof)


def outcome(verdict):
    assert (verdict.verdict == "refuted") == (verdict.fault is not None)
    return verdict.fault or verdict.verdict


def floor_model(sign=1, constant=0):
    """Minimise 2a with 4a ≥ 20, or maximise its negative. The optimum is 10 at a = 5, with a price of 1/2."""
    return from_dict(
        {
            "sense": "min" if sign > 0 else "max",
            "constant": sign * constant,
            "columns": {"a": {"cost": f"{2 * sign}*x"}},
            "rows": {"r": {"coefficients": {"a": 4}, "lower": 20}},
        }
    )


FLOOR = floor_model()


def only_between(lower, upper, problem=FLOOR, x=None):
    proof = Bounds(x, None, extended(lower), extended(upper))
    return Result(problem, "undecided", proof, "time ran out")


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("a", "stated", "expected", "words"),
    [
        ("5", None, EXACT, "the point's value is exactly the optimum"),
        ("5.05", None, WITHIN, "is within 0.1 of the optimum"),
        ("5.051", None, POOR, "worse than the optimum {optimum} by 0.102"),
        ("4.95", None, WITHIN, "no bound is violated by more than 0.2"),
        ("4.9475", None, POOR, "better than the optimum {optimum} by 0.105: violations of up to 0.21"),
        ("4.947", None, INFEASIBLE, "violates row 'r' by 0.212 (0.0101 relative)"),
        ("5", "100", EXACT, ""),
        ("5", "101", WITHIN, "the stated objective is within 1 of"),
        ("5", "98.99", POOR, "better than the optimum {optimum} by 1.01"),
    ],
)
def test_the_edges_of_value_and_feasibility(sign, a, stated, expected, words):
    objective = stated and sign * Fraction(stated)
    verdict = ruled(floor_model(sign, 90), Claim(x=[a], objective=objective))
    assert outcome(verdict) == expected
    assert words.format(optimum=sign * 100) in verdict.reason
    assert ("violat" in verdict.reason) == (Fraction(a) < 5)
    gap = 2 * abs(Fraction(a) - 5)
    assert (verdict.value, verdict.gap, verdict.relative_gap) == (
        sign * (2 * Fraction(a) + 90),
        gap,
        gap / 10,
    )


@pytest.mark.parametrize(
    ("claim", "lower", "upper", "expected", "words"),
    [
        (Claim(x=[5]), "9.95", 10, WITHIN, ""),
        (Claim(x=[5]), "9.9", 10, OPEN, "only proved to lie in [9.9, 10]"),
        (Claim(x=["5.05"]), 9, 10, OPEN, ""),
        (Claim(x=["5.051"]), 9, 10, POOR, "by at least 0.102"),
        (Claim(x=["5.5"]), "9.999", 10, POOR, "the optimum 9.999 by 1"),
        (Claim(x=["5.05"]), NEG_INF, 10, OPEN, ""),
        (Claim(x=["5.051"]), NEG_INF, 10, POOR, ""),
        (Claim(x=[5]), 10, INF, OPEN, ""),
        (Claim(objective=9), 10, INF, OPEN, ""),
        (Claim(objective="10.1"), NEG_INF, 10, OPEN, ""),
        (Claim(objective="10.2"), NEG_INF, 10, POOR, ""),
        (Claim(), NEG_INF, 10, OPEN, "not proved that there is an optimum"),
        (Claim(), 10, INF, OPEN, "not proved that there is an optimum"),
        (Claim(), 9, 10, EXACT, "the model has an optimum"),
        (Claim(y=["1/2"]), 9, 10, OPEN, "the duals are not proved optimal"),
        (Claim("infeasible"), NEG_INF, 10, STATUS, "has a feasible point"),
        (Claim("infeasible"), 10, INF, OPEN, "not proved"),
        (Claim("unbounded"), NEG_INF, 10, OPEN, "not proved"),
        (Claim("unknown"), 10, 10, OPEN, "no claim"),
    ],
)
def test_what_is_not_proved_is_neither_accepted_nor_refuted(claim, lower, upper, expected, words):
    verdict = ruled(FLOOR, claim, only_between(lower, upper), independent=False)
    assert outcome(verdict) == expected and words in verdict.reason


@pytest.mark.parametrize(
    ("claim", "result", "options", "expected"),
    [
        (Claim(x=["5.055"]), None, {"lax": True}, WITHIN),
        (Claim(x=["5.056"]), None, {"lax": True}, POOR),
        (Claim(x=["5.056"]), only_between(9, 10), {"lax": True}, POOR),
        (Claim(x=["5.054"]), only_between(9, 10), {"lax": True}, OPEN),
        (Claim(x=[9]), only_between(NEG_INF, 10), {"lax": True}, OPEN),
        (Claim(x=[99]), only_between(NEG_INF, 10), {"eps": 1}, OPEN),
        (Claim(x=["5.000001"]), None, {"eps": 0}, POOR),
        (Claim(x=["5.000001"]), only_between(NEG_INF, 10), {"eps": 0}, POOR),
    ],
)
def test_other_tolerances(claim, result, options, expected):
    assert outcome(ruled(FLOOR, claim, result, **options)) == expected


BALANCE = from_dict(
    {
        "columns": {"a": {"lower": 9}, "b": {"lower": 9}},
        "rows": {"r": {"coefficients": {"a": 1, "b": -1}, "lower": 0, "upper": 0}},
    }
)


@pytest.mark.parametrize(
    ("x", "options", "expected"),
    [
        (["900.1", 900], {}, WITHIN),
        (["900.11", 900], {}, INFEASIBLE),
        (["900.11", 900], {"independent": False}, OPEN),
        (["900.01", 900], {"independent": False}, WITHIN),
        ([910, 900], {"independent": False}, INFEASIBLE),
        ([909, 900], {"lax": True}, WITHIN),
    ],
)
def test_the_terms_of_a_row_count_up_to_the_size_of_the_optimum(x, options, expected):
    assert outcome(ruled(BALANCE, Claim(x=x), **options)) == expected


def test_violations_come_worst_first():
    first, second = ruled(BALANCE, Claim(x=[8, 12])).violations
    assert tuple(vars(first).values()) == ("row", "r", -4, 0, 4, Fraction(4, 10))
    assert tuple(vars(second).values()) == ("column", "a", 8, 9, 1, Fraction(1, 10))
    assert "row 'r'" in ruled(BALANCE, Claim(x=[8, 12])).reason


# The optimum is a = 5, with y = (2, 0). The unit of duals is 2.
TWO_ROWS = from_dict(
    {
        "columns": {"a": {"lower": 0, "cost": "2*x"}},
        "rows": {"r": {"coefficients": {"a": 1}, "lower": 5}, "s": {"coefficients": {"a": 1}, "lower": 0}},
    }
)
BOWL = from_dict(
    {
        "columns": {"a": {}},
        "rows": {"r": {"coefficients": {"a": 1}, "lower": 5}},
        "quadratic": {"a": {"a": 1}},
    }
)
CURVED = from_dict(
    {"columns": {"a": {"lower": 2, "cost": "x**2"}}, "rows": {"r": {"coefficients": {"a": 1}}}}
)


@pytest.mark.parametrize(
    ("problem", "claim", "expected", "words"),
    [
        (TWO_ROWS, Claim(y=[2, 0]), EXACT, "the duals are exactly optimal"),
        (floor_model(-1), Claim(y=["-1/2"]), EXACT, ""),
        (floor_model(-1), Claim(y=["1/2"]), DUALS, ""),
        (TWO_ROWS, Claim(y=["2.04", 0]), WITHIN, ""),
        (TWO_ROWS, Claim(y=["2.041", 0]), DUALS, "reduced cost of column 'a' is infeasible by 0.041"),
        (TWO_ROWS, Claim(y=["2.02", "-0.02"]), WITHIN, ""),
        (TWO_ROWS, Claim(y=["2.021", "-0.021"]), DUALS, "dual value of row 's' is infeasible by 0.021"),
        (TWO_ROWS, Claim(y=[3, "-0.1"]), DUALS, "column 'a'"),
        (TWO_ROWS, Claim(y=["1.96", "0.04"]), WITHIN, ""),
        (TWO_ROWS, Claim(y=["1.959", "0.041"]), DUALS, "by 0.105, most of all at row 's'"),
        (TWO_ROWS, Claim(y=["1.94", 0]), WITHIN, ""),
        (TWO_ROWS, Claim(y=["1.939", 0]), DUALS, "by 0.105, most of all at column 'a'"),
        (TWO_ROWS, Claim(y=[2, 0], reduced_costs=[0]), EXACT, ""),
        (TWO_ROWS, Claim(y=[2, 0], reduced_costs=["-0.04"]), WITHIN, "disagrees with y by 0.04"),
        (TWO_ROWS, Claim(y=[2, 0], reduced_costs=["-0.041"]), DUALS, "disagrees with y by 0.041"),
        (TWO_ROWS, Claim(x=[5], reduced_costs=[9]), EXACT, "reduced costs without y are not judged"),
        (BOWL, Claim(x=[5], y=[5]), EXACT, ""),
        (BOWL, Claim(y=["5.06"]), WITHIN, ""),
        (BOWL, Claim(y=["5.061"]), DUALS, ""),
        (BOWL, Claim(x=["5.02"], y=["5.07"]), WITHIN, ""),
        (BOWL, Claim(x=["5.02"], y=["4.945"]), WITHIN, ""),
        (BOWL, Claim(x=["5.02"], y=[6]), DUALS, ""),
        (CURVED, Claim(x=[2], y=[0], reduced_costs=[4]), EXACT, ""),
        (CURVED, Claim(x=[2], y=[0], reduced_costs=["4.06"]), WITHIN, "disagrees with y by 0.06"),
        (CURVED, Claim(x=[2], y=[0], reduced_costs=["4.07"]), WITHIN, ""),
        (CURVED, Claim(x=[2], y=[0], reduced_costs=[5]), DUALS, ""),
        (CURVED, Claim(x=[2], y=[0], reduced_costs=[3]), DUALS, ""),
        (CURVED, Claim(y=[0], reduced_costs=[3]), DUALS, ""),
    ],
)
def test_the_edges_of_duals(problem, claim, expected, words):
    verdict = ruled(problem, claim)
    assert outcome(verdict) == expected and words in verdict.reason


def test_duals_against_a_proof_with_a_gap():
    def with_gap(lower, y, prices=None):
        proof = Bounds(named(a=5), prices, extended(lower), fmpq(10))
        return outcome(ruled(TWO_ROWS, Claim(y=y), Result(TWO_ROWS, "undecided", proof, "time ran out")))

    assert [with_gap(9, y) for y in ([2, 0], ["1.76", "0.24"], ["1.75", "0.25"])] == [WITHIN, OPEN, DUALS]
    assert with_gap(NEG_INF, [1, 1]) == with_gap(5, [1, 1], named(r=1, s=1)) == OPEN
    assert outcome(ruled(BOWL, Claim(y=[5]), only_between(1, 99, BOWL))) == OPEN


def conflict_model(sense):
    rows = {"r": {"coefficients": {"a": 3}, "lower": 6}, "s": {"coefficients": {"a": 3}, "upper": 3}}
    return from_dict({"sense": sense, "columns": {"a": {}}, "rows": rows})


CONFLICT = conflict_model("min")
SLOPE = from_dict(
    {
        "columns": {"a": {"cost": "-x"}, "b": {"lower": 0}, "c": {}},
        "rows": {"r": {"coefficients": {"a": 3, "b": -3}, "upper": 0}},
    }
)
SADDLE = from_dict({"columns": {"a": {}}, "quadratic": {"a": {"a": -1}}})


@pytest.mark.parametrize(
    ("problem", "claim", "expected", "words"),
    [
        (CONFLICT, Claim("infeasible"), EXACT, "the model is infeasible"),
        (CONFLICT, Claim("infeasible_or_unbounded", x=[0], ray=[1]), EXACT, ""),
        (CONFLICT, Claim("infeasible", y=[7, -7]), EXACT, "the Farkas vector proves it"),
        (CONFLICT, Claim("infeasible", y=[75, -74]), WITHIN, ""),
        (CONFLICT, Claim("infeasible", y=[74, -75]), WITHIN, ""),
        (CONFLICT, Claim("infeasible", y=[73, -74]), DUALS, ""),
        (CONFLICT, Claim("infeasible", y=[-1, 1]), DUALS, ""),
        (CONFLICT, Claim("infeasible", y=[0, 0]), DUALS, ""),
        (CONFLICT, Claim("unbounded"), STATUS, "is infeasible, not unbounded"),
        (CONFLICT, Claim(x=[2]), STATUS, "violates no bound by more than 3"),
        (CONFLICT, Claim(), STATUS, "the model is infeasible"),
        (SLOPE, Claim(x=[0, 0, 0]), STATUS, "the model is unbounded"),
        (SLOPE, Claim("unbounded", y=[1]), EXACT, ""),
        (SLOPE, Claim("unbounded", ray=[7, 7, 0]), EXACT, "the ray proves it"),
        (SLOPE, Claim("unbounded", ray=[75, 74, 0]), WITHIN, ""),
        (SLOPE, Claim("unbounded", ray=[74, 73, 0]), DUALS, ""),
        (SLOPE, Claim("unbounded", ray=[0, 0, 1]), DUALS, ""),
        (SLOPE, Claim("unbounded", x=[901, 900, 0]), WITHIN, "the start of a ray"),
        (SLOPE, Claim("unbounded", x=[1, 0, 0]), INFEASIBLE, ""),
        (FLOOR, Claim("unbounded"), STATUS, "has an optimum, 10"),
        (floor_model(-1), Claim("infeasible"), STATUS, "has an optimum, -10"),
        (SADDLE, Claim("unbounded"), OPEN, "not convex"),
        (SADDLE, Claim(x=[0], y=[]), OPEN, "not convex"),
    ],
)
def test_the_edges_of_statuses_and_their_witnesses(problem, claim, expected, words):
    verdict = ruled(problem, claim)
    assert outcome(verdict) == expected and words in verdict.reason


def test_a_maximum_is_feasible_if_it_has_a_lower_bound():
    problem = floor_model(-1)
    assert outcome(ruled(problem, Claim("infeasible"), only_between(-10, INF, problem))) == STATUS
    assert outcome(ruled(problem, Claim("infeasible"), only_between(NEG_INF, -10, problem))) == OPEN


def test_an_infimum_is_not_an_exact_optimum():
    problem = from_dict({"columns": {"a": {"lower": 1, "cost": "1/x"}}})
    result = solve(problem)
    assert outcome(ruled(problem, Claim(), result)) == WITHIN
    assert "has an infimum" in ruled(problem, Claim("unbounded"), result).reason


@pytest.mark.parametrize(("a", "expected"), [(5, WITHIN), ("5.01", WITHIN), (6, POOR), (4, INFEASIBLE)])
def test_a_nearby_proof_judges_in_its_own_model_and_is_never_exact(a, expected):
    written = from_dict(
        {"columns": {"a": {"cost": "x"}}, "rows": {"r": {"coefficients": {"a": 1}, "lower": 7}}}
    )
    result = solve(FLOOR)
    nearby = NearbyModel(Nearby(fmpq(1, 3), {}, {}, result.certificate), result)
    verdict = judge(case_of(written, Claim(x=[a])), Proof(result, nearby, True))
    assert (outcome(verdict), verdict.nearby, verdict.certificate) == (expected, nearby, nearby.certificate)
    assert verdict.reason.startswith("for a nearby model, changed by at most 0.33 ")
    assert verdict.value == Fraction(a)


def duals_of(problem, y, w=None, unit=2, reach=FULL_REACH):
    """With a tolerance of a tenth."""
    y, w = (None if v is None else Vector.of([extended(entry) for entry in v]) for v in (y, w))
    return Duals(problem, y, w, Allowance(fmpq(1, 10), extended(unit), reach))


def priced(*costs, **bounds):
    """Columns in no row, so that v is 0 at each; and a row for y to price."""
    columns = {name: {"cost": cost, **bounds} for name, cost in zip("ab", costs)}
    return from_dict({"columns": columns, "rows": {"r": {"lower": 0}}})


@pytest.mark.parametrize("unit", [2, "1/2"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_dual_may_miss_by_a_share_of_the_unit_and_of_its_target(unit, sign):
    edge = extended(unit) / 9  # which is a tenth of unit + edge
    for target, fits in (edge, True), (edge + fmpq(1, 1000), False):
        slopes = [(sign * target, sign * target), (NEG_INF, INF)]
        assert duals_of(priced("0"), [0], unit=unit).fit(slopes) == fits


def test_the_worst_dual_is_named_with_its_distance():
    assert duals_of(priced("9*x", "x"), [0]).infeasibility().endswith("cost of column 'a' is infeasible by 9")
    assert duals_of(priced("0"), [-9]).infeasibility().startswith("the dual value of row 'r'")
    square = priced("x").changed(quadratic=BOWL.quadratic)
    assert duals_of(square, [0]).infeasibility() is not None


@pytest.mark.parametrize("cost", ["x*log(x)", "-x*log(-x)"])
def test_a_gap_where_the_slope_is_infinite(cost):
    gap, _ = duals_of(priced(cost), [0]).gaps(Vector.of([fmpq(0)]))
    assert fmpq(36, 100) < gap < fmpq(37, 100)  # 1/e


@pytest.mark.parametrize(
    ("problem", "w", "reduced_costs", "found"),
    [
        (priced("0", "0"), None, ["1/9", "1/7"], (0, "1/9", True)),
        (priced("0", "0"), None, ["1/9", "1/3"], (1, "1/3", False)),
        (priced("0", "0"), None, ["1/9", "-1/3"], (1, "1/3", False)),
        (priced("8*x"), None, [9], (0, 1, True)),
        (priced("8*x"), None, [7], (0, 1, True)),
        (priced("8*x"), None, ["9.1"], (0, "1.1", False)),
        (priced("x**2"), None, [99], None),
        (priced("x**2"), [-9], [-18], None),
        (priced("x**2"), [-9], [-20], (0, 2, True)),
        (priced("x**2"), [-9], ["-22.2"], (0, "4.2", True)),  # the slope at -10, and a tenth of 2 + 20
        (priced("x**2"), [-9], ["-22.3"], (0, "2.3", False)),
        (priced("abs(x - 10)"), [9], [1], (0, 2, True)),
        (priced("abs(x - 10)"), ["8.9"], [1], (0, 2, False)),
        (priced("x**2", lower=1, upper=2), [9], [4], None),
        (priced("x**2", lower=1, upper=2), [9], [5], (0, 1, False)),
        (priced("x**2", lower=1, upper=2), [-9], [2], None),
        (priced("x**2", lower=1, upper=2), [-9], [1], (0, 1, False)),
        (priced("x*log(x)"), [0], [-99], (0, 99, True)),
        (priced("x*log(x)"), [-9], [-99], (0, 99, False)),
        (priced("-x*log(-x)"), [0], [99], (0, 99, True)),
        (priced("-x*log(-x)"), [9], [99], (0, 99, False)),
    ],
)
def test_reduced_costs(problem, w, reduced_costs, found):
    error = duals_of(problem, [0], w).reduced_cost_error(Vector.of([extended(r) for r in reduced_costs]))
    assert error == (found and (found[0], extended(found[1]), found[2]))


def test_a_claim_cannot_widen_the_range_of_its_own_slopes():
    for reach, is_tolerable in (FULL_REACH, True), (NO_REACH, False):
        duals = duals_of(priced("x**2"), [0], [9], reach=reach)
        assert duals.reduced_cost_error(Vector.of([fmpq(21)]))[2] is is_tolerable


@pytest.mark.parametrize("feastol", [0, "1/100"])
@pytest.mark.parametrize(
    ("problem", "right", "wrong"),
    [
        (priced("abs(x)"), [-1, 0, 1], [-2, 2]),
        (priced("x**2 + 3*x", lower=0), [3], [2, 4]),
        (priced("x**2 - 3*x", upper=0), [-3], [-4, -2]),
        (priced("exp(3*x)", lower=0), [3], [2, 4]),
        (priced("exp(3*x)", lower=0, upper=0), [3], [0, 4]),
        (priced("exp(x) + exp(2*x) + x**2 + 4*x", lower=0, upper=0), [7], [0, 3, 8]),
        (priced("exp(x) + (x + 1)**2", lower=0, upper=0), [3], [1, 4]),
        (priced("exp(x) + exp(-x) + abs(x)"), [-1, 1], [-2, 2]),
    ],
)
def test_a_reduced_cost_is_any_slope_of_the_cost_without_its_bounds(problem, right, wrong, feastol):
    def error(reduced_cost):
        zero = Vector.of([fmpq(0)])
        duals = Duals(problem, zero, zero, Allowance(extended(feastol), fmpq(1), FULL_REACH))
        return duals.reduced_cost_error(Vector.of([fmpq(reduced_cost)]))

    assert all(error(reduced_cost) is None for reduced_cost in right)
    assert not any(error(reduced_cost)[2] for reduced_cost in wrong)


def test_the_reduced_cost_of_a_conjugate_is_its_own_slope():
    problem = priced("exp(x)", upper=0)  # its conjugate is v log v - v up to 1, and then flat
    problem = problem.changed(costs=[problem.costs[0].conjugate(), problem.costs[1]])
    assert duals_of(problem, [0], [9]).reduced_cost_error(Vector.of([fmpq(0)])) is None


def test_a_dual_within_its_allowance_leaves_no_gap_though_the_values_are_irrational():
    assert duals_of(priced("exp(x) - 2.7*x"), [0]).gaps(Vector.of([fmpq(1)])) == [0, 0]


# Any y with y_r - y_s = 2 is optimal.
TWINS = from_dict(
    {
        "columns": {"a": {"cost": "2*x"}},
        "rows": {"r": {"coefficients": {"a": 1}, "lower": 5}, "s": {"coefficients": {"a": -1}, "lower": -5}},
    }
)


@pytest.mark.parametrize(
    ("problem", "claim", "options", "expected"),
    [
        (TWINS, Claim(y=[902, 900]), {}, EXACT),
        (TWINS, Claim(y=[903, 900]), {}, DUALS),
        (TWINS, Claim(y=[903, 900]), {"independent": False}, OPEN),
        (TWINS, Claim(y=[993, 900]), {"independent": False}, DUALS),
        (TWO_ROWS, Claim(y=["2.03", 0]), {"lax": True}, WITHIN),
        (TWO_ROWS, Claim(y=["2.031", 0]), {"lax": True}, DUALS),
        (BOWL, Claim(x=["5.02"], y=[5]), {}, WITHIN),
        (SADDLE.changed(costs=priced("9*x").costs[:1]), Claim(y=[], reduced_costs=[0], x=[0]), {}, OPEN),
        (priced("-log(x)", upper=1), Claim(x=[0]), {}, OPEN),
    ],
)
def test_large_duals_lax_rules_and_points_without_a_value(problem, claim, options, expected):
    assert outcome(ruled(problem, claim, **options)) == expected


@pytest.mark.parametrize("sign", [1, -1])
def test_the_proved_duals_are_as_good_as_their_bound(sign):
    problem, y = floor_model(sign), Named({"r": fmpz(sign)}, fmpz(2))
    outcomes = []
    for most in fmpq(10), fmpq(101, 10), fmpq(10101, 1000):
        proof = Bounds(None, y, *sorted([sign * fmpq(10), sign * most]))
        outcomes.append(
            outcome(ruled(problem, Claim(y=[Fraction(sign, 2)]), Result(problem, "undecided", proof)))
        )
    assert outcomes == [EXACT, WITHIN, OPEN]


def test_a_gap_in_the_duals_is_held_against_the_least_size_of_the_optimum():
    result = Result(TWO_ROWS, "undecided", Bounds(named(a=5), None, fmpq(9), fmpq(10)))
    assert outcome(ruled(TWO_ROWS, Claim(y=["1.961", "0.039"]), result)) == OPEN
    assert ruled(TWO_ROWS, Claim(x=[5]), result).relative_gap == Fraction(1, 9)


def test_a_proof_without_both_bounds_sets_no_reach():
    result = only_between(NEG_INF, 0, BALANCE, named(a=9, b=9))
    assert outcome(ruled(BALANCE, Claim(x=[909, 900]), result)) == OPEN


@pytest.mark.parametrize("sign", [1, -1])
def test_a_constant_widens_only_the_allowance_of_the_stated_objective(sign):
    problem, most = floor_model(1, sign * 1000), 10 + sign * 1000
    result = only_between(NEG_INF, most, problem)
    claims = [Claim(objective=most + 9), Claim(objective=most + 11), Claim(x=[6])]
    assert [outcome(ruled(problem, claim, result)) for claim in claims] == [OPEN, POOR, POOR]
    assert outcome(ruled(problem, claims[0], only_between(most - 1, most, problem), eps="1/108")) != POOR


def test_the_last_digits_of_a_claim_cannot_refute_it_unless_the_optimum_is_known():
    problem = BALANCE.changed(costs=[*priced("x", "-x", lower=0).costs[:2], priced("0").costs[1]])
    claim = Claim(x=[901, 900])
    assert [outcome(ruled(problem, claim, independent=known)) for known in (True, False)] == [POOR, OPEN]


def test_misses_are_ranked_relative_to_the_size_of_their_bounds():
    columns = {"a": {"lower": 0}, "b": {"upper": -999}}
    point = measure(from_dict({"columns": columns}), Vector.of([fmpq(-1), fmpq(-990)]))
    assert (point.largest_miss, point.worst_beyond(fmpq(0), INF).variable) == (9, 0)
    assert [point.relative(miss, INF) for miss in point.misses] == [1, fmpq(9, 1000)]
    assert measure(priced("-log(x)", "x", lower=0), Vector.of([fmpq(0), fmpq(-1)])).value is None


def test_what_a_verdict_carries():
    result = solve(FLOOR)
    verdict = ruled(FLOOR, Claim(y=["1/2"], reduced_costs=[0]), result)
    assert (verdict.certificate, verdict.violations, verdict.value) == (result.certificate, [], None)
    assert "not judged" not in verdict.reason + ruled(FLOOR, Claim(x=[9], reduced_costs=[0])).reason
    basis = ruled(FLOOR, Claim(x=["5.01"], reduced_costs=[0], column_basis={"a": "basic"})).reason
    assert basis.endswith("optimum; reduced costs without y are not judged; the basis only served as a start")
    assert ruled(FLOOR, Claim(x=[5]), Result(FLOOR, "undecided", None)).gap is None
    assert ruled(FLOOR, Claim(objective="10.01")).reason.endswith("of the optimum")
    assert ruled(FLOOR, Claim(x=["17/3"])).reason.endswith("by 1.33")
    assert ruled(CONFLICT, Claim(x=[2])).reason.startswith("the model is infeasible, although")


def test_duals_are_ranked_by_what_is_beyond_their_allowance():
    duals = duals_of(priced("0", "0"), [0])
    assert not duals.fit([(fmpq(1), fmpq(1)), (fmpq(0), fmpq(0)), (NEG_INF, INF)])
    rows = {"r": {"lower": 0}, "s": {"lower": 0}}
    assert "row 'r'" in duals_of(from_dict({"rows": rows}), [-9, -9]).infeasibility()
    assert not duals_of(from_dict({"rows": rows}), ["-0.23", 0]).fit([(NEG_INF, fmpq(0))] * 2)


def test_the_first_tolerable_reduced_cost_is_the_one_reported():
    errors = Vector.of([fmpq(1, 9), fmpq(1, 2)])
    problem = priced("0", "8*x")
    assert duals_of(problem, [0]).reduced_cost_error(errors.minus(Vector.of([fmpq(0), fmpq(-8)])))[0] == 0


@pytest.mark.parametrize(
    ("problem", "a", "stand_in", "value", "expected"),
    [
        (priced("x**2", lower=1), "1/2", 7, 0, INFEASIBLE),
        (priced("-log(x)", upper=1), 0, 0, 0, WITHIN),
    ],
)
def test_a_stand_in_serves_only_where_the_point_has_no_value(problem, a, stand_in, value, expected):
    proof = Proof(only_between(0, 0, problem), stand_in=fmpq(stand_in))
    verdict = judge(case_of(problem, Claim(x=[a])), proof)
    assert (outcome(verdict), verdict.value) == (expected, value)


def test_a_curved_value_is_that_of_the_model_as_written():
    result = solve(FLOOR)
    nearby = NearbyModel(Nearby(fmpq(1), {}, {}, result.certificate), result)
    assert judge(case_of(priced("x**2"), Claim(x=[5])), Proof(result, nearby)).value == 25


def test_a_proved_point_is_measured_anew_unless_its_value_is_the_bound():
    verdict = ruled(FLOOR, Claim(x=[6]), only_between(10, INF, x=named(a=6)), eps=0)
    assert (outcome(verdict), verdict.gap) == (OPEN, INF)
    smooth = priced("exp(x)", lower=0)
    assert ruled(smooth, Claim(x=[0]), only_between(1, 3, smooth, named())).reason.startswith(
        "the optimum is only"
    )
    assert ruled(smooth, Claim(x=[1]), only_between(1, 3, smooth, named(a=1))).gap < 2


def test_edges_without_a_size():
    assert ruled(CONFLICT, Claim(x=[2])).relative_gap == INF
    assert ruled(FLOOR, Claim(x=[5]), only_between(-99, 99)).relative_gap == 109  # by its last digits
    assert ruled(FLOOR, Claim(x=[5]), only_between(-99, 99), independent=False).relative_gap == INF
    assert outcome(ruled(FLOOR, Claim(objective=9), only_between(10, INF), eps=0)) == POOR
    assert outcome(ruled(FLOOR, Claim(objective=10), only_between(9, 11), eps=0)) == OPEN


def test_violations_are_blamed_only_for_a_point_that_gains_by_them():
    assert "buy" not in ruled(FLOOR, Claim(x=["4.99"], objective=1)).reason
    assert "buy" not in ruled(FLOOR, Claim(x=[5]), only_between(20, 20)).reason
    assert "buy" not in ruled(FLOOR, Claim(x=["4.99"]), only_between(5, 5)).reason
    assert "although" not in ruled(FLOOR, Claim(x=[5]), Result(FLOOR, "infeasible", None)).reason


def test_a_witness_gets_no_allowance_for_terms_that_it_does_not_have():
    loose = from_dict({"columns": {"a": {"cost": "-x"}, "b": {"lower": 0}}})
    rays = [[100, -1], [99, -1]]
    assert [outcome(ruled(loose, Claim("unbounded", ray=ray))) for ray in rays] == [WITHIN, DUALS]
    rows = from_dict({"columns": {"a": {}}, "rows": {"r": {"lower": 1}, "s": {}}})
    assert [outcome(ruled(rows, Claim("infeasible", y=y))) for y in rays] == [WITHIN, DUALS]


def test_duals_are_judged_at_the_claimed_point_where_there_is_one():
    assert outcome(ruled(BOWL, Claim(x=[5], y=[6]), only_between("12.5", "12.5", BOWL))) == DUALS
    assert outcome(ruled(TWO_ROWS, Claim(y=[2, 0]), only_between(10, 10, TWO_ROWS))) == OPEN
    assert outcome(ruled(CURVED, Claim(x=["2.5"], y=[0], reduced_costs=[5]), eps=1)) == WITHIN


def test_duals_of_a_qp_get_the_milder_finding_of_the_two_points():
    def verdict(a, y):
        proof = Bounds(named(a=5), None, fmpq(25, 2), fmpq(25, 2))
        return ruled(BOWL, Claim(x=[a], y=[y]), Result(BOWL, "undecided", proof), eps=1)

    assert outcome(verdict(6, 6)) == outcome(verdict(6, 5)) == WITHIN
    assert verdict(6, 9).reason.endswith("infeasible by 3")  # at the user's point; it is 4 at the proved one


def test_duals_of_a_qp_that_one_point_leaves_open():
    rows = {"r": {"coefficients": {"a": 1}, "lower": 5}, "s": {"coefficients": {"a": 1}, "lower": 0}}
    problem = from_dict({"columns": {"a": {"lower": 0}}, "rows": rows, "quadratic": {"a": {"a": 1}}})
    result = Result(problem, "undecided", Bounds(named(a=5), None, fmpq(10), fmpq(25, 2)))

    def on_duals(y):
        """Its point has the value 15.68, which is tolerable."""
        return outcome(ruled(problem, Claim(x=["5.6"], y=y), result, eps="3/5", feastol=0))

    # At a = 5.6 the gap of y = (r, s) is 5 (5.6 - r), and at a = 5 it is 5 (5 - r). Up to 6 is accepted,
    # and more than 7.5 + 2.5 refuted. At a = 5, y is feasible only if r + s ≤ 5.
    assert on_duals([4, 1]) == WITHIN
    assert on_duals([4, "1.5"]) == OPEN


def test_exact_duals_of_a_qp_need_not_be_the_proved_ones():
    problem = TWINS.changed(quadratic=BOWL.quadratic)  # so y_r - y_s = 2 + 5
    assert outcome(ruled(problem, Claim(y=[907, 900]))) == EXACT


def test_a_small_miss_is_in_doubt_while_the_size_of_the_optimum_is():
    assert outcome(ruled(BALANCE, Claim(x=["900.011", 900]), independent=False)) == OPEN


def test_the_last_digits_of_a_right_point_may_excuse_its_stated_objective():
    problem = BALANCE.changed(costs=[*priced("x", "-x", lower=0).costs[:2], priced("0").costs[1]])
    # The optimum is 0 all along a = b. If it is as far out as the claim, the size is 1800/10.
    claims = [Claim(x=[900, 900], objective=stated) for stated in ("1.8", "1.81")]
    assert [outcome(ruled(problem, claim, independent=False)) for claim in claims] == [OPEN, POOR]


@pytest.mark.parametrize("unit", [1, 1000])
def test_with_no_lower_bound_an_optimum_of_0_may_still_bear_out_the_claim(unit):
    problem = priced(f"{unit}*x", lower=0)

    def against(a, result):
        return outcome(ruled(problem, Claim(x=[a]), result, eps="1e-6", independent=False))

    def at_most(a):
        return only_between(NEG_INF, unit * Fraction(a), problem)

    assert (against("1e-7", solve(problem)), against("1e-7", at_most("1e-8"))) == (WITHIN, OPEN)
    assert against("1.1e-6", at_most("1e-8")) == against("2.1e-6", at_most("2e-6")) == POOR


def test_a_value_is_refuted_only_beyond_the_greatest_size():
    values = ["-9.8", "-9.79"]
    assert [outcome(ruled(FLOOR, Claim(objective=v), only_between(-20, -10))) for v in values] == [OPEN, POOR]
    problem = floor_model(1, -10)  # the optimum is 0, but its size is 10
    result = only_between(NEG_INF, 0, problem)
    assert [outcome(ruled(problem, Claim(objective=v), result)) for v in ("0.1", "0.11")] == [OPEN, POOR]


def test_under_lax_rules_the_size_is_at_least_1():
    assert ruled(FLOOR, Claim(x=[0]), only_between("-1/2", "1/2"), lax=True).relative_gap == Fraction(1, 2)


def test_a_basis_alone_is_judged_and_is_no_mere_start():
    claim = Claim(column_basis={"a": "basic"}, row_basis={"r": "lower"})
    assert certify(FLOOR, claim).reason == "the point's value is exactly the optimum"


def test_a_claim_without_a_point_has_no_violations_in_a_nearby_model():
    result = solve(FLOOR)
    nearby = NearbyModel(Nearby(fmpq(1), {}, {}, result.certificate), result)
    assert judge(case_of(FLOOR, Claim()), Proof(result, nearby)).violations == []


def test_the_allowance_of_a_ray_does_not_depend_on_its_length():
    loose = from_dict({"columns": {"a": {"cost": "-x"}, "b": {"lower": 0}}})
    scale = Fraction(3**999, 7**500)
    rays = [[100 * scale, -scale], [99 * scale, -scale]]
    assert [outcome(ruled(loose, Claim("unbounded", ray=ray))) for ray in rays] == [WITHIN, DUALS]


def trough(scale=1, squares_in_costs=False):
    """scale·(a - b)²/2 - a falls without end along a = b alone. Column c is in no entry of Q."""
    square = f"{scale}*x**2/2" if squares_in_costs else "0"
    quadratic = {"a": {"a": scale, "b": -scale}, "b": {"b": 0 if squares_in_costs else scale}}
    return from_dict(
        {"columns": {"a": {"cost": "-x"}, "b": {"cost": square}, "c": {}}, "quadratic": quadratic}
    )


@pytest.mark.parametrize("problem", [trough(), trough(Fraction(1, 10**9)), trough(10**9), trough(1, True)])
@pytest.mark.parametrize(
    ("ray", "expected"),
    [([7, 7, 0], EXACT), ([100, 99, 0], WITHIN), ([99, 98, 0], DUALS), ([1, 0, 0], DUALS)],
)
def test_the_quadratic_term_must_be_flat_along_a_ray(problem, ray, expected):
    assert outcome(ruled(problem, Claim("unbounded", ray=ray))) == expected


@pytest.mark.parametrize(("ray", "expected"), [([1, 100], WITHIN), ([1, 99], DUALS), ([-1, 99], DUALS)])
def test_a_ray_may_not_climb_either_side_of_a_square(ray, expected):
    problem = from_dict({"columns": {"a": {}, "b": {"cost": "-x"}}, "quadratic": {"a": {"a": 1}}})
    assert outcome(ruled(problem, Claim("unbounded", ray=ray))) == expected


def clash(column):
    """No a is at least 1 and at most 0."""
    rows = {"r": {"coefficients": {"a": 1}, "lower": 1}, "s": {"coefficients": {"a": 1}, "upper": 0}}
    return from_dict({"columns": {"a": column}, "rows": rows})


@pytest.mark.parametrize(("y", "expected"), [([100, -99], WITHIN), ([99, -100], WITHIN), ([99, -98], DUALS)])
def test_a_far_bound_does_not_magnify_the_rounding_in_a_farkas_vector(y, expected):
    problem = clash({"lower": -(10**9), "upper": 10**9})
    assert outcome(ruled(problem, Claim("infeasible", y=y))) == expected


@pytest.mark.parametrize("side", [1, -1])
def test_a_rounded_witness_may_rest_on_an_open_end(side):
    columns = {"a": {"cost": f"-log({side}*x)"}, "b": {}, "c": {"lower": 0, "upper": 0}}
    tie = {"coefficients": {"a": side, "b": -3}, "lower": 0, "upper": 0}
    endless = from_dict({"columns": columns, "rows": {"tie": tie}})
    assert certify(endless, Claim("unbounded", ray=[side, 1 / 3, 0])).verdict == WITHIN
    assert certify(endless, Claim("unbounded", ray=[0, 0, 0])).fault == DUALS
    rows = {"tie": tie, "cap": {"coefficients": {"b": 1}, "upper": 0}}
    closed = from_dict({"columns": columns, "rows": rows})
    assert certify(closed, Claim("infeasible", y=[-1 / 3, -1])).verdict == WITHIN
    assert certify(closed, Claim("infeasible", y=[0, 0])).fault == DUALS


def test_a_farkas_vector_beside_contradictory_bounds_is_said_to_be_unjudged():
    problem = clash({"lower": 1, "upper": 0})
    verdict = certify(problem, Claim("infeasible", y=[-5, 0]))
    assert verdict.verdict == EXACT and "the Farkas vector is not judged" in verdict.reason
    assert certify(problem, Claim("infeasible")).reason == "the model is infeasible"
    assert certify(trough(), Claim("unbounded", y=[])).reason == "the model is unbounded"


@pytest.mark.parametrize(("b", "expected"), [(1001, WITHIN), (1003, DUALS)])
def test_the_largest_entry_in_a_row_of_q_is_its_measure_whatever_its_sign(b, expected):
    """(a - 10b)²/2 is flat along (10, 1), and each unit more of b bends a's row by 10 and b's by 100."""
    quadratic = {"a": {"a": 1, "b": -10}, "b": {"b": 100}}
    problem = from_dict({"columns": {"a": {"cost": "-x"}, "b": {}}, "quadratic": quadratic})
    assert outcome(ruled(problem, Claim("unbounded", ray=[10000, b]), feastol="1/10000")) == expected


@pytest.mark.parametrize(
    ("upper", "side", "expected"),
    [(-2, "-0.01", WITHIN), (-2, "-0.02", DUALS), (5, "0.005", WITHIN), (5, 0, DUALS), (0, "0.005", WITHIN)],
)
def test_a_small_entry_counts_exactly_as_far_as_it_helps(upper, side, expected):
    """b is left with an entry of 1, which gains 2 or nothing; row r gains 100 times its side."""
    rows = {
        "r": {"coefficients": {"a": 1, "b": 1}, "lower": side},
        "s": {"coefficients": {"a": Fraction(100, 99), "b": 1}, "upper": 0},
        "free": {},
        "void": {"lower": 1},
    }
    problem = from_dict({"columns": {"a": {}, "b": {"upper": upper}}, "rows": rows})
    assert outcome(ruled(problem, Claim("infeasible", y=[100, -99, 1, 0]))) == expected


def test_small_entries_that_help_add_up():
    columns = {"a": {"upper": -2}, "b": {"upper": 0}}
    both = {"coefficients": {"a": 1, "b": 1}}
    rows = {"r": both | {"lower": 0}, "s": both | {"upper": 0}, "free": {}}
    problem = from_dict({"columns": columns, "rows": rows})
    assert outcome(ruled(problem, Claim("infeasible", y=[100, -99, 1]))) == WITHIN


def test_an_open_end_excuses_no_rise_along_a_ray():
    problem = from_dict({"columns": {"a": {"cost": "-log(x)"}, "b": {"cost": "x"}}})
    assert certify(problem, Claim("unbounded", ray=[1, "1/2"])).fault == DUALS
