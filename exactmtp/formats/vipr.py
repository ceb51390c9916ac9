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
from exactmtp.model.certificate import Certificate, EmptyDomain, Infeasible, Named, Optimal
from exactmtp.model.problem import Problem


def write_vipr(problem: Problem, certificate: Certificate, path: Path) -> None:
    """Save an LP's proof of optimality or infeasibility for the VIPR checker."""
    with blaming(path):
        write_text(path, vipr_text(problem, certificate))


def vipr_text(problem: Problem, certificate: Certificate) -> str:
    """The model and the proof in one file. The proof is translated, not checked."""
    if problem.integers:
        raise InputError("VIPR proofs are written only for models with no integer variables; give --relax")
    if not isinstance(certificate, Optimal | Infeasible | EmptyDomain):
        raise InputError("VIPR can express only that a linear program is infeasible, or a point optimal")
    program, n = Plain.of(problem, "VIPR"), len(problem.column_names)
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
            own = problem.row_names if certificate.is_row else problem.column_names
            j = own.index(certificate.name) + n * certificate.is_row
            proof = {constraints.index(j, "G"): ONE, constraints.index(j, "L"): -ONE}
        claim = ["RTP infeas", "SOL 0"]
        derived = f"absurd G {sum(constraints.sides[k] * weight for k, weight in proof.items())} 0"
    lines = (
        [f"% The model's objective is OBJ plus the constant {program.constant}"] if program.constant else []
    )
    lines += ["VER 1.0", f"VAR {n}", *names[:n], "INT 0", f"OBJ {problem.sense}"]
    lines += [_vector(enumerate(program.slopes)), f"CON {len(constraints.lines)} {constraints.bound_count}"]
    lines += [*constraints.lines, *claim, "DER 1", f"{derived} {{ lin {_vector(proof.items())} }} -1", ""]
    return "\n".join(lines)


class _Constraints:
    """A constraint for each finite side of a column or row, and one for two sides that are equal."""

    def __init__(self, problem: Problem, program: Plain, names: Sequence[str]) -> None:
        self.problem, n = problem, len(problem.column_names)
        self.lines: list[str] = []
        self.sides: list[fmpq] = []
        self.indices: dict[tuple[int, str], int] = {}
        self.bound_count = 0
        for j, (lower, upper) in enumerate(program.sides):
            if lower is INF or upper is NEG_INF:
                raise InputError(f"VIPR cannot express {problem.label(j)}, which lies beyond infinity")
            terms = _vector([(j, ONE)] if j < n else problem.matrix.rows[j - n].items())
            for sense, side in [("E", lower)] if lower == upper else [("G", lower), ("L", upper)]:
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
        return {
            self.index(j, "E" if (j, "E") in self.indices else "G" if weight * sign > 0 else "L"): weight
            for j, weight in enumerate(multipliers)
            if weight
        }


def _multipliers(problem: Problem, named: Named, target: Sequence[fmpq]) -> list[fmpq]:
    """Multipliers of the columns' bounds and then of the rows, whose left sides add up to `target`."""
    y = named.ordered(problem.row_names)
    return [c - price for c, price in zip(target, problem.matrix.transposed_times(y).entries())] + y.entries()


def _vector(entries: Iterable[tuple[int, fmpq]]) -> str:
    pairs = [f"{k} {value}" for k, value in entries if value]
    return " ".join([str(len(pairs)), *pairs])


def _safe_names(names: Iterable[str]) -> list[str]:
    """Distinct single words of printable ASCII."""
    safe: dict[str, None] = {}
    for name in names:
        word = "".join(c if "!" <= c <= "~" and c not in "%{}" else "_" for c in name)
        safe[word if word and word not in safe else unused(f"{word}_{len(safe)}", safe)] = None
    return list(safe)
