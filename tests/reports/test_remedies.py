"""Each change that is said to end a conflict or a ray does so, and a smaller one does not.

The oracle solves again by Fourier-Motzkin elimination, in `Fraction`.
"""

import random
import re
from fractions import Fraction
from math import inf

import pytest

import exactmtp
from exactmtp.reports.layout import Table
from tests.support.linear_systems import meets

NEARLY = Fraction(999, 1000)


class Model:
    """A small random LP. Each column and each row is a form in the columns, with bounds."""

    def __init__(self, seed):
        rng = random.Random(seed)
        self.columns = [f"x{j}" for j in range(rng.randint(1, 3))]
        self.rows = [f"r{i}" for i in range(rng.randint(1, 4))]
        self.forms = {name: [int(name == other) for other in self.columns] for name in self.columns}
        self.forms |= {name: [rng.randint(-3, 3) for _ in self.columns] for name in self.rows}
        self.bounds = {}
        for name in self.forms:
            low = Fraction(rng.randint(-20, 20), rng.choice([1, 3, 7]))
            kinds = [(low, inf), (-inf, low), (low, inf), (-inf, inf), (low, low + 1), (low, low)]
            self.bounds[name] = rng.choice(kinds)
        self.costs = {name: Fraction(rng.randint(-9, 9), rng.choice([1, 3])) for name in self.columns}
        self.sense = rng.choice(["min", "max"])

    def problem(self):
        def sides(name):
            return {side: end for side, end in zip(("lower", "upper"), self.bounds[name]) if abs(end) != inf}

        columns = {name: sides(name) | {"cost": f"({self.costs[name]})*x"} for name in self.columns}
        rows = {
            name: sides(name) | {"coefficients": dict(zip(self.columns, self.forms[name]))}
            for name in self.rows
        }
        return exactmtp.from_dict({"sense": self.sense, "columns": columns, "rows": rows})


def can_hold(conditions):
    """Of pairs of a form and its bounds."""
    forms, bounds = zip(*conditions)
    return meets(list(zip(*forms)), [(low, high, False, False) for low, high in bounds])


def solved(status, method):
    models = map(Model, range(250))
    results = [(model, exactmtp.solve(model.problem(), method=method)) for model in models]
    found = [(model, result) for model, result in results if result.status == status]
    assert len(found) > 30
    return found


def last_table(result, title):
    return next(block for block in result.report() if isinstance(block, Table) and title in block.title)


def printed_changes(words, start):
    """What is added by going as far as "by" says, and as far as "to" says."""
    amount, end = re.search(r"by ([^,]+)(?:, to (.+))?$", words).groups()
    return Fraction(amount), None if end is None else Fraction(end) - start


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_each_change_ends_the_conflict_and_no_smaller_one_does(method):
    for model, result in solved("infeasible", method):
        changes = result.conflict.changes["rows"] | result.conflict.changes["columns"]
        printed = {name: words for _, name, _, words in last_table(result, "conflict of").rows}
        assert set(printed) == set(changes) == {*result.conflict.rows, *result.conflict.columns}

        def holds(moved, amount, model=model, changes=changes):
            """Whether the members can hold, each with only the side that the conflict names."""
            conditions = []
            for name, sides in changes.items():
                low, high = (end + amount * (name == moved) for end in model.bounds[name])
                conditions.append(
                    (
                        model.forms[name],
                        (low if "lower" in sides else -inf, high if "upper" in sides else inf),
                    )
                )
            return can_hold(conditions)

        for name, sides in changes.items():
            ((side, change),) = sides.items()
            assert holds(name, change)
            assert not holds(name, NEARLY * change)
            by, to = printed_changes(printed[name], model.bounds[name][side == "upper"])
            assert holds(name, by if side == "upper" else -by)
            assert to is None or holds(name, to)
            assert NEARLY * by < abs(change)


def improves_for_ever(model, ray, costs, bounded=None):
    """Whether some positive multiple of the ray keeps all bounds and gains. `bounded` is one more bound."""
    gain = sum(costs[name] * step for name, step in ray.items()) * (1 if model.sense == "max" else -1)
    for name, form in model.forms.items():
        step = sum(a * ray[column] for a, column in zip(form, model.columns))
        has_lower = model.bounds[name][0] != -inf or bounded == (name, "a lower")
        has_upper = model.bounds[name][1] != inf or bounded == (name, "an upper")
        if (step < 0 and has_lower) or (step > 0 and has_upper):
            return False
    return gain > 0


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_each_change_ends_the_ray_and_no_smaller_one_does(method):
    for model, result in solved("unbounded", method):
        assert improves_for_ever(model, result.ray, model.costs)
        for kind, name, _, _, words in last_table(result, "ray along").rows:
            bound = words.partition(" bound")[0]
            other = {"a lower": "an upper", "an upper": "a lower"}[bound]
            assert not improves_for_ever(model, result.ray, model.costs, (name, bound))
            assert improves_for_ever(model, result.ray, model.costs, (name, other))
            if kind == "column":
                by, to = printed_changes(words, model.costs[name])
                by *= 1 if "raise the cost" in words else -1
                for change, is_left in (by, False), (to or by, False), (NEARLY * by, True):
                    costs = model.costs | {name: model.costs[name] + change}
                    assert improves_for_ever(model, result.ray, costs) == is_left


def test_a_bound_that_is_excluded_must_be_passed():
    def solve(upper):
        row = {"coefficients": {"a": 1}, "upper": upper}
        return exactmtp.solve(
            exactmtp.from_dict({"columns": {"a": {"cost": "-log(x)"}}, "rows": {"cap": row}})
        )

    assert last_table(solve(-1), "conflict of").rows == [
        ("row", "cap", "<= -1", "loosen by more than 1"),
        ("column", "a", "> 0", "none: its cost is not defined beyond that"),
    ]
    assert "which leaves no room" in str(solve(0))
    assert solve("1/1000").status == "epsilon_optimal"
