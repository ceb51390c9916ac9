"""CPLEX's XML solutions."""

from __future__ import annotations

from typing import NamedTuple
from xml.parsers import expat

from exactmtp.base.errors import InputError
from exactmtp.base.limits import tick
from exactmtp.base.numbers import quote
from exactmtp.formats.solutions.axis import Axis
from exactmtp.formats.solutions.sheet import Sheet
from exactmtp.model.claim import Place, Status

# By `solutionStatusValue`: an LP's codes, then a MIP's. All others mean that CPLEX stopped early.
_STATUSES: dict[str, Status] = {
    "1": "optimal",
    "2": "unbounded",
    "3": "infeasible",
    "4": "infeasible_or_unbounded",
    "101": "optimal",
    "102": "optimal",
    "103": "infeasible",
    "118": "unbounded",
    "119": "infeasible_or_unbounded",
}
_PLACES: dict[str, Place] = {"BS": "basic", "LL": "lower", "UL": "upper"}
_ONLY_INTEGERS = ("2", "4")  # values of `writeLevel`
_ONLY_NONZEROS = ("3", "4")


class _Element(NamedTuple):
    line: int
    tag: str
    attributes: dict[str, str]

    def required(self, key: str) -> str:
        if key not in self.attributes:
            raise InputError(f"this <{self.tag}> has no {key}", line=self.line)
        return self.attributes[key].strip()


def read_cplex(sheet: Sheet) -> None:
    elements = _elements(sheet.text)
    sheet.skip_rest()
    header = _header(elements)
    level = header.attributes.get("writeLevel")
    if level in _ONLY_INTEGERS and len(sheet.problem.integers) < len(sheet.columns.names):
        raise InputError("this lists only the integer columns; set CPLEX's writelevel to 1", line=header.line)
    sheet.line = header.line
    sheet.status = status = _STATUSES.get(header.attributes.get("solutionStatusValue", "1"), "unknown")
    if "objectiveValue" in header.attributes:
        sheet.put_objective(header.required("objectiveValue"))
    for element in elements:
        sheet.line = element.line
        if element.tag == "variables":
            sheet.begin("x")
        elif element.tag == "variable":
            _read_variable(sheet, element)
        elif element.tag == "constraint":
            _read_constraint(sheet, element)
    sheet.line = 0
    is_feasible = header.attributes.get("primalFeasible") == "1"
    if status == "unbounded" and not is_feasible:  # CPLEX has found a ray, but no feasible point
        status = "infeasible_or_unbounded"
    sheet.conclude(status, is_feasible)
    sheet.fill_fixed_columns()
    if level not in _ONLY_NONZEROS:
        sheet.require_every_column()
    elif sheet.has_basis:
        sheet.has_basis = False
        sheet.skip("the basis")


def _elements(text: str) -> list[_Element]:
    parser = expat.ParserCreate()
    elements: list[_Element] = []

    def add(tag: str, attributes: dict[str, str]) -> None:
        tick()
        elements.append(_Element(parser.CurrentLineNumber, tag, attributes))

    def refuse_doctype(*_: object) -> None:
        cause = "a DOCTYPE may declare entities, which are not expanded; CPLEX writes none, so delete it"
        raise InputError(cause, line=parser.CurrentLineNumber)

    parser.StartElementHandler = add
    parser.StartDoctypeDeclHandler = refuse_doctype
    content = text.lstrip()  # XML allows nothing before its declaration
    try:
        parser.Parse(content, True)
    except expat.ExpatError as error:
        raise InputError(f"not valid XML: {expat.ErrorString(error.code)}", line=error.lineno) from None
    return elements


def _header(elements: list[_Element]) -> _Element:
    root = elements[0]
    if root.tag not in ("CPLEXSolution", "CPLEXSolutions"):
        raise InputError(
            f"of XML files only CPLEX's solutions are read, not {quote(root.tag)}", line=root.line
        )
    headers = [element for element in elements if element.tag == "header"]
    if not headers:
        raise InputError("the solution has no <header>", line=root.line)
    if len(headers) > 1:
        raise InputError("this is a second solution; give one solution in a file", line=headers[1].line)
    return headers[0]


def _read_variable(sheet: Sheet, element: _Element) -> None:
    name = element.required("name")
    sheet.put("x", name, element.required("value"))
    if name not in sheet.columns:  # the export dropped it
        return
    if "reducedCost" in element.attributes:
        sheet.put("reduced_costs", name, element.required("reducedCost"))
    _read_place(sheet, sheet.columns, element)


def _read_constraint(sheet: Sheet, element: _Element) -> None:
    if "dual" in element.attributes:
        sheet.put("y", element.required("name"), element.required("dual"))
    _read_place(sheet, sheet.rows, element)


def _read_place(sheet: Sheet, axis: Axis, element: _Element) -> None:
    if "status" in element.attributes:
        sheet.has_basis = True
        axis.place(axis.find(element.required("name")), _PLACES.get(element.required("status"), "nonbasic"))
