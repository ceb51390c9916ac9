"""Ends that are proved without writing out their points, as those with long numbers are."""

import random

import pytest
from flint import fmpq

import exactmtp
from exactmtp.analysis.sensitivity.hull import Hull
from exactmtp.analysis.sensitivity.screening import Screen
from exactmtp.base.numbers import INF, ONE, ZERO
from exactmtp.checker.bounds import Invalid
from exactmtp.linalg.matrix import Matrix
from tests.analysis.test_grid_ranges import as_problem, grid
from tests.analysis.test_sensitivity import as_problem as small_problem
from tests.analysis.test_sensitivity import assert_witnesses, degenerate_instance

TINY = fmpq(1, 2**200)


def screened(problem, monkeypatch):
    monkeypatch.setattr("exactmtp.analysis.sensitivity.region._LONGEST_WRITTEN_OUT", -1)
    return exactmtp.sensitivity(problem, time_limit=600)


@pytest.mark.parametrize("seed", range(16))
def test_the_checker_accepts_the_witnesses_of_screened_ends(seed, monkeypatch):
    rng, status = random.Random(seed), None
    while status != "optimal":
        problem = small_problem(*degenerate_instance(rng, seed % 4 > 1), (-1) ** seed)
        status = exactmtp.solve(problem).status
    report = screened(problem, monkeypatch)
    assert report.status == "optimal"
    assert_witnesses(report)


@pytest.mark.parametrize("seed", range(2))
def test_screened_ends_equal_those_that_the_checker_values(seed, monkeypatch):
    rng = random.Random(seed)
    problem = as_problem(*grid(rng, 5, rng.uniform if seed else rng.randint))
    usual = exactmtp.sensitivity(problem, time_limit=600)
    report = screened(problem, monkeypatch)
    assert (report.status, report.rows, report.columns) == ("optimal", usual.rows, usual.columns)


def test_no_variable_that_is_left_out_stops_before_the_horizon():
    rng = random.Random(0)
    for _ in range(100):
        rates, rooms = ([fmpq(rng.randint(1, 70), rng.randint(1, 70)) for _ in range(20)] for _ in range(2))
        limits = [(ZERO, ZERO), *((-INF, room) for room in rooms)]
        inside = [ZERO] * 21
        hull = Hull(Matrix(20, [dict(enumerate(rates))]), limits, inside)
        stride = Screen(hull, limits, inside).stride(0, +1)
        stops = {k: room / rate for k, (room, rate) in enumerate(zip(rooms, rates), 1)}
        assert min(stops.values()) <= stride.horizon
        assert all(stop > stride.horizon for k, stop in stops.items() if k not in stride.near)


@pytest.mark.parametrize(
    ("point", "length", "turn", "message"),
    [
        ({}, ONE, {}, None),
        ({1: ONE, 4: ONE}, ONE, {1: -ONE, 4: -ONE}, None),
        ({}, ONE + TINY, {}, "outside the optimal set"),
        ({1: -TINY, 4: -TINY}, ONE, {}, "outside the optimal set"),
        ({}, ONE, {1: ONE + TINY, 4: ONE + TINY}, "outside the optimal set"),
        ({1: ONE}, ONE, {}, "breaks an equation"),
        ({}, ONE, {4: ONE}, "breaks an equation"),
        ({}, -ONE, {}, "beyond the limits"),
        ({}, 2000 * ONE, {}, "beyond the limits"),
    ],
)
def test_a_false_end_is_rejected(point, length, turn, message):
    """Variables 2 and 3 follow the held variable 0, and variable 4 follows the parameter 1."""
    limits = [(ZERO, ZERO), (ZERO, ONE), (-INF, ONE), (ZERO, 1000 * ONE), (-INF, INF)]
    inside = [ZERO] * 5
    screen = Screen(Hull(Matrix(3, [{0: ONE, 1: ONE}, {2: ONE}]), limits, inside), limits, inside)
    stride = screen.stride(0, +1)
    assert 3 not in stride.near
    end = 0, [point.get(k, ZERO) for k in range(5)], length, stride, stride.near | turn
    if message is None:
        screen.require_inside(*end)
    else:
        with pytest.raises(Invalid, match=message):
            screen.require_inside(*end)


def test_a_start_outside_the_limits_is_rejected():
    limits, inside = [(ZERO, ONE)], [ONE + TINY]
    with pytest.raises(Invalid, match="outside its own"):
        Screen(Hull(Matrix(0, [{}]), limits, inside), limits, inside)
