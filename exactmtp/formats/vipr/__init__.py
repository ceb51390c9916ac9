"""Proofs about linear models in the VIPR format, version 1.0, for an independent checker to confirm."""

from __future__ import annotations

import math
from collections.abc import Iterable

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, NEG_INF, ONE, Extended, Infinity
from exactmtp.formats.indicators import refuse_indicators
from exactmtp.formats.names import unused
from exactmtp.formats.plain import Plain
from exactmtp.formats.text import Path, blaming, write_text
from exactmtp.formats.vipr.constraints import NOTHING, Left, vector
from exactmtp.formats.vipr.leaves import Goal
from exactmtp.formats.vipr.trees import concluded, derive_tree
from exactmtp.formats.vipr.variables import Variables
from exactmtp.model.certificate import (
    Bounds,
    Certificate,
    EmptyDomain,
    Infeasible,
    Named,
    Nearby,
    Optimal,
    Tree,
    main_proof,
)
from exactmtp.model.problem import Problem, require_problem
from exactmtp.model.tree import Entries, Prices, Step


def write_vipr(problem: Problem, certificate: Certificate, path: Path) -> None:
    """Save a linear model and its proof as a VIPR file, for the independent checker `viprchk`.

    Args:
        problem: An LP or a mixed-integer LP, without indicator constraints.
        certificate: A proof that `problem` is infeasible, or of its optimum or bounds on the optimum. It is
            translated but not checked. A proof about a nearby model cannot be exported.
        path: The file to write.

    Examples:
        >>> import exactmtp, pathlib, tempfile
        >>> problem = exactmtp.from_dict({"columns": {"wheat": {"lower": 2, "cost": "3*x"}}})
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "proof.vipr")
        ...     write_vipr(problem, exactmtp.solve(problem).certificate, path)
        ...     "RTP range 6 6" in path.read_text()  # the relation to prove: the optimum is 6
        True
    """
    require_problem(problem)
    with blaming(path):
        write_text(path, vipr_text(problem, certificate))


def vipr_text(problem: Problem, certificate: Certificate) -> str:
    """The model and the proof in one file. The proof is translated, not checked."""
    refuse_indicators(problem, "VIPR")
    program = Plain.of(problem, "VIPR")
    if program.triangle:
        raise InputError("VIPR cannot express a quadratic objective")
    tree = _as_tree(problem, certificate)
    if tree.lower is NEG_INF and tree.upper is INF:
        raise InputError("nothing is proved about the model as written, so VIPR has nothing to confirm")
    n = len(problem.column_names)
    names = _safe_names([*problem.column_names, *problem.row_names])
    variables = Variables(problem, names)
    constraints = variables.constraints
    claim, derivations = _proof(variables, program, tree)
    lines = []
    if program.constant:
        lines.append(f"% The model's objective is OBJ plus the constant {program.constant}")
    lines += ["VER 1.0", f"VAR {n}", *names[:n]]
    lines += [f"INT {len(problem.integers)}", *map(str, sorted(problem.integers))]
    lines += [f"OBJ {problem.sense}", vector(enumerate(program.slopes))]
    lines += [f"CON {len(constraints.stated)} {variables.bound_count}", *constraints.stated, f"RTP {claim}"]
    if tree.x is None:
        lines.append("SOL 0")
    else:
        x = tree.x.ordered(problem.column_names).entries()
        lines += ["SOL 1", f"{'optimum' if tree.lower == tree.upper else 'best'} {vector(enumerate(x))}"]
    return "\n".join([*lines, f"DER {len(derivations)}", *derivations, ""])


def _proof(variables: Variables, program: Plain, tree: Tree) -> tuple[str, list[str]]:
    """The relation to prove, and the derivation of its dual bound. The point proves the other bound."""
    sign = variables.problem.sign
    lower, upper = tree.lower - program.constant, tree.upper - program.constant
    least = lower if sign > 0 else -upper
    claim = "infeas" if least is INF else f"range {_end(lower)} {_end(upper)}"
    if least is NEG_INF:
        return claim, []
    goal = Goal({j: sign * slope for j, slope in enumerate(program.slopes) if slope}, Left(sign, "OBJ"))
    proved = derive_tree(variables, goal, tree)
    if not isinstance(least, Infinity):
        concluded(variables, goal.left, least, proved)
    elif not proved.is_absurd or proved.number < len(variables.constraints) - 1:
        variables.constraints.restate(NOTHING, ONE, proved)
    return claim, variables.constraints.derivations()


def _end(end: Extended) -> str:
    return "inf" if end is INF else "-inf" if end is NEG_INF else str(end)


def _as_tree(problem: Problem, certificate: Certificate) -> Tree:
    """A proof without branching is a tree with one leaf."""
    proof = main_proof(certificate)
    if isinstance(proof, Tree):
        return proof
    if isinstance(proof, Nearby):
        raise InputError("the proof is about a nearby model, and VIPR can express only the model as written")
    x = None
    lower: Extended = INF if problem.sign > 0 else NEG_INF
    upper = lower
    steps: list[Step] = []
    if isinstance(proof, Optimal | Bounds):
        x = proof.x
        ends = (proof.objective,) * 2 if isinstance(proof, Optimal) else (proof.lower, proof.upper)
        lower, upper = ends
        if proof.y is not None:
            steps.append(Prices(_entries(problem, proof.y, problem.sign)))
    elif isinstance(proof, Infeasible):
        steps.append(Prices(_entries(problem, proof.y, 1), is_farkas=True))
    elif not isinstance(proof, EmptyDomain):
        raise InputError("VIPR can express only that a linear model is infeasible, or bounds on its optimum")
    return Tree(x, lower, upper, problem.column_names, problem.row_names, (), (), [*steps, None])


def _entries(problem: Problem, named: Named, sign: int) -> Entries:
    y: list[fmpq] = named.ordered(problem.row_names).entries()
    denominator = math.lcm(*{int(entry.q) for entry in y})
    numerators = [sign * int((entry * denominator).p) for entry in y]
    return Entries(range(len(problem.column_names), len(problem.costs)), numerators, denominator)


def _safe_names(names: Iterable[str]) -> list[str]:
    """Distinct single words of printable ASCII."""
    safe: dict[str, None] = {}
    for name in names:
        word = "".join(c if "!" <= c <= "~" and c not in "%{}" else "_" for c in name)
        if not word or word in safe:
            word = unused(f"{word}_{len(safe)}", safe)
        safe[word] = None
    return list(safe)
