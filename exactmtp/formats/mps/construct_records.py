"""What the records of the sections INDICATORS, SOS and GENCONS mean."""

from __future__ import annotations

from dataclasses import dataclass, field

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, ONE, ZERO, quote
from exactmtp.base.refusals import unsupported
from exactmtp.formats.draft import OBJECTIVE
from exactmtp.formats.mps.records import Records, malformed
from exactmtp.formats.numerals import Reading
from exactmtp.linalg.matrix import Sparse
from exactmtp.model.constructs import Affine, Condition, Construct, Extremum, Graph, Implication, Logic, Sos

_SET_KINDS = ("S1", "S2", "S3")
_GENERAL_KINDS = ("MAX", "MIN", "ABS", "AND", "OR", "PWL")
_CURVED_KINDS = ("NORM", "NL", "POLY", "POW", "EXP", "EXPA", "LOG", "LOGA", "LOGISTIC", "SIN", "COS", "TAN")
_HEADER_INDENT = 2  # at most; members are indented further


@dataclass
class _Block:
    """A set or a general constraint: a header, and below it the fields of each member's line."""

    kind: str
    name: str
    line: int
    members: list[tuple[int, list[str]]] = field(default_factory=list)  # with their lines


class ConstructRecords(Records):
    """The records are gathered first, since their meaning needs all the bounds and right-hand sides."""

    def __init__(self, numbers: Reading, allows_integers: bool) -> None:
        super().__init__(numbers, allows_integers)
        self.indent = 0  # of the line that is being read
        self.conditions: dict[int, Condition] = {}  # by row
        self.blocks: dict[str, list[_Block]] = {"SOS": [], "GENCONS": []}

    def read_indicator(self, fields: list[str]) -> None:
        if len(fields) != 4 or fields[0].upper() != "IF" or self.numerals[fields[3]] not in (ZERO, ONE):
            raise malformed("IF, a row, a binary column and 0 or 1", fields)
        i = self.row(fields[1])
        if i == OBJECTIVE or self.kinds[i] == "N":
            raise InputError(f"{quote(fields[1])} is an N row, which cannot have an indicator")
        if i in self.conditions:
            raise InputError(f"the row {quote(fields[1])} has a second indicator; give each its own row")
        self.conditions[i] = Condition(self.column(fields[2]), int(self.numerals[fields[3]]))

    def read_block_line(self, fields: list[str]) -> None:
        fields = [word for word in fields if word]
        blocks = self.blocks[self.section]
        kind = fields[0].upper()
        kinds = _SET_KINDS if self.section == "SOS" else _GENERAL_KINDS + _CURVED_KINDS
        could_be_member = blocks and (fields[0] in self.columns or fields[0] == blocks[-1].name)
        if kind in kinds and (self.indent <= _HEADER_INDENT or not could_be_member):
            blocks.append(self.begin_block(kind, fields[1:], len(blocks)))
        elif blocks:
            blocks[-1].members.append((self.line, fields))
        else:
            raise malformed("S1 or S2" if self.section == "SOS" else ", ".join(_GENERAL_KINDS), fields)

    def begin_block(self, kind: str, words: list[str], position: int) -> _Block:
        if kind == "S3":
            raise unsupported("a special ordered set of type 3", "use S1 or S2")
        if kind in _CURVED_KINDS:
            raise unsupported(f"the general constraint {kind}", f"use only {', '.join(_GENERAL_KINDS)}")
        if self.section == "GENCONS":
            return _Block(kind, " ".join(words) or f"GC{position}", self.line)
        if len(words) > 1 and words[0] == "SOS":
            words = words[1:]
        return _Block(kind, words[0] if words else f"s{position}", self.line)  # a priority may follow

    def finish(self) -> None:
        super().finish()
        last_line = self.line
        self.take_out_indicator_rows()
        self.constructs += map(self.ordered_set, self.blocks["SOS"])
        self.constructs += map(self.general_constraint, self.blocks["GENCONS"])
        self.line = last_line

    def take_out_indicator_rows(self) -> None:
        """Remove the rows of indicator constraints from the linear rows, and renumber the others."""
        if not self.conditions:
            return
        terms: dict[int, Sparse] = {i: {} for i in self.conditions}
        kept = [i for i in range(len(self.kinds)) if i not in terms]
        places = {i: place for place, i in enumerate(kept)} | {OBJECTIVE: OBJECTIVE}
        for j, column in enumerate(self.entries):
            for i in column.keys() & terms.keys():
                terms[i][j] = column[i]
            self.entries[j] = {places[i]: entry for i, entry in column.items() if i in places}
        for name, i in self.rows.items():
            if i in terms:
                self.constructs.append(Implication(name, [self.conditions[i]], terms[i], *self.row_sides[i]))
        self.rows = {name: places[i] for name, i in self.rows.items() if i in places}
        self.row_sides = [self.row_sides[i] for i in kept]

    def ordered_set(self, block: _Block) -> Sos:
        columns = []
        weights = []
        for self.line, fields in block.members:
            if len(fields) == 3 and fields[0] == block.name:
                fields = fields[1:]
            elif len(fields) == 1 and fields[0] not in self.columns:
                fields = fields[0].rsplit(":", 1)
            if len(fields) > 2:
                raise malformed("a column and its weight", fields)
            columns.append(self.column(fields[0]))
            weights += [self.numerals[token] for token in fields[1:]]
        order = int(block.kind[1])
        if order == 2 and weights:
            if len(set(weights)) < len(columns):
                cause = f"the set {quote(block.name)} has no order; give each column a different weight"
                raise InputError(cause, line=block.line)
            columns = [j for _, j in sorted(zip(weights, columns))]
        return Sos(block.name, order, columns)

    def general_constraint(self, block: _Block) -> Construct:
        """The first member is the result, and the others are the operands."""
        if len(block.members) < 2 or (block.kind == "ABS" and len(block.members) > 2):
            operands = "one operand" if block.kind == "ABS" else "its operands"
            raise InputError(f"{block.kind} needs a line for the result, then {operands}", line=block.line)
        if block.kind == "PWL":
            return self.graph(block)
        forms: list[Affine] = []
        for self.line, fields in block.members:
            if len(fields) != 1:
                raise malformed("one column", fields)
            word = fields[0]
            may_be_constant = bool(forms) and block.kind in ("MAX", "MIN") and word[0] in "+-.0123456789"
            is_constant = may_be_constant and word not in self.columns
            forms.append(Affine({}, self.numerals[word]) if is_constant else Affine.of(self.column(word)))
        result, *arguments = forms
        if block.kind in ("AND", "OR"):
            outcome, *conditions = (Condition(j) for form in forms for j in form.terms)
            return Logic(block.name, "and" if block.kind == "AND" else "or", outcome, conditions)
        if block.kind == "ABS":
            arguments.append(Affine({}).plus(arguments[0], -1))
        return Extremum(block.name, "min" if block.kind == "MIN" else "max", result, arguments)

    def graph(self, block: _Block) -> Graph:
        """As in Gurobi, the first and last pieces go on as far as the bounds of x allow."""
        columns: list[int] = []
        points: list[tuple[fmpq, fmpq]] = []
        for self.line, fields in block.members:
            if len(fields) != 2:
                raise malformed("the x and y of a point" if columns else "the columns x and y", fields)
            if columns:
                points.append((self.numerals[fields[0]], self.numerals[fields[1]]))
            else:
                columns = [self.column(name) for name in fields]
        x, y = columns
        goes_on = self.lower.get(x, ZERO) < points[0][0] or self.upper.get(x, INF) > points[-1][0]
        return Graph(block.name, x, y, points, goes_on)
