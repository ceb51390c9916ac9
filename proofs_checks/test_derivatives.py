"""Propositions 1 to 3 and Theorem 1: derivatives, optimality and elementary descent."""

from math import inf

from hypothesis import strategies as st

from proofs_checks.reference import F, derivative, least_along
from proofs_checks.strategies import feasible_instances, reaching, small
from tests.support.linear_systems import all_circuits


def directions(instance):
    return st.lists(small, min_size=instance.size, max_size=instance.size)


@reaching("finite", "infinite")
def test_proposition_1(draw):
    instance, x = draw(feasible_instances())
    z = draw(directions(instance))
    limit = derivative(instance.functions, x, z)
    assert instance.program().derivative(x, z) == limit
    return "infinite" if limit == inf else "finite"


@reaching("at an end", "inside")
def test_proposition_2_for_regular_points(draw):
    instance, x = draw(feasible_instances())
    program = instance.program()
    assert all(
        a in f.regular_domain and not f.subdifferential(a).is_empty for f, a in zip(program.functions, x)
    )
    assert program.derivative(x, draw(directions(instance))) > -inf
    return "at an end" if any(a in f.domain[:2] for f, a in zip(instance.functions, x)) else "inside"


@reaching("optimal", "not optimal")
def test_proposition_3(draw):
    instance, x = draw(feasible_instances())
    program = instance.program()
    v, _ = program.subspace.complement().separate(
        [f.subdifferential(a) for f, a in zip(program.functions, x)]
    )
    optimal = F(instance.functions, x) == instance.infimum()
    assert optimal == (v is not None)
    return "optimal" if optimal else "not optimal"


@reaching("optimal", "not optimal")
def test_theorem_1(draw):
    instance, x = draw(feasible_instances())
    functions, infimum = instance.functions, instance.infimum()
    descending = {z for z in all_circuits(instance.rows, instance.size) if derivative(functions, x, z) < 0}
    assert bool(descending) == (F(functions, x) > infimum)
    if infimum > -inf:
        steps = list(instance.program().descent(x, max_steps=1))
        assert len(steps) == bool(descending)
        for step in steps:
            assert step.direction in descending
            assert step.value == F(functions, step.point) == least_along(functions, x, step.direction)
    return "not optimal" if descending else "optimal"
