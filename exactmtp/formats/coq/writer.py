"""The Coq file: the model, the claim, and then the proof."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Sequence

from exactmtp.base.errors import InputError, InputWarning
from exactmtp.base.numbers import approximate, printable
from exactmtp.base.options import relaxing
from exactmtp.checker.claims import check
from exactmtp.checker.nearby import changed_model, numbered_changes
from exactmtp.formats.coq.machinery import machinery_for
from exactmtp.formats.coq.statement import Model, curve_of
from exactmtp.formats.coq.syntax import comment
from exactmtp.formats.coq.theorems import theorem_of
from exactmtp.formats.indicators import refuse_indicators
from exactmtp.formats.text import Path, blaming, write_text
from exactmtp.model.certificate import Certificate, Nearby, Tree, main_proof
from exactmtp.model.problem import Problem, require_problem

MAX_SIZE = 20_000  # columns, rows and nonzeros; Coq is slow long before this
_FILE_NAME = re.compile(r"[^\W\d][\w']*\.v")  # it becomes the name of a module


def write_coq(problem: Problem, certificate: Certificate, path: Path) -> None:
    """Save what a certificate proves as a Coq theorem over the real numbers, for `coqc` to check.

    Args:
        problem: An LP, a QP or a model with piecewise linear or quadratic costs, with no integer variables.
        certificate: A valid certificate for `problem`. An invalid one raises `InputError`.
        path: The file to write. `coqc` needs a name like my_proof.v, with no hyphen.

    Examples:
        >>> import exactmtp, pathlib, tempfile
        >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "cost": "3*x"}}})
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "proof.v")
        ...     write_coq(problem, exactmtp.solve(problem).certificate, path)
        ...     "forall x, feasible x -> objective x >= 6" in path.read_text()
        True
    """
    with blaming(path):
        write_text(path, coq_text(problem, certificate))
    if os.path.isfile(path) and not _FILE_NAME.fullmatch(os.path.basename(path)):
        advice = "coqc takes only a file named like my_proof.v, with no hyphen, blank or other dot"
        warnings.warn(f"{printable(os.fspath(path))}: {advice}", InputWarning, stacklevel=2)


def require_exportable(problem: Problem) -> None:
    """Refuse a model that cannot be exported, before time is spent on solving it."""
    require_problem(problem)
    refuse_indicators(problem, "the Coq theorem")
    if problem.integers:
        raise InputError(f"Coq theorems are written only for models with no integer variables; {relaxing()}")
    for j in range(len(problem.costs)):
        curve_of(problem, j)
    size = len(problem.costs) + sum(map(len, problem.matrix.columns))
    if problem.quadratic is not None:
        size += sum(map(len, problem.quadratic.columns))
    if size > MAX_SIZE:
        raise InputError(f"too large for Coq: {size:,} columns, rows and nonzeros; the limit is {MAX_SIZE:,}")


def coq_text(problem: Problem, certificate: Certificate) -> str:
    require_exportable(problem)
    answer = check(problem, certificate)
    if not answer:
        raise InputError(f"the certificate is not valid: {answer.reason}")
    lines = [
        "(* Written by exactmtp. Read down to the line of dashes, and check the file with coqc.",
        "   If you doubt the rest, do more: see docs/certificates.md#a-coq-file-that-you-doubt. *)",
    ]
    if problem.name:
        lines.append(f"(* The model's name: *) {comment(problem.name)}")
    prefix = ""
    certificate = main_proof(certificate)
    if isinstance(certificate, Nearby):
        lines += _nearby_notice(certificate)
        problem = changed_model(problem, numbered_changes(problem, certificate))
        certificate = certificate.certificate
        prefix = "nearby_model_"
    if isinstance(certificate, Tree):
        raise InputError("Coq theorems are not written for proofs by branching")
    model = Model(problem)
    theorem = theorem_of(model, certificate)
    name = prefix + theorem.name
    lines += ["From Coq Require Import Reals Lra.", "Local Open Scope R_scope.\n", *model.definitions()]
    lines += [model.point(point, entries) for point, entries in theorem.points.items()]
    statement = " /\\\n  ".join(f"({part})" for part, _ in theorem.parts)
    lines += [f"(* {theorem.meaning} *)", f"Definition claim : Prop :=\n  {statement}.\n"]
    lines.append("(* ---------- The rest is the proof of the claim. ---------- *)")
    lines += [*machinery_for(model, theorem.points), *theorem.lemmas]
    lines += _conclusion(name, theorem.parts)
    return "\n".join(lines)


def _conclusion(name: str, parts: Sequence[tuple[str, str]]) -> list[str]:
    """The theorem, proved part by part. No part is stated again, since Coq is slow to read long numbers."""
    lines = [f"\nTheorem {name} : claim.", "Proof.", "  unfold claim."]
    *others, last = (tactics for _, tactics in parts)
    lines += [f"  split. {{ {tactics} }}" for tactics in others]
    lines += [f"  {last}", "Qed.", f"Print Assumptions {name}.\n"]
    return lines


def _nearby_notice(nearby: Nearby) -> list[str]:
    lines = [
        "(* This is a NEARBY MODEL. The theorem proves nothing about the model as written.",
        f"   Its relative changes reach about {approximate(nearby.change, 3)}. Coq does not check that. *)",
    ]
    for kind, changes in ("column", nearby.columns), ("row", nearby.rows):
        for name, change in changes.items():
            moves = [f"{key} by {approximate(move, 3)}" for key, move in change._asdict().items() if move]
            lines.append(f"(* Changed {kind} {comment(name)}: {', '.join(moves)} *)")
    return lines
