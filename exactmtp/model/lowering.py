"""Translating discrete constraints into linear and indicator constraints on helper variables, with no big-M.

A claimed point has no values for the helpers, so rules compute them. Each picks the least violated case. The
helper rows are then violated by as much as the user's constraint is, and not at all if that constraint holds.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import TypeAlias

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, quote, rational
from exactmtp.functions.cost import linear_cost
from exactmtp.model.binary_products import linearise_products, needs_linearising
from exactmtp.model.constructs import (
    Affine,
    Condition,
    Construct,
    Extremum,
    Graph,
    Implication,
    Logic,
    Sos,
    Union,
)
from exactmtp.model.extension import Extension
from exactmtp.model.problem import Problem

Case: TypeAlias = Sequence[tuple[Affine, Extended, Extended]]  # forms with their bounds, which all must hold
Segment: TypeAlias = tuple[tuple[fmpq, fmpq], tuple[fmpq, fmpq]]


def with_constructs(base: Problem, constructs: Sequence[Construct] = ()) -> Problem:
    """The problem with these constraints added. If Q is not convex, products with binaries are linearised.

    >>> import exactmtp
    >>> base = exactmtp.from_dict({"columns": {name: {"upper": 3, "cost": "-x"} for name in "ab"}})
    >>> exactmtp.solve(with_constructs(base, [Sos("pick", 1, [0, 1])])).objective
    Fraction(-3, 1)
    """
    base, earlier = as_stated(base)
    constructs = [*earlier, *constructs]
    has_products = needs_linearising(base)
    if not constructs and not has_products:
        return base
    model = Extension(base)
    for construct in constructs:
        model.owner = construct.name
        _lower(model, construct)
    quadratic = linearise_products(model) if has_products else base.quadratic
    return model.problem((base, tuple(constructs)), quadratic)


def as_stated(problem: Problem) -> tuple[Problem, Sequence[Construct]]:
    """The problem and the discrete constraints that `with_constructs` was given."""
    source: tuple[Problem, Sequence[Construct]] | None = problem.helpers and problem.helpers.source
    if source is None and problem._indicators:
        raise InputError(
            "this model was transformed, as by `separable`, and no longer has its indicator constraints in "
            "their original form; use the model from before the transformation"
        )
    return source or (problem, ())


def _lower(model: Extension, construct: Construct) -> None:
    match construct:
        case Implication(_, conditions, terms, lower, upper):
            model.add_row(Affine(terms), lower, upper, _conjunction(model, conditions))
        case Union(_, terms, intervals, conditions):
            cases = [[(Affine(terms), *interval)] for interval in intervals]
            _one_of(model, cases, _conjunction(model, conditions))
        case Sos():
            _sos(model, construct)
        case Logic():
            _logic(model, construct)
        case Extremum():
            _extremum(model, construct)
        case Graph():
            _graph(model, construct)


def _total(conditions: Sequence[Condition]) -> Affine:
    terms: dict[int, fmpq] = {}
    for column, value in conditions:
        terms[column] = terms.get(column, ZERO) + (1 if value else -1)
    return Affine(terms, fmpq(sum(not value for _, value in conditions)))


def _conjunction(model: Extension, conditions: Sequence[Condition]) -> Condition | None:
    """One condition that holds where all of these do; None if there are none."""
    if len(conditions) <= 1:
        return next(iter(conditions), None)
    (both,) = model.add_binaries(1, partial(_all_hold, conditions))
    _logic(model, Logic(model.owner, "and", both, conditions))
    return both


def _all_hold(conditions: Sequence[Condition], x: Sequence[fmpq]) -> list[fmpq]:
    return [ONE if all(x[column] == value for column, value in conditions) else ZERO]


def _one_of(model: Extension, cases: Sequence[Case], when: Condition | None = None) -> None:
    """Require one of the cases, each activated by a binary. An unconditional pair shares one binary."""
    if len(cases) == 2 and when is None:
        (second,) = model.add_binaries(1, partial(_is_second_nearer, cases))
        switches = [second._replace(value=0), second]
    else:
        switches = model.add_binaries(len(cases), partial(_nearest, cases, when))
        if when is not None:
            model.require_binary(when.column)
        model.add_row(_total(switches).plus(Affine({}, ONE) if when is None else when.affine, -1), ZERO, ZERO)
    for case, switch in zip(cases, switches):
        for form, lower, upper in case:
            model.add_row(form, lower, upper, switch)


def _nearest(cases: Sequence[Case], when: Condition | None, x: Sequence[fmpq]) -> list[fmpq]:
    def violation(k: int) -> Extended:
        return max(max(ZERO, lower - form.at(x), form.at(x) - upper) for form, lower, upper in cases[k])

    applies = when is None or x[when.column] == when.value
    chosen = min(range(len(cases)), key=violation, default=None) if applies else None
    return [ONE if k == chosen else ZERO for k in range(len(cases))]


def _is_second_nearer(cases: Sequence[Case], x: Sequence[fmpq]) -> list[fmpq]:
    return _nearest(cases, None, x)[1:]


def _sos(model: Extension, sos: Sos) -> None:
    """A binary picks the window of neighbouring columns that may be nonzero. All other columns are 0."""
    order, columns = sos.order, sos.columns
    if order not in (1, 2) or len(set(columns)) < len(columns):
        raise InputError(f"the SOS {quote(sos.name)} must have the type 1 or 2, and list no column twice")
    if len(columns) <= order:
        return
    windows = model.add_binaries(len(columns) - order + 1, partial(_heaviest_window, sos))
    model.add_row(_total(windows), ONE, ONE)
    for k, column in enumerate(columns):
        around = windows[max(0, k - order + 1) : k + 1]
        if len(around) == 1:
            is_open = around[0]
        else:
            (is_open,) = model.add_binaries(1, partial(_value_of, _total(around)))
            model.add_row(_total(around).plus(is_open.affine, -1), ZERO, ZERO)
        model.add_row(Affine.of(column), ZERO, ZERO, is_open._replace(value=0))


def _heaviest_window(sos: Sos, x: Sequence[fmpq]) -> list[fmpq]:
    sizes = [abs(x[j]) for j in sos.columns]
    weights = [sum(sizes[k : k + sos.order], ZERO) for k in range(len(sizes) - sos.order + 1)]
    heaviest = weights.index(max(weights))
    return [ONE if k == heaviest else ZERO for k in range(len(weights))]


def _value_of(form: Affine, x: Sequence[fmpq]) -> list[fmpq]:
    return [form.at(x)]


def _logic(model: Extension, logic: Logic) -> None:
    _, operator, stated, operands = logic
    for condition in [*operands, stated]:
        if isinstance(condition, Condition):
            model.require_binary(condition.column)
    result = stated.affine if isinstance(stated, Condition) else Affine({}, fmpq(int(stated)))
    surplus = _total(operands).plus(result, -1)
    if operator == "xor":
        (pairs,) = model.add_columns([linear_cost(ZERO, fmpq(len(operands) // 2))], partial(_pairs, operands))
        model.add_row(surplus.plus(Affine.of(pairs), -2), ZERO, ZERO)
        return
    # "and" is at most each operand, and is 1 if all of them are. "or" is the mirror image.
    is_and = operator == "and"
    for operand in operands if stated is not (not is_and) else ():  # or else these rows could not bind
        model.add_row(operand.affine.plus(result, -1), *((ZERO, INF) if is_and else (NEG_INF, ZERO)))
    model.add_row(surplus, *((NEG_INF, fmpq(len(operands) - 1)) if is_and else (ZERO, INF)))


def _pairs(operands: Sequence[Condition], x: Sequence[fmpq]) -> list[fmpq]:
    return [fmpq(sum(x[column] == value for column, value in operands) // 2)]


def _extremum(model: Extension, extremum: Extremum) -> None:
    """A maximum is at least each operand, and equals one of them. A minimum is the mirror image."""
    name, operator, result, operands = extremum
    if not operands:
        raise InputError(f"the constraint {quote(name)} takes the {operator} of nothing")
    leads = [
        result.plus(operand, -1) if operator == "max" else operand.plus(result, -1) for operand in operands
    ]
    for lead in leads:
        model.add_row(lead, ZERO, INF)
    _one_of(model, [[(lead, NEG_INF, ZERO)] for lead in leads])
    # This bound follows from the cases, but without it the relaxation could be unbounded.
    model.add_implied_bound(result, operands, is_upper=operator == "max")


def _graph(model: Extension, graph: Graph) -> None:
    """A binary picks a segment, and a share from 0 to that binary says how far along it the point is."""
    cases, segments = _segments(graph), _pairs_of(graph)
    picks = model.add_binaries(len(cases), partial(_nearest, cases, None))
    model.add_row(_total(picks), ONE, ONE)
    coordinates = [Affine.of(graph.x), Affine.of(graph.y)]
    for k, (pick, (start, end)) in enumerate(zip(picks, segments)):
        least = NEG_INF if graph.is_extended and k == 0 else ZERO
        most = INF if graph.is_extended and k == len(picks) - 1 else ONE
        rule = partial(_share, graph, pick, (start, end), (least, most))
        (share,) = map(Affine.of, model.add_columns([linear_cost(least, most)], rule, are_integers=False))
        if most is not INF:
            model.add_row(share.plus(pick.affine, -1), NEG_INF, ZERO)
        if least is NEG_INF or most is INF:
            model.add_row(share, ZERO, ZERO, pick._replace(value=0))
        coordinates = [
            rest.plus(pick.affine, -a).plus(share, a - b) for rest, a, b in zip(coordinates, start, end)
        ]
    for rest in coordinates:
        model.add_row(rest, ZERO, ZERO)


def _share(
    graph: Graph, pick: Condition, segment: Segment, ends: tuple[Extended, Extended], x: Sequence[fmpq]
) -> list[fmpq]:
    (x0, y0), (x1, y1) = segment
    if not x[pick.column] or (x0, y0) == (x1, y1):
        return [ZERO]
    share = (x[graph.x] - x0) / (x1 - x0) if x0 != x1 else (x[graph.y] - y0) / (y1 - y0)
    return [rational(min(max(share, ends[0]), ends[1]))]


def _pairs_of(graph: Graph) -> list[Segment]:
    return list(pairwise(graph.points)) or [(graph.points[0], graph.points[0])]


def _segments(graph: Graph) -> list[Case]:
    x, y = Affine.of(graph.x), Affine.of(graph.y)
    if not graph.points or any(first[0] > second[0] for first, second in pairwise(graph.points)):
        raise InputError(f"the points of {quote(graph.name)} must be in the order of their x")
    segments = _pairs_of(graph)
    cases: list[Case] = []
    for k, ((x0, y0), (x1, y1)) in enumerate(segments):
        goes_left, goes_right = graph.is_extended and k == 0, graph.is_extended and k == len(segments) - 1
        if x0 != x1:
            slope = (y1 - y0) / (x1 - x0)
            stretch = x, NEG_INF if goes_left else x0, INF if goes_right else x1
            cases.append([stretch, (y.plus(x, -slope), y0 - slope * x0, y0 - slope * x0)])
        elif goes_left or goes_right:
            raise InputError(f"{quote(graph.name)} ends in a jump, so it cannot be extended")
        else:
            cases.append([(x, x0, x0), (y, min(y0, y1), max(y0, y1))])
    return cases
