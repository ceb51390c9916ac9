"""Propositions 4 and 5, and the relations (3.2) to (3.11) between f, g and Γ."""

from fractions import Fraction
from itertools import pairwise

from exactmtp import INF, Function
from proofs_checks.strategies import function, halves, reaching, references


def is_staircase(f):
    points, left, right = f.curve
    return {left, right} <= {0, INF} and all(x == y or v == w for (x, v), (y, w) in pairwise(points))


@reaching("linear", "quadratic")
def test_proposition_4(draw):
    reference = draw(references())
    f = function(reference)
    linear = all(not a or low == high for low, high, a, _, _ in reference.pieces)
    assert linear == f.is_piecewise_linear == f.conjugate().is_piecewise_linear == is_staircase(f)
    # Apart from exactmtp: away from the corners, the supremum (3.2) is flat to second order or it is not.
    h, bends = Fraction(1, 100), []
    for v in (Fraction(k, 2) + Fraction(1, 4) for k in range(-70, 70)):
        values = [reference.conjugate(v + k * h) for k in (-1, 0, 1)]
        bends.append(values[1] != INF and values[0] + values[2] != 2 * values[1])
    assert linear == (not any(bends))
    return "linear" if linear else "quadratic"


@reaching("on the curve", "off the curve", "outside the domain")
def test_proposition_5(draw):
    """The polygon Γ, reflected, integrates to the supremum (3.2); both domains are closed and regular."""
    reference, x, v = draw(references()), draw(halves), draw(halves)
    f = function(reference)
    g = f.conjugate()
    assert (f(x), g(v)) == (reference(x), reference.conjugate(v))
    assert g.conjugate() == f == Function.from_curve(*f.curve, value=f(f.curve.points[0][0]))
    assert (g.domain.lower, g.domain.upper) == reference.dual_domain[:2] == f.recession_slopes
    for h, point in (f, x), (g, v):
        assert (point in h.domain) == (point in h.regular_domain) == (not h.subdifferential(point).is_empty)
    gap = reference(x) + reference.conjugate(v) - x * v
    assert gap >= 0
    assert (gap == 0) == (v in f.subdifferential(x)) == (x in g.subdifferential(v))
    return "outside the domain" if gap == INF else "off the curve" if gap else "on the curve"
