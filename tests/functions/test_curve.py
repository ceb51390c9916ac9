import random
from itertools import pairwise

import pytest
from flint import fmpq

from exactmtp import INF, InputError
from exactmtp.functions.curve import Curve

GRID = [fmpq(k, 2) for k in range(-16, 17)]


def random_curve(seed):
    rng = random.Random(seed)
    count = rng.randint(1, 4)
    xs, vs = (sorted(fmpq(rng.randint(-3, 3)) for _ in range(count)) for _ in range(2))
    left, right = (rng.choice([fmpq(0), fmpq(1), INF]) for _ in range(2))
    return Curve.through(list(zip(xs, vs)), left, right, fmpq(rng.randint(-2, 2)))


@pytest.mark.parametrize("seed", range(40))
def test_fenchel_inequality_is_tight_exactly_on_the_curve(seed):
    f = random_curve(seed)
    for x in GRID:
        low, high = f.derivatives(x)
        for v in GRID:
            gap = f.value(x) + f.conjugate().value(v) - x * v
            assert gap >= 0
            assert (gap == 0) == (low <= v <= high)


def test_values_of_a_huber_function():
    huber = Curve.through([(fmpq(-1), fmpq(-1)), (fmpq(1), fmpq(1))], fmpq(0), fmpq(0), fmpq(1, 2))
    assert [huber.value(fmpq(x, 2)) for x in (-6, 0, 1, 4)] == [fmpq(5, 2), 0, fmpq(1, 8), fmpq(3, 2)]
    assert huber.conjugate().value(fmpq(2)) is INF
    assert huber.affine() is None


@pytest.mark.parametrize("seed", range(200))
def test_affine_means_affine_on_the_domain(seed):
    f = random_curve(seed)
    inside = [x for x in GRID if x in f.domain]
    steps = {f.value(b) - f.value(a) for a, b in pairwise(inside)}
    assert (f.affine() is not None) == (len(steps) <= 1)
    if (line := f.affine()) is not None:
        assert all(f.value(x) == line[0] * x + line[1] for x in inside)


def test_a_falling_curve_is_refused():
    with pytest.raises(InputError, match=r"turns back from \(0, 1\)"):
        Curve.through([(fmpq(0), fmpq(1)), (fmpq(1), fmpq(0))], INF, INF, fmpq(0))
