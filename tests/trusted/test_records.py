"""Errors, problems and named vectors: the plain records that the checker reads."""

import weakref
from fractions import Fraction

import pytest
from flint import fmpq

from exactmtp import InputError, Program, from_dict
from exactmtp.base.memo import once_each
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Named
from exactmtp.model.problem import Helpers, require_continuous, type_name


def test_an_error_names_its_place():
    places = [(), ("é.lp",), ("a.lp", 3), ("a\x1b", 3)]
    assert [str(InputError("bad", *place)) for place in places] == [
        "bad",
        "é.lp: bad",
        "a.lp:3: bad",
        "a\\x1b:3: bad",
    ]


def test_an_error_can_be_made_again_from_its_arguments():
    """That is how it passes from a worker to its parent."""
    error = InputError("bad", path="a.lp", line=3)
    assert str(InputError(*error.args)) == "a.lp:3: bad"


def test_named_vectors():
    named = Named.of("abc", Vector.of([fmpq(1, 2), fmpq(0), fmpq(3)]))
    assert named == ({"a": 1, "c": 6}, 2)
    assert named.only("bc") == ({"c": 6}, 2)
    assert named.fractions("ba") == {"b": 0, "a": Fraction(1, 2)}


def model(*costs, **more):
    columns = {name: {"cost": cost} for name, cost in zip("abc", costs)}
    return from_dict({"columns": columns, "rows": {"r": {}, "s": {}}, **more})


def test_the_kinds_of_problem():
    problems = [
        model("abs(x)"),
        model("x**2"),
        model("x", quadratic={"a": {"a": 1}}),
        model("exp(x)"),
        model("exp(x) + exp(-x)"),
    ]
    assert [problem.is_linear for problem in problems] == [True, False, False, False, False]
    assert [problem.has_smooth_costs for problem in problems] == [False, False, False, True, True]
    assert [problem.has_sums for problem in problems] == [False, False, False, False, True]
    assert (model().sign, model(sense="max").sign) == (1, -1)


def test_names_and_helpers():
    problem = model("x", "x", "x")
    assert [problem.label(j) for j in (2, 3, 4)] == ["column 'c'", "row 'r'", "row 's'"]
    assert repr(problem) == "<Problem '': min, 3 columns, 2 rows>"
    helped = problem.changed(helpers=Helpers(2, 1, list))
    assert (list(problem.own_columns), list(problem.own_rows)) == (["a", "b", "c"], ["r", "s"])
    assert (list(helped.own_columns), list(helped.own_rows)) == (["a"], ["r"])


def test_integers_are_refused_until_they_are_relaxed():
    problem = model("x").changed(integers=frozenset({0}))
    for refused in problem, "model.lp":
        with pytest.raises(InputError):
            require_continuous(refused)
    require_continuous(problem.relaxed())


def test_a_program_is_still_one_when_it_is_relaxed():
    assert isinstance(Program.of(model("x")).relaxed(), Program)


def test_a_type_is_named_with_its_package():
    assert [type_name(value) for value in ([], model())] == ["list", "exactmtp.Problem"]


def test_a_fresh_problem_has_equal_matrices_of_its_own():
    problem = model("x", quadratic={"a": {"a": 2}})
    fresh = problem.afresh()
    for new, old in (fresh.matrix, problem.matrix), (fresh.quadratic, problem.quadratic):
        assert new is not old and new.columns == old.columns


def test_a_value_is_worked_out_once_for_each_object_and_keeps_none_alive():
    names = once_each(lambda problem: list(problem.column_names))
    first, second = model("x"), model("x", "x")
    assert (names(first), names(second)) == (["a"], ["a", "b"])
    assert names(first) is names(first)
    watched = weakref.ref(first)
    del first
    assert watched() is None
