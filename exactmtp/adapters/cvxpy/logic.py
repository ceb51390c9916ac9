"""CVXPY's logic atoms. `Not` is 1 - x, and an entry of an `And`, `Or` or `Xor` is a binary helper column."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

from flint import fmpq

from exactmtp.adapters.cvxpy.affine import entries
from exactmtp.adapters.cvxpy.algebra import CONSTANT, constant_form, times, total, without_constant
from exactmtp.base.numbers import ONE, ZERO
from exactmtp.base.refusals import unsupported
from exactmtp.linalg.matrix import Sparse
from exactmtp.model.constructs import Condition, Logic

Operator = Literal["and", "or", "xor"]
OPERATORS: dict[str, Operator] = {"And": "and", "Or": "or", "Xor": "xor"}


def negations(operand: Any) -> list[Sparse]:
    return [total([constant_form(ONE), times(form, -ONE)]) for form in entries(operand)]


class Gates:
    """The helper columns, numbered from `first` on. `constructs` has the definition of each."""

    def __init__(self, first: int) -> None:
        self._first = first
        self.names: list[str] = []
        self.constructs: list[Logic] = []

    def atom_entries(self, node: Any, operands: list[Any], owner: str) -> list[Sparse]:
        """`owner` is the name of the constraint that has the atom."""
        spread = [entries(operand, node.shape) for operand in operands]
        return [self._add(owner, OPERATORS[type(node).__name__], forms) for forms in zip(*spread)]

    def values(self, own: Sequence[fmpq]) -> list[fmpq]:
        """The values of the helper columns at the user's point."""
        point = list(own)
        for _, operator, result, operands in self.constructs:
            truths = [2 * operand.affine.at(point) > 1 for operand in operands]
            holds = {"and": all(truths), "or": any(truths), "xor": sum(truths) % 2 == 1}[operator]
            point.append(ONE if result == Condition(len(point), int(holds)) else ZERO)
        return point[len(own) :]

    def _add(self, owner: str, operator: Operator, forms: Sequence[Sparse]) -> Sparse:
        column = self._first + len(self.names)
        self.names.append(f"{operator} term {len(self.names)}")
        constants = [form.get(CONSTANT, ZERO) for form in forms if not without_constant(form)]
        if any(constant not in (0, 1) for constant in constants):
            raise unsupported("a constant other than 0 or 1 in a logic atom", "fix the data")
        # Any other operand is x or 1 - x.
        operands = [Condition(j, int(a > 0)) for form in forms for j, a in without_constant(form).items()]
        result = Condition(column)
        if operator == "xor" and constants.count(ONE) % 2:
            result = Condition(column, 0)
        elif operator == "and" and ZERO in constants:
            operator, operands = "or", []  # which is false
        elif operator == "or" and ONE in constants:
            operator, operands = "and", []  # which is true
        self.constructs.append(Logic(owner, operator, result, operands))
        return {column: ONE}
