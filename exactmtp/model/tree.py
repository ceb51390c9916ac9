"""The parts of a branch-and-bound proof. Variables are numbered through its columns, rows and forms."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias


class Entries(NamedTuple):
    """A sparse vector: entry `places[k]` is `numerators[k] / denominator`."""

    places: Sequence[int]
    numerators: Sequence[int]
    denominator: int = 1


class Prices(NamedTuple):
    """The dual values of this node, and of those below it that have none, for the minimised objective."""

    y: Entries
    tangent: Entries | None = None  # where ½ w'Qw is replaced by its tangent; 0 if None
    is_farkas: bool = False  # if so, y is to show that the node is infeasible


class Split(NamedTuple):
    """Two subtrees follow, for `variable` ≤ `at` and for `variable` ≥ `at` + 1."""

    variable: int
    at: int
    is_up_first: bool = False


Step: TypeAlias = Prices | Split | None  # a tree is its steps in preorder, and None ends a leaf


class Lemma(NamedTuple):
    """A tree of its own, which proves that `sign` · `variable` ≥ `bound`. Later trees may then use that."""

    variable: int
    sign: int
    bound: int
    steps: Sequence[Step]
