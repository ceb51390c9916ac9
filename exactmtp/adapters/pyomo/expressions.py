"""Pyomo's expressions, multiplied out in rationals. Pyomo's own walkers would round as they collect terms."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.extras import require
from exactmtp.base.numbers import ONE, ZERO, Extended, extended, rational
from exactmtp.base.refusals import USE_A_PENALTY, unsupported
from exactmtp.functions.syntax import Call, Tree

nodes = require("pyomo.core.expr", "pyomo")

_X = Call("x")
_FUNCTIONS = ("abs", "exp", "log")
_USE_OTHER_TERMS = (
    "keep constraints linear, and the objective to quadratic terms and abs, exp and log of linear ones"
)
_LARGEST_EXACT_POWER = 1000  # beyond it, a power of a constant would be millions of bits long


@dataclass(frozen=True)
class Curved:
    """The function `tree` of a linear form, which is given as pairs of a variable's id and a coefficient."""

    form: tuple[tuple[int, fmpq], ...]
    tree: Tree


# A term is a product of no, one or two variables, given by their ids, or else a function of a linear form.
Term: TypeAlias = tuple[int, ...] | Curved
Sum: TypeAlias = dict[Term, fmpq]  # without zeros


class Expander:
    """Parameters and fixed variables count as their present values. `variables` has all met, by id."""

    def __init__(self) -> None:
        self.variables: dict[int, Any] = {}
        self._named: dict[int, Sum] = {}  # an `Expression` can be used many times

    def expand(self, expression: Any) -> Sum:
        """Keeps a stack of its own, since a loop in a user's rule can nest an expression to any depth."""
        expanded: list[Sum] = []
        stack: list[tuple[Any, Iterator[Any], list[Sum]]] = [(None, iter([expression]), expanded)]
        while stack:
            node, waiting, arguments = stack[-1]
            for child in waiting:
                if id(child) in self._named:
                    arguments.append(self._named[id(child)])
                elif _is_opened(child):
                    stack.append((child, iter(child.args), []))
                    break
                else:
                    arguments.append(self._leaf(child))
            else:
                stack.pop()
                if stack:
                    stack[-1][2].append(self._combined(node, arguments))
        return expanded[0]

    def bound(self, expression: Any) -> Extended | None:
        """A bound or a side, which unlike other numbers can be infinite."""
        if expression is None:
            return None
        if isinstance(expression, nodes.MaxExpression | nodes.MinExpression):  # a bound within a domain
            ends: list[Any] = [self.bound(argument) for argument in expression.args]
            tighter: Extended = max(ends) if isinstance(expression, nodes.MaxExpression) else min(ends)
            return tighter
        if not nodes.numvalue.is_fixed(expression):
            raise variable_side()
        rounded = _value(expression)
        return extended(rounded) if math.isinf(rounded) else self.expand(expression).get((), ZERO)

    def _leaf(self, node: Any) -> Sum:
        if hasattr(node, "is_variable_type") and node.is_variable_type():
            self.variables[id(node)] = node
            if not node.fixed:
                return {(id(node),): ONE}
        elif not nodes.numvalue.is_fixed(node):
            raise unsupported(f"{node.getname()} of a variable", _USE_OTHER_TERMS)
        return _constant(rational(_value(node), "a coefficient"))

    def _combined(self, node: Any, arguments: list[Sum]) -> Sum:
        if node.is_named_expression_type():
            self._named[id(node)] = arguments[0]
            return arguments[0]
        if isinstance(node, nodes.SumExpression):
            return _total(arguments)
        if isinstance(node, nodes.NegationExpression):
            return _scaled(arguments[0], -ONE)
        if isinstance(node, nodes.ProductExpression):
            return _product(*arguments)
        if isinstance(node, nodes.DivisionExpression):
            return _quotient(*arguments)
        if all(_is_constant(argument) for argument in arguments):
            return _constant(_function_of_constants(node, [argument.get((), ZERO) for argument in arguments]))
        if isinstance(node, nodes.PowExpression):
            return _power(*arguments)
        return _applied(node.getname(), arguments[0])


def variable_side() -> InputError:
    return unsupported("a variable in a side of a range", "write the range as two inequalities")


def _is_opened(node: Any) -> bool:
    """Whether we work the node out from its arguments. Any other must be a variable or a constant."""
    if not hasattr(node, "is_expression_type") or not node.is_expression_type():
        return False
    if isinstance(node, nodes.UnaryFunctionExpression):
        return node.getname() in _FUNCTIONS
    arithmetic = (
        nodes.SumExpression,
        nodes.ProductExpression,
        nodes.NegationExpression,
        nodes.DivisionExpression,
        nodes.PowExpression,
    )
    return isinstance(node, arithmetic) or bool(node.is_named_expression_type())


def _value(node: Any) -> Any:
    try:
        value = nodes.numvalue.value(node, exception=False)
    except (ValueError, ArithmeticError):
        value = None
    if value is None or isinstance(value, complex):
        raise InputError(
            f"{node} has no real value; give its parameters and fixed variables values at which it has one"
        )
    return value


def _function_of_constants(node: Any, numbers: list[fmpq]) -> fmpq:
    if isinstance(node, nodes.AbsExpression):
        return abs(numbers[0])
    if isinstance(node, nodes.PowExpression):
        base, exponent = numbers
        if base and exponent.q == 1 and abs(exponent) <= _LARGEST_EXACT_POWER:
            return base ** int(exponent.p)
    return rational(_value(node), "a coefficient")  # irrational, so the solver's float is all there is


def _constant(number: fmpq) -> Sum:
    return {(): number} if number else {}


def _is_constant(terms: Sum) -> bool:
    return not terms or (len(terms) == 1 and () in terms)


def _scaled(terms: Sum, factor: fmpq) -> Sum:
    return {term: factor * weight for term, weight in terms.items()} if factor else {}


def _total(parts: list[Sum]) -> Sum:
    total: Sum = {}
    for part in parts:
        for term, weight in part.items():
            total[term] = total[term] + weight if term in total else weight
    return {term: weight for term, weight in total.items() if weight}


def _product(left: Sum, right: Sum) -> Sum:
    if _is_constant(left):
        return _scaled(right, left.get((), ZERO))
    if _is_constant(right):
        return _scaled(left, right.get((), ZERO))
    return _total([{_times(s, t): a * b for t, b in right.items()} for s, a in left.items()])


def _times(first: Term, second: Term) -> Term:
    if first == () or second == ():
        return first or second
    if isinstance(first, tuple) and isinstance(second, tuple) and len(first) == len(second) == 1:
        return tuple(sorted(first + second))
    for plain, curved in (first, second), (second, first):  # such as x·log(x)
        if isinstance(curved, Curved) and len(curved.form) == 1 and plain == (curved.form[0][0],):
            return Curved(curved.form, Call("*", (_X, curved.tree)))
    raise unsupported("a product that is more than quadratic", _USE_OTHER_TERMS)


def _quotient(numerator: Sum, denominator: Sum) -> Sum:
    if not denominator:
        raise unsupported("division by zero", "mend the divisor")
    if not _is_constant(denominator):
        raise unsupported("division by a variable", "multiply through by it, or fix the variable")
    return _scaled(numerator, 1 / denominator[()])


def _power(base: Sum, exponent: Sum) -> Sum:
    if not exponent:
        return _constant(ONE)
    if exponent == _constant(ONE):
        return base
    if exponent == _constant(fmpq(2)):
        return _product(base, base)
    raise unsupported("a power other than a square", _USE_OTHER_TERMS)


def _applied(name: str, argument: Sum) -> Sum:
    form = sorted(linear_terms(argument, outer=name))
    # With a first coefficient of 1, all functions of one variable share their form.
    scale = form[0][1]
    inner = Call("+", (Call("*", (scale, _X)), argument.get((), ZERO)))
    return {Curved(tuple((key, weight / scale) for key, weight in form), Call(name, (inner,))): ONE}


def linear_terms(terms: Sum, outer: str | None = None) -> list[tuple[int, fmpq]]:
    """All but the constant, of a constraint or else of the argument of the function `outer`."""
    linear = []
    for term, weight in terms.items():
        if isinstance(term, Curved) or len(term) > 1:
            found = (
                f"{_function_in(term.tree)} of a variable" if isinstance(term, Curved) else "a quadratic term"
            )
            if outer is None:
                raise unsupported(found, USE_A_PENALTY)
            raise unsupported(f"{found} inside {outer}", _USE_OTHER_TERMS)
        if term:
            linear.append((term[0], weight))
    return linear


def _function_in(tree: Any) -> str:
    """The name of the function that `_applied` made, which `_times` may have multiplied by x."""
    return _function_in(tree.arguments[-1]) if tree.name == "*" else str(tree.name)
