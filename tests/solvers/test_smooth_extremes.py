"""Smooth costs at huge and tiny scales, and the limits at which they stop."""

import math
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from flint import fmpq

from exactmtp import Function, Program, Subspace, certify, check, from_dict, solve
from exactmtp.base.errors import LimitReached
from exactmtp.model.certificate import Change

LINE = Subspace.kernel([[1, -1]])
KERNELS = ["exp(t)", "-log(t)", "t*log(t)", "-sqrt(t)", "1/t", "abs(t)**1.5", "t**4", "log(1 + exp(t))"]
KERNELS.append("t*log(t) + (1 - t)*log(1 - t)")


def alone(cost, **bounds):
    return from_dict({"columns": {"a": {"cost": cost, **bounds}}})


def logarithm(value):
    return math.log(value.numerator) - math.log(value.denominator)


@pytest.mark.parametrize("alpha", [-5, -1000])
def test_fortified_descent_stops_at_alpha(alpha):
    run = Program(LINE, ["-log(x)", "0"]).fortified(1, alpha=alpha)
    assert list(run)[-1].value <= alpha
    assert run.result.status == "unbounded"


def test_a_gap_of_seventy_digits():
    result = Program(LINE, ["exp(x) - x", "x**2"]).fortified("1e-70", [3, 3], scaling=True).result
    assert result.lower <= 1 <= result.upper <= result.lower + Fraction(1, 10**70)


def test_large_exponentials():
    row = {"coefficients": {"a": 1, "b": 2}, "lower": 2000}
    result = solve(from_dict({"columns": {name: {"cost": "exp(x)"} for name in "ab"}, "rows": {"r": row}}))
    assert result.status == "epsilon_optimal"
    assert float(result.x["a"]) == pytest.approx((2000 - 2 * math.log(2)) / 3)


def test_a_power_near_one():
    result = solve(alone("abs(x)**1.001 - 2*x"))
    assert result.status == "epsilon_optimal"
    assert logarithm(result.x["a"]) == pytest.approx(1000 * math.log(2 / 1.001))


def test_a_cost_makes_up_for_q():
    result = solve(from_dict({"columns": {"a": {"cost": "x**2"}}, "quadratic": {"a": {"a": -1}}}))
    assert (result.status, result.objective) == ("optimal", 0)


def test_a_far_epsilon_subdifferential_is_found_or_refused():
    slopes = Function("exp(x)").epsilon_subdifferential(300, 1)
    assert logarithm(slopes.upper - slopes.lower) == pytest.approx(150 + math.log(8) / 2)  # 2·sqrt(2·ε·f'')
    for x in 10**4, 10**7:
        with pytest.raises(LimitReached, match="too large"):
            Function("exp(x)").epsilon_subdifferential(x, 1)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("seed", range(6))
def test_a_spread_of_scales(kernel, seed):
    """Two equal costs share a total equally, whatever their weight and scale."""
    rng = random.Random(f"{kernel}{seed}")
    weight, scale, eps = (Fraction(10) ** rng.choice([-40, -12, 0, 12, 40]) for _ in range(3))
    t = Fraction(rng.randint(1, 9), 10) * (1 if "1 - t" in kernel else rng.choice([1, 300]))
    cost = f"{weight}*({kernel.replace('sqrt', 'SQRT').replace('t', f'({scale}*x)').replace('SQRT', 'sqrt')})"
    row = {"coefficients": {"a": 1, "b": 1}, "lower": 2 * t / scale, "upper": 2 * t / scale}
    result = solve(from_dict({"columns": {n: {"cost": cost} for n in "ab"}, "rows": {"r": row}}), eps=eps)
    half = Function(cost).enclose(t / scale, bits=4000)
    assert result.status in ("optimal", "epsilon_optimal")
    assert result.lower <= 2 * half.upper
    assert 2 * half.lower <= result.upper <= result.lower + eps


@pytest.mark.parametrize("cost", ["x**2", "exp(x)", "exp(x) + x**2"])
def test_bounds_that_cross_by_rounding(cost):
    problem = alone(cost, lower=0.1 + 0.2, upper=0.3)
    result = solve(problem)
    assert result.status == "infeasible"
    assert float(result.nearby.objective) == pytest.approx(eval(cost, {"exp": math.exp, "x": 0.3}))
    assert certify(problem, [0.3]).verdict == "within_tolerance"
    proof = result.nearby.certificate
    assert check(problem, proof)
    apart = replace(proof, columns={"a": Change(upper=fmpq(1, 10**14))}, change=fmpq(1))
    assert "not linear" in check(problem, apart).reason


def test_crossed_bounds_may_not_meet_outside_the_domain():
    proof = solve(alone("exp(x)", lower=0.1 + 0.2, upper=0.3)).nearby.certificate
    outside = replace(proof, columns={"a": Change(fmpq(-3), fmpq(-2))}, change=fmpq(100))
    assert "cannot be fixed" in check(alone("-log(x)", lower=2, upper=1), outside).reason
