import random
from fractions import Fraction

import pytest
from flint import fmpq, fmpz

import exactmtp
from exactmtp.checker.bounds import Invalid
from exactmtp.checker.convexity import check_convexity
from exactmtp.model.certificate import Convexity, Nonconvex, Optimal, Squares
from exactmtp.model.from_arrays import qp_problem
from exactmtp.solvers.quadratic import convexity
from tests.support.instances import named
from tests.support.linear_systems import dot


def gram(seed, rank, n=12):
    rng = random.Random(seed)
    scales = [Fraction(10) ** rng.randint(-4, 4) for _ in range(n)]
    factor = [[rng.randint(-9, 9) * scale for scale in scales] for _ in range(rank)]
    return [[sum(row[i] * row[j] for row in factor) for j in range(n)] for i in range(n)]


@pytest.fixture(params=["exact factor", "rounded factor"])
def route(request, monkeypatch):
    monkeypatch.setattr(convexity, "_EXACT_BUDGET", 10**12 if request.param == "exact factor" else -1)
    return request.param


@pytest.mark.parametrize("rank", [1, 9, 20])
def test_gram_matrices_are_proved_convex_through_a_file(route, rank, tmp_path):
    result = exactmtp.solve_qp(gram(rank, rank), [0] * 12).result
    exactmtp.write_certificate(result.certificate, tmp_path / "c.json")
    certificate = exactmtp.read_certificate(tmp_path / "c.json")
    assert exactmtp.check(result.problem, certificate)
    assert len(certificate.convexity.kernel) == (max(0, 12 - rank) if route == "rounded factor" else 0)


@pytest.mark.parametrize("dent", [Fraction(1), Fraction(1, 10**40)])
@pytest.mark.parametrize("seed", range(4))
def test_the_least_dent_is_found_and_voids_the_witness(route, seed, dent):
    P = gram(seed, 9)
    witness = exactmtp.solve_qp(P, [0] * 12).result.certificate
    P[seed][seed] *= 1 - dent
    result = exactmtp.solve_qp(P, [0] * 12).result
    d = list(result.direction.values())
    assert (result.status, dot(d, [dot(row, d) for row in P]) < 0) == ("nonconvex", True)
    assert not exactmtp.check(result.problem, witness)


SADDLE = [[1, 2], [2, 1]]


def squares(weight, *forms, support=("x0", "x1")):
    return Convexity(
        [Squares(fmpq(weight), list(support), [list(map(fmpz, form)) for form in forms])], {}, None
    )


@pytest.mark.parametrize(
    ("P", "witness", "reason"),
    [
        ([[1, 2], [2, 4]], squares(1, [1, 2]), None),
        ([[1, 2], [2, 4]], Convexity([], {}, named(x0=2, x1=1)), None),
        ([[1, 2], [2, 4]], Convexity([], {"x0": named(x0=2, x1=-1)}, None), None),
        (SADDLE, None, "no witness"),
        (SADDLE, Convexity([], {}, None), "dominant"),
        (SADDLE, squares(-1, [1, -1]), "negative weight"),
        (SADDLE, squares(1, [1, 2]), "dominant"),
        (SADDLE, squares(1, [1]), "wrong length"),
        ([[1, 0], [0, 1]], squares(1, [0, 0], support=["x0", "x0"]), "twice"),
        (SADDLE, squares(1, [1, 1], support=["x0", "z"]), "unknown column"),
        (SADDLE, Convexity([], {}, named()), "dominant"),
        (SADDLE, Convexity([], {}, named(x0=-1, x1=-1)), "dominant"),
        (SADDLE, Convexity([], {"x0": named(x0=1, x1=-1)}, None), "not in the kernel"),
        (SADDLE, Convexity([], {"x0": named()}, None), "nonzero there"),
        (
            [[-1, -1], [-1, -1]],
            Convexity([], {name: named(x0=1, x1=-1) for name in ("x0", "x1")}, None),
            "zero at the others",
        ),
    ],
)
def test_each_condition_of_a_witness_is_checked(P, witness, reason):
    answer = exactmtp.check(qp_problem(P, [0, 0]), Optimal(named(), named(), fmpq(0), witness))
    assert answer.valid == (reason is None)
    assert reason is None or reason in answer.reason


def test_rays_and_directions_are_held_against_q():
    linear, curved = qp_problem(None, [-1]), qp_problem([["1e-30"]], [-1])
    assert "not constant" in exactmtp.check(curved, exactmtp.solve(linear).certificate).reason
    assert not exactmtp.check(curved, Nonconvex(named(x0=1)))
    assert not exactmtp.check(linear, Nonconvex(named(x0=1)))


@pytest.mark.parametrize("denominator", [1, 2**70, 3**5000], ids=["whole", "short", "long"])
def test_squares_are_taken_away_in_full_whatever_their_denominator(denominator):
    """Q is the two squares and a seventh of a third one, which leaves no dominance to spare."""
    blocks = [
        Squares(fmpq(1, denominator), ["x0", "x1"], [[fmpz(1), fmpz(3)]]),
        Squares(fmpq(2, 5), ["x1"], [[fmpz(1)]]),
    ]
    weight, seventh = Fraction(1, denominator), Fraction(1, 7)

    def check(shortfall):
        across = 3 * weight + seventh
        last = 9 * weight + Fraction(2, 5) + seventh - shortfall
        problem = qp_problem([[weight + seventh, across], [across, last]], [0, 0])
        check_convexity(problem, Convexity(blocks, {}, None))

    check(0)
    with pytest.raises(Invalid, match="'x1' without a dominant diagonal"):
        check(weight / 1000)


def test_a_square_on_a_zero_of_the_diagonal_leaves_it_negative():
    problem = qp_problem([[1, 0], [0, 0]], [0, 0])
    with pytest.raises(Invalid, match="'x1' without a dominant diagonal"):
        check_convexity(problem, Convexity([Squares(fmpq(1), ["x1"], [[fmpz(1)]])], {}, None))
