"""The tree as it grows, and a cursor that keeps the box of one node, exactly and in floats."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from flint import fmpq

from exactmtp.base.numbers import NEG_INF, Extended, Infinity
from exactmtp.checker.boxes import NO_BOUND, Bound, Box, End
from exactmtp.checker.branching import enter
from exactmtp.model.tree import Entries, Lemma, Prices, Split, Step
from exactmtp.solvers.floats.conversion import quotient
from exactmtp.solvers.integer.propagation import Deduction, steps_for


@dataclass(slots=True, eq=False)
class Node:
    """A node of the tree. Its proof lists `deductions`, `prices`, the `fixings` they prove, then `split`."""

    depth: int = 0
    is_up: bool = False  # whether it is the upper child of its parent's split
    parent: Node | None = None
    least: Extended = NEG_INF  # the bound that the nearest prices above it prove
    deductions: list[Deduction] = field(default_factory=list)
    prices: Prices | None = None
    fixings: list[Split] = field(default_factory=list)
    split: Split | None = None
    children: tuple[Node, ...] = ()

    def branch(self, variable: int, at: int) -> tuple[Node, ...]:
        """The two children, the lower side first."""
        self.split = Split(variable, at)
        self.children = tuple(Node(self.depth + 1, is_up, self, self.least) for is_up in (False, True))
        return self.children


def steps_of(root: Node) -> list[Step]:
    """The tree in preorder. An open node becomes a leaf, with the bound that its ancestors' y proves."""
    steps: list[Step] = []
    waiting = [root]
    while waiting:
        node = waiting.pop()
        steps += steps_for(node.deductions)
        if node.prices is not None:
            steps.append(node.prices)
        for fixing in node.fixings:
            steps += fixing, None
        steps.append(node.split)
        waiting += reversed(node.children)
    return steps


def without_unused(
    forms: Sequence[Entries], lemmas: Sequence[Lemma], steps: Sequence[Step], first_form: int
) -> tuple[list[Entries], list[Lemma]]:
    """Drop the cuts that no proof uses. Their forms are left empty, so the others keep their numbers."""
    used = _variables_in(steps)
    kept = []
    for lemma in reversed(lemmas):
        if lemma.variable < first_form or lemma.variable in used:
            kept.append(lemma)
            used |= _variables_in(lemma.steps)
    forms = [form if k in used else Entries((), ()) for k, form in enumerate(forms, first_form)]
    return forms, kept[::-1]


def _variables_in(steps: Sequence[Step]) -> set[int]:
    used: set[int] = set()
    for step in steps:
        if step is not None:
            used.update(step.y.places if isinstance(step, Prices) else [step.variable])
    return used


def float_ends(box: Box, ends: Sequence[End]) -> Any:
    return np.array([quotient(end if isinstance(end, Infinity) else fmpq(end, box.grid)) for end in ends])


class Cursor:
    """`ends` has the float bounds of the model's columns and rows. `lower` and `upper` are the columns'."""

    def __init__(self, box: Box, variables: int) -> None:
        self.box = box
        self.ends = [float_ends(box, ends[:variables]) for ends in (box.lower, box.upper)]
        self.lower, self.upper = (ends[: box.width] for ends in self.ends)
        self._start = len(box.trail)
        self._path: list[tuple[Node, int]] = []  # from the root, each with the trail's length before its side
        self._floats: list[tuple[int, float, float]] = []  # in step with the box's trail

    def go_to(self, node: Node) -> None:
        """To the box of the node, with the fixings that it has so far."""
        descent = []
        above: Node | None = node
        while above is not None and not (
            above.depth < len(self._path) and self._path[above.depth][0] is above
        ):
            descent.append(above)
            above = above.parent
        self._rise_to(0 if above is None else above.depth + 1)
        for step in reversed(descent):
            self._path.append((step, len(self._floats)))
            if step.parent is not None and step.parent.split is not None:
                self.enter(step.parent.split, step.is_up)
            for fixing in [*(deduction.split for deduction in step.deductions), *step.fixings]:
                self.enter(fixing, not fixing.is_up_first)

    def _rise_to(self, depth: int) -> None:
        if depth < len(self._path):
            mark = self._path[depth][1]
            del self._path[depth:]
            self._widen(mark)

    def _widen(self, mark: int) -> None:
        self.box.widen(self._start + mark)
        lowers, uppers = self.ends
        while len(self._floats) > mark:
            j, lowers[j], uppers[j] = self._floats.pop()

    def leave(self) -> None:
        self._rise_to(0)

    def enter(self, split: Split, is_up: bool) -> None:
        box, (lowers, uppers), j = self.box, self.ends, split.variable
        self._floats.append((j, lowers[j], uppers[j]))
        if is_up:
            lowers[j] = max(lowers[j], split.at + 1)
        else:
            uppers[j] = min(uppers[j], split.at)
        enter(box, split, is_up, NO_BOUND)
        # The indicator rows that this split has activated.
        for k, *_ in box.trail[self._start + len(self._floats) :]:
            self._floats.append((k, lowers[k], uppers[k]))
            lowers[k], uppers[k] = float_ends(box, [box.lower[k], box.upper[k]])

    def would_narrow(self, split: Split) -> bool:
        """Whether the second child of the split has tighter bounds than the current node."""
        j = split.variable
        return bool(self.upper[j] > split.at if split.is_up_first else self.lower[j] <= split.at)

    @contextmanager
    def trying(self, split: Split, is_up: bool) -> Iterator[None]:
        mark = len(self._floats)
        self.enter(split, is_up)
        try:
            yield
        finally:
            self._widen(mark)

    def peek(self, split: Split, is_up: bool, bound: Bound) -> Bound:
        """What the y of `bound` proves on one side of a split."""
        mark = len(self.box.trail)
        found = enter(self.box, split, is_up, bound)
        self.box.widen(mark)
        return found
