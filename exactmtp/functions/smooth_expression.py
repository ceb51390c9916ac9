"""Reading an expression as smooth terms plus a linear or piecewise quadratic part."""

from __future__ import annotations

from collections.abc import Iterator

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended
from exactmtp.functions.expression import as_pieces, refuse_long
from exactmtp.functions.expression import constant as constant_of
from exactmtp.functions.pieces import NotPiecewise, Quadratic
from exactmtp.functions.smooth import Smooth
from exactmtp.functions.syntax import Call, Tree
from exactmtp.functions.terms import (
    CONSTANT_ONE,
    Term,
    add_terms,
    are_one_term,
    as_smooth,
    multiply_terms,
    raise_term,
)

MAX_TERMS = 50  # smooth terms in one cost; checking a cost takes time quadratic in their number


def smooth_formula(tree: Tree, lower: Extended, upper: Extended) -> Smooth:
    """The expression as one smooth cost without bounds.

    The bounds only decide on which side of zero an integer power is meant.
    """
    return as_smooth(_Reader(lower, upper).read(tree), lower, upper)


def smooth_terms(tree: Tree, lower: Extended, upper: Extended) -> tuple[list[Smooth], Tree]:
    """The smooth terms of a sum, with like ones joined, and the piecewise quadratic rest."""
    reader = _Reader(lower, upper)
    terms: list[Term] = []
    rest: list[Tree] = [ZERO]
    for summand in _summands(tree, ONE):
        if _is_piecewise(summand, lower, upper):
            rest.append(summand)
            continue
        term = reader.read(summand)
        like = next((k for k, other in enumerate(terms) if are_one_term(other, term)), None)
        if like is None:
            terms.append(term)
        else:
            terms[like] = add_terms(terms[like], term)
            refuse_long([*terms[like].line, terms[like].weight])
        if len(terms) > MAX_TERMS:
            raise InputError(f"a cost may have up to {MAX_TERMS} smooth terms; put the others on rows")
    return [as_smooth(term, lower, upper) for term in terms], Call("+", tuple(rest))


def _is_piecewise(tree: Tree, lower: Extended, upper: Extended) -> bool:
    try:
        as_pieces(tree, lower, upper)
    except NotPiecewise:
        return False
    return True


def _number(tree: Tree) -> fmpq | None:
    try:
        return constant_of(as_pieces(tree, NEG_INF, INF))
    except InputError:
        return None


def _summands(tree: Tree, factor: fmpq) -> Iterator[Tree]:
    """The terms of factor·tree, with signs and constant factors taken into the brackets."""
    if isinstance(tree, Call) and tree.name in ("+", "neg"):
        for argument in tree.arguments:
            yield from _summands(argument, factor if tree.name == "+" else -factor)
        return
    if isinstance(tree, Call) and tree.name == "*":
        numbers = [_number(argument) for argument in tree.arguments]
        if numbers.count(None) == 1:
            for number in numbers:
                factor *= ONE if number is None else number
                refuse_long([factor])
            yield from _summands(tree.arguments[numbers.index(None)], factor)
            return
    yield Call("*", (factor, tree))


class _Reader:
    def __init__(self, lower: Extended, upper: Extended) -> None:
        self._ends = lower, upper

    def read(self, tree: Tree) -> Term:
        try:
            pieces = as_pieces(tree, *self._ends)
            if len(pieces) == 1 and not pieces[0].formula.square:
                return Term(pieces[0].formula)
        except NotPiecewise:
            pass
        if not isinstance(tree, Call):
            raise NotPiecewise("this is not an expression")
        match tree.name, [self.read(argument) for argument in tree.arguments]:
            case "neg", [term]:
                return term.times(-ONE)
            case "+" | "*", [total, *others]:
                for other in others:
                    total = add_terms(total, other) if tree.name == "+" else multiply_terms(total, other)
                    refuse_long([*total.line, total.weight, total.p])
                return total
            case "**", [base, exponent]:
                p = exponent.number()
                if p is not None:
                    return raise_term(base, p)
            case "sqrt", [base]:
                return raise_term(base, ONE / 2)
            case "abs" | "exp" | "log", [inner] if not inner.weight and inner.line.linear:
                return Term(Quadratic(), ONE, tree.name, inner.line)
            case "log", [inner] if (inner.kind, inner.weight, inner.line) == ("exp", ONE, CONSTANT_ONE):
                return Term(Quadratic(), ONE, "logistic", inner.argument)
        raise NotPiecewise(f"this use of {tree.name} is not allowed")
