"""The tolerance of bounds, the widened model, and the refutations that rounding could undo."""

from dataclasses import replace

import pytest
from flint import fmpq

from exactmtp import Claim, InputError, certify, solve
from exactmtp.base.numbers import ZERO, extended
from exactmtp.certification.rounding import bound_tolerance, is_fair, widening
from exactmtp.checker.nearby import changed_model
from exactmtp.model.certificate import Change, Nearby, Tree, WithNearby
from exactmtp.solvers.nearby.widening import is_widened, outward_moves, widening_for
from exactmtp.solvers.results.result import NearbyModel, Result
from tests.support.instances import named
from tests.support.judging import (
    DUALS,
    EXACT,
    FLOOR,
    INFEASIBLE,
    OPEN,
    POOR,
    STATUS,
    allowances_of,
    floor_model,
    judged,
    one_column,
    only_between,
    outcome,
    vector,
)
from tests.support.trees import integer_model

NOTHING = Result(FLOOR, "undecided", None, "time ran out")


def crossed(miss, *integers):
    """a ≥ 1 + miss and a ≤ 1, so each side must move by about half of the miss."""
    rows = {
        "low": {"coefficients": {"a": 1}, "lower": 1 + extended(miss)},
        "high": {"coefficients": {"a": 1}, "upper": 1},
    }
    return integer_model({"columns": {"a": {"cost": "x"}, "n": {}}, "rows": rows}, *integers)


def beside(written, near, change="1e-13"):
    return replace(written, nearby=NearbyModel(Nearby(extended(change), {}, {}, near.certificate), near))


@pytest.mark.parametrize(
    ("problem", "claim", "options", "tolerance"),
    [
        (crossed("1.26e-13"), Claim(x=[1, 0]), {}, "1/100"),
        (crossed("1.24e-13"), Claim(x=[1, 0]), {}, "1e-12"),
        (crossed("1e-20", "n"), Claim(x=[1, 0]), {}, "1/100"),
        (crossed("1e-3"), Claim(objective=1), {}, "1e-12"),
        (crossed("1e-3"), Claim(x=[1, 0]), {"data_tol": "1e-9"}, "1e-9"),
        (crossed(0, "n"), Claim(x=[1, 0]), {}, "1e-12"),
    ],
)
def test_how_far_the_bounds_may_move(problem, claim, options, tolerance):
    assert bound_tolerance(allowances_of(problem, claim, **options), solve(problem)) == extended(tolerance)


@pytest.mark.parametrize(
    ("miss", "a", "width"),
    [(0, "1.001", "1e-12"), ("1e-20", 1, "1e-12"), ("1e-20", "1.001", "0.002"), ("1e-20", "1.009", "1/100")],
)
def test_an_infeasible_model_is_widened_by_twice_the_claims_own_miss(miss, a, width):
    problem = crossed(miss, "n")
    assert widening(allowances_of(problem, Claim(x=[a, 0])), solve(problem)) == extended(width)
    assert widening(allowances_of(problem, Claim()), solve(problem)) == extended("1e-12")


def moves_of(column=None, row=None, whole="n", width="1/16"):
    document = {"columns": {"a": column or {}, "m": {}, "n": {}}, "rows": {"r": row or {}}}
    moves = outward_moves(integer_model(document, *whole), extended(width))
    return {j: (str(move.lower), str(move.upper)) for j, move in moves.items()}


@pytest.mark.parametrize(
    ("column", "whole", "moves"),
    [
        ({"lower": -64, "upper": 127}, "n", {0: ("-4", "4")}),
        ({"lower": "-128/3", "upper": "64/3"}, "n", {0: ("-2", "1")}),
        ({"lower": 0, "upper": 16}, "n", {0: ("0", "1")}),
        ({"lower": 16, "upper": "65/2"}, "a", {0: ("0", "2")}),
        ({"lower": 16, "cost": "x**2"}, "n", {}),
    ],
)
def test_the_moves_of_a_column(column, whole, moves):
    assert moves_of(column, whole=whole) == moves
    assert moves_of(column, whole=whole, width=0) == {}


@pytest.mark.parametrize(
    ("coefficients", "side", "move"),
    [
        ({"m": 3, "n": 5}, 64, None),
        ({"m": 3, "n": "1/2"}, 64, "4"),
        ({"m": 64, "n": 5}, "129/2", "4"),
        ({"a": 1}, 0, "1/16"),
        ({"a": 1, "n": 5000}, 64, "4"),
        ({"a": 1, "n": 5000, "m": 3000}, 5064, "4"),
        ({"a": 1, "n": 5000, "m": 3000}, 7936, "4"),
        ({"a": 1, "n": -5000, "m": -3000}, -7936, "4"),
        ({"a": 1, "n": "1/2", "m": "1/4"}, "3/4", "1/32"),
        ({"a": 1, "n": 65, "m": 1}, 130, "4"),
        ({"a": 1, "n": 65, "m": 1}, 129, "2"),
        ({"a": 1, "n": 2**60}, 2**60 + 1, "1/16"),
        ({"a": 1, "n": -(2**60)}, fmpq(-(2**61) - 1, 2), "1024"),
        ({"a": 1, "n": 2**60}, fmpq(2**61 - 1, 2), "512"),
    ],
)
def test_the_move_of_a_side(coefficients, side, move):
    moves = moves_of(row={"coefficients": coefficients, "upper": side}, whole="mn")
    assert moves == ({} if move is None else {3: ("0", move)})


def test_no_side_moves_by_more_than_the_width():
    row = {"coefficients": {"a": 1, "n": 2**60}, "upper": fmpq(2**61 + 1, 2)}
    assert moves_of(row=row, width=fmpq(1, 2**55)) == {3: ("0", "32")}


def test_only_the_widened_model_and_the_model_itself_are_fair():
    problem = crossed(0, "n")
    allowances, moves = (
        allowances_of(problem, Claim(x=[1, 0]), data_tol="1/4"),
        outward_moves(problem, fmpq(1, 4)),
    )
    assert widening_for(problem, vector(3, 0)) == 4 and is_widened(problem, problem, ZERO)

    def fair(changes, about=allowances):
        near = Result(changed_model(problem, changes), "undecided", None)
        return is_fair(about, solve(problem), NearbyModel(None, near))

    others = [{2: moves[2]}, {3: moves[3]}, moves | {3: Change(upper=fmpq(1))}]
    assert fair({}) and fair(moves) and not any(map(fair, others))
    assert fair(others[0], allowances_of(problem.relaxed(), Claim(x=[1, 0])))


@pytest.mark.parametrize(
    ("claim", "data_tol", "word"),
    [
        # The optimum's x and y reach 20 and 10.5 times the tolerance.
        (Claim(objective=6), "6/61", POOR),
        (Claim(objective=6), "0.099", OPEN),
        (Claim(objective=14), "6/61", POOR),
        (Claim(objective=14), "0.099", OPEN),
        (Claim(x=[5], objective="11.5"), "1/21", POOR),
        (Claim(x=[5], objective="11.5"), "0.048", OPEN),
        (Claim(x=[5], objective=50), 9, POOR),
        (Claim(y=[0]), "2/61", DUALS),
        (Claim(y=[0]), "0.033", OPEN),
        (Claim(x=[1]), 9, INFEASIBLE),
    ],
)
def test_a_refutation_stands_while_rounding_cannot_use_up_its_room(claim, data_tol, word):
    problem = FLOOR.changed(costs=[one_column("2*x", lower=0).costs[0], FLOOR.costs[1]])
    verdict = judged(problem, claim, abs_eps=1, data_tol=data_tol)
    assert outcome(verdict) == word
    assert verdict.reason.endswith("no nearby model is known that settles it") == (word == OPEN)


def test_the_limit_that_cut_the_search_short_is_named():
    verdict = judged(FLOOR, Claim(x=[6]), only_between(0, 10, x=named(a=5)), data_tol=9)
    assert outcome(verdict) == OPEN and verdict.reason.endswith("but time ran out")


@pytest.mark.parametrize(("data_tol", "word"), [(0, STATUS), ("0.99", STATUS), (1, OPEN)])
def test_a_ray_that_a_change_of_costs_would_end(data_tol, word):
    problem = one_column("x", upper=0)
    assert outcome(judged(problem, Claim(x=[0]), abs_eps=1, data_tol=data_tol)) == word
    assert outcome(judged(problem, Claim(), data_tol=data_tol)) == word


@pytest.mark.parametrize(("data_tol", "word"), [("1/100", STATUS), ("1/4", OPEN)])
def test_a_slow_fall_refutes_if_its_better_point_has_room(data_tol, word):
    problem = one_column("100 - log(x)", lower=1)
    assert outcome(judged(problem, Claim(x=[1]), solve(problem), abs_eps="1/2", data_tol=data_tol)) == word


WHOLE = integer_model({"columns": {"n": {"lower": "1/2", "cost": "x"}}}, "n")


def by_tree(lower, upper, best=None, problem=WHOLE):
    x = None if best is None else named(n=best)
    proof = Tree(x, extended(lower), extended(upper), ["n"], [], [], [], [None])
    return Result(problem, "infeasible" if lower == "inf" else "undecided", proof, "time ran out")


@pytest.mark.parametrize(
    ("claim", "proof", "word"),
    [
        (Claim(x=[9]), by_tree(1, 1, 1), POOR),
        (Claim(x=[2], objective=4), by_tree(1, 2, 2), POOR),
        (Claim(x=[2]), by_tree(4, 5, 5), OPEN),
        (Claim(x=[2], objective=4), by_tree("3.5", 3, 3), OPEN),
        (Claim(x=[2]), by_tree("inf", "inf"), OPEN),
    ],
)
def test_a_tree_refutes_by_its_point_but_by_its_bound_only_if_no_bound_can_move(claim, proof, word):
    assert outcome(judged(WHOLE, claim, proof, abs_eps=1)) == word
    verdict = judged(WHOLE, claim, proof, abs_eps=1, data_tol=0)
    assert verdict.fault and verdict.feasible == (proof.status != "infeasible")


def test_the_fields_of_an_integer_verdict():
    highest = WHOLE.changed(sense="max")
    assert judged(WHOLE, Claim(x=[2]), by_tree(1, 2, 2)).bound == 1
    assert judged(highest, Claim(x=[2]), by_tree(-2, -1, 2, highest)).bound == -1
    assert judged(WHOLE, Claim(objective=2), by_tree(1, 2, 2)).feasible is None
    assert judged(FLOOR, Claim(x=[5])).feasible is None
    assert judged(FLOOR, Claim(x=[5]), NOTHING).gap is None


@pytest.mark.parametrize(
    ("near", "change", "word", "blames_nearby"),
    [
        (solve(floor_model(side=16)), 1, POOR, True),
        (solve(FLOOR), 0, POOR, False),
        (only_between(0, 20), 1, OPEN, True),
    ],
)
def test_a_refutation_that_rounding_could_undo_rests_on_both_proofs(near, change, word, blames_nearby):
    proof = beside(solve(FLOOR), near, change)
    verdict = judged(FLOOR, Claim(objective=6), proof, abs_eps=1, data_tol=1)
    assert (outcome(verdict), verdict.reason.startswith("for a nearby")) == (word, blames_nearby)
    assert verdict.certificate == WithNearby(proof.certificate, proof.nearby.certificate)


def test_an_open_verdict_keeps_the_proofs_that_there_are():
    proof = beside(NOTHING, only_between(0, 20))
    assert judged(FLOOR, Claim(x=[5]), proof).certificate == proof.nearby.certificate


@pytest.mark.parametrize(("change", "is_first"), [("1e-12", False), ("1.1e-12", True)])
def test_a_change_beyond_data_tol_is_explained_first(change, is_first):
    problem = crossed("1e-3")
    near = solve(crossed(0))
    verdict = judged(problem, Claim(x=[1, 0]), beside(solve(problem), near, change))
    assert verdict and verdict.reason.startswith("the model as written is infeasible by 0.001") == is_first


def test_a_better_point_within_rounding_is_shown_only_where_no_other_is():
    other = by_tree(0, 0, 0, changed_model(WHOLE, {0: Change(lower=fmpq(-1, 2))}))
    for known in beside(by_tree(3, 3, 3), other), replace(by_tree(3, 3, 3), _near_miss_point=vector(0)):
        verdict = judged(WHOLE, Claim(x=[3]), known)
        assert (outcome(verdict), verdict.better) == (EXACT, {"n": 0})
        assert judged(WHOLE, Claim(x=[4]), known, mip_gap=1).better == {"n": 3}
        assert judged(WHOLE, Claim(x=[3], objective=1), known).better is None
    assert judged(WHOLE, Claim(x=[3]), by_tree(3, 3, 3)).better is None
    assert judged(FLOOR, Claim(x=[5]), beside(solve(FLOOR), solve(floor_model(side=16)))).better is None
    assert outcome(judged(WHOLE, Claim(x=[0]), beside(by_tree(0, "inf"), other), feastol=1)) == OPEN


@pytest.mark.parametrize(
    ("status", "written", "near", "is_shown"),
    [
        ("infeasible", NOTHING, solve(FLOOR), True),
        ("infeasible", NOTHING, only_between(0, "inf"), False),
        ("unbounded", NOTHING, solve(FLOOR), False),
        ("infeasible", solve(crossed(1)), solve(FLOOR), False),
    ],
)
def test_a_point_within_rounding_answers_an_open_claim_of_infeasibility(status, written, near, is_shown):
    verdict = judged(written.problem, Claim(status), beside(written, near))
    assert verdict.better == ({"a": 5} if is_shown else None)
    assert (
        verdict.reason.startswith("a point satisfies every constraint within rounding, by 1e-13") == is_shown
    )


def test_an_integer_point_that_is_plainly_infeasible_is_blamed_before_its_model():
    problem = crossed(1, "n")
    assert outcome(judged(problem, Claim(x=[9, 0]), solve(problem))) == INFEASIBLE


def test_a_solvers_gap_must_be_a_number():
    with pytest.raises(InputError, match="the claim's mip_gap"):
        certify(WHOLE, Claim(x=[1], mip_gap="inf"))


def test_a_nearby_model_without_changes_is_not_mentioned():
    known = only_between(0, 20)
    assert judged(FLOOR, Claim(x=[5]), beside(known, known, 0)).nearby is None
