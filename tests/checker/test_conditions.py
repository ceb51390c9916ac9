"""Each condition of the checker, with a false certificate that only it rejects and a true one beside it."""

from dataclasses import replace

import pytest
from flint import fmpq, fmpz

from exactmtp import InputError, check, from_dict
from exactmtp.base.numbers import INF, NEG_INF
from exactmtp.checker.optimum import _bits_for
from exactmtp.model.certificate import (
    Bounds,
    Convexity,
    EmptyDomain,
    Infeasible,
    Named,
    Nonconvex,
    Optimal,
    Squares,
    Unbounded,
)
from exactmtp.model.from_arrays import qp_problem
from tests.support.instances import named

NONE = named()
DOMINANT = Convexity([], {}, None)
HAIR = fmpq(1, 2**700)


def column(cost, **more):
    bounds = {side: more.pop(side) for side in ("lower", "upper") if side in more}
    return from_dict({"columns": {"a": {"cost": cost, **bounds}}, **more})


def halves(**numerators):
    return Named(named(**numerators).numerators, fmpz(2))


def bounds(x, y, lower=NEG_INF, upper=INF, **more):
    return Bounds(x, y, *(end if end in (INF, NEG_INF) else fmpq(end) for end in (lower, upper)), **more)


def assert_judged(problem, certificate, reason):
    answer = check(problem, certificate)
    assert answer.valid == bool(answer) == (reason is None), answer.reason
    assert reason is None or reason in answer.reason


DECAY = column("exp(-x)")  # its infimum 0 is not attained
BOWL = column("x**2")
NO_POINT = from_dict({"columns": {"a": {"lower": 0}}, "rows": {"r": {"coefficients": {"a": 1}, "upper": -1}}})
TILTED = column("exp(-x)", sense="min", quadratic={"a": {"a": 1}})
PEAK = column("-exp(-x)", sense="max", rows={"r": {"coefficients": {"a": 1}, "upper": 0}})


@pytest.mark.parametrize(
    ("problem", "claim", "reason"),
    [
        (BOWL, bounds(NONE, NONE, attained=True), None),
        (DECAY, bounds(NONE, NONE, attained=False, escape=named(a=1)), None),
        (DECAY, bounds(NONE, NONE, attained=True), "not regularly feasible at column 'a'"),
        (DECAY, bounds(NONE, NONE, attained=True, escape=named(a=1)), "comes with an escape"),
        (DECAY, bounds(NONE, NONE, escape=named(a=1)), "comes with an escape"),
        (BOWL, bounds(NONE, NONE, attained=False), "comes with an escape"),
        (BOWL, bounds(NONE, NONE, attained=False, escape=named(a=1)), "stopped by"),
        (column("max(-x, 0)"), bounds(NONE, NONE, attained=False, escape=named(a=1)), "does not improve"),
        (NO_POINT, bounds(None, NONE, attained=True), "needs both x and y"),
        (column("-x"), bounds(NONE, None, attained=False, escape=named(a=1)), "needs both x and y"),
        (TILTED, bounds(named(a=1), NONE, convexity=DOMINANT, attained=True), None),
        (TILTED, bounds(NONE, NONE, convexity=DOMINANT, attained=True), "not regularly feasible"),
        (PEAK, bounds(NONE, named(r=1), -1, -1, attained=True), None),
    ],
)
def test_attainment(problem, claim, reason):
    assert_judged(problem, claim, reason)


SQUARE = column("-2*x", quadratic={"a": {"a": 2}})  # least, -1, at a = 1
SADDLE = qp_problem([[1, -2], [-2, 1]], [0, 0])
MADE_UP = column("2*x**2", quadratic={"a": {"a": -1}})
BOX = column("3*x", sense="max", lower=0, upper=2)
SUM = column("exp(x) + exp(10 - x)")  # least, 2e⁵ = 296.8, at a = 5


@pytest.mark.parametrize(
    ("problem", "claim", "reason"),
    [
        (SQUARE, Optimal(named(a=1), NONE, fmpq(-1), DOMINANT), None),
        (SQUARE, bounds(named(a=5), NONE, -1, 15, tangent=named(a=1), convexity=DOMINANT), None),
        (SQUARE, bounds(named(a=1), NONE, 0, convexity=DOMINANT), "lower bound proved is -1"),
        (qp_problem([[2]], [0]), bounds(None, NONE, 0, convexity=DOMINANT), None),
        (SADDLE, Optimal(NONE, NONE, fmpq(0), DOMINANT), "dominant diagonal"),
        (SADDLE, bounds(NONE, NONE, -1, 1, convexity=DOMINANT), "dominant diagonal"),
        (SADDLE, bounds(None, NONE, -1), "no witness"),
        (SADDLE, bounds(NONE, None, upper=0), None),
        (qp_problem([[0, 1], [1, 9]], [0, 0]), bounds(NONE, NONE, convexity=DOMINANT), "dominant diagonal"),
        (
            qp_problem([[1]], [0]),
            bounds(NONE, NONE, convexity=Convexity([Squares(fmpq(0), ["x0"], [[fmpz(9)]])], {}, None)),
            None,
        ),
        (MADE_UP, Optimal(NONE, NONE, fmpq(0), DOMINANT), None),
        (column("x**2", quadratic={"a": {"a": -1}}), Nonconvex(named(a=1)), "may make up"),
        (qp_problem([[0]], [1]), Nonconvex(named(x0=1)), "is convex along"),
        (qp_problem([["1/2"]], [1]), Nonconvex(named(x0=1)), "is convex along"),
        (BOX, bounds(named(a=1), NONE, 3, 6), None),
        (
            BOX,
            bounds(named(a=1), NONE, fmpq(13, 3), 6),
            "proved is 3, which falls short of the claim by 1.33",
        ),
        (BOX, bounds(named(a=1), NONE, 3, 5), "proved is 6, which falls short of the claim by 1"),
        (SUM, bounds(named(a=5), NONE, 296, 297), None),
        (SUM, bounds(named(a=5), NONE, 297), "lower bound"),
        (SUM, bounds(None, NONE, 0), None),
        (
            from_dict({"columns": {"a": {"cost": "exp(x) + exp(-x)"}, "b": {}}}),
            bounds(NONE, NONE, 2, 2),
            None,
        ),
        (from_dict({"constant": 3}), Optimal(NONE, NONE, fmpq(3)), None),
        (BOWL, Optimal(Named({}, fmpz(0)), NONE, fmpq(0)), "denominator"),
    ],
)
def test_bounds_and_convexity(problem, claim, reason):
    assert_judged(problem, claim, reason)


def test_a_miss_is_given_to_three_digits():
    assert check(BOX, bounds(named(a=1), NONE, fmpq(13, 3))).reason.endswith("by 1.33")


def test_smooth_costs_are_enclosed_as_finely_as_the_claim_is_written():
    # e to 1,000 bits, by its series.
    term = e = fmpq(1)
    for k in range(1, 200):
        term /= k
        e += term
    below, problem = (e / HAIR).floor() * HAIR, column("exp(x)", lower=1)
    assert check(problem, bounds(named(a=1), NONE, below, 3))
    assert check(problem, bounds(named(a=1), NONE, 2, below + HAIR))
    assert not check(problem, bounds(named(a=1), NONE, 2, below))
    assert not check(problem, bounds(named(a=1), NONE, below + HAIR))
    large = column(f"{2**700}*exp(x)", lower=1)
    assert check(large, bounds(named(a=1), NONE, below / HAIR, below / HAIR + 1))


CROSSED = from_dict(
    {
        "columns": {"a": {"lower": 1, "upper": 0}, "b": {}},
        "rows": {"r": {"coefficients": {"b": 1}}, "s": {"coefficients": {"b": 1}, "lower": 1, "upper": 0}},
    }
)
TROUGH = qp_problem([[2, 0], [0, 0]], [-1, -1])


@pytest.mark.parametrize(
    ("problem", "claim", "reason"),
    [
        (CROSSED, EmptyDomain("a", False), None),
        (CROSSED, EmptyDomain("s", True), None),
        (CROSSED, EmptyDomain("b", False), "do not contradict"),
        (CROSSED, EmptyDomain("r", True), "do not contradict"),
        (TROUGH, Unbounded(NONE, named(x1=1)), None),
        (TROUGH, Unbounded(NONE, named(x0=1)), "not constant along"),
    ],
)
def test_empty_domains_and_rays(problem, claim, reason):
    assert_judged(problem, claim, reason)


WHOLE = replace(column("-x", lower=0), integers=frozenset({0}))
WHOLE_BOWL = replace(column("(x - 1/2)**2"), integers=frozenset({0}))


@pytest.mark.parametrize(
    ("problem", "claim", "reason"),
    [
        (WHOLE, Unbounded(halves(a=2), halves(a=1)), None),
        (WHOLE, Unbounded(halves(a=1), named(a=1)), "not an integer at column 'a'"),
        (WHOLE_BOWL, Optimal(halves(a=1), NONE, fmpq(0)), "not an integer"),
        (WHOLE_BOWL, bounds(halves(a=1), None, upper=0), "not an integer"),
        (WHOLE_BOWL, bounds(None, NONE, 0), None),
        (WHOLE_BOWL, bounds(NONE, NONE, 0, 1), None),
        (WHOLE_BOWL, bounds(NONE, NONE, 0, 1, attained=True), "says nothing about attainment"),
        (WHOLE_BOWL, bounds(named(ghost=1), None), "no column 'ghost'"),
        (replace(NO_POINT, integers=frozenset({0})), Infeasible(named(r=-1)), None),
    ],
)
def test_integers(problem, claim, reason):
    assert_judged(problem, claim, reason)


GHOST = named(ghost=1)


@pytest.mark.parametrize(
    ("claim", "kind"),
    [
        (bounds(None, GHOST), "row"),
        (bounds(None, NONE, tangent=GHOST), "column"),
        (bounds(None, NONE, convexity=Convexity([], {}, GHOST)), "column"),
        (bounds(None, NONE, convexity=Convexity([], {"ghost": GHOST}, None)), "column"),
        (Infeasible(GHOST), "row"),
        (Unbounded(GHOST, NONE), "column"),
        (Unbounded(NONE, GHOST), "column"),
        (Nonconvex(GHOST), "column"),
        (EmptyDomain("ghost", False), "column"),
    ],
)
def test_every_vector_must_fit_the_model(claim, kind):
    assert_judged(qp_problem([[1]], [0]), claim, f"the model has no {kind} 'ghost'")


def test_only_a_problem_is_checked():
    with pytest.raises(InputError, match="must be a Problem"):
        check("model.lp", Infeasible(NONE))


def test_each_bound_counts_with_its_own_multiplier():
    rows = {"r": {"coefficients": {"a": 2}, "lower": 2}, "s": {"coefficients": {"a": 1}, "upper": "3/2"}}
    assert_judged(column("0", rows=rows), Infeasible(named(r=1, s=-2)), "no contradiction")


@pytest.mark.parametrize(("upper", "reason"), [(0, None), (1, "no contradiction")])
def test_an_open_end_excuses_only_a_supremum_of_zero(upper, reason):
    problem = column("-log(x)", rows={"r": {"coefficients": {"a": 1}, "upper": upper}})
    assert_judged(problem, Infeasible(named(r=-1)), reason)


def test_the_precision_spans_from_the_largest_end_to_the_last_digit():
    for ends in (fmpq(1, 32), 8), (-8, fmpq(1, 32)):
        assert _bits_for(bounds(None, None, *ends)) == 192 + 2 * (3 + 5)
    assert _bits_for(bounds(None, None)) == 192


@pytest.mark.parametrize(("most", "is_valid"), [(1, True), (5, False)])
def test_every_bound_counts_in_a_farkas_vector(most, is_valid):
    rows = {"r": {"coefficients": {"a": 1}, "lower": 3}}
    problem = column("0", upper=most, rows=rows)
    assert check(problem, Infeasible(named(r=1))).valid == is_valid
