"""What the records of each MPS section mean, with all the rules and their messages."""

from __future__ import annotations

import re
from itertools import repeat

from exactmtp.base.errors import InputError
from exactmtp.base.limits import ticking
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, Infinity, quote
from exactmtp.base.refusals import unsupported
from exactmtp.formats.draft import OBJECTIVE, Draft, refuse_infinite_side
from exactmtp.formats.numerals import Reading
from exactmtp.linalg.matrix import Sparse
from exactmtp.model.constructs import Union

_BOUNDS_WITHOUT_VALUE: dict[str, tuple[Extended | None, Extended | None]] = {
    "FR": (NEG_INF, INF),
    "MI": (NEG_INF, None),
    "PL": (None, INF),
    "BV": (None, None),  # narrowed to [0, 1] once all bounds are known
}
_SETS_LOWER = ("LO", "LI", "FX")
_SETS_UPPER = ("UP", "UI", "FX", "SC", "SI")
_CONSTANT_SIGN = (
    "solvers differ on the sign of an objective's RHS; "
    "it is read as minus the constant, as HiGHS does and GLPK does not"
)
_ONLY_A_LOWER_BOUND = (
    "an integer column between markers that has only a lower bound is read as having no upper bound, "
    "as Gurobi, HiGHS, SCIP and CBC do; GLPK keeps the upper bound 1, unless you add a PL bound"
)
_BINARY_WITH_BOUNDS = (
    "a BV column with other bounds is read as meeting those and lying between 0 and 1; "
    "Gurobi, HiGHS and SCIP each let some of these lines override others, and GLPK rejects them"
)


class Records(Draft):
    """Each `read_` method takes the fields of one record, which is one line of a section."""

    def __init__(self, numbers: Reading, allows_integers: bool) -> None:
        super().__init__(numbers, allows_integers)
        self.section = ""
        self.seen: set[str] = set()  # the sections so far
        self.has_sense = False
        self.kinds: list[str] = []  # N, L, G or E for each row
        self.column_name = ""  # of the column that is being read
        self.column_entries: Sparse = {}
        self.in_integers = False
        self.marked: dict[int, int] = {}  # the columns between integer markers, with their lines
        self.binaries: dict[int, int] = {}  # the columns with a BV bound, with its line
        self.semi_continuous: dict[int, str] = {}  # with their names
        self.has_late_column = False
        self.first_set: str | None = None  # RHS, RANGES and BOUNDS may each hold several named sets
        self.current_set = ""
        self.sides: dict[str, dict[int, Extended]] = {"RHS": {}, "RANGES": {}}
        self.quadratic_lines: dict[tuple[int, int], int] = {}  # where each entry of QMATRIX stands

    def read_sense(self, fields: list[str]) -> None:
        word = "".join(fields).lower()
        if self.has_sense or not re.fullmatch("(min|max)(imi[sz]e|imum)?", word):
            raise InputError(f"OBJSENSE takes one word, MIN or MAX, not {quote(' '.join(fields))}")
        self.has_sense = True
        self.sense = "min" if word.startswith("min") else "max"

    def read_objective_name(self, fields: list[str]) -> None:
        if self.objective_name or "ROWS" in self.seen:
            raise InputError("OBJNAME takes one name, and must come before ROWS")
        self.objective_name = " ".join(fields).strip()

    def read_row(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        name = fields[-1]
        if len(fields) != 2 or not name or kind not in ("N", "L", "G", "E"):
            raise malformed("N, L, G or E and the name of a row", fields)
        if name in self.rows:
            raise InputError(f"the row {quote(name)} is declared twice")
        if kind == "N" and self.objective_name in ("", name):
            self.objective_name = name
            self.rows[name] = OBJECTIVE
        else:
            self.rows[name] = len(self.kinds)
            self.kinds.append(kind)

    def row(self, name: str) -> int:
        if name not in self.rows:
            raise InputError(f"there is no row {quote(name)}; declare it under ROWS")
        return self.rows[name]

    def read_entries(self, fields: list[str]) -> None:
        count = len(fields)
        if count != 3 and count != 5:
            if "'SOSORG'" in fields:
                raise unsupported("a special ordered set between markers", "list it in a section SOS")
            raise malformed("a column and one or two pairs of a row and a number", fields)
        if fields[1] not in self.rows and fields[1].strip("'\"").upper() == "MARKER":
            self.read_marker(fields[-1].strip("'\"").upper())
            return
        if not self.column_name or (fields[0] != self.column_name and fields[0]):
            self.begin_column(fields[0])
        entries = self.column_entries
        for k in (1,) if count == 3 else (1, 3):
            i = self.rows.get(fields[k]) or self.row(fields[k])  # `row` is called only for row 0, or to raise
            if i in entries:
                pair = f"column {quote(self.column_name)} has a second entry in row {quote(fields[k])}"
                raise InputError(f"{pair}; keep one, or write their sum")
            entries[i] = self.numerals[fields[k + 1]]

    def begin_column(self, name: str) -> None:
        if not name:
            raise InputError("the column has no name")
        if name in self.columns:
            raise InputError(f"column {quote(name)} resumes after another; put its lines together")
        if self.in_integers:
            self.make_integer(len(self.columns))
            self.marked[len(self.columns)] = self.line
        self.column_name = name
        self.column_entries = self.add_column(name)

    def read_marker(self, marker: str) -> None:
        if marker not in ("INTORG", "INTEND"):
            raise unsupported(f"the marker {quote(marker)}", "use only INTORG and INTEND")
        self.in_integers = marker == "INTORG"

    def in_first_set(self, name: str) -> bool:
        """Whether the line belongs to the first set. A line that names no set continues the one above."""
        if self.first_set is None:
            self.first_set = self.current_set = name
        self.current_set = name or self.current_set
        if self.current_set != self.first_set:
            self.warn(f"only the first {self.section} set counts, so {quote(self.current_set)} is ignored")
        return self.current_set == self.first_set

    def read_sides(self, fields: list[str]) -> None:
        if not 2 <= len(fields) <= 5:
            raise malformed("the name of a set and one or two pairs of a row and a number", fields)
        start = len(fields) % 2  # the pairs follow the name of a set, which may be left out
        sides = self.sides[self.section]
        is_in_first_set = self.in_first_set(fields[0] if start else "")
        for name, token in zip(fields[start::2], fields[start + 1 :: 2]):
            i = self.row(name)
            number = self.numerals[token] if i == OBJECTIVE else self.bound(token)
            if not is_in_first_set:
                continue
            if i in sides:
                raise InputError(f"the row {quote(name)} is given twice under {self.section}; keep one")
            sides[i] = number
            if i == OBJECTIVE and self.section == "RHS":
                self.constant = -self.numerals[token]
                if self.constant:
                    self.warn(_CONSTANT_SIGN)
            elif i == OBJECTIVE or self.kinds[i] == "N":
                self.warn(f"{self.section} has no effect on an N row")
            elif isinstance(self.sides["RHS"].get(i), Infinity):
                if i in self.sides["RANGES"]:
                    raise InputError(f"the row {quote(name)} has a range and an infinite right-hand side")
                refuse_infinite_side(name, *self.sides_of(i))

    def sides_of(self, i: int) -> tuple[Extended, Extended]:
        """The lower and upper bound of row i, from its kind, its right-hand side and its range."""
        kind = self.kinds[i]
        side = self.sides["RHS"].get(i, ZERO)
        width = self.sides["RANGES"].get(i)
        if kind == "N":
            return NEG_INF, INF
        if width is None:
            lower = NEG_INF if kind == "L" else side
            upper = INF if kind == "G" else side
            return lower, upper
        size = INF if isinstance(width, Infinity) else abs(width)
        if kind == "G" or (kind == "E" and width > 0):
            return side, self.numerals.rounded(side + size)
        return self.numerals.rounded(side - size), side

    def read_bound(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        rest = fields[1:]
        if (
            kind in ("SC", "SI")
            and rest
            and rest[-1] in self.columns
            and not self.columns.keys() & rest[-2:-1]
        ):
            self.warn(f"{kind} with no number is read as no upper bound, as CBC does; SCIP takes it as 0")
            rest.append("inf")
        if (kind in _SETS_LOWER or kind in _SETS_UPPER) and len(rest) in (2, 3):
            if rest[-1] in self.columns and rest[-2] not in self.columns:
                raise InputError(f"the {kind} bound of {quote(rest[-1])} has no number")
            bound = self.bound(rest.pop())
            lower = bound if kind in _SETS_LOWER else None
            upper = bound if kind in _SETS_UPPER else None
        elif kind in _BOUNDS_WITHOUT_VALUE and 1 <= len(rest) <= 3:
            if len(rest) == 3 or (len(rest) == 2 and rest[0] in self.columns and rest[1] not in self.columns):
                self.bound(rest.pop())  # some writers add a number that means nothing
            lower, upper = _BOUNDS_WITHOUT_VALUE[kind]
        else:
            raise malformed("a type of bound such as UP, the name of a set, a column and a number", fields)
        name = rest[-1]
        if name not in self.columns:
            self.add_late_column(name)
        if self.in_first_set(rest[0] if len(rest) == 2 else ""):
            self.set_bounds(name, lower, upper)
            self.set_type(kind, name)

    def set_type(self, kind: str, name: str) -> None:
        """What a type of bound says about the column, besides its bounds."""
        j = self.columns[name]
        if kind in ("BV", "LI", "UI", "SI"):
            self.make_integer(j)
            self.marked.pop(j, None)  # no solver gives it the bounds of a marked column now
        # Gurobi and Xpress write a fixed binary as FX and then BV.
        if kind == "BV" and (self.lower.get(j), self.upper.get(j)) not in ((ZERO, ZERO), (ONE, ONE)):
            self.binaries[j] = self.line
        if kind in ("SC", "SI"):
            self.semi_continuous[j] = name
            if self.upper[j] == ZERO:
                self.warn(f"{kind} 0 is read as the upper bound 0; CBC takes it as no upper bound")

    def add_late_column(self, name: str) -> None:
        """OR-Tools and others leave a column with no cost and no entry out of COLUMNS."""
        is_number = re.fullmatch(r"[-+.0-9][-+.0-9eE]*", name)
        if not name or is_number or name in self.rows or "COLUMNS" not in self.seen:
            raise InputError(f"there is no column {quote(name)}")
        if not self.has_late_column:
            self.warn(
                f"only BOUNDS names the column {quote(name)}; "
                "it and any others like it are added, with no cost and in no row"
            )
        self.has_late_column = True
        self.add_column(name)

    def read_quadratic(self, fields: list[str]) -> None:
        if len(fields) not in (3, 5):
            raise malformed("two columns and a number", fields)
        i = self.column(fields[0])
        for name, token in zip(fields[1::2], fields[2::2]):
            j = self.column(name)
            if (i, j) in self.quadratic:
                raise InputError(f"Q has a second entry for {quote(fields[0])} and {quote(name)}; keep one")
            if self.section == "QMATRIX":
                self.quadratic_lines[i, j] = self.line
            elif (j, i) in self.quadratic:
                raise InputError(f"{self.section} lists one triangle of Q; to list both, call it QMATRIX")
            self.quadratic[i, j] = self.numerals[token]

    def finish(self) -> None:
        """Apply the rules that need the whole file."""
        if not {"ROWS", "COLUMNS"} <= self.seen:
            raise InputError("a model needs the sections ROWS and COLUMNS")
        if self.objective_name and self.rows.get(self.objective_name) != OBJECTIVE:
            raise InputError(f"OBJNAME gives {quote(self.objective_name)}, which is not an N row")
        for (i, j), line in ticking(self.quadratic_lines.items()):
            if self.quadratic[i, j] != self.quadratic.get((j, i), ZERO):
                raise InputError("QMATRIX is not symmetric; to list one triangle, call it QUADOBJ", line=line)
        self.finish_bounds()
        self.finish_sides()

    def finish_sides(self) -> None:
        sides = map(self.sides["RHS"].get, range(len(self.kinds)), repeat(ZERO))
        self.row_sides = [
            (side if kind in "GE" else NEG_INF, side if kind in "LE" else INF)
            for kind, side in zip(self.kinds, sides)
        ]
        for i in ticking(self.sides["RANGES"].keys() - {OBJECTIVE}):
            self.row_sides[i] = self.sides_of(i)

    def finish_bounds(self) -> None:
        for j, line in self.marked.items():
            if j in self.lower and j not in self.upper:
                self.warnings.setdefault(_ONLY_A_LOWER_BOUND, line)
            elif j not in self.upper:
                self.warnings.setdefault(
                    "integer columns with no bounds are read as lying between 0 and 1", line
                )
                self.upper[j] = ONE
        for j, line in self.binaries.items():
            lower, upper = self.lower.get(j, ZERO), self.upper.get(j, ONE)
            if (lower, upper) != (ZERO, ONE):
                self.warnings.setdefault(_BINARY_WITH_BOUNDS, line)
            self.lower[j], self.upper[j] = max(lower, ZERO), min(upper, ONE)
        for j, name in self.semi_continuous.items():
            lower, upper = self.lower.get(j, ZERO), self.upper[j]
            if lower > ZERO or (upper < ZERO and j in self.lower):  # otherwise plain bounds are enough
                self.constructs.append(Union(name, {j: ONE}, [(ZERO, ZERO), (lower, upper)]))
                self.lower[j], self.upper[j] = min(lower, ZERO), max(upper, ZERO)


def malformed(expected: str, fields: list[str]) -> InputError:
    return InputError(f"expected {expected}, not {quote(' '.join(fields))}")
