"""Whatever the checker accepts must be true, by oracles that share no code with it."""

from exactmtp.base.numbers import Infinity, to_fraction
from exactmtp.checker.claims import check, check_nearby
from exactmtp.model import certificate as proofs
from proofs_checks.fuzz.forgery import KINDS, SWITCHES, as_problem, forge

MOST_BYTES = 49  # sixteen edits, after which next to nothing is accepted


def seeds():
    """True certificates, each also as bounds, with one switch on, and as a nearby one."""
    as_bounds = bytes([0, 0, KINDS.index("Bounds")])
    as_nearby = bytes([1, 0, SWITCHES.index("nearby")])
    return [
        bytes([model]) + edits
        for model in range(48)
        for edits in (b"", as_bounds + bytes([1, 0, model]), as_nearby)
    ]


def checker(data, folder):
    forgery = forge(data[:MOST_BYTES])
    model, proof = forgery.model, forgery.certificate()
    problem = as_problem(model)
    answer = check(problem, proof)
    assert answer.valid or data[1:], "a true certificate is rejected"
    if not answer.valid:
        return
    assert (answer.change is not None) == isinstance(proof, proofs.Nearby)
    match proof:
        case proofs.Nearby():
            confirm_nearby(forgery, proof, check_nearby(problem, proof))
        case proofs.Optimal() | proofs.Bounds():
            confirm_bounds(model, forgery.x, proof, *stated_ends(proof))
        case proofs.Infeasible() | proofs.EmptyDomain():
            assert not model.has_points()
        case proofs.Unbounded():
            assert model.allows(forgery.x)
            assert model.falls_along(forgery.x, forgery.ray)
        case proofs.Nonconvex():
            assert not model.is_convex()


def stated_ends(proof):
    if isinstance(proof, proofs.Optimal):
        return proof.objective, proof.objective
    return proof.lower, proof.upper


def confirm_bounds(model, x, proof, lower, upper):
    """`lower` and `upper` are in the user's sense."""
    below, above = (lower, upper) if model.sign == 1 else (-upper, -lower)
    if not isinstance(above, Infinity):
        assert proof.x is not None and model.allows(x)
        assert model.value(x) <= to_fraction(above)
    attained = getattr(proof, "attained", None)
    if isinstance(below, Infinity) and attained is None:
        return
    assert model.is_convex()
    status, least = model.optimum()
    assert status != "unbounded"
    if status == "optimal" and not isinstance(below, Infinity):
        assert to_fraction(below) <= least
    if attained is not None:
        assert attained, "a piecewise quadratic model attains any finite optimum"
        assert status == "optimal"


def confirm_nearby(forgery, nearby, facts):
    model, inner = forgery.model, nearby.certificate
    changed = model.changed(forgery.changes)
    lower, upper = stated_ends(inner)
    assert lower <= facts.lower and facts.upper <= upper
    assert facts.size <= nearby.change
    assert facts.size > 0 or (changed.bounds, changed.Q) == (model.bounds, model.Q)
    for change, lines, curvature in zip(forgery.changes, model.lines, model.curvatures):
        moves = proofs.Change(*change)
        assert facts.size > 0 or not (moves.cost or moves.shift)
        if (moves.lower or moves.upper) and (len(lines) > 1 or curvature):
            return  # a cost that is linear only between its bounds goes on straight, and not by its formula
    confirm_bounds(changed, forgery.x, inner, facts.lower, facts.upper)
