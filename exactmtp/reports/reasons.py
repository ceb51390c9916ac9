"""The wording of every reason for a verdict. The judge and the advice only say which applies, with its facts.

A field such as `{gap:short}` names a fact and one of the `_STYLES`. A fact may itself be a finding.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, unique
from string import Formatter
from typing import Any, NamedTuple

from exactmtp.base.options import option
from exactmtp.reports.layout import decimal, short
from exactmtp.reports.no_optimum import rounded_decimal
from exactmtp.reports.results import how_infeasible, in_words, near_miss

_PARTS = {
    "w": "the point",
    "objective": "the stated objective",
    "y": "the duals",
    "reduced_costs": "the reduced costs",
    "ray": "the ray",
}
_STYLES: dict[str, Callable[[Any], str]] = {
    "": str,
    "full": decimal,
    "short": short,
    "rough": lambda number: decimal(number, 2),
    "known": in_words,  # what a `Result` says of the optimum
    "near_miss": near_miss,
    "parts": lambda parts: ", ".join(_PARTS[part] for part in parts),
    "sense": lambda sense: option("sense", f'"{sense}"'),
    "infeasible": how_infeasible,
    "mip_gap": lambda gap: option("mip_gap", rounded_decimal(gap, upwards=True, digits=3)),
    "abs_eps": lambda gap: option("abs_eps", rounded_decimal(gap, upwards=True, digits=3)),
    "data_tol": lambda tolerance: option("data_tol", decimal(tolerance)),
}


@unique
class Reason(Enum):
    """Call one with its facts to get a `Finding`.

    >>> print(Reason.FRACTIONAL(variable="column 'n'", distance="1/3"))
    the point is infeasible: column 'n' is 0.333 away from an integer
    """

    def __call__(self, **facts: object) -> Finding:
        return Finding(self, facts)

    # The point and its bounds.
    FRACTIONAL = "the point is infeasible: {variable} is {distance:short} away from an integer"
    VIOLATED = "the point is infeasible: {violation}"
    VIOLATED_ONCE_ROUNDED = "the point is infeasible: with its integers rounded, {violation}"
    VIOLATION = "it violates {variable} by {size:short} ({relative:short} relative)"
    SLIGHTLY_VIOLATED = "the point {merit} but violates a constraint or bound by {size:short}"
    SLIGHTLY_FRACTIONAL = "the point {merit} once its integers are rounded, by {distance:short}"
    HAS_OPTIMAL_VALUE = "has the optimal value"
    STARTS_A_RAY = "is the start of a ray"

    # The value. Its `subject` is one of the first two.
    POINTS_VALUE = "the point's value"
    STATED_OBJECTIVE = "the stated objective"
    EXACTLY_OPTIMAL = "{subject} is exactly the optimum"
    NEARLY_OPTIMAL = "{subject} is within {gap:short} of the optimum"
    NEARLY_OPTIMAL_AND_FEASIBLE = (
        "{finding}, and no constraint or bound is violated by more than {violation:short}"
    )
    OFF_THE_OPTIMUM = "{subject} {value:full} is {side} than the optimum {optimum:full} by {gap:short}"
    OFF_THE_BOUND = "{subject} {value:full} is {side} than the optimum by at least {gap:short}"
    BOUGHT_BY_VIOLATIONS = (
        "{finding}: violations of up to {violation:short} give it a value that no feasible point reaches"
    )
    OBJECTIVE_DISAGREES = "the stated objective {objective:full} is not the point's value, {value:full}"
    ONLY_ENCLOSED = "the optimum is only proved to lie in [{lower:full}, {upper:full}]: {why}"
    VALUE_TOO_LARGE = "a smooth cost is too large to evaluate at the point"

    # Whether there is an optimum.
    ATTAINED = "the model has an optimum"
    MAY_NOT_BE_ATTAINED = "the infimum is finite, though no point is proved to attain it"
    MAY_HAVE_NO_OPTIMUM = "it is not proved that there is an optimum: {why}"
    HAS_NO_OPTIMUM = "the model is {status}"
    NEARLY_FEASIBLE = (
        "{finding}, although the point violates no constraint or bound by more than {violation:short}"
    )
    NOT_CONVEX = "the objective is not convex"
    CANNOT_JUDGE_NONCONVEX = "the objective is not convex, so optimality cannot be judged"

    # Duals and reduced costs.
    OPTIMAL_DUALS = "the duals are exactly optimal"
    NEARLY_OPTIMAL_DUALS = "the duals are optimal within tolerance, but not exactly"
    WRONG_DUALS = "the duals are wrong: {finding}"
    INFEASIBLE_DUAL = "the dual value of {variable} is infeasible by {distance:short}"
    INFEASIBLE_REDUCED_COST = "the reduced cost of {variable} is infeasible by {distance:short}"
    POOR_DUAL_BOUND = "their dual objective is off the optimum by {gap:short}, most of all at {variable}"
    REDUCED_COST_DISAGREES = "the reduced cost of {variable} disagrees with y by {error:short}"
    DUALS_NOT_PROVED = "the duals are not proved optimal: {why}"
    DUALS_NEED_A_POINT = "the duals of a QP cannot be judged without a point: {why}"

    # A claim that there is no optimum. Its `witness` is a Farkas vector or a ray.
    NO_CLAIM = "the solver made no claim"
    RIGHT_STATUS = "{result:known}"
    STATUS_NOT_PROVED = "the claim is not proved: {why}"
    OTHER_STATUS = "the model is {status}, not {claimed}"
    HAS_OPTIMUM = "the model has an optimum, {value:full}"
    HAS_INFIMUM = "the model has an infimum, {value:full}"
    HAS_POINT = "the model has a feasible point"
    HAS_POINT_AND_BOUND = "the model has a feasible point and a bound"
    HAS_BOUND = "no point is better than {bound:full}"
    EXACT_WITNESS = "{result:known}, and the {witness} proves it"
    NEAR_WITNESS = "{result:known}; the {witness} is right within tolerance"
    WRONG_WITNESS = "{result:known}, but the {witness} is wrong: {why}"
    UNUSED_WITNESS = "the model is {status}; not judged: the {witness}"

    # Which model the finding is about.
    IN_NEARBY_MODEL = "for a nearby model, changed by at most {change:rough} (relative), {finding}"
    AND_AS_WRITTEN = "{finding}; as written, {result:known}"
    ONLY_IN_NEARBY_MODEL = "{finding}; but that is not proved for the model itself: {why}"
    MAY_BE_ROUNDING = "as written, {finding}; rounding may be the cause, but {why}"
    NO_NEARBY_MODEL = "no nearby model is known that settles it"
    INFEASIBLE_AS_WRITTEN = "{result:infeasible}; {finding}"
    FEASIBLE_WITHIN_ROUNDING = (
        "a point satisfies every constraint within rounding, by {change:rough} (relative), so no float "
        "solver should call the model infeasible; exactly as written, {finding}"
    )

    # What was done with the claim.
    NOT_VOUCHED_FOR = "the solver did not report this point as optimal"
    BASIS_AS_START = "the basis was used only as a warm start"
    NOT_JUDGED = "not judged: {parts:parts}"

    # Advice.
    POINT_IS_RIGHT = "the point itself is right"
    ALL_SIGNS_FLIPPED = "the duals hold with the opposite sign"
    ROW_SIGNS_FLIPPED = "the duals of the rows hold with the opposite sign"
    COLUMN_SIGNS_FLIPPED = "the reduced costs hold with the opposite sign"
    CONSTANT_LEFT_OUT = "the stated objective leaves out the constant {constant:full}, and is right otherwise"
    CONSTANT_NEGATED = (
        "the stated objective has the opposite sign for the constant {constant:full}, and is right otherwise"
    )
    CONSTANT_DOUBLED = (
        "the stated objective counts twice the constant {constant:full}, and is right otherwise"
    )
    SENSE_LOST = "the point is optimal for the opposite sense: if the sense was lost, give {sense:sense}"
    NEEDS_MORE_ROUNDING = (
        "the claim holds for a model changed by {change:rough} (relative): "
        "to allow that much rounding, give {tolerance:data_tol}"
    )
    BACKWARD_ERROR = "the claim's backward error is {error:rough}"
    BETTER_WITHIN_GAP = "a better point is known, and only {gap:mip_gap} lets the claim pass"
    BETTER_WITHIN_ROUNDING = "a better point is known, but it is feasible only within rounding"
    WIDER_GAP = "what is proved would accept the claim with {gap:mip_gap}"
    WIDER_ALLOWANCE = "what is proved would accept the claim with {gap:abs_eps}"
    NEAR_MISS = "{result:near_miss}"


class Finding(NamedTuple):
    """A reason with its facts. `str` words it."""

    reason: Reason
    facts: dict[str, object]

    def __str__(self) -> str:
        return _Wording().format(self.reason.value, **self.facts)


class _Wording(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        return _STYLES[format_spec](value)
