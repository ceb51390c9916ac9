"""Branch-and-bound proofs. Branching narrows one interval, so each leaf is again a monotropic program."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from operator import index

from flint import fmpq

from exactmtp.base.numbers import INF, Extended, Infinity
from exactmtp.checker.bounds import Invalid, ordered, primal_value
from exactmtp.checker.boxes import NO_BOUND, NO_POINT, Bound, Box, Objective
from exactmtp.checker.convexity import check_convexity
from exactmtp.checker.optimum import check_ends
from exactmtp.model.certificate import Tree
from exactmtp.model.problem import Problem
from exactmtp.model.tree import Lemma, Prices, Split, Step


def check_tree(problem: Problem, tree: Tree) -> tuple[Extended, Extended]:
    """Returns the lower and upper bound that are proved for the optimum, in the user's sense."""
    above: Extended = INF
    if tree.x is not None:
        above = primal_value(problem, ordered(tree.x, problem.column_names, "column"))
    rows = _order(tree.rows, problem.row_names, "rows")
    box = Box(
        problem, _order(tree.columns, problem.column_names, "columns") + [i + len(tree.columns) for i in rows]
    )
    try:
        for form in tree.forms:
            box.add_form(form)
        for lemma in tree.lemmas:
            add_lemma(box, lemma)
        below = least_value(box, box.objective, tree.steps)
    except TypeError as error:  # as `index` raises it
        raise Invalid(f"a tree holds only integers: {error}") from error
    if not isinstance(below, Infinity):  # a finite bound relies on tangents of ½ w'Qw
        check_convexity(problem, tree.convexity)
    return check_ends(problem, tree, below, above)


def _order(listed: Sequence[str], names: Sequence[str], kind: str) -> list[int]:
    if sorted(listed) != sorted(names):
        raise Invalid(f"the tree does not list the model's {kind}")
    place = {name: j for j, name in enumerate(names)}
    return [place[name] for name in listed]


def add_lemma(box: Box, lemma: Lemma) -> None:
    """Check a lemma. Its bound holds for every integer point, so it then narrows the box permanently."""
    variable, sign, bound, steps = lemma
    if not 0 <= variable < len(box.lower) or sign not in (1, -1):
        raise Invalid("a lemma is about no variable")
    if least_value(box, Objective({variable: index(sign)}), steps) < bound:
        raise Invalid("a lemma claims more than its tree proves")
    box.narrow(variable, sign, index(bound))


def least_value(box: Box, objective: Objective, steps: Iterable[Step]) -> Extended:
    """The least bound of any leaf. It holds for all integer points, since each lies in some leaf."""
    start = len(box.trail)
    least: Extended = INF
    bound: Bound | None = NO_POINT if box.is_empty else NO_BOUND
    second_sides: list[tuple[int, Bound, Split]] = []
    for step in steps:
        if bound is None:
            raise Invalid("the tree goes on after its last leaf")
        if isinstance(step, Prices):
            bound = box.price(objective, step)
        elif isinstance(step, Split):
            if step.variable not in box.integers:
                raise Invalid("the tree splits a variable that is not an integer")
            second_sides.append((len(box.trail), bound, step))
            bound = enter(box, step, step.is_up_first, bound)
        else:
            least = min(least, bound.proved)
            bound = None
            if second_sides:
                mark, bound, split = second_sides.pop()
                box.widen(mark)
                bound = enter(box, split, not split.is_up_first, bound)
    if bound is not None:
        raise Invalid("the tree leaves out a case")
    box.widen(start)
    return rounded_up(least, objective.constant, step_of(box, objective))


def enter(box: Box, split: Split, is_up: bool, bound: Bound) -> Bound:
    """Narrow the box to the up branch or the down branch of the split."""
    at = index(split.at)
    return (
        box.narrow(split.variable, 1, at + 1, bound) if is_up else box.narrow(split.variable, -1, -at, bound)
    )


def step_of(box: Box, objective: Objective) -> fmpq | None:
    """The spacing of the objective's values, if it is linear and uses only integer variables."""
    if objective.curves or objective.quadratic or not objective.slopes.keys() <= box.integers:
        return None
    return fmpq(math.gcd(*objective.slopes.values()) or 1, objective.denominator)


def rounded_up(value: Extended, constant: Extended, step: fmpq | None) -> Extended:
    if step is None or isinstance(value, Infinity) or isinstance(constant, Infinity):
        return value
    return constant + ((value - constant) / step).ceil() * step
