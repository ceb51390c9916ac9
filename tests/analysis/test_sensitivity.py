"""Ranges against vertex enumeration and HiGHS, their witnesses, and the command."""

import copy
import json
import operator
import pickle
import random
from fractions import Fraction
from functools import partial
from itertools import combinations

import pytest

import exactmtp
from exactmtp import INF, InputError
from exactmtp.analysis.sensitivity.basis import FixedBasis
from exactmtp.analysis.sensitivity.ends import OptimalSets
from exactmtp.analysis.sensitivity.region import Region
from exactmtp.analysis.sensitivity.walk import Walk
from exactmtp.base.errors import LimitReached
from exactmtp.base.numbers import ONE
from exactmtp.checker.bounds import Invalid
from exactmtp.model.problem import Helpers
from tests.support.oracle import HUGE, Instance, enumerate_vertices, kinks, reduce_rows

DEGENERATE = """Maximize
 obj: a + b
Subject To
 both: a + b <= 4
 twice: 2 a + 2 b <= 8
Bounds
 a <= 3
End
"""


def degenerate_instance(rng, has_quadratic):
    """Many bounds and kinks pass through the origin, which is feasible, and many costs are zero."""
    n = rng.randint(2, 3)
    rows = [[Fraction(rng.choice([-1, 0, 1, 1, 2])) for _ in range(n)] for _ in range(rng.randint(1, 3))]
    sides = [(0, None), (0, None), (None, 0), (0, 0), (0, 1), (-1, 1), (None, 1), (None, None)]
    bounds = [rng.choice(sides) for _ in range(n + len(rows))]
    lines = []
    for j in range(len(bounds)):
        slope = Fraction(rng.choice([-1, 0, 0, 1]) if j < n else 0)
        kink = [(slope + 1, Fraction(rng.choice([0, -1])))] if rng.random() < 0.2 else []
        lines.append([(slope, Fraction(0)), *kink])
    factor = [Fraction(rng.randint(-1, 1) * has_quadratic) for _ in range(n)]
    return Instance(rows, n, bounds, lines), factor


def as_problem(instance, factor, sign):
    """sign · (the instance's cost + (factor·w)²/2), maximised if the sign is negative."""
    variables = []
    for bounds, lines in zip(instance.bounds, instance.lines):
        pieces = ", ".join(f"({a})*x + ({b})" for a, b in [lines[0], lines[-1]])
        sides = {key: end for key, end in zip(["lower", "upper"], bounds) if end is not None}
        variables.append(sides | {"cost": f"({sign})*max({pieces})"})
    names = [f"c{j}" for j in range(instance.width)]
    rows = {
        f"r{i}": variables[instance.width + i] | {"coefficients": dict(zip(names, row))}
        for i, row in enumerate(instance.rows)
    }
    quadratic = {
        names[j]: {names[k]: sign * a * factor[k] for k in range(j + 1)} for j, a in enumerate(factor)
    }
    sense = "min" if sign > 0 else "max"
    document = {"sense": sense, "columns": dict(zip(names, variables)), "rows": rows, "quadratic": quadratic}
    return exactmtp.from_dict(document)


def dot(left, right):
    return sum(a * b for a, b in zip(left, right))


def value_ranges(instance, factor, w):
    """From all the vertices, within a huge box, that are as good as w and share its quadratic term."""
    n, planes = instance.width, {(*factor, dot(factor, w))}
    for j, (form, bounds, lines) in enumerate(zip(instance.forms(), instance.bounds, instance.lines)):
        levels = {*bounds, *kinks(lines), *([-HUGE, HUGE] if j < n else [])} - {None}
        planes |= {(*form, level) for level in levels}
    optimal = []
    for rows, pivots in map(reduce_rows, combinations(planes, n)):
        if pivots == list(range(n)):
            vertex = [row[n] for row in rows]
            is_level = dot(factor, vertex) == dot(factor, w) and instance.value(vertex) == instance.value(w)
            if is_level and instance.is_feasible(vertex):
                optimal.append(vertex)
    far = 10**75
    return [
        (-INF if min(values) < -far else min(values), INF if max(values) > far else max(values))
        for values in zip(*optimal)
    ]


def tangent_instance(instance, factor, w):
    """The objective's directional derivative at w."""
    bounds, lines = [], []
    gradient = [a * dot(factor, w) for a in factor] + [0] * len(instance.rows)
    for x, sides, pieces, pull in zip(instance.point(w), instance.bounds, instance.lines, gradient):
        bounds.append(tuple(0 if side == x else None for side in sides))
        top = max(a * x + b for a, b in pieces)
        lines.append([(a + pull, 0) for a, b in pieces if a * x + b == top])
    return Instance(instance.rows, instance.width, bounds, lines)


def least(instance):
    status, value = enumerate_vertices(instance)
    return INF if status == "infeasible" else value


def rate_of_shift(tangent, j, step):
    """How the optimum moves as the whole cost of variable j is shifted."""
    bounds, lines = list(tangent.bounds), list(tangent.lines)
    bounds[j] = tuple(None if side is None else step for side in bounds[j])
    lines[j] = [(a, -a * step) for a, _ in lines[j]]
    return least(Instance(tangent.rows, tangent.width, bounds, lines))


def rate_of_move(tangent, j, step):
    """The least that it costs to move column j by one step."""
    bounds = list(tangent.bounds)
    if bounds[j][step > 0] is not None:
        return INF
    bounds[j] = step, step
    return least(Instance(tangent.rows, tangent.width, bounds, tangent.lines))


def mirrored(low, high, sign):
    return (low, high) if sign > 0 else (-high, -low)


def assert_witnesses(report):
    for name, kinds in [*report.columns.items(), *report.rows.items()]:
        for kind, ends in kinds.items():
            for side, end in zip(["low", "high"], ends):
                witness = report.witness(kind, name, side)
                assert exactmtp.check(witness.problem, witness.certificate)
                assert exactmtp.check(witness.auxiliary, witness.proof)
                assert hasattr(witness.proof, "ray") == (abs(end) is INF)
                assert abs(end) is INF or type(end) is Fraction
                if kind in ("optimal", "price") and abs(end) is not INF:
                    vector = witness.certificate.y if kind == "price" else witness.certificate.x
                    assert vector.fractions([name]) == {name: end}


@pytest.mark.parametrize("has_quadratic", [False, True])
@pytest.mark.parametrize("seed", range(25))
def test_ranges_equal_those_from_vertices(seed, has_quadratic):
    rng, sign = random.Random(seed), (-1) ** seed
    status = None
    while status != "optimal":
        instance, factor = degenerate_instance(rng, has_quadratic)
        problem = as_problem(instance, factor, sign)
        status = exactmtp.solve(problem).status
    report = exactmtp.sensitivity(problem)
    w = list(report.x.values())
    values, tangent = value_ranges(instance, factor, w), tangent_instance(instance, factor, w)
    for j, name in enumerate(problem.column_names):
        cost = mirrored(-rate_of_move(tangent, j, 1), rate_of_move(tangent, j, -1), sign)
        assert report.columns[name] == {"optimal": values[j], "cost": cost}
    for j, name in enumerate(problem.row_names, instance.width):
        price = mirrored(-rate_of_shift(tangent, j, -1), rate_of_shift(tangent, j, 1), sign)
        assert report.rows[name]["price"] == price
    assert report.unique_x == all(low == high for low, high in values)
    assert report.unique_y == all(len(set(row["price"])) == 1 for row in report.rows.values())
    assert_witnesses(report)
    for i, name in enumerate(problem.row_names):
        assert_side_range(report, name, partial(shifted_optimum, instance, factor, sign, i))


def shifted_optimum(instance, factor, sign, i, change):
    j = instance.width + i
    bounds, lines = list(instance.bounds), list(instance.lines)
    bounds[j] = tuple(None if side is None else side + change for side in bounds[j])
    lines[j] = [(a, b - a * change) for a, b in lines[j]]
    moved = Instance(instance.rows, instance.width, bounds, lines)
    return exactmtp.solve(as_problem(moved, factor, sign)).objective


def assert_side_range(report, name, optimum_after):
    """The prices are optimal exactly where the optimum has moved by the price times the change."""

    def prices_hold(change):
        return optimum_after(change) == report.objective + report.y[name] * change

    for way, end in zip([-1, 1], report.rows[name]["side"]):
        if abs(end) is INF:
            assert end == way * INF and prices_hold(way * 10**9)
        else:
            assert way * end >= 0 and prices_hold(end) and prices_hold(end / 2)
            assert not prices_hold(end + Fraction(way, 10**20))


@pytest.mark.parametrize("seed", range(3))
def test_side_ranges_of_float_data_are_confirmed_by_solving_again(seed):
    rng = random.Random(seed)
    columns = {f"c{j}": {"lower": 0, "upper": 1, "cost": f"{rng.random()}*x"} for j in range(12)}
    rows = {
        f"r{i}": {
            "coefficients": {name: rng.random() for name in columns},
            "upper": Fraction(2 + rng.random()),
        }
        for i in range(5)
    }

    def model(name="r0", change=0):
        moved = rows | {name: rows[name] | {"upper": rows[name]["upper"] + change}}
        return exactmtp.from_dict({"sense": "max", "columns": columns, "rows": moved})

    report = exactmtp.sensitivity(model(), rows=["r"])
    assert list(report.rows) == list(rows)
    for name in rows:
        assert_side_range(
            report, name, lambda change, name=name: exactmtp.solve(model(name, change)).objective
        )


def test_blands_rule_gives_the_same_ranges(monkeypatch):
    rng = random.Random(0)
    columns = {f"{i}{j}": {"lower": 0, "cost": f"{rng.randint(0, 2)}*x"} for i in "abcde" for j in "vwxyz"}
    rows = {
        key: {"coefficients": {name: 1 for name in columns if key in name}, "lower": 1, "upper": 1}
        for key in "abcdevwxyz"
    }
    assignment = exactmtp.from_dict({"columns": columns, "rows": rows})
    usual = exactmtp.sensitivity(assignment)
    monkeypatch.setattr("exactmtp.analysis.sensitivity.walk._PATIENCE", 0)
    careful = exactmtp.sensitivity(assignment)
    assert (careful.status, careful.columns, careful.rows) == ("optimal", usual.columns, usual.rows)


@pytest.mark.parametrize("seed", range(3))
def test_cost_ranges_agree_with_highs_where_nothing_is_degenerate(seed, tmp_path):
    highspy, rng = pytest.importorskip("highspy"), random.Random(seed)
    columns = {f"c{j}": {"lower": 0, "upper": 1, "cost": f"{-rng.random():.9f}*x"} for j in range(25)}
    rows = {
        f"r{i}": {"coefficients": {name: rng.random() for name in columns}, "upper": 3 + rng.random()}
        for i in range(12)
    }
    problem = exactmtp.from_dict({"columns": columns, "rows": rows})
    exactmtp.write(problem, tmp_path / "model.mps")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "model.mps"))
    highs.run()
    _, ranging = highs.getRanging()
    report = exactmtp.sensitivity(problem)
    assert report.unique_x and report.unique_y
    for j, (name, cost) in enumerate(zip(columns, highs.getLp().col_cost_)):
        expected = [ranging.col_cost_dn.value_[j] - cost, ranging.col_cost_up.value_[j] - cost]
        assert list(map(float, report.columns[name]["cost"])) == pytest.approx(expected, abs=1e-8)


def test_a_cost_that_makes_up_for_an_indefinite_q():
    columns = {"a": {"cost": "x**2 - x"}, "b": {"cost": "max(x - 1, 0)**2 + max(-x, 0)"}}
    report = exactmtp.sensitivity(exactmtp.from_dict({"columns": columns, "quadratic": {"a": {"a": -1}}}))
    assert report.columns["a"] == {"optimal": (1, 1), "cost": (0, 0)}
    assert report.columns["b"]["optimal"] == (0, 1)
    assert_witnesses(report)


def test_helpers_never_show_and_do_not_count_against_uniqueness(lp):
    text = "Minimize\n obj: a + 0 h\nSubject To\n r: a >= 1\n g: h >= 0\nBounds\n h <= 1\nEnd\n"
    assert not exactmtp.sensitivity(lp(text)).unique_x
    problem = lp(text).changed(helpers=Helpers(1, 1, list))
    report = exactmtp.sensitivity(problem)
    assert (report.unique_x, list(report.columns), list(report.rows)) == (True, ["a"], ["r"])
    with pytest.raises(InputError, match="no column 'h'"):
        exactmtp.sensitivity(problem, columns=["h"])


def test_the_sense_can_be_overridden(lp):
    report = exactmtp.sensitivity(lp(DEGENERATE), columns=["a"], sense="min")
    assert (report.objective, report.columns, report.rows) == (
        0,
        {"a": {"optimal": (0, 0), "cost": (-1, INF)}},
        {},
    )


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"a": {"cost": "x"}}, {}, "unbounded"),
        ({"a": {"lower": 1, "upper": 0}}, {}, "infeasible"),
        ({"a": {"cost": "exp(x) - x"}}, {}, "smooth costs"),
        ({"a": {}}, {"rows": ["a"]}, "no row 'a'"),
        ({"a": {}}, {"columns": "a"}, "list of names"),
        ({"a": {}}, {"time_limit": -1}, "time limit"),
    ],
)
def test_bad_input(columns, options, message):
    with pytest.raises(InputError, match=message):
        exactmtp.sensitivity(exactmtp.from_dict({"columns": columns}), **options)


SWITCHED = (
    "Minimize\n obj: 2 a + 5 b + 9 on\nSubject To\n need: a + b >= 4\n cap: a - 10 on <= 0\nBinary\n on\nEnd"
)


@pytest.mark.parametrize(
    ("claim", "held_at", "on", "price", "side"),
    [(None, "optimum", 1, 2, (-4, 6)), ({"b": 4, "on": 1e-9}, "given", 0, 5, (-4, INF))],
)
def test_integers_are_held_and_the_report_says_where(lp, claim, held_at, on, price, side):
    report = exactmtp.sensitivity(lp(SWITCHED, integers=True), claim)
    assert (report.held_at, report.held, list(report.columns)) == (held_at, {"on": on}, ["a", "b"])
    assert (report.y["need"], report.rows["need"]["side"]) == (price, side)
    assert "integers held at" in str(report).splitlines()[0]
    assert_witnesses(report)


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ({"a": 4, "on": 0.4}, "'on' cannot be fixed at 0.4"),
        ({"on": 2}, "held at the given values is infeasible"),
        (exactmtp.Claim("infeasible"), "no values"),
    ],
)
def test_integers_that_cannot_be_held(lp, claim, message):
    with pytest.raises(InputError, match=message):
        exactmtp.sensitivity(lp(SWITCHED, integers=True), claim)


def test_the_command_holds_integers_at_a_solution(run, tmp_path):
    (tmp_path / "model.lp").write_text(SWITCHED)
    (tmp_path / "answer.sol").write_text("a 0\nb 4\non 0\n")
    document = run("sensitivity", "model.lp", "answer.sol", "--json").document
    assert (document["held"], document["held_at"], document["y"]["need"]) == ({"on": "0"}, "given", "5")
    assert document["raising"] == {"need": "tightens", "cap": "loosens"}
    assert "held" not in run("sensitivity", "model.lp", "--relax", "--json").document


def test_sums_that_differ_only_by_rounding_are_ranged_for_the_nearby_model():
    columns = {"a": {"lower": 0.1, "cost": "x"}, "b": {"lower": 0.2, "cost": "x"}}
    rows = {"r": {"coefficients": {"a": 1, "b": 1}, "upper": 0.3}}
    problem = exactmtp.from_dict({"columns": columns, "rows": rows})
    report = exactmtp.sensitivity(problem)
    assert report.objective == pytest.approx(0.3) and exactmtp.check(problem, report.nearby.certificate)
    assert "for a nearby model" in str(report).splitlines()[0]
    assert_witnesses(report)


def test_an_end_of_a_side_range_that_goes_too_far_is_never_reported(lp, monkeypatch):
    levels = OptimalSets._optimal_values.func
    wider = property(lambda sets: [*levels(sets)[:-1], (-100, 100)])
    sets = OptimalSets(lp(DEGENERATE), exactmtp.solve(lp(DEGENERATE)).certificate)
    assert sets.side_end(1, -1).value <= 0
    monkeypatch.setattr(OptimalSets, "_optimal_values", wider)
    with pytest.raises(Invalid, match=r"outside|bound|not optimal"):
        sets.side_end(1, -1)


def test_a_side_range_that_is_wrongly_infinite_is_never_reported(lp, monkeypatch):
    sets = OptimalSets(lp(DEGENERATE), exactmtp.solve(lp(DEGENERATE)).certificate)
    assert sets.side_end(1, -1).value > -100
    monkeypatch.setattr(sets, "_optimal_values", [(-INF, INF)] * len(sets._optimal_values))
    with pytest.raises(Invalid, match="along an infinite right-hand side range"):
        sets.side_end(1, -1)


def test_an_end_that_is_attained_but_not_extreme_is_never_reported(lp, monkeypatch):
    monkeypatch.setattr("exactmtp.analysis.sensitivity.walk.Walk.push", lambda *_: (None, {}))
    report = exactmtp.sensitivity(lp(DEGENERATE))
    assert (report.status, report.unique_x, report.columns) == ("undecided", None, {})


def test_an_end_of_too_large_a_region_is_never_reported(lp, monkeypatch):
    def too_large(matrix, columns, rows, limits, inside):
        return Region(matrix, columns, rows, [(low - 1, high + 1) for low, high in limits], inside)

    monkeypatch.setattr("exactmtp.analysis.sensitivity.ends.Region", too_large)
    assert "checker rejected" in exactmtp.sensitivity(lp(DEGENERATE)).reason


def test_multipliers_that_ignore_a_direction_are_never_accepted(lp, monkeypatch):
    push = Walk.push
    monkeypatch.setattr(Walk, "push", lambda *arguments: push(*arguments)._replace(gains={}))
    assert "do not hold all over" in exactmtp.sensitivity(lp(DEGENERATE)).reason


def test_an_edge_that_leaves_the_optimal_set_is_never_used(lp, monkeypatch):
    monkeypatch.setattr(FixedBasis, "edge", lambda basis, j: basis._with_rows({0: ONE}))
    assert "moves the wrong variables" in exactmtp.sensitivity(lp(DEGENERATE)).reason


@pytest.mark.parametrize(
    "read",
    [
        *(dict, list, len, repr, copy.copy, copy.deepcopy),
        lambda row: row["side"],
        lambda row: row.get("side"),
        lambda row: ("side" in row, "cost" in row, row.get("cost", 7)),
        lambda row: {**row},
        lambda row: {} | row,
        lambda row: row == {"price": row["price"]},
        lambda row: row != {"price": row["price"]},
        lambda row: isinstance(row, dict),
        lambda row: row.copy(),
        lambda row: list(reversed(row)),
        lambda row: (row.popitem(), row),
        lambda row: (row.pop("side"), row),
        lambda row: operator.ior(row, {"side": None}),
        lambda row: list(row.values()),
        lambda row: json.dumps(row, default=str),
        lambda row: pickle.loads(pickle.dumps(row)),
    ],
)
def test_a_row_reads_as_a_plain_dict_before_its_side_is_worked_out(lp, read):
    report = exactmtp.sensitivity(lp("Minimize\n obj: 2 a\nSubject To\n r: a >= 3\nBounds\n a <= 5\nEnd"))
    plain = {"price": (Fraction(2), Fraction(2)), "side": (Fraction(-3), Fraction(2))}
    assert read(report.rows["r"]) == read(plain)


def test_a_side_that_fails_is_left_out_and_a_time_limit_defers_nothing(run, model, lp, monkeypatch):
    def stop(*_):
        raise LimitReached("out of memory")

    monkeypatch.setattr(OptimalSets, "side_end", stop)
    assert exactmtp.sensitivity(lp(DEGENERATE), time_limit=600).reason == "out of memory"
    assert run("sensitivity", model).exit_code == 3
    report = exactmtp.sensitivity(lp(DEGENERATE))
    assert repr(report).startswith("undecided: out of memory")
    assert (report.status, report.rows["both"]) == ("undecided", {"price": (0, 1)})


@pytest.fixture
def model(tmp_path):
    (tmp_path / "model.lp").write_text(DEGENERATE)
    return tmp_path / "model.lp"


def test_the_command(run, model):
    answer = run("sensitivity", model, "--json")
    document = answer.document
    assert (answer.exit_code, document["objective"]) == (0, "4")
    assert (document["unique_x"], document["unique_y"]) == (False, False)
    assert document["columns"]["b"]["optimal"] == ["1", "4"]
    assert [row["price"] for row in document["rows"].values()] == [["0", "1"], ["0", "1/2"]]
    assert all(len(row["side"]) == 2 for row in document["rows"].values())
    text = run("sensitivity", model, "--row", "twice").stdout
    assert "[0, 0.5]" in text and "both" not in text
    assert run("sensitivity", model, "--column", "nothing").exit_code == 2


def test_a_limit_keeps_the_ranges_proved_so_far(run, model, lp, monkeypatch):
    def stop(*_):
        raise LimitReached("the time limit was reached")

    monkeypatch.setattr(OptimalSets, "cost_end", stop)
    answer = run("sensitivity", model, "--json")
    assert (answer.exit_code, answer.document["status"]) == (3, "undecided")
    assert answer.document["columns"]["a"] == {"optimal": ["0", "3"]}
    assert repr(exactmtp.sensitivity(lp(DEGENERATE), time_limit=0)) == "undecided: the time limit was reached"
