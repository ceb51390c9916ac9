"""What the records of each MPS section mean, with all the rules and their messages."""

from __future__ import annotations

import re

from exactmtp.base.errors import InputError
from exactmtp.base.limits import ticking
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, Infinity, quote
from exactmtp.base.refusals import USE_A_SWITCH, USE_BINARIES, unsupported
from exactmtp.formats.draft import OBJECTIVE, Draft, refuse_infinite_side
from exactmtp.formats.numerals import Reading
from exactmtp.linalg.matrix import Sparse

_BOUNDS_WITHOUT_VALUE: dict[str, tuple[Extended | None, Extended | None]] = {
    "FR": (NEG_INF, INF),
    "MI": (NEG_INF, None),
    "PL": (None, INF),
    "BV": (ZERO, ONE),
}
_SETS_LOWER = ("LO", "LI", "FX")
_SETS_UPPER = ("UP", "UI", "FX")
_CONSTANT_SIGN = (
    "solvers differ on the sign of an objective's RHS; "
    "it is read as minus the constant, as HiGHS does and GLPK does not"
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
        self.marked: list[int] = []  # the columns between integer markers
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
            raise _malformed("N, L, G or E and the name of a row", fields)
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
                raise unsupported("a special ordered set", USE_BINARIES)
            raise _malformed("a column and one or two pairs of a row and a number", fields)
        if fields[1] not in self.rows and fields[1].strip("'\"").upper() == "MARKER":
            self.read_marker(fields[-1].strip("'\"").upper())
            return
        if not self.column_name or (fields[0] != self.column_name and fields[0]):
            self.begin_column(fields[0])
        entries = self.column_entries
        for k in (1,) if count == 3 else (1, 3):
            i = self.rows.get(fields[k]) or self.row(fields[k])  # the call only to raise, or for row 0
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
            self.marked.append(len(self.columns))
        self.column_name = name
        self.column_entries = self.add_column(name)

    def read_marker(self, marker: str) -> None:
        if marker not in ("INTORG", "INTEND"):
            raise unsupported(f"the marker {quote(marker)}", "use only INTORG and INTEND")
        self.in_integers = marker == "INTORG"

    def in_first_set(self, name: str) -> bool:
        """A line with no name of a set continues the set above it."""
        if self.first_set is None:
            self.first_set = self.current_set = name
        self.current_set = name or self.current_set
        if self.current_set != self.first_set:
            self.warn(f"only the first {self.section} set counts, so {quote(self.current_set)} is ignored")
        return self.current_set == self.first_set

    def read_sides(self, fields: list[str]) -> None:
        if not 2 <= len(fields) <= 5:
            raise _malformed("the name of a set and one or two pairs of a row and a number", fields)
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
        """The lower and upper side of row i, from its kind, its right-hand side and its range."""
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
        if kind in ("SC", "SI"):
            raise unsupported("a semi-continuous variable", USE_A_SWITCH)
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
            raise _malformed("a type of bound such as UP, the name of a set, a column and a number", fields)
        name = rest[-1]
        if name not in self.columns:
            self.add_late_column(name)
        if self.in_first_set(rest[0] if len(rest) == 2 else ""):
            self.set_bounds(name, lower, upper)
            if kind in ("BV", "LI", "UI"):
                self.make_integer(self.columns[name])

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
            raise _malformed("two columns and a number", fields)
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
        for j in self.marked:
            if j not in self.lower and j not in self.upper:
                self.warn("integer columns with no bounds are read as lying between 0 and 1")
                self.upper[j] = ONE
        self.row_sides = [self.sides_of(i) for i in ticking(range(len(self.kinds)))]


def _malformed(expected: str, fields: list[str]) -> InputError:
    return InputError(f"expected {expected}, not {quote(' '.join(fields))}")
