"""The parts of a proof by branching. Variables are numbered as the tree lists them: columns, rows, forms."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias


class Entries(NamedTuple):
    """A sparse vector: entry `places[k]` is `numerators[k] / denominator`."""

    places: Sequence[int]
    numerators: Sequence[int]
    denominator: int = 1


class Prices(NamedTuple):
    """The y of this node, and of those below it that have none. It is for the function minimised."""

    y: Entries
    tangent: Entries | None = None  # where ½ w'Qw is replaced by its tangent; 0 if None
    is_farkas: bool = False  # then it is to show that there is no point at all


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
