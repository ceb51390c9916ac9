"""Whatever the checker accepts must be true, by oracles that share no code with it."""

from fractions import Fraction

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import ZERO, Infinity, to_fraction
from exactmtp.checker.claims import check, check_nearby
from exactmtp.model import certificate as proofs
from proofs_checks.fuzz.forgery import SWITCHES, as_problem, forge, header
from proofs_checks.fuzz.smooth_terms import FADES, SINKS, is_clearly_below

SEED_MODELS = 64
PROBE_STEPS = (1, Fraction(1, 1000))
REMEMBERED_MODELS = 50_000  # looking for the optimum is slow, and most edits leave the model as it was
_SURVEYS = {}


def seeds():
    """True certificates, each also as bounds with one switch flipped, and as a nearby one."""
    return [
        header(model, kind, switches)
        for model in range(SEED_MODELS)
        for kind, switches in [(None, []), ("Bounds", [SWITCHES[model % len(SWITCHES)]]), (None, ["nearby"])]
    ]


def checker(data, folder):
    forgery = forge(data)
    model, proof = forgery.model, forgery.certificate()
    try:
        problem = as_problem(model)
    except InputError:
        return
    answer = check(problem, proof)
    is_unedited = not any(data[2:5]) and not data[5:]
    assert answer.valid or not is_unedited, "a true certificate is rejected"
    if not answer.valid:
        return
    assert (answer.change is not None) == isinstance(proof, proofs.Nearby)
    match proof:
        case proofs.Nearby():
            confirm_nearby(forgery, proof, check_nearby(problem, proof))
        case proofs.Optimal() | proofs.Bounds():
            # A forger would claim all that the witnesses get granted, however little this claim asks.
            granted = check_nearby(problem, proofs.Nearby(ZERO, {}, {}, proof))
            confirm_bounds(model, forgery, proof, granted)
        case proofs.Infeasible() | proofs.EmptyDomain():
            assert not model.has_points()
        case proofs.Unbounded():
            assert model.allows(forgery.x)
            assert model.trend(forgery.x, forgery.ray) == SINKS
        case proofs.Nonconvex():
            assert not model.is_surely_convex()


def confirm_bounds(model, forgery, proof, granted):
    is_optimum = isinstance(proof, proofs.Optimal)
    lower, upper = (proof.objective,) * 2 if is_optimum else (proof.lower, proof.upper)
    if not model.is_smooth:  # or the precision could differ between the two checks
        assert lower <= granted.lower and granted.upper <= upper
    lower, upper = max(lower, granted.lower), min(upper, granted.upper)
    below, above = (lower, upper) if model.sign == 1 else (-upper, -lower)
    if not isinstance(above, Infinity):
        assert proof.x is not None and model.allows(forgery.x)
        assert not is_clearly_below(to_fraction(above), model.value(forgery.x))
    attained = None if is_optimum else proof.attained
    if attained is not None:
        assert not isinstance(below, Infinity) and not isinstance(above, Infinity)
        confirm_attainment(model, forgery, attained)
    if not isinstance(below, Infinity):
        assert model.has_convex_squares()
        sinks, values = survey(model, forgery.unedited_x)
        assert not sinks
        assert not any(is_clearly_below(value, to_fraction(below)) for value in values)
        assert isinstance(above, Infinity) or below <= above


def confirm_attainment(model, forgery, attained):
    """A convex model with a finite infimum attains it, unless it falls for ever along some ray."""
    if attained:
        assert not any(model.trend(forgery.x, ray) for ray in [forgery.ray, *model.directions()])
    else:
        assert model.trend(forgery.x, forgery.ray) == FADES


def survey(model, centre):
    """Whether the relaxation is seen to be unbounded, and values that it is seen to take."""
    key = repr((model, centre))
    if key not in _SURVEYS:
        if len(_SURVEYS) == REMEMBERED_MODELS:
            _SURVEYS.clear()
        _SURVEYS[key] = _enumerated(model) or _probed(model, centre)
    return _SURVEYS[key]


def _enumerated(model):
    outcome = model.enumerated()
    if outcome is None:
        return None
    status, least = outcome
    return status == "unbounded", [least] if status == "optimal" else []


def _probed(model, centre):
    """The centre is the optimum before any edit, so a bound that is too good shows there or close by."""
    steps = [(length, ray) for length in PROBE_STEPS for ray in model.directions()]
    points = [[x + length * z for x, z in zip(centre, ray)] for length, ray in steps]
    feasible = list(filter(model.is_feasible, points))
    if not feasible:
        return False, []
    sinks = any(model.trend(feasible[0], ray) == SINKS for ray in model.directions())
    return sinks, [min(map(model.value, feasible))]


def confirm_nearby(forgery, nearby, granted):
    model = forgery.model
    changes = [proofs.Change(*change) for change in forgery.changes]
    assert granted.size <= nearby.change
    confirm_size(model, changes, to_fraction(granted.size))
    for change, lines, curvature, terms in zip(changes, model.lines, model.curvatures, model.terms):
        if (change.lower or change.upper) and (len(lines) > 1 or curvature or terms):
            return  # a cost that is linear only between its bounds goes on straight, and not by its formula
    confirm_bounds(model.changed(changes), forgery, nearby.certificate, granted)


def confirm_size(model, changes, size):
    """No move exceeds `size` times its own number, or times the largest unit that the manual allows."""
    largest_diagonal = max(abs(model.Q[j][j]) for j in range(model.width))
    is_linear = not (any(map(any, model.Q)) or any(model.curvatures) or model.is_smooth)
    for j, change in enumerate(changes):
        if not model.terms[j]:  # whose domains move the bounds
            for end, move in zip(model.bounds[j], (change.lower, change.upper)):
                assert end is None or abs(move + change.shift) <= size * max(1, abs(end))
        assert abs(change.shift) <= size
        assert abs(change.diagonal) <= size * largest_diagonal
        assert size or not change.cost
    if is_linear and all(len(lines) == 1 for lines in model.lines):
        slopes = [abs(lines[0][0]) for lines in model.lines]
        is_fixed = [lower is not None and lower == upper for lower, upper in model.bounds]
        if any(slope and not fixed for slope, fixed in zip(slopes, is_fixed)):
            assert all(abs(change.cost) <= size * max(slopes) for change in changes)
