"""SoPlex's primal and dual solutions and rays."""

from exactmtp.base.errors import InputError
from exactmtp.formats.solutions.sheet import Sheet, VectorName
from exactmtp.formats.solutions.words import COUNT, name_and_value
from exactmtp.model.claim import Status

_BLOCKS: dict[str, tuple[VectorName, Status | None]] = {
    "primal solution": ("x", None),
    "dual solution": ("y", None),
    "reduced costs": ("reduced_costs", None),
    "primal ray": ("ray", "unbounded"),
    "dual ray": ("y", "infeasible"),
}
_END_OF_BLOCK = rf"All other .*?(?:has ({COUNT}) nonzero entries\.)?"


def read_soplex(sheet: Sheet) -> None:
    while sheet.peek():
        if sheet.accept(r"No (?:primal|dual) .*available\.?"):
            continue
        title = sheet.expect(rf"({'|'.join(_BLOCKS)}) \(name, value\):", "a block such as Primal solution")[1]
        vector, status = _BLOCKS[" ".join(title.lower().split())]
        if vector in sheet.vectors or (status and sheet.status):
            raise InputError("this block contradicts or repeats an earlier one")
        sheet.begin(vector)
        sheet.status = status or sheet.status
        last = sheet.accept(_END_OF_BLOCK)
        while not last:
            sheet.put(vector, *name_and_value(sheet.take()))
            last = sheet.accept(_END_OF_BLOCK)
        if last[1] and int(last[1]) != len(sheet.vectors[vector]):
            raise InputError(f"the block has {len(sheet.vectors[vector])} entries, not {last[1]}")
