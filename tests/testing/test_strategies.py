import pytest
from hypothesis import find, given, settings

import exactmtp
from exactmtp import Function, InputError, Program, Subspace
from exactmtp.testing.strategies import functions, programs, subspaces

few = settings(max_examples=30)


def rebuilt(drawn):
    return eval(repr(drawn), {"Function": Function, "Program": Program, "Subspace": Subspace})


@few
@given(functions(finite_at="7/2"))
def test_a_function_prints_as_the_call_that_builds_it(f):
    assert rebuilt(f) == f == rebuilt(f)
    assert hash(rebuilt(f)) == hash(f)
    assert f != f + 1
    assert f("7/2") < exactmtp.INF


@few
@given(programs(min_size=3, max_size=5))
def test_a_program_prints_as_the_call_that_builds_it(program):
    copy = rebuilt(program)
    assert (copy.subspace, copy.functions) == (program.subspace, program.functions)
    assert 3 <= program.subspace.size <= 5


@few
@given(programs(feasible=True, piecewise_linear=True))
def test_programs_are_feasible_and_piecewise_linear_on_request(program):
    assert all(f.is_piecewise_linear for f in program.functions)
    assert exactmtp.solve(program).status in ("optimal", "unbounded")


def test_an_infeasible_program_shrinks_to_two_variables_with_bounds_and_no_costs():
    program = find(
        programs(max_size=3, piecewise_linear=True),
        lambda program: exactmtp.solve(program).status == "infeasible",
    )
    assert program.subspace.size == 2
    assert repr(program).count("Function('0'") == 2


@pytest.mark.parametrize("strategy", [subspaces, programs])
@pytest.mark.parametrize("sizes", [{"min_size": 1}, {"min_size": 5}])
def test_impossible_sizes_are_refused(strategy, sizes):
    with pytest.raises(InputError, match="min_size must be from 2 to max_size"):
        strategy(**sizes)
