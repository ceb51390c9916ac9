"""A true certificate and its model as lists of numbers, which an input edits."""

import struct
from contextlib import suppress
from copy import deepcopy
from fractions import Fraction
from functools import cache, lru_cache
from math import lcm

from flint import fmpq, fmpz

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, NEG_INF, rational, to_fraction
from exactmtp.formats.native import from_dict
from exactmtp.linalg.matrix import Matrix
from exactmtp.model import certificate as proofs
from exactmtp.model.problem import Problem
from exactmtp.solvers.solve import solve
from proofs_checks.fuzz.small_models import random_model

KINDS = ("Optimal", "Bounds", "Infeasible", "EmptyDomain", "Unbounded", "Nonconvex")
HEADER = "<HBH"
MODEL_COUNT = 2048  # each has to be solved once
MOST_EDITS = 8  # after which next to nothing is accepted
REMEMBERED_COSTS = 10_000  # reading one takes longer than checking a certificate
HAIR = Fraction(1, 10**15)
AMOUNTS = [Fraction(text) for text in ("0", "1", "-1", "2", "-2", "1/2", "-1/2", "1/3", "-3", "5")]
AMOUNTS += [HAIR, -HAIR]
SWITCHES = (
    *("nearby", "fractions", "no x", "no y", "tangent", "no witness", "scaling"),
    *("attained", "not attained", "lower", "upper", "integers"),
)


def variable_names(model):
    return [f"v{j}" for j in range(len(model.bounds))]


@lru_cache(maxsize=REMEMBERED_COSTS)
def _cost(lower, upper, lines, curvature, terms):
    pieces = [f"({a})*x + ({b})" for a, b in lines]
    parts = [f"max({', '.join(pieces)})", f"({curvature})*x**2/2", *(term.text() for term in terms)]
    return from_dict({"columns": {"a": {"lower": lower, "upper": upper, "cost": " + ".join(parts)}}}).costs[0]


def _matrix(rows, width):
    columns = [{i: rational(row[j]) for i, row in enumerate(rows) if row[j]} for j in range(width)]
    return Matrix(len(rows), columns)


def as_problem(model):
    """Raises `InputError` where a cost is not convex between its bounds."""
    names = variable_names(model)
    costs = [
        _cost(*bounds, tuple(map(tuple, lines)), curvature, tuple(terms))
        for bounds, lines, curvature, terms in zip(model.bounds, model.lines, model.curvatures, model.terms)
    ]
    return Problem(
        names[: model.width],
        names[model.width :],
        _matrix(model.rows, model.width),
        costs,
        quadratic=_matrix(model.Q, model.width) if any(map(any, model.Q)) else None,
        sense="min" if model.sign == 1 else "max",
        integers=frozenset(model.integers),
    )


class Forgery:
    """It has the parts of every kind of certificate, so that any kind can be made from any other."""

    def __init__(self, model, proof):
        self.model, self.kind, self.switches = model, type(proof).__name__, set()
        self.names = variable_names(model)
        self.columns, self.rows = self.names[: model.width], self.names[model.width :]
        self.x = _entries(getattr(proof, "x", None), self.columns)
        self.y = _entries(getattr(proof, "y", None), self.rows)
        rays = (getattr(proof, key, None) for key in ("ray", "direction", "escape"))
        first_axis = proofs.Named({self.columns[0]: fmpz(1)}, fmpz(1))
        self.ray = _entries(next(filter(None, rays), first_axis), self.columns)
        self.tangent = _entries(getattr(proof, "tangent", None) or getattr(proof, "x", None), self.columns)
        self.unedited_x = tuple(self.x)
        self.ends = [to_fraction(getattr(proof, "objective", fmpq(0)))] * 2
        self.empty = getattr(proof, "name", self.names[0])
        self.changes = [[Fraction(0)] * len(proofs.Change._fields) for _ in self.names]
        self.largest_change = [Fraction(1000)]  # enough for most edits
        self._take_witness(getattr(proof, "convexity", None) or proofs.Convexity([], {}, None))
        if isinstance(proof, proofs.Bounds):
            self._take_bounds(proof)

    def _take_bounds(self, proof):
        for k, (side, end) in enumerate([("lower", proof.lower), ("upper", proof.upper)]):
            if isinstance(end, fmpq):
                self.ends[k] = to_fraction(end)
                self.switches.add(side)
        facts = {
            "no x": proof.x is None,
            "no y": proof.y is None,
            "tangent": proof.tangent is not None,
            "attained": proof.attained is True,
            "not attained": proof.attained is False,
        }
        self.switches |= {switch for switch, holds in facts.items() if holds}

    def _take_witness(self, witness):
        self.weights, self.forms = [Fraction(0)], [[Fraction(0)] * len(self.columns)]  # one to spare
        for weight, support, forms in witness.squares:
            for form in forms:
                self.weights.append(to_fraction(weight))
                self.forms.append(_entries(proofs.Named(dict(zip(support, form)), fmpz(1)), self.columns))
        self.kernel = [_entries(witness.kernel.get(name), self.columns) for name in self.columns]
        self.scaling = [Fraction(1)] * len(self.columns)
        if witness.scaling is not None:
            self.scaling = _entries(witness.scaling, self.columns)
            self.switches.add("scaling")

    def _parts(self):
        """The lists of numbers, in groups that are equally likely to be edited."""
        model = self.model
        claim = [[self.x], [self.y or self.x], [self.ray], [self.tangent], [self.ends]]
        witness = [[self.weights, *self.forms], self.kernel, [self.scaling]]
        change = [self.changes, [*self.changes, self.largest_change]]
        lines = [line for lines in model.lines for line in lines]
        return [*claim, *witness, *change, model.Q, model.bounds, [*model.rows, *lines]]

    def edit(self, action, place, amount):
        """Each argument is a byte. The action chooses a part, and what is done to one number in it."""
        parts = self._parts()
        operation, part = divmod(action, len(parts))
        slots = [(vector, k) for vector in parts[part] for k in range(len(vector))]
        vector, k = slots[place % len(slots)]
        number = AMOUNTS[amount % len(AMOUNTS)]
        match operation % 4:
            case 0:
                vector[k] = None if parts[part] is self.model.bounds and not number else number
            case 1:
                vector[:] = [entry and entry * round(number) for entry in vector]
            case _:
                vector[k] = (vector[k] or 0) + number
        for i, row in enumerate(self.model.Q):
            for j in range(i):
                row[j] = self.model.Q[j][i]

    def certificate(self):
        x, y = self._named(self.x, self.columns), self._named(self.y, self.rows)
        ray = self._named(self.ray, self.columns)
        proof = {
            "Optimal": lambda: proofs.Optimal(x, y, rational(self.ends[0]), self._witness()),
            "Bounds": lambda: self._bounds(x, y, ray),
            "Infeasible": lambda: proofs.Infeasible(y),
            "EmptyDomain": lambda: proofs.EmptyDomain(self.empty, self.empty in self.rows),
            "Unbounded": lambda: proofs.Unbounded(x, ray),
            "Nonconvex": lambda: proofs.Nonconvex(ray),
        }[self.kind]()
        if "nearby" not in self.switches:
            return proof
        changes = {name: proofs.Change(*map(rational, row)) for name, row in zip(self.names, self.changes)}
        rows, columns = ({name: changes[name] for name in names} for names in (self.rows, self.columns))
        return proofs.Nearby(rational(self.largest_change[0]), rows, columns, proof)

    def _bounds(self, x, y, ray):
        on = self.switches
        attained = "attained" in on if on & {"attained", "not attained"} else None
        return proofs.Bounds(
            x=None if "no x" in on else x,
            y=None if "no y" in on else y,
            lower=rational(self.ends[0]) if "lower" in on else NEG_INF,
            upper=rational(self.ends[1]) if "upper" in on else INF,
            tangent=self._named(self.tangent, self.columns) if "tangent" in on else None,
            convexity=self._witness(),
            attained=attained,
            escape=ray if "not attained" in on else None,
        )

    def _witness(self):
        if "no witness" in self.switches:
            return None
        squares = [
            proofs.Squares(rational(weight), self.columns, [[fmpz(round(entry)) for entry in form]])
            for weight, form in zip(self.weights, self.forms)
        ]
        kernel = {name: self._named(z, self.columns) for name, z in zip(self.columns, self.kernel) if any(z)}
        scaling = self._named(self.scaling, self.columns) if "scaling" in self.switches else None
        return proofs.Convexity(squares, kernel, scaling)

    def _named(self, vector, names):
        if "fractions" in self.switches:
            return proofs.Named({name: rational(3 * entry) for name, entry in zip(names, vector)}, fmpz(3))
        common = lcm(*(entry.denominator for entry in vector))
        numerators = {name: fmpz(int(common * entry)) for name, entry in zip(names, vector) if entry}
        return proofs.Named(numerators, fmpz(common))


def _entries(named, names):
    return [Fraction(0)] * len(names) if named is None else list(named.fractions(names).values())


@cache
def _true_one(seed):
    model = random_model(seed)
    proof = None
    with suppress(InputError):
        proof = solve(as_problem(model)).certificate
    # Where only a row's curvature makes up for Q, nothing is proved but that the optimum lies somewhere.
    return Forgery(model, proof or proofs.Bounds(None, None, NEG_INF, INF))


def header(model, kind=None, switches=()):
    """The first five bytes of an input: the model, another kind of claim, and the switches to flip."""
    mask = sum(1 << SWITCHES.index(switch) for switch in switches)
    return struct.pack(HEADER, model, [None, *KINDS].index(kind), mask)


def forge(data):
    """After the header, each three bytes make one edit."""
    size = struct.calcsize(HEADER)
    model, kind, mask = struct.unpack(HEADER, data[:size].ljust(size, b"\0"))
    forgery = deepcopy(_true_one(model % MODEL_COUNT))
    if kind:
        forgery.kind = KINDS[(kind - 1) % len(KINDS)]
        forgery.empty = forgery.names[kind // len(KINDS) % len(forgery.names)]
    forgery.switches ^= {switch for bit, switch in enumerate(SWITCHES) if mask >> bit & 1}
    forgery.model.integers = [0] if "integers" in forgery.switches else []
    for k in range(size, len(data) - 2, 3)[:MOST_EDITS]:
        forgery.edit(*data[k : k + 3])
    return forgery
