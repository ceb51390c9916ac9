"""Small models in no tool's terms, and what becomes of them when a driver in `tools/` solves them.

A driver is a file with:
- `LIBRARY`, the package that it needs, which it imports only inside functions;
- `certify(case, **options)`, which builds the model, has the tool solve it, and returns our verdict;
- optionally `LACKS`, any of "duals", "integers", "quadratic" and "stops";
- optionally `SEPARATE_PROCESS = True`, for a library that cannot be loaded beside the others.
"""

import importlib
import json
import sys
import traceback
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple
from unittest import mock


class Column(NamedTuple):
    name: str
    lower: float | None  # None is no bound
    upper: float | None
    cost: float
    integer: bool = False


class Row(NamedTuple):
    name: str
    terms: dict[str, float]
    lower: float | None
    upper: float | None


@dataclass
class Case:
    sense: str
    columns: list[Column]
    rows: list[Row]
    constant: float = 0
    products: dict[tuple[str, str], float] = field(default_factory=dict)  # c·x·y, with no factor of a half
    status: str = "optimal"
    optimum: float | None = None  # worked out by hand
    stop: str | None = None  # where the solver is to stop: at a wide "gap", after one "node", or for "time"

    @property
    def needs(self):
        features = {"integers": any(column.integer for column in self.columns), "quadratic": self.products}
        features["stops"] = self.stop
        return {feature for feature, is_used in features.items() if is_used}


def mirrored(case):
    """The opposite sense with the negated objective, which has the same optimal points."""
    return replace(
        case,
        sense="max" if case.sense == "min" else "min",
        columns=[column._replace(cost=-column.cost) for column in case.columns],
        constant=-case.constant,
        products={pair: -weight for pair, weight in case.products.items()},
        optimum=-case.optimum,
    )


# At (3, 1, 2, 0, 4) a row of each kind and a bound of each side has a price other than zero.
_BLEND = Case(
    "min",
    [
        Column("a", 0, None, 2),
        Column("b", 0, None, 3),
        Column("c", 0, None, -2),
        Column("d", 0, None, 9),
        Column("e", 0, 4, -2),
    ],
    [
        Row("demand", {"a": 1, "b": 1, "d": 1}, 4, None),
        Row("supply", {"a": 1, "c": -1}, None, 1),
        Row("link", {"c": 2, "e": 1}, 8, 8),
    ],
    optimum=-3,
)
# One range is met at its lower side and one at its upper, at (2, 1).
_RANGES = Case(
    "min",
    [Column("a", 0, None, 1), Column("b", 0, None, 3)],
    [Row("total", {"a": 1, "b": 1}, 3, 7), Row("spread", {"a": 1, "b": -1}, -2, 1)],
    optimum=5,
)
# Optimal at (1, 2).
_BOWL = Case(
    "min",
    [Column("a", None, None, -1), Column("b", 0, None, -6)],
    [Row("total", {"a": 1, "b": 1}, 3, None)],
    constant=5,
    products={("a", "a"): 1, ("a", "b"): 1, ("b", "b"): 2},
    optimum=3,
)
_PAIR = [Column("a", 0, None, 1), Column("b", 0, None, 1)]
# The same weights are the values, so that many points come close and presolving does not settle it.
_WEIGHTS = [[(37 * j * j + 91 * i * j + 53 * i) % 89 + 11 for j in range(14)] for i in range(3)]
_PACKING = Case(
    "max",
    [Column(f"x{j}", 0, 1, sum(weights), integer=True) for j, weights in enumerate(zip(*_WEIGHTS))],
    [Row(f"r{i}", {f"x{j}": a for j, a in enumerate(row)}, None, 333) for i, row in enumerate(_WEIGHTS)],
    status="stopped",
)

CASES = {
    "minimise": _BLEND,
    "maximise": mirrored(_BLEND),
    "constant": replace(_BLEND, constant=7.5, optimum=4.5),
    "constant, maximised": mirrored(replace(_BLEND, constant=7.5, optimum=4.5)),
    "ranges": _RANGES,
    "ranges, maximised": mirrored(_RANGES),
    "free and fixed": Case(
        "min",
        [Column("free", None, None, 1), Column("fixed", 2, 2, 4), Column("negative", None, -1, -1)],
        [Row("floor", {"free": 1, "fixed": 3, "negative": -1}, 2, None)],
        optimum=4,
    ),
    "infeasible": Case(
        "min",
        _PAIR,
        [Row("least", {"a": 1, "b": 1}, 3, None), Row("most", {"a": 1, "b": 2}, None, 2)],
        status="infeasible",
    ),
    "unbounded": Case("max", _PAIR, [Row("spread", {"a": 1, "b": -1}, None, 1)], status="unbounded"),
    # The relaxation has the same value, so the answer can be proved.
    "integer": Case(
        "max",
        [Column("a", 0, 3, 2, integer=True), Column("b", 0, None, 1)],
        [Row("total", {"a": 1, "b": 1}, None, 4.5)],
        optimum=7.5,
    ),
    # The relaxation reaches 21, so the proof needs branching.
    "integer with a gap": Case(
        "max",
        [Column("a", 0, None, 5, integer=True), Column("b", 0, None, 4, integer=True)],
        [Row("wood", {"a": 6, "b": 4}, None, 24), Row("time", {"a": 1, "b": 2}, None, 6)],
        optimum=20,
    ),
    # The relaxation is feasible.
    "integer infeasible": Case(
        "min",
        [Column("a", 0, 9, 1, integer=True), Column("b", 0, 9, 1, integer=True)],
        [Row("exact", {"a": 3, "b": 5}, 7, 7)],
        status="infeasible",
    ),
    **{f"stopped by {stop}": replace(_PACKING, stop=stop) for stop in ("gap", "node", "time")},
    "quadratic": _BOWL,
    "quadratic, maximised": mirrored(_BOWL),
}


def _each(values, change):
    if isinstance(values, Mapping):
        return {name: change(float(value)) for name, value in values.items()}
    return None if values is None else [change(float(value)) for value in values]


# Most tools do not let an answer be edited, so it is spoiled on its way from the adapter to the judge.
_SPOILERS = {
    "as solved": lambda claim: claim,
    "spoiled value": lambda claim: replace(claim, x=_each(claim.x, lambda value: value + 0.25)),
    "halved": lambda claim: replace(claim, x=_each(claim.x, lambda value: value / 2), objective=None),
    "flipped duals": lambda claim: replace(claim, y=_each(claim.y, lambda price: -price)),
}


def driver(name):
    return importlib.import_module(f"tests.support.tools.{name}")


def outcome(tool, case, spoiler="as solved"):
    """The verdict as plain data, which can come back from another process."""
    judging = importlib.import_module("exactmtp.certification.certify")
    exact_claim = judging.exact_claim

    def intercepted(problem, claim, *rest, **options):
        return exact_claim(problem, _SPOILERS[spoiler](claim), *rest, **options)

    certify = partial(driver(tool).certify, CASES[case])
    with mock.patch.object(judging, "exact_claim", intercepted):
        verdict = certify()
        others = {"own proof": {"proof": verdict.certificate, "solve": False}}
        if spoiler == "halved" or CASES[case].stop:
            others["wide gap"] = {"mip_gap": 2}
        elif spoiler != "as solved":
            others["lax"] = {"duals": False, "abs_eps": 100, "abs_feastol": 100}
        again = {name: certify(**options) for name, options in others.items()}
    return {
        "verdict": verdict.verdict,
        "reason": verdict.reason,
        "fault": verdict.fault,
        "status": (verdict.proved if "integers" in CASES[case].needs else verdict.result).status,
        "value": None if verdict.value is None else float(verdict.value),
        "bound": None if verdict.bound is None else float(verdict.bound),
        "feasible": verdict.feasible,
    } | {name: [other.verdict, other.fault] for name, other in again.items()}


def _write_all_outcomes(tool, path):
    """For a driver in a process of its own. Solvers print, so the outcomes go to a file."""
    outcomes = {case: {} for case in CASES}
    for name, case in CASES.items():
        if case.needs & set(getattr(driver(tool), "LACKS", ())):
            continue
        for spoiler in _SPOILERS:
            if (case.stop and spoiler != "as solved") or (
                spoiler == "halved" and "integers" not in case.needs
            ):
                continue
            try:
                outcomes[name][spoiler] = outcome(tool, name, spoiler)
            except Exception:
                outcomes[name][spoiler] = {"error": traceback.format_exc()}
    with open(path, "w", encoding="utf-8") as file:
        json.dump(outcomes, file)


if __name__ == "__main__":
    _write_all_outcomes(*sys.argv[1:])
