import random
import re
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import inf

import pytest
from flint import fmpq

import exactmtp
from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, NEG_INF
from exactmtp.formats.vipr import vipr_text
from exactmtp.model.certificate import Bounds, Nearby, Tree, Unbounded
from exactmtp.model.tree import Entries, Lemma, Prices, Split
from tests.formats.samples import LP
from tests.formats.vipr_checker import Proof


def verify(text):
    """The optimum that the file proves, or None for infeasibility."""
    lower, upper = Proof(text).claim or (None, None)
    assert lower == upper
    return lower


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


@pytest.fixture
def mip(tmp_path):
    def read(text):
        (tmp_path / "mip.lp").write_text(text)
        return exactmtp.read(tmp_path / "mip.lp", integers=True)

    return read


def random_mip(seed):
    """A model in four integers, and its optimum without the constant, by enumeration."""
    rng = random.Random(seed)

    def number(size):
        return Fraction(rng.uniform(-size, size)) if seed % 3 == 0 else Fraction(rng.randint(-size, size))

    def terms(row):
        return " ".join(f"{'-' if a < 0 else '+'} {abs(a)} {name}" for a, name in zip(row, "abcd"))

    def at(row, x):
        return sum(a * entry for a, entry in zip(row, x))

    best = rng.choice([min, max])
    costs = [number(9) * Fraction(rng.choice([1, 1, 3]), 2) for _ in range(4)]
    sides = [number(8) / rng.choice([1, 2]) for _ in range(3)]
    rows = [([number(7) for _ in range(4)], side, side + rng.choice([0, 2, 5, 9, 30])) for side in sides]
    lines = [best.__name__, terms(costs) + " + 1/3", "st"]
    lines += [f"{lower} <= {terms(row)} <= {upper}" for row, lower, upper in rows]
    lines += ["bounds", *(f"-1.5 <= {name} <= 3.25" for name in "abcd"), "generals", "a b c d", "end"]
    points = product(range(-1, 4), repeat=4)
    values = [at(costs, x) for x in points if all(low <= at(row, x) <= high for row, low, high in rows)]
    return "\n".join(lines), best(values, default=None)


def test_integer_proofs_agree_with_enumeration(mip, monkeypatch):
    rules, optima = Counter(), []
    for seed in range(45):
        if seed == 25:  # from here on with cuts
            monkeypatch.setattr("exactmtp.solvers.integer.branching.BRIEF", 0)
        text, optimum = random_mip(seed)
        problem = mip(text)
        proof = Proof(vipr_text(problem, exactmtp.solve(problem).certificate))
        assert proof.claim == (None if optimum is None else (optimum, optimum))
        rules += proof.rules
        optima.append(optimum)
    assert set(rules) == {"asm", "lin", "rnd", "uns"} and 5 < optima.count(None) < 40


def facility_location(seed):
    """Big Ms, continuous columns, and rows that imply bounds."""
    rng = random.Random(seed)
    sites, clients = range(5), range(6)
    costs = [f"{rng.uniform(20, 60)} open{i}" for i in sites]
    costs += [f"{rng.uniform(1, 9)} f{i}_{j}" for i in sites for j in clients]
    rows = [" + ".join(f"f{i}_{j}" for i in sites) + f" = {rng.randint(2, 9)}" for j in clients]
    rows += [
        " + ".join(f"f{i}_{j}" for j in clients) + f" - {rng.randint(9, 25)} open{i} <= 0" for i in sites
    ]
    return "\n".join(["min", " + ".join(costs), "st", *rows, "binaries", *(f"open{i}" for i in sites), "end"])


def knapsacks(seed):
    rng = random.Random(seed)
    names = [f"x{j}" for j in range(22)]
    value, *weights = (" + ".join(f"{rng.randint(10, 60)} {name}" for name in names) for _ in range(4))
    return "\n".join(["max", value, "st", *(f"{row} <= 333" for row in weights), "binaries", *names, "end"])


def test_proofs_with_cuts_and_fixings_pass(mip, monkeypatch):
    monkeypatch.setattr("exactmtp.solvers.integer.branching.BRIEF", 0)  # so that cutting starts at once
    trees = []
    for model, seed in product([facility_location, knapsacks], range(3)):
        problem = mip(model(seed))
        result = exactmtp.solve(problem)
        assert verify(vipr_text(problem, result.certificate)) == result.objective
        trees.append(result.certificate)
    assert any(tree.forms and tree.lemmas for tree in trees if isinstance(tree, Tree))


PARITY = "min\nx\nst\nodd: 2 x - 2 y = 1\nbounds\nx free\ny free\ngenerals\nx y\nend"


def test_a_split_on_a_form_and_a_lemma_about_it(mip):
    """The tree lists y before x, so its variables are y, x, the row, and the form x - y."""
    problem = mip(PARITY)
    form = Entries([1, 0], [1, -1])
    down, up = (Prices(Entries([2, 3], [sign, -2 * sign]), is_farkas=True) for sign in (1, -1))
    split = Tree(None, INF, INF, ["y", "x"], ["odd"], [form], [], [Split(3, 0), down, None, up, None])
    lemmas = [
        Lemma(3, sign, least, [Prices(Entries([2, 3], [sign, -2 * sign], 2)), None])
        for sign, least in [(1, 1), (-1, 0)]
    ]
    for tree in split, replace(split, lemmas=lemmas, steps=[None]):
        assert exactmtp.check(problem, tree)
        assert verify(vipr_text(problem, tree)) is None
    with pytest.raises(AssertionError):
        verify(
            vipr_text(problem, replace(split, lemmas=[lemmas[0]._replace(bound=2), lemmas[1]], steps=[None]))
        )
    with pytest.raises(InputError, match="leaves out a case"):
        vipr_text(problem, replace(split, steps=split.steps[:3]))


@pytest.mark.parametrize("is_up_first", [False, True])
def test_a_long_chain_of_fixings_shares_its_rows(mip, is_up_first):
    """With a full sum for each leaf, the file would have 2n² words."""
    n = 250
    names = [f"x{j}" for j in range(n)]
    total = " + ".join(names)
    problem = mip(
        f"min\n{total}\nst\nsome: 2 z + {total} >= 1\nbounds\nz = 0\nbinaries\n{' '.join(names)}\nend"
    )
    splits = [Split(j, 0, is_up_first) for j in range(n)]
    last = [Prices(Entries([n + 1], [1])), None]
    chain = (
        [step for split in splits for step in (split, None)] + last
        if is_up_first
        else splits + last + [None] * n
    )
    tree = Tree(None, fmpq(1), INF, [*names, "z"], ["some"], [], [], [Prices(Entries([], [])), *chain])
    assert exactmtp.check(problem, tree)
    text = vipr_text(problem, tree)
    assert Proof(text).claim == (1, inf)
    assert len(text.split()) < n * n * 2 / 3


@pytest.mark.parametrize(
    ("sense", "claims"), [("min", [(2, inf), (-inf, 2)]), ("max", [(-inf, 5), (5, inf)])]
)
def test_bounds_with_an_infinite_end(mip, sense, claims):
    problem = mip(f"{sense}\nx + 7\nst\n2 <= x <= 5\ngenerals\nx\nend")
    optimal = exactmtp.solve(problem.relaxed()).certificate
    value = optimal.objective
    above, below = (value, INF), (NEG_INF, value)
    dual, primal = (above, below) if sense == "min" else (below, above)
    proofs = [Bounds(None, optimal.y, *dual), Bounds(optimal.x, None, *primal)]
    assert [Proof(vipr_text(problem, proof)).claim for proof in proofs] == claims
    assert verify(vipr_text(problem, optimal)) == Fraction(str(value)) - 7
    with pytest.raises(InputError, match="nothing is proved"):
        vipr_text(problem, Bounds(None, None, NEG_INF, INF))
    with pytest.raises(InputError, match="nearby model"):
        vipr_text(problem, Nearby(fmpq(0), {}, {}, optimal))


def lowered(match):
    return f"{match[1]}{Fraction(match[2]) - 1}"


ALTERATIONS = {
    "no integers": (r"INT \d+\n(\d+\n)*", "INT 0\n"),
    "a better optimum": (r"(RTP range )\S+ \S+", r"\g<1>9999 9999"),
    "a tighter range": (r"(RTP range \S+ )(\S+)", lowered),
    "a gap between the sides": (r"(d\d+ L )(\S+)(?=.* asm )", lowered),
    "an overstated sum": (r"(d\d+ L )(\S+)(?=.* lin )", lowered),
    "a side left assumed": (r"\{ uns (\d+) .*? \}(?![\s\S]* uns )", r"{ lin 1 \1 1 }"),
    "no rounding": (r"\{ rnd", "{ lin"),
    "forgotten too soon": (r"(\{ asm \} )(\d+)", lowered),
    "a fractional point": (r"(optimum \d+ \d+) 1", r"\1 1/2"),
}


def test_the_checker_rejects_altered_files(mip):
    problem = mip(knapsacks(0))
    text = vipr_text(problem, exactmtp.solve(problem).certificate)
    Proof(text)
    for name, (pattern, replacement) in ALTERATIONS.items():
        altered = re.sub(pattern, replacement, text)
        assert altered != text, name
        with pytest.raises(AssertionError):
            Proof(altered)
