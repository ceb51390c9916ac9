"""Telling apart the kinds of solution that are written in JSON."""

from exactmtp.formats import json_input
from exactmtp.formats.solutions.cplex import read_docplex_json
from exactmtp.formats.solutions.grid import read_grid
from exactmtp.formats.solutions.gurobi import read_gurobi_json
from exactmtp.formats.solutions.json_claim import is_json_claim, read_json_claim
from exactmtp.formats.solutions.json_table import json_grid
from exactmtp.formats.solutions.sheet import Sheet


def read_json(sheet: Sheet) -> None:
    lines = sheet.lines_left()
    sheet.skip_rest()
    is_record_a_line = len(lines) > 1 and all(line[0] + line[-1] == "{}" for line in lines)
    document = json_input.decode(f"[{','.join(lines)}]" if is_record_a_line else sheet.text)
    if isinstance(document, dict) and "SolutionInfo" in document:
        read_gurobi_json(sheet, document)
    elif isinstance(document, dict) and document.keys() & {"CPLEXSolution", "CPLEXSolutions"}:
        read_docplex_json(sheet, document)
    elif isinstance(document, dict) and is_json_claim(sheet, document):
        read_json_claim(sheet, document)
    else:
        read_grid(sheet, json_grid(document))
