"""Each condition on a nearby certificate, with a false one that only it rejects."""

from dataclasses import replace
from fractions import Fraction

import pytest
from flint import fmpq

import exactmtp
from exactmtp import check, from_dict
from exactmtp.base.numbers import INF, NEG_INF
from exactmtp.model.certificate import Bounds, Change, Nearby, WithNearby

NOTHING = Bounds(None, None, NEG_INF, INF)  # true of every model
STEP = fmpq(1, 1000)
MODEL = {
    "columns": {"a": {"lower": 0, "upper": 40, "cost": "5*x"}, "b": {"cost": "2*abs(x - 7)"}, "c": {}},
    "rows": {
        "r": {"coefficients": {"a": 8, "b": 1}, "lower": 20},
        "tiny": {"coefficients": {"c": "1/100"}, "upper": 0},
    },
    "quadratic": {"a": {"a": 3}, "b": {"b": 1}},
}


@pytest.mark.parametrize(
    ("rows", "columns", "scale"),
    [
        ({"r": Change(lower=STEP)}, {}, 20),
        ({"r": Change(lower=-STEP)}, {}, 20),
        ({"tiny": Change(upper=STEP)}, {}, Fraction(1, 100)),
        ({"r": Change(cost=STEP)}, {}, Fraction(5, 8)),
        ({}, {"a": Change(upper=STEP)}, 40),
        ({}, {"a": Change(lower=STEP, upper=STEP)}, Fraction(1, 8)),
        ({}, {"a": Change(lower=STEP / 2, shift=STEP / 2)}, Fraction(1, 8)),
        ({}, {"b": Change(shift=STEP)}, 1),
        ({}, {"c": Change(cost=-STEP)}, 5),
        ({}, {"a": Change(diagonal=STEP)}, 3),
    ],
)
def test_a_change_cannot_be_understated(rows, columns, scale):
    problem, size = from_dict(MODEL), Fraction(1, 1000) / scale
    honest = Nearby(fmpq(size.numerator, size.denominator), rows, columns, NOTHING)
    assert check(problem, honest).change == size
    assert check(problem, replace(honest, change=fmpq(1))).change == size
    assert "more than" in check(problem, replace(honest, change=honest.change * fmpq(999, 1000))).reason


@pytest.mark.parametrize(
    ("rows", "columns", "reason"),
    [
        ({"a": Change()}, {}, "no row 'a'"),
        ({}, {"r": Change()}, "no column 'r'"),
        ({"r": Change(diagonal=STEP)}, {}, "only a column"),
        ({}, {"b": Change(lower=STEP)}, "not linear"),
        ({}, {"a": Change(lower=fmpq(41))}, "contradict"),
    ],
)
def test_changes_that_make_no_model(rows, columns, reason):
    assert reason in check(from_dict(MODEL), Nearby(fmpq(10**9), rows, columns, NOTHING)).reason


@pytest.mark.parametrize(("sense", "sign"), [("min", 1), ("max", -1)])
def test_the_inner_certificate_is_about_the_changed_model(sense, sign, tmp_path):
    def model(lower, slope, curvature):
        column = {"lower": lower, "cost": f"{sign * slope}*x + 9"}
        return from_dict(
            {"sense": sense, "columns": {"a": column}, "quadratic": {"a": {"a": sign * curvature}}}
        )

    change = Change(lower=fmpq(1), cost=fmpq(2 * sign), diagonal=fmpq(3 * sign))
    proof = Nearby(fmpq(3), {}, {"a": change}, exactmtp.solve(model(2, 3, 4)).certificate)
    exactmtp.write_certificate(proof, tmp_path / "proof.json")
    assert check(model(1, 1, 1), exactmtp.read_certificate(tmp_path / "proof.json")).change == 3
    assert not check(model(1, 1, 1), replace(proof, certificate=exactmtp.solve(model(1, 1, 1)).certificate))
    assert not check(model(1, 1, 1), proof.certificate)


def test_changes_do_not_pile_up_or_prove_a_status():
    problem = from_dict({"columns": {"a": {"cost": "x"}}})
    for inner in Nearby(fmpq(0), {}, {}, NOTHING), exactmtp.solve(problem).certificate:
        assert "must come with" in check(problem, Nearby(fmpq(0), {}, {}, inner)).reason


def test_a_huge_penalty_does_not_make_a_change_look_small():
    costs = {"a": "x", "b": "1e20*x", "c": "1e20*x"}
    problem = from_dict({"columns": {name: {"lower": 0, "cost": cost} for name, cost in costs.items()}})
    assert check(problem, Nearby(fmpq(1), {}, {"a": Change(cost=fmpq(-1))}, NOTHING)).change >= Fraction(
        1, 100
    )


FLOOR = from_dict({"columns": {"a": {"lower": 4, "cost": "x"}}})
OPTIMUM = exactmtp.solve(FLOOR).certificate
RAISED_OPTIMUM = exactmtp.solve(from_dict({"columns": {"a": {"lower": 5, "cost": "x"}}})).certificate
RAISED = Nearby(fmpq(1), {}, {"a": Change(lower=fmpq(1))}, RAISED_OPTIMUM)  # by a quarter


@pytest.mark.parametrize("proof", [RAISED, WithNearby(OPTIMUM, RAISED)])
def test_data_tol_bounds_the_true_change_whatever_is_stated(proof):
    assert check(FLOOR, proof) and check(FLOOR, proof, data_tol="1/4")
    assert "is 0.25, more than the 0.249 allowed" in check(FLOOR, proof, data_tol="0.249").reason


def test_data_tol_has_no_say_in_a_proof_about_the_model_itself():
    assert check(FLOOR, OPTIMUM, data_tol=0)
    for bad, words in ("-1e-9", "not be negative"), ("inf", "be finite"):
        with pytest.raises(exactmtp.InputError, match=f"^data_tol must {words}"):
            check(FLOOR, OPTIMUM, data_tol=bad)


@pytest.mark.parametrize(
    "false",
    [
        WithNearby(RAISED_OPTIMUM, RAISED),
        WithNearby(RAISED, RAISED),
        WithNearby(WithNearby(OPTIMUM, RAISED), RAISED),
        WithNearby(OPTIMUM, replace(RAISED, certificate=OPTIMUM)),
        WithNearby(OPTIMUM, replace(RAISED, change=fmpq(1, 5))),
    ],
)
def test_each_of_two_proofs_must_hold_for_its_own_model(false):
    true = check(FLOOR, WithNearby(OPTIMUM, RAISED))
    assert (true.valid, true.change) == (True, None)
    assert not check(FLOOR, false)
