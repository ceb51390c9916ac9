"""Gurobi's general constraints, SOS and piecewise-linear objectives. A column's number is its `index`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from math import prod
from typing import Any, Literal

from flint import fmpq

from exactmtp.adapters.builder import Builder
from exactmtp.adapters.ordered_sets import weighted_sos
from exactmtp.base.extras import require
from exactmtp.base.numbers import INF, NEG_INF, ONE, Extended, rational
from exactmtp.base.refusals import OBJECTIVE, USE_A_PENALTY, constraint_named, unsupported
from exactmtp.functions.syntax import Call
from exactmtp.model.constructs import Affine, Condition, Construct, Extremum, Graph, Implication, Logic

INFINITY = 1e20  # Gurobi treats a bound or a right-hand side of this size as infinite
_MOST_SIGN_PATTERNS = 64  # of a 1-norm, each of which takes a binary


def constructs_of(model: Any, builder: Builder) -> Iterator[Construct]:
    """The model's general constraints and SOS. `builder` must have the model's columns already."""
    constants = require("gurobipy", "gurobipy").GRB
    prefix = "GENCONSTR_"
    kinds = {getattr(constants, key): key[len(prefix) :] for key in dir(constants) if key.startswith(prefix)}
    for constraint in model.getGenConstrs():
        yield _general(model, builder, constraint, kinds.get(constraint.GenConstrType, "unknown"))
    for k, sos in enumerate(model.getSOSs()):  # Gurobi gives these no names
        order, variables, weights = model.getSOS(sos)
        yield weighted_sos(f"sos{k}", order, zip([variable.index for variable in variables], weights))


def linear_terms(form: Any) -> list[tuple[int, float]]:
    return [(form.getVar(k).index, form.getCoeff(k)) for k in range(form.size())]


def ends(lower: float | None, upper: float | None) -> tuple[Extended, Extended]:
    low = NEG_INF if lower is None or lower <= -INFINITY else rational(lower, "a lower bound")
    high = INF if upper is None or upper >= INFINITY else rational(upper, "an upper bound")
    return low, high


def _general(model: Any, builder: Builder, constraint: Any, kind: str) -> Construct:
    name = constraint.GenConstrName
    match kind:
        case "INDICATOR":
            binary, value, form, sense, rhs = model.getGenConstrIndicator(constraint)
            bounds = ends(None if sense == "<" else rhs, None if sense == ">" else rhs)
            terms = builder.form(linear_terms(form))
            return Implication(name, [Condition(binary.index, int(value))], terms, *bounds)
        case "AND":
            return _logic(name, "and", *model.getGenConstrAnd(constraint))
        case "OR":
            return _logic(name, "or", *model.getGenConstrOr(constraint))
        case "MIN":
            return _extremum(name, "min", *model.getGenConstrMin(constraint))
        case "MAX":
            return _extremum(name, "max", *model.getGenConstrMax(constraint))
        case "ABS":
            result, argument = model.getGenConstrAbs(constraint)
            return _norm(name, result, [argument], 1)
        case "NORM":
            return _norm(name, *model.getGenConstrNorm(constraint))
        case "PWL":
            return _graph(name, *model.getGenConstrPWL(constraint))
    raise unsupported(f"a general constraint of the type {kind}", USE_A_PENALTY, constraint_named(name))


def _logic(name: str, operator: Literal["and", "or"], result: Any, operands: Sequence[Any]) -> Logic:
    return Logic(name, operator, Condition(result.index), [Condition(operand.index) for operand in operands])


def _extremum(
    name: str, operator: Literal["min", "max"], result: Any, variables: Sequence[Any], constant: float
) -> Extremum:
    operands = [Affine.of(variable.index) for variable in variables]
    has_constant = constant < INFINITY if operator == "min" else constant > -INFINITY
    if has_constant:
        operands.append(Affine({}, rational(constant, f"the constant of {name}")))
    return Extremum(name, operator, Affine.of(result.index), operands)


def _norm(name: str, result: Any, variables: Sequence[Any], which: float) -> Extremum:
    """The infinity norm is the greatest of all ±x. The 1-norm is the greatest of all sums of ±x."""
    place = constraint_named(name)
    signed = [[Affine({variable.index: sign}) for sign in _signs(variable)] for variable in variables]
    if which == 1:
        if prod(map(len, signed)) > _MOST_SIGN_PATTERNS:
            found = "a 1-norm of more than six variables that can have either sign"
            raise unsupported(found, "add up one abs_ for each variable", place)
        operands = list(map(_total, product(*signed)))
    elif which in (0, 2):
        raise unsupported(f"a {which:g}-norm", "use the 1-norm or the infinity norm", place)
    else:
        operands = [form for forms in signed for form in forms]
    return Extremum(name, "max", Affine.of(result.index), operands or [Affine({})])


def _signs(variable: Any) -> list[fmpq]:
    if variable.LB >= 0:
        return [ONE]
    return [-ONE] if variable.UB <= 0 else [ONE, -ONE]


def _total(forms: Sequence[Affine]) -> Affine:
    total = Affine({})
    for form in forms:
        total = total.plus(form)
    return total


def _graph(name: str, x: Any, y: Any, xs: Sequence[float], ys: Sequence[float]) -> Graph:
    """Gurobi extends the first and the last piece. A jump cannot be extended, so x needs a bound there."""
    points = [(rational(a), rational(b)) for a, b in zip(xs, ys)]
    starts_with_jump, ends_with_jump = xs[0] == xs[1], xs[-2] == xs[-1]
    if (starts_with_jump and xs[0] > x.LB) or (ends_with_jump and xs[-1] < x.UB):
        found = "a piecewise-linear graph that ends in a jump"
        raise unsupported(found, f"bound {x.VarName} at that jump", constraint_named(name))
    # The flat pieces that are added lie outside the bounds of x.
    if starts_with_jump:
        points.insert(0, (points[0][0] - 1, points[0][1]))
    if ends_with_jump:
        points.append((points[-1][0] + 1, points[-1][1]))
    return Graph(name, x.index, y.index, points, is_extended=True)


def add_piecewise_objective(model: Any, builder: Builder, variable: Any) -> None:
    """Add a `setPWLObj` term: the maximum of its lines if convex, and their minimum if concave."""
    points = [(rational(x), rational(y)) for x, y in model.getPWLObj(variable)]
    if not points:
        return
    slopes = [(y1 - y0) / (x1 - x0) for (x0, y0), (x1, y1) in pairwise(points) if x0 != x1]
    has_jump = len(slopes) < len(points) - 1
    if has_jump or not slopes or slopes != sorted(slopes, reverse=model.ModelSense < 0):
        found = f"the setPWLObj term of {variable.VarName}, which jumps or makes the model nonconvex,"
        raise unsupported(found, "give its value a variable, with addGenConstrPWL", OBJECTIVE)
    sign = fmpq(model.ModelSense)
    lines = tuple(
        Call("+", (Call("*", (sign * slope, Call("x"))), sign * (y - slope * x)))
        for slope, (x, y) in zip(slopes, points)
    )
    builder.add_function([(variable.index, 1)], Call("max", lines) if len(lines) > 1 else lines[0], sign)
