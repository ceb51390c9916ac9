"""The model's names, and how solvers print them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Literal

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, NEG_INF, quote
from exactmtp.formats.look_alikes import by_composed_form, composed
from exactmtp.formats.names import originals, without_blanks
from exactmtp.formats.text import Warn
from exactmtp.functions.cost import Cost
from exactmtp.model.claim import Place


class Axis:
    """The model's columns or its rows.

    `owners` maps each helper to the name of its discrete constraint. Solvers' files have no helpers,
    except that some list an indicator among the rows.
    """

    def __init__(
        self,
        kind: Literal["column", "row"],
        names: Sequence[str],
        costs: Sequence[Cost],
        owners: Mapping[str, str],
        warn: Warn,
    ) -> None:
        self.kind = kind
        self.names = names
        self.stated = [name for name in names if name not in owners] if owners else names
        self._costs = costs
        self._owners = owners
        self.places: dict[str, Place] = {}  # the basis, as far as the file has given it
        self._warn = warn
        self._has_warned = False

    @cached_property
    def costs(self) -> dict[str, Cost]:
        """By name. A file in the model's order is read without this."""
        return dict(zip(self.names, self._costs))

    @cached_property
    def kept(self) -> Sequence[str]:
        """The names that most solvers keep, which is all but the free rows."""
        if self.kind == "column":
            return self.stated
        return [name for name in self.stated if not self._is_free(name)]

    def _is_free(self, name: str) -> bool:
        return self.costs[name].lower is NEG_INF and self.costs[name].upper is INF

    @cached_property
    def ranged(self) -> set[str]:
        """The names with two different finite bounds."""
        return {
            name
            for name, cost in self.costs.items()
            if cost.lower is not NEG_INF and cost.upper is not INF and cost.lower != cost.upper
        }

    @cached_property
    def aliases(self) -> dict[str, set[str]]:
        """Solvers drop spaces or make them underscores, and have their own names for unnamed rows.

        A file that exactmtp wrote may have rewritten names too.
        """
        aliases = {new: {name} for new, name in originals(self.names).items()}
        for i, name in enumerate(self.names):
            spellings = without_blanks(name)
            if self.kind == "row" and name.rstrip("_") == f"c{i + 1}":
                spellings = {f"HiGHS_R{i}", f"r{i}", f"cons{i}", f"C{i + 1}"}
            for spelling in spellings:
                aliases.setdefault(spelling, set()).add(name)
        return self._constraints | aliases

    @cached_property
    def _constraints(self) -> dict[str, set[str]]:
        """A discrete constraint that is listed as a row means the last of its rows."""
        if self.kind == "column":
            return {}
        last_rows = {owner: name for name, owner in self._owners.items()}
        respellings = originals(list(last_rows))
        spellings = {spelling: owner for owner in last_rows for spelling in {owner, *without_blanks(owner)}}
        return {spelling: {last_rows[owner]} for spelling, owner in (respellings | spellings).items()}

    @cached_property
    def _look_alikes(self) -> dict[str, set[str]]:
        return by_composed_form(self.names)

    def __contains__(self, printed: str) -> bool:
        return printed in self.costs or printed in self.aliases or composed(printed) in self._look_alikes

    def find(self, printed: str) -> str:
        """The model's own name for one that a solver printed."""
        if printed in self.costs:
            return printed
        if printed not in self:
            raise InputError(f"the model has no {self.kind} {quote(printed)}")
        if printed not in self.aliases:
            return self._look_alike(printed)
        name, *others = sorted(self.aliases[printed])
        if others:
            raise InputError(f"{quote(printed)} may mean the {self.kind} {quote(name)} or {quote(others[0])}")
        return name

    def _look_alike(self, printed: str) -> str:
        name, *others = self._look_alikes[composed(printed)]
        if others:
            raise InputError(
                f"{quote(printed)} may mean several {self.kind}s that differ only in Unicode form"
            )
        if not self._has_warned:
            self._warn(
                f"{quote(printed)} is taken for the {self.kind} that differs only in Unicode form", None
            )
        self._has_warned = True
        return name

    def in_order(self, count: int) -> Sequence[str]:
        """The names in a file that lists `count` of these."""
        if count == len(self.stated):
            return self.stated
        indicators = [name for name in self._owners if self.kind == "row" and self._is_free(name)]
        for names in self.kept, [*self.stated, *indicators], [*self.kept, *indicators], self.names:
            if len(names) == count:
                return names
        raise InputError(f"the file has {count} {self.kind}s, but the model has {len(self.kept)}")

    def place(self, name: str, place: Place) -> None:
        if name in self.places:
            raise InputError(f"the basis lists the {self.kind} {quote(name)} twice")
        self.places[name] = place

    def finite_places(self) -> dict[str, Place]:
        """The basis, with each infinite bound swapped for the other: QSopt_ex calls all tight rows lower."""
        places = dict(self.places)
        for name, cost in zip(self.names, self._costs):
            place = places.get(name)
            if (place == "lower" and cost.lower is NEG_INF) or (place == "upper" and cost.upper is INF):
                places[name] = "nonbasic"
        return places
