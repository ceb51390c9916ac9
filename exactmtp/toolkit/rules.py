"""Rules by which a descent chooses among the elementary directions that it may take."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import Extended, Infinity, to_fraction
from exactmtp.linalg.matrix import Sparse
from exactmtp.linalg.user_input import finite_numbers
from exactmtp.solvers.iterative.choice import Choice
from exactmtp.subspaces.circuits import Circuit, integer_direction
from exactmtp.subspaces.subspace import Subspace
from exactmtp.subspaces.tableau import Point

Rule = Callable[[Point, Iterator[Circuit]], Any]
_NAMES = "first", "steepest", "random"


class Chooser:
    """Applies a rule, and translates between the rule's order of variables and the descent's.

    The rule sees the paper's order, whereas the descent has the columns first and then the rows. `subspace`
    is called only when it is needed, which it is not for the first direction.
    """

    def __init__(
        self, rule: Rule | str, seed: int, places: Sequence[int], subspace: Callable[[], Subspace]
    ) -> None:
        if not callable(rule) and rule not in _NAMES:
            names = ", ".join(map(repr, _NAMES))
            raise InputError(
                f"the rule must be a function of (x, directions) or one of {names}, not {rule!r}"
            )
        self._rule = rule
        self._random = random.Random(seed)
        self._places = places
        self._make_subspace = subspace

    @cached_property
    def _subspace(self) -> Subspace:
        return self._make_subspace()

    def __call__(self, choice: Choice) -> Sparse:
        directions = self._directions(choice)
        if callable(self._rule):
            x = tuple(to_fraction(choice.point[j]) for j in self._places)
            z = self._checked(self._rule(x, directions), choice)
        elif self._rule == "steepest":
            z = min(sorted(directions), key=lambda z: self._steepness(z, choice))
        elif self._rule == "random":
            z = self._random.choice(sorted(directions))
        else:
            z = next(directions)
        return self._held(z)

    def _held(self, z: Circuit) -> Sparse:
        return {place: fmpq(entry) for place, entry in zip(self._places, z) if entry}

    def _directions(self, choice: Choice) -> Iterator[Circuit]:
        """Yield the allowed directions. The one that the test found comes first, as it is known already."""
        held = integer_direction(choice.separator, len(self._places))
        first = tuple(held[j] for j in self._places)
        yield first
        for circuit in self._subspace.circuits():
            for z in circuit, tuple(-entry for entry in circuit):
                if z != first and choice.allows(self._held(z)):
                    yield z

    def _steepness(self, z: Circuit, choice: Choice) -> Extended:
        """Orders directions of descent as F'(x; z)/‖z‖ does, without the square root."""
        slope = choice.slope(self._held(z))
        if isinstance(slope, Infinity):
            return slope
        return slope * abs(slope) / sum(entry * entry for entry in z)

    def _checked(self, chosen: Any, choice: Choice) -> Circuit:
        """The rule's vector in coprime integers. Raises `InputError` unless the method may take it."""
        if chosen is None:
            raise InputError("the rule returned None; it must return one of the directions")
        entries = finite_numbers(chosen, "the rule's direction", len(self._places))
        refusal = f"the rule chose ({', '.join(map(str, entries))}), which"
        if not self._subspace.is_elementary(entries):
            raise InputError(f"{refusal} is not an elementary vector of the subspace")
        z = integer_direction(dict(enumerate(entries)), len(entries))
        if choice.allows(self._held(z)):
            return z
        if choice.eps:
            raise InputError(f"{refusal} is not proved to gain more than ε = {choice.eps} from this point")
        raise InputError(f"{refusal} is not a direction of descent from this point")
