"""CVXPY's variables as named columns, with the bounds and the integrality that their attributes give."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from exactmtp.adapters.cvxpy.affine import Data, array_of
from exactmtp.adapters.cvxpy.algebra import dense
from exactmtp.base.errors import InputError
from exactmtp.base.numbers import ONE, Extended, extended
from exactmtp.base.refusals import located, unsupported, variable_named

_SUPPORTED = frozenset(
    {"nonneg", "nonpos", "pos", "neg", "bounds", "boolean", "integer", "symmetric", "diag", "sparsity"}
)


def entry_names(name: str, shape: tuple[int, ...]) -> list[str]:
    """The names of an array's entries, in column-major order.

    >>> entry_names("flow", (2, 2))
    ['flow[0, 0]', 'flow[1, 0]', 'flow[0, 1]', 'flow[1, 1]']
    """
    if not shape:
        return [name]
    beginnings = [f"{name}[{k}" for k in range(shape[0])]
    for length in shape[1:]:
        beginnings = [f"{beginning}, {k}" for k in range(length) for beginning in beginnings]
    return [beginning + "]" for beginning in beginnings]


def distinct(names: Sequence[str]) -> list[str]:
    """Make the names unique. CVXPY lets them repeat, so a repeated one gets its position as a suffix."""
    if len(set(names)) == len(names):
        return list(names)
    counts = Counter(names)
    return [name if counts[name] == 1 else f"{name}#{k}" for k, name in enumerate(names)]


def value_of(variable: Any) -> Any:
    """What a variable holds now. CVXPY warns if a sparse one is asked for its `value`."""
    is_sparse = getattr(variable, "sparse_idx", None) is not None
    return variable.value_sparse if is_sparse else variable.value


class Columns:
    """An entry is a column unless an attribute makes it zero or the mirror image of another."""

    def __init__(self, variables: Sequence[Any]) -> None:
        self.names: list[str] = []
        self.bounds: list[tuple[Extended, Extended]] = []
        self.integers: set[int] = set()
        self.forms: dict[int, Any] = {}  # by the variable's id
        self._kept: list[tuple[Any, Any]] = []  # each variable, with the places of its columns in it
        for variable in variables:
            with located(variable_named(variable.name())):
                self._add(variable)

    def values(self) -> list[float]:
        """What the variables hold now."""
        point = []
        for variable, places in self._kept:
            if not variable.size:
                continue
            value = value_of(variable)
            if value is None:
                raise InputError(f"the variable {variable.name()} has no value; set one, or solve the model")
            point += dense(value).ravel(order="F")[places].tolist()
        return point

    def _add(self, variable: Any) -> None:
        given = {key for key, value in variable.attributes.items() if value}  # CVXPY ignores the falsy ones
        if given - _SUPPORTED:
            attribute = min(given - _SUPPORTED)
            instead = f"use a real variable, with any of {', '.join(sorted(_SUPPORTED))}"
            raise unsupported(f"the attribute {attribute}", instead)
        kept = _kept_entries(variable, given)
        first = len(self.names)
        places = np.flatnonzero(kept.ravel(order="F"))
        forms = array_of([{}] * variable.size, (variable.size,))
        forms[places] = [{first + k: ONE} for k in range(len(places))]
        forms = forms.reshape(variable.shape, order="F")
        self.forms[variable.id] = (
            np.where(kept, forms, forms.swapaxes(-1, -2)) if "symmetric" in given else forms
        )
        self._kept.append((variable, places))

        names = entry_names(variable.name(), variable.shape)
        self.names += [names[place] for place in places.tolist()]
        boolean = _marked(variable, "boolean")
        integer = _marked(variable, "integer")
        lower, upper = _ends(variable, given, boolean)
        whole = boolean | integer
        if "symmetric" in given:  # a column takes the conditions on both of its entries
            lower = np.maximum(lower, lower.swapaxes(-1, -2))
            upper = np.minimum(upper, upper.swapaxes(-1, -2))
            whole = whole | whole.swapaxes(-1, -2)
        self.bounds += zip(_exact_ends(lower, places), _exact_ends(upper, places))
        self.integers.update((first + np.flatnonzero(whole.ravel(order="F")[places])).tolist())


def _kept_entries(variable: Any, given: set[str]) -> Any:
    kept = np.ones(variable.shape, dtype=bool)
    if "sparsity" in given:
        kept[...] = False
        kept[tuple(variable.sparse_idx)] = True
    if "diag" in given:
        kept &= np.eye(variable.shape[0], dtype=bool)
    return np.triu(kept) if "symmetric" in given else kept


def _marked(variable: Any, attribute: str) -> Any:
    """Which entries are boolean, or integer. CVXPY takes one sequence of indices for each axis."""
    indices = variable.attributes[attribute]
    marked = np.full(variable.shape or (1,), indices is True)
    if indices and indices is not True:
        try:
            marked.flat[np.ravel_multi_index(indices, marked.shape)] = True
        except (TypeError, ValueError):
            instead = "use True, or one sequence of indices for each axis"
            raise unsupported(f"the attribute {attribute}={indices!r}", instead) from None
    return marked.reshape(variable.shape)


def _ends(variable: Any, given: set[str], boolean: Any) -> tuple[Any, Any]:
    stated = variable.bounds or (None, None)
    lower, upper = _bound(stated[0], -np.inf), _bound(stated[1], np.inf)
    if given & {"nonneg", "pos"}:
        lower = np.maximum(lower, 0)
    if given & {"nonpos", "neg"}:
        upper = np.minimum(upper, 0)
    return np.where(boolean, np.maximum(lower, 0), lower), np.where(boolean, np.minimum(upper, 1), upper)


def _bound(end: Any, missing: float) -> Any:
    if end is None:
        return missing
    is_expression = hasattr(end, "parameters")
    return dense(Data(end).value if is_expression else end)


def _exact_ends(ends: Any, places: Any) -> list[Extended]:
    doubles = ends.ravel(order="F")[places].tolist()
    numbers = {double: extended(double, "a bound") for double in set(doubles)}
    return [numbers[double] for double in doubles]
