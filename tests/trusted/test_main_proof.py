from flint import fmpq

from exactmtp.model.certificate import EmptyDomain, Nearby, WithNearby, main_proof


def test_the_main_proof_is_the_one_about_the_model_itself_if_there_is_one():
    own = EmptyDomain("a", False)
    nearby = Nearby(fmpq(0), {}, {}, None)
    assert [main_proof(proof) for proof in (own, nearby, WithNearby(own, nearby))] == [own, nearby, own]
