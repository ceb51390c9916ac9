"""The sizes that tolerances are relative to, and the measure of a point, worked out by hand."""

import pytest
from flint import fmpq

from exactmtp import InputError, from_dict
from exactmtp.base.numbers import INF, NEG_INF, extended
from exactmtp.certification.residuals import linear_value, measure
from exactmtp.certification.tolerances import (
    FULL_REACH,
    NO_REACH,
    ObjectiveSize,
    Reach,
    Tolerances,
    continued_value,
    inner_slope,
    largest_term,
)
from exactmtp.checker.scales import Scales
from exactmtp.linalg.vector import Vector


def vector(*entries):
    return Vector.of([extended(entry) for entry in entries])


def column(cost, **bounds):
    return from_dict({"columns": {"a": {"cost": cost, **bounds}}})


def size_of(problem, w=None):
    return ObjectiveSize(problem, Scales.of(problem), w)


def test_tolerances():
    assert Tolerances.of(1, 2, None) == (1, 2, fmpq(1, 10**12), False)
    assert Tolerances.of(1, 0, None).data_tol == 0
    assert Tolerances.of(0, 0, 3).data_tol == 3
    for name, place in ("eps", 0), ("feastol", 1), ("data_tol", 2):
        with pytest.raises(InputError, match="negative"):
            Tolerances.of(*(-1 if k == place else 1 for k in range(3)))
        with pytest.raises(InputError, match=f"^{name} must be finite"):
            Tolerances.of(*("inf" if k == place else 1 for k in range(3)))


def test_reach_and_terms():
    assert Reach.of(vector("-7/2", 1), vector()) == (fmpq(7, 2), 0)
    assert Reach.of(None, None) == FULL_REACH == (INF, INF) and NO_REACH == (0, 0)
    line, point = {0: fmpq(-3), 1: fmpq(1)}, vector("-7/2", 1)
    assert [largest_term(line, point, reach) for reach in (INF, fmpq(9), fmpq(2))] == [fmpq(21, 2)] * 2 + [6]
    assert (largest_term(line, vector("7/2", 1)), largest_term({}, point)) == (fmpq(21, 2), 0)


@pytest.mark.parametrize(
    ("least", "most", "smallest", "largest"),
    [
        (5, 7, 5, 7),
        (-7, -5, 5, 7),
        (5, INF, 5, INF),
        (0, 0, 2, 2),
        ("2e-12", "2e-8", 2, 2),
        ("2e-12", "3e-8", "2e-10", 2),
        ("3e-12", "3e-12", "3e-10", "3e-10"),
        ("1e-3", "1e-3", "0.02", "0.02"),
        (-1, 5, 0, 5),
        (NEG_INF, INF, 0, INF),
    ],
)
def test_the_size_of_an_optimum_ignores_constants(least, most, smallest, largest):
    columns = {"a": {"cost": "2*x + 10"}, "fixed": {"lower": 4, "upper": 4, "cost": "5*x"}}
    size = size_of(from_dict({"columns": columns, "constant": 100}))
    found = size.between(extended(least) + 130, extended(most) + 130, NO_REACH)
    assert found == (extended(smallest), extended(largest))


@pytest.mark.parametrize(
    ("cost", "optimum", "size"),
    [
        ("(x - 10)**2 + 7", 10, 3),
        ("(x - 10)**2 + 7", 104, 3),
        ("(x - 10)**2", 3, 3),
        ("x**2 + 20*x", -97, 3),
        ("7 - log(x)", 10, 3),
        ("1/x + 7", 10, 3),
        ("exp(x) + 6", 10, 3),
        ("exp(x) + (x - 10)**2 + 7", 10, 3),
        ("exp(x) + (x - 10)**2 + 7", 105, 3),
    ],
)
def test_the_size_is_taken_from_the_nearer_origin(cost, optimum, size):
    assert size_of(column(cost)).between(fmpq(optimum), fmpq(optimum), NO_REACH) == (size, size)


def test_the_last_digits_of_a_point_count_up_to_its_reach():
    problem = from_dict(
        {
            "columns": {"a": {"cost": "-100*x"}, "fixed": {"lower": 1, "upper": 1}},
            "rows": {"r": {"coefficients": {"a": 2, "fixed": 9}, "cost": "10*x"}},
            "quadratic": {"a": {"a": 1}},
        }
    )
    size = size_of(problem, vector(-20, 1))  # where the slope in a is -100
    sizes = [size.between(fmpq(5), fmpq(5), Reach(x, INF)) for x in (INF, fmpq(99), fmpq(3), fmpq(0))]
    assert sizes == [(200, 200), (200, 200), (30, 30), (5, 5)]


@pytest.mark.parametrize(
    ("costs", "price"), [(["3*x"], 3), (["x/2"], "1/2"), (["x/1e9", "-x/2"], "1/2"), (["x/1e9", "9*x"], 1)]
)
def test_the_unit_of_duals(costs, price):
    problem = from_dict({"columns": {name: {"upper": "1/4", "cost": c} for name, c in zip("ab", costs)}})
    assert size_of(problem).price == extended(price)


@pytest.mark.parametrize(
    ("problem", "x", "value", "misses"),
    [
        (column("2*x + 3", upper=1), "5/2", 8, [("5/2", 1)]),
        (column("x**2", lower=1, upper=2), 4, 12, [(4, 2)]),
        (column("x**2", lower=1, upper=2), -1, -3, [(-1, 1)]),
        (column("x**2", lower=1, upper=2), "3/2", "9/4", []),
        (column("x**2", lower=3, upper=2), 1, 1, [(1, 3)]),
        (column("x*log(x)"), -1, 0, [(-1, 0)]),
        (column("-log(x)"), 0, None, []),
        (column("-log(x)"), -1, None, [(-1, 0)]),
    ],
)
def test_a_cost_is_continued_past_its_bounds(problem, x, value, misses):
    point = measure(problem, vector(x))
    assert point.value == (None if value is None else extended(value))
    assert point.misses == [(0, extended(entry), extended(bound)) for entry, bound in misses]


def test_values_with_a_constant_and_a_quadratic_term():
    document = {"constant": 5, "columns": {"a": {"cost": "2*x + 3"}}, "quadratic": {"a": {"a": 8}}}
    problem, w = from_dict(document), vector("3/2")
    assert measure(problem, w).value == linear_value(problem, w) == 20
    with_row = from_dict(document | {"rows": {"r": {"coefficients": {"a": 1}, "cost": "x"}, "s": {}}})
    assert linear_value(with_row, w) is linear_value(column("x**2"), w) is None
    assert continued_value(column("x**2").costs[0], fmpq(3)) == 9


def test_origins_of_bounded_and_conjugated_costs():
    def size_at(cost, optimum):
        return size_of(column("0").changed(costs=[cost])).between(fmpq(optimum), fmpq(optimum), NO_REACH)[1]

    assert size_at(column("2*x + 7", lower=4, upper=9).costs[0], 15) == 8
    assert size_at(column("2*x + 7", upper=9).costs[0], 15) == 8
    assert size_at(column("(x - 10)**2", lower=-1, upper=11).costs[0], 103) == 3
    assert size_at(column("x**2 + 20*x").costs[0], 3) == 3
    assert size_at(column("exp(x) + exp(-x)").costs[0].conjugate(), 3) == 3
    assert size_at(column("exp(x) + 7", lower=0).costs[0].conjugate(), -5) == 3
    assert size_at(column("-log(x) + 7", lower=1).costs[0].conjugate(), -4) == 3


def test_the_last_digits_follow_the_whole_slope():
    rows = {"r": {"coefficients": {"a": 1}, "cost": "30*x"}}
    size = size_of(from_dict({"columns": {"a": {"cost": "70*x"}}, "rows": rows}), vector(2))
    assert size.between(fmpq(5), fmpq(5), FULL_REACH) == (20, 20)
    crossed = size_of(column("70*x", lower=1, upper=0), vector(2))
    assert crossed.between(fmpq(5), fmpq(5), FULL_REACH) == (5, 5)


def test_the_unit_of_duals_without_slopes():
    assert size_of(column("x**2/4")).price == fmpq(1, 2)


def test_a_curve_on_one_point_keeps_its_slope():
    assert inner_slope(column("x**2", lower=3, upper=3).costs[0], fmpq(9)) == 6


@pytest.mark.parametrize("cost", ["5*x + 1", "x**2 + 1", "exp(x)", "exp(x) + exp(2*x) - 1"])
def test_the_cost_of_a_fixed_column_is_a_constant(cost):
    columns = {"fit": {"cost": "(x - 10)**2"}, "fixed": {"lower": 0, "upper": 0, "cost": cost}}
    size = size_of(from_dict({"columns": columns}))  # the origins are 100 + 1 and 0 + 1
    assert size.between(fmpq(4), fmpq(4), NO_REACH) == size.between(fmpq(98), fmpq(98), NO_REACH) == (3, 3)


def test_a_fixed_cost_that_is_too_large_to_write_is_left_out_of_the_origins():
    size = size_of(column("exp(x)", lower=10**7, upper=10**7))
    assert size.between(fmpq(5), fmpq(5), NO_REACH) == (5, 5)


def test_the_least_of_a_conjugate_is_minus_its_function_at_0():
    cost = column("exp(x) + 7", lower=0).costs[0].conjugate()  # -8 at 0, which is also its least
    assert size_of(column("0").changed(costs=[cost])).between(fmpq(4), fmpq(4), NO_REACH) == (12, 12)


def test_no_last_digits_count_in_a_model_with_crossed_bounds():
    columns = {"a": {"cost": "70*x"}, "crossed": {"lower": 1, "upper": 0}}
    problem = from_dict({"columns": columns, "rows": {"r": {"coefficients": {"a": 1}}}})
    assert size_of(problem, vector(2, 0)).between(fmpq(5), fmpq(5), FULL_REACH) == (5, 5)


def test_one_infinite_cost_among_many_leaves_a_point_without_a_value():
    problem = from_dict({"columns": {name: {"cost": "1/x", "lower": 0} for name in "abc"}})
    assert measure(problem, vector(1, 0, 1)).value is None
