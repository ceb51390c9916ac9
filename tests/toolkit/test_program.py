from fractions import Fraction

import pytest

import exactmtp
from exactmtp import Function, InputError, Program, Subspace
from exactmtp.functions import calculus
from exactmtp.testing.float_model import float_model
from tests.support.instances import as_problem, random_instance
from tests.support.oracle import enumerate_vertices


@pytest.fixture
def zigzag(root):
    return Program.of(exactmtp.read(root / "corpus/zigzag.json"))


def test_naive_descent_zigzags_where_the_fortified_one_ends(zigzag):
    naive = zigzag.descent(max_steps=400)
    steps = list(naive)
    assert (len(steps), naive.result.status) == (400, "undecided")
    assert max(a.denominator.bit_length() for a in steps[-1].point) < 400
    optimum = exactmtp.solve(zigzag).objective
    assert naive.result.lower < optimum == Fraction(20, 31) < naive.result.upper
    result = zigzag.fortified("1e-9").result
    assert (result.status, result.attained) == ("epsilon_optimal", True)
    assert result.lower <= optimum <= result.upper <= result.lower + Fraction(1, 10**9)


def test_elementary_descent_keeps_an_exact_step_as_long_as_the_data():
    program = Program(Subspace.kernel([[0]]), ["(x - 0.1234567890123457)**2"])
    assert program.descent().result.objective == 0


def test_a_gap_of_exactly_n_epsilon_at_irrational_ends():
    program = Program(Subspace.kernel([[0, 0]]), ["x**2/2 + x", Function("1 - x", 0, 1)])
    assert program.fortified("1/50", dual=True).result.status == "epsilon_optimal"


def test_only_intervals_that_changed_are_worked_out_again(zigzag, monkeypatch):
    calls, original = [], calculus.epsilon_slopes
    monkeypatch.setattr(
        "exactmtp.functions.calculus.epsilon_slopes", lambda *a: calls.append(a) or original(*a)
    )
    steps = list(zigzag.fortified("1e-3"))
    assert len(calls) - 3 == sum(bool(entry) for step in steps for entry in step.direction)


@pytest.mark.parametrize("method", ["descent", "fortified"])
@pytest.mark.parametrize("dual", [False, True])
def test_descents_agree_with_vertex_enumeration(method, dual):
    for seed in range(60):
        instance = random_instance(seed, "piecewise")
        status, optimum = enumerate_vertices(instance)
        result = exactmtp.solve(as_problem(instance), method=method, dual=dual)
        assert result.status.removeprefix("epsilon_") == status
        assert optimum is None or result.upper - Fraction(1, 10**9) <= optimum <= result.upper


def test_the_dual_of_a_maximisation_and_its_dual(lp):
    problem = lp("Maximize\n 2 x + 3 y + 1\nSubject To\n r: 2 x + y <= 3\nBounds\n y <= 1\nEnd\n")
    once, twice = exactmtp.dual(problem), exactmtp.dual(exactmtp.dual(problem))
    assert (once.sense, exactmtp.solve(once).objective) == ("min", 6)
    assert (twice.sense, exactmtp.solve(twice).x) == ("max", {"x": 1, "y": 1})


def test_preseparable_form():
    program = Program.preseparable([([1, 1], "(x - 3)**2"), ([1, -1], "abs(x)")], [(None, [1, 0], 1)])
    assert program.names == ["w0", "w1", "t0", "t1", "k0"]
    assert exactmtp.solve(program).x == {"w0": 1, "w1": Fraction(3, 2)}
    assert [1, 2, 3, -1, 1] in program.subspace


def test_bad_starts_and_sizes_are_refused():
    program = Program(Subspace.kernel([[1, 1]]), [Function("x", 0, 1), "x**2"])
    for start in [1, 1], [2, -2]:
        with pytest.raises(InputError, match="not feasible"):
            program.descent(start)
    with pytest.raises(InputError, match="needs 2 functions"):
        Program(program.subspace, ["x"])


def test_pictures_show_the_solution_and_the_bounds(zigzag):
    figure = exactmtp.plot_functions({"$a": Function("abs(x)", -1)}, {"$a": (Fraction(0), Fraction(1, 2))})
    assert [axes.lines[-1].get_xydata().tolist() for axes in figure.axes] == [
        [[0, 0]],
        [[0.5, 0]],
        [[0, 0.5]],
    ]
    steps = list(zigzag.fortified("1e-3"))
    value, bound = exactmtp.plot_descent(steps).axes[0].lines
    assert list(value.get_ydata()) == [float(step.value) for step in steps]
    assert list(bound.get_ydata()) == [float(step.bound) for step in steps]


def test_a_program_can_be_handed_to_a_float_solver():
    program = Program.preseparable([([1], "abs(x - 2)")], [(None, [1], 1)])
    problem = float_model(program)
    assert exactmtp.certify(problem, exactmtp.adapters.scipy.run(Program.of(problem))).result.objective == 1
