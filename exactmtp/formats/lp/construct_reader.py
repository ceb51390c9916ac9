"""Reading the discrete constraints of an LP file. Each function starts after the constraint's label."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import ONE, quote
from exactmtp.base.refusals import unsupported
from exactmtp.formats.lp.cursor import END, Cursor
from exactmtp.formats.lp.tokens import is_number, is_variable
from exactmtp.model.constructs import Affine, Condition, Construct, Extremum, Graph, Logic, Sos

_POINT = re.compile(r"\(([^(),]+),([^(),]+)\)")


def read_condition(cursor: Cursor) -> Condition | None:
    """Take the `b = 1 ->` that opens an indicator constraint, if it is there."""
    if cursor.peek(1) != "=":
        return None
    if cursor.comes("<", "-", ahead=3) and is_variable(cursor.peek()):
        instead = "state each direction with ->, and choose the margin by which the row fails"
        raise unsupported("an indicator constraint with <-> or <-", instead, line=cursor.lines[cursor.at])
    if not cursor.comes("-", ">", ahead=3):
        return None
    column = cursor.switch()
    cursor.expect("=")
    value = cursor.numerals[cursor.number()]
    if value not in (0, 1):
        raise InputError("the variable of an indicator constraint is compared with 0 or 1")
    cursor.expect("-")
    cursor.expect(">")
    return Condition(column, int(value))


def starts_sos(cursor: Cursor) -> bool:
    return cursor.peek(1) == ":" and cursor.peek(2) == ":"


def read_sos(cursor: Cursor, name: str) -> Sos:
    """`S2:: x:1 y:2 z:3`, where the weights give the order of the columns."""
    if not starts_sos(cursor) or cursor.peek().upper() not in ("S1", "S2"):
        raise cursor.unexpected("S1:: or S2::")
    order = int(cursor.take()[1])
    cursor.expect(":")
    cursor.expect(":")
    weights: dict[int, fmpq] = {}
    while cursor.peek(1) == ":" and (is_number(cursor.peek(2)) or cursor.peek(2) in ("+", "-")):
        member = cursor.variable(may_precede_colon=True)
        if cursor.columns[member] in weights:
            raise InputError(f"{quote(member)} is in this set twice")
        cursor.expect(":")
        weights[cursor.columns[member]] = cursor.numerals[cursor.number()]
    if order == 2 and len(set(weights.values())) < len(weights):
        raise InputError("the weights of an S2 set give its order, so they must differ")
    return Sos(name or f"sos{len(cursor.constructs) + 1}", order, sorted(weights, key=weights.__getitem__))


def read_function(cursor: Cursor, name: str) -> Construct:
    """One of Gurobi's general constraints, such as `z = MAX ( x , y , 3 )`."""
    name = name or f"general{len(cursor.constructs) + 1}"
    is_logic = cursor.peek(1) == "=" and cursor.peek(2).upper() in ("AND", "OR")
    result = cursor.switch() if is_logic else cursor.columns[cursor.variable()]
    cursor.expect("=")
    function = cursor.take().upper()
    if function not in ("AND", "OR", "MIN", "MAX", "ABS", "PWL"):
        instead = "use AND, OR, MIN, MAX, ABS or PWL, with blanks around the parentheses and commas"
        raise unsupported(f"the general constraint {quote(function)}", instead)
    cursor.expect("(")
    if is_logic:
        conditions = [Condition(cursor.switch()) for _ in _arguments(cursor)]
        return Logic(name, "and" if function == "AND" else "or", Condition(result), conditions)
    if function in ("MIN", "MAX"):
        operands = [_operand(cursor) for _ in _arguments(cursor)]
        if not operands:
            raise InputError(f"{function} needs a variable or a number")
        return Extremum(name, "min" if function == "MIN" else "max", Affine.of(result), operands)
    x = cursor.columns[cursor.variable()]
    cursor.expect(")")
    if function == "ABS":
        return Extremum(name, "max", Affine.of(result), [Affine.of(x), Affine({x: -ONE})])
    cursor.expect(":")
    before, points, after = _points(cursor)
    if before or after or len(points) < 2:
        raise InputError("PWL takes two or more points, such as (0, 1) (2, 5), and nothing else")
    if points[0][0] == points[1][0] or points[-2][0] == points[-1][0]:
        raise unsupported("a PWL constraint that begins or ends with a jump", "add a point beyond the jump")
    return Graph(name, x, result, points, is_extended=True)


def read_graph(cursor: Cursor, name: str) -> Graph:
    """CPLEX's `y = x 0.5 (0, 0) (1, 1) 2`, with the slopes before and after the points."""
    y = cursor.columns[cursor.variable()]
    cursor.expect("=")
    x = cursor.columns[cursor.variable()]
    before, points, after = _points(cursor)
    if not (before and points and after):
        raise InputError("a Pwl constraint takes a slope, one or more points such as (0, 1), and a slope")
    first = points[0][0] - 1, points[0][1] - cursor.numerals[before]
    last = points[-1][0] + 1, points[-1][1] + cursor.numerals[after]
    return Graph(name or f"pwl{len(cursor.constructs) + 1}", x, y, [first, *points, last], is_extended=True)


def _arguments(cursor: Cursor) -> Iterator[None]:
    """Yield before each argument, for the caller to read it. The commas and the `)` are consumed here."""
    if cursor.peek() != ")":
        yield
    while cursor.peek() == ",":
        cursor.take()
        yield
    cursor.expect(")")


def _operand(cursor: Cursor) -> Affine:
    if is_variable(cursor.peek()):
        return Affine.of(cursor.columns[cursor.variable()])
    return Affine({}, cursor.numerals[cursor.number()])


def _points(cursor: Cursor) -> tuple[str, list[tuple[fmpq, fmpq]], str]:
    """Take the rest of a constraint. Returns the text before its points, the points, and the text after."""
    tokens = []
    while cursor.peek() != END and cursor.peek(1) not in (":", "="):
        tokens.append(cursor.take())
    # Parentheses and commas may be parts of names, so the tokens do not end where the numbers do.
    text = re.sub(r" ?([-+(),]) ?", r"\1", " ".join(tokens))
    parts = re.fullmatch(r"([^()]*+)((?:\([^(),]++,[^(),]++\))*+)([^()]*+)", text)
    if parts is None:
        raise InputError("expected points such as (0, 1) (2, 5)")
    points = [(cursor.numerals[x], cursor.numerals[y]) for x, y in _POINT.findall(parts[2])]
    if any(first[0] > second[0] for first, second in pairwise(points)):
        raise InputError("the points must be in the order of their x")
    return parts[1], points, parts[3]
