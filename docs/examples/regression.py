import pytest
from my_solver import solve


@pytest.mark.exactmtp(kinds=["lp"], known_failures={"trace-impurity": "drops small entries"})
def test_my_solver(corpus_case, assert_certified):
    assert_certified(corpus_case, solve(corpus_case.problem))
