"""The grammar of costs. A text becomes a tree; nothing in it is ever run."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from flint import fmpq

from exactmtp.base.errors import InputError, InputWarning
from exactmtp.base.numbers import quote, rational

MAX_LENGTH = 1_000_000  # characters; it bounds the work that one cost can ask for
MAX_DEPTH = 60  # of nesting, which keeps the parser well within Python's limit on recursion

_TOKEN = re.compile(r"\s*((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|[A-Za-z_]\w*|\*\*|\S)")


class Call(NamedTuple):
    """An operator ("+", "*", "**", "neg") or a named function, or "x" with no arguments."""

    name: str
    arguments: tuple[Tree, ...] = ()


Tree: TypeAlias = fmpq | Call


def parse_expression(text: str, number: Callable[[str], fmpq] = rational) -> Tree:
    if len(text) > MAX_LENGTH:
        raise InputError(f"the expression is longer than {MAX_LENGTH:,} characters")
    parser = _Parser(_TOKEN.findall(text.rstrip()), number)
    tree = parser.sum()
    parser.expect("")
    return tree


class _Parser:
    def __init__(self, tokens: list[str], number: Callable[[str], fmpq]) -> None:
        self._number = number
        self._ahead = ["", *reversed(tokens)]  # the next token is last, and "" marks the end
        self._depth = 0

    def _accept(self, *tokens: str) -> str | None:
        return self._ahead.pop() if self._ahead[-1] in tokens else None

    def expect(self, token: str) -> None:
        if self._accept(token) is None:
            raise self._surprise(quote(token) if token else "an operator")

    def _surprise(self, wanted: str) -> InputError:
        token = self._ahead[-1]
        found = quote(token) if token else "the end"
        return InputError(f"expected {wanted} but found {found}")

    def sum(self) -> Tree:
        terms = [self._product()]
        while operator := self._accept("+", "-"):
            terms.append(self._product() if operator == "+" else Call("neg", (self._product(),)))
        return terms[0] if len(terms) == 1 else Call("+", tuple(terms))

    def _product(self) -> Tree:
        factors = [self._signed()]
        while operator := self._accept("*", "/"):
            factors.append(self._signed() if operator == "*" else Call("**", (self._signed(), fmpq(-1))))
        return factors[0] if len(factors) == 1 else Call("*", tuple(factors))

    def _signed(self) -> Tree:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise InputError(f"the expression is nested more than {MAX_DEPTH} deep")
        if sign := self._accept("+", "-"):
            tree = self._signed() if sign == "+" else Call("neg", (self._signed(),))
        else:
            tree = self._atom()
            if self._accept("**", "^"):
                tree = Call("**", (tree, self._signed()))
        self._depth -= 1
        return tree

    def _atom(self) -> Tree:
        token = self._ahead[-1]
        if re.match(r"\.?[0-9]", token):
            return self._number(self._ahead.pop())
        if self._accept("x"):
            return Call("x")
        if self._accept("("):
            tree = self.sum()
            self.expect(")")
            return tree
        if self._accept("|"):
            tree = self.sum()
            self.expect("|")
            return Call("abs", (tree,))
        if not token.isidentifier():
            raise self._surprise("a number, x or a function")
        self._ahead.pop()
        if not self._accept("("):
            raise InputError(f"unknown name {quote(token)}: the variable of a cost is always x")
        arguments = [self.sum()]
        while self._accept(","):
            arguments.append(self.sum())
        self.expect(")")
        if token.lower() == "neg":
            _caution_against_neg(arguments)
        return Call(token.lower(), tuple(arguments))


def _caution_against_neg(arguments: list[Tree]) -> None:
    """Warn that `neg` is read as a minus sign, although in CVXPY it means the negative part."""
    if len(arguments) > 1:
        raise InputError(f"'neg' of {len(arguments)} argument(s) is not allowed")
    warnings.warn("neg(t) is read as -t; for the negative part write max(-t, 0)", InputWarning, stacklevel=1)


def substitute(tree: Tree, argument: Tree) -> Tree:
    """The tree with `argument` in place of x."""
    if not isinstance(tree, Call):
        return tree
    if tree == Call("x"):
        return argument
    return Call(tree.name, tuple(substitute(part, argument) for part in tree.arguments))
