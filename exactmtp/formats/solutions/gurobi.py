"""Gurobi's JSON solutions and attribute files. Its `.sol` files are `name value` lines."""

from __future__ import annotations

from typing import Any

from exactmtp.base.errors import InputError
from exactmtp.formats.json_input import fields, objects
from exactmtp.formats.solutions.mps_basis import read_mps_basis
from exactmtp.formats.solutions.pairs import read_value_line
from exactmtp.formats.solutions.sheet import Sheet
from exactmtp.formats.solutions.words import name_and_value
from exactmtp.model.claim import Status

# All other codes mean that Gurobi stopped early. Its UNBOUNDED, 5, claims a ray but no feasible point.
_STATUSES: dict[str, Status] = {
    "2": "optimal",
    "3": "infeasible",
    "4": "infeasible_or_unbounded",
    "5": "infeasible_or_unbounded",
}
# What we do not take from a JSON solution, and where it stands.
_UNJUDGED = {
    "the basis": ("Vars", "VBasis"),
    "the ray": ("Vars", "UnbdRay"),
    "the Farkas vector": ("Constrs", "FarkasDual"),
}


def read_gurobi_json(sheet: Sheet, document: dict[str, Any]) -> None:
    summary = fields(document["SolutionInfo"], '"SolutionInfo"')
    code = str(summary.get("Status")).removesuffix(".0")  # some JSON tools make every number a float
    status = _STATUSES.get(code, "unknown")
    sheet.status = status
    for part, (key, attribute) in _UNJUDGED.items():
        if any(attribute in entry for entry in objects(document, key)):
            sheet.skip(part)
    if status not in ("optimal", "unknown") or "ObjVal" not in summary:
        return
    if (
        status == "unknown" and "Vars" not in document and str(summary.get("SolCount")) in ("0", "0.0")
    ):  # no point, not zeros
        return
    if "Vars" not in document and "Constrs" in document:
        raise InputError("Gurobi wrote only what has a tag, and no variable has one; write a .sol file")
    sheet.put_objective(str(summary["ObjVal"]))
    sheet.begin("x")
    for variable in objects(document, "Vars"):
        if "VarName" not in variable or "X" not in variable:
            raise InputError('a variable needs "VarName" and "X"; for a model with tags, write a .sol file')
        sheet.put("x", str(variable["VarName"]), str(variable["X"]))
        if "RC" in variable and str(variable["VarName"]) in sheet.columns:
            sheet.put("reduced_costs", str(variable["VarName"]), str(variable["RC"]))
    for constraint in objects(document, "Constrs"):
        if "ConstrName" in constraint and "Pi" in constraint:
            sheet.put("y", str(constraint["ConstrName"]), str(constraint["Pi"]))
    sheet.fill_fixed_columns()


def read_gurobi_attributes(sheet: Sheet) -> None:
    """Sections such as MIP starts and hints are input to the solver, and claim nothing."""
    section = ""
    while sheet.peek():
        heading = sheet.accept(r"SECTION ([A-Z_]+)(?: .*)?")
        if heading:
            section = heading[1].upper()
            if section == "BASIS" and sheet.rows.ranged:  # the file does not say at which bound they are
                sheet.skip("the basis")
        elif section == "SOLUTION":
            read_value_line(sheet)
        elif section == "PI" and not sheet.peek().startswith("#"):
            sheet.put("y", *name_and_value(sheet.take()))
        elif section == "BASIS" and sheet.peek().startswith("NAME") and not sheet.rows.ranged:
            read_mps_basis(sheet)
        else:
            sheet.take()
    sheet.line = 0
    sheet.fill_fixed_columns()
    sheet.require_every_column()
