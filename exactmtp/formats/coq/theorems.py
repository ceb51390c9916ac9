"""What each kind of certificate says, and its proof."""

from __future__ import annotations

import random
from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import ONE, ZERO, Infinity, rational
from exactmtp.checker.bounds import primal_point, quadratic_term
from exactmtp.checker.claims import check
from exactmtp.formats.coq.evidence import Evidence
from exactmtp.formats.coq.statement import Model
from exactmtp.formats.coq.syntax import number
from exactmtp.formats.coq.terms import fraction
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Bounds, EmptyDomain, Infeasible, Nonconvex, Optimal, Unbounded
from exactmtp.model.regrouping import regrouped

_HALVINGS = 400  # of the distance between three points, until no kink lies among them
_GRID = 1000  # the places to which such points may be moved off a kink


class Theorem(NamedTuple):
    """`parts` are the statement's conjuncts, each with its tactics, which use the `lemmas`."""

    name: str
    meaning: str
    points: dict[str, Sequence[fmpq]]
    parts: list[tuple[str, str]]
    lemmas: list[str]


def theorem_of(
    model: Model, claim: Optimal | Bounds | Infeasible | EmptyDomain | Unbounded | Nonconvex
) -> Theorem:
    """The theorem for a claim, which the checker must have accepted."""
    if isinstance(claim, Optimal):
        bounds = Bounds(claim.x, claim.y, claim.objective, claim.objective, None, claim.convexity)
        meaning = "The point is feasible, and no feasible point is better."
        return _bounds(model, bounds, is_optimal=True)._replace(name="optimal", meaning=meaning)
    if isinstance(claim, Bounds):
        return _bounds(model, claim, is_optimal=False)
    if isinstance(claim, Unbounded):
        return _unbounded(model, claim)
    if isinstance(claim, Nonconvex):
        return _nonconvex(model, claim)
    return _infeasible(model, claim)


def _bounds(model: Model, claim: Bounds, is_optimal: bool) -> Theorem:
    problem = model.problem
    is_min = problem.sense == "min"
    reached, unbeaten = (claim.upper, claim.lower) if is_min else (claim.lower, claim.upper)
    no_worse, no_better = ("<=", ">=") if is_min else (">=", "<=")
    points: dict[str, Sequence[fmpq]] = {}
    parts = []
    lemmas = []
    if claim.x is not None:
        w = claim.x.ordered(problem.column_names)
        points["point"] = w.entries()
        lemmas.append(_route("point"))
        parts.append(("feasible point", "apply (feasible_at point_follows). run."))
        if not isinstance(reached, Infinity):
            relation = "=" if is_optimal else no_worse
            proof = _evaluation(model, "point", primal_point(problem, w).entries()) + " compare."
            parts.append((f"objective point {relation} {number(reached)}", proof))
    if claim.y is not None and not isinstance(unbeaten, Infinity):
        form = regrouped(problem)
        if form is not problem and not check(form, claim):
            form = problem
        y = claim.y.ordered(problem.row_names)
        named = claim.x if claim.tangent is None else claim.tangent
        tangent = named.ordered(problem.column_names) if named else Vector.of([ZERO] * model.width)
        supports, evidence = Evidence(model).duality(
            form, y if is_min else y.negated(), tangent, claim.convexity
        )
        lemmas.append(f"Definition the_supports : list support :=\n  {supports}.")
        lemmas.append(f"Definition the_evidence :=\n  {evidence}.")
        side = "at_least" if is_min else "at_most"
        statement = f"forall x, feasible x -> objective x {no_better} {number(unbeaten)}"
        parts.append((statement, f"bound_by ({side} the_supports the_evidence)."))
    if not parts:
        raise InputError("the certificate gives no finite bound, so there is no theorem for Coq")
    return Theorem("bounds", "These bounds hold. No point is claimed to be optimal.", points, parts, lemmas)


def _infeasible(model: Model, claim: Infeasible | EmptyDomain) -> Theorem:
    problem = model.problem
    if isinstance(claim, Infeasible):
        evidence = Evidence(model).farkas(claim.y.ordered(problem.row_names))
    elif claim.is_row:
        evidence = Evidence(model).crossing(model.width + problem.row_names.index(claim.name))
    else:
        evidence = Evidence(model).crossing(problem.column_names.index(claim.name))
    parts = [("forall x, ~ feasible x", "apply (no_point the_evidence). run.")]
    lemmas = [f"Definition the_evidence :=\n  {evidence}."]
    return Theorem("infeasible", "No point is feasible.", {}, parts, lemmas)


def _unbounded(model: Model, claim: Unbounded) -> Theorem:
    problem = model.problem
    start = primal_point(problem, claim.x.ordered(problem.column_names)).entries()
    ray = primal_point(problem, claim.ray.ordered(problem.column_names)).entries()
    # Past its last kink the objective is linear along the ray, so the proof starts there.
    far = ZERO
    for j in model.curved:
        if ray[j]:
            kinks = [rational(piece.end) for piece in model.pieces[j][:-1]]
            far = max([far, *(fmpq(((kink - start[j]) / ray[j]).floor() + 1) for kink in kinks)])
    start = _moved(start, far, ray)
    value = _objective(model, start)
    rate = _objective(model, _moved(start, ONE, ray)) - value
    beyond = "<" if problem.sense == "min" else ">"
    numbers = f"({problem.sign}) {fraction(value)} {fraction(rate)}"
    proof = [
        f"intro bound. destruct (unbounded_on ray_follows {numbers})",
        "  with (bound := bound) as (x & Hx & Hfar); [run | run | compare |].",
        "exists x. split; [exact Hx | lra].",
    ]
    lemmas = [_route("ray", "fun s c => start c + s * ray c")]
    statement = f"forall bound : R, exists x, feasible x /\\ objective x {beyond} bound"
    points: dict[str, Sequence[fmpq]] = {"start": start[: model.width], "ray": ray[: model.width]}
    meaning = "Feasible points are better than any bound. The proof follows the ray from the start."
    return Theorem("unbounded", meaning, points, [(statement, "\n  ".join(proof))], lemmas)


def _nonconvex(model: Model, claim: Nonconvex) -> Theorem:
    trio = _bent(model, claim.direction.ordered(model.problem.column_names))
    wrong, shape = ("<", "convex") if model.problem.sense == "min" else (">", "concave")
    values = "\n  ".join(_evaluation(model, name, x) for name, x in trio.items())
    parts = [
        ("forall c, one_end c + other_end c = 2 * midpoint c", "intros []; compare."),
        (
            f"objective one_end + objective other_end {wrong} 2 * objective midpoint",
            f"{values} compare.",
        ),
    ]
    meaning = f"The objective, taken without regard to the bounds, is not {shape}."
    points: dict[str, Sequence[fmpq]] = {name: x[: model.width] for name, x in trio.items()}
    return Theorem(f"not_{shape}", meaning, points, parts, [_route(name) for name in trio])


def _route(name: str, path: str = "") -> str:
    """A path as data for the checker. Unless one is given, it stays at the point of this name."""
    path = path or f"fun _ : R => {name}"
    return (
        f"Definition {name}_route : column -> expr := ltac:(route ({path})).\n"
        f"Lemma {name}_follows : follows ({path}) {name}_route.\nProof. follow. Qed."
    )


def _evaluation(model: Model, name: str, x: Sequence[fmpq]) -> str:
    """Replaces the objective at the named point, whose columns and rows are x, by its value."""
    return f"rewrite (objective_at {name}_follows {fraction(_objective(model, x))}) by run."


def _bent(model: Model, direction: Vector) -> dict[str, list[fmpq]]:
    """Three points along the direction, where each column's cost curves least and no cost has a kink."""
    problem = model.problem
    flattest = [min(pieces, key=lambda piece: piece.square) for pieces in model.pieces[: model.width]]
    centre = [piece.inner_point() for piece in flattest]
    line = primal_point(problem, direction).entries()
    generator = random.Random(0)
    w = centre
    for halvings in range(_HALVINGS):
        reach = fmpq(1, 2**halvings)
        middle = primal_point(problem, Vector.of(w)).entries()
        before = _moved(middle, -(reach**2), line)
        after = _moved(middle, reach**2, line)
        bend = _objective(model, before) + _objective(model, after) - 2 * _objective(model, middle)
        if problem.sign * bend < 0:
            return {"one_end": before, "midpoint": middle, "other_end": after}
        w = _moved(centre, reach, [fmpq(generator.randrange(_GRID), _GRID) for _ in centre])
    raise InputError("no three points were found that show Coq that the objective is not convex")


def _moved(x: Sequence[fmpq], distance: fmpq, direction: Sequence[fmpq]) -> list[fmpq]:
    return [entry + distance * step for entry, step in zip(x, direction)]


def _objective(model: Model, x: Sequence[fmpq]) -> fmpq:
    """The value of the file's `objective`, for the columns and rows x."""
    problem = model.problem
    costs = sum((model.piece_at(j, t).value(t) for j, t in enumerate(x)), problem.constant)
    return problem.sign * (costs + quadratic_term(problem, Vector.of(x[: model.width])))
