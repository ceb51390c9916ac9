"""Reading MPS and QPS, in the free or the fixed layout."""

from __future__ import annotations

import re
from collections.abc import Callable

from exactmtp.base.errors import InputError
from exactmtp.base.limits import STEPS_PER_TICK, tick, ticking
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, Infinity, quote
from exactmtp.formats.draft import OBJECTIVE, Draft, refuse_infinite_side
from exactmtp.formats.mps.layout import fixed_fields
from exactmtp.formats.numerals import Reading
from exactmtp.formats.text import Warn
from exactmtp.linalg.matrix import Sparse
from exactmtp.model.problem import Problem

_UNSUPPORTED = {
    "QCMATRIX": "quadratic constraints",
    "CSECTION": "cones",
    "SOS": "special ordered sets",
    "SETS": "special ordered sets",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear objectives in MPS",
    "LAZYCONS": "lazy constraints",
    "USERCUTS": "user cuts",
}
_WITH_ARGUMENT = ("OBJSENSE", "OBJSENS", "OBJNAME", "QSECTION", "QCMATRIX", "CSECTION")
_BOUNDS_WITHOUT_VALUE: dict[str, tuple[Extended | None, Extended | None]] = {
    "FR": (NEG_INF, INF),
    "MI": (NEG_INF, None),
    "PL": (None, INF),
    "BV": (ZERO, ONE),
}
_SIDES_SET = {"LO": "l", "LI": "l", "UP": "u", "UI": "u", "FX": "lu"}
_CONSTANT_SIGN = (
    "solvers differ on the sign of an objective's RHS; "
    "it is read as minus the constant, as HiGHS does and GLPK does not"
)


def looks_like_mps(text: str) -> bool:
    return re.match(r"(?i)(?:\s*+\*.*+)*+\s*+(?:NAME|ROWS|OBJSENSE?|OBJNAME)\s", text) is not None


def read_mps(text: str, numbers: Reading, allows_integers: bool, warn: Warn) -> Problem:
    """The free layout is tried first. If both fail, the error is that of the one that got further."""
    lines, errors = text.rstrip().split("\n"), []
    for split in (str.split, fixed_fields):
        reader = _Reader(numbers, allows_integers)
        try:
            reader.read(lines, split)
            return reader.problem(warn)
        except InputError as error:
            errors.append((reader.line, InputError(error.cause, line=error.line or reader.line)))
    raise max(errors, key=lambda failure: failure[0])[1]


class _Reader(Draft):
    def __init__(self, numbers: Reading, allows_integers: bool) -> None:
        super().__init__(numbers, allows_integers)
        self.section = ""
        self.record: Callable[[list[str]], None] = self.outside
        self.seen: set[str] = set()
        self.has_sense = self.in_integers = False
        self.kinds: list[str] = []
        self.column_name = ""
        self.column_entries: Sparse = {}
        self.marked: list[int] = []  # the columns between integer markers
        self.has_late_column = False
        self.first_set: str | None = None
        self.current_set = ""
        self.sides: dict[str, dict[int, Extended]] = {"RHS": {}, "RANGES": {}}
        self.quadratic_lines: dict[tuple[int, int], int] = {}
        self.sections = {
            "NAME": self.outside,
            "OBJSENSE": self.read_sense,
            "OBJSENS": self.read_sense,
            "OBJNAME": self.read_objective_name,
            "ROWS": self.read_row,
            "COLUMNS": self.read_entries,
            "RHS": self.read_sides,
            "RANGES": self.read_sides,
            "BOUNDS": self.read_bound,
            "QUADOBJ": self.read_quadratic,
            "QMATRIX": self.read_quadratic,
            "QSECTION": self.read_quadratic,
            "ENDATA": self.outside,
        }
        self.skimmers = {
            "ROWS": self.skim_rows,
            "COLUMNS": self.skim_entries,
            "RHS": self.skim_sides,
            "RANGES": self.skim_sides,
            "BOUNDS": self.skim_bounds,
        }

    def read(self, lines: list[str], split: Callable[[str], list[str]]) -> None:
        if not any(line.strip().upper() == "ENDATA" for line in reversed(lines)):
            self.line = len(lines)
            cause = "there is no ENDATA line: the file is truncated"
            raise InputError(cause if looks_like_mps("\n".join(lines)) else "this is not an MPS file")
        next_tick = STEPS_PER_TICK
        while self.line < len(lines):
            if self.line >= next_tick:
                tick()
                next_tick += STEPS_PER_TICK
            skim = self.skimmers.get(self.section) if split is str.split else None
            if skim is not None:
                skim(lines, range(self.line + 1, min(next_tick + 1, len(lines)) + 1))
            else:
                self.line += 1
            self.read_line(lines[self.line - 1], split)
        self.finish()

    def read_line(self, line: str, split: Callable[[str], list[str]]) -> None:
        if "$" in line and self.section:
            line = self.without_comment(line)
        words = line.split()
        if len(words) < 2 or line[0] > " " or not self.section:
            if not words or words[0][0] == "*" or self.begins_section(words, line):
                return
            if self.section in ("OBJSENSE", "OBJSENS", "OBJNAME"):
                self.record(words)
                return
        self.record(words if split is str.split else split(line))

    # Nearly all of a large file is lines of a few usual shapes, which a skimmer reads in one tight loop.
    # It stops at the first line of any other shape, or at the last of `numbers`, and leaves that line to
    # `read_line`, which has all the rules and their messages.

    def skim_rows(self, lines: list[str], numbers: range) -> None:
        rows, kinds = self.rows, self.kinds
        for self.line in numbers[:-1]:
            line = lines[self.line - 1]
            fields = line.split()
            if len(fields) != 2 or line[0] > " " or fields[0] not in ("L", "G", "E") or fields[1] in rows:
                return
            rows[fields[1]] = len(kinds)
            kinds.append(fields[0])
        self.line = numbers[-1]

    def skim_entries(self, lines: list[str], numbers: range) -> None:
        rows, numerals = self.rows, self.numerals
        for self.line in numbers[:-1]:
            line = lines[self.line - 1]
            fields = line.split()
            count = len(fields)
            if (count != 3 and count != 5) or line[0] > " " or "$" in line:
                return
            i = rows.get(fields[1])
            if i is None:
                return
            if fields[0] != self.column_name:
                self.begin_column(fields[0])
            entries = self.column_entries
            if i in entries:
                return
            if count == 3:
                entries[i] = numerals[fields[2]]
                continue
            second = rows.get(fields[3])
            if second is None or second == i or second in entries:
                return
            entries[i] = numerals[fields[2]]
            entries[second] = numerals[fields[4]]
        self.line = numbers[-1]

    def skim_sides(self, lines: list[str], numbers: range) -> None:
        sides, right_sides = self.sides[self.section], self.sides["RHS"]
        for self.line in numbers[:-1]:
            line = lines[self.line - 1]
            fields = line.split()
            if len(fields) != 3 or line[0] > " " or "$" in line:
                return
            set_name, name, token = fields
            i = self.rows.get(name, OBJECTIVE)
            if i == OBJECTIVE or i in sides or self.kinds[i] == "N":
                return
            if not set_name == self.current_set == self.first_set:
                return
            side = self.bound(token)
            if isinstance(side, Infinity) or isinstance(right_sides.get(i), Infinity):
                return
            sides[i] = side
        self.line = numbers[-1]

    def skim_bounds(self, lines: list[str], numbers: range) -> None:
        for self.line in numbers[:-1]:
            line = lines[self.line - 1]
            fields = line.split()
            if len(fields) != 4 or line[0] > " " or "$" in line:
                return
            kind, set_name, name, token = fields
            if kind not in ("LO", "UP", "FX") or name not in self.columns:
                return
            if not set_name == self.current_set == self.first_set:
                return
            bound = self.bound(token)
            self.set_bounds(name, None if kind == "UP" else bound, None if kind == "LO" else bound)
        self.line = numbers[-1]

    def without_comment(self, line: str) -> str:
        """From the third word on, one that begins with `$` and is no name begins a comment."""
        for k, word in enumerate(re.finditer(r"\S+", line)):
            if k >= 2 and word[0][0] == "$" and word[0] not in self.rows and word[0] not in self.columns:
                return line[: word.start()]
        return line

    def begins_section(self, words: list[str], line: str) -> bool:
        keyword, arguments = words[0].upper(), words[1:]
        if keyword == "NAME" and self.section in ("", "OBJSENSE"):
            self.name = re.split(r"\s\s", line.strip()[4:].strip())[0]
        elif arguments and keyword not in _WITH_ARGUMENT:
            return False
        elif keyword in _UNSUPPORTED:
            raise InputError(f"{_UNSUPPORTED[keyword]} are not supported")
        elif keyword not in self.sections:
            if line[0] > " " and self.section not in ("", "OBJSENSE", "OBJSENS", "OBJNAME"):
                raise InputError(f"{quote(words[0])} is not a section of MPS")
            return False
        if self.section == "ENDATA":
            self.outside(words)
        kind = "quadratic" if keyword[0] == "Q" else keyword
        if kind in self.seen:
            raise InputError(f"this is a second {kind} section; join the two")
        self.seen.add(kind)
        self.section, self.record, self.first_set = keyword, self.sections[keyword], None
        if keyword == "QSECTION":
            if arguments and " ".join(arguments) != self.objective_name:
                raise InputError("quadratic constraints are not supported")
        elif arguments and keyword != "NAME":
            self.record(arguments)
        return True

    def outside(self, fields: list[str]) -> None:
        if self.section == "ENDATA":
            raise InputError("there is text after ENDATA; move it before that line, or delete it")
        raise InputError(f"expected a section such as ROWS, not {quote(' '.join(fields))}")

    def read_sense(self, fields: list[str]) -> None:
        word = "".join(fields).lower()
        if self.has_sense or not re.fullmatch("(min|max)(imi[sz]e|imum)?", word):
            raise InputError(f"OBJSENSE takes one word, MIN or MAX, not {quote(' '.join(fields))}")
        self.has_sense, self.sense = True, "min" if word.startswith("min") else "max"

    def read_objective_name(self, fields: list[str]) -> None:
        if self.objective_name or "ROWS" in self.seen:
            raise InputError("OBJNAME takes one name, and must come before ROWS")
        self.objective_name = " ".join(fields).strip()

    def read_row(self, fields: list[str]) -> None:
        kind, name = fields[0].upper(), fields[-1]
        if len(fields) != 2 or not name or kind not in ("N", "L", "G", "E"):
            raise _malformed("N, L, G or E and the name of a row", fields)
        if name in self.rows:
            raise InputError(f"the row {quote(name)} is declared twice")
        if kind == "N" and self.objective_name in ("", name):
            self.objective_name, self.rows[name] = name, OBJECTIVE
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
                raise InputError("special ordered sets are not supported")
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
        self.column_name, self.column_entries = name, self.add_column(name)

    def read_marker(self, marker: str) -> None:
        if marker not in ("INTORG", "INTEND"):
            raise InputError(f"the marker {quote(marker)} is not supported")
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
        start, sides = len(fields) % 2, self.sides[self.section]
        counts = self.in_first_set(fields[0] if start else "")
        for name, token in zip(fields[start::2], fields[start + 1 :: 2]):
            i = self.row(name)
            number = self.numerals[token] if i == OBJECTIVE else self.bound(token)
            if not counts:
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
        kind, side, width = self.kinds[i], self.sides["RHS"].get(i, ZERO), self.sides["RANGES"].get(i)
        if kind == "N":
            return NEG_INF, INF
        if width is None:
            return NEG_INF if kind == "L" else side, INF if kind == "G" else side
        size = INF if isinstance(width, Infinity) else abs(width)
        if kind == "G" or (kind == "E" and width > 0):
            return side, self.numerals.rounded(side + size)
        return self.numerals.rounded(side - size), side

    def read_bound(self, fields: list[str]) -> None:
        kind, rest = fields[0].upper(), fields[1:]
        if kind in ("SC", "SI"):
            raise InputError("semi-continuous variables are not supported")
        if kind in _SIDES_SET and len(rest) in (2, 3):
            if rest[-1] in self.columns and rest[-2] not in self.columns:
                raise InputError(f"the {kind} bound of {quote(rest[-1])} has no number")
            bound = self.bound(rest.pop())
            lower, upper = (bound if side in _SIDES_SET[kind] else None for side in "lu")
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
