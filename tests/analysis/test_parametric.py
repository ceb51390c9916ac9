"""The curve against plain `solve`, known curves, false pieces, limits and the command."""

import copy
import random
from fractions import Fraction
from itertools import count, pairwise

import pytest
from flint import fmpq

import exactmtp
from exactmtp import INF, InputError, Interval
from exactmtp.analysis.parametric.family import Family, Line, Stretch
from exactmtp.analysis.parametric.proof import prove_no_optimum, prove_optimal
from exactmtp.base.errors import LimitReached
from exactmtp.checker.bounds import Invalid
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Helpers
from exactmtp.solvers.results.outcome import Farkas

TINY = Fraction(1, 10**30)
PLAN = {
    "sense": "max",
    "columns": {"a": {"lower": 0, "upper": 2, "cost": "3*x"}, "b": {"lower": 0, "upper": 3, "cost": "x"}},
    "rows": {"hours": {"coefficients": {"a": 1, "b": 1}, "upper": 1}},
}


def random_bounds(rng):
    lower, upper = rng.choice([(0, None), (0, 1), (None, 1), (0, 0), (-1, 1), (None, None), (0, 2)])
    return {key: value for key, value in (("lower", lower), ("upper", upper)) if value is not None}


def random_case(seed, kind):
    """Entries of 0 and ±1 and repeated rows make nearly every vertex degenerate."""
    rng = random.Random(seed)
    names = [f"c{j}" for j in range(rng.randint(1, 5))]
    costs = ["0", "x", "-x"]
    if kind == "piecewise":
        costs += ["abs(x)", "max(0, x - 1, -2*x)", "x**2/2", "max(x, 0)**2 + abs(x - 1)"]
    columns = {name: random_bounds(rng) | {"cost": rng.choice(costs)} for name in names}
    rows = {}
    for i in range(rng.randint(1, 4)):
        if not i or rng.random() < 0.7:
            coefficients = {name: rng.choice([0, 1, 1, -1]) for name in names}
        rows[f"r{i}"] = random_bounds(rng) | {
            "coefficients": coefficients,
            "cost": rng.choice(["0", *costs[3:]]),
        }
    document = {"columns": columns, "rows": rows}
    if kind == "qp":
        forms = [{name: rng.randint(-1, 1) for name in names} for _ in range(rng.randint(1, 2))]
        document["quadratic"] = {a: {b: sum(f[a] * f[b] for f in forms) for b in names} for a in names}
    if kind == "lp":
        document["sense"] = rng.choice(["min", "max"])
    shift = {name: rng.randint(-2, 2) for name in rows} if seed % 3 != 0 else {}
    tilt = {name: rng.randint(-2, 2) for name in names} if seed % 3 != 1 else {}
    return document, shift, tilt


def moved(document, shift, tilt, t, fixed=None):
    """The model at t, rewritten as text. With `fixed`, further rows hold x there."""
    document = copy.deepcopy(document)
    for name, rate in shift.items():
        row = document["rows"][name]
        row |= {side: row[side] + t * rate for side in ("lower", "upper") if side in row}
        row["cost"] = row["cost"].replace("max", "M").replace("x", f"(x - ({t * rate}))").replace("M", "max")
    for name, rate in tilt.items():
        document["columns"][name]["cost"] += f" + ({t * rate})*x"
    for name, value in (fixed or {}).items():
        document["rows"][name] = {"coefficients": {name: 1}, "lower": value, "upper": value}
    return exactmtp.from_dict(document)


@pytest.mark.parametrize("kind", ["lp", "qp", "piecewise"])
def test_the_curve_equals_plain_solve(kind):
    with_curve = 0
    for seed in range(36):
        with_curve += agrees_with_solve(*random_case(seed, kind))
    assert with_curve > 24


@pytest.mark.parametrize("kind", ["lp", "qp"])
def test_the_methods_for_large_models_agree_too(kind, always_hinted, monkeypatch):
    monkeypatch.setattr("exactmtp.analysis.parametric.faces._DENSE", 0)
    assert sum(agrees_with_solve(*random_case(seed, kind)) for seed in range(100, 112)) > 6


def agrees_with_solve(document, shift, tilt):
    def solved(t, fixed=None):
        return exactmtp.solve(moved(document, shift, tilt, t, fixed), method="exact")

    try:
        curve = exactmtp.parametric(exactmtp.from_dict(document), shift=shift, tilt=tilt)
    except InputError as error:
        assert "no optimum for any t" in str(error)
        assert all(solved(Fraction(k, 2)).objective is None for k in range(-6, 7))
        return False
    assert curve.status == "complete"
    for left, right in pairwise(curve.pieces):
        assert left.interval.lower < left.interval.upper == right.interval.lower < right.interval.upper
    for point in curve.breakpoints:
        assert type(point.t) is type(point.objective) is Fraction
        for x in point.x, point.x_before:
            assert solved(point.t, x).objective == point.objective
    ts = [point.t for point in curve.breakpoints] or [Fraction(0)]
    between = [(2 * a + b) / 3 for a, b in pairwise(ts)]
    for t in [*between, ts[0] - TINY, ts[-1] + TINY, ts[0] - 1000, ts[-1] + 1000]:
        if t in curve.domain:
            assert solved(t).objective == solved(t, curve.x(t)).objective == curve(t)
        else:
            assert solved(t).status in ("infeasible", "unbounded")
    if not shift or not tilt:
        sign = (-1 if tilt else 1) * (-1 if document.get("sense") == "max" else 1)
        function = curve.function(negated=sign < 0)
        for t in [*ts, *between, ts[0] - 5, ts[-1] + 5]:
            assert function(t) == (sign * curve(t) if t in curve.domain else INF)
    return True


def test_a_shift_of_a_maximisation():
    curve = exactmtp.parametric(exactmtp.from_dict(PLAN), shift={"hours": 1})
    assert curve.domain == Interval(-1, INF)
    assert [(point.t, point.objective) for point in curve.breakpoints] == [(-1, 0), (1, 6), (4, 9)]
    assert [piece.coefficients for piece in curve.pieces] == [(3, 3, 0), (5, 1, 0), (9, 0, 0)]
    with pytest.raises(InputError, match="no optimum at t = -2"):
        curve(-2)
    with pytest.raises(InputError, match=r"function\(negated=True\) is"):
        curve.function()


def test_a_jump_gives_both_limits():
    curve = exactmtp.parametric(exactmtp.from_dict(PLAN), tilt={"b": 1})
    (point,) = curve.breakpoints
    assert (point.t, point.x_before, point.x) == (2, {"a": 1, "b": 0}, {"a": 0, "b": 1})


def test_a_domain_of_one_point_away_from_zero():
    rows = {"r": {"coefficients": {"a": 1}, "lower": 0, "upper": 0}}
    problem = exactmtp.from_dict({"columns": {"a": {"lower": 1, "upper": 1, "cost": "x"}}, "rows": rows})
    curve = exactmtp.parametric(problem, shift={"r": 3})
    assert curve.domain == Interval(Fraction(1, 3), Fraction(1, 3))
    assert [point.objective for point in curve.breakpoints] == [1]


def test_shifts_and_tilts_together_need_be_neither_convex_nor_concave():
    curve = exactmtp.parametric(exactmtp.from_dict(PLAN), shift={"hours": 1}, tilt={"a": 1}, start=0, stop=9)
    assert curve.pieces[0].coefficients == (3, 4, 1)
    with pytest.raises(InputError, match="nor is its negative"):
        curve.function()
    with pytest.raises(InputError, match="the range asked for"):
        curve(10)


def test_a_ray_that_only_the_regrouped_form_keeps_level():
    columns = {"a": {"lower": 0, "cost": "x**2/2"}}
    problem = exactmtp.from_dict({"columns": columns, "quadratic": {"a": {"a": -1}}})
    assert exactmtp.parametric(problem, tilt={"a": 1}).domain == Interval(0, INF)


def test_helper_columns_never_show():
    problem = exactmtp.from_dict(PLAN).changed(helpers=Helpers(1, 0, lambda _: [fmpq(0)]))
    curve = exactmtp.parametric(problem, shift={"hours": 1})
    assert curve.x(3).keys() == curve.breakpoints[0].x.keys() == curve.pieces[0].x_rate.keys() == {"a"}
    with pytest.raises(InputError, match="no column 'b'"):
        exactmtp.parametric(problem, tilt={"b": 1})


@pytest.mark.parametrize(
    ("cost", "span", "base"),
    [
        ("abs(x - 1) + abs(x - 3)", Interval(fmpq(-1), fmpq(1)), 2),  # right at both ends and halfway
        ("x**2/2 + max(x - 100, 0)", Interval(fmpq(0), INF), 0),  # right up to 100
    ],
)
def test_a_piece_that_is_right_only_in_places_is_rejected(cost, span, base):
    problem = exactmtp.from_dict({"columns": {"a": {"cost": cost}}})
    family = Family.of(problem, {}, {0: fmpq(-1)})
    line = Line([fmpq(base)], [fmpq(1)])
    with pytest.raises(Invalid):
        prove_optimal(family, Stretch(span, line, Line([], [])), None)


def test_a_false_farkas_vector_is_rejected():
    family = Family.of(exactmtp.from_dict(PLAN), {0: fmpq(1)}, {})
    witness = Farkas(Vector.of([fmpq(-1)]))
    assert prove_no_optimum(family, fmpq(-5), witness) == Interval(-INF, fmpq(-1), upper_open=True)
    with pytest.raises(Invalid):
        prove_no_optimum(family, fmpq(-1), witness)


@pytest.mark.parametrize(
    ("changes", "arguments", "message"),
    [
        ({}, {"shift": {"a": 1}}, "no row 'a'"),
        ({}, {"tilt": {"a": "much"}}, "not a number"),
        ({}, {"tilt": ["a"]}, "must map column names"),
        ({}, {}, "nothing depends on t"),
        ({}, {"tilt": {"a": 1}, "start": 2, "stop": 1}, "no t from 2 to 1"),
        ({}, {"shift": {"hours": 1}, "stop": -2}, "no optimum for any t .* infeasible"),
        ({"quadratic": {"a": {"a": 1}}}, {"tilt": {"a": 1}}, "not concave"),
        ({"columns": {"a": {"cost": "-exp(x)"}, "b": {}}}, {"tilt": {"a": 1}}, "smooth"),
        ({"columns": {"a": {"lower": 1, "upper": 0}, "b": {}}}, {"tilt": {"a": 1}}, "column 'a' conflict"),
    ],
)
def test_bad_input(changes, arguments, message):
    with pytest.raises(InputError, match=message):
        exactmtp.parametric(exactmtp.from_dict(PLAN | changes), **arguments)


def test_integers_are_refused():
    with pytest.raises(InputError, match="integer"):
        exactmtp.parametric(exactmtp.from_dict(PLAN).changed(integers=frozenset([0])), tilt={"a": 1})


@pytest.fixture
def stopped_at_the_second_piece(monkeypatch):
    calls = count()

    def prove(*arguments):
        if next(calls):
            raise LimitReached("the time limit was reached")
        return prove_optimal(*arguments)

    monkeypatch.setattr("exactmtp.analysis.parametric.cover.prove_optimal", prove)


def test_a_limit_keeps_the_pieces_proved(stopped_at_the_second_piece):
    curve = exactmtp.parametric(exactmtp.from_dict(PLAN), shift={"hours": 1})
    assert (curve.status, curve.domain, curve(0)) == ("undecided", None, 3)
    with pytest.raises(LimitReached):
        curve(2)


@pytest.fixture
def plan(tmp_path):
    exactmtp.write(exactmtp.from_dict(PLAN), tmp_path / "plan.json")
    return "plan.json"


def test_the_command(run, plan, tmp_path):
    pytest.importorskip("matplotlib")
    result = run("parametric", plan, "--shift", "hours=1/2", "--to", "3", "--plot", "curve.svg", "--json")
    assert (result.exit_code, result.document["domain"]) == (0, ["-2", "3"])
    assert result.document["breakpoints"][1] == {"t": "2", "objective": "6", "x": {"a": "2"}}
    assert result.document["pieces"][0]["coefficients"] == ["3", "3/2", "0"]
    assert "<svg" in (tmp_path / "curve.svg").read_text()


def test_the_command_at_a_limit(run, plan, stopped_at_the_second_piece):
    result = run("parametric", plan, "--shift", "hours=1", "--json")
    assert (result.exit_code, result.document["domain"], len(result.document["pieces"])) == (3, None, 1)
    assert result.document["undecided"] == [["1", "inf"]]


@pytest.mark.parametrize(
    "words", [["--tilt", "a"], ["--tilt=a=1", "--tilt=a=2"], ["--tilt=a=1", "--plot=a.txt"]]
)
def test_the_command_refuses_bad_options(run, plan, words):
    assert run("parametric", plan, *words).exit_code == 2
