"""`Problem`, the one type that holds every kind of model."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, Literal, NamedTuple

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import ZERO, Extended, quote
from exactmtp.functions.cost import Cost, Nowhere, Proper, is_sum, linear_cost
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector
from exactmtp.model.lines import Lines


class Helpers(NamedTuple):
    """The helper variables and rows that a translation added at the end. Reports leave them out."""

    columns: int
    rows: int
    values: Callable[[Sequence[fmpq]], Sequence[fmpq]]  # computes them from the user's variables
    owners: Mapping[int, str] = {}  # by variable, the name of the user's constraint that it stands for
    source: Any = None  # what `lowering.as_stated` returns
    premises: Mapping[int, Sequence[tuple[int, bool]]] = {}  # the bounds that imply a row: column, is upper


class Indicator(NamedTuple):
    """An indicator constraint: the row has these bounds only if the binary column `switch` is `value`."""

    switch: int
    value: int
    lower: Extended
    upper: Extended


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """An optimisation model with exact rational data.

    Get one from `read`, `from_dict`, `from_arrays` or `from_model`. Only the attributes below are public.

    Attributes:
        name: The model's name, which may be empty.
        sense: "min" or "max".
        column_names: The names of the variables, in order. Any helper variables come last.
        row_names: The names of the linear constraints, in order. Any helper rows come last.

    Examples:
        >>> import exactmtp
        >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "upper": 5, "cost": "3*x"}}})
        >>> problem.sense, list(problem.column_names), list(problem.row_names)
        ('min', ['a'], [])
    """

    # The paper's (P): minimise Σ f_j(x_j) + ½ w'Qw + constant over x = (w, Aw). Variables and `costs` are
    # numbered columns first, then rows. For `sense == "max"` the fields hold minus the user's objective.
    column_names: Sequence[str]
    row_names: Sequence[str]
    matrix: Matrix
    costs: Sequence[Cost]
    constant: fmpq = ZERO
    quadratic: Matrix | None = None  # symmetric, with both triangles
    sense: Literal["min", "max"] = "min"
    name: str = ""
    objective_name: str = ""
    integers: frozenset[int] = frozenset()  # columns
    helpers: Helpers | None = None
    _indicators: Mapping[int, Indicator] = field(default_factory=dict)  # by variable; these rows have no cost
    _is_live: bool = False  # taken from a tool's objects, so no file export can have lost its sense

    @property
    def sign(self) -> int:
        """The user's objective is `sign` times the function minimised."""
        return 1 if self.sense == "min" else -1

    @cached_property
    def proper_costs(self) -> list[Proper]:
        """All the costs, unless some bounds contradict each other."""
        return [cost for cost in self.costs if not isinstance(cost, Nowhere)]

    @cached_property
    def curves(self) -> list[Curve]:
        """All the costs, if they are all piecewise linear or quadratic."""
        return [cost for cost in self.costs if isinstance(cost, Curve)]

    @cached_property
    def _lines(self) -> Lines:
        return Lines.of(self.costs)

    @cached_property
    def _curved_costs(self) -> list[Proper]:
        costs = (self.costs[j] for j in self._lines.curved)
        return [cost for cost in costs if not isinstance(cost, Nowhere)]

    @cached_property
    def has_smooth_costs(self) -> bool:
        return not all(isinstance(cost, Curve) for cost in self._curved_costs)

    @cached_property
    def has_sums(self) -> bool:
        return any(map(is_sum, self._curved_costs))

    @cached_property
    def is_linear(self) -> bool:
        """Whether the objective is piecewise linear."""
        return self.quadratic is None and all(cost.is_piecewise_linear for cost in self._curved_costs)

    @property
    def own_columns(self) -> Sequence[str]:
        """The names of the user's variables, without the helpers."""
        return self.column_names[: len(self.column_names) - (self.helpers.columns if self.helpers else 0)]

    @property
    def own_rows(self) -> Sequence[str]:
        return self.row_names[: len(self.row_names) - (self.helpers.rows if self.helpers else 0)]

    def afresh(self) -> Problem:
        """The same problem, without any cached results for it or its matrices."""
        return self.changed(matrix=self.matrix.afresh(), quadratic=self.quadratic and self.quadratic.afresh())

    def relaxed(self) -> Problem:
        return self.changed(integers=frozenset(), _indicators={}) if self.integers else self

    def _enforced_at(self, w: Vector) -> Problem:
        """The problem with the indicator constraints that are active at w as plain rows, and no others."""
        if not self._indicators:
            return self
        costs = list(self.costs)
        for k, (switch, value, lower, upper) in self._indicators.items():
            if w.entry(switch) == value:
                costs[k] = linear_cost(lower, upper)
        return self.changed(costs=costs, _indicators={})

    @cached_property
    def _bounded(self) -> Sequence[Cost | Indicator]:
        """For each variable, the cost or the indicator that holds its `lower` and `upper` bound."""
        return (
            [self._indicators.get(j, cost) for j, cost in enumerate(self.costs)]
            if self._indicators
            else self.costs
        )

    def changed(self, **changes: Any) -> Problem:
        """A copy with these fields changed. Unlike `dataclasses.replace`, it works for every subclass."""
        if self.helpers is not None and changes.keys() != {"_is_live"}:  # it is no longer what was stated
            changes.setdefault("helpers", self.helpers._replace(source=None))
        return Problem(**{part.name: getattr(self, part.name) for part in fields(Problem)} | changes)

    def label(self, j: int) -> str:
        """Variable j as a message names it."""
        if self.helpers is not None and j in self.helpers.owners:
            return f"constraint {quote(self.helpers.owners[j])}"
        n = len(self.column_names)
        return f"column {quote(self.column_names[j])}" if j < n else f"row {quote(self.row_names[j - n])}"

    def __repr__(self) -> str:
        size = f"{len(self.column_names)} columns, {len(self.row_names)} rows"
        return f"<Problem {self.name!r}: {self.sense}, {size}>"


def type_name(value: object) -> str:
    """The name of the value's type, with its package, since other tools have a `Problem` too.

    >>> from fractions import Fraction
    >>> type_name(Fraction(1)), type_name([])
    ('fractions.Fraction', 'list')
    """
    kind = type(value)
    package = kind.__module__.partition(".")[0]
    return kind.__name__ if package == "builtins" else f"{package}.{kind.__name__}"


def require_problem(value: object) -> None:
    if not isinstance(value, Problem):
        raise InputError(
            f"the problem must be a Problem of exactmtp, not a {type_name(value)}; "
            "exactmtp.from_model(model) makes one from a tool's model, and exactmtp.read(path) from a file"
        )


def require_continuous(problem: Problem) -> None:
    """Refuse integer variables. The message is for Python, as a command refuses them on reading."""
    require_problem(problem)
    if problem.integers:
        raise InputError(
            f"this takes no integer variables, such as {problem.label(min(problem.integers))}, "
            "though `solve` and `certify` do; use from_model(model, relax=True) to take the relaxation"
        )
