"""Claims of a status, with their Farkas vectors and rays, at the edge of each rule."""

from fractions import Fraction

import pytest

from exactmtp import Claim, certify, check, from_dict
from exactmtp.base.numbers import INF, NEG_INF
from tests.support.judging import (
    DUALS,
    EXACT,
    FLOOR,
    INFEASIBLE,
    OPEN,
    STATUS,
    WITHIN,
    floor_model,
    judged,
    only_between,
    outcome,
)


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
        (CONFLICT, Claim(x=[2]), STATUS, "no constraint or bound by more than 3"),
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
    verdict = judged(problem, claim)
    assert outcome(verdict) == expected and words in verdict.reason


def test_a_maximum_is_feasible_if_it_has_a_lower_bound():
    problem = floor_model(-1)
    assert outcome(judged(problem, Claim("infeasible"), only_between(-10, INF, problem))) == STATUS
    assert outcome(judged(problem, Claim("infeasible"), only_between(NEG_INF, -10, problem))) == OPEN


@pytest.mark.parametrize(
    ("status", "lower", "upper", "expected", "words"),
    [
        ("infeasible", NEG_INF, 10, STATUS, "the model has a feasible point"),
        ("infeasible", 10, INF, OPEN, "time ran out"),
        ("unbounded", NEG_INF, 10, OPEN, "time ran out"),
        ("unbounded", 9, INF, STATUS, "no point is better than 9"),
        ("infeasible_or_unbounded", 9, 10, STATUS, "a feasible point and a bound"),
        ("infeasible_or_unbounded", 9, INF, OPEN, "time ran out"),
        ("infeasible_or_unbounded", NEG_INF, 10, OPEN, "time ran out"),
        ("unknown", 10, 10, OPEN, "no claim"),
    ],
)
def test_what_bounds_say_about_a_status(status, lower, upper, expected, words):
    verdict = judged(FLOOR, Claim(status), only_between(lower, upper))
    assert outcome(verdict) == expected and verdict.reason.endswith(words)


def test_a_feasible_point_is_the_witness_against_infeasibility_only():
    verdict = judged(FLOOR, Claim("infeasible"))
    assert verdict.better == {"a": 5} and check(FLOOR, verdict.certificate)
    assert judged(FLOOR, Claim("unbounded")).better is None
    assert judged(SLOPE, Claim("infeasible_or_unbounded")).better is None


def test_a_plain_miss_matters_more_than_a_status_that_rounding_may_have_caused():
    assert outcome(judged(CONFLICT, Claim(x=[9]))) == STATUS
    assert outcome(judged(CONFLICT, Claim(x=[9]), data_tol=1)) == INFEASIBLE


def test_a_witness_gets_no_allowance_for_terms_that_it_does_not_have():
    loose = from_dict({"columns": {"a": {"cost": "-x"}, "b": {"lower": 0}}})
    rays = [[100, -1], [99, -1]]
    assert [outcome(judged(loose, Claim("unbounded", ray=ray))) for ray in rays] == [WITHIN, DUALS]
    rows = from_dict({"columns": {"a": {}}, "rows": {"r": {"lower": 1}, "s": {}}})
    assert [outcome(judged(rows, Claim("infeasible", y=y))) for y in rays] == [WITHIN, DUALS]


def test_the_allowance_of_a_ray_does_not_depend_on_its_length():
    loose = from_dict({"columns": {"a": {"cost": "-x"}, "b": {"lower": 0}}})
    scale = Fraction(3**999, 7**500)
    rays = [[100 * scale, -scale], [99 * scale, -scale]]
    assert [outcome(judged(loose, Claim("unbounded", ray=ray))) for ray in rays] == [WITHIN, DUALS]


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
    assert outcome(judged(problem, Claim("unbounded", ray=ray))) == expected


@pytest.mark.parametrize(("ray", "expected"), [([1, 100], WITHIN), ([1, 99], DUALS), ([-1, 99], DUALS)])
def test_a_ray_may_not_climb_either_side_of_a_square(ray, expected):
    problem = from_dict({"columns": {"a": {}, "b": {"cost": "-x"}}, "quadratic": {"a": {"a": 1}}})
    assert outcome(judged(problem, Claim("unbounded", ray=ray))) == expected


def clash(column):
    """No a is at least 1 and at most 0."""
    rows = {"r": {"coefficients": {"a": 1}, "lower": 1}, "s": {"coefficients": {"a": 1}, "upper": 0}}
    return from_dict({"columns": {"a": column}, "rows": rows})


@pytest.mark.parametrize(("y", "expected"), [([100, -99], WITHIN), ([99, -100], WITHIN), ([99, -98], DUALS)])
def test_a_far_bound_does_not_magnify_the_rounding_in_a_farkas_vector(y, expected):
    problem = clash({"lower": -(10**9), "upper": 10**9})
    assert outcome(judged(problem, Claim("infeasible", y=y))) == expected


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
    assert verdict.verdict == EXACT and "not judged: the Farkas vector" in verdict.reason
    assert certify(problem, Claim("infeasible")).reason == "the model is infeasible"
    assert certify(trough(), Claim("unbounded")).reason == "the model is unbounded"
    assert certify(problem, Claim("infeasible_or_unbounded", ray=[1])).reason.endswith("not judged: the ray")


@pytest.mark.parametrize(("b", "expected"), [(1001, WITHIN), (1003, DUALS)])
def test_the_largest_entry_in_a_row_of_q_is_its_measure_whatever_its_sign(b, expected):
    """(a - 10b)²/2 is flat along (10, 1), and each unit more of b bends a's row by 10 and b's by 100."""
    quadratic = {"a": {"a": 1, "b": -10}, "b": {"b": 100}}
    problem = from_dict({"columns": {"a": {"cost": "-x"}, "b": {}}, "quadratic": quadratic})
    assert outcome(judged(problem, Claim("unbounded", ray=[10000, b]), feastol="1/10000")) == expected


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
    assert outcome(judged(problem, Claim("infeasible", y=[100, -99, 1, 0]))) == expected


def test_small_entries_that_help_add_up():
    columns = {"a": {"upper": -2}, "b": {"upper": 0}}
    both = {"coefficients": {"a": 1, "b": 1}}
    rows = {"r": both | {"lower": 0}, "s": both | {"upper": 0}, "free": {}}
    problem = from_dict({"columns": columns, "rows": rows})
    assert outcome(judged(problem, Claim("infeasible", y=[100, -99, 1]))) == WITHIN


def test_an_open_end_excuses_no_rise_along_a_ray():
    problem = from_dict({"columns": {"a": {"cost": "-log(x)"}, "b": {"cost": "x"}}})
    assert certify(problem, Claim("unbounded", ray=[1, "1/2"])).fault == DUALS
