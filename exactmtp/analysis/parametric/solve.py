"""`parametric`: the optimum as a function of t."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from flint import fmpq

from exactmtp.adapters.models import dependence_on, stated_problem
from exactmtp.adapters.parameters import Dependence
from exactmtp.adapters.unread import unread_result
from exactmtp.analysis.parametric.cover import Cover, outside, short_number_in
from exactmtp.analysis.parametric.family import Family
from exactmtp.analysis.parametric.proof import prove_no_optimum
from exactmtp.analysis.parametric.result import ParametricCurve, pieces_of
from exactmtp.analysis.rounding import solve_within_rounding
from exactmtp.analysis.selection import selected
from exactmtp.base import limits
from exactmtp.base.errors import InputError, LimitReached
from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Number, quote, rational, to_fraction
from exactmtp.base.options import either, option, relaxing
from exactmtp.checker.bounds import Invalid
from exactmtp.checker.nearby import changed_model, numbered_changes
from exactmtp.formats.indicators import refuse_indicators
from exactmtp.functions.cost import Nowhere
from exactmtp.linalg.matrix import Sparse
from exactmtp.linalg.user_input import bound
from exactmtp.model.problem import Problem
from exactmtp.model.sense import with_sense
from exactmtp.reports.analyses import Effect, effect_of_shift, subject_of
from exactmtp.reports.curves import Setting
from exactmtp.solvers.results.outcome import Farkas, Ray
from exactmtp.solvers.results.result import NearbyModel

_TRIES = 8  # values of t at which a nearby model is sought; each failure rules out a half-line


def parametric(
    problem: Any,
    *,
    parameter: Any = None,
    shift: Mapping[str, Number] | None = None,
    tilt: Mapping[str, Number] | None = None,
    start: Number | None = None,
    stop: Number | None = None,
    time_limit: float | None = None,
    sense: str | None = None,
) -> ParametricCurve:
    """Find the optimum of a model as an exact function of a parameter t, with an optimal solution for each t.

    Give either `parameter`, or one or both of `shift` and `tilt`. In those two, a name without its index
    selects the whole family.

    Args:
        problem: A `Problem`, or the model of a supported modelling tool. It must have no integer variables
            and no smooth costs.
        parameter: A scalar CVXPY `Parameter` or mutable Pyomo `Param`, whose value is t. It may appear, in
            the form a + b·t, in right-hand sides, objective coefficients and the objective's constant.
        shift: Maps a constraint's name to a rate d, and adds t·d to its right-hand side. Both bounds of a
            ranged constraint move, and so does any cost on the row.
        tilt: Maps a variable's name to a rate d, and adds t·d to its objective coefficient.
        start: The least t to examine. By default there is no limit.
        stop: The greatest t to examine. By default there is no limit.
        time_limit: Seconds, including the time to read the model, after which the status is "undecided".
            The pieces that were proved until then are kept.
        sense: "min" or "max", to override the model's objective sense.

    Raises:
        InputError: The model has no optimum for any t in the range, or uses `parameter` in another way.

    Examples:
        >>> import exactmtp
        >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 0, "upper": 2, "cost": "x**2/2"}}})
        >>> curve = parametric(problem, tilt={"a": -1})
        >>> [str(point.t) for point in curve.breakpoints], curve(1), curve.x(5)
        (['0', '2'], Fraction(-1, 2), {'a': Fraction(2, 1)})
    """
    asked = Interval(bound(start, NEG_INF, "the start of t"), bound(stop, INF, "the stop of t"))
    if asked.is_empty:
        raise InputError(f"there is no t from {asked.lower} to {asked.upper}")
    with limits.time_limit(time_limit):
        try:
            dependence = _dependence(problem, parameter, shift, tilt)
            problem = with_sense(dependence.problem, sense)
            _require_curves(problem, has_parameter=parameter is not None)
            family = Family.of(problem, dependence.shifts, dependence.tilts, dependence.constant)
        except LimitReached as limit:
            setting = Setting(asked, None, {}, None, None)
            return ParametricCurve([], [asked.map(to_fraction)], unread_result(limit).reason, None, setting)
        return _curve(family, dependence, asked)


def _curve(family: Family, dependence: Dependence, asked: Interval) -> ParametricCurve:
    problem = family.problem
    cover = Cover(family, asked)
    reason = nearby = None
    try:
        nearby = _nearby_model(family, asked, dependence.value)
        if nearby is not None:
            changed = changed_model(problem, numbered_changes(problem, nearby.certificate))
            cover = Cover(replace(family, problem=changed), asked)
        cover.complete()
    except LimitReached as limit:
        reason = str(limit)
    except Invalid as failure:
        reason = f"the checker rejected exactmtp's own answer, a bug: {failure}"
    if not cover.gaps and not cover.proved:
        why = " or ".join(sorted(cover.obstacles))
        raise InputError(f"the model has no optimum for any t in {asked}: it is {why}")
    setting = Setting(
        asked, dependence.name, _effects(family), subject_of(dependence.subject, nearby), nearby
    )
    gaps = [gap.map(to_fraction) for gap in cover.gaps]
    return ParametricCurve(
        pieces_of(problem, cover.in_order()), gaps, reason if gaps else None, nearby, setting
    )


def _dependence(
    model: Any, parameter: Any, shift: Mapping[str, Number] | None, tilt: Mapping[str, Number] | None
) -> Dependence:
    if parameter is not None:
        if shift is not None or tilt is not None:
            raise InputError("give either parameter=, or shift= and tilt=, but not both")
        return dependence_on(model, parameter)
    problem, subject = stated_problem(model)
    shifts = _rates({} if shift is None else shift, problem.own_rows, "shift", "row")
    tilts = _rates({} if tilt is None else tilt, problem.own_columns, "tilt", "column")
    if not shifts and not tilts:
        raise InputError(
            f"nothing depends on t: give {either('', 'parameter=, ')}{option('shift')} or {option('tilt')}"
        )
    return Dependence(problem, shifts, tilts, ZERO, subject=subject)


def _rates(rates: Mapping[str, Number], names: Sequence[str], argument: str, kind: str) -> Sparse:
    if not isinstance(rates, Mapping):
        raise InputError(
            f"{option(argument)} must map {kind} names to numbers, and not be a {type(rates).__name__}"
        )
    chosen = selected(names, rates, kind)
    exact = {name: rational(rate, f"the {argument} of {quote(name)}") for name, rate in rates.items()}
    return {place: exact[name] for place, name in chosen.items()}


def _require_curves(problem: Problem, has_parameter: bool) -> None:
    refuse_indicators(problem, "a parametric curve")
    if problem.integers:
        # The relaxation that `from_model` makes has no parameters left.
        instead = "fix them, or make them continuous, in the model" if has_parameter else relaxing()
        raise InputError(f"curves of a model with integer variables are not supported; {instead}")
    if problem.has_smooth_costs:
        raise InputError("a model with smooth costs has no exact curve; costs must be piecewise quadratic")
    for j, cost in enumerate(problem.costs):
        if isinstance(cost, Nowhere):
            raise InputError(f"the model has no optimum for any t: the bounds of {problem.label(j)} conflict")


def _nearby_model(family: Family, asked: Interval, present: object) -> NearbyModel | None:
    """A nearby model with an optimum, if the model lacks one only because of rounding.

    The search starts at the present value of t, because that is the model which the user has in mind. If the
    model is truly infeasible or unbounded there, it moves on to a t that the proof does not rule out.
    """
    gap = asked
    t = _first_try(asked, present)
    for _ in range(_TRIES):
        limits.tick()
        result, nearby = solve_within_rounding(family.at(t))
        y, ray = result.ordered("y"), result.ordered("ray")
        if result.status == "infeasible" and y is not None:
            left = outside(gap, prove_no_optimum(family, t, Farkas(y)))
        elif ray is not None and (w := result.ordered("x")) is not None:
            left = outside(gap, prove_no_optimum(family, t, Ray(w, ray)))
        else:
            return nearby
        if not left:
            break
        (gap,) = left
        t = short_number_in(gap)
    return None


def _first_try(asked: Interval, present: object) -> fmpq:
    t = ZERO if present is None else bound(present, INF, "the value of the parameter")
    return t if isinstance(t, fmpq) and t in asked else short_number_in(asked)


def _effects(family: Family) -> dict[str, Effect]:
    problem = family.problem
    return {
        problem.row_names[j - problem.matrix.width]: effect_of_shift(problem.costs[j], rate > 0)
        for j, rate in family.shifts.items()
    }
