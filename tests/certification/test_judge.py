"""How a proof about the model as written and one about a nearby model add up to one verdict.

The nearby models are made up, and not as near as they say, so that the two proofs can disagree in every way.
"""

from dataclasses import replace

import pytest
from flint import fmpq

from exactmtp import Claim, solve
from exactmtp.base.numbers import INF, NEG_INF
from exactmtp.model.certificate import Infeasible, Nearby, Nonconvex, Unbounded, WithNearby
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
    WITHIN,
    floor_model,
    judged,
    one_column,
    only_between,
    outcome,
)

RAISED, LOWERED = floor_model(side=24), floor_model(side=16)  # their optima are 12 and 8
NOTHING = Result(FLOOR, "undecided", None, "time ran out")


def nearby_model(result):
    return NearbyModel(Nearby(fmpq(1, 3 * 10**12), {}, {}, result.certificate), result)


def with_both(claim, written, near, **tolerances):
    return judged(FLOOR, claim, replace(written, nearby=nearby_model(near)), **tolerances)


def with_status(status):
    """FLOOR with a made-up proof that it has no optimum."""
    proofs = {
        "infeasible": Infeasible(named(r=1)),
        "unbounded": Unbounded(named(a=5), named(a=-1)),
        "nonconvex": Nonconvex(named(a=1)),
    }
    return Result(FLOOR, status, proofs[status])


@pytest.mark.parametrize(
    ("written", "words"),
    [
        (NOTHING, "the optimum was not computed, and may differ"),
        (only_between(0, 20), "the optimum was not computed, and may differ"),
        (solve(FLOOR), "the optimum is 10"),
        (with_status("infeasible"), "the model is infeasible"),
        (with_status("unbounded"), "the model is unbounded"),
        (with_status("nonconvex"), "the objective is not convex"),
    ],
)
def test_a_nearby_model_accepts_but_never_exactly_and_says_what_holds_as_written(written, words):
    near = solve(RAISED)
    verdict = with_both(Claim(x=[6]), written, near)
    assert (outcome(verdict), verdict.value, verdict.gap) == (WITHIN, 12, 0)
    assert (verdict.nearby.result, verdict.certificate) == (near, nearby_model(near).certificate)
    assert verdict.proved.status == written.status and verdict.proved.problem is FLOOR
    assert verdict.reason.startswith("for a nearby model, changed by at most 3.3e-13 ")
    assert verdict.reason.endswith(f"; as written, {words}")


@pytest.mark.parametrize("near", [FLOOR, RAISED])
def test_an_acceptance_as_written_needs_no_nearby_model(near):
    verdict = with_both(Claim(x=[5]), solve(FLOOR), solve(near))
    assert (outcome(verdict), verdict.nearby) == (EXACT, None)


def test_a_nearby_model_has_no_say_in_a_status():
    assert outcome(with_both(Claim("infeasible"), NOTHING, solve(FLOOR))) == OPEN
    verdict = with_both(Claim("infeasible"), NOTHING, with_status("infeasible"))
    assert (outcome(verdict), verdict.nearby) == (OPEN, None)


@pytest.mark.parametrize(
    ("written", "near", "end"),
    [
        (NOTHING, solve(LOWERED), "by 2; but that is not proved for the model itself: time ran out"),
        (with_status("nonconvex"), solve(LOWERED), "for the model itself: the objective is not convex"),
        (NOTHING, only_between(0, 20), "only proved to lie in [0, 20]: time ran out"),
    ],
)
def test_a_nearby_model_alone_refutes_nothing(written, near, end):
    verdict = with_both(Claim(x=[5]), written, near)
    assert outcome(verdict) == OPEN and verdict.reason.endswith(end)


SOME_POINT = only_between(NEG_INF, 10, x=named(a=5))
DEARER = solve(FLOOR.changed(costs=[one_column("3*x").costs[0], FLOOR.costs[1]]))


@pytest.mark.parametrize(
    ("claim", "written", "near", "fault", "rests_on_both", "blames_nearby", "better"),
    [
        (Claim(x=[7]), solve(FLOOR), solve(RAISED), POOR, False, False, 5),
        (Claim(x=[7]), replace(SOME_POINT, status="epsilon_optimal"), solve(RAISED), POOR, False, False, 5),
        (Claim(x=[7]), SOME_POINT, solve(RAISED), POOR, True, False, 5),
        (Claim(x=[6], y=[9]), SOME_POINT, solve(RAISED), DUALS, True, True, 5),
        (Claim(x=[7]), with_status("infeasible"), solve(RAISED), POOR, True, True, 6),
        (Claim(x=[7]), with_status("infeasible"), only_between(0, 20), STATUS, False, False, None),
        (Claim(x=[4]), SOME_POINT, solve(RAISED), INFEASIBLE, False, False, None),
        (Claim(objective=9), solve(FLOOR), solve(LOWERED), POOR, True, True, 4),
        (Claim(x=[5], y=[9]), solve(FLOOR), solve(FLOOR), DUALS, False, False, None),
        (Claim(x=[5], y=[9]), SOME_POINT, solve(FLOOR), DUALS, True, True, None),
        (Claim(x=[5], y=[9]), SOME_POINT, solve(LOWERED), DUALS, False, False, None),
    ],
)
def test_a_refutation_names_the_fault_to_mend(
    claim, written, near, fault, rests_on_both, blames_nearby, better
):
    verdict = with_both(claim, written, near)
    assert (outcome(verdict), verdict.better) == (fault, better and {"a": better})
    both = WithNearby(written.certificate, nearby_model(near).certificate)
    assert verdict.certificate == (both if rests_on_both else written.certificate)
    assert verdict.reason.startswith("for a nearby model") == blames_nearby


def test_the_gap_is_that_in_the_nearby_model_and_the_value_that_as_written():
    verdict = with_both(Claim(x=[6]), NOTHING, DEARER)
    assert (verdict.value, verdict.gap) == (12, 3)


def test_a_proved_point_is_measured_anew_unless_its_value_is_the_bound():
    no_upper_bound = only_between(20, INF, RAISED, named(a=6))
    assert "value 12 is better" in with_both(Claim(x=[6]), NOTHING, no_upper_bound).reason
    smooth = one_column("exp(x)", lower=0)
    assert with_both(Claim(x=[5]), NOTHING, only_between(148, 999, smooth, named(a=5))).gap < 851


STEEP = one_column("exp(x)", lower=0)


@pytest.mark.parametrize(("written", "near"), [(STEEP, FLOOR), (FLOOR, STEEP)])
def test_there_are_no_figures_for_a_point_that_is_too_large_for_either_model(written, near):
    proof = Result(written, "undecided", None, nearby=nearby_model(only_between(0, INF, near)))
    verdict = judged(written, Claim(x=[10**9]), proof)
    assert (outcome(verdict), verdict.value, verdict.gap) == (OPEN, None, None)
