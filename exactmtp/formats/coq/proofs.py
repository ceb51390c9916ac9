"""The steps of a proof. Every multiplier is given, so that `lra` has only to add up."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flint import fmpq

from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import ONE, ZERO, Infinity, rational
from exactmtp.checker.bounds import dual_point
from exactmtp.formats.coq.squares import sum_of_squares
from exactmtp.formats.coq.statement import Model, curve_of
from exactmtp.formats.coq.syntax import digits, number, total
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Convexity
from exactmtp.model.problem import Problem

LEMMAS = """\
Lemma weigh (p q : positive) {a b : R} : a <= b -> 0 <= IZR (Zpos p) / IZR (Zpos q) * (b - a).
Proof.
  intro. apply Rmult_le_pos; [|lra].
  apply Rlt_le, Rdiv_lt_0_compat; apply IZR_lt; reflexivity.
Qed.
Lemma square (a : R) : 0 <= a * a.
Proof. exact (Rle_0_sqr a). Qed.
Lemma add {a b : R} : 0 <= a -> 0 <= b -> 0 <= a + b.
Proof. lra. Qed.
Lemma at_least {a b : R} : a = b -> b <= a.
Proof. lra. Qed.
Lemma at_most {a b : R} : a = b -> a <= b.
Proof. lra. Qed.
"""


class Steps:
    """Makes tactics, and collects the lemmas on single costs that they use."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.lemmas: list[str] = []

    def evaluation(self, point: str, x: Sequence[fmpq]) -> str:
        """Brings in the piece of each cost that holds at `point`, whose columns and rows are x."""
        model = self.model
        tactics = []
        for j in sorted(model.curved):
            piece = model.piece_at(j, x[j])
            after = "True" if isinstance(piece.start, Infinity) else f"{number(piece.start)} < t"
            before = "True" if isinstance(piece.end, Infinity) else f"t <= {number(piece.end)}"
            claim = f"{after} /\\ {before} -> cost_{model.names[j]} t = {piece.text(model.problem.sign)}"
            lemma = self._lemma(j, claim, "")
            tactics.append(f"rewrite ({lemma} ({model.variable(j, point)})) by (expose; lra).")
        return "\n  ".join(tactics)

    def bound(self, j: int, multiplier: fmpq) -> str:
        """A positive multiplier weighs the lower bound of variable j, and a negative one the upper."""
        domain = self.model.problem.costs[j].domain
        if domain.lower == domain.upper:
            side = f"(at_least H{j})" if multiplier > 0 else f"(at_most H{j})"
        elif isinstance(domain.lower, Infinity) or isinstance(domain.upper, Infinity):
            side = f"H{j}"
        else:
            side = f"(proj1 H{j})" if multiplier > 0 else f"(proj2 H{j})"
        return _weighed(abs(multiplier), side)

    def duality(self, form: Problem, y: Vector, tangent: Vector, witness: Convexity | None) -> Iterator[str]:
        """Nonnegative terms that add up to the function minimised less its lower bound.

        `form` is the problem, or its regrouping if the certificate is for that.
        """
        for j, v in enumerate(dual_point(form, y, tangent).entries()):
            if j in self.model.curved:
                yield _weighed(ONE, self._support(form, j, v))
            elif v != self.model.pieces[j][0].slope:
                yield self.bound(j, self.model.pieces[j][0].slope - v)
        if form.quadratic is None or witness is None:
            return
        centre = tangent.entries()
        for weight, line in sum_of_squares(form, witness):
            offset = sum((entry * centre[j] for j, entry in line.items()), ZERO)
            terms = [(entry, self.model.variable(j)) for j, entry in line.items()]
            yield _weighed(weight / 2, f"(square ({total([*terms, (-offset, '')])}))")

    def combination(self, terms: Sequence[str]) -> str:
        """From `forall x, feasible x -> ...`, the goal with the sum of the terms as its only premise."""
        return f"intros x {self.model.hypotheses()}.\n  generalize {_sum(terms)}.\n  clear. expose. lra."

    def _support(self, form: Problem, j: int, v: fmpq) -> str:
        """Fenchel's inequality f(t) ≥ v·t - g(v), with the curvature that regrouping took put back."""
        model = self.model
        flatter = curve_of(form, j)
        spared = (_diagonal(form, j) - _diagonal(model.problem, j)) / 2
        terms = (spared, "t * t"), (v, "t"), (-rational(flatter.conjugate().value(v)), "")
        support = total((model.problem.sign * coefficient, power) for coefficient, power in terms)
        cost = f"cost_{model.names[j]} t"
        claim = f"{support} <= {cost}" if model.problem.sense == "min" else f"{cost} <= {support}"
        hints = ""
        for piece in model.pieces[j]:
            if piece.square != spared:
                lowest = (v - piece.slope) / (2 * (piece.square - spared))
                nearest = flatter.domain.intersection(Interval(piece.start, piece.end)).clamp(lowest)
                hints += f"pose proof (square (t - {number(nearest)})). "
        bounds = model.bounds(j, "t")
        if not bounds:
            return f"({self._lemma(j, claim, hints)} ({model.variable(j)}))"
        return f"({self._lemma(j, f'{bounds} -> {claim}', hints)} ({model.variable(j)}) H{j})"

    def _lemma(self, j: int, claim: str, hints: str) -> str:
        name = f"step{len(self.lemmas)}"
        cases = f"unfold cost_{self.model.names[j]}. repeat destruct (Rle_dec _ _); lra."
        self.lemmas.append(f"Lemma {name} (t : R) : {claim}.\nProof. {hints}{cases} Qed.")
        return name


def _diagonal(problem: Problem, j: int) -> fmpq:
    if problem.quadratic is None or j >= problem.quadratic.width:
        return ZERO
    return problem.quadratic.columns[j].get(j, ZERO)


def _weighed(weight: fmpq, inequality: str) -> str:
    return f"(weigh {digits(weight.p)} {digits(weight.q)} {inequality})"


def _sum(terms: Sequence[str]) -> str:
    """By halves, which keeps the proof term small."""
    if len(terms) <= 1:
        return terms[0] if terms else "(Rle_refl 0)"
    half = len(terms) // 2
    return f"(add {_sum(terms[:half])}\n    {_sum(terms[half:])})"
