"""The model as Coq definitions. With the theorem's statement, this is all that a reader must read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Infinity, rational
from exactmtp.formats.coq.pieces import PolynomialPiece, pieces_of
from exactmtp.formats.coq.syntax import chain, comment, identifiers, number, total
from exactmtp.functions.cost import Nowhere
from exactmtp.functions.curve import Curve
from exactmtp.model.problem import Problem


def curve_of(problem: Problem, j: int) -> Curve:
    """The cost of variable j, even if its bounds contradict each other."""
    cost = problem.costs[j]
    function = cost.unrestricted if isinstance(cost, Nowhere) else cost
    if not isinstance(function, Curve):
        raise InputError(f"Coq theorems are not written for smooth costs, and {problem.label(j)} has one")
    return function


class Model:
    """A problem's text. Variables are numbered as in `Problem`: the columns, then the rows."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.width = len(problem.column_names)
        self.names = identifiers("col_", problem.column_names) + identifiers("row_", problem.row_names)
        self.pieces = [pieces_of(curve_of(problem, j)) for j in range(len(self.names))]
        # These costs are functions of their own. The others are linear terms of the objective.
        self.curved = {j for j, pieces in enumerate(self.pieces) if len(pieces) > 1 or pieces[0].square}

    def variable(self, j: int) -> str:
        return f"x {self.names[j]}" if j < self.width else f"{self.names[j]} x"

    def piece_at(self, j: int, t: fmpq) -> PolynomialPiece:
        return next(piece for piece in self.pieces[j] if t <= piece.end)

    def bounds(self, j: int, subject: str) -> str:
        """What the bounds of variable j say about `subject`; empty if it has none."""
        domain = self.problem.costs[j].domain
        if domain.lower is INF or domain.upper is NEG_INF:
            return "False"
        if domain.lower == domain.upper:
            return f"{subject} = {number(domain.lower)}"
        below = "" if isinstance(domain.lower, Infinity) else f"{number(domain.lower)} <= "
        above = "" if isinstance(domain.upper, Infinity) else f" <= {number(domain.upper)}"
        return below + subject + above if below or above else ""

    def definitions(self) -> Iterator[str]:
        yield "Inductive column : Set :="
        for j in range(self.width):
            yield f"  | {self.names[j]}{self._own_name(j)}"
        yield ".\n"
        for j, row in enumerate(self.problem.matrix.rows, self.width):
            activity = total((entry, self.variable(k)) for k, entry in row.items())
            yield f"Definition {self.names[j]}{self._own_name(j)} (x : column -> R) : R := {activity}."
        bounds = [self.bounds(j, self.variable(j)) for j in range(len(self.names))]
        conditions = chain([f"({text})" for text in bounds if text], " /\\\n  ") or "True"
        yield f"\nDefinition feasible (x : column -> R) : Prop :=\n  {conditions}.\n"
        if any(len(pieces) > 1 for pieces in self.pieces):
            yield "(* Read `if Rle_dec t b` as `if t <= b`. *)"
        for j in sorted(self.curved):
            yield f"Definition cost_{self.names[j]} (t : R) : R :="
            *inner, last = self.pieces[j]
            for piece in inner:
                kink = number(rational(piece.end))
                yield f"  if Rle_dec t {kink} then {piece.text(self.problem.sign)} else"
            yield f"  {last.text(self.problem.sign)}.\n"
        objective = total(self._objective_terms(), gap="\n  ")
        yield f"(* To be {self.problem.sense}imised. *)"
        yield f"Definition objective (x : column -> R) : R :=\n  {objective}.\n"

    def point(self, name: str, entries: Sequence[fmpq]) -> str:
        cases = "".join(f"  | {column} => {number(entry)}\n" for column, entry in zip(self.names, entries))
        return f"Definition {name} (c : column) : R :=\n  match c with\n{cases}  end.\n"

    def _own_name(self, j: int) -> str:
        """A comment with the user's name, if the Coq identifier differs from it."""
        name = self.problem.column_names[j] if j < self.width else self.problem.row_names[j - self.width]
        is_spelt = self.names[j].partition("_")[2] == name
        return "" if is_spelt else " " + comment(name)

    def _objective_terms(self) -> Iterator[tuple[fmpq, str]]:
        sign = self.problem.sign
        constant = self.problem.constant
        for j, pieces in enumerate(self.pieces):
            if j in self.curved:
                yield ONE, f"cost_{self.names[j]} ({self.variable(j)})"
            else:
                yield sign * pieces[0].slope, self.variable(j)
                constant += pieces[0].constant
        for j, column in enumerate(self.problem.quadratic.columns if self.problem.quadratic else []):
            yield sign * column.get(j, ZERO) / 2, f"{self.variable(j)} * {self.variable(j)}"
            for i, entry in column.items():
                if i > j:
                    yield sign * entry, f"{self.variable(j)} * {self.variable(i)}"
        yield sign * constant, ""
