"""DIMACS minimum-cost flow files. Nodes are the rows n1, n2, ... and arcs the columns a1, a2, ..."""

from __future__ import annotations

import re

from exactmtp.base.errors import InputError
from exactmtp.base.limits import ticking
from exactmtp.base.numbers import ZERO, parse, quote
from exactmtp.formats.indicators import refuse_indicators
from exactmtp.formats.numerals import Numerals, Reading, spell
from exactmtp.formats.plain import refuse_integers
from exactmtp.functions.cost import Cost, linear_cost
from exactmtp.linalg.matrix import Sparse
from exactmtp.model.network import Arc, arcs_of, flow_problem
from exactmtp.model.problem import Problem

MAX_NODES = 2_000_000  # each becomes a row, even if no line of the file names it

_LAYOUTS = {"p": "p min NODES ARCS", "n": "n NODE SUPPLY", "a": "a TAIL HEAD LOWER CAPACITY COST"}
_FIELD_COUNTS = {kind: len(layout.split()) for kind, layout in _LAYOUTS.items()}
_MAX_DIGITS = 17  # of a count or a node, so that it fits a machine word


def looks_like_dimacs(text: str) -> bool:
    return re.match(r"(?:\s*+c\b.*\n)*+\s*+p\s+[a-z]+\s+[0-9]", text, re.IGNORECASE) is not None


def read_dimacs(text: str, numbers: Reading, *_: object) -> Problem:
    network = _Network(numbers)
    number = 0  # of the last line that was not a comment
    try:
        for k, line in enumerate(ticking(text.split("\n")), 1):
            fields = line.split()
            if fields and fields[0][0] not in "cC":
                number = k
                network.take(fields)
        return network.problem()
    except InputError as error:
        raise InputError(error.cause, line=number or None) from None


class _Network:
    def __init__(self, numbers: Reading) -> None:
        self._numerals = Numerals(numbers)
        self._sizes: tuple[int, int] | None = None
        self._supplies: Sparse = {}
        self._arcs: list[Arc] = []
        self._costs: list[Cost] = []
        self._known: dict[tuple[str, ...], Cost] = {}

    def take(self, fields: list[str]) -> None:
        kind = fields[0].lower()
        if kind not in _LAYOUTS:
            raise InputError(f"a line starts with c, p, n or a, not {quote(fields[0])}")
        if (kind == "p") != (self._sizes is None):
            raise InputError(f"there must be one line `{_LAYOUTS['p']}`, before the nodes and arcs")
        if len(fields) != _FIELD_COUNTS[kind]:
            raise InputError(f"expected `{_LAYOUTS[kind]}`")
        if kind == "a":
            self._arcs.append((self._node(fields[1]), self._node(fields[2])))
            terms = tuple(fields[3:])
            cost = self._known.get(terms)
            if cost is None:
                cost = self._known[terms] = self._cost(*terms)
            self._costs.append(cost)
        elif kind == "n":
            node = self._node(fields[1])
            if node in self._supplies:
                raise InputError(f"node {fields[1]} is given a supply twice")
            self._supplies[node] = self._numerals[fields[2]]
        elif fields[1].lower() != "min":
            raise InputError(f"only minimum-cost flow problems (`p min`) are read, not {quote(fields[1])}")
        else:
            self._sizes = _count(fields[2]), _count(fields[3])
            if self._sizes[0] > MAX_NODES:
                raise InputError(f"there are more than {MAX_NODES:,} nodes")

    def _node(self, token: str) -> int:
        node = _count(token)
        if self._sizes is None or not 1 <= node <= self._sizes[0]:
            raise InputError(f"there is no node {token}")
        return node - 1

    def _cost(self, lower: str, capacity: str, price: str) -> Cost:
        # Only `inf` and `infinity` end in these letters, and only a bound may be infinite.
        low, high = (parse(end) if end[-1] in "fFyY" else self._numerals[end] for end in (lower, capacity))
        if capacity == "-1" and low == 0:
            raise InputError("a capacity of -1 may mean none or an infeasible arc; write inf for none")
        return linear_cost(low, high, self._numerals[price])

    def problem(self) -> Problem:
        if self._sizes is None:
            raise InputError(f"the line `{_LAYOUTS['p']}` is missing")
        nodes, arcs = self._sizes
        if len(self._arcs) != arcs:
            raise InputError(f"the file declares {arcs} arcs but has {len(self._arcs)}")
        supplies = [self._supplies.get(i, ZERO) for i in ticking(range(nodes))]
        node_names = _names("n", nodes)
        arc_names = _names("a", arcs)
        return flow_problem(node_names, supplies, arc_names, self._arcs, self._costs)


def _count(token: str) -> int:
    if not (token.isascii() and token.isdigit() and len(token) <= _MAX_DIGITS):
        raise InputError(f"{quote(token)} is not a whole number")
    return int(token)


def _names(letter: str, count: int) -> list[str]:
    return [f"{letter}{k}" for k in ticking(range(1, count + 1))]


def dimacs_text(problem: Problem) -> str:
    refuse_indicators(problem, "DIMACS")
    refuse_integers(problem, "DIMACS")
    arcs = arcs_of(problem)
    n = len(problem.column_names)
    if arcs is None or problem.sense != "min" or problem.constant:
        raise InputError("DIMACS holds only flow problems that are minimised and have no constant")
    has_arc_names = list(problem.column_names) == _names("a", n)
    has_node_names = list(problem.row_names) == _names("n", len(problem.row_names))
    if not (has_arc_names and has_node_names):
        raise InputError("DIMACS would lose the names; it has only a1, a2, ... and n1, n2, ...")
    lines = [f"p min {len(problem.row_names)} {n}"]
    lines += [f"n {i} {spell(cost.lower)}" for i, cost in enumerate(problem.costs[n:], 1) if cost.lower]
    for j, cost in enumerate(problem.costs):
        line = cost.affine()
        if line is None or line[1] or (j >= n and line[0]):
            raise InputError(f"DIMACS cannot hold the cost of {problem.label(j)}; write a .json file")
        if j < n:
            terms = " ".join(map(spell, (cost.lower, cost.upper, line[0])))
            lines.append(f"a {arcs[j][0] + 1} {arcs[j][1] + 1} {terms}")
    return "\n".join(lines) + "\n"
