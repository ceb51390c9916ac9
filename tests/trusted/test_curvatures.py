"""The curvature that costs can spare for Q, and that they may add to it."""

import pytest
from flint import fmpq

from exactmtp import from_dict
from exactmtp.base.numbers import INF
from exactmtp.model.regrouping import curvatures, regrouped

PIECES = "x**2 + max(x, 0)**2"  # curves by 2, then by 4


def model(column):
    """Column a is not in Q, so it has nothing to give."""
    return from_dict({"columns": {"a": {"cost": "x**2"}, "b": column}, "quadratic": {"b": {"b": 5}}})


@pytest.mark.parametrize(
    ("cost", "bounds"), [(PIECES, {}), (PIECES + " + exp(x)", {}), (PIECES, {"lower": 1, "upper": -1})]
)
def test_only_the_least_curvature_moves(cost, bounds):
    before = model({"cost": cost, **bounds})
    after = regrouped(before)
    assert after.quadratic.columns == [{}, {1: 7}] and after.costs[0] is before.costs[0]
    assert after.costs[1].domain == before.costs[1].domain
    old, new = (getattr(problem.costs[1], "unrestricted", problem.costs[1]) for problem in (before, after))
    assert all(old.value(x) - new.value(x) == x**2 for x in map(fmpq, range(-3, 4)))


def test_a_quadratic_term_that_cancels_is_gone():
    problem = from_dict({"columns": {"a": {"cost": PIECES}}, "quadratic": {"a": {"a": -2}}})
    assert regrouped(problem).quadratic is None


def test_all_terms_of_a_sum_but_one_count_in_full():
    # From 1 to 2, the pieces curve by 2 to 4, the logarithm by 1 to 4, and the cube by 6 to 12.
    column = {"cost": "x**2 + max(x - 3/2, 0)**2 - 4*log(x) + x**3", "lower": 1, "upper": 2}
    cost = model(column).costs[1]
    assert curvatures(cost) == (4 + 4 + 6, 4 + 4 + 12)
    assert curvatures(cost.conjugate()) == (INF, INF)
    assert curvatures(model({"cost": PIECES, "lower": 1, "upper": -1}).costs[1]) == (2, 4)
