"""One solution file while it is being read: what its lines have said so far."""

from __future__ import annotations

import re
from typing import Literal, TypeAlias

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import ZERO, quote
from exactmtp.formats.numerals import Numerals, Reading
from exactmtp.formats.solutions.axis import Axis
from exactmtp.formats.solutions.lines import Lines
from exactmtp.formats.solutions.words import is_numeral
from exactmtp.formats.text import Path, extension, warner
from exactmtp.model.claim import Status
from exactmtp.model.problem import Problem

VectorName: TypeAlias = Literal["x", "y", "reduced_costs", "ray"]

_GUROBI_SLACK = "MPS_Rg"  # before a ranged row's name: the column that Gurobi adds when it reads one
_SCIP_SLACK = "indslack_"  # before an indicator's name: the column that SCIP adds for it
_NOT_FINITE = re.compile(r"[-+]?(nan\S*|inf(inity)?)", re.IGNORECASE)
_PARTS = {"x": "the point", "y": "the duals", "reduced_costs": "the reduced costs", "ray": "the ray"}


class Sheet(Lines):
    """The reader of a dialect takes the lines, and notes here the status, objective, vectors and basis."""

    def __init__(self, problem: Problem, text: str, numbers: Reading, path: Path) -> None:
        super().__init__(text)
        self.problem = problem
        self.numerals = Numerals(numbers)
        self.warn = warner(path)
        self.extension = extension(path)
        n = len(problem.column_names)
        owners = problem.helpers.owners if problem.helpers else {}
        of_columns = {problem.column_names[j]: owner for j, owner in owners.items() if j < n}
        of_rows = {problem.row_names[j - n]: owner for j, owner in owners.items() if j >= n}
        self.columns = Axis("column", problem.column_names, problem.costs[:n], of_columns, self.warn)
        self.rows = Axis("row", problem.row_names, problem.costs[n:], of_rows, self.warn)
        self.status: Status | None = None
        self.objective: fmpq | None = None
        self.mip_gap: fmpq | None = None
        self.vectors: dict[VectorName, dict[str, fmpq]] = {}
        self.has_basis = False
        self.is_start = self.extension == ".mst"  # a MIP start, in which what is left out is not zero
        self.notes: list[str] = []  # what the file gives and the claim leaves out
        self._has_dropped_column = False
        self._diverged: set[VectorName] = set()

    def axis(self, vector: VectorName) -> Axis:
        return self.rows if vector == "y" else self.columns

    def begin(self, vector: VectorName) -> None:
        """The file gives this vector, even if it lists no entry."""
        self.vectors.setdefault(vector, {})

    def put(self, vector: VectorName, printed: str, token: str) -> None:
        """Note one entry of a vector, given its name and its number as the file prints them."""
        if vector != "y" and printed not in self.columns and self._is_outside_model(vector, printed, token):
            self.begin(vector)
            return
        name = self.axis(vector).find(printed)
        values = self.vectors.setdefault(vector, {})
        if name in values:
            raise InputError(f"{quote(name)} is listed twice")
        if self._has_diverged(token):
            self._diverged.add(vector)
            values[name] = ZERO  # so that the entry counts as listed, until `finish` drops the vector
        else:
            values[name] = self.numerals[token]

    def put_objective(self, token: str) -> None:
        """Note the objective value, once the status is set. It is ignored if there is no optimum."""
        if self.status in (None, "optimal", "unknown") and not self._has_diverged(token):
            self.objective = self.numerals[token]

    def _has_diverged(self, token: str) -> bool:
        """A solver that gives up may print nan or inf. From any other, that is an error."""
        return self.status == "unknown" and _NOT_FINITE.fullmatch(token) is not None

    def skip(self, part: str) -> None:
        """Have the verdict say that the claim leaves out this part of the file."""
        verb = "were" if part.endswith(("duals", "costs")) else "was"
        self.notes.append(f"{part} {verb} not judged")

    def drop(self, vector: VectorName) -> None:
        """Leave a vector out of the claim, and say so."""
        if self.vectors.pop(vector, None):
            self.skip(_PARTS[vector])

    def finish(self) -> None:
        """Drop the vectors that are not finite."""
        for vector in sorted(self._diverged):
            self.drop(vector)

    def _is_outside_model(self, vector: VectorName, printed: str, token: str) -> bool:
        """Whether this is a column that only the solver had, and that says nothing about the model."""
        if printed.startswith(_GUROBI_SLACK) and printed.removeprefix(_GUROBI_SLACK) in self.rows.ranged:
            return True
        if printed.startswith(_SCIP_SLACK) and self.problem._indicators:
            return True
        if vector == "x" and printed in self.rows:
            raise InputError(f"{quote(printed)} is a row; list only the values of columns")
        if not is_numeral(token) or self.numerals[token]:
            return False
        if not self._has_dropped_column:
            self.warn(
                f"the model has no column {quote(printed)}; its zero and any others like it are ignored, "
                "since exports drop unused columns",
                self.line or None,
            )
        self._has_dropped_column = True
        return True

    def continuous_columns(self) -> list[str]:
        return [name for j, name in enumerate(self.columns.stated) if j not in self.problem.integers]

    def missing_columns(self) -> list[str]:
        """The columns that x leaves out, if there is an x."""
        if "x" not in self.vectors:
            return []
        return [name for name in self.problem.own_columns if name not in self.vectors["x"]]

    def fill_fixed_columns(self) -> None:
        """An export may add a fixed column that the solver never had, as Gurobi does for the constant."""
        filled = []
        for name in self.missing_columns():
            cost = self.columns.costs[name]
            if isinstance(cost.lower, fmpq) and cost.lower == cost.upper:
                self.vectors["x"][name] = cost.lower
                self.drop("reduced_costs")  # this column's is missing too, and need not be 0
                if cost.lower:
                    filled.append(name)
        if filled:
            more = f" and {len(filled) - 1:,} more" if filled[1:] else ""
            self.warn(
                f"fixed columns that are left out take their fixed values: {quote(filled[0])}{more}", None
            )

    def require_every_column(self) -> None:
        """Refuse a missing column. This is for formats that list zeros too."""
        missing = self.missing_columns()
        if not missing:
            return
        cause = "it may be truncated, or belong to another model"
        if self.is_start:
            cause = "a MIP start leaves such values to the solver, so give its solution file instead"
        elif missing[0].startswith("Rg"):
            cause = "an LP export adds such a column for a ranged row, so export the model as MPS"
        raise InputError(f"the file has no value for the column {quote(missing[0])}; {cause}")

    def conclude(self, status: Status, is_feasible: bool = False) -> None:
        """Set the status. If there is no optimum, the values only show where the solver stopped."""
        self.status = status
        if status not in ("optimal", "unknown"):
            keeps_x = status == "unbounded" and is_feasible and "x" in self.vectors
            if self.problem.integers and not keeps_x:  # zeros, or the point of some relaxation
                self.vectors.clear()
            for vector in list(self.vectors):
                if vector != "x" or not keeps_x:
                    self.drop(vector)
            self.objective = None

    def warn_of_six_digits(self, cure: str) -> None:
        if self.status in ("optimal", "unknown") and "x" in self.vectors:
            self.warn(f"this report has only 6 digits, which may be too few for the tolerance; {cure}", None)
