import random
import re
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest

import exactmtp
from exactmtp.base.errors import InputError
from exactmtp.formats.vipr import vipr_text
from exactmtp.model.certificate import Unbounded
from tests.formats.samples import LP

SENSES = {"G": 1, "E": 0, "L": -1}


def verify(text):
    """A checker for the part of VIPR 1.0 that LPs need. Returns the optimum, or None for infeasibility."""
    words = iter(re.sub(r"\A(% .*\n)*", "", text).split())

    def expect(*wanted):
        assert tuple(next(words) for _ in wanted) == wanted

    def number():
        word = next(words)
        assert re.fullmatch(r"-?\d+(/\d+)?", word)
        return Fraction(word)

    def vector(size, count=None):
        count = int(count or next(words))
        entries = {int(next(words)): number() for _ in range(count)}
        assert len(entries) == count and all(0 <= k < size for k in entries)
        return entries

    def constraint():
        _, sense, side, count = next(words), SENSES[next(words)], number(), next(words)
        return sense, side, objective if count == "OBJ" else vector(n, count)

    def at(x, terms):
        return sum(a * x.get(j, 0) for j, a in terms.items())

    expect("VER", "1.0", "VAR")
    n = int(next(words))
    assert len({next(words) for _ in range(n)}) == n
    expect("INT", "0", "OBJ")
    direction, objective = {"min": 1, "max": -1}[next(words)], vector(n)
    expect("CON")
    m, bounds = int(next(words)), int(next(words))
    constraints = [constraint() for _ in range(m)]
    assert all(list(terms.values()) == [1] for _, _, terms in constraints[:bounds])
    expect("RTP")
    optimum = None if next(words) == "infeas" else number()
    if optimum is None:
        expect("SOL", "0")
    else:
        assert number() == optimum
        expect("SOL", "1", "optimum")
        x = vector(n)
        assert at(x, objective) == optimum
        assert all(at(x, a) == side or (at(x, a) - side) * sense > 0 for sense, side, a in constraints)
    expect("DER", "1")
    sense, side, terms = constraint()
    expect("{", "lin")
    left, right = Counter(), 0
    for k, weight in vector(m).items():
        assert weight * constraints[k][0] * sense >= 0
        right += weight * constraints[k][1]
        left.update({j: weight * a for j, a in constraints[k][2].items()})
    expect("}", "-1")
    assert next(words, None) is None
    assert {j: a for j, a in left.items() if a} == terms and (right - side) * sense >= 0
    if optimum is None:
        assert not terms and side * sense > 0
    else:
        assert (sense, side, terms) == (direction, optimum, objective)
    return optimum


def random_lp(seed):
    rng = random.Random(seed)

    def terms():
        return " ".join(f"{rng.randint(-3, 3):+}/{rng.randint(1, 3)} {name}" for name in "xyz")

    def between(middle):
        lower, upper = sorted(rng.choices(range(-4, 5), k=2), reverse=rng.random() < 0.03)
        return f"{rng.choice([lower, lower, '-inf'])} <= {middle} <= {rng.choice([upper, upper, 'inf'])}"

    rows = [between(terms()) for _ in range(3)]
    return "\n".join(
        [rng.choice(["min", "max"]), terms() + " + 7", "st", *rows, "bounds", *map(between, "xyz"), "end"]
    )


def test_random_certificates_pass_an_independent_checker(lp):
    kinds = Counter()
    for seed in range(150):
        problem = replace(lp(random_lp(seed)), column_names=["a b", "a_b", "é%"])
        certificate = exactmtp.solve(problem).certificate
        kinds[type(certificate).__name__] += 1
        if isinstance(certificate, Unbounded):
            with pytest.raises(InputError, match="VIPR can express only"):
                vipr_text(problem, certificate)
            continue
        text = vipr_text(problem, certificate)
        assert text.isascii() and text.startswith("% The model's objective is OBJ plus the constant 7\n")
        value = getattr(certificate, "objective", None)
        assert verify(text) == (None if value is None else Fraction(str(value)) - 7)
    assert set(kinds) == {"Optimal", "Infeasible", "EmptyDomain", "Unbounded"}


def test_a_false_certificate_stays_false(lp):
    problem = lp("min\nx\nst\n3 x >= 1\nend")
    certificate = exactmtp.solve(problem).certificate
    assert verify(vipr_text(problem, certificate)) == Fraction(1, 3)
    with pytest.raises(AssertionError):
        verify(vipr_text(problem, replace(certificate, objective=certificate.objective * 2)))
    with pytest.raises(InputError, match="bound that row 'c1' lacks"):
        vipr_text(lp("min\nx\nst\n3 x <= 1\nend"), certificate)
    with pytest.raises(InputError, match="quadratic"):
        vipr_text(lp(LP), certificate)
