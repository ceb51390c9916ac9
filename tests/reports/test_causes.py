"""The conflict or ray that is shown is the one to mend, and what is odd in it is pointed out."""

import random
from itertools import permutations

import pytest

import exactmtp

METHODS = pytest.mark.parametrize("method", ["auto", "exact"])

# In binary64, 0.1 + 0.2 is more than 0.3.
TINY_CONFLICT = (
    {"a": {"lower": 0.1}, "b": {"lower": 0.2}},
    {"sum": {"coefficients": {"a": 1, "b": 1}, "upper": 0.3}},
)
WIDE_CONFLICT = {"c": {"upper": 1}}, {"need": {"coefficients": {"c": 1}, "lower": 2}}
TINY_RAY = (
    {"a": {"lower": 0, "cost": "-0.30000000000000004*x"}, "b": {"lower": 0, "cost": "0.3*x"}},
    {"sum": {"coefficients": {"a": 1, "b": -1}, "upper": 0}},
)
WIDE_RAY = {"c": {"lower": 0, "cost": "-0.01*x"}}, {"need": {"coefficients": {"c": 1}, "lower": 2}}


def joined(*parts):
    columns = {name: column for own, _ in parts for name, column in own.items()}
    rows = {name: row for _, own in parts for name, row in own.items()}
    return exactmtp.from_dict({"columns": columns, "rows": rows})


@METHODS
@pytest.mark.parametrize("parts", list(permutations([TINY_CONFLICT, WIDE_CONFLICT])))
def test_a_conflict_that_rounding_does_not_explain_is_preferred(parts, method):
    problem = joined(*parts)
    verdict = exactmtp.certify(problem, exactmtp.Claim("infeasible"))
    for result in exactmtp.solve(problem, method=method), verdict.result:
        assert (result.conflict.rows, result.conflict.columns, result.conflict.miss) == (["need"], ["c"], 1)
        assert "rounding" not in str(result)
        assert exactmtp.check(problem, result.certificate)


@METHODS
@pytest.mark.parametrize("parts", list(permutations([TINY_RAY, WIDE_RAY])))
def test_a_ray_that_rounding_does_not_explain_is_preferred(parts, method):
    problem = joined(*parts)
    verdict = exactmtp.certify(problem, exactmtp.Claim("unbounded"))
    for result in exactmtp.solve(problem, method=method), verdict.result:
        assert [name for name, step in result.ray.items() if step] == ["c"]
        assert "rounding" not in str(result)
        assert exactmtp.check(problem, result.certificate)


@METHODS
@pytest.mark.parametrize("part, status", [(TINY_CONFLICT, "infeasible"), (TINY_RAY, "unbounded")])
def test_what_is_only_rounding_is_called_so_first(part, status, method):
    problem = joined(part)
    point = [0.1, 0.2]
    for answer in (
        exactmtp.solve(problem, method=method),
        exactmtp.certify(problem, exactmtp.Claim(status)),
        exactmtp.certify(problem, point, data_tol=0),
    ):
        assert f"{status}, but only by rounding" in str(answer).splitlines()[0]


def test_a_change_too_small_to_see_in_the_cost_is_given_as_an_amount():
    assert str(exactmtp.solve(joined(TINY_RAY))).count("raise the cost by 4e-17\n") == 2


def workshop(mistake=lambda columns, rows: None):
    """Thirty products share a machine, and each can be bought in at a loss."""
    rng = random.Random(0)
    columns, rows = {}, {"machine": {"coefficients": {}, "upper": 600}}
    for k in range(30):
        columns[f"make[{k}]"] = {"lower": 0, "cost": "x"}
        columns[f"buy[{k}]"] = {"lower": 0, "cost": f"{rng.randint(30, 40)}*x"}
        columns[f"sell[{k}]"] = {"lower": 0, "cost": f"-{rng.randint(20, 29)}*x"}
        rows[f"demand[{k}]"] = {"coefficients": {f"make[{k}]": 1}, "lower": rng.uniform(5, 15)}
        rows[f"stock[{k}]"] = {"coefficients": {f"buy[{k}]": 1, f"sell[{k}]": -1}, "lower": 0}
        rows["machine"]["coefficients"][f"make[{k}]"] = rng.uniform(0.5, 1.5)
    mistake(columns, rows)
    return exactmtp.solve(joined((columns, rows)))


@pytest.mark.parametrize(
    "mistake, words",
    [
        (lambda _, rows: rows["demand[17]"].update(lower=9000), "bound of demand[17] 9000"),
        (
            lambda _, rows: rows["machine"]["coefficients"].update({"make[8]": 1200}),
            "coefficient of make[8] in machine 1200",
        ),
        (lambda columns, _: columns["buy[3]"].update(cost="0.035*x"), "cost of buy[3] 0.035"),
        (lambda columns, _: columns["buy[3]"].update(cost="-35*x"), "cost of buy[3] -35"),
    ],
)
def test_a_wrong_unit_or_sign_is_pointed_out_alone(mistake, words):
    _, title, _, odd, following = str(workshop(mistake)).splitlines()[:5]
    assert title.startswith("worth a look")
    assert " ".join(odd.split()).startswith(words)
    assert following.startswith(("conflict of", "ray along"))


def test_a_cap_that_is_too_low_comes_first_and_nothing_is_called_odd():
    lines = str(workshop(lambda _, rows: rows["machine"].update(upper=200))).splitlines()
    assert lines[1].startswith("conflict of 31 rows")
    assert lines[3].startswith("  machine: 1 row ")
    assert lines[4].startswith("  demand: 30 rows ")


def test_rounding_is_not_blamed_alone_where_integers_may_be_the_cause():
    half = {"n": {"integer": True}}, {"half": {"coefficients": {"n": 2}, "lower": 1, "upper": 1}}
    result = exactmtp.solve(joined(TINY_CONFLICT, half))
    assert result.status == "infeasible"
    assert "only by rounding" not in str(result)
    assert not result.is_by_rounding or "integer variables" in str(result)


@pytest.mark.parametrize(("kind", "sign", "side"), [("max", 1, "upper"), ("min", -1, "lower")])
def test_a_conflict_with_an_extremum_names_the_bounds_of_its_operands(kind, sign, side):
    other_side = "lower" if side == "upper" else "upper"
    columns = {"a": {side: sign}, "b": {other_side: -sign}, "z": {other_side: 3 * sign}, "idle": {side: 0}}
    operands = ["a", {"coefficients": {"b": -1}}]
    extremum = {"name": "peak", "kind": kind, "result": "z", "operands": operands}
    document = {"format": "exactmtp-problem/2", "columns": columns, "constraints": [extremum]}
    result = exactmtp.solve(exactmtp.from_dict(document))
    assert (result.conflict.rows, sorted(result.conflict.columns)) == (["peak"], ["a", "b", "z"])
    assert result.conflict.changes["columns"]["z"] == {other_side: -2 * sign}
    assert str(result).count("drop this bound") == 2


def test_bounds_that_conflict_slightly_are_printed_with_enough_digits():
    problem = exactmtp.from_arrays([1], A=[[1]], row_upper="999.9999", lower=1000)
    assert "<= 999.9999 " in str(exactmtp.solve(problem))
