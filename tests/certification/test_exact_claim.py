"""Which parts of a claim are judged, and how a verdict names the others."""

import pytest

from exactmtp import Claim, InputError, certify, from_dict
from exactmtp.certification.exact_claim import exact_claim
from exactmtp.model.problem import Helpers
from tests.support.judging import (
    DUALS,
    EXACT,
    FLOOR,
    INFEASIBLE,
    OPEN,
    POOR,
    STATUS,
    floor_model,
    one_column,
    outcome,
    vector,
)

WRONG = {"y": [9], "reduced_costs": [9]}
BASIS = {"column_basis": {"a": "basic"}, "row_basis": {"r": "lower"}}
UNVOUCHED = "the solver did not report this point as optimal"


@pytest.mark.parametrize(
    ("claim", "duals", "expected", "notes"),
    [
        (Claim(x=[5], **WRONG), False, EXACT, ["not judged: the duals, the reduced costs"]),
        (Claim(x=[5], objective=11), False, POOR, ["the point itself is right"]),
        (Claim(x=[5], reduced_costs=[9]), True, EXACT, ["not judged: the reduced costs"]),
        (Claim(x=[5], y=["1/2"], reduced_costs=[0], objective=10), True, EXACT, []),
        (Claim(x=[5], ray=[1]), True, EXACT, ["not judged: the ray"]),
        (
            Claim(x=[5], notes=("ours",), **BASIS),
            True,
            EXACT,
            ["ours", "the basis was used only as a warm start"],
        ),
        (Claim(**BASIS), True, EXACT, []),
        (Claim(y=[9], **BASIS), True, DUALS, ["the point itself is right"]),
        (Claim("unknown", x=[5], notes=("ours",)), True, EXACT, [UNVOUCHED, "ours"]),
        (Claim("unknown", x=[6]), True, POOR, [UNVOUCHED]),
        (Claim("unknown", x=[4]), True, INFEASIBLE, [UNVOUCHED]),
        (
            Claim("unknown", x=[5], objective=99, **WRONG),
            True,
            EXACT,
            [UNVOUCHED, "not judged: the stated objective, the duals, the reduced costs"],
        ),
        (Claim("unknown", objective=10), True, OPEN, ["not judged: the stated objective"]),
        (Claim("unknown", **BASIS), True, OPEN, ["the basis was used only as a warm start"]),
        (Claim("infeasible", x=[5], y=[1]), True, STATUS, ["not judged: the point"]),
        (Claim("infeasible", y=[1]), False, STATUS, ["not judged: the duals"]),
        (Claim("unbounded", x=[5], y=[1], ray=[1]), True, STATUS, ["not judged: the duals"]),
        (Claim("infeasible_or_unbounded", x=[5], y=[1], ray=[1]), True, STATUS, []),
    ],
)
def test_what_is_not_judged_is_named(claim, duals, expected, notes):
    verdict = certify(FLOOR, claim, duals=duals)
    assert (outcome(verdict), verdict.reason.split("; ")[1:]) == (expected, notes)


def test_duals_are_judged_by_default_but_never_those_of_an_integer_model():
    claim = Claim(x=[5], y=[9])
    assert exact_claim(FLOOR, claim).y == vector(9)
    assert exact_claim(FLOOR.changed(integers=frozenset({0})), claim).notes == ("not judged: the duals",)


def test_reduced_costs_need_no_y_where_there_is_no_row():
    problem = one_column("2*x", lower=1)
    assert [outcome(certify(problem, Claim(x=[1], reduced_costs=[r]))) for r in (2, 3)] == [EXACT, DUALS]


@pytest.mark.parametrize(("status", "sign"), [("optimal", -1), ("unknown", -1), ("infeasible", 1)])
def test_prices_take_the_sign_of_the_sense_and_a_farkas_vector_does_not(status, sign):
    assert exact_claim(floor_model(-1), Claim(status, y=[3])).start_y == vector(3 * sign)


def test_a_maximum_negates_its_objective_and_reduced_costs_but_no_point_or_ray():
    claim = exact_claim(floor_model(-1), Claim(x=[2], y=[3], reduced_costs=[4], objective=5))
    assert (claim.w, claim.reduced_costs, claim.objective) == (vector(2), vector(-4), -5)
    assert exact_claim(floor_model(-1), Claim("unbounded", ray=[2])).ray == vector(2)


@pytest.mark.parametrize(
    ("given", "places"),
    [
        ({}, None),
        ({"column_basis": {"a": "upper"}}, ["upper", "basic"]),
        ({"row_basis": {"r": "lower"}}, ["nonbasic", "lower"]),
    ],
)
def test_what_a_basis_leaves_out(given, places):
    assert exact_claim(FLOOR, Claim(x=[5], **given)).basis == places


def test_a_basis_alone_claims_its_basic_solution():
    claim = exact_claim(FLOOR, Claim(**BASIS))
    assert (claim.w, claim.y, claim.start_y) == (vector(5), vector("1/2"), vector("1/2"))
    assert outcome(certify(one_column("x", lower=1, upper=0), Claim(column_basis={}))) == STATUS


def test_the_helper_columns_of_a_translation_follow_from_the_users_own():
    doubling = Helpers(1, 0, lambda own: [2 * own[0]])
    problem = from_dict({"columns": {"a": {}, "helper": {}}}).changed(helpers=doubling)
    assert [exact_claim(problem, Claim(x=x)).w for x in ([3], None)] == [vector(3, 6), None]


class Series(list):
    """Values with labels, as pandas has them."""

    def __init__(self, values, index):
        super().__init__(values)
        self.index = index


@pytest.mark.parametrize(
    "x",
    [
        [0, 2],
        {"b": 2},
        {"a": 0, "b": 2},
        {"b": 2, "a": 0},
        Series([2, 0], "ba"),
        Series([0, 2], [1, 0]),
        Series([0, 2], ["b", 0]),
    ],
)
def test_values_go_by_name_or_in_order(x):
    assert exact_claim(from_dict({"columns": {"a": {}, "b": {}}}), Claim(x=x)).w == vector(0, 2)


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        (Claim("solved"), "the status must be one of optimal, .* not 'solved'"),
        (Claim(x={"z": 1, "b": 1}), "no column 'b'"),
        (Claim(y={"a": 1}), "no row 'a'"),
        (Claim(reduced_costs={"r": 1}), "no column 'r'"),
        (Claim(ray={"r": 1}), "no column 'r'"),
        (Claim(column_basis={"r": "basic"}), "no column 'r'"),
        (Claim(row_basis={"a": "basic"}), "no row 'a'"),
        (Claim(row_basis={"r": "free"}), "a place in a basis .* not 'free'"),
        (Claim(x=[1, 2]), r"\bx\b"),
        (Claim(y=[1, 2]), r"\by\b"),
        (Claim(ray=[1, 2]), r"\bray\b"),
        (Claim(reduced_costs=[1, 2]), r"\breduced_costs\b"),
        (Claim(objective="inf"), "^the objective must be finite"),
        ([5], "must be a Claim.* not a list"),
    ],
)
def test_a_claim_that_makes_no_sense(claim, words):
    with pytest.raises(InputError, match=words):
        exact_claim(FLOOR, claim)


def test_a_value_named_for_a_helper_column_is_ignored():
    doubling = Helpers(1, 0, lambda own: [2 * own[0]])
    problem = from_dict({"columns": {"a": {}, "helper": {}}}).changed(helpers=doubling)
    points = [exact_claim(problem, Claim(x=x)).w for x in ({"a": 3, "helper": 9}, {"helper": 9})]
    assert points == [vector(3, 6), vector(0, 0)]
    with pytest.raises(InputError, match="no column 'b'"):
        exact_claim(problem, Claim(x={"b": 1}))


def test_a_name_may_be_spelled_as_in_a_written_file_but_only_once():
    problem = from_dict({"columns": {"x[1, 2]": {}, "y": {}}})
    assert exact_claim(problem, Claim(x={"x(1,2)": 1, "y": 2})).w == vector(1, 2)
    with pytest.raises(InputError, match="given twice"):
        exact_claim(problem, Claim(x={"x(1,2)": 1, "x[1, 2]": 2}))
