"""A checker of VIPR files, written from that format's specification. It shares no code with exactmtp."""

import re
from collections import Counter
from fractions import Fraction
from math import ceil, floor, inf
from typing import NamedTuple

SENSES = {"G": 1, "E": 0, "L": -1}


class Constraint(NamedTuple):
    sense: int
    side: Fraction
    terms: dict

    @property
    def is_absurd(self):
        return not self.terms and not self.holds({})

    def holds(self, x):
        excess = value(self.terms, x) - self.side
        return excess == 0 or excess * self.sense > 0

    def dominates(self, other):
        if self.is_absurd:
            return True
        if self.terms != other.terms or self.sense not in (0, other.sense):
            return False
        return self.side == other.side or (self.side - other.side) * other.sense > 0


def value(terms, x):
    return sum(a * x.get(j, 0) for j, a in terms.items())


class Proof:
    """Reading a file checks it. `claim` is then the range of the optimum, or None for infeasibility."""

    def __init__(self, text):
        self.words = iter(re.sub(r"\A(%.*\n)*", "", text).split())
        self.names = set()
        self.rules = Counter()
        self.read_model()
        self.read_claim()
        self.read_derivations()
        assert next(self.words, None) is None

    def word(self):
        word = next(self.words, None)
        assert word is not None
        return word

    def expect(self, *wanted):
        assert tuple(self.word() for _ in wanted) == wanted

    def number(self, infinity=None):
        word = self.word()
        if word == infinity:
            return float(word)
        assert re.fullmatch(r"-?\d+(/[1-9]\d*)?", word)
        return Fraction(word)

    def vector(self, size, count=None):
        count = int(count or self.word())
        entries = {int(self.word()): self.number() for _ in range(count)}
        assert len(entries) == count and all(0 <= k < size for k in entries)
        return {k: a for k, a in entries.items() if a}

    def constraint(self):
        name, sense, side, count = self.word(), SENSES[self.word()], self.number(), self.word()
        assert name not in self.names
        self.names.add(name)
        return Constraint(sense, side, self.objective if count == "OBJ" else self.vector(self.n, count))

    def read_model(self):
        self.expect("VER", "1.0", "VAR")
        self.n = int(self.word())
        assert len({self.word() for _ in range(self.n)}) == self.n
        self.expect("INT")
        self.integers = {int(self.word()) for _ in range(int(self.word()))}
        self.expect("OBJ")
        self.direction, self.objective = {"min": 1, "max": -1}[self.word()], self.vector(self.n)
        self.expect("CON")
        count, bounds = int(self.word()), int(self.word())
        self.model = [self.constraint() for _ in range(count)]
        assert all(list(bound.terms.values()) == [1] for bound in self.model[:bounds])

    def read_claim(self):
        self.expect("RTP")
        kind = self.word()
        assert kind in ("infeas", "range")
        self.claim = None if kind == "infeas" else (self.number("-inf"), self.number("inf"))
        self.expect("SOL")
        best = inf
        for _ in range(int(self.word())):
            self.word()
            x = self.vector(self.n)
            assert all(x.get(j, 0) % 1 == 0 for j in self.integers)
            assert all(constraint.holds(x) for constraint in self.model)
            best = min(best, self.direction * value(self.objective, x))
        assert best <= (max(self.direction * end for end in self.claim) if self.claim else inf)

    def read_derivations(self):
        self.known = list(self.model)
        self.assumptions = [frozenset()] * len(self.model)
        self.last_use = [-1] * len(self.model)
        self.expect("DER")
        for _ in range(int(self.word())):
            derived = self.constraint()
            self.expect("{")
            rule = self.word()
            self.rules[rule] += 1
            check = {"asm": self.assume, "lin": self.combine, "rnd": self.round, "uns": self.unsplit}[rule]
            self.assumptions.append(check(derived))
            self.expect("}")
            self.known.append(derived)
            self.last_use.append(int(self.word()))
        end = self.claim and self.claim[self.direction < 0]
        if end in (inf, -inf):
            return
        assert len(self.known) > len(self.model) and not self.assumptions[-1]
        last = self.known[-1]
        assert (
            last.is_absurd if end is None else last.dominates(Constraint(self.direction, end, self.objective))
        )

    def use(self, k):
        assert 0 <= k < len(self.known)
        assert self.last_use[k] == -1 or self.last_use[k] >= len(self.known)
        return self.known[k]

    def is_integer(self, terms):
        return all(j in self.integers and a.denominator == 1 for j, a in terms.items())

    def assume(self, _):
        return frozenset([len(self.known)])

    def combination(self):
        weights = self.vector(len(self.known))
        senses = {self.use(k).sense * (1 if weight > 0 else -1) for k, weight in weights.items()} - {0}
        assert len(senses) <= 1
        terms = Counter()
        for k, weight in weights.items():
            terms.update({j: weight * a for j, a in self.known[k].terms.items()})
        side = sum(weight * self.known[k].side for k, weight in weights.items())
        total = Constraint(sum(senses), side, {j: a for j, a in terms.items() if a})
        return total, frozenset().union(*(self.assumptions[k] for k in weights))

    def combine(self, derived):
        total, assumptions = self.combination()
        assert total.dominates(derived)
        return assumptions

    def round(self, derived):
        total, assumptions = self.combination()
        assert total.sense and self.is_integer(total.terms)
        assert total._replace(side=(ceil if total.sense > 0 else floor)(total.side)).dominates(derived)
        return assumptions

    def unsplit(self, derived):
        first, first_side, second, second_side = (int(self.word()) for _ in range(4))
        assert self.use(first).dominates(derived) and self.use(second).dominates(derived)
        down, up = sorted([self.use(first_side), self.use(second_side)], key=lambda side: side.sense)
        assert (down.sense, up.sense) == (-1, 1) and down.side % 1 == 0 and up.side == down.side + 1
        assert down.terms == up.terms and self.is_integer(up.terms)
        return (self.assumptions[first] - {first_side}) | (self.assumptions[second] - {second_side})
