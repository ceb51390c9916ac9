"""DIMACS flows: `s COST`, then `f TAIL HEAD FLOW` for the arcs that carry any."""

from exactmtp.base.errors import InputError
from exactmtp.formats.solutions.sheet import Sheet
from exactmtp.formats.solutions.words import unexpected
from exactmtp.model.network import arcs_of


def read_dimacs_flow(sheet: Sheet) -> None:
    arcs = arcs_of(sheet.problem)
    if arcs is None:
        raise InputError("this is a DIMACS flow, but the model is not a flow problem")
    between: dict[tuple[str, str], list[str]] = {}
    for name, (i, k) in zip(reversed(sheet.columns.names), reversed(arcs)):
        between.setdefault((str(i + 1), str(k + 1)) if i != k else ("", ""), []).append(name)
    sheet.begin("x")
    listed = set()
    for line in sheet:
        match line.lower().split():
            case ["c", *_]:
                pass
            case ["s", cost] if sheet.objective is None:
                sheet.objective = sheet.numerals[cost]
            case ["f", tail, head, flow]:
                ends = (tail, head) if tail != head else ("", "")
                if not between.get(ends):
                    raise InputError(
                        f"the model has no{' further' * (ends in listed)} arc from {tail} to {head}"
                    )
                listed.add(ends)
                sheet.put("x", between[ends].pop(), flow)
            case _:
                raise unexpected("`s COST` or `f TAIL HEAD FLOW`", line)
    if partial := [between[ends][-1] for ends in listed if between[ends]]:
        raise InputError(
            f"parallel arcs, and loops, go by their order, so list all or none: {min(partial)} is missing"
        )
