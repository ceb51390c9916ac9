import random
from fractions import Fraction
from itertools import combinations, islice

import pytest

from exactmtp import Graph, InputError, Subspace, circuits
from tests.support.linear_systems import all_circuits, dot, kernel_basis


def random_rows(seed):
    """Often with zero or repeated columns and dependent rows."""
    rng = random.Random(seed)
    entries = rng.choice([[0, 0, 1, -1], [0, 1, 2, -3, Fraction(1, 2)], [0, 0, 0, 1]])
    size = rng.randint(1, 7)
    return [[rng.choice(entries) for _ in range(size)] for _ in range(rng.randint(1, 5))], size


def both_signs(vectors):
    return sorted(tuple(sign * a for a in z) for z in vectors for sign in (1, -1))


@pytest.mark.parametrize("seed", range(120))
def test_circuits_and_cocircuits_equal_brute_force(seed):
    rows, size = random_rows(seed)
    assert both_signs(circuits(rows)) == sorted(all_circuits(rows, size))
    assert both_signs(circuits(rows, cocircuits=True)) == sorted(all_circuits(kernel_basis(rows, size), size))


@pytest.mark.parametrize("seed", range(60))
def test_decomposition_conforms(seed):
    rows, size = random_rows(seed)
    subspace, elementary, rng = Subspace.kernel(rows), all_circuits(rows, size), random.Random(seed)
    basis = kernel_basis(rows, size)
    weights = [rng.randint(-3, 3) for _ in basis]
    x = [sum(t * vector[j] for t, vector in zip(weights, basis)) for j in range(size)]
    terms = subspace.decompose(x)
    assert [sum(weight * z[j] for weight, z in terms) for j in range(size)] == x
    assert all(weight > 0 and z in elementary for weight, z in terms)
    assert all(not a or a * b > 0 for _, z in terms for a, b in zip(z, x))
    assert len(terms) <= subspace.dimension
    assert subspace.is_elementary(x) == (len(terms) == 1)


@pytest.mark.parametrize("seed", range(40))
def test_pivots_keep_the_subspace_and_show_elementary_vectors(seed):
    rows, _ = random_rows(seed)
    subspace, rng = Subspace.kernel(rows), random.Random(seed)
    assert subspace.complement() == Subspace.range(list(zip(*rows)))
    tableau = subspace.tableau()
    for _ in range(4):
        assert Subspace.from_tableau(tableau) == subspace
        assert tableau == subspace.tableau(tableau.basic) or tableau.nonbasic != tuple(
            sorted(tableau.nonbasic)
        )
        assert all(subspace.is_elementary(tableau.column_vector(j)) for j in tableau.nonbasic)
        assert all(subspace.complement().is_elementary(tableau.row_vector(j)) for j in tableau.basic)
        places = [
            (i, j)
            for i, row in zip(tableau.basic, tableau.entries)
            for j, a in zip(tableau.nonbasic, row)
            if a
        ]
        tableau = tableau.pivot(*rng.choice(places)) if places else tableau


def test_impossible_tableaux_are_refused():
    subspace = Subspace.kernel([[1, 0, 1]])
    with pytest.raises(InputError, match="cannot be solved"):
        subspace.tableau([1])
    with pytest.raises(InputError, match="is zero"):
        subspace.tableau().pivot(0, 1)


def test_circuits_come_lazily():
    rng = random.Random(0)
    rows = [[rng.randint(-99, 99) for _ in range(80)] for _ in range(20)]  # about 10^19 circuits
    assert [any(dot(row, z) for row in rows) for z in islice(circuits(rows), 3)] == [False] * 3


def test_circuits_and_cuts_of_a_complete_graph():
    graph = Graph(combinations(range(5), 2))
    flows, tensions = list(graph.circulations.circuits()), list(graph.tensions.circuits())
    assert (len(flows), len({frozenset(graph.cut(v)) for v in tensions})) == (37, 15)
    for z in flows:
        walk = [graph.arcs[k][::sign] for k, sign in graph.circuit(z)]
        assert [tail for tail, _ in walk] == [head for _, head in walk[-1:] + walk[:-1]]
        assert not any(graph.divergence(z).values())
    for v in tensions:
        assert graph.tension(dict.fromkeys(graph.cut(v), 1)) == graph.tension(graph.potentials(v)) == v


def test_loops_parallel_arcs_and_components():
    graph = Graph([("a", "a"), ("a", "b"), ("a", "b"), ("c", "d")])
    assert sorted(graph.circulations.circuits()) == [(0, 1, -1, 0), (1, 0, 0, 0)]
    assert graph.cut([0, 0, 0, -1]) == {"c"}
    with pytest.raises(InputError, match="not a tension"):
        graph.potentials([0, 1, 2, 0])
