"""A tree as VIPR derivations. Each branch is an assumption, which `uns` discharges once both are done."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq

from exactmtp.base.numbers import ONE
from exactmtp.formats.vipr.constraints import Fact, Left, vector
from exactmtp.formats.vipr.leaves import Goal, Priced
from exactmtp.formats.vipr.variables import Variables, invalid
from exactmtp.linalg.matrix import Sparse
from exactmtp.model.certificate import Tree
from exactmtp.model.tree import Entries, Prices, Split, Step


@dataclass
class _Fork:
    """A split that the walk is below."""

    variable: int
    at: int
    sign: int  # of the side that the walk is on
    priced: Priced | None
    position: int  # among the splits under that y
    first: tuple[Fact, Fact] | None = None  # the result of the first side, and its assumption


@dataclass
class _Side:
    """An assumption, and what it has replaced."""

    assumption: Fact
    end: Fact | None
    absurdity: Fact | None


def derive_tree(variables: Variables, goal: Goal, tree: Tree) -> Fact:
    """The bound on `goal` that the tree proves, or a contradiction."""
    walk = _Walk(variables, tree)
    for lemma in tree.lemmas:
        k = walk.variable(lemma.variable)
        if lemma.sign not in (1, -1):
            raise invalid("a lemma is about no variable")
        left = variables.left(k, lemma.sign)
        proved = walk.bound(Goal({k: fmpq(lemma.sign)}, left), lemma.steps)
        variables.narrow(k, lemma.sign, concluded(variables, left, fmpq(lemma.bound), proved))
    return walk.bound(goal, tree.steps)


def concluded(variables: Variables, left: Left, least: fmpq, proved: Fact) -> Fact:
    """The claim itself, as the last constraint so far."""
    is_last = proved.number == len(variables.constraints) - 1
    if is_last and proved.least == least and not proved.is_absurd:
        return proved
    return variables.constraints.restate(left, least, proved)


class _Walk:
    def __init__(self, variables: Variables, tree: Tree) -> None:
        self.variables = variables
        self.constraints = variables.constraints
        problem = variables.problem
        self.order = _order(tree.columns, problem.column_names, 0)
        self.order += _order(tree.rows, problem.row_names, variables.width)
        for form in tree.forms:
            terms = self._sparse(form)
            if any(k >= variables.width for k in terms):
                raise invalid("a form is not a sum of columns")
            self.order.append(len(variables.terms))
            variables.terms.append(terms)

    def variable(self, place: int) -> int:
        """Our number for a variable of the tree."""
        if not 0 <= place < len(self.order):
            raise invalid("the tree names a variable that it does not list")
        return self.order[place]

    def _sparse(self, entries: Entries) -> Sparse:
        if entries.denominator <= 0:
            raise invalid("a denominator is not positive")
        total: Sparse = {}
        for place, numerator in zip(entries.places, entries.numerators):
            k = self.variable(place)
            total[k] = fmpq(numerator, entries.denominator) + total.get(k, 0)
        return total

    def bound(self, goal: Goal, steps: Sequence[Step]) -> Fact:
        split_under, positions = self._splits_by_prices(steps)
        path: list[tuple[_Fork, _Side]] = []
        priced = None
        for at, step in enumerate(steps):
            if isinstance(step, Prices):
                priced = Priced(self.variables, goal, self._sparse(step.y), step.is_farkas, split_under[at])
            elif isinstance(step, Split):
                sign = 1 if step.is_up_first else -1
                fork = _Fork(self.variable(step.variable), step.at, sign, priced, positions[at])
                path.append((fork, self._enter(fork)))
            else:
                result = self._leaf(priced)
                while path:
                    fork, side = path.pop()
                    self._leave(fork, side)
                    if fork.first is None:
                        fork.first = result, side.assumption
                        fork.sign = -fork.sign
                        priced = fork.priced
                        path.append((fork, self._enter(fork)))
                        break
                    result = self.constraints.unsplit(goal.left, fork.first, (result, side.assumption))
                if not path:
                    return self._rounded(goal, result)
        raise invalid("the tree leaves out a case")

    def _splits_by_prices(self, steps: Sequence[Step]) -> tuple[dict[int, list[int]], dict[int, int]]:
        """By place in `steps`: the variables that are split under each y, and each split's position there."""
        split_under: dict[int, list[int]] = {}
        positions = {}
        current: list[int] = []
        waiting = []
        for at, step in enumerate(steps):
            if isinstance(step, Prices):
                current = split_under[at] = []
            elif isinstance(step, Split):
                positions[at] = len(current)
                current.append(self.variable(step.variable))
                waiting.append(current)
            elif waiting:
                current = waiting.pop()
        return split_under, positions

    def _enter(self, fork: _Fork) -> _Side:
        k, sign = fork.variable, fork.sign
        least = fmpq(fork.at + 1 if sign > 0 else -fork.at)
        assumption = self.constraints.assume(self.variables.left(k, sign), least)
        side = _Side(assumption, self.variables.ends.get((k, sign)), self.variables.absurdity)
        self.variables.narrow(k, sign, assumption)
        if fork.priced is not None:
            fork.priced.move_to(fork.position)
            fork.priced.touch(k, sign)
        return side

    def _leave(self, fork: _Fork, side: _Side) -> None:
        self.variables.absurdity = side.absurdity
        if side.end is None:
            del self.variables.ends[fork.variable, fork.sign]
        else:
            self.variables.ends[fork.variable, fork.sign] = side.end
        if fork.priced is not None:
            fork.priced.touch(fork.variable, fork.sign)

    def _leaf(self, priced: Priced | None) -> Fact:
        if self.variables.absurdity is not None:
            return self.variables.absurdity
        if priced is None:
            raise invalid("it has no y where one is needed")
        return priced.leaf()

    def _rounded(self, goal: Goal, result: Fact) -> Fact:
        """A sum of integer columns is a multiple of the greatest common divisor of its coefficients."""
        terms = {j: a for j, a in self.variables.in_columns(goal.slopes).items() if a}
        integers = self.variables.problem.integers
        if result.is_absurd or not integers or not terms.keys() <= integers:
            return result
        numerator = math.gcd(*(int(a.p) for a in terms.values())) or 1
        step = fmpq(numerator, math.lcm(*(int(a.q) for a in terms.values())))
        if (result.least / step).q == 1:
            return result
        if step == ONE:
            return self.constraints.round(goal.left, result)
        sign = goal.left.sign
        in_steps = Left(sign, vector((j, sign * a / step) for j, a in terms.items()))
        rounded = self.constraints.round(in_steps, result, step)
        return self.constraints.combine(goal.left, rounded.least * step, {rounded.number: step})


def _order(listed: Sequence[str], names: Sequence[str], start: int) -> list[int]:
    if sorted(listed) != sorted(names):
        raise invalid("the tree does not list the model's columns and rows")
    place = {name: k for k, name in enumerate(names, start)}
    return [place[name] for name in listed]
