"""A true certificate and its model as lists of numbers, which an input edits three bytes at a time."""

from copy import deepcopy
from fractions import Fraction
from functools import cache, lru_cache
from math import lcm

from flint import fmpq, fmpz

from exactmtp.base.numbers import INF, NEG_INF, rational, to_fraction
from exactmtp.formats.native import from_dict
from exactmtp.linalg.matrix import Matrix
from exactmtp.model import certificate as proofs
from exactmtp.model.problem import Problem
from exactmtp.solvers.solve import solve
from proofs_checks.fuzz.small_models import random_model

KINDS = ("Optimal", "Bounds", "Infeasible", "EmptyDomain", "Unbounded", "Nonconvex")
REMEMBERED_COSTS = 10_000  # reading one takes longer than checking a certificate
HAIR = Fraction(1, 10**15)
AMOUNTS = [Fraction(text) for text in ("0", "1", "-1", "2", "-2", "1/2", "-1/2", "1/3", "-3", "5")]
AMOUNTS += [HAIR, -HAIR]
SWITCHES = (
    *("nearby", "fractions", "no x", "no y", "tangent", "no witness", "scaling"),
    *("attained", "not attained", "no lower", "no upper", "integers"),
)


def variable_names(model):
    return [f"v{j}" for j in range(len(model.bounds))]


@lru_cache(maxsize=REMEMBERED_COSTS)
def _cost(lower, upper, lines, curvature):
    pieces = [f"({a})*x + ({b})" for a, b in lines]
    text = f"max({', '.join(pieces)}) + ({curvature})*x**2/2"
    return from_dict({"columns": {"a": {"lower": lower, "upper": upper, "cost": text}}}).costs[0]


def _matrix(rows, width):
    columns = [{i: rational(row[j]) for i, row in enumerate(rows) if row[j]} for j in range(width)]
    return Matrix(len(rows), columns)


def as_problem(model):
    names = variable_names(model)
    costs = [
        _cost(*bounds, tuple(map(tuple, lines)), curvature)
        for bounds, lines, curvature in zip(model.bounds, model.lines, model.curvatures)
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
        self.ray = _entries(getattr(proof, "ray", getattr(proof, "direction", None)), self.columns)
        self.tangent = list(self.x)
        self.ends = [to_fraction(getattr(proof, "objective", fmpq(0)))] * 2
        self.empty = getattr(proof, "name", self.names[0])
        self.changes = [[Fraction(0)] * len(proofs.Change._fields) for _ in self.names]
        self.largest_change = [Fraction(1000)]  # enough for most edits
        self._take_witness(getattr(proof, "convexity", None) or proofs.Convexity([], {}, None))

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

    def edit(self, action, place, amount):
        """Each argument is a byte."""
        model = self.model
        vectors = [self.x, self.y, self.ray, self.tangent, self.ends, self.weights, self.scaling]
        vectors += [*self.forms, *self.kernel, *self.changes, self.largest_change]
        vectors += [*model.rows, *model.bounds, *model.Q, *(line for lines in model.lines for line in lines)]
        slots = [(vector, k) for vector in vectors for k in range(len(vector))]
        vector, k = slots[place % len(slots)]
        number = AMOUNTS[amount % len(AMOUNTS)]
        match action % 8:
            case 0:
                self.kind = KINDS[amount % len(KINDS)]
                self.empty = self.names[place % len(self.names)]
            case 1 | 2:
                self.switches ^= {SWITCHES[amount % len(SWITCHES)]}
            case 3:
                model.bounds[place % len(self.names)][amount % 2] = None
            case 4:
                vector[k] = number
            case 5:
                vector[:] = [entry and entry * round(number) for entry in vector]
            case _:
                vector[k] = (vector[k] or 0) + number
        for i, row in enumerate(model.Q):
            for j in range(i):
                row[j] = model.Q[j][i]
        model.integers = [0] if "integers" in self.switches else []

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
            lower=NEG_INF if "no lower" in on else rational(self.ends[0]),
            upper=INF if "no upper" in on else rational(self.ends[1]),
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
    proof = solve(as_problem(model), method="exact").certificate
    if proof is not None:
        return Forgery(model, proof)
    # Where only a row's curvature makes up for Q, nothing is proved but that the optimum lies somewhere.
    forgery = Forgery(model, proofs.Bounds(None, None, NEG_INF, INF))
    forgery.switches |= {"no x", "no y", "no lower", "no upper"}
    return forgery


def forge(data):
    """The first byte chooses the model."""
    forgery = deepcopy(_true_one(data[0] if data else 0))
    for k in range(1, len(data) - 2, 3):
        forgery.edit(*data[k : k + 3])
    return forgery
