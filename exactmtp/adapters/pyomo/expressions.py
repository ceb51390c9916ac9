"""Pyomo's expressions, multiplied out in rationals. Pyomo's own walkers would round as they collect terms."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.extras import require
from exactmtp.base.limits import tick
from exactmtp.base.numbers import ONE, ZERO, Extended, extended, rational
from exactmtp.base.refusals import USE_A_PENALTY, unsupported
from exactmtp.functions.syntax import Call, Tree
from exactmtp.functions.terms import MAX_POWER

nodes = require("pyomo.core.expr", "pyomo")

_X = Call("x")
_FUNCTIONS = ("abs", "exp", "log", "sqrt")
_USE_OTHER_TERMS = (
    "keep constraints linear, and the objective to quadratic terms "
    "and powers, abs, exp and log of linear ones"
)
_LARGEST_EXACT_POWER = 1000  # beyond it, a power of a constant would be millions of bits long


@dataclass(frozen=True)
class Curved:
    """The function `tree` of a linear form, which is given as pairs of a variable's id and a coefficient."""

    form: tuple[tuple[int, fmpq], ...]
    tree: Tree
    roots: frozenset[fmpq]  # the values of the form at which a linear argument in `tree` is zero
    needs_one_sign: bool = False  # whether it has a pole at a root, or changes curvature there


# A term is a product of no, one or two variables, given by their ids, or else a function of a linear form.
Term: TypeAlias = tuple[int, ...] | Curved
Sum: TypeAlias = dict[Term, fmpq]  # without zeros


class Expander:
    """Multiplies out expressions, with parameters and fixed variables at their current values.

    `variables` collects every variable that was seen, by its id.
    """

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
                tick()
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
        """A variable bound or a right-hand side, which unlike other numbers can be infinite."""
        if expression is None:
            return None
        if isinstance(expression, nodes.MaxExpression | nodes.MinExpression):  # a bound within a domain
            ends: list[Any] = [self.bound(argument) for argument in expression.args]
            tighter: Extended = max(ends) if isinstance(expression, nodes.MaxExpression) else min(ends)
            return tighter
        if not nodes.numvalue.is_fixed(expression):
            raise variable_in_range_bound()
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
        if node.getname() == "sqrt":
            return _power(arguments[0], _constant(ONE / 2))
        return _applied(node.getname(), arguments[0])


def variable_in_range_bound() -> InputError:
    return unsupported("a variable in a bound of a range constraint", "write the range as two inequalities")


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
    left, right = _as_curved(first), _as_curved(second)
    if left is None or right is None or left.form != right.form:
        raise unsupported("a product that is more than quadratic", _USE_OTHER_TERMS)
    tree = Call("*", (left.tree, right.tree))  # such as x·log(x)
    return Curved(left.form, tree, left.roots | right.roots, left.needs_one_sign or right.needs_one_sign)


def _as_curved(term: Term) -> Curved | None:
    """None for a product of two different variables."""
    if isinstance(term, Curved):
        return term
    if len(set(term)) != 1:
        return None
    tree = _X if len(term) == 1 else Call("**", (_X, fmpq(2)))
    return Curved(((term[0], ONE),), tree, frozenset([ZERO]))


def _quotient(numerator: Sum, denominator: Sum) -> Sum:
    if not denominator:
        raise unsupported("division by zero", "fix the divisor")
    if _is_constant(denominator):
        return _scaled(numerator, 1 / denominator[()])
    try:
        return _product(numerator, _power(denominator, _constant(-ONE)))
    except InputError:
        instead = "multiply through by it, or divide only a constant by a linear form"
        raise unsupported("this division by a variable", instead) from None


def _power(base: Sum, exponent: Sum) -> Sum:
    if not _is_constant(exponent):
        raise unsupported("a variable in an exponent", "write it with exp")
    p = exponent.get((), ZERO)
    if p == 0:
        return _constant(ONE)
    if p == 1:
        return base
    if p == 2:
        return _product(base, base)
    if p.q > MAX_POWER:
        found = f"the exponent {float(p)}, which as a float is {p},"
        raise unsupported(found, "use one that a float holds exactly, such as 1.5 or 0.25")
    inner = _base_of_power(base)
    is_odd = p.q == 1 and p.p % 2 == 1
    needs_one_sign = inner.needs_one_sign or p < 0 or (is_odd and _outermost(inner.tree) != "abs")
    return {replace(inner, tree=Call("**", (inner.tree, p)), needs_one_sign=needs_one_sign): ONE}


def _base_of_power(base: Sum) -> Curved:
    """A linear form, or a multiple of one curved term, as in 1/x**2 and abs(x)**3."""
    (term, weight), *others = base.items()
    is_curved = isinstance(term, Curved) or len(term) == 2
    curved = _as_curved(term) if is_curved and not others else None
    if curved is None:
        return _line(base, "a power")
    return replace(curved, tree=Call("*", (weight, curved.tree)))


def _applied(name: str, argument: Sum) -> Sum:
    line = _line(argument, name)
    return {replace(line, tree=Call(name, (line.tree,))): ONE}


def _line(argument: Sum, outer: str) -> Curved:
    """The argument of the function `outer`, which must be linear."""
    form = sorted(linear_terms(argument, outer))
    # With a first coefficient of 1, all functions of one variable share their form.
    scale = form[0][1]
    shift = argument.get((), ZERO)
    tree = Call("+", (Call("*", (scale, _X)), shift))
    return Curved(tuple((key, weight / scale) for key, weight in form), tree, frozenset([-shift / scale]))


def linear_terms(terms: Sum, outer: str | None = None) -> list[tuple[int, fmpq]]:
    """All but the constant, of a constraint or else of the argument of the function `outer`."""
    linear = []
    for term, weight in terms.items():
        if isinstance(term, Curved) or len(term) > 1:
            found = (
                f"{_outermost(term.tree)} of a variable" if isinstance(term, Curved) else "a quadratic term"
            )
            if outer is None:
                raise unsupported(found, USE_A_PENALTY)
            raise unsupported(f"{found} inside {outer}", _USE_OTHER_TERMS)
        if term:
            linear.append((term[0], weight))
    return linear


def _outermost(tree: Any) -> str:
    """The name of the function, or of the last one in a product such as log(x)·x."""
    if tree.name != "*":
        return "a power" if tree.name == "**" else str(tree.name)
    functions = [factor for factor in tree.arguments if isinstance(factor, Call) and factor != _X]
    return _outermost(functions[-1])
