from flint import fmpq

from exactmtp.model.certificate import (
    Bounds,
    EmptyDomain,
    Infeasible,
    Nearby,
    Optimal,
    Tree,
    Unbounded,
    WithNearby,
    main_proof,
    point_of,
    prices_of,
)


def test_the_main_proof_is_the_one_about_the_model_itself_if_there_is_one():
    own = EmptyDomain("a", False)
    nearby = Nearby(fmpq(0), {}, {}, None)
    assert [main_proof(proof) for proof in (own, nearby, WithNearby(own, nearby))] == [own, nearby, own]


def test_the_point_and_the_multipliers_of_each_kind_of_proof():
    proofs = [
        Optimal("x", "y", fmpq(0)),
        Bounds("x", "y", fmpq(0), fmpq(1)),
        Unbounded("x", "ray"),
        Tree("x", fmpq(0), fmpq(1), [], [], [], [], []),
        Infeasible("y"),
        None,
    ]
    assert list(map(point_of, proofs)) == ["x", "x", "x", "x", None, None]
    assert list(map(prices_of, proofs)) == ["y", "y", None, None, "y", None]
