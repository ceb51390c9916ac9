"""Nudge a certificate or its model by 1e-30. Whatever the checker still accepts must still be true."""

import copy
import random
from collections import Counter
from dataclasses import fields, replace
from fractions import Fraction

import pytest
from flint import fmpq, fmpz

import exactmtp
from exactmtp.base.numbers import INF, to_fraction
from exactmtp.model.certificate import Bounds, EmptyDomain, Infeasible, Named, Optimal, Unbounded
from tests.support.instances import STYLES, as_problem, named, random_instance
from tests.support.oracle import enumerate_vertices

HAIR = Fraction(1, 10**30)


def is_true(instance, certificate):
    status, optimum = enumerate_vertices(instance)
    if isinstance(certificate, Infeasible):
        return status == "infeasible"
    w = list(certificate.x.fractions([f"x{j}" for j in range(instance.width)]).values())
    if isinstance(certificate, Unbounded):
        return status == "unbounded" and instance.is_feasible(w)
    return instance.is_feasible(w) and optimum == instance.value(w) == to_fraction(certificate.objective)


def nudged_instance(instance, rng):
    instance, hair = copy.deepcopy(instance), rng.choice([HAIR, -HAIR])
    j, part = rng.randrange(len(instance.bounds)), rng.choice(["row", "cost", "bound"])
    if part == "row" and instance.rows:
        rng.choice(instance.rows)[rng.randrange(instance.width)] += hair
    elif part == "cost":
        instance.lines[j] = [(a + hair, b) for a, b in instance.lines[j]]
    else:
        instance.bounds[j] = tuple(None if end is None else end + hair for end in instance.bounds[j])
    return instance


def nudged_certificate(problem, certificate, rng):
    key, sign = (
        rng.choice([f for f in fields(certificate) if f.name != "convexity"]).name,
        rng.choice([1, -1]),
    )
    value = getattr(certificate, key)
    if not isinstance(value, Named):
        return replace(certificate, **{key: value + fmpq(sign, 10**30)})
    name = rng.choice((problem.row_names if key == "y" else problem.column_names) or ["no row"])
    numerators = {other: n * 10**30 for other, n in value.numerators.items()}
    numerators[name] = numerators.get(name, 0) + sign * value.denominator
    return replace(certificate, **{key: Named(numerators, value.denominator * 10**30)})


@pytest.mark.parametrize("style", STYLES)
def test_no_false_claim_survives(style):
    rng, rejected = random.Random(style), Counter()
    for seed in range(100):
        instance = random_instance(seed, style)
        problem = as_problem(instance)
        certificate = exactmtp.solve(problem).certificate
        for _ in range(3):
            for model, proof in (
                (nudged_instance(instance, rng), certificate),
                (instance, nudged_certificate(problem, certificate, rng)),
            ):
                if exactmtp.check(as_problem(model), proof):
                    assert is_true(model, proof), seed
                else:
                    rejected[type(proof)] += 1
    assert all(rejected[kind] for kind in (Optimal, Infeasible, Unbounded))


@pytest.mark.parametrize(
    ("certificate", "reason"),
    [
        (Optimal(named(x0=1), named(ub0=-1), fmpq(1)), None),
        (Bounds(named(x0=2), None, -INF, fmpq(2)), None),
        (Bounds(named(x0=2), None, fmpq(0), fmpq(2)), "lower bound"),
        (Bounds(None, named(ub0=-1), fmpq(1), fmpq(5)), "upper bound"),
        (Optimal(named(x0=2), named(ub0=-1), fmpq(1)), "upper bound"),
        (Optimal(named(x0=2), named(ub0=-1), fmpq(2)), "lower bound"),
        (Optimal(named(), named(), fmpq(0)), "violates the bounds of row 'ub0'"),
        (Optimal(named(x0=2), named(ub0=-2), fmpq(2)), "not dual feasible at column 'x0'"),
        (Optimal(named(x0=1, ghost=1), named(ub0=-1), fmpq(1)), "no column 'ghost'"),
        (Optimal(Named({"x0": fmpz(-1)}, fmpz(-1)), named(ub0=-1), fmpq(1)), "denominator"),
        (Infeasible(named()), "no contradiction"),
        (Infeasible(named(ub0=-1)), "needs a bound"),
        (Unbounded(named(x0=1), named()), "does not improve"),
        (Unbounded(named(x0=1), named(x0=1)), "does not improve"),
        (Unbounded(named(x0=1), named(x0=-1)), "stopped by column 'x0'"),
        (EmptyDomain("x0", False), "do not contradict"),
        (EmptyDomain("x0", True), "no row"),
        ("optimal", "not a certificate"),
    ],
)
def test_each_condition_is_checked(certificate, reason):
    answer = exactmtp.check(exactmtp.linprog([1], [[-1]], [-1]).result.problem, certificate)
    assert answer.valid == (reason is None)
    assert reason is None or reason in answer.reason


def test_a_ray_needs_a_feasible_point():
    problem = exactmtp.linprog([-1, 0], [[0, 1]], [-1]).result.problem
    assert "violates" in exactmtp.check(problem, Unbounded(named(), named(x0=1))).reason
