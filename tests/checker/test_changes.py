"""The model that a list of changes leads to, and the scales on which the changes are measured."""

import pytest
from flint import fmpq

from exactmtp import check, from_dict
from exactmtp.base.numbers import INF, NEG_INF, ONE, rational
from exactmtp.checker.bounds import Invalid
from exactmtp.checker.claims import check_nearby, check_own
from exactmtp.checker.scales import Scales, typical
from exactmtp.functions.cost import Nowhere
from exactmtp.functions.curve import Curve
from exactmtp.model.certificate import Bounds, Change, Nearby

NOTHING = Bounds(None, None, NEG_INF, INF)  # true of every model


def model(*columns, rows=(), diagonal=()):
    """Columns and rows are (cost, lower, upper). A row has its coefficients first."""

    def entry(cost="0", lower="-inf", upper="inf"):
        return {"cost": cost, "lower": lower, "upper": upper}

    document = {
        "columns": {name: entry(*column) for name, column in zip("abc", columns)},
        "rows": {name: {"coefficients": row[0], **entry(*row[1:])} for name, row in zip("rs", rows)},
    }
    if diagonal:
        document["quadratic"] = {name: {name: value} for name, value in zip("abc", diagonal)}
    return from_dict(document)


def moving_a(**moves):
    change = Change(**{key: rational(move) for key, move in moves.items()})
    return Nearby(fmpq(99), {}, {"a": change}, NOTHING)


@pytest.mark.parametrize(
    ("before", "moves", "after"),
    [
        (("2*x + 1", 0, 3), {"upper": 1}, ("2*x + 1", 0, 4)),
        (("2*x", 0, 3), {"lower": -1}, ("2*x", -1, 3)),
        (("2*x", 0, 3), {"cost": 1}, ("3*x", 0, 3)),
        (("2*x", 0, 3), {"shift": 1}, ("2*x - 2", 1, 4)),
        (("2*x", 3, 1), {"lower": -3}, ("2*x", 0, 1)),
        (("x**2", 0, 3), {"cost": 2, "shift": 1}, ("(x - 1)**2 + 2*(x - 1)", 1, 4)),
        (("x**2", 1, 1), {"cost": 2}, ("3", 1, 1)),
        (("exp(x)", 0, 3), {"shift": 1}, ("exp(x - 1)", 1, 4)),
        (("x**2", 3, 1), {"lower": -1, "upper": 1, "cost": 1}, ("6", 2, 2)),
        (("1/x", 3, 2), {"lower": -1}, ("1/2", 2, 2)),
        (("1/x + x**2", 3, 2), {"lower": -1}, ("9/2", 2, 2)),
    ],
)
def test_the_changed_cost(before, moves, after):
    changed = check_nearby(model(before), moving_a(**moves)).model.costs[0]
    expected = model(after).costs[0]
    for cost in getattr(changed, "terms", [changed]):
        assert cost.domain == expected.domain
    assert [changed.value(fmpq(x)) for x in range(-2, 6)] == [expected.value(fmpq(x)) for x in range(-2, 6)]


ENTROPY = model(("x*log(x)",)).costs[0]
CONJUGATED = model(("exp(x)", 0)).costs[0].conjugate()


def with_cost(cost):
    return model(()).changed(costs=[cost])


@pytest.mark.parametrize(
    ("problem", "moves", "reason"),
    [
        (model(("x**2", 0, 3)), {"upper": 1}, "not linear"),
        (model(("x**2", 0, 3)), {"upper": -3}, "not linear"),
        (model(("x**2", 3, 1)), {"upper": 1}, "not linear"),
        (model(("x**2", 3, 1)), {"cost": 1}, "contradict"),
        (model(("x + 1", 0, 1)), {"lower": 2}, "contradict"),
        (with_cost(Nowhere(fmpq(0), fmpq(-1), ENTROPY)), {"upper": 1}, "cannot be fixed"),
        (with_cost(Nowhere(fmpq(0), fmpq(-1), ENTROPY)), {"lower": -1}, "cannot be fixed"),
        (with_cost(Nowhere(INF, INF, ENTROPY)), {"lower": -1}, "cannot be fixed"),
        (with_cost(Nowhere(fmpq(3), fmpq(2), CONJUGATED)), {"lower": -1}, "cannot be fixed"),
        (model(("x",)), {"diagonal": 1}, "only a column"),
        (
            from_dict({"columns": {"a": {}, "b": {}}, "quadratic": {"a": {"b": 1}}}),
            {"diagonal": 1},
            "no number",
        ),
    ],
)
def test_changes_that_are_refused(problem, moves, reason):
    with pytest.raises(Invalid, match=reason):
        check_nearby(problem, moving_a(**moves))


def test_what_does_not_move_counts_for_nothing():
    assert check(model(("x",)), moving_a(lower=5, upper=5)).change == 0
    answer = check(model(("x", 1, 0)), moving_a())
    assert answer.valid and answer.change == 0


@pytest.mark.parametrize("checker", [check, check_own])
@pytest.mark.parametrize(
    ("cost", "moves"),
    [(Curve.linear(fmpq(-10), ONE), {"lower": 3, "upper": 3}), (Curve.linear(ONE, ONE), {"upper": 3})],
)
def test_the_move_of_an_upper_bound_is_measured_too(checker, cost, moves):
    assert checker(with_cost(cost), moving_a(**moves)).change == 3


def test_an_understated_change_is_given_to_three_digits():
    understated = Nearby(fmpq(1, 3), {}, {"a": Change(lower=fmpq(2, 3))}, NOTHING)
    assert check(model(("x", 0)), understated).reason.endswith("is 0.667, more than the 0.333 stated")


@pytest.mark.parametrize(
    ("numbers", "size"),
    [
        ([0], None),
        ([2, -3, 0], 3),
        ([2, 3, 300], 300),
        ([2, 3, 300, 400], 400),
        ([2, 3, 301], 300),
        ([2, 3, 260, 500], 500),
        ([fmpq(1, 2**49), 1, 1], fmpq(100, 2**49)),
        ([fmpq(1, 2**50), 1, 1], 1),
        ([fmpq(1, 2**39), 2**30, 2**30], fmpq(100, 2**39)),
        ([fmpq(1, 2**40), 2**30, 2**30], 2**30),
    ],
)
def test_the_typical_size(numbers, size):
    assert typical(map(fmpq, numbers)) == size


@pytest.mark.parametrize(
    ("problem", "length"),
    [
        (model(("x",)), 1),
        (model(("x", "-1/2", "1/4"), ("x", 0)), "1/2"),
        (model(("x", "1/8", "1/4"), ("abs(x - 9)",)), "1/4"),
        (model(("x", 0, "1/4"), ("x", 7)), 1),
        (model(("abs(x + 1/2) + abs(x - 1/4)",)), "1/2"),
        (model(("abs(x - 9)",)), 1),
        (model(("4*x**2 + 2*x", 0)), "1/4"),
        (model(("4*x**2 + x + max(2*x, 0)",)), "1/8"),
        (model(("exp(4*x)",)), "1/4"),
        (model(("2*x",), ("x",), ("exp(9*x)",), diagonal=[8, 0, 1]), "1/4"),
        (model(("exp(x) + exp(-x)",)), 1),
    ],
)
def test_the_unit_of_x(problem, length):
    assert Scales.of(problem).length == rational(length)


HALF = ("0", 0, "1/2")  # makes the unit of x a half


@pytest.mark.parametrize(
    ("problem", "objective"),
    [
        (model(HALF), 1),
        (with_cost(Curve.through([(fmpq(1), fmpq(-50)), (fmpq(1), fmpq(3))], INF, fmpq(0), fmpq(0))), 3),
        (model(HALF, ("6*x + 50",)), 3),
        (model(HALF, ("6*x",), ("50*x", 0, 0)), 3),
        (model(HALF, ("6*x", "1/2", 0)), 3),
        (model(HALF, ("6*x**2", "1/2", 0)), 3),
        (model(HALF, ("max(6*x, 0)",)), 3),
        (model(HALF, ("6*x**2",)), 3),
        (model(HALF, ("6*max(x, 0)**2",)), 3),
        (model(HALF, diagonal=[12]), 3),
        (model(HALF, rows=[({"a": "1/3"}, "18*x")]), 3),
        (model(HALF, rows=[({"a": 5}, "6*x")]), 3),
        (model(HALF, rows=[({}, "6*x")]), 3),
        (model(HALF, ("3*exp(2*x)",)), 3),
        (model(HALF, ("exp(x) + 6*x",)), 3),
        (model(HALF, ("exp(x) + 6*x**2",)), 3),
        (model(HALF, ("3*exp(2*x) + x**2",)), 3),
        (with_cost(model(("exp(x/3)", 0)).costs[0].conjugate()), 3),
        (with_cost(model(("exp(x) + exp(-x)",)).costs[0].conjugate()), 1),
    ],
)
def test_the_unit_of_the_objective(problem, objective):
    assert Scales.of(problem).objective == objective


def test_the_scales_of_each_kind_of_number():
    rows = [({"a": "-2/3", "b": "1/9"},), ({"b": "1/9", "c": "-7/2"},)]
    scales = Scales.of(model(HALF, ("abs(x)",), ("-900*x",), rows=rows, diagonal=[0, 4, -9000]))
    assert (scales.length, scales.objective) == (fmpq(1, 2), 100)
    assert [scales.unit(j) for j in range(5)] == [fmpq(1, 2), fmpq(1, 2), fmpq(1, 7), fmpq(1, 3), fmpq(1, 2)]
    assert [scales.cost(j) for j in range(5)] == [200, 200, 900, 200, fmpq(400, 7)]
    assert [scales.diagonal(j) for j in range(3)] == [400, 400, 9000]
    ends = [INF, fmpq(0), fmpq(1, 9), fmpq(-1, 5), fmpq(-3)]
    assert [scales.bound(2, end) for end in ends] == [fmpq(1, 7)] * 3 + [fmpq(1, 5), 3]


def test_small_and_missing_entries():
    scales = Scales.of(model(HALF, ("abs(x)/8",), ("x/32 + 5",), rows=[({},), ({"a": "1/9", "b": "1/3"},)]))
    assert [scales.unit(3), scales.unit(4)] == [fmpq(1, 2), fmpq(1, 6)]
    assert [scales.cost(1), scales.cost(2)] == [fmpq(1, 8), fmpq(1, 8)]


def test_large_entries_do_not_shrink_the_scale_of_a_column_cost():
    assert Scales.of(model(("2*x",), (), rows=[({"b": 9},)])).cost(1) == 2
