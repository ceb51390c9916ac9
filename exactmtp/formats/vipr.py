"""Certificates of linear programs in the VIPR format, version 1.0, for an independent checker to confirm."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, NEG_INF, ONE, Infinity
from exactmtp.formats.names import unused
from exactmtp.formats.plain import Plain
from exactmtp.formats.text import Path, blaming, write_text
from exactmtp.linalg.matrix import Sparse
from exactmtp.model.certificate import Certificate, EmptyDomain, Infeasible, Named, Optimal, main_proof
from exactmtp.model.problem import Problem


def write_vipr(problem: Problem, certificate: Certificate, path: Path) -> None:
    """Save a linear program and its proof in one file, for the independent checker `viprchk`.

    `certificate` must claim that `problem` is infeasible, or that a point is optimal. It is translated and
    written to `path`, but not checked.

    >>> import exactmtp, pathlib, tempfile
    >>> problem = exactmtp.from_dict({"columns": {"wheat": {"lower": 2, "cost": "3*x"}}})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "proof.vipr")
    ...     write_vipr(problem, exactmtp.solve(problem).certificate, path)
    ...     "RTP range 6 6" in path.read_text()  # the relation to prove: the optimum is 6
    True
    """
    with blaming(path):
        write_text(path, vipr_text(problem, certificate))


def vipr_text(problem: Problem, certificate: Certificate) -> str:
    """The model and the proof in one file. The proof is translated, not checked."""
    certificate = main_proof(certificate)
    if problem.integers:
        raise InputError("VIPR proofs are written only for models with no integer variables; give --relax")
    if not isinstance(certificate, Optimal | Infeasible | EmptyDomain):
        raise InputError("VIPR can express only that a linear program is infeasible, or a point optimal")
    program = Plain.of(problem, "VIPR")
    n = len(problem.column_names)
    if program.triangle:
        raise InputError("VIPR cannot express a quadratic objective")
    names = _safe_names([*problem.column_names, *problem.row_names])
    constraints = _Constraints(problem, program, names)
    if isinstance(certificate, Optimal):
        value = certificate.objective - program.constant
        x = certificate.x.ordered(problem.column_names).entries()
        proof = constraints.combination(_multipliers(problem, certificate.y, program.slopes), problem.sign)
        claim = [f"RTP range {value} {value}", "SOL 1", f"optimum {_vector(enumerate(x))}"]
        derived = f"bound {'G' if problem.sense == 'min' else 'L'} {value} OBJ"
    else:
        if isinstance(certificate, Infeasible):
            proof = constraints.combination(_multipliers(problem, certificate.y, [fmpq(0)] * n), 1)
        else:
            if certificate.is_row:
                j = n + problem.row_names.index(certificate.name)
            else:
                j = problem.column_names.index(certificate.name)
            proof = {constraints.index(j, "G"): ONE, constraints.index(j, "L"): -ONE}
        claim = ["RTP infeas", "SOL 0"]
        side = sum(constraints.sides[k] * weight for k, weight in proof.items())
        derived = f"absurd G {side} 0"
    lines = []
    if program.constant:
        lines.append(f"% The model's objective is OBJ plus the constant {program.constant}")
    lines += ["VER 1.0", f"VAR {n}", *names[:n], "INT 0"]
    lines += [f"OBJ {problem.sense}", _vector(enumerate(program.slopes))]
    lines += [f"CON {len(constraints.lines)} {constraints.bound_count}", *constraints.lines]
    lines += claim
    lines += ["DER 1", f"{derived} {{ lin {_vector(proof.items())} }} -1", ""]
    return "\n".join(lines)


class _Constraints:
    """A constraint for each finite side of a column or row, and one for two sides that are equal."""

    def __init__(self, problem: Problem, program: Plain, names: Sequence[str]) -> None:
        self.problem = problem
        n = len(problem.column_names)
        self.lines: list[str] = []
        self.sides: list[fmpq] = []
        self.indices: dict[tuple[int, str], int] = {}
        self.bound_count = 0
        for j, (lower, upper) in enumerate(program.sides):
            if lower is INF or upper is NEG_INF:
                raise InputError(f"VIPR cannot express {problem.label(j)}, which lies beyond infinity")
            terms = _vector([(j, ONE)] if j < n else problem.matrix.rows[j - n].items())
            relations = [("E", lower)] if lower == upper else [("G", lower), ("L", upper)]
            for sense, side in relations:
                if not isinstance(side, Infinity):
                    self.indices[j, sense] = len(self.lines)
                    self.lines.append(f"{names[j]}_{sense} {sense} {side} {terms}")
                    self.sides.append(side)
                    self.bound_count += j < n

    def index(self, j: int, sense: str) -> int:
        if (j, sense) not in self.indices:
            raise InputError(
                f"the certificate is not valid: it rests on a bound that {self.problem.label(j)} lacks"
            )
        return self.indices[j, sense]

    def combination(self, multipliers: Sequence[fmpq], sign: int) -> Sparse:
        """Put each multiplier on the side that makes the sum a ≥ constraint, or with sign -1 a ≤."""
        weights: Sparse = {}
        for j, weight in enumerate(multipliers):
            if not weight:
                continue
            sense = "G" if weight * sign > 0 else "L"
            if (j, "E") in self.indices:
                sense = "E"
            weights[self.index(j, sense)] = weight
        return weights


def _multipliers(problem: Problem, named: Named, target: Sequence[fmpq]) -> list[fmpq]:
    """Multipliers of the columns' bounds and then of the rows, whose left sides add up to `target`."""
    y = named.ordered(problem.row_names)
    prices = problem.matrix.transposed_times(y).entries()
    reduced_costs = [cost - price for cost, price in zip(target, prices)]
    return reduced_costs + y.entries()


def _vector(entries: Iterable[tuple[int, fmpq]]) -> str:
    pairs = [f"{k} {value}" for k, value in entries if value]
    return " ".join([str(len(pairs)), *pairs])


def _safe_names(names: Iterable[str]) -> list[str]:
    """Distinct single words of printable ASCII."""
    safe: dict[str, None] = {}
    for name in names:
        word = "".join(c if "!" <= c <= "~" and c not in "%{}" else "_" for c in name)
        if not word or word in safe:
            word = unused(f"{word}_{len(safe)}", safe)
        safe[word] = None
    return list(safe)
